//! The operator table: what each tuple takes, gives and does. Everything else reads its facts from here.
//!
//! Saved modules hold operators by their place in the table, so new ones go at the end of the saved part.

use serde::{Deserialize, Serialize};

use crate::types::{Type, TypeSet};

/// What an operator asks of one operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Want {
    /// The type of the result.
    Same,
    /// The type of operand 0.
    First,
    Is(Type),
    In(TypeSet),
}

/// What a tuple keeps in `immediate` and `reference`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Payload {
    Nothing,
    /// The bits of a literal.
    Bits,
    /// `immediate` is a small number: a slot, a lane, an alignment, a probability or an ordering.
    Number,
    /// `reference` is a `Symbol`.
    Symbol,
    /// `reference` is a `LocalId`.
    Local,
    /// `reference` is a `Symbol` and `immediate` a number.
    SymbolAndNumber,
    /// `reference` is a `Tag` and `immediate` a byte offset, an alignment or an ordering.
    TagAndNumber,
    /// `reference` is a `Tag` and `immediate` a `SignatureId`.
    TagAndSignature,
    /// `reference` is a `Layout`.
    Layout,
    /// `reference` is a `SwitchTable`.
    Cases,
}

pub mod attribute {
    /// Belongs to no block, is available everywhere, and exists once in a routine.
    pub const FLOATING: u16 = 1;
    /// Its value depends on its operands and payload alone.
    pub const PURE: u16 = 1 << 1;
    pub const COMMUTATIVE: u16 = 1 << 2;
    /// On integers; floating-point operations are never reassociated.
    pub const ASSOCIATIVE: u16 = 1 << 3;
    /// Undefined for some operands, so it must not run where the program would not have run it.
    pub const PARTIAL: u16 = 1 << 4;
    pub const READS: u16 = 1 << 5;
    pub const WRITES: u16 = 1 << 6;
    /// Needed even if its value is not.
    pub const EFFECT: u16 = 1 << 7;
    /// May have a handler edge.
    pub const RAISES: u16 = 1 << 8;
    pub const TERMINATOR: u16 = 1 << 9;
    /// Has any number of operands, kept in the routine's list pool.
    pub const LIST: u16 = 1 << 10;
    /// Exists only inside a pass or the code generator; never printed for reading back, never saved.
    pub const TRANSIENT: u16 = 1 << 11;
    /// Orders all memory that another thread or unknown code can reach.
    pub const ORDERS: u16 = READS | WRITES | EFFECT;
}

/// One row of the operator table.
#[derive(Debug)]
pub struct OperatorFacts {
    pub name: &'static str,
    pub meaning: &'static str,
    pub result: TypeSet,
    pub operands: &'static [Want],
    pub payload: Payload,
    pub attributes: u16,
}

