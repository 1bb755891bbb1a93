//! Finding a JDK and reading its classes.

use tempfile::TempDir;

use super::{class_file, library, neighbours, version};
use crate::classpath::{ClassPath, Jdk, Name};
use crate::testing::{self, jar, write};

#[test]
fn reads_the_classes_of_each_jdk() {
    for jdk in testing::jdks() {
        let cp = ClassPath::open(&[], &[], &jdk).unwrap();
        let list = Name::from("java/util/ArrayList");
        let class = cp.class(list).unwrap();
        assert_eq!(u32::from(class.version), jdk.release().unwrap() + 44);
        assert_eq!(class.superclass.unwrap(), "java/util/AbstractList");
        assert!(class.pool.mentions("modCount".into()) && !class.pool.mentions("threshold".into()));
        assert!(cp.in_jdk(list) && cp.source_of(list).unwrap().ends_with("lib/modules"));

        let iterator = cp.class("java/util/ArrayList$Itr".into()).unwrap();
        assert_eq!(iterator.nest_host, Some(list));
        assert!(iterator.inner_flags.unwrap().is_private() && !iterator.flags.is_private());

        let package = cp.package("java/util");
        assert!(package.is_sorted() && package.contains(&list));
        assert!(!package.contains(&"java/util/concurrent/Future".into()));
        assert_eq!(neighbours(&cp, list), package);

        assert!(cp.class("java/sql/ResultSet".into()).unwrap().flags.is_interface());
        let absent = cp.class("java/util/Absent".into()).unwrap_err();
        assert_eq!(absent.to_string(), "class java.util.Absent is not on the class path");
        assert!(cp.notes().is_empty() && cp.input_classes().is_empty());
    }
}

#[test]
fn prefers_the_explicit_jdk_then_java_home_then_the_path() {
    let [old, new] = testing::jdks().try_into().unwrap();
    let release = |explicit, java_home: &std::path::Path| {
        Jdk::locate_with(explicit, Some(java_home.into()), Some(old.home().join("bin").into())).unwrap().release()
    };
    let modules = new.home().join("lib/modules");
    assert_eq!(release(Some(new.home()), old.home()), Some(25));
    assert_eq!(release(Some(&modules), old.home()), Some(25));
    assert_eq!(release(None, new.home()), Some(25));
    assert_eq!(release(None, "".as_ref()), Some(17));
}

#[test]
fn says_why_there_is_no_jdk() {
    let empty = TempDir::new().unwrap();
    let (path, shown) = (empty.path(), empty.path().display());
    let error = |explicit, java_home| Jdk::locate_with(explicit, java_home, Some(path.into())).unwrap_err().to_string();
    assert_eq!(error(Some(path), None), format!("{shown}: not a JDK: it has neither lib/modules nor rt.jar"));
    assert!(error(None, Some(path.into())).starts_with(&format!("{shown}: JAVA_HOME is not a JDK")));
    assert!(error(None, None).starts_with("no JDK found"));
}

#[cfg(unix)]
#[test]
fn asks_a_shim_for_its_home() {
    let (folder, real) = (TempDir::new().unwrap(), testing::jdk());
    let script =
        write(folder.path(), "script", format!("#!/bin/sh\nexec '{}/bin/java' \"$@\"\n", real.home().display()));
    // A file that this process wrote may still be open in another test's child, and then cannot be run.
    let shim = folder.path().join("java");
    assert!(std::process::Command::new("install").args([script, shim]).status().unwrap().success());
    assert_eq!(Jdk::locate_with(None, None, Some(folder.path().into())).unwrap().version(), real.version());
}

#[test]
fn reads_a_java_8_home() {
    let home = TempDir::new().unwrap();
    write(home.path(), "release", "JAVA_VERSION=\"1.8.0_392\"\n");
    for (file, class) in [("rt", "java/lang/A"), ("jce", "javax/B"), ("ext/zipfs", "sun/C")] {
        let entry = format!("{class}.class");
        write(home.path(), &format!("jre/lib/{file}.jar"), jar(&[(&entry, &class_file(class, 52))]));
    }
    let others = [write(home.path(), "others.jar", library(48, &["javax/B", "javax/Added"], &[]))];
    for home in [home.path(), &home.path().join("jre")] {
        let jdk = Jdk::locate(Some(home)).unwrap();
        assert_eq!((jdk.version(), jdk.release()), (Some("1.8.0_392"), Some(8)));
        let cp = ClassPath::open(&[], &others, &jdk).unwrap();
        assert_eq!(version(&cp, "javax/Added"), 48);
        for class in ["java/lang/A", "javax/B", "sun/C"].map(Name::from) {
            assert!(cp.class(class).is_ok() && cp.in_jdk(class));
        }
    }
}

#[test]
fn takes_another_jdk_as_an_input() {
    let [old, new] = testing::jdks().try_into().unwrap();
    for input in [new.home().to_owned(), new.home().join("lib/modules")] {
        let cp = ClassPath::open(&[input], &[], &old).unwrap();
        assert_eq!(cp.class("java/lang/String".into()).unwrap().version, 69);
        assert!(cp.input_classes().contains(&"java/util/SequencedCollection".into()));
        assert!(cp.require_jdk_for(&cp.input_classes()).is_ok());
    }
}

#[test]
fn reads_a_compressed_image() {
    let (folder, jdk) = (TempDir::new().unwrap(), testing::jdk());
    let home = folder.path().join("runtime");
    let mut jlink = std::process::Command::new(jdk.home().join("bin/jlink"));
    jlink.args(["--add-modules", "java.base", "--compress", "2:filter=**/java/util/*", "--output"]).arg(&home);
    assert!(jlink.status().unwrap().success());
    let cp = ClassPath::open(&[], &[], &Jdk::locate(Some(&home)).unwrap()).unwrap();
    assert!(cp.class("java/util/ArrayList".into()).unwrap().pool.mentions("modCount".into()));
}
