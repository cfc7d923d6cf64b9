//! Interned names. Identifiers are folded to lower case; operator symbols and character literals keep their quotes.

use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

impl Name {
    /// Names are numbered in the order of their first use.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(crate) struct Names {
    numbers: FxHashMap<Rc<str>, Name>,
    texts: Vec<Rc<str>>,
}

impl Names {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        if let Some(&name) = self.numbers.get(text) {
            return name;
        }
        let (name, text) = (Name(self.texts.len() as u32), Rc::<str>::from(text));
        self.numbers.insert(text.clone(), name);
        self.texts.push(text);
        name
    }

    pub(crate) fn text(&self, name: Name) -> Rc<str> {
        self.texts[name.index()].clone()
    }

    /// The Latin-1 code, if the name is a character literal.
    pub(crate) fn character(&self, name: Name) -> Option<u8> {
        self.texts[name.index()].strip_prefix('\'')?.chars().next().map(|character| character as u8)
    }
}
