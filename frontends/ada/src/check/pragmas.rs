//! Pragmas and aspects (RM 2.8, 11.5, 13.1.1, B.1).

use super::Checker;
use super::scope::{Entity, Target};
use crate::model::*;
use crate::syntax::{Aspect, Association, Expr, ExprKind, Identifier, Mode, Operator};
use gem_shell::Span;
use std::rc::Rc;

/// Pragmas and aspects that cannot change what a sequential program does, given that assertions are off.
const WITHOUT_EFFECT: &str = "ada_83 ada_95 ada_05 ada_2005 ada_12 ada_2012 annotate assert assert_and_cut \
    assume atomic check contract_cases controlled convention debug depends dynamic_predicate elaborate \
    elaborate_all elaborate_body global \
    list loop_invariant loop_optimize loop_variant no_inline optimize pack page post postcondition pre precondition \
    preelaborable_initialization preelaborate priority pure restrictions spark_mode style_checks \
    type_invariant unmodified unreferenced volatile warnings";

const INTRINSICS: [(&str, Intrinsic); 9] = [
    ("shift_left", Intrinsic::ShiftLeft),
    ("shift_right", Intrinsic::ShiftRight),
    ("shift_right_arithmetic", Intrinsic::ShiftRightArithmetic),
    ("rotate_left", Intrinsic::RotateLeft),
    ("rotate_right", Intrinsic::RotateRight),
    ("square_root", Intrinsic::SquareRoot),
    ("unchecked_deallocation", Intrinsic::Deallocate),
    ("unchecked_conversion", Intrinsic::Reinterpret),
    ("propagate", Intrinsic::Propagate),
];

const CHECKS: [(&str, Check); 8] = [
    ("access_check", Check::Access),
    ("discriminant_check", Check::Discriminant),
    ("division_check", Check::Division),
    ("index_check", Check::Index),
    ("length_check", Check::Length),
    ("overflow_check", Check::Overflow),
    ("range_check", Check::Range),
    ("storage_check", Check::Storage),
];

/// The parts of an `Import` or `Export`, in either notation.
struct Interface<'e> {
    imported: bool,
    convention: Option<&'e Expr>,
    symbol: Option<&'e Expr>,
}

fn has_no_effect(word: &str) -> bool {
    WITHOUT_EFFECT.split(' ').any(|known| known == word)
}

impl Checker<'_, '_> {
    /// An identifier in lower case, or nothing.
    fn word(&self, expr: Option<&Expr>) -> Rc<str> {
        match expr.map(|expr| &expr.kind) {
            Some(ExprKind::Name(name)) => self.names.text(*name),
            _ => "".into(),
        }
    }

    pub(super) fn pragma(&mut self, name: Identifier, arguments: &[Association]) {
        let argument = |index: usize| arguments.get(index).map(|argument| &argument.value);
        match &*self.names.text(name.name) {
            word @ ("inline" | "inline_always" | "no_return" | "pure_function") => {
                for argument in arguments {
                    let routines = self
                        .pragma_subject(Some(&argument.value), name.span)
                        .map(|subject| self.routines_named(subject));
                    routines.into_iter().flatten().for_each(|routine| self.mark_routine(routine, word));
                }
            }
            word @ ("import" | "export" | "interface") => {
                if let Some(subject) = self.pragma_subject(argument(1), name.span) {
                    let symbol = arguments.get(2..).and_then(<[_]>::last).map(|last| &last.value);
                    self.interface(subject, &Interface { imported: word != "export", convention: argument(0), symbol });
                }
            }
            word @ ("suppress" | "unsuppress") => {
                let checks = self.named_checks(argument(0), name.span).0;
                let old = self.suppressed.0;
                // With a second argument the pragma is about one entity, and it is only ever a permission.
                if arguments.len() == 1 {
                    self.suppress(Checks(if word == "suppress" { old | checks } else { old & !checks }), name.span);
                }
            }
            "suppress_all" => self.suppress(Checks::ALL, name.span),
            "assertion_policy" => self.assertions = &*self.word(argument(0)) == "check",
            "assert" if self.assertions => self.assertion(argument(0), argument(1), name.span),
            word if has_no_effect(word) => {}
            _ => {
                self.session.warning(name.span, format!("the unknown pragma `{}` is ignored", self.spelling(name.span)))
            }
        }
    }

