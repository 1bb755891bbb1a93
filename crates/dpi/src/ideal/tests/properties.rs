//! Every operation against brute force, on small random graphs.

use std::hash::BuildHasher;

use cranelift_entity::EntityRef;
use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxBuildHasher;

use super::brute::{Heap, contains, flat, graphs, object, restarred, unfolding};
use crate::ideal::{Cast, Footprint, NestedGraph, Scope, Slot, Slots};
use crate::rule::{ClassId, Object, Target};

/// Inclusion as far as unfoldings of up to `limit` objects can tell, and whether that decides it.
///
/// A scope of `large` offers a copy of `small`'s scope at most its members to use up. So it is enough
/// to take one copy more than `large` has nodes.
fn brute_inclusion(small: &NestedGraph, large: &NestedGraph, limit: usize) -> (bool, bool) {
    for copies in 1..=large.node_count() + 1 {
        let heap = unfolding(small, copies);
        if heap.len() > limit {
            return (true, false);
        }
        if !contains(large, &heap) {
            return (false, true);
        }
    }
    (true, true)
}

#[track_caller]
fn assert_included(small: &NestedGraph, large: &NestedGraph) {
    assert_eq!(small.check().and(large.check()), Ok(()));
    assert!(small.is_included_in(large), "{small:?} is not in {large:?}");
    assert!(brute_inclusion(small, large, 7).0, "an unfolding of {small:?} is not in {large:?}");
}

#[track_caller]
fn assert_equivalent(a: &NestedGraph, b: &NestedGraph) {
    assert_included(a, b);
    assert_included(b, a);
}

fn assert_inclusion_is_exact(small: &NestedGraph, large: &NestedGraph) {
    let (included, decided) = brute_inclusion(small, large, 9);
    if decided {
        assert_eq!(small.is_included_in(large), included, "{small:?} in {large:?}");
    }
}

fn slots() -> impl Strategy<Value = Slots> {
    let slot =
        (prop::sample::subsequence(vec![0, 1, 2], 1..3), any::<bool>()).prop_map(|(classes, accepts_foreign)| Slot {
            classes: classes.into_iter().map(ClassId::new).collect(),
            accepts_foreign,
        });
    (prop::option::of(0..3usize), prop::collection::vec(slot, 0..2))
        .prop_map(|(callee, arguments)| Slots { callee: callee.map(ClassId::new), arguments })
}

/// Appends what a depth-first walk from the target meets.
fn walk(heap: &[Object], target: Target, order: &mut Vec<usize>) {
    if let Target::Object(index) = target
        && !order.contains(&index)
    {
        order.push(index);
        heap[index].references.iter().for_each(|&target| walk(heap, target, order));
    }
}

fn in_order(heap: &[Object], order: &[usize]) -> Heap {
    order.iter().map(|&index| heap[index].renumbered(|old| place_of(order, old))).collect()
}

fn place_of(order: &[usize], index: usize) -> usize {
    order.iter().position(|&other| other == index).unwrap()
}

/// Every call on a plain heap, with the positions of its footprint's objects.
fn brute_calls(heap: &[Object], slots: &Slots) -> Vec<(Footprint, Vec<usize>)> {
    let of = |classes: &[ClassId]| {
        heap.iter().positions(|object| classes.contains(&object.label.class)).map(Target::Object).collect_vec()
    };
    let others = |slot: &Slot| [Target::Null, Target::Foreign].into_iter().take(1 + usize::from(slot.accepts_foreign));
    let callees = slots.callee.map_or(vec![Target::Null], |class| of(&[class]));
    let arguments = slots.arguments.iter().map(|slot| others(slot).chain(of(&slot.classes)).collect_vec());
    let call = |picks: Vec<Target>| {
        let mut order = Vec::new();
        picks.iter().for_each(|&pick| walk(heap, pick, &mut order));
        let argument =
            |&pick| if let Target::Object(index) = pick { Target::Object(place_of(&order, index)) } else { pick };
        (Footprint { objects: in_order(heap, &order), arguments: picks[1..].iter().map(argument).collect() }, order)
    };
    [callees].into_iter().chain(arguments).multi_cartesian_product().map(call).collect()
}

