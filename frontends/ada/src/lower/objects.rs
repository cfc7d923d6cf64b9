//! Objects: their memory, their declarations and renamings, and allocators.

use super::Lowering;
use super::composites::{Composite, Content};
use super::names::View;
use super::oracle::{Part, Region};
use super::routines::symbol_name;
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use gem_shell::{Data, Linkage as SymbolLinkage, Local, Place, Symbol, Tuple, Type};

#[derive(Clone, Copy)]
pub(super) enum Home {
    Local(Local),
    Global(Symbol),
}

/// Where an object is kept.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub home: Home,
    /// If the home holds the object's address, the region of the home itself.
    pub indirect: Option<Region>,
    region: Region,
    part: Part,
    /// The home of the flag that says whether a parameter or renaming must keep its discriminants.
    constrained: Option<Home>,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn home_address(&mut self, home: Home) -> Tuple {
        match home {
            Home::Local(local) => self.builder.address(local),
            Home::Global(symbol) => self.builder.global(symbol),
        }
    }

    fn descriptor(&mut self, home: Home, region: Region) -> Place {
        Place::at(self.home_address(home)).tagged(self.unit.rules.tag(region, region, Part::Descriptor))
    }

    pub(super) fn object(&mut self, id: ObjectId) -> View {
        let object = &self.program[id];
        let binding = self.unit.bindings[id.0 as usize].unwrap_or_else(|| self.import(id));
        let mut constrained = object.constant.then(|| self.certain(true));
        let mut address = self.home_address(binding.home);
        if let Some(region) = binding.indirect {
            let place = self.descriptor(binding.home, region);
            address = self.builder.fetch(Type::Ptr, place);
            if let Some(flag) = binding.constrained {
                let place = self.descriptor(flag, region);
                let flag = self.builder.fetch(Type::I8, place);
                constrained = Some(self.is_set(flag));
            }
        }
        let shape = self.shape(object.subtype).unwrap_or_default();
        View { part: binding.part, constrained, ..self.view_at(address, object.subtype, shape, binding.region) }
    }

    fn import(&mut self, id: ObjectId) -> Binding {
        let object = &self.program[id];
        if object.linkage.is_none() {
            self.error(&format!("`{}` is used before its declaration is elaborated", object.name));
        }
        let name = object.linkage.as_ref().map_or("missing", |linkage| &linkage.symbol);
        let symbol = self.builder.module().declare_data(name, SymbolLinkage::External);
        self.bind(id, Home::Global(symbol), Region::Unknown)
    }

    fn bind(&mut self, id: ObjectId, home: Home, region: Region) -> Binding {
        let part = self.unit.rules.alone(self.program[id].subtype);
        self.bind_as(id, Binding { home, indirect: None, region, part, constrained: None })
    }

    fn bind_as(&mut self, id: ObjectId, binding: Binding) -> Binding {
        self.unit.bindings[id.0 as usize] = Some(binding);
        self.describe_object(id, binding);
        binding
    }

    fn is_global(&self, id: ObjectId) -> bool {
        self.program[id].owner.is_none() && self.routine == RoutineId::ELABORATION
    }

    fn new_home(&mut self, id: ObjectId, contents: Data, (size, alignment): (u64, u32)) -> Home {
        if !self.is_global(id) {
            return Home::Local(self.builder.local_bytes(size.max(1), alignment));
        }
        let (object, module) = (&self.program[id], self.builder.module());
        let symbol = match &object.linkage {
            Some(linkage) => module.declare_data(&linkage.symbol, self.unit.export_linkage()),
            None if self.unit.is_shared => {
                self.library_unit.1 += 1;
                let name = format!("{}.{}", symbol_name(self.library_unit.0), self.library_unit.1);
                module.declare_data(&name, SymbolLinkage::Shared)
            }
            None => module.declare_data(&symbol_name(&object.expanded_name), SymbolLinkage::Internal),
        };
        module.define_data(symbol, contents);
        Home::Global(symbol)
    }

    fn new_bytes(&mut self, id: ObjectId, size: u64, alignment: u32) -> Home {
        self.new_home(id, Data::zeroed(size.max(1), alignment), (size, alignment))
    }

    fn new_region(&mut self, id: ObjectId) -> Region {
        let object = &self.program[id];
        let is_plain_variable = !(object.constant || object.is_shared || object.aliased || self.is_global(id));
        match object.linkage.is_some() || (is_plain_variable && !self.program.kind(object.subtype).is_composite()) {
            true => Region::Unknown,
            false => self.unit.rules.new_region(id),
        }
    }

    /// Makes an elementary object that has a value.
    pub(super) fn define(&mut self, id: ObjectId, value: Value) {
        let size = self.type_of(self.program[id].subtype).size();
        let initial = value.known().filter(|_| self.is_global(id));
        let bytes = initial.map_or(Vec::new(), |number| number.to_le_bytes()[..size as usize].to_vec());
        let home = self.new_home(id, Data::zeroed(size.into(), size).with_bytes(bytes), (size.into(), size));
        let region = self.new_region(id);
        self.bind(id, home, region);
        if initial.is_none() {
            let view = self.object(id);
            self.store(&view, value);
        }
    }

    /// Makes an object another name for what lies elsewhere.
    pub(super) fn refer(&mut self, id: ObjectId, view: &View) {
        self.save_bounds(id, &view.shape);
        let (home, own_region) = (self.new_bytes(id, 8, 8), self.unit.rules.new_region(id));
        let (place, address) = (self.descriptor(home, own_region), self.address(view));
        self.builder.store(place, address);
        let constrained =
            (self.program.is_mutable(self.program[id].subtype) && !self.program[id].constant).then(|| {
                let (flag, truth) = (self.new_bytes(id, 1, 1), self.is_constrained(view));
                let (place, byte) = (self.descriptor(flag, own_region), self.resize(truth, Type::I8, false));
                self.builder.store(place, byte.tuple);
                flag
            });
        self.bind_as(
            id,
            Binding { home, indirect: Some(own_region), region: view.region, part: view.part, constrained },
        );
    }

    fn save_bounds(&mut self, id: ObjectId, shape: &Shape) {
        let object = &self.program[id];
        if let (true, Constraint::Indices(saved)) = (object.takes_bounds, &self.program[object.subtype].constraint) {
            for (saved, &value) in saved.as_flattened().iter().zip(shape.bounds.as_flattened()) {
                if let Bound::Object(constant) = *saved {
                    self.define(constant, value);
                }
            }
        }
    }

    /// Elaborates a library unit, unless another module that holds it has.
    pub(super) fn elaborate(&mut self, name: &'p str, actions: &'p [Action]) {
        self.library_unit = (name, 0);
        if !self.unit.is_shared {
            return self.actions(actions);
        }
        let flag =
            self.builder.module().declare_data(&format!("{}.elaborated", symbol_name(name)), SymbolLinkage::Shared);
        self.builder.module().define_data(flag, Data::zeroed(1, 1));
        let flag = self.builder.global(flag);
        let (before, set) = (self.builder.fetch(Type::I8, flag), self.builder.integer(Type::I8, 1));
        self.builder.store(flag, set);
        let is_done = self.is_set(before);
        let is_due = self.not(is_done);
        self.when(is_due, |this| this.actions(actions));
    }

    pub(super) fn rename(&mut self, id: ObjectId, renamed: &'p Term) {
        self.lasting = self.is_global(id);
        let view = self.view(renamed);
        self.lasting = false;
        self.refer(id, &view);
    }

    pub(super) fn declare(&mut self, id: ObjectId, initial: &'p Term) {
        let object = &self.program[id];
        if object.linkage.as_ref().is_some_and(|linkage| linkage.imported) {
            return;
        }
        if !self.program.kind(object.subtype).is_composite() {
            let value = match initial.kind {
                TermKind::Default if self.program.kind(object.subtype).is_scalar() => self.some_value(object.subtype),
                _ => self.value_in(initial, object.subtype),
            };
            return self.define(id, value);
        }
        let subtype = if object.takes_bounds { self.program.base(object.subtype) } else { object.subtype };
        let (allocations, value) = (self.stack_allocations, self.composite_in(initial, subtype));
        self.at(object.span);
        if let Content::Stored(view) = &value.content
            && !object.aliased
            && object.linkage.is_none()
        {
            if let Some(symbol) = view.literal.filter(|_| object.constant) {
                self.save_bounds(id, &value.shape);
                self.bind(id, Home::Global(symbol), Region::Temporary);
                return;
            }
            // A function's result that was just put on the stack can stay there as the object.
            let is_result = matches!(initial.kind, TermKind::Call(..)) && self.stack_allocations > allocations;
            if is_result && !self.is_global(id) && !self.program.is_mutable(subtype) {
                return self.refer(id, &View { shape: value.shape.clone(), ..view.clone() });
            }
        }
        let view = self.create(id, subtype, &value);
        self.fill(&view, value);
    }

    /// A valid value for a variable that the program does not initialize, since checks rely on validity.
    pub(super) fn some_value(&mut self, subtype: SubtypeId) -> Value {
        match self.program.static_interval(subtype) {
            _ if self.program.kind(subtype).is_float() => Value::plain(self.builder.float(self.type_of(subtype), 0.0)),
            Some((low, high)) if (low..=high).contains(&0) => self.constant(0, subtype),
            _ => self.bound(self.program.bounds(subtype)[0], subtype),
        }
    }

    /// Memory for a composite object that is about to get a value.
    fn create(&mut self, id: ObjectId, subtype: SubtypeId, value: &Composite) -> View {
        let (object, region) = (&self.program[id], self.new_region(id));
        let alignment = self.program.alignment(subtype);
        let size = match self.program.is_mutable(subtype) && !object.constant {
            true => self.room(subtype),
            false => self.size(subtype, &value.shape),
        };
        let has_header = object.aliased && object.takes_bounds;
        if let Some(size) = size.known().filter(|&size| size <= MAX_STATIC_SIZE.into() && !has_header) {
            let home = self.new_bytes(id, size as u64, alignment as u32);
            self.save_bounds(id, &value.shape);
            self.bind(id, home, region);
            let address = self.home_address(home);
            return self.view_at(address, subtype, value.shape.clone(), region);
        }
        self.lasting = self.is_global(id);
        let layout = if has_header { subtype } else { object.subtype };
        let view = self.with_header(layout, (value.shape.clone(), size), region, |this, size| this.reserve(size, 8));
        self.lasting = false;
        self.refer(id, &view);
        view
    }

    /// `new`, for an access type that `access` is a subtype of.
    pub(super) fn allocator(&mut self, initial: &'p Term, access: SubtypeId) -> Tuple {
        let TypeKind::Access(AccessType { designated, .. }) = *self.program.kind(access) else {
            return self.builder.null();
        };
        let (region, span) = (self.unit.rules.designated(access), self.span);
        if !self.program.kind(designated).is_composite() {
            let value = match initial.kind {
                TermKind::Default if self.program.kind(designated).is_scalar() => self.some_value(designated),
                _ => self.value_in(initial, designated),
            };
            let size = self.room(designated);
            let address = self.allocate(size);
            self.store(&self.view_at(address, designated, Shape::default(), region), value);
            return address;
        }
        let value = match initial.kind {
            TermKind::Default => self.qualify_composite(initial, designated, span),
            _ => self.composite_in(initial, designated),
        };
        self.at(span);
        let can_change = self.program.is_mutable(designated)
            && self.record(designated).is_some_and(|record| record.hides_discriminants);
        let size = if can_change { self.room(designated) } else { self.size(designated, &value.shape) };
        let view = self.with_header(designated, (value.shape.clone(), size), region, Self::allocate);
        self.fill(&view, value);
        self.address(&view)
    }
}
