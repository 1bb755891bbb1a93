//! What the user is told when coordinates lead to no file.

use std::process::Command;

use super::SHOP;
use super::server::{PASSWORD, USER};
use super::setup::{User, login, without_maven};
use crate::forms::{CLEAN, report};
use crate::support::run::Run;

#[track_caller]
fn fails_with(mut command: Command, words: &[&str]) {
    let printed = command.exits_with(2);
    assert!(printed.out.is_empty() && words.iter().all(|word| printed.err.contains(word)), "{}", printed.err);
    assert!(!printed.err.contains("sesame") && !printed.err.contains('\x1B'), "{}", printed.err);
}

#[test]
fn a_failed_download_names_the_file_and_each_place_but_no_password() {
    let user = User::new();
    std::fs::remove_file(user.desk.path("remote/org/example/set/1.0/set-1.0.jar")).unwrap();
    let port = user.serve("remote");
    let repository = |id, url| format!("<repository><id>{id}</id><url>{url}</url></repository>");
    let central = repository("central", format!("http://{USER}:{PASSWORD}@127.0.0.1:{port}"));
    let company = repository("company", format!("http://127.0.0.1:{port}"));
    let profile = format!("<profile><id>p</id><repositories>{central}{company}</repositories></profile>");
    let active = "<activeProfiles><activeProfile>p</activeProfile></activeProfiles>";
    user.settings(&format!("<settings>{}<profiles>{profile}</profiles>{active}</settings>", login("shut-sesame")));
    // The POMs and the input are in the local repository, as after `mvn install`.
    std::fs::rename(user.desk.path("remote"), user.desk.path("home/.m2/repository")).unwrap();
    fails_with(
        user.check(SHOP),
        &[
            "error: cannot get org.example:shop:1.0: Maven could not download org.example:set:jar:1.0\n",
            &format!("looked in the local repository ({})", user.desk.path("home/.m2/repository").display()),
            &format!("looked in central (http://***@127.0.0.1:{port}): "),
            &format!("looked in company (http://127.0.0.1:{port}): "),
            "401",
        ],
    );
}

#[test]
fn slow_a_failure_is_not_remembered() {
    let user = User::new();
    std::fs::rename(user.desk.path("remote"), user.desk.path("later")).unwrap();
    user.desk.write("remote/readme", "");
    fails_with(user.check(SHOP), &["download org.example:shop:jar:1.0\n", "looked in company (file://", "not found"]);
    user.remove("remote");
    std::fs::rename(user.desk.path("later"), user.desk.path("remote")).unwrap();
    assert_eq!(report(&mut user.check(SHOP)), *CLEAN);
}

#[test]
fn slow_an_offline_maven_asks_no_repository() {
    let user = User::new();
    user.mirror(&format!("http://127.0.0.1:{}", user.serve("remote")), &(login(PASSWORD) + "<offline>true</offline>"));
    fails_with(user.check(SHOP), &["cannot get org.example:shop:1.0", "did not look in company", "Maven is offline"]);
}

#[test]
fn broken_settings_are_named_and_not_quoted() {
    let user = User::new();
    user.desk.write("global.xml", "<settings><offline>true</offline></settings>");
    user.settings(&format!("<settings>{}</settings>", login(&format!("{PASSWORD}<sesame>"))));
    fails_with(user.check(SHOP), &["cannot get org.example:shop:1.0", ".m2/settings.xml is not well-formed at line 1"]);
}

#[test]
fn maven_is_asked_for_by_name() {
    let words = ["cannot get org.example:shop:1.0", "no `mvn` is on PATH", "install Maven"];
    fails_with(without_maven(User::new().check(SHOP)), &words);
}

#[test]
fn bad_coordinates_are_refused_before_maven_is_looked_for() {
    let user = User::new();
    for (text, fault) in [
        ("org.example:shop", "it has no version"),
        ("org.example:shop:1.0 -X", "the version cannot contain ` `"),
        ("org.example:shop:$(id)", "the version cannot contain `$`"),
        ("org.example:shop:1\x1B[2J", r"the version cannot contain `\u{1b}`"),
        ("org.example:..:1", "the artifact cannot start with `.`"),
    ] {
        let mut infer = without_maven(user.jdpi("infer"));
        infer.arg(text);
        fails_with(infer, &["no such file", fault]);
    }
}
