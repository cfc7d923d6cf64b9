//! Initializers (C17 6.7.9): finds the subobject that each value is for, through designators and left-out braces,
//! and flattens the whole into a list of values at offsets.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Checker;
use crate::arena::{Id, List};
use crate::context::Result;
use crate::data::Image;
use crate::limits;
use crate::location::Location;
use crate::names::Name;
use crate::tree::{Data, Definition, Expr, ExprKind, Global, Initialization};
use crate::types::{BitField, Field, Length, Record, Type};

/// What one whole initializer has come to so far.
#[derive(Default)]
pub(crate) struct Initializer {
    pub(crate) parts: Vec<Initialization>,
    /// The end of the highest part; nothing above it needs clearing.
    end: u64,
    /// The elements given to the outermost array.
    pub(crate) length: u64,
    /// The member that each union, by offset and type, holds.
    chosen: FxHashMap<(u64, Type), Id<Field>>,
    repeated: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Subobject {
    ty: Type,
    offset: u64,
    bit_field: Option<Id<Field>>,
}

impl Subobject {
    pub(crate) fn whole(ty: Type) -> Subobject {
        Subobject { ty, offset: 0, bit_field: None }
    }
}

/// An aggregate, and the element or member of it that comes next.
#[derive(Clone, Copy)]
struct Level {
    aggregate: Subobject,
    index: u64,
}

/// The progress through one pair of braces.
pub(crate) struct Walk {
    /// The object in braces, then the aggregates inside it that were entered without braces.
    levels: SmallVec<[Level; 4]>,
    /// The last designator names a subobject that a further designator would enter.
    is_designated: bool,
    /// For each `[first ... last]` of this element: the number of earlier elements, and their size.
    ranges: SmallVec<[(u64, u64); 2]>,
    first_part: usize,
    length: u64,
}

impl Initializer {
    fn push(&mut self, part: Initialization) {
        self.end = self.end.max(part.offset + part.size);
        self.parts.push(part);
    }

    fn clear(&mut self, offset: u64, size: u64) {
        if offset < self.end {
            self.parts.push(Initialization { offset, size, value: None, bit_field: None });
        }
    }
}

impl Checker<'_, '_> {
    pub(crate) fn open_braces(&mut self, initializer: &mut Initializer, object: Subobject) -> Walk {
        if object.bit_field.is_none() {
            initializer.clear(object.offset, self.types().size(object.ty).unwrap_or(0));
        }
        let levels = smallvec![Level { aggregate: object, index: 0 }];
        Walk { levels, is_designated: false, ranges: SmallVec::new(), first_part: initializer.parts.len(), length: 0 }
    }

    pub(crate) fn close_braces(&mut self, initializer: &mut Initializer, walk: Walk) {
        initializer.length = walk.length;
    }

    /// The subobject at a level, unless the aggregate has no more. A scalar in braces is its own only element.
    fn subobject(&self, initializer: &mut Initializer, level: &mut Level) -> Option<Subobject> {
        let (types, Subobject { ty, offset, .. }) = (self.types(), level.aggregate);
        if let Some((element, length)) = types.array(ty) {
            let start = offset.saturating_add(level.index.saturating_mul(types.size(element)?));
            let is_inside =
                !matches!(length, Length::Known(count) if level.index >= count) && start <= limits::OBJECT_SIZE;
            return is_inside.then_some(Subobject { ty: element, offset: start, bit_field: None });
        }
        let Some(&Record { fields, is_union, .. }) = types.record(ty) else {
            return (level.index == 0).then_some(level.aggregate);
        };
        let is_padding = |field: &Field| field.name.is_empty() && field.bits.is_some();
        level.index +=
            types.fields[fields].get(level.index as usize..)?.iter().position(|field| !is_padding(field))? as u64;
        let id = fields.at(level.index as usize);
        if is_union && initializer.chosen.insert((offset, ty.unqualified()), id).is_some_and(|earlier| earlier != id) {
            initializer.clear(offset, types.size(ty)?);
        }
        let field = types.fields[id];
        Some(Subobject { ty: field.ty, offset: offset + field.offset, bit_field: field.bits.map(|_| id) })
    }

    /// The next subobject, leaving the aggregates that are full.
    pub(crate) fn next_subobject(&mut self, initializer: &mut Initializer, walk: &mut Walk) -> Option<Subobject> {
        loop {
            if let Some(object) = self.subobject(initializer, walk.levels.last_mut()?) {
                walk.length = walk.length.max(walk.levels[0].index + 1);
                return Some(object);
            }
            if walk.levels.len() == 1 {
                return None;
            }
            walk.levels.pop();
            self.step(walk);
        }
    }

