//! Puts a copy of a callee's body in the place of a call.

use gem_il::internal::{
    Binding, Block, Body, LocalData, Position, PositionData, Routine, Table, TupleData, VariablePart, attribute,
};
use gem_il::{Flags, Operator, Tuple, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Candidate;
use crate::context::Unit;
use crate::flow::add_edge_like;
use crate::memory::{formal_of, large_argument};

type Values = SmallVec<[Tuple; 8]>;

pub(super) fn splice_all(unit: &Unit, body: &mut Body, candidates: &[Candidate]) {
    if candidates.is_empty() {
        return;
    }
    let chosen: FxHashMap<Tuple, &Candidate> = candidates.iter().map(|candidate| (candidate.call, candidate)).collect();
    // The results of the calls that have several, which `Result` tuples ask for.
    let mut results: FxHashMap<Tuple, Values> = FxHashMap::default();
    let (mut copies, own_tuples) = (Table::default(), body.tuples.keys());
    for block in body.blocks.keys() {
        // From the end, so that no tuple is moved to a new block twice.
        for index in (0..body[block].tuples.len()).rev() {
            let call = body[block].tuples[index];
            let Some(candidate) = (body[call].operator == Operator::Call).then(|| chosen.get(&call)).flatten() else {
                continue;
            };
            let values = Splicer::new(unit, body, candidate, &mut copies).splice(block, index);
            body.block_of[call] = Block::NONE;
            match values[..] {
                [only] => body.replace(call, only),
                _ => {
                    body.remove(call);
                    results.extend((!values.is_empty()).then_some((call, values)));
                }
            }
        }
    }
    for tuple in own_tuples.filter(|_| !results.is_empty()) {
        if body[tuple].operator == Operator::Result
            && let Some(values) = results.get(&body.resolve(body[tuple].raw[0]))
        {
            body.replace(tuple, values[body[tuple].immediate as usize]);
        }
    }
    body.remove_unreachable();
    body.sweep();
}

struct Splicer<'a> {
    unit: &'a Unit<'a>,
    body: &'a mut Body,
    candidate: &'a Candidate<'a>,
    callee: &'a Routine,
    /// What stands for each of the callee's tuples.
    copies: &'a mut Table<Tuple, Tuple>,
    /// The position that is made for this call. The callee's own follow it.
    site: Position,
    first_local: u32,
    first_block: u32,
}

impl<'a> Splicer<'a> {
    /// Copies the callee's tables.
    fn new(unit: &'a Unit, body: &'a mut Body, candidate: &'a Candidate, copies: &'a mut Table<Tuple, Tuple>) -> Self {
        let (callee, positions) = (candidate.routine, &body.tables.positions);
        let site = positions[body[candidate.call].position];
        let site = body.tables.positions.push(site);
        let first_local = body.tables.locals.len() as u32;
        let splicer = Splicer { unit, body, candidate, callee, copies, site, first_local, first_block: 0 };
        for data in callee.tables.positions.values() {
            let inlined_at = splicer.position(data.inlined_at);
            splicer.body.tables.positions.push(PositionData { inlined_at, ..*data });
        }
        for local in callee.tables.locals.values() {
            let holds = local.holds.map(|part| splicer.part(part));
            splicer.body.tables.locals.push(LocalData { holds, ..local.clone() });
        }
        splicer
    }

    /// The copy of one of the callee's positions; for `NONE`, the call.
    fn position(&self, position: Position) -> Position {
        Position(self.site.0.wrapping_add(position.0.wrapping_add(1)))
    }

    fn part(&self, part: VariablePart) -> VariablePart {
        VariablePart { inlined_at: self.position(part.inlined_at), ..part }
    }

    fn block(&self, block: Block) -> Block {
        Block(self.first_block + block.0)
    }

    /// Replaces the call at `index` of a block, and gives its results.
    fn splice(mut self, block: Block, index: usize) -> Values {
        let call = self.body[self.candidate.call];
        let (after, handler) = match call.flags.has(Flags::HANDLED) {
            true => (self.body[block].successors[0], Some(self.body[block].successors[1])),
            false => (self.body.split_block(block, index + 1), None),
        };
        self.body[block].tuples.pop();
        self.first_block = self.body.blocks.len() as u32;
        self.callee.runs.keys().for_each(|_| _ = self.body.add_block());
        let arguments = self.pass_arguments(block);
        self.copy_tuples(&arguments);
        let returns = self.copy_blocks();
        if let Some(handler) = handler {
            let model = self.body.predecessor_index(block, handler);
            self.callee.runs.keys().for_each(|inner| self.route_to_handler(self.block(inner), handler, model));
            self.body.remove_predecessor(handler, model);
            self.body[block].successors.clear();
            self.body[after].predecessors.clear();
        }
        self.finish(block, &returns, after, &call)
    }

