//! Which of the ways into a danger are worth a sentence.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::MethodId;

use super::Writer;
use super::summary::NAMED;
use crate::doc::methods::{Mention, some_of};
use crate::doc::prose::{Text, code, text};
use crate::render::indefinite;
use crate::render::rules::{Attribute, Certainty, Claim, Danger, Effect, Receiver, Strength, Subject, Value};

/// Calls that can lead into a danger when they return.
pub(super) struct Cause<'w, 'a> {
    pub(super) is_sure: bool,
    pub(super) receiver: &'w Receiver<'a>,
    pub(super) methods: BTreeSet<MethodId>,
    pub(super) mentions: Vec<Mention<'a>>,
    /// Whether the callee lets go of the object in danger.
    pub(super) is_replacement: bool,
    /// Whether one of them is a call that then fails, as where an iterator runs out.
    exhausts: bool,
}

impl<'w, 'a> Writer<'w, 'a> {
    /// The new objects that are sure to be in danger, as `A new Iterator`.
    pub(super) fn birth(self, danger: &'w Danger<'a>) -> Option<Text> {
        let subject = self.subject(danger);
        if self.protocol.dpi.caveats.has_lone_objects && !self.protocol.is_internal() {
            let makers = some_of(&self.mentions(&self.rule.makers), NAMED, "", "or");
            return (!makers.is_empty()).then(|| text![indefinite(&subject).replacen('a', "A", 1), " from ", makers]);
        }
        if danger.initially == Some(danger.value) {
            return Some(format!("A new {subject}").into());
        }
        let is_birth = |Claim { what, certainty, condition }: &Claim<Effect>| {
            matches!(what.subject, Subject::New(class) if danger.classes.contains(&class))
                && danger.predicate.is_some_and(|it| what.attribute == Attribute::Predicate(&it.name))
                && what.value == Value::Boolean(danger.value)
                && *certainty == Certainty::Always
                && condition.is_true()
        };
        let is_result = |claim: &Claim<Value>| matches!(claim.what, Value::New(it) if danger.classes.contains(&it));
        let rules = self.protocol.rules.iter();
        let makers = rules.filter(|rule| rule.effects.iter().any(is_birth) && rule.results.iter().any(is_result));
        let makers = self.mentions(&makers.flat_map(|rule| &rule.methods).copied().collect());
        // Where the danger lasts, or comes of use, what leads there later matters more.
        let is_later = |cause: &Cause| danger.cures.is_empty() || cause.exhausts;
        let first = makers.first().filter(|_| !self.causes(danger).iter().any(is_later))?;
        Some(text![indefinite(&subject).replacen('a', "A", 1), " from ", code(first.qualified())])
    }

    /// The most telling first. Those are left out that also lead into a dead end, which has its own rule.
    pub(super) fn causes(self, danger: &'w Danger<'a>) -> Vec<Cause<'w, 'a>> {
        let is_worse = |other: &Danger| other.cures.is_empty() && other.classes.is_superset(&danger.classes);
        let is_passing = !danger.cures.is_empty() && !self.protocol.dpi.caveats.has_lone_objects;
        let worse = self.protocol.dangers().filter(|(_, other)| is_passing && is_worse(other)).collect_vec();
        let causes = danger.causes.iter().filter(|&(key @ (strength, _), methods)| {
            let is_told =
                worse.iter().any(|(_, other)| other.causes.get(key).is_some_and(|it| it.is_superset(methods)));
            *strength != Strength::OnlyOnThrow && !is_told
        });
        let throwers = self.plainest_throwers(&self.hazard.thrown[0]).1;
        // That an owner is used again is another cause than that it is closed.
        let fatal = self
            .protocol
            .dangers()
            .filter(|(_, other)| other.cures.is_empty() && other.classes.is_disjoint(&danger.classes));
        let closing: BTreeSet<&MethodId> =
            fatal.filter_map(|(_, other)| other.causes.get(&(Strength::Sure, Receiver::Itself))).flatten().collect();
        let causes = causes.flat_map(|(key, methods)| {
            let (closing, others): (BTreeSet<MethodId>, _) = methods.iter().partition(|it| closing.contains(it));
            [(key, others, false), (key, closing, true)].into_iter().filter(|it| !it.1.is_empty())
        });
        let causes = causes.map(|((strength, receiver), methods, is_closing)| Cause {
            is_sure: *strength == Strength::Sure,
            receiver,
            mentions: self.mentions(&methods),
            is_replacement: *receiver == Receiver::Dependent && !is_closing && self.replaces(danger, &methods),
            exhausts: *receiver == Receiver::Itself && !methods.is_disjoint(&throwers),
            methods,
        });
        let plainness = |cause: &Cause| match cause.receiver {
            _ if cause.is_replacement => 0,
            Receiver::Owner(_) => 1,
            Receiver::Itself => 2,
            Receiver::Sibling(_) => 3,
            Receiver::Dependent => 4,
            Receiver::Holder(_) | Receiver::Other => 5,
        };
        causes.sorted_by_key(|cause| (!cause.is_sure, !cause.exhausts, plainness(cause))).collect()
    }

    fn replaces(self, danger: &Danger, methods: &BTreeSet<MethodId>) -> bool {
        self.protocol.rules.iter().filter(|rule| rule.methods.iter().any(|it| methods.contains(it))).all(|rule| {
            rule.classes.iter().any(|(path, classes)| !classes.is_disjoint(&danger.classes) && rule.reassigns(path))
        })
    }
}
