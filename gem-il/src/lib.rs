//! The tuple intermediate language of the GEM compiler back end.
//!
//! A front end declares symbols in a [`Module`], gives routines their bodies with a [`Builder`], and tells its
//! language's rules about memory through an [`Oracle`]. Embedders depend on `gem-shell`, which re-exports these items.

mod body;
mod builder;
mod debug;
mod dominators;
mod error;
mod evaluate;
mod example;
mod frequencies;
mod gil;
mod handle;
mod interpret;
mod link;
mod loops;
mod module;
mod nesting;
mod opal;
mod operator;
mod oracle;
mod position;
mod routine;
mod signature;
mod sort;
mod symbol;
mod target;
mod tuple;
mod types;
mod typing;
mod verify;

pub use builder::{BitField, Builder, Callee, Comparison, Failure, Label, Local, OuterLabel, Place, ShortCircuit};
pub use debug::{DebugType, Encoding, Member, TypeShape};
pub use error::Error;
pub use module::Module;
pub use operator::Operator;
pub use oracle::{Classes, Oracle, Tag};
pub use position::{File, Location};
pub use signature::{Formal, Layout, Signature};
pub use symbol::{Aliasing, Attributes, Data, Inlining, Linkage, Purity, Symbol, Visibility};
pub use target::{TargetFacts, VaListPassing};
pub use tuple::{Flags, Ordering, Tuple};
pub use types::Type;

/// What GEM's own crates share. None of it is part of the public API.
#[doc(hidden)]
pub mod internal {
    pub mod example {
        pub use crate::example::*;
    }
    pub use crate::body::{BlockData, Body};
    pub use crate::debug::{DebugInfo, Description, Scope, ScopeData, Unit, Variable, VariableData};
    pub use crate::dominators::Dominators;
    pub use crate::error::panic_message;
    pub use crate::evaluate::{Outcome, breaks_promise, evaluate, outcome, resizing_breaks_promise, sign_extend};
    pub use crate::frequencies::Frequencies;
    pub use crate::gil::{seal, unseal};
    pub use crate::handle::{Handle, Table};
    pub use crate::interpret::{
        ArgumentList, Fault, FaultKind, Host, Interpreter, InterpreterOptions, Mark, Observation, Results, Sandbox,
        Stop, observe,
    };
    pub use crate::loops::{Loop, Loops};
    pub use crate::module::{ALIGNMENT_LIMIT, SIZE_LIMIT, check_extent};
    pub use crate::nesting::lower_nesting;
    pub use crate::opal::{body_text, module_text, routine_text};
    pub use crate::operator::{OPERATORS, OperatorFacts, Payload, Want, attribute};
    pub use crate::oracle::{Answer, Answers, TAG_LIMIT};
    pub use crate::position::{Position, PositionData};
    pub use crate::routine::{
        Binding, Block, Case, LocalData, LocalId, Routine, RoutineTables, Run, SwitchTable, VariablePart,
    };
    pub use crate::signature::{Field, LayoutData, Passed, SignatureData, SignatureId, integer_chunks};
    pub use crate::sort::Arrange;
    pub use crate::symbol::{DataAddress, Definition, SymbolData};
    pub use crate::target::{AddressBase, AddressMode, GenericMachine, Machine};
    pub use crate::tuple::{CERTAIN, TupleData};
    pub use crate::types::TypeSet;
    pub use crate::typing::check_types;
    pub use crate::verify::{NESTING_LIMIT, Verifier, verify_body, verify_declarations, verify_module, verify_routine};
}
