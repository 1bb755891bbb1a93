//! Coordinates in a class path, which on Unix has been split at their colons.

use std::path::{Path, PathBuf};

use super::coordinates::exists;
use super::{Coordinates, Entry};

/// Joins the pieces of a class path that together are coordinates. The other pieces stay paths.
pub fn class_path_entries(pieces: &[PathBuf]) -> Vec<Entry> {
    Splitter { colon_separates: !cfg!(windows), exists: &exists }.entries(pieces)
}

struct Splitter<'a> {
    colon_separates: bool,
    exists: &'a dyn Fn(&Path) -> bool,
}

impl Splitter<'_> {
    fn entries(&self, mut pieces: &[PathBuf]) -> Vec<Entry> {
        let mut entries = Vec::new();
        while let [first, ..] = pieces {
            let (entry, length) = match self.leading(pieces) {
                None => (Entry::Path(first.clone()), 1),
                Some((coordinates, length)) => {
                    let file = PathBuf::from(joined(&pieces[..length]));
                    (if (self.exists)(&file) { Entry::Path(file) } else { Entry::Artifact(coordinates) }, length)
                }
            };
            entries.push(entry);
            pieces = &pieces[length..];
        }
        entries
    }

    /// The coordinates that the pieces start with, and how many pieces they take.
    fn leading(&self, pieces: &[PathBuf]) -> Option<(Coordinates, usize)> {
        if !self.colon_separates {
            return Some((Coordinates::parse(pieces.first()?.to_str()?).ok()?, 1));
        }
        let (mut coordinates, mut length) = self.shortest(pieces)?;
        // A packaging and a classifier may follow the version.
        while pieces.get(length).is_some_and(|next| !self.is_path(next)) && self.shortest(&pieces[length..]).is_none() {
            let longer = Coordinates::parse(&joined(&pieces[..=length])).ok();
            let Some(longer) = longer.filter(|longer| longer.version == coordinates.version) else { break };
            (coordinates, length) = (longer, length + 1);
        }
        Some((coordinates, length))
    }

    /// The coordinates up to their version. A class path may name folders that do not exist, so three plain words are
    /// not enough: the version must start with a number, or else the group must have a dot.
    fn shortest(&self, pieces: &[PathBuf]) -> Option<(Coordinates, usize)> {
        self.numbered(pieces).or_else(|| {
            let three = pieces.get(..3).filter(|three| !three.iter().any(|piece| self.is_path(piece)))?;
            let coordinates = Coordinates::parse(&joined(three)).ok().filter(|it| it.group.contains('.'))?;
            (1..3).all(|start| self.numbered(&pieces[start..]).is_none()).then_some((coordinates, 3))
        })
    }

    /// A folder may well be named like the artifact, so only the group and the version must not be paths.
    fn numbered(&self, pieces: &[PathBuf]) -> Option<(Coordinates, usize)> {
        (3..=pieces.len().min(5)).find_map(|length| {
            let (group, version) = (&pieces[0], &pieces[length - 1]);
            let coordinates = Coordinates::parse(&joined(&pieces[..length])).ok()?;
            let fits = *version == coordinates.version && starts_with_number(&coordinates.version);
            (fits && !self.is_path(group) && !self.is_path(version)).then_some((coordinates, length))
        })
    }

    fn is_path(&self, piece: &Path) -> bool {
        piece.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jar")) || (self.exists)(piece)
    }
}

fn joined(pieces: &[PathBuf]) -> String {
    pieces.iter().map(|piece| piece.to_string_lossy()).collect::<Vec<_>>().join(":")
}

/// `1`, `1.0` and `1-rc`, but not `3rdparty`.
fn starts_with_number(version: &str) -> bool {
    version.split(['.', '-', '+', '_']).next().is_some_and(|first| first.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    /// Coordinates are in brackets.
    fn entries(class_path: &str, separator: char) -> String {
        let exists = |path: &Path| ["lib", "tests", "2024", "on:disk:1"].iter().any(|name| path == *name);
        let pieces = class_path.split(separator).map(PathBuf::from).collect_vec();
        let entries = Splitter { colon_separates: separator == ':', exists: &exists }.entries(&pieces);
        let show = |entry| match entry {
            Entry::Path(path) => path.display().to_string(),
            Entry::Artifact(coordinates) => format!("[{coordinates}]"),
        };
        entries.into_iter().map(show).join(" ")
    }

    #[test]
    fn coordinates_are_found_among_paths() {
        for (class_path, expected) in [
            ("g:a:1", "[g:a:1]"),
            ("x.jar:org.g:a:1.0:y.jar", "x.jar [org.g:a:1.0] y.jar"),
            ("g:a:1:h:b:2-rc:lib", "[g:a:1] [h:b:2-rc] lib"),
            ("gone:org.g:lib:1.0:gone/too", "gone [org.g:lib:1.0] gone/too"),
            ("gone.d:org.g:a:1.0", "gone.d [org.g:a:1.0]"),
            ("g:a:jar:tests:1:g:b:war:1", "[g:a:jar:tests:1] [g:b:war:1]"),
            ("g:a:1:jar:linux:g:b:1:linux", "[g:a:jar:linux:1] [g:b:jar:linux:1]"),
            ("g:a:1:tests", "[g:a:1] tests"),
            ("org.g:a:r09:org.h:b:RELEASE:lib", "[org.g:a:r09] [org.h:b:RELEASE] lib"),
        ] {
            assert_eq!(entries(class_path, ':'), expected);
        }
    }

    #[test]
    fn a_list_of_paths_stays_one() {
        for class_path in ["a:b:c", "a:b:3rdparty", "a:b:2024", "lib:b:1", "a.jar:b.jar:1", "a:b:1.jar", "a.d:lib:c"] {
            assert_eq!(entries(class_path, ':'), class_path.replace(':', " "));
        }
        assert_eq!(entries("on:disk:1:lib", ':'), "on:disk:1 lib");
    }

    #[test]
    fn on_windows_each_piece_stands_alone() {
        assert_eq!(entries(r"C:\a.jar;g:a:r09;D:b;g;a;1;on:disk:1", ';'), r"C:\a.jar [g:a:r09] D:b g a 1 on:disk:1");
    }
}
