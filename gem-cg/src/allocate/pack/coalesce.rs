//! Joins values that would like one register, and are never live at once, into webs.
//!
//! A phi and its inputs, and the result and source of a two-address instruction, are tried in order of how often the copy
//! between them would run. Joining is eager, since splitting can take a web apart again wherever that pays.
//!
//! Cost: a sort of the wishes, and for each a search of the larger web for each span of the smaller.

use gem_il::internal::{Arrange, Block, Table};

use super::chart::{Chart, Point, point_of};
use super::lifetime::{Lifetimes, Span, phi_feeds};
use crate::flow::{Affinity, Constraint, Flow, Operand, Origin, Role, Value};
use crate::register::Register;

/// The most spans in a web, which bounds the cost of inserting one.
const LARGEST_WEB: usize = 16_384;
/// A copy on an edge often needs a jump too.
const PHI_PREFERENCE: f32 = 4.0;

#[derive(Clone, Copy)]
struct Wish {
    priority: f32,
    value: Value,
    /// Either will do; the second may be `NONE`.
    partners: [Value; 2],
}

#[derive(Clone, Copy)]
struct Member {
    parent: Value,
    /// For a leader of several values, its entry in `Coalescer::lists`.
    list: Option<u32>,
    /// The phi that it may be computed from in place, by two-address instructions.
    source_phi: Value,
    /// Likewise the fixed register that it may be computed from.
    source_register: Register,
    /// For a leader, a fixed register that one of its values is read from.
    destination: Register,
}

#[derive(Default)]
pub struct Coalescer {
    members: Table<Value, Member>,
    wishes: Vec<Wish>,
    lists: Vec<Vec<Span>>,
    idle_lists: Vec<u32>,
    moving: Vec<Span>,
}

/// The sources that end at the step that reads at `point`, and whose register its result would like.
#[inline]
pub fn tied_sources<'a>(
    affinity: Affinity,
    operands: &'a [Operand],
    lifetimes: &'a Lifetimes,
    point: Point,
) -> impl Iterator<Item = &'a Operand> {
    let count = match affinity {
        Affinity::None => 0,
        Affinity::First => 1,
        Affinity::Either | Affinity::Slight => 2,
    };
    let sources = operands.iter().skip(1).take(count);
    sources.filter(move |source| {
        source.role == Role::Use && operands[0].role == Role::Definition && !lifetimes.is_live(source.value, point + 1)
    })
}

impl Coalescer {
    pub fn run(&mut self, flow: &Flow, chart: &Chart, lifetimes: &Lifetimes) {
        self.members.clear();
        let alone = flow.values.keys().map(|parent| Member {
            parent,
            list: None,
            source_phi: Value::NONE,
            source_register: lifetimes.of[parent].born_in,
            destination: Register::NONE,
        });
        self.members.entries_mut().extend(alone);
        self.idle_lists.clear();
        self.idle_lists.extend(0..self.lists.len() as u32);
        if flow.distinct_slots {
            return;
        }
        self.wishes.clear();
        for block in flow.blocks.keys() {
            self.gather_wishes(flow, chart, lifetimes, block);
        }
        // Among equals the last goes first, so that a chain grows backward from the phi that it feeds.
        self.wishes.arrange_by_key(|wish| wish.priority.to_bits());
        while let Some(Wish { value, mut partners, .. }) = self.wishes.pop() {
            let leader = self.leader(value);
            if partners[1] != Value::NONE && self.kinship(partners[1], leader) > self.kinship(partners[0], leader) {
                partners.swap(0, 1);
            }
            if !self.join(lifetimes, leader, partners[0]) && partners[1] != Value::NONE {
                self.join(lifetimes, leader, partners[1]);
            }
        }
    }

