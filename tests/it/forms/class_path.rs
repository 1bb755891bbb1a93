//! Which classes count: those that a JVM would load. The report names the inputs that do not.

use jdpi_jvm::testing::Assembler;
use serde_json::json;

use super::{CLEAN, Desk, archive, classes, edited, file, findings, report};
use crate::support::JDK25;
use crate::support::run::{Run, jdpi};

/// An empty class of some release of Java.
fn empty_class(name: &str, release: u16) -> (String, Vec<u8>) {
    let mut class = Assembler::new(name, "java/lang/Object");
    class.version = 44 + release;
    file(&format!("{name}.class"), class.finish())
}

#[cfg(unix)]
#[test]
fn entries_without_classes_are_passed_over() {
    let desk = Desk::new();
    desk.write("lib/parent.pom", "<project/>");
    std::os::unix::fs::symlink("gone.jar", desk.path("lib/link.jar")).unwrap();
    for entry in ["absent", "absent.jar", "absent/*", "set.jar/*", "lib/parent.pom", "lib/link.jar", "lib/*"] {
        let printed = desk.check(&format!("shop.jar --classpath {entry}:set.jar")).exits_with(1);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&printed.out).unwrap(), *CLEAN, "{entry}");
        assert!(printed.err.contains("the class path names it, and it is skipped"), "{}", printed.err);
    }
    desk.check("shop.jar absent --classpath absent:set.jar").exits_with(2);
    desk.check("shop.jar lib/parent.pom --classpath set.jar").exits_with(2);
}

#[cfg(unix)]
#[test]
fn an_empty_entry_is_the_current_folder() {
    let desk = Desk::new();
    desk.write_all(classes("set", ""));
    assert_eq!(desk.report("shop.jar --classpath shop.jar:"), *CLEAN);
}

#[test]
fn inputs_that_are_newer_than_the_jdk_are_refused() {
    let desk = Desk::new();
    desk.write("new.jar", archive([empty_class("shop/Newer", 21), empty_class("shop/Old", 17)]));
    let check = |options| desk.check(&format!("shop.jar new.jar --classpath set.jar {options}"));
    for mut command in [check(""), desk.run(jdpi([]), "diff set.jar new.jar")] {
        let printed = command.exits_with(2);
        let words = ["new.jar: class shop.Newer is compiled for Java 21, but the JDK is Java 17", "`--jdk`"];
        assert!(printed.out.is_empty() && words.iter().all(|word| printed.err.contains(word)), "{}", printed.err);
    }
    assert_eq!(findings(&report(check("--jdk").arg(JDK25.home()))), findings(&CLEAN));
    assert_eq!(findings(&report(&mut check("--exclude shop.Newer"))), findings(&CLEAN));
    let notes = desk.run(jdpi([]), "infer new.jar").exits_with(0).err;
    assert!(notes.contains("new.jar: class files of Java 21 are read with a JDK 17"), "{notes}");
}

#[test]
fn an_input_may_patch_the_jdk_with_classes_of_any_release() {
    let desk = Desk::new();
    desk.write("patch.jar", archive([empty_class("java/util/Stack", 21)]));
    let report = desk.report("shop.jar patch.jar --classpath set.jar");
    assert_eq!(report["summary"]["replacedJdkClasses"], json!(["java.util.Stack"]));
}

#[test]
fn a_class_folder_has_versions_as_its_jar_will() {
    let desk = Desk::new();
    desk.write_all(classes("shop", "out/META-INF/versions/11/"));
    desk.write_all([empty_class("shop/Cart", 8)].map(|(path, bytes)| (format!("out/{path}"), bytes)).into());
    desk.write("out/META-INF/versions/21/shop/Cart.class", empty_class("shop/Cart", 21).1);
    let report = desk.report("out --classpath set.jar");
    assert_eq!(findings(&report), findings(&CLEAN));
    assert_eq!(
        report["summary"]["shadowed"],
        json!(["out/META-INF/versions/21/shop/Cart.class", "out/shop/Cart.class"])
    );

    // On the class path, a JVM reads no versions in a folder.
    desk.write_all(classes("set", "lib/"));
    let lenient = edited(&[("sver++;", "")]).into_iter();
    desk.write_all(lenient.map(|(path, bytes)| (format!("lib/META-INF/versions/11/{path}"), bytes)).collect());
    assert_eq!(desk.report("shop.jar --classpath lib"), *CLEAN);
}

#[test]
fn shadowed_inputs_are_counted() {
    let desk = Desk::new();
    desk.write("first.jar", archive([empty_class("shop/Cart", 8)]));
    let check =
        |options| desk.run(jdpi(["check"]), &format!("first.jar shop.jar --no-bundled --no-discover {options}"));
    let text = check("").succeeds();
    assert!(text.contains("note: 1 class file shadowed (shop.jar!/shop/Cart.class)"), "{text}");
    assert!(!check("--exclude shop.Cart").succeeds().contains("shadowed"));
}
