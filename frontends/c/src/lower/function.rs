//! The body of one function: its parameters, variables, labels and statements.

use gem_shell::{self as il, Builder, Module, Tuple, TypeShape};

use super::Unit;
use super::passing::value_type;
use crate::arena::{Id, List};
use crate::location::Location;
use crate::tree::{Case, ExitAction, Exits, Expr, Function, Global, Label, Local, Program, Statement};
use crate::types::{Type, Types};

/// Tables over all functions of the file, so that none is allocated for each.
pub(super) struct Frame {
    /// By the index of the variable: its storage, and the function that has that storage.
    locals: Vec<Option<(Id<Global>, il::Local)>>,
    labels: Vec<Option<il::Label>>,
    /// The values that `Bound` nodes stand for, innermost last.
    pub(super) bound: Vec<(Expr, Tuple)>,
}

impl Frame {
    pub(super) fn new(program: &Program) -> Frame {
        Frame { locals: vec![None; program.locals.len()], labels: vec![None; program.labels.len()], bound: Vec::new() }
    }
}

pub(super) struct Lowering<'f, 'u, 's, 'a> {
    pub(super) unit: &'f mut Unit<'u, 's, 'a>,
    pub(super) program: &'u Program,
    pub(super) types: &'u Types,
    pub(super) builder: Builder<'f>,
    pub(super) frame: &'f mut Frame,
    function: Id<Global>,
    result: Type,
    /// The switch that all computed `goto`s share, and the variable that it reads.
    dispatch: Option<(il::Label, il::Local)>,
    /// The body names its own symbol through another declaration, as the inline wrappers of the C library do.
    wraps_namesake: bool,
}

impl<'f, 'u, 's, 'a> Lowering<'f, 'u, 's, 'a> {
    pub(super) fn define(
        unit: &'f mut Unit<'u, 's, 'a>,
        module: &'f mut Module,
        frame: &'f mut Frame,
        function: Id<Global>,
        body: &Function,
    ) {
        let (program, symbol) = (unit.program, unit.symbol(module, function));
        let (types, global) = (&program.types, &program.globals[function]);
        unit.describe_global(module, symbol, global);
        // Read in order, the nodes reach the cache together. The walk over the trees would wait for each in turn.
        std::hint::black_box(
            program.expressions[body.expressions].iter().step_by(2).fold(0, |all, node| all | node.depth),
        );
        let result = types.signature(global.ty).map_or(Type::VOID, |signature| signature.result);
        let builder = module.builder(symbol);
        let mut this =
            Lowering { unit, program, types, builder, frame, function, result, dispatch: None, wraps_namesake: false };
        this.locate(global.location);
        this.receive_parameters(body);
        this.statements(body.body);
        this.locate(body.end);
        if this.builder.is_reachable() {
            let is_main = this.unit.context.names.bytes(global.name) == b"main" && types.is_integer(result);
            let status = is_main.then(|| this.builder.integer(value_type(types, result), 0));
            this.leave_function(status);
        }
        this.dispatch_computed_gotos(body.labels);
        if this.wraps_namesake && this.unit.is_inline_only(global) {
            this.builder.module().attributes(symbol).linkage = il::Linkage::External;
        } else if let Err(error) = this.builder.finish() {
            this.unit.context.fatal(global.location, error.to_string());
        }
    }
}

impl Lowering<'_, '_, '_, '_> {
    /// Makes `location` the source position of what follows, unless it is no place.
    pub(super) fn locate(&mut self, location: Location) {
        if location != Location::NONE {
            let location = self.unit.location(self.builder.module(), location);
            self.builder.set_location(location);
        }
    }

    pub(super) fn symbol(&mut self, global: Id<Global>) -> il::Symbol {
        let symbol = self.unit.symbol(self.builder.module(), global);
        self.wraps_namesake |= symbol == self.builder.routine() && global != self.function;
        symbol
    }

    /// The storage of a variable; for a variable-length array, of its address.
    pub(super) fn local(&mut self, id: Id<Local>) -> il::Local {
        if let Some((owner, local)) = self.frame.locals[id.index()]
            && owner == self.function
        {
            return local;
        }
        let Local { ty, alignment, .. } = self.program.locals[id];
        let local = match self.types.size(ty) {
            Some(size) => self.builder.local_bytes(size, alignment.max(self.types.alignment(ty))),
            None => self.builder.local(il::Type::Ptr),
        };
        self.frame.locals[id.index()] = Some((self.function, local));
        local
    }

