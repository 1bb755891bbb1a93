//! The bound on depth, without which widening need not end (paper, section 5.2).
//!
//! The paper bounds simple paths, but harmless heaps have long ones: where result sets refer to their
//! statement and their connection, a path weaves between the three. So only paths without shortcuts
//! count here. Objects have few references, so those are bounded exactly when simple paths are.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::graph::{NestedGraph, Node};
use crate::rule::{ClassId, Target};

/// How often a path may follow one field in one direction. Four objects of a class can form a chain.
const MAX_REPEATS: usize = 3;

/// One reference, as seen from either end.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Edge {
    class: ClassId,
    reference: usize,
    forward: bool,
}

impl NestedGraph {
    /// A class and one of its references that a path without shortcuts follows too often.
    pub(crate) fn runaway_reference(&self) -> Option<(ClassId, usize)> {
        let mut neighbours = SecondaryMap::<Node, Vec<(Node, Edge)>>::new();
        for node in self.nodes() {
            let object = self.object(node);
            for (reference, &target) in object.references.iter().enumerate() {
                let Target::Object(target) = target else { continue };
                let step = |forward| Edge { class: object.label.class, reference, forward };
                if target != node.index() {
                    neighbours[node].push((Node::new(target), step(true)));
                    neighbours[Node::new(target)].push((node, step(false)));
                }
            }
        }
        // Of several references between two nodes, the first stands for all.
        for list in neighbours.values_mut() {
            list.sort_by_key(|&(other, step)| (other, step.class, step.reference));
            list.dedup_by_key(|&mut (other, _)| other);
        }
        let mut search =
            PathSearch { neighbours: &neighbours, steps: Vec::new(), contacts: vec![0; self.node_count()] };
        self.nodes().find_map(|start| search.extend(start)).map(|step| (step.class, step.reference))
    }
}

struct PathSearch<'a> {
    neighbours: &'a SecondaryMap<Node, Vec<(Node, Edge)>>,
    steps: Vec<Edge>,
    /// For each node, how many nodes of the path it is, or is next to.
    contacts: Vec<usize>,
}

impl PathSearch<'_> {
    /// Tries every way to go on from `end`. After a find, the search cannot be used again.
    fn extend(&mut self, end: Node) -> Option<Edge> {
        let neighbours = self.neighbours[end].as_slice();
        self.contacts[end.index()] += 1;
        neighbours.iter().for_each(|(node, _)| self.contacts[node.index()] += 1);
        for &(next, step) in neighbours {
            if self.contacts[next.index()] > 1 {
                continue;
            }
            if self.steps.iter().filter(|&&earlier| earlier == step).count() == MAX_REPEATS {
                return Some(step);
            }
            self.steps.push(step);
            if let Some(step) = self.extend(next) {
                return Some(step);
            }
            self.steps.pop();
        }
        neighbours.iter().for_each(|(node, _)| self.contacts[node.index()] -= 1);
        self.contacts[end.index()] -= 1;
        None
    }
}
