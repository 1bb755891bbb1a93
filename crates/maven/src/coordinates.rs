//! The syntax of coordinates, and how they are told from a path.

use std::fmt;
use std::path::{Path, PathBuf};

use super::Error;

/// Each packaging with the extension of its file. The set is closed, so that a packaging is never taken for a version
/// or a classifier.
const PACKAGINGS: [(&str, &str); 10] = [
    ("jar", "jar"),
    ("bundle", "jar"),
    ("ejb", "jar"),
    ("maven-plugin", "jar"),
    ("test-jar", "jar"),
    ("aar", "aar"),
    ("ear", "ear"),
    ("jmod", "jmod"),
    ("pom", "pom"),
    ("war", "war"),
];

/// The name of one file in a Maven repository. No part can lead out of the repository's folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Coordinates {
    pub(crate) group: String,
    artifact: String,
    pub(crate) version: String,
    extension: &'static str,
    classifier: Option<String>,
}

/// An input, or an entry of the class path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    Path(PathBuf),
    Artifact(Coordinates),
}

impl Entry {
    /// A file that exists is a path, and so is any text that does not look like coordinates.
    pub fn of_input(input: &Path) -> Result<Entry, Error> {
        match input.to_str().filter(|text| resembles_coordinates(text) && !exists(input)) {
            None => Ok(Entry::Path(input.to_owned())),
            Some(text) => Coordinates::parse(text)
                .map(Entry::Artifact)
                .map_err(|cause| Error::Syntax { text: text.to_owned(), cause }),
        }
    }
}

/// A dangling link counts.
pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// `C:lib.jar` is a path on Windows.
fn resembles_coordinates(text: &str) -> bool {
    let has_drive = text.split(':').count() == 2 && text.find(':') == Some(1);
    text.contains(':') && !text.contains(['/', '\\']) && !has_drive
}

impl Coordinates {
    /// Takes the orders of `mvn dependency:get`, of Maven's messages, and of Gradle.
    pub(crate) fn parse(text: &str) -> Result<Coordinates, String> {
        let parts: Vec<&str> = text.split(':').collect();
        let [group, artifact, ref rest @ ..] = parts[..] else { return Err("it has no artifact".into()) };
        let is_packaging = |part| extension_of(part).is_some();
        let (version, packaging, classifier) = match *rest {
            [] => return Err("it has no version".into()),
            [packaging] if is_packaging(packaging) => return Err("it has no version".into()),
            [version] => (version, "jar", None),
            [packaging, version] if is_packaging(packaging) => (version, packaging, None),
            [version, packaging] if is_packaging(packaging) => (version, packaging, None),
            [version, classifier] => (version, "jar", Some(classifier)),
            [packaging, classifier, version] if is_packaging(packaging) => (version, packaging, Some(classifier)),
            [version, packaging, classifier] => (version, packaging, Some(classifier)),
            _ => return Err("it has more than five parts".into()),
        };
        let classifier = classifier.or((packaging == "test-jar").then_some("tests"));
        Ok(Coordinates {
            group: checked("group", group)?,
            artifact: checked("artifact", artifact)?,
            version: checked("version", version)?,
            extension: extension_of(packaging).ok_or_else(|| format!("`{packaging}` is no packaging of classes"))?,
            classifier: classifier.map(|classifier| checked("classifier", classifier)).transpose()?,
        })
    }

    /// Whether the artifact only lists dependencies.
    pub fn is_pom(&self) -> bool {
        self.extension == "pom"
    }
}

fn extension_of(packaging: &str) -> Option<&'static str> {
    PACKAGINGS.iter().find(|(name, _)| *name == packaging).map(|&(_, extension)| extension)
}

fn checked(role: &str, part: &str) -> Result<String, String> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._-+".contains(c);
    match (part.chars().next(), part.chars().find(|&c| !is_allowed(c))) {
        (None, _) => Err(format!("the {role} is empty")),
        (_, Some(c)) => Err(format!("the {role} cannot contain `{c}`")),
        (Some(c @ ('.' | '-' | '+')), _) => Err(format!("the {role} cannot start with `{c}`")),
        _ => Ok(part.to_owned()),
    }
}

/// In the order of Maven's messages, which its resolver also reads.
impl fmt::Display for Coordinates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Coordinates { group, artifact, version, extension, classifier } = self;
        match classifier {
            Some(classifier) => write!(f, "{group}:{artifact}:{extension}:{classifier}:{version}"),
            None if *extension == "jar" => write!(f, "{group}:{artifact}:{version}"),
            None => write!(f, "{group}:{artifact}:{extension}:{version}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        match Entry::of_input(Path::new(text)) {
            Ok(Entry::Path(_)) => "a path".into(),
            Ok(Entry::Artifact(coordinates)) => coordinates.to_string(),
            Err(Error::Syntax { cause, .. }) => cause,
            Err(other) => panic!("{other}"),
        }
    }

    #[test]
    fn every_usual_order_names_the_same_file() {
        for (texts, file) in [
            (&["g:a:1.0", "g:a:jar:1.0", "g:a:1.0:jar", "g:a:bundle:1.0"][..], "g:a:1.0"),
            (&["g:a:war:1.0", "g:a:1.0:war"], "g:a:war:1.0"),
            (&["g:a:jar:tests:1.0", "g:a:1.0:jar:tests", "g:a:1.0:tests", "g:a:test-jar:1.0"], "g:a:jar:tests:1.0"),
            (&["org.x-y:a_2.13:21.0.1+12-SNAPSHOT"], "org.x-y:a_2.13:21.0.1+12-SNAPSHOT"),
        ] {
            texts.iter().for_each(|text| assert_eq!(read(text), file, "{text}"));
        }
    }

    #[test]
    fn paths_stay_paths() {
        for text in ["a.jar", r"C:\lib\a.jar", "C:/lib/a.jar", "C:a.jar", r"\\?\C:\a:b", "./g:a:1", "g:a:../../1"] {
            assert_eq!(read(text), "a path", "{text}");
        }
    }

    #[test]
    fn other_text_is_refused_with_its_fault() {
        for (text, cause) in [
            ("org.x:a", "it has no version"),
            ("g:a:jar", "it has no version"),
            ("g::1", "the artifact is empty"),
            ("g:a:1:", "the classifier is empty"),
            ("g:a:jar:b:1:compile", "it has more than five parts"),
            ("g:a:1:exe:b", "`exe` is no packaging of classes"),
            ("g:..:..", "the artifact cannot start with `.`"),
            ("-Dx:a:1", "the group cannot start with `-`"),
            ("g:a:[1,2)", "the version cannot contain `[`"),
            ("g:a:${env.HOME}", "the version cannot contain `$`"),
            ("g:a<b>:1", "the artifact cannot contain `<`"),
            ("g:a:1\nh:b", "the version cannot contain `\n`"),
            ("g:a:1:%2e%2e", "the classifier cannot contain `%`"),
        ] {
            assert_eq!(read(text), cause, "{text}");
        }
    }
}