    /// Leads into the copy from `block`, and out of it to `after`, where phis gather the results.
    fn finish(&mut self, block: Block, returns: &[Tuple], after: Block, call: &TupleData) -> Values {
        self.body.append(block, TupleData::new(Operator::Jump, Type::Void, &[]).at(call.position));
        self.body.add_edge(block, self.block(Block::ENTRY));
        let gather = |(slot, &ty): (usize, &Type)| {
            let values: Values = returns.iter().map(|&exit| self.body.raw_operands(exit)[slot]).collect();
            if values.is_empty() { self.body.undefined(ty) } else { self.body.add_phi(after, ty, &values) }
        };
        let results =
            self.unit.module.signatures[call.signature()].result_slots.iter().enumerate().map(gather).collect();
        for &exit in returns {
            self.body[exit] = TupleData::new(Operator::Jump, Type::Void, &[]).at(self.body[exit].position);
            self.body.add_edge(self.body.block_of[exit], after);
        }
        results
    }

    /// The values of the callee's parameters. A large aggregate is copied, and a no-alias formal marked as one.
    fn pass_arguments(&mut self, block: Block) -> Values {
        let (module, call) = (self.unit.module, self.candidate.call);
        let (signature, position) = (module.signature_of(self.candidate.callee), self.body[call].position);
        let mut arguments: Values = self.body.operands(call).skip(1).take(signature.argument_slots.len()).collect();
        for (slot, argument) in arguments.iter_mut().enumerate() {
            if let Some(layout) = large_argument(module, signature, slot) {
                let local = self.body.tables.locals.push(LocalData::new(layout.size, layout.alignment));
                let operands =
                    [self.body.local_address(local), *argument, self.body.integer(Type::I64, layout.size as i64)];
                let copy = TupleData::new(Operator::CopyMemory, Type::Void, &operands);
                self.body.append(block, copy.with_immediate(layout.alignment.into()).at(position));
                *argument = operands[0];
            } else if self.candidate.profile.has_loops
                && !self.unit.only_inlines()
                && formal_of(signature, slot).is_some_and(|formal| formal.no_alias)
            {
                let marked = TupleData::new(Operator::NoAlias, Type::Ptr, &[*argument]);
                *argument = self.body.append(block, marked.at(self.position(Position::UNKNOWN)));
            }
        }
        arguments
    }

    fn copy_tuples(&mut self, arguments: &[Tuple]) {
        let callee = self.callee;
        self.copies.clear();
        for data in callee.tuples.values() {
            let copy = match data.operator {
                Operator::Parameter => arguments[data.immediate as usize],
                Operator::LocalAddress => self.body.floating(data.with_reference(data.reference + self.first_local)),
                operator if operator.is_floating() => self.body.floating(*data),
                _ => self.body.create(data.at(self.position(data.position))),
            };
            self.copies.push(copy);
        }
        for (tuple, data) in callee.tuples.iter().filter(|(_, data)| !data.operator.is_floating()) {
            let copy = &mut self.body.tuples[self.copies[tuple]];
            let operands = callee.operands(tuple).iter().map(|&operand| self.copies[operand]);
            if data.operator.has(attribute::LIST) {
                copy.set_list(&mut self.body.lists, operands);
                copy.flags = copy.flags.without(Flags::TAIL | Flags::MUST_TAIL);
            } else {
                copy.raw.iter_mut().zip(operands).for_each(|(place, operand)| *place = operand);
            }
            if data.operator == Operator::Switch {
                copy.reference = self.body.tables.switches.push(callee.tables.switches[data.switch_table()].clone()).0;
            }
        }
        for binding in &callee.tables.bindings {
            let binding = Binding { part: self.part(binding.part), value: self.copies[binding.value] };
            self.body.tables.bindings.push(binding);
        }
    }

    /// Fills the new blocks and links them as in the callee. Gives the copies of its returns.
    fn copy_blocks(&mut self) -> Values {
        let mut returns = Values::new();
        for original in self.callee.runs.keys() {
            let block = self.block(original);
            for copy in self.callee.block_tuples(original).map(|tuple| self.copies[tuple]) {
                self.body.block_of[copy] = block;
                match self.body[copy].operator {
                    Operator::Phi => self.body[block].phis.push(copy),
                    operator => {
                        self.body[block].tuples.push(copy);
                        returns.extend((operator == Operator::Return).then_some(copy));
                    }
                }
            }
            self.callee.successors(original).iter().for_each(|&to| self.body.add_edge(block, self.block(to)));
        }
        returns
    }

    /// Gives each tuple of a copied block that may raise, and has no handler, the handler of the call.
    fn route_to_handler(&mut self, block: Block, handler: Block, model: usize) {
        for index in (0..self.body[block].tuples.len()).rev() {
            let tuple = self.body[block].tuples[index];
            let data = self.body[tuple];
            let raises = data.operator.has(attribute::RAISES)
                && (data.operator != Operator::Call || self.unit.may_raise(self.body, tuple));
            if !raises || data.flags.has(Flags::HANDLED) {
                continue;
            }
            if data.operator != Operator::Raise {
                let rest = self.body.split_block(block, index + 1);
                self.body.add_edge(block, rest);
            }
            self.body[tuple].flags = data.flags | Flags::HANDLED;
            add_edge_like(self.body, block, handler, model);
        }
    }
}
