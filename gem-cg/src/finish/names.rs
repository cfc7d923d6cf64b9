//! How assembly text spells symbols and labels.

use std::borrow::Cow;

use gem_il::{Module, Symbol};

use crate::helper::Helper;
use crate::instruction::Reference;

/// A symbol's name, in quotes if the assembler needs them.
pub fn assembly_name(name: &str) -> Cow<'_, str> {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || matches!(character, '_' | '.');
    if name.chars().all(is_plain) && !name.starts_with(|first: char| first.is_ascii_digit()) && name != "." {
        return name.into();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into()
}

pub struct Names<'a> {
    pub module: &'a Module,
    pub routine: Symbol,
}

impl Names<'_> {
    /// Nothing for a reference that has no name.
    pub fn of(&self, reference: Reference) -> String {
        let routine = self.routine.0;
        match reference {
            Reference::Symbol(symbol) => assembly_name(self.module.name(symbol)).into(),
            Reference::Helper(helper) => Helper(helper).name().into(),
            Reference::Constant(0) => format!(".Lconstants{routine}"),
            Reference::Constant(offset) => format!(".Lconstants{routine}+{offset}"),
            Reference::Table(0) => format!(".Ltables{routine}"),
            Reference::Table(offset) => format!(".Ltables{routine}+{offset}"),
            Reference::Block(block) => format!(".L{routine}_{}", block.0),
            _ => String::new(),
        }
    }
}
