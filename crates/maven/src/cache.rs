//! Earlier resolutions, so that a second use starts no Maven.
//!
//! A release never changes in a remote repository. So its resolution holds while Maven would be started in the same
//! way, and the local files that Maven read are as they were.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use jdpi_support::digest::Digest;
use serde::{Deserialize, Serialize};

use super::{Coordinates, Resolution, extension, launcher};

pub struct Cache {
    folder: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    resolution: Resolution,
    /// One for each file that was read.
    stamps: Vec<Stamp>,
}

/// The size and the time of the last change, if the file exists.
type Stamp = Option<(u64, SystemTime)>;

impl Cache {
    pub fn within(folder: &Path) -> Cache {
        Cache { folder: folder.join("maven") }
    }

    pub fn find(&self, wanted: &[Coordinates]) -> Option<Resolution> {
        let Stored { resolution, stamps } = serde_json::from_slice(&fs::read(self.entry(wanted)).ok()?).ok()?;
        (resolution.named.len() == wanted.len() && stamps == stamps_of(&resolution)).then_some(resolution)
    }

    /// Keeps a resolution, unless a repository could give another one later.
    pub fn store(&self, wanted: &[Coordinates], resolution: &Resolution) -> io::Result<()> {
        if resolution.may_change || !resolution.without_pom.is_empty() {
            return Ok(());
        }
        fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::Builder::new().make_in(&self.folder, |path| fs::File::create_new(path))?;
        let stored = Stored { resolution: resolution.clone(), stamps: stamps_of(resolution) };
        file.write_all(&serde_json::to_vec(&stored)?)?;
        file.persist(self.entry(wanted))?;
        Ok(())
    }

    fn entry(&self, wanted: &[Coordinates]) -> PathBuf {
        let options = launcher::OPTIONS.map(|name| env::var_os(name).unwrap_or_default());
        // An option may name a file by a relative path.
        let current = env::current_dir().ok().filter(|_| options.iter().any(|option| !option.is_empty()));
        let folders = [env::home_dir(), current].map(|folder| folder.unwrap_or_default().into_os_string());
        let key = [
            Digest::of_parts(extension::FILES.map(|(_, content)| content)),
            Digest::of_parts(options.iter().chain(&folders).map(|text| text.as_encoded_bytes())),
            Digest::of_parts(wanted.iter().map(Coordinates::to_string)),
        ];
        self.folder.join(format!("{}.json", Digest::of_parts(key.map(|digest| digest.to_string()))))
    }
}

fn stamps_of(resolution: &Resolution) -> Vec<Stamp> {
    let stamp = |file| fs::metadata(file).and_then(|file| Ok((file.len(), file.modified()?))).ok();
    resolution.read.iter().map(stamp).collect()
}
