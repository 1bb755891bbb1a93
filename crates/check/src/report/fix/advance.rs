//! Puts in the `next()` that a new cursor or iterator needs before its first use.
//!
//! The call fails whenever it is reached, so no run that works today can be changed by it.

use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, binary_name, internal_name};
use jdpi_jvm::conventions::Convention;

use super::Fix;
use super::java::Java;
use crate::Level;
use crate::report::Entry;
use crate::report::code::{Call, Code};
use crate::report::excerpt::{Shown, is_word};

pub(super) fn first(entry: &Entry, code: &Code, classes: &ClassPath) -> Option<Fix> {
    let Entry { finding, call: location, cause, .. } = entry;
    if finding.level != Level::Error || !cause.is_empty() {
        return None;
    }
    let (call, excerpt) = (code.call(location.site)?, location.excerpt.as_ref().filter(|it| it.shows == Shown::Call)?);
    let maker = code.maker(call.receiver.filter(|&it| code.is_local(it))?, call.at)?;
    let name = excerpt
        .receiver()
        .filter(|&it| it.chars().all(is_word) && location.operands.receiver.as_deref() == Some(it))?;
    let java = Java::new(&location.file);
    let line = java.line(location.line?);
    let start = java.skip_blanks(line.start);
    let is_sure = is_never_advanced(code, maker, call)
        && is_first_on_its_line(code, maker, call)
        && java.after(line.start + excerpt.span.start, &[name, ".", &call.site.callee.name, "("]).is_some()
        && java.starts_statement(start);
    if !is_sure {
        return None;
    }
    let statement = if Convention::Iterator.applies_to(classes, call.site.callee.class) {
        // Where a loop makes the call, each round needs an element of its own.
        java.after(start, &[name, ".", "remove", "(", ")", ";"]).map(|_| format!("{name}.next();"))?
    } else if code.between(maker.at, call.at).contains(&call.at) {
        return None;
    } else {
        let exception = binary_name(exception_for(call.site.callee, internal_name(&finding.exception), classes)?);
        format!("if (!{name}.next()) throw new {}(\"{name} is empty\");", java.class(&exception))
    };
    Some(Fix { description: format!("Call `{name}.next()` first."), edits: vec![java.insert_line(start, &statement)] })
}

/// Whether the object stays in its variable, and gets no other `next()` that would then skip an element.
fn is_never_advanced(code: &Code, maker: Call, call: Call) -> bool {
    let Some(variable) = call.receiver.filter(|&it| maker.result == Some(it)) else { return false };
    let readers = code.points().filter(|&at| code.statement(at).op.operands().contains(&variable));
    let mut readers = readers.filter(|&at| code.definition(variable, at).is_none_or(|it| it == maker.at));
    readers
        .all(|at| code.call_at(at).is_some_and(|it| it.site.callee.name != "next" && !it.arguments.contains(&variable)))
}

/// Whether the line leads to the call without a branch, and the object is made before it.
fn is_first_on_its_line(code: &Code, maker: Call, call: Call) -> bool {
    let is_earlier = |line, offset| line == call.site.line && offset < call.site.offset;
    let mut others = code.cfa.blocks.iter().filter(|&(block, _)| block != call.at.block);
    maker.site.line < call.site.line
        && others.all(|(_, data)| !is_earlier(data.terminator.line, data.terminator.offset))
}

/// An exception to throw if there is no element, which the code around the call handles already, as it does all that
/// `next()` declares.
fn exception_for(callee: MethodRef, thrown: Name, classes: &ClassPath) -> Option<Name> {
    let declared = |method| Some(classes.declared_exceptions(classes.resolve_method(method)?));
    let next = MethodRef { name: "next".into(), descriptor: "()Z".into(), ..callee };
    let (handled, needed) = (declared(callee)?, declared(next)?);
    let is_below = |class, above| classes.is_subtype(class, above) == Some(true);
    let is_unchecked = is_below(thrown, "java/lang/RuntimeException".into());
    let exception = handled.iter().copied().find(|&it| is_below(thrown, it)).or(is_unchecked.then_some(thrown))?;
    let class = classes.class(exception).ok().filter(|it| it.flags.is_public() && !it.flags.is_abstract())?;
    class.method("<init>".into(), "(Ljava/lang/String;)V".into()).filter(|it| it.flags.is_public())?;
    let is_handled = |&class: &Name| handled.iter().any(|&it| is_below(class, it));
    (class.inner_flags.is_none() && needed.iter().all(is_handled)).then_some(exception)
}
