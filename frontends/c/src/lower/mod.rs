//! Lowering: turns a checked program into a module. It starts from what the file exports and defines a function or
//! variable only once something names it, so the unused inline functions of headers cost nothing here.

mod atomic;
mod branch;
mod call;
mod debug;
mod expression;
mod function;
mod initializer;
mod intrinsic;
mod object;
mod oracle;
mod overflow;
mod passing;
mod symbol;

use std::collections::VecDeque;

use gem_shell::{self as il, Module, SourceFile, Span};
use rustc_hash::FxHashMap;

use self::debug::DebugTypes;
use self::function::{Frame, Lowering};
use self::oracle::TypeOracle;
use self::passing::Layouts;
use self::symbol::Declared;
use crate::arena::Id;
use crate::context::Context;
use crate::location::Location;
use crate::names::Name;
use crate::tree::{Definition, Global, Program};

/// What the functions of one file share while they are lowered.
struct Unit<'u, 's, 'a> {
    context: &'u mut Context<'s, 'a>,
    program: &'u Program,
    /// By the index of the global.
    declared: Vec<Option<Declared>>,
    /// The globals that are named and still wait for their definitions.
    waiting: VecDeque<Id<Global>>,
    /// The globals with linkage by their names, gathered when the first alias needs them.
    by_name: FxHashMap<Name, Id<Global>>,
    strings: FxHashMap<(Name, u32), il::Symbol>,
    /// The module's file for an inclusion and the name that `#line` gives it.
    files: FxHashMap<(usize, Name), il::File>,
    /// The entry of `files` that was used last.
    recent_file: Option<((usize, Name), il::File)>,
    layouts: Layouts,
    oracle: TypeOracle,
    /// Present with `-g`.
    debug_types: Option<DebugTypes>,
    /// The debugger, or the warning about unset variables, wants the names of locals.
    names_locals: bool,
}

pub(crate) fn module(context: &mut Context, program: &Program, file: &SourceFile) -> Module {
    let mut module = context.session.new_module();
    let options = context.session.options();
    let debug_types = options.debug_info.then(|| DebugTypes::new(&mut module, file));
    let mut unit = Unit {
        program,
        declared: std::iter::repeat_with(|| None).take(program.globals.len()).collect(),
        waiting: VecDeque::new(),
        by_name: FxHashMap::default(),
        strings: FxHashMap::default(),
        files: FxHashMap::default(),
        recent_file: None,
        layouts: Layouts::default(),
        oracle: TypeOracle::new(context.dialect.strict_aliasing),
        debug_types,
        names_locals: options.debug_info || options.has_flag("-Wall") || options.has_flag("-Wuninitialized"),
        context,
    };
    for id in (0..program.globals.len()).map(Id::new) {
        if unit.is_root(&program.globals[id]) {
            unit.symbol(&mut module, id);
        }
    }
    let mut frame = Frame::new(program);
    while let Some(id) = unit.waiting.pop_front() {
        match &program.globals[id].definition {
            Definition::Function(function) => Lowering::define(&mut unit, &mut module, &mut frame, id, function),
            _ => unit.define_variable_or_alias(&mut module, id),
        }
    }
    unit.complete_debug_types(&mut module);
    if let Err(error) = module.consult(&unit.oracle) {
        unit.context.session.error(Span::NONE, error.to_string());
    }
    module
}

impl Unit<'_, '_, '_> {
    fn location(&mut self, module: &mut Module, location: Location) -> il::Location {
        let Some((inclusion, column, presumed)) = self.context.locations.resolve(location) else {
            return il::Location::UNKNOWN;
        };
        let name = || String::from_utf8_lossy(self.context.presumed_file_name(location));
        let key = (inclusion, presumed.file_name);
        let file = match self.recent_file {
            Some((recent, file)) if recent == key => file,
            _ => *self.files.entry(key).or_insert_with(|| module.file(&name())),
        };
        self.recent_file = Some((key, file));
        il::Location::new(file, presumed.line, column)
    }
}
