//! Chooses the variables of a loop, and the one that each stream is addressed from.

use gem_il::internal::{AddressBase, AddressMode, Body, Machine};
use gem_il::{Tuple, Type};

use super::{Stream, Survey, Variable};
use crate::loops::induction::Recurrence;
use crate::loops::streams::moved_type;
use crate::loops::sum::Sum;

/// A variable takes a register and an increment; an invariant base takes a register.
const VARIABLE_COST: usize = 3;
const BASE_COST: usize = 1;
const MOST_NEW_VARIABLES: usize = 6;

/// A stream's address: `base + variable * scale + offset`, or `variable + offset` without a base.
#[derive(Clone, Copy)]
pub(super) struct Addressing {
    pub variable: usize,
    pub base: Option<Sum>,
    pub scale: i64,
    pub offset: i64,
}

pub(super) struct Choice {
    pub variables: Vec<Variable>,
    /// One for each stream.
    pub addressings: Vec<Addressing>,
    /// The variable that a new exit test looks at.
    pub tested: Option<usize>,
}

pub(super) fn choose(body: &Body, machine: &dyn Machine, survey: &Survey) -> Option<Choice> {
    let chooser = Chooser { body, machine, survey };
    let counter = survey.test.map(|(_, index)| index);
    let mut best = chooser.with_variables(counter);
    if let Some((count, index)) = survey.test {
        let counter = survey.variables[index];
        // A test of the value before the increment keeps both values alive.
        if count.counter == counter.phi && matches!(counter.values.step.as_literal(), Some(1 | -1)) {
            best.tested = best.variables.iter().position(|variable| variable.phi == counter.phi);
        }
        let mut without = chooser.with_variables(None);
        // Any variable that addresses memory in every iteration stays clear of its first value.
        let is_testable = |variable: &Variable| {
            variable.ty.size() == 8
                && variable.values.step.as_literal().is_some_and(|step| step.unsigned_abs() < 1 << 20)
        };
        let is_safe = |index: &usize| {
            count.is_small(body) || without.addressings.iter().any(|addressing| addressing.variable == *index)
        };
        without.tested =
            (0..without.variables.len()).filter(is_safe).find(|&index| is_testable(&without.variables[index]));
        if !counter.is_needed && without.tested.is_some() && cost(&without) < cost(&best) {
            best = without;
        }
    }
    let most = survey.variables.len() + if survey.has_calls { 1 } else { MOST_NEW_VARIABLES };
    (best.variables.len() <= most && (!survey.streams.is_empty() || best.tested.is_some())).then_some(best)
}

fn cost(choice: &Choice) -> usize {
    let bases = choice.addressings.iter().filter(|addressing| addressing.base.is_some()).count();
    // With one stream, the counter as its index is as good as a pointer and needs nothing computed beforehand.
    VARIABLE_COST * choice.variables.len() + BASE_COST * bases.saturating_sub(1)
}

struct Chooser<'a> {
    body: &'a Body,
    machine: &'a dyn Machine,
    survey: &'a Survey,
}

impl Chooser<'_> {
    /// The choice that starts from the needed variables and `counter`.
    fn with_variables(&self, counter: Option<usize>) -> Choice {
        let all = self.survey.variables.iter().enumerate();
        let mut variables: Vec<Variable> = all
            .filter(|&(index, variable)| variable.is_needed || Some(index) == counter)
            .map(|(_, &variable)| variable)
            .collect();
        let kept = variables.len();
        let mut addressings = Vec::new();
        for (index, stream) in self.survey.streams.iter().enumerate() {
            let found = self.best_addressing(stream, &variables).unwrap_or_else(|| {
                let shared = Variable {
                    phi: Tuple::NONE,
                    ty: Type::I64,
                    values: Recurrence { start: Sum::ZERO, step: stream.addresses.step },
                    is_needed: false,
                };
                let shares = |other: &Stream| {
                    self.addressing(other, &shared, 0).is_some()
                        && self.best_addressing(other, &variables[..kept]).is_none()
                };
                let by_index = self
                    .addressing(stream, &shared, variables.len())
                    .filter(|_| self.survey.streams[index + 1..].iter().any(shares));
                variables.push(if by_index.is_some() { shared } else { self.own_pointer(stream) });
                let own = variables.len() - 1;
                let offset = stream.addresses.start.distance_from(&variables[own].values.start).unwrap_or(0);
                by_index.unwrap_or(Addressing { variable: own, base: None, scale: 0, offset })
            });
            addressings.push(found);
        }
        Choice { variables, addressings, tested: None }
    }

    /// A pointer that follows the stream: one that the loop has, if possible.
    fn own_pointer(&self, stream: &Stream) -> Variable {
        let fits = |variable: &&Variable| variable.ty == Type::Ptr && self.addressing(stream, variable, 0).is_some();
        let new = Variable { phi: Tuple::NONE, ty: Type::Ptr, values: stream.addresses, is_needed: false };
        self.survey.variables.iter().find(fits).copied().unwrap_or(new)
    }

    fn best_addressing(&self, stream: &Stream, variables: &[Variable]) -> Option<Addressing> {
        let possible =
            variables.iter().enumerate().filter_map(|(index, variable)| self.addressing(stream, variable, index));
        possible.min_by_key(|addressing| addressing.base.is_some())
    }

    fn addressing(&self, stream: &Stream, variable: &Variable, index: usize) -> Option<Addressing> {
        let (addresses, values) = (&stream.addresses, &variable.values);
        if variable.ty == Type::Ptr {
            let offset = addresses.start.distance_from(&values.start).filter(|_| addresses.step == values.step)?;
            return self.is_legal(stream, 0, offset).then_some(Addressing {
                variable: index,
                base: None,
                scale: 0,
                offset,
            });
        }
        (variable.ty == Type::I64).then_some(())?;
        let scale = [1, 2, 4, 8, 16]
            .into_iter()
            .find(|&scale| Sum::ZERO.plus_scaled(&values.step, scale) == Some(addresses.step))?;
        let base = addresses.start.plus_scaled(&values.start, -scale)?;
        let offset = [base.constant, 0].into_iter().find(|&offset| self.is_legal(stream, scale, offset))?;
        Some(Addressing { variable: index, base: Some(base.plus_literal(offset.wrapping_neg())), scale, offset })
    }

    fn is_legal(&self, stream: &Stream, scale: i64, offset: i64) -> bool {
        stream.accesses.iter().all(|&(access, apart)| {
            let mode = AddressMode { base: AddressBase::Register, scale, offset: offset.wrapping_add(apart) };
            self.machine.is_legal_address(moved_type(self.body, access), mode)
        })
    }
}
