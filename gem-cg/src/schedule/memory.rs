//! Whether the memory operands of two instructions can interfere. The data access model and the oracle must both say
//! "maybe".

use gem_il::internal::{Body, Definition, LocalId};
use gem_il::{Module, Operator, Symbol, Tag, Tuple, Type};

use crate::flow::Slot;
use crate::instruction::{Instruction, Reference, trait_of};

/// The most tuples that an address is followed through.
const LONGEST_DERIVATION: usize = 12;

/// What an address points into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Object {
    Spill(Slot),
    Local(LocalId),
    Global(Symbol),
    /// Whatever an address can reach that came from outside the routine or from memory.
    Foreign,
    /// Anything but a spill.
    Untraced,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub is_store: bool,
    object: Object,
    /// The address less `offset`, or `NONE`.
    pointer: Tuple,
    offset: i64,
    size: u32,
    tag: Tag,
}

impl Access {
    /// `None` if the instruction touches no memory that can change.
    pub fn of(instruction: &Instruction, traits: u16, module: &Module, body: &Body) -> Option<Access> {
        let is_store = traits & trait_of::STORES != 0;
        match instruction.reference {
            _ if !instruction.has_memory || traits & (trait_of::ADDRESS_ONLY | trait_of::CONSTANT) != 0 => None,
            Reference::Constant(_) | Reference::Table(_) => None,
            Reference::Spill(slot) => Some(Access { object: Object::Spill(slot), ..Access::unknown(is_store) }),
            _ => Some(Access::of_tuple(module, body, instruction.access, is_store)),
        }
    }

    fn unknown(is_store: bool) -> Access {
        Access { is_store, object: Object::Untraced, pointer: Tuple::NONE, offset: 0, size: 0, tag: Tag::NONE }
    }

    /// The access of an instruction that was selected for `tuple`.
    fn of_tuple(module: &Module, body: &Body, tuple: Tuple, is_store: bool) -> Access {
        let Some(data) = body.tuples.get(tuple) else { return Access::unknown(is_store) };
        let size = match data.operator {
            Operator::Fetch if !is_store => data.ty.size(),
            Operator::Store => body[body.operand(tuple, 1)].ty.size(),
            _ => return Access::unknown(is_store),
        };
        let (mut pointer, mut offset) = (body.operand(tuple, 0), data.immediate);
        if body[pointer].operator == Operator::Add
            && let Some(step) = body.integer_value(body.operand(pointer, 1))
        {
            (pointer, offset) = (body.operand(pointer, 0), offset.wrapping_add(step));
        }
        Access { is_store, object: object_of(module, body, pointer), pointer, offset, size, tag: data.tag() }
    }

    pub fn may_interfere(&self, other: &Access, module: &Module) -> bool {
        use Object::{Global, Local, Spill, Untraced};
        if !self.is_store && !other.is_store {
            return false;
        }
        if self.pointer == other.pointer && self.pointer != Tuple::NONE {
            let starts_inside =
                |one: &Access, two: &Access| (two.offset.wrapping_sub(one.offset) as u64) < u64::from(one.size);
            return starts_inside(self, other) || starts_inside(other, self);
        }
        let classes = |access: &Access| {
            let answer = module.answers.of(access.tag);
            if access.is_store { &answer.writes } else { &answer.reads }
        };
        match (self.object, other.object) {
            (Spill(_), _) | (_, Spill(_)) => self.object == other.object,
            (Local(_) | Global(_), Local(_) | Global(_)) if self.object != other.object => false,
            // Within one variable the oracle is not asked, so that punning through a union or a cast works.
            (Local(_) | Untraced, Local(_) | Untraced) => true,
            _ => classes(self).overlaps(classes(other)),
        }
    }
}

fn object_of(module: &Module, body: &Body, mut pointer: Tuple) -> Object {
    for _ in 0..LONGEST_DERIVATION {
        let data = &body[pointer];
        pointer = match data.operator {
            Operator::LocalAddress => return Object::Local(data.local()),
            Operator::GlobalAddress => {
                let is_alias = matches!(module.symbols[data.symbol()].definition, Definition::Alias(_));
                return if is_alias { Object::Foreign } else { Object::Global(data.symbol()) };
            }
            Operator::Parameter | Operator::Fetch | Operator::MachineCall | Operator::Result => return Object::Foreign,
            Operator::Add | Operator::Materialize if data.ty == Type::Ptr => body.operand(pointer, 0),
            Operator::Phi if let Some(start) = start_of_walk(body, pointer) => start,
            _ => break,
        };
    }
    Object::Untraced
}

/// The first value of a phi whose other operand is an offset from itself.
fn start_of_walk(body: &Body, phi: Tuple) -> Option<Tuple> {
    let &[one, other] = body.raw_operands(phi) else { return None };
    let (one, other) = (body.resolve(one), body.resolve(other));
    let is_step = |tuple: Tuple| {
        (body[tuple].operator, body[tuple].ty) == (Operator::Add, Type::Ptr) && body.operand(tuple, 0) == phi
    };
    if is_step(other) { Some(one) } else { is_step(one).then_some(other) }
}
