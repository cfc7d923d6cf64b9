//! Questions about the fetches and stores of a loop.

use gem_il::internal::Body;
use gem_il::{Flags, Operator, Tuple, Type};

use super::Forest;
use super::shape::Shape;
use crate::context::Context;
use crate::memory::alias::{Access, UNBOUNDED};

/// Whether the tuple is a fetch or store that may be moved or merged.
pub(super) fn is_plain_access(body: &Body, tuple: Tuple) -> bool {
    matches!(body[tuple].operator, Operator::Fetch | Operator::Store) && !body[tuple].flags.has(Flags::VOLATILE)
}

/// The type that a fetch or store moves.
pub(super) fn moved_type(body: &Body, access: Tuple) -> Type {
    body[if body[access].operator == Operator::Store { body.operand(access, 1) } else { access }].ty
}

/// Whether two accesses may touch the same byte in any two iterations.
pub(super) fn may_share(
    body: &Body,
    context: &mut Context,
    forest: &Forest,
    shape: &Shape,
    first: Tuple,
    second: Tuple,
) -> bool {
    let (aliases, unit) = (context.aliases(body), context.unit);
    let [first, second] = [first, second]
        .map(|tuple| anywhere_in_object(aliases.access_in_loop(&unit, body, tuple, &forest.dominators, shape.header)));
    aliases.may_overlap(&unit, body, &first, &second)
}

/// What an access with a moving address may touch in all iterations.
pub(super) fn anywhere_in_object(mut access: Access) -> Access {
    (access.offset, access.size) = (0, UNBOUNDED);
    access
}
