//! The JDBC drivers: each DPI passes `verify`, and holds against a real database.

use std::path::Path;

use itertools::Itertools;

use super::trace::record_with;
use super::{judge, seed, walks};
use crate::support::dpi::{Dpi, Returned};
use crate::support::java::java;
use crate::support::postgres::Postgres;
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, driver};
use crate::verify::Stored;

/// No spec is named: the JAR must lead to it.
fn judged(jar: &Path, url: &str) -> Dpi {
    let dpi = Dpi::parse(jdpi(["infer", "--format", "json"]).arg(jar).succeeds());
    Stored::new(&dpi.json).verify().succeeds();
    assert_results_are_well_typed(&dpi);
    let mut driver = java(&JDK17, Some(jar));
    driver.arg(format!("-Djudge.url={url}"));
    let seen = judge(&dpi, &record_with(driver, &dpi, seed(), walks())).unwrap_or_else(|wrong| panic!("{wrong}"));
    println!("{}: {}", jar.display(), seen.summary(&dpi));
    assert!(seen.methods.len() >= 200 && seen.failures.len() >= 20 && seen.nodes.len() >= 10);
    dpi
}

fn assert_results_are_well_typed(dpi: &Dpi) {
    let getters = dpi.methods.iter().filter(|method| method.descriptor.ends_with(")Ljava/sql/ResultSet;"));
    for mapping in getters.flat_map(|method| dpi.mappings_of(&method.id)) {
        let Some(Returned::Reference(Some(role))) = &mapping.result else { continue };
        let result = mapping.destination.iter().find(|object| object.role == *role);
        assert!(result.is_none_or(|object| object.label.contains("ResultSet")), "{mapping:?}");
    }
}

#[test]
fn h2_holds_and_has_one_open_query_result_for_each_statement() {
    let dpi = judged(&driver("newest/h2"), "jdbc:h2:mem:");
    let h0 = dpi.h0();
    let mut with_open_result = 0;
    for statement in h0.nodes.iter().filter(|node| node.refs.contains_key("resultSet")) {
        let current = statement.refs["resultSet"].as_ref().and_then(|id| h0.node(id));
        if let Some(result) = current.filter(|result| !result.state["closed"]) {
            assert_eq!((&result.scope, result.refs["stat"].as_ref()), (&statement.scope, Some(&statement.id)));
            with_open_result += 1;
        }
    }
    assert!(with_open_result >= 6);

    // A query's result becomes the current one, and the one before is closed.
    let queries = dpi.methods.iter().filter(|method| method.name == "executeQuery");
    let mappings =
        queries.flat_map(|method| dpi.mappings_of(&method.id)).filter(|it| it.result.is_some()).collect_vec();
    assert!(mappings.len() >= 12);
    for mapping in mappings {
        assert_eq!(mapping.destination[0].refs["resultSet"].as_deref(), Some("new0"), "{mapping:?}");
        let mut earlier = mapping.destination.iter().filter(|it| it.label.contains("ResultSet") && it.role != "new0");
        assert!(earlier.all(|result| dpi.label(&result.label).state["closed"]), "{mapping:?}");
    }
}

#[test]
fn slow_hsqldb_holds() {
    judged(&driver("newest/hsqldb"), "jdbc:hsqldb:mem:db#;shutdown=true");
}

#[test]
fn slow_sqlite_holds() {
    judged(&driver("newest/sqlite-jdbc"), "jdbc:sqlite::memory:");
}

#[test]
fn slow_postgresql_holds() {
    let server = Postgres::start();
    judged(&driver("newest/postgresql"), &server.url());
}
