//! Passes that work on values.

pub(crate) mod dead;
