//! What the predicates and actions of patterns use. An instruction is made by naming its operands, the definition
//! first, and then calling `emit`.

use gem_il::internal::TupleData;
use gem_il::{Flags, Operator, Tuple, Type};
use smallvec::SmallVec;

use super::{Selector, value_data};
use crate::flow::{Affinity, Constraint, Operand, Origin, Role, Step, Value};
use crate::instruction::{Instruction, Reference, field, trait_of};
use crate::lower::{HAS_SIDE_VALUE, address};
use crate::register::{Register, RegisterSet};

/// So many phis are looked through to learn something about a value.
const MOST_PHIS: usize = 12;

/// `reference` or `base`, plus `index << scale`, plus `displacement`.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub reference: Reference,
    pub base: Option<Value>,
    pub index: Option<Value>,
    pub scale: u8,
    /// If not 0, it becomes the instruction's variant.
    pub variant: u8,
    pub displacement: i32,
    pub access: Tuple,
}

impl Address {
    pub const fn of(reference: Reference) -> Address {
        Address { reference, base: None, index: None, scale: 0, variant: 0, displacement: 0, access: Tuple::NONE }
    }

    pub const fn at(base: Value) -> Address {
        Address { base: Some(base), ..Address::of(Reference::None) }
    }

    pub const fn indexed(self, index: Value, scale: u8) -> Address {
        Address { index: Some(index), scale, ..self }
    }

    pub const fn plus(self, bytes: i64) -> Address {
        Address { displacement: self.displacement.wrapping_add(bytes as i32), ..self }
    }
}

/// Facts about tuples.
impl Selector<'_> {
    pub fn type_of(&self, tuple: Tuple) -> Type {
        self.body[tuple].ty
    }

    /// The bytes of a tuple's type.
    pub fn size(&self, tuple: Tuple) -> u8 {
        self.body[tuple].ty.size() as u8
    }

    /// The value of a literal integer.
    pub fn literal(&self, tuple: Tuple) -> Option<i64> {
        self.body.integer_value(tuple)
    }

    pub fn has_one_use(&self, tuple: Tuple) -> bool {
        self.out.uses[tuple].count == 1
    }

    /// Whether two fetches or stores are to the same place.
    pub fn is_same_place(&self, one: Tuple, other: Tuple) -> bool {
        let (one, other) = (&self.body[one], &self.body[other]);
        one.raw[0] == other.raw[0] && one.immediate == other.immediate
    }

    /// Whether `test` holds for every tuple that the value can come from through phis.
    pub fn all_sources(&self, tuple: Tuple, test: impl Fn(&TupleData) -> bool) -> bool {
        if self.body[tuple].operator != Operator::Phi {
            return test(&self.body[tuple]);
        }
        let (mut phis, mut next) = (SmallVec::<[Tuple; MOST_PHIS]>::from_slice(&[tuple]), 0);
        while let Some(&phi) = phis.get(next) {
            next += 1;
            for &input in self.body.raw_operands(phi) {
                match self.body[input].operator {
                    Operator::Phi if phis.contains(&input) => {}
                    Operator::Phi if phis.len() < MOST_PHIS => phis.push(input),
                    Operator::Phi => return false,
                    _ if test(&self.body[input]) => {}
                    _ => return false,
                }
            }
        }
        true
    }

    /// What a floating address refers to.
    pub fn reference(&self, tuple: Tuple) -> Reference {
        let data = &self.body[tuple];
        match (data.operator, data.immediate) {
            (Operator::LocalAddress, _) => Reference::Local(data.local()),
            (Operator::GlobalAddress, _) => Reference::Symbol(data.symbol()),
            (_, address::INCOMING) => Reference::Incoming,
            (_, address::OUTGOING) => Reference::Outgoing,
            _ => Reference::Helper(data.reference),
        }
    }

    /// The address of a fetch or store whose operand gave `address`.
    pub fn accessed(&self, access: Tuple, address: Address) -> Address {
        Address { access, ..address.plus(self.body[access].immediate) }
    }

    /// The value that an operation defines on the side, or a new one that nothing reads.
    pub fn side_value(&mut self, operation: Tuple, ty: Type) -> Value {
        let data = &self.body[operation];
        if data.immediate == HAS_SIDE_VALUE { Value(data.reference) } else { self.temporary(ty) }
    }

    /// 32 bytes of the frame that one action may use.
    pub fn scratch(&self) -> Address {
        Address::of(self.lowered.scratch.map_or(Reference::None, Reference::Local))
    }

    /// A place in the routine's constants that holds the low `size` bytes of `bits`.
    pub fn constant(&mut self, bits: u128, size: u32) -> Address {
        let out = &mut *self.out;
        let offset = *out.constant_offsets.entry((bits, size)).or_insert_with(|| {
            let offset = out.constants.len().next_multiple_of(size as usize);
            out.constants.resize(offset, 0);
            out.constants.extend(&bits.to_le_bytes()[..size as usize]);
            out.constants_alignment = out.constants_alignment.max(size);
            offset as u32
        });
        Address::of(Reference::Constant(offset))
    }

    /// The table of a `table_jump`: the address of a block for each index.
    pub fn jump_table(&mut self, jump: Tuple) -> Reference {
        let (successors, start) = (&self.body[self.body.block_of[jump]].successors, self.out.tables.len());
        for case in &self.body.tables.switches[self.body[jump].switch_table()] {
            let [hole, target] = [0, case.successor].map(|index| self.numbered(successors[index as usize]));
            self.out.tables.resize(start + case.low as usize, hole);
            self.out.tables.resize(start + case.high as usize + 1, target);
        }
        Reference::Table(8 * start as u32)
    }
}

