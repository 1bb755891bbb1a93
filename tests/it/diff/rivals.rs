//! Two implementations of one interface.

use std::fs;

use jdpi_jvm::testing::write;
use tempfile::TempDir;

use super::{diff, headlines, report};
use crate::support::java::{Sources, compile};

const API: &str = "package api; public interface Tape { void eject(); void play(); void wind(); }";

#[test]
fn implementations_are_matched_by_their_interface() {
    let implementation = |package: &str, checked: &str, unchecked: &str| {
        let source = format!(
            "package {package}; public class Deck implements api.Tape {{
                private boolean {package};
                public void eject() {{ {package} = true; }}
                public void {checked}() {{ if ({package}) throw new IllegalStateException(); }}
                public void {unchecked}() {{ }}
                public void service() {{ {checked}(); }}
            }}"
        );
        (format!("{package}/Deck.java").into(), source)
    };
    let sources = [
        ("api/Tape.java".into(), API.into()),
        implementation("one", "play", "wind"),
        implementation("two", "wind", "play"),
    ];
    let classes = compile(&Sources::from(sources));
    let folder = TempDir::new().unwrap();
    let [one, two] = ["one", "two"].map(|package| {
        let class = format!("{package}/Deck.class");
        write(&folder.path().join(package), &class, fs::read(classes.join(&class)).unwrap());
        folder.path().join(package)
    });
    assert_eq!(
        headlines(&report(diff(&one, &two).arg("--classpath").arg(&classes), 1)),
        [
            "breaking: `Tape.wind()` after `Tape.eject` was safe, and now fails with IllegalStateException",
            "relaxed: `Tape.play()` after `Tape.eject` failed with IllegalStateException, and is now safe",
        ]
    );
}
