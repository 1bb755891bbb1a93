//! The one vocabulary of findings, documents and diffs. It names a state by what a caller sees: the getter that reveals
//! it, the call that causes or ends it, or the message of its exception.
//!
//! A term only explains. Several predicates may get the same one.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use itertools::Itertools;
use jdpi_support::names::{simple_name, words};

use crate::rule::{ClassId, Exit, Failure, Mappings, MethodId, Object, Returned};
use crate::{Dpi, Hazard, Rows, Term};

/// A state that more methods than these lead to, and none of them for sure, is not named after them.
const MOST_CALLS: usize = 2;

pub struct Glossary<'d> {
    rows: Rows<'d>,
    /// Whether it uses the names of the classes and predicates themselves, as the paper does.
    is_internal: bool,
    /// By class and predicate, for the value `true`.
    terms: Vec<Vec<OnceLock<Term>>>,
}

impl<'d> Glossary<'d> {
    pub fn new(dpi: &'d Dpi) -> Glossary<'d> {
        let terms = dpi.signature.classes.values().map(|class| vec![OnceLock::new(); class.predicates.len()]);
        Glossary { rows: Rows::new(dpi), is_internal: false, terms: terms.collect() }
    }

    pub fn internal(dpi: &'d Dpi) -> Glossary<'d> {
        Glossary { is_internal: true, ..Glossary::new(dpi) }
    }

    pub fn is_internal(&self) -> bool {
        self.is_internal
    }

    pub fn rows(&self) -> &Rows<'d> {
        &self.rows
    }

    /// The binary name of a tracked class's public type.
    pub fn type_of(&self, class: ClassId) -> &'d str {
        let (dpi, own) = (self.rows.dpi, &self.rows.dpi.signature.classes[class].name);
        if self.is_internal { own } else { dpi.surface.type_of(own) }
    }

    /// The same as source code has it: `Map.Entry`.
    pub fn class(&self, class: ClassId) -> String {
        simple_name(self.type_of(class))
    }

    /// The binary name of an exception's public type.
    pub fn exception<'e>(&'e self, exception: &'e str) -> &'e str {
        if self.is_internal { exception } else { self.rows.dpi.surface.type_of(exception) }
    }

    pub fn is_public(&self, method: MethodId) -> bool {
        !self.rows.dpi.surface.hidden_methods.contains(&method)
    }

    /// The type that a rule is about. A subclass shares the rules of the class whose predicate it has, if that has a public type.
    pub fn subject(&self, hazard: Hazard) -> String {
        let (dpi, owner) = (self.rows.dpi, self.rows.dpi.signature.predicate_owner(hazard.class, hazard.predicate));
        let is_nameless =
            dpi.surface.hidden_classes.contains(&owner) && self.type_of(owner) == dpi.signature.classes[owner].name;
        self.class(if is_nameless && !self.is_internal { hazard.class } else { owner })
    }

    /// What a user calls the rule that calls fail with a hazard. Unlike its [id](crate::rule::Signature::rule_id), it is the
    /// same for all the classes behind one type.
    pub fn rule_name(&self, hazard: Hazard) -> String {
        self.term(hazard).rule_name(&self.subject(hazard))
    }

    /// The words for any value of a predicate, whether calls fail with it or not.
    pub fn term(&self, hazard: Hazard) -> Term {
        let holding = Hazard { value: true, ..hazard };
        let term = self.terms[hazard.class.as_u32() as usize][hazard.predicate].get_or_init(|| {
            let fatal = self.rows.fatal_hazards();
            let is_bad = fatal.contains(&holding) || !fatal.contains(&holding.opposite());
            if is_bad { self.name(holding) } else { self.name(holding.opposite()).opposite() }
        });
        if hazard.value { term.clone() } else { term.clone().opposite() }
    }

