//! Packs whole webs into registers, the longest first, and lets denser ones evict sparser ones.
//!
//! A web that loses is left for splitting, which takes only registers that are free. To have some then, it lodges smaller
//! *claims* now: for the blocks without calls if its calls are rare, else for each loop that uses it, and in the end for
//! single instructions. Claims compete like webs, and those for single instructions always win.
//!
//! Density is judged in the innermost loop of the smaller rival. So a value that only passes through a loop gives way to
//! one that is used there, however hot it is elsewhere.
//!
//! Cost: near linear; a claim is evicted a bounded number of times and evicts a bounded number of others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use gem_il::handle;
use gem_il::internal::{Block, Table};
use smallvec::SmallVec;

use super::chart::{Point, Scope};
use super::lifetime::{Span, span_at};
use super::occupancy::{CHUNK, Home, Occupancy};
use super::web::{Demand, Hint, Partner, Web};
use super::{Routine, cost};
use crate::allocate::only;
use crate::flow::{Value, indices};
use crate::register::{Class, Register, RegisterSet};

handle! {
    /// Points of one web that are to have one register.
    pub struct Claim = "claim";
}

/// Added to every size, so that among short claims the weight counts for more than a step or two of length.
const SIZE_BIAS: f32 = 20.0;
const MOST_VICTIMS: u32 = 12;
const MOST_EVICTIONS: u8 = 6;
/// A search for victims takes time for each chunk of the claim. Once so many listings have been looked at for each point
/// of the routine, only short claims search.
const LOOKS_PER_POINT: u64 = 300;
const SHORT_CLAIM: u32 = 256;
/// Saving a value before a call and loading it after.
const AROUND_CALL: f32 = cost::STORE + cost::LOAD;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Whole,
    Part,
    Instruction,
}

#[derive(Clone)]
struct ClaimData {
    web: Web,
    /// A range of `Assigner::spans`.
    spans: Range<u32>,
    weight: f32,
    /// How often the calls run that it lives across.
    calls: f32,
    size: u32,
    scope: Scope,
    /// It may evict only claims of an earlier generation, and they join its own. This rules out cycles.
    generation: u32,
    /// The search for victims that last saw it.
    seen_by: u32,
    /// The web's previous claim.
    sibling: Claim,
    register: Register,
    kind: Kind,
    evictions: u8,
}

/// The points of one chunk that a claim covers.
struct Listing {
    points: u32,
    claim: Claim,
    next: Option<u32>,
}

#[derive(Default)]
pub struct Assigner {
    claims: Table<Claim, ClaimData>,
    spans: Vec<Span>,
    last_claims: Table<Web, Claim>,
    /// By chunk, a list of the claims that have had a register there.
    first_listings: Vec<Option<u32>>,
    listings: Vec<Listing>,
    order: Vec<u64>,
    evicted: Vec<Claim>,
    /// By density.
    parts: BinaryHeap<(u32, Reverse<Claim>)>,
    instructions: Vec<Claim>,
    rivals: Vec<Claim>,
    searches: u32,
    looks: u64,
    /// The webs that lost.
    pub losers: Vec<Web>,
}

/// The chunks that a span touches, each with its points there as bits.
#[inline]
fn chunk_bits(span: Span) -> impl Iterator<Item = (usize, u32)> {
    let (start, last) = (span.start as usize, span.end as usize - 1);
    (start / CHUNK..=last / CHUNK).map(move |chunk| {
        let (low, high) = (start.saturating_sub(chunk * CHUNK), (last - chunk * CHUNK).min(CHUNK - 1));
        (chunk, u32::MAX << low & u32::MAX >> (CHUNK - 1 - high))
    })
}

impl Assigner {
    pub fn run(&mut self, routine: &Routine, occupancy: &mut Occupancy) {
        self.start(routine);
        for index in 0..self.order.len() {
            let claim = Claim(self.order[index] as u32);
            if routine.webs.webs[self.claims[claim].web].is_banished {
                self.break_up(routine, claim);
            } else {
                self.settle(routine, occupancy, claim);
            }
        }
        while let Some(claim) = self.parts.pop().map(|(_, Reverse(part))| part).or_else(|| self.instructions.pop()) {
            self.settle(routine, occupancy, claim);
        }
    }

