//! Makes a finding of an alarm: the rule that is broken, in public terms, and which object breaks it.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, undecided_rule_id};
use jdpi_dpi::{Hazard, Term};
use jdpi_jvm::classpath::{Class, EMBEDDED_CLASSES, MethodRef, Name, Type, internal_name, object_class, package_of};
use jdpi_jvm::conventions::{Convention, api_type, is_api, is_of_model};
use jdpi_support::names::{outermost, simple_name};

use super::finding::{CallSite, Evidence, Finding, Holder, Level, Problem, Repair, State};
use super::protocol::{Kind, Protocol};
use super::protocols::Protocols;
use super::verdict::{Alarm, Danger};
use crate::general::GeneralRule;

pub(super) fn finding(protocols: &Protocols, call: CallSite, level: Level, alarm: Alarm) -> Finding {
    let (classes, thrown) = (protocols.classes, public_name(protocols, internal_name(&alarm.exception)));
    let general = |rule: GeneralRule, problem, repair| {
        let id = rule.name().to_owned();
        (id.clone(), id, rule.sentence().to_owned(), problem, repair)
    };
    let (rule, name, rule_text, problem, repair) = match alarm.danger {
        Danger::State { protocol, hazard } => {
            let kind = Kind { protocol, class: hazard.class };
            let case = Case { protocols, protocol: &protocols[protocol], kind, hazard, call, level, alarm: &alarm };
            let (state, term) = (case.state(), case.protocol.glossary.term(hazard));
            let rule = case.protocol.dpi.signature.rule_id(hazard.class, hazard.predicate, hazard.value);
            let text = format!("A call throws {thrown} when the {} {}.", state.ty, term.verb(true));
            let (name, repair) = (term.rule_name(&state.ty), case.repair(&state));
            (rule, name, text, Problem::State(state), repair)
        }
        Danger::Undecided => {
            let id = undecided_rule_id(&alarm.exception);
            let text = format!("A call may throw {thrown} for a reason that is not tied to earlier calls.");
            (id, undecided_rule_id(&thrown.replace('.', "-")), text, Problem::Undecided, None)
        }
        Danger::Callback(class) => {
            let is_stream = Convention::Stream.applies_to(classes, class);
            let has_copies = is_stream || Convention::Container.applies_to(classes, class);
            let problem = Problem::Callback { ty: simple_name(&call.callee.class), is_stream };
            general(GeneralRule::Callback, problem, Some(Repair::LeaveCallback { has_copies }))
        }
        Danger::Wrapped(Kind { protocol, class }) => {
            general(GeneralRule::Wrapped, Problem::Wrapped(protocols[protocol].glossary.class(class)), None)
        }
        Danger::Untried(class) => {
            let ty = simple_name(if is_api(classes, class) { &class } else { &call.callee.class });
            general(GeneralRule::Untried, Problem::Untried(ty), None)
        }
        Danger::Unfamiliar => general(GeneralRule::Unfamiliar, Problem::Unfamiliar, None),
    };
    let is_discovered = matches!(alarm.danger, Danger::State { protocol, .. } if protocols.is_discovered(protocol));
    let Alarm { exception, callers, cause, .. } = alarm;
    Finding { call, level, rule, name, is_discovered, rule_text, exception, thrown, problem, callers, cause, repair }
}

/// A call that may fail because an object has a hazard.
pub(super) struct Case<'d> {
    pub(super) protocols: &'d Protocols<'d>,
    pub(super) protocol: &'d Protocol<'d>,
    pub(super) kind: Kind,
    pub(super) hazard: Hazard,
    pub(super) call: CallSite,
    pub(super) level: Level,
    pub(super) alarm: &'d Alarm,
}

