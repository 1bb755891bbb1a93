//! A comparison for reading.

use itertools::Itertools;
use jdpi_jvm::classpath::Name;
use jdpi_support::names::simple_name;
use jdpi_support::text::printable;

use super::Comparison;
use super::change::{Change, Kind, Trigger};
use super::explore::Bound;
use crate::example::{Prediction, Status};

/// How many methods of a list are named.
const MAX_NAMED: usize = 5;

pub fn text(comparison: &Comparison) -> String {
    let changes = comparison.changes.iter().flat_map(|change| entry(change).into_iter().chain([String::new()]));
    changes.chain(summary(comparison)).map(|line| format!("{}\n", printable(&line))).collect()
}

fn label(kind: Kind) -> &'static str {
    match kind {
        Kind::Breaking => "breaking",
        Kind::PossiblyBreaking => "possibly breaking",
        Kind::Relaxed => "relaxed",
        Kind::PossiblyRelaxed => "possibly relaxed",
    }
}

fn entry(change: &Change) -> Vec<String> {
    let (witness, example) = (change.witness(), change.example());
    let mut lines = vec![format!("{}: {}", label(change.kind()), headline(change))];
    let methods = change.methods.iter().filter(|&&method| method != witness.method).map(Name::to_string).collect_vec();
    lines.extend((!methods.is_empty()).then(|| format!("  Also for: {}", shortened(&methods))));
    let triggers = change.triggers.iter().filter(|&&it| Some(it) != witness.trigger).map(trigger).collect_vec();
    lines.extend((!triggers.is_empty()).then(|| format!("  Also {}: {}", relation(change), shortened(&triggers))));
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
    let after = witness.trigger.map(|it| format!(" {} `{}`", relation(change), trigger(&it))).unwrap_or_default();
    let thrown = witness.exceptions.iter().map(|exception| simple_name(exception)).join(" or ");
    let with = |side| match thrown.as_str() {
        _ if side != change.shift.failing() => String::new(),
        "" => " with an exception".to_owned(),
        thrown => format!(" with {thrown}"),
    };
    let before = match change.shift.verdicts[0] {
        Prediction::Safe => "was safe",
        Prediction::Untracked => "had no known rule",
        Prediction::MayFail => "could fail",
        Prediction::Fails => "failed",
    };
    let now = match change.shift.verdicts[1] {
        Prediction::Safe => "is now safe",
        Prediction::Untracked => "now has no known rule",
        Prediction::MayFail if change.shift.failing() == 0 => "now may return",
        Prediction::MayFail => "now may fail",
        Prediction::Fails => "now fails",
    };
    let proviso = match () {
        () if change.shift.is_conditional => ", if the calls before it return",
        () if change.shift.may_be_alike && change.example().status != Status::Confirmed => {
            ", unless it throws with both"
        }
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

fn summary(comparison: &Comparison) -> Vec<String> {
    let Comparison { names: [old, new], changes, compared, gaps } = comparison;
    let is_partial = !gaps.is_empty() || compared.iter().flat_map(|(_, bounds)| bounds).any(|it| it.calls.is_some());
    let counts =
        changes.iter().map(Change::kind).dedup_with_count().map(|(count, kind)| format!("{count} {}", label(kind)));
    let mut lines = vec![match counts.into_iter().join(", ").as_str() {
        "" if is_partial => format!("No difference between {old} and {new} in what was compared."),
        "" if compared.is_empty() => format!("No difference: no protocol was found in {old} or in {new}."),
        "" => format!("No difference between the protocols of {old} and {new}."),
        counts => format!("Changes from {old} to {new}: {counts}."),
    }];
    let protocols = |count| format!("{count} protocol{}", if count == 1 { "" } else { "s" });
    let by_bounds = compared.iter().map(|(title, bounds)| (bounds, title)).into_group_map();
    for (bounds, titles) in by_bounds.into_iter().sorted() {
        let each = bounds.iter().map(|Bound { objects, calls }| match calls {
            Some(calls) => format!("of up to {calls} calls on up to {objects} objects"),
            None => format!("on up to {objects} objects"),
        });
        let sequences = format!("all sequences {}", each.format(", and "));
        lines.push(if bounds.is_empty() {
            format!("  Identical: {}.", protocols(titles.len()))
        } else if bounds.iter().all(|bound| bound.calls.is_none()) {
            format!("  Compared: {}, for {sequences}.", protocols(titles.len()))
        } else {
            format!("  Compared until the search hit its bound: {}, for {sequences}.", titles.iter().join("; "))
        });
    }
    lines.extend(gaps.iter().map(|gap| format!("  Not compared: {gap}.")));
    lines
}
