//! Findings in words: the rule that is broken, and a way that works.

use itertools::Itertools;
use jdpi_dpi::rule::{MethodId, Object, ObjectMapping, undecided_rule_id};
use jdpi_dpi::{Hazard, Term, Test};
use jdpi_jvm::classpath::{MethodRef, Name, internal_name};
use jdpi_jvm::conventions::{Convention, api_type, is_api};
use jdpi_support::names::simple_name;

use super::finding::{CallSite, Finding, Level};
use super::protocol::{Kind, Protocol};
use super::protocols::Protocols;
use super::verdict::{Alarm, Danger};

pub(super) const CALLBACK_RULE: &str = "changed-by-callback";

const UNDECIDED: &str = "jdpi could not tie this to earlier calls; see what the method's documentation requires";

pub(super) fn finding(protocols: &Protocols, call: CallSite, level: Level, alarm: Alarm) -> Finding {
    let Alarm { exception, danger, callers, cause, is_omission, suspect, is_belated, is_second } = alarm;
    let (callee, thrown) = (code(call.callee), public_name(protocols, internal_name(&exception)));
    let is_discovered = matches!(danger, Danger::State { protocol, .. } if protocols.is_discovered(protocol));
    let throws = if level == Level::Note { "may throw" } else { "throws" };
    let mut name = None;
    let (rule, rule_text, message, help) = match danger {
        Danger::State { protocol, hazard: hazard @ Hazard { class, predicate, value } } => {
            let state = State { protocols, protocol: &protocols[protocol], kind: Kind { protocol, class }, hazard };
            let (class, term) = (state.class_name(), state.protocol.glossary.term(hazard));
            let (is, may_be) = (term.verb(true), term.verb(false));
            let after = |blamed: &CallSite| match &term {
                Term::Called(methods, true) if methods.contains(&blamed.callee.name.to_string()) => String::new(),
                _ => format!(", the {class} {is}"),
            };
            let because = match cause.last() {
                Some(blamed) if is_omission => {
                    format!(": without `-ea`, {} is skipped and the {class} {is}", code(blamed.callee))
                }
                Some(blamed) if is_belated => {
                    format!(": the {class} {may_be}, as the later test {} shows", placed(*blamed))
                }
                Some(blamed) if is_second => {
                    let repeated = code(callers.first().unwrap_or(&call).method);
                    format!(
                        ": at a second call of {repeated}, after {} in the first{}",
                        code(blamed.callee),
                        after(blamed)
                    )
                }
                Some(blamed) if after(blamed).is_empty() => format!(" after {}", code(blamed.callee)),
                Some(blamed) => format!(": after {}{}", code(blamed.callee), after(blamed)),
                None if level == Level::Note => match suspect {
                    Some(suspect) => format!(": after {}, the {class} {may_be}", placed(suspect)),
                    None => format!(": the {class} {may_be}"),
                },
                None => format!(": the {class} {is}"),
            };
            let rule_text = format!("A call throws {thrown} when the {class} {is}.");
            let help = if is_omission {
                Some("move the call out of the `assert`".to_owned())
            } else {
                state
                    .way_out(call.callee, cause.last())
                    .or_else(|| (level == Level::Note).then(|| state.settlement(suspect)))
            };
            name = Some(term.rule_name(&class));
            (
                state.protocol.dpi.signature.rule_id(hazard.class, predicate, value),
                rule_text,
                format!("{callee} {throws} {thrown}{because}"),
                help,
            )
        }
        Danger::Undecided => {
            let rule_text = format!("A call may throw {thrown} for a reason that is not tied to earlier calls.");
            (
                undecided_rule_id(&exception),
                rule_text,
                format!("{callee} {throws} {thrown}"),
                Some(UNDECIDED.to_owned()).filter(|_| level == Level::Note),
            )
        }
        Danger::Callback(class) => {
            let is_stream = Convention::Stream.applies_to(protocols.classes, class);
            let class = if is_stream { "source of the stream".to_owned() } else { public_name(protocols, class) };
            let rule_text = "An object must not be changed by the code that one of its methods calls.".to_owned();
            (
                CALLBACK_RULE.to_owned(),
                rule_text,
                match cause.last() {
                    Some(blamed) => {
                        format!("{callee} runs code that changes the {class} under it, with {}", code(blamed.callee))
                    }
                    None => format!("{callee} runs code that may change the {class} under it"),
                },
                Some(match cause.last() {
                    Some(_) => format!("change the {class} before or after the call, or make the call on a copy"),
                    None => format!("pass code that cannot reach the {class}, or make the call on a copy"),
                }),
            )
        }
        Danger::Wrapped(Kind { protocol, class }) => {
            let class = protocols[protocol].glossary.class(class);
            let rule_text =
                "A call on a wrapper fails if the call that it makes on the wrapped object does.".to_owned();
            let message = format!("{callee} may fail in the object that the {class} wraps, which is not known");
            let help = format!("it is followed if the {class} is made here, around an object that a DPI covers");
            ("unknown-wrapped-object".to_owned(), rule_text, message, Some(help))
        }
        Danger::Untried(class) => {
            let rule_text = "A call may fail on an object whose state is not followed.".to_owned();
            let class = simple_name(if is_api(protocols.classes, class) { &class } else { &call.callee.class });
            let message = format!("{callee} may fail on a {class} for a state that is not followed here");
            ("state-not-followed".to_owned(), rule_text, message, Some(format!("a spec for {class} may settle it")))
        }
        Danger::Unfamiliar => {
            let rule_text = "The interface has no mapping for objects that are linked in this way.".to_owned();
            ("no-mapping".to_owned(), rule_text, format!("{callee} is not known to be safe for these objects"), None)
        }
    };
    let name = name.unwrap_or_else(|| rule.clone());
    Finding { call, level, rule, name, is_discovered, rule_text, exception, message, callers, cause, is_omission, help }
}

