//! Pascal's rules about memory.
//!
//! A pointer reaches only what `new` made for its target type, and a `var` parameter only what has exactly its type.
//! So each kind of [`Cell`] is an effect class of its own, with three exceptions:
//! - a whole array or record has the classes of all its components;
//! - a `var` parameter has the classes of the cells that the unit passes for its type;
//! - the variants of a record overlay each other, so what lies in them also has the class of that record's variants.

use gem_shell::{Classes, Oracle, Tag};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::types::{Shape, TypeId, Types};

/// What kind of memory an access goes to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    /// An entire variable of this type.
    Variable(TypeId),
    /// What a `var` parameter of this type stands for.
    Reference(TypeId),
    /// What a pointer to this type points to.
    Target(TypeId),
    Field(TypeId, usize),
    /// An element of this array type.
    Element(TypeId),
    /// An element of any string type of this length, since they are assigned to each other.
    Characters(i32),
    /// An array or record of this type, wherever it is.
    Whole(TypeId),
    /// Anything in the variants of this record type.
    Variants(TypeId),
    /// File variables, the state of files, and their buffers of simple types.
    Files,
    /// What a file of this component type reads and writes: its state and its buffer.
    File(TypeId),
    FreeLists,
}

impl Cell {
    /// The cell of an access to all of a value of type `ty` that lies in this cell.
    pub fn holding(self, ty: TypeId, types: &Types) -> Cell {
        match types.string_length(ty) {
            Some(length) => Cell::Characters(length),
            None if types.is_array_or_record(ty) => Cell::Whole(ty),
            None if types.file_component(ty).is_some() => Cell::Files,
            None => self,
        }
    }

    pub fn element_of(array: TypeId, types: &Types) -> Cell {
        types.string_length(array).map_or(Cell::Element(array), Cell::Characters)
    }
}

/// A cell, and the outermost record in whose variants the source text shows it to lie.
pub type Access = (Cell, Option<TypeId>);

pub struct Aliasing<'p> {
    types: &'p Types,
    /// Whether code of other units can make pointers and references to this unit's data.
    is_open: bool,
    accesses: Vec<Access>,
    tags: FxHashMap<Access, Tag>,
    classes: FxHashMap<Cell, u32>,
    /// For a type, the cells that are passed for its `var` parameters.
    passed: FxHashMap<TypeId, FxHashSet<Cell>>,
    /// For a cell, the records in whose variants a `var` parameter may find it.
    overlaid: FxHashMap<Cell, FxHashSet<TypeId>>,
}

impl<'p> Aliasing<'p> {
    pub fn new(types: &'p Types, is_open: bool) -> Self {
        let (tags, classes, passed, overlaid) = Default::default();
        Aliasing { types, is_open, accesses: Vec::new(), tags, classes, passed, overlaid }
    }

    pub fn tag(&mut self, access: Access) -> Tag {
        if let Some(&tag) = self.tags.get(&access) {
            return tag;
        }
        let tag = Tag::new(self.accesses.len() as u32);
        self.accesses.push(access);
        self.tags.insert(access, tag);
        for cell in self.parts(access.0).into_iter().chain(access.1.map(Cell::Variants)) {
            let next = self.classes.len() as u32;
            self.classes.entry(cell).or_insert(next);
        }
        tag
    }

    /// Notes that a variable of type `ty` is passed for a `var` parameter.
    pub fn pass(&mut self, (cell, overlay): Access, ty: TypeId) {
        self.tag((cell, overlay));
        self.passed.entry(ty).or_default().insert(cell);
        if let Some(record) = overlay {
            for part in self.parts(cell) {
                self.overlaid.entry(part).or_default().insert(record);
            }
        }
    }

    /// A cell and all that lie in it.
    fn parts(&self, cell: Cell) -> Vec<Cell> {
        let (mut parts, mut seen, mut work) = (Vec::new(), FxHashSet::default(), vec![cell]);
        while let Some(cell) = work.pop() {
            if !seen.insert(cell) {
                continue;
            }
            parts.push(cell);
            match cell {
                Cell::File(component) => work.extend([Cell::Files, Cell::Files.holding(component, self.types)]),
                Cell::Whole(ty) => match &self.types[ty].shape {
                    Shape::Array { element, .. } => work.push(Cell::Element(ty).holding(*element, self.types)),
                    Shape::Record(record) => {
                        let fields = record.fields.iter().enumerate();
                        work.extend(
                            fields.map(|(number, field)| Cell::Field(ty, number).holding(field.ty, self.types)),
                        );
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        parts
    }
}

impl Oracle for Aliasing<'_> {
    fn reads(&self, tag: Tag, classes: &mut Classes) {
        let (cell, overlay) = self.accesses[tag.number() as usize];
        let mut cells = self.parts(cell);
        match cell {
            Cell::Reference(_) | Cell::Target(_) if self.is_open => return classes.insert_all(),
            Cell::Reference(ty) => cells.extend(self.passed.get(&ty).into_iter().flatten()),
            _ => {}
        }
        let records = cells.iter().filter_map(|cell| self.overlaid.get(cell)).flatten().copied().chain(overlay);
        records.map(Cell::Variants).chain(cells.iter().copied()).for_each(|cell| classes.insert(self.classes[&cell]));
    }

    fn writes(&self, tag: Tag, classes: &mut Classes) {
        self.reads(tag, classes);
    }

    fn name(&self, tag: Tag) -> String {
        let show = |ty| self.types.show(ty);
        match self.accesses[tag.number() as usize].0 {
            Cell::Variable(ty) => format!("a variable of type {}", show(ty)),
            Cell::Reference(ty) => format!("a var parameter of type {}", show(ty)),
            Cell::Target(ty) => format!("a new {}", show(ty)),
            Cell::Field(ty, number) => {
                format!("{}.{}", show(ty), self.types.record(ty).map_or("", |record| &record.fields[number].name))
            }
            Cell::Element(ty) => format!("an element of {}", show(ty)),
            Cell::Characters(length) => format!("a string of {length} characters"),
            Cell::Whole(ty) | Cell::Variants(ty) => format!("a whole {}", show(ty)),
            Cell::Files | Cell::File(_) => "files".into(),
            Cell::FreeLists => "the lists of disposed variables".into(),
        }
    }
}