    fn name(&self, hazard: Hazard) -> Term {
        let signature = &self.rows.dpi.signature;
        if self.is_internal {
            return Term::Predicate(
                signature.classes[hazard.class].predicates[hazard.predicate].name.clone(),
                hazard.value,
            );
        }
        // A public type that stands for hidden classes has no methods here. One of those classes speaks for it.
        let name = &signature.classes[hazard.class].predicates[hazard.predicate].name;
        let mut kin = signature.classes.iter().filter(|(_, it)| it.is_a(&signature.classes[hazard.class].name));
        let stand_in = kin.find_map(|(class, it)| {
            let predicate = it.predicates.iter().position(|it| it.name == *name)?;
            self.rows.methods_of(class).next().map(|_| Hazard { class, predicate, ..hazard })
        });
        let hazard = stand_in.filter(|_| self.rows.methods_of(hazard.class).next().is_none()).unwrap_or(hazard);
        let (is_initial, message) = (self.is_initial(hazard), || self.message(hazard));
        let by_call = || match is_initial {
            true => Some(Term::Called(self.ways_into(hazard.opposite(), |it| self.is_way_out(it, hazard))?, false)),
            false => Some(Term::Called(self.ways_into(hazard, |_| true)?, true)),
        };
        let is_new = is_initial && self.ways_into(hazard.opposite(), |_| true).is_some();
        let otherwise = || match is_new {
            true => Term::New(true),
            false => {
                let stopped = self.refusals(hazard).map(|(name, _)| name).min_by_key(|&name| (name.len(), name));
                Term::Unnamed(stopped.map(str::to_owned), true)
            }
        };
        self.getter(hazard)
            .or_else(|| self.stale(hazard))
            .or_else(by_call)
            .or_else(|| self.by_others(hazard))
            .or_else(message)
            .unwrap_or_else(otherwise)
    }

    fn methods(&self, class: ClassId) -> impl Iterator<Item = (MethodId, &'d str)> {
        let (signature, surface) = (&self.rows.dpi.signature, &self.rows.dpi.surface);
        // Of a class that only its own package uses, these are all that there are.
        let has_public = self.rows.methods_of(class).any(|it| !surface.hidden_methods.contains(&it));
        let callable = self.rows.methods_of(class).filter(move |&it| !has_public || self.is_public(it));
        callable.map(|method| (method, signature.methods[method].name.as_str()))
    }

    /// A test that gives one answer in this state. It gives the other elsewhere, or else has the predicate's own name.
    fn getter(&self, hazard: Hazard) -> Option<Term> {
        let signature = &self.rows.dpi.signature;
        let predicate = words(&signature.classes[hazard.class].predicates[hazard.predicate].name);
        // An object that is closed or out of date for good may answer anything.
        let dead_ends = &self.dead_ends_beside(hazard);
        let is_alive = |label| !dead_ends.iter().any(|it| it.is_in(label));
        let tests = self.methods(hazard.class).filter(|&(method, _)| signature.methods[method].descriptor == "()Z");
        let telling = tests.filter_map(|(method, name)| {
            let answers = |hazard: Hazard| {
                let outcomes = self
                    .rows
                    .returning(method)
                    .filter(move |(row, _)| hazard.is_in(row.objects[0].label) && is_alive(row.objects[0].label));
                outcomes.map(|(row, it)| match it.exit {
                    Exit::Returns(Returned::Boolean(answer)) if it.after[0].label == row.objects[0].label => {
                        Some(answer)
                    }
                    _ => None,
                })
            };
            let answer = answers(hazard).all_equal_value().ok()??;
            let is_exact = answers(hazard.opposite()).dedup().eq([Some(!answer)]);
            let is_namesake =
                words(name).last() == predicate.last() && answers(hazard.opposite()).any(|it| it != Some(answer));
            (is_exact || is_namesake).then_some((!is_namesake, !is_exact, name.len(), name, answer))
        });
        let (.., name, answer) = telling.min()?;
        Some(Term::answer(name, answer))
    }

