//! The page of rules: one card for each state in which calls fail.

mod causes;
mod details;
mod summary;

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Role;
use jdpi_dpi::rule::{ClassId, Exit, Failure, Mappings, MethodId};
use jdpi_jvm::conventions::is_of_model;

use self::causes::Cause;
use self::summary::Summary;
use super::assumptions;
use crate::doc::methods::Mention;
use crate::doc::page::{Block, Headline, Page, RuleCard};
use crate::doc::prose::{self, Address, Text, code, joined, quoted, series, text};
use crate::doc::protocol::Protocol;
use crate::doc::rule::NamedRule;
use crate::example::{Example, Goal};
use crate::render::indefinite;
use crate::render::rules::{Certainty, Danger, Literal, Pitfall, Receiver, Thrown};

/// How many of a rule's causes get an example.
const MOST_EXAMPLES: usize = 4;

/// Puts one rule into words.
#[derive(Clone, Copy)]
struct Writer<'w, 'a> {
    protocol: &'w Protocol<'a>,
    rule: &'w NamedRule<'a>,
    hazard: &'w Pitfall<'a>,
}

pub(super) fn page(protocol: &Protocol, examples: Vec<Option<Example>>) -> Page {
    let mut examples = examples.into_iter();
    let cards = protocol.named.iter().map(|rule| {
        let writer = Writer::new(protocol, rule);
        let danger = rule.pitfall.danger.as_ref().filter(|_| protocol.is_internal());
        let meaning = danger.and_then(|danger| Some(meaning(protocol, &danger.classes, &danger.predicate?.name)));
        let own = examples.by_ref().take(writer.goals().len()).flatten();
        Block::Rule(Box::new(RuleCard {
            headline: headline(protocol, rule),
            remarks: joined(writer.summary().remarks.into_iter().chain(meaning), " "),
            examples: own.filter(Example::is_trusted).unique_by(Example::java).collect(),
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

/// Those of each rule in turn.
pub(in crate::doc) fn goals<'p>(protocol: &'p Protocol) -> Vec<Goal<'p>> {
    protocol.named.iter().flat_map(|rule| Writer::new(protocol, rule).goals()).collect()
}

pub(super) fn headline(protocol: &Protocol, rule: &NamedRule) -> Headline {
    let gist = joined(Writer::new(protocol, rule).summary().gist, " ");
    // An id may have a private name in it, so it is only an anchor.
    let shown = if protocol.is_internal() { rule.names() } else { vec![rule.name.clone()] };
    Headline { ids: rule.names(), shown, title: title(protocol, rule), gist }
}

/// All that a rule says in short.
pub(in crate::doc) fn sentences(protocol: &Protocol, rule: &NamedRule) -> Vec<Text> {
    let Summary { gist, remarks } = Writer::new(protocol, rule).summary();
    gist.into_iter().chain(remarks).collect()
}

/// The title of a rule, as a link to it.
pub(super) fn link(protocol: &Protocol, rule: &NamedRule) -> Text {
    title(protocol, rule).linked(protocol.address(rule))
}

/// As `ResultSet: closed`.
pub(in crate::doc) fn title(protocol: &Protocol, rule: &NamedRule) -> Text {
    let (writer, thrown) = (Writer::new(protocol, rule), &rule.pitfall.thrown[0]);
    let is_constant =
        |((certainty, provided), _): &((_, Vec<_>), _)| *certainty == Certainty::Always && provided.is_empty();
    let callees =
        || Some(writer.callees(&thrown.throwers.values().flatten().copied().collect())).filter(|it| !it.is_empty());
    match rule.pitfall.danger.as_ref().zip(rule.term.as_ref()) {
        Some((danger, term)) => text![format!("{}: ", writer.subject(danger)), quoted(&term.label())],
        None if thrown.throwers.keys().all(is_constant) => {
            format!("{}: calls that always fail", callees().unwrap_or_else(|| protocol.title.clone())).into()
        }
        None => format!("{} in other cases", writer.exceptions(thrown)).into(),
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
    match protocol.named.is_empty() {
        true => text!["No rule was found for ", series(kinds, "or"), "."],
        false => text!["How earlier calls on ", series(kinds, "and"), " make later ones fail."],
    }
}

fn limits(protocol: &Protocol) -> Text {
    text![
        "Any call may also throw for a reason other than state, such as a bad argument. ",
        "A change is certain only if the call returns. See the ",
        Text::from("assumptions, and what was not analysed").linked(Address::page(&protocol.page(assumptions::TOPIC))),
        ".",
    ]
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(protocol: &'w Protocol<'a>, rule: &'w NamedRule<'a>) -> Self {
        Writer { protocol, rule, hazard: &rule.pitfall }
    }

    /// One for a new object if that is in the state, one for each cause, and one for each further exception.
    fn goals(self) -> Vec<Goal<'w>> {
        let (first, others) = self.hazard.thrown.split_first().expect("a pitfall has a failure");
        let causes = self.hazard.danger.iter().flat_map(|danger| self.causes(danger)).take(MOST_EXAMPLES).collect_vec();
        let is_born_so = self.hazard.danger.as_ref().is_some_and(|danger| self.birth(danger).is_some());
        let plain = (is_born_so || causes.is_empty()).then(|| self.goal(first, None));
        let caused = causes.iter().map(|cause| self.goal(first, Some(cause)));
        plain.into_iter().chain(caused).chain(others.iter().map(|thrown| self.goal(thrown, None))).collect()
    }

    fn goal(self, thrown: &'w Thrown<'a>, cause: Option<&Cause>) -> Goal<'w> {
        let (_, methods) = self.plainest_throwers(thrown);
        let first = |mentions: &[Mention]| mentions.first().map(|it| it.method);
        let preferred = first(&self.mentions(&methods)).into_iter().chain(cause.and_then(|it| first(&it.mentions)));
        let preferred = preferred.collect();
        let accepts = move |method: MethodId, row: &Mappings, failure: &Failure| {
            methods.contains(&method)
                && thrown.exceptions.contains(&failure.exception.as_str())
                && self.rule.applies_to(row)
        };
        Goal {
            rule: &self.rule.name,
            accepts: Box::new(accepts),
            preferred,
            causes: cause.map(|it| it.methods.clone()).unwrap_or_default(),
        }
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

    fn public_type(self) -> &'a str {
        self.rule.states.first().map_or("", |state| self.protocol.types.public(state.class))
    }

    fn callees(self, methods: &BTreeSet<MethodId>) -> String {
        self.protocol.types.any_of(&self.protocol.words.callees(methods))
    }

    fn exceptions(self, thrown: &Thrown) -> String {
        prose::thrown(thrown.exceptions.iter().map(|name| self.protocol.glossary.exception(name)))
    }

    /// What these methods' exception says in the rule's state, if that is always the same.
    fn message(self, thrown: &Thrown, methods: &BTreeSet<MethodId>) -> Option<&'a str> {
        let rows = self.protocol.glossary.rows();
        let is_in = |row: &&&Mappings| self.rule.applies_to(row);
        let leaders = methods.iter().map(|&method| rows.leader(method)).unique();
        let outcomes = leaders.flat_map(|method| rows.of(method).iter().filter(is_in).flat_map(|&row| &row.outcomes));
        let messages = outcomes.filter_map(|it| match &it.exit {
            Exit::Fails(failure) if thrown.exceptions.contains(&failure.exception.as_str()) => {
                Some(failure.message.as_deref().filter(|_| !is_of_model(&failure.thrown_in)))
            }
            _ => None,
        });
        messages.into_iter().all_equal_value().ok()?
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
                format!(" on {} that refers to it", indefinite(&self.callees(methods))).into()
            }
            Receiver::Holder(path) if path.fields.is_empty() => " with it as an argument".into(),
            Receiver::Holder(_) => " with an argument that refers to it".into(),
            Receiver::Other => " on other objects".into(),
        }
    }

    /// As `, if mover`.
    fn proviso(self, literals: &[Literal]) -> Text {
        if !self.protocol.is_internal() {
            return (!literals.is_empty()).then(|| ", if no other rule is broken".into()).into();
        }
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
