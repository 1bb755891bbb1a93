//! Writing results and messages.

use std::fmt::Display;
use std::fs;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};
use jdpi_jvm::classpath::ClassPath;
use jdpi_support::text::printable;

use super::Failure;

/// Prints a result. A reader that has stopped reading is no error.
pub(super) fn print(text: &str) -> Result<(), Failure> {
    // An old console on Windows needs its colours translated.
    let mut out = AutoStream::always(io::stdout().lock());
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write the output: {error}").into()),
        _ => Ok(()),
    }
}

/// Whether standard output is a terminal whose user has not turned colours off, as with `NO_COLOR`.
pub(super) fn shows_colours() -> bool {
    io::stdout().is_terminal() && AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

pub(super) fn message(level: &str, text: &dyn Display) {
    // There is nowhere left to report that this failed.
    _ = writeln!(io::stderr(), "{level}: {text}");
}

pub(super) fn notes(classes: &ClassPath) {
    for note in classes.notes() {
        message("note", &printable(&note));
    }
}

/// Replaces a file in one step, so that a failure leaves the old one whole.
pub(super) fn write_file(path: &Path, text: &str) -> Result<(), Failure> {
    replace(path, text).map_err(|error| format!("cannot write {}: {error}", printable(&path.to_string_lossy())).into())
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe is written to, not replaced.
        return fs::write(path, text);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let mut file = tempfile::Builder::new().prefix(".jdpi").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
