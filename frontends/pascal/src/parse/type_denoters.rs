//! Type denoters, but for records.

use gem_shell::Span;

use super::Parser;
use super::scope::Meaning;
use crate::limits;
use crate::token::Token;
use crate::tree::{Expression, ExpressionKind};
use crate::types::{Bounds, Shape, TypeId};

impl Parser<'_, '_> {
    /// type-denoter = type-identifier | enumerated-type | subrange-type | pointer-type | [ "packed" ] structured-type
    pub(super) fn type_denoter(&mut self) -> TypeId {
        let packed = self.accept(Token::Packed);
        self.nested(|parser| match parser.token {
            Token::Array => parser.array_type(packed),
            Token::Record => parser.record_type(packed),
            Token::Set => parser.set_type(packed),
            Token::File => parser.file_type(),
            _ if packed => {
                parser.expected("`array`, `record`, `set` or `file`");
                TypeId::ERROR
            }
            Token::Arrow => parser.pointer_type(),
            Token::LeftParenthesis => parser.enumerated_type(),
            _ => parser.named_or_subrange_type(),
        })
    }

    pub(super) fn new_type(&mut self, shape: Shape, span: Span) -> TypeId {
        let ty = self.program.types.add(shape);
        let extent = self.program.types[ty].extent;
        self.enforce_limit(extent.depth, limits::NESTING, "levels of nesting");
        if extent.size > limits::TYPE_BYTES {
            self.error(span, format!("a value of this type would take more than {} bytes", limits::TYPE_BYTES));
            return TypeId::ERROR;
        }
        if self.is_abandoned { TypeId::ERROR } else { ty }
    }

    pub(super) fn named_type(&mut self, name: Span) -> TypeId {
        match self.resolve(name) {
            Meaning::Type(ty) => return ty,
            other => self.wrong_meaning(name, &other, "a type"),
        }
        TypeId::ERROR
    }

    /// The type of a parameter or a result, which must have a name.
    pub(super) fn type_identifier(&mut self) -> TypeId {
        if self.token == Token::Identifier {
            let name = self.advance();
            return self.named_type(name);
        }
        self.syntax_error(self.span, "the name of a type is needed here; define one in a `type` part");
        self.type_denoter();
        TypeId::ERROR
    }

    /// subrange-type = constant ".." constant
    fn named_or_subrange_type(&mut self) -> TypeId {
        if self.token == Token::Identifier
            && !matches!(self.find(self.span), Some(Meaning::Constant(_) | Meaning::Required(_)))
        {
            let is_variable = matches!(self.find(self.span), Some(Meaning::Variable(_)));
            let ty = if is_variable { self.constant().ty } else { self.type_identifier() };
            if ty == TypeId::ERROR && self.accept(Token::Range) {
                self.constant();
            }
            return ty;
        }
        if !matches!(
            self.token,
            Token::Identifier | Token::Integer | Token::Real | Token::String | Token::Plus | Token::Minus
        ) {
            self.expected("a type");
            return TypeId::ERROR;
        }
        let first = self.constant();
        self.expect(Token::Range);
        let host = self.require_ordinal(first.ty, first.span, "the bounds of a subrange");
        let (Some(low), Some(high)) = (first.ordinal(), self.ordinal_constant(host)) else { return TypeId::ERROR };
        if host == TypeId::ERROR {
            return host;
        }
        if low > high {
            self.error(first.span.to(self.previous), "the lower bound is greater than the upper bound");
            return TypeId::ERROR;
        }
        self.program.types.add(Shape::Subrange { host, bounds: Bounds::new(low, high) })
    }

    /// Gives `ty` if it is ordinal.
    pub(super) fn require_ordinal(&mut self, ty: TypeId, span: Span, what: &str) -> TypeId {
        if self.program.types.is_ordinal(ty) {
            return ty;
        }
        self.wrong_type(span, ty, &format!("{what} must be ordinal (integer, char, boolean or enumerated)"));
        TypeId::ERROR
    }

    fn ordinal_type(&mut self, what: &str) -> TypeId {
        let (start, ty) = (self.span, self.type_denoter());
        self.require_ordinal(ty, start.to(self.previous), what)
    }

    /// enumerated-type = "(" identifier-list ")"
    fn enumerated_type(&mut self) -> TypeId {
        self.advance();
        let names = self.identifier_list();
        self.expect(Token::RightParenthesis);
        if names.is_empty() {
            return TypeId::ERROR;
        }
        let spellings = names.iter().map(|&name| self.spelling(name)).collect();
        let ty = self.program.types.add(Shape::Enumeration(spellings));
        for (value, name) in (0..).zip(names) {
            self.declare(name, Meaning::Constant(Expression::new(ExpressionKind::Ordinal(value), ty, name)));
        }
        ty
    }

    /// pointer-type = "^" type-identifier
    fn pointer_type(&mut self) -> TypeId {
        self.advance();
        let Some(name) = self.identifier() else { return TypeId::ERROR };
        let target = if self.open_pointers.is_some() { TypeId::ERROR } else { self.named_type(name) };
        let pointer = self.program.types.add(Shape::Pointer(target));
        if let Some(open_pointers) = &mut self.open_pointers {
            open_pointers.push((pointer, name));
        }
        pointer
    }

    /// array-type = "array" "[" ordinal-type { "," ordinal-type } "]" "of" type-denoter
    fn array_type(&mut self, packed: bool) -> TypeId {
        let start = self.advance();
        self.expect(Token::LeftBracket);
        let indices = self.list(|parser| parser.ordinal_type("the index of an array"));
        self.expect(Token::RightBracket);
        self.expect(Token::Of);
        let element = self.type_denoter();
        indices.into_iter().rfold(element, |element, index| match (index, element) {
            (TypeId::ERROR, _) | (_, TypeId::ERROR) => TypeId::ERROR,
            _ => self.new_type(Shape::Array { index, element, packed }, start),
        })
    }

    /// set-type = "set" "of" ordinal-type
    fn set_type(&mut self, packed: bool) -> TypeId {
        self.advance();
        self.expect(Token::Of);
        let (start, base) = (self.span, self.ordinal_type("the members of a set"));
        if !Bounds::new(0, limits::SET_MEMBER).covers(self.program.types.bounds(base)) {
            let message = format!("the members of a set must have ordinal numbers from 0 to {}", limits::SET_MEMBER);
            self.error(start.to(self.previous), message);
        }
        self.new_type(Shape::Set { base, packed: Some(packed) }, start)
    }

    /// file-type = "file" "of" type-denoter
    fn file_type(&mut self) -> TypeId {
        self.advance();
        self.expect(Token::Of);
        let (start, component) = (self.span, self.type_denoter());
        if self.program.types[component].extent.holds_file {
            self.error(start, "a file cannot contain files");
        }
        self.new_type(Shape::File(component), start)
    }
}
