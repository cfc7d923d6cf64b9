//! Scopes. Each name has its current meaning in a table, and a log of what was shadowed undoes a scope, so a lookup
//! is one index whatever the nesting.

use crate::arena::Id;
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

    fn close(&mut self, depth: u32) {
        while let Some((name, _, earlier)) = self.shadowed.pop_if(|entry| entry.1 == depth) {
            self.current.replace(name, earlier);
        }
    }
}

#[derive(Default)]
pub(crate) struct Scopes {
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
