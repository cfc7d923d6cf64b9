//! Making tuples and blocks at the current place. Targets use this too, for variable argument lists.

use gem_il::internal::{Block, LocalData, TupleData};
use gem_il::{Flags, Operator, Tuple, Type};

use super::Lowering;
use crate::register::Register;

/// How far up a chain of single predecessors a by-product is looked for.
const MOST_BLOCKS_UP: usize = 8;
const SCRATCH_SIZE: u64 = 32;

impl Lowering<'_> {
    pub fn type_of(&self, tuple: Tuple) -> Type {
        self.body[self.body.resolve(tuple)].ty
    }

    /// Appends a tuple, or what it is lowered to, and gives its value.
    pub fn emit(&mut self, data: TupleData) -> Tuple {
        let tuple = self.body.create(data.at(self.position));
        self.lower_tuple(tuple);
        self.body.resolve(tuple)
    }

    /// Appends a tuple that is lowered already.
    pub(super) fn append(&mut self, data: TupleData) -> Tuple {
        self.body.append(self.current, data.at(self.position))
    }

    pub fn integer(&mut self, ty: Type, value: i64) -> Tuple {
        self.body.integer(ty, value)
    }

    pub fn unary(&mut self, operator: Operator, operand: Tuple) -> Tuple {
        self.convert(operator, self.type_of(operand), operand)
    }

    pub fn convert(&mut self, operator: Operator, to: Type, operand: Tuple) -> Tuple {
        self.emit(TupleData::new(operator, to, &[operand]))
    }

    /// Drops the operations with zero that splitting and regrouping are full of.
    pub fn binary(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        use Operator::*;
        let is_zero = |tuple| self.body.integer_value(tuple) == Some(0);
        match operator {
            Add | Sub | Or | Xor | ShiftLeft | ShiftRight | UnsignedShiftRight if is_zero(right) => left,
            Mul | And | ShiftLeft | ShiftRight | UnsignedShiftRight if is_zero(left) => left,
            Add | Or | Xor if is_zero(left) => right,
            Mul | And if is_zero(right) => right,
            _ => self.emit(TupleData::new(operator, self.type_of(left), &[left, right])),
        }
    }

    pub fn binary_literal(&mut self, operator: Operator, left: Tuple, right: i64) -> Tuple {
        let right = self.integer(self.type_of(left), right);
        self.binary(operator, left, right)
    }

    pub fn compare(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        self.emit(TupleData::new(operator, Type::Bool, &[left, right]))
    }

    pub fn compare_literal(&mut self, operator: Operator, left: Tuple, right: i64) -> Tuple {
        let right = self.integer(self.type_of(left), right);
        self.compare(operator, left, right)
    }

    pub fn select(&mut self, condition: Tuple, if_true: Tuple, if_false: Tuple) -> Tuple {
        self.emit(TupleData::new(Operator::Select, self.type_of(if_true), &[condition, if_true, if_false]))
    }

    /// An integer at another width.
    pub fn resize(&mut self, value: Tuple, to: Type, signed: bool) -> Tuple {
        let from = self.type_of(value);
        match self.body.integer_value(value) {
            _ if from.bits() == to.bits() => value,
            Some(number) if signed && from != Type::Bool => self.integer(to, number),
            Some(number) if !signed => self.body.literal(to, number as u128 & from.mask()),
            _ if from.bits() > to.bits() => self.convert(Operator::Truncate, to, value),
            _ => self.convert(if signed { Operator::SignExtend } else { Operator::ZeroExtend }, to, value),
        }
    }

    /// The same bits as another type of the same size.
    pub fn reinterpret(&mut self, value: Tuple, to: Type) -> Tuple {
        let word = |ty| if ty == Type::Ptr { Type::I64 } else { ty };
        let (from, to) = (word(self.type_of(value)), word(to));
        match self.body[value].operator {
            _ if from == to => value,
            Operator::Literal => self.body.literal(to, self.body[value].bits()),
            Operator::Undefined => self.body.undefined(to),
            _ => self.convert(Operator::Bitcast, to, value),
        }
    }

    /// Rounds an address or a size up to a power of two.
    pub fn align(&mut self, value: Tuple, alignment: u32) -> Tuple {
        let raised = self.binary_literal(Operator::Add, value, i64::from(alignment) - 1);
        self.binary_literal(Operator::And, raised, -i64::from(alignment))
    }

    pub fn fetch(&mut self, ty: Type, address: Tuple, offset: i64) -> Tuple {
        self.fetch_with(Flags::NONE, ty, address, offset)
    }

    pub fn fetch_with(&mut self, flags: Flags, ty: Type, address: Tuple, offset: i64) -> Tuple {
        self.emit(TupleData::new(Operator::Fetch, ty, &[address]).with_immediate(offset).with_flags(flags))
    }

    pub fn store(&mut self, address: Tuple, offset: i64, value: Tuple) {
        self.store_with(Flags::NONE, address, offset, value);
    }

    pub fn store_with(&mut self, flags: Flags, address: Tuple, offset: i64, value: Tuple) {
        let data = TupleData::new(Operator::Store, Type::Void, &[address, value]);
        self.emit(data.with_immediate(offset).with_flags(flags));
    }

    /// The address of new memory in the frame.
    pub fn temporary(&mut self, size: u64, alignment: u32) -> Tuple {
        let is_over_aligned = alignment > super::STACK_ALIGNMENT;
        let slack = if is_over_aligned { alignment.into() } else { 0 };
        let local = self.body.tables.locals.push(LocalData::new(size + slack, alignment.min(super::STACK_ALIGNMENT)));
        let address = self.body.local_address(local);
        if is_over_aligned { self.align(address, alignment) } else { address }
    }

    /// The address of memory whose contents last only until the next tuple is lowered.
    pub(super) fn scratch(&mut self) -> Tuple {
        let locals = &mut self.body.tables.locals;
        let local = *self.lowered.scratch.get_or_insert_with(|| locals.push(LocalData::new(SCRATCH_SIZE, 16)));
        self.body.local_address(local)
    }

    /// One of the addresses of the module `address`.
    pub fn machine_address(&mut self, kind: i64, reference: u32) -> Tuple {
        let data = TupleData::new(Operator::MachineAddress, Type::Ptr, &[]);
        self.body.floating(data.with_immediate(kind).with_reference(reference))
    }

    /// A name for a value that another tuple defines on the side.
    pub(super) fn side_value(&mut self, ty: Type) -> Tuple {
        self.body.create(TupleData::new(Operator::Result, ty, &[]))
    }

    /// Gives the address of the incoming arguments, and keeps `size` bytes of the frame just below them.
    pub fn home_area(&mut self, size: u32) -> Tuple {
        self.lowered.home_size = size.next_multiple_of(super::STACK_ALIGNMENT);
        self.machine_address(super::address::INCOMING, 0)
    }

    /// What a register holds on entry. Ask once for each.
    pub fn entry_register(&mut self, register: Register, ty: Type) -> Tuple {
        let value = self.side_value(ty);
        self.lowered.sites[0].results.push((register, value));
        value
    }

    pub(super) fn by_product(&self, operator: Operator, left: Tuple, right: Tuple) -> Option<Tuple> {
        let &(value, home) = self.lowered.by_products.get(&(operator, left, right))?;
        let only_predecessor = |&block: &Block| match self.body[block].predecessors[..] {
            [only] => Some(only),
            _ => None,
        };
        let mut above = std::iter::successors(Some(self.current), only_predecessor).take(MOST_BLOCKS_UP);
        above.any(|block| block == home).then_some(value)
    }

    pub(super) fn note_by_product(&mut self, operator: Operator, operands: [Tuple; 2], value: Tuple) {
        let [left, right] = operands;
        self.lowered.by_products.insert((operator, left, right), (value, self.current));
        if operator.is_commutative(Type::I64) {
            self.lowered.by_products.insert((operator, right, left), (value, self.current));
        }
    }

    /// A new block that takes over the successors of the current one.
    pub(super) fn continuation(&mut self) -> Block {
        let rest = self.body.add_block();
        self.body.move_successors(self.current, rest);
        rest
    }

    /// Ends the current block. `chance` is that of the first target as a `branch` has it, or 0.
    pub(super) fn branch(&mut self, condition: Tuple, targets: [Block; 2], chance: i64) {
        self.append(TupleData::new(Operator::Branch, Type::Void, &[condition]).with_immediate(chance));
        targets.into_iter().for_each(|target| self.body.add_edge(self.current, target));
    }

    /// Runs `arm(true)` or `arm(false)` by a condition, and gives its value, which a register must hold.
    pub fn choose(&mut self, condition: Tuple, mut arm: impl FnMut(&mut Self, bool) -> Tuple) -> Tuple {
        let (join, arms) = (self.continuation(), [self.body.add_block(), self.body.add_block()]);
        self.branch(condition, arms, 0);
        let values = [true, false].map(|side| {
            self.current = arms[usize::from(!side)];
            let value = arm(self, side);
            self.body.append_jump(self.current, join);
            value
        });
        self.current = join;
        self.body.add_phi(join, self.type_of(values[0]), &values)
    }

    pub(super) fn end_as_unreachable(&mut self) {
        self.append(TupleData::new(Operator::Unreachable, Type::Void, &[]));
    }
}
