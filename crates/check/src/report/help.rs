//! A finding's repair in words, in the form of its message.

use itertools::Itertools;
use jdpi_dpi::Term;

use super::{Entry, short_name};
use crate::finding::{Evidence, Problem, Repair, State};

pub(super) fn help(entry: &Entry) -> Option<String> {
    let Entry { finding, call, cause, .. } = entry;
    let documentation = || format!("see what the documentation of `{}` requires", short_name(call.site.callee));
    Some(match (&finding.problem, &finding.repair) {
        (Problem::Leak(leak), _) => super::leak::help(entry, leak),
        (Problem::State(state), Some(repair)) => for_state(entry, state, repair)?,
        (Problem::State(_), None) => documentation(),
        (_, Some(Repair::LeaveCallback { has_copies })) => {
            let first = if cause.is_empty() {
                "pass code that cannot reach it"
            } else {
                "make the change before or after the call"
            };
            format!("{first}{}", if *has_copies { ", or make the call on a copy" } else { "" })
        }
        (Problem::Undecided, _) => format!("no earlier call is known to be the cause; {}", documentation()),
        (Problem::Wrapped(ty), _) => {
            format!("it is followed if the {ty} is made here, around an object with known rules")
        }
        (Problem::Untried(ty), _) => format!("a spec for {ty} may settle it"),
        (Problem::Callback { .. } | Problem::Unfamiliar, _) => return None,
    })
}

fn for_state(entry: &Entry, state: &State, repair: &Repair) -> Option<String> {
    let (object, ty) = (entry.object(state), &state.ty);
    let earlier = entry.cause.last().or(entry.suspect.as_ref()).map(|it| it.code());
    Some(match repair {
        Repair::LeaveAssert => format!("call {} outside the `assert`, and assert its answer", earlier?),
        Repair::TestEarlier => format!("test {} before the call", earlier?),
        Repair::OwnMethod { ty, method } if state.is_iterator && entry.cause.len() <= entry.callers.len() + 1 => {
            format!("`{ty}.{method}()` keeps the iterator usable")
        }
        // The code that makes the change does not have the iterator.
        Repair::OwnMethod { .. } if state.is_iterator => reorder(entry, state, true)?,
        Repair::OwnMethod { method, .. } => {
            format!("{} keeps it usable; or get a new {ty} after the change", entry.call_on(state, method))
        }
        Repair::SecondMaker { maker, product } => {
            format!(
                "one {maker} serves one {product} at a time; finish with {object} before {}, or use a second {maker}",
                earlier?
            )
        }
        Repair::Reorder { is_final } => reorder(entry, state, *is_final)?,
        // The program has no hand in the calls of a loop.
        _ if entry.call.is_round() => return None,
        Repair::Guard { test, answer } => {
            format!("make the call only when {} returns {answer}", entry.call_on(state, test))
        }
        Repair::Advance { test, answer } if matches!(state.evidence, Evidence::Answer(_)) => {
            format!("make the call only where {} has just returned {answer}", entry.call_on(state, test))
        }
        Repair::Advance { test, answer } => {
            format!("call {} first, and go on only if it returns {answer}", entry.call_on(state, test))
        }
        Repair::Cure(methods) => {
            let mut calls = methods.iter().map(|method| entry.call_on(state, method)).collect_vec();
            let last = calls.pop()?;
            let calls = if calls.is_empty() { last } else { format!("{} or {last}", calls.join(", ")) };
            format!("call {calls} {}", if entry.cause.is_empty() { "first" } else { "in between" })
        }
        Repair::MakeHere => format!("it can be proved if {object} is made in this method, or in each of its callers"),
        Repair::LeaveCallback { .. } => return None,
    })
}

fn reorder(entry: &Entry, state: &State, is_final: bool) -> Option<String> {
    let (object, ty) = (entry.object(state), &state.ty);
    let earlier = entry.cause.last().or(entry.suspect.as_ref())?;
    let is_repeated = earlier.site.callee.name == entry.call.site.callee.name;
    Some(match (&state.term, state.evidence) {
        (Term::Stale(..), _) if entry.call.is_round() => {
            let of = entry.call.iterated().map(|name| format!(" of `{name}`")).unwrap_or_default();
            let later =
                if entry.cause.is_empty() { format!("call {}", earlier.code()) } else { "make the change".to_owned() };
            format!("loop over a copy{of}, or {later} after the loop")
        }
        (Term::Stale(..), _) => format!("finish with {object} before {}, or get a new {ty} after it", earlier.code()),
        (_, Evidence::EarlierRun) => {
            format!("use a new {ty} for each call, or leave {} to the last one", earlier.code())
        }
        (_, Evidence::Suspect(_)) => {
            format!("finish with {object} before {}, or keep it out of that call's reach", earlier.code())
        }
        _ if is_repeated && is_final => format!("{} works only once for each {ty}; use a new one", earlier.method()),
        _ if is_final => format!("no call undoes {}; make this call before it, or use a new {ty}", earlier.code()),
        _ => format!("make this call before {}, or use a new {ty}", earlier.code()),
    })
}
