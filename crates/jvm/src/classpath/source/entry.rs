//! Opens one entry of a class path, with the archives inside it. Files are known by their content.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::archive::Archive;
use super::folder::Folder;
use super::image::Image;
use super::layout::Layout;
use super::span::Span;
use super::tree::{Depth, ENTRY_LIMIT, Loaded, Tree, read_limited};
use super::versions::{VERSIONS, roots};
use super::{Source, is_declaration};
use crate::classpath::{Class, Error, Jdk, Malformed, malformed, object_class};

/// A library in a WAR in an EAR is at depth 2.
const MAX_DEPTH: usize = 3;
/// Inside one entry, at any depth.
const MAX_ARCHIVES: usize = 10_000;
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

#[derive(Default)]
pub(super) struct Entry {
    /// Where its own classes are.
    pub(super) own: Vec<Source>,
    /// The libraries and the launcher that it carries, in the order of search.
    pub(super) carried: Vec<Source>,
    /// What its manifest adds to the class path.
    pub(super) linked: Vec<PathBuf>,
}

impl Entry {
    /// `release` chooses among the versions in a multi-release JAR.
    pub(super) fn open(path: &Path, release: u32) -> Result<Entry, Error> {
        Opener::new(release).entry(path, false)
    }

    /// A folder is read as the multi-release JAR that it will be packed into, since it has no manifest yet.
    pub(super) fn open_input(path: &Path, release: u32) -> Result<Entry, Error> {
        Opener::new(release).entry(path, true)
    }

    pub(super) fn of_jdk(jdk: &Jdk) -> Result<Entry, Error> {
        let libraries: Vec<Entry> = jdk.libraries()?.iter().map(|path| Entry::open(path, 8)).try_collect()?;
        let own = libraries.into_iter().flat_map(|it| it.own).map(|source| Source { is_jdk: true, ..source });
        let own = own.collect_vec();
        // Without the JDK's classes nothing can be checked, so damage to them is not merely noted.
        if let Some(runtime) = own.iter().find(|source| source.contains(object_class())) {
            runtime.read(object_class()).map_err(|cause| Error::file(&runtime.path, cause))?;
        }
        Ok(Entry { own, ..Entry::default() })
    }

    fn of(source: Source) -> Entry {
        Entry { own: vec![source], ..Entry::default() }
    }
}

/// It keeps count of the archives inside one entry.
struct Opener {
    release: u32,
    archives: usize,
    unpacked: u64,
}

impl Opener {
    fn new(release: u32) -> Opener {
        Opener { release, archives: 0, unpacked: 0 }
    }

    fn entry(&mut self, path: &Path, is_input: bool) -> Result<Entry, Error> {
        if !path.is_dir() {
            return self.file(path, Span::of_file(path).map_err(|error| Error::file(path, error))?, 0);
        }
        match Jdk::at(path) {
            Some(jdk) => Entry::of_jdk(&jdk),
            None => self.folder(path, is_input),
        }
    }

    fn file(&mut self, path: &Path, bytes: Span, depth: usize) -> Result<Entry, Error> {
        let fail = |cause: Malformed| Error::file(path, cause);
        let magic = bytes.head(4).map_err(|error| fail(error.into()))?;
        let source = match magic[..] {
            [] => malformed!("the file is empty"),
            [0xCA, 0xFE, 0xDA, 0xDA] | [0xDA, 0xDA, 0xFE, 0xCA] => {
                Image::open(bytes).map(|image| Source::module(path, Arc::new(image), ""))
            }
            [b'J', b'M', 1, 0] => Archive::open(bytes).map(|jmod| Source::module(path, Arc::new(jmod), "classes/")),
            _ if magic == [0xCA, 0xFE, 0xBA, 0xBE] || path.extension().is_some_and(|it| it == "class") => {
                single_class(bytes).map(|class| Source::new(path, Arc::new(class), ""))
            }
            _ => return self.archive(path, Archive::open(bytes).map_err(fail)?, depth),
        };
        source.map(Entry::of).map_err(fail)
    }

