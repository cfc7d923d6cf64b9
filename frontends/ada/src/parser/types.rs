//! Type declarations, subtype indications and profiles (RM 3).

use super::{Parsed, Parser};
use crate::syntax::{
    AccessDefinition, Alternative, ComponentDefinition, ComponentList, Expr, ExprKind, FormalType, Identifier, Mode,
    Profile, Token, TypeDeclaration, TypeDefinition, Variables,
};

impl Parser<'_, '_> {
    /// type_declaration = type identifier [(discriminants) | (<>)] [is [limited] type_definition]
    pub(super) fn type_declaration(&mut self) -> Parsed<TypeDeclaration> {
        self.expect(Token::Type)?;
        let name = self.identifier()?;
        let unknown_discriminants = self.unknown_discriminants()?;
        let discriminants = self.formal_part()?;
        let (mut limited, mut definition) = (false, TypeDefinition::Incomplete);
        if self.accept(Token::Is) {
            limited = self.accept(Token::Limited);
            definition = self.type_definition()?;
        }
        Ok(TypeDeclaration { name, discriminants, unknown_discriminants, limited, definition })
    }

    fn unknown_discriminants(&mut self) -> Parsed<bool> {
        let unknown = self.peek() == Token::Open && self.peek_second() == Token::Box;
        if unknown {
            self.at += 2;
            self.expect(Token::Close)?;
        }
        Ok(unknown)
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        match self.peek() {
            Token::Array | Token::Access | Token::Not => {
                return self.subtype_indication().map(TypeDefinition::Structure);
            }
            Token::Tagged | Token::Abstract => return self.refuse("tagged types"),
            Token::Delta => return self.refuse("fixed-point types"),
            Token::Identifier(name) if matches!(&*self.names.text(name), "interface" | "synchronized") => {
                return self.refuse("interface types");
            }
            Token::Identifier(_) => return self.fail("write `type ... is new` for a new type, or else `subtype`"),
            Token::Private | Token::Open | Token::Range | Token::Mod | Token::Digits | Token::New => {}
            Token::Null | Token::Record => {}
            _ => return self.expected("a type definition"),
        }
        Ok(match (self.peek(), self.advance()).0 {
            Token::Private => TypeDefinition::Private,
            Token::Open => {
                let literals = self.separated(Token::Comma, Self::designator)?;
                self.expect(Token::Close)?;
                TypeDefinition::Enumeration(literals)
            }
            Token::Range => TypeDefinition::Signed(self.range()?),
            Token::Mod => TypeDefinition::Modular(self.expression()?),
            Token::Digits => {
                TypeDefinition::Float { digits: self.expression()?, range: self.after(Token::Range, Self::range)? }
            }
            Token::New => {
                let parent = self.subtype_indication()?;
                if self.peek() == Token::With
                    && matches!(self.peek_second(), Token::Record | Token::Null | Token::Private)
                {
                    return self.refuse("extensions of tagged types");
                }
                TypeDefinition::Derived(parent)
            }
            Token::Null => self.expect(Token::Record).map(|()| TypeDefinition::Record(ComponentList::default()))?,
            _ => {
                let components = self.component_list()?;
                self.end(Token::Record)?;
                TypeDefinition::Record(components)
            }
        })
    }

    /// component_list = null ; | {component_declaration}
    ///     [case identifier is {when choices => component_list} end case ;]
    fn component_list(&mut self) -> Parsed<ComponentList> {
        if matches!(self.peek(), Token::End | Token::When) {
            self.report(self.span(), "a component is missing; write `null;` if there is none".into());
        }
        let components = self.sequence(&[Token::End, Token::Case, Token::When], Self::component_declaration);
        let mut list = ComponentList { components: components.into_iter().flatten().collect(), variant_part: None };
        if self.accept(Token::Case) {
            let discriminant = self.identifier()?;
            self.insist(Token::Is);
            let mut variants = Vec::new();
            while variants.is_empty() || self.peek() == Token::When {
                variants
                    .push(Alternative { choices: self.when_choices()?, content: self.nested(Self::component_list)? });
            }
            self.end(Token::Case)?;
            self.semicolon()?;
            list.variant_part = Some((discriminant, variants));
        }
        Ok(list)
    }

    fn component_declaration(&mut self) -> Parsed<Option<Variables>> {
        let mut component = None;
        if self.peek() == Token::Pragma {
            self.pragma()?;
        } else if !self.accept(Token::Null) {
            let names = self.defining_names()?;
            component = Some(self.variables(names, Mode::In)?);
        }
        self.semicolon()?;
        Ok(component)
    }

    /// identifier {, identifier} :
    pub(super) fn defining_names(&mut self) -> Parsed<Vec<Identifier>> {
        let names = self.separated(Token::Comma, Self::identifier)?;
        self.expect(Token::Colon)?;
        Ok(names)
    }

