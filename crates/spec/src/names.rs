//! Finds classes by the names that people write.

use std::iter;

use itertools::Itertools;
use jdpi_jvm::classpath::{Class, ClassPath, Missing, Name, binary_name, package_of};
use jdpi_support::names::unqualified;
use jdpi_support::yaml::{Checked, Mistake, Place, suggest};

const LANG: &str = "java/lang";
/// Each dot in a name may separate packages or classes. This bounds the readings that are tried.
const MAX_NESTING: usize = 8;

/// Where class names are looked up: the spec's package, then the root, `java.lang` and the imports.
#[derive(Clone)]
pub(super) struct Names<'a> {
    pub(super) classpath: &'a ClassPath,
    /// In internal form.
    package: String,
    /// Classes that are known by their simple names.
    imports: Vec<Name>,
}

impl<'a> Names<'a> {
    pub(super) fn new(classpath: &'a ClassPath, package: &str) -> Self {
        Names { classpath, package: package.replace('.', "/"), imports: Vec::new() }
    }

    pub(super) fn importing(&self, classes: impl IntoIterator<Item = Name>) -> Self {
        let imports = self.imports.iter().copied().chain(classes).filter(|name| !name.starts_with('['));
        Names { classpath: self.classpath, package: self.package.clone(), imports: imports.unique().collect() }
    }

    /// The class written at `place`. It is an error if there is none, or if imports make it ambiguous.
    pub(super) fn class(&self, written: &str, place: &Place) -> Checked<&'a Class> {
        self.find(written, place)?.ok_or_else(|| self.unknown("class", written, place, |_| true))
    }

    /// A simple name may also be that of one of the platform's exceptions, which the library need not mention.
    pub(super) fn exception(&self, written: &str, place: &Place) -> Checked<Name> {
        let is_throwable = |class| self.classpath.is_subtype(class, Name::from("java/lang/Throwable")) != Some(false);
        let found = match self.find(written, place)? {
            Some(class) => Some(class),
            None => {
                let namesakes = self.classpath.platform_namesakes(written).into_iter();
                self.only(&namesakes.filter(|&class| is_throwable(class)).collect_vec(), written, place)?
            }
        };
        let class = found.ok_or_else(|| self.unknown("exception", written, place, is_throwable))?;
        if !is_throwable(class.name) {
            let message = format!("`{}` is not an exception", binary_name(class.name));
            return Err(place.mistake(message, "name a subclass of Throwable"));
        }
        Ok(class.name)
    }

    pub(super) fn find(&self, written: &str, place: &Place) -> Checked<Option<&'a Class>> {
        if let Some(class) = [&self.package, "", LANG].iter().find_map(|package| self.find_in(package, written)) {
            return Ok(Some(class));
        }
        let nested = written.replace('.', "$");
        let is_meant = |import: &&Name| {
            unqualified(import).strip_suffix(&nested).is_some_and(|outer| outer.is_empty() || outer.ends_with('$'))
        };
        self.only(&self.imports.iter().filter(is_meant).copied().collect_vec(), written, place)
    }

    fn only(&self, candidates: &[Name], written: &str, place: &Place) -> Checked<Option<&'a Class>> {
        match *candidates {
            [] => Ok(None),
            [only] => Ok(self.classpath.class(only).ok()),
            ref several => {
                let choices = several.iter().map(|&class| format!("`{}`", binary_name(class))).sorted().join(" or ");
                Err(place.mistake(format!("`{written}` is ambiguous"), format!("write {choices}")))
            }
        }
    }

    /// The class of this name in a package, or nested in a class if `prefix` ends in `$`.
    pub(super) fn find_in(&self, prefix: &str, written: &str) -> Option<&'a Class> {
        readings(prefix, written).find_map(|name| self.classpath.class(name).ok())
    }

    fn unknown(&self, what: &str, written: &str, place: &Place, fits: impl Fn(Name) -> bool) -> Mistake {
        let meant = conventional_name(&self.package, written);
        let package = package_of(meant);
        let mut neighbours = self.classpath.package(package);
        if let Err(damage @ Missing::Damaged { .. }) = self.classpath.class(meant) {
            return place.mistake(damage.to_string(), "replace the damaged file");
        }
        let message = format!("unknown {what} `{written}`");
        let inputs = self.classpath.input_classes();
        let namesake = |class: &&Name| unqualified(class).rsplit('$').next() == written.rsplit(['.', '$']).next();
        if let Some(&class) = inputs.iter().chain(&neighbours).find(namesake) {
            return place.mistake(message, format!("did you mean `{}`?", binary_name(class)));
        }
        if neighbours.is_empty() && self.imports.is_empty() {
            let help = match package {
                "" => "write its full name or set `package`, and give its JAR or folder as an input".to_owned(),
                _ => format!("no input has the package `{}`; give its JAR or folder", package.replace('/', ".")),
            };
            return place.mistake(message, help);
        }
        if what == "exception" {
            neighbours.extend(self.classpath.package(LANG));
        }
        let is_qualified = package != self.package;
        let spell = |class| if is_qualified { binary_name(class) } else { unqualified(class.as_str()).to_owned() };
        let choices = self.imports.iter().copied().chain(neighbours).filter(|&class| fits(class)).map(spell);
        place.mistake(message, suggest(written, "write its full name, or one of these", choices))
    }
}

/// The internal names that a dotted name may stand for, the least nested first.
fn readings(prefix: &str, written: &str) -> impl Iterator<Item = Name> {
    let separator = if prefix.is_empty() || prefix.ends_with('$') { "" } else { "/" };
    let flat = written.replace('.', "/");
    let nest = |name: &String| name.rsplit_once('/').map(|(outer, inner)| format!("{outer}${inner}"));
    let is_name = !written.starts_with('[') && flat.split('/').all(|word| !word.is_empty());
    let names = iter::successors(is_name.then_some(flat), nest).take(MAX_NESTING);
    names.map(move |name| Name::from(&format!("{prefix}{separator}{name}")))
}

/// The class that a name stands for if packages are in lower case and classes are not.
pub(super) fn conventional_name(package: &str, written: &str) -> Name {
    let words: Vec<&str> = written.split(['.', '/']).collect();
    let outermost = words.iter().position(|word| !word.starts_with(char::is_lowercase)).unwrap_or(words.len() - 1);
    let package = if outermost == 0 { package.replace('.', "/") } else { words[..outermost].join("/") };
    Name::from(format!("{package}/{}", words[outermost..].join("$")).trim_start_matches('/'))
}

/// A class and the classes that it is nested in, innermost first.
pub(super) fn enclosing(class: Name) -> impl Iterator<Item = Name> {
    iter::successors(Some(class), |class| class.rsplit_once('$').map(|(outer, _)| Name::from(outer)))
}
