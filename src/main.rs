use std::process::ExitCode;
use std::{env, panic};

/// It serves Z3 as well. Its huge pages halve the time that starting the solver takes.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A bug in jdpi, too, is a job that could not be done. The panic has printed its message.
fn main() -> ExitCode {
    panic::catch_unwind(|| jdpi::run(env::args_os())).unwrap_or(ExitCode::from(2))
}
