//! What all pages about one interface need to know of it.

use std::collections::BTreeSet;

use cranelift_entity::PrimaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, ClassSignature, Label};
use jdpi_dpi::{Dpi, Glossary, Hazard};

use super::contents::View;
use super::methods::Methods;
use super::page::INDEX;
use super::prose::{Address, Text, quoted, thrown};
use super::rule::NamedRule;
use super::slug::Slugs;
use super::types::Types;
use crate::render::Vocabulary;
use crate::render::rules::{Atom, Danger, Pitfall, Rule, hazards, rules};

pub(super) struct Protocol<'a> {
    pub(super) dpi: &'a Dpi,
    pub(super) title: String,
    pub(super) words: Vocabulary<'a>,
    pub(super) glossary: Glossary<'a>,
    pub(super) types: Types<'a>,
    pub(super) methods: Methods<'a>,
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) hazards: Vec<Pitfall<'a>>,
    pub(super) named: Vec<NamedRule<'a>>,
    pub(super) kinds: Vec<Kind>,
    concerns: PrimaryMap<ClassId, Vec<Concern>>,
    /// What the names of its pages start with.
    slug: String,
    /// Whether the site has no other protocol, so that its rules are the first page.
    is_alone: bool,
}

/// Classes that share a page, since clients know them by one type and their predicates have the same names.
pub(super) struct Kind {
    pub(super) name: String,
    pub(super) page: String,
    /// Never empty.
    pub(super) classes: BTreeSet<ClassId>,
}

impl Kind {
    pub(super) fn first(&self) -> ClassId {
        *self.classes.first().expect("a kind has a class")
    }
}

/// A predicate on which a failure depends.
#[derive(Clone, Copy)]
pub(super) struct Concern {
    pub(super) predicate: usize,
    /// The value in which calls fail for good, if there is one.
    pub(super) dead_end: Option<bool>,
}

impl<'a> Protocol<'a> {
    pub(super) fn new(dpi: &'a Dpi, view: View) -> Self {
        let (words, types, rules) = (Vocabulary::new(dpi), Types::of(dpi, view), rules(dpi));
        let methods = Methods::of(dpi, &types, &rules);
        let hazards = hazards(dpi, &rules, &words.owners, &|a, b| types.are_kin(a, b));
        let glossary = if view == View::Internal { Glossary::internal(dpi) } else { Glossary::new(dpi) };
        let concerns = dpi.signature.classes.iter().map(|(id, class)| concerns(&hazards, id, class)).collect();
        let (named, kinds, title, slug, is_alone) = Default::default();
        let protocol = Self {
            dpi,
            title,
            words,
            glossary,
            types,
            methods,
            rules,
            hazards,
            named,
            kinds,
            concerns,
            slug,
            is_alone,
        };
        Self { named: NamedRule::all(&protocol), ..protocol }
    }

    /// Gives it its pages in a site.
    pub(super) fn place(&mut self, title: String, slug: String, is_alone: bool) {
        let (types, mut slugs) = (&self.types, Slugs::default());
        let look = |class| (types.public(class), self.class(class).predicates.iter().map(|it| &it.name).collect_vec());
        let kinds = self.shown().filter_map(|class| {
            let classes: BTreeSet<ClassId> = self.shown().filter(|&other| look(other) == look(class)).collect();
            let name = (classes.first() == Some(&class)).then(|| types.any_of(&classes))?;
            Some(Kind { page: format!("{slug}_class_{}", slugs.claim(&name)), name, classes })
        });
        self.kinds = kinds.collect();
        (self.title, self.slug, self.is_alone) = (title, slug, is_alone);
    }

    /// The classes that have objects and a name to go by.
    pub(super) fn shown(&self) -> impl Iterator<Item = ClassId> {
        let surface = &self.dpi.surface;
        let is_nameless =
            |class| surface.hidden_classes.contains(&class) && !surface.types.contains_key(&self.class(class).name);
        let hides = !self.is_internal() && self.types.inhabited().any(|class| !is_nameless(class));
        self.types.inhabited().filter(move |&class| !(hides && is_nameless(class)))
    }

