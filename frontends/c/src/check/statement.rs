//! The body of a function: labels, jumps, switches, and what must happen when control leaves a scope.

use rustc_hash::FxHashMap;

use super::{Checker, Declaration, Entity};
use crate::arena::{Id, List};
use crate::attribute::Flag;
use crate::builtins::Intrinsic;
use crate::context::Result;
use crate::location::Location;
use crate::names::Name;
use crate::tree::{
    Case, Definition, Exit, ExitAction, Exits, Expr, ExprKind, Function, Global, Label, Local, Statement,
};
use crate::types::Type;

/// Where `break` or `continue` goes.
pub(crate) type Jump = Option<Id<Label>>;

pub(crate) struct Switch {
    value: Expr,
    /// Where its statement waits for the cases.
    position: usize,
    exits: Exits,
    cases: Vec<Case>,
    default: Option<Id<Label>>,
}

#[derive(Default)]
pub(crate) struct Body {
    pub(crate) function: Option<Id<Global>>,
    /// The statements so far, of the function and then of each open statement expression.
    statements: Vec<Statement>,
    pub(crate) exits: Exits,
    pub(crate) break_label: Jump,
    pub(crate) continue_label: Jump,
    switches: Vec<Switch>,
    labels: FxHashMap<Name, Id<Label>>,
    /// What each `__label__` in an open block hides.
    pub(crate) hidden_labels: Vec<(Name, Option<Id<Label>>)>,
    /// Each use of a label by name, with the exits there if it is a jump.
    label_uses: Vec<(Id<Label>, Name, Location, Option<Exits>)>,
    first_label: usize,
    first_expression: usize,
    label_addresses: u32,
    /// The errors before the function. After one inside it, a missing label may only have been skipped.
    earlier_errors: usize,
}

/// An operand of an `asm` statement.
pub(crate) struct Operand {
    pub(crate) constraint: Vec<u8>,
    pub(crate) value: Expr,
}

#[derive(Default)]
pub(crate) struct Assembly {
    pub(crate) template: Vec<u8>,
    pub(crate) outputs: Vec<Operand>,
    pub(crate) inputs: Vec<Operand>,
    pub(crate) clobbers_memory: bool,
}

impl Checker<'_, '_> {
    /// Starts the definition of a function whose parameters are in scope.
    pub(crate) fn open_function(&mut self, function: Id<Global>, declaration: &Declaration) -> Result<()> {
        let global = &mut self.program.globals[function];
        let is_gnu = global.attributes.has(Flag::GnuInline) || self.context.dialect.gnu89_inline;
        if matches!(global.definition, Definition::Function(_)) && (global.has_gnu_external_declaration || !is_gnu) {
            return Err(self.context.conflict(
                declaration.location,
                declaration.name,
                "is defined twice",
                global.location,
            ));
        }
        global.location = declaration.location;
        global.has_gnu_external_declaration |= !declaration.is_inline;
        let result = self.types().signature(declaration.ty).map_or(Type::VOID, |signature| signature.result);
        if !self.types().is_void(result) {
            self.object_size(result, declaration.location)?;
        }
        self.body.statements.clear();
        self.body.label_uses.clear();
        self.body.earlier_errors = self.context.error_count();
        self.body.labels = FxHashMap::default();
        (self.body.function, self.body.exits, self.body.label_addresses) = (Some(function), None, 0);
        self.body.first_label = self.program.labels.len();
        self.body.first_expression = self.program.expressions.len();
        Ok(())
    }

    pub(crate) fn declare_parameter(&mut self, parameter: Id<Local>) -> Result<()> {
        let Local { name, ty, location, .. } = self.program.locals[parameter];
        if !name.is_empty() {
            self.scopes.declare(name, Entity::Local(parameter));
        }
        self.object_size(ty, location).map(drop)
    }

