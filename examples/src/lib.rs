//! Programs that embed GEM.
