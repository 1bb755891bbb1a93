//! Resources that are left open.

use std::collections::BTreeMap;
use std::process::Command;

use super::{findings_of, sources_of};
use crate::support::java;
use crate::support::run::{Run, jdpi};

/// No protocol is checked.
fn check(classes: &std::path::Path) -> Command {
    let mut check = jdpi(["check", "--no-bundled", "--no-discover", "--no-cache"]);
    check.arg(classes);
    check
}

#[test]
fn leaks_are_where_the_comments_say() {
    let sources = sources_of("leaks");
    let comments = sources.iter().flat_map(|(path, text)| {
        let file = path.with_extension("").to_str().unwrap().replace('\\', "/");
        text.lines()
            .zip(1..)
            .filter_map(move |(line, at)| Some(((file.clone(), at), line.split_once(" // ")?.1.to_owned())))
    });
    let found = findings_of(check(&java::compile(&sources)).args(["--format", "json"]));
    let found: BTreeMap<_, _> =
        found.iter().map(|it| (it.call.place(), format!("{}: {}", it.level, it.rule))).collect();
    assert_eq!(found, comments.collect());
}
