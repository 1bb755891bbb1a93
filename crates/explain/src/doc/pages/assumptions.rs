//! What the rules rest on, and where their precision ends.

use itertools::Itertools;

use crate::doc::page::{Block, Page};
use crate::doc::prose::{code, joined, quoted, series, text};
use crate::doc::protocol::Protocol;
use crate::render::{assumptions, unread};

pub(super) const TOPIC: &str = "assumptions";

pub(super) fn page(protocol: &Protocol) -> Page {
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
        Block::section(
            "What is assumed",
            "The rules follow from the bytecode, provided that all this is true.",
            assumptions(caveats).map(|sentence| quoted(&sentence)),
        ),
        Block::section("Other writers", "These can change the same state, and the rules do not cover them.", writers),
        Block::section("Guards that were not read", "By these a call may fail in any state.", unread),
        Block::section("Imprecisions", "Here the rules allow for more than can happen.", imprecisions),
        Block::section("Invariants", "These hold between calls.", invariants),
    ];
    let mut blocks = sections.into_iter().flatten().collect_vec();
    if blocks.is_empty() {
        blocks.push(Block::Paragraph("This interface lists no assumption.".into()));
    }
    let title = format!("Assumptions for {}", protocol.title);
    Page { name: protocol.page(TOPIC), title, label: "Assumptions".to_owned(), blocks }
}
