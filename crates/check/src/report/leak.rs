//! The words for a resource that is left open.

use jdpi_leak::{Leak, Loss};
use jdpi_support::names::simple_name;

use super::labels::Label;
use super::{Entry, Location, short_name};

pub(super) fn message(entry: &Entry, leak: &Leak) -> String {
    let Entry { finding, call, lost, .. } = entry;
    let object = match (leak.variable, call.site.callee.name == "<init>") {
        (Some(variable), _) => format!("`{variable}`"),
        (None, true) => format!("the new {}", simple_name(&leak.ty)),
        (None, false) => format!("the {} that {} opens", simple_name(&leak.ty), call.code()),
    };
    match (leak.loss, lost.as_ref().filter(|it| it.is_call())) {
        (Loss::Returned, _) if leak.is_ever_closed => format!("{object} is not closed on every path to a return"),
        (Loss::Returned, _) => format!("{object} is never closed"),
        (Loss::Stranded, _) => format!("{object} stays open, as closing the result does not close it"),
        (Loss::Replaced, _) => format!("{object} is still open when the loop opens the next one"),
        (Loss::Stored(field), _) => format!("{object} is kept in the field `{}`, which no code closes", field.name),
        (Loss::Thrown(_), Some(thrower)) => {
            format!("{object} is left open if {} throws {}", thrower.code(), finding.thrown)
        }
        (Loss::Thrown(_), None) => format!("{object} is left open when {} is thrown", finding.thrown),
    }
}

pub(super) fn labels<'a>(entry: &'a Entry, leak: &Leak) -> Vec<Label<'a>> {
    let text = if leak.loss == Loss::Replaced { "each round opens another here" } else { "it is opened here" };
    let opened = Label { at: &entry.call, is_failure: true, text: text.to_owned(), lead: "it is opened by" };
    let lost =
        entry.lost.iter().map(|at| Label { at, is_failure: false, text: loss(entry, leak, at), lead: lead(leak) });
    // A whole line would cover the mark of the call.
    let is_apart = |it: &Label| {
        it.at.site != entry.call.site && (it.at.is_call() || it.at.line.is_none() || it.at.line != entry.call.line)
    };
    [opened].into_iter().chain(lost.filter(is_apart)).collect()
}

pub(super) fn loss(entry: &Entry, leak: &Leak, at: &Location) -> String {
    match leak.loss {
        Loss::Returned => "the method returns here, and it is still open".to_owned(),
        Loss::Stranded => "the caller cannot close it through this".to_owned(),
        Loss::Replaced => "the next one is opened here".to_owned(),
        Loss::Stored(_) => "it is stored here".to_owned(),
        Loss::Thrown(_) if at.is_call() => format!("if this throws {}, nothing closes it", entry.finding.thrown),
        Loss::Thrown(_) => "nothing closes it after this".to_owned(),
    }
}

fn lead(leak: &Leak) -> &'static str {
    match leak.loss {
        Loss::Returned | Loss::Stranded | Loss::Replaced => "it is still open at the return",
        Loss::Stored(_) => "it is stored",
        Loss::Thrown(_) if leak.lost.callee.is_some() => "the exception comes from",
        Loss::Thrown(_) => "the exception is thrown",
    }
}

pub(super) fn help(entry: &Entry, leak: &Leak) -> String {
    let (method, closer) = (entry.call.site.method, leak.closer);
    match leak.loss {
        Loss::Stored(field) => {
            format!(
                "close `{}` in a `close()` of {}, and have its users call that",
                field.name,
                simple_name(&field.class)
            )
        }
        Loss::Stranded => {
            format!("return an object whose `close()` also calls `{closer}()` on it, or read all of it here")
        }
        Loss::Thrown(_) if leak.is_handed_on => {
            format!(
                "`{}` hands it on only if all goes well; call `{closer}()` in a `catch` block, and throw again",
                short_name(method)
            )
        }
        _ if !leak.is_auto_closeable => format!("call `{closer}()` on it in a `finally` block"),
        Loss::Replaced => "open it in a try-with-resources statement inside the loop".to_owned(),
        Loss::Thrown(_) if leak.variable.is_none() && leak.is_ever_closed => {
            "declare it as a resource of its own in a try-with-resources statement".to_owned()
        }
        _ => "open it in a try-with-resources statement".to_owned(),
    }
}
