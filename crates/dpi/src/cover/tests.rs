use std::sync::Arc;

use cranelift_entity::EntityRef;
use itertools::Itertools;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::saturate::saturate_within;
use super::toys::{self, Jdbc, Toy};
use super::{Cover, saturate, slots};
use crate::ideal::{Footprint, NestedGraph};
use crate::rule::{BroadcastId, Call, Exit, Mappings, MethodId, Object, Outcome, Package, Target};

/// Asserts the meaning and the size of the covering set, and holds it against runs of the package.
fn assert_heap(mut toy: Toy, expected: &str) -> Cover {
    let (cover, expected) = (toy.saturate().unwrap(), NestedGraph::parse(expected));
    assert_eq!(cover.heap, expected.canonical());
    assert!(!cover.coarse);
    assert_inductive(&mut toy, &cover.heap);
    assert_runs_are_covered(&toy, &cover);
    cover
}

/// Rewrites the whole covering set with every outcome, with none of the shortcuts of `saturate`.
fn assert_inductive(toy: &mut Toy, heap: &NestedGraph) {
    for (method, signature) in &toy.signature.methods.clone() {
        for cast in heap.casts(&slots(signature)) {
            let Footprint { objects, arguments } = cast.footprint().clone();
            for outcome in toy.outcomes(&[Call { method, objects, arguments }])[0].iter() {
                let graphs = match outcome.broadcast {
                    Some(broadcast) => cast.rewrite(&outcome.after, |view| toy.bystanders(broadcast, view)),
                    None => vec![cast.replace(&outcome.after)],
                };
                assert!(graphs.iter().all(|graph| graph.is_included_in(heap)), "{graphs:?}");
            }
        }
    }
}

fn mappings<'a>(toy: &Toy, cover: &'a Cover, name: &str) -> Vec<&'a Mappings> {
    let is_named = |&method: &MethodId| toy.signature.methods[method].name == name;
    cover.transitions.calls.iter().filter(|call| call.methods.iter().any(is_named)).collect()
}

fn pick<T>(rng: &mut TestRng, mut items: Vec<T>) -> Option<T> {
    (!items.is_empty()).then(|| items.swap_remove(rng.random_range(0..items.len())))
}

fn flat(objects: &[Object]) -> NestedGraph {
    let mut graph = NestedGraph::new();
    for object in objects {
        graph.add_node(graph.root(), object.clone());
    }
    graph
}

/// Runs a random client on plain heaps. Every heap must be covered, and every step in a mapping.
fn assert_runs_are_covered(toy: &Toy, cover: &Cover) {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let distinct = cover.transitions.calls.iter().map(|call| call.methods[0]).dedup().collect_vec();
    for _ in 0..15 {
        let mut heap = Vec::new();
        for _ in 0..40 {
            let method = pick(&mut rng, distinct.clone()).unwrap();
            heap = random_step(toy, cover, method, &heap, &mut rng).unwrap_or(heap);
            assert!(flat(&heap).is_included_in(&cover.heap), "{:?} is not in {:?}", flat(&heap), cover.heap);
        }
    }
}

/// The heap after the method is called on random objects, if there are any.
fn random_step(toy: &Toy, cover: &Cover, method: MethodId, heap: &[Object], rng: &mut TestRng) -> Option<Vec<Object>> {
    let graph = flat(heap);
    let cast = pick(rng, graph.casts(&slots(&toy.signature.methods[method])))?;
    let call =
        Call { method, objects: cast.footprint().objects.clone(), arguments: cast.footprint().arguments.clone() };
    let step = pick(rng, toy.steps(&call))?;

    let footprint = cast.sources().map(|node| node.index()).collect_vec();
    let bystanders = (0..heap.len()).filter(|index| !footprint.contains(index)).collect_vec();
    let number = |old| match footprint.iter().position(|&index| index == old) {
        Some(place) => place,
        None => step.after.len() + bystanders.binary_search(&old).unwrap(),
    };
    let mut before = step.after.clone();
    before.extend(bystanders.iter().map(|&index| heap[index].renumbered(number)));
    let mut after = before.clone();
    if let Some(sweep) = step.sweep {
        for (index, object) in after.iter_mut().enumerate().skip(step.after.len()) {
            *object = pick(rng, sweep(&before, index))?;
        }
    }

    let is_call = |mappings: &&Mappings| {
        mappings.methods.contains(&method) && mappings.objects == call.objects && mappings.arguments == call.arguments
    };
    let outcomes = &cover.transitions.calls.iter().filter(is_call).exactly_one().ok().unwrap().outcomes;
    let mapping = outcomes.iter().find(|mapping| mapping.exit == step.exit && mapping.after == step.after).unwrap();
    let moves = mapping.broadcast.map_or(&[][..], |id| &cover.transitions.broadcasts[id].moves);
    for bystander in step.after.len()..before.len() {
        let [view, destination] = views(&before, &after, step.after.len(), bystander);
        match moves.iter().find(|listed| listed.view == view) {
            Some(listed) => assert!(listed.destinations.contains(&destination)),
            None => assert_eq!(view, destination),
        }
    }
    Some(after)
}

