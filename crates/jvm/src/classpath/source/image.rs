//! The JDK's `lib/modules`, a "jimage".
//!
//! After the header come a perfect hash table (redirects, then offsets), the locations that it
//! points to, a string table, and the resources. A resource is named `/module/parent/base.extension`,
//! and `/packages/java.util` lists the modules that have that package. The `jimage-rs` crate offers
//! no way to follow that list and panics on a truncated file, so the format is read here.

use std::io::{Read, Seek, SeekFrom};
use std::sync::{Mutex, OnceLock, PoisonError};

use flate2::read::ZlibDecoder;
use jdpi_support::memo::Memo;
use rustc_hash::FxHashMap;

use super::span::Span;
use super::tree::{Depth, ENTRY_LIMIT, Tree, check_size, folder_of, read_limited};
use crate::classpath::{Malformed, malformed};

const HEADER_SIZE: usize = 28;
const HASH_MULTIPLIER: u32 = 0x0100_0193;

pub(super) struct Image {
    file: Mutex<Span>,
    /// Everything before the resources.
    index: Vec<u8>,
    is_big_endian: bool,
    table_length: usize,
    locations: usize,
    strings: usize,
    /// The slots of the resources in each folder, by the offset of its name. `None` if the index is damaged.
    folders: OnceLock<Option<FxHashMap<u64, Vec<usize>>>>,
    /// The lists of modules, by their offsets.
    packages: Memo<u64, Result<Vec<u8>, Malformed>>,
}

/// The attributes of a resource. Those that make up its name are offsets into the string table.
#[derive(Default)]
struct Location {
    module: u64,
    parent: u64,
    base: u64,
    extension: u64,
    offset: u64,
    compressed_size: u64,
    size: u64,
}

fn damaged() -> Malformed {
    Malformed::new("the JDK image is truncated or damaged")
}

impl Image {
    pub(super) fn open(mut file: Span) -> Result<Image, Malformed> {
        let mut index = vec![0; HEADER_SIZE];
        file.read_exact(&mut index).map_err(|_| damaged())?;
        let is_big_endian = index[0] == 0xCA;
        let header: Vec<u64> = words(&index, is_big_endian).map(u64::from).collect();
        let [_magic, version, _flags, _count, table_length, locations_size, strings_size] = header[..] else {
            return Err(damaged());
        };
        if version >> 16 != 1 {
            return malformed!("the JDK image has the unknown version {}.{}", version >> 16, version & 0xFFFF);
        }
        let locations = HEADER_SIZE as u64 + 8 * table_length;
        let strings = locations + locations_size;
        check_size(strings + strings_size, ENTRY_LIMIT).map_err(|_| damaged())?;
        index.resize((strings + strings_size) as usize, 0);
        file.read_exact(&mut index[HEADER_SIZE..]).map_err(|_| damaged())?;
        let [table_length, locations, strings] = [table_length, locations, strings].map(|size| size as usize);
        Ok(Image {
            file: Mutex::new(file),
            index,
            is_big_endian,
            table_length,
            locations,
            strings,
            folders: OnceLock::new(),
            packages: Memo::default(),
        })
    }

    /// A word of the redirect table or, past its end, of the offset table.
    fn table(&self, slot: usize) -> Option<u32> {
        words(self.index.get(HEADER_SIZE + 4 * slot..self.locations)?, self.is_big_endian).next()
    }

    fn string(&self, offset: u64) -> Option<&[u8]> {
        self.index[self.strings..].get(usize::try_from(offset).ok()?..)?.split(|&byte| byte == 0).next()
    }

    fn location(&self, slot: usize) -> Option<Location> {
        let mut bytes = self.index[self.locations..].get(self.table(self.table_length + slot)? as usize..)?;
        let mut location = Location::default();
        loop {
            let (&head, rest) = bytes.split_first()?;
            let (value, rest) = rest.split_at_checked(usize::from(head & 7) + 1)?;
            let value = value.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
            match head >> 3 {
                0 => return Some(location),
                1 => location.module = value,
                2 => location.parent = value,
                3 => location.base = value,
                4 => location.extension = value,
                5 => location.offset = value,
                6 => location.compressed_size = value,
                7 => location.size = value,
                _ => {}
            }
            bytes = rest;
        }
    }

    /// A resource's name below its module.
    fn path(&self, location: &Location) -> Option<Vec<u8>> {
        let (parent, extension) = (self.string(location.parent)?, self.string(location.extension)?);
        let slash: &[u8] = if parent.is_empty() { b"" } else { b"/" };
        let dot: &[u8] = if extension.is_empty() { b"" } else { b"." };
        Some([parent, slash, self.string(location.base)?, dot, extension].concat())
    }

