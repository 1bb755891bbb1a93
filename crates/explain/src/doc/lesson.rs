//! One rule for a terminal, with an example that breaks it and one that keeps it.

use itertools::Itertools;
use jdpi_dpi::{Dpi, Glossary, Hazard};
use jdpi_support::names::simple_name;
use jdpi_support::text::printable;

use super::{Manual, pages};
use crate::example::{Example, ExampleGenerator, lesson};
use crate::render::Page;

/// The ids of the rules of an interface that a finding calls by this name or id.
pub fn rule_ids(dpi: &Dpi, name: &str) -> Vec<String> {
    let (glossary, signature) = (Glossary::new(dpi), &dpi.signature);
    let id = |it: Hazard| signature.rule_id(it.class, it.predicate, it.value);
    // A program knows its own class by its own name, whatever its public type is.
    let own_name = |it: Hazard| {
        glossary
            .term(it)
            .rule_name(&simple_name(&signature.classes[signature.predicate_owner(it.class, it.predicate)].name))
    };
    let predicates =
        signature.classes.iter().flat_map(|(class, it)| (0..it.predicates.len()).map(move |at| (class, at)));
    let hazards = predicates.cartesian_product([true, false]).map(|((class, predicate), value)| Hazard {
        class,
        predicate,
        value,
    });
    hazards
        .filter(|&it| id(it) == name || glossary.rule_name(it) == name || own_name(it) == name)
        .map(id)
        .unique()
        .collect()
}

impl Manual<'_> {
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.protocols.iter().flat_map(|protocol| &protocol.named).map(|rule| rule.name.as_str())
    }

    /// The most important rule with the first of these names or ids that one has.
    pub fn explain(&self, names: &[String], generator: &ExampleGenerator) -> Option<String> {
        let rules =
            || self.protocols.iter().flat_map(|protocol| protocol.named.iter().map(move |rule| (protocol, rule)));
        let (protocol, rule) = names.iter().find_map(|name| rules().find(|(_, rule)| rule.names().contains(name)))?;
        let mut page = Page::default();
        page.heading(&format!("{} [{}]", pages::title(protocol, rule).marked(), rule.name));
        pages::sentences(protocol, rule).iter().for_each(|sentence| page.paragraph(2, &sentence.marked()));
        let Some(lesson) = lesson(generator.library(protocol.dpi), &pages::goals(protocol), &rule.name) else {
            page.heading("No example was found.");
            return Some(page.finish());
        };
        let failing = block(if lesson.failing.is_assured { "This fails:" } else { "This can fail:" }, &lesson.failing);
        let repaired = lesson.repaired.map_or("\nNo repair was found.\n".to_owned(), |it| block("This works:", &it));
        Some([page.finish(), failing, repaired].concat())
    }
}

fn block(lead: &str, example: &Example) -> String {
    let indented = |line: &str| if line.is_empty() { String::new() } else { format!("    {}", printable(line)) };
    format!("\n{lead}\n\n{}\n", example.java().lines().map(indented).join("\n"))
}
