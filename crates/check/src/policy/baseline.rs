//! The findings that a team has accepted for now, and their file: JSON with one sorted entry on each line.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use jdpi_support::text::{decode, printable};
use serde::{Deserialize, Serialize};

use super::Fingerprint;

const FORMAT: u64 = 1;
const MAX_BYTES: u64 = 64 << 20;

/// How many findings are accepted with each fingerprint.
#[derive(Default)]
pub struct Baseline(BTreeMap<Fingerprint, u32>);

#[derive(Debug, thiserror::Error)]
#[error(
    "cannot read the baseline {}: {}\n  = help: `--write-baseline FILE` makes one",
    printable(&path.to_string_lossy()),
    printable(cause)
)]
pub struct BaselineError {
    path: PathBuf,
    cause: String,
}

#[derive(Deserialize)]
struct Header {
    format: u64,
}

#[derive(Deserialize)]
struct Body {
    findings: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    fingerprint: Fingerprint,
    count: u32,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Baseline, BaselineError> {
        load(path).map_err(|cause| BaselineError { path: path.to_owned(), cause: cause.to_string() })
    }

    pub fn to_json(&self) -> String {
        let entries = self.0.iter().map(|(fingerprint, &count)| Entry { fingerprint: fingerprint.clone(), count });
        let mut lines = entries.map(|entry| serde_json::to_string(&entry).expect("an entry is strings and a number"));
        let (lines, end) =
            if self.0.is_empty() { (String::new(), "") } else { (format!("\n    {}", lines.join(",\n    ")), "\n  ") };
        format!("{{\n  \"format\": {FORMAT},\n  \"findings\": [{lines}{end}]\n}}\n")
    }

    /// Uses up one acceptance of this fingerprint, if there is one left.
    pub(super) fn take(&mut self, fingerprint: &Fingerprint) -> bool {
        self.0.get_mut(&fingerprint.composed()).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    }

    /// The same for a finding whose rule was discovered, and so may have had another name when it was accepted.
    pub(super) fn take_renamed(&mut self, fingerprint: &Fingerprint) -> bool {
        let fingerprint = fingerprint.composed();
        self.0
            .iter_mut()
            .find(|(it, count)| **count > 0 && it.is_same_but_for_rule(&fingerprint))
            .map(|(_, count)| *count -= 1)
            .is_some()
    }

    pub(super) fn remaining(&self) -> usize {
        self.0.values().map(|&count| count as usize).sum()
    }
}

impl FromIterator<(Fingerprint, u32)> for Baseline {
    fn from_iter<I: IntoIterator<Item = (Fingerprint, u32)>>(entries: I) -> Self {
        let mut baseline = Baseline::default();
        for (fingerprint, count) in entries {
            let total = baseline.0.entry(fingerprint.composed()).or_default();
            *total = total.saturating_add(count);
        }
        baseline
    }
}

fn load(path: &Path) -> Result<Baseline, Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", MAX_BYTES >> 20).into());
    }
    let text = decode(&bytes)?;
    if text.trim().is_empty() {
        return Err("it is empty".into());
    }
    let Header { format } = serde_json::from_str(&text)?;
    if format != FORMAT {
        return Err(format!("it is in format {format}, and this jdpi reads format {FORMAT}").into());
    }
    let Body { findings } = serde_json::from_str(&text)?;
    Ok(findings.into_iter().map(|entry| (entry.fingerprint.normalised(), entry.count)).collect())
}
