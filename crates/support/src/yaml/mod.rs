//! YAML files that people write, read so that a mistake is shown where it was made.

mod error;
mod node;
mod parse;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use error::{Checked, Error, Mistake, Place, suggest};
pub use node::{Node, Text, Value};
pub use parse::{MAX_BYTES, parse};

/// The text of a file. `what` describes it for the message: "the spec".
pub fn read(what: &str, path: &Path) -> Result<String, Error> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    decode(what, &name, read.map(|_| bytes))
}

/// The text in the bytes of a file, or why there are none.
pub fn decode(what: &str, name: &str, bytes: Result<Vec<u8>, impl Display>) -> Result<String, Error> {
    let unreadable =
        |cause: &dyn Display| Error::new(format!("cannot read {what} {name}: {cause}"), "give a YAML text file");
    let bytes = bytes.map_err(|cause| unreadable(&cause))?;
    if bytes.len() > MAX_BYTES {
        return Err(parse::too_large(name));
    }
    crate::text::decode(&bytes).map_err(|cause| unreadable(&cause))
}

impl Mistake {
    /// The error that shows this mistake in the text that it was made in.
    pub fn in_file(self, file: &str, text: &str) -> Error {
        Error::new(self.message, self.help).at(file, text, parse::locate(text, &self.place))
    }
}

/// Text as a YAML scalar, which is quoted unless it is plain.
pub fn scalar(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || " .$_=<!+-()/;|".contains(c));
    if is_plain { text.to_owned() } else { serde_json::Value::from(text).to_string() }
}