/// What the bystander reaches, before and after.
fn views(before: &[Object], after: &[Object], instances: usize, bystander: usize) -> [Vec<Object>; 2] {
    let (mut order, mut open) = ((0..instances).collect_vec(), vec![Target::Object(bystander)]);
    while let Some(target) = open.pop() {
        if let Target::Object(index) = target
            && !order.contains(&index)
        {
            order.push(index);
            open.extend(before[index].references.iter().rev());
        }
    }
    let number = |old| order.iter().position(|&index| index == old).unwrap();
    [before, after].map(|heap| order[instances..].iter().map(|&index| heap[index].renumbered(number)).collect())
}

#[test]
fn viewer_and_label_has_five_nodes_and_nineteen_mappings() {
    let cover = assert_heap(toys::viewer_and_label(), "[v:A(null)] [live:B [w:A(live)]] [dead:B1 [x:A(dead)]]");
    let outcomes = cover.transitions.calls.iter().flat_map(|call| &call.outcomes).collect_vec();
    assert_eq!(outcomes.len(), 19);
    assert_eq!(outcomes.iter().filter(|outcome| matches!(outcome.exit, Exit::Fails(_))).count(), 6);
}

#[test]
fn set_and_iterator_has_eight_nodes() {
    let cover = assert_heap(
        toys::set_and_iterator(),
        "[empty:A1 [a:B(empty)] [b:B1(empty)]] [s:A [c:B(s)] [d:B1(s)] [e:B2(s)] [f:B3(s)]]",
    );
    let removals = mappings(&toys::set_and_iterator(), &cover, "remove");
    let [removal] = removals.into_iter().filter(|call| call.outcomes.len() > 1).collect_array().unwrap();
    assert_eq!(removal.outcomes.len(), 3);
    for outcome in &removal.outcomes {
        assert!(outcome.after[0].label.holds(0), "the callee stays in sync");
        for listed in &cover.transitions.broadcasts[outcome.broadcast.unwrap()].moves {
            assert_eq!(listed.view[0].references[0], Target::Object(1), "iterators of other sets stay");
            assert!(listed.destinations.iter().all(|destination| !destination[0].label.holds(0)));
        }
    }
}

const CLOSED_CONNECTION: &str = "[x:A1 [y:C1(x) [z:B1(y)]]]";

#[test]
fn a_statement_has_at_most_one_open_result() {
    let open = "[c:A [s:C(c) open:B(s) [r:B1(s)]] [t:C1(c) [q:B1(t)]]]";
    assert_eq!(assert_heap(toys::jdbc(Jdbc::PAPER), &format!("{open} {CLOSED_CONNECTION}")).heap.node_count(), 9);
}

#[test]
fn a_back_reference_splits_the_open_statement() {
    let expected = "[c:A [s:C(c, open) open:B(s) [r:B1(s)]] [u:C(c, null) [p:B1(u)]] [t:C1(c, null) [q:B1(t)]]]
                    [x:A1 [y:C1(x, null) [z:B1(y)]]]";
    assert_eq!(assert_heap(toys::jdbc(Jdbc { back_reference: true, ..Jdbc::PAPER }), expected).heap.node_count(), 11);
}

#[test]
fn the_one_open_result_can_be_in_several_states() {
    assert_heap(
        toys::jdbc(Jdbc { positions: 2, triangle: true, ..Jdbc::PAPER }),
        "[c:A [s:C(c) first:B(s, c) [a:B1(s, c)] [b:B3(s, c)]]
              [t:C(c) second:B2(t, c) [d:B1(t, c)] [e:B3(t, c)]]
              [u:C1(c) [f:B1(u, c)] [g:B3(u, c)]]]
         [x:A1 [y:C1(x) [h:B1(y, x)] [i:B3(y, x)]]]",
    );
}

#[test]
fn what_an_object_owns_stays_at_its_level() {
    assert_heap(toys::private_helper(), "[c:A [h:B s:C(c, h)] [used:B1 t:C(c, used)]]");
    assert_heap(toys::map_and_key_set(), "[fresh:A(null)] [map:A(keys) keys:B(map) [i:C(map)]]");
}

#[test]
fn broadcasts_reach_other_components() {
    assert_heap(toys::unknown_sources(), "[s:A] [t:A1 [a:B(t)] [b:B1(t)]] [c:B(unknown)] [d:B1(unknown)]");
}

#[test]
fn trees_of_four_levels_are_bounded() {
    assert_heap(toys::counted_tree(), "[a:A(null) [b:A1(a) [c:A2(b) [d:A3(c)]]]]");
    let mut toy = toys::deep_tree();
    let cover = toy.saturate().unwrap();
    assert_eq!(cover.heap.nodes().map(|node| cover.heap.level(node)).max(), Some(4));
    assert!(!cover.coarse);
    assert_runs_are_covered(&toy, &cover);
}

