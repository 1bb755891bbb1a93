//! The protocol of the real `java.util.ArrayList`, on JDK 17 and 25.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::classpath::Jdk;

use crate::support::dpi::{Dpi, Exit, Instance, Mapping, Move, Returned};
use crate::support::java::java;
use crate::support::run::Run;
use crate::support::{ARRAYLIST17, ARRAYLIST25, JDK17, JDK25};

const ITERATORS: [&str; 2] = ["Itr", "ListItr"];

fn both() -> [(&'static Dpi, &'static Jdk); 2] {
    [(&ARRAYLIST17, &JDK17), (&ARRAYLIST25, &JDK25)]
}

/// `None` for a list.
fn sync(dpi: &Dpi, object: &Instance) -> Option<bool> {
    dpi.label(&object.label).state.get("sync").copied()
}

fn returning<'d>(dpi: &'d Dpi, method: &str) -> Vec<&'d Mapping> {
    let mappings = dpi.mappings_of(method).filter(|mapping| mapping.exit == Exit::Returns).collect_vec();
    assert!(!mappings.is_empty(), "{method} never returns");
    mappings
}

/// Asserts that the mapping leaves each bystanding iterator of the list at this position stale, and moves no other.
fn assert_stales_just_those_of(dpi: &Dpi, mapping: &Mapping, list: usize) {
    let name = Some(format!("instance{list}"));
    for Move { from, to } in dpi.moves(mapping) {
        assert!(from.len() == 1 && from[0].refs.values().contains(&name), "{from:?} moves in {mapping:?}");
        assert!(to.iter().all(|to| sync(dpi, &to[0]) == Some(false)), "{from:?} may be fresh after {mapping:?}");
    }
    let (h0, state) = (dpi.h0(), &dpi.label(&mapping.source[list].label).state);
    let fresh = h0.nodes.iter().filter(|node| node.state.get("sync") == Some(&true));
    let fresh = fresh.filter(|node| h0.node(node.refs["this$0"].as_ref().unwrap()).unwrap().state == *state);
    assert_ne!(fresh.clone().count(), 0);
    for node in fresh {
        let mut moved = dpi.moves(mapping).iter().map(|a_move| dpi.label(&a_move.from[0].label));
        // A node in its list's own scope is one iterator, which is no bystander if it is the callee.
        let callee = dpi.label(&mapping.source[0].label);
        let is_callee = node.level == 1 && callee.class == node.class && callee.state == node.state;
        let is_moved = moved.any(|label| label.class == node.class && label.state == node.state);
        assert!(is_moved || is_callee, "{} stays fresh in {mapping:?}", node.id);
    }
}

#[test]
fn every_public_method_has_mappings() {
    for (dpi, jdk) in both() {
        let names = dpi.classes.iter().map(|class| class.name.as_str()).collect_vec();
        assert_eq!(names, ["java.util.ArrayList", "java.util.ArrayList$Itr", "java.util.ArrayList$ListItr"]);
        for class in names {
            let public = java(jdk, None).args(["judge.PublicMethods", class]).succeeds();
            let listed = dpi.methods.iter().filter(|method| method.class == class);
            let listed: BTreeSet<_> = listed.map(|method| method.name.clone() + &method.descriptor).collect();
            assert_eq!(listed, public.lines().map(String::from).collect(), "{class}");
        }
        dpi.methods.iter().for_each(|method| drop(returning(dpi, &method.id)));
    }
}

#[test]
fn add_makes_every_iterator_of_that_list_stale_and_no_other() {
    for (dpi, _) in both() {
        for mapping in [returning(dpi, "ArrayList.add(Object)"), returning(dpi, "ArrayList.add(int, Object)")].concat()
        {
            assert_eq!(mapping.destination[0].label, "ArrayList{}");
            assert_stales_just_those_of(dpi, mapping, 0);
        }
    }
}

#[test]
fn remove_makes_the_other_iterators_stale_and_keeps_the_callee_usable() {
    for ((dpi, _), iterator) in both().into_iter().cartesian_product(ITERATORS) {
        for mapping in returning(dpi, &format!("{iterator}.remove()")) {
            assert_eq!(sync(dpi, &mapping.destination[0]), Some(true), "{mapping:?}");
            assert_stales_just_those_of(dpi, mapping, 1);
        }
    }
}

#[test]
fn a_stale_iterator_stays_stale() {
    for (dpi, _) in both() {
        let calls = dpi.mappings.iter().map(|mapping| (&mapping.source, &mapping.destination));
        let moves = dpi.broadcasts.iter().flat_map(|broadcast| &broadcast.moves);
        let moves = moves.flat_map(|Move { from, to }| to.iter().map(move |to| (from, to)));
        let changes = calls.chain(moves).flat_map(|(before, after)| before.iter().zip(after));
        let of_stale = changes.filter(|(before, _)| sync(dpi, before) == Some(false)).collect_vec();
        assert!(of_stale.len() > 100);
        for (before, after) in of_stale {
            assert_eq!(sync(dpi, after), Some(false), "{before:?} becomes {after:?}");
        }
    }
}

#[test]
fn next_on_a_stale_iterator_always_fails() {
    for ((dpi, _), iterator) in both().into_iter().cartesian_product(ITERATORS) {
        let on_stale =
            dpi.mappings_of(&format!("{iterator}.next()")).filter(|m| sync(dpi, &m.source[0]) == Some(false));
        let exceptions = on_stale.map(|mapping| mapping.failure.as_ref().map(|failure| failure.exception.as_str()));
        assert_eq!(exceptions.dedup().collect_vec(), [Some("java.util.ConcurrentModificationException")]);
    }
}

#[test]
fn next_after_a_true_has_next_on_a_fresh_iterator_cannot_fail() {
    let labels = |objects: &[Instance]| objects.iter().map(|object| object.label.clone()).collect_vec();
    for ((dpi, _), iterator) in both().into_iter().cartesian_product(ITERATORS) {
        let mut guards = returning(dpi, &format!("{iterator}.hasNext()"));
        guards.retain(|m| sync(dpi, &m.source[0]) == Some(true) && m.result != Some(Returned::Boolean(false)));
        assert!(!guards.is_empty());
        for guard in guards {
            let next = dpi.mappings_of(&format!("{iterator}.next()"));
            let exits = next.filter(|m| labels(&m.source) == labels(&guard.destination)).map(|mapping| mapping.exit);
            assert_eq!(exits.dedup().collect_vec(), [Exit::Returns], "after {guard:?}");
        }
    }
}
