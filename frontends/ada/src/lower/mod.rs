//! Turns a checked [`Program`] into IL, with its run-time checks.
//!
//! Only the routines that the main program, the elaboration or an export can reach are built. A check is left out only
//! where the declared subtypes show that it cannot fail; all else is for the optimizer.

mod aggregates;
mod arithmetic;
mod calls;
mod closures;
mod comparisons;
mod composites;
mod conversions;
mod data;
mod debug;
mod entries;
mod expressions;
mod intrinsics;
mod names;
mod objects;
mod oracle;
mod routines;
mod shapes;
mod statements;
mod storage;
mod values;

use crate::model::{Checks, ExceptionId, LabelId, Linkage, ObjectId, Program, RoutineId, SubtypeId, TypeId};
use gem_shell::{Builder, DebugType, Diagnostic, Label, Module, Session, SourceFile, Span, Symbol};
use objects::{Binding, Home};
use oracle::Rules;
use rustc_hash::FxHashMap;
use storage::StackMark;
use values::Value;

/// How many components the initializations and comparisons of one statement or declaration may spell out.
const MAX_EXPANSION: usize = 1 << 16;

pub(crate) fn lower(program: &Program, file: &SourceFile, session: &Session) -> Result<Module, Diagnostic> {
    let mut module = session.new_module();
    let mut unit = Unit {
        program,
        session,
        bindings: vec![None; program.objects.len()],
        symbols: vec![None; program.routines.len()],
        waiting: FxHashMap::default(),
        closures: FxHashMap::default(),
        accessed: FxHashMap::default(),
        nested_entries: FxHashMap::default(),
        is_shared: program.routines.iter().any(|routine| Linkage::is_export(&routine.linkage))
            || program.objects.iter().any(|object| Linkage::is_export(&object.linkage)),
        exceptions: FxHashMap::default(),
        has_defaults: FxHashMap::default(),
        debug_types: FxHashMap::default(),
        rules: Rules::new(program),
        error: None,
    };
    for (routine, id) in program.routines.iter().zip(0..).filter(|(routine, _)| routine.is_accessed) {
        unit.accessed.entry(routine.parent).or_default().push(RoutineId(id));
    }
    unit.describe_unit(&mut module, file);
    unit.build_entries(&mut module);
    unit.build_waiting(&mut module, None);
    if let Some(error) = unit.error {
        return Err(error);
    }
    if !program.forges_pointers {
        module.consult(&unit.rules.finish()).map_err(|cause| Diagnostic::error(Span::NONE, cause.to_string()))?;
    }
    Ok(module)
}

/// What the routines of a program share.
struct Unit<'p> {
    program: &'p Program,
    session: &'p Session<'p>,
    /// By object.
    bindings: Vec<Option<Binding>>,
    /// By routine.
    symbols: Vec<Option<Symbol>>,
    /// The routines that are declared and not yet built, by the routine around them.
    waiting: FxHashMap<Option<RoutineId>, Vec<RoutineId>>,
    /// An access value for a routine points to its address and its static link.
    closures: FxHashMap<RoutineId, Home>,
    /// The routines that need a closure, by the routine around them.
    accessed: FxHashMap<Option<RoutineId>, Vec<RoutineId>>,
    /// What other languages call for a nested routine, and the variable that points to its latest closure.
    nested_entries: FxHashMap<RoutineId, [Symbol; 2]>,
    /// Whether the program exports something. Other modules may then hold the same library units, and all share their
    /// variables and exceptions.
    is_shared: bool,
    exceptions: FxHashMap<ExceptionId, Symbol>,
    has_defaults: FxHashMap<TypeId, bool>,
    debug_types: FxHashMap<SubtypeId, DebugType>,
    rules: Rules<'p>,
    error: Option<Diagnostic>,
}

/// The building of one routine.
struct Lowering<'l, 'p> {
    builder: Builder<'l>,
    unit: &'l mut Unit<'p>,
    program: &'p Program,
    routine: RoutineId,
    /// The source position of the tuples that follow.
    span: Span,
    suppressed: Checks,
    /// Each label and, once it is placed, the state of the stack there.
    labels: FxHashMap<LabelId, (Label, Option<usize>)>,
    /// What the discriminants stand for in the constraint or default of a component.
    discriminants: Vec<Value>,
    /// The parameters to copy back on return, and their places among the arguments.
    copied_back: Vec<(ObjectId, usize)>,
    stack_marks: Vec<StackMark>,
    stack_allocations: usize,
    expansion: usize,
    /// Whether temporaries must outlive the routine, as for a renaming in a library package.
    lasting: bool,
    /// The library unit that is being elaborated, and how many variables it has so far.
    library_unit: (&'p str, usize),
}

impl<'l, 'p> Lowering<'l, 'p> {
    fn new(unit: &'l mut Unit<'p>, builder: Builder<'l>, routine: RoutineId) -> Self {
        Lowering {
            builder,
            program: unit.program,
            suppressed: unit.program[routine].suppressed,
            unit,
            routine,
            span: Span::NONE,
            labels: FxHashMap::default(),
            discriminants: Vec::new(),
            copied_back: Vec::new(),
            stack_marks: Vec::new(),
            stack_allocations: 0,
            expansion: 0,
            lasting: false,
            library_unit: ("", 0),
        }
    }

    /// Builds the nested routines, now that all locals exist, and ends this one.
    fn finish(mut self) {
        self.place_stack_marks();
        self.unit.build_waiting(self.builder.module(), Some(self.routine));
        self.end();
    }

    fn end(self) {
        if let Err(cause) = self.builder.finish() {
            self.unit.error.get_or_insert(Diagnostic::error(self.program[self.routine].span, cause.to_string()));
        }
    }

    fn at(&mut self, span: Span) {
        if span != self.span && span != Span::NONE {
            self.span = span;
            let location = self.unit.session.location(self.builder.module(), span);
            self.builder.set_location(location);
        }
    }

    fn error(&mut self, message: &str) {
        self.unit.error.get_or_insert(Diagnostic::error(self.span, message));
    }

    /// Counts one component of a type that is spelled out, and says whether there is still room for it.
    fn may_expand(&mut self) -> bool {
        self.expansion += 1;
        if self.expansion > MAX_EXPANSION {
            self.error(&format!("this initializes or compares more than {MAX_EXPANSION} separate components"));
        }
        self.unit.error.is_none()
    }
}