    fn folder(&mut self, path: &Path, is_multi_release: bool) -> Result<Entry, Error> {
        let (folder, fail) = (Folder(path.to_owned()), |cause| Error::file(path, cause));
        let layout = Layout::of(&folder, path).map_err(fail)?;
        let versioned = if is_multi_release { folder.list(VERSIONS, Depth::All).map_err(fail)? } else { Vec::new() };
        let roots = roots(versioned.iter().map(String::as_str), self.release);
        let mut open = |names: &[String]| -> Result<Vec<Entry>, Error> {
            let files = names.iter().map(|name| path.join(name));
            files.map(|it| self.file(&it, Span::of_file(&it).map_err(|error| Error::file(&it, error))?, 1)).collect()
        };
        let (modules, libraries) = (open(&layout.modules)?, open(&layout.libraries)?);
        Ok(assemble(Source { roots, ..Source::new(path, Arc::new(folder), "") }, &layout, modules, libraries))
    }

    fn archive(&mut self, path: &Path, mut archive: Archive, depth: usize) -> Result<Entry, Error> {
        let fail = |cause| Error::file(path, cause);
        let (manifest, layout) = (archive.manifest().map_err(fail)?, Layout::of(&archive, path).map_err(fail)?);
        self.admit(&archive, &layout, depth).map_err(fail)?;
        let modules = self.nested(path, &archive, &layout.modules, depth)?;
        let libraries = self.nested(path, &archive, &layout.libraries, depth)?;
        let roots =
            if manifest.is_multi_release() { roots(archive.folders(), self.release) } else { vec![String::new()] };
        archive.shelve();
        let top = Source { roots, ..Source::new(path, Arc::new(archive), "") };
        let linked = if depth == 0 { manifest.class_path(&real_folder(path)) } else { Vec::new() };
        Ok(Entry { linked, ..assemble(top, &layout, modules, libraries) })
    }

    /// Holds the archives inside this one against the limits, before any is unpacked.
    fn admit(&mut self, archive: &Archive, layout: &Layout, depth: usize) -> Result<(), Malformed> {
        for name in layout.modules.iter().chain(&layout.libraries) {
            self.archives += 1;
            self.unpacked = self.unpacked.saturating_add(archive.unpacked_size(name)?);
            if depth == MAX_DEPTH {
                return malformed!("{name} is nested deeper than the limit of {MAX_DEPTH} archives");
            } else if self.archives > MAX_ARCHIVES {
                return malformed!("it has more archives inside it than the limit of {MAX_ARCHIVES}");
            } else if self.unpacked > MAX_UNPACKED_BYTES {
                return malformed!(
                    "the archives in it unpack to more than the limit of {} MiB",
                    MAX_UNPACKED_BYTES >> 20
                );
            }
        }
        Ok(())
    }

    fn nested(&mut self, path: &Path, archive: &Archive, names: &[String], depth: usize) -> Result<Vec<Entry>, Error> {
        let unpacked: Vec<_> = names.par_iter().map(|name| (inside(path, name), archive.span(name))).collect();
        let open = |(path, bytes): (PathBuf, Result<Span, Malformed>)| {
            self.file(&path, bytes.map_err(|cause| Error::file(&path, cause))?, depth + 1)
        };
        unpacked.into_iter().map(open).collect()
    }
}

fn assemble(top: Source, layout: &Layout, modules: Vec<Entry>, libraries: Vec<Entry>) -> Entry {
    let mut entry = match &layout.classes {
        Some(root) => {
            Entry { own: vec![Source::new(&top.path, top.tree.clone(), root)], carried: vec![top], linked: Vec::new() }
        }
        None => Entry::of(top),
    };
    for module in modules {
        entry.own.extend(module.own);
        entry.carried.extend(module.carried);
    }
    entry.carried.extend(libraries.into_iter().flat_map(|library| library.own.into_iter().chain(library.carried)));
    entry
}

/// A class file that is named directly counts under the name that it declares.
fn single_class(file: Span) -> Result<Loaded, Malformed> {
    let bytes = read_limited(file.clone(), file.length(), ENTRY_LIMIT)?;
    let name = Class::parse(bytes.clone())?.name.as_str();
    Ok(Loaded::new((!is_declaration(name)).then_some((name, Cow::Owned(bytes)))))
}

/// The folder of a JAR or, if it is a link, of the JAR that it leads to.
fn real_folder(jar: &Path) -> PathBuf {
    let real = jar.is_symlink().then(|| jar.canonicalize().ok()).flatten();
    real.as_deref().unwrap_or(jar).parent().unwrap_or(jar).to_owned()
}

/// The usual way to name an entry of an archive: `app.jar!/lib/a.jar`.
pub(super) fn inside(archive: &Path, entry: &str) -> PathBuf {
    let mut path = archive.as_os_str().to_owned();
    path.push(format!("!/{entry}"));
    path.into()
}
