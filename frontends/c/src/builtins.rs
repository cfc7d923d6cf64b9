//! The table of built-in functions: `__builtin_…`, `__atomic_…`, `__sync_…` and known library functions.
//!
//! A prototype is a string with a letter for the result and for each parameter: `v` void, `b` `h` `u` `z` `Z` unsigned
//! char, short, int, long and long long, `i` `l` `L` int, long and long long, `f` `d` `D` the floating types, `p`
//! `void *`, `s` `char *`, `P` and `S` those pointers to const, `a` a `va_list`, and `.` for further arguments.

use crate::tree::{BinaryOperator, Relation};

/// An operation that lowering knows, applied to checked operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    /// Its operand, which is likely to have this truth.
    Expect(bool),
    /// Whether its operand, a variable that is not read, starts as a constant and is never changed.
    KeepsConstant,
    Unreachable,
    Trap,
    LeadingZeros,
    TrailingZeros,
    CountOnes,
    SwapBytes,
    RotateLeft,
    RotateRight,
    Abs,
    Sqrt,
    CopySign,
    /// Two integers of any types, and the lvalue that takes the result.
    Overflow(BinaryOperator),
    Alloca,
    FrameAddress,
    ReturnAddress,
    Prefetch,
    CopyMemory,
    MoveMemory,
    FillMemory,
    CompareMemory,
    /// These take the addresses of their lists.
    VaStart,
    VaArg,
    VaCopy,
    /// No access to memory moves across it.
    Barrier,
    /// Its operand, with all that was known of it forgotten.
    Opaque,
    Fence(Order),
    /// These take the object's address first.
    AtomicLoad(Order),
    AtomicStore(Order),
    AtomicExchange(Order),
    /// The object's address, the lvalue with the expected value, and the new value.
    AtomicCompareExchange(Order),
    /// Gives the old value.
    AtomicModify(AtomicOperator, Order),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Relaxed,
    Acquire,
    Release,
    AcquireRelease,
    Sequential,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AtomicOperator {
    Plain(BinaryOperator),
    Nand,
}

