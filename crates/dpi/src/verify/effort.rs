//! Bounds on the two searches of the induction check that can take exponential time.
//!
//! They are estimates made beforehand, so that the verdict does not depend on the machine.

use cranelift_entity::EntityRef;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ideal::{Cast, NestedGraph, Node, Scope};
use crate::rule::{Broadcast, Label, Move};

const LIMIT: usize = 1_000_000;

/// Whether inclusion in `heap` may try too many orders of members that look alike.
pub(super) fn has_too_many_twins(heap: &NestedGraph) -> bool {
    heap.scopes().any(|scope| {
        let members = heap.members(scope).iter().map(|&node| (node, heap.view(node).len())).collect_vec();
        // A member that is referred to, other than along a cycle, is placed with its referrer.
        let referred = members.iter().flat_map(|&(node, reach)| {
            heap.object(node).references.iter().filter_map(move |&target| Some((target.position()?, reach)))
        });
        let widest = referred.into_grouping_map().max();
        let is_free = |(node, reach): &&(Node, usize)| widest.get(&node.index()).is_none_or(|r| r <= reach);
        let twins = members.iter().filter(is_free).map(|&(node, _)| heap.object(node).label).counts();
        twins.into_values().flat_map(|count| 1..=count).fold(1, usize::saturating_mul) > LIMIT
    })
}

/// Whether the states that `broadcast` gives to the cast's bystanders may have too many combinations.
pub(super) fn has_too_many_results(cast: &Cast, broadcast: &Broadcast) -> bool {
    let mut choices: FxHashMap<Label, usize> = FxHashMap::default();
    for moved in &broadcast.moves {
        let most = choices.entry(moved.view[0].label).or_insert(1);
        *most = own_states(moved).max(*most);
    }
    let graph = cast.graph();
    let choices = |node| match choices.get(&graph.object(node).label) {
        Some(&count) if !cast.instances().contains(&node) => count,
        _ => 1,
    };
    size(graph, graph.root(), &choices) > LIMIT
}

/// A destination that is repeated is searched again, so it counts again.
fn own_states(moved: &Move) -> usize {
    let states: FxHashSet<_> = moved.destinations.iter().map(|destination| &destination[0]).collect();
    states.len() + moved.destinations.len() - moved.destinations.iter().unique().count()
}

/// The number of nodes that a scope becomes, with one copy for each combination of its members' states.
fn size(graph: &NestedGraph, scope: Scope, choices: &impl Fn(Node) -> usize) -> usize {
    let (members, children) = (graph.members(scope), graph.children(scope));
    let copy = children.iter().map(|&child| size(graph, child, choices)).fold(members.len(), usize::saturating_add);
    members.iter().map(|&node| choices(node)).fold(copy, usize::saturating_mul)
}
