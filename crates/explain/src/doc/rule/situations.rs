//! The rules of a class whose objects stand alone, found from what a caller knows: that an object is new, that a call has
//! just returned, or what a test has answered.
//!
//! Each such *situation* is a set of states. It is a rule if some calls fail in all of them. Unlike a single predicate,
//! this needs no further condition, however the class encodes its state.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, Exit, Label, Mappings, MethodId, Returned, Target};
use jdpi_dpi::{Hazard, Term};

use super::NamedRule;
use crate::doc::protocol::Protocol;
use crate::render::rules::{Calls, Certainty, Danger, Pitfall, Receiver, Strength, Thrown};

/// A state is named after at most so many of its causes.
const NAMED: usize = 2;

type States = BTreeSet<Label>;

#[derive(Clone, Copy, PartialEq)]
enum Situation {
    Made(MethodId),
    After(MethodId),
    Answered(MethodId, bool),
}

struct Automaton<'p, 'a> {
    protocol: &'p Protocol<'a>,
    class: ClassId,
    rows: BTreeMap<MethodId, BTreeMap<Label, &'a Mappings>>,
    /// For each state, the methods that fail there and return elsewhere.
    stopped: BTreeMap<Label, BTreeSet<MethodId>>,
}

pub(super) fn rules<'a>(protocol: &Protocol<'a>, class: ClassId) -> Vec<NamedRule<'a>> {
    let automaton = Automaton::new(protocol, class);
    let found = automaton
        .situations()
        .into_iter()
        .map(|(situation, states)| (automaton.stopped_in(&states), situation, states));
    let found = found
        .filter(|(stopped, situation, _)| !stopped.is_empty() && automaton.is_news(*situation, stopped))
        .collect_vec();
    // Situations with the same failures are one rule. Being new is one of its own, unless a test shows both.
    let mut groups: BTreeMap<_, (Vec<Situation>, States)> = BTreeMap::new();
    for (stopped, situation, states) in &found {
        let has_test = found.iter().any(|(other, it, _)| other == stopped && matches!(it, Situation::Answered(..)));
        let (situations, all) =
            groups.entry((stopped, matches!(situation, Situation::Made(_)) && !has_test)).or_default();
        situations.push(*situation);
        all.extend(states);
    }
    groups
        .into_iter()
        .filter_map(|((stopped, _), (situations, states))| automaton.rule(stopped, &situations, states))
        .collect()
}

impl<'p, 'a> Automaton<'p, 'a> {
    fn new(protocol: &'p Protocol<'a>, class: ClassId) -> Self {
        let all = protocol.glossary.rows();
        let by_state = |method| all.of(method).iter().map(|&row| (row.objects[0].label, row)).collect();
        let rows: BTreeMap<_, BTreeMap<_, _>> =
            all.methods_of(class).map(|method| (method, by_state(method))).collect();
        let mut stopped: BTreeMap<Label, BTreeSet<MethodId>> = BTreeMap::new();
        for (&method, rows) in rows.iter().filter(|(_, rows)| rows.values().any(|row| row.returns())) {
            let fatal = rows.iter().filter(|(_, row)| !row.returns() && row.failures().next().is_some());
            fatal.for_each(|(&state, _)| _ = stopped.entry(state).or_default().insert(method));
        }
        Automaton { protocol, class, rows, stopped }
    }

    /// The steps in which a method returns, each with its result.
    fn steps(&self, method: MethodId) -> impl Iterator<Item = (Label, Returned, Label)> {
        let outcomes = self.rows[&method].iter().flat_map(|(&from, row)| row.outcomes.iter().map(move |it| (from, it)));
        outcomes.filter_map(|(from, it)| {
            if let Exit::Returns(result) = it.exit { Some((from, result, it.after[0].label)) } else { None }
        })
    }

    fn situations(&self) -> Vec<(Situation, States)> {
        let (signature, all) = (&self.protocol.dpi.signature, self.protocol.glossary.rows());
        let makers = signature.methods.iter().filter(|(_, it)| !matches!(it.kind, EntryKind::Instance(_)));
        let made = makers.map(|(method, _)| {
            let results = all.returning(method).filter_map(|(row, it)| match it.exit {
                Exit::Returns(Returned::Reference(Target::Object(at))) if at >= row.objects.len() => {
                    Some(it.after[at].label)
                }
                _ => None,
            });
            (Situation::Made(method), results.filter(|it| it.class == self.class).collect())
        });
        let after =
            self.rows.keys().map(|&method| (Situation::After(method), self.steps(method).map(|it| it.2).collect()));
        let is_test = |&&method: &&MethodId| {
            signature.methods[method].descriptor == "()Z" && self.steps(method).all(|it| it.0 == it.2)
        };
        let answered = self.rows.keys().filter(is_test).cartesian_product([true, false]).map(|(&method, answer)| {
            let saying = self.steps(method).filter(|it| it.1 != Returned::Boolean(!answer));
            (Situation::Answered(method, answer), saying.map(|it| it.0).collect())
        });
        made.chain(after).chain(answered).filter(|(_, states): &(_, States)| !states.is_empty()).collect()
    }

    fn stopped_in(&self, states: &States) -> BTreeSet<MethodId> {
        states
            .iter()
            .map(|state| self.stopped.get(state).cloned().unwrap_or_default())
            .reduce(|a, b| &a & &b)
            .unwrap_or_default()
    }

