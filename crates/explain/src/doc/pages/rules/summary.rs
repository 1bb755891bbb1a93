//! A rule in a few sentences: what leads into the state, what fails there, and the way out.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::MethodId;
use jdpi_dpi::{Role, Term};

use super::causes::Cause;
use super::{Writer, sure_throwers};
use crate::doc::methods::{Mention, some_of, total};
use crate::doc::prose::{Text, code, joined, quoted, series, text};
use crate::doc::rule::Relief;
use crate::render::rules::{Certainty, Danger, Receiver, Strength, Thrown};
use crate::render::{count, indefinite};

/// How many methods a sentence names before it counts the others.
pub(super) const NAMED: usize = 2;
/// How many kinds of cause are named beside the first.
const FURTHER_CAUSES: usize = 2;
const MOST_WAYS_OUT: usize = 3;
/// Of a rule that no predicate has a part in.
const MOST_CASES: usize = 3;

/// Sentences.
pub(super) struct Summary {
    /// The first cause, and what then fails.
    pub(super) gist: Vec<Text>,
    /// Other causes, a test, and the way out.
    pub(super) remarks: Vec<Text>,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn summary(self) -> Summary {
        let (thrown, others) = self.hazard.thrown.split_first().expect("a pitfall has a failure");
        let Some(danger) = &self.hazard.danger else {
            return Summary { gist: self.without_danger(thrown), remarks: Vec::new() };
        };
        let mut causes = self.causes(danger);
        let (opening, is_sure) = match (self.birth(danger), causes.first()) {
            (Some(newborn), _) => (Some(text![newborn, " ", self.verb(true), "."]), true),
            (None, Some(&Cause { is_sure, .. })) => (Some(self.opening(danger, &causes.remove(0))), is_sure),
            (None, None) => (None, false),
        };
        let (sure, unsure): (Vec<_>, Vec<_>) = causes.iter().partition(|cause| cause.is_sure && is_sure);
        let further = |lead: &str, causes: &[&Cause]| {
            let places = causes.iter().map(|cause| self.call(danger, &cause.mentions, cause.receiver, &cause.methods));
            (!causes.is_empty()).then(|| text![lead, joined(places, ", and after "), "."])
        };
        let sure = &sure[..sure.len().min(FURTHER_CAUSES)];
        let unsure = &unsure[..unsure.len().min(usize::from(sure.len() < FURTHER_CAUSES))];
        let further = [further("The same holds after ", sure), further("It can also happen after ", unsure)];
        let proviso = if opening.is_some() && !is_sure { "If so, " } else { "" };
        let others = others.iter().take(1).map(|thrown| self.consequence(thrown));
        Summary {
            gist: opening.into_iter().chain([text![proviso, self.consequence(thrown)]]).collect(),
            remarks: others
                .chain(further.into_iter().flatten())
                .chain(self.test(danger))
                .chain(self.ways_out(danger))
                .collect(),
        }
    }

    /// As `is closed`. A state that is named after a call or a message has its name in the title alone.
    fn verb(self, is_sure: bool) -> Text {
        match &self.rule.term {
            Some(Term::Called(..) | Term::New(_) | Term::Message(..) | Term::Unnamed(..)) | None => {
                if is_sure { "is in this state" } else { "may be in this state" }.into()
            }
            Some(term) => quoted(&term.verb(is_sure)),
        }
    }

    /// As ``After `List.add`, every Iterator of that List is out of date.``
    fn opening(self, danger: &Danger, cause: &Cause) -> Text {
        let (subject, types) = (self.subject(danger), &self.protocol.types);
        let object = match cause.receiver {
            Receiver::Itself => format!("the {subject}"),
            Receiver::Owner(class) => format!("every {subject} of that {}", types.public(*class)),
            Receiver::Sibling(class) => format!("every other {subject} of the same {}", types.public(*class)),
            Receiver::Dependent => {
                let earlier = if cause.is_replacement { "earlier " } else { "" };
                format!("the {}'s {earlier}{subject}", self.callees(&cause.methods))
            }
            Receiver::Holder(path) if path.root == Role::Callee => format!("the {subject} that it refers to"),
            Receiver::Holder(_) => format!("the {subject} that it was passed"),
            Receiver::Other => indefinite(&subject),
        };
        text![
            "After ",
            some_of(&cause.mentions, NAMED, "", "or"),
            format!(", {object} "),
            self.verb(cause.is_sure),
            "."
        ]
    }

    fn call(self, danger: &Danger, mentions: &[Mention], receiver: &Receiver, methods: &BTreeSet<MethodId>) -> Text {
        let owner = match receiver {
            Receiver::Itself => self.subject(danger),
            Receiver::Holder(path) if path.root != Role::Callee => String::new(),
            Receiver::Other => String::new(),
            Receiver::Owner(_) | Receiver::Sibling(_) | Receiver::Dependent | Receiver::Holder(_) => {
                self.callees(methods)
            }
        };
        text![some_of(mentions, NAMED, &owner, "or"), self.place(receiver, methods)]
    }

