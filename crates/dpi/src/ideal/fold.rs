//! Folding: the inverse of unfolding. It makes a graph smaller and keeps its meaning.

use itertools::Itertools;

use super::graph::{NestedGraph, Node, Scope};
use super::include::{Matcher, Part};
use super::nest::{Levelled, Splitter};

impl NestedGraph {
    /// The same ideal in normal form, without the parts that a starred scope beside them includes.
    /// Of two starred scopes that mean the same, the earlier stays.
    pub fn fold(&self) -> Self {
        Levelled::of(self).nest().fold_nested()
    }

    /// [`Self::fold`] for a graph that is in normal form.
    pub(super) fn fold_nested(mut self) -> Self {
        loop {
            let redundant = self.redundant_nodes();
            if redundant.is_empty() {
                return self;
            }
            let mut levelled = Levelled::of(&self);
            levelled.remove(&redundant);
            self = levelled.nest();
        }
    }

    /// Nodes that can go all at once: those that hang on the first context on which any do.
    fn redundant_nodes(&self) -> Vec<Node> {
        let (mut matcher, mut splitter) = (Matcher::within(self), Splitter::new(self.node_count()));
        for scope in self.scopes() {
            if self.members(scope).len() + self.children(scope).len() < 2 {
                continue;
            }
            let mut children = self.children(scope).iter().map(|&child| (self.context(child), child)).collect_vec();
            children.sort();
            for siblings in children.chunk_by(|a, b| a.0 == b.0) {
                let parts = self.parts_around(scope, &siblings[0].0, &mut splitter);
                let starred = siblings.iter().map(|&(_, child)| child).collect();
                let redundant = self.absorbed(parts, starred, &mut matcher);
                if !redundant.is_empty() {
                    return redundant;
                }
            }
        }
        Vec::new()
    }

    /// The nodes of the parts that one of the `starred` scopes includes and outlasts.
    fn absorbed(&self, parts: Vec<Vec<Node>>, mut starred: Vec<Scope>, matcher: &mut Matcher<'_>) -> Vec<Node> {
        let mut absorbed = Vec::new();
        for nodes in parts.into_iter().rev() {
            let own = self.scope_of(nodes[0]);
            let part = Part::new(self, nodes);
            if starred.iter().any(|&scope| scope != own && matcher.absorbs(scope, &part)) {
                starred.retain(|&scope| scope != own);
                absorbed.extend(part.nodes);
            }
        }
        absorbed
    }

    /// The members of its parent that a starred scope reaches, sorted.
    fn context(&self, starred: Scope) -> Vec<Node> {
        let parent = self.parent(starred);
        let in_parent = |node: &Node| Some(self.scope_of(*node)) == parent;
        let mut context = Vec::new();
        for node in self.nodes_within(starred) {
            self.targets(node).filter(in_parent).for_each(|target| self.reach(target, &mut context));
        }
        context.retain(in_parent);
        context.sort();
        context
    }

    /// The components of a scope without `context`, each with an outermost node first.
    /// If the context is closed under references, nothing outside a component refers to it.
    pub(super) fn parts_around(&self, scope: Scope, context: &[Node], splitter: &mut Splitter) -> Vec<Vec<Node>> {
        let mut nodes = self.nodes_within(scope);
        nodes.retain(|node| !context.contains(node));
        splitter.split(&nodes, |node| self.object(node))
    }
}
