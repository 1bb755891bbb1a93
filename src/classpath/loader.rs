//! The class path: which classes there are, where, and a cache of those parsed so far.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use super::catalog::Catalog;
use super::hierarchy::Ancestry;
use super::journal::{Journal, Query, listing_digest};
use super::source::{EMBEDDED, Order, Scope};
use super::{Class, Error, Jdk, Missing, Name, Printable, package_of};
use crate::digest::Digest;
use crate::memo::Memo;

/// The newest Java whose class files are known to be read in full.
const NEWEST_RELEASE: u16 = 25;
/// The major version of a class file, less its Java release.
const VERSION_OFFSET: u16 = 44;

/// The inputs, then the class path, then the JDK, then jdpi's own reference implementations.
/// Of classes with one name, the first counts.
pub(crate) struct ClassPath {
    pub(super) catalog: Arc<Catalog>,
    inputs: Arc<[Name]>,
    /// Those of the catalog that have been asked for here, and so are in the journal and the notes.
    classes: Memo<Name, Arc<Result<Class, Missing>>>,
    pub(super) ancestries: Memo<Name, Ancestry>,
    notes: Mutex<BTreeSet<String>>,
    pub(super) journal: Option<Journal>,
}

impl ClassPath {
    /// Reads the directory of each archive and lists the inputs, which must have a class if there are any.
    /// Classes are parsed on demand.
    pub(crate) fn open(inputs: &[PathBuf], class_path: &[PathBuf], jdk: &Jdk) -> Result<ClassPath, Error> {
        let release = jdk.release().unwrap_or(NEWEST_RELEASE.into());
        let order = Order::of(inputs, class_path, jdk, release)?;
        let catalog = Catalog::new(order.sources);
        let list = |index| {
            catalog.listing(index, Scope::All).map_err(|cause| Error::file(&catalog.sources[index].path, cause))
        };
        let listings: Vec<&[Name]> = (0..order.inputs).map(list).try_collect()?;
        let listed = sorted(listings.concat());
        if listed.is_empty() && !inputs.is_empty() {
            return Err(Error::NoClasses(inputs.to_vec()));
        }
        let classes = ClassPath::new(Arc::new(catalog), listed.into(), None);
        for error in order.skipped {
            classes.note(format!("{error}; a manifest's Class-Path names it, and it is skipped"));
        }
        Ok(classes)
    }

    /// A class path of one class file, with no JDK.
    #[cfg(any(test, feature = "fuzz"))]
    pub(crate) fn of_class(name: Name, bytes: &[u8]) -> ClassPath {
        let source = super::source::Source::of_classes("a.class", [(name.as_str(), bytes.to_vec().into())]);
        ClassPath::new(Arc::new(Catalog::new(vec![source])), [name].into(), None)
    }

    /// The same classes, with no notes yet and with a [journal](Self::journal) of what is asked.
    pub(crate) fn with_journal(&self) -> ClassPath {
        ClassPath::new(self.catalog.clone(), self.inputs.clone(), Some(Journal::default()))
    }

    fn new(catalog: Arc<Catalog>, inputs: Arc<[Name]>, journal: Option<Journal>) -> ClassPath {
        let (classes, ancestries, notes) = Default::default();
        ClassPath { catalog, inputs, classes, ancestries, notes, journal }
    }

    /// Array classes have no class file, and are not found.
    pub(crate) fn class(&self, name: Name) -> Result<&Class, &Missing> {
        Result::as_ref(self.classes.get(name, || self.load(name)))
    }

    /// Whether there is a class file for this class. It is not read.
    pub(crate) fn contains(&self, name: Name) -> bool {
        self.record_class(name);
        self.catalog.home(name).is_some()
    }

    fn load(&self, name: Name) -> Arc<Result<Class, Missing>> {
        self.record_class(name);
        let loaded = self.catalog.class(name);
        match (&**loaded, self.source_of(name)) {
            (Err(damage @ Missing::Damaged { .. }), _) => self.note(damage.to_string()),
            (Ok(class), Some(file)) if class.version > VERSION_OFFSET + NEWEST_RELEASE => {
                let (file, release) = (Printable(file.display()), class.version - VERSION_OFFSET);
                self.note(format!("{file}: class files of Java {release} are read as those of Java {NEWEST_RELEASE}"));
            }
            _ => {}
        }
        loaded.clone()
    }

    fn record_class(&self, name: Name) {
        self.record(|| (Query::Class(name.to_string()), self.catalog.digest(name)));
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
        let (scope, sources) = (Scope::Package(package.into()), self.catalog.candidates(package.into()));
        let members = sorted(sources.iter().flat_map(|&source| self.listing(source, scope)).copied());
        self.record(|| (Query::Package(package.to_owned()), listing_digest(&members)));
        members
    }

    /// The classes with this simple name in the JDK's `java.*` packages, sorted.
    pub(crate) fn platform_namesakes(&self, simple_name: &str) -> Vec<Name> {
        let jdk = self.catalog.sources.iter().positions(|source| source.is_jdk);
        let jdk = jdk.flat_map(|source| self.listing(source, Scope::Below("java".into())));
        let is_meant = |class: &Name| class.strip_suffix(simple_name).is_some_and(|package| package.ends_with('/'));
        let namesakes = sorted(jdk.copied().filter(is_meant));
        self.record(|| (Query::Namesakes(simple_name.to_owned()), listing_digest(&namesakes)));
        namesakes
    }

    /// The classes of the explicit inputs, sorted.
    pub(crate) fn input_classes(&self) -> Vec<Name> {
        self.inputs.to_vec()
    }

    /// The classes that were shipped with this one, itself included, sorted: those of its JAR or
    /// folder, or of its package if it is in the JDK or was named as a single file.
    pub(crate) fn neighbours(&self, class: Name) -> Vec<Name> {
        let neighbours = match self.catalog.home(class) {
            Some((index, source)) if !source.is_jdk && self.listing(index, Scope::All).len() > 1 => {
                self.listing(index, Scope::All).to_vec()
            }
            Some(_) => self.package(package_of(class)),
            None => Vec::new(),
        };
        self.record(|| (Query::Neighbours(class.to_string()), listing_digest(&neighbours)));
        neighbours
    }

    /// Whether the class comes from the JDK, or from any other jmod or runtime image.
    pub(crate) fn in_jdk(&self, class: Name) -> bool {
        let in_jdk = self.catalog.home(class).is_some_and(|(_, source)| source.is_jdk);
        self.record(|| (Query::InJdk(class.to_string()), Digest::of([u8::from(in_jdk)])));
        in_jdk
    }

    /// The archive, folder or file that the class comes from.
    pub(crate) fn source_of(&self, class: Name) -> Option<&Path> {
        self.catalog.home(class).map(|(_, source)| source.path.as_path())
    }

    /// Whether the class is one of jdpi's own reference implementations.
    pub(crate) fn is_embedded(&self, class: Name) -> bool {
        self.source_of(class) == Some(Path::new(EMBEDDED))
    }

    fn listing(&self, index: usize, scope: Scope) -> &[Name] {
        self.catalog.listing(index, scope).unwrap_or_else(|cause| {
            let source = &self.catalog.sources[index];
            self.note(Error::file(&source.path, format!("cannot list its classes: {cause}")).to_string());
            &[]
        })
    }
}

fn sorted(classes: impl IntoIterator<Item = Name>) -> Vec<Name> {
    classes.into_iter().sorted_unstable().dedup().collect()
}
