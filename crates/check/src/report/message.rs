//! A finding in one sentence. It has no full stop, its code is in backticks, and it may hold any text from class files.

use itertools::Itertools;
use jdpi_dpi::Term;

use super::{Entry, short_name};
use crate::Level;
use crate::finding::{Evidence, Holder, Problem, Repair, State};

pub(super) fn message(entry: &Entry) -> String {
    let Entry { finding, call, cause, .. } = entry;
    let receiver = |ty: &str| call.receiver().map_or_else(|| format!("the {ty}"), |name| format!("`{name}`"));
    match &finding.problem {
        Problem::State(state) if state.is_one_subclass => {
            format!("{}, if the class of {} is {}", in_state(entry, state), entry.object(state), state.ty)
        }
        Problem::State(state) => in_state(entry, state),
        Problem::Leak(leak) => super::leak::message(entry, leak),
        Problem::Undecided => format!("{} {}", call.code(), throws(entry)),
        Problem::Callback { ty, is_stream } => {
            let changes = if cause.is_empty() { "may change" } else { "changes" };
            let object = if *is_stream { "the source of the stream".to_owned() } else { receiver(ty) };
            format!("{} runs code that {changes} {object} in the middle of the call", call.method())
        }
        Problem::Wrapped(ty) => {
            format!("{} may fail in the object that {} wraps, which is not known", call.method(), receiver(ty))
        }
        Problem::Untried(ty) => format!("{} may fail for a state of the {ty} that is not followed here", call.code()),
        Problem::Unfamiliar => format!("{} is not known to be safe for these objects", call.code()),
    }
}

fn throws(Entry { finding, .. }: &Entry) -> String {
    let thrown = if finding.exception == "java.lang.Throwable" { "an exception" } else { &finding.thrown };
    format!("{} {thrown}", if finding.level == Level::Note { "may throw" } else { "throws" })
}

fn in_state(entry: &Entry, state: &State) -> String {
    let Entry { finding, call, callers, cause, suspect, .. } = entry;
    let is_stale = matches!(state.term, Term::Stale(..));
    // A receiver is named once.
    let is_named = call.is_round() || state.holder == Holder::Receiver && !is_stale;
    let so = |reason: String| {
        format!("{reason}, so {} {}", if is_named { call.method() } else { call.code() }, throws(entry))
    };
    let fails = match &state.term {
        Term::Message(message, true) => format!("{} {} (\"{message}\")", call.code(), throws(entry)),
        _ => format!("{} {}", call.code(), throws(entry)),
    };
    let Some(blamed) = cause.last() else {
        let doubt = clause(entry, state, finding.level != Level::Note);
        return match (suspect, doubt) {
            (Some(suspect), _) if is_stale => so(format!("{} may change {}", suspect.code(), change(entry, state, ""))),
            (Some(suspect), Some(doubt)) => so(format!("after {}, {doubt}", suspect.code())),
            (Some(suspect), None) => format!("{fails} after {}", suspect.code()),
            (None, Some(doubt)) => so(doubt),
            (None, None) => fails,
        };
    };
    let after = match blamed.code() == call.code() {
        true => format!("{fails} after the earlier {}", blamed.method()),
        false => format!("{fails} after {}", blamed.code()),
    };
    match (state.evidence, &state.term) {
        (Evidence::Omission, _) => format!("without `-ea`, {} is skipped, so {fails}", blamed.code()),
        (Evidence::LaterTest, _) => format!("{fails}, as {} is only tested after it", blamed.code()),
        (Evidence::EarlierRun, _) => {
            let repeated = short_name(callers.first().unwrap_or(call).site.method);
            format!("at a second call of `{repeated}`, {fails} after {} in the first", blamed.code())
        }
        (Evidence::Answer(answer), _) => {
            let returned = if finding.level == Level::Error { "returned" } else { "can have returned" };
            so(format!("{} {returned} {answer}", blamed.code()))
        }
        (_, Term::Called(..)) => after,
        (_, Term::Stale(..)) if matches!(finding.repair, Some(Repair::SecondMaker { .. })) => {
            so(change(entry, state, " was used again"))
        }
        _ => clause(entry, state, true).map_or(after, so),
    }
}

/// That the object is in its state, or may be. `None` if there are no words for the state.
fn clause(entry: &Entry, state: &State, is_sure: bool) -> Option<String> {
    let (object, is) = (entry.object(state), if is_sure { "is" } else { "may be" });
    Some(match &state.term {
        // Of the calls that end the state, this is the one that the program wants.
        Term::Called(_, false) | Term::New(true) | Term::Unnamed(..)
            if let Some(Repair::Advance { test, answer: true }) = &entry.finding.repair =>
        {
            format!("{object} {}", Term::Called(vec![test.clone()], false).verb(is_sure))
        }
        Term::Message(..) | Term::Unnamed(..) => return None,
        Term::Stale(..) => change(entry, state, if is_sure { " changed" } else { " may have changed" }),
        Term::Answer(test, answer) => format!("{} {is} {answer}", entry.call_on(state, test)),
        Term::Called(methods, true) => {
            let calls = methods.iter().map(|it| format!("`{it}()`")).join(" or ");
            // A method of another object has its type before it.
            let on = if methods.iter().any(|it| it.contains('.')) { "for" } else { "on" };
            format!("{calls} {} been called {on} {object}", if is_sure { "has" } else { "may have" })
        }
        term => format!("{object} {}", term.verb(is_sure)),
    })
}

/// `` `names` changed during this loop ``, where the verb is ` changed`.
fn change(entry: &Entry, state: &State, verb: &str) -> String {
    let owner = entry.owner(state).map(|name| format!("`{name}`"));
    match (entry.call.is_round(), owner) {
        (true, owner) => format!("{}{verb} during this loop", owner.as_deref().unwrap_or("the collection")),
        (false, Some(owner)) => format!("{owner}{verb} after {} was made", entry.object(state)),
        (false, None) => {
            let ty = match &state.term {
                Term::Stale(owner, _) if !state.is_iterator => owner,
                _ => "collection",
            };
            format!("the {ty} behind {}{verb}", entry.object(state))
        }
    }
}
