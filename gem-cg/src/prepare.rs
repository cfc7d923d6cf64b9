//! Adds to a module the symbols that its code will need, since routines are generated in parallel and can add none.
//!
//! A raise is a forced unwind: libgcc's personality for C then enters the nearest handler, through any C frames. The
//! payload waits in a thread-local record, so a handler needs no convention about registers.

use gem_il::internal::Table;
use gem_il::{Comparison, Data, Error, File, Linkage, Module, Operator, Place, Signature, Symbol, Type};

/// The record starts with the unwinder's header of 32 bytes.
const OPERANDS_OFFSET: i64 = 32;
const RECORD_SIZE: u64 = 48;
/// The bit of a stop routine's second argument that says that no frame is left.
const END_OF_STACK: i64 = 16;

pub struct Support {
    /// `raise(payload, destination)`, or `NONE` if the module has no use for it.
    pub(crate) raise: Symbol,
    /// `caught(number)`, likewise.
    pub(crate) caught: Symbol,
    /// The names of the files that have checks.
    pub(crate) file_names: Table<File, Symbol>,
    pub(crate) unknown_file: Symbol,
    pub(crate) has_thread_locals: bool,
}

pub fn prepare(module: &mut Module) -> Result<Support, Error> {
    let (mut has_exceptions, mut has_unknown_file) = (false, false);
    let mut has_checks = Table::<File, bool>::filled(module.files.len(), false);
    for (_, routine) in module.routines() {
        for data in routine.tuples.values() {
            match data.operator {
                Operator::Raise | Operator::Caught => has_exceptions = true,
                Operator::Check => {
                    let file = routine.tables.positions[data.position].location.file;
                    *has_checks.get_mut(file).unwrap_or(&mut has_unknown_file) = true;
                }
                _ => {}
            }
        }
    }
    let (raise, caught) = if has_exceptions { add_exception_routines(module)? } else { (Symbol::NONE, Symbol::NONE) };
    let mut name = |file: File| if has_checks[file] { module.string(module.files[file].clone()) } else { Symbol::NONE };
    let file_names = has_checks.keys().map(&mut name).collect::<Vec<_>>().into();
    let unknown_file = if has_unknown_file { module.string("") } else { Symbol::NONE };
    let has_thread_locals = module.symbols.values().iter().any(|symbol| symbol.attributes.thread_local);
    Ok(Support { raise, caught, file_names, unknown_file, has_thread_locals })
}

/// Declares a routine that generated code calls, unless the module has given its name to something else.
fn declare_own(module: &mut Module, name: &str, signature: &Signature) -> Result<Symbol, Error> {
    let symbol = module.declare_routine(name, signature, Linkage::Shared);
    if !module.symbols[symbol].is_routine() || module.signature_of(symbol).signature != *signature {
        return Err(Error::InvalidModule(format!("the name `{name}` is reserved for exceptions")));
    }
    Ok(symbol)
}

fn add_exception_routines(module: &mut Module) -> Result<(Symbol, Symbol), Error> {
    let record = module.declare_data("__gem_exception", Linkage::Shared);
    module.define_data(record, Data::zeroed(RECORD_SIZE, 16));
    module.attributes(record).thread_local = true;

    let caught = declare_own(module, "__gem_caught", &Signature::new([Type::I64], Type::Ptr))?;
    let mut builder = module.builder(caught);
    let (start, number) = (builder.global(record), builder.parameter(0));
    let word = builder.element(start, number, 8);
    let operand = builder.fetch(Type::Ptr, Place::at(word).plus(OPERANDS_OFFSET));
    builder.return_value(operand);
    builder.finish()?;

    let stop = add_stop_routine(module)?;
    let unwind_signature = Signature::new([Type::Ptr; 3], Type::I32);
    let unwind = module.declare_routine("_Unwind_ForcedUnwind", &unwind_signature, Linkage::External);
    let raise = declare_own(module, "__gem_raise", &Signature::new([Type::Ptr; 2], Type::Void))?;
    module.attributes(raise).no_return = true;
    let mut builder = module.builder(raise);
    let arguments = [builder.global(record), builder.global(stop), builder.null()];
    for number in 0..2 {
        let operand = builder.parameter(number);
        builder.store(Place::at(arguments[0]).plus(OPERANDS_OFFSET + 8 * number as i64), operand);
    }
    let address = builder.global(unwind);
    builder.call(gem_il::Callee::at(address, &unwind_signature), &arguments);
    builder.trap();
    builder.finish()?;
    Ok((raise, caught))
}

/// The routine that the unwinder asks at each frame whether to go on.
fn add_stop_routine(module: &mut Module) -> Result<Symbol, Error> {
    let abort_signature = Signature::returning(Type::Void);
    let abort = module.declare_routine("abort", &abort_signature, Linkage::External);
    let stop = module.declare_routine("__gem_stop", &Signature::new([Type::I32; 2], Type::I32), Linkage::Internal);
    let mut builder = module.builder(stop);
    let (actions, mask) = (builder.parameter(1), builder.integer(Type::I32, END_OF_STACK));
    let (bit, zero) = (builder.binary(Operator::And, actions, mask), builder.integer(Type::I32, 0));
    let (go_on, unhandled) = (builder.label(), builder.label());
    let has_frame = builder.compare(Comparison::Equal, bit, zero);
    builder.branch(has_frame, go_on, unhandled);
    builder.place(unhandled);
    let address = builder.global(abort);
    builder.call(gem_il::Callee::at(address, &abort_signature), &[]);
    builder.place(go_on);
    builder.return_value(zero);
    builder.finish()?;
    Ok(stop)
}
