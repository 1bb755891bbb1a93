//! Finding and starting the user's Maven.

use std::env;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use super::error::Cause;

const ARGUMENTS: &str = "MAVEN_ARGS";
/// The variables by which a user passes options to Maven.
pub(crate) const OPTIONS: [&str; 2] = [ARGUMENTS, "MAVEN_OPTS"];

const LAUNCHER: &str = if cfg!(windows) { "mvn.cmd" } else { "mvn" };

/// Runs the `mvn` on `PATH`, or else the one in `MAVEN_HOME`.
pub(crate) fn run(arguments: &[OsString]) -> Result<Output, Cause> {
    let home = env::var_os("MAVEN_HOME").filter(|home| !home.is_empty());
    let in_home = home.map(|home| Path::new(&home).join("bin").join(LAUNCHER));
    for launcher in [PathBuf::from(LAUNCHER)].into_iter().chain(in_home) {
        match command(&launcher).args(arguments).output() {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            result => return result.map_err(|error| Cause::Launch { launcher, error }),
        }
    }
    Err(Cause::NoMaven)
}

fn command(launcher: &Path) -> Command {
    let mut command = Command::new(launcher);
    // Maven reads this variable itself only since 3.9. On Windows its words may be quoted, so it is left to Maven.
    if let Some(arguments) = env::var(ARGUMENTS).ok().filter(|_| !cfg!(windows)) {
        command.env_remove(ARGUMENTS).args(arguments.split_whitespace());
    }
    command.args(["--batch-mode", "--quiet"]);
    command
}
