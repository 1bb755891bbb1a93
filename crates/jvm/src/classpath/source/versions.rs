//! The folders of a multi-release JAR, each with the classes for one release of Java and those after it.

use std::cmp::Reverse;

use itertools::Itertools;

pub(super) const VERSIONS: &str = "META-INF/versions/";

/// The release that a path is for, and the rest of the path.
pub(super) fn versioned(path: &str) -> Option<(u32, &str)> {
    let (version, rest) = path.strip_prefix(VERSIONS)?.split_once('/')?;
    Some((version.parse().ok()?, rest))
}

/// The folders that this release reads, among those that the paths are in. The newest is first, and the top is last.
pub(super) fn roots<'a>(paths: impl Iterator<Item = &'a str>, release: u32) -> Vec<String> {
    let versions = paths.filter_map(versioned).map(|(version, _)| version);
    let read = versions.filter(|version| release >= 9 && (8..=release).contains(version));
    let folders = read.sorted_by_key(|&version| Reverse(version)).dedup().map(|it| format!("{VERSIONS}{it}/"));
    folders.chain([String::new()]).collect()
}
