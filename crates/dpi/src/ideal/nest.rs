//! Connected components, and the normal form that they give to the tree of scopes.
//!
//! Stars distribute over parts that are not connected: `[a b]` means the same as `[a] [b]`, and
//! `[[a]]` the same as `[a]`. In normal form each starred scope has members, and is connected
//! together with the scopes within it. The levels of the nodes then determine the tree.

use cranelift_entity::EntityRef;

use super::graph::{NestedGraph, Node, Scope};
use crate::rule::{Object, Target};

/// Splits sets of nodes into connected components, in time linear in the set.
pub(super) struct Splitter {
    /// The place of each node in the set at hand, or `OUTSIDE`.
    places: Vec<usize>,
}

const OUTSIDE: usize = usize::MAX;

impl Splitter {
    pub(super) fn new(node_count: usize) -> Self {
        Self { places: vec![OUTSIDE; node_count] }
    }

    /// The components that references among `nodes` form, all in the order of `nodes`.
    pub(super) fn split<'a>(&mut self, nodes: &[Node], object: impl Fn(Node) -> &'a Object) -> Vec<Vec<Node>> {
        let mut forest: Vec<usize> = (0..nodes.len()).collect();
        for (place, node) in nodes.iter().enumerate() {
            self.places[node.index()] = place;
        }
        for (place, &node) in nodes.iter().enumerate() {
            for reference in object(node).references.as_slice() {
                if let Target::Object(target) = *reference
                    && self.places[target] != OUTSIDE
                {
                    let (a, b) = (find(&mut forest, place), find(&mut forest, self.places[target]));
                    forest[a.max(b)] = a.min(b);
                }
            }
        }
        // Each entry points to an earlier one, which already holds the number of its component.
        let mut components: Vec<Vec<Node>> = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            self.places[node.index()] = OUTSIDE;
            if forest[place] == place {
                forest[place] = components.len();
                components.push(vec![node]);
            } else {
                forest[place] = forest[forest[place]];
                components[forest[place]].push(node);
            }
        }
        components
    }
}

fn find(forest: &mut [usize], mut item: usize) -> usize {
    while forest[item] != item {
        forest[item] = forest[forest[item]];
        item = forest[item];
    }
    item
}

/// A graph as the paper gives it, with levels in place of scopes. In this form it is easy to edit.
pub(super) struct Levelled {
    objects: Vec<Object>,
    /// `None` for a node that was dropped. No node is at a lower level than one that it refers to.
    levels: Vec<Option<usize>>,
}

impl Levelled {
    pub(super) fn of(graph: &NestedGraph) -> Self {
        Self {
            objects: graph.nodes().map(|node| graph.object(node).clone()).collect(),
            levels: graph.nodes().map(|node| Some(graph.level(node))).collect(),
        }
    }

    /// Drops nodes that no other node refers to.
    pub(super) fn remove(&mut self, part: &[Node]) {
        part.iter().for_each(|node| self.levels[node.index()] = None);
    }

    /// Puts one more star around nodes that no other node refers to.
    pub(super) fn star(&mut self, part: &[Node]) {
        for node in part {
            self.levels[node.index()] = self.levels[node.index()].map(|level| level + 1);
        }
    }

    /// Changes what the node refers to.
    pub(super) fn redirect(&mut self, node: Node, target: impl Fn(Node) -> Node) {
        let object = &mut self.objects[node.index()];
        *object = object.renumbered(|index| target(Node::new(index)).index());
    }

    /// The graph in normal form. Sibling scopes are in the order of their first nodes.
    pub(super) fn nest(&self) -> NestedGraph {
        let nodes: Vec<Node> = (0..self.levels.len()).filter(|&i| self.levels[i].is_some()).map(Node::new).collect();
        Nester::new(self).run(&nodes, Some(0))
    }

    fn outermost_level(&self, nodes: &[Node]) -> Option<usize> {
        nodes.iter().filter_map(|node| self.levels[node.index()]).min()
    }
}

struct Nester<'a> {
    source: &'a Levelled,
    splitter: Splitter,
    image: Vec<usize>,
}

impl<'a> Nester<'a> {
    fn new(source: &'a Levelled) -> Self {
        Self { source, splitter: Splitter::new(source.objects.len()), image: vec![0; source.objects.len()] }
    }

    fn run(&mut self, nodes: &[Node], root_level: Option<usize>) -> NestedGraph {
        let mut graph = NestedGraph::new();
        let root = graph.root();
        self.fill(&mut graph, root, nodes, root_level);
        graph
    }

    /// Makes the nodes at `level` the members of `scope`, and each component of the others a child.
    fn fill(&mut self, graph: &mut NestedGraph, scope: Scope, nodes: &[Node], level: Option<usize>) {
        let source = self.source;
        let (members, inner): (Vec<Node>, Vec<Node>) =
            nodes.iter().partition(|node| source.levels[node.index()] == level);
        for (offset, member) in members.iter().enumerate() {
            self.image[member.index()] = graph.node_count() + offset;
        }
        for member in members {
            graph.add_node(scope, source.objects[member.index()].renumbered(|index| self.image[index]));
        }
        for component in self.splitter.split(&inner, |node| &source.objects[node.index()]) {
            let child = graph.add_scope(scope);
            self.fill(graph, child, &component, source.outermost_level(&component));
        }
    }
}

impl NestedGraph {
    /// One copy of each connected component, in normal form, with its outermost scope as the root.
    pub(crate) fn components(&self) -> Vec<Self> {
        let levelled = Levelled::of(self);
        let mut nester = Nester::new(&levelled);
        let components = nester.splitter.split(&self.nodes_within(self.root()), |node| self.object(node));
        components.iter().map(|nodes| nester.run(nodes, levelled.outermost_level(nodes))).collect()
    }
}
