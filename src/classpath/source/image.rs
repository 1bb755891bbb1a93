//! The JDK's `lib/modules`, a "jimage".
//!
//! After the header come a perfect hash table (redirects, then offsets), the locations that it
//! points to, a string table, and the resources. A resource is named `/module/parent/base.extension`,
//! and `/packages/java.util` lists the modules that have that package. The `jimage-rs` crate offers
//! no way to follow that list and panics on a truncated file, so the format is read here.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use flate2::read::ZlibDecoder;

use super::{Container, check_size, class_at, read_limited};
use crate::classpath::{Malformed, Name, malformed, package_of};

const HEADER_SIZE: usize = 28;
const HASH_MULTIPLIER: u32 = 0x0100_0193;

pub(super) struct Image {
    file: Mutex<File>,
    /// Everything before the resources.
    index: Vec<u8>,
    is_big_endian: bool,
    table_length: usize,
    locations: usize,
    strings: usize,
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
    pub(super) fn open(mut file: File) -> Result<Image, Malformed> {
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
        check_size(strings + strings_size).map_err(|_| damaged())?;
        index.resize((strings + strings_size) as usize, 0);
        file.read_exact(&mut index[HEADER_SIZE..]).map_err(|_| damaged())?;
        let [table_length, locations, strings] = [table_length, locations, strings].map(|size| size as usize);
        Ok(Image { file: Mutex::new(file), index, is_big_endian, table_length, locations, strings })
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

    fn find_class(&self, class: Name) -> Result<Option<Location>, Malformed> {
        let Some(package) = self.find(b"packages", &package_of(class).replace('/', ".")) else { return Ok(None) };
        let (modules, path) = (self.resource(&package)?, format!("{class}.class"));
        // Each module has a word of flags and then its name.
        let mut modules = words(&modules, self.is_big_endian).skip(1).step_by(2);
        Ok(modules.find_map(|module| self.find(self.string(module.into())?, &path)))
    }

    fn resource(&self, location: &Location) -> Result<Vec<u8>, Malformed> {
        let is_compressed = location.compressed_size != 0;
        let size = if is_compressed { location.compressed_size } else { location.size };
        check_size(size)?;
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
            b"zip" => read_limited(ZlibDecoder::new(payload)),
            other => malformed!("the JDK image is compressed with `{}`; only `zip` can be read", other.escape_ascii()),
        }
    }
}

fn words(bytes: &[u8], is_big_endian: bool) -> impl Iterator<Item = u32> {
    let read = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    bytes.as_chunks().0.iter().copied().map(read)
}

impl Container for Image {
    /// A damaged image may have any class, and reading it reports the damage.
    fn contains(&self, class: Name) -> bool {
        !matches!(self.find_class(class), Ok(None))
    }

    fn read(&self, class: Name) -> Result<Vec<u8>, Malformed> {
        self.resource(&self.find_class(class)?.ok_or_else(damaged)?)
    }

    fn list(&self, package: Option<&str>) -> Result<Vec<Name>, Malformed> {
        let mut classes = Vec::new();
        for slot in 0..self.table_length {
            let location = self.location(slot).ok_or_else(damaged)?;
            if package.is_none_or(|package| self.string(location.parent) == Some(package.as_bytes()))
                && !matches!(self.string(location.module), Some(b"" | b"modules" | b"packages"))
            {
                let path = self.path(&location).ok_or_else(damaged)?;
                classes.extend(str::from_utf8(&path).ok().and_then(class_at));
            }
        }
        Ok(classes)
    }
}
