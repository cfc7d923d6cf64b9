//! Operators and membership tests (RM 4.5). Predefined operators are not declared: rules say which types have them.

use super::Checker;
use super::readings::{How, Reading};
use crate::model::*;
use crate::syntax::{Expr, ExprKind, Identifier, Operator};
use gem_shell::Span;
use std::rc::Rc;

impl Checker<'_, '_> {
    /// The operator of a name such as `"+"` or `Vectors."+"`.
    pub(super) fn operator_name(&self, expr: &Expr) -> Option<Operator> {
        match expr.kind {
            ExprKind::Name(name) | ExprKind::Select(_, Identifier { name, .. }) => {
                Operator::from_symbol(&self.names.text(name))
            }
            _ => None,
        }
    }

    /// The operator and its operands from left to right, in either notation.
    fn operands<'e>(&mut self, expr: &'e Expr) -> (Operator, Vec<&'e Expr>) {
        let mut arguments = self.arguments_of(expr);
        arguments.sort_by_key(|argument| argument.name.is_some_and(|name| &*self.names.text(name.name) != "left"));
        let operator = match &expr.kind {
            ExprKind::Operation(operator, _) => Some(*operator),
            ExprKind::Apply(name, _) => self.operator_name(name),
            _ => None,
        };
        (operator.unwrap_or(Operator::Plus), arguments.into_iter().map(|argument| argument.value).collect())
    }

    pub(super) fn has_operator(&self, operator: Operator, of: TypeId) -> bool {
        let kind = self.kind(of);
        let component = match &kind {
            TypeKind::Array(array) if array.indices.len() == 1 => Some(self.program[array.component].of),
            _ => None,
        };
        match operator {
            Operator::Equal | Operator::NotEqual => of != TypeId::NOTHING && !self.is_limited(of),
            _ if operator.is_relation() => kind.is_scalar() || component.is_some_and(|of| self.kind(of).is_discrete()),
            Operator::And | Operator::Or | Operator::Xor | Operator::Not => {
                matches!(kind, TypeKind::Modular { .. }) || self.is_boolean(component.unwrap_or(of))
            }
            Operator::Concatenate => component.is_some() && !self.is_limited(of),
            Operator::Mod | Operator::Rem => kind.is_integer(),
            _ => kind.is_numeric(),
        }
    }

    /// The type that an operand of a predefined operator of type `of` has.
    fn operand_type(&mut self, operator: Operator, position: usize, operand: &Expr, of: TypeId) -> Option<TypeId> {
        if operator == Operator::Power && position == 1 {
            return self.accepts(operand, TypeId::INTEGER).then_some(TypeId::INTEGER);
        }
        let other = match (operator, self.kind(of)) {
            _ if self.accepts(operand, of) => return Some(of),
            (Operator::Concatenate, TypeKind::Array(array)) => self.program[array.component].of,
            _ => return None,
        };
        self.accepts(operand, other).then_some(other)
    }

    fn takes_operands(&mut self, operator: Operator, operands: &[&Expr], of: TypeId) -> bool {
        operator.takes(operands.len())
            && self.has_operator(operator, of)
            && operands
                .iter()
                .enumerate()
                .all(|(position, operand)| self.operand_type(operator, position, operand, of).is_some())
    }

    /// Whether it is a universal real number times, or over, a universal integer.
    fn is_mixed(&mut self, operator: Operator, operands: &[&Expr]) -> bool {
        let [left, right] = *operands else { return false };
        let mut are = |first, second| {
            self.accepts(first, TypeId::UNIVERSAL_REAL) && self.accepts(second, TypeId::UNIVERSAL_INTEGER)
        };
        match operator {
            Operator::Multiply => are(left, right) || are(right, left),
            Operator::Divide => are(left, right),
            _ => false,
        }
    }

    pub(super) fn operation_fits(&mut self, expr: &Expr, of: TypeId) -> bool {
        let (operator, operands) = self.operands(expr);
        self.takes_operands(operator, &operands, of)
    }

    pub(super) fn operator_readings(&mut self, expr: &Expr) -> Vec<Reading> {
        let ((operator, operands), arguments) = (self.operands(expr), self.arguments_of(expr));
        if operands
            .iter()
            .filter(|operand| self.common_types(&[operand]) == [TypeId::ERROR] || self.is_erroneous(operand))
            .count()
            > 0
        {
            return Vec::new();
        }
        let declared = match &expr.kind {
            ExprKind::Apply(name, _) => self.denote(name).unwrap_or_default(),
            _ => {
                let name = self.names.intern(operator.symbol());
                self.lookup(name)
            }
        };
        let mut readings = self.call_readings(&declared, &arguments);
        let candidates = self.candidate_types(operator, &operands);
        for &of in &candidates {
            let result = if operator.is_relation() { TypeId::BOOLEAN } else { of };
            if self.takes_operands(operator, &operands, of)
                && !self.is_overridden(&readings, operator, &operands, of, result)
            {
                readings.push(Reading { of: result, how: How::Predefined(of) });
            }
        }
        if self.is_mixed(operator, &operands) {
            readings.push(Reading { of: TypeId::UNIVERSAL_REAL, how: How::Predefined(TypeId::UNIVERSAL_REAL) });
        }
        let is_logical = matches!(operator, Operator::And | Operator::Or | Operator::Xor | Operator::Not);
        let is_vague = |reading: &Reading| reading.known().is_none_or(|of| is_logical && of.is_universal());
        let vague = operands.iter().filter(|operand| self.readings(operand).iter().any(is_vague)).count();
        let is_open = vague == operands.len() || (vague > 0 && candidates.iter().all(|of| of.is_universal()));
        let is_open = if operator == Operator::Concatenate { !self.joins_text_and_number(&operands) } else { is_open };
        if is_open && !operator.is_relation() {
            readings.push(Reading::OPEN);
        } else if readings.is_empty() {
            self.explain_operator(operator, &operands, expr.span);
        }
        readings
    }

    /// The operands of `&` may be components of an array type that only the context knows, but not these two.
    fn joins_text_and_number(&mut self, operands: &[&Expr]) -> bool {
        let string = self.standard_subtype("string");
        let has_text = operands.iter().any(|operand| {
            matches!(operand.kind, ExprKind::Text(_)) || self.common_types(&[operand]) == [self.program[string].of]
        });
        let is_number = |checker: &Self, of: TypeId| checker.kind(of).is_numeric() || checker.is_boolean(of);
        has_text
            && operands.iter().any(|operand| self.readings(operand).iter().all(|reading| is_number(self, reading.of)))
    }

    /// The types whose predefined operator the operands suggest.
    fn candidate_types(&mut self, operator: Operator, operands: &[&Expr]) -> Vec<TypeId> {
        let mut types: Vec<TypeId> = Vec::new();
        for operand in &operands[..if operator == Operator::Power { 1 } else { operands.len() }] {
            for of in self.common_types(&[operand]) {
                let is_covered =
                    |&known: &TypeId| known == of || (self.converts(of, known) && self.kind(of).is_access());
                if !types.iter().any(is_covered) {
                    types.retain(|&known| !(self.view(of).is_anonymous && self.converts(known, of)));
                    types.push(of);
                }
            }
        }
        if types.is_empty() && operator.is_relation() {
            let string = self.standard_subtype("string");
            types.push(self.program[string].of);
        }
        types
    }

    /// Whether a declared operator with the same profile hides the predefined one.
    fn is_overridden(
        &mut self,
        readings: &[Reading],
        operator: Operator,
        operands: &[&Expr],
        of: TypeId,
        result: TypeId,
    ) -> bool {
        readings.iter().filter(|reading| reading.of == result).any(|reading| {
            let How::Call(callable) = reading.how else { return false };
            let signature = self[callable].signature.clone();
            signature.parameters.iter().zip(operands).enumerate().all(|(position, (parameter, operand))| {
                self.operand_type(operator, position, operand, of) == Some(self.program[parameter.subtype].of)
            })
        })
    }

    fn explain_operator(&mut self, operator: Operator, operands: &[&Expr], span: Span) {
        let types: Vec<String> = operands.iter().map(|operand| self.describe_expr(operand)).collect();
        let all_numbers =
            operands.iter().all(|operand| self.common_types(&[operand]).iter().any(|&of| self.kind(of).is_numeric()));
        let hint = match operator {
            Operator::Concatenate => "; 'Image makes a string of a value",
            Operator::Power => "; the exponent must be an Integer",
            _ if all_numbers && types.first() != types.last() => "; convert one side so that both have the same type",
            _ => "",
        };
        self.error(span, format!("no visible operator {} takes {}{hint}", operator.symbol(), types.join(" and ")));
    }

    /// Builds a predefined operator of type `of`.
    pub(super) fn predefined(&mut self, expr: &Expr, of: TypeId) -> Term {
        let (operator, operands) = self.operands(expr);
        if matches!(expr.kind, ExprKind::Operation(..)) && !self.sees_operators(of) {
            let name = self.program[of].name.clone();
            self.error(
                expr.span,
                format!("the operators of type `{name}` are not visible here; add a `use type` clause for it"),
            );
        }
        let operand = |(position, operand): (usize, &Expr)| match self.operand_type(operator, position, operand, of) {
            Some(expected) => {
                let subtype = match self.kind(of) {
                    TypeKind::Array(array) if expected != of => array.component,
                    _ => self.base(expected),
                };
                self.resolve_exactly(operand, subtype)
            }
            None => {
                let integer = self.resolve_exactly(operand, self.base(TypeId::UNIVERSAL_INTEGER));
                self.convert(integer, self.base(of))
            }
        };
        let operands = operands.into_iter().enumerate().map(operand).collect();
        self.operation(operator, operands, if operator.is_relation() { TypeId::BOOLEAN } else { of }, expr.span)
    }

    fn sees_operators(&self, of: TypeId) -> bool {
        let home = self.view(of).scope;
        let shows = |&scope: &super::ScopeId| {
            scope == home
                || self[scope].used_packages.contains(&home)
                || self[scope].used_types.iter().any(|used| used.0 == of)
        };
        // The private types of the library are declared apart from the packages that show them.
        let is_handle = self.view(of).is_predefined && self.is_hidden(of);
        self.in_predefined || is_handle || self.view(of).is_anonymous || self.open.iter().any(shows)
    }

    pub(super) fn operation(&mut self, operator: Operator, operands: Vec<Term>, result: TypeId, span: Span) -> Term {
        if operands.iter().any(|operand| self.type_of(operand) == TypeId::ERROR) {
            return self.erroneous(span);
        }
        if let Some(value) = self.fold(operator, &operands, result, span) {
            return value;
        }
        let mut operands: Vec<Term> = operands.into_iter().map(|operand| self.in_base_range(operand)).collect();
        if operator != Operator::Concatenate {
            return self.term(TermKind::Operation(operator, operands.into()), result, span);
        }
        if self.type_of(&operands[0]) == result
            && let TermKind::Concatenation(parts) = &mut operands[0].kind
        {
            let mut parts = std::mem::take(parts);
            parts.extend(operands.pop());
            operands = parts;
        }
        self.term(TermKind::Concatenation(operands), result, span)
    }

    pub(super) fn short_circuit(&mut self, operator: Operator, [left, right]: &[Expr; 2], span: Span) -> Term {
        let mut types = self.common_types(&[left, right]);
        types.retain(|&of| self.is_boolean(of));
        let left = if let [of] = *types { self.resolve(left, self.base(of)) } else { self.condition(left) };
        let deciding = i128::from(operator == Operator::Or);
        let of = self.type_of(&left);
        let right = self.unless(left.integer() == Some(deciding), |checker| checker.resolve(right, checker.base(of)));
        match left.integer() {
            Some(value) if value == deciding => left,
            Some(_) if right.is_static() => right,
            _ => self.term(TermKind::ShortCircuit(operator, Rc::new([left, right])), of, span),
        }
    }

    pub(super) fn membership(&mut self, value: &Expr, negated: bool, choices: &[Expr], span: Span) -> Term {
        let of = self.tested_type(value, choices);
        let (base, is_scalar) = (self.base(of), self.kind(of).is_scalar());
        // A universal value is not converted before the test, where it might fail a check.
        let is_universal = self.kind(of).is_integer()
            && self.accepts(value, TypeId::UNIVERSAL_INTEGER)
            && self.program.kind(base).interval().1 <= i64::MAX.into();
        let value = self.resolve(value, if is_universal { self.base(TypeId::UNIVERSAL_INTEGER) } else { base });
        let choice = |choice: &Expr| match self.as_subtype(choice) {
            Some(subtype) if !is_scalar => Choice::Subtype(subtype),
            _ if is_scalar || self.is_range(choice) => Choice::Range(self.choice_range(choice, base)),
            _ => Choice::Value(self.resolve(choice, base)),
        };
        let choices: Rc<[Choice]> = choices.iter().map(choice).collect();
        let holds = |choice: &Choice| match choice {
            Choice::Range(range) => {
                self.static_range(range).zip(value.integer()).map(|((low, high), value)| (low..=high).contains(&value))
            }
            _ => None,
        };
        let test = match choices.iter().map(holds).collect::<Option<Vec<bool>>>() {
            Some(results) => self.integer(results.contains(&true).into(), TypeId::BOOLEAN, span),
            None => self.term(TermKind::Membership(Rc::new(value), choices), TypeId::BOOLEAN, span),
        };
        if negated { self.operation(Operator::Not, vec![test], TypeId::BOOLEAN, span) } else { test }
    }

    fn tested_type(&mut self, value: &Expr, choices: &[Expr]) -> TypeId {
        let mut exprs = vec![value];
        for choice in choices {
            match &choice.kind {
                ExprKind::Range(bounds) => exprs.extend(&**bounds),
                _ if let Some(subtype) = self.as_subtype(choice) => return self.program[subtype].of,
                _ if self.is_range(choice) => {
                    let subtype = self.range(choice, None).subtype;
                    return self.program[subtype].of;
                }
                _ => exprs.push(choice),
            }
        }
        let types = Some(self.common_types(&exprs))
            .filter(|types| !types.is_empty())
            .unwrap_or_else(|| self.common_types(&[value]));
        let string = self.standard_subtype("string");
        types.iter().find(|of| of.is_universal()).or(types.first()).copied().unwrap_or(self.program[string].of)
    }
}
