//! Whether a concrete heap is part of an unfolding of H0, by search.
//!
//! Each object gets a node. A reference then forces its two ends into one copy of every scope around its target.
//! The heap embeds if that never forces two objects of one node into the same copy of that node's scope.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::trace::{Object, Value};
use crate::support::dpi::{Heap, Target};

/// The position in H0 of each object's node.
pub(super) fn embed(heap: &[Object], h0: &Heap) -> Option<Vec<usize>> {
    let scopes = h0.nodes.iter().map(|node| h0.scopes_around(node)).collect();
    let mut search = Search { heap, h0, scopes, candidates: Vec::new() };
    search.candidates = heap.iter().map(|object| search.labelled_like(object)).collect();
    search.narrow();
    let mut chosen = Vec::new();
    (search.candidates.iter().all(|nodes| !nodes.is_empty()) && search.complete(&mut chosen)).then_some(chosen)
}

struct Search<'a> {
    heap: &'a [Object],
    h0: &'a Heap,
    /// Around each node, innermost first.
    scopes: Vec<Vec<usize>>,
    /// The nodes that each object may get.
    candidates: Vec<Vec<usize>>,
}

impl Search<'_> {
    fn labelled_like(&self, object: &Object) -> Vec<usize> {
        self.h0.nodes.iter().positions(|node| node.class == object.class && node.state == object.state).collect()
    }

    /// Drops candidates whose references cannot be met, which keeps the search short.
    fn narrow(&mut self) {
        loop {
            let possible = |object: usize, node: usize| self.candidates[object].contains(&node);
            let kept = |object: usize| {
                self.candidates[object].iter().copied().filter(|&node| self.agrees(object, node, possible)).collect()
            };
            let narrowed: Vec<Vec<usize>> = (0..self.heap.len()).map(kept).collect();
            if narrowed == self.candidates {
                return;
            }
            self.candidates = narrowed;
        }
    }

    fn edges(&self, object: usize, node: usize) -> impl Iterator<Item = (Value, &Target)> {
        self.heap[object].refs.iter().map(move |(field, &value)| (value, &self.h0.nodes[node].refs[field]))
    }

    fn position(&self, target: &Target) -> Option<usize> {
        self.h0.nodes.iter().position(|node| Some(&node.id) == target.as_ref())
    }

    fn agrees(&self, object: usize, node: usize, may_get: impl Fn(usize, usize) -> bool) -> bool {
        self.edges(object, node).all(|(value, target)| match (value, target.as_deref()) {
            (Value::Null, name) => name.is_none(),
            (_, Some("unknown")) | (Value::Foreign, Some("foreign")) => true,
            (Value::Object(other), _) => self.position(target).is_some_and(|node| may_get(other, node)),
            (Value::Foreign, _) => false,
        })
    }

    fn complete(&self, chosen: &mut Vec<usize>) -> bool {
        let Some(candidates) = self.candidates.get(chosen.len()) else { return true };
        for &node in candidates {
            chosen.push(node);
            if self.keeps_references(chosen) && self.keeps_multiplicities(chosen) && self.complete(chosen) {
                return true;
            }
            chosen.pop();
        }
        false
    }

    fn keeps_references(&self, chosen: &[usize]) -> bool {
        let may_get = |object: usize, node: usize| chosen.get(object).is_none_or(|&got| got == node);
        chosen.iter().enumerate().all(|(object, &node)| self.agrees(object, node, may_get))
    }

    fn keeps_multiplicities(&self, chosen: &[usize]) -> bool {
        let copy = |object: usize, scope: usize| object * self.h0.scopes.len() + scope;
        let mut copies = UnionFind::new(self.heap.len() * self.h0.scopes.len());
        for (object, &node) in chosen.iter().enumerate() {
            for (value, target) in self.edges(object, node) {
                let (Value::Object(other), Some(target)) = (value, self.position(target)) else { continue };
                for &scope in &self.scopes[target] {
                    copies.union(copy(object, scope), copy(other, scope));
                }
            }
        }
        let place = |(object, &node): (usize, &usize)| {
            (node, self.scopes[node].first().map(|&innermost| copies.find(copy(object, innermost))))
        };
        chosen.iter().enumerate().map(place).all_unique()
    }
}
