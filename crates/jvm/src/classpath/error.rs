//! Why a file or a class cannot be had.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::{Name, Printable, Type};

/// A class path that cannot be opened.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {}", Printable(path.display()), Printable(cause))]
    File { path: PathBuf, cause: String },
    #[error(
        "no class files are in {}\n  = help: give compiled code: a JAR, or the folder that holds its packages, such as `target/classes`",
        Printable(.0.iter().map(|input| input.display()).join(", "))
    )]
    NoClasses(Vec<PathBuf>),
    #[error(
        "{}: class {} is compiled for Java {needed}, but the JDK is Java {present}\n  = help: name a JDK {needed} or later with `--jdk`",
        Printable(file.display()),
        Type::Reference(*class)
    )]
    OldJdk { file: PathBuf, class: Name, needed: u16, present: u16 },
    #[error("no JDK found: pass --jdk, set JAVA_HOME or put `java` on the PATH")]
    NoJdk,
}

impl Error {
    pub(super) fn file(path: &Path, cause: impl Display) -> Self {
        Error::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// A class that cannot be loaded.
#[derive(Debug, thiserror::Error)]
pub enum Missing {
    #[error("class {} is not on the class path", Type::Reference(*.0))]
    NotFound(Name),
    #[error("{}: cannot read class {}: {cause}", Printable(file.display()), Type::Reference(*class))]
    Damaged { class: Name, file: PathBuf, cause: Malformed },
}

/// What is wrong with some bytes. Whoever knows the file adds its name.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", Printable(.0))]
pub struct Malformed(String);

impl Malformed {
    pub(crate) fn new(cause: impl Display) -> Self {
        Malformed(cause.to_string())
    }

    /// Says where the fault is: "at offset 3".
    pub(crate) fn at(self, place: impl Display) -> Self {
        Malformed(format!("{place}, {}", self.0))
    }
}

impl From<std::io::Error> for Malformed {
    fn from(error: std::io::Error) -> Self {
        Malformed::new(error)
    }
}

/// Formats an `Err(Malformed)`.
macro_rules! malformed {
    ($($argument:tt)*) => { Err($crate::classpath::Malformed::new(format_args!($($argument)*))) };
}
pub(crate) use malformed;
