//! Finds a JDK.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use super::Error;
use super::arguments::jars_in;

/// A JDK or a JRE.
#[derive(Clone, Debug)]
pub struct Jdk {
    home: PathBuf,
    /// `lib/modules`, or `rt.jar` up to Java 8.
    runtime: PathBuf,
    version: Option<String>,
}

impl Jdk {
    /// Takes `explicit` (a home or its `lib/modules`), else `JAVA_HOME`, else the `java` on `PATH`.
    pub fn locate(explicit: Option<&Path>) -> Result<Jdk, Error> {
        Jdk::locate_with(explicit, env::var_os("JAVA_HOME"), env::var_os("PATH"))
    }

    pub(super) fn locate_with(
        explicit: Option<&Path>,
        java_home: Option<OsString>,
        search_path: Option<OsString>,
    ) -> Result<Jdk, Error> {
        const WHY: &str = "it has neither lib/modules nor rt.jar";
        if let Some(path) = explicit {
            let home = if path.ends_with("lib/modules") { path.ancestors().nth(2).unwrap_or(path) } else { path };
            fs::metadata(path).map_err(|error| Error::file(path, error))?;
            return Jdk::at(home).ok_or_else(|| Error::file(path, format!("not a JDK: {WHY}")));
        }
        if let Some(home) = java_home.filter(|home| !home.is_empty()).map(PathBuf::from) {
            return Jdk::at(&home).ok_or_else(|| Error::file(&home, format!("JAVA_HOME is not a JDK: {WHY}")));
        }
        let launcher = env::split_paths(&search_path.unwrap_or_default())
            .map(|folder| folder.join("java").with_extension(env::consts::EXE_EXTENSION))
            .find(|launcher| launcher.is_file());
        launcher.and_then(|launcher| Jdk::of_launcher(&launcher)).ok_or(Error::NoJdk)
    }

    /// The JDK with this home, if it is one.
    pub(super) fn at(home: &Path) -> Option<Jdk> {
        let bundled = home.join("Contents/Home");
        let home = if bundled.is_dir() { bundled } else { home.to_owned() };
        let mut runtimes = ["lib/modules", "jre/lib/rt.jar", "lib/rt.jar"].iter().map(|file| home.join(file));
        let runtime = runtimes.find(|runtime| runtime.is_file())?;
        // Up to Java 8, the launcher is in `jre` and the `release` file is above it.
        let version = read_version(&home).or_else(|| read_version(home.parent().filter(|_| home.ends_with("jre"))?));
        Some(Jdk { home, runtime, version })
    }

    /// Follows links first. Only a launcher that is a shim, as on macOS, is run and asked.
    fn of_launcher(launcher: &Path) -> Option<Jdk> {
        Jdk::at(launcher.canonicalize().ok()?.parent()?.parent()?).or_else(|| {
            let output = Command::new(launcher).args(["-XshowSettings:properties", "-version"]).output().ok()?;
            let settings = String::from_utf8_lossy(&output.stderr);
            Jdk::at(Path::new(settings.lines().find_map(|line| line.trim().strip_prefix("java.home = "))?))
        })
    }

    pub fn home(&self) -> &Path {
        &self.home
    }

    /// As in the `release` file: `17.0.9`, `1.8.0_392`.
    pub(crate) fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    /// The feature release: 8, 17, 25.
    pub fn release(&self) -> Option<u32> {
        let Some(version) = self.version() else { return self.has_rt_jar().then_some(8) };
        version.strip_prefix("1.").unwrap_or(version).split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }

    fn has_rt_jar(&self) -> bool {
        self.runtime.ends_with("rt.jar")
    }

    /// The files that hold the JDK's classes, in the order of search.
    pub(super) fn libraries(&self) -> Result<Vec<PathBuf>, Error> {
        let mut libraries = vec![self.runtime.clone()];
        if self.has_rt_jar() {
            let others = ["jsse.jar", "jce.jar", "charsets.jar", "jfr.jar"].map(|jar| self.runtime.with_file_name(jar));
            libraries.extend(others.into_iter().filter(|jar| jar.is_file()));
            let extensions = self.runtime.with_file_name("ext");
            if extensions.is_dir() {
                libraries.extend(jars_in(&extensions)?);
            }
        }
        Ok(libraries)
    }
}

fn read_version(home: &Path) -> Option<String> {
    let release = fs::read_to_string(home.join("release")).ok()?;
    let version = release.lines().find_map(|line| line.strip_prefix("JAVA_VERSION="))?;
    Some(version.trim().trim_matches('"').to_owned())
}
