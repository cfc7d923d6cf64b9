//! Pebble's rule about memory, as an oracle.
//!
//! All memory belongs to one variable, its *owner*. A reference is only ever a parameter, lent for one call, so the
//! calls of the program tell which owners each parameter can stand for. Every owner is an effect class, and every
//! access is tagged with the variable or parameter, the *holder*, through which it goes.

use gem_shell::{Classes, Oracle, Tag};
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Ownership<'a> {
    holders: Vec<Holder<'a>>,
}

struct Holder<'a> {
    name: &'a str,
    /// The holders that some call lends to this one. An owner has none.
    lenders: Vec<u32>,
}

impl<'a> Ownership<'a> {
    /// Adds a variable or parameter, and gives the number of its tag.
    pub fn add_holder(&mut self, name: &'a str) -> u32 {
        self.holders.push(Holder { name, lenders: Vec::new() });
        self.holders.len() as u32 - 1
    }

    pub fn lend(&mut self, lender: u32, borrower: u32) {
        self.holders[borrower as usize].lenders.push(lender);
    }
}

impl Oracle for Ownership<'_> {
    /// The holder itself and all that lend to it, however indirectly. The owners are among them.
    fn reads(&self, tag: Tag, classes: &mut Classes) {
        let (mut pending, mut seen) = (vec![tag.number()], BTreeSet::new());
        while let Some(holder) = pending.pop() {
            if seen.insert(holder) {
                classes.insert(holder);
                pending.extend(&self.holders[holder as usize].lenders);
            }
        }
    }

    fn writes(&self, tag: Tag, classes: &mut Classes) {
        self.reads(tag, classes);
    }

    fn name(&self, tag: Tag) -> String {
        self.holders[tag.number() as usize].name.into()
    }
}
