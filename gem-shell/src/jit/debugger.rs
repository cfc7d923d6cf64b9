//! Shows JIT code to gdb and lldb, through the interface that they watch: a list of object files in memory, and a
//! function that is called when the list changes. Both names are fixed, so this is the one global of the library.

#![expect(unsafe_code, reason = "debuggers find these items by their names")]

use crate::Error;
use crate::image::Image;
use gem_cg::code::ObjectFacts;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};

const REGISTER: u32 = 1;
const UNREGISTER: u32 = 2;

/// The links are addresses that only the debugger follows.
#[repr(C)]
struct Entry {
    next: AtomicUsize,
    previous: AtomicUsize,
    object: usize,
    object_size: u64,
}

#[repr(C)]
struct Descriptor {
    version: u32,
    action: AtomicU32,
    relevant: AtomicUsize,
    first: AtomicUsize,
}

// SAFETY: this is the layout that debuggers expect under this name.
#[unsafe(export_name = "__jit_debug_descriptor")]
static DESCRIPTOR: Descriptor =
    Descriptor { version: 1, action: AtomicU32::new(0), relevant: AtomicUsize::new(0), first: AtomicUsize::new(0) };

/// The entries of the list, the first last.
static ENTRIES: Mutex<Vec<Arc<Entry>>> = Mutex::new(Vec::new());

// SAFETY: debuggers only set a breakpoint on the function of this name.
#[unsafe(export_name = "__jit_debug_register_code")]
#[inline(never)]
extern "C" fn tell_debugger() {
    std::hint::black_box(&DESCRIPTOR);
}

/// Keeps a module's object file in the list.
pub(super) struct Registration {
    entry: Arc<Entry>,
    _object: Vec<u8>,
}

impl Registration {
    /// Registers an image whose sections have their addresses, if it has debug information.
    pub fn new(image: &Image, facts: &ObjectFacts) -> Result<Option<Self>, Error> {
        if !image.sections.iter().any(|section| section.name == ".debug_info") {
            return Ok(None);
        }
        let object = image.to_elf(facts)?;
        let (next, previous) = Default::default();
        let entry =
            Arc::new(Entry { next, previous, object: object.as_ptr().addr(), object_size: object.len() as u64 });
        let mut entries = ENTRIES.lock().unwrap_or_else(PoisonError::into_inner);
        link(Some(&entry), entries.last());
        link(None, Some(&entry));
        entries.push(entry.clone());
        announce(REGISTER, &entry);
        Ok(Some(Registration { entry, _object: object }))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let mut entries = ENTRIES.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(index) = entries.iter().rposition(|entry| Arc::ptr_eq(entry, &self.entry)) else { return };
        entries.remove(index);
        link(entries.get(index), entries[..index].last());
        announce(UNREGISTER, &self.entry);
    }
}

fn address(entry: Option<&Arc<Entry>>) -> usize {
    entry.map_or(0, |entry| Arc::as_ptr(entry).addr())
}

/// Makes `later` follow `earlier`; no `earlier` is the head of the list.
fn link(earlier: Option<&Arc<Entry>>, later: Option<&Arc<Entry>>) {
    earlier.map_or(&DESCRIPTOR.first, |earlier| &earlier.next).store(address(later), SeqCst);
    later.inspect(|later| later.previous.store(address(earlier), SeqCst));
}

fn announce(action: u32, entry: &Arc<Entry>) {
    DESCRIPTOR.relevant.store(address(Some(entry)), SeqCst);
    DESCRIPTOR.action.store(action, SeqCst);
    tell_debugger();
}
