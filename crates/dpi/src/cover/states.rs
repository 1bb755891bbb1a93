//! The covering set while it grows.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use itertools::Itertools;

use crate::ideal::{NestedGraph, Node, Scope};

/// Newer states have larger ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct StateId(u32);
entity_impl!(StateId, "state");

/// Connected, widened graphs of which none includes another.
pub(super) struct States {
    /// For every state that there ever was, the one that replaced it.
    successors: PrimaryMap<StateId, Option<StateId>>,
    /// Sorted by id.
    live: Vec<(StateId, NestedGraph)>,
    heap: Rc<Heap>,
}

/// The states at one moment, as the starred scopes of one graph.
pub(super) struct Heap {
    pub(super) graph: NestedGraph,
    pub(super) states: Vec<(StateId, Scope)>,
    owners: PrimaryMap<Node, StateId>,
}

impl Heap {
    fn of(live: &[(StateId, NestedGraph)]) -> Self {
        let mut graph = NestedGraph::new();
        let states = live.iter().map(|(id, state)| (*id, graph.add_starred(state))).collect();
        let owners = live.iter().flat_map(|(id, state)| state.nodes().map(|_| *id)).collect();
        Self { graph, states, owners }
    }

    pub(super) fn owner(&self, node: Node) -> StateId {
        self.owners[node]
    }
}

impl States {
    pub(super) fn new() -> Self {
        Self { successors: PrimaryMap::new(), live: Vec::new(), heap: Rc::new(Heap::of(&[])) }
    }

    pub(super) fn heap(&self) -> Rc<Heap> {
        Rc::clone(&self.heap)
    }

    /// The number of states that were ever added.
    pub(super) fn additions(&self) -> usize {
        self.successors.len()
    }

    pub(super) fn live(&self) -> impl Iterator<Item = (StateId, &NestedGraph)> {
        self.live.iter().map(|(id, graph)| (*id, graph))
    }

    /// The graph of a live state.
    pub(super) fn graph(&self, state: StateId) -> &NestedGraph {
        &self.live[self.live.partition_point(|&(id, _)| id < state)].1
    }

    pub(super) fn is_live(&self, state: StateId) -> bool {
        self.successors[state].is_none()
    }

    /// The live state that this one is, or has grown into.
    pub(super) fn latest(&self, mut state: StateId) -> StateId {
        while let Some(successor) = self.successors[state] {
            state = successor;
        }
        state
    }

    /// Adds a state that is not covered, in place of those that it includes.
    pub(super) fn add(&mut self, graph: NestedGraph) {
        let id = self.successors.push(None);
        let copies = starred(&[&graph]);
        for (subsumed, _) in self.live.extract_if(.., |(_, state)| state.is_included_in(&copies)) {
            self.successors[subsumed] = Some(id);
        }
        self.live.push((id, graph));
        self.heap = Rc::new(Heap::of(&self.live));
    }

    /// Widens a connected graph coarsely, and joins it with the states whose roots are like its own.
    pub(super) fn join(&self, graph: &NestedGraph) -> NestedGraph {
        let root_labels = |graph: &NestedGraph| {
            graph.members(graph.root()).iter().map(|&node| graph.object(node).label).sorted().collect_vec()
        };
        let mut graph = graph.widen_coarsely();
        for (_, state) in self.live() {
            if root_labels(state) == root_labels(&graph)
                && let Ok([joined]) = <[_; 1]>::try_from(starred(&[state, &graph]).widen_coarsely().components())
            {
                graph = joined;
            }
        }
        graph
    }
}

fn starred(graphs: &[&NestedGraph]) -> NestedGraph {
    let mut union = NestedGraph::new();
    for graph in graphs {
        union.add_starred(graph);
    }
    union
}
