use crate::support::dpi::{Dpi, Exit};
use crate::support::show::assert_lines;
use crate::support::{JDBC, JDBC_CURRENT};

#[test]
fn h0_has_nine_nodes_and_one_open_result_for_each_statement() {
    let nodes = [
        "Connection{open}@1",
        "Statement{open}@2(connection=Connection{open}@1)",
        "ResultSet{open}@2(statement=Statement{open}@2(connection=Connection{open}@1))",
        "ResultSet{}@3(statement=Statement{open}@2(connection=Connection{open}@1))",
        "Statement{}@2(connection=Connection{open}@1)",
        "ResultSet{}@3(statement=Statement{}@2(connection=Connection{open}@1))",
        "Connection{}@1",
        "Statement{}@2(connection=Connection{}@1)",
        "ResultSet{}@3(statement=Statement{}@2(connection=Connection{}@1))",
    ];
    assert_lines(JDBC.show_h0(), &nodes);
}

#[test]
fn the_errors_are_calls_on_closed_objects() {
    let errors = [
        "IllegalStateException in Connection{}",
        "IllegalStateException in Statement{}(connection=Connection{})",
        "IllegalStateException in Statement{}(connection=Connection{open})",
        "IllegalStateException in ResultSet{}(statement=Statement{}(connection=Connection{}))",
        "IllegalStateException in ResultSet{}(statement=Statement{}(connection=Connection{open}))",
        "IllegalStateException in ResultSet{}(statement=Statement{open}(connection=Connection{open}))",
    ];
    assert_lines(JDBC.show_error_heaps(), &errors);
    for method in ["Connection.createStatement()", "Statement.executeQuery(String)", "ResultSet.next()"] {
        for mapping in JDBC.mappings_of(method) {
            let is_open = JDBC.label(&mapping.source[0].label).state["open"];
            assert_eq!(mapping.exit, if is_open { Exit::Returns } else { Exit::Fails }, "{mapping:?}");
        }
    }
}

/// Asserts, of every outcome of a call on an open object, the callee's new label and the moves that can happen.
#[track_caller]
fn assert_on_open(dpi: &Dpi, method: &str, callee: &str, expected: &[&str]) {
    let on_open = dpi.mappings_of(method).filter(|mapping| dpi.label(&mapping.source[0].label).state["open"]);
    let mut possible = 0;
    for mapping in on_open {
        assert_eq!((mapping.exit, mapping.destination[0].label.as_str()), (Exit::Returns, callee));
        let moves = dpi.show_moves(mapping);
        if moves.iter().any(|line| line.ends_with("impossible")) {
            // This outcome is of a call that has no such bystanders. It must not let one stay as it is.
            let source = |line: &str| line.split(" -> ").next().unwrap().to_owned();
            assert!(expected.iter().all(|wanted| moves.iter().any(|line| source(line) == source(wanted))));
        } else {
            assert_lines(moves, expected);
            possible += 1;
        }
    }
    assert_ne!(possible, 0);
}

#[test]
fn closing_a_statement_or_executing_again_closes_its_result() {
    let closes = ["ResultSet{open}(statement=callee) -> ResultSet{}"];
    assert_on_open(&JDBC, "Statement.close()", "Statement{}", &closes);
    assert_on_open(&JDBC, "Statement.executeQuery(String)", "Statement{open}", &closes);
    for line in JDBC.show_mappings("Statement.executeQuery(String)").iter().filter(|line| line.contains("returns")) {
        assert!(line.ends_with("returns new0 new0:ResultSet{open}(statement=callee) and others"), "{line}");
    }
}

#[test]
fn closing_a_connection_closes_everything_below_it() {
    let moves = [
        "Statement{open}(connection=callee) -> Statement{}",
        "ResultSet{open}(statement=other1) Statement{open}(connection=callee) -> ResultSet{} Statement{}",
        "ResultSet{}(statement=other1) Statement{open}(connection=callee) -> ResultSet{} Statement{}",
    ];
    assert_on_open(&JDBC, "Connection.close()", "Connection{}", &moves);
}

#[test]
fn closing_a_result_closes_nothing_else() {
    assert_on_open(&JDBC, "ResultSet.close()", "ResultSet{}", &[]);
}

/// The paper's tool reports the first eleven: there, only open statements have a current result. In this Java,
/// `Connection.close` just sets a flag, so a statement closed that way keeps `current`, which adds the last three.
/// The JVM reaches all fourteen in `jvm::tests`.
#[test]
fn tracking_the_current_result_splits_statements() {
    let nodes = [
        "Connection{open}@1",
        "Statement{open}@2(connection=Connection{open}@1, current=null)",
        "ResultSet{}@3(statement=Statement{open}@2(connection=Connection{open}@1, current=null))",
        "Statement{open}@2(connection=Connection{open}@1, current=ResultSet{open}@2(statement=..))",
        "ResultSet{open}@2(statement=Statement{open}@2(connection=Connection{open}@1, current=..))",
        "ResultSet{}@3(statement=Statement{open}@2(connection=Connection{open}@1, \
         current=ResultSet{open}@2(statement=..)))",
        "Statement{}@2(connection=Connection{open}@1, current=null)",
        "ResultSet{}@3(statement=Statement{}@2(connection=Connection{open}@1, current=null))",
        "Connection{}@1",
        "Statement{}@2(connection=Connection{}@1, current=null)",
        "ResultSet{}@3(statement=Statement{}@2(connection=Connection{}@1, current=null))",
        "Statement{}@2(connection=Connection{}@1, current=ResultSet{}@2(statement=..))",
        "ResultSet{}@2(statement=Statement{}@2(connection=Connection{}@1, current=..))",
        "ResultSet{}@3(statement=Statement{}@2(connection=Connection{}@1, current=ResultSet{}@2(statement=..)))",
    ];
    assert_lines(JDBC_CURRENT.show_h0(), &nodes);
}
