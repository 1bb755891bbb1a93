#[cfg(target_os = "linux")]
mod allocator;

use std::process::ExitCode;
use std::{env, panic};

/// A bug in jdpi, too, is a job that could not be done. The panic has printed its message.
fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    allocator::exit_when_exhausted();
    panic::catch_unwind(|| jdpi::run(env::args_os())).unwrap_or(ExitCode::from(2))
}
