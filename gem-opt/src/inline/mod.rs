//! The inliner. Callees come already optimized, with their own callees inlined. Calls are ranked by how often they run
//! against what they would add, and taken in that order while the caller has room.
//!
//! Needs: block frequencies.
//! Cost: linear in the caller and in what is added, which is at most a fixed multiple of the caller plus a constant,
//! apart from routines that move here whole and those that must be inlined.

pub(crate) mod profile;
mod splice;

use gem_il::internal::{Arrange, Block, Body, Position, Routine};
use gem_il::{Flags, Inlining, Operator, Symbol, Tuple, Type};

use crate::Level;
use crate::context::{Changed, Context, Unit};
use crate::memory::alias::split_address;
use profile::{Profile, SLOTS, weight};

/// How many instructions one call may add: in plain code, if its callee asks for it, and in a loop.
const PLAIN: i64 = 26;
const ENCOURAGED: i64 = 50;
const IN_LOOP: i64 = 100;
/// What the copies of a routine that is only worth inlining in hot loops may add together.
const ALL_COPIES: i64 = 200;
/// A call is hot if at least this share of its loop's iterations make it.
const LEAST_HOT_SHARE: f32 = 0.05;
/// A routine with more calls than this gets a smaller allowance at each.
const FEW_CALLS: i64 = 8;
const FEW_CALLS_OF_LEAF: i64 = 32;
/// The largest routine that moves into its only caller.
const LARGEST_MOVED: u32 = 2500;
/// Each level of inlining copies all those inside it again, so a long chain of calls is cut at this depth.
const DEEPEST: u32 = 16;
/// How many instructions a routine may gain from copies of itself.
const LARGEST_RECURSIVE: u32 = 50;
/// Past this size a caller takes only what does not make it grow.
const LARGEST_CALLER: i64 = 12_000;
/// Inlined locals share no space, and the caller may be recursive.
const MOST_FRAME_BYTES: u64 = 1024;
/// A routine that must be inlined is still left a call once the caller has this many tuples.
const MOST_TUPLES: usize = 1 << 22;

struct Candidate<'a> {
    call: Tuple,
    callee: Symbol,
    routine: &'a Routine,
    profile: &'a Profile,
    /// The instructions that it adds to the program.
    growth: i64,
    is_forced: bool,
    merit: f32,
}

pub(crate) fn run(body: &mut Body, context: &mut Context) -> Changed {
    inline_calls(body, context, |_| true)
}

/// Looks again at the calls that may have been indirect the first time.
pub(crate) fn run_on_revealed_calls(body: &mut Body, context: &mut Context) -> Changed {
    let globals = context.unit.globals;
    inline_calls(body, context, |callee| globals.usage(callee).is_address_taken)
}

/// Gives a small routine that calls itself a copy of its own body in place of those calls, which halves their number.
pub(crate) fn run_on_own_calls(body: &mut Body, context: &mut Context) -> Changed {
    let (unit, callee) = (context.unit, body.symbol);
    if body.tuples.len() > 4 * LARGEST_RECURSIVE as usize || !unit.module.symbols[callee].is_definitive() {
        return Changed::Nothing;
    }
    let is_own = |&tuple: &Tuple| body[tuple].operator == Operator::Call && body.callee(tuple) == Some(callee);
    let calls: Vec<Tuple> =
        body.blocks.values().iter().flat_map(|block| &block.tuples).copied().filter(is_own).collect();
    if calls.is_empty() {
        return Changed::Nothing;
    }
    let routine = &body.compact();
    let profile = &Profile::of(&unit, body, &context.dominators(body), routine);
    let can_inline = |&call: &Tuple| obstacle(&unit, body, call, callee, profile).is_none();
    if profile.size * calls.len() as u32 > LARGEST_RECURSIVE
        || profile.frame_size > 0
        || profile.allocates_stack
        || !calls.iter().all(can_inline)
    {
        return Changed::Nothing;
    }
    let candidate = |call: Tuple| {
        context.remark(body, body[call].position, || "inlined one level of the recursion".into());
        Candidate { call, callee, routine, profile, growth: profile.size.into(), is_forced: false, merit: 0.0 }
    };
    let candidates: Vec<Candidate> = calls.into_iter().map(candidate).collect();
    splice::splice_all(&unit, body, &candidates);
    Changed::Flow
}