    fn start(&mut self, routine: &Routine) {
        self.claims.clear();
        self.spans.clone_from(&routine.webs.spans);
        self.last_claims.reset(routine.webs.webs.len(), Claim::NONE);
        self.first_listings.clear();
        self.first_listings.resize((routine.chart.points() as usize).div_ceil(CHUNK), None);
        self.listings.clear();
        self.losers.clear();
        self.order.clear();
        (self.searches, self.looks) = (0, 0);
        for (web, data) in routine.webs.webs.iter() {
            let claim = self.add_claim(routine, web, data.spans.clone(), Kind::Whole, routine.webs.weight(web));
            let hull = self.hull(claim);
            // Within a block, going from the top packs intervals best, but those that want a certain register go before.
            let rank = match routine.webs.hints(web) {
                _ if hull.end > routine.chart.stretch_at(hull.start).end => (1 << 30) - self.claims[claim].size,
                hints if hints.iter().any(|hint| matches!(hint.partner, Partner::Register(_))) => {
                    (1 << 30) + hull.start
                }
                _ => (2 << 30) + hull.start,
            };
            self.order.push(u64::from(rank) << 32 | u64::from(claim.0));
        }
        self.order.sort_unstable();
    }

    #[inline]
    fn add_claim(&mut self, routine: &Routine, web: Web, spans: Range<u32>, kind: Kind, weight: f32) -> Claim {
        let list = &self.spans[indices(&spans)];
        let claim = self.claims.push(ClaimData {
            web,
            weight,
            calls: list.iter().map(|span| routine.chart.calls_in(span.points())).sum(),
            size: list.iter().map(|span| span.end - span.start).sum(),
            scope: routine.chart.scope_of(list[0].start..list[list.len() - 1].end),
            spans,
            generation: 0,
            seen_by: 0,
            sibling: self.last_claims[web],
            register: Register::NONE,
            kind,
            evictions: 0,
        });
        self.last_claims[web] = claim;
        claim
    }

    #[inline]
    fn spans(&self, claim: Claim) -> &[Span] {
        &self.spans[indices(&self.claims[claim].spans)]
    }

    #[inline]
    fn hull(&self, claim: Claim) -> Range<Point> {
        let spans = self.spans(claim);
        spans[0].start..spans[spans.len() - 1].end
    }

    /// Finds a register for a claim and for all that it evicts, or breaks them up.
    fn settle(&mut self, routine: &Routine, occupancy: &mut Occupancy, first: Claim) {
        let mut next = Some(first);
        while let Some(claim) = next {
            let web = self.claims[claim].web;
            let is_exempt = self.claims[claim].kind == Kind::Whole;
            if is_exempt {
                occupancy.set_own_reservations(routine, web, false);
            }
            match self.free_register(routine, occupancy, claim).or_else(|| self.evict_for(routine, occupancy, claim)) {
                Some(register) => self.grant(occupancy, claim, register),
                None => self.break_up(routine, claim),
            }
            if is_exempt {
                occupancy.set_own_reservations(routine, web, true);
            }
            next = self.evicted.pop();
        }
    }

    /// Those of `choice` that `taken` finds at none of the claim's points.
    #[inline]
    fn clear_of(
        &self,
        claim: Claim,
        mut choice: RegisterSet,
        taken: impl Fn(Range<Point>) -> RegisterSet,
    ) -> RegisterSet {
        for span in self.spans(claim) {
            choice = choice.without(taken(span.points()));
            if choice.is_empty() {
                break;
            }
        }
        choice
    }

