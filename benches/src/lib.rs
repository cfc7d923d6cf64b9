//! Benchmarks of GEM against its peers.