    pub(super) fn suppress(&mut self, checks: Checks, span: Span) {
        self.suppressed = checks;
        self.emit(ActionKind::Suppress(checks), span);
    }

    fn named_checks(&mut self, name: Option<&Expr>, span: Span) -> Checks {
        match &*self.word(name) {
            "all_checks" => Checks::ALL,
            word => {
                CHECKS.iter().find(|(name, _)| *name == word).map(|&(_, check)| Checks::only(check)).unwrap_or_else(
                    || {
                        if !word.ends_with("_check") {
                            self.error(span, "expected the name of a check, such as `Range_Check` or `All_Checks`");
                        }
                        Checks::default()
                    },
                )
            }
        }
    }

    fn assertion(&mut self, condition: Option<&Expr>, message: Option<&Expr>, span: Span) {
        let Some(condition) = condition else { return self.error(span, "this pragma needs a condition") };
        let (condition, string) = (self.condition(condition), self.standard_subtype("string"));
        let message = message.map(|message| self.resolve(message, string)).ok_or("");
        let name = self.names.intern("assertion_error");
        let Some(Entity::Exception(exception)) =
            self.runtime_scope.and_then(|scope| self.visible_in(scope, name).next())
        else {
            return;
        };
        let failure = Action { kind: ActionKind::Call(self.raise_call(exception, message, span)), span };
        let violated = self.operation(Operator::Not, vec![condition], TypeId::BOOLEAN, span);
        self.emit(ActionKind::If(vec![(violated, vec![failure])], Vec::new()), span);
    }

    fn pragma_subject(&mut self, argument: Option<&Expr>, span: Span) -> Option<Identifier> {
        let name = argument.and_then(|argument| match &argument.kind {
            ExprKind::Name(name) => Some(*name),
            ExprKind::Text(text) => {
                Some(self.names.intern(&format!("\"{}\"", String::from_utf8_lossy(text).to_lowercase())))
            }
            _ => None,
        });
        let span = argument.map_or(span, |argument| argument.span);
        if name.is_none_or(|name| self.lookup(name).is_empty()) {
            self.error(span, "this pragma needs the name of something that is declared before it");
            return None;
        }
        Some(Identifier { name: name?, span })
    }

    fn routines_named(&self, name: Identifier) -> Vec<RoutineId> {
        let routine = |entity| match entity {
            Entity::Callable(callable) if let Target::Routine(routine) = self[callable].target => Some(routine),
            _ => None,
        };
        self.declared_here(name.name).iter().filter_map(|entry| routine(entry.entity)).collect()
    }

    fn mark_routine(&mut self, routine: RoutineId, word: &str) {
        let routine = &mut self.program[routine];
        match word {
            "no_return" => routine.no_return = true,
            "pure_function" => routine.is_pure = true,
            _ => routine.inline = true,
        }
    }

    /// Applies aspects to the latest declaration of a name.
    pub(super) fn aspects(&mut self, subject: Identifier, aspects: &[Aspect]) {
        let (mut imported, mut convention, mut symbol) = (None, None, None);
        for Aspect { name, value } in aspects {
            match &*self.names.text(name.name) {
                _ if &*self.word(value.as_ref()) == "false" => {}
                word @ ("inline" | "inline_always" | "no_return" | "pure_function") => {
                    self.routines_named(subject).pop().into_iter().for_each(|routine| self.mark_routine(routine, word));
                }
                word @ ("import" | "export") => imported = Some(word == "import"),
                "convention" => convention = value.as_ref(),
                "external_name" | "link_name" => symbol = value.as_ref(),
                word if has_no_effect(word) && word != "dynamic_predicate" && !self.assertions => {}
                _ => self.error(
                    name.span,
                    crate::outside_subset(&format!("aspects such as `{}`", self.spelling(name.span))),
                ),
            }
        }
        if let Some(imported) = imported {
            self.interface(subject, &Interface { imported, convention, symbol });
        }
    }