impl Case<'_> {
    fn state(&self) -> State {
        let (classes, class) = (self.protocols.classes, self.protocols.facts(self.kind).name);
        let (ty, holder, called) = (self.type_name(), self.holder(), self.call.callee.class);
        let is_below = called != class && ty != simple_name(&called) && classes.is_subtype(class, called) == Some(true);
        let is_class = classes.class(called).is_ok_and(|it| !it.flags.is_interface());
        State {
            is_one_subclass: self.level != Level::Error && holder == Holder::Receiver && is_class && is_below,
            ty,
            holder,
            term: self.term(),
            evidence: self.evidence(),
            is_iterator: Convention::Iterator.applies_to(classes, class),
            is_of_library: !classes.in_jdk(class) && EMBEDDED_CLASSES.iter().all(|(name, _)| class != *name),
        }
    }

    pub(super) fn blamed(&self) -> Option<MethodRef> {
        self.alarm.cause.last().map(|it| it.callee)
    }

    /// Whether a call on this type can be one on the object.
    pub(super) fn fits(&self, ty: Name) -> bool {
        ty != object_class() && self.protocols.may_be(self.kind, ty) || self.protocols.kind(ty) == Some(self.kind)
    }

    fn type_name(&self) -> String {
        let owner = self.protocol.dpi.signature.predicate_owner(self.kind.class, self.hazard.predicate);
        let name = internal_name(&self.protocol.dpi.signature.classes[owner].name);
        if self.is_known_to_caller(name) { simple_name(&name) } else { self.protocol.glossary.subject(self.hazard) }
    }

    /// Whether a class is the program's own, and the author of the call can see it.
    fn is_known_to_caller(&self, class: Name) -> bool {
        let (classes, caller) = (self.protocols.classes, self.call.method.class);
        let is_visible = classes.class(class).is_ok_and(Class::is_public)
            || outermost(&class) == outermost(&caller)
            || !class.contains('$') && package_of(class) == package_of(caller);
        classes.is_input(class) && is_visible && !class.ends_with(|it: char| it.is_ascii_digit())
    }

    fn holder(&self) -> Holder {
        let callee = self.call.callee;
        let is_on_object = |method: MethodRef| {
            let is_static = self.protocols.classes.resolve_method(method).is_some_and(|it| it.flags.is_static());
            !is_static && method.name != "<init>" && self.fits(method.class)
        };
        let parameters = callee.parameters();
        let arguments = parameters.iter().positions(|it| matches!(*it, Type::Reference(ty) if self.fits(ty)));
        let receiver = is_on_object(callee).then_some(Holder::Receiver);
        match receiver.into_iter().chain(arguments.map(Holder::Argument)).at_most_one() {
            Ok(Some(holder)) => holder,
            Ok(None) if self.blamed().is_some_and(is_on_object) => Holder::Blamed,
            _ => Holder::Unknown,
        }
    }

    /// The words for the state, if they are true of this finding. A state that is named after a call may have come
    /// about otherwise, and a message may be that of another method.
    fn term(&self) -> Term {
        let term = self.protocol.glossary.term(self.hazard);
        let is_blamed = |method: &String| self.blamed().is_some_and(|blamed| blamed.name == **method);
        let is_true = match &term {
            Term::Called(methods, true) => {
                methods.iter().any(is_blamed) || self.blamed().is_none() && self.level == Level::Note
            }
            Term::Message(message, true) => self.has_message(message),
            Term::Message(_, false) | Term::Stale(_, false) => false,
            _ => true,
        };
        if is_true { term } else { Term::Unnamed(None, true) }
    }

    fn has_message(&self, message: &String) -> bool {
        let rows = self.protocols.method_of(self.kind, self.call.callee).map(|it| self.protocol.rows().of(it));
        let mut exits = rows.into_iter().flatten().flat_map(|row| &row.outcomes).map(|outcome| &outcome.exit);
        exits.any(|exit| matches!(exit, Exit::Fails(it) if it.message.as_ref() == Some(message) && !is_of_model(&it.thrown_in)))
    }

    fn evidence(&self) -> Evidence {
        let Alarm { is_omission, is_belated, is_second, suspect, .. } = *self.alarm;
        let Some(blamed) = self.blamed() else { return suspect.map_or(Evidence::None, Evidence::Suspect) };
        let is_on_owner = || {
            let mut receivers = self.protocols.receivers(blamed);
            let is_sibling = Convention::Iterator.applies_to(self.protocols.classes, blamed.class);
            !is_sibling && receivers.any(|(kind, _)| kind.protocol == self.kind.protocol && kind != self.kind)
        };
        match self.blamed_test() {
            _ if is_omission => Evidence::Omission,
            _ if is_belated => Evidence::LaterTest,
            _ if is_second => Evidence::EarlierRun,
            Some(test) => Evidence::Answer(!test.answer),
            None => Evidence::Call { is_on_owner: is_on_owner() },
        }
    }
}

/// The name of a class, or of its public type if it is a library's hidden one.
fn public_name(protocols: &Protocols, class: Name) -> String {
    let classes = protocols.classes;
    simple_name(&api_type(classes, class).filter(|_| !classes.is_input(class)).unwrap_or(class))
}
