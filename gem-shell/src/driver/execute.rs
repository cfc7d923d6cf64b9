//! `--run` and `--interpret`: runs the program in this process, as the C library's start-up code would.

#![expect(unsafe_code, reason = "the user asked for their program to be run")]

use super::Failure;
use super::command_line::CommandLine;
use super::inputs::Item;
use crate::{Compiler, Jit, Module, ModuleId, Report};
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
use std::ffi::{CString, OsStr, OsString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const SIGPIPE: c_int = 13;
const DEFAULT_ACTION: usize = 0;
/// Libraries that are always there, and whose `.so` files are not loadable.
const BUILT_IN_LIBRARIES: &[&str] = &["c", "m", "pthread", "dl", "rt", "util", "gcc", "gcc_s"];

type Main = unsafe extern "C-unwind" fn(c_int, *const *const c_char, *const *const c_char) -> c_int;

unsafe extern "C" {
    static environ: *const *const c_char;
    fn signal(number: c_int, action: usize) -> usize;
    fn atexit(routine: unsafe extern "C" fn()) -> c_int;
}

pub(super) struct Program {
    jit: Jit,
    module: ModuleId,
}

impl Program {
    pub fn load(
        module: Module,
        compiler: &Compiler,
        line: &CommandLine,
        items: &[Item],
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let mut jit = Jit::new(compiler.clone())?.perf_map(line.perf_map);
        for path in libraries(items)? {
            // SAFETY: the user named this library, to be part of the program.
            jit.add_library(unsafe { Library::open(Some(path), RTLD_NOW | RTLD_GLOBAL) }?);
        }
        let module = jit.add(module)?;
        report.append(jit.report().clone());
        Ok(Program { jit, module })
    }

    /// The program and its arguments are never freed, since `exit` may still call it.
    pub fn run(self, arguments: &[OsString]) -> Result<u8, Failure> {
        let jit = Box::leak(Box::new(self.jit));
        let main = jit.address("main").ok_or_else(|| Failure::new("the program has no `main`"))?;
        let mut words = Vec::new();
        for argument in arguments {
            words.push(CString::new(argument.as_bytes())?.into_raw().cast_const());
        }
        words.push(std::ptr::null());
        // SAFETY: this is C's protocol for starting a program; `main` may ignore any of its arguments.
        let status = unsafe {
            // Rust's start-up code ignores this signal, and C's does not.
            signal(SIGPIPE, DEFAULT_ACTION);
            for &destructor in jit.destructors(self.module).iter().rev() {
                atexit(destructor);
            }
            jit.constructors(self.module).iter().for_each(|constructor| constructor());
            std::mem::transmute::<*mut c_void, Main>(main)(arguments.len() as c_int, words.leak().as_ptr(), environ)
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
                return Err(Failure::new(format!("`{}` is neither a source nor a shared library", path.display())));
            }
            None => {}
        }
    }
    Ok(paths)
}
