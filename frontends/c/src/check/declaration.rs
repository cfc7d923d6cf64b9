//! Declarations of typedefs, variables and functions: redeclaration, linkage and definitions (C17 6.2.2, 6.7, 6.9).

use super::{Checker, Entity, Initializer};
use crate::arena::Id;
use crate::attribute::{Attributes, Flag};
use crate::context::Result;
use crate::limits;
use crate::location::Location;
use crate::names::Name;
use crate::preprocess::WeakPragma;
use crate::tree::{Bits, Definition, ExitAction, ExprKind, Global, Initialization, Linkage, Local, Statement};
use crate::types::{CONST, Length, Type, TypeKind, VOLATILE};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    #[default]
    Unspecified,
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

/// What specifiers and one declarator say.
#[derive(Clone, Copy, Default)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) location: Location,
    pub(crate) storage: Storage,
    pub(crate) is_thread_local: bool,
    pub(crate) is_inline: bool,
    pub(crate) is_constexpr: bool,
    pub(crate) attributes: Attributes,
}

impl Checker<'_, '_> {
    /// Enters a declaration in the current scope, before its initializer is read.
    pub(crate) fn declare(&mut self, declaration: &Declaration) -> Result<Entity> {
        let Declaration { name, ty, location, storage, .. } = *declaration;
        let (at_file_scope, is_function) = (self.scopes.is_file_scope(), self.types().is_function(ty));
        let complaint = match storage {
            Storage::Typedef => return self.declare_typedef(declaration),
            Storage::Auto | Storage::Register if at_file_scope || is_function => "cannot be `auto` or `register`",
            Storage::Static if is_function && !at_file_scope => "is a function, which cannot be `static` in a block",
            _ if is_function && declaration.is_thread_local => "is a function, which cannot be thread-local",
            _ if self.types().is_void(ty) && storage != Storage::Extern => "cannot have the type `void`",
            _ if at_file_scope || is_function || storage == Storage::Extern => {
                return self.declare_linked(declaration).map(Entity::Global);
            }
            _ if storage == Storage::Static || declaration.is_constexpr => {
                return self.declare_static_local(declaration);
            }
            _ if declaration.is_thread_local => "is thread-local, so it must be `static` or `extern`",
            _ => return self.declare_local(declaration).map(Entity::Local),
        };
        Err(self.context.error_about(location, name, complaint))
    }

    pub(super) fn must_be_new(&mut self, name: Name, location: Location) -> Result<()> {
        let earlier = match self.scopes.find_here(name) {
            Entity::Undeclared | Entity::Unknown => return Ok(()),
            Entity::Typedef(_) => Location::NONE,
            Entity::Local(local) => self.program.locals[local].location,
            Entity::Global(global) => self.program.globals[global].location,
            Entity::Enumerator(enumerator) => self.types().enumerators[enumerator].location,
        };
        Err(self.context.conflict(location, name, "is already declared in this scope", earlier))
    }

    fn declare_typedef(&mut self, declaration: &Declaration) -> Result<Entity> {
        let Declaration { name, mut ty, location, attributes, .. } = *declaration;
        if !matches!(self.scopes.find_here(name), Entity::Typedef(earlier) if self.types().compatible(earlier, ty)) {
            self.must_be_new(name, location)?;
        }
        if let TypeKind::Record(id) = self.types().kind(ty) {
            self.program.types.records[id].is_transparent |= attributes.has(Flag::TransparentUnion);
        }
        if attributes.alignment != 0 || attributes.has(Flag::MayAlias) {
            ty = self.program.types.variant(ty, attributes.alignment, attributes.has(Flag::MayAlias));
        }
        if self.context.session.options().debug_info {
            ty = self.program.types.named(ty, name);
        }
        self.scopes.declare(name, Entity::Typedef(ty));
        Ok(Entity::Typedef(ty))
    }

    pub(crate) fn declare_local(&mut self, declaration: &Declaration) -> Result<Id<Local>> {
        let Declaration { name, ty, location, .. } = *declaration;
        let is_register = declaration.storage == Storage::Register;
        let local = self.program.locals.push(Local {
            name,
            ty,
            location,
            alignment: declaration.attributes.alignment,
            is_register,
            ..Local::default()
        });
        if !name.is_empty() {
            self.must_be_new(name, location)?;
            self.scopes.declare(name, Entity::Local(local));
        }
        Ok(local)
    }

