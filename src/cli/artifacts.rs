//! Turns the Maven coordinates among the inputs and on the class path into files.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use jdpi_maven::{Cache, Coordinates, Entry, Resolution};
use jdpi_support::text::printable;

use super::{Failure, output};

/// Inputs and a class path that name only files.
pub(super) struct Files {
    pub(super) inputs: Vec<PathBuf>,
    /// What the user named, and then the dependencies of all artifacts.
    pub(super) class_path: Vec<PathBuf>,
}

#[derive(Default)]
pub(super) struct Artifacts {
    cache: Option<Cache>,
    /// A command may open its inputs several times.
    resolved: Mutex<HashMap<Vec<Coordinates>, Resolution>>,
}

impl Artifacts {
    pub(super) fn new(cache: Option<&jdpi_infer::Cache>) -> Artifacts {
        Artifacts { cache: cache.map(|cache| Cache::within(cache.folder())), ..Artifacts::default() }
    }

    pub(super) fn files(&self, inputs: &[Entry], class_path: &[Entry]) -> Result<Files, Failure> {
        let coordinates = inputs.iter().chain(class_path).filter_map(|entry| match entry {
            Entry::Artifact(coordinates) => Some(coordinates.clone()),
            Entry::Path(_) => None,
        });
        let wanted = coordinates.unique().collect_vec();
        let Resolution { named, dependencies, .. } = self.resolution(&wanted)?;
        let files: HashMap<&Coordinates, &PathBuf> = wanted.iter().zip(&named).collect();
        let file = |entry: &Entry| match entry {
            Entry::Artifact(coordinates) => files[coordinates].clone(),
            Entry::Path(path) => path.clone(),
        };
        let has_classes = |entry: &&Entry| !matches!(entry, Entry::Artifact(coordinates) if coordinates.is_pom());
        let dependencies = dependencies.into_iter().filter(|dependency| !named.contains(dependency));
        Ok(Files {
            inputs: inputs.iter().map(file).collect(),
            class_path: class_path.iter().filter(has_classes).map(file).chain(dependencies).collect(),
        })
    }

    fn resolution(&self, wanted: &[Coordinates]) -> Result<Resolution, Failure> {
        if wanted.is_empty() {
            return Ok(Resolution::default());
        }
        // The lock is held while Maven runs, since two Mavens must not write to one local repository at once.
        let mut resolved = self.resolved.lock().unwrap_or_else(PoisonError::into_inner);
        let known = resolved.get(wanted).cloned().or_else(|| self.cache.as_ref()?.find(wanted));
        let resolution = known.map_or_else(|| self.ask_maven(wanted), Ok)?;
        resolved.insert(wanted.to_vec(), resolution.clone());
        Ok(resolution)
    }

    fn ask_maven(&self, wanted: &[Coordinates]) -> Result<Resolution, Failure> {
        output::message("maven", &format!("resolving {}", wanted.iter().join(", ")));
        let resolution = jdpi_maven::resolve(wanted)?;
        for artifact in &resolution.without_pom {
            let note = format!("{artifact} has no valid POM, so its dependencies are not on the class path");
            output::message("note", &printable(&note));
        }
        if let Some(Err(error)) = self.cache.as_ref().map(|cache| cache.store(wanted, &resolution)) {
            output::message("note", &format!("cannot cache what Maven found: {error}"));
        }
        Ok(resolution)
    }
}