    fn interface(&mut self, subject: Identifier, interface: &Interface) {
        let convention = self.word(interface.convention);
        let symbol = match interface.symbol.map(|symbol| (&symbol.kind, symbol.span)) {
            Some((ExprKind::Text(text), _)) if !text.is_empty() => String::from_utf8_lossy(text).into_owned(),
            Some((_, span)) => return self.error(span, "an external name must be a string literal"),
            None => self.names.text(subject.name).to_string(),
        };
        let fixed_parameters = convention.strip_prefix("c_variadic_").and_then(|count| count.parse().ok());
        let linkage = Linkage {
            symbol,
            imported: interface.imported,
            foreign: !matches!(&*convention, "" | "ada"),
            fixed_parameters,
        };
        if let Some(Entity::Object(object)) = self.declared_here(subject.name).first().map(|entry| entry.entity) {
            if self.program.static_size(self.program[object].subtype).is_none() {
                return self.error(subject.span, "an imported or exported object needs a static size");
            }
            return self.program[object].linkage = Some(linkage);
        }
        let mut routines = self.routines_named(subject);
        routines.retain(|&routine| {
            self.program[routine].linkage.is_none() && !(linkage.imported && self.is_defined(routine))
        });
        if routines.is_empty() {
            self.error(subject.span, "expected an object, or a subprogram without a body, declared just before");
        }
        for routine in routines {
            match &*convention {
                "intrinsic" => self.intrinsic(routine, subject),
                _ => self.link_routine(routine, linkage.clone(), subject.span),
            }
        }
    }

    fn link_routine(&mut self, routine: RoutineId, linkage: Linkage, span: Span) {
        let Routine { signature, parent, .. } = &self.program[routine];
        let mut subtypes = signature
            .parameters
            .iter()
            .map(|parameter| parameter.subtype)
            .filter(|_| !linkage.imported)
            .chain(signature.result);
        let is_nested = parent.is_some();
        let comes_in = |parameter: &&Parameter| !linkage.imported || parameter.mode != Mode::In;
        let incoming: Vec<SubtypeId> = signature
            .parameters
            .iter()
            .filter(comes_in)
            .map(|parameter| parameter.subtype)
            .chain(signature.result)
            .collect();
        let is_callback = |subtype: SubtypeId| matches!(self.program.kind(subtype), TypeKind::SubprogramAccess(_));
        let calls_back = signature.parameters.iter().any(|parameter| is_callback(parameter.subtype));
        if linkage.foreign && incoming.iter().any(|&subtype| is_callback(subtype)) {
            self.error(span, "an access to a subprogram can go to another language, but cannot come from one");
        } else if linkage.foreign
            && subtypes
                .any(|subtype| self.program.kind(subtype).is_composite() && self.program.static_size(subtype).is_none())
        {
            self.error(
                span,
                "another language cannot give the bounds of an unconstrained array; use a constrained subtype",
            );
        }
        if linkage.foreign && !self.in_predefined {
            let is_pointer = |&subtype: &SubtypeId| self.kind(self.program[subtype].of).is_access();
            self.program.forges_pointers |= calls_back || incoming.iter().any(is_pointer);
            self.program.calls_back |= calls_back;
        }
        self.program[routine].is_accessed |= is_nested && !linkage.imported;
        self.program[routine].linkage = Some(linkage);
    }

    fn intrinsic(&mut self, routine: RoutineId, name: Identifier) {
        let signature = self.program[routine].signature.clone();
        let intrinsic = INTRINSICS
            .iter()
            .find(|(known, _)| **known == *self.names.text(name.name))
            .map(|&(_, intrinsic)| intrinsic);
        let is_integer = |subtype| self.program.kind(subtype).is_integer();
        let is_shift = matches!((&*signature.parameters, signature.result), ([value, amount], Some(result))
            if is_integer(result) && is_integer(amount.subtype)
                && self.program[value.subtype].of == self.program[result].of);
        let is_public = INTRINSICS[..5].iter().any(|&(_, shift)| Some(shift) == intrinsic);
        if !(self.in_predefined || is_public && is_shift) {
            self.error(name.span, "the intrinsic subprograms are the shifts and rotations of an integer type");
        }
        if let (Some(Intrinsic::Reinterpret), Some(target)) = (intrinsic, signature.result) {
            let kind = self.program.kind(target);
            self.program.forges_pointers |= !kind.is_scalar()
                && !matches!(kind, TypeKind::Array(array) if self.program.kind(array.component).is_scalar());
        }
        self.program[routine].intrinsic = intrinsic.or(Some(Intrinsic::ShiftLeft));
    }
}
