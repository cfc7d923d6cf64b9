//! Passes that work on values.

pub(crate) mod chains;
pub(crate) mod constants;
pub(crate) mod dead;
pub(crate) mod division;
pub(crate) mod partial;
pub(crate) mod phis;
pub(crate) mod reassociate;
pub(crate) mod steps;
mod trees;
