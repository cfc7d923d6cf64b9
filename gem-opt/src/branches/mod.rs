//! Passes that move work across branches, or replace branches by arithmetic.

pub(crate) mod checks;
pub(crate) mod if_conversion;
pub(crate) mod sink;
pub(crate) mod split;
