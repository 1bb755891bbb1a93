//! Gathers the interfaces that a program is checked against.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use super::bundle::Family;
use super::{Cache, Group, demand, infer, infer_groups};
use crate::classpath::{ClassPath, Name, binary_name};
use crate::discover::Discovery;
use crate::dpi::{self, Dpi, ReadError, Violation};
use crate::rule::ClassSignature;
use crate::spec::{SpecError, SpecSource};
use crate::text::printable;

#[derive(Clone, Copy)]
pub(crate) enum Provenance {
    Given,
    Cached,
    Inferred,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum GivenError {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("{} does not pass `jdpi verify`: {violation}", printable(&path.to_string_lossy()))]
    Rejected { path: PathBuf, violation: Violation },
}

/// Interfaces in the order in which they count.
pub(crate) struct Supply<'a> {
    classes: &'a ClassPath,
    cache: Option<Cache>,
    pub(crate) interfaces: Vec<Dpi>,
    /// Of each interface.
    pub(crate) provenances: Vec<Provenance>,
    /// What the user should know, ready to print.
    pub(crate) notes: Vec<String>,
}

impl<'a> Supply<'a> {
    pub(crate) fn new(classes: &'a ClassPath, cache: Option<Cache>) -> Self {
        Supply { classes, cache, interfaces: Vec::new(), provenances: Vec::new(), notes: Vec::new() }
    }

    pub(crate) fn add_stored(&mut self, path: &Path) -> Result<(), GivenError> {
        for dpi in Dpi::read(path)? {
            if let Some(violation) = dpi::verify(&dpi).into_iter().next() {
                return Err(GivenError::Rejected { path: path.to_owned(), violation });
            }
            self.add(dpi, Provenance::Given);
        }
        Ok(())
    }

    pub(crate) fn add_spec(&mut self, spec: &SpecSource) -> Result<(), SpecError> {
        let mut notes = Vec::new();
        let obtained = self.cached(spec).map_or_else(|| self.inferred(spec, &mut notes), Ok);
        self.notes.extend(notes);
        obtained.map(|(dpi, provenance)| self.add(dpi, provenance))
    }

    /// Adds each bundled spec that the `targets` need, unless an interface has one of its classes already.
    /// A reference implementation is added only if no interface has a real one.
    pub(crate) fn add_bundled(&mut self, targets: &[Name]) {
        let mut families = demand::needed(self.classes, targets);
        families.retain(|family| !family.class_names().into_iter().any(|class| self.covers(class)));
        let is_reference =
            |family: &Family| family.class_names().into_iter().all(|class| self.classes.is_embedded(class));
        let (mut references, libraries): (Vec<Family>, Vec<Family>) = families.into_iter().partition(is_reference);
        self.add_families(&libraries);
        references.retain(|family| !family.class_names().into_iter().any(|class| self.has_rival(class)));
        self.add_families(&references);
    }

    /// Adds a discovered interface for each class that the `targets` make or call, and that none has yet.
    pub(crate) fn add_discovered(&mut self, targets: &[Name]) {
        let programs = targets.iter().filter_map(|&target| self.classes.class(target).ok());
        let calls = programs.flat_map(|class| class.pool.methods()).unique().collect_vec();
        let discovery = Discovery::new(self.classes);
        let mut roots = discovery.reached_by(&calls);
        roots.retain(|&class| !self.covers(class));
        for Group { name, result, .. } in
            infer_groups(self.classes, discovery.proposals(&roots), self.cache.as_ref(), |_| ())
        {
            match result {
                Ok((dpi, provenance)) if dpi.has_failures() => self.add(dpi, provenance),
                Ok(_) => {}
                Err(reason) => self.notes.push(format!("the protocol of {name} is not checked: {reason}")),
            }
        }
    }

    fn add_families(&mut self, families: &[Family]) {
        let obtain = |family: &Family| {
            let mut notes = Vec::new();
            let cached = family.variants().iter().find_map(|spec| self.cached(spec));
            (cached.map_or_else(|| self.inferred(family.fitting(self.classes)?, &mut notes), Ok), notes)
        };
        let results: Vec<_> = families.par_iter().map(obtain).collect();
        for (family, (obtained, notes)) in families.iter().zip(results) {
            self.notes.extend(notes);
            match obtained {
                Ok((dpi, provenance)) => self.add(dpi, provenance),
                Err(misfit) => {
                    let (name, misfit) = (family.name(), misfit.to_string());
                    let cause = misfit.lines().next().unwrap_or_default();
                    self.notes
                        .push(format!("the bundled spec `{name}` does not fit this version of its library: {cause}"));
                }
            }
        }
    }

    fn cached(&self, spec: &SpecSource) -> Option<(Dpi, Provenance)> {
        Some((self.cache.as_ref()?.find(spec, self.classes)??, Provenance::Cached))
    }

    fn inferred(&self, spec: &SpecSource, notes: &mut Vec<String>) -> Result<(Dpi, Provenance), SpecError> {
        let classes = self.classes.with_journal();
        let inferred = infer(&classes, spec);
        notes.extend(classes.notes().iter().map(|note| printable(note).into_owned()));
        let dpi = inferred?;
        if let Some(cache) = &self.cache
            && let Err(error) = cache.store(spec, &classes.journal(), Some(&dpi))
        {
            notes.push(format!("cannot write the cache {}: {error}", printable(&cache.folder.to_string_lossy())));
        }
        Ok((dpi, Provenance::Inferred))
    }

    fn covers(&self, class: Name) -> bool {
        let name = binary_name(class);
        self.tracked().any(|covered| covered.name == name)
    }

    /// Whether a tracked class implements an interface that this class declares.
    fn has_rival(&self, class: Name) -> bool {
        let mut interfaces = self.classes.class(class).into_iter().flat_map(|class| &class.interfaces);
        interfaces.any(|&ty| self.tracked().any(|rival| rival.supertypes.contains(&binary_name(ty))))
    }

    fn tracked(&self) -> impl Iterator<Item = &ClassSignature> {
        self.interfaces.iter().flat_map(|dpi| dpi.signature.classes.values())
    }

    fn add(&mut self, dpi: Dpi, provenance: Provenance) {
        if !self.interfaces.contains(&dpi) {
            self.interfaces.push(dpi);
            self.provenances.push(provenance);
        }
    }
}
