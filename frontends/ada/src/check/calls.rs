//! Subprogram calls: matching arguments to parameters (RM 6.4).

use super::readings::{How, Reading};
use super::scope::{Entity, Target};
use super::{CallableId, Checker};
use crate::model::*;
use crate::syntax::{Association, Expr, ExprKind, Identifier, Mode, Operator};
use gem_shell::Span;

#[derive(Clone, Copy)]
pub(super) struct Argument<'e> {
    pub name: Option<Identifier>,
    pub value: &'e Expr,
}

/// Why arguments do not match a profile, whatever their types.
pub(super) enum Mismatch {
    TooMany(Span),
    UnknownName(Span),
    Twice(Span),
    Missing(usize),
}

impl Checker<'_, '_> {
    pub(super) fn arguments<'e>(&mut self, associations: &'e [Association]) -> Option<Vec<Argument<'e>>> {
        let mut arguments: Vec<Argument> = Vec::new();
        for Association { choices, value } in associations {
            let name = match **choices {
                [] if arguments.last().is_none_or(|last| last.name.is_none()) => None,
                [Expr { kind: ExprKind::Name(name), span }] => Some(Identifier { name, span }),
                _ => {
                    self.error(value.span, "expected `Parameter => Value`; after one named argument, all are named");
                    return None;
                }
            };
            arguments.push(Argument { name, value });
        }
        Some(arguments)
    }

    /// The arguments of a call in any notation.
    pub(super) fn arguments_of<'e>(&mut self, expr: &'e Expr) -> Vec<Argument<'e>> {
        match &expr.kind {
            ExprKind::Apply(_, associations) => self.arguments(associations).unwrap_or_default(),
            ExprKind::Operation(_, operands) => operands.iter().map(|value| Argument { name: None, value }).collect(),
            _ => Vec::new(),
        }
    }

    /// The argument for each parameter; `None` stands for its default.
    pub(super) fn associate<'e>(
        &self,
        signature: &Signature,
        arguments: &[Argument<'e>],
    ) -> Result<Vec<Option<&'e Expr>>, Mismatch> {
        let parameters = &signature.parameters;
        let mut values = vec![None; parameters.len()];
        for (position, &Argument { name, value }) in arguments.iter().enumerate() {
            let index = match name {
                Some(name) => parameters
                    .iter()
                    .position(|known| known.name == name.name)
                    .ok_or(Mismatch::UnknownName(name.span))?,
                None => position,
            };
            if values.get_mut(index).ok_or(Mismatch::TooMany(value.span))?.replace(value).is_some() {
                return Err(Mismatch::Twice(value.span));
            }
        }
        match values
            .iter()
            .zip(parameters)
            .position(|(value, parameter)| value.is_none() && parameter.default.is_none())
        {
            Some(index) => Err(Mismatch::Missing(index)),
            None => Ok(values),
        }
    }

    pub(super) fn takes(&mut self, signature: &Signature, arguments: &[Argument]) -> bool {
        self.associate(signature, arguments).is_ok_and(|values| {
            let mut pairs = values.into_iter().zip(&signature.parameters);
            pairs.all(|(value, parameter)| {
                value.is_none_or(|value| {
                    !self.is_range(value) && self.accepts(value, self.program[parameter.subtype].of)
                })
            })
        })
    }

    pub(super) fn result_of(&self, signature: &Signature) -> SubtypeId {
        signature.result.unwrap_or(self.base(TypeId::NOTHING))
    }

    pub(super) fn call_readings(&mut self, entities: &[Entity], arguments: &[Argument]) -> Vec<Reading> {
        let reading = |entity: &Entity| {
            let &Entity::Callable(callable) = entity else { return None };
            let signature = self[callable].signature.clone();
            self.takes(&signature, arguments)
                .then(|| Reading { of: self.program[self.result_of(&signature)].of, how: How::Call(callable) })
        };
        entities.iter().filter_map(reading).collect()
    }

    /// Says why no subprogram of a name takes the arguments.
    pub(super) fn explain_call(&mut self, name: &Expr, entities: &[Entity], arguments: &[Argument], span: Span) {
        let (errors, spelling) = (self.reported.len(), self.spelling(name.span));
        if let [Entity::Callable(callable)] = *entities {
            let signature = self[callable].signature.clone();
            match self.associate(&signature, arguments) {
                Ok(_) => drop(self.actuals(&signature, arguments)),
                Err(Mismatch::TooMany(span)) => {
                    self.error(span, format!("`{spelling}` takes only {} argument(s)", signature.parameters.len()))
                }
                Err(Mismatch::UnknownName(span)) => {
                    self.error(span, format!("`{spelling}` has no parameter `{}`", self.spelling(span)))
                }
                Err(Mismatch::Twice(span)) => self.error(span, "this parameter already has a value"),
                Err(Mismatch::Missing(index)) => {
                    self.error(
                        span,
                        format!(
                            "this call of `{spelling}` needs a value for `{}`",
                            signature.parameters[index].spelling
                        ),
                    );
                }
            }
        }
        if self.reported.len() == errors {
            let types: Vec<String> = arguments.iter().map(|argument| self.describe_expr(argument.value)).collect();
            let is_number = arguments.first().is_some_and(|first| {
                !self.is_range(first.value)
                    && self.common_types(&[first.value]).iter().any(|&of| self.kind(of).is_scalar())
            });
            let prints = is_number && spelling.to_ascii_lowercase().contains("put");
            let hint = if prints { "; print its 'Image, or use a package such as Ada.Integer_Text_IO" } else { "" };
            let taken = if types.is_empty() { "no arguments".into() } else { types.join(" and ") };
            self.error(span, format!("no visible `{spelling}` takes {taken}{hint}"));
        }
    }

    /// Checks the arguments of a call that matches its profile.
    pub(super) fn actuals(&mut self, signature: &Signature, arguments: &[Argument]) -> Vec<Term> {
        let values = self.associate(signature, arguments).unwrap_or_default();
        let actual = |(value, parameter): (Option<&Expr>, &Parameter)| {
            let Some(value) = value else { return parameter.default.clone() };
            let term = self.resolve(value, parameter.subtype);
            if parameter.mode != Mode::In {
                let mut variable = &term;
                while let TermKind::Convert(operand) = &variable.kind {
                    variable = operand;
                }
                self.require_variable(
                    variable,
                    &format!("it cannot be passed to the `out` parameter `{}`", parameter.spelling),
                );
            }
            Some(term)
        };
        values.into_iter().zip(&signature.parameters).filter_map(actual).collect()
    }

    pub(super) fn call(&mut self, expr: &Expr, callable: CallableId) -> Term {
        let (signature, arguments) = (self[callable].signature.clone(), self.arguments_of(expr));
        let actuals = self.actuals(&signature, &arguments);
        self.call_target(self[callable].target, &signature, actuals, expr.span)
    }

    pub(super) fn call_target(
        &mut self,
        target: Target,
        signature: &Signature,
        arguments: Vec<Term>,
        span: Span,
    ) -> Term {
        let subtype = self.result_of(signature);
        let of = self.program[subtype].of;
        match target {
            Target::Literal(position) => self.integer(position.into(), of, span),
            Target::Predefined(operator) => self.operation(operator, arguments, of, span),
            Target::Negation(routine) => {
                let equal = self.call_target(Target::Routine(routine), signature, arguments, span);
                self.operation(Operator::Not, vec![equal], of, span)
            }
            Target::Routine(routine) => {
                Term { kind: TermKind::Call(Callee::Routine(routine), arguments.into()), subtype, span }
            }
        }
    }

    /// A call of a subprogram of `System.Runtime`, with scalar arguments converted to its types.
    pub(super) fn runtime_call(&mut self, name: &str, arguments: Vec<Term>, span: Span) -> Term {
        let Some(&routine) = self.program.runtime.get(name) else {
            return self.wrong(span, format!("the run-time library has no `{name}` here"));
        };
        let signature = self.program[routine].signature.clone();
        let actual = |(argument, parameter): (Term, &Parameter)| match self.program.kind(parameter.subtype).is_scalar()
        {
            true => self.convert(argument, parameter.subtype),
            false => argument,
        };
        let actuals = arguments.into_iter().zip(&signature.parameters).map(actual).collect();
        self.call_target(Target::Routine(routine), &signature, actuals, span)
    }
}
