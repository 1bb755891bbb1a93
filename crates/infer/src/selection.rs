//! Which spec to use for the packages and classes that the user picked.

use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Name, binary_name};
use jdpi_spec::{SpecError, SpecSource};
use jdpi_support::text::printable;

use super::bundle::{Family, load_spec};

/// Packages and classes as the user spelled them: `java.util`, `java.util.ArrayList.Itr`.
pub struct Selection<'s> {
    pub packages: &'s [String],
    pub classes: &'s [String],
}

#[derive(Debug, thiserror::Error)]
pub enum SelectionError {
    #[error("no class is in the package `{}`", printable(.0))]
    NoSuchPackage(String),
    #[error("{}", printable(.0))]
    NoSuchClass(String),
    #[error("the spec `{}` tracks none of the selected classes", printable(.0))]
    Mismatch(String),
    #[error(
        "nothing says what to track\n  = help: give a JAR, or pass `--spec FILE`, `--class NAME` or `--package NAME`; the bundled specs are: {}",
        SpecSource::catalogue()
    )]
    NothingSelected,
    #[error(transparent)]
    Spec(#[from] SpecError),
}

pub enum Choice {
    Spec(SpecSource),
    /// No spec fits these classes. `misfit` says why the bundled one that names them does not.
    Discover {
        selected: Vec<Name>,
        misfit: Option<SpecError>,
    },
}

/// All bundled specs that have one of the `selected` classes and fit its version.
pub fn bundled_for(selected: &[Name], classes: &ClassPath) -> Vec<SpecSource> {
    families_for(selected, classes).iter().filter_map(|family| family.fitting(classes).ok().cloned()).collect()
}

fn families_for(wanted: &[Name], classes: &ClassPath) -> Vec<Family> {
    let mut families = Family::available(classes);
    families.retain(|it| it.variants().iter().any(|spec| tracks(spec, wanted) && spec.wanted_by().is_empty()));
    families
}

fn tracks(spec: &SpecSource, names: &[Name]) -> bool {
    spec.class_names().iter().any(|name| names.contains(name))
}

impl Selection<'_> {
    /// The selected classes, or else those of the inputs.
    pub fn classes(&self, classes: &ClassPath) -> Result<Vec<Name>, SelectionError> {
        let selected = self.resolve(classes)?;
        Ok(if selected.is_empty() { classes.input_classes() } else { selected })
    }

    /// The given spec; else a bundled one that fits the selection or the inputs, if `use_bundled`.
    pub fn choose(
        &self,
        given: Option<&Path>,
        use_bundled: bool,
        classes: &ClassPath,
    ) -> Result<Choice, SelectionError> {
        let selected = self.resolve(classes)?;
        if let Some(path) = given {
            let spec = load_spec(path, classes)?;
            // A malformed spec names no class, and has a better message of its own.
            if !selected.is_empty() && !spec.class_names().is_empty() && !tracks(&spec, &selected) {
                return Err(SelectionError::Mismatch(spec.name));
            }
            return Ok(Choice::Spec(spec));
        }
        let wanted = if selected.is_empty() { classes.input_classes() } else { selected };
        let families = if use_bundled { families_for(&wanted, classes) } else { Vec::new() };
        match families.iter().exactly_one().ok().map(|family| family.fitting(classes)).transpose() {
            Ok(Some(spec)) => Ok(Choice::Spec(spec.clone())),
            _ if wanted.is_empty() => Err(SelectionError::NothingSelected),
            other => Ok(Choice::Discover { selected: wanted, misfit: other.err() }),
        }
    }

    fn resolve(&self, classes: &ClassPath) -> Result<Vec<Name>, SelectionError> {
        let mut selected = Vec::new();
        for package in self.packages {
            let members = classes.package(&package.replace('.', "/"));
            if members.is_empty() {
                return Err(SelectionError::NoSuchPackage(package.clone()));
            }
            selected.extend(members.into_iter().filter(|_| self.classes.is_empty()));
        }
        for class in self.classes {
            selected.push(self.find(class, classes)?);
        }
        Ok(selected.into_iter().unique().collect())
    }

    /// A class by its full name, or by its name within a selected package or an input.
    fn find(&self, written: &str, classes: &ClassPath) -> Result<Name, SelectionError> {
        let spelled = written.replace(['/', '$'], ".");
        let packages =
            spelled.match_indices('.').map(|(at, _)| &spelled[..at]).chain(self.packages.iter().map(String::as_str));
        let known =
            packages.flat_map(|package| classes.package(&package.replace('.', "/"))).chain(classes.input_classes());
        let known = known.unique().map(|name| (name, binary_name(name).replace('$', "."))).collect_vec();
        let suffix = format!(".{spelled}");
        let exact = known.iter().filter(|(_, name)| *name == spelled).collect_vec();
        let found =
            if exact.is_empty() { known.iter().filter(|(_, name)| name.ends_with(&suffix)).collect() } else { exact };
        let message = match found[..] {
            [&(name, _)] => match classes.class(name) {
                Ok(_) => return Ok(name),
                Err(damaged) => damaged.to_string(),
            },
            [] => match known.iter().min_by_key(|(_, name)| strsim::levenshtein(name, &spelled)) {
                Some((_, near)) if strsim::levenshtein(near, &spelled) <= 3 => {
                    format!("no class is called `{written}`; did you mean `{near}`?")
                }
                _ => format!("no class is called `{written}`"),
            },
            _ => format!("`{written}` could be any of: {}", found.iter().map(|(_, name)| name).join(", ")),
        };
        Err(SelectionError::NoSuchClass(message))
    }
}