    pub(super) fn class(&self, class: ClassId) -> &'a ClassSignature {
        &self.dpi.signature.classes[class]
    }

    pub(super) fn page(&self, topic: &str) -> String {
        format!("{}_{topic}", self.slug)
    }

    pub(super) fn rules_page(&self) -> String {
        if self.is_alone { INDEX.to_owned() } else { self.page("rules") }
    }

    pub(super) fn address(&self, rule: &NamedRule) -> Address {
        Address::within(&self.rules_page(), &rule.name)
    }

    pub(super) fn is_internal(&self) -> bool {
        self.glossary.is_internal()
    }

    /// The words for a value of a predicate.
    pub(super) fn state(&self, class: ClassId, predicate: usize, value: bool) -> Text {
        quoted(&self.glossary.term(Hazard { class, predicate, value }).label())
    }

    pub(super) fn exception(&self, exception: &str) -> String {
        thrown([self.glossary.exception(exception)])
    }

    pub(super) fn dangers(&self) -> impl Iterator<Item = (&Pitfall<'a>, &Danger<'a>)> {
        self.hazards.iter().filter_map(|hazard| Some((hazard, hazard.danger.as_ref()?)))
    }

    /// Where a danger's predicate is among those of `class`, if the danger is one for that class.
    pub(super) fn position(&self, danger: &Danger, class: ClassId) -> Option<usize> {
        position(danger, class, self.class(class))
    }

    pub(super) fn is_in(&self, danger: &Danger, label: Label) -> bool {
        self.position(danger, label.class).is_some_and(|predicate| label.holds(predicate) == danger.value)
    }

    /// The predicates of a class that matter. Those with a dead end come first.
    pub(super) fn concerns(&self, class: ClassId) -> &[Concern] {
        &self.concerns[class]
    }

    /// Its [`concerns`](Self::concerns), and in the internal view then its other predicates.
    pub(super) fn predicates(&self, class: ClassId) -> Vec<Concern> {
        let all = (0..self.class(class).predicates.len()).map(|predicate| Concern { predicate, dead_end: None });
        self.concerns(class)
            .iter()
            .copied()
            .chain(all.filter(|_| self.is_internal()))
            .unique_by(|it| it.predicate)
            .collect()
    }
}

/// The bits that these predicates have in a valuation.
pub(super) fn mask<'c>(concerns: impl IntoIterator<Item = &'c Concern>) -> u32 {
    concerns.into_iter().fold(0, |mask, concern| mask | 1 << concern.predicate)
}

fn position(danger: &Danger, id: ClassId, class: &ClassSignature) -> Option<usize> {
    danger
        .classes
        .contains(&id)
        .then(|| class.predicates.iter().position(|it| Some(&it.name) == danger.predicate.map(|it| &it.name)))?
}

fn concerns(hazards: &[Pitfall], id: ClassId, class: &ClassSignature) -> Vec<Concern> {
    let blamed = hazards.iter().flat_map(|hazard| &hazard.danger).filter_map(|danger| {
        let dead_end = danger.cures.is_empty().then_some(danger.value);
        Some(Concern { predicate: position(danger, id, class)?, dead_end })
    });
    let throwers = hazards.iter().flat_map(|hazard| &hazard.thrown).flat_map(|thrown| thrown.throwers.keys());
    let provisos = throwers.flat_map(|((_, literals), _)| literals).filter_map(|literal| {
        let Atom::Predicate(_, name) = literal.atom else { return None };
        Some(Concern { predicate: class.predicates.iter().position(|it| it.name == name)?, dead_end: None })
    });
    blamed.chain(provisos).sorted_by_key(|it| it.dead_end.is_none()).unique_by(|it| it.predicate).collect()
}