    /// A state that an object gets only by calls on others, and keeps, while those others remain usable.
    fn stale(&self, hazard: Hazard) -> Option<Term> {
        let dpi = self.rows.dpi;
        let moves = dpi.transitions.broadcasts.values().flat_map(|it| &it.moves);
        let enters =
            |before: &Object, after: &Object| hazard.opposite().is_in(before.label) && hazard.is_in(after.label);
        let is_remote = moves.clone().any(|it| it.destinations.iter().any(|to| enters(&it.view[0], &to[0])))
            && !moves.into_iter().any(|it| it.destinations.iter().any(|to| enters(&to[0], &it.view[0])));
        let is_own = self.rows.methods_of(hazard.class).any(|method| {
            self.steps(method, hazard).next().is_some() && self.steps(method, hazard).all(|enters| enters)
        });
        let mut views =
            dpi.heap.nodes().filter(|&it| hazard.is_in(dpi.heap.object(it).label)).map(|it| dpi.heap.view(it));
        let owner = views
            .find_map(|view| Some(view.get(1)?.label.class))
            .filter(|_| is_remote && !is_own && self.is_dead_end(hazard))?;
        Some(Term::Stale(self.class(owner), true))
    }

    /// A state that the calls of another object lead into, by the plainest of those.
    fn by_others(&self, hazard: Hazard) -> Option<Term> {
        let dpi = self.rows.dpi;
        let rows = dpi.transitions.calls.iter().filter(|row| hazard.befalls_another(row));
        let methods =
            rows.flat_map(|row| &row.methods).filter(|&&it| self.is_public(it)).map(|&it| &dpi.signature.methods[it]);
        let plainest = methods.min_by_key(|it| (it.descriptor != "()V", it.name.len(), &it.name))?;
        Some(Term::Called(
            vec![format!("{}.{}", simple_name(dpi.surface.type_of(&plainest.class)), plainest.name)],
            true,
        ))
    }

    /// For each way in which a method returns from outside a state, whether it ends there.
    fn steps(&self, method: MethodId, state: Hazard) -> impl Iterator<Item = bool> {
        let outside = self.rows.returning(method).filter(move |(row, _)| !state.is_in(row.objects[0].label));
        outside.map(move |(_, outcome)| state.is_in(outcome.after[0].label))
    }

    /// The plainest of the object's own methods that are sure to lead into a state, or else the few that can.
    fn ways_into(&self, state: Hazard, counts: impl Fn(MethodId) -> bool) -> Option<Vec<String>> {
        // A call that fails outside the state is no way in to speak of.
        let fails_outside = |method: MethodId| {
            let rows = || self.rows.of(method).iter().filter(|row| !row.outcomes.is_empty());
            let fails = |row: &&Mappings| row.exceptions().next().is_some();
            rows().all(|row| fails(row) != state.is_in(row.objects[0].label))
        };
        let leading = self.methods(state.class).filter(|&(method, _)| {
            self.steps(method, state).any(|enters| enters) && !fails_outside(method) && counts(method)
        });
        let (sure, unsure): (Vec<_>, Vec<_>) = leading.partition(|&(method, _)| self.steps(method, state).all(|it| it));
        let is_command = |method: MethodId| self.rows.dpi.signature.methods[method].descriptor == "()V";
        let names = |methods: Vec<(MethodId, &str)>| {
            let plainest = methods.into_iter().sorted_by_key(|&(method, name)| (!is_command(method), name.len(), name));
            plainest.map(|(_, name)| name.to_owned()).unique().collect_vec()
        };
        let (sure, unsure) = (names(sure), names(unsure));
        match (sure.len(), unsure.len()) {
            (1..=MOST_CALLS, _) => Some(sure),
            (0, 1..=MOST_CALLS) => Some(unsure),
            (0, _) => None,
            // One of many causes would mislead where the library has its own words for the state.
            _ if self.rows.fatal_hazards().contains(&state) && self.message(state).is_some() => None,
            _ => Some(sure[..1].to_vec()),
        }
    }

