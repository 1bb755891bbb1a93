//! A folder of class files. It is not walked until a list of its files is needed.

use std::path::{MAIN_SEPARATOR, PathBuf};

use walkdir::WalkDir;

use super::span::Span;
use super::tree::{Depth, Tree, read_limited};
use crate::classpath::Malformed;

pub(super) struct Folder(pub(super) PathBuf);

impl Folder {
    /// On Windows, a valid class name could still spell a drive or a root.
    fn locate(&self, path: &str) -> Option<PathBuf> {
        Some(self.0.join(path)).filter(|path| path.starts_with(&self.0))
    }
}

impl Tree for Folder {
    fn may_have_files(&self, folder: &str) -> bool {
        self.locate(folder).is_some_and(|folder| folder.is_dir())
    }

    fn has_file(&self, path: &str) -> bool {
        self.locate(path).is_some_and(|file| file.is_file())
    }

    fn read(&self, path: &str, limit: u64) -> Result<Vec<u8>, Malformed> {
        let file = Span::of_file(&self.0.join(path))?;
        read_limited(file.clone(), file.length(), limit)
    }

    fn list(&self, folder: &str, depth: Depth) -> Result<Vec<String>, Malformed> {
        let Some(folder) = self.locate(folder) else { return Ok(Vec::new()) };
        let mut files = Vec::new();
        let levels = if depth == Depth::Direct { 1 } else { usize::MAX };
        for entry in WalkDir::new(folder).max_depth(levels).follow_links(true) {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) if is_harmless(&error) => continue,
                Err(error) => return Err(Malformed::new(error)),
            };
            let path = entry.path().strip_prefix(&self.0).ok().and_then(|path| path.to_str());
            if entry.file_type().is_file() {
                files.extend(path.map(|path| path.replace(MAIN_SEPARATOR, "/")));
            }
        }
        files.sort_unstable();
        Ok(files)
    }
}

/// A link to an ancestor, a dangling link and an absent folder hide no file.
fn is_harmless(error: &walkdir::Error) -> bool {
    use std::io::ErrorKind::{NotADirectory, NotFound};
    error.io_error().is_none_or(|error| matches!(error.kind(), NotFound | NotADirectory))
}