    fn declare_static_local(&mut self, declaration: &Declaration) -> Result<Entity> {
        let Declaration { name, ty, location, is_thread_local, is_constexpr, attributes, .. } = *declaration;
        self.must_be_new(name, location)?;
        let (owner, definition) = (self.body.function, Definition::Tentative);
        let global = Global {
            name,
            ty,
            location,
            is_thread_local,
            is_constexpr,
            attributes,
            owner,
            definition,
            ..Global::default()
        };
        let entity = Entity::Global(self.program.globals.push(global));
        self.scopes.declare(name, entity);
        Ok(entity)
    }

    /// Declares a function or variable with linkage, or adds to an earlier declaration of it.
    pub(crate) fn declare_linked(&mut self, declaration: &Declaration) -> Result<Id<Global>> {
        let Declaration { name, ty, location, storage, is_thread_local, is_inline, is_constexpr, .. } = *declaration;
        let earlier = self.scopes.linked.get(name);
        if !matches!(self.scopes.find_here(name), Entity::Global(here) if Some(here) == earlier) {
            self.must_be_new(name, location)?;
        }
        let linkage = if storage == Storage::Static || is_constexpr { Linkage::Internal } else { Linkage::External };
        let fresh = Global { name, ty, location, linkage, is_thread_local, is_constexpr, ..Global::default() };
        let id = earlier.unwrap_or_else(|| self.program.globals.push(fresh));
        self.scopes.linked.replace(name, Some(id));
        self.scopes.declare(name, Entity::Global(id));
        if earlier.is_some() {
            self.redeclare(id, declaration, linkage)?;
        }
        let (at_file_scope, is_function) = (self.scopes.is_file_scope(), self.types().is_function(ty));
        let global = &mut self.program.globals[id];
        global.attributes.merge(&declaration.attributes);
        global.is_inline |= is_inline;
        if is_function && at_file_scope {
            let is_extern = storage == Storage::Extern;
            global.has_c99_external_declaration |= !is_inline || is_extern;
            global.has_gnu_external_declaration |= is_inline && !is_extern;
        } else if !is_function && storage != Storage::Extern && matches!(global.definition, Definition::Elsewhere) {
            (global.definition, global.location) = (Definition::Tentative, location);
        }
        Ok(id)
    }

    /// An old-style definition as it is after a prototype, which GNU C lets override the promotion of parameters.
    pub(crate) fn with_earlier_prototype(&self, definition: &Declaration) -> Declaration {
        let (types, earlier) =
            (self.types(), self.scopes.linked.get(definition.name).map(|id| &self.program.globals[id]));
        let agrees = |earlier: &&Global| match (types.signature(earlier.ty), types.signature(definition.ty)) {
            (Some(old), Some(new)) => {
                old.has_prototype && !earlier.is_implicit && types.compatible(old.result, new.result)
            }
            _ => false,
        };
        Declaration { ty: earlier.filter(agrees).map_or(definition.ty, |earlier| earlier.ty), ..*definition }
    }

    fn redeclare(&mut self, id: Id<Global>, declaration: &Declaration, linkage: Linkage) -> Result<()> {
        let Declaration { name, ty, location, .. } = *declaration;
        let (types, earlier) = (&self.program.types, &self.program.globals[id]);
        let inherits_linkage = declaration.storage == Storage::Extern || types.is_function(ty);
        // A declaration that only a call or an inline body made gives way to a real one.
        let gives_way = types.is_function(ty)
            && (earlier.is_implicit || (linkage == Linkage::Internal && earlier.attributes.has(Flag::GnuInline)));
        let complaint = if gives_way {
            let global = &mut self.program.globals[id];
            (global.ty, global.linkage, global.is_implicit) = (ty, linkage, false);
            return Ok(());
        } else if !types.compatible(earlier.ty, ty) {
            format!("has conflicting types: `{}` here, `{}` before", self.describe(ty), self.describe(earlier.ty))
        } else if linkage != earlier.linkage && (linkage == Linkage::Internal || !inherits_linkage) {
            "is `static` in one declaration and not in another".to_owned()
        } else if declaration.is_thread_local != earlier.is_thread_local {
            "is thread-local in one declaration and not in another".to_owned()
        } else {
            self.program.globals[id].ty = self.program.types.composite(earlier.ty, ty);
            return Ok(());
        };
        Err(self.context.conflict(location, name, &complaint, earlier.location))
    }

    /// The size of a variable of type `ty`.
    pub(super) fn object_size(&mut self, ty: Type, location: Location) -> Result<u64> {
        self.must_be_supported(ty, location)?;
        match self.types().size(ty) {
            Some(size @ ..=limits::OBJECT_SIZE) => Ok(size),
            Some(_) => {
                Err(self.context.error(location, format!("the object is larger than {} bytes", limits::OBJECT_SIZE)))
            }
            None => Err(self.type_error(location, "this object cannot have the type {}, whose size is not known", ty)),
        }
    }

