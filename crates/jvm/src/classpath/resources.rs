//! The files on a class path that are no classes. The journal records none of them.

use std::path::Path;

use itertools::Itertools;
use jdpi_support::yaml;

use super::source::{ENTRY_LIMIT, Source};
use super::{ClassPath, Error, Malformed, Name, binary_name};
use crate::classpath::internal_name;

const SPEC_FOLDER: &str = "META-INF/jdpi";

/// A spec that a library has put beside its classes.
pub struct ShippedSpec<'a> {
    /// As in `lib.jar!/META-INF/jdpi/x.yaml`.
    pub name: String,
    /// The archive or folder, as [`ClassPath::source_of`] names it.
    pub source: &'a Path,
    pub bytes: Result<Vec<u8>, Malformed>,
}

impl ClassPath {
    /// The YAML files in `META-INF/jdpi`, in the order of the class path and then by name.
    pub fn shipped_specs(&self) -> Vec<ShippedSpec<'_>> {
        self.catalog.sources.iter().filter(|source| !source.is_jdk).flat_map(specs_in).collect()
    }

    /// The classes that `META-INF/services` lists for a service, sorted. `None` if a list cannot be read.
    pub fn providers(&self, service: Name) -> Option<Vec<Name>> {
        let (path, mut providers) = (format!("META-INF/services/{}", binary_name(service)), Vec::new());
        for source in &self.catalog.sources {
            let Some(list) = source.resource(&path, ENTRY_LIMIT) else { continue };
            let note = |cause: &Malformed| self.note(Error::file(&source.path, format!("{path}: {cause}")).to_string());
            let list = list.inspect_err(note).ok()?;
            let list = String::from_utf8_lossy(&list);
            let names = list.lines().filter_map(|line| line.split('#').next()).map(str::trim);
            providers.extend(names.filter(|name| !name.is_empty()).map(internal_name));
        }
        Some(providers.into_iter().sorted_unstable().dedup().collect())
    }
}

/// A folder that cannot be listed counts as one spec that cannot be read.
fn specs_in(source: &Source) -> Vec<ShippedSpec<'_>> {
    let spec = |path: &str, bytes| ShippedSpec {
        name: source.name_of(path).display().to_string(),
        source: &source.path,
        bytes,
    };
    match source.resources(SPEC_FOLDER, &["yaml", "yml"]) {
        Ok(paths) => {
            let visible = paths.iter().filter(|path| !path.contains("/."));
            visible.filter_map(|path| Some(spec(path, source.resource(path, yaml::MAX_BYTES as u64)?))).collect()
        }
        Err(cause) => vec![spec(SPEC_FOLDER, Err(cause))],
    }
}
