//! A C front end for GEM.
