//! A front end for GEM that takes the sequential core of Ada.
