//! The command line.

mod check;
mod errors;
mod explain;
mod inputs;
mod outputs;
mod specs;

use std::process::Command;

use crate::support::run::jdpi;
use crate::support::{FIXTURES, fixture_spec};

/// `jdpi infer` on the paper's set and iterator.
fn infer_set() -> Command {
    let mut command = jdpi(["infer"]);
    command.arg(&*FIXTURES).arg("--spec").arg(fixture_spec("set/spec.yaml"));
    command
}
