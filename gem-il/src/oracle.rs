//! The side-effects oracle, and the record of its answers that a module keeps.

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use crate::Module;

/// A front end's own number for a kind of fetch, store or call. Only its [`Oracle`] knows what it means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Tag(#[doc(hidden)] pub u32);

impl Tag {
    /// No tag: the operation may read or write every class.
    pub const NONE: Tag = Tag(0);

    /// The tag with the given number. Keep numbers small and dense, and below 2^20.
    pub const fn new(number: u32) -> Tag {
        Tag(number.saturating_add(1))
    }

    /// The number that [`new`](Self::new) was given.
    pub const fn number(self) -> u32 {
        self.0.wrapping_sub(1)
    }
}

/// A language's rules about which memory operations can interfere.
///
/// The oracle divides memory into numbered *effect classes*. A fetch reads the classes that `reads` gives for its
/// tag, a store writes those that `writes` gives, and a call or block operation does both. Two operations interfere
/// only if one writes a class that the other reads or writes.
///
/// ```
/// # use gem_il::{Classes, Oracle, Tag};
///
/// /// Each tag is a type, and values of different types never share memory.
/// struct DistinctTypes;
///
/// impl Oracle for DistinctTypes {
///     fn reads(&self, tag: Tag, classes: &mut Classes) {
///         classes.insert(tag.number());
///     }
///     fn writes(&self, tag: Tag, classes: &mut Classes) {
///         classes.insert(tag.number());
///     }
/// }
/// ```
pub trait Oracle: Send + Sync {
    /// Adds the classes that an operation with this tag may read.
    fn reads(&self, tag: Tag, classes: &mut Classes);

    /// Adds the classes that an operation with this tag may write.
    fn writes(&self, tag: Tag, classes: &mut Classes);

    /// What to call the memory of a tag in remarks and reports.
    fn name(&self, tag: Tag) -> String {
        format!("tag {}", tag.number())
    }
}

/// A set of effect classes, for an [`Oracle`] to fill.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "SavedClasses", into = "SavedClasses")]
pub struct Classes {
    /// Which oracle numbered `members`. The classes of different oracles may all overlap.
    oracle: u32,
    everything: bool,
    /// `members` folded to a word, which settles most questions.
    digest: u64,
    lowest: u32,
    members: FixedBitSet,
}

/// Class numbers from here on are taken to mean every class.
const CLASS_LIMIT: u32 = 1 << 18;
pub const TAG_LIMIT: u32 = 1 << 20;

impl Classes {
    /// Adds one class. Keep class numbers small and dense; one of 2^18 or more stands for every class.
    pub fn insert(&mut self, class: u32) {
        if class >= CLASS_LIMIT {
            return self.insert_all();
        }
        self.lowest = if self.digest == 0 { class } else { self.lowest.min(class) };
        self.digest |= 1 << (class % 64);
        self.members.grow_and_insert(class as usize);
    }

    /// Adds every class.
    pub fn insert_all(&mut self) {
        self.everything = true;
    }
}

#[doc(hidden)]
impl Classes {
    pub fn empty(oracle: u32) -> Classes {
        Classes { oracle, ..Classes::default() }
    }

