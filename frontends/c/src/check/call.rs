//! Calls, and the functions that a call declares by itself.

use smallvec::SmallVec;

use super::{Checker, Declaration, Storage};
use crate::arena::Id;
use crate::attribute::Flag;
use crate::builtins::{self, Effects};
use crate::context::{Reported, Result};
use crate::dialect::Standard;
use crate::location::Location;
use crate::names::Name;
use crate::tree::{Definition, Expr, ExprKind, Global, Linkage};
use crate::types::{CONST, IntegerKind, Signature, Type};

pub(super) type Arguments = SmallVec<[Expr; 8]>;

impl Checker<'_, '_> {
    pub(crate) fn call(&mut self, callee: Expr, arguments: &[Expr], location: Location) -> Result<Expr> {
        let callee = self.value(callee)?;
        let Some(signature) = self.types().pointee(self.ty(callee)).and_then(|target| self.types().signature(target))
        else {
            return Err(self.type_error(location, "only a function can be called, not {}", self.ty(callee)));
        };
        let function = self.program.named_function(callee);
        let name = function.map_or(Name::EMPTY, |function| self.program.globals[function].name);
        if let Some(entry) = function.and_then(|function| self.open_coded(function, arguments.len())) {
            return self.builtin_call(name, &entry, arguments, location);
        }
        let arguments = self.arguments(name, signature, arguments, location)?;
        self.checked_call(callee, signature.result, &arguments, location)
    }

    pub(super) fn checked_call(
        &mut self,
        callee: Expr,
        result: Type,
        arguments: &[Expr],
        location: Location,
    ) -> Result<Expr> {
        if !self.types().is_void(result) && !self.types().is_complete(result) {
            return Err(self.type_error(location, "the result type {} is incomplete", result));
        }
        if let Some(simpler) = self.simplified_call(callee, result, arguments, location) {
            return simpler;
        }
        let arguments = self.program.operands.extend(arguments.iter().copied());
        Ok(self.node(ExprKind::Call(callee, arguments), result, location))
    }

    /// The built-in that stands in for a library function which is declared as the standard says.
    fn open_coded(&mut self, function: Id<Global>, argument_count: usize) -> Option<builtins::Entry> {
        let Global { name, ty, linkage, ref definition, attributes, .. } = self.program.globals[function];
        if !self.is_open_coded.get(name)
            || linkage != Linkage::External
            || !attributes.symbol.is_empty()
            || !matches!(definition, Definition::Elsewhere)
        {
            return None;
        }
        let entry = builtins::unprefixed(&self.context.names.text(name))?;
        let standard = self.prototype(&entry.1);
        let standard_type = self.program.types.function(standard);
        (self.types().compatible(ty, standard_type) && standard.parameters.len() == argument_count).then_some(entry)
    }

    /// Converts each argument to its parameter's type, or promotes it if it has none.
    pub(super) fn arguments(
        &mut self,
        name: Name,
        signature: Signature,
        arguments: &[Expr],
        location: Location,
    ) -> Result<Arguments> {
        let named = signature.parameters.len();
        if arguments.len() < named || (arguments.len() > named && signature.has_prototype && !signature.is_variadic) {
            return Err(self.wrong_count(name, named, arguments.len(), location));
        }
        let mut converted = Arguments::new();
        for (index, &argument) in arguments.iter().enumerate() {
            let value = if index < named {
                self.argument(argument, self.types().parameters[signature.parameters.at(index)])?
            } else {
                let value = self.promoted(argument)?;
                self.convert(value, self.types().promoted_argument(self.ty(value)))
            };
            if self.types().is_void(self.ty(value)) {
                return Err(self.context.error(self.program.location(value), "an argument cannot be `void`"));
            }
            converted.push(value);
        }
        Ok(converted)
    }

    pub(super) fn wrong_count(&mut self, name: Name, expected: usize, given: usize, location: Location) -> Reported {
        let callee =
            if name.is_empty() { "the function".into() } else { format!("`{}`", self.context.names.text(name)) };
        let amount = if given < expected { "few" } else { "many" };
        self.context.error(location, format!("too {amount} arguments: {callee} takes {expected}, not {given}"))
    }