    fn receive_parameters(&mut self, body: &Function) {
        let passed_as = &self.types.parameters[body.passed_as];
        for (index, (&id, &passed)) in self.program.parameters[body.parameters].iter().zip(passed_as).enumerate() {
            let ty = self.program.locals[id].ty;
            if self.types.is_aggregate(ty) && self.types.is_aggregate(passed) {
                self.frame.locals[id.index()] = Some((self.function, self.builder.parameter_local(index)));
            } else {
                let (mut value, object) = (self.builder.parameter(index), self.variable(id));
                if self.types.is_aggregate(passed) {
                    // The prototype has a transparent union where the definition has one of its members.
                    value = self.builder.fetch(value_type(self.types, ty), value);
                } else if self.types.is_scalar(ty) {
                    value = self.convert(value, passed, ty);
                }
                let place = self.place(&object);
                self.builder.store(place, value);
            }
            self.describe(id, true);
        }
    }

    fn describe(&mut self, id: Id<Local>, is_parameter: bool) {
        let Local { name, ty, location, .. } = self.program.locals[id];
        if name.is_empty() || !self.unit.names_locals {
            return;
        }
        self.locate(location);
        let (local, module) = (self.local(id), self.builder.module());
        let mut described = self.unit.debug_type(module, ty);
        if self.types.size(ty).is_none() {
            described = described.map(|target| module.debug_type(TypeShape::Reference { target }));
        }
        let name = self.unit.context.names.text(name);
        match is_parameter {
            true => self.builder.describe_parameter(local, &name, described),
            false => self.builder.describe_local(local, &name, described),
        }
    }

    fn label(&mut self, id: Id<Label>) -> il::Label {
        *self.frame.labels[id.index()].get_or_insert_with(|| self.builder.label())
    }

    /// Lowers statements, leaving out those that control cannot reach and the labels that nothing goes to.
    pub(super) fn statements(&mut self, statements: List<Statement>) {
        for &statement in &self.program.statements[statements] {
            match statement {
                Statement::Label(id) => {
                    let Label { address, is_jumped_back_to, .. } = self.program.labels[id];
                    if is_jumped_back_to || address != 0 || self.frame.labels[id.index()].is_some() {
                        let label = self.label(id);
                        self.builder.place(label);
                    }
                }
                Statement::Declare(local) => self.describe(local, false),
                Statement::OpenBlock => self.builder.open_scope(),
                Statement::CloseBlock => self.builder.close_scope(),
                _ if self.builder.is_reachable() => self.action(statement),
                _ => {}
            }
        }
    }

    fn action(&mut self, statement: Statement) {
        match statement {
            Statement::Evaluate(expression) => {
                self.locate(self.program.location(expression));
                self.effect(expression);
            }
            Statement::Goto(target, exits, location) => {
                self.locate(location);
                self.run_exits(exits, self.program.common_exits(exits, self.program.labels[target].exits));
                let label = self.label(target);
                self.builder.jump(label);
            }
            Statement::ComputedGoto(target) => self.computed_goto(target),
            Statement::Branch(condition, truth, target) => self.conditional_jump(condition, truth, target),
            Statement::Switch { value, cases, default } => self.switch(value, &self.program.cases[cases], default),
            Statement::Return(value, exits, location) => self.return_statement(value, exits, location),
            Statement::Leave(from, to) => self.run_exits(from, to),
            Statement::Allocate { array, size, mark, is_zeroed } => self.allocate(array, size, mark, is_zeroed),
            Statement::Initialize(local, parts) => {
                self.locate(self.program.locals[local].location);
                self.initialize(local, &self.program.initializations[parts]);
            }
            Statement::Assembly(location) => {
                self.unit.context.error(location, "inline assembly is not supported");
            }
            Statement::Label(_) | Statement::Declare(_) | Statement::OpenBlock | Statement::CloseBlock => {}
        }
    }