    pub fn everything() -> Classes {
        Classes { everything: true, ..Classes::default() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.everything && self.digest == 0
    }

    #[inline]
    pub fn is_everything(&self) -> bool {
        self.everything
    }

    pub fn oracle(&self) -> u32 {
        self.oracle
    }

    pub fn set_oracle(&mut self, oracle: u32) {
        self.oracle = oracle;
    }

    pub fn members(&self) -> impl Iterator<Item = u32> {
        self.members.ones().map(|class| class as u32)
    }

    #[inline]
    pub fn overlaps(&self, other: &Classes) -> bool {
        if self.is_empty() || other.is_empty() {
            return false;
        }
        if self.everything || other.everything || self.oracle != other.oracle {
            return true;
        }
        let first_word = self.lowest.max(other.lowest) as usize / usize::BITS as usize;
        let words = self.members.as_slice().iter().zip(other.members.as_slice());
        self.digest & other.digest != 0 && words.skip(first_word).any(|(mine, theirs)| mine & theirs != 0)
    }

    pub fn union_with(&mut self, other: &Classes) {
        if self.everything || other.is_empty() {
            return;
        }
        if self.is_empty() {
            self.clone_from(other);
        } else if other.everything || self.oracle != other.oracle {
            self.everything = true;
        } else {
            self.digest |= other.digest;
            self.lowest = self.lowest.min(other.lowest);
            self.members.union_with(&other.members);
        }
    }
}

#[derive(Serialize, Deserialize)]
struct SavedClasses {
    oracle: u32,
    /// `None` for every class.
    members: Option<Vec<u32>>,
}

impl From<Classes> for SavedClasses {
    fn from(classes: Classes) -> Self {
        Self { oracle: classes.oracle, members: (!classes.everything).then(|| classes.members().collect()) }
    }
}

#[doc(hidden)]
impl From<SavedClasses> for Classes {
    fn from(saved: SavedClasses) -> Self {
        let mut classes = Classes { everything: saved.members.is_none(), ..Classes::empty(saved.oracle) };
        saved.members.into_iter().flatten().for_each(|class| classes.insert(class));
        classes
    }
}

/// What an oracle said about one tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    pub name: String,
    pub reads: Classes,
    pub writes: Classes,
}

/// The answers for all tags of a module.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Answers {
    /// Indexed by `Tag.0`. Entry 0 is the answer for `Tag::NONE` and for every tag without one of its own.
    pub by_tag: Vec<Answer>,
    /// How many oracles have answered.
    pub oracles: u32,
}

impl Default for Answers {
    fn default() -> Self {
        let anything =
            Answer { name: "any memory".into(), reads: Classes::everything(), writes: Classes::everything() };
        Self { by_tag: vec![anything], oracles: 0 }
    }
}

impl Answers {
    #[inline]
    pub fn of(&self, tag: Tag) -> &Answer {
        self.by_tag.get(tag.0 as usize).unwrap_or(&self.by_tag[0])
    }
}

impl Module {
    /// Asks `oracle` about every tag in the module and keeps the answers. Call it after the last routine is built.
    /// Without it, tags mean nothing and the code is correct but less optimized.
    ///
    /// # Errors
    /// If the oracle panics. The error names a routine that uses the tag.
    pub fn consult(&mut self, oracle: &dyn Oracle) -> Result<(), crate::Error> {
        let mut answers = Answers { oracles: 1, ..Answers::default() };
        let mut asked = FixedBitSet::new();
        for (symbol, routine) in self.routines() {
            for tag in routine.tags().filter(|&tag| tag != Tag::NONE && tag.0 <= TAG_LIMIT) {
                let index = tag.0 as usize;
                if asked.contains(index) {
                    continue;
                }
                asked.grow_and_insert(index);
                let ask = std::panic::AssertUnwindSafe(|| {
                    let mut answer =
                        Answer { name: oracle.name(tag), reads: Classes::empty(0), writes: Classes::empty(0) };
                    oracle.reads(tag, &mut answer.reads);
                    oracle.writes(tag, &mut answer.writes);
                    answer
                });
                let answer = std::panic::catch_unwind(ask).map_err(|payload| crate::Error::Panic {
                    routine: self.name(symbol).into(),
                    cause: format!(
                        "the oracle, asked about tag {}: {}",
                        tag.number(),
                        crate::error::panic_message(&*payload)
                    ),
                })?;
                if answers.by_tag.len() <= index {
                    answers.by_tag.resize(index + 1, answers.by_tag[0].clone());
                }
                answers.by_tag[index] = answer;
            }
        }
        self.answers = answers;
        Ok(())
    }
}
