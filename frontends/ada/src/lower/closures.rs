//! Access values for subprograms. One points to a closure: the routine's address, its static link, and an address that
//! other languages can call without a link.

use super::Lowering;
use super::objects::Home;
use super::values::Value;
use crate::model::*;
use gem_shell::{Callee as Target, Data, Linkage as SymbolLinkage, Place, Signature as MachineSignature, Tuple, Type};

pub(super) const CLOSURE_SIZE: u64 = 24;
const LINK_OFFSET: i64 = 8;
const FOREIGN_OFFSET: i64 = 16;

impl Lowering<'_, '_> {
    /// The closure of a nested subprogram lies in the frame around it, so it lives long enough.
    pub(super) fn closure(&mut self, id: RoutineId) -> Tuple {
        let symbol = self.symbol(id);
        let home = *self.unit.closures.entry(id).or_insert_with(|| {
            let (module, contents) = (self.builder.module(), Data::zeroed(CLOSURE_SIZE, 8).with_address(0, symbol, 0));
            let closure = module.declare_data("closure", SymbolLinkage::Internal);
            module.define_data(closure, contents.with_address(FOREIGN_OFFSET as u64, symbol, 0));
            module.attributes(closure).read_only = true;
            Home::Global(closure)
        });
        let closure = self.home_address(home);
        if matches!(home, Home::Local(_)) {
            let (address, link) = (self.builder.global(symbol), self.builder.link(symbol));
            self.builder.store(closure, address);
            self.builder.store(Place::at(closure).plus(LINK_OFFSET), link);
            if self.program.calls_back || Linkage::is_export(&self.program[id].linkage) {
                let [entry, latest] =
                    self.unit.nested_entry(self.builder.module(), id).map(|symbol| self.builder.global(symbol));
                self.builder.store(latest, closure);
                self.builder.store(Place::at(closure).plus(FOREIGN_OFFSET), entry);
            }
        }
        closure
    }

    pub(super) fn call_closure(
        &mut self,
        closure: Tuple,
        signature: MachineSignature,
        mut arguments: Vec<Tuple>,
    ) -> Tuple {
        let [address, link] =
            [0, LINK_OFFSET].map(|offset| self.builder.fetch(Type::Ptr, Place::at(closure).plus(offset)));
        arguments.push(link);
        self.builder.call(Target::at(address, &signature.with(Type::Ptr)), &arguments)
    }

    /// What C takes for an access to a subprogram.
    pub(super) fn code_address(&mut self, closure: Value) -> Tuple {
        let (result, is_null) = (self.builder.local(Type::Ptr), self.is_null(closure.tuple));
        self.builder.set(result, closure.tuple);
        let is_present = self.not(is_null);
        self.when(is_present, |this| {
            let address = this.builder.fetch(Type::Ptr, Place::at(closure.tuple).plus(FOREIGN_OFFSET));
            this.builder.set(result, address);
        });
        self.builder.get(result)
    }
}
