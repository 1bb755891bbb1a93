use std::sync::Arc;

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::ViolationKind::{self, *};
use super::{Violation, verify, verify_against};
use crate::cover::toys::{self, Jdbc, Toy};
use crate::ideal::{NestedGraph, Scope};
use crate::rule::{BroadcastId, Call, ClassId, Mappings, Move, Object, Outcome, Package, Target};
use crate::{Dpi, samples};

fn kinds(violations: &[Violation]) -> Vec<ViolationKind> {
    violations.iter().map(|violation| violation.kind).dedup().collect()
}

fn first_call<'a>(dpi: &'a mut Dpi, name: &str) -> &'a mut Mappings {
    dpi.transitions.calls.iter_mut().find(|call| dpi.signature.methods[call.methods[0]].name == name).unwrap()
}

#[test]
fn accepts_what_the_engine_infers() {
    for mut toy in samples::small_toys() {
        let dpi = samples::infer(&toy.signature.clone(), &mut toy);
        assert_eq!(verify(&dpi), []);
        assert_eq!(verify_against(&dpi, &mut toy), []);
    }
    assert_eq!(verify(&samples::list()), []);
    assert_eq!(verify_against(&samples::list(), &mut samples::List::new()), []);
}

/// The graph in which the members and children of `starred` belong to its parent.
fn without_star(heap: &NestedGraph, starred: Scope) -> NestedGraph {
    let mut graph = NestedGraph::new();
    let mut image = vec![graph.root()];
    for (scope, parent) in heap.scopes().filter_map(|scope| Some((scope, heap.parent(scope)?))) {
        let parent = image[parent.index()];
        image.push(if scope == starred { parent } else { graph.add_scope(parent) });
    }
    for node in heap.nodes() {
        graph.add_node(image[heap.scope_of(node).index()], heap.object(node).clone());
    }
    graph
}

#[test]
fn rejects_a_heap_with_any_star_removed() {
    for dpi in samples::small_toys().map(samples::of) {
        for scope in dpi.heap.scopes().skip(1) {
            let damaged = Dpi { heap: without_star(&dpi.heap, scope), ..dpi.clone() };
            assert!(kinds(&verify(&damaged)).contains(&NotInductive), "{:?}", damaged.heap);
        }
    }
}

#[test]
fn rejects_a_destination_outside_the_heap() {
    let mut dpi = samples::of(toys::set_and_iterator());
    first_call(&mut dpi, "iterator").outcomes[0].after[0].label.valuation = 1;
    let expected = "when Set.iterator() on callee: Set{!empty} returns new0, it leads out of H0, \
        to Iterator{!sync, mover, iter_of = other1} with other1: Set{empty}";
    assert_eq!(verify(&dpi).iter().map(Violation::to_string).collect_vec(), [expected]);
}

#[test]
fn rejects_a_second_open_result_of_one_statement() {
    let mut dpi = samples::of(toys::jdbc(Jdbc::PAPER));
    first_call(&mut dpi, "executeQuery").outcomes[0].broadcast = None;
    let violations = verify(&dpi);
    assert_eq!(kinds(&violations), [NotInductive]);
    assert!(violations[0].to_string().ends_with("a number or a sharing of objects that H0 does not allow"));
}

#[test]
fn rejects_a_move_that_takes_another_component_out_of_the_heap() {
    let mut dpi = samples::of(toys::set_and_iterator());
    let add = first_call(&mut dpi, "add").outcomes[0].clone();
    let (view, mut emptied) = (add.after.clone(), add.after);
    emptied[0].label.valuation = 1;
    let moves = &mut dpi.transitions.broadcasts[add.broadcast.unwrap()].moves;
    let sets_iterators = moves.iter().map(|moved| vec![moved.view[0].clone(), view[0].clone()]).collect_vec();
    for mut view in sets_iterators {
        view[0].references[0] = Target::Object(2);
        moves.push(Move { destinations: vec![vec![view[0].clone(), emptied[0].clone()]], view });
    }
    moves.push(Move { view, destinations: vec![emptied] });
    moves.sort();
    assert_eq!(kinds(&verify(&dpi)), [NotInductive]);
}

#[test]
fn rejects_a_missing_constructor_and_a_source_from_elsewhere() {
    let mut dpi = samples::of(toys::viewer_and_label());
    dpi.transitions.calls.remove(0);
    assert_eq!(verify(&dpi).iter().map(Violation::to_string).collect_vec(), ["new Viewer() has no mapping"]);

    let mut dpi = samples::of(toys::viewer_and_label());
    first_call(&mut dpi, "run").objects[0].references[0] = Target::Foreign;
    assert_eq!(kinds(&verify(&dpi)), [ForeignSource, Incomplete]);
}

