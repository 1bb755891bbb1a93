//! The site in headless Chromium, from a disk. `driver.js` has the steps.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use jdpi_jvm::testing::write;
use serde_json::json;
use tempfile::TempDir;

use super::{Files, SITE, between, generate};
use crate::support::VIEWER;
use crate::support::dpi::Dpi;
use crate::support::run::Run;

const OPTIONS: [&str; 10] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    // So that the driver may look into the frames that it opens.
    "--allow-file-access-from-files",
    "--virtual-time-budget=600000",
    "--dump-dom",
];

#[test]
fn the_playground_the_search_and_the_layout_work() {
    assert_passes(&SITE, "samples");
}

#[test]
fn names_with_markup_stay_text_in_the_playground_and_the_search() {
    let hostile = VIEWER.json.replace("disposed", "<u>x</u></script>").replace("done", "<u>y<u>");
    assert_passes(&generate(&[&Dpi::parse(hostile)], &["--internals"]), "hostile");
}

/// Runs one of the driver's suites.
pub(super) fn assert_passes(files: &Files, suite: &str) {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        write(folder.path(), name, text);
    }
    let pages: Vec<&String> = files.keys().filter(|name| name.ends_with(".html")).collect();
    let script = format!("{}\ndrive({}, {});", include_str!("driver.js"), json!(suite), json!(pages));
    write(folder.path(), "driver.js", script);
    let page =
        write(folder.path(), "driver.html", "<!DOCTYPE html><body><script src=driver.js charset=utf-8></script>");

    let exists = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let name = ["chromium", "chromium-browser"].into_iter().find(exists).expect("the tests need Chromium on PATH");
    // It refuses to start as root with its sandbox.
    let is_root = folder.path().metadata().unwrap().uid() == 0;
    let mut chromium = Command::new(name);
    chromium.args(OPTIONS).args(is_root.then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    let dom = chromium.arg(format!("file://{}", page.display())).succeeds();
    assert_eq!(between(&dom, "<output>", '<').next(), Some("passed"), "{dom}");
}
