//! Where the inputs have a class that has the name of another.

use std::path::PathBuf;

use itertools::Itertools;

use super::{ClassPath, Error, Name, package_of};

impl ClassPath {
    /// The class files of the inputs that do not count: an earlier one has their name, or they are
    /// for another release of Java. Each comes with its class.
    pub fn shadowed(&self) -> Result<Vec<(Name, PathBuf)>, Error> {
        let mut shadowed = Vec::new();
        for (index, source) in self.catalog.sources[..self.catalog.inputs].iter().enumerate() {
            for (class, path) in source.class_files().map_err(|cause| Error::file(&source.path, cause))? {
                let is_home = self.catalog.home(class).is_some_and(|(home, _)| home == index);
                if !is_home || !source.file_of(class).is_ok_and(|chosen| chosen == path) {
                    shadowed.push((class, source.name_of_file(&path)));
                }
            }
        }
        shadowed.sort();
        Ok(shadowed)
    }

    /// Whether no input has a class in a package of the JDK.
    pub fn is_apart_from_jdk(&self) -> bool {
        let mut packages = self.input_classes().into_iter().map(package_of).dedup();
        packages.all(|package| self.catalog.jdk_sources(package.into()).next().is_none())
            && !self.catalog.sources[..self.catalog.inputs].iter().any(|source| source.is_jdk)
    }

    /// The classes of the inputs that stand in for one of the JDK's, sorted. An input that is a JDK has none.
    pub fn replacing_jdk(&self) -> Vec<Name> {
        let mut classes = self.input_classes();
        classes.retain(|&class| {
            !self.in_jdk(class) && self.catalog.jdk_sources(package_of(class).into()).any(|jdk| jdk.contains(class))
        });
        classes
    }
}