    fn free_register(&self, routine: &Routine, occupancy: &Occupancy, claim: Claim) -> Option<Register> {
        let data = &self.claims[claim];
        let (bank, class) = (&routine.bank, routine.webs.webs[data.web].class);
        let free = self.clear_of(claim, bank.of(class), |range| occupancy.busy(range));
        let paid = free.without(occupancy.untouched);
        if paid.is_empty() {
            let worth = if data.calls > 0.0 { data.weight.min(AROUND_CALL * data.calls) } else { data.weight };
            return bank
                .best(class, free)
                .filter(|_| data.kind == Kind::Instruction || worth > routine.cost_of_preserving);
        }
        match data.kind {
            Kind::Whole => most_wanted(routine, occupancy, data.web, paid).or_else(|| bank.best(class, paid)),
            // The web may go on to keep a preserved register across its calls; and short claims want the others.
            Kind::Part => bank.order[class as usize].iter().copied().rfind(|&register| paid.contains(register)),
            Kind::Instruction => bank.best(class, paid),
        }
    }

    /// Empties the register whose densest occupant is the sparsest, if that is sparser than the claim.
    fn evict_for(&mut self, routine: &Routine, occupancy: &mut Occupancy, claim: Claim) -> Option<Register> {
        let data = self.claims[claim].clone();
        let is_exhausted = self.looks > LOOKS_PER_POINT * u64::from(routine.chart.points());
        if data.evictions >= MOST_EVICTIONS || is_exhausted && data.size > SHORT_CLAIM {
            return None;
        }
        let class = routine.webs.webs[data.web].class;
        let choice = self.clear_of(claim, occupancy.paid_for(routine, class), |range| occupancy.fixed(range));
        let register = self.cheapest_to_empty(routine, claim, class, choice)?;
        let generation = if data.generation == 0 { self.searches } else { data.generation };
        self.claims[claim].generation = generation;
        for index in 0..self.rivals.len() {
            let rival = self.rivals[index];
            if self.claims[rival].register == register {
                self.withdraw(occupancy, rival);
                self.claims[rival].generation = self.claims[rival].generation.max(generation);
                self.claims[rival].evictions += 1;
                self.evicted.push(rival);
            }
        }
        Some(register)
    }

    /// Leaves the claims that are in the way in `rivals`.
    fn cheapest_to_empty(
        &mut self,
        routine: &Routine,
        claim: Claim,
        class: Class,
        mut choice: RegisterSet,
    ) -> Option<Register> {
        self.searches += 1;
        self.rivals.clear();
        let (mut prices, mut victims) = ([0.0f32; 32], [0; 32]);
        for index in indices(&self.claims[claim].spans) {
            for (chunk, points) in chunk_bits(self.spans[index]) {
                if choice.is_empty() {
                    return None;
                }
                let mut next = self.first_listings[chunk];
                while let Some(listing) = next.map(|at| &self.listings[at as usize]) {
                    next = listing.next;
                    self.looks += 1;
                    let rival = listing.claim;
                    let ClaimData { register, seen_by, .. } = self.claims[rival];
                    if listing.points & points == 0 || !choice.contains(register) || seen_by == self.searches {
                        continue;
                    }
                    self.claims[rival].seen_by = self.searches;
                    self.rivals.push(rival);
                    let number = register.number() as usize;
                    victims[number] += 1;
                    match self.price(routine, claim, rival).filter(|_| victims[number] <= MOST_VICTIMS) {
                        Some(price) => prices[number] += price,
                        None => choice = choice.without(only(register)),
                    }
                }
            }
        }
        let candidates =
            routine.bank.order[class as usize].iter().copied().filter(|&register| choice.contains(register));
        candidates.min_by_key(|register| prices[register.number() as usize].to_bits())
    }

    /// What is lost by evicting `rival`, if `claim` may do so.
    fn price(&self, routine: &Routine, claim: Claim, rival: Claim) -> Option<f32> {
        let (ours, theirs) = (&self.claims[claim], &self.claims[rival]);
        let length = |scope: Scope| routine.chart.scopes[scope].end - routine.chart.scopes[scope].start;
        let scope = if length(ours.scope) < length(theirs.scope) { ours.scope } else { theirs.scope };
        let for_calls = ours.calls > 0.0;
        let price = self.density(routine, rival, scope, for_calls);
        let may_evict = match (ours.kind, theirs.kind) {
            (_, Kind::Instruction) => false,
            (Kind::Instruction, _) => true,
            _ if ours.generation != 0 && theirs.generation >= ours.generation => false,
            _ => price < self.density(routine, claim, scope, for_calls),
        };
        may_evict.then_some(price)
    }

