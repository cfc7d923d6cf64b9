//! Makes one switch of a chain of tests and small switches that compare the same value with constants or short ranges,
//! so that the code generator can use a table or a test of bits.
//!
//! Cost: one walk of the blocks.

use gem_il::internal::{Arrange, Block, Body, Case, TupleData};
use gem_il::{Operator, Tuple, Type};
use smallvec::{SmallVec, smallvec};

use super::switches::{cases, set_cases};
use crate::comparison::{Comparison, Relation};
use crate::context::{Changed, Context};
use crate::fold::rewriter::{greatest, least, mask};

/// A shorter chain is as good as any switch, unless its tests lead to one place.
const SHORTEST: usize = 5;
const SHORTEST_TO_ONE_PLACE: usize = 3;
/// A longer range would spoil a table.
const LONGEST_RANGE: i64 = 64;
/// An extension, an offset and a comparison.
const LONGEST_TEST: usize = 3;
const LARGEST_SWITCH: usize = 16;

/// A branch or a small switch.
struct Link {
    block: Block,
    subject: Tuple,
    cases: SmallVec<[Case; 1]>,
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
        if let Some(switch) = (chain.len() > 1).then(|| joined(body, &chain)).flatten() {
            context.remark(body, body[body.terminator(head)].position, || {
                format!("made a switch of {} tests", chain.len())
            });
            make_switch(body, &chain, switch);
            changed = Changed::Flow;
        }
    }
    if changed == Changed::Flow {
        body.remove_unreachable();
    }
    changed
}

fn link(body: &Body, block: Block) -> Option<Link> {
    let (end, successors) = (&body[body.terminator(block)], &body[block].successors);
    let link = match end.operator {
        // A test that the program has given odds for stays where it is.
        Operator::Branch if end.immediate == 0 => (0..2).find_map(|side| {
            let (subject, low, high) = range_of(body, Comparison::of(body, end.raw[0], side == 0)?)?;
            let cases = smallvec![Case { low, high, successor: side as u32 }];
            Some(Link { block, subject, cases, otherwise: successors[1 - side] })
        })?,
        Operator::Switch if cases(body, block).len() <= LARGEST_SWITCH => {
            let cases = cases(body, block).iter().copied().filter(|case| case.successor != 0).collect();
            Link { block, subject: end.raw[0], cases, otherwise: successors[0] }
        }
        _ => return None,
    };
    Some(narrowed(body, &link).unwrap_or(link))
}

/// The value that a comparison confines, with the least and the greatest that it may be.
fn range_of(body: &Body, comparison: Comparison) -> Option<(Tuple, i64, i64)> {
    let (subject, ty) = (comparison.left, body[comparison.left].ty);
    let literal = body.integer_value(comparison.right).filter(|_| ty != Type::Ptr)?;
    let span = match (comparison.relation, comparison.is_signed) {
        (Relation::Equal, _) => return Some((subject, literal, literal)),
        (Relation::Less, false) => literal.checked_sub(1)?,
        (Relation::LessEqual, false) => literal,
        _ => return None,
    };
    let offset = (body[subject].operator == Operator::Add).then(|| body.integer_value(body.operand(subject, 1)));
    let (subject, low) = match offset.flatten() {
        Some(offset) => (body.operand(subject, 0), ty.normalize(offset.wrapping_neg())),
        None => (subject, 0),
    };
    let high = low.checked_add(span).filter(|&high| (0..LONGEST_RANGE).contains(&span) && high <= greatest(ty))?;
    Some((subject, low, high))
}

/// The same tests of what the subject was extended from, since only some of a chain may have become narrow.
fn narrowed(body: &Body, link: &Link) -> Option<Link> {
    let operator = body[link.subject].operator;
    (matches!(operator, Operator::SignExtend | Operator::ZeroExtend) && body[link.subject].ty != Type::I128)
        .then_some(())?;
    let subject = body.operand(link.subject, 0);
    let ty = Some(body[subject].ty).filter(|&ty| ty != Type::Bool)?;
    let values = if operator == Operator::SignExtend { least(ty)..=greatest(ty) } else { 0..=mask(ty) as i64 };
    let narrow = |case: &Case| {
        let (low, high) = (ty.normalize(case.low), ty.normalize(case.high));
        (values.contains(&case.low) && values.contains(&case.high) && low <= high).then_some(Case {
            low,
            high,
            ..*case
        })
    };
    Some(Link { subject, cases: link.cases.iter().map(narrow).collect::<Option<_>>()?, ..*link })
}

/// The next link, if its block does nothing else. Its test moves to the head, in case something else uses it.
fn continuation(body: &Body, last: &Link) -> Option<Link> {
    use Operator::*;
    let (data, contents) = (&body[last.otherwise], body.contents(last.otherwise));
    let is_of_test = |&tuple: &Tuple| {
        let operator = body[tuple].operator;
        operator.is_comparison() || matches!(operator, Add | SignExtend | ZeroExtend) && body[tuple].ty.is_integer()
    };
    let only_tests = contents.len() <= LONGEST_TEST && contents.iter().all(is_of_test);
    (only_tests && data.predecessors.len() == 1 && data.phis.is_empty())
        .then(|| link(body, last.otherwise).filter(|next| next.subject == last.subject))?
}

struct Switch {
    cases: Vec<Case>,
    /// The edge of the chain that each successor stands for.
    edges: Vec<(Block, Block)>,
}

/// The switch for a chain, if it pays and no two cases overlap in part. Of equal ones the first counts.
fn joined(body: &Body, chain: &[Link]) -> Option<Switch> {
    let last = chain.last()?;
    let (mut cases, mut edges) = (Vec::new(), vec![(last.block, last.otherwise)]);
    for link in chain {
        for (index, &target) in (0..).zip(&body[link.block].successors).filter(|&(_, &next)| next != link.otherwise) {
            let leading = link.cases.iter().filter(|case| case.successor == index);
            cases.extend(leading.map(|&case| Case { successor: edges.len() as u32, ..case }));
            edges.push((link.block, target));
        }
    }
    let to_one_place = || edges[1..].iter().all(|edge| edge.1 == edges[1].1);
    (cases.len() >= SHORTEST || cases.len() >= SHORTEST_TO_ONE_PLACE && to_one_place()).then_some(())?;
    cases.arrange_by_key(|case| case.low);
    cases.dedup_by_key(|case| (case.low, case.high));
    cases.windows(2).all(|pair| pair[0].high < pair[1].low).then_some(Switch { cases, edges })
}

fn make_switch(body: &mut Body, chain: &[Link], Switch { cases, edges }: Switch) {
    let head = chain[0].block;
    // Each edge gets a block of its own, which keeps what it brings to phis; the clean-up merges those that are alike.
    let arms: Vec<Block> = edges.into_iter().map(|(from, to)| body.split_edge(from, to)).collect();
    for link in &chain[1..] {
        while body[link.block].tuples.len() > 1 {
            let test = body[link.block].tuples.remove(0);
            body.place_before_terminator(head, test);
        }
        body[link.block].successors.clear();
    }
    arms.iter().for_each(|&arm| body[arm].predecessors[0] = head);
    body[head].successors = arms.into();
    let (end, table) = (body.terminator(head), body.tables.switches.push(Vec::new()));
    body[end] = TupleData::new(Operator::Switch, Type::Void, &[chain[0].subject])
        .with_reference(table.0)
        .at(body[end].position);
    set_cases(body, head, cases);
}
