//! Turns a checked program into IL. This file declares the unit's symbols and holds what all routines share.
//!
//! Every ordinal value is an `I32`, a real is an `F64`, a set is up to four `I64`s, and an array or record is known by
//! its place.

mod calls;
mod debug;
mod expressions;
mod heap;
mod places;
mod routines;
mod sets;
mod statements;

use gem_shell::{Builder, Data, DebugType, Error, Failure, File, Label, Linkage, Local, Location, Module, OuterLabel};
use gem_shell::{Session, Signature, SourceFile, Span, Symbol, Tuple, Type};
use rustc_hash::FxHashMap;

use crate::RUNTIME_PREFIX;
use crate::oracle::Aliasing;
use crate::tree::{INPUT, LabelId, OUTERMOST, OUTPUT, Program, RoutineId, VariableId};
use crate::types::{TypeId, Types};

/// Why a check fails. The run-time library has the messages in this order.
#[derive(Clone, Copy)]
enum Fault {
    Index,
    Range,
    Overflow,
    ZeroDivisor,
    Modulus,
    Nil,
    Case,
    SetMember,
    SquareRoot,
    Logarithm,
    Width,
    NoResult,
    Variant,
}

#[derive(Clone, Copy)]
enum Storage {
    Global(Symbol),
    Local(Local),
    /// The local holds the variable's address.
    Reference(Local),
    Routine {
        address: Local,
        link: Local,
    },
}

struct Unit<'p> {
    file: &'p SourceFile,
    source: File,
    has_checks: bool,
    is_strict: bool,
    aliasing: Aliasing<'p>,
    failure_routine: Symbol,
    symbols: FxHashMap<RoutineId, Symbol>,
    /// By `TypeId`; empty without `-g`.
    debug_types: Vec<DebugType>,
    storage: FxHashMap<VariableId, Storage>,
    /// For the result of a function: whether it has been set.
    result_flags: FxHashMap<VariableId, Local>,
    labels: FxHashMap<LabelId, Label>,
    outer_labels: FxHashMap<LabelId, OuterLabel>,
    free_lists: FxHashMap<TypeId, Symbol>,
}

/// Builds one routine.
struct Emitter<'e, 'p> {
    builder: Builder<'e>,
    unit: &'e mut Unit<'p>,
    program: &'p Program,
    types: &'p Types,
    routine: RoutineId,
    /// The variables of the `with` statements around this place.
    selections: Vec<places::Slot>,
    /// The control variables of the `for` statements around this place, which nothing can change, and their values.
    counters: Vec<(VariableId, Tuple)>,
}

pub fn emit(program: &Program, file: &SourceFile, session: &Session) -> Result<Module, Error> {
    let (mut module, options) = (session.new_module(), session.options());
    let failure_routine =
        declare_runtime(&mut module, "fail", &Signature::new([Type::I32, Type::Ptr, Type::I32], Type::Void));
    let attributes = module.attributes(failure_routine);
    (attributes.no_return, attributes.cold) = (true, true);
    let is_open = !program.has_main || program.routines.iter().any(|routine| routine.external.is_some());
    let mut unit = Unit {
        file,
        source: module.file(&file.path().to_string_lossy()),
        has_checks: !options.no_checks,
        is_strict: options.has_flag(crate::STRICT_FLAG),
        aliasing: Aliasing::new(&program.types, is_open),
        failure_routine,
        symbols: FxHashMap::default(),
        debug_types: Vec::new(),
        storage: FxHashMap::default(),
        result_flags: FxHashMap::default(),
        labels: FxHashMap::default(),
        outer_labels: FxHashMap::default(),
        free_lists: FxHashMap::default(),
    };
    module.describe_unit(unit.source, debug::LANGUAGE);
    if options.debug_info {
        unit.debug_types = debug::describe_types(&mut module, &program.types);
    }
    unit.declare_routines(&mut module, program);
    unit.declare_globals(&mut module, program);
    let outermost = if program.has_main { &[OUTERMOST] } else { &program.routines[OUTERMOST].routines[..] };
    for &routine in outermost {
        routines::define(&mut module, &mut unit, program, routine)?;
    }
    module.consult(&unit.aliasing)?;
    Ok(module)
}

