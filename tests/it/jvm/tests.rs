//! The paper's packages and `ArrayList` before the judge, and the judge before false DPIs.

use std::path::Path;
use std::sync::LazyLock;

use jdpi_jvm::classpath::Jdk;

use super::explain::Mismatch;
use super::trace::{Step, record};
use super::{Coverage, Fault, holds_on_jvm, judge, seed, walks};
use crate::support::dpi::{Dpi, Exit, Mapping, Returned};
use crate::support::{ARRAYLIST17, ARRAYLIST25, FIXTURES, JDBC, JDBC_CURRENT, JDK17, JDK25, SET, VIEWER};

fn assert_holds(library: Option<&Path>, dpi: &Dpi, jdk: &Jdk, walks: usize) -> Coverage {
    let seen = holds_on_jvm(library, dpi, jdk, seed(), walks).unwrap_or_else(|wrong| panic!("{wrong}"));
    println!("{}", seen.summary(dpi));
    assert_eq!(seen.methods.len(), dpi.methods.len(), "methods that were called");
    seen
}

/// These DPIs are exact, so the walks must also reach every node and every failure.
fn assert_fixture_holds(dpi: &Dpi) {
    for jdk in [&JDK17, &JDK25] {
        let seen = assert_holds(Some(&FIXTURES), dpi, jdk, walks());
        assert_eq!(seen.nodes.len(), dpi.h0().nodes.len());
        assert_eq!(seen.failures.len(), dpi.mappings.iter().filter(|mapping| mapping.exit == Exit::Fails).count());
        assert!(seen.mappings.len() * 10 >= dpi.mappings.len() * 9);
    }
}

fn assert_arraylist_holds(dpi: &Dpi, jdk: &Jdk) {
    let seen = assert_holds(None, dpi, jdk, 5 * walks());
    assert!(seen.nodes.len() * 5 >= dpi.h0().nodes.len() * 4);
    assert!(seen.mappings.len() * 2 >= dpi.mappings.len());
    assert!(seen.failures.len() >= 40);
}

#[test]
fn viewer() {
    assert_fixture_holds(&VIEWER);
}

#[test]
fn set() {
    assert_fixture_holds(&SET);
}

#[test]
fn jdbc() {
    assert_fixture_holds(&JDBC);
}

#[test]
fn jdbc_with_the_current_result() {
    assert_fixture_holds(&JDBC_CURRENT);
}

#[test]
fn arraylist_on_jdk_17() {
    assert_arraylist_holds(&ARRAYLIST17, &JDK17);
}

#[test]
fn arraylist_on_jdk_25() {
    assert_arraylist_holds(&ARRAYLIST25, &JDK25);
}

static SET_WALKS: LazyLock<Vec<Vec<Step>>> = LazyLock::new(|| record(Some(&FIXTURES), &SET, &JDK17, 1, 100));

fn fault_in_set(doctor: impl FnOnce(&mut Dpi)) -> Fault {
    let mut dpi = SET.clone();
    doctor(&mut dpi);
    judge(&dpi, &SET_WALKS).expect_err("the DPI is false").fault
}

fn mismatch_in_set(method: &str, doctor: impl Fn(&mut Mapping)) -> Mismatch {
    let doctor_all = |dpi: &mut Dpi| dpi.mappings.iter_mut().filter(|m| m.methods == [method]).for_each(doctor);
    match fault_in_set(doctor_all) {
        Fault::NoMapping(mismatch) => mismatch,
        Fault::HeapNotCovered => panic!("H0 was not changed"),
    }
}

#[test]
fn the_judge_misses_each_node() {
    for node in 0..SET.h0().nodes.len() {
        assert_eq!(fault_in_set(|dpi| drop(dpi.heaps[0].nodes.remove(node))), Fault::HeapNotCovered);
    }
}

#[test]
fn the_judge_counts_the_objects_of_a_scope() {
    let nodes = &SET.h0().nodes;
    let iterator = nodes.iter().position(|node| node.level == 2 && node.state["sync"] && node.state["mover"]).unwrap();
    let set = SET.h0().node(nodes[iterator].refs["iter_of"].as_ref().unwrap()).unwrap();
    let one_for_each_set = |dpi: &mut Dpi| dpi.heaps[0].nodes[iterator].scope = set.scope.clone();
    assert_eq!(fault_in_set(one_for_each_set), Fault::HeapNotCovered);
}

#[test]
fn the_judge_finds_false_mappings() {
    assert_eq!(mismatch_in_set("Set.add(int)", |m| m.source[0].label = "Set{}".into()), Mismatch::Source);
    assert_eq!(mismatch_in_set("Iterator.next()", |m| m.exit = Exit::Returns), Mismatch::Exit);
    assert_eq!(mismatch_in_set("Iterator.hasNext()", |m| m.result = Some(Returned::Boolean(true))), Mismatch::Exit);
    assert_eq!(mismatch_in_set("Set.add(int)", |m| m.destination = m.source.clone()), Mismatch::Destination);
    let stale_from_birth = |m: &mut Mapping| m.destination[1].label = "Iterator{}".into();
    assert_eq!(mismatch_in_set("Set.iterator()", stale_from_birth), Mismatch::Destination);
}

#[test]
fn the_judge_tells_exceptions_apart() {
    let another = |m: &mut Mapping| m.failure.iter_mut().for_each(|f| f.exception = "java.io.IOException".into());
    assert_eq!(mismatch_in_set("Iterator.next()", another), Mismatch::Exit);
    let played_down = |m: &mut Mapping| m.exit = if m.exit == Exit::Fails { Exit::Throws } else { m.exit };
    assert_eq!(mismatch_in_set("Iterator.next()", played_down), Mismatch::NoProtocolFailure);
}

#[test]
fn the_judge_watches_bystanders() {
    assert!(matches!(mismatch_in_set("Iterator.remove()", |m| m.broadcast = None), Mismatch::Bystander(_)));
    let of_add = SET.mappings_of("Set.add(int)").next().unwrap().broadcast;
    assert!(matches!(mismatch_in_set("Set.iterator()", |m| m.broadcast = of_add), Mismatch::Bystander(_)));
}
