//! Damaged files give errors that name the file and the cause.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use tempfile::TempDir;

use super::class_file;
use crate::classpath::{Class, ClassPath, MethodRef, Missing, Name};
use crate::testing::{self, Assembler, jar, write};

fn open_error(path: &Path) -> String {
    let error = ClassPath::open(&[path.to_owned()], &[], &testing::jdk()).err().expect("an error").to_string();
    error.strip_prefix(&format!("{}: ", path.display())).expect("the file's name").to_owned()
}

#[test]
fn files_that_cannot_be_opened() {
    let (folder, class) = (TempDir::new().unwrap(), class_file("A", 52));
    let good = jar(&[("A.class", &class)]);
    let fat = jar(&[("lib/inner.jar", &good), ("A.class", &class)]);
    let cut_fat = &fat[..good.len() + 80];
    let cases: [(&str, &[u8], &str); _] = [
        ("empty.jar", b"", "the file is empty"),
        ("page.jar", b"<html>Not found</html>", "not a JAR, a jmod, a class file or a JDK image"),
        ("cut.jar", &good[..good.len() / 2], "the archive is truncated or damaged"),
        ("fat.jar", cut_fat, "the archive is truncated: only a JAR inside it is complete"),
        (
            "script.jar",
            &[b"#!/bin/sh\n", cut_fat].concat(),
            "the archive is truncated: only a JAR inside it is complete",
        ),
        ("cut.jmod", b"JM\x01\x00PK\x03\x04", "the jmod is truncated or damaged"),
        ("modules", b"\xDA\xDA\xFE\xCA\0\0\x01\0", "the JDK image is truncated or damaged"),
        ("Text.class", b"class Text {}", "not a class file"),
        ("Cut.class", &class[..class.len() - 3], "the class file is truncated"),
        ("Zero.class", b"\xCA\xFE\xBA\xBE\0\0\0\x34\0\0", "the constant pool has a count of zero"),
        ("Tag.class", b"\xCA\xFE\xBA\xBE\0\0\0\x34\0\x02\x63", "constant 1 has the unknown tag 99"),
    ];
    for (file, bytes, cause) in cases {
        let error = open_error(&write(folder.path(), file, bytes));
        assert!(error.starts_with(cause), "{file}: {error}");
    }
    assert!(open_error(&folder.path().join("absent.jar")).contains("os error 2"));
}

#[test]
fn a_damaged_class_is_noted_and_spares_the_others() {
    let folder = TempDir::new().unwrap();
    let bytes = jar(&[
        ("Good.class", &class_file("Good", 52)),
        ("Moved.class", &class_file("p/Moved", 52)),
        ("Odd\x1B.class", b""),
    ]);
    let file = write(folder.path(), "a.jar", bytes);
    let cp = testing::class_path(&file);
    let loaded: Vec<_> = cp.input_classes().into_iter().filter(|&class| cp.class(class).is_ok()).collect();
    assert_eq!(loaded, ["Good"]);
    let notes =
        ["Moved: the file declares p.Moved, so its path does not match its package", r"Odd\u{1b}: the file is empty"];
    assert_eq!(cp.notes(), notes.map(|note| format!("{}: cannot read class {note}", file.display())));
}

#[test]
fn a_truncated_image_names_the_classes_it_lost() {
    let (folder, mut start) = (TempDir::new().unwrap(), Vec::new());
    File::open(testing::jdk().home().join("lib/modules")).unwrap().take(4 << 20).read_to_end(&mut start).unwrap();
    let cp = ClassPath::open(&[], &[write(folder.path(), "modules", start)], &testing::jdk()).unwrap();
    let error = cp.class("java/util/Vector".into()).unwrap_err().to_string();
    assert!(error.ends_with("modules: cannot read class java.util.Vector: the JDK image is truncated or damaged"));
}

#[test]
fn every_prefix_of_a_class_file_is_refused() {
    let class = class_file("A", 52);
    assert!((0..class.len()).all(|length| Class::parse(class[..length].to_vec()).is_err()));
}

#[test]
fn names_do_not_leave_a_folder() {
    let folder = TempDir::new().unwrap();
    write(folder.path(), "inner/A.class", class_file("A", 52));
    let outside = write(folder.path(), "B.class", class_file("B", 52)).with_extension("");
    let cp = testing::class_path(&folder.path().join("inner"));
    for name in ["../B", outside.to_str().unwrap(), "", "[I"] {
        assert!(matches!(cp.class(name.into()), Err(Missing::NotFound(_))), "{name}");
    }
    assert!(cp.package("..").is_empty());
}

#[test]
fn a_cyclic_hierarchy_is_open() {
    let folder = TempDir::new().unwrap();
    for (name, superclass) in [("A", "B"), ("B", "A"), ("C", "A")] {
        let mut class = Assembler::new(name, superclass);
        class.implement(name);
        write(folder.path(), &format!("{name}.class"), class.finish());
    }
    let (cp, class) = (testing::class_path(folder.path()), Name::from("C"));
    assert_eq!(cp.supertypes(class), ["A", "B"]);
    assert_eq!(cp.is_subtype(class, "java/lang/Runnable".into()), None);
    assert!(cp.resolve_method(MethodRef { class, name: "f".into(), descriptor: "()V".into() }).is_none());
    assert!(cp.public_methods(class).is_empty());
    assert_eq!(cp.notes(), ["class C is its own supertype"]);
}
