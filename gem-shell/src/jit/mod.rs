//! Compiles modules into this process's memory.

#[cfg(feature = "dwarf")]
mod debugger;
mod loader;
mod memory;
mod pointer;
mod thread_local;

pub use pointer::{RoutinePointer, Scalar};

use crate::backend::Compiled;
use crate::image::{Image, Place};
use crate::{Compiler, Error, Linkage, Module, Report, Signature, Visibility};
use gem_il::internal::{Arrange, Definition};
use libloading::os::unix::Library;
use loader::Loaded;
use object::elf;
use rustc_hash::FxHashMap;
use std::collections::btree_map::{BTreeMap, Entry};
use std::ffi::c_void;

/// Names a module that a [`Jit`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModuleId(u64);

/// Modules that are compiled into memory, where they can call each other and the program around them.
///
/// A name that a module does not define is looked up among the [bound](Self::bind) names and earlier modules, the
/// latest first, and then in the process's shared libraries, the C and math libraries among them.
/// No page is ever writable and executable at once. Dropping the `Jit` frees all its modules.
///
/// ```
/// use gem_shell::{Compiler, Jit, Module};
/// let mut jit = Jit::new(Compiler::host()?)?;
/// jit.add(Module::from_opal("routine @twice(%x: i32) -> i32 { %sum = add %x, %x; return %sum }")?)?;
/// let twice: unsafe extern "C" fn(i32) -> i32 = jit.routine("twice")?;
/// // SAFETY: the routine only adds, and `jit` is alive.
/// assert_eq!(unsafe { twice(21) }, 42);
/// # Ok::<(), gem_shell::Error>(())
/// ```
pub struct Jit {
    compiler: Compiler,
    /// Every definition of each name, the latest last.
    names: FxHashMap<String, Vec<Export>>,
    modules: BTreeMap<ModuleId, Resident>,
    next_module: u64,
    /// Searched in order, after the process itself.
    libraries: Vec<Library>,
    report: Report,
    perf_map: bool,
}

struct Export {
    address: u64,
    /// `None` for a name that was bound.
    module: Option<ModuleId>,
    signature: Option<Signature>,
}

struct Resident {
    loaded: Loaded,
    exports: Vec<String>,
    /// Exports that all modules must agree on, and that therefore stay as long as the memory does.
    shared_data: Vec<String>,
    is_removed: bool,
    /// The earlier modules that it refers to.
    uses: Vec<ModuleId>,
    /// How many later modules refer to it.
    users: usize,
}

impl Jit {
    /// A JIT without modules, that compiles as `compiler` says.
    ///
    /// # Errors
    /// If the compiler is not for the host.
    pub fn new(compiler: Compiler) -> Result<Jit, Error> {
        if !compiler.is_for_host() {
            return Err(Error::InvalidOption(format!("code for `{}` cannot run here", compiler.target().triple)));
        }
        Ok(Jit {
            compiler: compiler.shared_library(false),
            names: FxHashMap::default(),
            modules: BTreeMap::new(),
            next_module: 0,
            libraries: Vec::new(),
            report: Report::default(),
            perf_map: false,
        })
    }

    /// Lists the routines of modules that are added from now on in `/tmp/perf-PID.map`, where `perf` finds their names.
    #[must_use]
    pub fn perf_map(mut self, wanted: bool) -> Self {
        self.perf_map = wanted;
        self
    }

    /// An empty module for the host.
    pub fn new_module(&self) -> Module {
        self.compiler.new_module()
    }

    /// Gives modules that are added from now on a function or variable of the host under this name.
    pub fn bind(&mut self, name: &str, address: *const c_void) {
        let export = Export { address: address.expose_provenance() as u64, module: None, signature: None };
        self.names.entry(name.into()).or_default().push(export);
    }

    /// Compiles a module and loads it. None of its code runs; see [`constructors`](Self::constructors).
    ///
    /// # Errors
    /// As [`Compiler::compile`], or if the module uses a name that cannot be found. The `Jit` is then as it was.
    pub fn add(&mut self, mut module: Module) -> Result<ModuleId, Error> {
        let mut report = Report::default();
        let compiler = self.compiler.clone();
        self.defer_to_loaded(&mut module);
        let compiled = compiler.in_pool(|| {
            Compiled::new(&compiler, module, &mut report, |module| {
                self.defer_to_loaded(module);
                thread_local::emulate(module, |name| self.names.contains_key(name))
            })
        })?;
        let id = report.time("load", || self.load(&compiled))?;
        self.report = report;
        Ok(id)
    }

    /// The remarks and times of the module that was added last.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The routine of this name, as a function pointer of the type that you ask for.
    ///
    /// Calling it is unsafe: the routine must be sound for its arguments, and its module must still be loaded.
    /// If it may raise, use the `"C-unwind"` form of pointer.
    ///
    /// # Errors
    /// If no module defines such a routine, or its signature is not that of `F`. For aggregates by value, cast the
    /// routine's [`address`](Self::address).
    pub fn routine<F: RoutinePointer>(&self, name: &str) -> Result<F, Error> {
        match self.export(name) {
            Some(Export { address, signature: Some(signature), .. }) => pointer::typed(name, *address, signature),
            _ => Err(Error::Output(format!("no module defines an external routine `{name}`"))),
        }
    }

    /// The address of an external routine or variable, or of a bound name.
    pub fn address(&self, name: &str) -> Option<*mut c_void> {
        self.export(name).map(|export| std::ptr::with_exposed_provenance_mut(export.address as usize))
    }

