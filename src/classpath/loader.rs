//! The class path: which classes there are, where, and a cache of those parsed so far.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use elsa::sync::FrozenMap;
use itertools::Itertools;

use super::hierarchy::Ancestry;
use super::journal::{Journal, Query, class_digest, listing_digest};
use super::names::is_class_name;
use super::source::{EMBEDDED, Source};
use super::{Class, Error, Jdk, Malformed, Missing, Name, Printable, malformed, package_of};
use crate::digest::Digest;

/// The newest Java whose class files are known to be read in full.
const NEWEST_RELEASE: u16 = 25;
/// The major version of a class file, less its Java release.
const VERSION_OFFSET: u16 = 44;

/// The inputs, then the class path, then the JDK, then jdpi's own reference implementations.
/// Of classes with one name, the first counts.
pub(crate) struct ClassPath {
    sources: Arc<[Source]>,
    inputs: Vec<Name>,
    classes: FrozenMap<Name, Box<Result<Class, Missing>>>,
    /// The classes of a source: those of one package, or all.
    listings: FrozenMap<(usize, Option<Name>), Vec<Name>>,
    pub(super) ancestries: FrozenMap<Name, Box<Ancestry>>,
    notes: Mutex<BTreeSet<String>>,
    pub(super) journal: Option<Journal>,
}

impl ClassPath {
    /// Reads the directory of each archive and lists the inputs. Classes are parsed on demand.
    pub(crate) fn open(inputs: &[PathBuf], class_path: &[PathBuf], jdk: &Jdk) -> Result<ClassPath, Error> {
        let release = jdk.release().unwrap_or(NEWEST_RELEASE.into());
        let open = |paths: &[PathBuf]| -> Result<Vec<Source>, Error> {
            paths.iter().unique().map(|path| Source::open(path, release)).flatten_ok().collect()
        };
        let mut sources = open(inputs)?;
        let listings =
            sources.iter().map(|input| input.container.list(None).map_err(|cause| Error::file(&input.path, cause)));
        let inputs = sorted(listings.flatten_ok().collect::<Result<Vec<_>, _>>()?);
        sources.extend(open(class_path)?);
        sources.extend(Source::open_jdk(jdk)?);
        sources.push(Source::embedded());
        Ok(ClassPath::new(sources.into(), inputs, None))
    }

    /// The same classes with nothing loaded yet, and with a [journal](Self::journal) of what is asked.
    pub(crate) fn with_journal(&self) -> ClassPath {
        ClassPath::new(self.sources.clone(), self.inputs.clone(), Some(Journal::default()))
    }

    fn new(sources: Arc<[Source]>, inputs: Vec<Name>, journal: Option<Journal>) -> ClassPath {
        ClassPath {
            sources,
            inputs,
            classes: FrozenMap::new(),
            listings: FrozenMap::new(),
            ancestries: FrozenMap::new(),
            notes: Mutex::default(),
            journal,
        }
    }

    /// Array classes have no class file, and are not found.
    pub(crate) fn class(&self, name: Name) -> Result<&Class, &Missing> {
        self.classes.get(&name).unwrap_or_else(|| self.classes.insert(name, Box::new(self.load(name)))).as_ref()
    }

    /// Whether there is a class file for this class. It is not read.
    pub(crate) fn contains(&self, name: Name) -> bool {
        self.record(|| (Query::Class(name.to_string()), self.answer(&Query::Class(name.to_string()))));
        self.find(name).is_some()
    }

    fn load(&self, name: Name) -> Result<Class, Missing> {
        let file = self.read(name);
        self.record(|| (Query::Class(name.to_string()), class_digest(file.as_ref().map(|(_, bytes)| bytes))));
        let (source, bytes) = file.ok_or(Missing::NotFound(name))?;
        let class = bytes
            .and_then(|bytes| parse_class(bytes, name))
            .map_err(|cause| Missing::Damaged { class: name, file: source.path.clone(), cause })
            .inspect_err(|damage| self.note(damage.to_string()))?;
        let release = class.version.saturating_sub(VERSION_OFFSET);
        if release > NEWEST_RELEASE {
            let file = Printable(source.path.display());
            self.note(format!("{file}: class files of Java {release} are read as those of Java {NEWEST_RELEASE}"));
        }
        Ok(class)
    }

    pub(super) fn read(&self, class: Name) -> Option<(&Source, Result<Vec<u8>, Malformed>)> {
        self.find(class).map(|(_, source)| (source, source.container.read(class)))
    }

    fn find(&self, class: Name) -> Option<(usize, &Source)> {
        is_class_name(&class).then(|| self.sources.iter().find_position(|source| source.container.contains(class)))?
    }

