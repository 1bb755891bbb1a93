//! ZIP archives: JARs and their kin, and jmods.

use std::io::BufReader;
use std::sync::OnceLock;

use itertools::Itertools;
use jdpi_support::digest::Digest;
use rustc_hash::FxHashSet;
use zip::{CompressionMethod, ZipArchive};

use super::manifest::Manifest;
use super::span::Span;
use super::tree::{Depth, ENTRY_LIMIT, Tree, check_size, folder_of, read_limited};
use crate::classpath::{Malformed, malformed};

type Zip = ZipArchive<Span>;

pub(super) struct Archive {
    bytes: Span,
    /// Those that have a file. They answer most questions.
    folders: FxHashSet<Box<str>>,
    directory: OnceLock<Result<Zip, Malformed>>,
}

impl Archive {
    /// It may start with a launch script, or with the header of a jmod.
    pub(super) fn open(bytes: Span) -> Result<Archive, Malformed> {
        let zip = match ZipArchive::new(bytes.clone()) {
            Ok(zip) => zip,
            Err(error) => {
                return match bytes.head(4)?[..] {
                    [b'P', b'K', ..] => malformed!("the archive is truncated or damaged ({error})"),
                    [b'J', b'M', 1, 0] => malformed!("the jmod is truncated or damaged ({error})"),
                    _ => malformed!("not a JAR, a jmod, a class file or a JDK image"),
                };
            }
        };
        // An entry's header before the archive, and not just a script, means that the outer one has lost its directory.
        if zip.offset() > 0 && bytes.head(zip.offset().min(1 << 20))?.windows(4).any(|it| it == b"PK\x03\x04") {
            return malformed!("the archive is truncated: only a JAR inside it is complete");
        }
        for (index, path) in files(&zip).filter(|(_, path)| path.ends_with(".class")) {
            let size = zip.by_index_data(index).map_err(Malformed::new)?.size();
            check_size(size, ENTRY_LIMIT).map_err(|cause| cause.at(format_args!("in {path}")))?;
        }
        let folders = files(&zip).map(|(_, path)| folder_of(path)).dedup().map(Box::from).collect();
        Ok(Archive { bytes, folders, directory: OnceLock::from(Ok(closed(&zip))) })
    }

    /// Frees the directory until it is next needed. Of most JARs on a class path, it never is.
    pub(super) fn shelve(&mut self) {
        self.directory.take();
    }

    pub(super) fn folders(&self) -> impl Iterator<Item = &str> {
        self.folders.iter().map(|folder| &**folder)
    }

    /// An empty one if there is none.
    pub(super) fn manifest(&self) -> Result<Manifest, Malformed> {
        let mut zip = self.zip()?.clone();
        let found = files(&zip).find(|(_, path)| path.eq_ignore_ascii_case("META-INF/MANIFEST.MF"));
        let Some((index, _)) = found else { return Ok(Manifest::default()) };
        let manifest = zip.by_index(index).map_err(Malformed::new).map(BufReader::new).and_then(Manifest::read);
        manifest.map_err(|cause| cause.at("in the manifest"))
    }

    /// The memory that [`Archive::span`] takes for this entry.
    pub(super) fn unpacked_size(&self, path: &str) -> Result<u64, Malformed> {
        let entry = self.zip()?.by_index_data(self.index(path)?).map_err(Malformed::new)?;
        Ok(if entry.compression() == CompressionMethod::Stored { 0 } else { entry.size() })
    }

    /// An entry that is an archive itself. One that is not compressed is read where it is.
    pub(super) fn span(&self, path: &str) -> Result<Span, Malformed> {
        let mut zip = self.zip()?.clone();
        let entry = zip.by_index(self.index(path)?).map_err(Malformed::new)?;
        let size = entry.size();
        match entry.data_start().filter(|_| entry.compression() == CompressionMethod::Stored) {
            Some(start) => Ok(self.bytes.part(start, size)),
            None => read_limited(entry, size, size).map(Span::of_bytes),
        }
    }

    /// Reading from a clone leaves this one closed.
    fn zip(&self) -> Result<&Zip, Malformed> {
        let read = || Ok(closed(&ZipArchive::new(self.bytes.clone()).map_err(Malformed::new)?));
        self.directory.get_or_init(read).as_ref().map_err(Malformed::clone)
    }

    fn index(&self, path: &str) -> Result<usize, Malformed> {
        self.zip()?.index_for_name_raw(path.as_bytes()).ok_or_else(|| Malformed::new("there is no such entry"))
    }
}

/// The same directory, without an open file.
fn closed(zip: &Zip) -> Zip {
    zip.clone()
}

/// Like the JVM, this takes names for UTF-8 whatever the archive says.
fn files(zip: &Zip) -> impl Iterator<Item = (usize, &str)> {
    let names = zip.file_names_raw().enumerate().filter_map(|(index, path)| Some((index, str::from_utf8(path).ok()?)));
    names.filter(|(_, path)| !path.ends_with('/'))
}

impl Tree for Archive {
    fn may_have_files(&self, folder: &str) -> bool {
        self.folders.contains(folder)
    }

    /// An archive that has been damaged since it was opened may have any file, and reading it reports the damage.
    fn has_file(&self, path: &str) -> bool {
        self.may_have_files(folder_of(path))
            && self.zip().ok().is_none_or(|zip| zip.index_for_name_raw(path.as_bytes()).is_some())
    }

    fn read(&self, path: &str, limit: u64) -> Result<Vec<u8>, Malformed> {
        let mut zip = self.zip()?.clone();
        let entry = zip.by_index(self.index(path)?).map_err(Malformed::new)?;
        let size = entry.size();
        read_limited(entry, size, limit)
    }

    /// Unpacking would take several times as long.
    fn digest(&self, path: &str) -> Result<Digest, Malformed> {
        let mut zip = self.zip()?.clone();
        let packed = zip.by_index_raw(self.index(path)?).map_err(Malformed::new)?;
        let (size, checksum) = (packed.compressed_size(), packed.crc32().to_le_bytes());
        Ok(Digest::of_parts([&read_limited(packed, size, ENTRY_LIMIT)?[..], &checksum]))
    }

    fn digest_of(&self, _: &[u8]) -> Option<Digest> {
        None
    }

    fn list(&self, folder: &str, depth: Depth) -> Result<Vec<String>, Malformed> {
        if !self.folders().any(|other| depth.covers(folder, other)) {
            return Ok(Vec::new());
        }
        let paths = files(self.zip()?).map(|(_, path)| path);
        Ok(paths.filter(|path| depth.covers(folder, folder_of(path))).map(str::to_owned).collect())
    }
}