    /// As `` `next` and 4 other methods then throw IOException: "Stream closed".``
    fn consequence(self, thrown: &Thrown<'a>) -> Text {
        let (certainty, methods) = self.plainest_throwers(thrown);
        let mentions = self.mentions(&methods);
        let verb = match certainty {
            Certainty::May => "can then throw",
            _ => agreeing(&mentions, "then throws", "then throw"),
        };
        let mut others = sure_throwers(thrown, |receiver| *receiver != Receiver::Itself);
        let is_own = others.is_disjoint(&methods) || certainty == Certainty::May;
        others.retain(|method| !methods.contains(method));
        let others = (!self.protocol.words.callees(&others).is_empty()).then(|| {
            let (number, callees) = (total(&self.mentions(&others)), indefinite(&self.callees(&others)));
            let verb = if number == 1 { "does" } else { "do" };
            format!(" So {verb} {} of {callees} that refers to it.", count(number, "method")).into()
        });
        let owner = if is_own { self.public_type() } else { "" };
        text![some_of(&mentions, NAMED, owner, "and"), format!(" {verb} "), self.throwing(thrown, &methods), others]
    }

    /// The end of a sentence: the exception, with its message.
    fn throwing(self, thrown: &Thrown, methods: &BTreeSet<MethodId>) -> String {
        match self.message(thrown, methods) {
            Some(message) if message.ends_with(['.', '!']) => format!("{}: \"{message}\"", self.exceptions(thrown)),
            Some(message) => format!("{}: \"{message}\".", self.exceptions(thrown)),
            None => format!("{}.", self.exceptions(thrown)),
        }
    }

    fn test(self, danger: &Danger<'a>) -> Option<Text> {
        let (((result, provided), _), methods) =
            danger.tests.iter().min_by_key(|(((_, provided), _), _)| provided.len())?;
        let calls = series(self.tests(methods).take(NAMED), "or");
        Some(text!["Test for it with ", calls, format!(": {result} rules it out"), self.proviso(provided), "."])
    }

    /// One for all the calls that fail, or else one for each part of them.
    fn ways_out(self, danger: &Danger<'a>) -> Vec<Text> {
        if self.rule.reliefs.is_empty() {
            return self.way_out(danger).into_iter().collect();
        }
        let (subject, all) =
            (self.public_type(), self.hazard.thrown.iter().flat_map(|it| it.methods(Certainty::Always)));
        let all: BTreeSet<MethodId> = all.collect();
        let sentences = self.rule.reliefs.iter().take(MOST_WAYS_OUT).map(|Relief { cures, freed, is_sure }| {
            let lead = match *freed == all {
                true => "The".into(),
                false => text!["For ", some_of(&self.mentions(freed), NAMED, subject, "and"), ", the"],
            };
            let verb = if *is_sure { " way out is " } else { " way out can be " };
            text![lead, verb, some_of(&self.mentions(cures), NAMED, subject, "or"), "."]
        });
        sentences.collect()
    }

    fn way_out(self, danger: &Danger<'a>) -> Option<Text> {
        let subject = self.public_type();
        let cure = [(Strength::Sure, "The way out is "), (Strength::May, "The way out can be ")].into_iter().find_map(
            |(strength, lead)| {
                let mentions = self.mentions(danger.cures.get(&(strength, Receiver::Itself))?);
                mentions.first()?;
                Some(text![lead, some_of(&mentions, NAMED, subject, "or"), "."])
            },
        );
        let is_final = danger.cures.is_empty() && !danger.causes.is_empty();
        // The protocol of a lone object does not have the calls that take it as an argument.
        let none = if self.protocol.dpi.caveats.has_lone_objects { "None of its methods" } else { "No call" };
        cure.or(is_final.then(|| format!("{none} undoes this: get a new {subject}.").into()))
    }

    /// As `hasNext()`.
    pub(super) fn tests(self, methods: &BTreeSet<MethodId>) -> impl Iterator<Item = Text> {
        methods.iter().map(|&method| self.protocol.methods.member(method)).sorted().dedup().map(code)
    }

    fn without_danger(self, thrown: &Thrown<'a>) -> Vec<Text> {
        let sentences = thrown.throwers.iter().map(|(((certainty, provided), _), methods)| {
            let mentions = self.mentions(methods);
            let claim = match certainty {
                Certainty::May => "may throw",
                _ if provided.is_empty() => agreeing(&mentions, "always throws", "always throw"),
                _ => agreeing(&mentions, "throws", "throw"),
            };
            let ending = match provided.is_empty() {
                true => self.throwing(thrown, methods).into(),
                false => text![self.exceptions(thrown), self.proviso(provided), "."],
            };
            text![some_of(&mentions, NAMED, "", "and"), format!(" {claim} "), ending]
        });
        let rest = thrown.throwers.len().saturating_sub(MOST_CASES);
        let rest = (rest > 0).then(|| format!("The list of all calls has {}.", count(rest, "more case")).into());
        sentences.take(MOST_CASES).chain(rest).collect()
    }
}

fn agreeing<'v>(mentions: &[Mention], one: &'v str, many: &'v str) -> &'v str {
    if mentions.len() == 1 { one } else { many }
}
