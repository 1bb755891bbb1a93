//! However the classes are packed, the report is the same.

use std::fs;

use super::{CLEAN, Desk, Files, archive, classes, edited, file, gist};
use crate::support::SET;
use crate::support::run::Run;

const MANIFEST: &str = "META-INF/MANIFEST.MF";

/// A version of the library whose iterators never go stale.
fn lenient_library() -> Files {
    edited(&[("sver++;", "")]).into_iter().filter(|(path, _)| path.starts_with("set/")).collect()
}

#[test]
fn a_spring_boot_jar() {
    let desk = Desk::new();
    let library = file("BOOT-INF/lib/set.jar", archive(classes("set", "")));
    let application = archive(classes("shop", "BOOT-INF/classes/").into_iter().chain([library]));
    desk.write("app.jar", &application);
    desk.write("service.jar", [b"#!/bin/bash\nexec java -jar \"$0\"\n", &application[..]].concat());
    assert_eq!(desk.report("app.jar"), *CLEAN);
    assert_eq!(desk.report("service.jar"), *CLEAN);
}

#[test]
fn a_war_packed_or_not() {
    let desk = Desk::new();
    desk.write_all(classes("shop", "web/WEB-INF/classes/"));
    desk.write("web/WEB-INF/lib/set.jar", archive(classes("set", "")));
    desk.tool("jar", "cf app.war -C web .").succeeds();
    assert_eq!(desk.report("app.war"), *CLEAN);
    assert_eq!(desk.report("web"), *CLEAN);
}

#[test]
fn an_aar_as_an_input_or_a_library() {
    let desk = Desk::new();
    let aar = |own, libraries: &[_]| {
        let files = [file("AndroidManifest.xml", "<manifest/>"), file("classes.jar", archive(classes(own, "")))];
        archive([&files, libraries].concat())
    };
    desk.write("shop.aar", aar("shop", &[file("libs/set.jar", archive(classes("set", "")))]));
    desk.write("set.aar", aar("set", &[]));
    assert_eq!(desk.report("shop.aar"), *CLEAN);
    assert_eq!(desk.report("shop.jar --classpath set.aar"), *CLEAN);

    desk.write("module/src/main/java/shop/Cart.java", include_str!("../../forms/shop/Cart.java"));
    desk.write("module/build/outputs/aar/shop.aar", fs::read(desk.path("shop.aar")).unwrap());
    let report = desk.report("module/build/outputs/aar/shop.aar");
    assert_eq!(report["findings"][0]["call"]["file"], "module/src/main/java/shop/Cart.java");
}

#[test]
fn a_manifest_with_a_class_path() {
    let desk = Desk::new();
    desk.write("dist/my libs/set.jar", archive(classes("set", "")));
    let manifest = file(MANIFEST, "Manifest-Version: 1.0\r\nClass-Path: absent.jar my%20li\r\n bs/set.jar\r\n");
    desk.write("dist/app.jar", archive(classes("shop", "").into_iter().chain([manifest])));
    assert_eq!(desk.report("dist/app.jar"), *CLEAN);
}

#[test]
fn a_multi_release_jar() {
    let desk = Desk::new();
    let future = lenient_library().into_iter().map(|(path, bytes)| (format!("META-INF/versions/21/{path}"), bytes));
    let versions = lenient_library().into_iter().chain(classes("set", "META-INF/versions/17/")).chain(future);
    desk.write("versions.jar", archive(versions.chain([file(MANIFEST, "Multi-Release: true\n")])));
    assert_eq!(desk.report("shop.jar --classpath versions.jar"), *CLEAN);
}

#[test]
fn of_duplicate_classes_the_first_counts() {
    let desk = Desk::new();
    desk.write("lenient.jar", archive(lenient_library()));
    assert_eq!(desk.report("shop.jar --classpath set.jar --classpath lenient.jar"), *CLEAN);
    let lenient = desk.report("shop.jar --classpath lenient.jar --classpath set.jar");
    assert_eq!(lenient, desk.report("shop.jar --classpath lenient.jar"));
    assert_ne!(gist(&lenient), gist(&CLEAN));
}

/// Merging leaves the library's module declaration and its broken signature behind.
#[test]
fn a_shaded_jar() {
    let desk = Desk::new();
    let relocated =
        edited(&[("package set", "package shop.shaded.set"), ("import set", "import shop.shaded.set")]).into_iter();
    let leftovers = ["META-INF/SET.SF", "META-INF/SET.RSA", "module-info.class", "META-INF/versions/9/set/Set.class"];
    desk.write("all.jar", archive(relocated.chain(leftovers.map(|path| file(path, "left over")))));
    desk.write("set.yaml", SET.spec.text.replace("package: set", "package: shop.shaded.set"));
    assert_eq!(gist(&desk.report("all.jar")), gist(&CLEAN));
}

#[test]
fn a_signed_jar() {
    let desk = Desk::new();
    let store = "-keystore keys -storepass for-tests";
    desk.tool("keytool", &format!("-genkeypair {store} -alias shop -keyalg EC -dname CN=shop")).succeeds();
    desk.write(
        "app.jar",
        archive(
            classes("shop", "").into_iter().chain([file(MANIFEST, "Manifest-Version: 1.0\nClass-Path: set.jar\n")]),
        ),
    );
    desk.tool("jarsigner", &format!("{store} app.jar shop")).succeeds();
    assert_eq!(desk.report("app.jar"), *CLEAN);
}

#[test]
fn a_runtime_without_jmods() {
    let desk = Desk::new();
    desk.tool("jlink", "--add-modules java.base --output jre").succeeds();
    assert!(!desk.path("jre/jmods").exists());
    assert_eq!(desk.report("shop.jar --classpath set.jar --jdk jre"), *CLEAN);
}