    pub(super) fn note(&self, note: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(note);
    }

    /// What the user should know about the classes met so far, sorted: newer versions and damage.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The classes of a package such as `java/util`, sorted, without its subpackages.
    pub(crate) fn package(&self, package: &str) -> Vec<Name> {
        if !package.is_empty() && !is_class_name(package) {
            return Vec::new();
        }
        let members = sorted((0..self.sources.len()).flat_map(|source| self.listing(source, Some(package))).copied());
        self.record(|| (Query::Package(package.to_owned()), listing_digest(&members)));
        members
    }

    /// The classes with this simple name in the JDK's `java.*` packages, sorted.
    pub(crate) fn platform_namesakes(&self, simple_name: &str) -> Vec<Name> {
        let jdk = self.sources.iter().positions(|source| source.is_jdk).flat_map(|source| self.listing(source, None));
        let is_meant = |class: &Name| class.starts_with("java/") && class.rsplit('/').next() == Some(simple_name);
        let namesakes = sorted(jdk.copied().filter(is_meant));
        self.record(|| (Query::Namesakes(simple_name.to_owned()), listing_digest(&namesakes)));
        namesakes
    }

    /// The classes of the explicit inputs, sorted.
    pub(crate) fn input_classes(&self) -> Vec<Name> {
        self.inputs.clone()
    }

    /// The classes that were shipped with this one, itself included, sorted: those of its JAR or
    /// folder, or of its package if it is in the JDK or was named as a single file.
    pub(crate) fn neighbours(&self, class: Name) -> Vec<Name> {
        let neighbours = match self.find(class) {
            Some((index, source)) if !source.is_jdk && self.listing(index, None).len() > 1 => {
                self.listing(index, None).to_vec()
            }
            Some(_) => self.package(package_of(class)),
            None => Vec::new(),
        };
        self.record(|| (Query::Neighbours(class.to_string()), listing_digest(&neighbours)));
        neighbours
    }

    /// Whether the class comes from the JDK, or from any other jmod or runtime image.
    pub(crate) fn in_jdk(&self, class: Name) -> bool {
        let in_jdk = self.find(class).is_some_and(|(_, source)| source.is_jdk);
        self.record(|| (Query::InJdk(class.to_string()), Digest::of([u8::from(in_jdk)])));
        in_jdk
    }

    /// The archive, folder or file that the class comes from.
    pub(crate) fn source_of(&self, class: Name) -> Option<&Path> {
        self.find(class).map(|(_, source)| source.path.as_path())
    }

    /// Whether the class is one of jdpi's own reference implementations.
    pub(crate) fn is_embedded(&self, class: Name) -> bool {
        self.source_of(class) == Some(Path::new(EMBEDDED))
    }

    /// The classes that `META-INF/services` lists for a service, sorted. `None` if a list cannot be read.
    /// The journal does not record this.
    pub(crate) fn providers(&self, service: Name) -> Option<Vec<Name>> {
        let (path, mut providers) = (format!("META-INF/services/{}", super::binary_name(service)), Vec::new());
        for source in self.sources.iter() {
            let Some(list) = source.container.resource(&path) else { continue };
            let note = |cause: &Malformed| self.note(Error::file(&source.path, format!("{path}: {cause}")).to_string());
            let list = list.inspect_err(note).ok()?;
            let list = String::from_utf8_lossy(&list);
            let names = list.lines().filter_map(|line| line.split('#').next()).map(str::trim);
            providers.extend(names.filter(|name| !name.is_empty()).map(|name| Name::from(&name.replace('.', "/"))));
        }
        Some(sorted(providers))
    }

    fn listing(&self, index: usize, package: Option<&str>) -> &[Name] {
        let key = (index, package.map(Name::from));
        self.listings.get(&key).unwrap_or_else(|| {
            let source = &self.sources[index];
            let classes = source.container.list(package).unwrap_or_else(|cause| {
                self.note(Error::file(&source.path, format!("cannot list its classes: {cause}")).to_string());
                Vec::new()
            });
            self.listings.insert(key, sorted(classes))
        })
    }
}

fn parse_class(bytes: Vec<u8>, name: Name) -> Result<Class, Malformed> {
    let class = Class::parse(bytes)?;
    if class.name != name {
        return malformed!(
            "the file declares {}, so its path does not match its package",
            super::binary_name(class.name)
        );
    }
    Ok(class)
}

fn sorted(classes: impl IntoIterator<Item = Name>) -> Vec<Name> {
    classes.into_iter().sorted_unstable().dedup().collect()
}
