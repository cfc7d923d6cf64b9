//! Declarations and function definitions.

use super::Parser;
use super::declarator::{Declarator, Derivation, Parameters};
use super::specifier::Specifiers;
use crate::arena::{Id, List};
use crate::check::{Declaration, Entity, Initializer, Storage, Subobject};
use crate::context::Result;
use crate::token::Kind;
use crate::tree::{Global, Local, Statement};
use crate::types::Type;

impl Parser<'_, '_> {
    /// external-declaration = declaration | function-definition | "asm" "(" string ")" ";" | ";"
    pub(super) fn external_declaration(&mut self) -> Result<()> {
        while self.accept(Kind::Extension) {}
        match self.token.kind {
            Kind::Semicolon => self.semicolon(),
            Kind::Asm => {
                let location = self.advance().location;
                let (template, _) = self.parenthesized(Self::string_bytes)?;
                if !template.trim_ascii().is_empty() {
                    return Err(self.error(location, "inline assembly is not supported"));
                }
                self.semicolon()
            }
            Kind::Identifier | Kind::Star | Kind::LeftParen | Kind::LeftBracket | Kind::StaticAssert => {
                self.declaration()
            }
            _ if self.starts_specifiers(self.token) => self.declaration(),
            _ => Err(self.expected("a declaration")),
        }
    }

    /// static-assertion = "_Static_assert" "(" constant-expression [ "," string ] ")" ";"
    pub(super) fn static_assertion(&mut self) -> Result<()> {
        let location = self.advance().location;
        let (value, message) = self.parenthesized(|parser| {
            let value = parser.integer_constant("a static assertion")?;
            Ok((value, if parser.accept(Kind::Comma) { parser.string_bytes()?.0 } else { Vec::new() }))
        })?;
        if value == 0 {
            let separator = if message.is_empty() { "" } else { ": " };
            return Err(self
                .error(location, format!("static assertion failed{separator}{}", String::from_utf8_lossy(&message))));
        }
        self.semicolon()
    }

    /// declaration = specifiers [ init-declarator { "," init-declarator } ] ";" | static-assertion
    pub(super) fn declaration(&mut self) -> Result<()> {
        if self.at(Kind::StaticAssert) {
            return self.static_assertion();
        }
        let lengths = self.checker.pending_lengths.len();
        let specifiers = self.specifiers()?;
        self.declarators(&specifiers, lengths)
    }

    /// The rest of a declaration. `lengths` is how many array lengths were pending before its specifiers.
    pub(super) fn declarators(&mut self, specifiers: &Specifiers, lengths: usize) -> Result<()> {
        let mut is_first = true;
        while if is_first { !self.at(Kind::Semicolon) } else { self.accept(Kind::Comma) } {
            let Declarator { mut declaration, innermost } = self.declarator(specifiers)?;
            if declaration.name.is_empty() {
                return Err(self.expected("a name"));
            }
            let attributes = &mut declaration.attributes;
            attributes.visibility = attributes.visibility.or(self.preprocessor.pragmas.visibilities.last().copied());
            self.checker.emit_lengths(lengths);
            if let Some(Derivation::Function(parameters)) = innermost
                && is_first
                && (self.at(Kind::LeftBrace)
                    || (!parameters.has_prototype
                        && !parameters.locals.is_empty()
                        && self.starts_specifiers(self.token)))
            {
                return self.function_definition(&declaration, parameters);
            }
            if specifiers.is_inferred {
                self.inferred_declarator(declaration)?
            } else {
                self.init_declarator(&declaration)?
            }
            is_first = false;
        }
        self.checker.emit_lengths(lengths);
        self.semicolon()
    }

    /// init-declarator = declarator [ "=" initializer ]
    fn init_declarator(&mut self, declaration: &Declaration) -> Result<()> {
        let entity = self.checker.declare(declaration)?;
        let has_initializer = self.accept(Kind::Assign);
        let initializer = match entity {
            _ if !has_initializer => None,
            Entity::Local(_) => Some(self.wanting_constant(false, |parser| parser.initializer(declaration.ty))?),
            Entity::Global(id)
                if !self.checker.types().is_function(declaration.ty)
                    && (declaration.storage != Storage::Extern || self.checker.scopes.is_file_scope()) =>
            {
                let Global { ty, .. } = self.checker.program.globals[id];
                Some(self.wanting_constant(true, |parser| parser.initializer(ty))?)
            }
            _ => {
                return Err(self.checker.context.error_about(
                    declaration.location,
                    declaration.name,
                    "cannot have an initializer",
                ));
            }
        };
        self.define(entity, declaration, initializer.as_ref())
    }

