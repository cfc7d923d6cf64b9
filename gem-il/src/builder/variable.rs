//! Building locals and parameters, and the addresses of variables.

use super::{Builder, Place};
use crate::debug::{Scope, ScopeData, VariableData};
use crate::handle::Handle;
use crate::module::check_extent;
use crate::position::Position;
use crate::routine::{LocalData, LocalId, VariablePart};
use crate::signature::Passed;
use crate::tuple::TupleData;
use crate::{Aliasing, Comparison, DebugType, Layout, Operator, Symbol, Tuple, Type};

/// A variable in a routine's frame. Routines nested in that routine can use it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    routine: Symbol,
    id: LocalId,
    /// `Void` for one that is only bytes.
    ty: Type,
}

impl Builder<'_> {
    /// A new variable that holds one value.
    pub fn local(&mut self, ty: Type) -> Local {
        Local { ty, ..self.local_bytes(ty.size().into(), ty.size().max(1)) }
    }

    /// A new variable for an array or record, to be accessed through its [`address`](Self::address).
    pub fn local_bytes(&mut self, size: u64, alignment: u32) -> Local {
        if let Err(cause) = check_extent(size, alignment) {
            self.misuse(format!("a local {cause}"));
        }
        self.local_addresses.push(Tuple::NONE);
        Local {
            routine: self.symbol,
            id: self.routine.tables.locals.push(LocalData::new(size, alignment)),
            ty: Type::Void,
        }
    }

    /// The present value of a variable from [`local`](Self::local).
    #[inline]
    pub fn get(&mut self, local: Local) -> Tuple {
        let address = self.address(local);
        if local.ty != Type::Bool {
            return self.fetch(local.ty, address);
        }
        let (byte, zero) = (self.fetch(Type::I8, address), self.integer(Type::I8, 0));
        self.compare(Comparison::NotEqual, byte, zero)
    }

    /// Assigns to a variable from [`local`](Self::local).
    #[inline]
    pub fn set(&mut self, local: Local, value: Tuple) {
        if self.type_of(value) != local.ty {
            self.misuse(format!("a local of type {} cannot be set to a {}", local.ty, self.type_of(value)));
        }
        let value = if local.ty == Type::Bool { self.resize_unsigned(Type::I8, value) } else { value };
        let address = self.address(local);
        self.store(address, value);
    }

    /// The address of a local of this routine or of one around it.
    #[inline]
    pub fn address(&mut self, local: Local) -> Tuple {
        let data = TupleData::new(Operator::LocalAddress, Type::Ptr, &[]).with_reference(local.id.0);
        match self.local_addresses.get_mut(local.id.index()) {
            Some(address) if local.routine == self.symbol => {
                if *address == Tuple::NONE {
                    *address = self.routine.tuples.push(data);
                }
                *address
            }
            _ => self.outer_address(local),
        }
    }

    /// The address of global data or of a routine.
    #[inline]
    pub fn global(&mut self, symbol: Symbol) -> Tuple {
        if self.module.symbols.get(symbol).is_none() {
            return self.misused_value(Type::Ptr, format!("{symbol:?} is not a symbol of this module"));
        }
        self.floating(TupleData::new(Operator::GlobalAddress, Type::Ptr, &[]).with_reference(symbol.0))
    }

    /// The address of a constant string that ends with a zero byte.
    pub fn string(&mut self, text: impl AsRef<[u8]>) -> Tuple {
        let symbol = self.module.string(text);
        self.global(symbol)
    }

    /// The value of a scalar parameter, or the address of the routine's own copy of an aggregate one.
    pub fn parameter(&mut self, index: usize) -> Tuple {
        match self.parameters.get(index) {
            Some(&value) => value,
            None => self.misused_value(Type::Ptr, format!("there is no parameter {index}")),
        }
    }

    /// A new variable that is set, here, to a parameter.
    pub fn parameter_local(&mut self, index: usize) -> Local {
        let value = self.parameter(index);
        let formal = self.module.signature_of(self.symbol).signature.parameters.get(index);
        let Some(Passed::Aggregate(layout)) = formal.map(|formal| formal.passed) else {
            let local = self.local(self.type_of(value));
            self.set(local, value);
            return local;
        };
        if self.routine.tuples[value].operator == Operator::LocalAddress {
            return Local { routine: self.symbol, id: self.routine.tuples[value].local(), ty: Type::Void };
        }
        let (local, address) = self.aggregate_local(layout);
        self.copy_aggregate(address, value, layout);
        local
    }

    /// Promises which accesses can reach a local. Without this the back end derives it, which is seldom worse.
    pub fn set_aliasing(&mut self, local: Local, aliasing: Aliasing) {
        if let Some(data) = self.own_local(local) {
            data.aliasing = aliasing;
        }
    }

    /// Names a local, at the current position and scope. Warnings use the name; with a type, debuggers show it.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
    /// # let mut builder = module.builder(routine);
    /// let file = builder.module().file("count.src");
    /// let long = builder.module().debug_type(TypeShape::Basic { name: "long".into(), size: 8, encoding: Encoding::Signed });
    /// builder.module().describe(routine, "count", Some(long), Location::new(file, 1, 1));
    ///
    /// builder.set_location(Location::new(file, 2, 5));
    /// let total = builder.local(Type::I64);
    /// builder.describe_local(total, "total", Some(long));
    /// # builder.trap();
    /// # builder.finish()?;
    /// # assert!(module.to_opal()?.contains("\"total\" type0 file0:2:5"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn describe_local(&mut self, local: Local, name: &str, ty: Option<DebugType>) {
        self.describe(local, name, ty, false);
    }

    /// [`describe_local`](Self::describe_local) for a local that holds a parameter. Describe them in order.
    pub fn describe_parameter(&mut self, local: Local, name: &str, ty: Option<DebugType>) {
        self.describe(local, name, ty, true);
    }

    /// Starts a block of declarations, for debuggers.
    pub fn open_scope(&mut self) {
        self.scope = self.module.debug.scopes.push(ScopeData { routine: self.symbol, parent: self.scope });
        self.position = Position::NONE;
    }

    /// Ends the innermost open scope.
    pub fn close_scope(&mut self) {
        match self.module.debug.scopes.get(self.scope).map_or(Scope::NONE, |scope| scope.parent) {
            Scope::NONE => self.misuse("no scope is open".into()),
            parent => (self.scope, self.position) = (parent, Position::NONE),
        }
    }

    fn describe(&mut self, local: Local, name: &str, ty: Option<DebugType>, is_parameter: bool) {
        let data = VariableData {
            name: name.into(),
            ty,
            scope: self.scope,
            location: self.location,
            is_parameter,
            members: Vec::new(),
        };
        let variable = self.module.debug.variables.push(data);
        if let Some(data) = self.own_local(local) {
            data.holds = Some(VariablePart { variable, offset: 0, inlined_at: Position::NONE });
        }
    }

    fn own_local(&mut self, local: Local) -> Option<&mut LocalData> {
        if local.routine != self.symbol {
            self.misuse(format!("the local belongs to `{}`", self.module.name(local.routine)));
            return None;
        }
        self.routine.tables.locals.get_mut(local.id)
    }

    fn outer_address(&mut self, local: Local) -> Tuple {
        if local.routine == self.symbol || !self.is_within(local.routine) {
            let owner = self.module.name(local.routine);
            return self.misused_value(Type::Ptr, format!("a local of `{owner}` is not visible here"));
        }
        let data = TupleData::new(Operator::OuterAddress, Type::Ptr, &[]).with_reference(local.routine.0);
        self.floating(data.with_immediate(local.id.0.into()))
    }

    /// Whether this routine is `routine` or is nested in it.
    pub(super) fn is_within(&self, routine: Symbol) -> bool {
        let parent = |&inner: &Symbol| Some(self.module.symbols[inner].parent).filter(|&outer| outer != Symbol::NONE);
        std::iter::successors(Some(self.symbol), parent).any(|outer| outer == routine)
    }

    pub(super) fn receive_parameters(&mut self) {
        let id = self.module.symbols[self.symbol].signature;
        for index in 0..self.module.signatures[id].signature.parameters.len() {
            let entry = &self.module.signatures[id];
            let (formal, slots) = (entry.signature.parameters[index], entry.slots_of(index));
            let slots: super::Slots =
                slots.map(|slot| self.parameter_slot(slot, self.module.signatures[id].argument_slots[slot])).collect();
            let value = match formal.passed {
                Passed::Aggregate(layout) if self.module.layouts[layout].pieces.is_some() => {
                    self.assemble(layout, &slots)
                }
                _ => slots[0],
            };
            self.parameters.push(value);
        }
    }

    pub(super) fn parameter_slot(&mut self, slot: usize, ty: Type) -> Tuple {
        self.floating(TupleData::new(Operator::Parameter, ty, &[]).with_immediate(slot as i64))
    }

    pub(super) fn aggregate_local(&mut self, layout: Layout) -> (Local, Tuple) {
        let local = self.local_bytes(self.module.layouts[layout].size, self.module.layouts[layout].alignment);
        (local, self.address(local))
    }

    pub(super) fn copy_aggregate(&mut self, to: Tuple, from: Tuple, layout: Layout) {
        let size = self.integer(Type::I64, self.module.layouts[layout].size as i64);
        self.copy(to, from, size, self.module.layouts[layout].alignment);
    }

    /// Stores the pieces of a small aggregate in a new local, and gives its address.
    pub(super) fn assemble(&mut self, layout: Layout, pieces: &[Tuple]) -> Tuple {
        let (_, address) = self.aggregate_local(layout);
        for (index, &piece) in pieces.iter().enumerate() {
            if let Some((_, place)) = self.piece(layout, address, index) {
                self.store(place, piece);
            }
        }
        address
    }

    /// The type and place of a piece of the aggregate at `address`.
    pub(super) fn piece(&self, layout: Layout, address: Tuple, index: usize) -> Option<(Type, Place)> {
        let layout = &self.module.layouts[layout];
        let field = *layout.pieces.as_ref()?.get(index)?;
        Some((field.ty, Place::at(address).plus(field.offset.into()).unaligned(!layout.is_aligned(field))))
    }
}
