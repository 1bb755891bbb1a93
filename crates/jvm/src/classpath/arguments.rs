//! The syntax of `--classpath`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::Error;

/// Splits a class path at the platform's separator. As for `java`, an empty entry is the current folder, and
/// `dir/*` stands for the JARs in a folder, by name. `@file` stands for the class paths on the lines of a file.
pub fn parse_class_path(text: &OsStr) -> Result<Vec<PathBuf>, Error> {
    let mut paths = Vec::new();
    for entry in env::split_paths(text) {
        match list_file(&entry) {
            Some(file) => expand_list(file, &mut paths)?,
            None => expand(entry, &mut paths)?,
        }
    }
    Ok(paths)
}

fn list_file(entry: &Path) -> Option<&Path> {
    entry.to_str()?.strip_prefix('@').map(Path::new)
}

fn expand_list(file: &Path, paths: &mut Vec<PathBuf>) -> Result<(), Error> {
    let bytes = fs::read(file).map_err(|error| Error::file(file, error))?;
    let text = jdpi_support::text::decode(&bytes).map_err(|error| Error::file(file, error))?;
    for entry in text.lines().map(str::trim).filter(|line| !line.is_empty()).flat_map(env::split_paths) {
        if list_file(&entry).is_some() {
            return Err(Error::file(file, "an @file cannot name another @file"));
        }
        expand(entry, paths)?;
    }
    Ok(())
}

/// A wildcard in a folder that does not exist stays as it is, and so is an absent entry.
fn expand(entry: PathBuf, paths: &mut Vec<PathBuf>) -> Result<(), Error> {
    match entry.parent().map(or_current) {
        Some(folder) if entry.ends_with("*") && folder.is_dir() => paths.extend(jars_in(folder)?),
        _ => paths.push(or_current(&entry).to_owned()),
    }
    Ok(())
}

fn or_current(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

pub(super) fn jars_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut jars: Vec<PathBuf> = entries.map_err(|error| Error::file(folder, error))?;
    jars.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jar")));
    jars.sort();
    Ok(jars)
}
