//! Loads a module: gives its symbols addresses, fills its data and lays out its frames.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{ArgumentList, Fault, FaultKind, Host, Step, Stop};
use crate::handle::Table;
use crate::routine::LocalId;
use crate::symbol::Definition;
use crate::{File, Linkage, Location, Module, Operator, Symbol, Tuple, Type};

/// The layout of one routine's frame.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub local_offsets: Table<LocalId, u64>,
    pub size: u64,
    pub alignment: u64,
    /// For each entry of `Routine::edges`, which operand of its destination's phis belongs to it.
    pub phi_operands: Vec<u32>,
    /// How many values it has besides those of its tuples: its arguments, and then `result_slots`.
    pub extra_values: usize,
    /// Where among those the results of each call with several are kept.
    pub result_slots: FxHashMap<Tuple, usize>,
}

impl Plan {
    fn of(module: &Module, symbol: Symbol) -> Plan {
        let Some(routine) = module.symbols[symbol].routine() else { return Plan::default() };
        // As on a machine, even a frame without locals takes some stack.
        let mut plan = Plan { size: 16, alignment: 16, phi_operands: vec![0; routine.edges.len()], ..Plan::default() };
        for local in routine.tables.locals.values() {
            let offset = plan.size.next_multiple_of(local.alignment.into());
            plan.local_offsets.push(offset);
            (plan.size, plan.alignment) = (offset + local.size.max(1), plan.alignment.max(local.alignment.into()));
        }
        let mut predecessors = Table::filled(routine.runs.len(), 0);
        for edge in routine.runs.values().iter().flat_map(|run| run.successors.clone()) {
            let count = &mut predecessors[routine.edges[edge as usize]];
            plan.phi_operands[edge as usize] = *count;
            *count += 1;
        }
        plan.extra_values = module.signature_of(symbol).argument_slots.len();
        for (call, data) in
            routine.tuples.iter().filter(|(_, data)| data.operator == Operator::Call && data.ty == Type::Void)
        {
            plan.result_slots.insert(call, plan.extra_values);
            plan.extra_values += module.signatures[data.signature()].result_slots.len();
        }
        plan
    }
}

pub(super) struct Image {
    /// What each symbol is an alias of, or itself.
    pub targets: Table<Symbol, Symbol>,
    pub addresses: Table<Symbol, u64>,
    pub routine_at: FxHashMap<u64, Symbol>,
    pub plans: Table<Symbol, Plan>,
    pub stack: std::ops::Range<u64>,
    pub argument_list: ArgumentList,
    file_names: FxHashMap<File, u64>,
    /// The start and end of each piece of data.
    extents: BTreeMap<u64, u64>,
}

fn failure(kind: FaultKind, cause: String) -> Stop {
    Stop::Fault(Box::new(Fault { kind, cause, routine: Symbol::NONE, location: Location::UNKNOWN }))
}

fn allocate(host: &mut dyn Host, size: u64, alignment: u32, bytes: &[u8]) -> Step<u64> {
    let address = host.allocate(size.max(1), alignment).filter(|&address| host.write(address, bytes));
    address.ok_or_else(|| failure(FaultKind::Limit, format!("there is no memory for {size} bytes")))
}

/// The symbols whose addresses the program uses other than to call them.
fn addresses_taken(module: &Module, targets: &Table<Symbol, Symbol>) -> Table<Symbol, bool> {
    let mut is_taken = Table::filled(module.symbols.len(), false);
    for data in module.symbols.values().iter().filter_map(|entry| entry.data()) {
        data.addresses.iter().for_each(|address| is_taken[targets[address.symbol]] = true);
    }
    for (_, routine) in module.routines() {
        for (tuple, data) in routine.tuples.iter() {
            let operands = routine.operands(tuple).iter().skip((data.operator == Operator::Call).into());
            let globals = operands
                .map(|&operand| &routine.tuples[operand])
                .filter(|data| data.operator == Operator::GlobalAddress);
            globals.for_each(|global| is_taken[targets[global.symbol()]] = true);
        }
    }
    is_taken
}

impl Image {
    pub fn load(module: &Module, host: &mut dyn Host, stack_size: u64) -> Step<Image> {
        let aliased = |&symbol: &Symbol| match module.symbols[symbol].definition {
            Definition::Alias(target) => Some(target),
            _ => None,
        };
        let target = |symbol| std::iter::successors(aliased(&symbol), aliased).last().unwrap_or(symbol);
        let plan = |symbol| Plan::of(module, symbol);
        let stack = allocate(host, stack_size, 16, &[])?;
        let mut image = Image {
            targets: Vec::from_iter(module.symbols.keys().map(target)).into(),
            addresses: Table::filled(module.symbols.len(), 0),
            routine_at: FxHashMap::default(),
            plans: Vec::from_iter(module.symbols.keys().map(plan)).into(),
            stack: stack..stack + stack_size,
            argument_list: host.argument_list(),
            file_names: FxHashMap::default(),
            extents: BTreeMap::new(),
        };
        image.assign_addresses(module, host)?;
        for (symbol, entry) in module.symbols.iter() {
            let (Some(data), start) = (entry.data(), image.addresses[symbol]) else { continue };
            image.extents.insert(start, start + data.size);
            for address in &data.addresses {
                let value = image.addresses[address.symbol].wrapping_add_signed(address.addend);
                host.write(start + address.offset, &value.to_le_bytes());
            }
            if entry.attributes.read_only {
                host.protect(start);
            }
        }
        Ok(image)
    }

    fn assign_addresses(&mut self, module: &Module, host: &mut dyn Host) -> Step {
        let is_taken = addresses_taken(module, &self.targets);
        for (symbol, entry) in module.symbols.iter() {
            let address = match &entry.definition {
                Definition::Alias(_) => continue,
                Definition::Routine(_) if !is_taken[symbol] => continue,
                Definition::Routine(_) => host.routine_address(symbol),
                Definition::Data(data) => {
                    Some(allocate(host, data.size, data.alignment.max(entry.attributes.alignment), &data.bytes)?)
                }
                Definition::None => host.resolve(&entry.name, entry.is_routine()),
            };
            if address.is_none() && is_taken[symbol] && entry.attributes.linkage != Linkage::Weak {
                return Err(failure(FaultKind::Unsupported, format!("`{}` is not defined", entry.name)));
            }
            self.addresses[symbol] = address.unwrap_or(0);
            self.routine_at.extend(address.filter(|_| entry.is_routine()).map(|address| (address, symbol)));
        }
        module.symbols.keys().for_each(|symbol| self.addresses[symbol] = self.addresses[self.targets[symbol]]);
        Ok(())
    }

    /// Whether an address lies in the module's data or on the stack.
    pub fn owns(&self, address: u64) -> bool {
        self.stack.contains(&address)
            || self.extents.range(..=address).next_back().is_some_and(|(_, &end)| address < end)
    }

    /// The address of a file's name, for a failed check.
    pub fn file_name(&mut self, module: &Module, host: &mut dyn Host, file: File) -> Step<u64> {
        if let Some(&address) = self.file_names.get(&file) {
            return Ok(address);
        }
        let name = module.files.get(file).map_or("", String::as_str);
        let address = allocate(host, name.len() as u64 + 1, 1, name.as_bytes())?;
        self.file_names.insert(file, address);
        Ok(address)
    }
}
