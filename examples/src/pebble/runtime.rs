//! All the run-time support that Pebble has: printing, and the routine that a failed check calls.

use gem_shell::{Error, Failure, Linkage, Module, Signature, Symbol, Type};

/// The causes of failure. A check's kind is an index into this.
const CAUSES: [&str; 3] = ["overflow", "index out of range", "division by zero"];

#[derive(Clone, Copy)]
pub(super) struct Runtime {
    pub printf: Symbol,
    pub overflow: Failure,
    pub bad_index: Failure,
    pub zero_divisor: Failure,
}

impl Runtime {
    pub fn new(module: &mut Module) -> Result<Runtime, Error> {
        let mut from_c = |name, signature: Signature| module.declare_routine(name, &signature, Linkage::External);
        let printf = from_c("printf", Signature::new([Type::Ptr], Type::I32).variadic());
        let dprintf = from_c("dprintf", Signature::new([Type::I32, Type::Ptr], Type::I32).variadic());
        let fflush = from_c("fflush", Signature::new([Type::Ptr], Type::I32));
        let exit = from_c("exit", Signature::new([Type::I32], Type::Void));

        // A failed check passes its kind, its file and its line.
        let signature = Signature::new([Type::I32, Type::Ptr, Type::I32], Type::Void);
        let fail = module.declare_routine("pebble_fail", &signature, Linkage::Internal);
        let attributes = module.attributes(fail);
        (attributes.no_return, attributes.cold) = (true, true);

        let causes = module.declare_data("pebble_causes", Linkage::Internal);
        let mut table = gem_shell::Data::zeroed(8 * CAUSES.len() as u64, 8);
        for (cause, index) in CAUSES.iter().zip(0..) {
            table = table.with_address(8 * index, module.string(cause), 0);
        }
        module.define_data(causes, table);

        let mut builder = module.builder(fail);
        let [kind, file, line] = [0, 1, 2].map(|index| builder.parameter(index));
        let [status, standard_error] = [1, 2].map(|value| builder.integer(Type::I32, value));
        let (all_files, format, table) = (builder.null(), builder.string("%s:%d: %s\n"), builder.global(causes));
        let entry = builder.element(table, kind, 8);
        let cause = builder.fetch(Type::Ptr, entry);
        builder.call(fflush, &[all_files]);
        builder.call(dprintf, &[standard_error, format, file, line, cause]);
        builder.call(exit, &[status]);
        builder.unreachable();
        builder.finish()?;

        let [overflow, bad_index, zero_divisor] = [0, 1, 2].map(|kind| Failure::new(fail, kind));
        Ok(Runtime { printf, overflow, bad_index, zero_divisor })
    }
}
