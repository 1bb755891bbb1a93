//! Applications that carry their libraries.

use std::io::Cursor;
use std::path::Path;

use tempfile::TempDir;
use zip::ZipArchive;

use super::{class_file, library, version};
use crate::classpath::ClassPath;
use crate::testing::{self, jar, write};

/// The archive, and a folder that it is unpacked to.
fn both_ways(name: &str, archive: &[u8], check: impl Fn(&ClassPath, &Path)) {
    let folder = TempDir::new().unwrap();
    let unpacked = folder.path().join("unpacked").join(name);
    ZipArchive::new(Cursor::new(archive)).unwrap().extract(&unpacked).unwrap();
    for input in [write(folder.path(), name, archive), unpacked] {
        let others = [write(folder.path(), "other.jar", library(45, &["p/App", "q/Lib", "q/Other"], &[]))];
        let cp = ClassPath::open(std::slice::from_ref(&input), &others, &testing::jdk()).unwrap();
        check(&cp, &input);
        assert_eq!(version(&cp, "q/Other"), 45);
        assert!(cp.notes().is_empty());
    }
}

#[test]
fn the_application_is_the_input_and_its_libraries_are_class_path() {
    for (name, top) in [("app.jar", "BOOT-INF"), ("app.war", "WEB-INF")] {
        let index = format!("- \"{top}/lib/z.jar\"\n- \"{top}/lib/a.JAR\"\n");
        let files = [
            (&*format!("{top}/classes/p/App.class"), &class_file("p/App", 50)[..]),
            (&format!("{top}/classpath.idx"), index.as_bytes()),
            (&format!("{top}/lib/z.jar"), &library(51, &["p/App", "q/Lib"], &[])),
            // This one is compressed.
            (&format!("{top}/lib/a.JAR"), &library(52, &["q/Lib", "q/Second"], &[])),
            (&format!("{top}/lib/._a.jar"), b"attributes"),
            (&format!("{top}/lib-provided/b.jar"), &library(53, &["q/Provided"], &[])),
        ];
        both_ways(name, &library(49, &["boot/Launcher"], &files), |cp, input| {
            assert_eq!(cp.input_classes(), ["p/App"]);
            let classes = ["boot/Launcher", "p/App", "q/Lib", "q/Second", "q/Provided"];
            assert_eq!(classes.map(|class| version(cp, class)), [49, 50, 51, 52, 53]);
            assert_eq!(super::neighbours(cp, "q/Second".into()), ["q/Lib", "q/Second"]);
            let shown = format!("{}{}/{top}/lib/z.jar", input.display(), if input.is_dir() { "" } else { "!" });
            assert_eq!(cp.source_of("q/Lib".into()), Some(shown.as_ref()));
        });
    }
}

#[test]
fn an_android_library_has_its_classes_in_a_jar() {
    let (own, other) = (library(50, &["p/App"], &[]), library(51, &["q/Lib"], &[]));
    let aar = jar(&[("AndroidManifest.xml", b""), ("classes.jar", &own), ("libs/a.jar", &other), ("lint.jar", b"")]);
    both_ways("a.aar", &aar, |cp, _| {
        assert_eq!(cp.input_classes(), ["p/App"]);
        assert_eq!([version(cp, "p/App"), version(cp, "q/Lib")], [50, 51]);
    });
}

#[test]
fn an_enterprise_archive_has_modules() {
    let inner = library(52, &["q/Inner"], &[]);
    let war = jar(&[("WEB-INF/classes/p/App.class", &class_file("p/App", 50)), ("WEB-INF/lib/a.jar", &inner)]);
    let (beans, other) = (library(50, &["p/Bean"], &[]), library(51, &["q/Lib"], &[]));
    both_ways("a.ear", &jar(&[("web.war", &war), ("beans.jar", &beans), ("lib/a.jar", &other)]), |cp, _| {
        assert_eq!(cp.input_classes(), ["p/App", "p/Bean"]);
        assert_eq!([version(cp, "q/Lib"), version(cp, "q/Inner")], [51, 52]);
    });
}

#[test]
fn a_plain_jar_may_have_archives_and_web_files_as_resources() {
    let files = [("data.jar", &b"not read"[..]), ("lib/b.jar", b"nor this"), ("WEB-INF/classes/log.properties", b"")];
    both_ways("a.jar", &library(50, &["p/App"], &files), |cp, _| assert_eq!(cp.input_classes(), ["p/App"]));
}

#[test]
fn a_nested_library_may_be_multi_release() {
    let manifest = ("META-INF/MANIFEST.MF", &b"Multi-Release: true\n"[..]);
    let inner = library(52, &["q/Lib"], &[manifest, ("META-INF/versions/11/q/Lib.class", &class_file("q/Lib", 55))]);
    both_ways("a.war", &library(50, &["p/App"], &[("WEB-INF/lib/a.jar", &inner)]), |cp, _| {
        assert_eq!(version(cp, "q/Lib"), 55)
    });
}
