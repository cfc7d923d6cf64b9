//! `--run` and `--interpret`: runs the program in this process, as the C library's start-up code would.

#![expect(unsafe_code, reason = "the user asked for their program to be run")]

use super::Failure;
use super::command_line::{CommandLine, Goal};
use super::inputs::Item;
use crate::{Compiler, Jit, Module, ModuleId, Report, interpret};
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
use std::ffi::{CString, OsStr, OsString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// SIGBUS, SIGSEGV and SIGPIPE, which Rust's start-up code catches or ignores, and C's does not.
const TAKEN_SIGNALS: [c_int; 3] = [7, 11, 13];
const DEFAULT_ACTION: usize = 0;
/// Libraries that are always there, and whose `.so` files are not loadable.
const BUILT_IN_LIBRARIES: &[&str] = &["c", "m", "pthread", "dl", "rt", "util", "gcc", "gcc_s"];

type Main = unsafe extern "C-unwind" fn(c_int, *const *const c_char, *const *const c_char) -> c_int;

unsafe extern "C" {
    static environ: *const *const c_char;
    fn signal(number: c_int, action: usize) -> usize;
    fn fflush(stream: *mut c_void) -> c_int;
    fn atexit(routine: unsafe extern "C" fn()) -> c_int;
}

/// A program that is ready to start.
pub(super) struct Program {
    jit: Jit,
    code: Code,
    arguments: Vec<OsString>,
}

enum Code {
    Loaded(ModuleId),
    Interpreted { module: Box<Module>, check_oracle: bool },
}

impl Program {
    pub fn load(
        mut module: Module,
        compiler: &Compiler,
        line: &CommandLine,
        items: &[Item],
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let is_interpreted = line.goal == Goal::Interpret;
        // The interpreter's thunks are none of the user's business, whatever the flags.
        let mut native = if is_interpreted { Compiler::new(&compiler.target().triple)? } else { compiler.clone() };
        native.pool = None;
        let mut jit = Jit::new(native)?.perf_map(line.perf_map);
        for path in libraries(items)? {
            // SAFETY: the user named this library, to be part of the program.
            jit.add_library(unsafe { Library::open(Some(path), RTLD_NOW | RTLD_GLOBAL) }?);
        }
        let code = if is_interpreted {
            compiler.in_pool(|| compiler.optimize(&mut module, report))?;
            Code::Interpreted { module: Box::new(module), check_oracle: line.check_oracle }
        } else {
            let module = compiler.in_pool(|| jit.add(module))?;
            report.append(jit.report().clone());
            Code::Loaded(module)
        };
        let name = items.iter().find(|item| matches!(item, Item::Source(_))).and_then(Item::path);
        let arguments = name.map(OsString::from).into_iter().chain(line.program_arguments.iter().cloned()).collect();
        Ok(Program { jit, code, arguments })
    }

    /// The program and its arguments are never freed, since `exit` may still use them.
    pub fn run(self) -> Result<u8, Failure> {
        let mut words = Vec::new();
        for argument in &self.arguments {
            words.push(CString::new(argument.as_bytes())?.into_raw().cast_const());
        }
        words.push(std::ptr::null());
        let (count, words) = (self.arguments.len() as c_int, words.leak().as_ptr());
        for number in TAKEN_SIGNALS {
            // SAFETY: every signal has a default action.
            unsafe { signal(number, DEFAULT_ACTION) };
        }
        // SAFETY: this is C's protocol for starting a program; `main` may ignore any of its arguments.
        let status = unsafe {
            match self.code {
                Code::Loaded(module) => {
                    let jit = Box::leak(Box::new(self.jit));
                    let main = jit.address("main").ok_or_else(|| Failure::new("the program has no `main`"))?;
                    for &destructor in jit.destructors(module).iter().rev() {
                        atexit(destructor);
                    }
                    jit.constructors(module).iter().for_each(|constructor| constructor());
                    std::mem::transmute::<*mut c_void, Main>(main)(count, words, environ)
                }
                Code::Interpreted { module, check_oracle } => {
                    let slots = [count as usize, words.expose_provenance(), environ.expose_provenance()];
                    let outcome = interpret::run(&module, self.jit, &slots.map(|slot| slot as u128), check_oracle);
                    // What the program printed comes before any message of ours.
                    fflush(std::ptr::null_mut());
                    outcome.map_err(Failure::new)?
                }
            }
        };
        Ok(status as u8)
    }
}

/// The shared libraries that the command line names, as the dynamic loader wants them.
fn libraries(items: &[Item]) -> Result<Vec<PathBuf>, Failure> {
    let values = |flag: &'static str| {
        items.iter().filter_map(move |item| match item {
            Item::LinkerFlag(word) => word.as_bytes().strip_prefix(flag.as_bytes()).map(OsStr::from_bytes),
            _ => None,
        })
    };
    let mut paths = Vec::new();
    for name in values("-l").filter(|name| !BUILT_IN_LIBRARIES.iter().any(|built_in| name == built_in)) {
        let file: OsString = [OsStr::new("lib"), name, OsStr::new(".so")].into_iter().collect();
        let found = values("-L").map(|directory| Path::new(directory).join(&file)).find(|path| path.exists());
        paths.push(found.unwrap_or(file.into()));
    }
    for item in items.iter().filter(|item| !matches!(item, Item::Source(_))) {
        match item.path() {
            Some(path) if path.to_string_lossy().contains(".so") => paths.push(Path::new(".").join(path)),
            Some(path) => {
                let cause = "is neither a source nor a shared library; the program's arguments follow `--`";
                return Err(Failure::new(format!("`{}` {cause}", path.display())));
            }
            None => {}
        }
    }
    Ok(paths)
}
