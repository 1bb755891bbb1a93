//! Merges all the ways in which a call ends into one formula.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_jvm::classpath::Type;
use jdpi_logic::{Term, Terms};
use rustc_hash::FxHashSet;

use super::escape::Flight;
use super::state::{State, Value};
use super::throw::Thrown;
use super::{Happening, Machine};
use crate::summary::execution::{Comparison, Cycle, CycleInvariants, Ending, Execution, Report, Transition};
use crate::summary::symbolic::{Heap, Instance, Slot};

impl<'a> Machine<'a, '_> {
    pub(super) fn finish(mut self, returned: Option<(State, Value)>, mut instances: Vec<Instance>) -> Execution<'a> {
        let mut endings: BTreeMap<Ending, Vec<Term>> = BTreeMap::new();
        let (mut exits, mut at_stake) = (Vec::new(), Vec::new());
        for thrown in std::mem::take(&mut self.thrown) {
            if self.is_protocol_failure(&thrown) {
                at_stake.push(self.paths.condition(thrown.state.path));
            }
            self.add_endings(&thrown, &mut endings);
            self.give_to_client(&thrown.state, thrown.exception);
            exits.push((thrown.state, Term::ZERO));
        }
        let returns_reference = returned.as_ref().is_some_and(|(_, result)| result.is_reference());
        if let Some((state, result)) = returned {
            if returns_reference {
                self.give_to_client(&state, result.term);
            }
            endings.insert(Ending::Returns, vec![self.paths.condition(state.path)]);
            exits.push((state, result.term));
        }
        let (ends, after, result) = match self.merge(exits, |machine, is_a, a, b| machine.cx.terms.ite(is_a, a, b)) {
            Some((state, result)) => (self.paths.condition(state.path), state.heap, result),
            None => (Term::FALSE, Heap::default(), Term::ZERO),
        };

        instances.extend(self.new_instances(&instances, &after, if returns_reference { result } else { Term::ZERO }));
        let report = Report {
            endings: endings.into_iter().map(|(ending, ways)| (ending, self.cx.terms.any(ways))).collect(),
            result,
            foreign_calls: self.foreign_calls(),
            stores: self.stores(&instances, &after),
            exposed: instances
                .iter()
                .map(|i| self.when(|what| matches!(*what, Happening::Exposed(o) if o == i.object)))
                .collect(),
            written_elsewhere: self.written_elsewhere(),
        };
        at_stake.extend((self.entry.result() == Some(Type::Boolean)).then_some(result));
        let cycles = self.cycles_that_matter(at_stake);
        for event in &self.log {
            if let Happening::Fact(fact) = event.what {
                let fact = self.cx.terms.implies(event.when, fact);
                self.cx.assume(fact);
            }
        }
        for event in &self.log {
            if let Happening::Write { field, object, .. } = event.what
                && self.library.is_significant(field)
            {
                let objects = object.map(|object| self.cx.terms.leaves(object)).unwrap_or_default();
                self.notes.used.insert(field);
                self.notes.written.extend(objects.iter().any(|it| self.footprint.contains(it)).then_some(field));
            }
        }
        self.library.budget.spend(self.operations / 4);
        self.library.budget.spend_on_formula(self.cx.terms.count());
        self.cx.focus(returns_reference.then_some(result));
        Execution { transition: Transition { cx: self.cx, instances, ends, after, cycles }, report, notes: self.notes }
    }

    /// The cycles on which a write depends, or a term at stake. No lemma about the others is of use.
    fn cycles_that_matter(&self, mut at_stake: Vec<Term>) -> Vec<Cycle> {
        let (terms, mut cycles, mut sources) = (&self.cx.terms, Vec::new(), FxHashSet::default());
        for event in &self.log {
            match &event.what {
                Happening::Write { field, value, .. } if self.library.is_significant(*field) => {
                    at_stake.extend(value.iter().chain([&event.when]));
                    value.iter().for_each(|&value| terms.collect_sources(value, &mut sources));
                }
                Happening::Cycle(cycle) => cycles.push(cycle),
                _ => {}
            }
        }
        let (mut parts, mut relevant) = (FxHashSet::default(), Vec::new());
        // Inner and earlier cycles are logged first, and may matter to those that follow.
        for cycle in cycles.into_iter().rev() {
            at_stake.drain(..).for_each(|term| terms.collect_parts(term, &mut parts));
            let mut variables = cycle.heads.iter().flat_map(|head| head.values.iter().chain([&head.reached]));
            if cycle.invariants == CycleInvariants::Untouched && !variables.any(|variable| parts.contains(variable)) {
                continue;
            }
            let telling = telling_variables(terms, cycle, &mut sources);
            let mut cycle = cycle.clone();
            cycle.lemmas.retain(|(_, about)| about.iter().all(|variable| telling.contains(variable)));
            at_stake.extend(cycle.arrivals.iter().flat_map(|arrival| arrival.values.iter().chain([&arrival.reached])));
            relevant.push(cycle);
        }
        relevant
    }

    fn give_to_client(&mut self, state: &State, reference: Term) {
        for object in self.cx.terms.leaves(reference) {
            if self.cx.tracked_class(object).is_none() {
                self.escape(state, object, Flight { disguised: false, stays: false, exposed: true });
            }
        }
    }

    /// Adds the conditions under which a throw is, or may be, each protocol failure.
    fn add_endings(&mut self, thrown: &Thrown, endings: &mut BTreeMap<Ending, Vec<Term>>) {
        let (is_thrown, exceptions) = (self.paths.condition(thrown.state.path), self.cx.terms.cases(thrown.exception));
        for (cause, is_cause) in self.cx.terms.cases(thrown.cause) {
            let Some(site) = self.site(cause) else { continue };
            let by_ending = exceptions.iter().map(|&(exception, when)| (self.ending(site, exception), when));
            let by_ending = by_ending.sorted().chunk_by(|(ending, _)| ending.clone());
            for (ending, ways) in by_ending.into_iter().filter(|(ending, _)| *ending != Ending::Throws) {
                let (terms, ways) = (&mut self.cx.terms, ways.map(|(_, when)| when).collect_vec());
                let has_class = if ways.len() == exceptions.len() { Term::TRUE } else { terms.any(ways) };
                endings.entry(ending).or_default().push(terms.all([is_thrown, is_cause, has_class]));
            }
        }
    }

    /// The new tracked objects that can outlive the call: those that are kept or returned, and
    /// those that tracked references lead to.
    fn new_instances(&mut self, footprint: &[Instance], after: &Heap, result: Term) -> Vec<Instance> {
        let allocations = self.log.iter().filter_map(|event| match event.what {
            Happening::Allocation(object) => Some((object, self.cx.tracked_class(object)?, event.when)),
            _ => None,
        });
        let allocations: Vec<_> = allocations.collect();
        let mut new: Vec<Instance> = Vec::new();
        for &(object, class, _) in &allocations {
            let kept = self.when(|what| matches!(*what, Happening::Kept(kept) if kept == object));
            let is_result = self.is_by_name(result, object);
            new.push(Instance { object, class, references: None, survives: self.cx.terms.or(kept, is_result) });
        }
        for _ in 0..new.len() {
            for holder in footprint.iter().cloned().chain(new.clone()) {
                for reference in &self.library.tracked(holder.class).references {
                    let target = self.cx.read(after, Slot::Field(reference.field), holder.object);
                    for instance in &mut new {
                        let is_target = self.is_by_name(target, instance.object);
                        let is_held = self.cx.terms.and(holder.survives, is_target);
                        instance.survives = self.cx.terms.or(instance.survives, is_held);
                    }
                }
            }
        }
        for (instance, (_, _, allocated)) in new.iter_mut().zip(allocations) {
            instance.survives = self.cx.terms.and(instance.survives, allocated);
        }
        new.retain(|instance| instance.survives != Term::FALSE);
        new
    }

    /// Whether a reference is this object, if the object can flow there at all.
    fn is_by_name(&mut self, reference: Term, object: Term) -> Term {
        let may_be = self.escaped.contains(&object) || self.cx.terms.leaves(reference).contains(&object);
        if may_be { self.cx.terms.eq(reference, object) } else { Term::FALSE }
    }

    pub(super) fn when(&mut self, is_wanted: impl Fn(&Happening) -> bool) -> Term {
        self.cx.terms.any(self.log.iter().filter(|event| is_wanted(&event.what)).map(|event| event.when))
    }
}

/// The variables of a cycle that flow into the state, or that are compared with it or with one that does.
/// What flows into them is added to the `sources` of the state.
fn telling_variables(terms: &Terms, cycle: &Cycle, sources: &mut FxHashSet<Term>) -> Vec<Term> {
    let (variables, mut telling) = (&cycle.heads[0].values, Vec::new());
    loop {
        let tells = |it: &&Comparison| it.reads_state || it.variables.iter().any(|variable| sources.contains(variable));
        let compared: Vec<Term> = cycle.compared.iter().filter(tells).flat_map(|it| &it.variables).copied().collect();
        sources.extend(compared);
        let is_new = |(_, variable): &(usize, &Term)| sources.contains(variable) && !telling.contains(*variable);
        let Some((position, &variable)) = variables.iter().enumerate().find(is_new) else { return telling };
        telling.push(variable);
        cycle.arrivals.iter().for_each(|arrival| terms.collect_sources(arrival.values[position], sources));
    }
}
