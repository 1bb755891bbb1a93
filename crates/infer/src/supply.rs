//! Gathers the interfaces that a program is checked against.

use std::path::Path;

use jdpi_dpi::rule::ClassSignature;
use jdpi_dpi::{Dpi, UntrustedError};
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, binary_name, internal_name};
use jdpi_jvm::journal::Journal;
use jdpi_spec::{SpecError, SpecSource};
use jdpi_support::progress::Progress;
use jdpi_support::text::printable;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bundle::Family;
use super::{Cache, demand, infer};

#[derive(Clone, Copy)]
pub enum Provenance {
    Given,
    Cached,
    Inferred,
}

/// Interfaces in the order in which they count.
pub struct Supply<'a> {
    pub(super) classes: &'a ClassPath,
    pub(super) cfas: &'a Cfas<'a>,
    pub(super) cache: Option<Cache>,
    pub(super) progress: &'a dyn Progress,
    pub interfaces: Vec<Dpi>,
    /// Of each interface.
    pub provenances: Vec<Provenance>,
    /// How many of them, at the end, were discovered.
    pub discovered: usize,
    /// The methods that discovery saw test their state, and that no interface has. Each with what it throws.
    pub unanalysed: Vec<(MethodRef, Option<Name>)>,
    /// The methods that use a helper whose state is not followed, after they have seen to it.
    pub unproved: FxHashSet<MethodRef>,
    /// The types that say too little for an object to be taken for one of a discovered class.
    pub general: FxHashSet<Name>,
    /// What the user should know, ready to print.
    pub notes: Vec<String>,
}

impl<'a> Supply<'a> {
    pub fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>, cache: Option<Cache>, progress: &'a dyn Progress) -> Self {
        let (interfaces, provenances, discovered, unanalysed, unproved, general, notes) = Default::default();
        Supply {
            classes,
            cfas,
            cache,
            progress,
            interfaces,
            provenances,
            discovered,
            unanalysed,
            unproved,
            general,
            notes,
        }
    }

    pub fn add_stored(&mut self, path: &Path) -> Result<(), UntrustedError> {
        Dpi::read_verified(path)?.into_iter().for_each(|dpi| _ = self.add(dpi, Provenance::Given));
        Ok(())
    }

    pub fn add_spec(&mut self, spec: &SpecSource) -> Result<(), SpecError> {
        let mut notes = Vec::new();
        let obtained = self.cached(spec).map_or_else(|| self.inferred(spec, &mut notes), Ok);
        self.notes.extend(notes);
        obtained.map(|(dpi, provenance)| _ = self.add(dpi, provenance))
    }

    /// Adds each bundled spec that the `targets` need, unless an interface has one of its classes already.
    /// A reference implementation is added if no interface has a real one, or to stand for one of the `providers` that has none.
    pub fn add_bundled(&mut self, targets: &[Name], providers: &[Name]) {
        let mut families = demand::needed(self.classes, targets);
        families.retain(|family| !family.class_names().into_iter().any(|class| self.covers(class)));
        let is_reference =
            |family: &Family| family.class_names().into_iter().all(|class| self.classes.is_embedded(class));
        let (mut references, libraries): (Vec<Family>, Vec<Family>) = families.into_iter().partition(is_reference);
        self.add_families(&libraries);
        if providers.iter().all(|&provider| self.covers_library_of(provider)) {
            references.retain(|family| !family.class_names().into_iter().any(|class| self.has_rival(class)));
        }
        self.add_families(&references);
    }

    fn add_families(&mut self, families: &[Family]) {
        let obtain = |family: &Family| {
            let mut notes = Vec::new();
            let cached = family.variants().iter().find_map(|spec| self.cached(spec));
            (cached.map_or_else(|| self.inferred(family.fitting(self.classes)?, &mut notes), Ok), notes)
        };
        self.progress.begin("specs", families.len());
        let results: Vec<_> = families.par_iter().map(|it| (obtain(it), self.progress.step(it.name())).0).collect();
        for (family, (obtained, notes)) in families.iter().zip(results) {
            self.notes.extend(notes);
            match obtained {
                Ok((dpi, provenance)) => _ = self.add(dpi, provenance),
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
        Some((self.cache.as_ref()?.find(spec, self.classes)?, Provenance::Cached))
    }

    fn inferred(&self, spec: &SpecSource, notes: &mut Vec<String>) -> Result<(Dpi, Provenance), SpecError> {
        let classes = self.classes.with_journal();
        let inferred = infer(&classes, spec);
        notes.extend(classes.notes().iter().map(|note| printable(note).into_owned()));
        let dpi = inferred?;
        if let Some(cache) = &self.cache
            && let Err(error) = cache.store(spec, &Journal::of(&classes, self.cfas), &dpi)
        {
            notes.push(format!("cannot write the cache {}: {error}", printable(&cache.folder.to_string_lossy())));
        }
        Ok((dpi, Provenance::Inferred))
    }

    pub(super) fn covers(&self, class: Name) -> bool {
        let name = binary_name(class);
        self.tracked().any(|covered| covered.name == name)
    }

    fn covers_library_of(&self, class: Name) -> bool {
        let home = self.classes.source_of(class);
        self.tracked().any(|it| self.classes.source_of(internal_name(&it.name)) == home)
    }

    /// Whether a tracked class implements an interface that this class declares.
    fn has_rival(&self, class: Name) -> bool {
        let mut interfaces = self.classes.class(class).into_iter().flat_map(|class| &class.interfaces);
        interfaces.any(|&ty| self.tracked().any(|rival| rival.supertypes.contains(&binary_name(ty))))
    }

    fn tracked(&self) -> impl Iterator<Item = &ClassSignature> {
        self.interfaces.iter().flat_map(|dpi| dpi.signature.classes.values())
    }

    /// Tells whether it is new.
    pub(super) fn add(&mut self, dpi: Dpi, provenance: Provenance) -> bool {
        let is_new = !self.interfaces.contains(&dpi);
        self.note_unread(&dpi.caveats);
        self.interfaces.extend(is_new.then_some(dpi));
        self.provenances.extend(is_new.then_some(provenance));
        is_new
    }
}
