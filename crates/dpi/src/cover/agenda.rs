//! The order in which the calls on a growing state are tried.
//!
//! The largest starred scopes come first, and within them the inner nodes. So one part grows to the
//! full and absorbs the others. In any fairer order, a part with `n` kinds of children that take
//! several calls to make would appear with each subset of them.
//!
//! A node that was dealt with before the state grew is passed over unless its own scope has changed.
//! That is only a shortcut: the next pass starts with a new agenda and tries everything.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::answers::{Families, FamilyId};
use super::states::{Heap, StateId};
use crate::ideal::{Cast, NestedGraph, Node, Scope};

/// A hash by which a node is recognised after its state has grown.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site(u64);

/// A cast that is yet to be tried.
pub(super) struct Task<'a> {
    pub(super) family: FamilyId,
    pub(super) cast: Cast<'a>,
    /// Of the most urgent pending node in the cast.
    pub(super) site: Site,
}

#[derive(Default)]
pub(super) struct Agenda {
    finished: FxHashSet<Site>,
}

impl Agenda {
    /// The casts that take the callee or an argument from a pending node of the state.
    /// Those of one node are adjacent. `None` if their number reaches the `limit`.
    pub(super) fn tasks<'a>(
        &self,
        heap: &'a Heap,
        state: StateId,
        families: &Families,
        limit: usize,
    ) -> Option<Vec<Task<'a>>> {
        let sites = sites(&heap.graph);
        let is_pending = |node: Node| heap.owner(node) == state && !self.finished.contains(&sites[node.index()]);
        let pending: Vec<bool> = heap.graph.nodes().map(is_pending).collect();
        let urgencies = urgencies(&heap.graph);
        let urgency = |node: Node| (&urgencies[heap.graph.scope_of(node)], node);
        let mut tasks = Vec::new();
        for (family, methods) in families {
            for cast in heap.graph.casts_through(&methods.slots, &pending, limit - tasks.len())? {
                let node = cast.participants().filter(|node| pending[node.index()]).max_by_key(|&node| urgency(node));
                tasks.extend(node.map(|node| (node, Task { family, cast, site: sites[node.index()] })));
            }
        }
        tasks.sort_by_key(|&(node, _)| Reverse(urgency(node)));
        Some(tasks.into_iter().map(|(_, task)| task).collect())
    }

    pub(super) fn finish(&mut self, site: Site) {
        self.finished.insert(site);
    }
}

/// For each scope, the sizes of the starred scopes around it and of itself, from the outside in.
fn urgencies(graph: &NestedGraph) -> SecondaryMap<Scope, Vec<usize>> {
    let mut urgencies = SecondaryMap::<Scope, Vec<usize>>::new();
    for scope in graph.scopes() {
        if let Some(parent) = graph.parent(scope) {
            urgencies[scope] = [&urgencies[parent][..], &[size(graph, scope)]].concat();
        }
    }
    urgencies
}

/// A measure that grows with each node and each star.
pub(super) fn size(graph: &NestedGraph, scope: Scope) -> usize {
    let inner: usize = graph.children(scope).iter().map(|&child| size(graph, child)).sum();
    graph.members(scope).len() + 2 * inner
}

/// For each node, a hash of what it reaches and of all that lies within its scope.
fn sites(graph: &NestedGraph) -> Vec<Site> {
    let views: Vec<u64> = graph.nodes().map(|node| FxBuildHasher.hash_one(graph.view(node))).collect();
    let mut contents = SecondaryMap::<Scope, u64>::new();
    for scope in graph.scopes().rev() {
        let members = graph.members(scope).iter().map(|member| views[member.index()]);
        let children = graph.children(scope).iter().map(|&child| contents[child]);
        contents[scope] = FxBuildHasher.hash_one(members.chain(children).fold(0, u64::wrapping_add));
    }
    graph
        .nodes()
        .map(|node| Site(FxBuildHasher.hash_one((views[node.index()], contents[graph.scope_of(node)]))))
        .collect()
}
