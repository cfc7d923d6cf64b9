//! Takes the place of `execute.rs` in a build without the JIT.

use super::Failure;
use super::command_line::CommandLine;
use super::inputs::Item;
use crate::{Compiler, Module, Report};

pub(super) enum Program {}

impl Program {
    pub fn load(_: Module, _: &Compiler, _: &CommandLine, _: &[Item], _: &mut Report) -> Result<Self, Failure> {
        Err(Failure::new("`--run` and `--interpret` need the `jit` feature"))
    }

    pub fn run(self) -> Result<u8, Failure> {
        match self {}
    }
}
