//! The containers that class files come in.

mod archive;
mod embedded;
mod folder;
mod image;

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use self::archive::Archive;
use self::embedded::Embedded;
use self::folder::Folder;
use self::image::Image;
use super::names::is_class_name;
use super::{Class, Error, Jdk, Malformed, Name, malformed, package_of};

/// No entry is read beyond this size, whatever its archive claims.
const ENTRY_LIMIT: u64 = 64 << 20;

/// Stands for the path of the classes that are part of jdpi.
pub(super) const EMBEDDED: &str = "(bundled with jdpi)";

/// One entry of a class path.
pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) is_jdk: bool,
    pub(super) container: Box<dyn Container>,
}

pub(super) trait Container: Send + Sync {
    /// Whether there is a file for this class. `class` is a valid name.
    fn contains(&self, class: Name) -> bool;

    /// The file of a class that is contained.
    fn read(&self, class: Name) -> Result<Vec<u8>, Malformed>;

    /// The classes of one package, or of all, in any order.
    fn list(&self, package: Option<&str>) -> Result<Vec<Name>, Malformed>;

    /// A file that is no class, by its path below the root.
    fn resource(&self, _path: &str) -> Option<Result<Vec<u8>, Malformed>> {
        None
    }
}

impl Source {
    /// Opens whatever `path` is; files are known by their content. `release` chooses among the
    /// versions in a multi-release JAR.
    pub(super) fn open(path: &Path, release: u32) -> Result<Vec<Source>, Error> {
        if path.is_dir()
            && let Some(jdk) = Jdk::at(path)
        {
            return Source::open_jdk(&jdk);
        }
        Ok(vec![Source::open_one(path, release)?])
    }

    pub(super) fn open_jdk(jdk: &Jdk) -> Result<Vec<Source>, Error> {
        jdk.libraries()?.iter().map(|path| Ok(Source { is_jdk: true, ..Source::open_one(path, 8)? })).collect()
    }

    /// The reference implementations that are part of jdpi.
    pub(super) fn embedded() -> Source {
        Source { path: EMBEDDED.into(), is_jdk: false, container: Box::new(Embedded) }
    }

    fn open_one(path: &Path, release: u32) -> Result<Source, Error> {
        let (container, is_jdk) = open_container(path, release).map_err(|cause| Error::file(path, cause))?;
        Ok(Source { path: path.to_owned(), is_jdk, container })
    }
}

/// Also tells whether the format is one of the JDK's own.
fn open_container(path: &Path, release: u32) -> Result<(Box<dyn Container>, bool), Malformed> {
    if path.is_dir() {
        return Ok((Box::new(Folder(path.to_owned())), false));
    }
    let mut magic = Vec::new();
    open_file(path)?.take(4).read_to_end(&mut magic)?;
    let file = open_file(path)?;
    Ok(match magic[..] {
        [] => return malformed!("the file is empty"),
        [0xCA, 0xFE, 0xDA, 0xDA] | [0xDA, 0xDA, 0xFE, 0xCA] => (Box::new(Image::open(file)?), true),
        [b'J', b'M', 1, 0] => (Box::new(Archive::open_jmod(file)?), true),
        _ if magic == [0xCA, 0xFE, 0xBA, 0xBE] || path.extension().is_some_and(|extension| extension == "class") => {
            let bytes = read_limited(file)?;
            let name = Some(Class::parse(bytes.clone())?.name).filter(|name| !is_declaration(name));
            (Box::new(SingleClass { name, bytes }), false)
        }
        _ => (Box::new(Archive::open_jar(file, magic.starts_with(b"PK"), release)?), false),
    })
}

/// Refuses pipes and devices, which could block for ever.
fn open_file(path: &Path) -> Result<File, Malformed> {
    if fs::metadata(path)?.is_file() { Ok(File::open(path)?) } else { malformed!("not a regular file") }
}

fn read_limited(reader: impl Read) -> Result<Vec<u8>, Malformed> {
    let mut bytes = Vec::with_capacity(8 << 10);
    reader.take(ENTRY_LIMIT + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(size: u64) -> Result<(), Malformed> {
    if size > ENTRY_LIMIT { malformed!("it is larger than {} MiB", ENTRY_LIMIT >> 20) } else { Ok(()) }
}

/// The class that belongs at this path below a root, if any.
fn class_at(path: &str) -> Option<Name> {
    let name = path.strip_suffix(".class")?;
    (is_class_name(name) && !name.starts_with("META-INF/") && !is_declaration(name)).then(|| name.into())
}

/// Whether this file declares a module or a package, and not a class.
fn is_declaration(name: &str) -> bool {
    matches!(name.rsplit('/').next(), Some("module-info" | "package-info"))
}

fn in_package(classes: impl IntoIterator<Item = Name>, package: Option<&str>) -> Vec<Name> {
    classes.into_iter().filter(|&class| package.is_none_or(|package| package_of(class) == package)).collect()
}

/// A class file named directly. It counts under the name that it declares.
struct SingleClass {
    name: Option<Name>,
    bytes: Vec<u8>,
}

impl Container for SingleClass {
    fn contains(&self, class: Name) -> bool {
        Some(class) == self.name
    }

    fn read(&self, _: Name) -> Result<Vec<u8>, Malformed> {
        Ok(self.bytes.clone())
    }

    fn list(&self, package: Option<&str>) -> Result<Vec<Name>, Malformed> {
        Ok(in_package(self.name, package))
    }
}
