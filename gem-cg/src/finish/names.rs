//! How assembly text spells symbols and labels.

use std::borrow::Cow;

use gem_il::{Module, Symbol};

use crate::helper::Helper;
use crate::instruction::Reference;

/// How an operand names a symbol. The assembler takes few names even in quotes, so any but a plain one has a local
/// stand-in, which the printer of the module ties to it.
pub fn assembly_name(name: &str) -> Cow<'_, str> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
    if name.bytes().all(is_plain) && !name.starts_with(|first: char| first.is_ascii_digit()) && name != "." {
        return name.into();
    }
    let spell = |byte: u8| if byte.is_ascii_alphanumeric() { (byte as char).into() } else { format!("_{byte:02x}") };
    format!(".Lname.{}", name.bytes().map(spell).collect::<String>()).into()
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
