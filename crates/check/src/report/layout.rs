//! Where build tools keep the sources of a class folder or a JAR.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

/// How far a module's folder can be above its classes: `build/intermediates/javac/debug/task/classes`.
const MAX_CLIMB: usize = 6;
const LANGUAGES: [&str; 4] = ["java", "kotlin", "scala", "groovy"];

/// The folders that may hold the packages of `input`, which is absolute, the likeliest first.
pub(super) fn source_roots(input: &Path) -> Vec<PathBuf> {
    let module = input.ancestors().take(MAX_CLIMB + 1).find(|folder| folder.join("src").is_dir());
    let conventional = module.map(|module| module_roots(module, input)).unwrap_or_default();
    let beside = input.ancestors().take(2).map(Path::to_owned);
    beside.chain(conventional).filter(|root| root.is_dir()).collect()
}

/// A source set goes first if the path of the classes names it, as `test-classes` and `java/test` do.
fn module_roots(module: &Path, input: &Path) -> Vec<PathBuf> {
    let below = input.strip_prefix(module).unwrap_or(input).to_string_lossy();
    let rank = |set: &PathBuf| {
        let name = set.file_name().unwrap_or_default().to_string_lossy();
        (!below.split(['/', '\\', '-', '.']).any(|word| word == name), name != "main")
    };
    let sets = folders_in(&module.join("src")).sorted_by_key(rank);
    let written = sets.flat_map(|set| LANGUAGES.map(|language| set.join(language)));
    written.chain([module.join("src")]).chain(folders_in(&module.join("target/generated-sources"))).collect()
}

fn folders_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).filter(|path| path.is_dir()).sorted()
}
