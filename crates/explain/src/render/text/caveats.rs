//! What the interface rests on, and where its precision ends.

use itertools::Itertools;
use jdpi_dpi::Names;
use jdpi_dpi::rule::{Assumption, AssumptionKind, Caveats, UnreadGuard};

use crate::render::page::{HANG, Page};

pub(super) fn write(page: &mut Page, caveats: &Caveats, names: &Names) {
    if !caveats.invariants.is_empty() {
        page.heading("Invariants, which hold between calls");
    }
    for all in caveats.invariants.chunk_by(|a, b| a.class == b.class) {
        let mut texts = all.iter().map(|invariant| invariant.text.clone()).collect_vec();
        texts[0] = format!("{}: {}", names.class(&all[0].class), texts[0]);
        page.series(2, HANG, &texts, ';');
    }
    let writers = caveats.other_writers.iter().map(|writer| match &writer.methods[..] {
        [] => writer.class.clone(),
        methods => format!("{}: {}", writer.class, methods.join(", ")),
    });
    page.section("Other writers, which can change this state but are not covered above", writers);
    let unread = caveats.unread_guards.iter().map(|it| format!("{}.{}", names.class(&it.class), unread(it)));
    page.section("Guards that were not read, by which a call may fail in any state", unread.unique());
    let imprecisions = caveats.imprecisions.iter().map(|at| format!("{}: {}", at.place, at.text));
    page.section("Imprecisions, where the rules allow for more than can happen", imprecisions);
    page.section("Assumptions", assumptions(caveats));
}

/// A clause that begins with the method's name.
pub(crate) fn unread(guard: &UnreadGuard) -> String {
    let thrown = guard
        .exception
        .as_deref()
        .map_or("fail".to_owned(), |it| format!("throw {}", jdpi_support::names::simple_name(it)));
    format!("{} may {thrown}, as {}", guard.name, guard.text)
}

/// The assumptions as sentences, with names between backticks.
pub(crate) fn assumptions(caveats: &Caveats) -> impl Iterator<Item = String> {
    caveats.assumptions.chunk_by(|a, b| a.kind == b.kind).flat_map(sentences)
}

/// Assumptions of one kind, in one sentence if they differ only in the member that they name.
fn sentences(all: &[Assumption]) -> Vec<String> {
    let lead = match all[0].kind {
        AssumptionKind::NoOverflow => Some("These counters do not overflow"),
        AssumptionKind::NoDirectWrite => Some("Clients do not assign these public fields"),
        AssumptionKind::Model => Some("These methods behave as their models say"),
        _ => None,
    };
    let parts: Option<Vec<(&str, &str, &str)>> = all.iter().map(|one| one.text.split('`').collect_tuple()).collect();
    match (lead, parts) {
        (Some(lead), Some(parts)) if parts.len() > 1 && parts.iter().map(|part| (part.0, part.2)).all_equal() => {
            vec![format!("{lead}: {}.", parts.iter().map(|part| without_package(part.1)).join(", "))]
        }
        _ => all.iter().map(|one| one.text.clone()).collect(),
    }
}

fn without_package(member: &str) -> &str {
    member.rmatch_indices('.').nth(1).map_or(member, |(dot, _)| &member[dot + 1..])
}
