//! Gathers the interfaces that a program is checked against.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Cache, infer};
use crate::classpath::{ClassPath, Missing, Name, binary_name, object_class};
use crate::dpi::{self, Dpi, ReadError, Violation};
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
        let dpi = Dpi::read(path)?;
        if let Some(violation) = dpi::verify(&dpi).into_iter().next() {
            return Err(GivenError::Rejected { path: path.to_owned(), violation });
        }
        self.add(dpi, Provenance::Given);
        Ok(())
    }

    pub(crate) fn add_spec(&mut self, spec: &SpecSource) -> Result<(), SpecError> {
        if let Some(dpi) = self.cache.as_ref().and_then(|cache| cache.find(spec, self.classes)) {
            self.add(dpi, Provenance::Cached);
            return Ok(());
        }
        let classes = self.classes.with_journal();
        let inferred = infer(&classes, spec);
        self.notes.extend(classes.notes().iter().map(|note| printable(note).into_owned()));
        let dpi = inferred?;
        if let Some(cache) = &self.cache
            && let Err(error) = cache.store(spec, &classes.journal(), &dpi)
        {
            self.notes.push(format!("cannot write the cache {}: {error}", printable(&cache.folder.to_string_lossy())));
        }
        self.add(dpi, Provenance::Inferred);
        Ok(())
    }

    /// Adds each bundled spec whose library is there, is not covered yet, and may be used by the `targets`.
    pub(crate) fn add_bundled(&mut self, targets: &[Name]) {
        let mentioned = mentioned_by(self.classes, targets);
        for spec in SpecSource::bundled() {
            let mut tracked = spec.class_names();
            tracked.retain(|&class| !matches!(self.classes.class(class), Err(Missing::NotFound(_))));
            let is_used = |&class: &Name| {
                let mut types = self.classes.supertypes(class).iter().chain([&class]);
                types.any(|&ty| ty != object_class() && mentioned.contains(&ty))
            };
            if tracked.iter().any(|class| is_used(class) && !self.covers(*class))
                && let Err(misfit) = self.add_spec(&spec)
            {
                let (name, misfit) = (&spec.name, misfit.to_string());
                let cause = misfit.lines().next().unwrap_or_default();
                self.notes.push(format!("the bundled spec `{name}` does not fit this version of its library: {cause}"));
            }
        }
    }

    fn covers(&self, class: Name) -> bool {
        let name = binary_name(class);
        self.interfaces.iter().flat_map(|dpi| dpi.signature.classes.values()).any(|covered| covered.name == name)
    }

    fn add(&mut self, dpi: Dpi, provenance: Provenance) {
        if !self.interfaces.contains(&dpi) {
            self.interfaces.push(dpi);
            self.provenances.push(provenance);
        }
    }
}

fn mentioned_by(classes: &ClassPath, targets: &[Name]) -> FxHashSet<Name> {
    let loaded = targets.par_iter().filter_map(|&target| classes.class(target).ok());
    loaded.flat_map_iter(|class| class.pool.classes()).collect()
}
