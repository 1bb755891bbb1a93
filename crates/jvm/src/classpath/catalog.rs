//! Which source has which class. Each question is put to the sources once, however many ask it.

use std::sync::Arc;

use itertools::Itertools;
use jdpi_support::digest::Digest;
use jdpi_support::memo::Memo;

use super::names::is_class_name;
use super::shipment::{Origin, Shipment};
use super::source::{Scope, Source};
use super::{Class, Malformed, Missing, Name, binary_name, malformed, package_of};

/// Sources are known by their positions in the order of search.
#[derive(Default)]
pub(super) struct Catalog {
    pub(super) sources: Vec<Source>,
    /// How many of them, from the first, hold the classes of the inputs.
    pub(super) inputs: usize,
    candidates: Memo<Name, Vec<usize>>,
    pub(super) homes: Memo<Name, Option<usize>>,
    listings: Memo<(usize, Scope), Result<Vec<Name>, Malformed>>,
    classes: Memo<Name, Arc<Result<Class, Missing>>>,
    digests: Memo<Name, Digest>,
    pub(super) shipments: Memo<Origin, Shipment>,
}

impl Catalog {
    pub(super) fn new(sources: Vec<Source>, inputs: usize) -> Catalog {
        Catalog { sources, inputs, ..Catalog::default() }
    }

    /// The sources that may have classes of a package.
    pub(super) fn candidates(&self, package: Name) -> &[usize] {
        let is_valid = || package.is_empty() || is_class_name(&package);
        let counts = |&index: &usize| index < self.inputs || self.sources[index].is_jdk || !self.is_reserved(package);
        let search = || self.sources.iter().positions(|source| source.may_have(&package)).filter(counts).collect();
        self.candidates.get(package, || if is_valid() { search() } else { Vec::new() })
    }

    /// Whether the JVM takes no class of this package from the class path, not even one that the JDK lacks.
    fn is_reserved(&self, package: Name) -> bool {
        package.split('/').next() == Some("java") || self.jdk_sources(package).any(|source| source.is_module)
    }

    /// The parts of the JDK, apart from the inputs, that have classes of a package.
    pub(super) fn jdk_sources(&self, package: Name) -> impl Iterator<Item = &Source> {
        let has_classes = move |index| self.listing(index, Scope::Package(package)).is_ok_and(|it| !it.is_empty());
        let others = self.sources.iter().enumerate().skip(self.inputs);
        others.filter(move |&(index, it)| it.is_jdk && it.may_have(&package) && has_classes(index)).map(|(_, it)| it)
    }

    /// The first source that has the class.
    pub(super) fn home(&self, class: Name) -> Option<(usize, &Source)> {
        let candidates = || self.candidates(package_of(class).into()).iter().copied();
        let home = self.homes.get(class, || candidates().find(|&index| self.sources[index].contains(class)));
        home.map(|index| (index, &self.sources[index]))
    }

    pub(super) fn class(&self, class: Name) -> &Arc<Result<Class, Missing>> {
        let load = || {
            let (index, source) = self.home(class).ok_or(Missing::NotFound(class))?;
            let damage = |cause| Missing::Damaged { class, file: source.path.clone(), cause };
            let (bytes, digest) = source.read(class).map_err(damage)?;
            // A compiler may replace the file before a journal asks for this.
            digest.inspect(|&digest| _ = self.digests.get(class, || digest));
            let mut parsed = parse(bytes, class).map_err(damage)?;
            parsed.is_input = index < self.inputs;
            parsed.methods.iter_mut().for_each(|method| method.is_input = parsed.is_input);
            Ok(parsed)
        };
        self.classes.get(class, || Arc::new(load()))
    }

    pub(super) fn digest(&self, class: Name) -> Digest {
        *self.digests.get(class, || match self.home(class) {
            Some((_, source)) => source.digest(class).unwrap_or_else(|_| Digest::of("unreadable")),
            None => Digest::of("absent"),
        })
    }

    /// Sorted.
    pub(super) fn listing(&self, index: usize, scope: Scope) -> Result<&[Name], &Malformed> {
        self.listings.get((index, scope), || self.sources[index].list(scope)).as_deref()
    }
}

fn parse(bytes: Vec<u8>, name: Name) -> Result<Class, Malformed> {
    let class = Class::parse(bytes)?;
    if class.name != name {
        return malformed!("the file declares {}, so its path does not match its package", binary_name(class.name));
    }
    Ok(class)
}
