//! Examples of embedding GEM. The programs are in `src/bin`; this library is the language of the tutorial.

pub mod pebble;

/// Runs the programs in the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
#[doc = include_str!("../../docs/embedding.md")]
#[doc = include_str!("../../docs/oracle.md")]
struct Manual;
