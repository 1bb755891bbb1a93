//! The protocol in plain text, for a Java programmer.

mod caveats;
mod heap;
mod index;
mod overview;
mod protocol;
mod vocabulary;
mod wording;

pub(crate) use caveats::{assumptions, unread};
use cranelift_entity::EntityRef;
pub use index::{Overview, overview};
use itertools::Itertools;
use jdpi_dpi::ideal::Node;
use jdpi_dpi::rule::{ClassId, Target};
use jdpi_dpi::{Dpi, Names};
pub(crate) use vocabulary::Vocabulary;

use super::page::{Page, count, list};
use super::rules::rules;

pub fn text(dpi: &Dpi) -> String {
    let (mut page, words, rules) = (Page::default(), Vocabulary::new(dpi), rules(dpi));
    let methods = count(dpi.signature.methods.len(), "method");
    let mappings = count(dpi.transitions.calls.iter().map(|call| call.outcomes.len()).sum(), "object mapping");
    page.heading(&format!("Protocol of {} ({methods}, {mappings})", words.names.title()));
    overview::write(&mut page, dpi, &words, &rules);
    write_classes(&mut page, dpi, &words.names);
    protocol::write(&mut page, &words, &rules);
    heap::write(&mut page, dpi, &words.names);
    caveats::write(&mut page, &dpi.caveats, &words.names);
    page.finish()
}

fn write_classes(page: &mut Page, dpi: &Dpi, names: &Names) {
    page.heading("Tracked state");
    let classes = dpi.signature.classes.iter().map(|(id, class)| (class, fields(dpi, names, id))).collect_vec();
    for alike in classes.chunk_by(|(a, fields_a), (b, fields_b)| a.predicates == b.predicates && fields_a == fields_b) {
        let (class, fields) = &alike[0];
        page.paragraph(2, &alike.iter().map(|(class, _)| &class.name).join(", "));
        let predicates = class.predicates.iter().map(|predicate| (&predicate.name, &predicate.definition));
        let rows = class.references.iter().zip(fields).chain(predicates).collect_vec();
        let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, meaning) in rows {
            let padding = " ".repeat(width - name.chars().count());
            page.paragraph(4, &format!("{name}:{padding} {meaning}"));
        }
    }
}

/// What each tracked field of a class can hold in H0.
fn fields(dpi: &Dpi, names: &Names, class: ClassId) -> Vec<String> {
    let heap = &dpi.heap;
    let objects = heap.nodes().map(|node| heap.object(node)).filter(|object| object.label.class == class).collect_vec();
    let kind = |to| match to {
        Target::Object(node) => format!("its {}", names.class_of(heap.object(Node::new(node)).label)),
        Target::Null => "null".to_owned(),
        Target::Foreign => "an untracked object".to_owned(),
        Target::Unknown => "an unknown object".to_owned(),
    };
    let field = |field: usize| {
        let kinds = objects.iter().map(|object| object.references[field]).sorted().rev().map(kind).unique();
        if objects.is_empty() { "a reference".to_owned() } else { list(&kinds.collect_vec(), "or") }
    };
    (0..dpi.signature.classes[class].references.len()).map(field).collect()
}