/// Making instructions.
impl Selector<'_> {
    pub fn temporary(&mut self, ty: Type) -> Value {
        self.out.recipe_of.push(u32::MAX);
        self.out.aliases.push(Value::NONE);
        self.out.flow.values.push(value_data(ty))
    }

    /// Makes `value` another name for `source`, which is of the same class and takes as large a slot.
    pub fn alias(&mut self, value: Value, source: Value) {
        debug_assert_eq!(self.slot_size(value), self.slot_size(source));
        self.out.aliases[value] = source;
    }

    pub fn slot_size(&self, value: Value) -> u8 {
        self.out.flow.values[value].size
    }

    #[inline]
    pub fn add_operand(&mut self, value: Value, role: Role, constraint: Constraint, field: usize) -> &mut Self {
        self.out.operands.push(Operand { value, role, constraint, field: field as u8 });
        self
    }

    #[inline]
    pub fn define(&mut self, value: Value) -> &mut Self {
        self.add_operand(value, Role::Definition, Constraint::Register, field::RESULT)
    }

    #[inline]
    pub fn read(&mut self, field: usize, value: Value) -> &mut Self {
        self.add_operand(value, Role::Use, Constraint::Register, field)
    }

    /// An operand in a register that the form implies.
    #[inline]
    pub fn implied(&mut self, value: Value, role: Role, register: Register) -> &mut Self {
        self.add_operand(value, role, Constraint::Fixed(register), field::IMPLIED)
    }

    /// Names the registers of an address, and gives the instruction with that memory operand.
    #[inline]
    pub fn with_address(&mut self, instruction: Instruction, address: Address, role: Role) -> Instruction {
        for (value, field) in [(address.base, field::BASE), (address.index, field::INDEX)] {
            value.into_iter().for_each(|value| _ = self.add_operand(value, role, Constraint::Register, field));
        }
        let is_volatile = self.body.tuples.get(address.access).is_some_and(|data| data.flags.has(Flags::VOLATILE));
        let instruction = Instruction {
            scale: address.scale,
            variant: instruction.variant | address.variant,
            access: address.access,
            is_volatile,
            ..instruction
        };
        instruction.with_memory(address.reference, address.displacement)
    }

    /// Names the results of a call site, or with site 0 the routine's arguments.
    pub(super) fn take_results(&mut self, site: usize) {
        for &(register, tuple) in &self.lowered.sites[site].results {
            if self.out.nodes[tuple].is_needed {
                self.implied(Value(tuple.0), Role::Definition, register);
            }
        }
    }

    /// Emits a `machine_call` or `return` with its arguments, results and clobbers, beside any operands named so far.
    pub fn emit_site(&mut self, tuple: Tuple, instruction: Instruction) {
        let (number, operands) = (self.body[tuple].immediate as usize, self.body.raw_operands(tuple));
        let site = &self.lowered.sites[number];
        self.take_results(number);
        for (&register, &argument) in site.arguments.iter().zip(&operands[operands.len() - site.arguments.len()..]) {
            let value = self.transferred(argument);
            self.implied(value, Role::Use, register);
        }
        self.emit_with(instruction, Affinity::None, site.clobbers);
    }

    #[inline]
    pub fn emit(&mut self, instruction: Instruction) {
        self.emit_with(instruction, Affinity::None, RegisterSet::EMPTY);
    }

    #[inline]
    pub fn emit_with(&mut self, instruction: Instruction, affinity: Affinity, clobbers: RegisterSet) {
        let (out, instruction) = (&mut *self.out, instruction.at(self.position));
        let operands = std::mem::replace(&mut self.first_operand, out.operands.len() as u32)..self.first_operand;
        if self.traits[usize::from(instruction.form.0)] & trait_of::CONSTANT != 0
            && let [Operand { value, role: Role::Definition, constraint: Constraint::Register, .. }] =
                out.operands[operands.start as usize..]
        {
            (out.flow.values[value].origin, out.recipe_of[value]) = (Origin::Constant, out.recipes.len() as u32);
            out.recipes.push(instruction);
        }
        out.backward.push((instruction, Step { operands, clobbers, affinity }));
    }
}