    /// [aliased] [constant] subtype_indication [:= expression]
    pub(super) fn variables(&mut self, names: Vec<Identifier>, mode: Mode) -> Parsed<Variables> {
        let (aliased, constant) = (self.accept(Token::Aliased), self.accept(Token::Constant));
        let subtype = self.subtype_indication()?;
        if self.peek() == Token::Equal {
            return self.fail("an initial value follows `:=`, not `=`");
        }
        Ok(Variables { names, mode, aliased, constant, subtype, initial: self.after(Token::Assign, Self::expression)? })
    }

    /// subtype_indication = [not null] (name [range range] | access_definition) | array_definition
    pub(super) fn subtype_indication(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = if self.accept(Token::Not) {
            self.expect(Token::Null)?;
            ExprKind::NotNull(Box::new(self.nested(Self::subtype_indication)?))
        } else if self.accept(Token::Access) {
            ExprKind::Access(Box::new(self.nested(Self::access_definition)?))
        } else if self.accept(Token::Array) {
            self.nested(Self::array_definition)?
        } else {
            let mark = self.name()?;
            return match self.peek() {
                Token::Delta => self.refuse("fixed-point types"),
                Token::Digits => self.refuse("digits constraints"),
                _ => self.rest_of_range(mark),
            };
        };
        Ok(self.finish(start, kind))
    }

    /// array_definition = array (range {, range}) of [aliased] subtype_indication
    fn array_definition(&mut self) -> Parsed<ExprKind> {
        self.expect(Token::Open)?;
        let indices = self.separated(Token::Comma, Self::range)?;
        self.expect(Token::Close)?;
        self.expect(Token::Of)?;
        let component =
            ComponentDefinition { aliased: self.accept(Token::Aliased), subtype: self.subtype_indication()? };
        Ok(ExprKind::Array(indices, Box::new(component)))
    }

    /// access_definition = access [all | constant] subtype_indication | access (procedure | function) profile
    fn access_definition(&mut self) -> Parsed<AccessDefinition> {
        if let token @ (Token::Procedure | Token::Function) = self.peek() {
            self.advance();
            return self.profile(token == Token::Function).map(AccessDefinition::Subprogram);
        }
        let constant = self.accept(Token::Constant);
        let general = constant || self.accept(Token::All);
        Ok(AccessDefinition::Object { general, constant, designated: self.subtype_indication()? })
    }

    /// profile = formal_part [return subtype_mark]
    pub(super) fn profile(&mut self, is_function: bool) -> Parsed<Profile> {
        let parameters = self.formal_part()?;
        if is_function != (self.peek() == Token::Return) {
            let cause =
                if is_function { "a function needs `return` and a type" } else { "only a function returns a value" };
            self.report(self.span(), cause.into());
        }
        Ok(Profile { parameters, result: self.after(Token::Return, Self::subtype_indication)? })
    }

    /// formal_part = [(parameter_specification {; parameter_specification})]
    fn formal_part(&mut self) -> Parsed<Vec<Variables>> {
        if !self.accept(Token::Open) {
            return Ok(Vec::new());
        }
        if self.peek() == Token::Close {
            self.report(self.span(), "leave the parentheses out when there are no parameters".into());
            self.advance();
            return Ok(Vec::new());
        }
        let mut parameters = vec![self.parameter_specification()?];
        while matches!(self.peek(), Token::Semicolon | Token::Comma) {
            if self.peek() == Token::Comma {
                self.report(self.span(), "parameters of different types are separated by `;`".into());
            }
            self.advance();
            parameters.push(self.parameter_specification()?);
        }
        self.insist(Token::Close);
        Ok(parameters)
    }

    /// parameter_specification = identifiers : [aliased] [in] [out] subtype_mark [:= expression]
    fn parameter_specification(&mut self) -> Parsed<Variables> {
        let names = self.defining_names()?;
        if self.peek() == Token::Aliased {
            return self.refuse("aliased parameters");
        }
        let mode = match (self.accept(Token::In), self.accept(Token::Out)) {
            (true, true) => Mode::InOut,
            (false, true) => Mode::Out,
            (_, false) => Mode::In,
        };
        self.variables(names, mode)
    }

    /// formal_type = type identifier [(<>)] is ([limited] private | (<>) | range <> | mod <> | digits <> |
    /// access name) ;
    pub(super) fn formal_type(&mut self) -> Parsed<(Identifier, FormalType)> {
        self.expect(Token::Type)?;
        let name = self.identifier()?;
        self.unknown_discriminants()?;
        self.expect(Token::Is)?;
        let class = match self.peek() {
            Token::Open => FormalType::Discrete,
            Token::Range => FormalType::Signed,
            Token::Mod => FormalType::Modular,
            Token::Digits => FormalType::Float,
            Token::Access => FormalType::Access,
            _ => FormalType::Any,
        };
        while !matches!(self.peek(), Token::Semicolon | Token::EndOfFile) {
            self.advance();
        }
        self.semicolon()?;
        Ok((name, class))
    }
}
