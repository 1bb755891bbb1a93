//! Why coordinates lead to no file, in words that show no password.

use std::path::PathBuf;
use std::process::ExitStatus;
use std::{fmt, io};

use itertools::Itertools;
use jdpi_support::text::printable;
use serde::Deserialize;

use super::redact;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "{}: no such file, and as Maven coordinates {}\n  = help: coordinates are `group:artifact:version`, or `group:artifact:version:packaging:classifier`",
        printable(text),
        printable(cause)
    )]
    Syntax { text: String, cause: String },
    #[error("cannot get {wanted}: {cause}")]
    Unresolved { wanted: String, cause: String },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(
        "Maven is needed for coordinates, and no `mvn` is on PATH or in MAVEN_HOME\n  = help: install Maven, or give the path of a JAR"
    )]
    NoMaven,
    #[error("{} does not start: {error}", printable(&launcher.to_string_lossy()))]
    Launch { launcher: PathBuf, error: io::Error },
    #[error("cannot write a temporary folder for Maven: {0}")]
    Workspace(io::Error),
    #[error("Maven failed ({status}){}", indented(log))]
    NoAnswer { status: ExitStatus, log: Vec<String> },
    #[error("{0}")]
    Download(Failure),
}

fn indented(lines: &[String]) -> String {
    lines.iter().map(|line| format!("\n  {}", printable(line))).join("")
}

/// As the extension reports it.
#[derive(Debug, Deserialize)]
pub(crate) struct Failure {
    /// The file that is lacking, which may be a POM or a dependency.
    artifact: Option<String>,
    /// What went wrong, if it is not that a file is lacking.
    cause: Option<String>,
    /// The folder of the local repository.
    local: String,
    attempts: Vec<Attempt>,
}

#[derive(Debug, Deserialize)]
struct Attempt {
    id: String,
    url: String,
    outcome: Option<Outcome>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Outcome {
    Absent,
    Offline,
    Disabled,
    Error(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.artifact, &self.cause) {
            (Some(artifact), _) => writeln!(f, "Maven could not download {}", printable(artifact))?,
            (None, cause) => writeln!(f, "{}", printable(&redact::text(cause.as_deref().unwrap_or_default())))?,
        }
        writeln!(f, "  looked in the local repository ({})", printable(&self.local))?;
        for attempt in &self.attempts {
            writeln!(f, "  {}", printable(&attempt.to_string()))?;
        }
        let is_broken = |attempt: &Attempt| matches!(attempt.outcome, Some(Outcome::Error(_) | Outcome::Offline));
        f.write_str(match self.attempts.iter().any(is_broken) {
            true => "  = help: mirrors, proxies, credentials and working offline are set in Maven's settings.xml",
            false => "  = help: check the coordinates and their packaging, or add a repository to Maven's settings.xml",
        })
    }
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = format!("{} ({})", self.id, redact::url(&self.url));
        match &self.outcome {
            None => write!(f, "looked in {place}"),
            Some(Outcome::Absent) => write!(f, "looked in {place}: not found"),
            Some(Outcome::Offline) => write!(f, "did not look in {place}: Maven is offline"),
            Some(Outcome::Disabled) => write!(f, "did not look in {place}: it is not enabled for this kind of version"),
            Some(Outcome::Error(error)) => write!(f, "looked in {place}: {}", redact::error_from(&self.url, error)),
        }
    }
}
