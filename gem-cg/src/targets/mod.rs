//! The list of targets. Each is one folder, and one cargo feature.

#[cfg(feature = "aarch64")]
mod aarch64;
#[cfg(feature = "alpha")]
mod alpha;
#[cfg(feature = "mips64")]
mod mips64;
#[cfg(feature = "x86-64")]
mod x86_64;

use crate::Target;

pub const TARGETS: &[&dyn Target] = &[
    #[cfg(feature = "x86-64")]
    &x86_64::X86_64,
    #[cfg(feature = "aarch64")]
    &aarch64::AArch64,
    #[cfg(feature = "alpha")]
    &alpha::Alpha,
    #[cfg(feature = "mips64")]
    &mips64::Mips64,
];
