//! The page of rules: one card for each state in which calls fail.

mod causes;
mod details;
mod summary;

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Role;
use jdpi_dpi::rule::{ClassId, Failure, Mappings, MethodId};

use super::assumptions;
use crate::doc::methods::Mention;
use crate::doc::page::{Block, Headline, Page, RuleCard};
use crate::doc::prose::{Address, Text, code, joined, series, state, text};
use crate::doc::protocol::Protocol;
use crate::example::{Example, Goal};
use crate::render::rules::{Certainty, Danger, Literal, Pitfall, Receiver, Thrown};
use crate::render::{indefinite, list};

/// Puts one hazard into words.
#[derive(Clone, Copy)]
struct Writer<'w, 'a> {
    protocol: &'w Protocol<'a>,
    hazard: &'w Pitfall<'a>,
}

pub(super) fn page(protocol: &Protocol, examples: Vec<Option<Example>>) -> Page {
    let mut examples = examples.into_iter();
    let cards = protocol.hazards.iter().map(|hazard| {
        let writer = Writer { protocol, hazard };
        let meaning = hazard.danger.as_ref().map(|danger| meaning(protocol, &danger.classes, &danger.predicate.name));
        Block::Rule(Box::new(RuleCard {
            headline: headline(protocol, hazard),
            remarks: joined([writer.summary().remarks, meaning.into()], " "),
            examples: examples.by_ref().take(hazard.thrown.len()).flatten().collect(),
            details: writer.details(),
        }))
    });
    let blocks = [Block::Paragraph(introduction(protocol))].into_iter().chain(cards);
    Page {
        name: protocol.rules_page(),
        title: format!("Rules for {}", protocol.title),
        label: "Rules".to_owned(),
        blocks: blocks.chain([Block::Aside(limits(protocol))]).collect(),
    }
}

/// One for each exception of each hazard.
pub(in crate::doc) fn goals<'p>(protocol: &'p Protocol) -> Vec<Goal<'p>> {
    let writers = protocol.hazards.iter().map(|hazard| Writer { protocol, hazard });
    writers.flat_map(|writer| writer.hazard.thrown.iter().map(move |thrown| writer.goal(thrown))).collect()
}

pub(super) fn headline(protocol: &Protocol, hazard: &Pitfall) -> Headline {
    let gist = Writer { protocol, hazard }.summary().gist;
    Headline { ids: protocol.ids(hazard), title: title(protocol, hazard), gist }
}

/// The title of a rule, as a link to it.
pub(super) fn link(protocol: &Protocol, hazard: &Pitfall) -> Text {
    title(protocol, hazard).linked(protocol.address(hazard))
}

fn title(protocol: &Protocol, hazard: &Pitfall) -> Text {
    let writer = Writer { protocol, hazard };
    let exceptions = writer.exceptions(&hazard.thrown[0]);
    let is_constant =
        |((certainty, provided), _): &((_, Vec<_>), _)| *certainty == Certainty::Always && provided.is_empty();
    match &hazard.danger {
        Some(danger) => text![format!("{exceptions} when {} is ", indefinite(&writer.subject(danger))), bad(danger)],
        None if hazard.thrown[0].throwers.keys().all(is_constant) => format!("{exceptions} in every state").into(),
        None if protocol.dangers().next().is_some() => format!("{exceptions} in other cases").into(),
        None => format!("{exceptions} in some cases").into(),
    }
}

/// What the predicate of this name stands for in these classes.
pub(super) fn meaning(protocol: &Protocol, classes: &BTreeSet<ClassId>, name: &str) -> Text {
    let predicates = classes.iter().flat_map(|&class| &protocol.class(class).predicates);
    let definitions = predicates.filter(|it| it.name == name).map(|it| it.definition.as_str());
    match definitions.unique().collect_vec()[..] {
        [only] if only == name => text![code(name), " is the field of that name."],
        [only] => text![code(name), " stands for ", code(only), "."],
        ref all => text![code(name), " stands for ", series(all.iter().map(code), "or"), ", by the class."],
    }
}

fn introduction(protocol: &Protocol) -> Text {
    let kinds = protocol.kinds.iter().map(|kind| Text::from(&*kind.name).linked(Address::page(&kind.page)));
    match protocol.hazards.is_empty() {
        true => text!["No call on ", series(kinds, "or"), " fails because of earlier calls."],
        false => text!["How earlier calls on ", series(kinds, "and"), " make later ones fail."],
    }
}

