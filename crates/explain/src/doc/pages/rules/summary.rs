//! A rule in a few sentences: what leads into the state, what fails there, and the way out.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Role;
use jdpi_dpi::rule::MethodId;

use super::causes::Cause;
use super::{Writer, bad, good, sure_throwers};
use crate::doc::methods::{Mention, some_of, total};
use crate::doc::prose::{Text, code, joined, series, text};
use crate::render::rules::{Certainty, Danger, Receiver, Strength, Thrown};
use crate::render::{count, indefinite};

/// How many methods a sentence names before it counts the others.
const NAMED: usize = 2;
/// How many kinds of cause are named beside the first.
const FURTHER_CAUSES: usize = 2;
/// Of a rule that no predicate has a part in.
const MOST_CASES: usize = 3;

pub(super) struct Summary {
    pub(super) gist: Text,
    pub(super) remarks: Text,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn summary(self) -> Summary {
        let thrown = &self.hazard.thrown[0];
        let Some(danger) = &self.hazard.danger else {
            return Summary { gist: self.without_danger(thrown), remarks: Text::default() };
        };
        let mut causes = self.causes(danger);
        let birth = self.birth(danger);
        let way_out = self.way_out(danger, birth.is_some());
        let (opening, is_sure) = match (birth, causes.first()) {
            (Some(newborn), _) => (text![newborn, " is ", bad(danger)], true),
            (None, Some(&Cause { is_sure, .. })) => (self.opening(danger, &causes.remove(0)), is_sure),
            (None, None) => (text![format!("The {} can be ", self.subject(danger)), bad(danger)], false),
        };
        let (sure, unsure): (Vec<_>, Vec<_>) = causes.iter().partition(|cause| cause.is_sure && is_sure);
        let further = |lead: &str, causes: &[&Cause]| {
            let places = causes.iter().map(|cause| self.call(danger, &cause.mentions, cause.receiver, cause.methods));
            (!causes.is_empty()).then(|| text![lead, joined(places, ", and after "), "."]).into()
        };
        let sure = &sure[..sure.len().min(FURTHER_CAUSES)];
        let unsure = &unsure[..unsure.len().min(usize::from(sure.len() < FURTHER_CAUSES))];
        let further = [further("The same holds after ", sure), further("It can also happen after ", unsure)];
        Summary {
            gist: text![opening, ". Then ", self.consequence(danger, thrown), "."],
            remarks: joined(further.into_iter().chain(way_out), " "),
        }
    }

    /// As ``After `List.add`, every Iterator of that List is not `sync` ``.
    fn opening(self, danger: &Danger, cause: &Cause) -> Text {
        let (subject, types) = (self.subject(danger), &self.protocol.types);
        let object: Text = match cause.receiver {
            Receiver::Itself => format!("the {subject}").into(),
            Receiver::Owner(class) => format!("every {subject} of that {}", types.public(*class)).into(),
            Receiver::Sibling(class) => format!("every other {subject} of the same {}", types.public(*class)).into(),
            Receiver::Dependent => {
                let earlier = if cause.is_replacement { "earlier " } else { "" };
                format!("the {}'s {earlier}{subject}", self.callees(cause.methods)).into()
            }
            Receiver::Holder(path) => text![format!("the {subject} that was "), code(path.to_string())],
            Receiver::Other => indefinite(&subject).into(),
        };
        let state = match (cause.is_sure, danger.value) {
            (true, _) => text![" is ", bad(danger)],
            (false, true) => text![" may be ", bad(danger)],
            (false, false) => text![" may no longer be ", good(danger)],
        };
        text!["After ", some_of(&cause.mentions, NAMED, "", "or"), ", ", object, state]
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

    /// As `` `next` and 4 other methods throw IOException``.
    fn consequence(self, danger: &Danger, thrown: &Thrown<'a>) -> Text {
        let (certainty, methods) = self.plainest_throwers(thrown);
        let mentions = self.mentions(&methods);
        let verb = match certainty {
            Certainty::May => "may throw",
            _ => agreeing(&mentions, "throws", "throw"),
        };
        let mut others = sure_throwers(thrown, |receiver| *receiver != Receiver::Itself);
        let is_own = others.is_disjoint(&methods) || certainty == Certainty::May;
        others.retain(|method| !methods.contains(method));
        let others = (!self.protocol.words.callees(&others).is_empty()).then(|| {
            let (number, callees) = (total(&self.mentions(&others)), indefinite(&self.callees(&others)));
            let verb = if number == 1 { "does" } else { "do" };
            format!(", as {verb} {} of {callees} that refers to it", count(number, "method")).into()
        });
        let owner = if is_own { self.subject(danger) } else { String::new() };
        text![some_of(&mentions, NAMED, &owner, "and"), format!(" {verb} {}", self.exceptions(thrown)), others]
    }

    fn way_out(self, danger: &Danger<'a>, is_born_so: bool) -> Option<Text> {
        let subject = self.subject(danger);
        let test = danger.tests.iter().min_by_key(|(((_, provided), _), _)| provided.len());
        let test = test.map(|(((result, provided), _), methods)| {
            let calls = series(self.tests(methods), "or");
            text![calls, format!(" returning {result} rules this out"), self.proviso(provided), "."]
        });
        let cure = [Strength::Sure, Strength::May].into_iter().find_map(|strength| {
            let mentions = self.mentions(danger.cures.get(&(strength, Receiver::Itself))?);
            let effect = match (strength == Strength::Sure, danger.value) {
                (true, true) => "ends this".into(),
                (false, true) => "can end this".into(),
                (true, false) => text!["makes it ", good(danger)],
                (false, false) => text!["can make it ", good(danger)],
            };
            Some(text!["Calling ", some_of(&mentions, NAMED, &subject, "or"), " ", effect, "."])
        });
        let is_final = danger.cures.is_empty() && !danger.causes.is_empty();
        let last = is_final.then(|| "No call undoes this.".into());
        if is_born_so { cure.or(test) } else { test.or(cure).or(last) }
    }

    /// As `hasNext()`.
    pub(super) fn tests(self, methods: &BTreeSet<MethodId>) -> impl Iterator<Item = Text> {
        methods.iter().map(|&method| self.protocol.methods.member(method)).sorted().dedup().map(code)
    }

    fn without_danger(self, thrown: &Thrown<'a>) -> Text {
        let sentences = thrown.throwers.iter().map(|(((certainty, provided), _), methods)| {
            let mentions = self.mentions(methods);
            let claim = match certainty {
                Certainty::May if provided.is_empty() => "may throw it in states that jdpi does not tell apart",
                Certainty::May => "may throw it",
                _ if provided.is_empty() => agreeing(&mentions, "always throws it", "always throw it"),
                _ => agreeing(&mentions, "throws it", "throw it"),
            };
            text![some_of(&mentions, 1, "", "and"), " ", claim, self.proviso(provided), "."]
        });
        let rest = thrown.throwers.len().saturating_sub(MOST_CASES);
        let rest = (rest > 0).then(|| format!("The list of all calls has {}.", count(rest, "more case")).into());
        joined(sentences.take(MOST_CASES).chain(rest), " ")
    }
}

fn agreeing<'v>(mentions: &[Mention], one: &'v str, many: &'v str) -> &'v str {
    if mentions.len() == 1 { one } else { many }
}
