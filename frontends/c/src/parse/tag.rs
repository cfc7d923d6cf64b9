//! Struct, union and enumeration specifiers.

use super::Parser;
use super::specifier::Specifiers;
use crate::attribute::{Attributes, Flag};
use crate::check::Declaration;
use crate::context::Result;
use crate::location::Location;
use crate::names::Name;
use crate::token::Kind;
use crate::types::{Member, Type};

impl Parser<'_, '_> {
    /// tag-specifier = ( "struct" | "union" | "enum" ) attributes [ name ] [ ":" specifiers ] [ "{" body "}"
    ///     attributes ]
    pub(super) fn tag_specifier(&mut self) -> Result<Type> {
        let (keyword, mut attributes) = (self.advance(), Attributes::default());
        self.attributes(&mut attributes)?;
        let (name, location) =
            if self.at(Kind::Identifier) { self.identifier()? } else { (Name::EMPTY, keyword.location) };
        let mut underlying = None;
        if keyword.kind == Kind::Enum && self.at(Kind::Colon) && {
            let next = self.peek();
            self.starts_specifiers(next)
        } {
            self.advance();
            underlying = Some(self.specifiers()?.declaration.ty.unqualified());
        }
        if name.is_empty() && !self.at(Kind::LeftBrace) {
            return Err(self.expected("a tag or `{`"));
        }
        let ty = self.checker.tagged_type(
            keyword.kind,
            name,
            self.at(Kind::LeftBrace) || self.at(Kind::Semicolon),
            location,
        )?;
        if let Some(underlying) = underlying {
            self.checker.fix_underlying_type(ty, underlying, location)?;
        }
        match (self.token.kind, keyword.kind) {
            (Kind::LeftBrace, Kind::Enum) => self.enumerators(ty, underlying.is_some(), attributes, location)?,
            (Kind::LeftBrace, _) => self.members(ty, attributes, location)?,
            _ => {}
        }
        Ok(ty)
    }

    /// members = "{" { member-declaration } "}" attributes
    fn members(&mut self, ty: Type, mut attributes: Attributes, location: Location) -> Result<()> {
        let (mut members, limit) = (Vec::new(), self.preprocessor.pragmas.pack);
        self.advance();
        while !self.at(Kind::RightBrace) && !self.at(Kind::EndOfFile) {
            self.recovering(|parser| parser.member_declaration(&mut members));
        }
        self.expect(Kind::RightBrace)?;
        self.attributes(&mut attributes)?;
        self.checker.define_record(ty, &members, &attributes, limit, location)
    }

    /// member-declaration = specifiers [ member { "," member } ] ";" | static-assertion
    fn member_declaration(&mut self, members: &mut Vec<Member>) -> Result<()> {
        while self.accept(Kind::Extension) {}
        match self.token.kind {
            Kind::StaticAssert => return self.static_assertion(),
            Kind::Semicolon => return self.semicolon(),
            _ => {}
        }
        let specifiers = self.specifiers()?;
        if !self.at(Kind::Semicolon) || specifiers.is_anonymous_record {
            members.push(self.member(&specifiers)?);
            while self.accept(Kind::Comma) {
                members.push(self.member(&specifiers)?);
            }
        }
        if self.at(Kind::RightBrace) { Ok(()) } else { self.semicolon() }
    }

    /// member = [ declarator ] [ ":" constant-expression attributes ]
    fn member(&mut self, specifiers: &Specifiers) -> Result<Member> {
        let Declaration { name, ty, location, mut attributes, .. } = self.declarator(specifiers)?.declaration;
        let width = if self.accept(Kind::Colon) {
            Some(self.wanting_constant(true, Self::conditional_expression)?)
        } else {
            None
        };
        if name.is_empty() && width.is_none() && !(specifiers.is_anonymous_record && ty == specifiers.declaration.ty) {
            return Err(self.expected("the name of a member"));
        }
        self.attributes(&mut attributes)?;
        let member = Member {
            name,
            ty,
            location,
            width: None,
            alignment: attributes.alignment,
            is_packed: attributes.has(Flag::Packed),
        };
        self.checker.check_member(member, width)
    }

    /// enumerators = "{" enumerator { "," enumerator } [ "," ] "}" attributes
    /// enumerator = name attributes [ "=" constant-expression ]
    fn enumerators(&mut self, ty: Type, is_fixed: bool, mut attributes: Attributes, location: Location) -> Result<()> {
        let (mut constants, mut value) = (Vec::new(), 0);
        self.advance();
        while constants.is_empty() || (self.accept(Kind::Comma) && !self.at(Kind::RightBrace)) {
            let (name, location) = self.identifier()?;
            self.attributes(&mut Attributes::default())?;
            if self.accept(Kind::Assign) {
                value = self.integer_constant("the value of an enumerator")?;
            }
            constants.push(self.checker.declare_enumerator(name, value, is_fixed.then_some(ty), location)?);
            value = value.wrapping_add(1);
        }
        self.expect(Kind::RightBrace)?;
        self.attributes(&mut attributes)?;
        self.checker.define_enumeration(ty, &constants, is_fixed, &attributes, location)
    }
}