#[test]
fn unbounded_heaps_are_refused_after_few_questions() {
    let cases = [
        (toys::prepended_list(), &["Node.next"][..], 40),
        (toys::appended_list(), &["Node.next"], 10),
        (toys::doubly_linked_list(), &["Node.next"], 15),
        (toys::zigzag(), &["A.f", "A.g"], 150),
    ];
    for (mut toy, culprits, questions) in cases {
        let unbounded = toy.saturate().unwrap_err();
        let class = &toy.signature.classes[unbounded.class];
        let field = format!("{}.{}", class.name, class.references[unbounded.reference]);
        assert!(culprits.contains(&field.as_str()), "{field}");
        assert!(toy.questions <= questions, "{field}: {} questions", toy.questions);
    }
}

/// The budgets here are a deterministic stand-in for time.
#[test]
fn a_list_with_sixty_iterator_labels_is_cheap() {
    let mut toy = toys::large_list();
    let cover = saturate_within(&toy.signature.clone(), &mut toy, 200_000).unwrap();
    assert!(!cover.coarse);
    // An empty list has stale iterators, fresh ones, and at most one that emptied it and has moved.
    assert_eq!(cover.heap.node_count(), (1 + 60) + 14 * (1 + 15 + 1 + 1));
    assert_eq!(mappings(&toy, &cover, "get0")[0].methods.len(), 40);
    assert_runs_are_covered(&toy, &cover);
}

#[test]
fn a_driver_with_five_hundred_methods_is_cheap() {
    let mut toy = toys::jdbc(Jdbc::DRIVER);
    let cover = saturate_within(&toy.signature.clone(), &mut toy, 200_000).unwrap();
    assert!(!cover.coarse);
    let (open_result, no_result) = (2 + 5, 1 + 5);
    assert_eq!(cover.heap.node_count(), (1 + 3 * (5 * open_result + 2 * no_result)) + (1 + 3 * no_result));
    assert_runs_are_covered(&toy, &cover);
}

#[test]
fn a_spent_budget_gives_a_coarser_cover() {
    let with_back_reference = Jdbc { back_reference: true, positions: 3, ..Jdbc::PAPER };
    let jdbc = [Jdbc::PAPER, with_back_reference].map(toys::jdbc);
    let others = [toys::viewer_and_label(), toys::set_and_iterator(), toys::private_helper(), toys::deep_tree()];
    for mut toy in jdbc.into_iter().chain(others) {
        let fine = toy.saturate().unwrap();
        for budget in [0, 20] {
            let cover = saturate_within(&toy.signature.clone(), &mut toy, budget).unwrap();
            assert!(cover.coarse && fine.heap.is_included_in(&cover.heap));
            assert_runs_are_covered(&toy, &cover);
        }
    }
}

/// Hides the outcomes of `remove` until it has been asked about an iterator that is out of sync.
struct Optimist {
    toy: Toy,
    refuted: bool,
}

impl Package for Optimist {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        let is_stale = |object: &Object| !object.references.is_empty() && !object.label.holds(0);
        self.refuted |= calls.iter().any(|call| call.objects.iter().any(is_stale));
        let is_shown = |outcome: &&Outcome| self.refuted || outcome.broadcast.is_none() || outcome.after.len() == 1;
        self.toy.outcomes(calls).iter().map(|outcomes| outcomes.iter().filter(is_shown).cloned().collect()).collect()
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        self.toy.bystanders(broadcast, view)
    }

    fn revision(&self) -> u64 {
        self.refuted.into()
    }
}

#[test]
fn answers_of_an_old_revision_are_asked_again() {
    let mut toy = toys::set_and_iterator();
    let mut optimist = Optimist { toy: toys::set_and_iterator(), refuted: false };
    assert_eq!(saturate(&toy.signature, &mut optimist), toy.saturate());
}

/// Can pay for so many nodes.
struct Miser(Toy, Option<usize>);

impl Package for Miser {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        self.0.outcomes(calls)
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        self.0.bystanders(broadcast, view)
    }

    fn affords(&mut self, nodes: usize) -> bool {
        self.1 = self.1.and_then(|left| left.checked_sub(nodes));
        self.1.is_some()
    }

    fn revision(&self) -> u64 {
        0
    }
}

#[test]
fn a_call_with_countless_casts_uses_up_the_budget() {
    let mut miser = Miser(toys::many_arguments(), Some(100_000));
    saturate(&miser.0.signature.clone(), &mut miser).unwrap();
    assert_eq!((miser.1, miser.0.questions), (None, 2));
}

#[test]
fn random_packages_get_inductive_covers() {
    for seed in 0..24 {
        for budget in [100, 50_000] {
            let mut toy = toys::random(seed);
            let cover = saturate_within(&toy.signature.clone(), &mut toy, budget).unwrap();
            assert_inductive(&mut toy, &cover.heap);
            assert_runs_are_covered(&toy, &cover);
        }
    }
}
