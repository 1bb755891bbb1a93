//! The bundled specs, with the variants for different versions of one library kept together.

use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_spec::{SpecError, SpecSource};

/// A bundled spec such as `reader`, and its variants such as `reader-25`. Never empty.
pub(super) struct Family(Vec<SpecSource>);

impl Family {
    /// Sorted by name.
    pub(super) fn all() -> Vec<Family> {
        let specs = SpecSource::bundled().into_iter().sorted_by(|a, b| (stem(a), &a.name).cmp(&(stem(b), &b.name)));
        specs.chunk_by(|spec| stem(spec).to_owned()).into_iter().map(|(_, specs)| Family(specs.collect())).collect()
    }

    /// Those that libraries ship, and then the bundled ones.
    pub(super) fn available(classes: &ClassPath) -> Vec<Family> {
        let shipped = super::shipped::shipped(classes).filter_map(|(_, spec)| Some(Family(vec![spec.ok()?])));
        shipped.chain(Family::all()).collect()
    }

    pub(super) fn name(&self) -> &str {
        stem(&self.0[0])
    }

    pub(super) fn variants(&self) -> &[SpecSource] {
        &self.0
    }

    /// The classes that any variant lists.
    pub(super) fn class_names(&self) -> Vec<Name> {
        self.0.iter().flat_map(SpecSource::class_names).unique().collect()
    }

    /// The first variant that fits the library at hand. If none does, why the first does not.
    pub(super) fn fitting(&self, classes: &ClassPath) -> Result<&SpecSource, SpecError> {
        let Err(misfit) = self.0[0].resolve(classes) else { return Ok(&self.0[0]) };
        self.0[1..].iter().find(|spec| spec.resolve(classes).is_ok()).ok_or(misfit)
    }
}

/// The name without a version.
fn stem(spec: &SpecSource) -> &str {
    let is_version = |&(_, suffix): &(&str, &str)| suffix.starts_with(|first: char| first.is_ascii_digit());
    spec.name.rsplit_once('-').filter(is_version).map_or(&spec.name, |(stem, _)| stem)
}

/// The spec in a file or, if there is none, the bundled one of that name in the variant that fits.
pub fn load_spec(name_or_path: &Path, classes: &ClassPath) -> Result<SpecSource, SpecError> {
    let is_meant =
        |family: &Family| !name_or_path.is_file() && name_or_path.as_os_str().eq_ignore_ascii_case(family.name());
    match Family::all().into_iter().find(is_meant) {
        Some(family) => family.fitting(classes).cloned(),
        None => SpecSource::load(name_or_path),
    }
}
