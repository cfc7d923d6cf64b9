//! The checker: applies Ada's rules of visibility and typing to the syntax tree and builds the [`Program`].
//!
//! What is wrong is reported once and gets [`TypeId::ERROR`], which fits everywhere, so checking goes on.

mod aggregates;
mod attributes;
mod calls;
mod declarations;
mod expressions;
mod fold;
mod operators;
mod packages;
mod pragmas;
mod ranges;
mod readings;
mod records;
mod scalar_attributes;
mod scope;
mod standard;
mod statements;
mod subprograms;
mod subtypes;
mod types;

use crate::model::*;
use crate::syntax::{Name, Names, Unit};
use crate::units::Units;
use gem_shell::{Diagnostic, Session, Span};
use packages::Generic;
use readings::Memo;
use rustc_hash::{FxHashMap, FxHashSet};
use scope::{Callable, Scope};
use std::rc::Rc;
use types::View;

pub(crate) fn check<'a>(units: &'a Units, names: &'a mut Names, session: &'a mut Session) -> Program {
    let mut checker = Checker {
        session,
        names,
        program: Program::default(),
        scopes: Vec::new(),
        callables: Vec::new(),
        views: Vec::new(),
        generics: Vec::new(),
        open: Vec::new(),
        withed: FxHashSet::default(),
        declared_units: FxHashMap::default(),
        subunits: &[],
        in_predefined: true,
        runtime_scope: None,
        actions: Vec::new(),
        body: Body::default(),
        suppressed: Checks::default(),
        assertions: false,
        label_count: 0,
        unevaluated: 0,
        memo: Memo::default(),
        reported: FxHashSet::default(),
    };
    checker.declare_standard();
    checker.library(units);
    checker.program
}

struct Checker<'a, 's> {
    session: &'a mut Session<'s>,
    names: &'a mut Names,
    program: Program,
    scopes: Vec<Scope>,
    callables: Vec<Callable>,
    /// By type.
    views: Vec<View>,
    generics: Vec<Generic<'a>>,
    /// The scopes around the current place, outermost first.
    open: Vec<ScopeId>,
    /// The library units that the current one may name.
    withed: FxHashSet<(ScopeId, Name)>,
    declared_units: FxHashMap<Vec<Name>, &'a Unit>,
    /// The bodies for the stubs of the current unit.
    subunits: &'a [Unit],
    in_predefined: bool,
    runtime_scope: Option<ScopeId>,
    /// Where declarations and statements put their code.
    actions: Vec<Action>,
    body: Body,
    suppressed: Checks,
    /// Whether `pragma Assertion_Policy` has turned `pragma Assert` on.
    assertions: bool,
    label_count: u32,
    /// Above zero in a part of an expression that a static condition rules out.
    unevaluated: u32,
    memo: Memo,
    reported: FxHashSet<Span>,
}

handles!(Checker<'_, '_> {
    ScopeId => scopes: Scope,
    CallableId => callables: Callable,
});

/// What statements need to know of the body around them.
#[derive(Default)]
struct Body {
    /// `None` at library level.
    routine: Option<RoutineId>,
    allows_return: bool,
    has_return: bool,
    /// The object of the enclosing extended return statement.
    returned: Option<ObjectId>,
    /// The name of each enclosing loop, and the label after it.
    loops: Vec<(Option<Name>, LabelId)>,
    /// The labels that a `goto` can reach from here.
    labels: FxHashMap<Name, LabelId>,
    label_names: FxHashSet<(ScopeId, Name)>,
    /// Inside a handler: the copy of its occurrence, once one is needed.
    occurrence: Option<Option<ObjectId>>,
}

impl Checker<'_, '_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.reported.insert(diagnostic.span) {
            self.session.report(diagnostic);
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// Reports an error and gives a term to go on with.
    fn wrong(&mut self, span: Span, message: impl Into<String>) -> Term {
        self.error(span, message);
        self.erroneous(span)
    }

    fn erroneous(&self, span: Span) -> Term {
        self.term(TermKind::Null, TypeId::ERROR, span)
    }

    /// The source text, cut short if it is long.
    fn spelling(&self, span: Span) -> Rc<str> {
        const LONGEST: usize = 200;
        let text = self.session.sources().text(span);
        String::from_utf8_lossy(&text[..text.len().min(LONGEST)]).into()
    }

    fn base(&self, of: TypeId) -> SubtypeId {
        self.program[of].base
    }

    fn type_of(&self, term: &Term) -> TypeId {
        self.program[term.subtype].of
    }

    fn term(&self, kind: TermKind, of: TypeId, span: Span) -> Term {
        Term { kind, subtype: self.base(of), span }
    }

    fn integer(&self, value: i128, of: TypeId, span: Span) -> Term {
        self.term(TermKind::Integer(value.into()), of, span)
    }

    fn emit(&mut self, kind: ActionKind, span: Span) {
        self.actions.push(Action { kind, span });
    }

    /// Runs `work` and returns the code that it emits.
    fn collect(&mut self, work: impl FnOnce(&mut Self)) -> Vec<Action> {
        let outer = std::mem::take(&mut self.actions);
        work(self);
        std::mem::replace(&mut self.actions, outer)
    }
}
