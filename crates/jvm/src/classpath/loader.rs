//! The class path: which classes there are, where, and a cache of those parsed so far.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use jdpi_support::memo::Memo;

use super::catalog::Catalog;
use super::hierarchy::Ancestry;
use super::query::{Query, Recorder};
use super::release::NEWEST_RELEASE;
use super::source::{EMBEDDED, Order, Scope};
use super::{Class, Error, Jdk, Missing, Name, part};

/// The inputs, then the JDK, then the class path, then jdpi's own reference implementations.
/// Of classes with one name, the first counts.
pub struct ClassPath {
    pub(super) catalog: Arc<Catalog>,
    /// Sorted.
    inputs: Arc<[Name]>,
    /// Those of the catalog that have been asked for here, and so are in the journal and the notes.
    classes: Memo<Name, Arc<Result<Class, Missing>>>,
    pub(super) ancestries: Memo<Name, Ancestry>,
    notes: Mutex<BTreeSet<String>>,
    pub(crate) recorder: Option<Recorder>,
}

impl ClassPath {
    /// Reads the directory of each archive and lists the inputs, which must have a class if there are any.
    /// Classes are parsed on demand.
    pub fn open(inputs: &[PathBuf], class_path: &[PathBuf], jdk: &Jdk) -> Result<ClassPath, Error> {
        let release = jdk.release().unwrap_or(NEWEST_RELEASE.into());
        let order = Order::of(inputs, class_path, jdk, release)?;
        let catalog = Catalog::new(order.sources, order.inputs);
        let list = |index| {
            catalog.listing(index, Scope::All).map_err(|cause| Error::file(&catalog.sources[index].path, cause))
        };
        let listings: Vec<&[Name]> = (0..order.inputs).map(list).try_collect()?;
        let listed = sorted(listings.concat());
        if listed.is_empty() && !inputs.is_empty() {
            return Err(Error::NoClasses(inputs.to_vec()));
        }
        let classes = ClassPath::new(Arc::new(catalog), listed.into(), None);
        order.skipped.into_iter().for_each(|note| classes.note(note));
        Ok(classes)
    }

    /// A class path of one class file, with no JDK.
    #[cfg(any(test, feature = "testing"))]
    pub fn of_class(name: Name, bytes: &[u8]) -> ClassPath {
        let source = super::source::Source::of_classes("a.class", [(name.as_str(), bytes.to_vec().into())]);
        ClassPath::new(Arc::new(Catalog::new(vec![source], 1)), [name].into(), None)
    }

    /// The same classes, with no notes yet and with a record of what is asked, for a [journal](crate::journal).
    pub fn with_journal(&self) -> ClassPath {
        ClassPath::new(self.catalog.clone(), self.inputs.clone(), Some(Recorder::default()))
    }

    /// The same classes, for work that all their users share.
    pub(super) fn unrecorded(&self) -> ClassPath {
        ClassPath::new(self.catalog.clone(), self.inputs.clone(), None)
    }

    fn new(catalog: Arc<Catalog>, inputs: Arc<[Name]>, recorder: Option<Recorder>) -> ClassPath {
        let (classes, ancestries, notes) = Default::default();
        ClassPath { catalog, inputs, classes, ancestries, notes, recorder }
    }

    /// Array classes have no class file, and are not found.
    pub fn class(&self, name: Name) -> Result<&Class, &Missing> {
        Result::as_ref(self.loaded(name)).inspect(|class| part::trace_declarations(class))
    }

    pub(super) fn loaded(&self, name: Name) -> &Arc<Result<Class, Missing>> {
        self.classes.get(name, || self.load(name))
    }

    /// Whether there is a class file for this class. It is not read.
    pub fn contains(&self, name: Name) -> bool {
        self.record(Query::Class(name));
        self.catalog.home(name).is_some()
    }

    fn load(&self, name: Name) -> Arc<Result<Class, Missing>> {
        self.record(Query::Class(name));
        let loaded = self.catalog.class(name);
        let note = match &**loaded {
            Ok(class) => self.release_note(class),
            Err(damage @ Missing::Damaged { .. }) => Some(damage.to_string()),
            Err(Missing::NotFound(_)) => None,
        };
        note.into_iter().for_each(|note| self.note(note));
        loaded.clone()
    }

    pub(super) fn note(&self, note: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(note);
    }

    /// What the user should know about the classes met so far, sorted: newer versions and damage.
    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The classes of a package such as `java/util`, sorted, without its subpackages.
    pub fn package(&self, package: &str) -> Vec<Name> {
        let (scope, sources) = (Scope::Package(package.into()), self.catalog.candidates(package.into()));
        self.record(Query::Package(package.into()));
        sorted(sources.iter().flat_map(|&source| self.listing(source, scope)).copied())
    }

    /// The classes with this simple name in the JDK's `java.*` packages, sorted.
    pub fn platform_namesakes(&self, simple_name: &str) -> Vec<Name> {
        let jdk = self.catalog.sources.iter().positions(|source| source.is_jdk);
        let jdk = jdk.flat_map(|source| self.listing(source, Scope::Below("java".into())));
        let is_meant = |class: &Name| class.strip_suffix(simple_name).is_some_and(|package| package.ends_with('/'));
        self.record(Query::Namesakes(simple_name.into()));
        sorted(jdk.copied().filter(is_meant))
    }

    /// The classes in the JDK's `java.*` and `javax.*` packages, sorted. No journal records the question.
    pub fn platform_classes(&self) -> Vec<Name> {
        let jdk = self.catalog.sources.iter().positions(|source| source.is_jdk).cartesian_product(["java", "javax"]);
        sorted(jdk.flat_map(|(source, top)| self.listing(source, Scope::Below(top.into()))).copied())
    }

    /// The names that have been looked up so far, here or in a view, and are neither the inputs' nor the JDK's.
    pub fn others_looked_up(&self) -> Vec<Name> {
        let is_other =
            |home: &Option<usize>| home.is_none_or(|at| at >= self.catalog.inputs && !self.catalog.sources[at].is_jdk);
        self.catalog.homes.iter().filter(|it| is_other(&it.1)).map(|it| it.0).collect()
    }

    /// The classes of the explicit inputs, sorted.
    pub fn input_classes(&self) -> Vec<Name> {
        self.inputs.to_vec()
    }

    pub fn is_input(&self, class: Name) -> bool {
        self.inputs.binary_search(&class).is_ok()
    }

    /// Whether the class comes from the JDK, or from any other jmod or runtime image.
    pub fn in_jdk(&self, class: Name) -> bool {
        self.record(Query::InJdk(class));
        self.catalog.home(class).is_some_and(|(_, source)| source.is_jdk)
    }

    /// The archive, folder or file that the class comes from.
    pub fn source_of(&self, class: Name) -> Option<&Path> {
        self.catalog.home(class).map(|(_, source)| source.path.as_path())
    }

    /// Whether the class is one of jdpi's own reference implementations.
    pub fn is_embedded(&self, class: Name) -> bool {
        self.source_of(class) == Some(Path::new(EMBEDDED))
    }

    pub(super) fn listing(&self, index: usize, scope: Scope) -> &[Name] {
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
