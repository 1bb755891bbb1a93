//! Interfaces as JSON. `docs/guide/dpi-format.md` describes the format.

mod format;
mod layout;
mod limits;
mod read;
mod read_mappings;
mod table;
mod write;

#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use jdpi_support::text::{decode, printable};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Dpi, Violation};

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The file is missing, is no interface, is in a newer format, or is past a limit.
    #[error("cannot read {}: {}", printable(&path.to_string_lossy()), printable(cause))]
    Unreadable { path: PathBuf, cause: String },
    /// The file has the form of an interface, but its parts do not fit together.
    #[error("{} is not well-formed: {violation}", printable(&path.to_string_lossy()))]
    IllFormed { path: PathBuf, violation: Violation },
}

/// A [`ReadError`] before it is known which file it is about.
#[derive(Debug)]
enum Fault {
    Unreadable(String),
    IllFormed(String),
}

impl Dpi {
    /// Equal interfaces give equal bytes, from which [`Dpi::read`] gets the same interface back.
    pub fn to_json(&self) -> String {
        layout::to_string(&write::document(self))
    }

    /// One interface as it is, and any other number as a list.
    pub fn all_to_json(all: &[&Dpi]) -> String {
        match all {
            [only] => only.to_json(),
            _ => format!(
                "{{\"format\":{},\"dpis\":[\n{}]}}\n",
                format::VERSION,
                all.iter().map(|dpi| dpi.to_json()).join(",\n")
            ),
        }
    }

    /// The interfaces in a file. Their structure is sound, so they can be rendered. Only [`verify`](super::verify)
    /// tells whether one is complete and inductive.
    pub fn read(path: &Path) -> Result<Vec<Self>, ReadError> {
        let bytes = load(path).map_err(|cause| ReadError::Unreadable { path: path.to_owned(), cause })?;
        Dpi::decode(path, &bytes)
    }

    /// Like [`Dpi::read`], for the content of the file at `path`.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Vec<Self>, ReadError> {
        let text = decode(bytes).map_err(|error| Fault::Unreadable(format!("it is not a DPI in JSON: {error}")));
        text.and_then(|text| parse_all(&text)).map_err(|fault| match fault {
            Fault::Unreadable(cause) => ReadError::Unreadable { path: path.to_owned(), cause },
            Fault::IllFormed(fault) => {
                ReadError::IllFormed { path: path.to_owned(), violation: Violation::structure(fault) }
            }
        })
    }
}

fn load(path: &Path) -> Result<Vec<u8>, String> {
    let file = File::open(path).map_err(|error| error.to_string())?;
    // A pipe has no size until it is read.
    let mut size = file.metadata().map_or(0, |file| file.len());
    let mut bytes = Vec::new();
    if size <= limits::FILE_BYTES {
        size = file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())? as u64;
    }
    if size > limits::FILE_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20));
    }
    Ok(bytes)
}

fn parse_all(text: &str) -> Result<Vec<Dpi>, Fault> {
    #[derive(Deserialize)]
    struct List<'t> {
        #[serde(borrow)]
        dpis: Vec<&'t RawValue>,
    }
    match serde_json::from_str::<List>(text) {
        Ok(List { dpis }) if check_version(text).is_ok() => dpis.into_iter().map(|dpi| parse(dpi.get())).collect(),
        _ => Ok(vec![parse(text)?]),
    }
}

fn parse(text: &str) -> Result<Dpi, Fault> {
    check_version(text).map_err(Fault::Unreadable)?;
    let document =
        serde_json::from_str(text).map_err(|error| Fault::Unreadable(format!("it is not a DPI: {error}")))?;
    limits::check_document(&document).map_err(Fault::Unreadable)?;
    let dpi = read::dpi(&document).map_err(Fault::IllFormed)?;
    limits::check_heap(&dpi).map_err(Fault::Unreadable)?;
    Ok(dpi)
}

/// Comes first, because a newer format may differ in anything else.
fn check_version(text: &str) -> Result<(), String> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<serde_json::Value>,
    }
    let version = match serde_json::from_str::<Header>(text) {
        _ if text.trim().is_empty() => return Err("it is empty".to_owned()),
        Ok(header) => header.format.and_then(|format| format.as_u64()),
        Err(error) if error.is_data() => None,
        Err(error) if error.is_eof() => return Err(format!("it is cut short: {error}")),
        Err(error) => return Err(format!("it is not JSON: {error}")),
    };
    match version {
        Some(format::VERSION) => Ok(()),
        Some(newer) if newer > format::VERSION => {
            Err(format!("it is in format {newer}, and this jdpi reads up to format {}; upgrade jdpi", format::VERSION))
        }
        _ => Err("it is JSON but not a DPI: it has no `format` number at its top level".to_owned()),
    }
}
