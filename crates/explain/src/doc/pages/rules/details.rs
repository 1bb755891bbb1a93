//! All that a rule says, in lists.

use std::collections::BTreeSet;

use jdpi_dpi::rule::MethodId;

use super::Writer;
use crate::doc::methods::some_of;
use crate::doc::prose::{Text, series, text};
use crate::render::rules::{Calls, Certainty, Receiver, Strength, Thrown};

/// A longer list is cut. The tables of the classes have every method.
const MOST_METHODS: usize = 16;

impl Writer<'_, '_> {
    pub(super) fn details(self) -> Vec<(Text, Vec<Text>)> {
        let mut sections = Vec::new();
        for thrown in &self.hazard.thrown {
            for (certainty, verb) in [(Certainty::Always, "is"), (Certainty::May, "can be")] {
                let heading = format!("{} {verb} thrown by", self.exceptions(thrown));
                sections.push((heading.into(), self.throwers(thrown, certainty)));
            }
        }
        if let Some(danger) = &self.hazard.danger {
            for (verb, calls) in [("caused", &danger.causes), ("ended", &danger.cures)] {
                sections.push((format!("The state is {verb} by").into(), self.setters(calls, true)));
                sections.push((format!("It can be {verb} by").into(), self.setters(calls, false)));
            }
            let tests = danger.tests.iter().map(|(((result, provided), _), methods)| {
                text![series(self.tests(methods), "or"), format!(" returns {result}"), self.proviso(provided)]
            });
            sections.push(("It is ruled out when".into(), tests.collect()));
        }
        sections.retain(|(_, items)| !items.is_empty());
        sections
    }

    fn throwers(self, thrown: &Thrown, certainty: Certainty) -> Vec<Text> {
        let throwers = thrown.throwers.iter().filter(|(((other, _), _), _)| *other == certainty);
        let items = throwers.map(|(((_, provided), receiver), methods)| {
            let place =
                (!matches!(receiver, Receiver::Itself | Receiver::Other)).then(|| self.place(receiver, methods));
            text![self.all(methods, "and"), place, self.proviso(provided)]
        });
        items.collect()
    }

    fn setters(self, calls: &Calls<Strength>, is_sure: bool) -> Vec<Text> {
        let wanted =
            calls.iter().filter(|((strength, _), it)| (*strength == Strength::Sure) == is_sure && !it.is_empty());
        let items = wanted.map(|((strength, receiver), methods)| {
            let proviso = if *strength == Strength::OnlyOnThrow { ", if that throws" } else { "" };
            text![self.all(methods, "or"), self.place(receiver, methods), proviso]
        });
        items.collect()
    }

    fn all(self, methods: &BTreeSet<MethodId>, conjunction: &str) -> Text {
        let mut mentions = self.mentions(methods);
        let shown = mentions.len().min(MOST_METHODS);
        mentions[..shown].sort();
        some_of(&mentions, MOST_METHODS, "", conjunction)
    }
}
