//! Keeps the cache within its size. Only its own entries are ever removed, whatever else is in the folder.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use itertools::Itertools;

use super::{Cache, EXTENSION};

/// How often the size is measured, and how exactly the last use of an entry is known.
const PERIOD: Duration = Duration::from_secs(60 * 60);
/// A file whose time is that of the last pruning.
const STAMP: &str = "pruned";

#[derive(Default)]
pub struct Usage {
    pub entries: usize,
    pub bytes: u64,
}

struct Entry {
    path: PathBuf,
    bytes: u64,
    used: SystemTime,
}

impl Cache {
    pub fn usage(&self) -> Usage {
        let entries = self.all_entries();
        Usage { entries: entries.len(), bytes: entries.iter().map(|it| it.bytes).sum() }
    }

    /// Removes the entries that were used longest ago, until the rest have at most so many bytes. Tells what is gone.
    pub fn prune(&self, limit: u64) -> io::Result<Usage> {
        let (mut total, mut gone) = (0, Usage::default());
        for Entry { path, bytes, .. } in self.all_entries().into_iter().sorted_by_key(|it| Reverse(it.used)) {
            total += bytes.max(1);
            if total > limit {
                // Another run may have been first, or have put a new entry in the folder.
                fs::remove_file(&path).or_else(|error| if path.exists() { Err(error) } else { Ok(()) })?;
                _ = path.parent().map(fs::remove_dir);
                gone = Usage { entries: gone.entries + 1, bytes: gone.bytes + bytes };
            }
        }
        Ok(gone)
    }

    /// The same, unless that was done a short while ago. A cache that cannot be pruned only costs space.
    pub fn prune_if_due(&self, limit: u64) {
        let stamp = self.folder.join(STAMP);
        if !is_recent(&stamp) && touch(File::options().append(true).create(true).open(stamp)).is_ok() {
            _ = self.prune(limit);
        }
    }

    fn all_entries(&self) -> Vec<Entry> {
        let list = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
        let is_digest = |path: &PathBuf| {
            let name = path.file_stem().and_then(|it| it.to_str());
            name.is_some_and(|it| it.len() == 32 && it.bytes().all(|it| it.is_ascii_hexdigit()))
        };
        let files = list(&self.folder).filter(is_digest).flat_map(|bucket| list(&bucket)).filter(is_digest);
        let entry = |path: PathBuf| {
            let file =
                fs::metadata(&path).ok().filter(|it| it.is_file() && path.extension() == Some(EXTENSION.as_ref()))?;
            Some(Entry { path, bytes: file.len(), used: file.modified().ok()? })
        };
        files.filter_map(entry).collect()
    }
}

/// A cache that can only be read serves all the same.
pub(super) fn note_use(entry: &Path) {
    if !is_recent(entry) {
        _ = touch(File::options().append(true).open(entry));
    }
}

fn touch(file: io::Result<File>) -> io::Result<()> {
    file?.set_modified(SystemTime::now())
}

fn is_recent(file: &Path) -> bool {
    fs::metadata(file).and_then(|it| it.modified()).is_ok_and(|time| time.elapsed().is_ok_and(|age| age < PERIOD))
}
