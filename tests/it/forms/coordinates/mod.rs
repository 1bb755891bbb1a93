//! Maven coordinates in place of JARs, with a real Maven.

mod failures;
mod server;
mod setup;

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use self::server::PASSWORD;
use self::setup::{User, dependency, identity, login, without_maven};
use super::{CLEAN, archive, classes, edited, files_in, report};
use crate::support::run::Run;
use crate::support::{JDK17, SET, fixture_spec, project};

const SHOP: &str = "org.example:shop:1.0";

/// The set, with iterators that survive a change.
fn lenient_set() -> Vec<u8> {
    archive(edited(&[("sver++;", "")]).into_iter().filter(|(path, _)| path.starts_with("set")))
}

#[test]
fn an_artifact_is_checked_against_its_dependencies_and_then_needs_no_repository() {
    let user = User::new();
    user.mirror(&format!("http://127.0.0.1:{}", user.serve("remote")), &login(PASSWORD));
    assert_eq!(report(&mut user.check(SHOP)), *CLEAN);

    user.remove("remote");
    assert_eq!(report(&mut without_maven(user.check(SHOP))), *CLEAN);
    let spec = fixture_spec("set/spec.yaml");
    user.desk.write("arguments", format!("infer\n{SHOP}\n--spec={}\n--format=json\n", spec.display()));
    assert_eq!(without_maven(user.jdpi("@arguments")).succeeds(), SET.json);
    user.desk.write("set.json", &SET.json);
    user.desk.write("paths", format!("{SHOP}\r\n"));
    for library in [SHOP, "--classpath @paths"] {
        let verdict = without_maven(user.jdpi(&format!("verify set.json {library}"))).succeeds();
        assert!(verdict.contains("allows for all that the bytecode does"), "{verdict}");
    }
    let selected = |inputs: &str| without_maven(user.jdpi(&format!("infer {inputs} --format json"))).succeeds();
    assert_eq!(selected(SHOP), selected("shop.jar --classpath set.jar"));
    assert_ne!(selected(SHOP), selected("shop.jar set.jar"));

    // Maven is asked again when the cache is off, or when a file that it read is gone.
    without_maven(user.check(&format!("{SHOP} --no-cache"))).exits_with(2);
    assert_eq!(report(&mut user.check(&format!("{SHOP} --no-cache"))), *CLEAN);
    user.remove("home/.m2/repository/org/example/set");
    without_maven(user.check(SHOP)).exits_with(2);
}

#[test]
fn two_versions_are_compared_and_documented_in_an_empty_folder() {
    let user = User::new();
    user.publish("set", "0.9", "", lenient_set());
    let changes = user.jdpi("diff org.example:set:0.9 org.example:set:1.0 --spec set.yaml").exits_with(1).out;
    assert!(changes.contains("org.example:set:0.9") && changes.contains("next"), "{changes}");

    let empty = TempDir::new().unwrap();
    let printed = user.jdpi("doc org.example:set:1.0").current_dir(&empty).succeeds();
    assert!(printed.contains("jdpi-doc"), "{printed}");
    assert!(fs::read_to_string(empty.path().join("jdpi-doc/index.html")).unwrap().contains("Iterator"));
    assert_eq!(fs::read_dir(&empty).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn the_class_path_mixes_paths_and_coordinates_and_overrides_a_dependency() {
    let user = User::new();
    let old_set = format!("<dependencies>{}</dependencies>", dependency("set", "0.9", ""));
    user.publish("set", "0.9", "", lenient_set());
    user.publish("store", "2.0", &old_set, Vec::new());
    user.desk.write("remote/org/example/store/2.0/store-2.0-core.jar", archive(classes("shop", "")));
    let relocation = format!("<relocation>{}</relocation>", identity("store", "2.0"));
    user.publish("shop", "2.0", &format!("<distributionManagement>{relocation}</distributionManagement>"), Vec::new());
    user.desk.write("remote/org/example/bare/1/bare-1.jar", archive([]));

    let arguments = "org.example:shop:2.0:jar:core --classpath gone:org.example:set:1.0:org.example:bare:1:home";
    let printed = user.check(arguments).exits_with(1);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&printed.out).unwrap(), *CLEAN);
    for note in ["note: gone: ", "note: org.example:bare:1 has no valid POM"] {
        assert!(printed.err.contains(note), "{}", printed.err);
    }
    assert!(!user.desk.path("home/.m2/repository/org/example/set/0.9/set-0.9.jar").exists());
}

#[cfg(unix)]
#[test]
fn a_file_of_that_name_wins() {
    let user = User::new();
    user.desk.write(SHOP, archive(classes("shop", "")));
    user.desk.write("org.example:set:1.0", archive(classes("set", "")));
    assert_eq!(report(&mut without_maven(user.check(&format!("{SHOP} --classpath org.example:set:1.0")))), *CLEAN);
}

#[test]
fn slow_a_snapshot_or_a_range_is_resolved_every_time() {
    let user = User::new();
    user.publish("set", "2-SNAPSHOT", "", archive(classes("set", "")));
    // As after `mvn install`.
    let installed = files_in(&user.desk.path("remote/org/example/set/2-SNAPSHOT")).into_iter();
    let local = "home/.m2/repository/org/example/set/2-SNAPSHOT";
    user.desk.write_all(installed.map(|(name, content)| (format!("{local}/{name}"), content)).collect());
    let versions = "<metadata><versioning><versions><version>1.0</version></versions></versioning></metadata>";
    user.desk.write("remote/org/example/set/maven-metadata.xml", versions);
    for (shop, set) in [("2", "2-SNAPSHOT"), ("3", "[1,1.5)")] {
        let dependencies = format!("<dependencies>{}</dependencies>", dependency("set", set, ""));
        user.publish("shop", shop, &dependencies, archive(classes("shop", "")));
        let check = || user.check(&format!("org.example:shop:{shop}"));
        assert_eq!(report(&mut check()), *CLEAN);
        without_maven(check()).exits_with(2);
    }
}

#[test]
fn slow_requests_go_through_the_proxy() {
    let user = User::new();
    let proxy =
        format!("<proxies><proxy><host>127.0.0.1</host><port>{}</port></proxy></proxies>", user.serve("remote"));
    user.mirror(&format!("http://127.0.0.1:{}", user.serve("empty")), &(login(PASSWORD) + &proxy));
    assert_eq!(report(&mut user.check(SHOP)), *CLEAN);
}

#[test]
fn the_committed_extension_is_that_of_its_sources() {
    let built = TempDir::new().unwrap();
    Command::new(project("scripts/build-extension")).arg(built.path()).env("JDPI_TEST_JDK17", JDK17.home()).succeeds();
    assert!(files_in(built.path()) == files_in(&project("crates/maven/extension/classes")), "run `make extension`");
}
