//! The protocol in plain text, for a Java programmer.

mod heap;
mod protocol;
mod wording;

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::page::{Page, count, list};
use crate::dpi::{Dpi, Names};
use crate::ideal::Node;
use crate::rule::{Caveats, ClassId, Exit, Target};

pub(crate) fn text(dpi: &Dpi) -> String {
    let (mut page, names) = (Page::default(), Names::new(&dpi.signature));
    introduce(&mut page, dpi);
    write_classes(&mut page, dpi, &names);
    protocol::write(&mut page, dpi, &names);
    heap::write(&mut page, dpi, &names);
    write_caveats(&mut page, &dpi.caveats, &names);
    page.finish()
}

fn introduce(page: &mut Page, dpi: &Dpi) {
    let mappings = || dpi.transitions.calls.iter().flat_map(|call| &call.outcomes);
    page.heading(&format!(
        "Protocol of {}: {}, {}, {}",
        dpi.spec.name,
        count(dpi.signature.classes.len(), "class"),
        count(dpi.signature.methods.len(), "method"),
        count(mappings().count(), "object mapping"),
    ));
    page.paragraph(2, "A condition is about the state before the call. What is not mentioned stays as it is.");
    if mappings().any(|mapping| mapping.exit == Exit::Throws) {
        page.paragraph(2, "A call may also throw for a reason other than state, such as a bad argument or a callback.");
    }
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

fn write_caveats(page: &mut Page, caveats: &Caveats, names: &Names) {
    let invariants = caveats.invariants.chunk_by(|a, b| a.class == b.class);
    let invariants =
        invariants.map(|all| format!("{}: {}", names.class(&all[0].class), all.iter().map(|i| &i.text).join("; ")));
    page.section("Invariants, which hold between calls", invariants);
    let writers = caveats.other_writers.iter().map(|writer| format!("{}: {}", writer.class, writer.methods.join(", ")));
    page.section("Other writers, which can change this state but are not covered above", writers);
    let imprecisions = caveats.imprecisions.iter().map(|at| format!("{}: {}", at.place, at.text));
    page.section("Imprecisions, where the rules allow for more than can happen", imprecisions);
    page.section("Assumptions", caveats.assumptions.iter().map(|assumption| assumption.text.clone()));
}