    /// What a register saves the claim in `scope`, for each point. If the contest is for a register that survives calls, the
    /// loser may still have another one between them.
    fn density(&self, routine: &Routine, claim: Claim, scope: Scope, for_calls: bool) -> f32 {
        let (data, around) = (&self.claims[claim], &routine.chart.scopes[scope]);
        let (mut weight, mut size) = (data.weight, data.size);
        if around.end - around.start < routine.chart.scopes[data.scope].end - routine.chart.scopes[data.scope].start {
            weight =
                weight.min(routine.webs.weight_in(data.web, around.start..around.end) + cost::LOAD * around.entries);
            size = size.min(around.end - around.start);
        }
        if for_calls {
            weight = weight.min(AROUND_CALL * data.calls + 0.1 * weight);
        }
        weight / (size as f32 + SIZE_BIAS)
    }

    pub fn density_of(&self, routine: &Routine, web: Web) -> f32 {
        // Whole claims are numbered like their webs.
        self.density(routine, Claim(web.0), self.claims[Claim(web.0)].scope, false)
    }

    #[inline]
    fn grant(&mut self, occupancy: &mut Occupancy, claim: Claim, register: Register) {
        let data = &mut self.claims[claim];
        data.register = register;
        if data.kind == Kind::Whole {
            occupancy.homes[data.web] = Home::Whole(register);
        }
        for &span in &self.spans[indices(&data.spans)] {
            occupancy.take(span.points(), register);
            for (chunk, points) in chunk_bits(span).filter(|_| data.evictions == 0) {
                let next = self.first_listings[chunk].replace(self.listings.len() as u32);
                self.listings.push(Listing { points, claim, next });
            }
        }
    }

    fn withdraw(&mut self, occupancy: &mut Occupancy, claim: Claim) {
        let data = &mut self.claims[claim];
        let register = std::mem::replace(&mut data.register, Register::NONE);
        if register != Register::NONE {
            occupancy.homes[data.web] = Home::Undecided;
            self.spans[indices(&data.spans)].iter().for_each(|span| occupancy.release(span.points(), register));
        }
    }

    /// Gives back all the registers that a web has claimed.
    pub fn withdraw_all(&mut self, occupancy: &mut Occupancy, web: Web) {
        let mut claim = self.last_claims[web];
        while claim != Claim::NONE {
            self.withdraw(occupancy, claim);
            claim = self.claims[claim].sibling;
        }
    }

    /// Replaces a claim by smaller ones that cover all its demands for a register.
    fn break_up(&mut self, routine: &Routine, claim: Claim) {
        let (data, hull) = (self.claims[claim].clone(), self.hull(claim));
        assert!(data.kind != Kind::Instruction, "an instruction needs more registers than there are");
        if data.kind == Kind::Whole {
            self.losers.push(data.web);
        }
        let demands = routine.webs.demands(data.web);
        let demands = &demands[demands.partition_point(|demand| demand.start < hull.start)..];
        let demands = &demands[..demands.partition_point(|demand| demand.start < hull.end)];
        let is_banished = routine.webs.webs[data.web].is_banished;
        let avoids_calls = data.calls > 0.0 && data.weight > 2.0 * AROUND_CALL * data.calls;
        let first_part = self.spans.len();
        if !is_banished && avoids_calls {
            self.claim_part(routine, claim, hull, true);
        } else if !is_banished {
            let mut covered = 0;
            for demand in demands {
                if demand.start >= covered
                    && let Some(inner) = routine.chart.child_at(data.scope, demand.start)
                {
                    covered = routine.chart.scopes[inner].end;
                    self.claim_part(routine, claim, routine.chart.scopes[inner].start..covered, false);
                }
            }
        }
        let parts = first_part..self.spans.len();
        for &Demand { start, end, .. } in demands.iter().filter(|demand| demand.needs_register()) {
            if span_at(self.spans(claim), start).is_some() && span_at(&self.spans[parts.clone()], start).is_none() {
                let index = self.spans.len() as u32;
                self.spans.push(Span { start, end, value: Value::NONE });
                let single = self.add_claim(routine, data.web, index..index + 1, Kind::Instruction, f32::INFINITY);
                self.instructions.push(single);
            }
        }
    }

