//! The symbols that each routine names, and the definitions that those keep alive.
//!
//! Cost: one scan of the tuples of each routine, and another whenever it is replaced.

use std::ops::Range;

use gem_il::internal::{Definition, Routine, SymbolData, Table};
use gem_il::{Linkage, Module, Symbol};

pub(crate) struct References {
    ranges: Table<Symbol, Range<usize>>,
    named: Vec<Symbol>,
}

impl References {
    pub fn of(module: &Module) -> References {
        let mut references = References { ranges: Table::filled(module.symbols.len(), 0..0), named: Vec::new() };
        module.routines().for_each(|(symbol, routine)| references.note(symbol, routine));
        references
    }

    /// Takes `routine` as the body of `symbol` from now on.
    pub fn note(&mut self, symbol: Symbol, routine: &Routine) {
        let start = self.named.len();
        self.named.extend(routine.symbols());
        self.ranges[symbol] = start..self.named.len();
    }

    /// What the body of a routine names, with repeats.
    pub fn from(&self, routine: Symbol) -> impl Iterator<Item = Symbol> {
        self.named[self.ranges[routine].clone()].iter().copied()
    }

    /// Drops the definitions that no exported or kept symbol reaches.
    pub fn drop_dead_definitions(&self, module: &mut Module) {
        let mut reached: Table<Symbol, bool> = module.symbols.values().iter().map(is_root).collect::<Vec<_>>().into();
        let mut work: Vec<Symbol> = reached.keys().filter(|&symbol| reached[symbol]).collect();
        while let Some(symbol) = work.pop() {
            let mut reach = |symbol: Symbol| {
                if !std::mem::replace(&mut reached[symbol], true) {
                    work.push(symbol);
                }
            };
            match &module.symbols[symbol].definition {
                Definition::Routine(_) => self.from(symbol).for_each(reach),
                Definition::Data(data) => data.addresses.iter().for_each(|address| reach(address.symbol)),
                &Definition::Alias(target) => reach(target),
                Definition::None => {}
            }
        }
        for symbol in reached.keys().filter(|&symbol| !reached[symbol]) {
            module.symbols[symbol].definition = Definition::None;
        }
    }
}

pub(super) fn is_root(entry: &SymbolData) -> bool {
    let attributes = &entry.attributes;
    matches!(attributes.linkage, Linkage::External | Linkage::Weak)
        || attributes.keep
        || attributes.constructor.is_some()
        || attributes.destructor.is_some()
}
