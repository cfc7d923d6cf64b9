//! Runs a whole program in the IL interpreter, with this process's memory and C library around it.
//!
//! Calls out, and calls back in, go through small routines that the JIT compiles (`thunks.rs`), so the calling
//! convention stays the code generator's business. The few library routines that must know the interpreter's own
//! stack, such as `longjmp` and `exit`, are carried out here.

#![expect(unsafe_code, reason = "the interpreted program uses real addresses and calls real routines")]

mod thunks;

use crate::{Error, Jit, Module, Symbol};
use gem_il::internal::{ArgumentList, FaultKind, Host, Interpreter, InterpreterOptions, Results, SignatureId, Stop};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

thread_local! {
    /// The host and the interpreter whose call of outside code is in progress on this thread.
    static CALLER: Cell<Option<(*mut (), *mut ())>> = const { Cell::new(None) };
}

/// Runs `main` with the argument slots `arguments`, and gives the exit status or says why the program stopped.
///
/// # Safety
/// The program can do all that native code can. Its memory is never freed, since the C library may still refer to it.
pub(crate) unsafe fn run(module: &Module, jit: Jit, arguments: &[u128], check_oracle: bool) -> Result<i32, String> {
    let main = module.find("main").ok_or("the program has no `main`")?;
    let host = Box::leak(Box::new(jit));
    let mut host = Process {
        module,
        argument_list: thunks::probe_argument_list(host).map_err(|error| error.to_string())?,
        jit: host,
        callers: FxHashMap::default(),
        callbacks: FxHashMap::default(),
        exit_routines: Vec::new(),
        has_run_destructors: false,
    };
    let options = InterpreterOptions { check_oracle, strict: false, ..InterpreterOptions::default() };
    let mut run = || {
        let mut interpreter = Interpreter::new(module, &mut host, options.clone())?;
        interpreter.run_constructors(&mut host, arguments)?;
        let status = interpreter.call(&mut host, main, arguments)?.first().map_or(0, |&status| status as i32);
        host.finish(&mut interpreter).map(|()| status)
    };
    match run() {
        Ok(status) | Err(Stop::Exit(status)) => Ok(status),
        Err(Stop::Fault(fault)) => Err(fault.describe(module)),
        Err(Stop::Raised { .. } | Stop::LongJump { .. }) => Err("an exception was raised and not handled".into()),
    }
}

struct Process<'m> {
    module: &'m Module,
    jit: &'static mut Jit,
    argument_list: ArgumentList,
    callers: FxHashMap<SignatureId, thunks::Caller>,
    /// The interpreted routine behind each address that outside code can call.
    callbacks: FxHashMap<u64, Symbol>,
    exit_routines: Vec<Symbol>,
    has_run_destructors: bool,
}

impl Process<'_> {
    /// Does what `exit` does for the interpreted program.
    fn finish(&mut self, interpreter: &mut Interpreter) -> Result<(), Stop> {
        while let Some(routine) = self.exit_routines.pop() {
            interpreter.call(self, routine, &[])?;
        }
        if std::mem::replace(&mut self.has_run_destructors, true) { Ok(()) } else { interpreter.run_destructors(self) }
    }

    /// Carries out a library routine that cannot run natively. `None` for any other.
    fn emulate(&mut self, interpreter: &mut Interpreter, name: &str, arguments: &[u128]) -> Option<Result<(), Stop>> {
        Some(match (name, arguments) {
            ("exit", &[status]) => self.finish(interpreter).and(Err(Stop::Exit(status as i32))),
            ("atexit", &[routine]) => {
                self.exit_routines.push(*self.callbacks.get(&(routine as u64))?);
                Ok(())
            }
            ("setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp", &[buffer, ..]) => {
                self.write(buffer as u64, interpreter.mark().map(u64::to_le_bytes).as_flattened());
                Ok(())
            }
            ("longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk", &[buffer, value]) => {
                let mut words = [[0; 8]; 3];
                self.read(buffer as u64, words.as_flattened_mut());
                Err(Stop::LongJump { mark: words.map(u64::from_le_bytes), value: value.max(1) })
            }
            ("pthread_create" | "thrd_create" | "vfork" | "makecontext" | "getcontext", _) => {
                Err(interpreter.fault(FaultKind::Unsupported, format!("`{name}` cannot be interpreted; use `--run`")))
            }
            _ => return None,
        })
    }

    fn caller(&mut self, signature: SignatureId) -> Result<thunks::Caller, Error> {
        if let Some(&known) = self.callers.get(&signature) {
            return Ok(known);
        }
        let caller = thunks::caller(self.jit, self.module, signature)?;
        self.callers.insert(signature, caller);
        Ok(caller)
    }
}

