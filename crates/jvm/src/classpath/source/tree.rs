//! What archives, folders and runtime images have in common: files, known by their paths.
//!
//! A path is relative and has `/` between its parts. That of a folder ends in `/`, or is empty.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Read;

use jdpi_support::digest::Digest;
use jdpi_support::memory;

use crate::classpath::{Malformed, malformed};

/// No class file or manifest is read beyond this size, whatever its archive claims.
pub(in crate::classpath) const ENTRY_LIMIT: u64 = 64 << 20;

/// Which of a folder's files are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Direct,
    All,
}

pub(super) trait Tree: Send + Sync {
    /// False only if no file lies directly in this folder.
    fn may_have_files(&self, folder: &str) -> bool;

    fn has_file(&self, path: &str) -> bool;

    /// Fails if the file has more than `limit` bytes.
    fn read(&self, path: &str, limit: u64) -> Result<Vec<u8>, Malformed>;

    /// Files with different content have different digests. Equal content may too, if it is packed differently.
    fn digest(&self, path: &str) -> Result<Digest, Malformed> {
        self.read(path, ENTRY_LIMIT).map(Digest::of)
    }

    /// The same from a file's content, if that tells it.
    fn digest_of(&self, bytes: &[u8]) -> Option<Digest> {
        Some(Digest::of(bytes))
    }

    /// The paths of the files in a folder, in the tree's own order. An absent folder has none.
    fn list(&self, folder: &str, depth: Depth) -> Result<Vec<String>, Malformed>;
}

impl Depth {
    /// Whether the files directly in `other` are among those meant of `folder`.
    pub(super) fn covers(self, folder: &str, other: &str) -> bool {
        other.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || self == Depth::All)
    }
}

pub(super) fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

pub(super) fn has_extension(path: &str, extensions: &[&str]) -> bool {
    path.rsplit_once('.').is_some_and(|(_, its)| extensions.iter().any(|wanted| its.eq_ignore_ascii_case(wanted)))
}

/// Reads to the end. `expected` is the size that the file is said to have.
pub(super) fn read_limited(reader: impl Read, expected: u64, limit: u64) -> Result<Vec<u8>, Malformed> {
    check_size(expected, limit)?;
    let mut bytes = Vec::new();
    let reserved = memory::fallibly(|| bytes.try_reserve_exact(expected as usize));
    reserved.map_err(|_| Malformed::new("there is no memory to unpack it in"))?;
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64, limit)?;
    Ok(bytes)
}

pub(super) fn check_size(size: u64, limit: u64) -> Result<(), Malformed> {
    if size > limit { malformed!("it is larger than the limit of {} MiB", limit.div_ceil(1 << 20)) } else { Ok(()) }
}

/// Class files that are in memory already.
pub(super) struct Loaded(BTreeMap<String, Cow<'static, [u8]>>);

impl Loaded {
    pub(super) fn new(classes: impl IntoIterator<Item = (&'static str, Cow<'static, [u8]>)>) -> Loaded {
        Loaded(classes.into_iter().map(|(class, bytes)| (format!("{class}.class"), bytes)).collect())
    }
}

impl Tree for Loaded {
    fn may_have_files(&self, folder: &str) -> bool {
        self.0.keys().any(|path| folder_of(path) == folder)
    }

    fn has_file(&self, path: &str) -> bool {
        self.0.contains_key(path)
    }

    fn read(&self, path: &str, _: u64) -> Result<Vec<u8>, Malformed> {
        self.0.get(path).map(|bytes| bytes.to_vec()).ok_or_else(|| Malformed::new("there is no such file"))
    }

    fn list(&self, folder: &str, depth: Depth) -> Result<Vec<String>, Malformed> {
        Ok(self.0.keys().filter(|path| depth.covers(folder, folder_of(path))).cloned().collect())
    }
}
