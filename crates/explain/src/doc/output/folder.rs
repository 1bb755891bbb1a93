//! Puts a site into a folder that may hold an earlier one, and files of the user's.
//!
//! Each file opens with a comment that has its own name. That marks it as jdpi's, and a copy of it as the user's.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use jdpi_support::text::printable;

use super::Site;

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("cannot write {}: {cause}", printable(&path.to_string_lossy()))]
    Io { path: PathBuf, cause: io::Error },
    #[error(
        "{} is in the way, and jdpi did not write it\n  = help: move it, or choose another folder",
        printable(&.0.to_string_lossy())
    )]
    InTheWay(PathBuf),
}

impl Site {
    /// Writes all files before it replaces any, and then removes those of an earlier site that are left.
    pub fn write(&self, folder: &Path) -> Result<(), WriteError> {
        let at = |path: &Path| {
            let path = path.to_owned();
            move |cause| WriteError::Io { path, cause }
        };
        fs::create_dir_all(folder).map_err(at(folder))?;
        let is_taken = |name: &&String| folder.join(name).symlink_metadata().is_ok() && !is_ours(folder, name);
        if let Some(name) = self.files.keys().find(is_taken) {
            return Err(WriteError::InTheWay(folder.join(name)));
        }
        let stage = tempfile::Builder::new().prefix(".jdpi").tempdir_in(folder).map_err(at(folder))?;
        for (name, text) in &self.files {
            let stamped = format!("{}\n{text}", stamp(name).expect("a site has only known kinds of file"));
            fs::write(stage.path().join(name), stamped).map_err(at(&folder.join(name)))?;
        }
        for name in self.files.keys().sorted_by_key(|&name| *name == self.entrance) {
            fs::rename(stage.path().join(name), folder.join(name)).map_err(at(&folder.join(name)))?;
        }
        for entry in fs::read_dir(folder).map_err(at(folder))? {
            let entry = entry.map_err(at(folder))?;
            if entry.file_name().to_str().is_some_and(|name| !self.files.contains_key(name) && is_ours(folder, name)) {
                fs::remove_file(entry.path()).map_err(at(&entry.path()))?;
            }
        }
        Ok(())
    }
}

fn stamp(name: &str) -> Option<String> {
    let (open, close) = match name.rsplit_once('.')?.1 {
        "html" | "md" | "svg" => ("<!--", "-->"),
        "css" | "js" => ("/*", "*/"),
        _ => return None,
    };
    Some(format!("{open} {name} is generated. The next run of jdpi doc replaces it. {close}"))
}

/// A link is never ours, wherever it leads.
fn is_ours(folder: &Path, name: &str) -> bool {
    let path = folder.join(name);
    let starts_with = |stamp: String| {
        let mut start = vec![0; stamp.len()];
        File::open(&path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == stamp.as_bytes()
    };
    path.symlink_metadata().is_ok_and(|it| it.is_file()) && stamp(name).is_some_and(starts_with)
}
