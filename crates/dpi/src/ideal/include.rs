//! Inclusion of ideals, decided exactly.
//!
//! G is included in H if and only if some map from G's nodes to H's preserves labels and references,
//! and meets this condition for each scope `s` of H. Take the nodes that are mapped into `s` or a
//! scope within it. Each connected component of them must end up in one copy of `s`. So those of its
//! nodes that go to members of `s` go to different members, and lie in the component's outermost
//! scope. The root has only one copy, so there all of G counts as one component.

use cranelift_entity::EntityRef;

use super::graph::{Kinds, NestedGraph, Node, Scope};
use super::nest::Splitter;
use crate::rule::Target;

impl NestedGraph {
    /// Whether every heap of `self` is a heap of `other`.
    pub(crate) fn is_included_in(&self, other: &Self) -> bool {
        self.is_included_within(other, usize::MAX) == Some(true)
    }

    /// The same, or `None` if the search, which can be exponential, takes this many steps.
    pub(crate) fn is_included_within(&self, other: &Self, steps: usize) -> Option<bool> {
        if self.kinds_within(self.root()) & !other.kinds_within(other.root()) != 0 {
            return Some(false);
        }
        let mut matcher = Matcher { steps, ..Matcher::new(self, other) };
        let mut root = ScopeCopy::new(other.root(), self.root());
        let is_included = matcher.fill(&mut root, &self.nodes().collect::<Vec<_>>(), &[]);
        (matcher.steps > 0).then_some(is_included)
    }
}

/// A connected set of nodes that are not mapped yet. All else that they refer to is mapped.
pub(super) struct Part {
    pub(super) nodes: Vec<Node>,
    kinds: Kinds,
}

impl Part {
    pub(super) fn new(graph: &NestedGraph, nodes: Vec<Node>) -> Self {
        Self { kinds: nodes.iter().fold(0, |kinds, &node| kinds | graph.kind(node)), nodes }
    }
}

/// One copy of a scope of the larger graph, while it is being filled.
struct ScopeCopy<'a> {
    scope: Scope,
    /// If given, the only nodes of the copy that may be used.
    bounds: Option<&'a [Node]>,
    /// The only scope of the smaller graph whose nodes can go to the members.
    home: Scope,
    taken: Vec<Node>,
    /// Nodes for which every member has been tried in vain.
    banned: Vec<Node>,
}

impl ScopeCopy<'_> {
    fn new(scope: Scope, home: Scope) -> Self {
        Self { scope, bounds: None, home, taken: Vec::new(), banned: Vec::new() }
    }

    fn offers(&self, node: Node) -> bool {
        self.bounds.is_none_or(|bounds| bounds.contains(&node))
    }
}

/// A backtracking search for the map, from the outer scopes inwards.
pub(super) struct Matcher<'a> {
    small: &'a NestedGraph,
    large: &'a NestedGraph,
    image: Vec<Option<Node>>,
    /// The mapped nodes, oldest first.
    trail: Vec<Node>,
    splitter: Splitter,
    /// How many more nodes it may try to place.
    steps: usize,
}

impl<'a> Matcher<'a> {
    fn new(small: &'a NestedGraph, large: &'a NestedGraph) -> Self {
        let count = small.node_count();
        let (image, splitter) = (vec![None; count], Splitter::new(count));
        Self { small, large, image, trail: Vec::new(), splitter, steps: usize::MAX }
    }

    /// A matcher that compares parts of one graph, and leaves all other nodes where they are.
    pub(super) fn within(graph: &'a NestedGraph) -> Self {
        Self { image: graph.nodes().map(Some).collect(), ..Self::new(graph, graph) }
    }

    /// Whether one more copy of the starred `scope` can stand in for the part.
    pub(super) fn absorbs(&mut self, scope: Scope, part: &Part) -> bool {
        self.may_hold(scope, part) && self.moving(&part.nodes, |matcher| matcher.enter(scope, part))
    }

    /// Whether one part of the scope is included in another.
    pub(super) fn fits_over(&mut self, scope: Scope, small: &[Node], large: &[Node]) -> bool {
        let mut copy = ScopeCopy { bounds: Some(large), ..ScopeCopy::new(scope, scope) };
        self.moving(small, |matcher| matcher.fill(&mut copy, small, &[]))
    }

    /// Where the members of `from` go if they are the same as those of its sibling `to`.
    pub(super) fn pair_members(&mut self, from: Scope, to: Scope) -> Option<Vec<Node>> {
        let members = self.small.members(from);
        if members.len() != self.large.members(to).len() {
            return None;
        }
        self.moving(members, |matcher| {
            let paired = matcher.place_all(&mut ScopeCopy::new(to, from), members);
            paired.then(|| members.iter().filter_map(|member| matcher.image[member.index()]).collect())
        })
    }

    /// Runs a search in which only `nodes` are unmapped, and forgets what it found.
    fn moving<T>(&mut self, nodes: &[Node], search: impl FnOnce(&mut Self) -> T) -> T {
        nodes.iter().for_each(|node| self.image[node.index()] = None);
        let result = search(self);
        self.trail.clear();
        nodes.iter().for_each(|&node| self.image[node.index()] = Some(node));
        result
    }