fn inline_calls(body: &mut Body, context: &mut Context, is_wanted: impl Fn(Symbol) -> bool) -> Changed {
    let (unit, mut candidates) = (context.unit, Vec::new());
    let tuples = || body.blocks.values().iter().flat_map(|block| &block.tuples).copied();
    for call in
        tuples().filter(|&tuple| body[tuple].operator == Operator::Call && body.callee(tuple).is_some_and(&is_wanted))
    {
        candidates.extend(consider(body, context, call));
    }
    if candidates.is_empty() {
        return Changed::Nothing;
    }
    let mut size: i64 = tuples().map(|tuple| i64::from(weight(body, tuple))).sum();
    candidates.arrange_by(|one, other| other.merit.total_cmp(&one.merit));
    let mut room = (size + 600).min(LARGEST_CALLER - size);
    let (mut frame_room, mut tuples) = (MOST_FRAME_BYTES, body.tuples.len());
    candidates.retain(|candidate| {
        let name = unit.module.name(candidate.callee);
        let fits = candidate.growth <= room.max(0) && candidate.profile.frame_size <= frame_room;
        let moves = candidate.growth < 0 && size > LARGEST_CALLER && candidate.profile.size > PLAIN as u32;
        let is_taken = (candidate.is_forced || fits && !moves) && tuples < MOST_TUPLES;
        if is_taken {
            room -= candidate.growth.max(0);
            size += i64::from(candidate.profile.size);
            frame_room = frame_room.saturating_sub(candidate.profile.frame_size);
            tuples += candidate.routine.tuples.len();
        }
        context.remark(body, body[candidate.call].position, || match is_taken {
            true => format!("inlined `{name}`"),
            false => format!("did not inline `{name}`: the caller or its frame is too large"),
        });
        is_taken
    });
    splice::splice_all(&unit, body, &candidates);
    Changed::Flow.when(!candidates.is_empty())
}

/// Weighs a call, and gives it back if it is worth inlining.
fn consider<'a>(body: &Body, context: &mut Context<'a>, call: Tuple) -> Option<Candidate<'a>> {
    let (unit, callee) = (context.unit, body.callee(call)?);
    let entry = Some(&unit.module.symbols[callee]).filter(|entry| entry.is_definitive() && entry.is_routine())?;
    let is_forced = entry.attributes.inlining == Inlining::Always;
    if !is_forced && unit.only_inlines() {
        return None;
    }
    let finished =
        unit.earlier.get(callee).and_then(|finished| finished.routine.as_ref().zip(finished.profile.as_ref()));
    let verdict = finished.ok_or("it is recursive").and_then(|(routine, profile)| {
        obstacle(&unit, body, call, callee, profile).map_or(Ok(()), Err)?;
        let (growth, is_only_call) =
            (growth(&unit, body, call, profile), is_only_call(&unit, body, call, callee, profile));
        let candidate =
            |growth: i64, merit: f32| Candidate { call, callee, routine, profile, growth, is_forced, merit };
        if is_forced || growth <= 0 {
            return Ok(candidate(growth.min(0), f32::MAX));
        }
        // That would save one call of many, and hide from the caller's passes what the whole does.
        if profile.calls_itself {
            return Err("it is recursive");
        }
        if growth > 2 * IN_LOOP && !is_only_call {
            return Err("it is too large");
        }
        let block = body.block_of[call];
        let merit = context.frequencies(body).of(block) / growth as f32;
        match is_only_call {
            true if entry.attributes.cold => Err("it is cold"),
            true => Ok(candidate(-1, merit)),
            false if growth <= allowance(body, context, block, callee, profile) => Ok(candidate(growth, merit)),
            false => Err("it is too large for how often this call runs"),
        }
    });
    let remark =
        |reason| context.remark(body, body[call].position, || format!("did not inline `{}`: {reason}", entry.name));
    verdict.map_err(remark).ok()
}

