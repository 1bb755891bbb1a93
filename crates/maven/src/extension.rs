//! One run of Maven with the extension in `extension/`, which answers a request in a temporary folder.
//!
//! Coordinates reach Maven only as lines of that request: they are in no command line and in no POM.

use std::ffi::OsString;
use std::path::Path;
use std::{fs, io};

use itertools::Itertools;
use serde::Deserialize;

use super::error::{Cause, Failure};
use super::{Coordinates, Error, Resolution, launcher, redact};

macro_rules! embedded {
    ($path:literal) => {
        ($path, include_bytes!(concat!("../extension/", $path)))
    };
}

pub(crate) const FILES: [(&str, &[u8]); 7] = [
    embedded!("pom.xml"),
    embedded!("classes/jdpi/maven/Failure.class"),
    embedded!("classes/jdpi/maven/Json.class"),
    embedded!("classes/jdpi/maven/Observer.class"),
    embedded!("classes/jdpi/maven/Resolver.class"),
    ("classes/META-INF/sisu/javax.inject.Named", b"jdpi.maven.Resolver\n"),
    // Maven takes options and extensions from the nearest `.mvn` above the POM. Anyone could put one in `/tmp`.
    // The option halves the time of so short a run.
    (".mvn/jvm.config", b"-XX:TieredStopAtLevel=1\n"),
];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Answer {
    Resolved(Resolution),
    Failed(Failure),
}

/// Downloads what the local repository lacks. Versions are chosen as in one project that depends on all of `wanted`.
pub fn resolve(wanted: &[Coordinates]) -> Result<Resolution, Error> {
    ask(wanted).map_err(|cause| Error::Unresolved { wanted: wanted.iter().join(", "), cause: cause.to_string() })
}

fn ask(wanted: &[Coordinates]) -> Result<Resolution, Cause> {
    let folder = tempfile::Builder::new().prefix("jdpi").tempdir().map_err(Cause::Workspace)?;
    let folder = folder.path();
    prepare(folder, wanted).map_err(Cause::Workspace)?;
    let mut extension = OsString::from("-Dmaven.ext.class.path=");
    extension.push(folder.join("classes"));
    let output = launcher::run(&[extension, "-f".into(), folder.join("pom.xml").into(), "validate".into()])?;

    let answer = fs::read(folder.join("answer.json")).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    match answer {
        Some(Answer::Resolved(resolution)) if resolution.named.len() == wanted.len() => Ok(resolution),
        Some(Answer::Failed(failure)) => Err(Cause::Download(failure)),
        _ => {
            let log = [output.stderr, output.stdout].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            Err(Cause::NoAnswer { status: output.status, log: redact::log(&log.join("\n")) })
        }
    }
}

fn prepare(folder: &Path, wanted: &[Coordinates]) -> io::Result<()> {
    for (path, content) in FILES {
        let file = folder.join(path);
        fs::create_dir_all(file.parent().unwrap_or(folder))?;
        fs::write(file, content)?;
    }
    fs::write(folder.join("request.txt"), wanted.iter().join("\n"))
}
