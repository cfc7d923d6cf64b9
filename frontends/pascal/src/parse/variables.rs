//! Variable accesses: entire variables, components, what pointers point to, and the buffers of files.

use gem_shell::Span;

use super::Parser;
use super::scope::Meaning;
use crate::token::Token;
use crate::tree::{Expression, ExpressionKind, Statement, StatementKind, VariableId};
use crate::types::{Shape, TypeId};

/// A variable that is selected once for a statement.
pub struct Selection {
    pub ty: TypeId,
    lies_in_packed: bool,
}

impl Parser<'_, '_> {
    pub(super) fn variable(&mut self) -> Expression {
        let Some(name) = self.identifier() else { return Expression::error(self.span) };
        let meaning = self.resolve(name);
        self.variable_access(&meaning, name)
    }

    /// variable-access = identifier { "[" expression { "," expression } "]" | "." identifier | "^" }
    pub(super) fn variable_access(&mut self, meaning: &Meaning, name: Span) -> Expression {
        let mut access = match *meaning {
            Meaning::Variable(variable) => self.entire_variable(variable, name),
            Meaning::Field { selection, field } => {
                let record = Expression::new(ExpressionKind::Selected(selection), self.selections[selection].ty, name);
                self.field_of(record, field)
            }
            _ => {
                self.wrong_meaning(name, meaning, "a variable");
                Expression::error(name)
            }
        };
        loop {
            access = match self.token {
                Token::LeftBracket => self.indexed_variable(access),
                Token::Period => self.field_designator(access),
                Token::Arrow => self.referenced_variable(access),
                _ => return access,
            };
            access.span = name.to(self.previous);
        }
    }

    pub(super) fn entire_variable(&mut self, variable: VariableId, span: Span) -> Expression {
        let data = &mut self.program.variables[variable];
        data.is_shared |= data.owner != self.routine;
        Expression::new(ExpressionKind::Variable(variable), data.ty, span)
    }

    fn indexed_variable(&mut self, mut array: Expression) -> Expression {
        loop {
            self.operator();
            let index = self.expression();
            array = match self.program.types.array(array.ty) {
                Some((index_type, element)) => {
                    self.check_index(&index, index_type);
                    array.wrap(element, |array| ExpressionKind::Element(array, Box::new(index)))
                }
                None => self.wrong_selector(&array, "only an array can have an index"),
            };
            if self.token != Token::Comma {
                self.expect(Token::RightBracket);
                return array;
            }
        }
    }

    pub(super) fn check_index(&mut self, index: &Expression, index_type: TypeId) {
        if !self.program.types.are_compatible(index.ty, index_type) {
            self.wrong_type(index.span, index.ty, &format!("the array's index has type {}", self.show(index_type)));
        }
        self.warn_if_outside(index, index_type);
    }

    fn field_designator(&mut self, record: Expression) -> Expression {
        self.operator();
        let Some(name) = self.identifier() else { return Expression::error(record.span) };
        match &self.program.types[record.ty].shape {
            Shape::Record(shape) => match shape.field_numbers.get(self.name(name)) {
                Some(&field) => self.field_of(record, field),
                None => {
                    self.error(
                        name,
                        format!("the record `{}` has no field `{}`", self.spelling(record.span), self.spelling(name)),
                    );
                    Expression::error(name)
                }
            },
            Shape::Pointer(_) => {
                self.wrong_selector(&record, "only a record has fields (write `^.` to follow a pointer)")
            }
            _ => self.wrong_selector(&record, "only a record has fields"),
        }
    }

    fn field_of(&self, record: Expression, field: usize) -> Expression {
        let ty = self.program.types.record(record.ty).map_or(TypeId::ERROR, |record| record.fields[field].ty);
        record.wrap(ty, |record| ExpressionKind::Field(record, field))
    }

    fn referenced_variable(&mut self, variable: Expression) -> Expression {
        self.operator();
        match self.program.types[variable.ty].shape {
            Shape::Pointer(target) => variable.wrap(target, ExpressionKind::Target),
            Shape::File(component) => variable.wrap(component, ExpressionKind::Buffer),
            _ => self.wrong_selector(&variable, "`^` can follow only a pointer or a file"),
        }
    }

    fn wrong_selector(&mut self, variable: &Expression, rule: &str) -> Expression {
        self.wrong_type(variable.span, variable.ty, rule);
        Expression::error(variable.span)
    }

    /// The statement that selects `variable` once and then runs `body`, which gets an expression that stands for it.
    pub(super) fn select(
        &mut self,
        variable: Expression,
        body: impl FnOnce(&mut Self, Expression) -> Statement,
    ) -> StatementKind {
        let selected = Expression { kind: ExpressionKind::Selected(self.selections.len()), ..variable };
        self.selections.push(Selection { ty: variable.ty, lies_in_packed: self.lies_in_packed(&variable) });
        let body = body(self, selected);
        self.selections.pop();
        StatementKind::With(variable, Box::new(body))
    }

    /// Notes that a statement may change a variable.
    pub(super) fn threaten(&mut self, access: &Expression) {
        let ExpressionKind::Variable(variable) = access.kind else { return };
        let data = &mut self.program.variables[variable];
        if data.owner != self.routine {
            data.outside_threat.get_or_insert(access.span);
        }
        if self.control_variables.contains(&variable) {
            let message = format!("`{}` controls this `for` loop, so the loop must not change it", data.name);
            self.error(access.span, message);
        }
    }

    /// Checks that a variable may be passed for a `var` parameter.
    pub(super) fn check_reference(&mut self, access: &Expression) {
        self.threaten(access);
        let (ExpressionKind::Field(whole, _) | ExpressionKind::Element(whole, _)) = &access.kind else { return };
        let types = &self.program.types;
        let is_tag = matches!((&access.kind, types.record(whole.ty)), (ExpressionKind::Field(_, field), Some(record))
            if record.variant_parts.iter().any(|part| part.tag_field == Some(*field)));
        if types.is_packed(whole.ty) || self.is_strict && self.lies_in_packed(access) {
            self.error(access.span, "a component of a packed array or record cannot be passed as a `var` parameter");
        } else if is_tag {
            self.tolerate(access.span, "the tag of a variant part must not be passed as a `var` parameter".into());
        }
    }

    fn lies_in_packed(&self, access: &Expression) -> bool {
        match &access.kind {
            ExpressionKind::Selected(selection) => self.selections[*selection].lies_in_packed,
            ExpressionKind::Field(whole, _) | ExpressionKind::Element(whole, _) => {
                self.program.types.is_packed(whole.ty) || self.lies_in_packed(whole)
            }
            _ => false,
        }
    }
}
