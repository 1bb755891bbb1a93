//! What `src/testing` needs of the library's private `classpath` module, so that its search for JDKs serves here too.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

#[derive(Clone)]
pub(crate) struct Jdk {
    home: PathBuf,
    release: Option<u32>,
}

impl Jdk {
    /// The JDK at `home`, or else at `JAVA_HOME`.
    pub(crate) fn locate(home: Option<&Path>) -> io::Result<Jdk> {
        let home = home.map(Path::to_owned).or_else(|| env::var_os("JAVA_HOME").map(PathBuf::from));
        let home = home.ok_or(io::ErrorKind::NotFound)?;
        let home = Some(home.join("Contents/Home")).filter(|bundled| bundled.is_dir()).unwrap_or(home);
        let text = fs::read_to_string(home.join("release"))?;
        let version = text.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""));
        let release = version.and_then(|version| version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok());
        Ok(Jdk { home, release })
    }

    pub(crate) fn home(&self) -> &Path {
        &self.home
    }

    pub(crate) fn release(&self) -> Option<u32> {
        self.release
    }

    pub(crate) fn tool(&self, name: &str) -> Command {
        Command::new(self.home.join("bin").join(name))
    }
}

/// Outside the library, only the binary can open a class path.
pub(crate) enum ClassPath {}

impl ClassPath {
    pub(crate) fn open(_: &[PathBuf], _: &[PathBuf], _: &Jdk) -> io::Result<ClassPath> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
