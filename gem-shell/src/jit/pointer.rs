//! Function pointers whose Rust types are checked against the signatures of routines.

#![expect(unsafe_code, reason = "an address becomes a function pointer")]

use crate::{Error, Signature, Type};
use gem_il::internal::Passed;

mod sealed {
    pub trait Scalar {
        const TYPE: crate::Type;
    }

    /// Only for function pointers.
    pub trait RoutinePointer: Copy {
        const PARAMETERS: &[crate::Type];
        const RESULT: crate::Type;
    }
}

/// A Rust type that is one [`Type`] of the IL: an integer, a float, a raw pointer, or `()` for no result.
pub trait Scalar: sealed::Scalar {}

/// An `unsafe extern "C" fn` or `unsafe extern "C-unwind" fn` of at most eight [`Scalar`]s.
pub trait RoutinePointer: sealed::RoutinePointer {}

macro_rules! scalars {
    ($($(<$pointee:ident>)? [$rust:ty] $il:ident)*) => {$(
        impl$(<$pointee>)? Scalar for $rust {}
        impl$(<$pointee>)? sealed::Scalar for $rust {
            const TYPE: Type = Type::$il;
        }
    )*};
}

scalars! {
    [()] Void  [i8] I8  [u8] I8  [i16] I16  [u16] I16  [i32] I32  [u32] I32  [i64] I64  [u64] I64  [isize] I64  [usize] I64
    [i128] I128  [u128] I128  [f32] F32  [f64] F64  <T> [*const T] Ptr  <T> [*mut T] Ptr
}

macro_rules! routine_pointers {
    ($abi:literal: $($parameter:ident)*) => {
        impl<R: Scalar, $($parameter: Scalar),*> RoutinePointer for unsafe extern $abi fn($($parameter),*) -> R {}
        impl<R: Scalar, $($parameter: Scalar),*> sealed::RoutinePointer for unsafe extern $abi fn($($parameter),*) -> R {
            const PARAMETERS: &[Type] = &[$($parameter::TYPE),*];
            const RESULT: Type = R::TYPE;
        }
    };
    ($([$($parameter:ident)*])*) => {$(
        routine_pointers!("C": $($parameter)*);
        routine_pointers!("C-unwind": $($parameter)*);
    )*};
}

routine_pointers!([] [A] [A B] [A B C] [A B C D] [A B C D E] [A B C D E F] [A B C D E F G] [A B C D E F G H]);

/// The routine at `address`, which is not null, if `F` is its signature.
pub(super) fn typed<F: RoutinePointer>(name: &str, address: u64, signature: &Signature) -> Result<F, Error> {
    let has: Vec<Passed> = signature.parameters.iter().chain([&signature.result]).map(|formal| formal.passed).collect();
    let asked: Vec<Passed> = F::PARAMETERS.iter().chain([&F::RESULT]).map(|&ty| Passed::Scalar(ty)).collect();
    if has != asked || signature.named.is_some() {
        let variadic = if signature.named.is_some() { "variadic " } else { "" };
        return Err(Error::Output(format!("`{name}` is {variadic}{}, not {}", show(&has), show(&asked))));
    }
    // SAFETY: `F` is a function pointer, for which any address but null is valid, and calling it is unsafe.
    Ok(unsafe { std::mem::transmute_copy(&std::ptr::with_exposed_provenance::<u8>(address as usize)) })
}

pub(super) fn untyped(address: u64) -> Option<unsafe extern "C" fn()> {
    // SAFETY: null becomes `None`, any other address is a valid function pointer, and calling it is unsafe.
    unsafe { std::mem::transmute(std::ptr::with_exposed_provenance::<u8>(address as usize)) }
}

/// The parameters and then the result, as `(i32, ptr) -> void`.
fn show(formals: &[Passed]) -> String {
    let name = |passed: &Passed| if let Passed::Scalar(ty) = passed { ty.name() } else { "aggregate" };
    let mut names: Vec<&str> = formals.iter().map(name).collect();
    let result = names.pop().unwrap_or_default();
    format!("({}) -> {result}", names.join(", "))
}
