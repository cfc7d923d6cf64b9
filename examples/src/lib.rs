//! Examples of embedding GEM. The programs are in `src/bin`; this library is the language of the tutorial.

pub mod pebble;