#[test]
fn rejects_faults_of_structure() {
    type Damage = fn(&mut Mappings);
    let cases: [(Damage, &str); 6] = [
        (|call| call.outcomes[0].after[0] = call.objects[1].clone(), "an object changes its class"),
        (|call| call.outcomes[0].after[0].references[0] = Target::Object(9), "a reference leads to no object"),
        (|call| call.objects[0].label.class = ClassId::new(7), "an object's class is not tracked"),
        (|call| call.objects[0] = call.objects[1].clone(), "the callee is not of the method's class"),
        (|call| call.arguments.push(Target::Null), "the arguments are not those of the method"),
        (|call| call.objects.push(call.objects[1].clone()), "in depth-first order"),
    ];
    for (damage, fault) in cases {
        let mut dpi = samples::of(toys::set_and_iterator());
        damage(first_call(&mut dpi, "next"));
        let violations = verify(&dpi);
        assert_eq!(kinds(&violations), [Structure]);
        assert!(violations[0].to_string().ends_with(fault), "{}", violations[0]);
    }
}

#[test]
fn only_the_package_shows_a_lost_outcome_or_move() {
    let lacks = |dpi: &Dpi| {
        assert_eq!(verify(dpi), []);
        verify_against(dpi, &mut toys::set_and_iterator()).iter().map(Violation::to_string).collect_vec()
    };
    let mut dpi = samples::of(toys::set_and_iterator());
    first_call(&mut dpi, "next").outcomes.clear();
    let expected = "no mapping allows that Iterator.next() on callee: Iterator{!sync, !mover, iter_of = scope0}, \
        scope0: Set{!empty} throws ConcurrentModificationException";
    assert_eq!(lacks(&dpi), [expected]);

    let mut dpi = samples::of(toys::set_and_iterator());
    first_call(&mut dpi, "add").outcomes[0].broadcast = None;
    let expected = "no mapping allows that Set.add() on callee: Set{!empty} returns while another \
        Iterator{!sync, !mover, iter_of = callee} becomes Iterator{!sync, mover, iter_of = callee}";
    assert_eq!(lacks(&dpi), [expected]);
}

/// Has no outcomes until its first batch of questions has refuted something.
struct Late(Toy, u64);

impl Package for Late {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        if std::mem::replace(&mut self.1, 1) == 0 { vec![Arc::default(); calls.len()] } else { self.0.outcomes(calls) }
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        self.0.bystanders(broadcast, view)
    }

    fn revision(&self) -> u64 {
        self.1
    }
}

#[test]
fn asks_again_until_the_revision_is_stable() {
    let mut dpi = samples::of(toys::viewer_and_label());
    first_call(&mut dpi, "run").outcomes.clear();
    assert_eq!(kinds(&verify_against(&dpi, &mut Late(toys::viewer_and_label(), 0))), [Unsound]);
}

#[test]
fn refuses_twins_whose_every_order_would_be_tried() {
    let mut dpi = samples::of(toys::viewer_and_label());
    let label = dpi.heap.nodes().map(|node| dpi.heap.object(node).clone()).find(|o| o.references.is_empty()).unwrap();
    dpi.heap = NestedGraph::new();
    for _ in 0..30 {
        dpi.heap.add_node(dpi.heap.root(), label.clone());
    }
    assert!(kinds(&verify(&dpi)).contains(&TooComplex));
}

#[test]
fn refuses_bystanders_whose_every_combination_would_be_listed() {
    let mut dpi = samples::of(toys::set_and_iterator());
    let mut heap = NestedGraph::new();
    let call = first_call(&mut dpi, "add").clone();
    let set = heap.add_node(heap.root(), call.objects[0].clone());
    let moves = &mut dpi.transitions.broadcasts[call.outcomes[0].broadcast.unwrap()].moves;
    moves[0].destinations = vec![moves[0].view.clone(); 40];
    let iterator = Object { references: [Target::Object(set.index())][..].into(), ..moves[0].view[0].clone() };
    for _ in 0..8 {
        heap.add_node(heap.root(), iterator.clone());
    }
    dpi.heap = heap;
    let refusal = verify(&dpi).pop().unwrap();
    assert!(refusal.kind == TooComplex && refusal.to_string().contains("Set.add"), "{refusal}");
}
