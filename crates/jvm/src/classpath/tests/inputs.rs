//! Each kind of input, and their order.

use std::env;
use std::path::PathBuf;

use tempfile::TempDir;

use super::{class_file, library, neighbours, version};
use crate::cfa::Cfas;
use crate::classpath::{ClassPath, Error, Name, parse_class_path};
use crate::journal::Journal;
use crate::testing::{self, Assembler, jar, write};

#[test]
fn reads_each_kind_of_input() {
    let folder = TempDir::new().unwrap();
    let (root, class) = (folder.path(), &class_file("p/A", 45)[..]);
    let plain = jar(&[("p/A.class", class), ("module-info.class", b""), ("p/package-info.class", b""), ("a.txt", b"")]);
    write(root, "classes/p/A.class", class);
    let inputs = [
        root.join("classes"),
        write(root, "Renamed.class", class),
        write(root, "plain.jar", &plain),
        write(root, "script.jar", [b"#!/bin/sh\nexec java -jar $0\n", &plain[..]].concat()),
        write(root, "boot.jar", jar(&[("BOOT-INF/classes/p/A.class", class)])),
        write(
            root,
            "m.jmod",
            [b"JM\x01\x00", &jar(&[("classes/p/A.class", class), ("lib/B.class", b"")])[..]].concat(),
        ),
    ];
    for input in inputs {
        let (cp, name) = (testing::class_path(&input), Name::from("p/A"));
        assert_eq!(version(&cp, "p/A"), 45);
        assert_eq!([cp.input_classes(), cp.package("p"), neighbours(&cp, name)], [[name]; 3], "{input:?}");
        assert_eq!(cp.source_of(name), Some(input.as_path()));
        assert_eq!(cp.in_jdk(name), input.ends_with("m.jmod"));
        assert!(cp.notes().is_empty());
    }
}

#[test]
fn inputs_come_before_the_class_path() {
    let folder = TempDir::new().unwrap();
    let library = |file, version, classes: &[&str]| write(folder.path(), file, library(version, classes, &[]));
    let input = library("input.jar", 46, &["p/A"]);
    let first = library("first.jar", 47, &["p/A", "p/B", "q/D"]);
    let second = library("second.jar", 48, &["p/B", "p/C"]);
    let cp = ClassPath::open(&[input], &[first, second], &testing::jdk()).unwrap();
    assert_eq!(["p/A", "p/B", "p/C"].map(|class| version(&cp, class)), [46, 47, 48]);
    assert_eq!(cp.input_classes(), ["p/A"]);
    assert_eq!(cp.package("p"), ["p/A", "p/B", "p/C"]);
    assert_eq!(neighbours(&cp, "p/B".into()), ["p/A", "p/B", "q/D"]);
}

#[test]
fn the_packages_of_the_jdk_come_from_the_jdk_or_the_inputs() {
    let folder = TempDir::new().unwrap();
    let (replaced, added) = (["java/util/Stack", "org/w3c/dom/Node"], ["java/util/New", "java/new/A", "javax/sql/New"]);
    let free = ["javax/A", "javax/inject/Inject", "org/w3c/dom/svg/A"];
    let stubs = [write(folder.path(), "stubs.jar", library(48, &[&replaced[..], &added, &free].concat(), &[]))];
    let cp = ClassPath::open(&[], &stubs, &testing::jdk()).unwrap();
    assert_eq!(replaced.map(|class| version(&cp, class)), [61; 2]);
    assert_eq!(added.map(|class| cp.contains(class.into())), [false; 3]);
    assert_eq!(free.map(|class| version(&cp, class)), [48; 3]);
    assert!(!cp.package("java/util").contains(&"java/util/New".into()));

    let cp = ClassPath::open(&stubs, &[], &testing::jdk()).unwrap();
    assert!(replaced.iter().chain(&added).all(|class| version(&cp, class) == 48));
    assert_eq!(cp.replacing_jdk(), replaced);
}

#[test]
fn a_multi_release_jar_follows_the_jdk() {
    let folder = TempDir::new().unwrap();
    let open = |manifest: &str, jdk| {
        let bytes = jar(&[
            ("META-INF/MANIFEST.MF", manifest.as_bytes()),
            ("META-INF/versions/21/A.class", &class_file("A", 65)),
            ("META-INF/versions/9/A.class", &class_file("A", 53)),
            ("META-INF/versions/11/A.class", &class_file("A", 55)),
            ("A.class", &class_file("A", 52)),
        ]);
        let cp = ClassPath::open(&[write(folder.path(), "a.jar", bytes)], &[], jdk).unwrap();
        assert_eq!(cp.input_classes(), ["A"]);
        version(&cp, "A")
    };
    let jdks = testing::jdks();
    assert_eq!(open("Manifest-Version: 1.0\r\nMulti-Release: true\r\n", &jdks[0]), 55);
    assert_eq!(open("Manifest-Version: 1.0\r\nMulti-Release: true\r\n", &jdks[1]), 65);
    assert_eq!(open("Manifest-Version: 1.0\r\n", &jdks[1]), 52);
}

