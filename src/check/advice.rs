//! Findings in words: the rule that is broken, and a way that works.

use itertools::Itertools;

use super::finding::{CallSite, Finding, Level};
use super::protocol::{Kind, Protocol};
use super::protocols::Protocols;
use super::verdict::{Danger, Suspicion};
use crate::classpath::{MethodRef, binary_name};
use crate::rule::{
    ClassId, EntryKind, Exit, Mappings, MethodId, ObjectMapping, Returned, simple_name, undecided_rule_id,
};

pub(super) fn finding(protocols: &Protocols, call: CallSite, level: Level, suspicion: Suspicion) -> Finding {
    let Suspicion { exception, danger, callers, cause, is_omission } = suspicion;
    let (callee, thrown) = (code(call.callee), simple_name(&exception));
    let throws = if level == Level::Note { "may throw" } else { "throws" };
    let (rule, rule_text, message, help) = match danger {
        Danger::State { kind, predicate, value } => {
            let state = State { protocol: &protocols[kind.protocol], class: kind.class, predicate, value };
            let (class, is) = (state.class_name(), state.described(value));
            let because = match cause.last() {
                Some(blamed) if is_omission => {
                    format!("without `-ea`, {} is skipped and the {class} is {is}", code(blamed.callee))
                }
                Some(blamed) => format!("after {}, the {class} is {is}", code(blamed.callee)),
                None if level == Level::Note => format!("the {class} is not known to be {}", state.described(!value)),
                None => format!("the {class} is {is}"),
            };
            let rule_text = format!("A call throws {thrown} when the {class} is {is}.");
            let help = if is_omission {
                Some("move the call out of the `assert`".to_owned())
            } else {
                state.way_out(cause.last())
            };
            (
                state.protocol.dpi.signature.rule_id(kind.class, predicate, value),
                rule_text,
                format!("{callee} {throws} {thrown}: {because}"),
                help,
            )
        }
        Danger::Undecided => {
            let rule_text = format!("A call may throw {thrown} in states that the predicates do not tell apart.");
            (undecided_rule_id(&exception), rule_text, format!("{callee} {throws} {thrown}"), None)
        }
        Danger::Callback(Kind { protocol, class }) => {
            let class = simple_name(&protocols[protocol].dpi.signature.classes[class].name);
            let rule_text = "An object must not be changed by the code that one of its methods calls.".to_owned();
            (
                "changed-by-callback".to_owned(),
                rule_text,
                format!("{callee} runs code that may change the {class} under it"),
                None,
            )
        }
        Danger::Wrapped(Kind { protocol, class }) => {
            let class = simple_name(&protocols[protocol].dpi.signature.classes[class].name);
            let rule_text =
                "A call on a wrapper fails if the call that it makes on the wrapped object does.".to_owned();
            let message = format!("{callee} may fail in the object that the {class} wraps, which is not known");
            ("unknown-wrapped-object".to_owned(), rule_text, message, None)
        }
        Danger::Untried(class) => {
            let rule_text = "A call may fail on an object whose state is not followed.".to_owned();
            let class = simple_name(&binary_name(class));
            let message = format!("{callee} may fail on a {class} for a state that is not followed here");
            ("state-not-followed".to_owned(), rule_text, message, None)
        }
        Danger::Unfamiliar => {
            let rule_text = "The interface has no mapping for objects that are linked in this way.".to_owned();
            ("no-mapping".to_owned(), rule_text, format!("{callee} is not known to be safe for these objects"), None)
        }
    };
    Finding { call, level, rule, rule_text, exception, message, callers, cause, is_omission, help }
}

/// A predicate's value in which calls fail.
struct State<'d> {
    protocol: &'d Protocol<'d>,
    class: ClassId,
    predicate: usize,
    value: bool,
}

impl State<'_> {
    fn predicate_name(&self) -> &str {
        &self.protocol.dpi.signature.classes[self.class].predicates[self.predicate].name
    }

    fn class_name(&self) -> String {
        let signature = &self.protocol.dpi.signature;
        simple_name(&signature.classes[signature.predicate_owner(self.class, self.predicate)].name)
    }

    fn described(&self, value: bool) -> String {
        format!("{}`{}`", if value { "" } else { "not " }, self.predicate_name())
    }

    /// A namesake of the blamed call that does no harm; a test; or a call that repairs the state.
    fn way_out(&self, blamed: Option<&CallSite>) -> Option<String> {
        let (class, good) = (self.class_name(), self.described(!self.value));
        let methods = &self.protocol.dpi.signature.methods;
        let own = || methods.keys().filter(|&method| methods[method].kind == EntryKind::Instance(self.class));
        let is_bad = |row: &Mappings| row.objects[0].label.holds(self.predicate) == self.value;
        let ends_well = |outcome: &ObjectMapping| outcome.after[0].label.holds(self.predicate) != self.value;
        let name = |method: MethodId| &methods[method].name;

        let keeps = |&method: &MethodId| {
            blamed.is_some_and(|blamed| blamed.callee.name == **name(method))
                && self.always(method, |_, outcome| outcome.broadcast.is_some() && ends_well(outcome))
        };
        let repairs = |&method: &MethodId| {
            self.always(method, |_, outcome| ends_well(outcome)) && self.returns(method).any(|(row, _)| is_bad(row))
        };
        // A test that is right whenever nothing else is wrong, as `hasNext` is for an iterator that is not stale.
        let tests = |answer: bool| {
            move |&method: &MethodId| {
                let says = |outcome: &ObjectMapping, said| outcome.exit == Exit::Returns(Returned::Boolean(said));
                self.always(method, |row, outcome| {
                    outcome.after == row.objects && (says(outcome, answer) || is_bad(row))
                }) && self.returns(method).any(|(_, outcome)| says(outcome, !answer))
            }
        };
        let kept = own().find(keeps).map(|method| format!("the {class}'s own `{}()` keeps it {good}", name(method)));
        let tested = || {
            let test = [true, false].into_iter().find_map(|answer| Some((own().find(tests(answer))?, answer)));
            test.map(|(method, answer)| format!("make the call only when `{}()` returns {answer}", name(method)))
        };
        let repaired = || {
            let names =
                own().filter(repairs).map(|method| format!("`{}()`", name(method))).unique().take(3).join(" or ");
            (!names.is_empty()).then(|| format!("{names} makes the {class} {good}"))
        };
        let is_final =
            || !own().any(|method| self.returns(method).any(|(row, outcome)| is_bad(row) && ends_well(outcome)));
        let renewed = || {
            (blamed.is_some() && is_final())
                .then(|| format!("no call on it makes it {good} again; finish with it first, or get a new one"))
        };
        kept.or_else(tested).or_else(repaired).or_else(renewed)
    }

    fn returns(&self, method: MethodId) -> impl Iterator<Item = (&Mappings, &ObjectMapping)> {
        let rows = self.protocol.rows_of[method].iter().copied();
        rows.flat_map(|row| row.outcomes.iter().map(move |outcome| (row, outcome)))
            .filter(|(_, outcome)| matches!(outcome.exit, Exit::Returns(_)))
    }

    /// Whether a method can return, and something holds whenever it does.
    fn always(&self, method: MethodId, holds: impl Fn(&Mappings, &ObjectMapping) -> bool) -> bool {
        self.returns(method).next().is_some() && self.returns(method).all(|(row, outcome)| holds(row, outcome))
    }
}

/// `` `Iterator.next()` ``
fn code(method: MethodRef) -> String {
    let class = simple_name(&binary_name(method.class));
    if method.name == "<init>" { format!("`new {class}()`") } else { format!("`{class}.{}()`", method.name) }
}