macro_rules! operators {
    ($($(#[$hidden:meta])? $variant:ident $name:literal ($($operand:expr),*) -> $result:expr, $payload:ident,
        $attributes:expr, $meaning:literal;)*) => {
        /// What a tuple does. The documented operators are those that [`Builder::unary`](crate::Builder::unary),
        /// [`binary`](crate::Builder::binary) and [`convert`](crate::Builder::convert) take.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        #[repr(u8)]
        pub enum Operator { $(#[doc = $meaning] $(#[$hidden])? $variant,)* }

        const COUNT: usize = [$($name),*].len();
        pub const OPERATORS: [Operator; COUNT] = [$(Operator::$variant),*];
        const ATTRIBUTES: [u16; COUNT] = { use attribute::*; [$($attributes),*] };
        const ARITIES: [u8; COUNT] = [$(<[&str]>::len(&[$(stringify!($operand)),*]) as u8),*];
        static FACTS: [OperatorFacts; COUNT] = {
            use Want::*;
            [$(OperatorFacts {
                name: $name,
                meaning: $meaning,
                result: $result,
                operands: &[$($operand),*],
                payload: Payload::$payload,
                attributes: ATTRIBUTES[Operator::$variant as usize],
            }),*]
        };
    };
}

use TypeSet as T;
const POINTER: Want = Want::Is(Type::Ptr);
const SIZE: Want = Want::Is(Type::I64);
const TRUTH: Want = Want::Is(Type::Bool);
const COMPARED: TypeSet = T::BOOL.or(T::INTEGER_VECTOR);
const UNSIGNED: TypeSet = T::INTEGERS.or(T::PTR);
const ALGEBRA: u16 = attribute::PURE | attribute::COMMUTATIVE | attribute::ASSOCIATIVE;

operators! {
    #[doc(hidden)] Literal "literal" () -> T::VALUE, Bits, FLOATING | PURE, "A constant.";
    #[doc(hidden)] Undefined "undefined" () -> T::VALUE, Nothing, FLOATING | PURE, "Any value of the type.";
    #[doc(hidden)] Parameter "parameter" () -> T::VALUE, Number, FLOATING | PURE, "The value of an argument slot on entry.";
    #[doc(hidden)] GlobalAddress "global" () -> T::PTR, Symbol, FLOATING | PURE, "The address of a symbol; of this thread's copy if it is thread-local.";
    #[doc(hidden)] LocalAddress "local" () -> T::PTR, Local, FLOATING | PURE, "The address of a local of this routine.";
    #[doc(hidden)] OuterAddress "outer" () -> T::PTR, SymbolAndNumber, FLOATING | PURE, "The address of the numbered local of an enclosing routine.";
    #[doc(hidden)] Link "link" () -> T::PTR, Symbol, FLOATING | PURE, "The static link that a call of the named nested routine needs.";
    #[doc(hidden)] Phi "phi" () -> T::VALUE, Nothing, LIST, "The operand that belongs to the predecessor that control came from.";

    Add "add" (Same, Same) -> T::NUMBER, Nothing, ALGEBRA, "The sum; integers wrap.";
    Sub "sub" (Same, Same) -> T::NUMBER, Nothing, PURE, "The difference; integers wrap.";
    Mul "mul" (Same, Same) -> T::NUMBER, Nothing, ALGEBRA, "The product; integers wrap.";
    Div "div" (Same, Same) -> T::INTEGER.or(T::FLOATS), Nothing, PURE | PARTIAL, "The quotient; signed and truncated for integers, and undefined for a zero divisor or on overflow.";
    UnsignedDiv "udiv" (Same, Same) -> T::INTEGER, Nothing, PURE | PARTIAL, "The unsigned quotient; undefined for a zero divisor.";
    Rem "rem" (Same, Same) -> T::INTEGER, Nothing, PURE | PARTIAL, "The remainder of `div`, with the sign of the dividend; undefined where `div` is.";
    UnsignedRem "urem" (Same, Same) -> T::INTEGER, Nothing, PURE | PARTIAL, "The remainder of `udiv`; undefined for a zero divisor.";
    MulHigh "mulh" (Same, Same) -> T::of(&[Type::I8, Type::I16, Type::I32, Type::I64, Type::I16x8]), Nothing, PURE | COMMUTATIVE, "The upper half of the full signed product.";
    UnsignedMulHigh "umulh" (Same, Same) -> T::of(&[Type::I8, Type::I16, Type::I32, Type::I64, Type::I16x8]), Nothing, PURE | COMMUTATIVE, "The upper half of the full unsigned product.";
    Negate "neg" (Same) -> T::NUMBER, Nothing, PURE, "Zero minus an integer; a float with its sign flipped.";
    Abs "abs" (Same) -> T::NUMBER, Nothing, PURE, "The magnitude; the least integer stays as it is.";
    Min "min" (Same, Same) -> T::NUMBER, Nothing, ALGEBRA, "`a < b ? a : b`, signed for integers.";
    Max "max" (Same, Same) -> T::NUMBER, Nothing, ALGEBRA, "`a > b ? a : b`, signed for integers.";
    UnsignedMin "umin" (Same, Same) -> T::INTEGERS, Nothing, ALGEBRA, "The lesser as unsigned numbers.";
    UnsignedMax "umax" (Same, Same) -> T::INTEGERS, Nothing, ALGEBRA, "The greater as unsigned numbers.";
    Sqrt "sqrt" (Same) -> T::FLOATS, Nothing, PURE, "The correctly rounded square root; sets no `errno`.";
    CopySign "copysign" (Same, Same) -> T::FLOAT, Nothing, PURE, "The magnitude of the first with the sign of the second.";

    And "and" (Same, Same) -> T::BITS, Nothing, ALGEBRA, "Bitwise and.";
    Or "or" (Same, Same) -> T::BITS, Nothing, ALGEBRA, "Bitwise or.";
    Xor "xor" (Same, Same) -> T::BITS, Nothing, ALGEBRA, "Bitwise exclusive or.";
    Not "not" (Same) -> T::BITS, Nothing, PURE, "Every bit flipped.";
    ShiftLeft "shl" (Same, Same) -> T::INTEGERS, Nothing, PURE, "Shifts left by the count modulo the width.";
    ShiftRight "shr" (Same, Same) -> T::INTEGERS, Nothing, PURE, "Shifts right by the count modulo the width, copying the sign.";
    UnsignedShiftRight "ushr" (Same, Same) -> T::INTEGERS, Nothing, PURE, "Shifts right by the count modulo the width, filling with zeros.";
    RotateLeft "rotl" (Same, Same) -> T::INTEGER, Nothing, PURE, "Rotates left by the count modulo the width.";
    RotateRight "rotr" (Same, Same) -> T::INTEGER, Nothing, PURE, "Rotates right by the count modulo the width.";
    LeadingZeros "clz" (Same) -> T::INTEGER, Nothing, PURE, "The number of zeros above the highest one; the width for zero.";
    TrailingZeros "ctz" (Same) -> T::INTEGER, Nothing, PURE, "The number of zeros below the lowest one; the width for zero.";
    CountOnes "popcount" (Same) -> T::INTEGER, Nothing, PURE, "The number of one bits.";
    SwapBytes "bswap" (Same) -> T::INTEGER, Nothing, PURE, "The bytes in reverse order.";

    #[doc(hidden)] Equal "eq" (In(T::STORABLE), First) -> COMPARED, Nothing, PURE | COMMUTATIVE, "Whether they are equal; false with a NaN.";
    #[doc(hidden)] NotEqual "ne" (In(T::STORABLE), First) -> COMPARED, Nothing, PURE | COMMUTATIVE, "Whether they differ; true with a NaN.";
    #[doc(hidden)] Less "lt" (In(T::NUMBER), First) -> COMPARED, Nothing, PURE, "Whether the first is less; signed for integers, false with a NaN.";
    #[doc(hidden)] LessEqual "le" (In(T::NUMBER), First) -> COMPARED, Nothing, PURE, "Whether the first is less or equal; signed for integers, false with a NaN.";
    #[doc(hidden)] UnsignedLess "ult" (In(UNSIGNED), First) -> COMPARED, Nothing, PURE, "Whether the first is less, as unsigned numbers or addresses.";
    #[doc(hidden)] UnsignedLessEqual "ule" (In(UNSIGNED), First) -> COMPARED, Nothing, PURE, "Whether the first is less or equal, as unsigned numbers or addresses.";
    AddOverflows "add_overflows" (In(T::INTEGER), First) -> T::BOOL, Nothing, PURE | COMMUTATIVE, "Whether the signed sum does not fit.";
    SubOverflows "sub_overflows" (In(T::INTEGER), First) -> T::BOOL, Nothing, PURE, "Whether the signed difference does not fit.";
    MulOverflows "mul_overflows" (In(T::INTEGER), First) -> T::BOOL, Nothing, PURE | COMMUTATIVE, "Whether the signed product does not fit.";
    UnsignedMulOverflows "umul_overflows" (In(T::INTEGER), First) -> T::BOOL, Nothing, PURE | COMMUTATIVE, "Whether the unsigned product does not fit.";
    #[doc(hidden)] Select "select" (In(COMPARED), Same, Same) -> T::VALUE, Nothing, PURE, "The second operand if the first is true, else the third; bit by bit under a vector mask.";

    SignExtend "sext" (In(T::INTEGER.or(T::BOOL))) -> T::INTEGER, Nothing, PURE, "To a wider integer, copying the sign; true becomes -1.";
    ZeroExtend "zext" (In(T::INTEGER.or(T::BOOL))) -> T::INTEGER, Nothing, PURE, "To a wider integer, filling with zeros; true becomes 1.";
    Truncate "trunc" (In(T::INTEGER)) -> T::INTEGER, Nothing, PURE, "To a narrower integer, keeping the low bits.";
    SignedToFloat "int_to_float" (In(T::INTEGERS)) -> T::FLOATS, Nothing, PURE, "The float nearest to a signed integer.";
    UnsignedToFloat "uint_to_float" (In(T::INTEGERS)) -> T::FLOATS, Nothing, PURE, "The float nearest to an unsigned integer.";
    FloatToSigned "float_to_int" (In(T::FLOATS)) -> T::INTEGERS, Nothing, PURE, "Truncates toward zero; any value if the result does not fit.";
    FloatToUnsigned "float_to_uint" (In(T::FLOATS)) -> T::INTEGERS, Nothing, PURE, "Truncates toward zero; any value if the result does not fit.";
    FloatToFloat "float_to_float" (In(T::FLOAT)) -> T::FLOAT, Nothing, PURE, "The nearest value of another floating-point type.";
    Bitcast "bitcast" (In(T::STORABLE)) -> T::STORABLE, Nothing, PURE, "The same bits as another type of the same width; converts between `ptr` and `i64`.";
    #[doc(hidden)] Offset "offset" (POINTER, SIZE) -> T::PTR, Nothing, PURE, "An address plus a number of bytes. It can access only the object that the address can.";
    #[doc(hidden)] NoAlias "no_alias" (POINTER) -> T::PTR, Nothing, 0, "Its operand, as the no-alias formal of the inlined call that its position lies in.";
    #[doc(hidden)] Materialize "materialize" (Same) -> T::VALUE, Nothing, PURE, "A literal or an address, computed into a register here so that it can be shared and moved.";
    #[doc(hidden)] Opaque "opaque" (Same) -> T::VALUE, Nothing, EFFECT, "Its operand, with all that was known of it forgotten.";

    #[doc(hidden)] Splat "splat" (In(T::INTEGER.or(T::FLOAT))) -> T::VECTOR, Nothing, PURE, "A vector with the operand in every lane.";
    #[doc(hidden)] ExtractLane "extract" (In(T::VECTOR)) -> T::INTEGER.or(T::FLOAT), Number, PURE, "The numbered lane.";
    #[doc(hidden)] InsertLane "insert" (Same, In(T::INTEGER.or(T::FLOAT))) -> T::VECTOR, Number, PURE, "The vector with the numbered lane replaced.";
    #[doc(hidden)] Shuffle "shuffle" (Same) -> T::VECTOR, Number, PURE, "Lane `i` is the operand's lane named by hexadecimal digit `i` of the number, counted from the right.";
    #[doc(hidden)] InterleaveLow "interleave_low" (Same, Same) -> T::VECTOR, Nothing, PURE, "The lower halves of two vectors, lane by lane in turn.";
    #[doc(hidden)] InterleaveHigh "interleave_high" (Same, Same) -> T::VECTOR, Nothing, PURE, "The upper halves of two vectors, lane by lane in turn.";
    #[doc(hidden)] SignedWiden "widen" (In(T::VECTOR)) -> T::VECTOR, Number, PURE, "The lower (0) or upper (1) half of the lanes at twice the width: signed integers or floats.";
    #[doc(hidden)] UnsignedWiden "uwiden" (In(T::INTEGER_VECTOR)) -> T::INTEGER_VECTOR, Number, PURE, "The lower (0) or upper (1) half of the lanes, zero-extended to twice the width.";
    #[doc(hidden)] Narrow "narrow" (In(T::VECTOR), First) -> T::VECTOR, Nothing, PURE, "The lanes of the first and then the second vector at half the width: truncated integers or rounded floats.";

    #[doc(hidden)] Fetch "fetch" (POINTER) -> T::STORABLE, TagAndNumber, READS | PARTIAL, "The value at an address plus a constant offset.";
    #[doc(hidden)] Store "store" (POINTER, In(T::STORABLE)) -> T::VOID, TagAndNumber, WRITES | EFFECT, "Puts the value at an address plus a constant offset.";
    #[doc(hidden)] CopyMemory "copy" (POINTER, POINTER, SIZE) -> T::VOID, TagAndNumber, READS | WRITES | EFFECT, "Copies bytes to the first address from the second, both of the given alignment. Unless flagged `overlapping`, they are equal or apart.";
    #[doc(hidden)] FillMemory "fill" (POINTER, Is(Type::I8), SIZE) -> T::VOID, TagAndNumber, WRITES | EFFECT, "Sets bytes, from an address of the given alignment, to one value.";
    #[doc(hidden)] CompareMemory "compare" (POINTER, POINTER, SIZE) -> T::of(&[Type::I32]), TagAndNumber, READS | PARTIAL, "Negative, zero or positive as the first bytes sort before, with or after the second, unsigned.";
    #[doc(hidden)] AtomicFetch "atomic_fetch" (POINTER) -> T::ATOMIC, Number, ORDERS, "An indivisible fetch with the given ordering.";
    #[doc(hidden)] AtomicStore "atomic_store" (POINTER, In(T::ATOMIC)) -> T::VOID, Number, ORDERS, "An indivisible store with the given ordering.";
    #[doc(hidden)] AtomicSwap "atomic_swap" (POINTER, Same) -> T::ATOMIC, Number, ORDERS, "Indivisibly stores the value and gives the old one.";
    #[doc(hidden)] AtomicAdd "atomic_add" (POINTER, Same) -> T::of(&[Type::I8, Type::I16, Type::I32, Type::I64]), Number, ORDERS, "Indivisibly adds the value and gives the old one.";
    #[doc(hidden)] CompareSwap "compare_swap" (POINTER, Same, Same) -> T::ATOMIC, Number, ORDERS, "Indivisibly stores the third operand if memory holds the second; gives the old value.";
    #[doc(hidden)] Fence "fence" () -> T::VOID, Number, ORDERS, "Orders memory accesses; a relaxed fence restrains the compiler only.";

    #[doc(hidden)] Call "call" () -> T::ANY, TagAndSignature, LIST | ORDERS | RAISES, "Calls the first operand with the others as argument slots. Its value is the result slot, if there is just one.";
    #[doc(hidden)] Result "result" (In(T::VOID)) -> T::VALUE, Number, PURE, "The numbered result slot of a call that has several.";
    #[doc(hidden)] Check "check" (TRUTH) -> T::VOID, SymbolAndNumber, EFFECT | RAISES, "If the condition is false, calls the routine with the kind, the file name and the line. That call does not return.";
    #[doc(hidden)] Caught "caught" () -> T::PTR, Number, 0, "The numbered operand of this thread's latest `raise`. It stays before any later call.";
    #[doc(hidden)] StackAllocate "stack_allocate" (SIZE) -> T::PTR, Number, EFFECT, "That many bytes of the given alignment, until the routine returns or the stack is restored.";
    #[doc(hidden)] StackSave "stack_save" () -> T::PTR, Nothing, EFFECT, "A mark for `stack_restore`.";
    #[doc(hidden)] StackRestore "stack_restore" (POINTER) -> T::VOID, Nothing, ORDERS, "Frees what `stack_allocate` gave since the mark.";
    #[doc(hidden)] FrameAddress "frame_address" () -> T::PTR, Nothing, EFFECT, "The address of the current frame.";
    #[doc(hidden)] ReturnAddress "return_address" () -> T::PTR, Nothing, EFFECT, "The address that the current frame returns to.";
    #[doc(hidden)] VaStart "va_start" (POINTER) -> T::VOID, Nothing, ORDERS, "Points the argument list at that address to the first unnamed argument.";
    #[doc(hidden)] VaArg "va_arg" (POINTER) -> T::STORABLE, Nothing, ORDERS, "Takes the next argument from the list at that address.";
    #[doc(hidden)] VaArgAggregate "va_arg_aggregate" (POINTER, POINTER) -> T::VOID, Layout, ORDERS, "Takes the next argument, an aggregate, from the list and copies it to the second address.";

    #[doc(hidden)] Jump "jump" () -> T::VOID, Nothing, TERMINATOR | EFFECT, "Goes to the one successor.";
    #[doc(hidden)] Branch "branch" (TRUTH) -> T::VOID, Number, TERMINATOR | EFFECT, "Goes to the first successor if true, else to the second. A number other than 0 is the chance of the first, in 10000.";
    #[doc(hidden)] Switch "switch" (In(T::of(&[Type::I8, Type::I16, Type::I32, Type::I64]))) -> T::VOID, Cases, TERMINATOR | EFFECT, "Goes to the successor of the case whose range holds the value, else to the first successor.";
    #[doc(hidden)] Return "return" () -> T::VOID, Nothing, TERMINATOR | EFFECT | LIST, "Returns with the operands as result slots.";
    #[doc(hidden)] Raise "raise" (POINTER, POINTER) -> T::VOID, Nothing, TERMINATOR | EFFECT | RAISES, "Goes to the innermost handler with a payload, and with the destination of a non-local goto or null.";
    #[doc(hidden)] Unreachable "unreachable" () -> T::VOID, Nothing, TERMINATOR | EFFECT, "Control never gets here.";
    #[doc(hidden)] Trap "trap" () -> T::VOID, Nothing, TERMINATOR | EFFECT, "Stops the program with a signal.";

    #[doc(hidden)] Saturate "saturate" (In(T::INTEGER_VECTOR), First) -> T::INTEGER_VECTOR, Nothing, PURE, "As `narrow`, but a signed lane that does not fit becomes the nearest signed one that does.";
    #[doc(hidden)] UnsignedSaturate "usaturate" (In(T::INTEGER_VECTOR), First) -> T::INTEGER_VECTOR, Nothing, PURE, "As `narrow`, but each signed lane becomes the nearest unsigned one.";
    #[doc(hidden)] MulAddPairs "mul_add_pairs" (Is(Type::I16x8), First) -> T::of(&[Type::I32x4]), Nothing, PURE | COMMUTATIVE, "Lane `i` is the sum of the signed products of lanes `2i` and of lanes `2i + 1`.";
    #[doc(hidden)] SumDistances "sum_distances" (Is(Type::I8x16), First) -> T::of(&[Type::I64x2]), Nothing, PURE | COMMUTATIVE, "For each half, the sum of the distances between its unsigned lanes.";
    #[doc(hidden)] DoublesToWords "doubles_to_words" (Is(Type::F64x2), First) -> T::of(&[Type::I32x4]), Nothing, PURE, "`float_to_int` of the lanes of the first and then the second vector.";
    #[doc(hidden)] Prefetch "prefetch" (POINTER) -> T::VOID, Nothing, EFFECT, "Hints that the address, which need not be valid, will soon be read.";

    #[doc(hidden)] Forward "forward" (Same) -> T::ANY, Nothing, TRANSIENT, "A tuple that was replaced by its operand.";
    #[doc(hidden)] Removed "removed" () -> T::ANY, Nothing, TRANSIENT, "A tuple that was deleted.";
    #[doc(hidden)] MachineStep "machine_step" () -> T::ANY, Number, TRANSIENT | LIST | ORDERS, "An operation that the code generator numbers and the target carries out.";
    #[doc(hidden)] MachineCall "machine_call" () -> T::ANY, Number, TRANSIENT | LIST | ORDERS | RAISES, "A call whose operands and results each have a register.";
    #[doc(hidden)] MachineAddress "machine_address" () -> T::PTR, SymbolAndNumber, TRANSIENT | FLOATING | PURE, "An address that only the code generator knows: of arguments, constants or support routines.";
    #[doc(hidden)] Pair "pair" (SIZE, SIZE) -> T::STORABLE, Nothing, TRANSIENT | PURE, "A value that no register holds, as its lower and its upper half.";
    #[doc(hidden)] AddCarry "add_carry" (Same, Same, TRUTH) -> T::INTEGER, Nothing, TRANSIENT | PURE, "The sum of two integers and a carry.";
    #[doc(hidden)] SubBorrow "sub_borrow" (Same, Same, TRUTH) -> T::INTEGER, Nothing, TRANSIENT | PURE, "The difference of two integers, less a borrow.";
    #[doc(hidden)] TableJump "table_jump" (SIZE) -> T::VOID, Cases, TRANSIENT | TERMINATOR | EFFECT, "A switch on a value that is known to index its dense table.";
}

#[doc(hidden)]
impl Operator {
    #[inline]
    pub fn facts(self) -> &'static OperatorFacts {
        &FACTS[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// Whether the operator has any of the given attributes.
    #[inline(always)]
    pub const fn has(self, attributes: u16) -> bool {
        ATTRIBUTES[self as usize] & attributes != 0
    }

    /// The number of operands; 0 for an operator with a list.
    #[inline(always)]
    pub const fn arity(self) -> usize {
        ARITIES[self as usize] as usize
    }

    #[inline(always)]
    pub const fn is_floating(self) -> bool {
        self.has(attribute::FLOATING)
    }

    #[inline(always)]
    pub const fn is_pure(self) -> bool {
        self.has(attribute::PURE)
    }

    /// Whether the operands may be swapped in a tuple of type `ty`. Float `min` and `max` favour their second.
    #[inline]
    pub const fn is_commutative(self, ty: Type) -> bool {
        self.has(attribute::COMMUTATIVE) && !(matches!(self, Operator::Min | Operator::Max) && ty.lane().is_float())
    }

    #[inline]
    pub const fn is_associative(self, ty: Type) -> bool {
        self.has(attribute::ASSOCIATIVE) && !ty.lane().is_float()
    }

    #[inline]
    pub const fn is_comparison(self) -> bool {
        self as u8 >= Operator::Equal as u8 && self as u8 <= Operator::UnsignedLessEqual as u8
    }

    /// The comparison of integers or addresses with the opposite answer, and whether it takes the operands swapped.
    pub const fn negated_comparison(self) -> Option<(Operator, bool)> {
        match self {
            Operator::Equal => Some((Operator::NotEqual, false)),
            Operator::NotEqual => Some((Operator::Equal, false)),
            Operator::Less => Some((Operator::LessEqual, true)),
            Operator::LessEqual => Some((Operator::Less, true)),
            Operator::UnsignedLess => Some((Operator::UnsignedLessEqual, true)),
            Operator::UnsignedLessEqual => Some((Operator::UnsignedLess, true)),
            _ => None,
        }
    }
}
