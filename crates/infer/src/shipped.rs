//! The specs that libraries ship in `META-INF/jdpi`.

use jdpi_jvm::classpath::ClassPath;
use jdpi_spec::{SpecError, SpecSource};
use jdpi_support::yaml;

use super::Supply;

impl Supply<'_> {
    /// Adds each whose classes no interface has yet. A library's mistake is a note, and does not stop its users' builds.
    pub fn add_shipped(&mut self) {
        for (name, spec) in shipped(self.classes) {
            let added = spec.and_then(|spec| match spec.class_names().into_iter().any(|class| self.covers(class)) {
                true => Ok(()),
                false => self.add_spec(&spec),
            });
            if let Err(mistake) = added {
                let mistake = mistake.to_string();
                self.notes.push(format!("the spec {name} is not used: {}", mistake.lines().next().unwrap_or_default()));
            }
        }
    }
}

/// Each with the name of its file. A library speaks only for its own classes.
pub(super) fn shipped(classes: &ClassPath) -> impl Iterator<Item = (String, Result<SpecSource, SpecError>)> {
    classes.shipped_specs().into_iter().map(|shipped| {
        let spec = yaml::decode("the spec", &shipped.name, shipped.bytes).and_then(|text| {
            let spec = SpecSource { name: shipped.name.clone(), text };
            let is_beside = |class| classes.source_of(class).is_none_or(|home| home == shipped.source);
            let help = "pass it to `--spec` to use it";
            let is_own = spec.class_names().into_iter().all(is_beside);
            is_own.then_some(spec).ok_or_else(|| SpecError::new("it lists a class of another library".to_owned(), help))
        });
        (shipped.name, spec)
    })
}
