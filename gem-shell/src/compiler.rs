//! The `Compiler`: its settings, and the way from a module to each kind of output.

use crate::backend::{Compiled, Scratch};
use crate::{Error, Level, Module, Report, SourceMap, TargetFacts, assembly, dot, listing};
use gem_cg::code::{Image, Settings};
use gem_cg::{TARGETS, Target};
use gem_il::internal::module_text;
use rayon::prelude::*;
use std::sync::Arc;
use target_lexicon::{OperatingSystem, Triple};

/// What [`Compiler::compile`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Format {
    /// A position-independent ELF object.
    Object,
    /// Text for the GNU assembler.
    Assembly,
    /// The module as it is, in Opal.
    Opal,
    /// The module after optimization, in Opal.
    OptimizedOpal,
    /// The module as it is, in the binary form of `.gil` files.
    Gil,
    /// The source, the machine code, a map of symbols and the times of the phases, for people.
    Listing,
    /// The call graph and the flow graphs after optimization, for Graphviz.
    Dot,
}

/// The result of [`Compiler::compile`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The contents of the file.
    pub bytes: Vec<u8>,
    /// The remarks, dumps and times that were asked for.
    pub report: Report,
}

/// Optimizes modules and generates code for one target. It is cheap to clone and to share.
///
/// ```
/// use gem_shell::{Compiler, Format, Level, Linkage, Signature, Type};
/// let compiler = Compiler::host()?.level(Level::O2);
/// let mut module = compiler.new_module();
/// let answer = module.declare_routine("answer", &Signature::returning(Type::I32), Linkage::External);
/// let mut builder = module.builder(answer);
/// let value = builder.integer(Type::I32, 42);
/// builder.return_value(value);
/// builder.finish()?;
/// let object = compiler.compile(module, Format::Object)?;
/// assert!(object.bytes.starts_with(b"\x7FELF"));
/// # Ok::<(), gem_shell::Error>(())
/// ```
#[derive(Clone)]
pub struct Compiler {
    pub(crate) machine: &'static dyn Target,
    facts: TargetFacts,
    pub(crate) optimizer: gem_opt::Options,
    pub(crate) generator: Settings,
    pub(crate) routine_sections: bool,
    pub(crate) data_sections: bool,
    pub(crate) scratch: Arc<Scratch>,
    pub(crate) pool: Option<Arc<rayon::ThreadPool>>,
}

impl Compiler {
    /// A compiler at `-O0` for the machine that this program runs on.
    pub fn host() -> Result<Compiler, Error> {
        Compiler::new(&target_lexicon::HOST.to_string())
    }

    /// A compiler at `-O0` for a target such as `x86_64-linux-gnu`.
    pub fn new(triple: &str) -> Result<Compiler, Error> {
        let Some(&machine) = TARGETS.iter().find(|target| is_same_machine(triple, &target.facts().triple)) else {
            let known = Compiler::targets().collect::<Vec<_>>().join(", ");
            return Err(Error::InvalidOption(format!("there is no target `{triple}`; this build has: {known}")));
        };
        Ok(Compiler {
            machine,
            facts: machine.facts(),
            optimizer: gem_opt::Options::default(),
            generator: Settings::default(),
            routine_sections: false,
            data_sections: false,
            scratch: Arc::default(),
            pool: None,
        })
    }

    /// The targets of this build; each is a cargo feature.
    pub fn targets() -> impl Iterator<Item = String> {
        TARGETS.iter().map(|target| target.facts().triple)
    }

    /// Sets how hard to optimize.
    #[must_use]
    pub fn level(mut self, level: Level) -> Self {
        self.optimizer.level = level;
        self.generator.optimize = level != Level::O0;
        self.generator.prefer_small = level == Level::Os;
        self
    }

    /// Chooses the processor to schedule instructions for. The code still runs on all processors of the target.
    pub fn cpu(mut self, name: &str) -> Result<Self, Error> {
        let names: Vec<_> = self.machine.processors().iter().map(|processor| processor.name).collect();
        let found = names.iter().position(|&known| known == name || matches!(name, "generic" | "native"));
        self.generator.processor = found.ok_or_else(|| {
            Error::InvalidOption(format!(
                "`{}` has no processor `{name}`; it has: {}",
                self.facts.triple,
                names.join(", ")
            ))
        })?;
        Ok(self)
    }

    /// Works on `count` threads of its own instead of the current rayon pool. The output is the same for any count.
    pub fn jobs(mut self, count: usize) -> Result<Self, Error> {
        // As much stack as a main thread has, for front ends.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count.min(1024)).stack_size(8 << 20).build();
        let pool = pool.map_err(|error| Error::InvalidOption(format!("cannot start {count} threads: {error}")))?;
        self.pool = Some(Arc::new(pool));
        Ok(self)
    }

