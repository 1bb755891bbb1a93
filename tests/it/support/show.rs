//! Heaps and mappings as lines that depend on no node's id and on no order, for comparing with tables.

use itertools::Itertools;

use super::dpi::{Dpi, Exit, Heap, Instance, Mapping, Move, Node, Refs, Returned, Target};

/// Asserts that the lines are the same, in any order.
#[track_caller]
pub(crate) fn assert_lines(actual: impl IntoIterator<Item = String>, expected: &[&str]) {
    let (actual, expected) = (actual.into_iter().sorted().join("\n"), expected.iter().sorted().join("\n"));
    assert!(actual == expected, "expected:\n{expected}\n\nfound:\n{actual}");
}

impl Dpi {
    /// Each node of H0 and its level, with what it refers to: `Viewer{}@2(f=Label{disposed}@1)`.
    pub(crate) fn show_h0(&self) -> Vec<String> {
        self.h0().nodes.iter().map(|node| self.show_node(self.h0(), node, &[])).collect()
    }

    /// Each error heap's exception and marked node.
    pub(crate) fn show_error_heaps(&self) -> Vec<String> {
        self.heaps[1..].iter().map(|heap| self.show_error_heap(heap)).collect()
    }

    /// A line for each mapping of a method: the source, the exit, what changes, and the moves of bystanders.
    pub(crate) fn show_mappings(&self, method: &str) -> Vec<String> {
        self.mappings_of(method).map(|mapping| self.show_mapping(mapping)).collect()
    }

    /// What a mapping does to bystanders: `Iterator{sync}(iter_of=callee) -> Iterator{}|Iterator{mover}`.
    pub(crate) fn show_moves(&self, mapping: &Mapping) -> Vec<String> {
        self.moves(mapping).iter().map(|a_move| show_move(mapping, a_move)).collect()
    }

    pub(crate) fn show_error_heap(&self, heap: &Heap) -> String {
        let mark = heap.error.as_ref().expect("only H0 has no mark");
        let callee = heap.node(mark.callee.as_ref().unwrap()).unwrap();
        format!("{} in {}", simple(&mark.exception), self.show_node(heap, callee, &[]))
    }

    /// A reference back to a node of `path` is `..`. The single nodes of error heaps show no level.
    fn show_node(&self, heap: &Heap, node: &Node, path: &[&str]) -> String {
        assert_eq!(node.level, heap.scopes_around(node).len(), "the level of {}", node.id);
        let label = self.labels.iter().find(|label| label.class == node.class && label.state == node.state).unwrap();
        let path = [path, &[node.id.as_str()]].concat();
        let refs = show_refs(&node.refs, |name| match heap.node(name) {
            Some(_) if path.contains(&name) => "..".into(),
            Some(target) => self.show_node(heap, target, &path),
            None => name.into(),
        });
        if node.level == 0 { format!("{}{refs}", label.id) } else { format!("{}@{}{refs}", label.id, node.level) }
    }

    fn show_mapping(&self, mapping: &Mapping) -> String {
        let arguments = mapping.arguments.iter().filter(|&(role, value)| value.as_ref() != Some(role));
        let arguments = arguments.map(|(role, value)| format!("{role}={}", show_target(value, str::to_owned)));
        let source = mapping.source.iter().map(show_instance).chain(arguments).join(" ");
        let exit = match (mapping.exit, &mapping.result) {
            (Exit::Returns, None) => "returns".into(),
            (Exit::Returns, Some(Returned::Boolean(result))) => format!("returns {result}"),
            (Exit::Returns, Some(Returned::Reference(to))) => format!("returns {}", show_target(to, str::to_owned)),
            (Exit::Fails, _) => format!("fails {}", simple(&mapping.failure.as_ref().unwrap().exception)),
            (exit, _) => format!("{exit:?}"),
        };
        let changes = mapping.destination.iter().enumerate().filter(|(position, after)| {
            mapping.source.get(*position).is_none_or(|before| before.label != after.label || !after.refs.is_empty())
        });
        let changes = changes.map(|(_, after)| format!(" {}", show_instance(after))).join("");
        let others = if self.moves(mapping).is_empty() { "" } else { " and others" };
        format!("{source} => {exit}{changes}{others}").trim_start().into()
    }
}

fn show_move(mapping: &Mapping, Move { from, to }: &Move) -> String {
    let role = |name: &str| match name.strip_prefix("instance") {
        Some(position) => mapping.destination[position.parse::<usize>().unwrap()].role.clone(),
        None => name.into(),
    };
    let show = |objects: &[Instance]| objects.iter().map(|o| o.label.clone() + &show_refs(&o.refs, role)).join(" ");
    let to = if to.is_empty() { "impossible".into() } else { to.iter().map(|to| show(to)).sorted().join("|") };
    format!("{} -> {to}", show(from))
}

fn show_instance(instance: &Instance) -> String {
    format!("{}:{}{}", instance.role, instance.label, show_refs(&instance.refs, str::to_owned))
}

fn show_refs(refs: &Refs, object: impl Fn(&str) -> String) -> String {
    let fields = refs.iter().map(|(field, target)| format!("{field}={}", show_target(target, &object))).join(", ");
    if fields.is_empty() { fields } else { format!("({fields})") }
}

fn show_target(target: &Target, object: impl Fn(&str) -> String) -> String {
    target.as_deref().map_or("null".into(), object)
}

fn simple(class: &str) -> &str {
    class.rsplit('.').next().unwrap()
}
