//! Tells debuggers where the variables are.

use std::ops::Range;

use gem_il::internal::{Arrange, Body};

use super::frame::FrameBuilder;
use crate::code::{Home, VariableHome};
use crate::flow::{Allocation, Location};
use crate::instruction::Reference;
use crate::select::Selected;
use crate::target::Description;

/// `steps` has the code of each step, with the moves before it.
pub(super) fn homes(
    body: &Body,
    description: &Description,
    selected: &Selected,
    allocation: &Allocation,
    frame: &FrameBuilder,
    steps: &mut [(u32, Range<u32>)],
) -> Vec<VariableHome> {
    let mut homes = Vec::new();
    for (local, data) in body.tables.locals.iter() {
        if let Some((part, offset)) = data.holds.zip(frame.local_offset(local)) {
            homes.push(VariableHome { part, size: data.size, code: None, home: Home::Frame(offset) });
        }
    }
    steps.arrange_by_key(|(step, code)| (*step, code.start));
    let mut whereabouts: Vec<_> = allocation.whereabouts.iter().collect();
    whereabouts.arrange_by_key(|entry| entry.value);
    let mut ranges: Vec<Range<u32>> = Vec::new();
    for (binding, &value) in body.tables.bindings.iter().zip(&selected.bound_values) {
        let size = body[body.resolve(binding.value)].ty.size().into();
        let first = whereabouts.partition_point(|entry| entry.value < value);
        for entry in whereabouts[first..].iter().take_while(|entry| entry.value == value) {
            let home = match entry.location {
                Location::Register(register) => {
                    Some(Home::Register(description.dwarf_numbers[usize::from(register.0)]))
                }
                Location::Slot(slot) => frame.offset(Reference::Spill(slot)).map(Home::Frame),
            };
            let Some(home) = home else { continue };
            let [start, end] =
                [entry.steps.start, entry.steps.end].map(|bound| steps.partition_point(|step| step.0 < bound));
            ranges.clear();
            for (_, code) in &steps[start..end] {
                match ranges.last_mut() {
                    Some(last) if last.end == code.start => last.end = code.end,
                    _ => ranges.push(code.clone()),
                }
            }
            homes.extend(ranges.iter().map(|code| VariableHome {
                part: binding.part,
                size,
                code: Some(code.clone()),
                home,
            }));
        }
    }
    homes
}
