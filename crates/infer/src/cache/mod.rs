//! Inferred interfaces and finished checks, kept by what they were inferred from.
//!
//! A folder stands for one build of jdpi and one spec, and has an entry for each version of the library.
//! An entry is the journal of what inference asked of the class path, the interface or why there is none,
//! and a checksum. It applies wherever the class path gives the same answers.
//! Entries appear in one step and never change, so runs need no lock.

mod upkeep;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use itertools::Itertools;
use jdpi_jvm::classpath::ClassPath;
use jdpi_jvm::journal::Journal;
use jdpi_spec::SpecSource;
use jdpi_support::digest::{Digest, unsealed, write_sealed};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use upkeep::Usage;

/// How many versions of a library are kept for one spec. A miss reads them all.
const MAX_VERSIONS: usize = 16;
const EXTENSION: &str = "entry";

#[derive(Clone)]
pub struct Cache {
    pub(super) folder: PathBuf,
    /// Identifies the code and the bundled models of this build.
    build: &'static str,
}

impl Cache {
    /// In `explicit`, else in `JDPI_CACHE`, else in the user's cache folder if there is one.
    pub fn locate(explicit: Option<&Path>, build: &'static str) -> Option<Cache> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let below_home = |path| Some(env::home_dir().filter(|home| home.is_dir())?.join(path));
        let users = || {
            variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute()).or_else(|| match env::consts::OS {
                "windows" => variable("LOCALAPPDATA"),
                "macos" => below_home("Library/Caches"),
                _ => below_home(".cache"),
            })
        };
        let chosen = explicit.map(Path::to_owned).or_else(|| variable("JDPI_CACHE"));
        Some(Cache { folder: chosen.or_else(|| Some(users()?.join("jdpi")))?, build })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What inference would give, if a whole entry has it.
    pub fn find<T: DeserializeOwned>(&self, spec: &SpecSource, classes: &ClassPath) -> Option<T> {
        entries(&self.bucket(spec)).iter().find_map(|path| {
            let bytes = fs::read(path).ok()?;
            let (journal, outcome) = postcard::take_from_bytes::<Journal>(unsealed(&bytes)?).ok()?;
            journal.holds(classes).then_some(())?;
            upkeep::note_use(path);
            postcard::from_bytes(outcome).ok()
        })
    }

    /// Replaces a damaged entry for the same journal.
    pub fn store(&self, spec: &SpecSource, journal: &Journal, outcome: &impl Serialize) -> io::Result<()> {
        let bucket = self.bucket(spec);
        fs::create_dir_all(&bucket)?;
        let mut file = tempfile::Builder::new().make_in(&bucket, |path| fs::File::create_new(path))?;
        write_sealed(&mut file, &(journal, outcome))?;
        file.persist(bucket.join(format!("{}.{EXTENSION}", Digest::of_value(journal))))?;
        for old in entries(&bucket).iter().skip(MAX_VERSIONS) {
            // Another run may have been first.
            _ = fs::remove_file(old);
        }
        Ok(())
    }

    fn bucket(&self, spec: &SpecSource) -> PathBuf {
        let key = Digest::of_parts([env!("CARGO_PKG_VERSION"), self.build, &spec.short_name(), &spec.text]);
        self.folder.join(key.to_string())
    }
}

/// The newest first.
fn entries(bucket: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(bucket).into_iter().flatten().flatten().map(|file| file.path());
    let entries =
        files.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION) && path.is_file());
    entries.sorted_by_cached_key(|path| Reverse(fs::metadata(path).and_then(|file| file.modified()).ok())).collect()
}
