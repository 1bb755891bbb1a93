//! The covering heap as a tree of its scopes.

use cranelift_entity::EntityRef;
use itertools::Itertools;

use crate::dpi::{Dpi, Names, literal, target};
use crate::ideal::{NestedGraph, Node, Scope};
use crate::render::page::{Page, count};
use crate::rule::Label;

pub(super) fn write(page: &mut Page, dpi: &Dpi, names: &Names) {
    page.heading(&format!("Reachable heaps (H0, {})", count(dpi.heap.node_count(), "node")));
    page.paragraph(2, "X@n is any number of X at nesting level n, for each object that it is listed under.");
    Tree { heap: &dpi.heap, names }.write(page, dpi.heap.root(), 2);
}

struct Tree<'t> {
    heap: &'t NestedGraph,
    names: &'t Names<'t>,
}

impl Tree<'_> {
    fn write(&self, page: &mut Page, scope: Scope, indent: usize) {
        let members = self.heap.members(scope);
        for (index, &node) in members.iter().enumerate() {
            let tie = if index == 0 { "" } else { "with one " };
            self.write_nodes(page, indent, tie, &[node]);
        }
        let indent = if members.is_empty() { indent } else { indent + 2 };
        let children = self.heap.children(scope);
        let leaves = children.iter().filter_map(|&child| self.leaf(child));
        let mut leaves = leaves.into_group_map_by(|&node| self.look(node));
        for &child in children {
            match self.leaf(child) {
                Some(node) => {
                    leaves.remove(&self.look(node)).iter().for_each(|n| self.write_nodes(page, indent, "", n))
                }
                None => self.write(page, child, indent),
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
    fn write_nodes(&self, page: &mut Page, indent: usize, tie: &str, nodes: &[Node]) {
        let labels = nodes.iter().map(|&node| self.heap.object(node).label).collect_vec();
        let states = merged_states(self.names, &labels);
        let states =
            states.iter().enumerate().map(|(i, state)| if i == 0 { state.clone() } else { format!("|| {state}") });
        let look = self.look(nodes[0]);
        match self.names.state(labels[0]).next() {
            Some(_) => page.clauses(indent, [format!("{tie}{look}:")].into_iter().chain(states)),
            None => page.paragraph(indent, &format!("{tie}{look}")),
        }
    }

    /// As `Itr@2 (this$0 = ArrayList@1)`.
    fn look(&self, node: Node) -> String {
        let references = self.names.references(self.heap.object(node));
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

/// Conjunctions that together hold in exactly these states of one class.
fn merged_states(names: &Names, labels: &[Label]) -> Vec<String> {
    let predicates = names.state(labels[0]).map(|(name, _)| name).collect_vec();
    let cube = |&label: &Label| names.state(label).map(|(_, holds)| Some(holds)).collect_vec();
    let mut cubes = labels.iter().map(cube).sorted().dedup().collect_vec();
    for index in (0..predicates.len()).rev() {
        let with = |cube: &[Option<bool>], value| [&cube[..index], &[value], &cube[index + 1..]].concat();
        let has_both = |cube: &[_]| [true, false].iter().all(|&v| cubes.binary_search(&with(cube, Some(v))).is_ok());
        cubes = cubes.iter().map(|c| if has_both(c) { with(c, None) } else { c.clone() }).sorted().dedup().collect();
    }
    let spell = |cube: &Vec<Option<bool>>| {
        let mut literals = predicates.iter().zip(cube).filter_map(|(name, holds)| Some(literal(name, (*holds)?)));
        Some(literals.join(" && ")).filter(|text| !text.is_empty()).unwrap_or_else(|| "in any state".to_owned())
    };
    cubes.iter().map(spell).collect()
}
