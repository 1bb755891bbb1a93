//! The threads that do the work, and their stacks.

use std::num::NonZero;
use std::{fs, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Failure;

/// Terms are walked recursively, and a long method makes deep ones. Only the pages in use cost memory,
/// but all count against a limit such as `ulimit -v`.
const STACK_SIZE: usize = 512 << 20;
/// Rather than go below this, there are fewer threads.
const SMALL_STACK_SIZE: usize = 64 << 20;

/// One thread for each core, unless a number is `wanted`, as far as the process may have them.
pub(super) fn pool(wanted: Option<u16>) -> Result<ThreadPool, Failure> {
    let wanted = wanted.map_or_else(|| thread::available_parallelism().map_or(1, NonZero::get), usize::from);
    let build = |(threads, stack_size)| ThreadPoolBuilder::new().num_threads(threads).stack_size(stack_size).build();
    let pool = build(plan(wanted, address_space())).or_else(|_| build((1, SMALL_STACK_SIZE)));
    pool.map_err(|error| format!("cannot start a thread: {error}; raise the limit on memory or processes").into())
}

/// The number of threads and the size of each stack. Together they take a quarter of the space at most.
fn plan(wanted: usize, address_space: Option<usize>) -> (usize, usize) {
    let share = address_space.map_or(usize::MAX, |space| space / 4);
    let threads = (share / SMALL_STACK_SIZE).clamp(1, wanted);
    (threads, (share / threads).min(STACK_SIZE))
}

/// How many more bytes the process may map, if Linux has a limit for it.
fn address_space() -> Option<usize> {
    let number = |file: &str, key: &str| -> Option<usize> {
        let table = fs::read_to_string(file).ok()?;
        table.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
    };
    let left = |(limit, used)| {
        Some(number("/proc/self/limits", limit)?.saturating_sub(number("/proc/self/status", used)? << 10))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(left).min()
}

#[cfg(test)]
mod tests {
    use super::plan;

    #[test]
    fn stacks_shrink_before_threads_go() {
        let plans = [None, Some(64 << 10), Some(1 << 10), Some(128)]
            .map(|mebibytes| plan(64, mebibytes.map(|it: usize| it << 20)));
        assert_eq!(plans.map(|(threads, stack)| (threads, stack >> 20)), [(64, 512), (64, 256), (4, 64), (1, 32)]);
    }
}
