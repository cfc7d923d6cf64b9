//! The table-driven code generators of the GEM compiler back end.
