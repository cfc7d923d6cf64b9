//! Generators and fuzzers that hunt for GEM's faults. `docs/reliability.md` says what each does and how to run it.

pub mod checks;
pub mod csmith;
mod dice;
mod forms;
pub mod gemc;
pub mod il;
pub mod loops;
pub mod mutation;
pub mod native;
pub mod operators;
pub mod scaling;
pub mod signatures;
pub mod watchdog;

pub use dice::Dice;