fn limits(protocol: &Protocol) -> Text {
    let writers = protocol.dpi.caveats.other_writers.iter().map(|writer| protocol.words.names.class(&writer.class));
    let writers = list(&writers.collect_vec(), "or");
    text![
        "Any call may also throw for a reason other than state, such as a bad argument. ",
        "A change is certain only if the call returns. The rules hold under these ",
        Text::from("assumptions").linked(Address::page(&protocol.page(assumptions::TOPIC))),
        if writers.is_empty() { ".".to_owned() } else { format!(", and do not cover changes made through {writers}.") },
    ]
}

impl<'w, 'a> Writer<'w, 'a> {
    fn goal(self, thrown: &'w Thrown<'a>) -> Goal<'w> {
        let (_, methods) = self.plainest_throwers(thrown);
        let causes = self.hazard.danger.iter().filter(|danger| self.birth(danger).is_none());
        let causes = causes.flat_map(|danger| self.causes(danger).into_iter().take(1));
        let named = [self.mentions(&methods)].into_iter().chain(causes.map(|cause| cause.mentions));
        let preferred = named.filter_map(|mentions| Some(mentions.first()?.method)).collect();
        let accepts = move |method: MethodId, row: &Mappings, failure: &Failure| {
            methods.contains(&method)
                && thrown.exceptions.contains(&failure.exception.as_str())
                && self
                    .hazard
                    .danger
                    .as_ref()
                    .is_none_or(|danger| row.objects.iter().any(|it| self.protocol.is_in(danger, it.label)))
        };
        Goal { accepts: Box::new(accepts), preferred }
    }

    /// The methods that throw whatever else holds, and those of the object itself if it has any. If there are
    /// no such methods, all that may throw.
    fn plainest_throwers(self, thrown: &Thrown<'a>) -> (Certainty, BTreeSet<MethodId>) {
        let own = sure_throwers(thrown, |receiver| *receiver == Receiver::Itself);
        match [own, sure_throwers(thrown, |_| true)].into_iter().find(|methods| !methods.is_empty()) {
            Some(methods) => (Certainty::Always, methods),
            None => (Certainty::May, thrown.throwers.values().flatten().copied().collect()),
        }
    }

    fn mentions(self, methods: &BTreeSet<MethodId>) -> Vec<Mention<'a>> {
        self.protocol.methods.mentions(methods)
    }

    fn subject(self, danger: &Danger) -> String {
        self.protocol.types.any_of(&danger.classes)
    }

    fn callees(self, methods: &BTreeSet<MethodId>) -> String {
        self.protocol.types.any_of(&self.protocol.words.callees(methods))
    }

    fn exceptions(self, thrown: &Thrown) -> String {
        list(&thrown.exceptions.iter().map(|name| self.protocol.words.names.class(name)).collect_vec(), "or")
    }

    /// What a call is made on, as seen from the object in danger. It starts with a space.
    fn place(self, receiver: &Receiver, methods: &BTreeSet<MethodId>) -> Text {
        let types = &self.protocol.types;
        match receiver {
            Receiver::Itself => " on it".into(),
            Receiver::Owner(class) => format!(" on its {}", types.public(*class)).into(),
            Receiver::Sibling(class) => {
                let callees = self.protocol.words.callees(methods);
                let is_peer = self.hazard.danger.as_ref().is_some_and(|danger| !danger.classes.is_disjoint(&callees));
                let callee = types.any_of(&callees);
                let callee = if is_peer { format!("another {callee}") } else { indefinite(&callee) };
                format!(" on {callee} of its {}", types.public(*class)).into()
            }
            Receiver::Dependent => format!(" on {} that refers to it", indefinite(&self.callees(methods))).into(),
            Receiver::Holder(path) if path.root == Role::Callee => {
                text![format!(" on {} whose ", indefinite(&self.callees(methods))), code(path.to_string()), " it is"]
            }
            Receiver::Holder(path) => text![" with it as ", code(path.to_string())],
            Receiver::Other => " on other objects".into(),
        }
    }

    /// As `, if mover`.
    fn proviso(self, literals: &[Literal]) -> Text {
        let literals = literals.iter().map(|literal| self.protocol.words.literal(literal, |_| None));
        (literals.len() > 0).then(|| text![", if ", joined(literals.map(code), " and ")]).into()
    }
}

/// The methods that throw whatever else holds.
fn sure_throwers(thrown: &Thrown, is_wanted: impl Fn(&Receiver) -> bool) -> BTreeSet<MethodId> {
    let sure = thrown.throwers.iter().filter(|(((certainty, provided), receiver), _)| {
        *certainty == Certainty::Always && provided.is_empty() && is_wanted(receiver)
    });
    sure.flat_map(|(_, methods)| methods).copied().collect()
}

fn bad(danger: &Danger) -> Text {
    state(&danger.predicate.name, danger.value)
}

fn good(danger: &Danger) -> Text {
    state(&danger.predicate.name, !danger.value)
}
