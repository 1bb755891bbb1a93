//! The paper's pictures, for Graphviz.
//!
//! One graph has a cluster for H0, for each error heap, and for each call with its mappings.
//! They are laid out one by one and then put in a grid, which keeps Graphviz quick.

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_dpi::ideal::Scope;
use jdpi_dpi::rule::{Exit, Mappings, Object, ObjectMapping, Target};
use jdpi_dpi::{Dpi, ErrorHeap, ErrorHeaps, Names, Role, Roles, literal, target};
use jdpi_support::text::printable;

const INSTANCE: &str = r#"style="rounded,filled""#;
const FAILED: &str = r#"style="rounded,filled", fillcolor=mistyrose"#;
/// Graphviz refuses strings of more than 16,384 bytes.
const LONGEST_LINE: usize = 200;
const MOST_LINES: usize = 16;

pub fn dot(dpi: &Dpi) -> String {
    let errors = ErrorHeaps::of(dpi);
    let mut dot = Dot { dpi, names: Names::new(&dpi.signature), errors: &errors, text: String::new(), depth: 0 };
    let columns = (1 + errors.iter().count() + dpi.transitions.calls.len()).isqrt();
    let layout = format!(r#"compound=true; ranksep=0.25; pack=60; packmode="array_it{columns}"; fontname=Helvetica"#);
    dot.block("digraph dpi", &[], &layout, Dot::interface);
    dot.text
}

struct Dot<'a> {
    dpi: &'a Dpi,
    names: Names<'a>,
    errors: &'a ErrorHeaps,
    text: String,
    depth: usize,
}