    fn find(&self, module: &[u8], path: &str) -> Option<Location> {
        let name = [b"/", module, b"/", path.as_bytes()].concat();
        let slot_with = |seed: u32| {
            let hash = name.iter().fold(seed, |hash, &byte| hash.wrapping_mul(HASH_MULTIPLIER) ^ u32::from(byte));
            ((hash & 0x7FFF_FFFF) as usize).checked_rem(self.table_length)
        };
        let slot = match self.table(slot_with(HASH_MULTIPLIER)?)?.cast_signed() {
            0 => return None,
            seed @ 1.. => slot_with(seed.cast_unsigned())?,
            direct => !direct as usize,
        };
        let location = self.location(slot)?;
        (self.string(location.module)? == module && self.path(&location)? == path.as_bytes()).then_some(location)
    }

    fn find_package(&self, folder: &str) -> Option<Location> {
        self.find(b"packages", &folder.strip_suffix('/')?.replace('/', "."))
    }

    fn find_class(&self, path: &str) -> Result<Option<Location>, Malformed> {
        let package = self.find_package(folder_of(path)).filter(|_| path.ends_with(".class"));
        let Some(package) = package else { return Ok(None) };
        let modules = self.packages.get(package.offset, || self.resource(&package)).as_ref().map_err(Clone::clone)?;
        // Each module has a word of flags and then its name.
        let mut modules = words(modules, self.is_big_endian).skip(1).step_by(2);
        Ok(modules.find_map(|module| self.find(self.string(module.into())?, path)))
    }

    fn index_folders(&self) -> Option<FxHashMap<u64, Vec<usize>>> {
        let mut folders = FxHashMap::<u64, Vec<usize>>::default();
        for slot in 0..self.table_length {
            let location = self.location(slot)?;
            if !matches!(self.string(location.module)?, b"" | b"modules" | b"packages") {
                folders.entry(location.parent).or_default().push(slot);
            }
        }
        Some(folders)
    }

    fn resource(&self, location: &Location) -> Result<Vec<u8>, Malformed> {
        let is_compressed = location.compressed_size != 0;
        let size = if is_compressed { location.compressed_size } else { location.size };
        check_size(size, ENTRY_LIMIT)?;
        let mut bytes = vec![0; size as usize];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let start = SeekFrom::Start(location.offset.saturating_add(self.index.len() as u64));
        file.seek(start).and_then(|_| file.read_exact(&mut bytes)).map_err(|_| damaged())?;
        drop(file);
        if is_compressed { self.decompress(&bytes) } else { Ok(bytes) }
    }

    /// The header has a magic word, two sizes of two words each, the method's name, its settings and a flag.
    fn decompress(&self, bytes: &[u8]) -> Result<Vec<u8>, Malformed> {
        let (header, payload) = bytes.split_at_checked(29).ok_or_else(damaged)?;
        let method = words(header, self.is_big_endian).nth(5).and_then(|name| self.string(name.into()));
        match method.ok_or_else(damaged)? {
            b"zip" => read_limited(ZlibDecoder::new(payload), 0, ENTRY_LIMIT),
            other => malformed!("the JDK image is compressed with `{}`; only `zip` can be read", other.escape_ascii()),
        }
    }
}

fn words(bytes: &[u8], is_big_endian: bool) -> impl Iterator<Item = u32> {
    let read = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    bytes.as_chunks().0.iter().copied().map(read)
}

/// Of its resources, only the class files can be read.
impl Tree for Image {
    fn may_have_files(&self, folder: &str) -> bool {
        self.find_package(folder).is_some()
    }

    /// A damaged image may have any class, and reading it reports the damage.
    fn has_file(&self, path: &str) -> bool {
        !matches!(self.find_class(path), Ok(None))
    }

    fn read(&self, path: &str, _: u64) -> Result<Vec<u8>, Malformed> {
        self.resource(&self.find_class(path)?.ok_or_else(damaged)?)
    }

    fn list(&self, folder: &str, depth: Depth) -> Result<Vec<String>, Malformed> {
        let mut files = Vec::new();
        for (&name, slots) in self.folders.get_or_init(|| self.index_folders()).as_ref().ok_or_else(damaged)? {
            let name = String::from_utf8_lossy(self.string(name).ok_or_else(damaged)?);
            if depth.covers(folder, &format!("{name}/")) {
                for &slot in slots {
                    let path = self.location(slot).and_then(|location| self.path(&location)).ok_or_else(damaged)?;
                    files.extend(String::from_utf8(path));
                }
            }
        }
        Ok(files)
    }
}
