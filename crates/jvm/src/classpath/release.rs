//! Classes that are compiled for a later Java than the JDK's, or than any that jdpi knows.
//!
//! Such a class may call methods that the JDK lacks, and no protocol has a rule for those.

use rayon::prelude::*;

use super::{Class, ClassPath, Error, Name, Printable, object_class, package_of};

/// The newest Java whose class files are known to be read in full.
pub(super) const NEWEST_RELEASE: u16 = 25;
/// The major version of a class file, less its Java release.
const VERSION_OFFSET: u16 = 44;

impl ClassPath {
    /// Fails if the JDK is too old for one of these classes, and names the one that needs the newest.
    pub fn require_jdk_for(&self, classes: &[Name]) -> Result<(), Error> {
        let newest = classes.par_iter().filter_map(|&class| Some((self.outgrown(class)?, class))).max();
        let Some(((needed, present), class)) = newest else { return Ok(()) };
        Err(Error::OldJdk { file: self.source_of(class).map(Into::into).unwrap_or_default(), class, needed, present })
    }

    /// What the user should know of a class's release. It is the same for all such classes of a file.
    pub(super) fn release_note(&self, class: &Class) -> Option<String> {
        let (file, release) = (Printable(self.source_of(class.name)?.display()), class.release());
        if release > NEWEST_RELEASE {
            return Some(format!("{file}: class files of Java {release} are read as those of Java {NEWEST_RELEASE}"));
        }
        let (_, present) = self.outgrown(class.name)?;
        Some(format!("{file}: class files of Java {release} are read with a JDK {present}; `--jdk` names another"))
    }

    /// The class's release and the JDK's, if the former is later. The classes of another JDK need none.
    fn outgrown(&self, class: Name) -> Option<(u16, u16)> {
        let release = |class| Result::as_ref(self.catalog.class(class)).ok().map(Class::release);
        self.catalog.home(class).filter(|(_, source)| !source.is_jdk)?;
        // An input may be a JDK itself, so the `Object` in use says more than the JDK's `release` file.
        let (needed, present) = (release(class)?, release(object_class())?);
        let is_patch = || self.catalog.jdk_sources(package_of(class).into()).next().is_some();
        (needed > present && !is_patch()).then_some((needed, present))
    }
}

impl Class {
    /// The Java that it is compiled for, as 8 or 17.
    pub fn release(&self) -> u16 {
        self.version.saturating_sub(VERSION_OFFSET)
    }
}
