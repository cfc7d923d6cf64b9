//! Declarators and parameter lists. A declarator is read into a list of derivations from its name outward, which are
//! then applied to the base type from the outside in.

use smallvec::SmallVec;

use super::Parser;
use super::specifier::{Specifiers, qualifier};
use crate::arena::{Id, List};
use crate::attribute::{Attributes, Flag};
use crate::check::{Carried, Declaration};
use crate::context::Result;
use crate::dialect::Standard;
use crate::token::Kind;
use crate::tree::{Expr, Local};
use crate::types::{Length, Qualifiers, Signature, Type};

#[derive(Clone, Copy)]
pub(super) enum Derivation {
    Pointer(Qualifiers),
    Array(Length, Qualifiers),
    Function(Parameters),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Parameters {
    pub(super) locals: List<Id<Local>>,
    /// The assignments of the lengths of variable-length arrays among them.
    pub(super) lengths: List<Expr>,
    pub(super) carried: List<Carried>,
    pub(super) has_prototype: bool,
    is_variadic: bool,
}

pub(super) struct Declarator {
    /// The name is empty if the declarator is abstract.
    pub(super) declaration: Declaration,
    /// The derivation next to the name.
    pub(super) innermost: Option<Derivation>,
}

impl Parser<'_, '_> {
    /// A declarator, or an abstract one, with the `asm` label and attributes after it.
    pub(super) fn declarator(&mut self, specifiers: &Specifiers) -> Result<Declarator> {
        let (mut declaration, start) = (specifiers.declaration, self.derivations.len());
        let result = self.derivations_of(&mut declaration).and_then(|()| self.derive(&mut declaration, start));
        let innermost = self.derivations.get(start).copied();
        self.derivations.truncate(start);
        result.map(|()| Declarator { declaration, innermost })
    }

    fn derive(&mut self, declaration: &mut Declaration, start: usize) -> Result<()> {
        self.attributes(&mut declaration.attributes)?;
        if self.accept(Kind::Asm) {
            declaration.attributes.symbol = self.parenthesized(Self::string_name)?;
            self.attributes(&mut declaration.attributes)?;
        }
        let (location, checker) = (declaration.location, &mut self.checker);
        let mut ty = checker.with_mode(
            declaration.attributes.vector.unwrap_or(declaration.ty),
            declaration.attributes.mode,
            location,
        )?;
        if declaration.attributes.has(Flag::MayAlias) {
            ty = checker.program.types.variant(ty, 0, true);
        }
        for &derivation in self.derivations[start..].iter().rev() {
            ty = match derivation {
                Derivation::Pointer(qualifiers) => checker.program.types.pointer_to(ty).with(qualifiers),
                Derivation::Array(length, _) => checker.array_type(ty, length, location)?,
                Derivation::Function(Parameters { locals, has_prototype, is_variadic, .. }) => {
                    let program = &mut checker.program;
                    let types = program.parameters[locals]
                        .iter()
                        .filter(|_| has_prototype)
                        .map(|&local| program.locals[local].ty);
                    let parameters = program.types.parameters.extend(types);
                    checker.function_type(Signature { result: ty, parameters, is_variadic, has_prototype }, location)?
                }
            };
            checker.shallow_enough(ty, location)?;
        }
        declaration.ty = ty;
        Ok(())
    }

    /// declarator = { "*" qualifiers } [ name | "(" declarator ")" ] { array | "(" parameters ")" }
    fn derivations_of(&mut self, declaration: &mut Declaration) -> Result<()> {
        let mut pointers = SmallVec::<[Derivation; 2]>::new();
        self.attributes(&mut declaration.attributes)?;
        while self.accept(Kind::Star) {
            pointers.push(Derivation::Pointer(self.qualifiers(&mut declaration.attributes)?));
        }
        if self.at(Kind::Identifier) {
            (declaration.name, declaration.location) = self.identifier()?;
        } else if self.accept(Kind::LeftParen) {
            self.attributes(&mut declaration.attributes)?;
            if matches!(self.token.kind, Kind::RightParen | Kind::Ellipsis) || self.starts_specifiers(self.token) {
                self.parameters()?;
            } else {
                self.nested(|parser| parser.derivations_of(declaration))?;
                self.attributes(&mut declaration.attributes)?;
                self.expect(Kind::RightParen)?;
            }
        }
        loop {
            if self.accept(Kind::LeftParen) {
                self.parameters()?;
            } else if self.at(Kind::LeftBracket) && self.at_attribute() {
                self.attributes(&mut declaration.attributes)?;
            } else if self.accept(Kind::LeftBracket) {
                self.nested(Self::array)?;
            } else {
                self.derivations.extend(pointers.into_iter().rev());
                return Ok(());
            }
        }
    }

