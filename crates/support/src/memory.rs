//! Which allocations may fail without ending the process.

use std::cell::Cell;

thread_local! {
    static IS_FALLIBLE: Cell<bool> = const { Cell::new(false) };
}

/// Runs an allocation whose failure the caller reports itself, with the file that asked for it.
pub fn fallibly<T>(allocate: impl FnOnce() -> T) -> T {
    IS_FALLIBLE.set(true);
    let result = allocate();
    IS_FALLIBLE.set(false);
    result
}

/// Whether this thread copes if its present allocation fails.
pub fn is_allocation_fallible() -> bool {
    IS_FALLIBLE.get()
}
