//! Widening: adding stars so that a growing chain of ideals of bounded depth ends.
//!
//! A *part* is a connected set of nodes that no other node refers to. It hangs on a *context*: the
//! nodes outside it that it reaches. Only parts can be starred.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_support::graph::depth_first;

use super::graph::{NestedGraph, Node, Scope};
use super::include::Matcher;
use super::nest::{Levelled, Splitter};

impl NestedGraph {
    /// A folded graph that includes this one, with a star wherever it had *twins*: two parts that
    /// mean the same and hang on the same context. What occurs once stays single.
    pub(crate) fn widen(&self) -> Self {
        self.edit_while(Self::star_twins)
    }

    /// Like [`Self::widen`], but stars any parts that hang on one context, alike or not, and joins
    /// sibling scopes that have the same members. So it leaves far fewer alternatives.
    pub(crate) fn widen_coarsely(&self) -> Self {
        self.edit_while(|graph| {
            graph.star_twins().or_else(|| graph.star_neighbours()).or_else(|| graph.join_siblings())
        })
    }

    fn edit_while(&self, edit: impl Fn(&Self) -> Option<Levelled>) -> Self {
        let mut graph = self.fold();
        while let Some(edited) = edit(&graph) {
            graph = edited.nest().fold_nested();
        }
        graph
    }

    fn star_twins(&self) -> Option<Levelled> {
        let mut referrers = None;
        let pairs = self.scopes().flat_map(|scope| self.members(scope).iter().array_combinations());
        pairs.filter(|&[&a, &b]| self.object(a).label == self.object(b).label).find_map(|[&a, &b]| {
            let [first, second] = self.parts_of(a, b, referrers.get_or_insert_with(|| self.referrers()))?;
            self.are_twins(self.scope_of(a), &first, &second).then(|| {
                let mut levelled = Levelled::of(self);
                levelled.star(&first);
                levelled.remove(&second);
                levelled
            })
        })
    }

    /// The smallest disjoint parts around two members of one scope whose context is what both reach.
    /// If the two play the same role in twins, these are the twins.
    fn parts_of(&self, a: Node, b: Node, referrers: &SecondaryMap<Node, Vec<Node>>) -> Option<[Vec<Node>; 2]> {
        let mut parts = [BTreeSet::from([a]), BTreeSet::from([b])];
        loop {
            let above = parts.each_ref().map(|part| closure(part, |node| referrers[node].iter().copied()));
            if !above[0].is_disjoint(&above[1]) {
                return None;
            }
            let below = above.each_ref().map(|part| closure(part, |node| self.targets(node)));
            let grown = [&below[0] - &below[1], &below[1] - &below[0]];
            if grown.iter().flatten().any(|&node| self.level(node) < self.level(a)) {
                return None;
            }
            if grown == parts {
                return Some(parts.map(Vec::from_iter));
            }
            parts = grown;
        }
    }

    fn referrers(&self) -> SecondaryMap<Node, Vec<Node>> {
        let mut referrers = SecondaryMap::<Node, Vec<Node>>::new();
        for node in self.nodes() {
            self.targets(node).for_each(|target| referrers[target].push(node));
        }
        referrers
    }

    /// Whether two parts of the scope mean the same, with their context held in place.
    fn are_twins(&self, scope: Scope, first: &[Node], second: &[Node]) -> bool {
        let mut matcher = Matcher::within(self);
        matcher.fits_over(scope, first, second) && matcher.fits_over(scope, second, first)
    }

    /// Stars the parts around the smallest context that holds several, unless they are all starred.
    fn star_neighbours(&self) -> Option<Levelled> {
        let mut splitter = Splitter::new(self.node_count());
        let contexts = self.nodes().filter(|&node| self.members(self.scope_of(node)).len() > 1).map(|node| {
            let mut context = Vec::new();
            self.reach(node, &mut context);
            (self.scope_of(node), context)
        });
        contexts.sorted_by_key(|(_, context)| context.len()).find_map(|(scope, context)| {
            let mut parts = self.parts_around(scope, &context, &mut splitter);
            parts.retain(|part| part.iter().any(|&node| self.targets(node).contains(&context[0])));
            let single = parts.iter().filter(|part| self.scope_of(part[0]) == scope).flatten().copied().collect_vec();
            (parts.len() > 1 && !single.is_empty()).then(|| {
                let mut levelled = Levelled::of(self);
                levelled.star(&single);
                levelled
            })
        })
    }

    /// Moves the children of a starred scope to an earlier sibling with the same members.
    fn join_siblings(&self) -> Option<Levelled> {
        let mut matcher = Matcher::within(self);
        let mut pairs = self.scopes().flat_map(|scope| self.children(scope).iter().array_combinations());
        pairs.find_map(|[&to, &from]| Some(self.merged(from, &matcher.pair_members(from, to)?)))
    }

    /// The graph with each member of `scope` replaced by its counterpart.
    fn merged(&self, scope: Scope, counterparts: &[Node]) -> Levelled {
        let members = self.members(scope);
        let counterpart = |node| members.iter().position(|&member| member == node).map_or(node, |i| counterparts[i]);
        let mut levelled = Levelled::of(self);
        self.nodes_within(scope).into_iter().for_each(|node| levelled.redirect(node, counterpart));
        levelled.remove(members);
        levelled
    }
}

fn closure<I: Iterator<Item = Node>>(start: &BTreeSet<Node>, next: impl Fn(Node) -> I) -> BTreeSet<Node> {
    let mut found = BTreeSet::new();
    depth_first(start.iter().copied(), next, |node| found.insert(node));
    found
}