    fn claim_part(&mut self, routine: &Routine, whole: Claim, range: Range<Point>, avoids_calls: bool) {
        let (web, all) = (self.claims[whole].web, indices(&self.claims[whole].spans));
        let first = self.spans.len();
        for index in all.start + self.spans[all.clone()].partition_point(|span| span.end <= range.start)..all.end {
            let span = self.spans[index];
            if span.start >= range.end {
                break;
            }
            let inside = span.start.max(range.start)..span.end.min(range.end);
            if !avoids_calls {
                self.add_span(first, inside);
                continue;
            }
            for (stretch, points) in routine.chart.by_block(inside) {
                if !stretch.has_call || routine.chart.calls_in(points.clone()) == 0.0 {
                    self.add_span(first, points);
                }
            }
        }
        let weight: f32 = self.spans[first..].iter().map(|span| routine.webs.weight_in(web, span.points())).sum();
        if first < self.spans.len() {
            let part = self.add_claim(routine, web, first as u32..self.spans.len() as u32, Kind::Part, weight);
            self.parts.push((self.density(routine, part, self.claims[part].scope, false).to_bits(), Reverse(part)));
        }
    }

    fn add_span(&mut self, first: usize, Range { start, end }: Range<Point>) {
        match self.spans[first..].last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => self.spans.push(Span { start, end, value: Value::NONE }),
        }
    }

    /// Moves whole webs to registers that they would rather have, now that their partners have theirs.
    pub fn follow_hints(&mut self, routine: &Routine, occupancy: &mut Occupancy) {
        for &entry in &self.order {
            let claim = Claim(entry as u32);
            let ClaimData { web, register, .. } = self.claims[claim];
            let is_unmet =
                |hint: &Hint| occupancy.register_of(routine, hint.partner).is_some_and(|wish| wish != register);
            if register == Register::NONE || !routine.webs.hints(web).iter().any(is_unmet) {
                continue;
            }
            let paid = occupancy.paid_for(routine, register.class());
            let is_wrapped = routine.chart.blocks[Block::ENTRY].is_bare && !routine.bank.preserved.contains(register);
            let paid = paid.without(routine.shunned(is_wrapped));
            let free = self.clear_of(claim, paid, |range| occupancy.busy(range)).with(register);
            if let Some(better) = most_wanted(routine, occupancy, web, free).filter(|&better| better != register) {
                for span in self.spans(claim) {
                    occupancy.release(span.points(), register);
                    occupancy.take(span.points(), better);
                }
                occupancy.homes[web] = Home::Whole(better);
            }
        }
    }
}

/// The one of `choice` that saves the web the most copies, if any saves some.
#[inline]
fn most_wanted(routine: &Routine, occupancy: &Occupancy, web: Web, choice: RegisterSet) -> Option<Register> {
    let mut savings: SmallVec<[(Register, f32); 8]> = SmallVec::new();
    for hint in routine.webs.hints(web) {
        if let Some(wish) = occupancy.register_of(routine, hint.partner).filter(|&wish| choice.contains(wish)) {
            match savings.iter_mut().find(|(register, _)| *register == wish) {
                Some((_, saving)) => *saving += hint.weight,
                None => savings.push((wish, hint.weight)),
            }
        }
    }
    savings.iter().max_by_key(|(_, saving)| saving.to_bits()).map(|&(register, _)| register)
}
