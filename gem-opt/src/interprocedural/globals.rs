//! How the whole module uses each symbol: whether anything calls it, writes it or keeps its address.
//!
//! Cost: one scan of the compact routines, without expanding them.

use gem_il::internal::{Definition, Routine, Table};
use gem_il::{Aliasing, Flags, Linkage, Module, Operator, Symbol, Tuple};

use super::references::is_root;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    /// How many direct calls name the routine.
    pub calls: u32,
    /// Code of other modules can name it, or its address is used other than for a direct access or call.
    pub escapes: bool,
    /// The module itself uses its address in such a way.
    pub is_address_taken: bool,
    pub is_read: bool,
    pub is_written: bool,
}

impl Usage {
    fn take_address(&mut self) {
        (self.escapes, self.is_address_taken) = (true, true);
    }
}

pub(crate) struct Globals {
    usage: Table<Symbol, Usage>,
}

impl Globals {
    pub fn of(module: &Module) -> Globals {
        let mut globals = Globals { usage: Table::filled(module.symbols.len(), Usage::default()) };
        let mut named = Table::default();
        for (symbol, entry) in module.symbols.iter() {
            let attributes = &entry.attributes;
            globals.usage[symbol].escapes |= attributes.linkage != Linkage::Internal
                || is_root(entry)
                || !entry.is_defined()
                || attributes.section.is_some()
                || attributes.aliasing == Aliasing::Pointer;
            match &entry.definition {
                Definition::Routine(routine) => globals.scan(routine, &mut named),
                Definition::Data(data) => data.addresses.iter().for_each(|at| globals.usage[at.symbol].take_address()),
                &Definition::Alias(target) => {
                    (globals.usage[symbol].escapes, globals.usage[target].escapes) = (true, true);
                }
                Definition::None => {}
            }
        }
        globals
    }

    /// Assumes the worst of every symbol.
    pub fn unknown(module: &Module) -> Globals {
        let usage = Usage { calls: u32::MAX, escapes: true, is_address_taken: true, is_read: true, is_written: true };
        Globals { usage: Table::filled(module.symbols.len(), usage) }
    }

    #[inline]
    pub fn usage(&self, symbol: Symbol) -> Usage {
        self.usage[symbol]
    }

    /// Whether the data keeps its first contents.
    #[inline]
    pub fn is_constant(&self, module: &Module, symbol: Symbol) -> bool {
        let usage = self.usage[symbol];
        module.symbols[symbol].attributes.read_only || !(usage.escapes || usage.is_written)
    }

    /// `named` is scratch space for the symbol that each address lies in.
    fn scan(&mut self, routine: &Routine, named: &mut Table<Tuple, Symbol>) {
        named.reset(routine.tuples.len(), Symbol::NONE);
        for (tuple, data) in routine.tuples.iter() {
            match data.operator {
                Operator::GlobalAddress => named[tuple] = data.symbol(),
                Operator::Check => self.usage[data.symbol()].escapes = true,
                _ => {}
            }
        }
        for (tuple, data) in routine.tuples.iter().filter(|(_, data)| data.operator == Operator::Offset) {
            named[tuple] = named[data.raw[0]];
        }
        for (tuple, data) in routine.tuples.iter() {
            for (index, &operand) in routine.operands(tuple).iter().enumerate() {
                let Some(usage) = self.usage.get_mut(named[operand]) else { continue };
                match (data.operator, index) {
                    _ if data.flags.has(Flags::VOLATILE) => usage.escapes = true,
                    (Operator::Offset, _) if named[tuple] == named[operand] => {}
                    (Operator::Fetch | Operator::CompareMemory, _) | (Operator::CopyMemory, 1) => usage.is_read = true,
                    (Operator::Store | Operator::CopyMemory | Operator::FillMemory, 0) => usage.is_written = true,
                    (Operator::Call, 0) if routine.tuples[operand].operator != Operator::Offset => usage.calls += 1,
                    _ => usage.take_address(),
                }
            }
        }
    }
}
