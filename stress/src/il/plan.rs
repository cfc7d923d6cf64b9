//! A random case as a seed and some cuts, and how proptest shrinks it.
//!
//! Each routine, statement, expression and pass is a *node* with a seed of its own, from which the seeds of its parts
//! follow. So cutting one node leaves all the others as they were.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::{Rng, Strategy};
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use super::Case;
use crate::Dice;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cut {
    /// Leaves the node out, or puts the simplest thing in its place.
    Drop,
    /// Puts the numbered part of the node in its place.
    Keep(u64),
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub seed: u64,
    /// The triple of the machine that is to run the case, or `None` for the interpreter alone.
    pub target: Option<String>,
    cuts: BTreeMap<u64, Cut>,
}

/// Tells a generator of a plan's cuts, and gathers those that could be made next.
pub struct Pruner<'a> {
    plan: &'a Plan,
    pub candidates: Vec<(u64, Cut)>,
}

impl Pruner<'_> {
    /// The cut at a node that has `parts` parts which could stand for it.
    pub fn cut(&mut self, node: Dice, parts: u64) -> Option<Cut> {
        let cut = self.plan.cuts.get(&node.seed()).copied();
        if cut.is_none() {
            let cuts = std::iter::once(Cut::Drop).chain((0..parts).map(Cut::Keep));
            self.candidates.extend(cuts.map(|cut| (node.seed(), cut)));
        }
        cut
    }

    pub fn keeps(&mut self, node: Dice) -> bool {
        self.cut(node, 0).is_none()
    }
}

impl Plan {
    pub fn new(seed: u64, target: Option<&str>) -> Plan {
        Plan { seed, target: target.map(String::from), cuts: BTreeMap::new() }
    }

    pub fn pruner(&self) -> Pruner<'_> {
        Pruner { plan: self, candidates: Vec::new() }
    }
}

/// The strategy that gives plans for a target.
#[derive(Debug)]
pub struct Plans(pub Option<String>);

impl Strategy for Plans {
    type Tree = Shrinker;
    type Value = Plan;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        Ok(Shrinker::new(Plan::new(runner.rng().next_u64(), self.0.as_deref())))
    }
}

/// Tries the cuts from the outermost nodes inward, round after round while any is taken.
pub struct Shrinker {
    /// The smallest plan that is known to fail.
    failing: Plan,
    trial: Option<(u64, Cut)>,
    /// The cuts of `failing`, last first.
    candidates: Vec<(u64, Cut)>,
    tried: BTreeSet<(u64, Cut)>,
    has_shrunk_in_round: bool,
}

impl Shrinker {
    pub fn new(failing: Plan) -> Shrinker {
        Shrinker { failing, trial: None, candidates: Vec::new(), tried: BTreeSet::new(), has_shrunk_in_round: false }
    }

    fn find_candidates(&mut self) {
        self.candidates = Case::candidates(&self.failing);
        self.candidates.reverse();
    }
}

impl ValueTree for Shrinker {
    type Value = Plan;

    fn current(&self) -> Plan {
        let mut plan = self.failing.clone();
        plan.cuts.extend(self.trial);
        plan
    }

    fn simplify(&mut self) -> bool {
        self.has_shrunk_in_round |= self.trial.is_some();
        self.failing = self.current();
        self.find_candidates();
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        loop {
            self.trial = std::iter::from_fn(|| self.candidates.pop()).find(|&cut| self.tried.insert(cut));
            if self.trial.is_some() || !std::mem::take(&mut self.has_shrunk_in_round) {
                return self.trial.is_some();
            }
            self.tried.clear();
            self.find_candidates();
        }
    }
}
