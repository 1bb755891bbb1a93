//! JARs and jmods.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::{Container, class_at, in_package, read_limited};
use crate::classpath::{Malformed, Name, malformed};

type Zip = ZipArchive<BufReader<File>>;

pub(super) struct Archive {
    zip: Mutex<Zip>,
    /// The index of each class's entry.
    entries: FxHashMap<Name, usize>,
}

impl Archive {
    /// A JAR may start with a launch script, so `starts_as_zip` may be false for a good one.
    pub(super) fn open_jar(file: File, starts_as_zip: bool, release: u32) -> Result<Archive, Malformed> {
        let mut start = file.try_clone()?;
        let mut zip = match ZipArchive::new(BufReader::new(file)) {
            Ok(zip) => zip,
            Err(error) if starts_as_zip => return malformed!("the archive is truncated or damaged ({error})"),
            Err(_) => return malformed!("not a JAR, a jmod, a class file or a JDK image"),
        };
        if is_nested(&mut start, zip.offset())? {
            return malformed!("the archive is truncated: only a JAR inside it is complete");
        }
        let release = if is_multi_release(&mut zip)? { release } else { 0 };
        Ok(Archive::index(zip, |path| locate_in_jar(path, release)))
    }

    pub(super) fn open_jmod(file: File) -> Result<Archive, Malformed> {
        match ZipArchive::new(BufReader::new(file)) {
            Ok(zip) => Ok(Archive::index(zip, |path| Some((0, path.strip_prefix("classes/")?)))),
            Err(error) => malformed!("the jmod is truncated or damaged ({error})"),
        }
    }

    /// `locate` gives an entry's rank and its path below the root of the classes. The highest rank wins.
    fn index(zip: Zip, locate: impl Fn(&str) -> Option<(u32, &str)>) -> Archive {
        let ranked = zip.file_names_raw().enumerate().filter_map(|(index, path)| {
            let (rank, path) = locate(str::from_utf8(path).ok()?)?;
            Some((rank, class_at(path)?, index))
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by_key(|&(rank, ..)| rank);
        Archive { entries: ranked.into_iter().map(|(_, class, index)| (class, index)).collect(), zip: Mutex::new(zip) }
    }
}

fn locate_in_jar(path: &str, release: u32) -> Option<(u32, &str)> {
    if let Some(versioned) = path.strip_prefix("META-INF/versions/") {
        let (version, path) = versioned.split_once('/')?;
        return Some((version.parse().ok().filter(|version| release >= 9 && (8..=release).contains(version))?, path));
    }
    let application = ["BOOT-INF/classes/", "WEB-INF/classes/"].iter().find_map(|root| path.strip_prefix(root));
    Some((0, application.unwrap_or(path)))
}

/// Whether the archive found at `offset` is only stored inside one that has lost its directory.
/// Then an entry's header comes before it, and not just a script.
fn is_nested(file: &mut File, offset: u64) -> Result<bool, Malformed> {
    let position = file.stream_position()?;
    file.rewind()?;
    let prefix = read_limited(file.take(offset.min(1 << 20)))?;
    file.seek(SeekFrom::Start(position))?;
    Ok(prefix.windows(4).any(|bytes| bytes == b"PK\x03\x04"))
}

fn is_multi_release(zip: &mut Zip) -> Result<bool, Malformed> {
    let Some(index) = zip.index_for_name("META-INF/MANIFEST.MF") else { return Ok(false) };
    let manifest = read_entry(zip, index).map_err(|cause| cause.at("in the manifest"))?;
    let manifest = String::from_utf8_lossy(&manifest);
    let mut main_section = manifest.lines().take_while(|line| !line.is_empty());
    Ok(main_section.any(|line| line.trim_end().eq_ignore_ascii_case("Multi-Release: true")))
}

fn read_entry(zip: &mut Zip, index: usize) -> Result<Vec<u8>, Malformed> {
    read_limited(zip.by_index(index).map_err(Malformed::new)?)
}

impl Container for Archive {
    fn contains(&self, class: Name) -> bool {
        self.entries.contains_key(&class)
    }

    fn read(&self, class: Name) -> Result<Vec<u8>, Malformed> {
        read_entry(&mut self.zip.lock().unwrap_or_else(PoisonError::into_inner), self.entries[&class])
    }

    fn list(&self, package: Option<&str>) -> Result<Vec<Name>, Malformed> {
        Ok(in_package(self.entries.keys().copied(), package))
    }

    fn resource(&self, path: &str) -> Option<Result<Vec<u8>, Malformed>> {
        let mut zip = self.zip.lock().unwrap_or_else(PoisonError::into_inner);
        let index = zip.index_for_name(path)?;
        Some(read_entry(&mut zip, index))
    }
}
