//! Ada's rules about which accesses can touch the same memory.
//!
//! An effect class is a *part* in a *region*. The part says what kind of component is accessed, so distinct types never
//! meet, and nothing but the creation or assignment of a whole object writes its bounds or discriminants. The region
//! is a declared object or the collection of an access type. A parameter or a general access value covers only the
//! regions that the program somewhere passes by reference or points into.

use crate::model::{ObjectId, Program, SubtypeId, TypeId, TypeKind};
use gem_shell::{Classes, Oracle, Tag};
use rustc_hash::{FxHashMap, FxHashSet};

/// Beyond this many, objects share regions, which keeps the sets of classes small.
const MAX_OBJECT_REGIONS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Region {
    Object(u32),
    Collection(TypeId),
    Temporary,
    /// Whatever a general access value may designate.
    General,
    /// Whatever may be passed by reference.
    Parameter,
    /// No promise: memory that other languages see, or a variable that needs none.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// An elementary object that is not a component, or is an aliased one.
    Alone(TypeId),
    Element(TypeId),
    Field(TypeId, usize),
    /// The bounds before an array that an access value designates, or what the compiler keeps about an object.
    Descriptor,
    /// All components of an array or record.
    Whole(TypeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Access {
    reads: Region,
    writes: Region,
    part: Part,
}

/// Hands out tags while the program is built.
pub(super) struct Rules<'p> {
    program: &'p Program,
    accesses: Vec<Access>,
    tags: FxHashMap<Access, Tag>,
    /// Each array type leads to the one that stands for all that it is converted to or from.
    arrays: FxHashMap<TypeId, TypeId>,
    aliased_arrays: FxHashSet<TypeId>,
    /// Likewise for the elementary parts that can lie at one place in turn, as the discriminants of a record vary.
    overlaid: FxHashMap<Part, Part>,
    object_names: Vec<ObjectId>,
    object_count: usize,
    passed: FxHashSet<Region>,
    pointed_into: FxHashSet<Region>,
}

impl<'p> Rules<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let mut rules = Rules {
            program,
            accesses: Vec::new(),
            tags: FxHashMap::default(),
            arrays: FxHashMap::default(),
            aliased_arrays: FxHashSet::default(),
            overlaid: FxHashMap::default(),
            object_names: Vec::new(),
            object_count: 0,
            passed: FxHashSet::from_iter([Region::Temporary, Region::General, Region::Parameter]),
            pointed_into: FxHashSet::from_iter([Region::General]),
        };
        for &(from, to) in &program.array_conversions {
            let (from, to) = (rules.array_family(from), rules.array_family(to));
            if from != to {
                rules.arrays.insert(from, to);
            }
        }
        let is_aliased = |of: &TypeId| matches!(&program[*of].kind, TypeKind::Array(array) if array.aliased);
        let types = (0..program.types.len() as u32).map(TypeId);
        rules.aliased_arrays = types.clone().filter(is_aliased).map(|of| rules.array_family(of)).collect();
        types.for_each(|of| rules.overlay(of));
        rules
    }

    /// Makes one class of the variants of a record, and of its components whose offsets vary.
    fn overlay(&mut self, of: TypeId) {
        let TypeKind::Record(record) = &self.program[of].kind else { return };
        let offsets = &self.program.layout(record).offsets;
        let moves = |&index: &usize| record.fields[index].variant.is_some() || offsets[index].is_none();
        let moving: Vec<Part> = (0..record.fields.len()).filter(moves).map(|index| self.component(of, index)).collect();
        if moving.len() > 1 {
            let leaves = self.leaves(moving);
            self.overlaid.extend(leaves.iter().skip(1).map(|&leaf| (leaf, leaves[0])));
        }
    }

    fn array_family(&self, of: TypeId) -> TypeId {
        std::iter::successors(Some(self.program[of].root), |of| self.arrays.get(of).copied()).last().unwrap_or(of)
    }

    pub(super) fn new_region(&mut self, object: ObjectId) -> Region {
        self.object_count += 1;
        if self.object_names.len() < MAX_OBJECT_REGIONS {
            self.object_names.push(object);
        }
        Region::Object(((self.object_count - 1) % MAX_OBJECT_REGIONS) as u32)
    }

    /// The region of what the values of an access subtype designate.
    pub(super) fn designated(&self, access: SubtypeId) -> Region {
        match self.program.kind(access) {
            TypeKind::Access(kind) if !kind.general => Region::Collection(self.program[self.program[access].of].root),
            _ => Region::General,
        }
    }

    pub(super) fn pass_by_reference(&mut self, region: Region) {
        self.passed.insert(region);
    }

    pub(super) fn point_into(&mut self, region: Region) {
        self.passed.insert(region);
        self.pointed_into.insert(region);
    }

    /// The part that an object is by itself.
    pub(super) fn alone(&self, subtype: SubtypeId) -> Part {
        let root = self.program[self.program[subtype].of].root;
        if self.program.kind(subtype).is_composite() { Part::Whole(root) } else { Part::Alone(root) }
    }

    /// The part that a component is: field `index` of a record, or any of an array.
    pub(super) fn component(&self, of: TypeId, index: usize) -> Part {
        let (subtype, aliased, part) = match &self.program[of].kind {
            TypeKind::Record(record) => {
                let field = &record.fields[index];
                (field.subtype, field.aliased, Part::Field(self.program[of].root, index))
            }
            TypeKind::Array(array) => {
                let family = self.array_family(of);
                (array.component, self.aliased_arrays.contains(&family), Part::Element(family))
            }
            _ => return Part::Whole(of),
        };
        if aliased || self.program.kind(subtype).is_composite() { self.alone(subtype) } else { part }
    }

    pub(super) fn tag(&mut self, reads: Region, writes: Region, part: Part) -> Tag {
        if reads == Region::Unknown || writes == Region::Unknown {
            return Tag::NONE;
        }
        let access = Access { reads, writes, part };
        *self.tags.entry(access).or_insert_with(|| {
            self.accesses.push(access);
            Tag::new(self.accesses.len() as u32 - 1)
        })
    }

    /// The elementary parts that stand for all in these.
    fn leaves(&self, mut waiting: Vec<Part>) -> Vec<Part> {
        let (mut leaves, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(part) = waiting.pop() {
            match part {
                _ if !seen.insert(part) => {}
                Part::Whole(of) => {
                    waiting.extend((0..self.program[of].kind.components().len()).map(|index| self.component(of, index)))
                }
                _ if let Some(&other) = self.overlaid.get(&part) => waiting.push(other),
                _ => leaves.push(part),
            }
        }
        leaves
    }

    fn covers(&self, outer: Region, inner: Region) -> bool {
        match outer {
            Region::General if !self.pointed_into.contains(&Region::Parameter) => self.pointed_into.contains(&inner),
            Region::General | Region::Parameter => self.passed.contains(&inner),
            _ => outer == inner,
        }
    }

    fn describe(&self, Access { writes, part, .. }: Access) -> String {
        let name = |of: TypeId| &self.program[of].name;
        let part = match part {
            Part::Alone(of) | Part::Whole(of) => name(of).to_string(),
            Part::Element(of) => format!("a component of {}", name(of)),
            Part::Field(of, index) if let TypeKind::Record(record) = &self.program[of].kind => {
                format!("{}.{}", name(of), record.fields[index].name)
            }
            _ => "the descriptor".into(),
        };
        match writes {
            Region::Object(number) => format!("{part} in `{}`", self.program[self.object_names[number as usize]].name),
            Region::Collection(of) => format!("{part} in the collection of {}", name(of)),
            Region::Temporary => format!("{part} in a temporary"),
            Region::General => format!("{part} behind a general access value"),
            _ => format!("{part} in a parameter"),
        }
    }

    /// Numbers the classes, now that all that the program passes and points to is known.
    pub(super) fn finish(self) -> Answers {
        let mut leaves: FxHashMap<Part, Vec<Part>> = FxHashMap::default();
        let mut numbers: FxHashMap<(Region, Part), u32> = FxHashMap::default();
        let mut shared: FxHashMap<Part, Vec<(Region, u32)>> = FxHashMap::default();
        for access in &self.accesses {
            for &leaf in leaves.entry(access.part).or_insert_with(|| self.leaves(vec![access.part])).iter() {
                for region in [access.reads, access.writes] {
                    let next = numbers.len() as u32;
                    if *numbers.entry((region, leaf)).or_insert(next) == next && self.passed.contains(&region) {
                        shared.entry(leaf).or_default().push((region, next));
                    }
                }
            }
        }
        let classes = |region: Region, part: Part| -> Vec<u32> {
            let leaves = leaves[&part].iter();
            if !matches!(region, Region::General | Region::Parameter) {
                return leaves.map(|&leaf| numbers[&(region, leaf)]).collect();
            }
            leaves
                .flat_map(|leaf| &shared[leaf])
                .filter(|(inner, _)| self.covers(region, *inner))
                .map(|class| class.1)
                .collect()
        };
        let answer = |&access: &Access| Answer {
            name: self.describe(access),
            reads: classes(access.reads, access.part),
            writes: classes(access.writes, access.part),
        };
        Answers(self.accesses.iter().map(answer).collect())
    }
}

struct Answer {
    name: String,
    reads: Vec<u32>,
    writes: Vec<u32>,
}

/// By tag.
pub(super) struct Answers(Vec<Answer>);

impl Oracle for Answers {
    fn reads(&self, tag: Tag, classes: &mut Classes) {
        self.0[tag.number() as usize].reads.iter().for_each(|&class| classes.insert(class));
    }

    fn writes(&self, tag: Tag, classes: &mut Classes) {
        self.0[tag.number() as usize].writes.iter().for_each(|&class| classes.insert(class));
    }

    fn name(&self, tag: Tag) -> String {
        self.0[tag.number() as usize].name.clone()
    }
}
