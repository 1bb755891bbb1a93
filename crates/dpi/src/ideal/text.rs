//! The text form: `c:C [s:S1(c, null) [r:R(s)]]`.
//!
//! Brackets enclose a starred scope. A node is a name, its class as a letter from `A`, its valuation
//! unless that is 0, and its references: names, `null`, `foreign` or `unknown`.

use std::fmt;

use itertools::Itertools;

use super::graph::{NestedGraph, Node, Scope};
use crate::rule::Target;

impl fmt::Debug for NestedGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.scope_text(self.root()))
    }
}

impl NestedGraph {
    fn scope_text(&self, scope: Scope) -> String {
        let members = self.members(scope).iter().map(|&node| self.node_text(node));
        members.chain(self.children(scope).iter().map(|&child| format!("[{}]", self.scope_text(child)))).join(" ")
    }

    fn node_text(&self, node: Node) -> String {
        let object = self.object(node);
        let class = match object.label.class.as_u32() {
            index @ ..26 => char::from(b'A' + index as u8).to_string(),
            index => format!("<{index}>"),
        };
        let valuation = if object.label.valuation == 0 { String::new() } else { object.label.valuation.to_string() };
        let mut references = object.references.iter().map(|reference| match reference {
            Target::Null => "null".to_owned(),
            Target::Foreign => "foreign".to_owned(),
            Target::Unknown => "unknown".to_owned(),
            Target::Object(index) => format!("n{index}"),
        });
        let references =
            if object.references.is_empty() { String::new() } else { format!("({})", references.join(", ")) };
        format!("{node}:{class}{valuation}{references}")
    }

    /// Reads the text form. Panics on a mistake.
    #[cfg(test)]
    pub(crate) fn parse(text: &str) -> Self {
        use crate::rule::{ClassId, Label, Object};

        let spaced = text.replace(", ", ",").replace('[', " [ ").replace(']', " ] ");
        let names = spaced.split_whitespace().filter_map(|word| Some(word.split_once(':')?.0)).collect_vec();
        assert!(names.iter().all_unique(), "a name is used twice in {text}");
        let target = |name| match name {
            "null" => Target::Null,
            "foreign" => Target::Foreign,
            "unknown" => Target::Unknown,
            _ => Target::Object(names.iter().position(|other| *other == name).expect("a node's name")),
        };
        let mut graph = Self::new();
        let mut scope = graph.root();
        for word in spaced.split_whitespace() {
            match word {
                "[" => scope = graph.add_scope(scope),
                "]" => scope = graph.parent(scope).expect("an open scope"),
                _ => {
                    let mut pieces = word.split([':', '(', ',', ')']).skip(1).filter(|piece| !piece.is_empty());
                    let (class, valuation) = pieces.next().expect("a label").split_at(1);
                    let class = ClassId::from_u32(u32::from(class.as_bytes()[0] - b'A'));
                    let label = Label { class, valuation: format!("0{valuation}").parse().expect("a valuation") };
                    graph.add_node(scope, Object { label, references: pieces.map(target).collect() });
                }
            }
        }
        graph.check().expect("a well-formed graph");
        graph
    }
}
