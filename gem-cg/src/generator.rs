//! Takes one routine through the phases of the code generator.

use gem_il::internal::{Body, Dominators, Frequencies, Loops};
use gem_il::{Error, Linkage, Module, Symbol, Visibility};

use crate::allocate::{Allocator, check_allocation};
use crate::code::{Code, Image, Settings};
use crate::finish::Finisher;
use crate::flow::Allocation;
use crate::lower::{Lowered, lower};
use crate::register::RegisterSet;
use crate::schedule::{Processor, Rebaser, Scheduler};
use crate::select::{Selected, select};
use crate::{Support, Target};

/// What is the same for all routines of a module.
pub struct Unit<'a> {
    pub module: &'a Module,
    pub target: &'a dyn Target,
    pub support: &'a Support,
    pub settings: Settings,
}

impl Unit<'_> {
    pub fn processor(&self) -> &'static Processor {
        &self.target.processors()[self.settings.processor]
    }

    /// Whether the symbol is sure to be in the same image as the code, at a distance that the linker knows.
    pub fn is_near(&self, symbol: Symbol) -> bool {
        let (entry, attributes) = (&self.module.symbols[symbol], &self.module.symbols[symbol].attributes);
        if !entry.is_defined() {
            return !entry.is_imported();
        }
        self.settings.image == Image::Executable
            || attributes.linkage == Linkage::Internal
            || attributes.visibility == Visibility::Hidden
    }

    /// Whether calls of a routine are sure to run the code that this module has for it.
    pub fn is_final(&self, routine: Symbol) -> bool {
        let linkage = self.module.symbols[routine].attributes.linkage;
        self.is_near(routine) && matches!(linkage, Linkage::Internal | Linkage::External)
    }
}

/// The analyses of a lowered routine.
#[derive(Default)]
pub struct Shape {
    pub dominators: Dominators,
    pub loops: Loops,
    /// Computed only when optimizing.
    pub frequencies: Frequencies,
}

/// Scratch space for the routines of one module.
#[derive(Default)]
pub struct Generator {
    body: Body,
    lowered: Lowered,
    shape: Shape,
    rebaser: Rebaser,
    selected: Selected,
    scheduler: Scheduler,
    allocator: Allocator,
    allocation: Allocation,
    finisher: Finisher,
}

impl Generator {
    /// Must be called before the routines of another module.
    pub fn forget_module(&mut self) {
        self.lowered.plans.clear();
    }

    /// `clobbers` gives the registers that a callee changes, if its code is known.
    pub fn generate(
        &mut self,
        unit: &Unit,
        symbol: Symbol,
        clobbers: &dyn Fn(Symbol) -> Option<RegisterSet>,
    ) -> Result<Code, Error> {
        let (name, settings) = (unit.module.name(symbol), unit.settings);
        let unsupported = |cause: String| Error::Unsupported { routine: name.into(), cause };
        let routine = unit.module.symbols[symbol].routine().ok_or_else(|| unsupported("it has no body".into()))?;
        let Generator { body, lowered, shape, rebaser, selected, scheduler, allocator, allocation, finisher } = self;
        body.expand(symbol, routine);
        lower(body, unit, clobbers, lowered).map_err(unsupported)?;

        shape.dominators.compute(body);
        shape.loops.compute(body, &shape.dominators);
        if settings.optimize {
            shape.frequencies.compute(body, unit.module, &shape.dominators, &shape.loops);
            rebaser.run(body, unit.target, shape);
        }
        select(body, unit, lowered, shape, selected);
        if settings.optimize {
            scheduler.before_allocation(unit, body, selected);
        }

        let registers = &unit.target.description().registers;
        allocator.allocate(&selected.flow, registers, settings.optimize, allocation);
        if settings.verify {
            check_allocation(&selected.flow, registers, allocation)
                .map_err(|cause| Error::Defect(format!("in the registers of `{name}`: {cause}")))?;
        }
        finisher.finish(body, unit, lowered, selected, allocation).map_err(unsupported)
    }
}