impl Host for Process<'_> {
    fn allocate(&mut self, size: u64, alignment: u32) -> Option<u64> {
        let layout = std::alloc::Layout::from_size_align(size.max(1) as usize + alignment as usize, 1).ok()?;
        // SAFETY: the size is not zero. With alignment 1, large blocks come as untouched pages.
        let start = unsafe { std::alloc::alloc_zeroed(layout) };
        (!start.is_null()).then(|| (start.expose_provenance() as u64).next_multiple_of(alignment.into()))
    }

    fn read(&mut self, address: u64, bytes: &mut [u8]) -> bool {
        // SAFETY: as sound as the program, for which the caller of `run` answers.
        unsafe { bytes.as_mut_ptr().copy_from(with_exposed_provenance(address as usize), bytes.len()) };
        true
    }

    fn write(&mut self, address: u64, bytes: &[u8]) -> bool {
        // SAFETY: as in `read`.
        unsafe { bytes.as_ptr().copy_to(with_exposed_provenance_mut(address as usize), bytes.len()) };
        true
    }

    fn resolve(&mut self, name: &str, _: bool) -> Option<u64> {
        self.jit.find_in_process(name)
    }

    fn routine_address(&mut self, routine: Symbol) -> Option<u64> {
        let address = thunks::callback(self.jit, self.module, routine, reenter).ok()?;
        self.callbacks.insert(address, routine);
        Some(address)
    }

    fn call(
        &mut self,
        interpreter: &mut Interpreter<'_>,
        (symbol, address): (Symbol, u64),
        signature: SignatureId,
        arguments: &[u128],
    ) -> Result<Results, Stop> {
        let module = self.module;
        let mut results = Results::from_elem(0, module.signatures[signature].result_slots.len());
        if let Some(outcome) = self.emulate(interpreter, module.name(symbol), arguments) {
            return outcome.map(|()| results);
        }
        let caller =
            self.caller(signature).map_err(|error| interpreter.fault(FaultKind::Unsupported, error.to_string()))?;
        let outer = CALLER.replace(Some((std::ptr::from_mut(self).cast(), std::ptr::from_mut(interpreter).cast())));
        // SAFETY: the thunk reads and writes as many slots as the signature has; the rest is up to the program.
        let call =
            || unsafe { caller(with_exposed_provenance(address as usize), arguments.as_ptr(), results.as_mut_ptr()) };
        let outcome = catch_unwind(AssertUnwindSafe(call));
        CALLER.set(outer);
        outcome
            .map(|()| results)
            .map_err(|payload| *payload.downcast::<Stop>().unwrap_or_else(|other| resume_unwind(other)))
    }

    fn argument_list(&self) -> ArgumentList {
        self.argument_list.clone()
    }
}

/// Where a callback thunk enters the interpreter. A call that does not return unwinds the outside code's frames.
///
/// A call from another thread, or from a signal that interrupts the interpreter, cannot be served, and ends the process.
unsafe extern "C-unwind" fn reenter(routine: u32, arguments: *const u128, results: *mut u128) {
    let Some((host, interpreter)) = CALLER.take() else { std::process::abort() };
    let outcome = {
        // SAFETY: `Process::call` lent both for the time of the outside call, and `take` made this the one borrower.
        let (host, interpreter) = unsafe { (&mut *host.cast::<Process>(), &mut *interpreter.cast::<Interpreter>()) };
        let count = host.module.signature_of(Symbol(routine)).argument_slots.len();
        // SAFETY: the thunk passes as many slots as the routine's signature has.
        interpreter.call(host, Symbol(routine), unsafe { std::slice::from_raw_parts(arguments, count) })
    };
    CALLER.set(Some((host, interpreter)));
    let slots = outcome.unwrap_or_else(|stop| resume_unwind(Box::new(stop)));
    // SAFETY: the thunk has room for the signature's result slots.
    unsafe { results.copy_from(slots.as_ptr(), slots.len()) };
}
