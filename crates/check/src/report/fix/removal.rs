//! A for-each loop that removes its element from what it runs over becomes a loop with an iterator, which does that.

use std::ops::Range;

use itertools::Itertools;
use jdpi_jvm::cfa::{Liveness, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, binary_name, is_within};

use super::Fix;
use super::java::Java;
use crate::report::code::{Call, Code, Point};
use crate::report::excerpt::{Shown, closing, is_word};
use crate::report::for_each::ForEach;
use crate::report::{Entry, Location, Sources};

/// The first Java with `var`.
const INFERS_TYPES: u16 = 10;

/// Where the collection is kept.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Local(Reg),
    /// A static field, or one of `this`.
    Field(FieldRef),
}

pub(super) fn through_iterator(entry: &Entry, code: &Code, sources: &mut Sources) -> Option<Fix> {
    let Entry { call, cause, .. } = entry;
    let [blamed] = &cause[..] else { return None };
    let each = ForEach::of(code, code.call(call.site)?)?;
    let removal = code.call(blamed.site).filter(|it| it.site == blamed.site)?;
    let place = place_of(code, each.start).filter(|&it| place_of(code, removal) == Some(it))?;
    let is_steady = match place {
        Place::Local(_) => true,
        Place::Field(field) => is_never_replaced(field, call.site.method.class, sources),
    };
    // A class of the program may do more in its own `remove` than its iterator does.
    if !is_steady || !sources.classes.in_jdk(removal.site.callee.class) || !is_only_removal(code, &each, removal, place)
    {
        return None;
    }
    let has_var = sources.classes.class(call.site.method.class).ok()?.release() >= INFERS_TYPES;
    rewrite(call, blamed, (!has_var).then_some(each.advance.site.callee.class))
}

fn place_of(code: &Code, call: Call) -> Option<Place> {
    let receiver = call.receiver?;
    if code.is_local(receiver) {
        return Some(Place::Local(receiver));
    }
    match code.statement(code.definition(receiver, call.at)?).op {
        Statement::GetField { object, field, .. } if Some(object) == code.this => Some(Place::Field(field)),
        Statement::GetStatic { field, .. } => Some(Place::Field(field)),
        _ => None,
    }
}

/// Whether a field keeps the object that a constructor or an initializer gave it.
fn is_never_replaced(field: FieldRef, user: Name, sources: &mut Sources) -> bool {
    let classes = sources.classes;
    let Some(declared) = classes.resolve_field(field) else { return false };
    let outermost = classes.around_class(user).last().map_or(user, |it| it.class.name);
    let mut is_written = || {
        let nest = classes.input_classes().into_iter().filter(|&class| is_within(class, outermost));
        let methods = nest.filter_map(|class| classes.class(class).ok()).flat_map(|class| &class.methods);
        let initializer = if declared.flags.is_static() { "<clinit>" } else { "<init>" };
        let is_initializer = |it: MethodRef| it.class == declared.reference.class && it.name == initializer;
        methods.filter(|it| it.has_code() && !is_initializer(it.reference)).any(|method| {
            sources.code(method.reference).is_none_or(|code| {
                code.points().any(|at| match code.statement(at).op {
                    Statement::PutField { field: other, .. } | Statement::PutStatic { field: other, .. } => {
                        other.name == field.name
                    }
                    _ => false,
                })
            })
        })
    };
    declared.flags.is_final() || declared.flags.is_private() && !is_written()
}

/// Whether the call removes the element of this round, at most once and with no use for its answer, and the loop does
/// nothing else with the collection.
fn is_only_removal(code: &Code, each: &ForEach, removal: Call, place: Place) -> bool {
    let body = code.between(each.start.at, each.advance.at);
    let touches = |&at: &Point| match (&code.statement(at).op, place) {
        (op, Place::Local(local)) => op.operands().contains(&local) || op.destination() == Some(local),
        (Statement::GetField { field, .. } | Statement::GetStatic { field, .. }, Place::Field(own)) => {
            field.name == own.name
        }
        (Statement::PutField { field, .. } | Statement::PutStatic { field, .. }, Place::Field(own)) => {
            field.name == own.name
        }
        _ => false,
    };
    let is_element = |&argument: &Reg| code.maker(argument, removal.at).is_some_and(|it| it.at == each.advance.at);
    removal.site.callee.descriptor == "(Ljava/lang/Object;)Z"
        && removal.arguments.iter().all(is_element)
        && body.contains(&removal.at)
        && body.iter().filter(|at| touches(at)).count() == 1
        && !code.between(each.advance.at, removal.at).contains(&removal.at)
        && removal.result.is_some_and(|answer| !code.is_local(answer) && !is_read(code, answer, removal.at))
}

