//! Reads debug information. The verifier checks that the handles in it exist.

use super::Parser;
use crate::debug::{Description, Scope, ScopeData, Variable, VariableData};
use crate::opal::ENCODINGS;
use crate::opal::lexer::{Cursor, Parsed};
use crate::{DebugType, File, Location, Member, TypeShape};

impl Parser<'_> {
    pub(super) fn debug_declaration(&mut self) -> Parsed {
        if self.starts_entry("unit", self.module.debug.units.len())? {
            let file = File(self.cursor.expect_handle("file")?);
            self.cursor.expect("language")?;
            self.module.describe_unit(file, self.cursor.number()?);
        } else if self.starts_entry("type", self.module.debug.types.len())? {
            self.module.debug.types.push(self.cursor.shape()?);
        } else if self.starts_entry("scope", self.module.debug.scopes.len())? {
            let scope = ScopeData { routine: self.symbol()?, parent: self.cursor.scope(Scope::NONE)? };
            self.module.debug.scopes.push(scope);
        } else if self.starts_entry("variable", self.module.debug.variables.len())? {
            let cursor = &mut self.cursor;
            let (name, ty, location) = (cursor.string()?, cursor.optional_type()?, cursor.location()?);
            let (scope, is_parameter) = (cursor.scope(Scope::NONE)?, cursor.accept("parameter"));
            let member = |cursor: &mut Cursor<'_>| Ok((Variable(cursor.expect_handle("variable")?), cursor.number()?));
            let members = if cursor.peek().text == "{" { cursor.list("{", "}", member)? } else { Vec::new() };
            self.module.debug.variables.push(VariableData { name, ty, scope, location, is_parameter, members });
        } else {
            return self.cursor.expected("a declaration");
        }
        Ok(())
    }

    /// description = string debug-type location [ unit ]
    pub(super) fn description(&mut self) -> Parsed<Description> {
        let cursor = &mut self.cursor;
        let (name, ty, location) = (cursor.string()?, cursor.optional_type()?, cursor.location()?);
        Ok(Description { name, ty, location, unit: cursor.accept_handle("unit").unwrap_or(0) })
    }
}

impl Cursor<'_> {
    /// location = "?" | file ":" number [ ":" number ]
    pub(super) fn location(&mut self) -> Parsed<Location> {
        if self.accept("?") {
            return Ok(Location::UNKNOWN);
        }
        let file = File(self.handle_or_none("file")?);
        self.expect(":")?;
        Ok(Location::new(file, self.number()?, self.number_after(":")?.unwrap_or(0)))
    }

    /// [ "in" scope ]
    pub(super) fn scope(&mut self, default: Scope) -> Parsed<Scope> {
        if self.accept("in") { self.handle_or_none("scope").map(Scope) } else { Ok(default) }
    }

    fn handle_or_none(&mut self, prefix: &str) -> Parsed<u32> {
        if self.accept("none") { Ok(u32::MAX) } else { self.expect_handle(prefix) }
    }

    fn debug_type(&mut self) -> Parsed<DebugType> {
        self.expect_handle("type").map(DebugType)
    }

    fn optional_type(&mut self) -> Parsed<Option<DebugType>> {
        (!self.accept("none")).then(|| self.debug_type()).transpose()
    }

    fn low_bound(&mut self) -> Parsed<i64> {
        let low = self.number()?;
        self.expect("..").map(|()| low)
    }

    fn members(&mut self) -> Parsed<Vec<Member>> {
        self.list("{", "}", |this| {
            let (name, ty) = (this.string()?, this.debug_type()?);
            Ok(Member { name, ty, bit_offset: this.number()?, bit_width: this.number_after("width")? })
        })
    }

    fn shape(&mut self) -> Parsed<TypeShape> {
        use TypeShape::*;
        let word = self.advance();
        Ok(match word.text {
            "basic" => {
                let (name, size) = (self.string()?, self.number()?);
                let Some(encoding) = self.accept_word(ENCODINGS) else { return self.expected("an encoding") };
                Basic { name, size, encoding }
            }
            "pointer" => Pointer { target: self.optional_type()? },
            "reference" => Reference { target: self.debug_type()? },
            "array" => {
                let (element, low) = (self.debug_type()?, self.low_bound()?);
                Array { element, low, high: (!self.accept("?")).then(|| self.number()).transpose()? }
            }
            "record" => Record { name: self.string()?, size: self.number()?, members: self.members()? },
            "union" => Union { name: self.string()?, size: self.number()?, members: self.members()? },
            "enumeration" => {
                let (name, size) = (self.string()?, self.number()?);
                Enumeration { name, size, values: self.list("{", "}", |this| Ok((this.string()?, this.number()?)))? }
            }
            "subrange" => Subrange {
                name: self.string()?,
                base: self.debug_type()?,
                low: self.low_bound()?,
                high: self.number()?,
            },
            "set" => Set { element: self.debug_type()?, size: self.number()? },
            "alias" => Alias { name: self.string()?, target: self.optional_type()? },
            "constant" => Constant { target: self.optional_type()? },
            "subprogram" => {
                Routine { parameters: self.list("(", ")", Self::debug_type)?, result: self.optional_type()? }
            }
            "incomplete" => Incomplete { name: self.string()? },
            _ => return self.fail_at(word.offset, "expected the shape of a type"),
        })
    }
}
