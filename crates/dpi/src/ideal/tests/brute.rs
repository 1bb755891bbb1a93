//! The meaning of a graph, by the definition: unfold it, and search for an embedding.

use cranelift_entity::EntityRef;
use itertools::Itertools;
use proptest::prelude::*;

use crate::ideal::nest::Levelled;
use crate::ideal::{NestedGraph, Scope};
use crate::rule::{ClassId, Label, Object, Target};

pub(super) type Heap = Vec<Object>;

/// The unfolding with the same number of copies of every starred scope.
pub(super) fn unfolding(graph: &NestedGraph, copies: usize) -> Heap {
    fn write(graph: &NestedGraph, scope: Scope, copies: usize, image: &mut [usize], heap: &mut Heap) {
        for (offset, member) in graph.members(scope).iter().enumerate() {
            image[member.index()] = heap.len() + offset;
        }
        heap.extend(graph.members(scope).iter().map(|&member| graph.object(member).renumbered(|index| image[index])));
        for &child in graph.children(scope) {
            (0..copies).for_each(|_| write(graph, child, copies, image, heap));
        }
    }
    let mut heap = Heap::new();
    write(graph, graph.root(), copies, &mut vec![0; graph.node_count()], &mut heap);
    heap
}

/// Whether the heap embeds into some unfolding of the graph.
pub(super) fn contains(graph: &NestedGraph, heap: &[Object]) -> bool {
    Embedding { graph, heap, image: Vec::new() }.extend()
}

/// An object of an unfolding: a node, and the number of the copy for each star around it.
#[derive(Clone, PartialEq)]
struct Address {
    node: usize,
    copies: Vec<(Scope, usize)>,
}

struct Embedding<'a> {
    graph: &'a NestedGraph,
    heap: &'a [Object],
    /// For a prefix of the heap.
    image: Vec<Address>,
}

impl Embedding<'_> {
    fn extend(&mut self) -> bool {
        let Some(object) = self.heap.get(self.image.len()) else { return true };
        for node in self.graph.nodes().filter(|&node| self.graph.object(node).label == object.label) {
            for copies in self.copies_of(self.graph.scope_of(node)) {
                let address = Address { node: node.index(), copies };
                if self.image.contains(&address) {
                    continue;
                }
                self.image.push(address);
                if (0..self.image.len()).all(|index| self.keeps_references(index)) && self.extend() {
                    return true;
                }
                self.image.pop();
            }
        }
        false
    }

    /// Within each copy of the parent: the copies that are in use, and one more.
    fn copies_of(&self, scope: Scope) -> Vec<Vec<(Scope, usize)>> {
        let Some(parent) = self.graph.parent(scope) else { return vec![Vec::new()] };
        let mut found = Vec::new();
        for outer in self.copies_of(parent) {
            let copy = |number| [&outer[..], &[(scope, number)]].concat();
            let is_used = |&number: &usize| self.image.iter().any(|address| address.copies.starts_with(&copy(number)));
            found.extend((0..=(0..).take_while(is_used).count()).rev().map(copy));
        }
        found
    }

    fn keeps_references(&self, index: usize) -> bool {
        let address = &self.image[index];
        let references = &self.graph.object(EntityRef::new(address.node)).references;
        self.heap[index].references.iter().zip(references).all(|references| match references {
            (&Target::Object(target), &Target::Object(node)) => self
                .image
                .get(target)
                .is_none_or(|target| target.node == node && address.copies.starts_with(&target.copies)),
            (from, to) => from == to,
        })
    }
}

/// Class `A` has no reference, `B` has one and `C` has two.
pub(super) fn object(class: usize, valuation: u32, references: impl IntoIterator<Item = Target>) -> Object {
    let label = Label { class: ClassId::new(class), valuation };
    Object { label, references: references.into_iter().take(class).collect() }
}

/// Well-formed graphs with few labels, so that many nodes look alike. They need not be in normal form.
pub(super) fn graphs(max_nodes: usize, max_stars: usize) -> impl Strategy<Value = NestedGraph> {
    let node = (0..12usize, 0..3usize, prop::bool::weighted(0.1), [0..60usize, 0..60usize]);
    let (parents, nodes) =
        (prop::collection::vec(0..6usize, 0..=max_stars), prop::collection::vec(node, 1..=max_nodes));
    (parents, nodes).prop_map(|(parents, nodes)| {
        let mut graph = NestedGraph::new();
        for (count, parent) in parents.iter().enumerate() {
            graph.add_scope(Scope::new(parent % (count + 1)));
        }
        let scopes = nodes.iter().map(|node| Scope::new(node.0 % (parents.len() + 1))).collect_vec();
        for (&scope, (_, class, valuation, references)) in scopes.iter().zip(nodes) {
            let visible = scopes.iter().positions(|&other| graph.encloses(other, scope)).map(Target::Object);
            let targets = visible.chain([Target::Null]).collect_vec();
            graph
                .add_node(scope, object(class, valuation.into(), references.map(|pick| targets[pick % targets.len()])));
        }
        graph
    })
}

/// The same nodes, in the scopes that `levels` asks for as far as references allow.
/// Graphs that differ only so are the hard cases of inclusion.
pub(super) fn restarred(graph: &NestedGraph, levels: &[usize]) -> NestedGraph {
    let nodes = flat(&unfolding(graph, 1));
    let mut levelled = Levelled::of(&nodes);
    for node in nodes.nodes() {
        let mut reached = Vec::new();
        nodes.reach(node, &mut reached);
        let level = reached.iter().map(|node| levels[node.index() % levels.len()]).max().unwrap();
        (0..level).for_each(|_| levelled.star(&[node]));
    }
    levelled.nest()
}

pub(super) fn flat(heap: &[Object]) -> NestedGraph {
    let mut graph = NestedGraph::new();
    for object in heap {
        graph.add_node(graph.root(), object.clone());
    }
    graph
}
