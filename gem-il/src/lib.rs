//! The tuple intermediate language of the GEM compiler back end.
