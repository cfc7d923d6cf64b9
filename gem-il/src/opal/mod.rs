//! Opal, the text form of the IL. `docs/il.md` gives its syntax.
//!
//! The printer leaves out whatever the parser would assume; this file holds the defaults and words that they share.

mod lexer;
mod parse;
mod print;

pub use print::{body_text, module_text, routine_text};

use crate::operator::Want;
use crate::{Aliasing, Attributes, Encoding, Error, Inlining, Linkage, Module, Operator, Purity, Type};
use crate::{VaListPassing, Visibility};

/// The version of the syntax that is printed, and the newest that is read.
const VERSION: u32 = 1;

impl Module {
    /// Reads and verifies a module in Opal, the text form of the IL.
    ///
    /// ```
    /// let text = "routine @twice(%x: i32) -> i32 { %sum = add %x, %x; return %sum }";
    /// # use gem_il::Module;
    /// let module = Module::from_opal(text)?;
    /// assert!(module.to_opal()?.contains("%0 = add %p0, %p0"));
    /// # Ok::<(), gem_il::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Opal`] with the line and column of bad syntax or of a tuple that breaks a rule of the IL, or
    /// [`Error::InvalidModule`] for a declaration that does.
    pub fn from_opal(text: &str) -> Result<Module, Error> {
        parse::parse(text)
    }

    /// The module in Opal, with its oracle's answers, positions and debug information.
    ///
    /// # Errors
    /// As [`verify`](Self::verify).
    pub fn to_opal(&self) -> Result<String, Error> {
        self.verify()?;
        Ok(module_text(self))
    }
}

/// The words for the values of a type.
type Words<T> = &'static [(T, &'static str)];

const LINKAGES: Words<Linkage> = &[
    (Linkage::Internal, "internal"),
    (Linkage::Weak, "weak"),
    (Linkage::Shared, "shared"),
    (Linkage::InlineOnly, "inline_only"),
];
const VISIBILITIES: Words<Visibility> = &[(Visibility::Hidden, "hidden"), (Visibility::Protected, "protected")];
const ALIASINGS: Words<Aliasing> = &[
    (Aliasing::Unaliased, "unaliased"),
    (Aliasing::Parameters, "parameter_aliased"),
    (Aliasing::Pointer, "pointer_aliased"),
];
const INLININGS: Words<Inlining> =
    &[(Inlining::Encouraged, "inline"), (Inlining::Always, "always_inline"), (Inlining::Never, "never_inline")];
const PURITIES: Words<Purity> = &[(Purity::ReadsOnly, "reads_only"), (Purity::Pure, "pure")];
const VA_LISTS: Words<VaListPassing> = &[
    (VaListPassing::Address, "address"),
    (VaListPassing::Aggregate, "aggregate"),
    (VaListPassing::Pointer, "pointer"),
];
const ENCODINGS: Words<Encoding> = &[
    (Encoding::Signed, "signed"),
    (Encoding::Unsigned, "unsigned"),
    (Encoding::Float, "float"),
    (Encoding::Boolean, "boolean"),
    (Encoding::SignedCharacter, "signed_character"),
    (Encoding::Character, "character"),
];
const ORDERINGS: Words<i64> =
    &[(0, "relaxed"), (1, "acquire"), (2, "release"), (3, "acquire_release"), (4, "sequential")];
const DEFAULT_ORDERING: i64 = crate::Ordering::SequentiallyConsistent as i64;

fn word_for<T: PartialEq>(words: Words<T>, value: T) -> Option<&'static str> {
    words.iter().find(|(known, _)| *known == value).map(|(_, word)| *word)
}

/// The attributes that are either there or not, with their words.
fn switches(attributes: &mut Attributes) -> [(&mut bool, &'static str); 9] {
    [
        (&mut attributes.keep, "keep"),
        (&mut attributes.read_only, "read_only"),
        (&mut attributes.mergeable, "mergeable"),
        (&mut attributes.thread_local, "thread_local"),
        (&mut attributes.no_return, "no_return"),
        (&mut attributes.no_raise, "no_raise"),
        (&mut attributes.returns_twice, "returns_twice"),
        (&mut attributes.allocates, "allocates"),
        (&mut attributes.cold, "cold"),
    ]
}

/// The alignment of an object that states none: the largest power of two, up to 16, that divides its size.
fn default_alignment(size: u64) -> u32 {
    1 << size.trailing_zeros().min(4)
}

/// How the number in a tuple's `immediate` is written.
#[derive(Clone, Copy, PartialEq)]
enum NumberSyntax {
    None,
    /// `+8` after the first operand.
    Offset,
    /// `align 8`, or nothing for 1.
    Alignment,
    /// One of `ORDERINGS`.
    Ordering,
    /// As one more operand.
    Plain,
}

fn number_syntax(operator: Operator) -> NumberSyntax {
    use Operator::*;
    match operator {
        Fetch | Store => NumberSyntax::Offset,
        CopyMemory | FillMemory | CompareMemory | StackAllocate => NumberSyntax::Alignment,
        AtomicFetch | AtomicStore | AtomicSwap | AtomicAdd | CompareSwap | Fence => NumberSyntax::Ordering,
        ExtractLane | InsertLane | Shuffle | SignedWiden | UnsignedWiden | Result | Caught | Check => {
            NumberSyntax::Plain
        }
        MachineStep | MachineCall => NumberSyntax::Plain,
        _ => NumberSyntax::None,
    }
}

/// The type of a tuple that states none. `known` has the types of the operands that are plain from the text so far.
fn implied_result(operator: Operator, known: &[Option<Type>]) -> Option<Type> {
    let facts = operator.facts();
    let first = known.first().copied().flatten();
    let any = || known.iter().find_map(|&ty| ty);
    match operator {
        _ if facts.result.0.is_power_of_two() => Type::ALL.into_iter().find(|&ty| facts.result.contains(ty)),
        _ if operator.is_comparison() => Some(any().map_or(Type::Bool, Type::comparison)),
        Operator::Phi => any(),
        Operator::Splat => first.and_then(Type::vector),
        Operator::ExtractLane => first.map(Type::lane),
        _ => facts.operands.iter().zip(known).find_map(|(&want, &ty)| ty.filter(|_| want == Want::Same)),
    }
}

/// The type of a literal that is operand `index` and states none.
fn implied_operand(operator: Operator, result: Type, known: &[Option<Type>], index: usize) -> Option<Type> {
    let wants = operator.facts().operands;
    match (operator, wants.get(index)) {
        (Operator::Phi, _) | (_, Some(Want::Same)) => Some(result),
        (Operator::Splat | Operator::InsertLane, _) => Some(result.lane()),
        (_, Some(Want::Is(ty))) => Some(*ty),
        _ if wants.get(1) == Some(&Want::First) => known.iter().find_map(|&ty| ty),
        _ => None,
    }
}
