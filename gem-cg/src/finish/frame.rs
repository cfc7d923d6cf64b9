//! Lays out the frame: the locals and spill slots that instructions name, with the busiest where offsets are shortest.

use gem_il::internal::{Arrange, Body, Handle, LocalId};

use super::MachineRoutine;
use crate::Unit;
use crate::flow::{Allocation, Flow};
use crate::instruction::{Instruction, Reference, field, trait_of};
use crate::lower::{Lowered, STACK_ALIGNMENT};
use crate::register::{Register, RegisterSet};

/// The most bytes of locals, slots and outgoing arguments.
const FRAME_LIMIT: u64 = 1 << 30;

/// Distances count down from the canonical frame address, which is the stack pointer before the call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    /// The preserved registers that the routine changes, without a frame pointer.
    pub saved: RegisterSet,
    pub makes_calls: bool,
    pub has_frame_pointer: bool,
    /// The stack pointer moves after the prologue.
    pub is_dynamic: bool,
    /// The bytes of locals and slots: a multiple of `objects_alignment`, which is 8 or 16.
    pub objects_size: u32,
    pub objects_alignment: u32,
    /// A multiple of the stack's alignment.
    pub outgoing_size: u32,
    /// The bytes just below the incoming arguments that hold those passed in registers.
    pub home_size: u32,

    /// The target sets the rest. The distance to the stack pointer after the prologue.
    pub size: u32,
    /// The distance to the lowest byte of the locals and slots.
    pub objects_depth: u32,
    pub frame_pointer_depth: u32,
}

#[derive(Clone, Copy, Default)]
struct Object {
    size: u64,
    alignment: u32,
    mentions: u32,
    offset: u32,
}

#[derive(Default)]
pub(super) struct FrameBuilder {
    pub frame: Frame,
    /// The locals, and then the slots.
    objects: Vec<Object>,
    first_slot: usize,
    order: Vec<u32>,
}

impl FrameBuilder {
    pub fn plan(
        &mut self,
        body: &Body,
        unit: &Unit,
        lowered: &Lowered,
        flow: &Flow,
        allocation: &Allocation,
        routine: &MachineRoutine,
    ) -> Result<(), String> {
        let description = unit.target.description();
        let object = |size: u64, alignment: u32| Object {
            size: size.max(1),
            alignment: alignment.min(STACK_ALIGNMENT),
            ..Object::default()
        };
        self.objects.clear();
        self.objects.extend(body.tables.locals.values().iter().map(|local| object(local.size, local.alignment)));
        self.first_slot = self.objects.len();
        self.objects.extend(allocation.slots.values().iter().map(|&size| object(size.into(), size.into())));
        let (mut makes_calls, mut written) = (false, routine.written);
        for instruction in routine.blocks.values().iter().flat_map(|block| &block.instructions) {
            let traits = description.traits[usize::from(instruction.form.0)];
            makes_calls |= traits & (trait_of::CALL | trait_of::LEAVES) == trait_of::CALL;
            if instruction.registers[field::BASE] == description.global_pointer {
                written = written.with(description.global_pointer);
            }
            if let Some(index) = self.index(instruction.reference) {
                self.objects[index].mentions += 1;
            }
        }
        self.frame = Frame {
            saved: written.intersection(description.registers.preserved).without(flow.reserved),
            makes_calls,
            has_frame_pointer: flow.reserved.contains(description.frame_pointer),
            is_dynamic: lowered.allocates_stack,
            home_size: lowered.home_size,
            ..Frame::default()
        };
        let (size, outgoing) = (self.place_objects(), lowered.outgoing_size.next_multiple_of(STACK_ALIGNMENT.into()));
        if size.saturating_add(outgoing) > FRAME_LIMIT {
            return Err(format!("its frame is larger than the limit of {FRAME_LIMIT} bytes"));
        }
        (self.frame.objects_size, self.frame.outgoing_size) = (size as u32, outgoing as u32);
        unit.target.plan_frame(&mut self.frame);
        Ok(())
    }

    /// Gives the size of all objects together.
    fn place_objects(&mut self) -> u64 {
        let objects = &mut self.objects;
        self.order.clear();
        self.order.extend((0..objects.len() as u32).filter(|&index| objects[index as usize].mentions > 0));
        self.order.arrange_by_key(|&index| {
            let object = &objects[index as usize];
            (object.size.max(8).saturating_mul(1024) / u64::from(object.mentions)).checked_ilog2()
        });
        if self.frame.has_frame_pointer {
            self.order.reverse();
        }
        let (mut end, mut alignment) = (0u64, 8);
        for &index in &self.order {
            let object = &mut objects[index as usize];
            end = end.min(FRAME_LIMIT * 2).next_multiple_of(object.alignment.into());
            object.offset = end as u32;
            (end, alignment) = (end + object.size, alignment.max(object.alignment));
        }
        self.frame.objects_alignment = alignment;
        end.next_multiple_of(alignment.into())
    }

    #[inline]
    fn index(&self, reference: Reference) -> Option<usize> {
        match reference {
            Reference::Local(local) => Some(local.index()),
            Reference::Spill(slot) => Some(self.first_slot + slot.index()),
            _ => None,
        }
    }

    /// The offset of a local or slot from the canonical frame address, if it has a place.
    pub fn offset(&self, reference: Reference) -> Option<i32> {
        let object = &self.objects[self.index(reference)?];
        (object.mentions > 0).then(|| object.offset as i32 - self.frame.objects_depth as i32)
    }

    pub fn local_offset(&self, local: LocalId) -> Option<i32> {
        self.offset(Reference::Local(local))
    }

    /// The instruction with its operand in the frame made relative to one of the two registers.
    pub fn resolved(&self, instruction: Instruction, stack_pointer: Register, frame_pointer: Register) -> Instruction {
        let frame = &self.frame;
        let (base, offset) = match instruction.reference {
            Reference::Outgoing => (stack_pointer, 0),
            Reference::Dynamic => (stack_pointer, frame.outgoing_size as i32),
            reference => {
                let offset = self.offset(reference).unwrap_or(0);
                match frame.has_frame_pointer {
                    true => (frame_pointer, offset + frame.frame_pointer_depth as i32),
                    false => (stack_pointer, offset + frame.size as i32),
                }
            }
        };
        instruction.with(field::BASE, base).with_memory(Reference::None, instruction.displacement.wrapping_add(offset))
    }
}
