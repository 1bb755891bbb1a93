//! Rules as a reader sees them. Pitfalls that have one name are one rule.

mod automaton;
mod relief;
mod situations;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, Label, Mappings, MethodId, undecided_rule_id};
use jdpi_dpi::{Hazard, Term};
use jdpi_jvm::conventions::is_accidental;

pub(super) use self::relief::Relief;
use super::protocol::Protocol;
use crate::render::rules::{Calls, Certainty, Danger, Pitfall, Receiver, Strength, Thrown};

/// A rule that this many methods have is as important as one that all have.
const MANY: usize = 10;

pub(super) struct NamedRule<'a> {
    pub(super) name: String,
    /// The other names and the ids that its findings can have.
    pub(super) aliases: Vec<String>,
    /// `None` for calls that fail in every state.
    pub(super) term: Option<Term>,
    /// What is true of all its pitfalls together.
    pub(super) pitfall: Pitfall<'a>,
    /// What `check` blames its failures on.
    pub(super) hazards: Vec<Hazard>,
    /// None if it holds in every state.
    pub(super) states: BTreeSet<Label>,
    /// The calls whose results are in one of those, if the pitfall does not tell.
    pub(super) makers: BTreeSet<MethodId>,
    /// Its ways out, where it is known which of the failing calls each lets through. The widest comes first.
    pub(super) reliefs: Vec<Relief>,
}

impl<'a> NamedRule<'a> {
    /// The most important first.
    pub(super) fn all(protocol: &Protocol<'a>) -> Vec<NamedRule<'a>> {
        let mut groups: Vec<Vec<NamedRule>> = Vec::new();
        let is_lone = protocol.dpi.caveats.has_lone_objects && !protocol.is_internal();
        let found =
            protocol.shown().filter(|_| is_lone).flat_map(|class| situations::rules(protocol, class)).collect_vec();
        // Of a lone object, a predicate adds a rule only where a test or a call names it, and no situation has it.
        let is_wanted = |rule: &NamedRule| match rule.term {
            _ if !is_lone => true,
            None => true,
            Some(Term::Called(_, true)) if !has_sure_cause(&rule.pitfall) => false,
            Some(Term::Quality(..) | Term::Answer(..) | Term::Called(_, true)) => {
                rule.pitfall.is_sure() && !found.iter().any(|it| it.hazards.iter().any(|it| rule.hazards.contains(it)))
            }
            Some(_) => false,
        };
        let others = protocol
            .hazards
            .iter()
            .filter_map(|pitfall| NamedRule::of(protocol, pitfall))
            .filter(is_wanted)
            .collect_vec();
        for rule in found.into_iter().chain(others) {
            match groups
                .iter_mut()
                .find(|it| rule.term.is_some() && (&it[0].name, &it[0].term) == (&rule.name, &rule.term))
            {
                Some(group) => group.push(rule),
                None => groups.push(vec![rule]),
            }
        }
        let rules = groups.into_iter().filter_map(|group| group.into_iter().reduce(|a, b| a.merged(b, protocol)));
        let mut rules = rules.sorted_by_key(|rule| Reverse(rule.weight())).collect_vec();
        add_aliases(protocol, &mut rules);
        rules
    }

    /// `None` if nothing public can be said of when the calls fail.
    fn of(protocol: &Protocol<'a>, pitfall: &Pitfall<'a>) -> Option<NamedRule<'a>> {
        let (glossary, mut pitfall) = (&protocol.glossary, pitfall.clone());
        if !glossary.is_internal() {
            // A state in which calls only may fail is one that the analysis has not seen through.
            pitfall.thrown.retain(|it| it.methods(Certainty::Always).next().is_some());
            pitfall.thrown.first()?;
            pitfall.thrown.iter_mut().for_each(drop_provisos);
        }
        let Some(danger) = &pitfall.danger else {
            if !glossary.is_internal() {
                pitfall.thrown[0].throwers.retain(|((certainty, _), _), _| *certainty == Certainty::Always);
            }
            let mut ids = pitfall.thrown[0].exceptions.iter().map(|name| undecided_rule_id(name));
            let (name, aliases) = (ids.next()?, ids.collect());
            let rule = NamedRule {
                name,
                aliases,
                term: None,
                pitfall,
                hazards: Vec::new(),
                states: BTreeSet::new(),
                makers: BTreeSet::new(),
                reliefs: Vec::new(),
            };
            return Some(rule).filter(|it| !it.pitfall.thrown[0].throwers.is_empty());
        };
        let hazard = |&class: &ClassId| {
            Some(Hazard { class, predicate: protocol.position(danger, class)?, value: danger.value })
        };
        let hazards = danger.classes.iter().filter_map(hazard).collect_vec();
        let term = glossary.term(*hazards.first()?);
        let labels = protocol.dpi.heap.nodes().map(|node| protocol.dpi.heap.object(node).label);
        let states = labels.filter(|&label| hazards.iter().any(|it| it.is_in(label))).collect();
        let is_way_out = |&method: &MethodId| {
            let kind = protocol.dpi.signature.methods[method].kind;
            hazards.iter().any(|&it| kind == EntryKind::Instance(it.class) && glossary.is_way_out(method, it))
        };
        let cures = pitfall.danger.iter_mut().flat_map(|it| &mut it.cures).filter(|(key, _)| key.1 == Receiver::Itself);
        cures.for_each(|(_, methods)| methods.retain(is_way_out));
        let is_telling = glossary.is_internal() || is_telling(&pitfall, &term);
        is_telling.then(|| NamedRule {
            name: glossary.rule_name(hazards[0]),
            aliases: Vec::new(),
            term: Some(term),
            pitfall,
            hazards,
            states,
            makers: BTreeSet::new(),
            reliefs: Vec::new(),
        })
    }