    pub(crate) fn close_function(&mut self, parameters: List<Id<Local>>, passed_as: List<Type>, end: Location) {
        let is_whole = self.context.error_count() == self.body.earlier_errors;
        for (label, name, location, from) in std::mem::take(&mut self.body.label_uses) {
            if !self.program.labels[label].is_defined && is_whole {
                self.context.error_about(location, name, "is not a label of this function");
            } else if let Some(from) = from {
                self.check_jump(from, self.program.labels[label].exits, location);
            }
        }
        let body = self.program.statements.extend(self.body.statements.drain(..));
        let labels = self.program.labels.since(self.body.first_label);
        let expressions = self.program.expressions.since(self.body.first_expression);
        if let Some(function) = self.body.function.take() {
            self.program.globals[function].definition =
                Definition::Function(Function { parameters, passed_as, body, labels, expressions, end });
        }
    }

    fn check_jump(&mut self, from: Exits, mut to: Exits, location: Location) {
        let shared = self.program.common_exits(from, to);
        while let Some(exit) = to.filter(|_| to != shared).map(|exit| self.program.exits[exit]) {
            to = exit.outer;
            let complaint = match exit.action {
                ExitAction::Call(_) => continue,
                ExitAction::Release(_) => "the jump enters the scope of a variable-length array",
                ExitAction::Enclose => "the jump enters a statement expression",
            };
            self.context.error(location, complaint);
            return;
        }
    }

    pub(crate) fn emit(&mut self, statement: Statement) {
        let target = match statement {
            Statement::Goto(label, ..) => Some(label),
            Statement::Branch(condition, truth, label) => {
                (self.program.truth(condition) != Some(!truth)).then_some(label)
            }
            _ => None,
        };
        if let Some(label) = target.map(|label| &mut self.program.labels[label]) {
            label.is_jumped_back_to |= label.is_defined;
        }
        self.body.statements.push(statement);
    }

    /// Emits the assignments of the array lengths in the declarator just read.
    pub(crate) fn emit_lengths(&mut self, earlier: usize) {
        let start = earlier.min(self.pending_lengths.len());
        self.body.statements.extend(self.pending_lengths.drain(start..).map(Statement::Evaluate));
    }

    pub(crate) fn push_exit(&mut self, action: ExitAction) {
        self.body.exits = Some(self.program.exits.push(Exit { action, outer: self.body.exits }));
    }

    /// Ends a scope at whose start there were these exits and this many hidden labels.
    pub(crate) fn leave(&mut self, exits: Exits, hidden_labels: usize) {
        if self.body.exits != exits {
            self.emit(Statement::Leave(self.body.exits, exits));
            self.body.exits = exits;
        }
        for (name, outer) in self.body.hidden_labels.drain(hidden_labels..).rev() {
            self.body.labels.remove(&name);
            self.body.labels.extend(outer.map(|label| (name, label)));
        }
    }

    pub(crate) fn new_label(&mut self) -> Id<Label> {
        self.program.labels.push(Label::default())
    }

    pub(crate) fn place(&mut self, id: Id<Label>) {
        let label = &mut self.program.labels[id];
        (label.exits, label.is_defined) = (self.body.exits, true);
        self.emit(Statement::Label(id));
    }

    pub(crate) fn jump(&mut self, label: Id<Label>, location: Location) {
        self.emit(Statement::Goto(label, self.body.exits, location));
    }

    fn named_label(&mut self, name: Name) -> Id<Label> {
        *self.body.labels.entry(name).or_insert_with(|| self.program.labels.push(Label::default()))
    }

    pub(crate) fn declare_local_label(&mut self, name: Name) {
        self.body.hidden_labels.push((name, self.body.labels.remove(&name)));
    }

    pub(crate) fn define_label(&mut self, name: Name, location: Location) -> Result<()> {
        let label = self.named_label(name);
        if self.program.labels[label].is_defined {
            return Err(self.context.error_about(location, name, "labels two statements"));
        }
        self.place(label);
        Ok(())
    }

    pub(crate) fn goto(&mut self, name: Name, location: Location) {
        let label = self.named_label(name);
        self.body.label_uses.push((label, name, location, Some(self.body.exits)));
        // The step of a `for` is read before the body, and runs after it.
        self.program.labels[label].is_jumped_back_to |= self.body.exits.is_some();
        self.jump(label, location);
    }

