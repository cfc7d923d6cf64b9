//! The list of targets. Each is one folder, and one cargo feature.

#[cfg(feature = "x86-64")]
mod x86_64;

use crate::Target;

pub const TARGETS: &[&dyn Target] = &[
    #[cfg(feature = "x86-64")]
    &x86_64::X86_64,
];