    fn stops(&self, state: Label, methods: &BTreeSet<MethodId>) -> bool {
        self.stopped.get(&state).is_some_and(|stopped| stopped.is_superset(methods))
    }

    /// Whether a call is a cause, and does not just need a state in which those methods fail already.
    fn is_news(&self, situation: Situation, stopped: &BTreeSet<MethodId>) -> bool {
        let Situation::After(method) = situation else { return true };
        self.steps(method).any(|(from, ..)| !self.stops(from, stopped))
    }

    fn rule(&self, stopped: &BTreeSet<MethodId>, situations: &[Situation], states: States) -> Option<NamedRule<'a>> {
        let (protocol, class, rows) = (self.protocol, self.class, self.protocol.glossary.rows());
        let [mut makers, mut causes] = [(); 2].map(|()| BTreeSet::new());
        let mut tests = Calls::new();
        for &situation in situations {
            match situation {
                Situation::Made(method) => makers.insert(method),
                Situation::After(method) => causes.insert(method),
                Situation::Answered(method, answer) => {
                    tests.entry(((!answer, Vec::new()), Receiver::Itself)).or_default().insert(method)
                }
            };
        }
        let leaving =
            |&method: &MethodId| self.steps(method).filter(|it| states.contains(&it.0)).map(|it| it.2).collect_vec();
        let is_free = |state: &Label| {
            stopped
                .iter()
                .any(|it| self.rows[it].get(state).is_some_and(|row| row.returns() && row.failures().next().is_none()))
        };
        let cures: BTreeSet<MethodId> =
            self.rows.keys().copied().filter(|it| leaving(it).iter().map(is_free).dedup().eq([true])).collect();
        let can_end = self.rows.keys().any(|it| leaving(it).into_iter().any(|to| !self.stops(to, stopped)));

        let term = self.term(&tests, &causes, &cures, !makers.is_empty());
        let own = rows.fatal_hazards().iter().filter(|hazard| states.iter().all(|&state| hazard.is_in(state)));
        let hazards: Vec<Hazard> = own.copied().sorted().collect();
        let mut by_strength = Calls::from([((Strength::Sure, Receiver::Itself), causes.clone())]);
        if !tests.is_empty() {
            let enters = |&method: &MethodId| {
                self.steps(method).any(|(from, _, to)| !self.stops(from, stopped) && states.contains(&to))
            };
            by_strength.insert(
                (Strength::May, Receiver::Itself),
                &self.rows.keys().copied().filter(enters).collect() - &causes,
            );
        }
        by_strength.retain(|_, methods| !methods.is_empty());
        let danger = Danger {
            classes: [class].into(),
            predicate: protocol.class(class).predicates.first()?,
            value: true,
            initially: None,
            causes: by_strength,
            cures: can_end.then_some(((Strength::Sure, Receiver::Itself), cures)).into_iter().collect(),
            tests,
        };
        let pitfall = Pitfall { danger: Some(danger), thrown: self.thrown(stopped, &states) };
        let (name, aliases) = (term.rule_name(&protocol.glossary.class(class)), super::names_of(protocol, &hazards));
        Some(NamedRule { name, aliases, term: Some(term), pitfall, hazards, states, makers })
    }

    fn term(
        &self,
        tests: &Calls<(bool, Vec<crate::render::rules::Literal>)>,
        causes: &BTreeSet<MethodId>,
        cures: &BTreeSet<MethodId>,
        is_born_so: bool,
    ) -> Term {
        let name = |method: MethodId| self.protocol.dpi.signature.methods[method].name.clone();
        let names =
            |methods| self.protocol.methods.mentions(methods).iter().map(|it| name(it.method)).unique().collect_vec();
        let test = tests.iter().flat_map(|(((good, _), _), methods)| methods.iter().map(move |&it| (name(it), !good)));
        let (causes, cures) = (names(causes), names(cures));
        match test.min_by_key(|(name, _)| name.len()) {
            Some((test, answer)) => Term::answer(&test, answer),
            None if is_born_so && (1..=NAMED).contains(&cures.len()) => Term::Called(cures, false),
            None if is_born_so => Term::New(true),
            None if causes.len() <= NAMED => Term::Called(causes, true),
            None => Term::Called(causes[..1].to_vec(), true),
        }
    }

    /// The exception that the most methods throw comes first.
    fn thrown(&self, stopped: &BTreeSet<MethodId>, states: &States) -> Vec<Thrown<'a>> {
        let exceptions = |method: &MethodId| {
            let rows = states.iter().filter_map(|state| self.rows[method].get(state));
            rows.flat_map(|&row| row.exceptions()).sorted().dedup().collect_vec()
        };
        let groups = stopped.iter().copied().into_group_map_by(exceptions).into_iter();
        let groups = groups.sorted_by_key(|(exceptions, methods)| (usize::MAX - methods.len(), exceptions.clone()));
        let always = |methods: Vec<_>| {
            Calls::from([(((Certainty::Always, Vec::new()), Receiver::Itself), methods.into_iter().collect())])
        };
        groups.map(|(exceptions, methods)| Thrown { exceptions, throwers: always(methods) }).collect()
    }
}