    fn may_hold(&self, scope: Scope, part: &Part) -> bool {
        part.kinds & !self.large.kinds_within(scope) == 0
    }

    /// Maps the part into a fresh copy of the scope, or changes nothing.
    fn enter(&mut self, scope: Scope, part: &Part) -> bool {
        let outermost = part.nodes.iter().copied().min_by_key(|&node| self.small.level(node));
        let Some(outermost) = outermost else { return true };
        let mut copy = ScopeCopy::new(scope, self.small.scope_of(outermost));
        self.enter_child(&copy, part) || self.solve(&mut copy, &[part])
    }

    /// A fresh copy takes nothing from any other part, so a success here is never reconsidered.
    fn enter_child(&mut self, copy: &ScopeCopy<'_>, part: &Part) -> bool {
        let large = self.large;
        large.children(copy.scope).iter().any(|&child| {
            self.may_hold(child, part)
                && large.members(child).first().is_none_or(|&member| copy.offers(member))
                && self.enter(child, part)
        })
    }

    /// Maps the rest of `nodes`, and the `stuck` parts, into the copy. The caller undoes a failure.
    fn fill(&mut self, copy: &mut ScopeCopy<'_>, nodes: &[Node], stuck: &[&Part]) -> bool {
        let small = self.small;
        let rest: Vec<Node> = nodes.iter().copied().filter(|node| self.image[node.index()].is_none()).collect();
        if rest.is_empty() {
            return self.solve(copy, stuck);
        }
        let mut parts = Vec::new();
        for nodes in self.splitter.split(&rest, |node| small.object(node)) {
            let part = Part::new(small, nodes);
            if self.enter_child(copy, &part) {
                continue;
            }
            if part.nodes.iter().all(|&node| small.scope_of(node) != copy.home) {
                return false;
            }
            parts.push(part);
        }
        self.solve(copy, &parts.iter().chain(stuck.iter().copied()).collect::<Vec<_>>())
    }

    /// Maps parts that fit into no child scope, so that each needs a member of the copy itself.
    fn solve(&mut self, copy: &mut ScopeCopy<'_>, stuck: &[&Part]) -> bool {
        let Some((part, others)) = stuck.split_first() else { return true };
        let banned = copy.banned.len();
        for &node in &part.nodes {
            if self.small.scope_of(node) != copy.home {
                continue;
            }
            if self.try_members(copy, node, |matcher, copy| matcher.fill(copy, &part.nodes, others)) {
                return true;
            }
            let kind = self.small.kind(node);
            if self.large.children(copy.scope).iter().all(|&child| self.large.kinds_within(child) & kind == 0) {
                break;
            }
            copy.banned.push(node);
        }
        copy.banned.truncate(banned);
        false
    }

    /// Maps all of `nodes` to members of the copy.
    fn place_all(&mut self, copy: &mut ScopeCopy<'_>, nodes: &[Node]) -> bool {
        match nodes.iter().find(|node| self.image[node.index()].is_none()) {
            Some(&node) => self.try_members(copy, node, |matcher, copy| matcher.place_all(copy, nodes)),
            None => true,
        }
    }

    /// Places the node on each member in turn until `proceed` succeeds, or changes nothing.
    fn try_members(
        &mut self,
        copy: &mut ScopeCopy<'_>,
        node: Node,
        proceed: impl Fn(&mut Self, &mut ScopeCopy<'_>) -> bool,
    ) -> bool {
        let Some(steps) = self.steps.checked_sub(1) else { return false };
        self.steps = steps;
        let (mapped, taken) = (self.trail.len(), copy.taken.len());
        for &member in self.large.members(copy.scope) {
            if self.place(copy, node, member) && proceed(self, copy) {
                return true;
            }
            while self.trail.len() > mapped
                && let Some(node) = self.trail.pop()
            {
                self.image[node.index()] = None;
            }
            copy.taken.truncate(taken);
        }
        false
    }

    /// Maps `node` to `target`, which decides the image of all that it reaches.
    fn place(&mut self, copy: &mut ScopeCopy<'_>, node: Node, target: Node) -> bool {
        if let Some(image) = self.image[node.index()] {
            return image == target;
        }
        let (from, to) = (self.small.object(node), self.large.object(target));
        if from.label != to.label
            || from.references.len() != to.references.len()
            || self.large.scope_of(target) != copy.scope
            || !copy.offers(target)
            || copy.taken.contains(&target)
            || copy.banned.contains(&node)
        {
            return false;
        }
        self.image[node.index()] = Some(target);
        self.trail.push(node);
        copy.taken.push(target);
        from.references.iter().zip(&to.references).all(|references| match references {
            (&Target::Object(from), &Target::Object(to)) => self.place(copy, Node::new(from), Node::new(to)),
            (from, to) => from == to,
        })
    }
}