    /// Describes the code to debuggers, in DWARF 5. The code stays the same.
    #[cfg(feature = "dwarf")]
    #[must_use]
    pub fn debug_info(mut self, wanted: bool) -> Self {
        self.generator.debug_information = wanted;
        self
    }

    /// Makes objects fit for a shared library, where another object may replace an exported symbol.
    #[must_use]
    pub fn shared_library(mut self, wanted: bool) -> Self {
        self.generator.image = if wanted { Image::Shared } else { Image::Executable };
        self
    }

    /// Has the optimizer say, in the [`Report`], what it did and what stood in its way.
    #[must_use]
    pub fn remarks(mut self, wanted: bool) -> Self {
        self.optimizer.remarks = wanted;
        self
    }

    /// Checks the IL after every pass, and proves every register allocation. This is slow.
    #[must_use]
    pub fn verify_each(mut self, wanted: bool) -> Self {
        self.optimizer.verify_each = wanted;
        self.generator.verify = wanted;
        self
    }

    /// Sets all the optimizer's options, for GEM's own tests. Call it after [`level`](Self::level).
    #[doc(hidden)]
    #[must_use]
    pub fn optimizer(self, optimizer: gem_opt::Options) -> Self {
        Compiler { optimizer, ..self }
    }

    /// The facts about the target that a front end needs.
    pub fn target(&self) -> &TargetFacts {
        &self.facts
    }

    /// An empty module for the target.
    pub fn new_module(&self) -> Module {
        Module::new(&self.facts)
    }

    /// Verifies, optimizes and compiles a module.
    ///
    /// # Errors
    /// If the module breaks a rule of the IL, is for another target, or needs what the target cannot do.
    pub fn compile(&self, module: Module, format: Format) -> Result<Output, Error> {
        let mut report = Report::default();
        let bytes = self.produce(module, format, &SourceMap::new(), &mut report)?;
        Ok(Output { bytes, report })
    }

    pub(crate) fn produce(
        &self,
        mut module: Module,
        format: Format,
        sources: &SourceMap,
        report: &mut Report,
    ) -> Result<Vec<u8>, Error> {
        self.in_pool(|| match format {
            Format::Opal => Ok(module.to_opal()?.into()),
            Format::Gil => module.to_gil(),
            Format::OptimizedOpal => self.optimize(&mut module, report).map(|()| module_text(&module).into()),
            Format::Dot => self.optimize(&mut module, report).map(|()| dot::graphs(&module).into()),
            Format::Object => {
                let compiled = Compiled::new(self, module, report, |_| Ok(()))?;
                report.time("object", || compiled.image()?.to_elf(self.machine.object_facts()))
            }
            Format::Assembly => {
                let mut compiler = self.clone();
                compiler.generator.assembly = true;
                let compiled = Compiled::new(&compiler, module, report, |_| Ok(()))?;
                Ok(report.time("assembly", || assembly::text(&compiled))?.into())
            }
            Format::Listing => {
                let mut compiler = self.clone().remarks(true);
                compiler.optimizer.time_passes = true;
                (compiler.generator.assembly, compiler.generator.debug_information) = (true, true);
                let compiled = Compiled::new(&compiler, module, report, |_| Ok(()));
                let text = compiled.and_then(|compiled| listing::text(&compiled, sources, report));
                report.remarks.retain(|remark| remark.is_warning || self.optimizer.remarks);
                Ok(text?.into())
            }
        })
    }

    pub(crate) fn is_for_host(&self) -> bool {
        is_same_machine(&target_lexicon::HOST.to_string(), &self.facts.triple)
    }

    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Applies `work` to each item, on the compiler's threads.
    pub(crate) fn map<I: Sync, T: Send>(&self, items: &[I], work: impl Fn(&I) -> T + Send + Sync) -> Vec<T> {
        self.in_pool(|| items.par_iter().map(work).collect())
    }
}

impl std::fmt::Debug for Compiler {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = out.debug_struct("Compiler");
        fields.field("target", &self.facts.triple).field("level", &self.optimizer.level).finish_non_exhaustive()
    }
}

/// Whether a triple names our target `ours`, whatever vendor and C library it gives.
fn is_same_machine(triple: &str, ours: &str) -> bool {
    match (triple.parse::<Triple>(), ours.parse::<Triple>()) {
        (Ok(asked), Ok(ours)) => {
            asked.architecture == ours.architecture
                && asked.operating_system == OperatingSystem::Linux
                && asked.pointer_width() == ours.pointer_width()
        }
        // Some of our machines are older than the lexicon.
        _ => triple.replace("-unknown-", "-") == ours,
    }
}