/// A predicate's value in which calls fail.
struct State<'d> {
    protocols: &'d Protocols<'d>,
    protocol: &'d Protocol<'d>,
    kind: Kind,
    hazard: Hazard,
}

impl State<'_> {
    fn class_name(&self) -> String {
        let owner = self.protocol.dpi.signature.predicate_owner(self.kind.class, self.hazard.predicate);
        let name = internal_name(&self.protocol.dpi.signature.classes[owner].name);
        let is_named = self.protocols.classes.is_input(name) && !name.ends_with(|it: char| it.is_ascii_digit());
        if is_named { simple_name(&name) } else { self.protocol.glossary.class(owner) }
    }

    /// A namesake of the blamed call that does no harm; a second maker; a test; or a call that repairs the state.
    fn way_out(&self, failing: MethodRef, blamed: Option<&CallSite>) -> Option<String> {
        let (class, rows) = (self.class_name(), self.protocol.rows());
        let name = |method: MethodId| &self.protocol.dpi.signature.methods[method].name;
        let spares_callee = |it: &ObjectMapping| it.broadcast.is_some() && !self.hazard.is_in(it.after[0].label);
        let keeps = |&method: &MethodId| {
            blamed.is_some_and(|blamed| blamed.callee.name == **name(method))
                && rows.returning(method).map(|(_, outcome)| spares_callee(outcome)).dedup().eq([true])
        };
        let kept = rows.methods_of(self.kind.class).find(keeps);
        let kept = kept.map(|method| format!("the {class}'s own `{}()` keeps it usable", name(method)));
        let repaired = || {
            let sure = rows
                .cures(self.hazard)
                .filter(|&(method, is_sure)| is_sure && self.protocol.glossary.is_public(method));
            let names = sure.map(|(method, _)| format!("`{}()`", name(method))).unique().take(3).join(" or ");
            (!names.is_empty()).then(|| format!("call {names} first"))
        };
        let renewed = || {
            (blamed.is_some() && rows.cures(self.hazard).next().is_none())
                .then(|| "no call undoes this; finish with it first, or get a new one".to_owned())
        };
        kept.or_else(|| self.second_maker(failing, blamed?.callee))
            .or_else(|| self.test(failing))
            .or_else(repaired)
            .or_else(renewed)
    }

    /// What would prove a call whose object no test or call can show to be in order.
    fn settlement(&self, suspect: Option<CallSite>) -> String {
        let class = self.class_name();
        match suspect {
            Some(suspect)
                if Convention::Iterator.applies_to(self.protocols.classes, self.protocols.facts(self.kind).name) =>
            {
                format!("iterate over a copy, which {} cannot change", code(suspect.callee))
            }
            Some(suspect) => {
                format!("finish with the {class} before {}, or use one that it cannot reach", code(suspect.callee))
            }
            None => format!("make the {class} in this method, or in each of its callers"),
        }
    }

    /// The advice if the blamed call is on the object's maker, which stays usable but serves one product at a time.
    fn second_maker(&self, failing: MethodRef, blamed: MethodRef) -> Option<String> {
        let effects = |method: MethodId| self.protocol.effects[method];
        let is_product = |object: &Object| object.label.class == self.kind.class;
        let rows = self.protocol.rows();
        let makes_product =
            |method| rows.returning(method).any(|(row, it)| it.after[row.objects.len()..].iter().any(is_product));
        let replaces_product =
            |maker: Kind| rows.methods_of(maker.class).any(|it| effects(it).harms && makes_product(it));
        let mut makers = self.protocols.receivers(blamed).filter(|(maker, _)| maker.protocol == self.kind.protocol);
        makers.find(|&(maker, method)| maker != self.kind && !effects(method).ends && replaces_product(maker))?;
        let [maker, product] = [blamed, failing].map(|method| simple_name(&method.class));
        Some(format!("a {maker} serves one {product} at a time; finish with the first, or use a second {maker}"))
    }

    /// Of several tests, the one that the caller's type declares first.
    fn test(&self, failing: MethodRef) -> Option<String> {
        let tests = self.protocol.tests.get(self.hazard, || self.protocol.rows().tests(self.hazard).collect());
        let declared = self.protocols.declared_methods(failing.class).filter(|_| !tests.is_empty());
        let mut declared = declared.filter_map(|method| self.protocols.method_of(self.kind, method));
        let &Test { method, answer, is_pure, .. } = declared.find_map(|id| tests.iter().find(|it| it.method == id))?;
        let name = &self.protocol.dpi.signature.methods[method].name;
        Some(match is_pure {
            true => format!("make the call only when `{name}()` returns {answer}"),
            false => format!("call `{name}()` first, and go on only if it returns {answer}"),
        })
    }
}

/// The name of a class, or of its public type if it is a library's hidden one.
fn public_name(protocols: &Protocols, class: Name) -> String {
    let classes = protocols.classes;
    simple_name(&api_type(classes, class).filter(|_| !classes.is_input(class)).unwrap_or(class))
}

/// `` `Iterator.next()` ``
fn code(method: MethodRef) -> String {
    let class = simple_name(&method.class);
    if method.name == "<init>" { format!("`new {class}()`") } else { format!("`{class}.{}()`", method.name) }
}

/// `` `List.add()` in line 12 ``
fn placed(call: CallSite) -> String {
    call.line.map_or_else(|| code(call.callee), |line| format!("{} in line {line}", code(call.callee)))
}
