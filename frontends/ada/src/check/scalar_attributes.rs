//! Attributes of subtypes (RM 3.5, 3.5.5, A.5.3). Those that need real work become calls of `System.Runtime`.

use super::Checker;
use super::fold::compare;
use crate::model::*;
use crate::number::{Integer, Rational};
use crate::syntax::{Expr, Identifier, Operator};
use gem_shell::Span;
use std::rc::Rc;

/// The attributes that are functions, and how many arguments each takes.
fn arity(attribute: &str) -> Option<usize> {
    match attribute {
        "pos" | "val" | "succ" | "pred" | "image" | "value" | "mod" | "enum_rep" | "enum_val" | "machine" => Some(1),
        "floor" | "ceiling" | "rounding" | "unbiased_rounding" | "machine_rounding" | "truncation" => Some(1),
        "min" | "max" | "remainder" | "copy_sign" => Some(2),
        _ => None,
    }
}

impl Checker<'_, '_> {
    pub(super) fn subtype_attribute(
        &mut self,
        subtype: SubtypeId,
        name: Identifier,
        arguments: &[Expr],
        span: Span,
    ) -> Term {
        let (word, of) = (self.names.text(name.name), self.program[subtype].of);
        let count = arity(&word).unwrap_or(0);
        if matches!(self.kind(of), TypeKind::Error) {
            return self.erroneous(span);
        }
        if arguments.len() != count && (count > 0 || self.constant_attribute(subtype, &word, span).is_some()) {
            return self.wrong(span, format!("'{} takes {count} argument(s)", self.spelling(name.span)));
        }
        if count == 0 {
            let value = self.constant_attribute(subtype, &word, span);
            return value.unwrap_or_else(|| self.unknown_attribute(name, &self.describe(of)));
        }
        let argument = |argument: &Expr| match &*word {
            "val" | "enum_val" | "mod" => self.resolve_alone_exactly(argument, "an integer", TypeKind::is_integer),
            "value" => {
                let string = self.standard_subtype("string");
                self.resolve(argument, string)
            }
            _ => self.resolve(argument, self.base(of)),
        };
        let arguments = arguments.iter().map(argument).collect();
        self.apply_attribute(subtype, name, arguments, span)
    }

    pub(super) fn apply_attribute(
        &mut self,
        subtype: SubtypeId,
        name: Identifier,
        arguments: Vec<Term>,
        span: Span,
    ) -> Term {
        let (word, of) = (self.names.text(name.name), self.program[subtype].of);
        let (kind, base) = (self.kind(of), self.base(of));
        if arguments.iter().any(|argument| self.type_of(argument) == TypeId::ERROR) {
            return self.erroneous(span);
        }
        let term = match (&*word, &*arguments) {
            ("pos" | "enum_rep", [value]) if kind.is_discrete() => {
                self.convert(value.clone(), self.base(TypeId::UNIVERSAL_INTEGER))
            }
            ("val" | "enum_val", [value]) if kind.is_discrete() => self.convert(value.clone(), base),
            ("succ" | "pred", [value]) if kind.is_discrete() => self.neighbour(value.clone(), &*word == "succ", span),
            ("image" | "img", [value]) if kind.is_scalar() => self.image(value.clone(), &kind, span),
            ("value", [text]) if kind.is_scalar() => self.value(text.clone(), base, span),
            ("min" | "max", [left, right]) if kind.is_scalar() => {
                let (largest, operands) = (&*word == "max", [left.clone(), right.clone()]);
                match compare(&left.kind, &right.kind) {
                    Some(order) => operands[usize::from(order.is_lt() == largest)].clone(),
                    None => self.term(TermKind::Extreme { largest, operands: Rc::new(operands) }, of, span),
                }
            }
            ("mod", [value]) if let TypeKind::Modular { modulus } = kind => match &value.kind {
                TermKind::Integer(value) => self.term(TermKind::Integer(value.modulo(&modulus.into())), of, span),
                _ => self.term(TermKind::Wrap(Rc::new(value.clone())), of, span),
            },
            (word, _) if kind.is_float() && arity(word) == Some(arguments.len()) => {
                let suffix = if kind.is_single() && matches!(word, "succ" | "pred") { "_single" } else { "" };
                let routine = format!("float_{word}{suffix}");
                if !self.program.runtime.contains_key(&*routine) {
                    return self.unknown_attribute(name, &self.describe(of));
                }
                let call = self.runtime_call(&routine, arguments, span);
                self.convert(call, base)
            }
            _ => self.unknown_attribute(name, &self.describe(of)),
        };
        Term { span, ..term }
    }

    fn neighbour(&mut self, value: Term, up: bool, span: Span) -> Term {
        let of = self.type_of(&value);
        let counted = if self.kind(of).is_integer() { of } else { TypeId::INTEGER };
        let operands = vec![self.convert(value, self.base(counted)), self.integer(1, counted, span)];
        let sum = self.operation(if up { Operator::Plus } else { Operator::Minus }, operands, counted, span);
        self.convert(sum, self.base(of))
    }

    /// The images of an enumeration type and their width, as arguments.
    fn image_table(&mut self, enumeration: &Enumeration, span: Span) -> [Term; 2] {
        let table =
            Term { kind: TermKind::Text(enumeration.images.clone()), subtype: self.standard_subtype("string"), span };
        [table, self.integer(enumeration.width as i128, TypeId::INTEGER, span)]
    }

