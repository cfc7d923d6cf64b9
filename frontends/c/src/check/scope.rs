//! Scopes. Each name has its current meaning in a table, and a log of what was shadowed undoes a scope, so a lookup
//! is one index whatever the nesting.

use crate::arena::{Arena, Id, List};
use crate::names::{Name, NameTable};
use crate::tree::{Global, Local};
use crate::types::{Enumerator, Type};

/// What an ordinary identifier means.
#[derive(Clone, Copy, Default)]
pub(crate) enum Entity {
    #[default]
    Undeclared,
    /// Undeclared, and already reported.
    Unknown,
    Typedef(Type),
    Local(Id<Local>),
    Global(Id<Global>),
    Enumerator(Id<Enumerator>),
}

#[derive(Default)]
struct Namespace<T> {
    /// The meaning of each name, and the depth of the scope that gave it.
    current: NameTable<(T, u32)>,
    /// Each name that an open inner scope declared, with the depth of that scope and the earlier entry.
    shadowed: Vec<(Name, u32, (T, u32))>,
}

impl<T: Copy + Default> Namespace<T> {
    fn declare(&mut self, name: Name, meaning: T, depth: u32) {
        let earlier = self.current.replace(name, (meaning, depth));
        if depth > 0 {
            self.shadowed.push((name, depth, earlier));
        }
    }

    fn in_scope(&self, name: Name, depth: u32) -> T {
        Some(self.current.get(name)).filter(|entry| entry.1 == depth).unwrap_or_default().0
    }

    /// What the scope at `depth`, the innermost, declares.
    fn declared(&self, depth: u32) -> impl Iterator<Item = (Name, T)> {
        let entries = self.shadowed.iter().rev().take_while(move |entry| entry.1 == depth);
        entries.map(|entry| (entry.0, self.current.get(entry.0).0))
    }

    fn close(&mut self, depth: u32) {
        while let Some((name, _, earlier)) = self.shadowed.pop_if(|entry| entry.1 == depth) {
            self.current.replace(name, earlier);
        }
    }
}

/// A tag or an enumerator that a parameter list declares, and which the function's body can use.
#[derive(Clone, Copy)]
pub(crate) enum Carried {
    Tag(Name, Type),
    Enumerator(Name, Entity),
}

#[derive(Default)]
pub(crate) struct Scopes {
    carried: Arena<Carried>,
    depth: u32,
    ordinary: Namespace<Entity>,
    tags: Namespace<Option<Type>>,
    /// The function or variable with linkage that a name stands for anywhere in the file.
    pub(super) linked: NameTable<Option<Id<Global>>>,
}

impl Scopes {
    pub(crate) fn open(&mut self) {
        self.depth += 1;
    }

    pub(crate) fn close(&mut self) {
        self.ordinary.close(self.depth);
        self.tags.close(self.depth);
        self.depth -= 1;
    }

    /// Closes the scope of a parameter list.
    pub(crate) fn close_parameters(&mut self) -> List<Carried> {
        let tags = self.tags.declared(self.depth).filter_map(|(name, ty)| Some(Carried::Tag(name, ty?)));
        let constants = self.ordinary.declared(self.depth).filter(|entry| matches!(entry.1, Entity::Enumerator(_)));
        let carried =
            self.carried.extend(tags.chain(constants.map(|(name, entity)| Carried::Enumerator(name, entity))));
        self.close();
        carried
    }

    pub(crate) fn declare_carried(&mut self, carried: List<Carried>) {
        for id in carried.ids() {
            match self.carried[id] {
                Carried::Tag(name, ty) => self.declare_tag(name, ty),
                Carried::Enumerator(name, entity) => self.declare(name, entity),
            }
        }
    }

    pub(crate) fn is_file_scope(&self) -> bool {
        self.depth == 0
    }

    #[inline]
    pub(crate) fn find(&self, name: Name) -> Entity {
        self.ordinary.current.get(name).0
    }

    /// The meaning that the innermost scope itself gives `name`.
    pub(crate) fn find_here(&self, name: Name) -> Entity {
        self.ordinary.in_scope(name, self.depth)
    }

    pub(crate) fn declare(&mut self, name: Name, entity: Entity) {
        self.ordinary.declare(name, entity, self.depth);
    }

    pub(super) fn find_tag(&self, name: Name, only_here: bool) -> Option<Type> {
        if only_here { self.tags.in_scope(name, self.depth) } else { self.tags.current.get(name).0 }
    }

    pub(super) fn declare_tag(&mut self, name: Name, ty: Type) {
        self.tags.declare(name, Some(ty), self.depth);
    }
}
