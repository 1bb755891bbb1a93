//! A folder of class files. It is not walked until a list of its classes is needed.

use std::path::{MAIN_SEPARATOR, PathBuf};

use walkdir::WalkDir;

use super::{Container, class_at, open_file, read_limited};
use crate::classpath::{Malformed, Name};

pub(super) struct Folder(pub(super) PathBuf);

impl Folder {
    fn file_of(&self, class: Name) -> PathBuf {
        self.0.join(format!("{class}.class"))
    }
}

impl Container for Folder {
    fn contains(&self, class: Name) -> bool {
        // On Windows, a valid class name could still spell a drive or a root.
        let file = self.file_of(class);
        file.starts_with(&self.0) && file.is_file()
    }

    fn read(&self, class: Name) -> Result<Vec<u8>, Malformed> {
        read_limited(open_file(&self.file_of(class))?)
    }

    fn list(&self, package: Option<&str>) -> Result<Vec<Name>, Malformed> {
        let walk = match package {
            Some(package) => WalkDir::new(self.0.join(package)).max_depth(1),
            None => WalkDir::new(&self.0),
        };
        let mut classes = Vec::new();
        for entry in walk.follow_links(true) {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) if is_harmless(&error) => continue,
                Err(error) => return Err(Malformed::new(error)),
            };
            let path = entry.path().strip_prefix(&self.0).ok().and_then(|path| path.to_str());
            if entry.file_type().is_file() {
                classes.extend(path.and_then(|path| class_at(&path.replace(MAIN_SEPARATOR, "/"))));
            }
        }
        Ok(classes)
    }

    fn resource(&self, path: &str) -> Option<Result<Vec<u8>, Malformed>> {
        let file = self.0.join(path);
        file.exists().then(|| read_limited(open_file(&file)?))
    }
}

/// A link to an ancestor, a dangling link and an absent package hide no class.
fn is_harmless(error: &walkdir::Error) -> bool {
    use std::io::ErrorKind::{NotADirectory, NotFound};
    error.io_error().is_none_or(|error| matches!(error.kind(), NotFound | NotADirectory))
}