    fn image(&mut self, value: Term, kind: &TypeKind, span: Span) -> Term {
        let (routine, more) = match kind {
            TypeKind::Enumeration(enumeration) => ("enumeration_image", self.image_table(enumeration, span).into()),
            TypeKind::Float { digits } => (
                "float_image",
                vec![
                    self.integer((*digits).into(), TypeId::INTEGER, span),
                    self.integer(kind.is_single().into(), TypeId::BOOLEAN, span),
                ],
            ),
            TypeKind::Modular { .. } => ("unsigned_image", Vec::new()),
            _ => ("integer_image", Vec::new()),
        };
        self.runtime_call(routine, [vec![value], more].concat(), span)
    }

    fn value(&mut self, text: Term, base: SubtypeId, span: Span) -> Term {
        let (routine, more) = match self.program.kind(base).clone() {
            TypeKind::Enumeration(enumeration) => ("enumeration_value", self.image_table(&enumeration, span).into()),
            TypeKind::Float { .. } => ("float_value", Vec::new()),
            TypeKind::Modular { .. } => ("unsigned_value", Vec::new()),
            _ => ("integer_value", Vec::new()),
        };
        let arguments = [vec![text], more, self.source_place(span).into()].concat();
        let call = self.runtime_call(routine, arguments, span);
        self.convert(call, base)
    }

    /// An attribute that takes no arguments.
    fn constant_attribute(&mut self, subtype: SubtypeId, attribute: &str, span: Span) -> Option<Term> {
        let kind = self.kind(self.program[subtype].of);
        let bits = |program: &Program, subtype| program.static_size(subtype).map(|size| i128::from(size) * 8);
        let value = match (attribute, &kind) {
            ("size" | "value_size", _) if kind.is_discrete() => {
                bits_for(self.program.static_interval(subtype).unwrap_or(kind.interval()))
            }
            (_, _) if !self.view(self.program[subtype].of).is_complete => return None,
            ("size" | "value_size" | "object_size", _) if let Some(bits) = bits(&self.program, subtype) => bits,
            ("size" | "value_size" | "object_size", _) if !self.program.is_open_array(subtype) => {
                return Some(self.term(TermKind::Room(subtype), TypeId::UNIVERSAL_INTEGER, span));
            }
            // As with GNAT, a collection reserves nothing.
            ("storage_size", TypeKind::Access(_)) => 0,
            ("machine_rounds" | "machine_overflows" | "denorm" | "signed_zeros", TypeKind::Float { .. }) => {
                return Some(self.integer((attribute != "machine_overflows").into(), TypeId::BOOLEAN, span));
            }
            ("component_size", TypeKind::Array(array)) => bits(&self.program, array.component)?,
            ("alignment", _) => self.program.alignment(subtype).into(),
            ("modulus", TypeKind::Modular { modulus }) => *modulus,
            ("width", _) if kind.is_scalar() => return Some(self.width(subtype, &kind, span)),
            (_, TypeKind::Float { digits }) => return self.float_constant(attribute, *digits, kind.is_single(), span),
            _ => return None,
        };
        Some(self.integer(value, TypeId::UNIVERSAL_INTEGER, span))
    }

    fn float_constant(&self, attribute: &str, digits: u32, single: bool, span: Span) -> Option<Term> {
        let (mantissa, highest) = if single { (24, 128) } else { (53, 1024) };
        let largest = if single { f32::MAX.into() } else { f64::MAX };
        let real = |value| Some(self.term(TermKind::Real(Rc::new(value)), TypeId::UNIVERSAL_REAL, span));
        let two_to = |exponent: i128| real(Rational::from(Integer::from(2)).power(exponent)?);
        // The mantissa of Ada 83's model, on which 'Epsilon and 'Small rest.
        let model = i128::from(digits) * 3322 / 1000 + 2;
        let value = match attribute {
            "digits" => digits.into(),
            "machine_radix" => 2,
            "machine_mantissa" | "model_mantissa" => mantissa,
            "machine_emax" => highest,
            "machine_emin" | "model_emin" => 3 - highest,
            "model_epsilon" => return two_to(1 - mantissa),
            "model_small" => return two_to(2 - highest),
            "epsilon" => return two_to(1 - model),
            "small" => return two_to(-4 * model - 1),
            "safe_first" => return real(Rational::from_float(-largest)),
            "safe_last" => return real(Rational::from_float(largest)),
            _ => return None,
        };
        Some(self.integer(value, TypeId::UNIVERSAL_INTEGER, span))
    }

    /// The length of the longest image.
    fn width(&mut self, subtype: SubtypeId, kind: &TypeKind, span: Span) -> Term {
        let of = self.program[subtype].of;
        let width = match (kind, self.program.static_interval(subtype)) {
            (TypeKind::Float { digits }, _) => *digits as usize + if kind.is_single() { 6 } else { 7 },
            (_, Some((low, high))) if low > high => 0,
            (TypeKind::Enumeration(values), Some((low, high))) => {
                values.images().take(high as usize + 1).skip(low as usize).map(<[u8]>::len).max().unwrap_or(0)
            }
            (_, Some((low, high))) => low.abs().max(high.abs()).to_string().len() + 1,
            (_, None) => {
                let mut arguments: Vec<Term> =
                    self.program.bounds(subtype).map(|bound| self.bound_term(bound, of, span)).into();
                let mut routine = "integer_width";
                if let TypeKind::Enumeration(values) = kind {
                    arguments.extend(self.image_table(values, span));
                    routine = "enumeration_width";
                }
                let call = self.runtime_call(routine, arguments, span);
                return self.convert(call, self.base(TypeId::UNIVERSAL_INTEGER));
            }
        };
        self.integer(width as i128, TypeId::UNIVERSAL_INTEGER, span)
    }
}

/// The fewest bits that hold an interval.
fn bits_for((low, high): Interval) -> i128 {
    let magnitude = |value: i128| i128::from(128 - value.max(0).leading_zeros());
    if low < 0 { magnitude(high).max(magnitude(-low - 1)) + 1 } else { magnitude(high) }
}
