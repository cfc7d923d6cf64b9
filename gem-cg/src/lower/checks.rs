//! Checks become branches to cold calls; raising and catching become calls of the routines that `prepare` added.

use gem_il::internal::{Block, CERTAIN, TupleData};
use gem_il::{Flags, Operator, Symbol, Tuple, Type};

use super::{Fate, Lowering};

/// An operation, its operands and its value.
type ByProduct = (Operator, [Tuple; 2], Tuple);

impl Lowering<'_> {
    pub(super) fn lower_check(&mut self, data: &TupleData) -> Fate {
        let (fails_if_true, condition, by_product) = self.checked_condition(data.raw[0]);
        let (origin, key) = (self.current, (data.symbol(), data.immediate, data.position));
        let (next, handler) = match data.flags.has(Flags::HANDLED) {
            true => (self.body[origin].successors[0], Some(self.body[origin].successors[1])),
            false => (self.continuation(), None),
        };
        let known = self.lowered.failures.get(&key).copied().filter(|_| handler.is_none());
        let failure = known.unwrap_or_else(|| self.body.add_block());
        if let Some(handler) = handler {
            let index = self.body.predecessor_index(origin, handler);
            self.body[handler].predecessors[index] = failure;
            self.body[failure].successors.push(handler);
            self.body[origin].successors.clear();
            self.body[next].predecessors.clear();
        } else {
            self.lowered.failures.insert(key, failure);
        }
        match fails_if_true {
            true => self.branch(condition, [failure, next], 1),
            false => self.branch(condition, [next, failure], CERTAIN - 1),
        }
        if known.is_none() {
            self.current = failure;
            self.report_failure(data);
        }
        self.current = next;
        if let Some((operator, operands, value)) = by_product {
            self.note_by_product(operator, operands, value);
        }
        Fate::Done
    }

    /// Whether the check fails when the condition is true, the condition, and what else computing it gives.
    fn checked_condition(&mut self, condition: Tuple) -> (bool, Tuple, Option<ByProduct>) {
        if self.body[condition].operator != Operator::Not {
            return (false, condition, None);
        }
        let failed = self.body.operand(condition, 0);
        let mut test = self.body[failed];
        let operator = match test.operator {
            Operator::AddOverflows => Operator::Add,
            Operator::SubOverflows => Operator::Sub,
            Operator::MulOverflows => Operator::Mul,
            _ => return (true, failed, None),
        };
        // The test is made again right here, so that its flags reach the branch and its result the code after it.
        let result = self.side_value(self.type_of(test.raw[0]));
        self.body[result].immediate = super::integers::FROM_ARITHMETIC;
        (test.immediate, test.reference) = (super::integers::HAS_SIDE_VALUE, result.0);
        (true, self.append(test), Some((operator, [test.raw[0], test.raw[1]], result)))
    }

    fn report_failure(&mut self, check: &TupleData) {
        let (location, support) = (self.body.tables.positions[check.position].location, self.unit.support);
        let file = support.file_names.get(location.file).copied().unwrap_or(support.unknown_file);
        let arguments = [
            self.integer(Type::I32, check.immediate),
            self.body.global_address(file),
            self.integer(Type::I32, location.line.into()),
        ];
        self.call_without_return(check.symbol(), &arguments);
    }

    /// Ends the current block, whose only successor, if it has one, is the handler.
    fn call_without_return(&mut self, routine: Symbol, arguments: &[Tuple]) {
        let Some(&handler) = self.body[self.current].successors.first() else {
            self.call_symbol(routine, arguments, Flags::NONE);
            return self.end_as_unreachable();
        };
        let dead: Block = self.body.add_block();
        self.body.append(dead, TupleData::new(Operator::Unreachable, Type::Void, &[]));
        self.body[dead].predecessors.push(self.current);
        self.body[self.current].successors = [dead, handler].into_iter().collect();
        self.call_symbol(routine, arguments, Flags::HANDLED);
    }

    pub(super) fn lower_raise(&mut self, data: &TupleData) -> Fate {
        self.call_without_return(self.unit.support.raise, &data.raw[..2]);
        Fate::Done
    }

    pub(super) fn lower_caught(&mut self, data: &TupleData) -> Fate {
        let number = self.integer(Type::I64, data.immediate);
        Fate::Becomes(self.call_symbol(self.unit.support.caught, &[number], Flags::NONE)[0])
    }
}
