//! The protocol in plain text, for a Java programmer.

mod heap;
mod protocol;
mod wording;

use itertools::Itertools;

use super::page::{Page, count};
use crate::dpi::{Dpi, Names};
use crate::rule::{Caveats, Exit};

pub(crate) fn text(dpi: &Dpi) -> String {
    let (mut page, names) = (Page::default(), Names::new(&dpi.signature));
    introduce(&mut page, dpi);
    write_classes(&mut page, dpi);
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
        page.paragraph(
            2,
            "A call may also throw for a reason other than state, such as a bad argument or foreign code.",
        );
    }
}

fn write_classes(page: &mut Page, dpi: &Dpi) {
    page.heading("Tracked state");
    for class in dpi.signature.classes.values() {
        match class.references.join(", ").as_str() {
            "" => page.paragraph(2, &class.name),
            fields => page.paragraph(2, &format!("{} (refers to {fields})", class.name)),
        }
        let width = class.predicates.iter().map(|predicate| predicate.name.chars().count()).max().unwrap_or(0);
        for predicate in &class.predicates {
            let padding = " ".repeat(width - predicate.name.chars().count());
            page.paragraph(4, &format!("{}:{padding} {}", predicate.name, predicate.definition));
        }
    }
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