fn declare_runtime(module: &mut Module, name: &str, signature: &Signature) -> Symbol {
    let symbol = module.declare_routine(&format!("{RUNTIME_PREFIX}{name}"), signature, Linkage::External);
    module.attributes(symbol).no_raise = true;
    symbol
}

impl Unit<'_> {
    fn declare_routines(&mut self, module: &mut Module, program: &Program) {
        if program.has_main {
            let signature = Signature::new([Type::I32, Type::Ptr], Type::I32);
            self.symbols.insert(OUTERMOST, module.declare_routine("main", &signature, Linkage::External));
        }
        // The program's variables are static, so only a `goto` needs the main program's frame.
        let needs_main_frame = program.routines[OUTERMOST].labels.iter().any(|&label| program.labels[label].is_shared);
        for (id, routine) in program.routines.iter().enumerate().skip(1) {
            let (name, signature) =
                (routine.name.to_lowercase(), calls::signature(module, &program.types, &routine.heading));
            let symbol = match (&routine.external, routine.parent) {
                (Some(name), _) => module.declare_routine(name, &signature, Linkage::External),
                (None, OUTERMOST) if !program.has_main => module.declare_routine(&name, &signature, Linkage::External),
                (None, OUTERMOST) if !needs_main_frame => module.declare_routine(&name, &signature, Linkage::Internal),
                (None, parent) => module.declare_nested(&name, &signature, self.symbols[&parent]),
            };
            self.symbols.insert(id, symbol);
        }
    }

    fn declare_globals(&mut self, module: &mut Module, program: &Program) {
        for file in [INPUT, OUTPUT] {
            let name = format!("{RUNTIME_PREFIX}{}", program.variables[file].name);
            self.storage.insert(file, Storage::Global(module.declare_data(&name, Linkage::External)));
        }
        for &id in &program.routines[OUTERMOST].variables {
            let variable = &program.variables[id];
            let extent = program.types[variable.ty].extent;
            // A simple variable that only the main program names is one of its locals.
            if !variable.is_shared && !extent.holds_file && !program.types.is_array_or_record(variable.ty) {
                continue;
            }
            let symbol = module.declare_data(&variable.name.to_lowercase(), Linkage::Internal);
            module.define_data(symbol, Data::zeroed(extent.size.max(1), extent.alignment));
            module.describe(symbol, &variable.name, self.debug_type(variable.ty), self.location(variable.span));
            self.storage.insert(id, Storage::Global(symbol));
        }
    }

    fn debug_type(&self, ty: TypeId) -> Option<DebugType> {
        self.debug_types.get(ty.0).copied()
    }

    fn location(&self, span: Span) -> Location {
        let (line, column) = self.file.line_and_column(span);
        Location::new(self.source, line, column)
    }
}

impl Emitter<'_, '_> {
    fn at(&mut self, span: Span) {
        self.builder.set_location(self.unit.location(span));
    }

    fn integer(&mut self, value: i32) -> Tuple {
        self.builder.integer(Type::I32, value.into())
    }

    fn size(&mut self, bytes: u64) -> Tuple {
        self.builder.integer(Type::I64, bytes as i64)
    }

    /// What a check does when it fails, unless checks are off.
    fn failure(&self, fault: Fault) -> Option<Failure> {
        self.unit.has_checks.then(|| Failure::new(self.unit.failure_routine, fault as i32))
    }

    /// Fails unless the condition, which is built only if checks are on, holds.
    fn check(&mut self, fault: Fault, condition: impl FnOnce(&mut Self) -> Tuple) {
        if let Some(failure) = self.failure(fault) {
            let condition = condition(self);
            self.builder.check(condition, failure);
        }
    }
}
