//! What the rules rest on, and where their precision ends.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::AssumptionKind;

use crate::doc::contents;
use crate::doc::methods::some_of;
use crate::doc::page::{Block, Page};
use crate::doc::prose::{Text, code, joined, quoted, series, text};
use crate::doc::protocol::Protocol;
use crate::render::rules::Pitfall;
use crate::render::{assumptions, count, unread};

pub(super) const TOPIC: &str = "assumptions";
const NAMED: usize = 3;

const ASSUMED: &str = "The rules follow from the bytecode, provided that all this is true.";

pub(super) fn page(protocol: &Protocol) -> Page {
    let mut blocks = if protocol.is_internal() { internal(protocol) } else { public(protocol) };
    if blocks.is_empty() {
        blocks.push(Block::Paragraph("This interface lists no assumption.".into()));
    }
    let title = format!("Assumptions for {}", protocol.title);
    Page { name: protocol.page(TOPIC), title, label: "Assumptions".to_owned(), blocks }
}

/// The calls that can fail, and that no rule tells when.
pub(in crate::doc) fn gaps<'a>(protocol: &Protocol<'a>) -> Option<Text> {
    let failures = |pitfall: &Pitfall<'a>| {
        let each = pitfall
            .thrown
            .iter()
            .flat_map(|it| it.exceptions.iter().cartesian_product(it.throwers.values().flatten().collect_vec()));
        each.map(|(&exception, &method)| (protocol.glossary.exception(exception), method)).collect_vec()
    };
    let told: BTreeSet<_> = protocol.named.iter().flat_map(|rule| failures(&rule.pitfall)).collect();
    let untold = protocol.hazards.iter().flat_map(failures).filter(|it| !told.contains(it));
    let unread = contents::unread_guards(protocol.dpi)
        .map(|(exception, method)| (protocol.glossary.exception(exception), method));
    let (exceptions, methods): (BTreeSet<_>, BTreeSet<_>) = untold.chain(unread).unzip();
    let methods = some_of(&protocol.methods.mentions(&methods), NAMED, "", "and");
    (!methods.is_empty()).then(|| contents::gap(methods, exceptions))
}

/// An assumption of the other kinds names a member of the library.
fn public(protocol: &Protocol) -> Vec<Block> {
    use AssumptionKind::*;
    let caveats = &protocol.dpi.caveats;
    let (general, special): (Vec<_>, Vec<_>) = caveats.assumptions.iter().partition(|it| {
        matches!(it.kind, OneThread | NoReflection | NoOverriding | NoVirtualMachineError | NoReentry)
            && !it.text.contains('`')
    });
    let others = [
        (special.len(), "more assumption", "about the library's insides"),
        (caveats.other_writers.len(), "other class", "that can change the same state, and that the rules do not cover"),
        (caveats.imprecisions.len(), "place", "where the rules allow for more than can happen"),
    ];
    let others = others
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(number, noun, rest)| text![code("--internals"), format!(" lists {} {rest}.", count(*number, noun))]);
    let assumed = Block::section("What is assumed", ASSUMED, general.iter().map(|it| quoted(&it.text)).chain(others));
    assumed
        .into_iter()
        .chain(Block::section("Not analysed", "No rule covers these failures.", gaps(protocol)))
        .collect()
}

fn internal(protocol: &Protocol) -> Vec<Block> {
    let caveats = &protocol.dpi.caveats;
    let writers = caveats.other_writers.iter();
    let writers = writers.map(|it| {
        text![
            code(&it.class),
            if it.methods.is_empty() { "" } else { ": " },
            series(it.methods.iter().map(code), "and")
        ]
    });
    let imprecisions = caveats.imprecisions.iter().map(|at| text![code(&at.place), ": ", quoted(&at.text)]);
    let unread = caveats.unread_guards.iter().map(|it| (protocol.words.names.class(&it.class), unread(it))).unique();
    let unread = unread.map(|(class, reason)| text![class, ".", quoted(&reason)]);
    let invariants = caveats.invariants.chunk_by(|a, b| a.class == b.class);
    let invariants = invariants.map(|all| {
        text![protocol.words.names.class(&all[0].class), ": ", joined(all.iter().map(|it| code(&it.text)), "; ")]
    });
    let sections = [
        Block::section("What is assumed", ASSUMED, assumptions(caveats).map(|sentence| quoted(&sentence))),
        Block::section("Other writers", "These can change the same state, and the rules do not cover them.", writers),
        Block::section("Guards that were not read", "By these a call may fail in any state.", unread),
        Block::section("Imprecisions", "Here the rules allow for more than can happen.", imprecisions),
        Block::section("Invariants", "These hold between calls.", invariants),
    ];
    sections.into_iter().flatten().collect()
}
