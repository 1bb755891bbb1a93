//! The text of a spec, and where it comes from.

use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_support::yaml::{self, Mistake, Place};

use super::document::{ClassDraft, Document};
use super::names::conventional_name;
use super::{Models, Spec, SpecError, resolve};

const BUNDLED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/predicates.rs"));

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecSource {
    /// A file's path, or a bundled spec's name.
    pub name: String,
    pub text: String,
}

impl SpecSource {
    /// Reads a file or, if there is none, finds the bundled spec of that name.
    pub fn load(name_or_path: &Path) -> Result<SpecSource, SpecError> {
        let name = name_or_path.display().to_string();
        if name_or_path.exists() && !name_or_path.is_dir() {
            return Ok(SpecSource { text: yaml::read("the spec", name_or_path)?, name });
        }
        Self::bundled().into_iter().find(|spec| spec.name.eq_ignore_ascii_case(&name)).ok_or_else(|| {
            let problem = if name_or_path.is_dir() { "a folder" } else { "not a file" };
            let help = format!("give the path of a YAML file, or one of the bundled specs: {}", Self::catalogue());
            SpecError::new(format!("the spec `{name}` is {problem}, and is not bundled"), help)
        })
    }

    /// The specs in `predicates/`, sorted by name.
    pub fn bundled() -> Vec<SpecSource> {
        BUNDLED.iter().map(|&(name, text)| SpecSource { name: name.into(), text: text.into() }).collect()
    }

    /// The bundled specs with their descriptions, for a message.
    pub fn catalogue() -> String {
        let entry = |spec: SpecSource| format!("{} ({})", spec.name, spec.description().unwrap_or_default());
        Self::bundled().into_iter().map(entry).join(", ")
    }

    /// A spec that tracks these classes with no predicates.
    #[cfg(test)]
    pub(crate) fn bare(classes: &[Name]) -> SpecSource {
        let quoted = |&class| serde_json::Value::from(jdpi_jvm::classpath::binary_name(class));
        let keys = classes.iter().unique().map(|class| format!("  {}:\n", quoted(class))).join("");
        SpecSource { name: "(the selected classes)".into(), text: format!("format: 1\nclasses:\n{keys}") }
    }

    /// The name without its folders, so that an output does not depend on where the spec is.
    pub fn short_name(&self) -> String {
        Path::new(&self.name).file_name().map_or_else(|| self.name.clone(), |name| name.to_string_lossy().into_owned())
    }

    /// The listed classes, taking the first capitalised word of a name for the outermost class. One that starts
    /// with a package is read both in full and as below the spec's own. Empty if the spec is malformed.
    pub fn class_names(&self) -> Vec<Name> {
        let Ok(document) = self.document() else { return Vec::new() };
        let package = document.package.as_ref().map_or("", |package| &package.value);
        let written = document.classes.iter().map(|class| class.name.value.trim_end_matches('?'));
        let readings = written.flat_map(|name| {
            let below =
                (!package.is_empty() && name.starts_with(char::is_lowercase)).then(|| format!("{package}.{name}"));
            [conventional_name(package, name)].into_iter().chain(below.map(|name| conventional_name("", &name)))
        });
        readings.collect()
    }

    /// The names of the methods for whose sake this spec is worth its cost, where a smaller one has its classes.
    pub fn wanted_by(&self) -> Vec<Name> {
        self.document().into_iter().flat_map(|it| it.wanted_by).map(|name| Name::from(&name.value)).collect()
    }

    /// Whether discovery is to complete it: it says so, or it lists classes and nothing about them.
    pub fn is_partial(&self) -> bool {
        let is_bare = |class: &ClassDraft| class.predicates.is_empty() && class.references.is_empty();
        self.document().is_ok_and(|it| it.discover.unwrap_or_else(|| it.classes.iter().all(is_bare)))
    }

    /// Whether it has `analysis: values`.
    pub fn asks_for_values(&self) -> bool {
        self.document().is_ok_and(|it| it.is_of_values)
    }

    pub fn description(&self) -> Option<String> {
        Some(self.document().ok()?.description?.value.trim().to_owned())
    }

    /// Binds every name to a class, field or method. Stops at the first mistake.
    pub fn resolve(&self, classpath: &ClassPath) -> Result<(Spec, Models), SpecError> {
        resolve::resolve(self.document()?, classpath).map_err(|mistake| self.explain(mistake))
    }

    /// An error that shows a place in this spec.
    pub fn error_at(&self, place: &Place, message: String, help: String) -> SpecError {
        self.explain(place.mistake(message, help))
    }

    pub(super) fn explain(&self, mistake: Mistake) -> SpecError {
        mistake.in_file(&self.name, &self.text)
    }

    pub(super) fn document(&self) -> Result<Document, SpecError> {
        Document::read(&yaml::parse(&self.name, &self.text)?).map_err(|mistake| self.explain(mistake))
    }
}
