//! Initializers and their designators.

use super::Parser;
use crate::check::{Initializer, Subobject, Walk};
use crate::context::Result;
use crate::token::Kind;
use crate::types::Type;

impl Parser<'_, '_> {
    /// initializer = assignment-expression | braced-initializer
    pub(super) fn initializer(&mut self, ty: Type) -> Result<Initializer> {
        let mut initializer = Initializer::default();
        if !self.checker.types().is_complete(ty) && self.checker.types().array(ty).is_none() {
            return Err(self.checker.type_error(
                self.token.location,
                "the incomplete type {} cannot be initialized",
                ty,
            ));
        }
        if self.at(Kind::LeftBrace) {
            self.braced_initializer(&mut initializer, Subobject::whole(ty))?;
        } else {
            let value = self.assignment_expression()?;
            self.checker.initialize_with(&mut initializer, Subobject::whole(ty), value)?;
        }
        Ok(initializer)
    }

    /// braced-initializer = "{" [ element { "," element } [ "," ] ] "}"
    /// element = [ designation ] initializer
    fn braced_initializer(&mut self, initializer: &mut Initializer, object: Subobject) -> Result<()> {
        self.advance();
        let mut walk = self.checker.open_braces(initializer, object);
        while !self.at(Kind::RightBrace) {
            let location = self.token.location;
            self.designation(initializer, &mut walk)?;
            if !self.at(Kind::LeftBrace) {
                let value = self.assignment_expression()?;
                self.checker.place_value(initializer, &mut walk, value)?;
            } else if let Some(inner) = self.checker.next_subobject(initializer, &mut walk) {
                self.nested(|parser| parser.braced_initializer(initializer, inner))?;
            } else {
                self.checker.excess(location);
                self.skip_braces();
            }
            self.checker.close_element(initializer, &mut walk, location)?;
            if !self.accept(Kind::Comma) {
                break;
            }
        }
        self.checker.close_braces(initializer, walk);
        self.expect(Kind::RightBrace).map(drop)
    }

    fn skip_braces(&mut self) {
        let outside = self.open_braces;
        self.advance();
        while self.open_braces > outside && !self.at(Kind::EndOfFile) {
            self.advance();
        }
    }

    /// designation = { "." name | "[" range "]" } [ "=" ] | name ":"
    fn designation(&mut self, initializer: &mut Initializer, walk: &mut Walk) -> Result<()> {
        if self.at(Kind::Identifier) && self.peek().kind == Kind::Colon {
            let (name, location) = self.identifier()?;
            self.advance();
            return self.checker.designate_member(initializer, walk, name, location);
        }
        while matches!(self.token.kind, Kind::Dot | Kind::LeftBracket) {
            let introducer = self.advance();
            if introducer.kind == Kind::Dot {
                let (name, location) = self.identifier()?;
                self.checker.designate_member(initializer, walk, name, location)?;
            } else {
                let range = self.range("an index")?;
                self.expect(Kind::RightBracket)?;
                self.checker.designate_elements(initializer, walk, range, introducer.location)?;
            }
            if self.accept(Kind::Assign) {
                break;
            }
        }
        Ok(())
    }

    /// range = constant-expression [ "..." constant-expression ]
    pub(super) fn range(&mut self, what: &str) -> Result<(i128, i128)> {
        let first = self.integer_constant(what)?;
        Ok((first, if self.accept(Kind::Ellipsis) { self.integer_constant(what)? } else { first }))
    }
}
