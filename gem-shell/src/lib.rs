//! GEM, an optimizing compiler back end to embed: objects, JIT, debug information and a driver.
