//! GEM, an optimizing compiler back end to embed: objects, JIT, debug information and a driver.
//!
//! This crate is all that a front end needs. Build a [`Module`] with a [`Builder`], and give it to a [`Compiler`] for
//! an object file or to a [`Jit`] for function pointers:
//!
//! ```
//! use gem_shell::{Compiler, Jit, Level, Linkage, Operator, Signature, Type};
//!
//! let mut jit = Jit::new(Compiler::host()?.level(Level::O2))?;
//! let mut module = jit.new_module();
//! let area = module.declare_routine("area", &Signature::new([Type::I32; 2], Type::I32), Linkage::External);
//! let mut builder = module.builder(area);
//! let (width, height) = (builder.parameter(0), builder.parameter(1));
//! let product = builder.binary(Operator::Mul, width, height);
//! builder.return_value(product);
//! builder.finish()?;
//! jit.add(module)?;
//!
//! let area: unsafe extern "C" fn(i32, i32) -> i32 = jit.routine("area")?;
//! // SAFETY: the routine only multiplies, and `jit` is alive.
//! assert_eq!(unsafe { area(6, 7) }, 42);
//! # Ok::<(), gem_shell::Error>(())
//! ```
//!
//! An [`Oracle`] tells the optimizer your language's rules about memory. To get a command line like `cc`'s, with error
//! messages, linking and `--run`, implement [`FrontEnd`] and hand it to a [`Driver`].
//!
//! # Cargo features
//! Each target is a feature, as are `jit` and `dwarf`. All are on by default.

#![warn(missing_docs)]

mod assembly;
mod backend;
mod compiler;
mod diagnostic;
mod dot;
mod driver;
#[cfg(feature = "dwarf")]
mod dwarf;
mod front_end;
mod image;
#[cfg(feature = "jit")]
mod interpret;
#[cfg(feature = "jit")]
mod jit;
mod listing;
mod report;
mod source;

pub use compiler::{Compiler, Format, Output};
pub use diagnostic::{Diagnostic, Severity};
pub use driver::Driver;
pub use front_end::{FrontEnd, MacroOption, RuntimeSource, Session, SourceOptions};
pub use gem_il::{
    Aliasing, Attributes, BitField, Builder, Callee, Classes, Comparison, Data, DebugType, Encoding, Error, Failure,
    File, Flags, Formal, Inlining, Label, Layout, Linkage, Local, Location, Member, Module, Operator, Oracle, Ordering,
    OuterLabel, Place, Purity, ShortCircuit, Signature, Symbol, Tag, TargetFacts, Tuple, Type, TypeShape,
    VaListPassing, Visibility,
};
pub use gem_opt::Level;
#[cfg(feature = "jit")]
pub use jit::{Jit, ModuleId, RoutinePointer, Scalar};
pub use report::{Remark, Report};
pub use source::{SourceFile, SourceMap, Span};