    fn conditional_jump(&mut self, condition: Expr, truth: bool, target: Id<Label>) {
        let known = self.program.truth(condition);
        if known == Some(!truth) {
            return;
        }
        self.locate(self.program.location(condition));
        let target = self.label(target);
        if known.is_some() {
            return self.builder.jump(target);
        }
        let next = self.builder.label();
        self.branch(condition, if truth { [target, next] } else { [next, target] }, None);
        self.builder.place(next);
    }

    fn switch(&mut self, value: Expr, cases: &[Case], default: Id<Label>) {
        self.locate(self.program.location(value));
        let format = self.types.format(self.program.ty(value));
        if let Some(known) = self.program.constant(value) {
            let holds =
                |case: &&Case| format.compare(case.low, known).is_le() && format.compare(known, case.high).is_le();
            let label = self.label(cases.iter().find(holds).map_or(default, |case| case.label));
            return self.builder.jump(label);
        }
        let (value, mut ranges) = (self.value(value), Vec::with_capacity(cases.len()));
        for case in cases {
            let label = self.label(case.label);
            // Only a range of `unsigned __int128` can pass from the greatest `i128` to the least.
            match case.low <= case.high {
                true => ranges.push((case.low..=case.high, label)),
                false => ranges.extend([(case.low..=i128::MAX, label), (i128::MIN..=case.high, label)]),
            }
        }
        let default = self.label(default);
        self.builder.switch(value, &ranges, default);
    }

    fn computed_goto(&mut self, target: Expr) {
        self.locate(self.program.location(target));
        let number = self.value(target);
        let (label, local) =
            *self.dispatch.get_or_insert_with(|| (self.builder.label(), self.builder.local(il::Type::I64)));
        self.builder.set(local, number);
        self.builder.jump(label);
    }

    fn dispatch_computed_gotos(&mut self, labels: List<Label>) {
        let Some((dispatch, local)) = self.dispatch else { return };
        let numbered = labels.ids().map(|id| (id, i128::from(self.program.labels[id].address)));
        let cases = numbered
            .filter_map(|(id, number)| Some((number..=number, self.frame.labels[id.index()].filter(|_| number != 0)?)));
        let (cases, nowhere) = (cases.collect::<Vec<_>>(), self.builder.label());
        self.builder.place(dispatch);
        let number = self.builder.get(local);
        self.builder.switch(number, &cases, nowhere);
        self.builder.place(nowhere);
        self.builder.unreachable();
    }

    fn return_statement(&mut self, value: Option<Expr>, exits: Exits, location: Location) {
        self.locate(location);
        let value = value.map(|value| match exits.is_some() && self.types.is_aggregate(self.result) {
            true => self.snapshot(value).address,
            false => self.value(value),
        });
        self.run_exits(exits, None);
        self.locate(location);
        self.leave_function(value);
    }

    /// Returns. A missing value is an error only for a caller that uses it.
    fn leave_function(&mut self, value: Option<Tuple>) {
        let value = match value {
            _ if self.types.is_void(self.result) => return self.builder.return_void(),
            Some(value) => value,
            None if self.types.is_aggregate(self.result) => self.temporary(self.result).address,
            None => self.builder.undefined(value_type(self.types, self.result)),
        };
        self.builder.return_value(value);
    }

    fn run_exits(&mut self, mut from: Exits, to: Exits) {
        while let Some(exit) = from.filter(|_| from != to).map(|exit| self.program.exits[exit]) {
            match exit.action {
                ExitAction::Call(call) => self.effect(call),
                ExitAction::Enclose => {}
                ExitAction::Release(mark) => {
                    let mark = self.variable(mark);
                    let mark = self.fetch(&mark);
                    self.builder.stack_restore(mark);
                }
            }
            from = exit.outer;
        }
    }

    fn allocate(&mut self, array: Id<Local>, size: Expr, mark: Id<Local>, is_zeroed: bool) {
        let Local { ty, alignment, location, .. } = self.program.locals[array];
        self.locate(location);
        let (size, alignment) = (self.value(size), alignment.max(self.types.alignment(ty)));
        let (mark, top) = (self.variable(mark), self.builder.stack_save());
        self.store(&mark, top);
        let (holder, address) = (self.local(array), self.builder.stack_allocate(size, alignment));
        self.builder.set(holder, address);
        if is_zeroed {
            let zero = self.builder.integer(il::Type::I8, 0);
            self.builder.fill(address, zero, size, alignment);
        }
        self.describe(array, false);
    }
}
