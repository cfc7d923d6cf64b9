//! Audits the oracle: remembers the last writer of each byte, and reports an access that depends on that writer
//! although their classes are apart. A tagged call answers for the accesses that are made during it.
//!
//! Outside routines write unseen. So a byte that has changed has no known writer, and after an outside routine gives
//! an address, as an allocator does, neither has any byte outside the module's data and stack.

use rustc_hash::FxHashMap;

use super::{FaultKind, Interpreter, Step};
use crate::oracle::Answer;
use crate::{Classes, Location, Operator, Tag};

const PAGE: u64 = 256;
/// How many of the innermost calls are asked about an access.
const CALLS_AUDITED: usize = 4;

#[derive(Clone, Copy, PartialEq)]
struct Access {
    tag: Tag,
    location: Location,
}

#[derive(Clone, Copy)]
struct Shadow {
    writer: Access,
    value: u8,
    /// The value of `Audit::epoch` at the write.
    epoch: u32,
}

#[derive(Default)]
pub(super) struct Audit {
    pages: FxHashMap<u64, Vec<Option<Shadow>>>,
    epoch: u32,
}

impl Audit {
    pub fn forget(&mut self, start: u64, size: u64) {
        let end = start + size;
        for page in start / PAGE..end.div_ceil(PAGE) {
            if let Some(shadows) = self.pages.get_mut(&page) {
                let first = page * PAGE;
                shadows[start.saturating_sub(first) as usize..(end - first).min(PAGE) as usize].fill(None);
            }
        }
    }

    pub fn forget_outside_memory(&mut self) {
        self.epoch = self.epoch.wrapping_add(1);
    }
}

impl Interpreter<'_> {
    pub(super) fn audit_read(&self, address: u64, bytes: &[u8], tag: Tag) -> Step {
        let reader = Access { tag, location: self.location() };
        for (address, writer) in self.last_writers(address, bytes) {
            let written = &self.answer(writer).writes;
            self.require_overlap(("write", writer, written), ("read", reader, &self.answer(reader).reads))?;
            for call in self.calls_outliving(address).filter(|&call| !self.answer(call).writes.overlaps(written)) {
                self.require_overlap(("write", writer, written), ("call", call, &self.answer(call).reads))?;
            }
        }
        Ok(())
    }

    pub(super) fn audit_write(&mut self, address: u64, old: &[u8], new: &[u8], tag: Tag) -> Step {
        let writer = Access { tag, location: self.location() };
        let this = ("write", writer, &self.answer(writer).writes);
        for (_, earlier) in self.last_writers(address, old) {
            self.require_overlap(("write", earlier, &self.answer(earlier).writes), this)?;
        }
        for call in self.calls_outliving(address) {
            self.require_overlap(("call", call, &self.answer(call).writes), this)?;
        }
        let Some(audit) = &mut self.audit else { return Ok(()) };
        for (address, &value) in (address..).zip(new) {
            let shadows = audit.pages.entry(address / PAGE).or_insert_with(|| vec![None; PAGE as usize]);
            shadows[(address % PAGE) as usize] = Some(Shadow { writer, value, epoch: audit.epoch });
        }
        Ok(())
    }

    fn answer(&self, access: Access) -> &Answer {
        self.module.answers.of(access.tag)
    }

    /// The known writers of memory that now holds `bytes`, with the first address of each run.
    fn last_writers(&self, start: u64, bytes: &[u8]) -> impl Iterator<Item = (u64, Access)> {
        let mut previous = None;
        (start..).zip(bytes).filter_map(move |(address, &value)| {
            let audit = self.audit.as_ref()?;
            let shadow = audit.pages.get(&(address / PAGE))?[(address % PAGE) as usize]?;
            let is_known = shadow.value == value && (shadow.epoch == audit.epoch || self.image.owns(address));
            (is_known && previous.replace(shadow.writer) != Some(shadow.writer)).then_some((address, shadow.writer))
        })
    }

    /// The tagged calls in progress that the memory at `address` is not private to.
    fn calls_outliving(&self, address: u64) -> impl Iterator<Item = Access> {
        self.callers.iter().rev().take(CALLS_AUDITED).filter_map(move |caller| {
            let call = &caller.routine.tuples[caller.current];
            let is_private = (caller.top..self.image.stack.end).contains(&address);
            (call.operator == Operator::Call && call.tag() != Tag::NONE && !is_private)
                .then(|| Access { tag: call.tag(), location: caller.location() })
        })
    }

    /// Each side is what an access does, the access, and the classes that the oracle gave for that.
    fn require_overlap(&self, first: (&str, Access, &Classes), second: (&str, Access, &Classes)) -> Step {
        // An untagged write may fill memory of no class, which is immutable from then on.
        if first.2.overlaps(second.2) || first.1.tag == Tag::NONE || second.1.tag == Tag::NONE && second.0 == "read" {
            return Ok(());
        }
        let [first, second] = [first, second].map(|(action, access, _)| {
            let place = self.module.show_location(access.location).unwrap_or_else(|| "an unknown place".into());
            format!("the {action} at {place} ({})", self.answer(access).name)
        });
        Err(self.fault(
            FaultKind::OracleLied,
            format!("the oracle said that {first} cannot interfere with {second}, and it does"),
        ))
    }
}