    /// `&&name`: a small number, which a computed `goto` turns back into the label with a switch.
    pub(crate) fn label_address(&mut self, name: Name, location: Location) -> Result<Expr> {
        if self.body.function.is_none() {
            return Err(self.context.error(location, "a label has an address only inside a function"));
        }
        let label = self.named_label(name);
        self.body.label_uses.push((label, name, location, None));
        if self.program.labels[label].address == 0 {
            self.body.label_addresses += 1;
            self.program.labels[label].address = self.body.label_addresses;
        }
        Ok(self.constant(self.program.labels[label].address.into(), Type::VOID_POINTER, location))
    }

    pub(crate) fn computed_goto(&mut self, target: Expr, location: Location) -> Result<()> {
        let target = self.cast(target, Type::LONG, location)?;
        self.emit(Statement::ComputedGoto(target));
        Ok(())
    }

    pub(crate) fn return_statement(&mut self, value: Option<Expr>, location: Location) -> Result<()> {
        let signature =
            self.body.function.and_then(|function| self.types().signature(self.program.globals[function].ty));
        let result = signature.map_or(Type::VOID, |signature| signature.result);
        let value = match (value, self.types().is_void(result)) {
            (Some(value), false) => Some(self.assignable(value, result, "the return")?),
            (Some(value), true) => {
                if !self.types().is_void(self.ty(value)) {
                    self.context.warning(location, "return-type", "a `void` function returns a value");
                }
                self.evaluate(value).map(|()| None)?
            }
            (None, is_void) => {
                if !is_void {
                    self.context.warning(location, "return-type", "the function must return a value");
                }
                None
            }
        };
        self.emit(Statement::Return(value, self.body.exits, location));
        Ok(())
    }

    pub(crate) fn evaluate(&mut self, expression: Expr) -> Result<()> {
        let value = self.value(expression)?;
        self.emit(Statement::Evaluate(value));
        Ok(())
    }

    pub(crate) fn open_switch(&mut self, value: Expr) -> Result<()> {
        let value = self.promoted(value)?;
        if !self.types().is_integer(self.ty(value)) {
            return Err(self.type_error(
                self.program.location(value),
                "`switch` needs an integer, not {}",
                self.ty(value),
            ));
        }
        let (position, exits) = (self.body.statements.len(), self.body.exits);
        self.body.switches.push(Switch { value, position, exits, cases: Vec::new(), default: None });
        self.emit(Statement::Evaluate(value));
        Ok(())
    }

    /// `case low ... high:`, or `default:` without bounds.
    pub(crate) fn case(&mut self, bounds: Option<(i128, i128)>, location: Location) -> Result<()> {
        let label = self.new_label();
        self.place(label);
        let Some(switch) = self.body.switches.last_mut() else {
            return Err(self.context.error(location, "the label is not inside a `switch`"));
        };
        let (format, exits) = (self.program.types.format(self.program.ty(switch.value)), switch.exits);
        match bounds.map(|(low, high)| (format.wrap(low), format.wrap(high))) {
            Some((low, high)) => {
                switch.cases.extend(format.compare(low, high).is_le().then_some(Case { low, high, label, location }))
            }
            None if switch.default.replace(label).is_some() => {
                return Err(self.context.error(location, "the `switch` has two `default` labels"));
            }
            None => {}
        }
        self.check_jump(exits, self.body.exits, location);
        Ok(())
    }

    pub(crate) fn close_switch(&mut self, end: Id<Label>) {
        let Some(Switch { value, position, mut cases, default, .. }) = self.body.switches.pop() else { return };
        let format = self.types().format(self.ty(value));
        cases.sort_by(|first, second| format.compare(first.low, second.low));
        for pair in cases.windows(2).filter(|pair| format.compare(pair[0].high, pair[1].low).is_ge()) {
            self.context.error(pair[1].location, format!("duplicate case value {}", pair[1].low));
        }
        let cases = self.program.cases.extend(cases);
        self.body.statements[position] = Statement::Switch { value, cases, default: default.unwrap_or(end) };
    }

