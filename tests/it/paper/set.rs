use crate::support::dpi::Exit;
use crate::support::run::{Run, jdpi};
use crate::support::show::assert_lines;
use crate::support::{FIXTURES, SET, fixture_spec};

/// The paper has ten, since it does not see that an empty set has no movers.
#[test]
fn h0_has_eight_nodes() {
    let nodes = [
        "Set{}@1",
        "Iterator{}@2(iter_of=Set{}@1)",
        "Iterator{sync}@2(iter_of=Set{}@1)",
        "Iterator{mover}@2(iter_of=Set{}@1)",
        "Iterator{sync,mover}@2(iter_of=Set{}@1)",
        "Set{empty}@1",
        "Iterator{}@2(iter_of=Set{empty}@1)",
        "Iterator{sync}@2(iter_of=Set{empty}@1)",
    ];
    assert_lines(SET.show_h0(), &nodes);
}

#[test]
fn the_errors_are_unsynced_iterators_and_non_movers() {
    let errors = [
        "ConcurrentModificationException in Iterator{}(iter_of=Set{})",
        "ConcurrentModificationException in Iterator{}(iter_of=Set{empty})",
        "ConcurrentModificationException in Iterator{mover}(iter_of=Set{})",
        "NoSuchElementException in Iterator{sync}(iter_of=Set{})",
        "NoSuchElementException in Iterator{sync}(iter_of=Set{empty})",
    ];
    assert_lines(SET.show_error_heaps(), &errors);
}

/// What `next` and `remove` both refuse.
const REFUSALS: [&str; 5] = [
    "callee:Iterator{}(iter_of=scope0) scope0:Set{} => fails ConcurrentModificationException",
    "callee:Iterator{}(iter_of=scope0) scope0:Set{empty} => fails ConcurrentModificationException",
    "callee:Iterator{mover}(iter_of=scope0) scope0:Set{} => fails ConcurrentModificationException",
    "callee:Iterator{sync}(iter_of=scope0) scope0:Set{} => fails NoSuchElementException",
    "callee:Iterator{sync}(iter_of=scope0) scope0:Set{empty} => fails NoSuchElementException",
];

#[test]
fn next_needs_a_synced_mover() {
    let rows = [
        "callee:Iterator{sync,mover}(iter_of=scope0) scope0:Set{} => returns",
        "callee:Iterator{sync,mover}(iter_of=scope0) scope0:Set{} => returns callee:Iterator{sync}",
    ];
    assert_lines(SET.show_mappings("Iterator.next()"), &[&rows[..], &REFUSALS].concat());
}

/// The paper's fourth leaves a mover in an empty set.
#[test]
fn remove_has_three_normal_mappings() {
    let rows = [
        "callee:Iterator{sync,mover}(iter_of=scope0) scope0:Set{} => returns and others",
        "callee:Iterator{sync,mover}(iter_of=scope0) scope0:Set{} => returns callee:Iterator{sync} and others",
        "callee:Iterator{sync,mover}(iter_of=scope0) scope0:Set{} \
         => returns callee:Iterator{sync} scope0:Set{empty} and others",
    ];
    assert_lines(SET.show_mappings("Iterator.remove()"), &[&rows[..], &REFUSALS].concat());
}

/// Every move names the callee's set, so the iterators of other sets stay.
#[test]
fn remove_unsyncs_the_other_iterators_of_its_set() {
    for mapping in SET.mappings_of("Iterator.remove()").filter(|mapping| mapping.exit == Exit::Returns) {
        let movers =
            if mapping.destination[1].label == "Set{empty}" { "Iterator{}" } else { "Iterator{mover}|Iterator{}" };
        let moves = [
            "Iterator{sync}(iter_of=scope0) -> Iterator{}",
            &format!("Iterator{{mover}}(iter_of=scope0) -> {movers}"),
            &format!("Iterator{{sync,mover}}(iter_of=scope0) -> {movers}"),
        ];
        assert_lines(SET.show_moves(mapping), &moves);
    }
}

#[test]
fn add_unsyncs_all_iterators_of_its_set() {
    let rows = ["callee:Set{} => returns and others", "callee:Set{empty} => returns callee:Set{} and others"];
    assert_lines(SET.show_mappings("Set.add(int)"), &rows);
    let moves = [
        "Iterator{}(iter_of=callee) -> Iterator{mover}|Iterator{}",
        "Iterator{sync}(iter_of=callee) -> Iterator{mover}",
        "Iterator{sync,mover}(iter_of=callee) -> Iterator{mover}",
    ];
    for mapping in SET.mappings_of("Set.add(int)") {
        let had_movers = mapping.source[0].label == "Set{}";
        assert_lines(SET.show_moves(mapping), if had_movers { &moves } else { &moves[..2] });
    }
}

#[test]
fn a_new_iterator_is_synced() {
    let rows = [
        "callee:Set{} => returns new0 new0:Iterator{sync,mover}(iter_of=callee)",
        "callee:Set{empty} => returns new0 new0:Iterator{sync}(iter_of=callee)",
    ];
    assert_lines(SET.show_mappings("Set.iterator()"), &rows);
}

#[test]
fn tracking_the_linked_list_is_refused() {
    let spec = fixture_spec("set/unbounded.yaml");
    let printed = jdpi(["infer"]).arg(&*FIXTURES).arg("--spec").arg(&spec).exits_with(2);
    assert_eq!(printed.out, "");
    assert!(printed.err.contains("`next` makes depth unbounded"), "{}", printed.err);
    assert!(printed.err.contains(&format!("{}:10:18", spec.display())), "{}", printed.err);
}
