//! `new` and `dispose`.
//!
//! A small variable that is disposed of goes on a list of its own type, linked through its first word. That takes a few
//! instructions, and memory never changes its type, which the oracle relies on. A new variable is all zeros.

use gem_shell::{Comparison, Data, Linkage, Place, Type};

use super::Emitter;
use crate::oracle::Cell;
use crate::tree::Expression;
use crate::types::TypeId;

/// Larger variables come from the C library and go back to it.
const LARGEST_LISTED: u64 = 512;

impl Emitter<'_, '_> {
    pub(super) fn new_variable(&mut self, pointer: &Expression) {
        let (slot, ty) = (self.slot(pointer), self.target_type(pointer));
        let size = self.size(self.types[ty].extent.size.max(1).next_multiple_of(8));
        let Some(list) = self.free_list(ty) else {
            let address = self.call_runtime("allocate", &[size], Type::Ptr, Some(Cell::FreeLists), Some(pointer.span));
            return self.store(slot, address);
        };
        let [reuse, extend, end] = [(); 3].map(|()| self.builder.label());
        let (first, nil) = (self.builder.fetch(Type::Ptr, list), self.builder.null());
        let (is_empty, chosen) = (self.builder.compare(Comparison::Equal, first, nil), self.builder.local(Type::Ptr));
        self.builder.branch(is_empty, extend, reuse);

        self.builder.place(reuse);
        let variable = self.slot_at(first, ty, Cell::Target(ty));
        let link = self.tagged(variable);
        let rest = self.builder.fetch(Type::Ptr, link);
        self.builder.store(list, rest);
        self.clear(variable);
        self.builder.set(chosen, first);
        self.builder.jump(end);

        self.builder.place(extend);
        let fresh = self.call_runtime("allocate_small", &[size], Type::Ptr, Some(Cell::FreeLists), Some(pointer.span));
        self.builder.set(chosen, fresh);

        self.builder.place(end);
        let address = self.builder.get(chosen);
        self.store(slot, address);
    }

    /// The pointer becomes `nil`, so that a later use of it fails a check.
    pub(super) fn dispose(&mut self, pointer: &Expression) {
        let (ty, slot) = (self.target_type(pointer), pointer.is_variable().then(|| self.slot(pointer)));
        let address = if let Some(slot) = slot { self.fetch(slot) } else { self.value(pointer) };
        let variable = self.target(address, ty);
        if let Some(slot) = slot {
            self.clear(slot);
        }
        if self.types[ty].extent.holds_file {
            self.close_files(variable);
        }
        let Some(list) = self.free_list(ty) else {
            self.call_runtime("free", &[address], Type::Void, None, None);
            return;
        };
        let (rest, link) = (self.builder.fetch(Type::Ptr, list), self.tagged(variable));
        self.builder.store(link, rest);
        self.builder.store(list, address);
    }

    fn target_type(&self, pointer: &Expression) -> TypeId {
        self.types.pointer_target(pointer.ty).unwrap_or(TypeId::ERROR)
    }

    fn free_list(&mut self, ty: TypeId) -> Option<Place> {
        if self.types[ty].extent.size > LARGEST_LISTED {
            return None;
        }
        let module = self.builder.module();
        let symbol = *self.unit.free_lists.entry(ty).or_insert_with(|| {
            let symbol = module.declare_data("free.list", Linkage::Internal);
            module.define_data(symbol, Data::zeroed(8, 8));
            symbol
        });
        Some(Place::at(self.builder.global(symbol)).tagged(self.unit.aliasing.tag((Cell::FreeLists, None))))
    }
}
