//! A DPI follows the bytecode: an edit to a fixture's Java changes it, and the old one is then rejected.

use std::path::Path;

use crate::support::dpi::{Dpi, Exit};
use crate::support::run::Run;
use crate::support::show::assert_lines;
use crate::support::{JDBC, JDK17, SET, VIEWER, fixture_spec, infer, java, project};
use crate::verify::Stored;

/// The DPI of a package after the last `dropped` is deleted from one of its files.
fn without(old: &Dpi, file: &str, dropped: &str) -> Dpi {
    let (package, file) = file.split_once('/').unwrap();
    let mut sources = java::sources(&project("fixtures").join(package));
    let text = sources.get_mut(Path::new(file)).unwrap();
    let start = text.rfind(dropped).expect("the fixture has this code");
    text.replace_range(start..start + dropped.len(), "");
    let classes = java::compile(&sources);

    let new = infer(Some(&classes), &fixture_spec(package).join("spec.yaml"), &JDK17);
    Stored::new(&new.json).verify().arg(&classes).succeeds();
    let verdict = Stored::new(&old.json).verify().arg(&classes).exits_with(1).out;
    assert!(verdict.contains("is rejected"), "{verdict}");
    new
}

#[test]
fn dropping_the_check_in_run_drops_its_failure() {
    let dpi =
        without(&VIEWER, "viewer/Label.java", r#"if (disposed) throw new IllegalStateException("run after dispose");"#);
    let rows = [
        "callee:Viewer{}(f=null) => returns",
        "callee:Viewer{}(f=scope0) scope0:Label{} => returns",
        "callee:Viewer{}(f=scope0) scope0:Label{disposed} => returns",
    ];
    assert_lines(dpi.show_mappings("Viewer.run()"), &rows);
    assert_eq!(dpi.show_mappings("Viewer.done()"), VIEWER.show_mappings("Viewer.done()"));
    assert_eq!(dpi.show_h0(), VIEWER.show_h0());
}

#[test]
fn dropping_the_version_check_lets_stale_iterators_go_on() {
    let dpi =
        without(&SET, "set/Iterator.java", "if (iver != iter_of.sver) throw new ConcurrentModificationException();");
    assert!(dpi.show_error_heaps().iter().all(|error| error.starts_with("NoSuchElementException")));
    let rows = dpi.show_mappings("Iterator.next()");
    assert!(rows.contains(&"callee:Iterator{mover}(iter_of=scope0) scope0:Set{} => returns".into()), "{rows:#?}");
}

#[test]
fn dropping_the_version_increment_of_delete_leaves_other_iterators_synced() {
    let dpi = without(&SET, "set/Set.java", "sver++;");
    let is_synced = |label: &str| dpi.label(label).state["sync"];
    let moves_of = |method| {
        let returning = dpi.mappings_of(method).filter(|mapping| mapping.exit == Exit::Returns);
        let moves = returning.flat_map(|mapping| dpi.moves(mapping)).filter(|m| is_synced(&m.from[0].label));
        moves.flat_map(|a_move| &a_move.to).map(|to| is_synced(&to[0].label)).collect::<Vec<_>>()
    };
    let (by_remove, by_add) = (moves_of("Iterator.remove()"), moves_of("Set.add(int)"));
    assert!(by_remove.contains(&true) && !by_remove.contains(&false));
    assert!(by_add.contains(&false) && !by_add.contains(&true));
}

#[test]
fn dropping_the_closing_of_a_result_allows_many_open_ones() {
    let dpi = without(&JDBC, "jdbc/Statement.java", "current.closed = true;");
    let open: Vec<_> = dpi.show_h0().into_iter().filter(|node| node.starts_with("ResultSet{open}")).collect();
    assert_eq!(open, ["ResultSet{open}@3(statement=Statement{open}@2(connection=Connection{open}@1))"]);
    assert!(dpi.mappings_of("Statement.executeQuery(String)").all(|mapping| mapping.broadcast.is_none()));
}
