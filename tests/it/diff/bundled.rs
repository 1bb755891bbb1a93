//! The examples of the bundled specs, on a JVM.

use std::process::Command;

use itertools::Itertools;
use tempfile::TempDir;

use crate::support::driver;
use crate::support::postgres::Postgres;
use crate::support::run::{Run, jdpi};

/// How many examples are confirmed, and how many failures there are, with an example or without.
fn confirmed(command: &mut Command) -> (usize, usize) {
    let site = TempDir::new().unwrap();
    let notes = command.args(["--confirm", "--format", "markdown", "-o"]).arg(site.path()).exits_with(0).err;
    let lines = notes.lines().filter(|line| line.contains("example"));
    let numbers = lines.flat_map(|line| line.split(' ')).filter_map(|word| word.parse().ok()).collect_vec();
    (numbers[0], numbers[1..].iter().sum())
}

#[test]
fn slow_nine_examples_in_ten_are_confirmed() {
    let server = Postgres::start();
    let listing = jdpi(["specs"]).succeeds();
    let (mut all_confirmed, mut all) = (0, 0);
    for spec in listing.lines().filter_map(|line| line.split([' ', '-']).next()).unique() {
        let jar = match spec {
            "h2" | "hsqldb" | "postgresql" => Some(driver(&format!("newest/{spec}"))),
            "sqlite" => Some(driver("newest/sqlite-jdbc")),
            _ => None,
        };
        let (confirmed, of) =
            confirmed(jdpi(["doc", "--spec", spec]).args(jar).env("JDPI_POSTGRESQL_URL", server.url()));
        println!("{spec}: {confirmed} of {of}");
        assert!(confirmed > 0, "{spec}");
        (all_confirmed, all) = (all_confirmed + confirmed, all + of);
    }
    assert!(all_confirmed * 10 >= all * 9, "{all_confirmed} of {all}");
}
