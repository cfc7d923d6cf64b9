//! Stands for the code generator's entry points until it has them.

use crate::{Error, Module, Symbol, TargetFacts, Type, VaListPassing};
use gem_cg::code::{Code, ObjectFacts, Settings};
use gem_cg::register::RegisterSet;
use gem_il::internal::{GenericMachine, Machine};

pub(crate) trait Target: Machine {
    fn facts(&self) -> TargetFacts {
        TargetFacts::new("x86_64-linux-gnu", Type::F80, true, (24, VaListPassing::Address))
    }
    fn object_facts(&self) -> &ObjectFacts {
        unreachable!("`prepare` fails first")
    }
}
impl Target for GenericMachine {}
pub(crate) const TARGETS: &[&dyn Target] = &[&GenericMachine];
pub(crate) struct Support;
#[allow(dead_code)]
pub(crate) struct Unit<'a> {
    pub module: &'a Module,
    pub target: &'a dyn Target,
    pub support: &'a Support,
    pub settings: Settings,
}
#[derive(Default)]
pub(crate) struct Generator(());
impl Generator {
    pub fn generate(&mut self, _: &Unit, _: Symbol, _: &dyn Fn(Symbol) -> Option<RegisterSet>) -> Result<Code, Error> {
        unreachable!("`prepare` fails first")
    }
}
pub(crate) fn prepare(_: &mut Module) -> Result<Support, Error> {
    Err(Error::InvalidOption("this build has no code generator".into()))
}
pub(crate) fn assembly_name(name: &str) -> std::borrow::Cow<'_, str> {
    name.into()
}
