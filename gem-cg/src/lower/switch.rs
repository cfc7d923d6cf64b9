//! Switches become a search tree whose leaves are jump tables, bit tests and comparisons.
//!
//! Cost: linear in the cases, times a bounded look ahead.

use gem_il::internal::{Arrange, Block, CERTAIN, Case, TupleData};
use gem_il::{Operator, Tuple, Type};
use smallvec::SmallVec;

use super::{Fate, Lowering};

const LEAST_TABLE_CASES: usize = 4;
/// The most entries that a table may spend on each case.
const MOST_ENTRIES_PER_CASE: i128 = 10;
const MOST_ENTRIES_PER_CASE_WHEN_SMALL: i128 = 3;
const MOST_TABLE_ENTRIES: i128 = 1 << 20;
/// So many cases in a row that would make a table too sparse end the search for its end.
const LOOK_AHEAD: usize = 64;
/// So many clusters are tested one after the other.
const MOST_IN_A_ROW: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Range,
    Bits,
    Table,
}

struct Cluster<'a> {
    method: Method,
    cases: &'a [Case],
}

struct Switch<'a> {
    value: Tuple,
    targets: &'a [Block],
    /// Whether a value that no case holds is undefined.
    is_exhaustive: bool,
}

fn span(cases: &[Case]) -> i128 {
    i128::from(cases[cases.len() - 1].high) - i128::from(cases[0].low) + 1
}

