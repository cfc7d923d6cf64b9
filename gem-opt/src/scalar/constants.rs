//! Conditional constant propagation. It starts from the hope that no edge is taken and no value varies, so it finds
//! the constants, copies and dead arms that hold up one another round a loop, which `simplify` cannot.
//!
//! Needs: dominators, loops.
//! Cost: a few walks in reverse postorder, each over only the tuples that may still be constant.
//! Paper: Wegman and Zadeck, "Constant Propagation with Conditional Branches", 1991.

use gem_il::internal::{Block, Body, Table, evaluate};
use gem_il::{Operator, Tuple};

use crate::context::{Changed, Context};
use crate::flow::switches::successor_for;

const MOST_ROUNDS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Exits {
    None,
    Only(Block),
    All,
}

#[derive(Default)]
struct Solver {
    /// The value that each tuple is so far known to equal; `NONE` if it is only itself.
    leaders: Table<Tuple, Tuple>,
    exits: Table<Block, Exits>,
    /// For each block, its range of `hopeful` once it has been reached.
    ranges: Table<Block, Option<(u32, u32)>>,
    /// The tuples that were constant when their block was first reached.
    hopeful: Vec<Tuple>,
    is_settled: bool,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    if context.loops(body).is_empty() && !context.loops(body).has_irreducible_flow(gem_il::internal::Loop::ROOT) {
        return Changed::Nothing;
    }
    let dominators = context.dominators(body);
    context.with_scratch(|solver: &mut Solver, context| {
        solver.leaders.reset(body.tuples.len(), Tuple::NONE);
        solver.exits.reset(body.blocks.len(), Exits::None);
        solver.ranges.reset(body.blocks.len(), None);
        solver.hopeful.clear();
        for _ in 0..MOST_ROUNDS {
            solver.is_settled = true;
            dominators.reverse_postorder().iter().for_each(|&block| solver.visit(body, block));
            if solver.is_settled {
                return solver.apply(body, dominators.reverse_postorder());
            }
        }
        context.remark(body, body[body.terminator(Block::ENTRY)].position, || {
            "gave up: values take too long to settle".into()
        });
        Changed::Nothing
    })
}

impl Solver {
    #[inline]
    fn leader(&self, value: Tuple) -> Tuple {
        self.leaders.get(value).copied().filter(|&leader| leader != Tuple::NONE).unwrap_or(value)
    }

    #[inline]
    fn is_taken(&self, from: Block, to: Block) -> bool {
        self.exits[from] == Exits::All || self.exits[from] == Exits::Only(to)
    }

    #[inline]
    fn set(&mut self, tuple: Tuple, leader: Option<Tuple>) {
        let leader = leader.unwrap_or(Tuple::NONE);
        self.is_settled &= std::mem::replace(&mut self.leaders[tuple], leader) == leader;
    }

    fn visit(&mut self, body: &mut Body, block: Block) {
        let range = self.ranges[block];
        if range.is_none()
            && block != Block::ENTRY
            && !body[block].predecessors.iter().any(|&from| self.is_taken(from, block))
        {
            return;
        }
        for &phi in &body[block].phis {
            let edges = body[block].predecessors.iter().zip(body.raw_operands(phi));
            let values = edges
                .filter(|&(&from, &value)| value != phi && self.is_taken(from, block))
                .map(|(_, &value)| self.leader(value));
            let mut values = values.filter(|&value| value != phi);
            let sole = values.next().filter(|&first| values.all(|other| other == first));
            self.set(phi, sole);
        }
        match range {
            Some((start, end)) => (start..end).for_each(|index| _ = self.fold(body, self.hopeful[index as usize])),
            None => {
                let start = self.hopeful.len() as u32;
                for index in 0..body[block].tuples.len() {
                    let tuple = body[block].tuples[index];
                    if body[tuple].operator.is_pure() && self.fold(body, tuple) {
                        self.hopeful.push(tuple);
                    }
                }
                self.ranges[block] = Some((start, self.hopeful.len() as u32));
            }
        }
        if self.exits[block] != Exits::All {
            let terminator = &body[body.terminator(block)];
            let is_choice = matches!(terminator.operator, Operator::Branch | Operator::Switch);
            let known = is_choice.then(|| body.integer_value(self.leader(terminator.raw[0]))).flatten();
            let only = known.map(|value| Exits::Only(body[block].successors[successor_for(body, block, value)]));
            let exits = only.filter(|&only| [Exits::None, only].contains(&self.exits[block])).unwrap_or(Exits::All);
            self.is_settled &= std::mem::replace(&mut self.exits[block], exits) == exits;
        }
    }

    /// Says whether a pure tuple is constant.
    #[inline]
    fn fold(&mut self, body: &mut Body, tuple: Tuple) -> bool {
        let (data, mut values) = (body[tuple], [0; 3]);
        let (arity, mut known) = (data.operator.arity(), 0);
        for (value, &operand) in values.iter_mut().zip(&data.raw[..arity]) {
            let operand = &body[self.leader(operand)];
            *value = if operand.operator == Operator::Literal { operand.bits() } else { u128::MAX };
            known += usize::from(operand.operator == Operator::Literal);
        }
        let bits = match data.operator {
            _ if known == arity => {
                evaluate(data.operator, data.ty, body[data.raw[0]].ty, data.immediate, &values[..arity])
            }
            Operator::And | Operator::Mul if !data.ty.lane().is_float() && values[..2].contains(&0) => Some(0),
            _ => None,
        };
        let literal = bits.map(|bits| body.literal(data.ty, bits));
        self.set(tuple, literal);
        literal.is_some()
    }

    fn apply(&self, body: &mut Body, order: &[Block]) -> Changed {
        let mut changed = Changed::Nothing;
        let phis: Vec<Tuple> =
            order.iter().flat_map(|&block| &body[block].phis).copied().filter(|&phi| self.leader(phi) != phi).collect();
        for &tuple in phis.iter().chain(&self.hopeful).filter(|&&tuple| self.leader(tuple) != tuple) {
            body.replace(tuple, self.leader(tuple));
            changed = Changed::Tuples;
        }
        for &block in order {
            if let Exits::Only(target) = self.exits[block] {
                body.replace_with_jump(block, target);
                changed = Changed::Flow;
            }
        }
        if changed == Changed::Flow {
            body.remove_unreachable();
        }
        if changed != Changed::Nothing {
            body.sweep();
        }
        changed
    }
}
