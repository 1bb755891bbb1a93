//! Finding and decoding spec files.

use std::path::Path;

use jdpi_jvm::testing::write;
use tempfile::TempDir;

use super::*;

/// A file as various editors save it.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "  \r\n").into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let folder = TempDir::new().unwrap();
    let load = |bytes| SpecSource::load(&write(folder.path(), "spec.yaml", bytes)).unwrap().resolve(shop());
    let text = "format: 1 # größe!\nclasses:\n  shop.Shop:\n    predicates:\n      öffen: !closed\n        && busy\n";
    for bytes in variants(text) {
        let predicate = &load(bytes).unwrap().0.classes[0].predicates[0];
        assert_eq!((&*predicate.name, &*predicate.condition.text), ("öffen", "!closed && busy"));
    }
    for bytes in variants(&text.replace("busy", "bussy")) {
        let shown = load(bytes).unwrap_err().to_string();
        assert!(shown.contains("spec.yaml:6:12\n6 |         && bussy"), "{shown}");
    }
}

#[test]
fn unusable_files_are_named() {
    let folder = TempDir::new().unwrap();
    let error = |path: &Path| SpecSource::load(path).unwrap_err().to_string();
    assert!(error(&write(folder.path(), "latin.yaml", b"#\n# \xF6")).contains("latin.yaml: line 2 is not valid UTF-8"));
    assert!(error(&write(folder.path(), "big.yaml", vec![b' '; 2 << 20])).contains("big.yaml is too large"));
    assert!(error(folder.path()).contains("is a folder"));
    assert!(error(Path::new("arraylsit")).contains("bundled specs: arraylist"));
}

#[test]
fn bundled_specs_are_found_by_name_and_class() {
    let arraylist = SpecSource::load(Path::new("arraylist")).unwrap();
    assert!(SpecSource::bundled().contains(&arraylist));
    assert_eq!(
        arraylist.class_names(),
        ["java/util/ArrayList", "java/util/ArrayList$Itr", "java/util/ArrayList$ListItr"]
    );
    for spec in SpecSource::bundled() {
        assert!(spec.description().is_some(), "{} is malformed or has no description", spec.name);
    }
    assert_eq!(
        source("format: 1\npackage: a.b\nclasses: {C.D: , x.Y.Z: }").class_names(),
        ["a/b/C$D", "x/Y$Z", "a/b/x/Y$Z"]
    );
}
