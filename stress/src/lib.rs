//! Generators and fuzzers that hunt for GEM's faults. `docs/reliability.md` says what each does and how to run it.

mod dice;
mod forms;
pub mod il;
pub mod native;
pub mod watchdog;

pub use dice::Dice;
