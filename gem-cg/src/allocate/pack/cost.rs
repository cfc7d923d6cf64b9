//! What the allocator's choices cost, each time that they run. The unit is one load.

use crate::register::Class;

pub const LOAD: f32 = 1.0;
pub const STORE: f32 = 1.0;
pub const COPY: f32 = 0.4;
pub const JUMP: f32 = 0.8;
/// Reading an operand from its slot instead of a register.
pub const MEMORY_OPERAND: f32 = 0.6;
/// Missing an `Affinity::Slight`.
pub const LONGER_FORM: f32 = 0.05;
/// Saving and restoring a preserved register. It is a little less than a store and a load, as the code is shorter.
pub const PRESERVE: f32 = 1.5;
/// Needing the frame in a block that could do without.
pub const FRAME: f32 = 2.0;
/// Holding a register through a block for nothing. It only breaks ties, in favour of leaving room for others.
pub const RENT: f32 = 0.001;

/// Making a constant again: an immediate move for an integer, and mostly a load for the rest.
pub fn recompute(class: Class) -> f32 {
    match class {
        Class::Integer => 0.5,
        Class::Float => 0.9,
    }
}