    fn gather_wishes(&mut self, flow: &Flow, chart: &Chart, lifetimes: &Lifetimes, block: Block) {
        let frequency = chart.blocks[block].frequency;
        let may_join = |value| flow.values[value].origin == Origin::Computed && !lifetimes.of[value].is_banished;
        let is_free =
            |operand: &Operand| !matches!(operand.constraint, Constraint::Fixed(_)) && may_join(operand.value);
        for phi in flow.phis_of(block) {
            self.members[phi.value].source_phi = phi.value;
        }
        for step in flow.blocks[block].steps.clone() {
            let (affinity, operands) = (flow.steps[step as usize].affinity, flow.operands_of(step as usize));
            for operand in operands.iter().filter(|operand| operand.role.is_use()) {
                if let Constraint::Fixed(register) = operand.constraint {
                    self.members[operand.value].destination = register;
                }
            }
            if !matches!(affinity, Affinity::First | Affinity::Either) || !operands.first().is_some_and(is_free) {
                continue;
            }
            let (value, mut partners) = (operands[0].value, [Value::NONE; 2]);
            let sources = tied_sources(affinity, operands, lifetimes, point_of(block, step));
            let sources =
                sources.filter(|source| is_free(source) && flow.values[source.value].class == flow.values[value].class);
            for (partner, source) in partners.iter_mut().zip(sources) {
                *partner = source.value;
                if self.members[value].source_register == Register::NONE {
                    self.members[value].source_register = self.members[source.value].source_register;
                }
                self.members[value].source_phi =
                    self.members[value].source_phi.min(self.members[source.value].source_phi);
            }
            if partners[0] != Value::NONE {
                self.wishes.push(Wish { priority: frequency, value, partners });
            }
        }
        for (value, input) in phi_feeds(flow, chart, block).filter(|&(phi, input)| may_join(phi) && may_join(input)) {
            self.wishes.push(Wish { priority: PHI_PREFERENCE * frequency, value, partners: [input, Value::NONE] });
        }
    }

    /// How likely it is that joining `partner` to a web saves further copies.
    fn kinship(&mut self, partner: Value, leader: Value) -> u8 {
        let Member { source_phi, source_register, .. } = self.members[partner];
        match source_phi {
            _ if self.leader(partner) == leader => 2,
            Value::NONE => {
                u8::from(source_register != Register::NONE && source_register == self.members[leader].destination)
            }
            phi => u8::from(self.leader(phi) == leader),
        }
    }

    /// The value that stands for the web of `value`.
    #[inline]
    pub fn leader(&mut self, mut value: Value) -> Value {
        while self.members[value].parent != value {
            let above = self.members[self.members[value].parent].parent;
            self.members[value].parent = above;
            value = above;
        }
        value
    }

    /// The spans of a leader's web, in order.
    #[inline]
    pub fn spans<'a>(&'a self, lifetimes: &'a Lifetimes, leader: Value) -> &'a [Span] {
        self.members[leader].list.map_or_else(|| lifetimes.spans(leader), |list| &self.lists[list as usize])
    }

    fn join(&mut self, lifetimes: &Lifetimes, leader: Value, partner: Value) -> bool {
        let mut pair = [leader, self.leader(partner)];
        if pair[0] == pair[1] {
            return true;
        }
        if self.spans(lifetimes, pair[0]).len() > self.spans(lifetimes, pair[1]).len() {
            pair.swap(0, 1);
        }
        let [few, many] = pair.map(|leader| self.spans(lifetimes, leader));
        if few.len() + many.len() > LARGEST_WEB || overlap(few, many) {
            return false;
        }
        let [small, large] = pair;
        self.members[large].destination = self.members[large].destination.min(self.members[small].destination);
        let mut moving = std::mem::take(&mut self.moving);
        moving.clear();
        moving.extend_from_slice(self.spans(lifetimes, small));
        self.idle_lists.extend(self.members[small].list);
        let list = self.members[large].list.unwrap_or_else(|| self.new_list(lifetimes.spans(large)));
        merge(&mut self.lists[list as usize], &moving);
        (self.members[small].parent, self.members[large].list, self.moving) = (large, Some(list), moving);
        true
    }

    fn new_list(&mut self, spans: &[Span]) -> u32 {
        let list = self.idle_lists.pop().unwrap_or_else(|| {
            self.lists.push(Vec::new());
            self.lists.len() as u32 - 1
        });
        self.lists[list as usize].clear();
        self.lists[list as usize].extend_from_slice(spans);
        list
    }
}

fn overlap(few: &[Span], mut many: &[Span]) -> bool {
    few.iter().any(|span| {
        many = &many[many.partition_point(|other| other.end <= span.start)..];
        many.first().is_some_and(|other| other.start < span.end)
    })
}

fn merge(list: &mut Vec<Span>, added: &[Span]) {
    let mut unmoved = list.len();
    list.extend_from_slice(added);
    for (before, &span) in added.iter().enumerate().rev() {
        let at = list[..unmoved].partition_point(|other| other.start < span.start);
        list.copy_within(at..unmoved, at + before + 1);
        list[at + before] = span;
        unmoved = at;
    }
}
