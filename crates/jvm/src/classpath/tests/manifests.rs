//! The `Class-Path` of a manifest.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{class_file, library, version};
use crate::classpath::ClassPath;
use crate::testing::{self, write};

/// Its lines are broken every few bytes, so also inside characters.
fn linking(folder: &Path, file: &str, version: u16, classes: &[&str], urls: &str) -> PathBuf {
    let lines: Vec<&[u8]> = urls.as_bytes().chunks(7).collect();
    let end = b"\r\n\r\nName: p/\r\nClass-Path: section.jar\r\n";
    let manifest = [&b"Manifest-Version: 1.0\r\nclass-path: "[..], &lines.join(&b"\r\n "[..]), end].concat();
    write(folder, file, library(version, classes, &[("META-INF/MANIFEST.MF", &manifest)]))
}

#[test]
fn what_a_manifest_names_comes_right_after_its_jar() {
    let folder = TempDir::new().unwrap();
    let root = folder.path();
    let app = linking(root, "app.jar", 46, &["A"], "lib/first.jar  lib/last.jar");
    linking(root, "lib/first.jar", 47, &["A", "B", "Z"], "deep.jar ../app.jar first.jar");
    let deep = linking(root, "lib/deep.jar", 48, &["B", "C"], "");
    linking(root, "lib/last.jar", 49, &["C", "D"], "");
    let (given, second) =
        (linking(root, "given.jar", 50, &["C", "D", "E"], ""), linking(root, "z.jar", 51, &["Z"], ""));
    let cp = ClassPath::open(&[app, second], &[given, deep], &testing::jdk()).unwrap();
    assert_eq!(["A", "B", "C", "D", "E", "Z"].map(|class| version(&cp, class)), [46, 47, 48, 49, 50, 51]);
    assert_eq!(cp.input_classes(), ["A", "Z"]);
}

#[test]
fn entries_are_urls() {
    let folder = TempDir::new().unwrap();
    let root = folder.path();
    for (file, class) in [("my lib+.jar", "Spaced"), ("éééééééé.jar", "Accented"), ("x/a.jar", "Absolute")] {
        linking(root, file, 50, &[class], "");
    }
    linking(root, "section.jar", 50, &["OtherSection"], "");
    write(root, "classes/InFolder.class", class_file("InFolder", 50));
    write(root, "bare/NoSlash.class", class_file("NoSlash", 50));
    let absolute = root.join("x/a.jar").display().to_string().replace(' ', "%20");
    let urls = format!("my%20lib+.jar éééééééé.jar file://{absolute} classes/ bare absent.jar other:section.jar");
    let cp = testing::class_path(&linking(root, "app.jar", 50, &["A"], &urls));
    assert!(["Spaced", "Accented", "Absolute", "InFolder"].iter().all(|&class| cp.contains(class.into())));
    assert!(!["NoSlash", "OtherSection"].iter().any(|&class| cp.contains(class.into())));
    assert!(cp.notes().is_empty());
}

#[test]
fn a_damaged_entry_is_noted_and_skipped() {
    let folder = TempDir::new().unwrap();
    let empty = write(folder.path(), "empty.jar", b"");
    linking(folder.path(), "b.jar", 50, &["B"], "empty.jar");
    let cp = testing::class_path(&linking(folder.path(), "app.jar", 50, &["A"], "empty.jar b.jar"));
    assert!(cp.contains("B".into()));
    let note = "the file is empty; a manifest's Class-Path names it, and it is skipped";
    assert_eq!(cp.notes(), [format!("{}: {note}", empty.display())]);
}

#[cfg(unix)]
#[test]
fn entries_are_relative_to_where_a_link_leads() {
    let folder = TempDir::new().unwrap();
    linking(folder.path(), "real/b.jar", 50, &["B"], "");
    let link = folder.path().join("link.jar");
    std::os::unix::fs::symlink(linking(folder.path(), "real/app.jar", 50, &["A"], "b.jar"), &link).unwrap();
    assert!(testing::class_path(&link).contains("B".into()));
}