#[derive(Clone, Copy)]
pub(crate) enum Builtin {
    /// A call of the library function of the same name.
    Library,
    Intrinsic(Intrinsic),
    /// The checker writes it with other operations.
    Composed(Composed),
    Atomic(AtomicForm),
    /// It takes a type or does not evaluate its operands, so the parser reads it.
    Syntax(Syntax),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Composed {
    Expect,
    /// Evaluates its operands and gives the first.
    First,
    Assume,
    ObjectSize,
    ConstantTest,
    ClassifyType,
    FindFirstSet,
    Parity,
    RedundantSignBits,
    Infinity,
    Nan {
        is_quiet: bool,
    },
    IsNan,
    IsInfinite,
    IsFinite,
    IsNormal,
    Classify,
    SignBit,
    Ordered(Relation),
    LessOrGreater,
    Unordered,
    SquareRoot,

    StringLength,
    Overflow(BinaryOperator),
    OverflowTest(BinaryOperator),
    VaStart,
    VaCopy,
    SetJump,
    LongJump,
    ArgumentPack,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AtomicForm {
    /// `by_address` marks the forms without `_n`, which take and give values through pointers.
    Load {
        by_address: bool,
    },
    Store {
        by_address: bool,
    },
    Exchange {
        by_address: bool,
    },
    CompareExchange {
        by_address: bool,
    },
    Modify {
        operator: AtomicOperator,
        yields_old: bool,
        has_order: bool,
    },
    /// `atomic_fetch_add` and `atomic_fetch_sub`, which move a pointer by elements.
    Step(BinaryOperator),
    TestAndSet,
    Clear,
    ThreadFence,
    SignalFence,
    IsLockFree,
    SyncCompareAndSwap {
        yields_old: bool,
    },
    SyncLock,
    SyncRelease,
    Synchronize,
}

#[derive(Clone, Copy)]
pub(crate) enum Syntax {
    VaArg,
    OffsetOf,
    TypesCompatible,
    Choose,
}

/// Functions of the C library with their prototypes, which a call without a declaration gets too.
const LIBRARY: &str = "abort:v exit:vi _exit:vi _Exit:vi malloc:pz calloc:pzz realloc:ppz free:vp aligned_alloc:pzz \
    memchr:pPiz mempcpy:ppPz bcmp:iPPz bzero:vpz bcopy:vPpz strcpy:ssS stpcpy:ssS strncpy:ssSz stpncpy:ssSz strcat:ssS \
    strncat:ssSz strcmp:iSS strncmp:iSSz strcasecmp:iSS strncasecmp:iSSz strchr:sSi strrchr:sSi index:sSi rindex:sSi \
    strstr:sSS strpbrk:sSS strspn:zSS strcspn:zSS strnlen:zSz strdup:sS strndup:sSz printf:iS. fprintf:ipS. \
    sprintf:isS. snprintf:iszS. vprintf:iSa vfprintf:ipSa vsprintf:isSa vsnprintf:iszSa sscanf:iSS. puts:iS putchar:ii \
    fputs:iSp fputc:iip fwrite:zPzzp isdigit:ii isprint:ii tolower:ii toupper:ii __clear_cache:vpp __memcpy_chk:ppPzz \
    __memmove_chk:ppPzz __mempcpy_chk:ppPzz __memset_chk:ppizz __strcpy_chk:ssSz __stpcpy_chk:ssSz __strcat_chk:ssSz \
    __strncpy_chk:ssSzz __stpncpy_chk:ssSzz __strncat_chk:ssSzz __sprintf_chk:isizS. __snprintf_chk:iszizS. \
    __vsprintf_chk:isizSa __vsnprintf_chk:iszizSa";

/// Functions of `<math.h>`, each also with the suffixes `f` and `l`; `d` stands for the type.
const MATH: &str = "acos:dd asin:dd atan:dd atan2:ddd cbrt:dd ceil:dd cos:dd cosh:dd exp:dd exp2:dd expm1:dd floor:dd \
    fma:dddd fmax:ddd fmin:ddd fmod:ddd frexp:ddp hypot:ddd ldexp:ddi llrint:Ld llround:Ld log:dd log10:dd log1p:dd \
    log2:dd lrint:ld lround:ld modf:ddp nearbyint:dd nextafter:ddd pow:ddd remainder:ddd rint:dd round:dd scalbn:ddi \
    sin:dd sinh:dd tan:dd tanh:dd trunc:dd";

/// The names, as the C library declares them, whose calls are treated as built-ins.
pub(crate) const OPEN_CODED: &str = "memcpy memmove memset memcmp strlen abs labs llabs fabs fabsf fabsl copysign \
    copysignf copysignl sqrt sqrtf alloca ffs __isnan __isnanf __isinf __isinff __finite __finitef";

/// What a function of the C library does besides giving its result.
#[derive(Clone, Copy)]
pub(crate) enum Effects {
    None,
    SetsErrno,
    ReadsOnly,
    Allocates,
    NeverReturns,
    ReturnsTwice,
}

pub(crate) fn effects(name: &str) -> Option<Effects> {
    Some(match name {
        "abort" | "exit" | "_exit" | "_Exit" | "longjmp" | "_longjmp" => Effects::NeverReturns,
        "malloc" | "calloc" | "aligned_alloc" | "strdup" | "strndup" => Effects::Allocates,
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "vfork" | "getcontext" => Effects::ReturnsTwice,
        "strlen" | "strnlen" | "strcmp" | "strncmp" | "strchr" | "strrchr" | "strstr" | "strpbrk" | "strspn"
        | "strcspn" | "memchr" | "memcmp" | "bcmp" => Effects::ReadsOnly,
        "sqrt" | "sqrtf" | "sqrtl" => Effects::SetsErrno,
        _ => {
            let mut stems = ["", "f", "l"].into_iter().filter_map(|suffix| name.strip_suffix(suffix));
            match stems.find(|stem| listed(MATH, stem).is_some_and(|prototype| !prototype.contains('p')))? {
                "ceil" | "floor" | "trunc" | "round" | "fmax" | "fmin" => Effects::None,
                _ => Effects::SetsErrno,
            }
        }
    })
}

/// A built-in with its prototype, which is empty if its operands may have many types.
pub(crate) type Entry = (Builtin, String);

pub(crate) fn is_supported(name: &str) -> bool {
    find(name).is_some_and(|entry| !matches!(entry.0, Builtin::Composed(Composed::ArgumentPack)))
}

/// The built-in that has this full name.
pub(crate) fn find(name: &str) -> Option<Entry> {
    match name.strip_prefix("__builtin_") {
        Some(rest) => unprefixed(rest),
        None => atomic(name).map(|form| (Builtin::Atomic(form), String::new())),
    }
}

/// Whether the C library has a function that `__builtin_` and `name` stands for.
pub(crate) fn is_in_library(name: &str) -> bool {
    library(name).is_some() || OPEN_CODED.split(' ').any(|known| known == name)
}

/// The built-in that is called `__builtin_` and `name`.
pub(crate) fn unprefixed(name: &str) -> Option<Entry> {
    let exact = fixed(name).map(|(builtin, prototype)| (builtin, prototype.to_owned()));
    exact.or_else(|| by_integer_suffix(name)).or_else(|| by_float_suffix(name)).or_else(|| library(name))
}

fn fixed(name: &str) -> Option<(Builtin, &'static str)> {
    use Builtin::{Composed as C, Intrinsic as I};
    Some(match name {
        "expect" => (C(Composed::Expect), "lll"),
        "expect_with_probability" => (C(Composed::Expect), "llld"),
        "unreachable" => (I(Intrinsic::Unreachable), "v"),
        "trap" => (I(Intrinsic::Trap), "v"),
        "assume" => (C(Composed::Assume), "v."),
        "assume_aligned" => (C(Composed::First), "pPz."),
        "unpredictable" => (C(Composed::First), "ll"),
        "extract_return_addr" => (C(Composed::First), "pp"),
        "object_size" | "dynamic_object_size" => (C(Composed::ObjectSize), "zPi"),
        "constant_p" => (C(Composed::ConstantTest), ""),
        "classify_type" => (C(Composed::ClassifyType), ""),
        "bswap16" => (I(Intrinsic::SwapBytes), "hh"),
        "bswap32" => (I(Intrinsic::SwapBytes), "uu"),
        "bswap64" => (I(Intrinsic::SwapBytes), "zz"),
        "rotateleft8" => (I(Intrinsic::RotateLeft), "bbb"),
        "rotateleft16" => (I(Intrinsic::RotateLeft), "hhh"),
        "rotateright8" => (I(Intrinsic::RotateRight), "bbb"),
        "rotateright16" => (I(Intrinsic::RotateRight), "hhh"),
        "rotateleft32" => (I(Intrinsic::RotateLeft), "uuu"),
        "rotateleft64" => (I(Intrinsic::RotateLeft), "zzz"),
        "rotateright32" => (I(Intrinsic::RotateRight), "uuu"),
        "rotateright64" => (I(Intrinsic::RotateRight), "zzz"),
        "abs" => (I(Intrinsic::Abs), "ii"),
        "labs" | "imaxabs" => (I(Intrinsic::Abs), "ll"),
        "llabs" => (I(Intrinsic::Abs), "LL"),
        "alloca" => (I(Intrinsic::Alloca), "pz"),
        "frame_address" => (I(Intrinsic::FrameAddress), "pu"),
        "return_address" => (I(Intrinsic::ReturnAddress), "pu"),
        "prefetch" => (I(Intrinsic::Prefetch), "vP."),
        "memcpy" => (I(Intrinsic::CopyMemory), "ppPz"),
        "memmove" => (I(Intrinsic::MoveMemory), "ppPz"),
        "memset" => (I(Intrinsic::FillMemory), "ppiz"),
        "memcmp" => (I(Intrinsic::CompareMemory), "iPPz"),
        "strlen" => (C(Composed::StringLength), "zS"),
        "isnan" => (C(Composed::IsNan), ""),
        "isinf" | "isinf_sign" => (C(Composed::IsInfinite), ""),
        "isfinite" => (C(Composed::IsFinite), ""),
        "isnormal" => (C(Composed::IsNormal), ""),
        "fpclassify" => (C(Composed::Classify), ""),
        "signbit" => (C(Composed::SignBit), ""),
        "isgreater" => (C(Composed::Ordered(Relation::Greater)), ""),
        "isgreaterequal" => (C(Composed::Ordered(Relation::GreaterEqual)), ""),
        "isless" => (C(Composed::Ordered(Relation::Less)), ""),
        "islessequal" => (C(Composed::Ordered(Relation::LessEqual)), ""),
        "islessgreater" => (C(Composed::LessOrGreater), ""),
        "isunordered" => (C(Composed::Unordered), ""),
        "va_start" | "c23_va_start" => (C(Composed::VaStart), ""),
        "setjmp" => (C(Composed::SetJump), "ip"),
        "longjmp" => (C(Composed::LongJump), "vpi"),
        "va_arg_pack" | "va_arg_pack_len" => (C(Composed::ArgumentPack), "i"),
        "va_copy" => (C(Composed::VaCopy), ""),
        "va_end" => (C(Composed::First), "v."),
        "va_arg" => (Builtin::Syntax(Syntax::VaArg), ""),
        "offsetof" => (Builtin::Syntax(Syntax::OffsetOf), ""),
        "types_compatible_p" => (Builtin::Syntax(Syntax::TypesCompatible), ""),
        "choose_expr" => (Builtin::Syntax(Syntax::Choose), ""),
        _ => return overflow(name).map(|composed| (C(composed), "")),
    })
}

/// `add_overflow`, `add_overflow_p`, `saddl_overflow` and their kin.
fn overflow(name: &str) -> Option<Composed> {
    let (stem, suffix) = name.split_once("_overflow")?;
    let operators =
        [("add", BinaryOperator::Add), ("sub", BinaryOperator::Subtract), ("mul", BinaryOperator::Multiply)];
    operators.into_iter().find_map(|(word, operator)| match (stem.split_once(word)?, suffix) {
        (("", ""), "_p") => Some(Composed::OverflowTest(operator)),
        (("", "") | ("s" | "u", "" | "l" | "ll"), "") => Some(Composed::Overflow(operator)),
        _ => None,
    })
}

fn by_integer_suffix(name: &str) -> Option<Entry> {
    [("", 'i', 'u'), ("l", 'l', 'z'), ("ll", 'L', 'Z')].into_iter().find_map(|(suffix, signed, unsigned)| {
        let (builtin, operand) = match name.strip_suffix(suffix)? {
            "clz" => (Builtin::Intrinsic(Intrinsic::LeadingZeros), unsigned),
            "ctz" => (Builtin::Intrinsic(Intrinsic::TrailingZeros), unsigned),
            "popcount" => (Builtin::Intrinsic(Intrinsic::CountOnes), unsigned),
            "parity" => (Builtin::Composed(Composed::Parity), unsigned),
            "ffs" => (Builtin::Composed(Composed::FindFirstSet), signed),
            "clrsb" => (Builtin::Composed(Composed::RedundantSignBits), signed),
            _ => return None,
        };
        Some((builtin, format!("i{operand}")))
    })
}

fn by_float_suffix(name: &str) -> Option<Entry> {
    [("", "d"), ("f", "f"), ("l", "D")].into_iter().find_map(|(suffix, letter)| {
        let (builtin, prototype) = match name.strip_suffix(suffix)? {
            "fabs" => (Builtin::Intrinsic(Intrinsic::Abs), "dd"),
            "copysign" => (Builtin::Intrinsic(Intrinsic::CopySign), "ddd"),
            "sqrt" => (Builtin::Composed(Composed::SquareRoot), "dd"),

            "inf" | "huge_val" => (Builtin::Composed(Composed::Infinity), "d"),
            "nan" => (Builtin::Composed(Composed::Nan { is_quiet: true }), "dS"),
            "nans" => (Builtin::Composed(Composed::Nan { is_quiet: false }), "dS"),
            "isnan" | "__isnan" => (Builtin::Composed(Composed::IsNan), "id"),
            "isinf" | "__isinf" => (Builtin::Composed(Composed::IsInfinite), "id"),
            "finite" | "__finite" => (Builtin::Composed(Composed::IsFinite), "id"),
            "signbit" => (Builtin::Composed(Composed::SignBit), "id"),
            stem => (Builtin::Library, listed(MATH, stem)?),
        };
        Some((builtin, prototype.replace('d', letter)))
    })
}

fn library(name: &str) -> Option<Entry> {
    let math = || by_float_suffix(name).filter(|entry| matches!(entry.0, Builtin::Library));
    listed(LIBRARY, name).map(|prototype| (Builtin::Library, prototype.to_owned())).or_else(math)
}

fn listed(list: &'static str, name: &str) -> Option<&'static str> {
    list.split(' ').find_map(|entry| entry.strip_prefix(name)?.strip_prefix(':'))
}

fn atomic(name: &str) -> Option<AtomicForm> {
    let by_address = !name.ends_with("_n");
    Some(match name {
        "__atomic_load" | "__atomic_load_n" => AtomicForm::Load { by_address },
        "__atomic_store" | "__atomic_store_n" => AtomicForm::Store { by_address },
        "__atomic_exchange" | "__atomic_exchange_n" => AtomicForm::Exchange { by_address },
        "__atomic_compare_exchange" | "__atomic_compare_exchange_n" => AtomicForm::CompareExchange { by_address },
        "__atomic_test_and_set" => AtomicForm::TestAndSet,
        "__atomic_clear" => AtomicForm::Clear,
        "__atomic_thread_fence" => AtomicForm::ThreadFence,
        "__atomic_signal_fence" => AtomicForm::SignalFence,
        "__atomic_is_lock_free" | "__atomic_always_lock_free" => AtomicForm::IsLockFree,
        "__c11_atomic_fetch_add" => AtomicForm::Step(BinaryOperator::Add),
        "__c11_atomic_fetch_sub" => AtomicForm::Step(BinaryOperator::Subtract),
        "__sync_bool_compare_and_swap" => AtomicForm::SyncCompareAndSwap { yields_old: false },
        "__sync_val_compare_and_swap" => AtomicForm::SyncCompareAndSwap { yields_old: true },
        "__sync_lock_test_and_set" => AtomicForm::SyncLock,
        "__sync_lock_release" => AtomicForm::SyncRelease,
        "__sync_synchronize" => AtomicForm::Synchronize,
        _ => return atomic_modify(name),
    })
}

fn atomic_modify(name: &str) -> Option<AtomicForm> {
    let forms = [
        ("__atomic_fetch_", "", true, true),
        ("__atomic_", "_fetch", false, true),
        ("__sync_fetch_and_", "", true, false),
        ("__sync_", "_and_fetch", false, false),
    ];
    forms.into_iter().find_map(|(prefix, suffix, yields_old, has_order)| {
        let operator = match name.strip_prefix(prefix)?.strip_suffix(suffix)? {
            "add" => AtomicOperator::Plain(BinaryOperator::Add),
            "sub" => AtomicOperator::Plain(BinaryOperator::Subtract),
            "and" => AtomicOperator::Plain(BinaryOperator::And),
            "or" => AtomicOperator::Plain(BinaryOperator::Or),
            "xor" => AtomicOperator::Plain(BinaryOperator::Xor),
            "nand" => AtomicOperator::Nand,
            _ => return None,
        };
        Some(AtomicForm::Modify { operator, yields_old, has_order })
    })
}
