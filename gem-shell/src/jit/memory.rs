//! What the JIT needs of the operating system and of the unwinder: pages, unwind tables and loaded libraries.

#![expect(unsafe_code, reason = "page protection and the unwinder are foreign calls")]

use libloading::os::unix::Library;
use std::ffi::{c_int, c_void};
use std::io;

const PROT_READ: c_int = 1;
const PROT_EXEC: c_int = 4;
/// A mapping up to this size gets its pages at once, which costs less than a fault for each.
const LARGEST_POPULATED: usize = 64 << 10;
const MATH_LIBRARY: &str = "libm.so.6";

unsafe extern "C" {
    safe fn getpagesize() -> c_int;
    fn mprotect(start: *mut c_void, length: usize, protection: c_int) -> c_int;
    fn __clear_cache(start: *mut c_void, end: *mut c_void);
    fn __register_frame(table: *const c_void);
    fn __deregister_frame(table: *const c_void);

    // The C library has these in a static archive, so they cannot be looked up. Only their addresses are taken.
    static atexit: u8;
    static at_quick_exit: u8;
    static pthread_atfork: u8;
}

pub(super) fn page_size() -> u64 {
    getpagesize() as u64
}

/// Zeroed pages that are writable until some of them are sealed.
pub(super) struct Mapping(memmap2::MmapMut);

impl Mapping {
    pub fn new(size: usize) -> io::Result<Self> {
        let mut options = memmap2::MmapOptions::new();
        if size <= LARGEST_POPULATED {
            options.populate();
        }
        options.len(size).map_anon().map(Mapping)
    }

    pub fn address(&self) -> u64 {
        self.0.as_ptr().expose_provenance() as u64
    }

    /// Not to be used after `seal`.
    pub fn bytes(&mut self) -> &mut [u8] {
        &mut self.0
    }

    /// Makes the first `size` bytes, a number of pages, executable and no longer writable.
    pub fn seal(&mut self, size: usize) -> io::Result<()> {
        let pages = self.0[..size].as_mut_ptr_range();
        // SAFETY: the pages belong to this mapping, and no reference into them is alive.
        unsafe {
            __clear_cache(pages.start.cast(), pages.end.cast());
            match mprotect(pages.start.cast(), size, PROT_READ | PROT_EXEC) {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            }
        }
    }
}

/// Keeps an `.eh_frame` section known to the unwinder. It must be dropped before the section's mapping.
pub(super) struct UnwindRegistration(usize);

impl UnwindRegistration {
    pub fn new(table: u64) -> Self {
        // SAFETY: the loader passes a relocated and terminated table that outlives this value.
        unsafe { __register_frame(std::ptr::with_exposed_provenance(table as usize)) };
        UnwindRegistration(table as usize)
    }
}

impl Drop for UnwindRegistration {
    fn drop(&mut self) {
        // SAFETY: `new` registered this table, and it is still mapped.
        unsafe { __deregister_frame(std::ptr::with_exposed_provenance(self.0)) };
    }
}

/// Looks in the process, then in `libraries`, and last in the math library, which joins them if it has the name.
pub(super) fn find_in_process(name: &str, libraries: &mut Vec<Library>) -> Option<u64> {
    let find = |library: &Library| {
        // SAFETY: the symbol is only taken as an address.
        let symbol = unsafe { library.get::<*mut c_void>(name.as_bytes()) };
        Some(symbol.ok()?.into_raw().expose_provenance() as u64)
    };
    let archived = match name {
        "atexit" => Some(&raw const atexit),
        "at_quick_exit" => Some(&raw const at_quick_exit),
        "pthread_atfork" => Some(&raw const pthread_atfork),
        _ => None,
    };
    let archived = archived.map(|address| address.expose_provenance() as u64);
    archived.or_else(|| find(&Library::this())).or_else(|| libraries.iter().find_map(find)).or_else(|| {
        // SAFETY: loading the system's math library runs no code that concerns us.
        let math = unsafe { Library::new(MATH_LIBRARY) }.ok()?;
        find(&math).inspect(|_| libraries.push(math))
    })
}