    fn argument(&mut self, argument: Expr, parameter: Type) -> Result<Expr> {
        let value = self.value(argument)?;
        if self.types().record(parameter).is_some_and(|record| record.is_transparent)
            && let Some(member) = self.union_member_for(parameter, value, true)
        {
            return self.union_of(parameter, value, member);
        }
        self.assignable(value, parameter, "passing the argument")
    }

    /// Declares a function that is called without a declaration, as C89 does.
    pub(crate) fn implicit_function(&mut self, name: Name, location: Location) -> Result<Expr> {
        let text = self.context.names.text(name).into_owned();
        if ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| text.starts_with(prefix)) {
            return Err(self.context.error_about(location, name, "is not a supported built-in function"));
        }
        match self.context.dialect.standard {
            Standard::C89 => {}
            Standard::C23 => return self.identifier(name, location),
            _ => self.context.warning(
                location,
                "implicit-function-declaration",
                format!("implicit declaration of the function `{text}`"),
            ),
        }
        let known = builtins::unprefixed(&text).filter(|_| builtins::is_in_library(&text));
        let ty = match (self.scopes.linked.get(name), known) {
            (Some(earlier), _) => self.program.globals[earlier].ty,
            (None, known) => {
                let unknown = Signature { has_prototype: false, ..self.prototype("i") };
                let signature = known.map_or(unknown, |entry| self.prototype(&entry.1));
                self.program.types.function(signature)
            }
        };
        let is_new = self.scopes.linked.get(name).is_none();
        let global = self.declare_linked(&Declaration {
            name,
            ty,
            location,
            storage: Storage::Extern,
            ..Declaration::default()
        })?;
        self.program.globals[global].is_implicit |= is_new;
        Ok(self.global(global, location))
    }

    /// A call of the library function behind a built-in, whatever the program has declared by that name.
    pub(super) fn library_call(
        &mut self,
        name: &str,
        signature: Signature,
        arguments: &[Expr],
        location: Location,
    ) -> Result<Expr> {
        let (never_returns, name) = (
            matches!(builtins::effects(name), Some(Effects::NeverReturns)),
            self.context.names.intern(name.as_bytes()),
        );
        let function = self.library_functions.get(name).unwrap_or_else(|| {
            let mut function = Global {
                name,
                ty: self.program.types.function(signature),
                linkage: Linkage::External,
                ..Global::default()
            };
            if never_returns {
                function.attributes.set(Flag::NoReturn);
            }
            self.program.globals.push(function)
        });
        self.library_functions.replace(name, Some(function));
        let function = self.global(function, location);
        let callee = self.value(function)?;
        self.checked_call(callee, signature.result, arguments, location)
    }

    /// The signature that a prototype from [`crate::builtins`] spells.
    pub(super) fn prototype(&mut self, letters: &str) -> Signature {
        let types: SmallVec<[Type; 8]> =
            letters.bytes().filter(|&letter| letter != b'.').map(|letter| self.lettered_type(letter)).collect();
        let parameters = self.program.types.parameters.extend(types.iter().skip(1).copied());
        let result = types.first().copied().unwrap_or(Type::INT);
        Signature { result, parameters, is_variadic: letters.ends_with('.'), has_prototype: true }
    }

    fn lettered_type(&mut self, letter: u8) -> Type {
        let types = &mut self.program.types;
        match letter {
            b'b' => Type::integer(IntegerKind::UnsignedChar),
            b'h' => Type::integer(IntegerKind::UnsignedShort),
            b'u' => Type::UNSIGNED,
            b'z' => Type::SIZE,
            b'Z' => Type::integer(IntegerKind::UnsignedLongLong),
            b'i' => Type::INT,
            b'l' => Type::LONG,
            b'L' => Type::integer(IntegerKind::LongLong),
            b'f' => Type::FLOAT,
            b'd' => Type::DOUBLE,
            b'D' => Type::LONG_DOUBLE,
            b'p' => Type::VOID_POINTER,
            b'P' => types.pointer_to(Type::VOID.with(CONST)),
            b's' => types.pointer_to(self.char_type),
            b'S' => types.pointer_to(self.char_type.with(CONST)),
            b'a' => self.adjusted_parameter(self.va_list),
            _ => Type::VOID,
        }
    }
}