    /// The routines that a module wants to have called before it is used, in their order.
    pub fn constructors(&self, module: ModuleId) -> &[unsafe extern "C" fn()] {
        self.modules.get(&module).map_or(&[], |resident| &resident.loaded.constructors)
    }

    /// The routines that a module wants to have called after it was used, in their order.
    pub fn destructors(&self, module: ModuleId) -> &[unsafe extern "C" fn()] {
        self.modules.get(&module).map_or(&[], |resident| &resident.loaded.destructors)
    }

    /// Takes a module out, and tells whether it was there. Its names mean again what they meant before it was added.
    /// Its memory is freed at once or, if later modules refer to it, with the last of them.
    pub fn remove(&mut self, module: ModuleId) -> bool {
        let Some(resident) = self.modules.get_mut(&module).filter(|resident| !resident.is_removed) else {
            return false;
        };
        resident.is_removed = true;
        withdraw(&mut self.names, module, &resident.exports);
        let mut candidates = vec![module];
        while let Some(id) = candidates.pop() {
            if let Entry::Occupied(entry) = self.modules.entry(id)
                && entry.get().is_removed
                && entry.get().users == 0
            {
                let freed = entry.remove();
                withdraw(&mut self.names, id, &freed.shared_data);
                for &used in &freed.uses {
                    self.modules.entry(used).and_modify(|used| used.users -= 1);
                }
                candidates.extend(freed.uses);
            }
        }
        true
    }

    /// Makes a shared library's names available.
    pub(crate) fn add_library(&mut self, library: Library) {
        self.libraries.push(library);
    }

    fn export(&self, name: &str) -> Option<&Export> {
        self.names.get(name)?.last()
    }

    /// Drops each replaceable definition whose name is loaded already, as a linker would.
    fn defer_to_loaded(&self, module: &mut Module) {
        for symbol in module.symbols.values_mut() {
            let attributes = &mut symbol.attributes;
            // Copies of a shared routine are equivalent, and a copy ties this module to no other.
            let yields = attributes.linkage == Linkage::Weak
                || attributes.linkage == Linkage::Shared && matches!(symbol.definition, Definition::Data(_));
            if yields && self.names.contains_key(&symbol.name) {
                (attributes.linkage, symbol.definition) = (Linkage::External, Definition::None);
            }
            if matches!(symbol.definition, Definition::None) {
                // Hidden would promise that it is near.
                attributes.visibility = Visibility::Default;
            }
        }
    }

    fn load(&mut self, compiled: &Compiled) -> Result<ModuleId, Error> {
        let mut image = compiled.image()?;
        let mut uses = Vec::new();
        let loaded = Loaded::new(&mut image, self.compiler.machine.object_facts(), |name| match self.export(name) {
            Some(export) => {
                uses.extend(export.module);
                Some(export.address)
            }
            None => self.find_in_process(name),
        })?;
        if self.perf_map {
            write_perf_map(&image).map_err(|error| Error::Output(format!("cannot write the map for perf: {error}")))?;
        }

        let id = ModuleId(self.next_module);
        self.next_module += 1;
        let (mut exports, mut shared_data) = (Vec::new(), Vec::new());
        for symbol in image.symbols.iter().filter(|symbol| symbol.binding != elf::STB_LOCAL) {
            let Some((address, own)) = image.address(symbol).zip(compiled.module.find(&symbol.name)) else { continue };
            let entry = &compiled.module.symbols[own];
            let signature = entry.is_routine().then(|| compiled.module.signature_of(own).signature.clone());
            self.names.entry(symbol.name.clone()).or_default().push(Export { address, module: Some(id), signature });
            let is_shared_data = entry.attributes.linkage == Linkage::Shared && !entry.is_routine();
            if is_shared_data { &mut shared_data } else { &mut exports }.push(symbol.name.clone());
        }
        uses.arrange();
        uses.dedup();
        for used in &uses {
            self.modules.entry(*used).and_modify(|used| used.users += 1);
        }
        self.modules.insert(id, Resident { loaded, exports, shared_data, is_removed: false, uses, users: 0 });
        Ok(id)
    }

    /// The address of a name in the process or its libraries.
    pub(crate) fn find_in_process(&mut self, name: &str) -> Option<u64> {
        memory::find_in_process(name, &mut self.libraries)
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        // The unwinder searches for a table from the newest one on, so the other order would take quadratic time.
        while self.modules.pop_last().is_some() {}
    }
}

impl std::fmt::Debug for Jit {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Jit").field("compiler", &self.compiler).field("modules", &self.modules.keys()).finish()
    }
}

fn withdraw(names: &mut FxHashMap<String, Vec<Export>>, module: ModuleId, withdrawn: &[String]) {
    for name in withdrawn {
        let Some(exports) = names.get_mut(name) else { continue };
        exports.retain(|export| export.module != Some(module));
        if exports.is_empty() {
            names.remove(name);
        }
    }
}

fn write_perf_map(image: &Image) -> std::io::Result<()> {
    let mut lines = String::new();
    for symbol in image.symbols.iter().filter(|symbol| symbol.kind == elf::STT_FUNC && symbol.place != Place::Undefined)
    {
        let address = image.address(symbol).unwrap_or_default();
        lines += &format!("{address:x} {:x} {}\n", symbol.size, symbol.name.escape_debug());
    }
    let path = format!("/tmp/perf-{}.map", std::process::id());
    std::io::Write::write_all(&mut std::fs::File::options().create(true).append(true).open(path)?, lines.as_bytes())
}
