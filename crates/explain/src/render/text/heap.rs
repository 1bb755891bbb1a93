//! The covering heap as a tree of its scopes.

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_dpi::ideal::{NestedGraph, Node, Scope};
use jdpi_dpi::rule::{Label, Target};
use jdpi_dpi::{Dpi, Names, literal, target};

use crate::render::page::{Page, count, disjunction};

pub(super) fn write(page: &mut Page, dpi: &Dpi, names: &Names) {
    page.heading(&format!("Reachable heaps (H0, {})", count(dpi.heap.node_count(), "node")));
    page.paragraph(2, "@n is the nesting level. References to the object that one is listed under are left out.");
    Tree { heap: &dpi.heap, names }.write(page, dpi.heap.root(), None, 2);
}

struct Tree<'t> {
    heap: &'t NestedGraph,
    names: &'t Names<'t>,
}

impl Tree<'_> {
    /// `above` is the node that the scope is listed under. Its first member heads all else that it has.
    fn write(&self, page: &mut Page, scope: Scope, mut above: Option<Node>, mut indent: usize) {
        let mut members = self.heap.members(scope).iter();
        if scope != self.heap.root()
            && let Some(&head) = members.next()
        {
            self.write_nodes(page, indent, above, "any number of", &[head]);
            (above, indent) = (Some(head), indent + 2);
        }
        members.for_each(|&node| self.write_nodes(page, indent, above, "at most one", &[node]));
        let children = self.heap.children(scope);
        let leaves = children.iter().filter_map(|&child| self.leaf(child));
        let mut leaves = leaves.into_group_map_by(|&node| self.look(node, above));
        for &child in children {
            match self.leaf(child).map(|node| leaves.remove(&self.look(node, above))) {
                Some(Some(alike)) => self.write_nodes(page, indent, above, "any number of", &alike),
                Some(None) => {}
                None => self.write(page, child, above, indent),
            }
        }
    }

    /// The only node of a scope without inner scopes.
    fn leaf(&self, scope: Scope) -> Option<Node> {
        match (self.heap.members(scope), self.heap.children(scope)) {
            (&[node], []) => Some(node),
            _ => None,
        }
    }

    /// Writes nodes that differ in nothing but their predicates.
    fn write_nodes(&self, page: &mut Page, indent: usize, above: Option<Node>, number: &str, nodes: &[Node]) {
        let labels = nodes.iter().map(|&node| self.heap.object(node).label).collect_vec();
        let each = if above.is_some() { "each with " } else { "" };
        let look = format!("{each}{number} {}", self.look(nodes[0], above));
        match &states(self.names, &labels)[..] {
            _ if self.names.state(labels[0]).next().is_none() => page.paragraph(indent, &look),
            [any] if any.is_empty() => page.paragraph(indent, &format!("{look}: in any state")),
            cubes => page.clauses(indent, [format!("{look}:")].into_iter().chain(disjunction(cubes))),
        }
    }

    /// As `Itr@2`, or `Viewer@1 (f = null)` if a reference leads elsewhere than to `above`.
    fn look(&self, node: Node, above: Option<Node>) -> String {
        let above = above.map(|above| Target::Object(above.index()));
        let references = self.names.references(self.heap.object(node)).filter(|&(_, to)| Some(to) != above);
        let mut references =
            references.map(|(field, to)| format!("{field} = {}", target(to, |i| self.name(Node::new(i)))));
        match references.join(", ").as_str() {
            "" => self.name(node),
            references => format!("{} ({references})", self.name(node)),
        }
    }

    /// As `Itr@2`, with the node's id if a reference could mean another member of its scope.
    fn name(&self, node: Node) -> String {
        let label = self.heap.object(node).label;
        let members = self.heap.members(self.heap.scope_of(node)).iter();
        let has_twin = members.filter(|&&other| self.heap.object(other).label.class == label.class).count() > 1;
        let id = if has_twin { format!("#{node}") } else { String::new() };
        format!("{}{id}@{}", self.names.class_of(label), self.heap.level(node))
    }
}

/// Short conjunctions that together hold in exactly these states of one class.
fn states(names: &Names, labels: &[Label]) -> Vec<Vec<String>> {
    let valuations = labels.iter().map(|label| label.valuation).sorted().dedup().collect_vec();
    let predicates = names.state(labels[0]).count();
    // A state, and the mask of the predicates whose values are left free.
    let mut cubes: Vec<(Label, u32)> = Vec::new();
    let within = |(label, free): (Label, u32), valuation: u32| (label.valuation ^ valuation) & !free == 0;
    for &label in labels {
        if !cubes.iter().any(|&cube| within(cube, label.valuation)) {
            let is_full = |free: &u32| {
                valuations.iter().filter(|&&v| within((label, *free), v)).count() as u64 == 1 << free.count_ones()
            };
            let widen = |free: u32, bit: usize| Some(free | 1 << bit).filter(is_full).unwrap_or(free);
            cubes.push((label, (0..predicates).rev().fold(0, widen)));
        }
    }
    let spell = |(label, free): (Label, u32)| {
        let fixed = names.state(label).enumerate().filter(|(bit, _)| free >> bit & 1 == 0);
        fixed.map(|(_, (name, holds))| literal(name, holds)).collect()
    };
    cubes.into_iter().map(spell).collect()
}