    fn step(&self, walk: &mut Walk) {
        if let Some(level) = walk.levels.last_mut() {
            let is_union = self.types().record(level.aggregate.ty).is_some_and(|record| record.is_union);
            level.index = if is_union { u32::MAX.into() } else { level.index + 1 };
        }
    }

    /// The aggregate that the next designator applies to.
    fn designated_level<'w>(&mut self, initializer: &mut Initializer, walk: &'w mut Walk) -> &'w mut Level {
        if !std::mem::replace(&mut walk.is_designated, true) {
            walk.levels.truncate(1);
        } else if let Some(aggregate) = self.next_subobject(initializer, walk) {
            walk.levels.push(Level { aggregate, index: 0 });
        }
        let last = walk.levels.len() - 1;
        &mut walk.levels[last]
    }

    pub(crate) fn designate_member(
        &mut self,
        initializer: &mut Initializer,
        walk: &mut Walk,
        name: Name,
        location: Location,
    ) -> Result<()> {
        loop {
            let level = self.designated_level(initializer, walk);
            let ty = level.aggregate.ty;
            let Some(id) = self.types().member(ty, name) else { return Err(self.no_member(ty, name, location)) };
            let field = self.types().fields[id];
            level.index = self.types().records[field.owner].fields.position(id) as u64;
            if field.name == name {
                return Ok(());
            }
        }
    }

    pub(crate) fn designate_elements(
        &mut self,
        initializer: &mut Initializer,
        walk: &mut Walk,
        (first, last): (i128, i128),
        location: Location,
    ) -> Result<()> {
        let level = self.designated_level(initializer, walk);
        let Some((element, _)) = self.types().array(level.aggregate.ty) else {
            return Err(self.type_error(location, "an index cannot designate a part of {}", level.aggregate.ty));
        };
        level.index = last.clamp(0, i64::MAX.into()) as u64;
        if first < 0 || first > last || self.subobject(initializer, level).is_none() {
            return Err(self
                .context
                .error(location, "the index is outside the array, or past the limit on an object's size"));
        }
        if first < last {
            walk.ranges.push(((last - first).min(i64::MAX.into()) as u64, self.types().size(element).unwrap_or(0)));
        }
        Ok(())
    }

    /// Gives `value` to the next subobject that can take it whole.
    pub(crate) fn place_value(&mut self, initializer: &mut Initializer, walk: &mut Walk, value: Expr) -> Result<()> {
        let Level { aggregate: outermost, index } = walk.levels[0];
        if index == 0 && walk.levels.len() == 1 && !walk.is_designated && self.is_string_for(outermost.ty, value) {
            self.initialize_with(initializer, outermost, value)?;
            (walk.length, walk.levels[0].index) = (initializer.length, i64::MAX as u64);
            return Ok(());
        }
        while let Some(object) = self.next_subobject(initializer, walk) {
            let types = self.types();
            let is_same_record =
                types.record(object.ty).is_some() && types.compatible_unqualified(object.ty, self.ty(value));
            if !types.is_aggregate(object.ty) || is_same_record || self.is_string_for(object.ty, value) {
                return self.initialize_with(initializer, object, value);
            }
            // An empty aggregate takes no value; an array of them would take none for ever.
            if types.size(object.ty) == Some(0) {
                break;
            }
            walk.levels.push(Level { aggregate: object, index: 0 });
        }
        self.excess(self.program.location(value));
        Ok(())
    }

    pub(crate) fn excess(&mut self, location: Location) {
        self.context.warning(location, "excess-initializers", "the initializer has more elements than the object");
    }

    fn is_string_for(&self, array: Type, value: Expr) -> bool {
        let types = self.types();
        let unit = |ty| types.array(ty).and_then(|(element, _)| types.integer(element)).map(|kind| kind.size());
        matches!(self.program.kind(value), ExprKind::String(_)) && unit(array) == unit(self.ty(value))
    }

    /// Gives a whole subobject one value.
    pub(crate) fn initialize_with(
        &mut self,
        initializer: &mut Initializer,
        object: Subobject,
        mut value: Expr,
    ) -> Result<()> {
        let (types, source) = (self.types(), self.ty(value));
        let mut size = types.size(object.ty);
        if types.array(object.ty).is_none() {
            value = self.assignable(value, object.ty, "the initialization")?;
        } else if self.is_string_for(object.ty, value)
            || (self.is_literal(value) && types.compatible_unqualified(object.ty, source))
        {
            size = size.or(types.size(source));
            initializer.length = types.size(source).unwrap_or(0)
                / types.array(source).and_then(|array| types.size(array.0)).unwrap_or(1).max(1);
        } else {
            return Err(self.type_error(
                self.program.location(value),
                "an array of type {} needs a list in braces",
                object.ty,
            ));
        }
        let bits = object.bit_field.and_then(|field| self.types().fields[field].bits);
        let size = bits.map_or(size.unwrap_or(0), BitField::bytes);
        initializer.push(Initialization {
            offset: object.offset,
            size,
            value: Some(value),
            bit_field: object.bit_field,
        });
        Ok(())
    }

    fn is_literal(&self, value: Expr) -> bool {
        matches!(self.program.kind(value), ExprKind::Global(global) if self.program.globals[global].name.is_empty())
    }

    /// Ends one element of a list: copies it over its ranges and steps to the next subobject.
    pub(crate) fn close_element(
        &mut self,
        initializer: &mut Initializer,
        walk: &mut Walk,
        location: Location,
    ) -> Result<()> {
        if !walk.ranges.is_empty() && !self.wants_constant {
            self.share_values(initializer, walk.first_part);
        }
        while let Some((count, stride)) = walk.ranges.pop() {
            let originals = walk.first_part..initializer.parts.len();
            initializer.repeated =
                initializer.repeated.saturating_add(count.saturating_mul(originals.len().max(1) as u64));
            if initializer.repeated > limits::RANGE_ELEMENTS {
                return Err(self
                    .context
                    .error(location, format!("the ranges stand for more than {} elements", limits::RANGE_ELEMENTS)));
            }
            for (step, index) in (1..=count).flat_map(|step| originals.clone().map(move |index| (step, index))) {
                let part = initializer.parts[index];
                let value = part.value.map(|value| match self.program.kind(value) {
                    ExprKind::Assign(shared, _) => shared,
                    _ => value,
                });
                initializer.parts.push(Initialization { offset: part.offset - step * stride, value, ..part });
            }
        }
        self.step(walk);
        (walk.is_designated, walk.first_part) = (false, initializer.parts.len());
        Ok(())
    }

    /// Makes each value that is about to be repeated an assignment to a temporary, which the copies read.
    fn share_values(&mut self, initializer: &mut Initializer, first: usize) {
        for value in initializer.parts[first..].iter_mut().filter_map(|part| part.value.as_mut()) {
            if !matches!(self.program.kind(*value), ExprKind::Constant(_) | ExprKind::String(_)) {
                let (ty, location) = (self.ty(*value).unqualified(), self.program.location(*value));
                let (_, shared) = self.temporary(ty, location);
                *value = self.node(ExprKind::Assign(shared, *value), ty, location);
            }
        }
    }

    /// `ty`, with the length that its initializer gives it if it is an array without one.
    pub(crate) fn completed(&mut self, ty: Type, initializer: &Initializer) -> Type {
        match self.types().array(ty) {
            Some((element, Length::Unknown)) => self.program.types.array_of(element, Length::Known(initializer.length)),
            _ => ty,
        }
    }

    pub(crate) fn compound_literal(&mut self, ty: Type, parts: &[Initialization], location: Location) -> Result<Expr> {
        let size = self.object_size(ty, location)?;
        if self.body.function.is_none() || self.wants_constant {
            // One that is not constant is an error only if a static initializer uses it.
            if parts.iter().all(|part| {
                Image::default().add(&self.program, &self.context.names, &Initialization { offset: 0, ..*part }).is_ok()
            }) {
                let definition = Definition::Data(self.static_data(parts, size, location)?);
                let global = self.program.globals.push(Global { ty, location, definition, ..Global::default() });
                return Ok(self.global(global, location));
            }
        }
        let ((local, _), parts) = (self.temporary(ty, location), self.automatic_parts(parts, size, location)?);
        Ok(self.node(ExprKind::Literal(local, parts), ty, location))
    }

    pub(super) fn automatic_parts(
        &mut self,
        parts: &[Initialization],
        size: u64,
        location: Location,
    ) -> Result<List<Initialization>> {
        if parts.iter().any(|part| part.offset + part.size > size) {
            return Err(self
                .context
                .error(location, "only a static object can have its flexible array member initialized"));
        }
        Ok(self.program.initializations.extend(parts.iter().copied()))
    }

    /// The contents of an object of `size` bytes, or more if a flexible array member is initialized.
    pub(super) fn static_data(&mut self, parts: &[Initialization], size: u64, location: Location) -> Result<Data> {
        if parts.iter().any(|part| part.value.is_some() && part.offset + part.size.min(1) > limits::INITIALIZED_SIZE) {
            return Err(self
                .context
                .error(location, format!("the initializer sets bytes beyond the first {}", limits::INITIALIZED_SIZE)));
        }
        let mut image = Image::default();
        for part in parts {
            if let Err(value) = image.add(&self.program, &self.context.names, part) {
                return Err(self.context.error(self.program.location(value), "the initializer is not a constant"));
            }
        }
        Ok(image.finish(parts.iter().map(|part| part.offset + part.size).fold(size, u64::max)))
    }
}