    /// Starts a statement expression. Pass the result to `close_block_expression`.
    pub(crate) fn open_block_expression(&mut self) -> (usize, u32, Vec<Switch>) {
        (self.body.statements.len(), std::mem::take(&mut self.deepest), std::mem::take(&mut self.body.switches))
    }

    /// Makes the expression statement just emitted the value of a statement expression that began with `exits`.
    pub(crate) fn block_value(&mut self, exits: Exits) -> Option<Expr> {
        let Some(&Statement::Evaluate(value)) = self.body.statements.last() else { return None };
        let (ty, location) = (self.ty(value).unqualified(), self.program.location(value));
        if self.types().is_void(ty) {
            return None;
        }
        self.body.statements.pop();
        if self.body.exits == exits {
            return Some(value);
        }
        let (_, saved) = self.temporary(ty, location);
        let save = self.node(ExprKind::Assign(saved, value), ty, location);
        self.emit(Statement::Evaluate(save));
        Some(saved)
    }

    pub(crate) fn close_block_expression(
        &mut self,
        (start, deepest, switches): (usize, u32, Vec<Switch>),
        value: Option<Expr>,
        location: Location,
    ) -> Expr {
        let statements = self.program.statements.extend(self.body.statements.drain(start..));
        let block = self.node(
            ExprKind::Block(statements, value),
            value.map_or(Type::VOID, |value| self.ty(value).unqualified()),
            location,
        );
        (self.deepest, self.body.switches) = (self.deepest.max(deepest), switches);
        block
    }

    /// An `asm` statement without instructions only hides values and memory from the optimizer.
    pub(crate) fn assembly(&mut self, assembly: &Assembly, location: Location) -> Result<()> {
        let is_padding = |line: &[u8]| {
            line.is_empty() || [&b"#"[..], b".p2align", b".balign", b".align"].iter().any(|word| line.starts_with(word))
        };
        if !assembly.template.split(|byte| matches!(byte, b'\n' | b';')).all(|line| is_padding(line.trim_ascii())) {
            self.emit(Statement::Assembly(location));
            return Ok(());
        }
        let mut touches_memory = assembly.clobbers_memory || assembly.outputs.len() + assembly.inputs.len() == 0;
        for (index, operand) in assembly.inputs.iter().chain(&assembly.outputs).enumerate() {
            let (is_input, ty) = (index < assembly.inputs.len(), self.ty(operand.value));
            let is_in_memory = operand.constraint.ends_with(b"m") && !operand.constraint.contains(&b'r')
                || !self.types().is_scalar(ty);
            let tied = str::from_utf8(&operand.constraint)
                .ok()
                .and_then(|number| assembly.outputs.get(number.parse::<usize>().ok()?));
            let effect = if let Some(output) = tied {
                let value = self.cast(operand.value, self.ty(output.value), location)?;
                let value = self.opaque(value);
                self.assign(output.value, value, location)?
            } else if is_in_memory && self.is_lvalue(operand.value) {
                touches_memory = true;
                let address = self.node(ExprKind::Address(operand.value), Type::VOID_POINTER, location);
                self.opaque(address)
            } else if is_input {
                let value = self.value(operand.value)?;
                self.opaque(value)
            } else if operand.constraint.starts_with(b"+") {
                let (target, ty) = (operand.value, self.modifiable(operand.value, location)?);
                let old = self.node(ExprKind::Bound(target), ty, location);
                let update = self.opaque(old);
                self.node(ExprKind::Modify { target, update, yields_old: false }, ty, location)
            } else {
                continue;
            };
            self.emit(Statement::Evaluate(effect));
        }
        if touches_memory {
            let barrier = self.intrinsic(Intrinsic::Barrier, &[], Type::VOID, location);
            self.emit(Statement::Evaluate(barrier));
        }
        Ok(())
    }

    fn opaque(&mut self, value: Expr) -> Expr {
        let ty = self.ty(value);
        if self.types().is_scalar(ty) {
            self.intrinsic(Intrinsic::Opaque, &[value], ty, self.program.location(value))
        } else {
            value
        }
    }
}