    pub(crate) fn define_global(
        &mut self,
        id: Id<Global>,
        initializer: &Initializer,
        location: Location,
    ) -> Result<()> {
        let Global { name, ty, location: earlier, ref definition, .. } = self.program.globals[id];
        if matches!(definition, Definition::Data(_)) {
            return Err(self.context.conflict(location, name, "is defined twice", earlier));
        }
        let ty = self.completed(ty, initializer);
        self.program.globals[id].ty = ty;
        let size = self.object_size(ty, location)?;
        let data = self.static_data(&initializer.parts, size, location)?;
        let only = initializer.parts.last().and_then(|part| part.value).filter(|_| self.types().is_scalar(ty));
        let constant = only.and_then(|value| self.program.constant(value)).filter(|_| ty.is(CONST) && !ty.is(VOLATILE));
        let global = &mut self.program.globals[id];
        (global.definition, global.location, global.constant) =
            (Definition::Data(data), location, constant.map(Bits::new));
        Ok(())
    }

    /// Gives an automatic variable its storage, its first value and its clean-up.
    pub(crate) fn define_local(
        &mut self,
        local: Id<Local>,
        initializer: Option<&Initializer>,
        cleanup: Option<Id<Global>>,
    ) -> Result<()> {
        let Local { mut ty, location, .. } = self.program.locals[local];
        if let Some(initializer) = initializer {
            ty = self.completed(ty, initializer);
            self.program.locals[local].ty = ty;
        }
        if self.types().is_complete(ty) && self.types().size(ty).is_none() {
            self.allocate(
                local,
                initializer.is_some_and(|initializer| initializer.parts.is_empty()),
                initializer.is_some(),
            )?;
        } else {
            let size = self.object_size(ty, location)?;
            self.emit(Statement::Declare(local));
            if let Some(initializer) = initializer {
                let parts = self.automatic_parts(&initializer.parts, size, location)?;
                self.emit(Statement::Initialize(local, parts));
                let is_constant =
                    |part: &Initialization| part.value.is_some_and(|value| self.program.constant(value).is_some());
                self.program.locals[local].keeps_constant =
                    self.types().is_scalar(ty) && !ty.is(VOLATILE) && initializer.parts.iter().all(is_constant);
            }
        }
        if let Some(function) = cleanup {
            let (function, variable) =
                (self.global(function, location), self.node(ExprKind::Local(local), ty, location));
            let address = self.address_of(variable, location)?;
            let call = self.call(function, &[address], location)?;
            self.push_exit(ExitAction::Call(call));
        }
        Ok(())
    }

    /// Makes room for a variable-length array.
    fn allocate(&mut self, array: Id<Local>, is_zeroed: bool, has_initializer: bool) -> Result<()> {
        let Local { ty, location, .. } = self.program.locals[array];
        if has_initializer && !is_zeroed {
            return Err(self.context.error(location, "a variable-length array can be initialized only with `{}`"));
        }
        let (size, (mark, _)) = (self.size_of(ty, location)?, self.temporary(Type::VOID_POINTER, location));
        self.emit(Statement::Allocate { array, size, mark, is_zeroed });
        self.push_exit(ExitAction::Release(mark));
        Ok(())
    }

    /// Applies `#pragma weak`, and turns tentative definitions into real ones.
    pub(crate) fn finish(&mut self, weak: &[WeakPragma]) {
        for pragma in weak {
            let known = |name| self.scopes.linked.get(name);
            let id = match (known(pragma.name), pragma.target.and_then(known)) {
                (Some(id), _) => id,
                (None, Some(target)) => {
                    let Global { ty, location, .. } = self.program.globals[target];
                    self.program.globals.push(Global {
                        name: pragma.name,
                        ty,
                        location,
                        linkage: Linkage::External,
                        ..Global::default()
                    })
                }
                (None, None) => continue,
            };
            let attributes = &mut self.program.globals[id].attributes;
            attributes.set(Flag::Weak);
            attributes.alias = pragma.target.unwrap_or(attributes.alias);
        }
        for id in (0..self.program.globals.len()).map(Id::new) {
            if let Global { mut ty, location, definition: Definition::Tentative, .. } = self.program.globals[id] {
                if let Some((element, Length::Unknown)) = self.types().array(ty) {
                    ty = self.program.types.array_of(element, Length::Known(1));
                }
                self.program.globals[id].ty = ty;
                // An earlier error in its initializer may be why the type is incomplete.
                if !self.context.has_errors() {
                    self.object_size(ty, location).ok();
                }
            }
        }
    }
}