impl Lowering<'_> {
    pub(super) fn lower_switch(&mut self, data: &TupleData) -> Fate {
        let (origin, value) = (self.current, data.raw[0]);
        let default = self.body[origin].successors[0];
        let is_exhaustive =
            matches!(self.body[default].tuples[..], [only] if self.body[only].operator == Operator::Unreachable);
        let mut cases = std::mem::take(&mut self.body.tables.switches[data.switch_table()]);
        cases.retain(|case| case.successor != 0);
        cases.dedup_by(|next, last| {
            let joins = next.successor == last.successor && last.high + 1 == next.low;
            last.high = if joins { next.high } else { last.high };
            joins
        });
        // Each target becomes a block of the switch's own, to which edges can be added without regard to phis.
        for index in 0..self.body[origin].successors.len() {
            let mut target = self.body[origin].successors[index];
            if self.body[target].predecessors.len() > 1 || !self.body[target].phis.is_empty() {
                target = self.body.split_edge_at(origin, index, self.body.predecessor_index(origin, target));
            }
            self.body[target].predecessors.clear();
        }
        let targets = std::mem::take(&mut self.body[origin].successors);
        let largest = (self.type_of(value).mask() >> 1) as i64;
        let switch = Switch { value, targets: &targets, is_exhaustive };
        self.search(&switch, &self.clusters(&cases), (-largest - 1, largest));
        Fate::Done
    }

    fn clusters<'a>(&self, mut cases: &'a [Case]) -> Vec<Cluster<'a>> {
        let density =
            if self.unit.settings.prefer_small { MOST_ENTRIES_PER_CASE_WHEN_SMALL } else { MOST_ENTRIES_PER_CASE };
        let mut clusters = Vec::new();
        while !cases.is_empty() {
            let (mut table, mut count) = (1, 1);
            while count <= cases.len() && count - table < LOOK_AHEAD && span(&cases[..count]) <= MOST_TABLE_ENTRIES {
                table = if span(&cases[..count]) <= density * count as i128 { count } else { table };
                count += 1;
            }
            let (method, count) = match bit_test_length(cases) {
                Some(bits) if bits >= table || table < LEAST_TABLE_CASES => (Method::Bits, bits),
                _ if table >= LEAST_TABLE_CASES => (Method::Table, table),
                _ => (Method::Range, 1),
            };
            clusters.push(Cluster { method, cases: &cases[..count] });
            cases = &cases[count..];
        }
        clusters
    }

    /// Ends the current block, in which the value is known to lie within `bounds`.
    fn search(&mut self, switch: &Switch, clusters: &[Cluster], bounds: (i64, i64)) {
        if clusters.len() > MOST_IN_A_ROW {
            let (lower, upper) = clusters.split_at(clusters.len() / 2);
            let (pivot, sides) = (upper[0].cases[0].low, [self.body.add_block(), self.body.add_block()]);
            let is_lower = self.compare_literal(Operator::Less, switch.value, pivot);
            self.branch(is_lower, sides, CERTAIN / 2);
            self.current = sides[0];
            self.search(switch, lower, (bounds.0, pivot - 1));
            self.current = sides[1];
            return self.search(switch, upper, (pivot, bounds.1));
        }
        let mut row: SmallVec<[&Cluster; MOST_IN_A_ROW]> = clusters.iter().collect();
        row.arrange_by_key(|cluster| std::cmp::Reverse(cluster.cases.len()));
        let mut remaining: usize = row.iter().map(|cluster| cluster.cases.len()).sum();
        for cluster in row {
            let (low, high) = (cluster.cases[0].low, cluster.cases[cluster.cases.len() - 1].high);
            let is_last = remaining == cluster.cases.len();
            if is_last && switch.is_exhaustive || (low, high) == bounds {
                let index = self.binary_literal(Operator::Sub, switch.value, low);
                return self.dispatch(switch, cluster, index, low);
            }
            // A few more entries are cheaper than a subtraction.
            let from_zero = cluster.method != Method::Range
                && clusters.len() == 1
                && low > 0
                && (low <= 3 && cluster.method == Method::Table || high < 64 && cluster.method == Method::Bits);
            let low = if from_zero { 0 } else { low };
            let (index, inside) = if low == high {
                (switch.value, self.compare_literal(Operator::Equal, switch.value, low))
            } else {
                let index = self.binary_literal(Operator::Sub, switch.value, low);
                (index, self.compare_literal(Operator::UnsignedLessEqual, index, high.wrapping_sub(low)))
            };
            let chance = (CERTAIN * cluster.cases.len() as i64 / (remaining as i64 + 1)).max(1);
            remaining -= cluster.cases.len();
            let outside = if is_last { switch.targets[0] } else { self.body.add_block() };
            if cluster.method == Method::Range {
                self.branch(inside, [switch.targets[cluster.cases[0].successor as usize], outside], chance);
            } else {
                let within = self.body.add_block();
                self.branch(inside, [within, outside], chance);
                self.current = within;
                self.dispatch(switch, cluster, index, low);
            }
            self.current = outside;
        }
        if clusters.is_empty() {
            self.body.append_jump(self.current, switch.targets[0]);
        }
    }

    /// Ends the current block, in which `index` is the value less `low` and is within the cluster.
    fn dispatch(&mut self, switch: &Switch, cluster: &Cluster, index: Tuple, low: i64) {
        let mut successors: Vec<u32> = cluster.cases.iter().map(|case| case.successor).collect();
        if cluster.method == Method::Range {
            return self.body.append_jump(self.current, switch.targets[successors[0] as usize]);
        }
        let index = self.resize(index, Type::I64, false);
        let has_holes =
            cluster.cases[0].low != low || cluster.cases.windows(2).any(|pair| pair[0].high + 1 != pair[1].low);
        successors.extend((cluster.method == Method::Table && has_holes && !switch.is_exhaustive).then_some(0));
        successors.arrange();
        successors.dedup();
        if cluster.method == Method::Bits {
            for (number, &successor) in successors.iter().enumerate() {
                let cases = cluster.cases.iter().filter(|case| case.successor == successor);
                let mask = cases.flat_map(|case| case.low - low..=case.high - low).fold(0, |mask, bit| mask | 1 << bit);
                let mask = self.integer(Type::I64, mask);
                let shifted = self.binary(Operator::UnsignedShiftRight, mask, index);
                let bit = self.binary_literal(Operator::And, shifted, 1);
                let is_member = self.compare_literal(Operator::NotEqual, bit, 0);
                let other = if number + 1 == successors.len() { switch.targets[0] } else { self.body.add_block() };
                self.branch(is_member, [switch.targets[successor as usize], other], CERTAIN / 2);
                self.current = other;
            }
            return;
        }
        if let [only] = successors[..] {
            return self.body.append_jump(self.current, switch.targets[only as usize]);
        }
        let renumbered = |case: &Case| Case {
            low: case.low - low,
            high: case.high - low,
            successor: successors.partition_point(|&successor| successor < case.successor) as u32,
        };
        let table = self.body.tables.switches.push(cluster.cases.iter().map(renumbered).collect());
        self.append(TupleData::new(Operator::TableJump, Type::Void, &[index]).with_reference(table.0));
        successors.iter().for_each(|&successor| self.body.add_edge(self.current, switch.targets[successor as usize]));
    }
}

/// How many of the first cases are worth testing as bits of one word for each successor.
fn bit_test_length(cases: &[Case]) -> Option<usize> {
    /// By the number of successors.
    const LEAST_CASES: [usize; 3] = [3, 5, 7];
    let (mut successors, mut best) = (SmallVec::<[u32; 4]>::new(), None);
    for count in (1..=cases.len()).take_while(|&count| span(&cases[..count]) <= 64) {
        if !successors.contains(&cases[count - 1].successor) {
            successors.push(cases[count - 1].successor);
        }
        let Some(&least) = LEAST_CASES.get(successors.len() - 1) else { break };
        best = if count >= least { Some(count) } else { best };
    }
    best
}
