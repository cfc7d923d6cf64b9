//! What is learnt and done across routines.

pub(crate) mod arguments;
pub(crate) mod call_graph;
pub(crate) mod executor;
pub(crate) mod globals;
pub(crate) mod references;
pub(crate) mod summary;

use gem_il::Module;
use gem_il::internal::SignatureId;

/// Whether a call with one signature suits a routine defined with the other.
#[inline]
pub(crate) fn signatures_agree(module: &Module, call: SignatureId, routine: SignatureId) -> bool {
    if call == routine {
        return true;
    }
    let (Some(call), Some(routine)) = (module.signatures.get(call), module.signatures.get(routine)) else {
        return false;
    };
    let (call, routine) = (&call.signature, &routine.signature);
    let named = routine.parameters.len();
    (call.parameters.len() == named || routine.named.is_some() && call.parameters.len() > named)
        && call.result.passed == routine.result.passed
        && call.parameters.iter().zip(&routine.parameters).all(|(actual, formal)| actual.passed == formal.passed)
}