#[test]
fn newer_class_files_are_read_with_one_note() {
    let folder = TempDir::new().unwrap();
    for (name, version) in [("A", 69), ("B", 71), ("C", 71)] {
        write(folder.path(), &format!("{name}.class"), class_file(name, version));
    }
    let cp = ClassPath::open(&[folder.path().into()], &[], &testing::jdks()[1]).unwrap();
    assert_eq!((version(&cp, "A"), cp.notes().len()), (69, 0));
    assert_eq!((version(&cp, "B"), version(&cp, "C")), (71, 71));
    assert_eq!(
        cp.notes(),
        [format!("{}: class files of Java 27 are read as those of Java 25", folder.path().display())]
    );
}

#[test]
fn a_journal_shares_classes_and_still_records_them() {
    let folder = TempDir::new().unwrap();
    let open = |file, version| testing::class_path(&write(folder.path(), file, library(version, &["A", "B"], &[])));
    let (cp, name) = (open("a.jar", 71), Name::from("A"));
    let (class, recording) = (cp.class(name).unwrap(), cp.with_journal());
    assert!(std::ptr::eq(class, recording.class(name).unwrap()));
    assert_eq!(recording.notes(), cp.notes());
    assert_eq!(recording.recorder.as_ref().unwrap().queries.iter().count(), 1, "one class was asked for");
    let journal = Journal::of(&recording, &Cfas::new(&cp));
    assert!(journal.holds(&open("moved.jar", 71)));
    assert!(!journal.holds(&open("changed.jar", 70)));
    assert!(!journal.holds(&testing::class_path(&write(folder.path(), "other.jar", library(71, &["B"], &[])))));
}

#[test]
fn a_journal_is_of_a_class_as_it_was_read() {
    let folder = TempDir::new().unwrap();
    let compile = |superclass| {
        write(folder.path(), "A.class", Assembler::new("A", superclass).finish());
        testing::class_path(folder.path())
    };
    let before = compile("java/lang/Object");
    let recording = before.with_journal();
    recording.class("A".into()).unwrap();
    let after = compile("java/lang/Thread");
    assert!(!Journal::of(&recording, &Cfas::new(&before)).holds(&after));
}

#[test]
fn a_module_declaration_is_no_class() {
    let (folder, mut module) = (TempDir::new().unwrap(), Assembler::new("module-info", "java/lang/Object"));
    module.named(19, "m");
    module.named(20, "p");
    let inputs = [write(folder.path(), "module-info.class", module.finish())];
    assert!(matches!(ClassPath::open(&inputs, &[], &testing::jdk()), Err(Error::NoClasses(_))));
}

#[cfg(unix)]
#[test]
fn links_in_a_folder_are_followed_once() {
    let (folder, elsewhere) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    write(elsewhere.path(), "A.class", class_file("p/A", 52));
    for (target, link) in [(elsewhere.path(), "p"), (folder.path(), "loop"), ("absent".as_ref(), "B.class")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    assert_eq!(testing::class_path(folder.path()).input_classes(), ["p/A"]);
}

#[test]
fn expands_wildcards_and_list_files() {
    let folder = TempDir::new().unwrap();
    let root = folder.path();
    let [b, a, _] = ["lib/b.jar", "lib/a.JAR", "lib/c.txt"].map(|file| write(root, file, ""));
    let at = |file: PathBuf| PathBuf::from(format!("@{}", file.display()));
    let list = write(root, "list", format!("\u{FEFF}x.jar\r\n\r\n{}\r\n", root.join("lib/*").display()));
    let text = env::join_paths(["first".into(), PathBuf::new(), at(list), "last".into()]).unwrap();
    assert_eq!(parse_class_path(&text).unwrap(), ["first".into(), ".".into(), "x.jar".into(), a, b, "last".into()]);
    assert_eq!(parse_class_path(root.join("absent/*").as_os_str()).unwrap(), [root.join("absent/*")]);

    let error = |entry: PathBuf| parse_class_path(entry.as_os_str()).unwrap_err().to_string();
    assert!(error(at(root.join("absent"))).contains("absent: "));
    assert!(error(at(write(root, "nested", "@nested"))).ends_with("nested: an @file cannot name another @file"));
}
