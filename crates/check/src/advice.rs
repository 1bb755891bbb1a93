//! Findings in words: the rule that is broken, and a way that works.

use itertools::Itertools;
use jdpi_dpi::rule::{
    EntryKind, Exit, Mappings, MethodId, Object, ObjectMapping, Returned, simple_name, undecided_rule_id,
};
use jdpi_jvm::classpath::{MethodRef, binary_name};
use rustc_hash::FxHashSet;

use super::finding::{CallSite, Finding, Level};
use super::protocol::{Kind, Protocol};
use super::protocols::Protocols;
use super::verdict::{Alarm, Danger};

pub(super) fn finding(protocols: &Protocols, call: CallSite, level: Level, alarm: Alarm) -> Finding {
    let Alarm { exception, danger, callers, cause, is_omission } = alarm;
    let (callee, thrown) = (code(call.callee), simple_name(&exception));
    let throws = if level == Level::Note { "may throw" } else { "throws" };
    let (rule, rule_text, message, help) = match danger {
        Danger::State { kind, predicate, value } => {
            let state = State { protocols, protocol: &protocols[kind.protocol], kind, predicate, value };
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
                state.way_out(call.callee, cause.last())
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
        Danger::Callback(class) => {
            let class = simple_name(&binary_name(class));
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
    protocols: &'d Protocols<'d>,
    protocol: &'d Protocol<'d>,
    kind: Kind,
    predicate: usize,
    value: bool,
}

impl State<'_> {
    fn predicate_name(&self) -> &str {
        &self.protocol.dpi.signature.classes[self.kind.class].predicates[self.predicate].name
    }

    fn class_name(&self) -> String {
        let signature = &self.protocol.dpi.signature;
        simple_name(&signature.classes[signature.predicate_owner(self.kind.class, self.predicate)].name)
    }

    fn described(&self, value: bool) -> String {
        format!("{}`{}`", if value { "" } else { "not " }, self.predicate_name())
    }

    /// A namesake of the blamed call that does no harm; a second maker; a test; or a call that repairs the state.
    fn way_out(&self, failing: MethodRef, blamed: Option<&CallSite>) -> Option<String> {
        let (class, good) = (self.class_name(), self.described(!self.value));
        let methods = &self.protocol.dpi.signature.methods;
        let own = || methods.keys().filter(|&method| methods[method].kind == EntryKind::Instance(self.kind.class));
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
        let kept = own().find(keeps).map(|method| format!("the {class}'s own `{}()` keeps it {good}", name(method)));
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
        kept.or_else(|| self.second_maker(failing, blamed?.callee))
            .or_else(|| self.test(failing))
            .or_else(repaired)
            .or_else(renewed)
    }

    /// The advice if the blamed call is on the object's maker, which stays usable but serves one product at a time.
    fn second_maker(&self, failing: MethodRef, blamed: MethodRef) -> Option<String> {
        let effects = |method: MethodId| self.protocol.effects[method];
        let is_product = |object: &Object| object.label.class == self.kind.class;
        let replaces_product = |maker: Kind| {
            let methods = &self.protocol.dpi.signature.methods;
            let mut own = methods.keys().filter(|&method| methods[method].kind == EntryKind::Instance(maker.class));
            own.any(|method| {
                effects(method).harms
                    && self
                        .returns(method)
                        .any(|(row, outcome)| outcome.after[row.objects.len()..].iter().any(is_product))
            })
        };
        let mut makers = self.protocols.receivers(blamed).filter(|(maker, _)| maker.protocol == self.kind.protocol);
        makers.find(|&(maker, method)| maker != self.kind && !effects(method).ends && replaces_product(maker))?;
        let [maker, product] = [blamed, failing].map(|method| simple_name(&binary_name(method.class)));
        Some(format!("a {maker} serves one {product} at a time; finish with the first, or use a second {maker}"))
    }

    /// A boolean method with an answer that always leaves the predicate right, if nothing else is wrong. So `hasNext`
    /// counts, though it says nothing of a stale iterator. Of several, the one that the caller's type declares first.
    fn test(&self, failing: MethodRef) -> Option<String> {
        let methods = &self.protocol.dpi.signature.methods;
        let is_bad = |object: &Object| object.label.holds(self.predicate) == self.value;
        let own = |method| {
            self.protocols
                .method_of(self.kind, method)
                .filter(|&id| methods[id].kind == EntryKind::Instance(self.kind.class))
        };
        let usable: FxHashSet<&[Object]> =
            own(failing).into_iter().flat_map(|it| self.returns(it)).map(|(row, _)| &row.objects[..]).collect();
        let is_otherwise_fine = |row: &Mappings| {
            let mut repaired = row.objects.clone();
            repaired[0].label.valuation ^= u32::from(is_bad(&row.objects[0])) << self.predicate;
            usable.is_empty() || usable.contains(&repaired[..])
        };
        let advice = |method: MethodId, answer: bool| {
            let outcomes = self.returns(method).filter(|(row, _)| is_otherwise_fine(row)).collect_vec();
            let says = |outcome: &ObjectMapping, said| outcome.exit == Exit::Returns(Returned::Boolean(said));
            let is_test = outcomes.iter().all(|(_, outcome)| says(outcome, !answer) || !is_bad(&outcome.after[0]))
                && outcomes.iter().any(|(row, _)| is_bad(&row.objects[0]))
                && [answer, !answer].iter().all(|&said| outcomes.iter().any(|(_, outcome)| says(outcome, said)));
            let name = &methods[method].name;
            is_test.then(|| match outcomes.iter().all(|(row, outcome)| outcome.after == row.objects) {
                true => format!("make the call only when `{name}()` returns {answer}"),
                false => format!("call `{name}()` first, and go on only if it returns {answer}"),
            })
        };
        let declared = self.protocols.declared_methods(failing.class).filter(|method| method.descriptor == "()Z");
        declared.filter_map(own).find_map(|method| advice(method, true).or_else(|| advice(method, false)))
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
