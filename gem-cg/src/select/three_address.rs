//! Actions for machines with three-address instructions and a register that is always zero, which is `Value::NONE`.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Tuple, Type};

use super::{Address, Selector};
use crate::flow::{Affinity, Constraint, Role, Value};
use crate::instruction::field::{INDEX, LEFT, RESULT, RIGHT};
use crate::instruction::{Instruction, Reference, trait_of};
use crate::register::RegisterSet;

impl Selector<'_> {
    /// `to = instruction(sources)`, which go in `LEFT`, `RIGHT` and `INDEX`.
    pub fn op(&mut self, instruction: Instruction, to: Value, sources: &[Value]) {
        self.op_as(Role::Definition, instruction, to, sources);
    }

    /// `op` with another role for the definition.
    pub fn op_as(&mut self, role: Role, instruction: Instruction, to: Value, sources: &[Value]) {
        let is_tied = self.traits[usize::from(instruction.form.0)] & trait_of::TIED != 0;
        if to != Value::NONE {
            self.add_operand(to, role, Constraint::Register, RESULT);
        }
        for (&source, field) in sources.iter().zip([LEFT, RIGHT, INDEX]).filter(|(source, _)| **source != Value::NONE) {
            self.add_operand(
                source,
                if is_tied && field != LEFT { Role::LateUse } else { Role::Use },
                Constraint::Register,
                field,
            );
        }
        self.emit_with(instruction, if is_tied { Affinity::First } else { Affinity::None }, RegisterSet::EMPTY);
    }

    /// `op` into a new value.
    pub fn make(&mut self, ty: Type, instruction: Instruction, sources: &[Value]) -> Value {
        self.made(ty, |this, value| this.op(instruction, value, sources))
    }

    /// `op` into a new integer.
    pub fn word(&mut self, instruction: Instruction, sources: &[Value]) -> Value {
        self.make(Type::I64, instruction, sources)
    }

    /// Runs an action into a new value.
    pub fn made(&mut self, ty: Type, action: impl FnOnce(&mut Self, Value)) -> Value {
        let value = self.temporary(ty);
        action(self, value);
        value
    }

    pub fn load(&mut self, instruction: Instruction, to: Value, address: Address) {
        let instruction = self.define(to).with_address(instruction, address, Role::Use);
        self.emit(instruction);
    }

    pub fn store(&mut self, instruction: Instruction, address: Address, value: Value) {
        if value != Value::NONE {
            self.read(LEFT, value);
        }
        let instruction = self.with_address(instruction, address, Role::Use);
        self.emit(instruction);
    }

    /// The value of a literal, or of whatever else has an `immediate`.
    pub fn number(&self, tuple: Tuple) -> i64 {
        self.body[tuple].immediate
    }

    pub fn operator(&self, tuple: Tuple) -> Operator {
        self.body[tuple].operator
    }

    pub fn is_aligned(&self, access: Tuple) -> bool {
        !self.body[access].flags.has(Flags::UNALIGNED)
    }

    pub fn is_tail(&self, call: Tuple) -> bool {
        self.body[call].flags.has(Flags::TAIL)
    }

    /// Whether a floating address is of a symbol at a distance that the linker knows.
    pub fn is_near(&self, address: Tuple) -> bool {
        matches!(self.reference(address), Reference::Symbol(symbol) if self.unit.is_near(symbol))
    }

    /// The number in all lanes of a literal vector, zero-extended.
    pub fn splat_literal(&self, tuple: Tuple) -> Option<u64> {
        splat_of(&self.body[tuple])
    }
}

fn splat_of(data: &TupleData) -> Option<u64> {
    let (bits, lane) = (data.bits(), data.ty.lane());
    (data.operator == Operator::Literal && bits.rotate_left(lane.bits()) == bits).then_some((bits & lane.mask()) as u64)
}
