//! The type-based oracle (C17 6.5p7), with a class for each member of a struct.
//!
//! Scalars of one size and kind form a *family*. It has a class for plain variables and one for each member of that
//! type. An access that names a variable or member has just that class; one through a bare pointer has the whole
//! family. Members with equal names, offsets and families share a class, so structs that begin alike may stand for
//! one another. A whole struct, or anything inside a union, has the classes of all its scalars. Bytes other than
//! members, `may_alias` types and plain puns get no tag, so they interfere with everything.

use gem_shell::{self as il, Classes, Oracle, Tag};
use rustc_hash::FxHashMap;

use super::passing::value_type;
use crate::arena::Id;
use crate::names::{Name, Names};
use crate::types::{Field, Type, Types};

/// A struct or union with more classes than this gets no tag.
const MOST_CLASSES: usize = 512;

/// What the path to an lvalue says about the memory that it can be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Path {
    /// A variable, or an element of one.
    Variable,
    /// What a pointer points to.
    Pointer,
    /// A member of a struct, or an element of one.
    Member(Id<Field>),
    /// A part of a union of this type.
    Union(Type),
    Anything,
}

impl Path {
    pub(super) fn of_variable(is_punned: bool) -> Path {
        if is_punned { Path::Anything } else { Path::Variable }
    }
}

/// The IL type of a scalar; `Void` for bit-fields, which are accessed together with their neighbours.
type Family = il::Type;

enum Memory {
    Family(Family),
    Classes(Vec<u32>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Variable(Family),
    Pointer(Family),
    Member(Name, u64, Family),
    Record(usize),
    Errno,
}

pub(super) struct TypeOracle {
    is_enabled: bool,
    tags: FxHashMap<Key, Tag>,
    /// By the number of the tag: what it stands for, and its name.
    memories: Vec<(Memory, String)>,
    /// The family of each class.
    classes: Vec<Family>,
}

impl TypeOracle {
    pub(super) fn new(is_enabled: bool) -> TypeOracle {
        TypeOracle { is_enabled, tags: FxHashMap::default(), memories: Vec::new(), classes: Vec::new() }
    }

    /// The tag of an access to an lvalue of type `ty`.
    pub(super) fn tag(&mut self, types: &Types, names: &Names, path: Path, ty: Type) -> Tag {
        let family = value_type(types, ty);
        let is_byte = family == il::Type::I8 && !types.is_bool(ty);
        match path {
            _ if !self.is_enabled || types.may_alias(ty) => Tag::NONE,
            Path::Anything => Tag::NONE,
            Path::Union(union) => self.record(types, names, union),
            _ if types.record(ty).is_some() => self.record(types, names, ty),
            _ if types.is_aggregate(ty) => Tag::NONE,
            Path::Member(field) => self.member(types, names, &types.fields[field]),
            Path::Variable | Path::Pointer if is_byte => Tag::NONE,
            Path::Variable => self.class(Key::Variable(family), family, || format!("{family} variables")),
            Path::Pointer => match self.tags.get(&Key::Pointer(family)) {
                Some(&tag) => tag,
                None => self.add(Key::Pointer(family), Memory::Family(family), format!("any {family}")),
            },
        }
    }

    /// The tag of a call that touches no memory but `errno`.
    pub(super) fn errno(&mut self) -> Tag {
        self.class(Key::Errno, il::Type::I32, || "errno".into())
    }

    fn member(&mut self, types: &Types, names: &Names, field: &Field) -> Tag {
        let element = types.innermost_element(field.ty);
        let family = value_type(types, element);
        match field.bits {
            Some(_) => self.class(Key::Variable(il::Type::Void), il::Type::Void, || "bit-fields".into()),
            None if types.may_alias(element) => Tag::NONE,
            None if types.record(element).is_some() => self.record(types, names, element),
            // Programs keep objects of any type in arrays of bytes.
            None if family == il::Type::I8 && element != field.ty => Tag::NONE,
            None => {
                let key = Key::Member(field.name, field.offset, family);
                self.class(key, family, || format!("the member `{}`", names.text(field.name)))
            }
        }
    }

    fn record(&mut self, types: &Types, names: &Names, ty: Type) -> Tag {
        let key = Key::Record(ty.index());
        if let Some(&tag) = self.tags.get(&key) {
            return tag;
        }
        match self.classes_in(types, names, ty) {
            Some(classes) => {
                self.add(key, Memory::Classes(classes), format!("`{}`", types.describe(ty.unqualified(), names)))
            }
            None => *self.tags.entry(key).or_insert(Tag::NONE),
        }
    }

    fn classes_in(&mut self, types: &Types, names: &Names, record: Type) -> Option<Vec<u32>> {
        let mut classes = Vec::new();
        for field in &types.fields[types.record(record)?.fields] {
            let tag = Some(self.member(types, names, field)).filter(|&tag| tag != Tag::NONE)?;
            match &self.memories[tag.number() as usize].0 {
                Memory::Classes(inner) => classes.extend(inner),
                Memory::Family(_) => return None,
            }
        }
        classes.sort_unstable();
        classes.dedup();
        (1..=MOST_CLASSES).contains(&classes.len()).then_some(classes)
    }

    /// The tag that has a class of its own.
    fn class(&mut self, key: Key, family: Family, name: impl FnOnce() -> String) -> Tag {
        if let Some(&tag) = self.tags.get(&key) {
            return tag;
        }
        // Programs write several byte members at once through a pointer to a wider integer.
        let first = self.classes.len() as u32;
        self.classes.push(family);
        if family == il::Type::I8 {
            self.classes.extend([il::Type::I16, il::Type::I32, il::Type::I64]);
        }
        self.add(key, Memory::Classes((first..self.classes.len() as u32).collect()), name())
    }

    fn add(&mut self, key: Key, memory: Memory, name: String) -> Tag {
        self.memories.push((memory, name));
        *self.tags.entry(key).or_insert(Tag::new(self.memories.len() as u32 - 1))
    }
}

impl Oracle for TypeOracle {
    fn reads(&self, tag: Tag, classes: &mut Classes) {
        match &self.memories[tag.number() as usize].0 {
            Memory::Classes(members) => members.iter().for_each(|class| classes.insert(class + FAMILY_CLASSES)),
            Memory::Family(family) => {
                classes.insert(*family as u32);
                let members = self.classes.iter().zip(FAMILY_CLASSES..).filter(|(member, _)| *member == family);
                members.for_each(|(_, class)| classes.insert(class));
            }
        }
    }

    fn writes(&self, tag: Tag, classes: &mut Classes) {
        self.reads(tag, classes);
    }

    fn name(&self, tag: Tag) -> String {
        self.memories[tag.number() as usize].1.clone()
    }
}

/// The first classes are those of allocated scalars, one for each family.
const FAMILY_CLASSES: u32 = 16;
