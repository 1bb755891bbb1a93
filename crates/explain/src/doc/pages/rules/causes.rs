//! Which of the ways into a danger are worth a sentence.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::MethodId;

use super::Writer;
use crate::doc::methods::Mention;
use crate::doc::prose::{Text, code, text};
use crate::render::indefinite;
use crate::render::rules::{Attribute, Certainty, Claim, Danger, Effect, Receiver, Strength, Subject, Value};

/// Calls that can lead into a danger when they return.
pub(super) struct Cause<'w, 'a> {
    pub(super) is_sure: bool,
    pub(super) receiver: &'w Receiver<'a>,
    pub(super) methods: &'w BTreeSet<MethodId>,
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
        if danger.initially == Some(danger.value) {
            return Some(format!("A new {subject}").into());
        }
        let is_birth = |Claim { what, certainty, condition }: &Claim<Effect>| {
            matches!(what.subject, Subject::New(class) if danger.classes.contains(&class))
                && (what.attribute, &what.value)
                    == (Attribute::Predicate(&danger.predicate.name), &Value::Boolean(danger.value))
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
        let worse =
            self.protocol.dangers().filter(|(_, other)| !danger.cures.is_empty() && is_worse(other)).collect_vec();
        let causes = danger.causes.iter().filter(|&(key @ (strength, _), methods)| {
            let is_told =
                worse.iter().any(|(_, other)| other.causes.get(key).is_some_and(|it| it.is_superset(methods)));
            *strength != Strength::OnlyOnThrow && !is_told
        });
        let throwers = self.plainest_throwers(&self.hazard.thrown[0]).1;
        let causes = causes.map(|((strength, receiver), methods)| Cause {
            is_sure: *strength == Strength::Sure,
            receiver,
            methods,
            mentions: self.mentions(methods),
            is_replacement: *receiver == Receiver::Dependent && self.replaces(danger, methods),
            exhausts: *receiver == Receiver::Itself && !methods.is_disjoint(&throwers),
        });
        let plainness = |cause: &Cause| match cause.receiver {
            _ if cause.is_replacement => 0,
            Receiver::Owner(_) => 1,
            Receiver::Itself => 2,
            Receiver::Sibling(_) => 3,
            Receiver::Dependent => 4,
            Receiver::Holder(_) | Receiver::Other => 5,
        };
        causes.sorted_by_key(|cause| (!cause.exhausts, !cause.is_sure, plainness(cause))).collect()
    }

    fn replaces(self, danger: &Danger, methods: &BTreeSet<MethodId>) -> bool {
        self.protocol.rules.iter().filter(|rule| methods.contains(&rule.methods[0])).all(|rule| {
            rule.classes.iter().any(|(path, classes)| !classes.is_disjoint(&danger.classes) && rule.reassigns(path))
        })
    }
}
