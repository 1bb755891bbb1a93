//! The main section of a JAR's manifest.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::tree::{ENTRY_LIMIT, check_size};
use crate::classpath::Malformed;

/// One line for each attribute.
#[derive(Default)]
pub(super) struct Manifest(String);

impl Manifest {
    /// Stops at the first blank line. In a signed JAR, a section for each entry follows it.
    pub(super) fn read(file: impl BufRead) -> Result<Manifest, Malformed> {
        let (mut file, mut bytes) = (file.take(ENTRY_LIMIT + 1), Vec::new());
        while file.read_until(b'\n', &mut bytes)? > 0 && !bytes.ends_with(b"\n\n") && !bytes.ends_with(b"\n\r\n") {}
        check_size(bytes.len() as u64, ENTRY_LIMIT)?;
        // A line can be continued in the middle of a character, so lines are joined before they are decoded.
        let mut joined = Vec::new();
        for line in bytes.split(|byte| matches!(byte, b'\r' | b'\n')).filter(|line| !line.is_empty()) {
            match line.strip_prefix(b" ") {
                Some(continued) => joined.extend(continued),
                None => joined.extend(b"\n".iter().chain(line)),
            }
        }
        Ok(Manifest(String::from_utf8_lossy(&joined).into_owned()))
    }

    pub(super) fn is_multi_release(&self) -> bool {
        self.value("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// The files and folders that `Class-Path` names and that exist, for a JAR in `folder`.
    pub(super) fn class_path(&self, folder: &Path) -> Vec<PathBuf> {
        let existing = |url: &str| {
            let path = folder.join(local_path(url)?);
            // To the JVM, only a final slash makes a folder.
            let is_folder = matches!(url.rsplit('/').next(), Some("" | "." | ".."));
            (if is_folder { path.is_dir() } else { path.is_file() }).then_some(path)
        };
        self.value("Class-Path").unwrap_or_default().split_ascii_whitespace().filter_map(existing).collect()
    }

    fn value(&self, name: &str) -> Option<&str> {
        let mut attributes = self.0.lines().filter_map(|line| line.split_once(':'));
        attributes.rfind(|(its, _)| its.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }
}

/// The path in a relative URL or a `file:` URL. No other host or scheme is followed.
fn local_path(url: &str) -> Option<String> {
    let path = match url.split_once(':').filter(|(scheme, _)| !scheme.contains('/')) {
        Some((scheme, path)) => scheme.eq_ignore_ascii_case("file").then_some(path)?,
        None => url,
    };
    let path = ["//localhost", "//"]
        .iter()
        .find_map(|host| path.strip_prefix(host).filter(|it| it.starts_with('/')))
        .unwrap_or(path);
    let path = percent_decode_str(path).decode_utf8().ok()?;
    match path.as_bytes() {
        [b'/' | b'\\', b'/' | b'\\', ..] => None,
        [b'/', _, b':', ..] if cfg!(windows) => Some(path[1..].to_owned()),
        _ => Some(path.into_owned()),
    }
}
