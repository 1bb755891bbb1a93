//! An order of scopes and nodes that does not depend on how a graph was found.

use itertools::Itertools;

use super::graph::{NestedGraph, Node, Scope};
use crate::rule::Object;

/// A scope with its members and children sorted.
struct Sorted {
    shape: Shape,
    members: Vec<Node>,
    children: Vec<Sorted>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    /// The members' views. Shorter ones come first, so a node follows what it refers to.
    views: Vec<(usize, Vec<Object>)>,
    children: Vec<Shape>,
}

impl NestedGraph {
    /// The same graph with its nodes and scopes in preorder, and siblings sorted by what they hold.
    /// Only siblings that look alike, down to all that they reach, keep their order.
    pub(crate) fn canonical(&self) -> Self {
        let mut graph = Self::new();
        self.write_sorted(&self.sorted(self.root()), &mut vec![0; self.node_count()], &mut graph, self.root());
        graph
    }

    fn sorted(&self, scope: Scope) -> Sorted {
        let views = self.members(scope).iter().map(|&member| (self.view(member), member));
        let (views, members) = views.map(|(view, member)| ((view.len(), view), member)).sorted().unzip();
        let mut children = self.children(scope).iter().map(|&child| self.sorted(child)).collect_vec();
        children.sort_by(|a, b| a.shape.cmp(&b.shape));
        let shape = Shape { views, children: children.iter().map(|child| child.shape.clone()).collect() };
        Sorted { shape, members, children }
    }

    fn write_sorted(&self, sorted: &Sorted, image: &mut [usize], graph: &mut Self, into: Scope) {
        graph.add_copies(into, self, &sorted.members, image);
        for child in &sorted.children {
            let starred = graph.add_scope(into);
            self.write_sorted(child, image, graph, starred);
        }
    }
}
