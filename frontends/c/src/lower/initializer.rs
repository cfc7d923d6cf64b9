//! The initialization of automatic variables and compound literals.

use gem_shell::{self as il, Tuple};

use super::function::Lowering;
use super::object::Object;
use super::oracle::Path;
use super::symbol::constant_data;
use crate::arena::Id;
use crate::data::Image;
use crate::tree::{Expr, Initialization, Local};
use crate::types::VOLATILE;

/// More constants than this are copied from read-only data instead of being stored one by one.
const MOST_STORED_CONSTANTS: usize = 16;
/// With more gaps than this between the parts, the whole object is cleared first.
const MOST_GAPS: usize = 4;

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn initialize(&mut self, local: Id<Local>, parts: &[Initialization]) {
        let mut object = self.variable(local);
        let size = self.types.size(object.ty).unwrap_or(0);
        if self.types.is_aggregate(object.ty) {
            object.path = Path::Anything;
        }
        if parts.len() > MOST_STORED_CONSTANTS && self.copy_constants(&object, size, parts) {
            return;
        }
        match gaps(parts, size) {
            Some(gaps) => gaps.into_iter().for_each(|(start, end)| self.clear(&object, start, end)),
            None => self.clear(&object, 0, size),
        }
        for part in parts {
            match part.value {
                Some(value) => self.initialize_part(&object, part, value),
                None => self.clear(&object, part.offset, part.offset + part.size),
            }
        }
    }

    fn initialize_part(&mut self, whole: &Object, part: &Initialization, value: Expr) {
        let ty = self.program.ty(value).unqualified().with(whole.ty.qualifiers() & VOLATILE);
        let target = whole.field(part.offset, part.bit_field.and_then(|field| self.types.fields[field].bits), ty);
        if !self.types.is_aggregate(ty) {
            let value = self.value(value);
            return self.store(&target, value);
        }
        let source = self.aggregate(value);
        let source_size = self.types.size(ty).unwrap_or(0);
        if source_size == part.size {
            return self.copy(&target, &source);
        }
        // A string may be shorter than its array, or lose its terminator.
        let address = self.address(&source);
        self.copy_bytes(&target, address, source_size.min(part.size), 1);
        self.clear(whole, part.offset + source_size, part.offset + part.size);
    }

    /// Initializes an object from read-only data, if all its parts are constants that lie close together.
    fn copy_constants(&mut self, object: &Object, size: u64, parts: &[Initialization]) -> bool {
        let end = parts.iter().map(|part| part.offset + part.size).max().unwrap_or(0);
        let (mut image, names) = (Image::default(), &self.unit.context.names);
        if end > 64 * parts.len() as u64 || parts.iter().any(|part| image.add(self.program, names, part).is_err()) {
            return false;
        }
        let data = self.unit.data(self.builder.module(), &image.finish(end), object.alignment);
        let symbol = constant_data(self.builder.module(), data);
        let source = self.builder.global(symbol);
        self.copy_bytes(object, source, end, object.alignment);
        self.clear(object, end, size);
        true
    }

    fn copy_bytes(&mut self, target: &Object, source: Tuple, size: u64, alignment: u32) {
        let (place, size) = (self.place(target), self.size(size));
        self.builder.copy(place, source, size, alignment);
    }

    fn clear(&mut self, object: &Object, start: u64, end: u64) {
        if start < end {
            let rest = object.part(start as i64, object.ty);
            let (place, zero, size) =
                (self.place(&rest), self.builder.integer(il::Type::I8, 0), self.size(end - start));
            self.builder.fill(place, zero, size, rest.alignment);
        }
    }
}

/// The ranges that no part sets, if the parts are whole bytes in ascending order and leave few.
fn gaps(parts: &[Initialization], size: u64) -> Option<Vec<(u64, u64)>> {
    let (mut gaps, mut end) = (Vec::new(), 0);
    for part in parts {
        if part.offset < end || part.bit_field.is_some() || gaps.len() > MOST_GAPS {
            return None;
        }
        gaps.extend((end < part.offset).then_some((end, part.offset)));
        end = part.offset + part.size;
    }
    gaps.extend((end < size).then_some((end, size)));
    Some(gaps)
}