fn obstacle(unit: &Unit, body: &Body, call: Tuple, callee: Symbol, profile: &Profile) -> Option<&'static str> {
    let attributes = &unit.module.symbols[callee].attributes;
    match attributes.inlining {
        Inlining::Never => Some("it must not be inlined"),
        _ if attributes.returns_twice => Some("it returns twice"),
        _ if !unit.agrees(body, call, callee) => Some("the call does not match its definition"),
        _ if profile.has_forced_tail_calls && body[call].flags.has(Flags::MUST_TAIL) => {
            Some("its tail calls must stay so")
        }
        inlining if profile.allocates_stack && inlining != Inlining::Always => Some("it allocates stack space"),
        inlining if profile.depth >= DEEPEST && inlining != Inlining::Always => {
            Some("inlined calls nest too deeply in it")
        }
        _ => profile.obstacle,
    }
}

/// Whether the callee is dropped once this call is inlined. A call that came here by inlining may have twins elsewhere.
fn is_only_call(unit: &Unit, body: &Body, call: Tuple, callee: Symbol, profile: &Profile) -> bool {
    let (usage, position) = (unit.globals.usage(callee), body.tables.positions.get(body[call].position));
    usage.calls == 1
        && !usage.escapes
        && profile.size <= LARGEST_MOVED
        && position.is_none_or(|position| position.inlined_at == Position::NONE)
}

/// The callee's size, less the call and what its arguments let go.
fn growth(unit: &Unit, body: &Body, call: Tuple, profile: &Profile) -> i64 {
    let mut saved = 0;
    for (slot, argument) in body.operands(call).skip(1).take(SLOTS).enumerate() {
        saved += match body[split_address(body, argument, 0).0].operator {
            Operator::Literal | Operator::GlobalAddress => profile.if_constant[slot],
            // The caller's own accesses may go too, once the address no longer leaves it.
            Operator::LocalAddress if body[argument].ty == Type::Ptr => {
                profile.if_local[slot] + profile.if_local[slot].min(8)
            }
            _ => 0,
        };
    }
    let saved = saved.min(profile.size - profile.size / if unit.options.level == Level::Os { 2 } else { 5 });
    i64::from(profile.size) - i64::from(saved) - i64::from(weight(body, call)) - 1
}

/// How much a call in this block may add.
fn allowance(body: &Body, context: &mut Context, block: Block, callee: Symbol, profile: &Profile) -> i64 {
    let (frequencies, attributes) = (context.frequencies(body), &context.unit.module.symbols[callee].attributes);
    let is_cold =
        frequencies.is_doomed(block) || attributes.cold || context.unit.module.symbols[body.symbol].attributes.cold;
    let (frequency, loops) = (frequencies.of(block), context.loops(body));
    let is_in_loop = loops.depth(block) > 0;
    let share = frequency / frequencies.of(loops.header(loops.innermost(block)));
    let is_encouraged = attributes.inlining == Inlining::Encouraged;
    let base = if is_encouraged { ENCOURAGED } else { PLAIN };
    let mut allowance = match frequency {
        _ if is_cold => 0,
        1.5.. if share >= LEAST_HOT_SHARE => base + IN_LOOP - PLAIN,
        _ if is_in_loop => base + PLAIN / 2,
        0.2.. => base,
        _ => base / 2,
    };
    // A routine that is called from all over is a large price in all, and a small gain if it makes calls itself.
    let calls = i64::from(context.unit.globals.usage(callee).calls);
    let few = if profile.has_calls { FEW_CALLS } else { FEW_CALLS_OF_LEAF };
    if calls > few && !is_encouraged {
        allowance = (allowance * few / calls).max(allowance * 3 / 10);
    }
    if calls > 1 && !is_encouraged {
        allowance = allowance.min((ALL_COPIES / (calls - 1)).max(PLAIN + PLAIN / 2));
    }
    match context.level() {
        Level::Os => 0,
        Level::O1 => allowance / 3,
        Level::O3 => 2 * allowance,
        _ => allowance,
    }
}
