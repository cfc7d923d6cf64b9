//! Makes one switch of a chain of tests that compare the same value with constants, so that the code generator can
//! use a table or a test of bits.
//!
//! Cost: one walk of the blocks.

use gem_il::internal::{Arrange, Block, Body, Case, TupleData};
use gem_il::{Operator, Tuple, Type};

use super::switches::set_cases;
use crate::comparison::{Comparison, Relation};
use crate::context::{Changed, Context};

/// A shorter chain is as good as any switch, unless its tests lead to one place.
const SHORTEST: usize = 5;
const SHORTEST_TO_ONE_PLACE: usize = 3;

struct Link {
    block: Block,
    subject: Tuple,
    value: i64,
    if_equal: Block,
    otherwise: Block,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    let (dominators, mut chain, mut changed) = (context.dominators(body), Vec::new(), Changed::Nothing);
    let mut is_taken = fixedbitset::FixedBitSet::with_capacity(body.blocks.len());
    for &head in dominators.reverse_postorder() {
        if is_taken[head.0 as usize] {
            continue;
        }
        chain.clear();
        chain.extend(std::iter::successors(link(body, head), |last| continuation(body, last)));
        chain.iter().for_each(|link| is_taken.insert(link.block.0 as usize));
        let to_one_place = || chain.iter().all(|link| link.if_equal == chain[0].if_equal);
        if chain.len() >= SHORTEST || chain.len() >= SHORTEST_TO_ONE_PLACE && to_one_place() {
            context.remark(body, body[body.terminator(head)].position, || {
                format!("made a switch of {} tests", chain.len())
            });
            make_switch(body, &chain);
            changed = Changed::Flow;
        }
    }
    if changed == Changed::Flow {
        body.remove_unreachable();
    }
    changed
}

fn link(body: &Body, block: Block) -> Option<Link> {
    let [one, other] = body[block].successors[..] else { return None };
    // A test that the program has given odds for stays where it is.
    let branch =
        Some(&body[body.terminator(block)]).filter(|data| data.operator == Operator::Branch && data.immediate == 0)?;
    let Comparison { relation, left: subject, right, .. } = Comparison::of(body, branch.raw[0], true)?;
    let (if_equal, otherwise) = match relation {
        Relation::Equal => (one, other),
        Relation::NotEqual => (other, one),
        _ => return None,
    };
    let value = body.integer_value(right).filter(|_| body[subject].ty != Type::Ptr)?;
    Some(Link { block, subject, value, if_equal, otherwise })
}

/// The next link, if its block does nothing else. Its comparison moves to the head, in case something else uses it.
fn continuation(body: &Body, last: &Link) -> Option<Link> {
    let data = &body[last.otherwise];
    let only_tests =
        matches!(data.tuples[..], [test, branch] if body[branch].raw[0] == test && body[test].operator.is_comparison());
    (only_tests && data.predecessors.len() == 1 && data.phis.is_empty())
        .then(|| link(body, last.otherwise).filter(|next| next.subject == last.subject))?
}

fn make_switch(body: &mut Body, chain: &[Link]) {
    let (head, last) = (chain[0].block, &chain[chain.len() - 1]);
    let mut cases: Vec<Case> =
        chain.iter().zip(1..).map(|(link, successor)| Case { low: link.value, high: link.value, successor }).collect();
    // Each edge gets a block of its own, which keeps what it brings to phis; the clean-up merges those that are alike.
    let edges =
        std::iter::once((last.block, last.otherwise)).chain(chain.iter().map(|link| (link.block, link.if_equal)));
    let arms: Vec<Block> = edges.map(|(from, to)| body.split_edge(from, to)).collect();
    for link in &chain[1..] {
        let test = body[link.block].tuples.remove(0);
        body.place_before_terminator(head, test);
        body[link.block].successors.clear();
    }
    arms.iter().for_each(|&arm| body[arm].predecessors[0] = head);
    body[head].successors = arms.into();
    let (branch, table) = (body.terminator(head), body.tables.switches.push(Vec::new()));
    body[branch] =
        TupleData::new(Operator::Switch, Type::Void, &[last.subject]).with_reference(table.0).at(body[branch].position);
    cases.arrange_by_key(|case| case.low);
    cases.dedup_by_key(|case| case.low);
    set_cases(body, head, cases);
}
