//! Thread-local data in JIT code, which the system's loader knows nothing of.
//!
//! Each variable becomes a control record for libgcc's emulation of thread-local storage, and a routine that uses it
//! asks for this thread's copy on entry. That works alike on every target.

use crate::{Data, Error, Linkage, Module, Operator, Signature, Symbol, Type};
use gem_il::internal::{Block, Body, Definition, Table, TupleData};

/// A record is four words: the size, the alignment, one for libgcc's use, and the address of the first contents.
const RECORD_SIZE: u64 = 32;
const TEMPLATE_OFFSET: u64 = 24;

/// `is_loaded` tells whether an earlier module defines a name.
pub(super) fn emulate(module: &mut Module, is_loaded: impl Fn(&str) -> bool) -> Result<(), Error> {
    let flags: Vec<bool> = module.symbols.values().iter().map(|symbol| symbol.attributes.thread_local).collect();
    if !flags.contains(&true) {
        return Ok(());
    }
    let is_thread_local = Table::<Symbol, bool>::from(flags);
    let signature = Signature::new([Type::Ptr], Type::Ptr);
    let getter = module.declare_routine("__emutls_get_address", &signature, Linkage::External);
    let mut body = Body::default();
    for symbol in is_thread_local.keys() {
        if is_thread_local[symbol] {
            make_record(module, symbol);
        }
        let Some(routine) = module.symbols[symbol].routine() else { continue };
        let mut used = routine.symbols().filter(|&used| is_thread_local[used]).peekable();
        if used.peek().is_none() {
            continue;
        }
        if let Some(foreign) =
            used.map(|used| &module.symbols[used]).find(|used| !used.is_defined() && !is_loaded(&used.name))
        {
            return Err(Error::Output(format!("no module defines the thread-local variable `{}`", foreign.name)));
        }
        body.expand(symbol, routine);
        ask_on_entry(&mut body, module, getter, &is_thread_local);
        module.symbols[symbol].definition = Definition::Routine(Box::new(body.compact()));
    }
    Ok(())
}

fn make_record(module: &mut Module, variable: Symbol) {
    let entry = &mut module.symbols[variable];
    (entry.attributes.thread_local, entry.attributes.read_only, entry.description) = (false, false, None);
    let Definition::Data(data) = &mut entry.definition else { return };
    let alignment = data.alignment.max(std::mem::take(&mut entry.attributes.alignment));
    let record = Data::zeroed(RECORD_SIZE, 8).with_bytes([data.size, alignment.into()].map(u64::to_le_bytes).concat());
    let contents = std::mem::replace(data, record.clone());
    let template = module.declare_data(".Ltemplate", Linkage::Internal);
    module.define_data(template, contents);
    module.symbols[variable].definition = Definition::Data(record.with_address(TEMPLATE_OFFSET, template, 0));
}

fn ask_on_entry(body: &mut Body, module: &Module, getter: Symbol, is_thread_local: &Table<Symbol, bool>) {
    let is_wanted = |data: &TupleData| data.operator == Operator::GlobalAddress && is_thread_local[data.symbol()];
    let addresses: Vec<_> = body.tuples.keys().filter(|&tuple| is_wanted(&body.tuples[tuple])).collect();
    for address in addresses {
        body.release_floating(address);
        let operands = [body.global_address(getter), body.global_address(body.tuples[address].symbol())];
        let call =
            TupleData::new(Operator::Call, Type::Ptr, &[]).with_immediate(module.symbols[getter].signature.0.into());
        let call = body.with_list(call, &operands);
        let call = body.append(Block::ENTRY, call);
        body.blocks[Block::ENTRY].tuples.rotate_right(1);
        body.replace(address, call);
    }
    body.sweep();
}
