//! What the interpreter needs from the world around it.

use smallvec::SmallVec;

use super::{Interpreter, Stop};
use crate::Symbol;
use crate::signature::SignatureId;

/// The result slots of a call.
pub type Results = SmallVec<[u128; 2]>;

/// The first state of an argument list whose arguments are all in memory. They lie there in order, each at a multiple
/// of 8 bytes or of its own alignment.
#[derive(Clone, Debug, Default)]
pub struct ArgumentList {
    /// The list's first bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// Where in the list the address of the next argument is kept.
    pub cursor: u64,
}

/// The memory of an interpreted program, and the routines and data that its module does not define.
pub trait Host {
    /// Zeroed memory that lasts as long as the host, or `None` if there is not enough.
    fn allocate(&mut self, size: u64, alignment: u32) -> Option<u64>;

    /// Says that memory from `allocate` is now filled and will never be written again.
    fn protect(&mut self, _address: u64) {}

    /// Reads memory, or gives false if it is not there. The interpreter never asks for the first 4096 addresses.
    fn read(&mut self, address: u64, bytes: &mut [u8]) -> bool;

    /// Writes memory, or gives false if that cannot be done.
    fn write(&mut self, address: u64, bytes: &[u8]) -> bool;

    /// The address of an outside routine or datum.
    fn resolve(&mut self, name: &str, is_routine: bool) -> Option<u64>;

    /// A distinct address for a routine of the module whose address is taken. If outside code calls it, the host
    /// answers with `Interpreter::call`.
    fn routine_address(&mut self, routine: Symbol) -> Option<u64>;

    /// Calls an outside routine with argument slots. `symbol` is `NONE` if `address` did not come from `resolve`.
    /// A large aggregate is the address of the caller's own, which the host must copy.
    fn call(
        &mut self,
        interpreter: &mut Interpreter<'_>,
        callee: (Symbol, u64),
        signature: SignatureId,
        arguments: &[u128],
    ) -> Result<Results, Stop>;

    /// What `va_start` makes, which matters only if outside code is given the list.
    fn argument_list(&self) -> ArgumentList {
        ArgumentList::default()
    }
}
