//! The interprocedural phase and global optimizer of the GEM compiler back end.
