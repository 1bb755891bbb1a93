//! `jdpi @FILE`, for a command line that is too long for the platform.

use std::ffi::OsString;
use std::fs;

use jdpi_support::text::{decode, printable};

use super::Failure;

/// Replaces a first argument `@FILE` by the lines of that file. Later ones are left alone, as in `--classpath @FILE`.
pub(super) fn expand(mut arguments: Vec<OsString>) -> Result<Vec<OsString>, Failure> {
    let Some(path) = arguments.get(1).and_then(|first| first.to_str()?.strip_prefix('@')) else { return Ok(arguments) };
    let problem = |cause: String| format!("cannot read the arguments in {}: {cause}", printable(path));
    let bytes = fs::read(path).map_err(|error| problem(error.to_string()))?;
    let text = decode(&bytes).map_err(|error| problem(error.to_string()))?;
    arguments.splice(1..2, text.lines().filter(|line| !line.is_empty()).map(OsString::from));
    Ok(arguments)
}