    /// The "=" and expression that give an `auto` variable its type.
    fn inferred_declarator(&mut self, mut declaration: Declaration) -> Result<()> {
        self.expect(Kind::Assign)?;
        let is_static =
            self.checker.scopes.is_file_scope() || declaration.storage == Storage::Static || declaration.is_constexpr;
        let value = self.wanting_constant(is_static, |parser| {
            parser.assignment_expression().and_then(|value| parser.checker.value(value))
        })?;
        declaration.ty = self.checker.ty(value).unqualified().with(declaration.ty.qualifiers());
        let (entity, mut initializer) = (self.checker.declare(&declaration)?, Initializer::default());
        self.checker.initialize_with(&mut initializer, Subobject::whole(declaration.ty), value)?;
        self.define(entity, &declaration, Some(&initializer))
    }

    fn define(&mut self, entity: Entity, declaration: &Declaration, initializer: Option<&Initializer>) -> Result<()> {
        match (entity, initializer) {
            (Entity::Local(local), _) => self.checker.define_local(local, initializer, declaration.attributes.cleanup),
            (Entity::Global(global), Some(initializer)) => {
                self.checker.define_global(global, initializer, declaration.location)
            }
            _ => Ok(()),
        }
    }

    /// function-definition = specifiers declarator { declaration } compound-statement
    fn function_definition(&mut self, declaration: &Declaration, parameters: Parameters) -> Result<()> {
        if !self.checker.scopes.is_file_scope() {
            return Err(self.error(declaration.location, "nested functions are not supported"));
        }
        let declaration = &match parameters.has_prototype || parameters.locals.is_empty() {
            true => *declaration,
            false => self.checker.with_earlier_prototype(declaration),
        };
        let Entity::Global(function) = self.checker.declare(declaration)? else {
            return Err(self.error(declaration.location, "a typedef cannot have a body"));
        };
        self.checker.open_function(function, declaration)?;
        self.checker.scopes.open();
        let result = self.function_body(self.checker.program.globals[function].ty, parameters);
        self.checker.scopes.close();
        let passed_as = result.as_ref().copied().unwrap_or_default();
        self.checker.close_function(parameters.locals, passed_as, self.previous.location);
        result.map(drop)
    }

    /// Returns the types in which the parameters arrive.
    fn function_body(&mut self, ty: Type, parameters: Parameters) -> Result<List<Type>> {
        self.checker.scopes.declare_carried(parameters.carried);
        for id in parameters.locals.ids() {
            self.checker.declare_parameter(self.checker.program.parameters[id])?;
        }
        for id in parameters.lengths.ids() {
            self.checker.emit(Statement::Evaluate(self.checker.program.operands[id]));
        }
        while self.starts_specifiers(self.token) {
            self.old_style_declaration()?;
        }
        let (location, program) = (self.token.location, &mut self.checker.program);
        let passed_as = match program.types.signature(ty).filter(|signature| signature.has_prototype) {
            Some(signature) => signature.parameters,
            None => {
                let promoted = |&local: &Id<Local>| program.types.promoted_argument(program.locals[local].ty);
                let types: Vec<_> = program.parameters[parameters.locals].iter().map(promoted).collect();
                program.types.parameters.extend(types)
            }
        };
        let types = &program.types;
        let declared = program.parameters[parameters.locals].iter().map(|&local| program.locals[local].ty);
        let converts = |(from, to): (&Type, Type)| {
            (types.is_arithmetic(*from) && types.is_arithmetic(to))
                || (types.size(*from) == types.size(to)
                    && types.is_scalar(*from) == types.is_scalar(to)
                    && !types.is_float(*from)
                    && !types.is_float(to))
        };
        if passed_as.len() != parameters.locals.len() || !types.parameters[passed_as].iter().zip(declared).all(converts)
        {
            return Err(self.error(location, "the parameters do not match the prototype"));
        }
        self.block_items(false)?;
        self.checker.leave(None, 0);
        Ok(passed_as)
    }

    /// A declaration that gives types to the parameters of an old-style definition.
    fn old_style_declaration(&mut self) -> Result<()> {
        let specifiers = self.specifiers()?;
        loop {
            let Declaration { name, ty, location, .. } = self.parameter_declarator(&specifiers)?;
            let Entity::Local(local) = self.checker.scopes.find_here(name) else {
                return Err(self.checker.context.error_about(location, name, "is not a parameter"));
            };
            self.checker.program.locals[local].ty = ty;
            self.checker.declare_parameter(local)?;
            self.checker.emit_lengths(0);
            if !self.accept(Kind::Comma) {
                return self.expect(Kind::Semicolon).map(drop);
            }
        }
    }
}
