//! A comparison for reading.

use itertools::Itertools;
use jdpi_jvm::classpath::Name;
use jdpi_support::names::simple_name;
use jdpi_support::text::printable;

use super::change::{Change, Kind, Trigger};
use super::summary::summary;
use super::{Comparison, owed};
use crate::example::{Prediction, Status};
use crate::obligations::sentence;

/// How many methods of a list are named.
const MAX_NAMED: usize = 5;

/// How much is listed of what the comparison could not tell. The rest is counted in one line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    None,
    PossibleBreaks,
    All,
}

impl Detail {
    pub(super) fn lists(self, kind: Kind) -> bool {
        kind.is_certain() || self == Detail::All || (self, kind) == (Detail::PossibleBreaks, Kind::PossiblyBreaking)
    }
}

pub fn text(comparison: &Comparison, detail: Detail) -> String {
    let listed = comparison.changes.iter().filter(|change| detail.lists(change.kind()));
    let entries = listed.flat_map(|change| entry(change).into_iter().chain([String::new()]));
    let owed = comparison.obligations.iter().flat_map(|it| {
        [format!("new obligation: {}", owed::headline(it)), format!("  {}", sentence(it, "this call")), String::new()]
    });
    entries.chain(owed).chain(summary(comparison, detail)).map(|line| format!("{}\n", printable(&line))).collect()
}

fn entry(change: &Change) -> Vec<String> {
    let (witness, example) = (change.witness(), change.example());
    let mut lines = vec![format!("{}: {}", change.kind().label(), headline(change))];
    lines.extend(witness.message.as_ref().map(|message| format!("  Message: \"{message}\"")));
    // A JVM has run one sequence, and only a proof speaks for the others.
    let also = if change.is_proved() || !change.kind().is_certain() { "Also" } else { "Possibly also" };
    let methods = change.methods.iter().filter(|&&method| method != witness.method).map(Name::to_string).collect_vec();
    lines.extend((!methods.is_empty()).then(|| format!("  {also} for: {}", shortened(&methods))));
    let triggers = change.triggers.iter().filter(|&&it| Some(it) != witness.trigger).map(trigger).collect_vec();
    lines.extend((!triggers.is_empty()).then(|| format!("  {also} {}: {}", relation(change), shortened(&triggers))));
    lines.push(match &example.status {
        Status::NotRun => "  Example, not run:".to_owned(),
        Status::Confirmed => "  Example, confirmed on a JVM:".to_owned(),
        Status::Unconfirmed(reason) => format!("  Example, unconfirmed ({reason}):"),
    });
    lines.extend(example.lines.iter().map(|line| format!("      {line}")));
    lines
}

/// As "`ResultSet.next()` after `Statement.close` was safe, and now fails with SQLException".
pub(super) fn headline(change: &Change) -> String {
    let witness = change.witness();
    let after = witness.trigger.map_or(String::new(), |it| match it.name.as_str() {
        "<init>" if it.is_birth => format!(" on a new `{}`", simple_name(&it.owner)),
        _ => format!(" {} `{}`", relation(change), trigger(&it)),
    });
    let is_confirmed = change.example().status == Status::Confirmed;
    let thrown = witness.exceptions.iter().map(|exception| simple_name(exception)).join(" or ");
    let with = |side| match thrown.as_str() {
        _ if side != change.shift.failing() => String::new(),
        "" => " with an exception".to_owned(),
        thrown => format!(" with {thrown}"),
    };
    let before = match change.shift.verdicts[0] {
        _ if is_confirmed && !change.is_proved() => ["failed", "returned"][change.shift.failing()],
        Prediction::Safe => "was safe",
        Prediction::Untracked => "had no known rule",
        Prediction::MayFail => "could fail",
        Prediction::Fails => "failed",
    };
    let now = match change.shift.verdicts[1] {
        _ if is_confirmed && !change.is_proved() => ["now returns", "now fails"][change.shift.failing()],
        Prediction::Safe => "is now safe",
        Prediction::Untracked => "now has no known rule",
        Prediction::MayFail if change.shift.failing() == 0 => "now may return",
        Prediction::MayFail => "now may fail",
        Prediction::Fails => "now fails",
    };
    let proviso = match () {
        () if is_confirmed => "",
        () if change.shift.is_conditional => ", if the calls before it return",
        () if change.shift.may_be_alike => ", unless it throws with both",
        () => "",
    };
    format!("`{}`{after} {before}{}, and {now}{}{proviso}", member(change.owner, &witness.method), with(0), with(1))
}

fn relation(change: &Change) -> &'static str {
    if change.triggers.iter().any(|trigger| trigger.is_birth) { "on the result of" } else { "after" }
}

fn trigger(trigger: &Trigger) -> String {
    member(trigger.owner, &trigger.name)
}

fn member(owner: Name, method: &str) -> String {
    let owner = simple_name(&owner);
    match method.strip_prefix("<init>") {
        Some(parameters) => format!("new {owner}{parameters}"),
        None => format!("{owner}.{method}"),
    }
}

fn shortened(items: &[String]) -> String {
    match items.split_at_checked(MAX_NAMED) {
        Some((named, rest @ [_, _, ..])) => format!("{} and {} more", named.join(", "), rest.len()),
        _ => items.join(", "),
    }
}
