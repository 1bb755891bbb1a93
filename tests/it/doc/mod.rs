//! `jdpi doc`.

mod browser;
mod claims;
mod folder;
mod inputs;
mod pages;
mod public;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

use crate::support::dpi::Dpi;
use crate::support::run::{Run, jdpi};
use crate::support::{ARRAYLIST17, JDBC, SET, VIEWER};

/// The text of each file in a folder, by its name.
type Files = BTreeMap<String, String>;

/// The site of ArrayList and the paper's packages.
static SITE: LazyLock<Files> = LazyLock::new(|| generate(&[&ARRAYLIST17, &VIEWER, &SET, &JDBC], &[]));

fn doc(folder: &Path) -> Command {
    let mut command = jdpi(["doc", "-o"]);
    command.arg(folder);
    command
}

/// Writes the site of stored DPIs.
fn write(dpis: &[&Dpi], folder: &Path, options: &[&str], exit_code: i32) -> String {
    let inputs = TempDir::new().unwrap();
    let store =
        |(index, dpi): (usize, &&Dpi)| jdpi_jvm::testing::write(inputs.path(), &format!("{index}.json"), &dpi.json);
    doc(folder).args(dpis.iter().enumerate().map(store)).args(options).exits_with(exit_code).err
}

fn generate(dpis: &[&Dpi], options: &[&str]) -> Files {
    let folder = TempDir::new().unwrap();
    write(dpis, folder.path(), options, 0);
    read(folder.path())
}

fn read(folder: &Path) -> Files {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|it| (it.file_name().into_string().unwrap(), fs::read_to_string(it.path()).unwrap())).collect()
}

/// What stands between each `start` and the next `end`.
fn between<'t>(text: &'t str, start: &'t str, end: char) -> impl Iterator<Item = &'t str> {
    text.split(start).skip(1).map(move |rest| rest.split(end).next().unwrap())
}

/// The words of a page.
fn without_tags(html: &str) -> String {
    between(html, ">", '<').collect()
}
