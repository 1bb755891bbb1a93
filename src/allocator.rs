//! The binary's allocator, and what happens when it runs out of memory.

#![allow(unsafe_code, reason = "only C's interface tells of an allocation that fails, in Rust or in Z3")]

use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::ptr;

/// It serves Z3 as well. Its huge pages halve the time that starting the solver takes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MESSAGE: &str = "error: out of memory\n  = help: raise the limit on memory, or lower `--threads`\n";

/// Makes a lack of memory end the process with exit code 2. Rust would abort.
pub(crate) fn exit_when_exhausted() {
    // SAFETY: the handler may run on any thread, and ignores its argument.
    unsafe { libmimalloc_sys::mi_register_error(Some(on_error), ptr::null_mut()) }
}

/// It runs inside the allocator, so it must not allocate.
extern "C" fn on_error(code: c_int, _: *mut c_void) {
    if code == libc::ENOMEM && !jdpi_support::memory::is_allocation_fallible() {
        // The lock is never released, so only one thread reports.
        let mut stderr = io::stderr().lock();
        _ = stderr.write_all(MESSAGE.as_bytes());
        // SAFETY: it has no precondition. Unlike `exit`, it runs none of Z3's destructors under the other threads.
        unsafe { libc::_exit(2) }
    }
}