    /// Whether a new object can be in a state, and nothing but a call puts it in the other for good.
    fn is_initial(&self, state: Hazard) -> bool {
        let calls = self.rows.dpi.transitions.calls.iter();
        let new = calls.flat_map(|call| call.outcomes.iter().flat_map(|mapping| &mapping.after[call.objects.len()..]));
        let values: BTreeSet<bool> =
            new.filter(|it| it.label.class == state.class).map(|it| state.is_in(it.label)).collect();
        match values.len() {
            1 => values.contains(&true),
            _ => self.ways_into(state, |_| true).is_none(),
        }
    }

    /// The states of other predicates in which calls fail, and that no call ends.
    fn dead_ends_beside(&self, hazard: Hazard) -> Vec<Hazard> {
        let others = self.rows.fatal_hazards().iter().filter(|&&it| it != hazard && it != hazard.opposite());
        others.copied().filter(|&it| self.is_dead_end(it)).collect()
    }

    fn is_dead_end(&self, hazard: Hazard) -> bool {
        self.rows.cures(hazard).next().is_none()
    }

    /// The name of each method that cannot return because of a state, with each message that it then has.
    fn refusals(&self, hazard: Hazard) -> impl Iterator<Item = (&'d str, Option<&'d str>)> {
        // Where an object is closed as well, the failure is about that.
        let dead_ends = if self.is_dead_end(hazard) { Vec::new() } else { self.dead_ends_beside(hazard) };
        self.methods(hazard.class).flat_map(move |(method, name)| {
            let is_alive =
                |row: &&Mappings| !row.objects.iter().any(|it| dead_ends.iter().any(|end| end.is_in(it.label)));
            let fatal = self.rows.of(method).iter().filter(|row| !row.returns() && hazard.is_in(row.objects[0].label));
            let failures = fatal.copied().filter(is_alive).flat_map(|row| row.failures().map(move |it| (row, it)));
            let is_culprit = |(row, failure): &(&Mappings, &Failure)| {
                self.rows.culprits(method, row, &failure.exception).iter().any(|it| it.hazard == hazard)
            };
            failures.filter(is_culprit).map(|(_, failure)| (name, failure.message.as_deref())).unique().collect_vec()
        })
    }

    /// The message of the failure that the most methods have because of a state.
    fn message(&self, hazard: Hazard) -> Option<Term> {
        let messages = self.refusals(hazard).map(|(_, message)| message);
        let (message, _) = messages.counts().into_iter().max_by_key(|&(message, count)| (count, message))?;
        Some(Term::Message(message?.to_owned(), true))
    }

    /// Whether a method can take its object out of a hazard so far that a call which the hazard stops cannot fail.
    pub fn is_way_out(&self, method: MethodId, hazard: Hazard) -> bool {
        let own = |method| self.rows.of(method).iter().map(|row| (row.objects[0].label, row));
        let leaders = self.rows.methods_of(hazard.class).filter(|&it| self.rows.leader(it) == it);
        let mut stopped = leaders.filter(|&it| {
            let mut fatal = own(it).filter(|(label, row)| hazard.is_in(*label) && !row.returns());
            fatal.any(|(_, row)| {
                let mut read = row.exceptions().filter(|thrown| !self.rows.dpi.may_throw_anywhere(it, thrown));
                read.any(|thrown| self.rows.culprits(it, row, thrown).iter().any(|it| it.hazard == hazard))
            })
        });
        let leaving = self.rows.returning(method).filter(|(row, _)| hazard.is_in(row.objects[0].label));
        let after: BTreeSet<_> = leaving.map(|(_, it)| it.after[0].label).filter(|&it| !hazard.is_in(it)).collect();
        let is_free =
            |(label, row): (_, &&Mappings)| after.contains(&label) && row.returns() && row.failures().next().is_none();
        stopped.any(|it| own(it).any(is_free))
    }
}
