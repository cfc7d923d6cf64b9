//! An ISO 7185 Pascal front end for GEM.