    /// A call is sure to fail, and a cure or a test sure to work, only if that is so in each state of its class.
    fn merged(mut self, other: NamedRule<'a>, protocol: &Protocol) -> NamedRule<'a> {
        let (Some(ours), Some(theirs)) = (self.pitfall.danger.take(), other.pitfall.danger) else { return self };
        let is_for = |classes: &BTreeSet<ClassId>, method: MethodId| {
            let callees = protocol.words.callees(&[method].into());
            callees.is_subset(classes) || !callees.is_subset(&ours.classes) && !callees.is_subset(&theirs.classes)
        };
        let agree = |a: Option<&BTreeSet<MethodId>>, b: Option<&BTreeSet<MethodId>>, method: MethodId| {
            let has = |it: Option<&BTreeSet<MethodId>>, classes| {
                it.is_some_and(|it| it.contains(&method)) || !is_for(classes, method)
            };
            has(a, &ours.classes) && has(b, &theirs.classes)
        };
        let (mine, others) = (std::mem::take(&mut self.pitfall.thrown), other.pitfall.thrown);
        for exceptions in mine.iter().chain(&others).map(|it| &it.exceptions).unique() {
            let [a, b] = [&mine, &others]
                .map(|all| all.iter().find(|it| it.exceptions == *exceptions).map(|it| it.throwers.clone()));
            let throwers =
                joined(&a.unwrap_or_default(), &b.unwrap_or_default(), agree, |_| Some((Certainty::May, Vec::new())));
            self.pitfall.thrown.push(Thrown { exceptions: exceptions.clone(), throwers });
        }
        self.pitfall.danger = Some(Danger {
            classes: &ours.classes | &theirs.classes,
            initially: (ours.initially == Some(ours.value) || theirs.initially == Some(theirs.value))
                .then_some(ours.value),
            causes: joined(&ours.causes, &theirs.causes, |_, _, _| true, |_| None),
            cures: joined(&ours.cures, &theirs.cures, agree, |&strength| Some(strength.max(Strength::May))),
            tests: joined(&ours.tests, &theirs.tests, agree, |_| None),
            ..ours.clone()
        });
        self.hazards.extend(other.hazards);
        self.states.extend(other.states);
        self.makers.extend(other.makers);
        self.reliefs.clear();
        self
    }

    /// A rule counts by the methods that it stops, and less if it has no clear name or an accident's exception.
    pub(super) fn weight(&self) -> usize {
        let thrown = &self.pitfall.thrown[0];
        let [sure, unsure] = [Certainty::Always, Certainty::May].map(|it| thrown.methods(it).count().min(MANY));
        let is_accident = thrown.exceptions.iter().any(|it| is_accidental(it));
        match self.term {
            None => 0,
            Some(Term::Unnamed(..)) => 1,
            Some(_) if is_accident => 2,
            Some(_) => MANY + 2 * sure + unsure,
        }
    }

    /// Whether one of a call's objects is in its state.
    pub(super) fn applies_to(&self, row: &Mappings) -> bool {
        self.term.is_none() || row.objects.iter().any(|it| self.states.contains(&it.label))
    }

    pub(super) fn names(&self) -> Vec<String> {
        [&self.name].into_iter().chain(&self.aliases).unique().cloned().collect()
    }
}

/// Gives the name and the id of each hazard's findings to one rule: that of the same name, or else the one that stops the
/// fewest calls. A hazard can be part of several situations, and in that one the least else is wrong.
fn add_aliases(protocol: &Protocol, rules: &mut [NamedRule]) {
    let stopped = |rule: &NamedRule| rule.pitfall.thrown.iter().flat_map(|it| it.methods(Certainty::Always)).count();
    for hazard in rules.iter().flat_map(|rule| rule.hazards.clone()).unique().collect_vec() {
        let name = protocol.glossary.rule_name(hazard);
        let id = protocol.dpi.signature.rule_id(hazard.class, hazard.predicate, hazard.value);
        let is_taken = rules.iter().any(|rule| rule.name == name);
        let own = rules.iter_mut().filter(|rule| rule.hazards.contains(&hazard));
        if let Some(rule) = own.min_by_key(|rule| (rule.name != name, stopped(rule))) {
            rule.aliases.extend((!is_taken).then_some(name).into_iter().chain([id]));
        }
    }
}

/// Whether a reader can tell when an object is in a pitfall's state, and avoid that.
fn is_telling(pitfall: &Pitfall, term: &Term) -> bool {
    let Some(danger) = &pitfall.danger else { return true };
    match term {
        Term::Unnamed(..) => pitfall.is_sure() && (has_sure_cause(pitfall) || danger.initially == Some(danger.value)),
        // To name a call is to say that it decides whether the others fail.
        Term::Called(_, false) => pitfall.is_sure(),
        // Of another object's call, which has its type before it, less is known.
        Term::Called(names, true) => has_sure_cause(pitfall) || !names.iter().any(|name| name.contains('.')),
        _ => true,
    }
}

/// Without one, its state may be a mere artefact of the analysis.
fn has_sure_cause(pitfall: &Pitfall) -> bool {
    pitfall.danger.iter().flat_map(|it| it.causes.keys()).any(|(strength, _)| *strength == Strength::Sure)
}

/// A call that throws only if more holds is one that can throw.
fn drop_provisos(thrown: &mut Thrown) {
    let mut plain: Calls<_> = Calls::new();
    for (((certainty, provided), receiver), methods) in std::mem::take(&mut thrown.throwers) {
        let certainty = if provided.is_empty() { certainty } else { Certainty::May };
        plain.entry(((certainty, Vec::new()), receiver)).or_default().extend(methods);
    }
    thrown.throwers = plain;
}

/// The claims of both. One on which they do not `agree` is `weakened`, or else dropped.
fn joined<'a, T: Clone + Ord>(
    a: &Calls<'a, T>,
    b: &Calls<'a, T>,
    agree: impl Fn(Option<&BTreeSet<MethodId>>, Option<&BTreeSet<MethodId>>, MethodId) -> bool,
    weakened: impl Fn(&T) -> Option<T>,
) -> Calls<'a, T> {
    let mut all: Calls<T> =
        a.iter().chain(b).filter(|it| it.1.is_empty()).map(|(key, _)| (key.clone(), BTreeSet::new())).collect();
    for (key @ (claim, receiver), methods) in a.iter().chain(b) {
        for &method in methods {
            let claim = if agree(a.get(key), b.get(key), method) { Some(claim.clone()) } else { weakened(claim) };
            claim.into_iter().for_each(|claim| _ = all.entry((claim, receiver.clone())).or_default().insert(method));
        }
    }
    all
}