impl Dot<'_> {
    fn line(&mut self, line: &str) {
        self.text.extend([&"  ".repeat(self.depth), line, "\n"]);
    }

    fn block(&mut self, head: &str, label: &[String], style: &str, body: impl FnOnce(&mut Self)) {
        self.line(&format!("{head} {{"));
        self.depth += 1;
        self.line(&format!("label={}; {style};", quote(label)));
        body(self);
        self.depth -= 1;
        self.line("}");
    }

    fn cluster(&mut self, id: &str, title: &[String], body: impl FnOnce(&mut Self)) {
        self.block(&format!("subgraph cluster_{id}"), title, "labeljust=l; style=solid", body);
    }

    fn interface(&mut self) {
        let (dpi, errors) = (self.dpi, self.errors);
        self.line("node [shape=box, style=filled, fillcolor=white, fontname=Helvetica, fontsize=11];");
        // When it packs, Graphviz drops the label of an edge that spans just one rank.
        self.line("edge [minlen=2, fontname=Helvetica, fontsize=10];");
        self.cluster("H0", &[format!("H0 of {}", self.names.title())], Self::covering_heap);
        for (name, heap) in errors.iter() {
            self.cluster(&name, &[format!("{name}: {}", heap.exception)], |dot| dot.error_heap(&name, heap));
        }
        let mut first = 1;
        for (index, call) in dpi.transitions.calls.iter().enumerate() {
            let lines = call.methods.chunks(4).map(|line| line.iter().map(|&m| self.names.method(m)).join(", "));
            let id = format!("call{index}");
            self.cluster(&id, &lines.collect_vec(), |dot| dot.call(&format!("{id}_source"), call, first));
            first += call.outcomes.len();
        }
    }

    /// A box with the object's class, its state, and the references that no edge shows.
    fn node(&mut self, id: &str, role: &str, object: &Object, style: &str) {
        let state = self.names.state(object.label).map(|(name, holds)| literal(name, holds)).join(", ");
        let loose = self.names.references(object).filter(|&(_, to)| to.position().is_none());
        let loose = loose.map(|(field, to)| format!("{field} = {}", target(to, |_| String::new())));
        let lines = [format!("{role}{}", self.names.class_of(object.label)), state].into_iter().chain(loose);
        let style = if style.is_empty() { String::new() } else { format!(", {style}") };
        self.line(&format!("{id} [label={}{style}];", quote(&lines.filter(|line| !line.is_empty()).collect_vec())));
    }

    fn edges(&mut self, from: &str, object: &Object, id: impl Fn(usize) -> String) {
        for (field, to) in self.names.references(object).collect_vec() {
            if let Target::Object(to) = to {
                self.line(&format!("{from} -> {} [label={}];", id(to), quote(&[field])));
            }
        }
    }

    fn covering_heap(&mut self) {
        let heap = &self.dpi.heap;
        self.scope(heap.root());
        heap.nodes().for_each(|node| self.edges(&node.to_string(), heap.object(node), |to| format!("n{to}")));
    }

    fn scope(&mut self, scope: Scope) {
        let heap = &self.dpi.heap;
        heap.members(scope).iter().for_each(|&node| self.node(&node.to_string(), "", heap.object(node), ""));
        for &child in heap.children(scope) {
            let head = format!("subgraph cluster_{}", child.index());
            self.block(&head, &["*".to_owned()], "style=dashed", |dot| dot.scope(child));
        }
    }

    fn error_heap(&mut self, name: &str, heap: &ErrorHeap) {
        let id = |object| format!("{name}_{object}");
        self.line(&format!(r#"{name} [label="all of H0", style=dashed];"#));
        for (index, object) in heap.instances.iter().enumerate() {
            self.node(&id(index), "", object, if heap.has_callee && index == 0 { FAILED } else { INSTANCE });
            self.edges(&id(index), object, id);
        }
    }

    /// The source, and a destination for each outcome. `first` is the number of the first mapping.
    fn call(&mut self, source: &str, call: &Mappings, first: usize) {
        let roles = Roles::of(&self.dpi.signature, call);
        let title = if call.outcomes.is_empty() { "source, with no outcome" } else { "source" };
        let arguments =
            roles.arguments().map(|(role, to)| format!("{role} = {}", target(to, |o| roles.role(o).to_string())));
        let title = [title.to_owned()].into_iter().chain(arguments.filter(|text| !text.split(" = ").all_equal()));
        self.cluster(source, &title.collect_vec(), |dot| dot.instances(source, &roles, &call.objects, false));
        for (mapping, number) in call.outcomes.iter().zip(first..) {
            self.mapping(&format!("m{number}"), &roles, mapping);
            let ends = format!("ltail=cluster_{source}, lhead=cluster_m{number}");
            let last = call.objects.len().saturating_sub(1);
            self.line(&format!("{source}_{last} -> m{number}_0 [{ends}, label=\"#{number}\", style=bold, minlen=4];"));
        }
    }

    fn mapping(&mut self, id: &str, roles: &Roles, mapping: &ObjectMapping) {
        let heap = self.errors.reached_by(roles, mapping).map(|heap| format!(" ({heap})")).unwrap_or_default();
        let title = format!("{}{heap}", self.names.exit(roles, &mapping.exit));
        self.cluster(id, &[title], |dot| {
            dot.instances(id, roles, &mapping.after, matches!(mapping.exit, Exit::Fails(_)));
            let Some(broadcast) = mapping.broadcast.map(|moves| &dot.dpi.transitions.broadcasts[moves]) else { return };
            let view = |view| dot.names.view(view, broadcast.instances, |object| roles.role(object).to_string());
            let moves = broadcast.moves.iter().map(|moved| match &moved.destinations[..] {
                [] => format!("no {}", view(&moved.view)),
                all => format!("* {} => {}", view(&moved.view), all.iter().map(|to| view(to)).join(" | ")),
            });
            let title = format!("broadcast {}", mapping.broadcast.map_or(0, EntityRef::index));
            let label = quote(&[title].into_iter().chain(moves).collect_vec());
            dot.line(&format!("{id}_others [label={label}, style=dashed];"));
        });
    }

    fn instances(&mut self, prefix: &str, roles: &Roles, objects: &[Object], fails: bool) {
        let id = |object| format!("{prefix}_{object}");
        if objects.is_empty() {
            self.line(&format!(r#"{} [label="no objects", shape=plaintext];"#, id(0)));
        }
        for (index, object) in objects.iter().enumerate() {
            let role = roles.role(index);
            self.node(
                &id(index),
                &format!("{role}: "),
                object,
                if fails && role == Role::Callee { FAILED } else { INSTANCE },
            );
            self.edges(&id(index), object, id);
        }
    }
}

/// A label in which no character has a meaning to Graphviz. What is too long is cut, and says so.
fn quote(lines: &[impl AsRef<str>]) -> String {
    let escape = |line: &str| {
        let line = printable(line);
        let cut = line.char_indices().nth(LONGEST_LINE).map(|(end, _)| format!("{}...", &line[..end]));
        cut.as_deref().unwrap_or(&line).replace('\\', r"\\").replace('"', r#"\""#).replace('&', "&amp;")
    };
    let more = (lines.len() > MOST_LINES).then(|| format!("and {} more lines", lines.len() - MOST_LINES));
    format!("\"{}\"", lines.iter().take(MOST_LINES).map(|line| escape(line.as_ref())).chain(more).join(r"\n"))
}
