//! The threads that do the work, and their stacks.

use std::num::NonZero;
use std::{fs, thread};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

use super::Failure;

/// Terms are walked recursively, and a long method makes deep ones. Only the pages in use cost memory,
/// but all count against a limit such as `ulimit -v`.
const STACK_SIZE: usize = 512 << 20;
/// Rather than go below this, there are fewer threads.
const SMALL_STACK_SIZE: usize = 64 << 20;

/// Runs a job on one thread for each core, unless a number is `wanted`, as far as the process may have them.
///
/// The threads have ended when it returns. Each has a Z3 of its own, which would crash if the process began to exit under it.
pub(super) fn run<T: Send>(wanted: Option<u16>, job: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
    let wanted = wanted.map_or_else(|| thread::available_parallelism().map_or(1, NonZero::get), usize::from);
    let mut started = Vec::new();
    let mut build = |(threads, stack_size)| {
        let spawn = |worker: ThreadBuilder| {
            started.push(thread::Builder::new().stack_size(stack_size).spawn(|| worker.run())?);
            Ok(())
        };
        ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build()
    };
    let result = match build(plan(wanted, address_space())).or_else(|_| build((1, SMALL_STACK_SIZE))) {
        Ok(pool) => pool.install(job),
        Err(error) => Err(format!("cannot start a thread: {error}; raise the limit on memory or processes").into()),
    };
    started.into_iter().for_each(|thread| _ = thread.join());
    result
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
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::{plan, run};

    #[test]
    fn no_thread_outlives_a_job() {
        static ENDED: AtomicUsize = AtomicUsize::new(0);
        struct Slow;
        impl Drop for Slow {
            fn drop(&mut self) {
                std::thread::sleep(std::time::Duration::from_millis(50));
                ENDED.fetch_add(1, Ordering::SeqCst);
            }
        }
        thread_local!(static LOCAL: Slow = const { Slow });
        assert!(run(Some(3), || Ok(rayon::broadcast(|_| LOCAL.with(|_| ())))).is_ok());
        assert_eq!(ENDED.load(Ordering::SeqCst), 3);
    }

    #[test]
    fn stacks_shrink_before_threads_go() {
        let plans = [None, Some(64 << 10), Some(1 << 10), Some(128)]
            .map(|mebibytes| plan(64, mebibytes.map(|it: usize| it << 20)));
        assert_eq!(plans.map(|(threads, stack)| (threads, stack >> 20)), [(64, 512), (64, 256), (4, 64), (1, 32)]);
    }
}
