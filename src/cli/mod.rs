//! The command line: arguments, messages and exit codes.

mod argument_file;
mod arguments;
mod artifacts;
mod cache;
mod check;
mod confirm;
mod diff;
mod doc;
mod explain;
mod infer;
mod manual;
mod output;
mod progress;
mod specs;
mod threads;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command};

/// Why a job could not be done. Its text is the whole message.
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// How a job that was done came out.
enum Conclusion {
    Clean,
    Rejected,
}

/// Runs the `jdpi` command with these arguments, of which the first is the program's name.
///
/// Results go to standard output and messages to standard error. The exit code is 0 if nothing was
/// found, 1 if there are findings or a verification failed, and 2 if the job could not be done.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let outcome = argument_file::expand(arguments.into_iter().map(Into::into).collect());
    let outcome = match outcome.map(Arguments::try_parse_from) {
        Ok(Ok(arguments)) => execute(&arguments.with_cache()),
        Ok(Err(message)) => {
            // There is nowhere left to report that printing failed.
            _ = message.print();
            return ExitCode::from(if message.use_stderr() { 2 } else { 0 });
        }
        Err(failure) => Err(failure),
    };
    match outcome {
        Ok(Conclusion::Clean) => ExitCode::SUCCESS,
        Ok(Conclusion::Rejected) => ExitCode::from(1),
        Err(failure) => {
            output::message("error", &failure);
            ExitCode::from(2)
        }
    }
}

fn execute(arguments: &Arguments) -> Result<Conclusion, Failure> {
    threads::run(arguments.threads, || match &arguments.command {
        Command::Infer(options) => infer::run(options, &arguments.environment),
        Command::Check(options) => check::run(options, &arguments.environment),
        Command::Explain(options) => explain::run(options, &arguments.environment),
        Command::Doc(options) => doc::run(options, &arguments.environment),
        Command::Diff(options) => diff::run(options, &arguments.environment),
        Command::Cache(options) => cache::run(options),
        Command::Manual(options) => manual::run(options),
        Command::Specs(options) => specs::run(options),
        Command::Verify(options) => verify::run(options, &arguments.environment),
    })
}
