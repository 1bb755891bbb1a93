//! The rules of a class whose objects stand alone, found from what a caller knows: that an object is new, that a call has
//! just returned, or what a test has answered.
//!
//! Each such *situation* is a set of states. It is a rule if some calls fail in all of them. Unlike a single predicate,
//! this needs no further condition, however the class encodes its state.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, Exit, MethodId, Returned, Target};
use jdpi_dpi::{Hazard, Term};

use super::NamedRule;
use super::automaton::{Automaton, Methods, States};
use super::relief::reliefs;
use crate::doc::protocol::Protocol;
use crate::render::rules::{Calls, Certainty, Danger, Literal, Pitfall, Receiver, Strength, Thrown};

/// A state is named after at most so many of its causes.
const NAMED: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Situation {
    Made(MethodId),
    After(MethodId),
    Answered(MethodId, bool),
}

/// What the situations of one rule have in common, beside the methods that they stop.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    /// This answer is given in them.
    Test(Situation),
    Call,
    Birth,
}

/// A situation in which calls fail.
struct Case {
    situation: Situation,
    states: States,
    stopped: Methods,
}

struct Finder<'p, 'a> {
    protocol: &'p Protocol<'a>,
    class: ClassId,
    automaton: Automaton<'a>,
}

pub(super) fn rules<'a>(protocol: &Protocol<'a>, class: ClassId) -> Vec<NamedRule<'a>> {
    let finder = Finder { protocol, class, automaton: Automaton::new(protocol.glossary.rows(), class) };
    let cases = finder.situations().into_iter().map(|(situation, states)| Case {
        situation,
        stopped: finder.automaton.stopped_in(&states),
        states,
    });
    let cases = cases.filter(|it| !it.stopped.is_empty() && finder.is_news(it.situation, &it.stopped)).collect_vec();
    let mut groups: BTreeMap<_, (Vec<Situation>, States)> = BTreeMap::new();
    for case in &cases {
        let Some(sign) = finder.sign(case, &cases) else { continue };
        let (situations, all) = groups.entry((&case.stopped, sign)).or_default();
        situations.push(case.situation);
        all.extend(&case.states);
    }
    groups.into_iter().map(|((stopped, _), (situations, states))| finder.rule(stopped, &situations, states)).collect()
}

impl<'a> Finder<'_, 'a> {
    /// A situation goes by a test only if that is sure to show it. `None` for a test that shows less than another
    /// test or a call.
    fn sign(&self, case: &Case, all: &[Case]) -> Option<Sign> {
        let shows = |test: &Case, shown: &Case| {
            matches!(test.situation, Situation::Answered(method, answer)
                if test.stopped == shown.stopped && self.automaton.always_answers(method, answer, &shown.states))
        };
        let widest = all.iter().filter(|test| shows(test, case)).min_by_key(|test| usize::MAX - test.states.len());
        let is_call = |it: &&Case| !matches!(it.situation, Situation::Answered(..));
        let is_told =
            || all.iter().filter(is_call).any(|it| it.stopped == case.stopped && it.states.is_superset(&case.states));
        match (case.situation, widest) {
            (Situation::Answered(..), None) if is_told() => None,
            (Situation::Answered(..), Some(test)) if !shows(case, test) => None,
            (Situation::Answered(..), None) => Some(Sign::Test(case.situation)),
            (_, Some(test)) => Some(Sign::Test(test.situation)),
            (Situation::After(_), None) => Some(Sign::Call),
            (Situation::Made(_), None) => Some(Sign::Birth),
        }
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
        let automaton = &self.automaton;
        let after = automaton.methods().map(|it| (Situation::After(it), automaton.steps(it).map(|it| it.2).collect()));
        let is_test = |&method: &MethodId| {
            signature.methods[method].descriptor == "()Z" && automaton.steps(method).all(|it| it.0 == it.2)
        };
        let answered = automaton.methods().filter(is_test).cartesian_product([true, false]).map(|(method, answer)| {
            let saying = automaton.steps(method).filter(|it| it.1 != Returned::Boolean(!answer));
            (Situation::Answered(method, answer), saying.map(|it| it.0).collect())
        });
        made.chain(after).chain(answered).filter(|(_, states): &(_, States)| !states.is_empty()).collect()
    }

    /// Whether a call is a cause, and does not just need a state in which those methods fail already.
    fn is_news(&self, situation: Situation, stopped: &Methods) -> bool {
        let Situation::After(method) = situation else { return true };
        self.automaton.steps(method).any(|(from, ..)| !self.automaton.stops(from, stopped))
    }

    fn rule(&self, stopped: &Methods, situations: &[Situation], states: States) -> NamedRule<'a> {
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
        let automaton = &self.automaton;
        let reliefs = reliefs(protocol.dpi, automaton, &states, stopped);
        let mut cures: Calls<Strength> = Calls::new();
        for relief in &reliefs {
            let strength = if relief.is_sure && relief.freed == *stopped { Strength::Sure } else { Strength::May };
            cures.entry((strength, Receiver::Itself)).or_default().extend(&relief.cures);
        }
        // With no entry at all, the state is final.
        if !automaton.stopped_for_good(&states).is_superset(stopped) {
            cures.entry((Strength::May, Receiver::Itself)).or_default();
        }

        let term = self.term(&tests, &causes, &cures.values().flatten().copied().collect(), !makers.is_empty());
        let own = rows.fatal_hazards().iter().filter(|hazard| states.iter().all(|&state| hazard.is_in(state)));
        let hazards: Vec<Hazard> = own.copied().sorted().collect();
        let mut by_strength = Calls::from([((Strength::Sure, Receiver::Itself), causes.clone())]);
        if !tests.is_empty() {
            let enters = |&method: &MethodId| {
                automaton.steps(method).any(|(from, _, to)| !automaton.stops(from, stopped) && states.contains(&to))
            };
            by_strength
                .insert((Strength::May, Receiver::Itself), &automaton.methods().filter(enters).collect() - &causes);
        }
        by_strength.retain(|_, methods| !methods.is_empty());
        let danger = Danger {
            classes: [class].into(),
            predicate: None,
            value: true,
            initially: None,
            causes: by_strength,
            cures,
            tests,
        };
        let pitfall = Pitfall { danger: Some(danger), thrown: self.thrown(stopped, &states) };
        let (name, aliases) = (term.rule_name(&protocol.glossary.class(class)), Vec::new());
        NamedRule { name, aliases, term: Some(term), pitfall, hazards, states, makers, reliefs }
    }

    fn term(&self, tests: &Calls<(bool, Vec<Literal>)>, causes: &Methods, cures: &Methods, is_born_so: bool) -> Term {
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
    fn thrown(&self, stopped: &Methods, states: &States) -> Vec<Thrown<'a>> {
        let exceptions = |method: &MethodId| {
            let rows = states.iter().filter_map(|state| self.automaton.rows[method].get(state));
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