/// Errs towards `true`.
fn is_read(code: &Code, register: Reg, written: Point) -> bool {
    let data = &code.cfa.blocks[written.block];
    for later in &data.statements[written.index + 1..] {
        if later.op.operands().contains(&register) || later.op.destination() == Some(register) {
            return later.op.operands().contains(&register);
        }
    }
    let liveness = Liveness::of(code.cfa);
    data.terminator.op.operands().contains(&register)
        || code.cfa.successors(written.block).any(|next| liveness.is_live(next, register))
}

/// `iterator` is the type to declare where there is no `var`.
fn rewrite(call: &Location, blamed: &Location, iterator: Option<Name>) -> Option<Fix> {
    let java = Java::new(&call.file);
    let span = |of: &Location, shown| -> Option<Range<usize>> {
        let (start, excerpt) = (java.line(of.line?).start, of.excerpt.as_ref().filter(|it| it.shows == shown)?);
        Some(start + excerpt.span.start..start + excerpt.span.end)
    };
    let (source, removal) = (span(call, Shown::Iterated)?, span(blamed, Shown::Call)?);
    let header = java.code[..source.start].rfind('(').map(|open| open + 1..source.end)?;
    let declaration = java.code[header.start..source.start].trim().strip_suffix(':')?.trim_end();
    let ty = declaration.trim_end_matches(is_word);
    let (element, ty) = (&declaration[ty.len()..], ty.strip_prefix("final ").unwrap_or(ty).trim());
    let (collection, name) = (&java.code[source], call.operands.receiver.as_deref()?);
    let written = java.code[removal.clone()].replace(char::is_whitespace, "");
    let is_understood = java.code[..header.start - 1].trim_end().ends_with("for")
        && java.is_one_line(header.clone())
        && !ty.contains('@')
        && collection.strip_prefix("this.").unwrap_or(collection) == name
        && written.strip_prefix("this.").unwrap_or(&written) == format!("{name}.remove({element})");
    let (body, end) = java.after(header.end, &[")"]).zip(java.after(removal.end, &[";"])).filter(|_| is_understood)?;

    let it = java.fresh_name("iterator");
    let it_type =
        iterator.map_or("var".to_owned(), |class| format!("{}<? extends {ty}>", java.class(&binary_name(class))));
    let advance = format!("{declaration} = {it}.next();");
    let mut edits =
        vec![java.replace(header.clone(), format!("{it_type} {it} = {collection}.iterator(); {it}.hasNext(); "))];
    let removed = java.replace(removal.clone(), format!("{it}.remove()"));
    if let Some(inside) = java.after(body, &["{"]) {
        edits.extend([java.insert_after(inside, java.skip_blanks(inside), &advance), removed]);
    } else {
        // Without braces, the end of the body is only known if the removal is its one statement, or that of its `if`.
        let condition = java.after(body, &["if", "("]).and_then(|open| Some(open + closing(&java.code[open..])? + 1));
        if java.skip_blanks(condition.unwrap_or(body)) != removal.start || java.after(end, &["else"]).is_some() {
            return None;
        }
        let opening = java.replace(header.start..body, format!("{}) {{", edits[0].text));
        edits = java.is_one_line(header.start..body).then_some(vec![opening])?;
        let first = java.insert_after(body, java.skip_blanks(body), &advance);
        edits.extend([first, removed, java.insert_after(end, header.start, "}")]);
    }
    let is_in_order = edits.iter().tuple_windows().all(|(a, b)| (a.line, a.span.end) <= (b.line, b.span.start));
    is_in_order.then(|| Fix { description: format!("Remove `{element}` through the loop's iterator."), edits })
}