    /// qualifiers = { qualifier | attributes }
    fn qualifiers(&mut self, attributes: &mut Attributes) -> Result<Qualifiers> {
        let mut qualifiers = 0;
        loop {
            self.attributes(attributes)?;
            let Some(next) = qualifier(self.token.kind) else { return Ok(qualifiers) };
            qualifiers |= next;
            self.advance();
        }
    }

    /// array = "[" [ "static" ] qualifiers [ "static" ] [ "*" | assignment-expression ] "]"
    fn array(&mut self) -> Result<()> {
        self.accept(Kind::Static);
        let qualifiers = self.qualifiers(&mut Attributes::default())?;
        self.accept(Kind::Static);
        let length = if self.at(Kind::RightBracket) {
            Length::Unknown
        } else if self.at(Kind::Star) && self.peek().kind == Kind::RightBracket {
            let location = self.advance().location;
            Length::Variable(self.checker.temporary(Type::SIZE, location).0)
        } else {
            let must_be_constant = self.checker.scopes.is_file_scope();
            self.wanting_constant(must_be_constant, |parser| {
                parser.assignment_expression().and_then(|length| parser.checker.array_length(length))
            })?
        };
        self.derivations.push(Derivation::Array(length, qualifiers));
        self.expect(Kind::RightBracket).map(drop)
    }

    /// The parameters after "(", in a scope of their own, and the ")".
    fn parameters(&mut self) -> Result<()> {
        let earlier_lengths = self.checker.pending_lengths.len();
        self.checker.scopes.open();
        let parameters = self.nested(Self::parameter_list);
        let carried = self.checker.scopes.close_parameters();
        let lengths = self.checker.program.operands.extend(self.checker.pending_lengths.drain(earlier_lengths..));
        self.derivations.push(Derivation::Function(Parameters { lengths, carried, ..parameters? }));
        self.expect(Kind::RightParen).map(drop)
    }

    /// parameter-list = [ parameter { "," parameter } [ "," "..." ] | "..." | name { "," name } ]
    fn parameter_list(&mut self) -> Result<Parameters> {
        let (mut parameters, mut locals) = (Parameters::default(), SmallVec::<[Id<Local>; 8]>::new());
        if self.at(Kind::RightParen) {
            return Ok(Parameters {
                has_prototype: self.checker.context.dialect.standard == Standard::C23,
                ..parameters
            });
        }
        parameters.has_prototype = !self.at(Kind::Identifier)
            || self.starts_specifiers(self.token)
            || !matches!(self.peek().kind, Kind::Comma | Kind::RightParen);
        loop {
            parameters.is_variadic = self.accept(Kind::Ellipsis);
            if parameters.is_variadic {
                break;
            }
            let declaration = if parameters.has_prototype {
                self.parameter()?
            } else {
                self.identifier().map(|(name, location)| Declaration {
                    name,
                    location,
                    ty: Type::INT,
                    ..Declaration::default()
                })?
            };
            if !self.checker.types().is_void(declaration.ty) {
                locals.push(self.checker.declare_local(&declaration)?);
            } else if !declaration.name.is_empty() || !locals.is_empty() || !self.at(Kind::RightParen) {
                return Err(self.error(declaration.location, "a parameter cannot have the type `void`"));
            }
            if !self.accept(Kind::Comma) {
                break;
            }
        }
        parameters.locals = self.checker.program.parameters.extend(locals);
        Ok(parameters)
    }

    /// parameter = specifiers declarator
    fn parameter(&mut self) -> Result<Declaration> {
        let start = self.tokens_read;
        let specifiers = self.specifiers()?;
        if self.tokens_read == start {
            return Err(self.expected("the type of a parameter"));
        }
        self.parameter_declarator(&specifiers)
    }

    pub(super) fn parameter_declarator(&mut self, specifiers: &Specifiers) -> Result<Declaration> {
        let Declarator { declaration, innermost } = self.declarator(specifiers)?;
        let qualifiers = if let Some(Derivation::Array(_, qualifiers)) = innermost { qualifiers } else { 0 };
        Ok(Declaration { ty: self.checker.adjusted_parameter(declaration.ty).with(qualifiers), ..declaration })
    }
}
