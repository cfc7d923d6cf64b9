//! What names mean: declaring them and looking them up.

use gem_shell::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Parser;
use super::required::Required;
use crate::tree::{Callee, Expression, LabelId, Passing, Variable, VariableId};
use crate::types::TypeId;

/// Names that other dialects declare, and what to write instead.
const OTHER_DIALECTS: &[(&[&str], &str)] = &[
    (&["string", "ansistring", "shortstring"], "use `packed array [1..n] of char`"),
    (&["longint", "int64", "smallint", "word", "byte", "cardinal"], "use `integer` or a subrange"),
    (&["double", "single", "extended"], "use `real`"),
    (&["inc", "dec"], "use an assignment such as `i := i + 1`"),
    (&["break", "continue", "exit", "halt"], "use a condition or `goto`"),
    (&["result"], "assign to the name of the function"),
    (&["assign", "close"], "list the file in the program heading, and give its name on the command line"),
];

#[derive(Clone)]
pub enum Meaning {
    /// Reported as not declared.
    Unknown,
    Constant(Expression),
    Type(TypeId),
    Variable(VariableId),
    /// A field of the record that a `with` statement selects.
    Field {
        selection: usize,
        field: usize,
    },
    Routine(Callee),
    Required(Required),
}

impl Meaning {
    pub fn description(&self) -> &'static str {
        match self {
            Meaning::Unknown => "unknown",
            Meaning::Constant(_) => "a constant",
            Meaning::Type(_) => "a type",
            Meaning::Variable(_) | Meaning::Field { .. } => "a variable",
            Meaning::Routine(_) | Meaning::Required(_) => "a procedure or function",
        }
    }
}

#[derive(Default)]
pub struct Scope<'a> {
    pub names: FxHashMap<&'a str, (Meaning, Span)>,
    pub labels: FxHashMap<i32, LabelId>,
    /// Under the standard's rules: names of outer scopes that were used in this one, which must not declare them.
    borrowed: FxHashMap<&'a str, Span>,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn in_scope<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = rule(self);
        self.scopes.pop();
        result
    }

    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    pub(super) fn declare(&mut self, span: Span, meaning: Meaning) {
        let name = self.name(span);
        let (earlier, problem, note) = match self.scope().names.insert(name, (meaning, span)) {
            Some((Meaning::Unknown, _)) => return,
            Some((_, earlier)) => (earlier, "is already declared in this block", "the first declaration is here"),
            None => match self.scope().borrowed.get(name) {
                Some(&used) => (used, "is declared after this block has used its outer meaning", "it is used here"),
                None => return,
            },
        };
        self.report(Diagnostic::error(span, format!("`{}` {problem}", self.spelling(span))).with_note(earlier, note));
    }

    /// Adds a variable of the current routine to the program, without declaring its name.
    pub(super) fn new_variable(&mut self, span: Span, ty: TypeId, passing: Passing) -> VariableId {
        let (name, owner) = (self.spelling(span), self.routine);
        self.program.variables.push(Variable {
            name,
            span,
            ty,
            owner,
            passing,
            is_shared: false,
            outside_threat: None,
        });
        self.program.variables.len() - 1
    }

    /// The meaning of a name, if it has one.
    pub(super) fn find(&mut self, span: Span) -> Option<Meaning> {
        let name = self.name(span);
        for (selection, selected) in self.selections.iter().enumerate().rev() {
            if let Some(&field) =
                self.program.types.record(selected.ty).and_then(|record| record.field_numbers.get(name))
            {
                return Some(Meaning::Field { selection, field });
            }
        }
        let level = self.scopes.iter().rposition(|scope| scope.names.contains_key(name))?;
        if self.is_strict {
            for inner in &mut self.scopes[level + 1..] {
                inner.borrowed.entry(name).or_insert(span);
            }
        }
        Some(self.scopes[level].names[name].0.clone())
    }

    /// The meaning of a name. One that has none is reported, once in a block.
    pub(super) fn resolve(&mut self, span: Span) -> Meaning {
        if let Some(meaning) = self.find(span) {
            return meaning;
        }
        let name = self.name(span);
        // It may be a field of a record that was itself in error.
        if !self.selections.iter().any(|selection| selection.ty == TypeId::ERROR) {
            self.error(span, format!("`{}` is not declared{}", self.spelling(span), self.advice(name)));
            self.scope().names.insert(name, (Meaning::Unknown, span));
        }
        Meaning::Unknown
    }

    /// Reports a name that stands where another kind of name is needed.
    pub(super) fn wrong_meaning(&mut self, span: Span, meaning: &Meaning, needed: &str) {
        if !matches!(meaning, Meaning::Unknown) {
            self.error(
                span,
                format!("`{}` is {}, but {needed} is needed here", self.spelling(span), meaning.description()),
            );
        }
    }

    fn advice(&self, name: &str) -> String {
        if let Some((_, advice)) = OTHER_DIALECTS.iter().find(|(names, _)| names.contains(&name)) {
            return format!("; standard Pascal does not have it, so {advice}");
        }
        let declared = self.scopes.iter().flat_map(|scope| &scope.names);
        let known = declared.filter(|(_, (meaning, _))| !matches!(meaning, Meaning::Unknown)).map(|(known, _)| *known);
        let similar = known.filter(|known| name.len() > 2 && differ_by_a_slip(name.as_bytes(), known.as_bytes())).min();
        similar.map_or(String::new(), |similar| format!("; did you mean `{similar}`?"))
    }
}

/// Whether one letter is missing, added or changed, or two are swapped.
fn differ_by_a_slip(first: &[u8], second: &[u8]) -> bool {
    let common = first.iter().zip(second).take_while(|(one, other)| one == other).count();
    match (&first[common..], &second[common..]) {
        ([a, b, rest @ ..], [c, d, other_rest @ ..]) if (a, b) == (d, c) && rest == other_rest => true,
        (one, other) => one.get(1..) == Some(other) || other.get(1..) == Some(one) || one.get(1..) == other.get(1..),
    }
}
