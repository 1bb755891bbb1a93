//! The calls that a finding points at, and what it says of each.

use itertools::Itertools;
use jdpi_dpi::Term;

use super::excerpt::Shown;
use super::{Entry, Location};
use crate::Level;
use crate::finding::{Evidence, Holder, Problem, Repair, State};

pub(super) struct Label<'a> {
    pub(super) at: &'a Location,
    pub(super) is_failure: bool,
    /// It stands under the call.
    pub(super) text: String,
    /// Without the source line, a note has this and then the call.
    pub(super) lead: &'static str,
}

/// The failing call first, then the calls that lead to it, and likewise its cause. A call has one label at most.
pub(super) fn labels<'a>(entry: &'a Entry) -> Vec<Label<'a>> {
    if let Some(leak) = entry.finding.leak() {
        return super::leak::labels(entry, leak);
    }
    let Entry { call, callers, cause, suspect, .. } = entry;
    let label = |at, text: &str, lead| Label { at, is_failure: false, text: text.to_owned(), lead };
    let mut labels = vec![Label { is_failure: true, ..label(call, &failure(entry), "the call is") }];
    labels.extend(callers.iter().rev().map(|caller| {
        let is_shared = cause.iter().any(|it| it.site == caller.site);
        label(caller, if is_shared { "both happen in this call" } else { "it fails in this call" }, "reached through")
    }));
    labels.extend(cause.last().map(|blamed| label(blamed, &blame(entry, blamed), "it comes after")));
    labels.extend(suspect.iter().map(|it| label(it, &format!("{} may be the cause", this_call(it)), "it comes after")));
    // A lambda on the line of the call that runs it needs no second label.
    let is_apart = |(step, next): &(&Location, &Location)| {
        step.excerpt.is_none() || (&step.file.path, step.line) != (&next.file.path, next.line)
    };
    let steps = cause.iter().tuple_windows().filter(is_apart).collect_vec();
    labels.extend(steps.iter().rev().map(|&(step, _)| {
        let text = format!("{} leads to {}", this_call(step), cause[cause.len() - 1].code());
        label(step, &text, "the earlier call is reached through")
    }));
    labels.extend(origin(entry).map(|(maker, text)| label(maker, &text, "")));
    labels.into_iter().unique_by(|label| label.at.site).collect()
}

fn failure(Entry { finding, call, cause, suspect, .. }: &Entry) -> String {
    let fails = if finding.level == Level::Error { "fails" } else { "can fail" };
    let is_itself = cause.last().is_some_and(|blamed| blamed.site == call.site);
    match finding.problem {
        Problem::Callback { .. } if !cause.is_empty() && !is_itself => "while this call runs".to_owned(),
        Problem::State(_) if is_itself => format!("{} {fails} when it is made again", this_call(call)),
        _ if !call.is_round() || cause.is_empty() && suspect.is_none() => format!("{} {fails}", this_call(call)),
        _ if finding.level == Level::Note => "the next round can fail here".to_owned(),
        _ => "the next round fails here".to_owned(),
    }
}

fn blame(entry: &Entry, blamed: &Location) -> String {
    let (call, is_shown) = (this_call(blamed), blamed.excerpt.as_ref().is_some_and(|it| it.shows == Shown::Call));
    let Problem::State(state) = &entry.finding.problem else { return format!("{call} makes the change") };
    match (state.evidence, &state.term) {
        (Evidence::Omission, _) => format!("if {call} is skipped"),
        (Evidence::LaterTest, _) => "this test comes too late".to_owned(),
        (Evidence::Answer(answer), _) => format!("after {call} returns {answer}"),
        (Evidence::EarlierRun, _) => format!("after {call}, the time before"),
        (_, Term::Stale(..)) if is_shown && !matches!(entry.finding.repair, Some(Repair::SecondMaker { .. })) => {
            match (entry.owner(state), blamed.receiver()) {
                (Some(owner), Some(alias))
                    if owner != alias && state.evidence == (Evidence::Call { is_on_owner: true }) =>
                {
                    format!("after this change to `{owner}`, through `{alias}`")
                }
                _ => "after this change".to_owned(),
            }
        }
        _ => format!("after {call}"),
    }
}

/// Where the failing call's receiver was made, if its state comes from a call on another object.
fn origin<'a>(entry: &'a Entry) -> Option<(&'a Location, String)> {
    let Problem::State(state @ State { holder: Holder::Receiver, .. }) = &entry.finding.problem else { return None };
    let maker = entry.maker.as_ref().filter(|it| it.excerpt.is_some() && it.line != entry.call.line)?;
    let is_remote = matches!(state.term, Term::Stale(..)) || state.evidence == Evidence::Call { is_on_owner: true };
    (is_remote && !entry.cause.is_empty()).then(|| (maker, format!("{} is made here", entry.object(state))))
}

/// The call is named if its line does not show it, as when a `try` closes its resource.
fn this_call(call: &Location) -> String {
    match call.excerpt.as_ref().map(|it| it.shows) {
        _ if call.operands.is_hidden => "this loop".to_owned(),
        Some(Shown::Call) => "this call".to_owned(),
        _ => format!("{} here", call.code()),
    }
}