/// Flips the valuation of the first object, and makes an object that refers to it.
fn call_effect(footprint: &Footprint) -> Heap {
    let mut after = footprint.objects.clone();
    after.iter_mut().take(1).for_each(|object| object.label.valuation ^= 1);
    after.push(object(1, 0, [Target::Object(0)]));
    after
}

/// An arbitrary function from views to at most three joint destinations.
fn arbitrary_moves(seed: u64, view: &[Object]) -> Vec<Heap> {
    let hash = |salt: usize| FxBuildHasher.hash_one((seed, salt, view)) >> 20;
    let relabel = |valuation| {
        let changed = |object: &Object| {
            let mut object = object.clone();
            object.label.valuation = valuation;
            if valuation == 1 && seed.is_multiple_of(2) {
                object.references.iter_mut().take(1).for_each(|target| *target = Target::Object(0));
            }
            object
        };
        view.iter().map(changed).collect()
    };
    let candidates = [view.to_vec(), relabel(0), relabel(1)].into_iter().enumerate();
    candidates.filter(|&(salt, _)| hash(salt) % 4 != 0).map(|(_, destination)| destination).unique().collect()
}

/// Every heap that a call makes of a plain one: all ways to give each object a state, or to leave it
/// out beforehand, such that each bystander's view goes to one of its destinations.
fn brute_rewrite(heap: &[Object], footprint: &[usize], after: &[Object], seed: u64) -> Vec<Heap> {
    let mut extended = heap.to_vec();
    extended.push(object(0, 0, []));
    let bystanders = (0..heap.len()).filter(|index| !footprint.contains(index));
    let order = footprint.iter().copied().chain([heap.len()]).chain(bystanders).collect_vec();
    let before = [after, &in_order(&extended, &order)[after.len()..]].concat();
    let destinations = |bystander| {
        let mut order = (0..after.len()).collect_vec();
        walk(&before, Target::Object(bystander), &mut order);
        let moves = arbitrary_moves(seed, &in_order(&before, &order)[after.len()..]);
        let state = |(&index, object): (&usize, &Object)| (index, object.renumbered(|place| order[place]));
        moves.iter().map(|joint| Some(order[after.len()..].iter().zip(joint).map(state).collect_vec())).collect_vec()
    };
    let options = (after.len()..before.len()).map(|bystander| [destinations(bystander), vec![None]].concat());
    let result = |choice: Vec<Option<Vec<(usize, Object)>>>| {
        let own = choice.iter().map(|joint| joint.as_ref().map(|joint| joint[0].1.clone()));
        let states = after.iter().cloned().map(Some).chain(own).collect_vec();
        choice.iter().flatten().flatten().all(|(index, state)| states[*index].as_ref() == Some(state)).then(|| {
            let present = states.iter().positions(Option::is_some).collect_vec();
            states.iter().flatten().map(|state| state.renumbered(|old| place_of(&present, old))).collect()
        })
    };
    options.multi_cartesian_product().filter_map(result).collect()
}

fn rewrite(cast: &Cast<'_>, seed: u64) -> Vec<NestedGraph> {
    cast.rewrite(&call_effect(cast.footprint()), |view| arbitrary_moves(seed, view))
}

/// The root's members, which are the first objects of an unfolding.
fn root_indices(graph: &NestedGraph) -> Vec<usize> {
    graph.members(graph.root()).iter().map(|node| node.index()).collect()
}

/// One copy of the scope and of each scope around it.
fn branch(graph: &NestedGraph, scope: Scope) -> NestedGraph {
    let objects = graph.nodes().map(|node| graph.object(node).clone()).collect_vec();
    flat(&in_order(
        &objects,
        &graph.nodes().positions(|node| graph.encloses(graph.scope_of(node), scope)).collect_vec(),
    ))
}

fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn inclusion_of_unrelated_graphs_is_exact(small in graphs(3, 2), large in graphs(6, 3)) {
        assert_inclusion_is_exact(&small, &large);
    }

    #[test]
    fn inclusion_of_graphs_that_differ_in_their_stars_is_exact(
        graph in graphs(5, 0),
        levels in prop::array::uniform2(prop::collection::vec(prop::sample::select(vec![0, 0, 0, 1, 1, 2]), 5)),
    ) {
        assert_inclusion_is_exact(&restarred(&graph, &levels[0]), &restarred(&graph, &levels[1]));
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_graph_includes_its_unfoldings(graph in graphs(6, 3), copies in 0..4usize) {
        prop_assert!(flat(&unfolding(&graph, copies)).is_included_in(&graph));
    }

    #[test]
    fn folding_and_sorting_keep_the_meaning(graph in graphs(7, 3)) {
        let folded = graph.fold();
        assert_equivalent(&graph, &folded);
        assert_equivalent(&graph, &graph.canonical());
        prop_assert_eq!(folded.fold(), folded);
    }

    #[test]
    fn unfolding_keeps_the_meaning_and_folding_undoes_it(graph in graphs(5, 3), slots in slots()) {
        for cast in graph.casts(&slots).iter().step_by(3) {
            assert_equivalent(&graph, cast.graph());
            prop_assert_eq!(cast.graph().fold().node_count(), graph.fold().node_count());
            prop_assert!(cast.instances().iter().all(|&node| cast.graph().level(node) == 0));
            let order = cast.instances().iter().map(|node| node.index()).collect_vec();
            let objects = cast.graph().nodes().map(|node| cast.graph().object(node).clone()).collect_vec();
            prop_assert_eq!(&in_order(&objects, &order), &cast.footprint().objects);
        }
    }

    #[test]
    fn casts_have_the_footprints_of_all_calls(graph in graphs(6, 3), slots in slots()) {
        let calls = brute_calls(&unfolding(&graph, 2), &slots);
        prop_assert_eq!(graph.footprints(&slots), calls.into_iter().map(|call| call.0).sorted().dedup().collect_vec());
    }

    #[test]
    fn rewriting_loses_no_heap(graph in graphs(3, 2), slots in slots(), copies in 1..3usize, seed: u64) {
        let heap = unfolding(&graph, copies);
        prop_assume!(heap.len() <= 5);
        for (footprint, order) in brute_calls(&heap, &slots).into_iter().step_by(3) {
            let casts = graph.casts(&slots).into_iter().filter(|cast| *cast.footprint() == footprint);
            let results = casts.flat_map(|cast| rewrite(&cast, seed)).collect_vec();
            for after in brute_rewrite(&heap, &order, &call_effect(&footprint), seed) {
                prop_assert!(results.iter().any(|result| flat(&after).is_included_in(result)), "{:?}", flat(&after));
            }
        }
    }

    #[test]
    fn rewriting_invents_no_heap(graph in graphs(3, 2), slots in slots(), pick: usize, seed: u64) {
        let casts = graph.casts(&slots);
        prop_assume!(!casts.is_empty());
        let cast = &casts[pick % casts.len()];
        let (after, order) = (call_effect(cast.footprint()), cast.instances());
        let order = order.iter().map(|&node| place_of(&root_indices(cast.graph()), node.index())).collect_vec();
        let heaps = brute_rewrite(&unfolding(cast.graph(), 1), &order, &after, seed);
        for result in rewrite(cast, seed) {
            prop_assert_eq!(result.check(), Ok(()));
            // One copy of the scopes around a node is what one copy of their originals can become.
            for branch in result.scopes().map(|scope| branch(&result, scope)) {
                prop_assert!(heaps.iter().any(|heap| branch.is_included_in(&flat(heap))), "{:?}", branch);
            }
        }
    }

    #[test]
    fn widening_only_adds_heaps(graph in graphs(7, 3), copies in 1..3usize) {
        for graph in [flat(&unfolding(&graph, copies)), graph] {
            let (fine, coarse) = (graph.widen(), graph.widen_coarsely());
            assert_included(&graph, &fine);
            assert_included(&fine, &coarse);
            prop_assert_eq!(fine.widen(), fine);
        }
    }

    #[test]
    fn the_chain_of_unfoldings_widens_to_a_limit(graph in graphs(6, 2)) {
        let limit = flat(&unfolding(&graph, 2)).widen();
        assert_included(&graph, &limit);
        prop_assert!(flat(&unfolding(&graph, 3)).widen().is_included_in(&limit), "{:?}", limit);
    }
}
