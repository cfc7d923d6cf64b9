//! `__attribute__((…))` and `[[…]]`.

use super::Parser;
use crate::attribute::{self, Attribute, Attributes, Flag};
use crate::check::Entity;
use crate::context::Result;
use crate::limits;
use crate::names::Name;
use crate::token::{Kind, Token};
use crate::tree::Visibility;

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn at_attribute(&mut self) -> bool {
        self.at(Kind::Attribute) || (self.at(Kind::LeftBracket) && self.peek().kind == Kind::LeftBracket)
    }

    /// attributes = { "__attribute__" "(" "(" attribute-list ")" ")" | "[" "[" attribute-list "]" "]" }
    #[inline]
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.at_attribute() {
            if self.advance().kind == Kind::Attribute {
                self.parenthesized(|parser| parser.parenthesized(|parser| parser.attribute_list(attributes)))?;
            } else {
                self.advance();
                self.attribute_list(attributes)?;
                self.expect(Kind::RightBracket)?;
                self.expect(Kind::RightBracket)?;
            }
        }
        Ok(())
    }

    /// attribute-list = [ attribute ] { "," [ attribute ] }
    fn attribute_list(&mut self, attributes: &mut Attributes) -> Result<()> {
        loop {
            if !self.token.name.is_empty() {
                self.attribute(attributes)?;
            }
            if !self.accept(Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// attribute = [ word ":" ":" ] word [ "(" arguments ")" ]
    fn attribute(&mut self, attributes: &mut Attributes) -> Result<()> {
        let mut word = self.advance();
        if self.accept(Kind::Colon) {
            self.expect(Kind::Colon)?;
            word = self.advance();
        }
        let (Token { name, location, .. }, context) = (word, &mut self.checker.context);
        let has_arguments = self.token.kind == Kind::LeftParen;
        match Attribute::named(&context.names.text(name)) {
            Some(Attribute::Unsupported) => {
                return Err(context.error_about(location, name, "is an attribute that is not supported"));
            }
            Some(Attribute::Aligned) if !has_arguments => attributes.alignment = attributes.alignment.max(16),
            Some(Attribute::Aligned) => {
                attributes.alignment = attributes.alignment.max(self.parenthesized(Self::alignment)?)
            }
            Some(Attribute::Alias) => attributes.alias = self.parenthesized(Self::string_name)?,
            Some(Attribute::Section) => attributes.section = self.parenthesized(Self::string_name)?,
            Some(Attribute::Constructor) => attributes.constructor = Some(self.priority()?),
            Some(Attribute::Destructor) => attributes.destructor = Some(self.priority()?),
            Some(Attribute::Mode) => attributes.mode = self.parenthesized(Self::mode)?,
            Some(Attribute::Visibility) => attributes.visibility = Some(self.parenthesized(Self::visibility)?),
            Some(Attribute::Cleanup) => {
                let (function, location) = self.parenthesized(Self::identifier)?;
                let Entity::Global(function) = self.checker.scopes.find(function) else {
                    return Err(self.error(location, "`cleanup` needs the name of a function"));
                };
                attributes.cleanup = Some(function);
            }
            Some(Attribute::WeakReference) => {
                attributes.set(Flag::WeakReference);
                if has_arguments {
                    attributes.alias = self.parenthesized(Self::string_name)?;
                }
            }
            Some(Attribute::Vector) => {
                let size = self.parenthesized(Self::alignment)?;
                attributes.vector = Some(self.checker.unsupported_type(name, size.into(), size.min(16), location)?);
            }
            Some(Attribute::Optimize) => self.parenthesized(Self::optimization_options)?,
            Some(Attribute::Flag(flag)) => attributes.set(flag),
            Some(Attribute::Harmless) => {}
            None => {
                let message = format!("the attribute `{}` is ignored", context.names.text(name));
                context.warning(location, "attributes", message);
            }
        }
        if self.accept(Kind::LeftParen) { self.skip_parenthesized() } else { Ok(()) }
    }

    /// A constant expression that is zero or a power of two.
    pub(super) fn alignment(&mut self) -> Result<u32> {
        let location = self.token.location;
        match u64::try_from(self.integer_constant("an alignment")?) {
            Ok(value @ ..=limits::ALIGNMENT) if value.count_ones() <= 1 => Ok(value as u32),
            _ => Err(self.error(location, format!("an alignment must be a power of two up to {}", limits::ALIGNMENT))),
        }
    }

    /// options = [ option { "," option } ], each a string or a level
    fn optimization_options(&mut self) -> Result<()> {
        while !self.at(Kind::RightParen) {
            if self.at(Kind::String) {
                let (option, _) = self.string_bytes()?;
                self.checker.context.dialect.heed_optimization_option(&String::from_utf8_lossy(&option));
            } else {
                self.integer_constant("an optimization level")?;
            }
            self.accept(Kind::Comma);
        }
        Ok(())
    }

    fn priority(&mut self) -> Result<u16> {
        let location = self.token.location;
        if !self.at(Kind::LeftParen) || self.peek().kind == Kind::RightParen {
            return Ok(u16::MAX);
        }
        let priority = self.parenthesized(|parser| parser.integer_constant("a priority"))?;
        u16::try_from(priority).map_err(|_| self.error(location, "a priority must be from 0 to 65535"))
    }

    fn mode(&mut self) -> Result<u8> {
        let (name, location) = self.identifier()?;
        match attribute::bare(&self.checker.context.names.text(name)) {
            "QI" | "byte" => Ok(1),
            "HI" => Ok(2),
            "SI" | "SF" => Ok(4),
            "DI" | "DF" | "word" | "pointer" | "unwind_word" => Ok(8),
            "TI" | "TF" => Ok(16),
            "TC" => Ok(32),
            _ => Err(self.checker.context.error_about(location, name, "is a mode that is not supported")),
        }
    }

    fn visibility(&mut self) -> Result<Visibility> {
        let (location, name) = (self.token.location, self.string_name()?);
        let context = &mut self.checker.context;
        Visibility::named(&context.names.text(name))
            .ok_or_else(|| context.error_about(location, name, "is not a visibility"))
    }

    /// A string literal that names something for the linker.
    pub(super) fn string_name(&mut self) -> Result<Name> {
        let (location, (bytes, _)) = (self.token.location, self.string_bytes()?);
        if bytes.is_empty() || bytes.contains(&0) {
            return Err(self.error(location, "the name cannot be empty or hold a zero byte"));
        }
        Ok(self.checker.context.names.intern(&bytes))
    }
}
