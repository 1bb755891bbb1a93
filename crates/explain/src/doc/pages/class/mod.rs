//! The page of a class: its states, its methods against them, and what its calls do.

mod diagram;
mod mappings;
mod scene;
mod table;

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Mappings};

use super::rules::{link, meaning};
use crate::doc::methods::some_of;
use crate::doc::page::{Block, Page};
use crate::doc::prose::{Text, code, series, text};
use crate::doc::protocol::{Kind, Protocol};

/// How many of the methods that make an object are named.
const MAKERS: usize = 5;

pub(super) fn page(protocol: &Protocol, kind: &Kind) -> Page {
    let mut blocks = vec![Block::Paragraph(introduction(protocol, kind))];
    let rules = protocol.named.iter().filter(|rule| {
        let hazard = &rule.pitfall;
        let throwers = hazard.thrown.iter().flat_map(|thrown| thrown.throwers.values());
        let causes = hazard.danger.iter().flat_map(|danger| danger.causes.values());
        throwers.chain(causes).any(|methods| !protocol.words.callees(methods).is_disjoint(&kind.classes))
    });
    let rules = rules.map(|rule| link(protocol, rule));
    blocks.extend(Block::section("Rules", "Its methods throw, or lead to a throw, by these rules.", rules));
    let predicates = protocol.class(kind.first()).predicates.iter().filter(|_| protocol.is_internal());
    let meanings = predicates.map(|predicate| meaning(protocol, &kind.classes, &predicate.name));
    blocks.extend(Block::section("States", "Its state is told by these conditions.", meanings));
    blocks.extend(diagram::blocks(protocol, kind));
    blocks.extend(table::blocks(protocol, kind));
    if protocol.is_internal() {
        blocks.extend(mappings::blocks(protocol, kind));
    }
    Page { name: kind.page.clone(), title: kind.name.clone(), label: kind.name.clone(), blocks }
}

fn introduction(protocol: &Protocol, kind: &Kind) -> Text {
    let classes =
        kind.classes.iter().map(|&class| protocol.glossary.type_of(class).replace('$', ".")).unique().collect_vec();
    let makers = protocol.rules.iter().filter(|rule| !rule.created.is_disjoint(&kind.classes));
    let makers: BTreeSet<_> = makers.flat_map(|rule| &rule.methods).copied().collect();
    let origin = (!makers.is_empty())
        .then(|| text![" Objects come from ", some_of(&protocol.methods.mentions(&makers), MAKERS, "", "and"), "."]);
    text![
        if classes.len() == 1 { "The type is " } else { "The types are " },
        series(classes.iter().map(code), "and"),
        ".",
        origin
    ]
}

/// The calls whose callee is of this kind.
fn calls_on<'a>(protocol: &Protocol<'a>, kind: &Kind) -> Vec<&'a Mappings> {
    let is_own = |call: &&Mappings| match protocol.dpi.signature.methods[call.methods[0]].kind {
        EntryKind::Instance(class) => kind.classes.contains(&class),
        EntryKind::Constructor | EntryKind::Static => false,
    };
    protocol.dpi.transitions.calls.iter().filter(is_own).collect()
}
