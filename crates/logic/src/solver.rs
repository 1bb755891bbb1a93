//! Questions about terms.
//!
//! Most are about control flow, with little arithmetic. They go to a SAT solver first, which consults Z3
//! about a few comparisons at a time ([`Circuit`]). When that stops paying, Z3 gets the whole question
//! ([`Smt`]). Effort is limited by counting steps, never by the clock.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::circuit::Circuit;
use super::smt::Smt;
use super::{Term, Terms};

/// Alternatives that exclude each other by order. Its value is the position of the first one that
/// holds, or their number if none does.
pub type Choice = Vec<Term>;

/// Values that the choices of [`Solver::solutions`] can take together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub values: Vec<usize>,
    /// For each event, whether it can happen with these values.
    pub events: Vec<bool>,
}

/// The answer of [`Solver::refute`].
#[derive(Debug, PartialEq, Eq)]
pub enum Refutation {
    AllHold,
    /// The claims at these positions can be false. Others may be, too.
    Refuted(Vec<usize>),
    GaveUp,
}

pub(super) struct GaveUp;

/// For each watched condition, whether it holds in some one model. `None` if there is no model.
/// A condition that holds may be reported as not holding, unless its negation is watched too.
pub(super) type Model = Option<Vec<bool>>;

/// A set of facts. Only one solver may be in use on a thread at a time.
pub struct Solver {
    /// A copy, so that the terms of a search go with it.
    terms: Terms,
    facts: Vec<Term>,
    /// `None` once it has given up.
    circuit: Option<Circuit>,
    smt: Smt,
    /// How many of the facts the one at work has been told.
    told: usize,
}

impl Solver {
    pub fn new(terms: &Terms, facts: Term) -> Solver {
        Solver {
            terms: terms.clone(),
            facts: vec![facts],
            circuit: Some(Circuit::new(true)),
            smt: Smt::default(),
            told: 0,
        }
    }

    /// A solver that does not relate one comparison to another. It finds more solutions, and never gives up.
    pub fn propositional(terms: &Terms, facts: Term) -> Solver {
        Solver { circuit: Some(Circuit::new(false)), ..Solver::new(terms, facts) }
    }

    /// A solver that leaves everything to Z3.
    #[cfg(test)]
    pub(super) fn direct(terms: &Terms, facts: Term) -> Solver {
        Solver { circuit: None, ..Solver::new(terms, facts) }
    }

    /// Starts this thread's Z3, which takes as long as a small analysis.
    pub fn warm_up() {
        Smt::warm_up();
    }

    /// How many terms Z3 has been given, as a measure of what a question costs.
    pub fn load(&self) -> usize {
        self.smt.load()
    }

    /// Looks for a way to make one of the first `asked` claims false while the premises hold. The other
    /// claims follow from those, and are only held against the counterexample.
    pub fn refute(&mut self, premises: &[Term], claims: &[Term], asked: usize) -> Refutation {
        let denials = claims.iter().map(|&claim| self.terms.not(claim)).collect_vec();
        let question = self.terms.any(denials[..asked].iter().copied());
        if question == Term::FALSE {
            return Refutation::AllHold;
        }
        match self.model(&[premises, &[question]].concat(), &denials) {
            Ok(None) => Refutation::AllHold,
            Ok(Some(denied)) if denied.contains(&true) => {
                Refutation::Refuted(denied.into_iter().positions(|it| it).collect())
            }
            _ => Refutation::GaveUp,
        }
    }

    /// Every combination of values that the choices can take under the condition, sorted, on top of the
    /// `known` ones. `None` if the solver gives up, or if `goes_on`, which is asked before each, says no.
    pub fn solutions(
        &mut self,
        condition: Term,
        choices: &[Choice],
        events: &[Term],
        known: &[Solution],
        goes_on: &mut dyn FnMut() -> bool,
    ) -> Option<Vec<Solution>> {
        let options = choices.iter().map(|choice| self.terms.exclusive(choice)).collect_vec();
        let watched = options.iter().flatten().chain(events).copied().collect_vec();
        let (search, mut found) = (self.terms.bool_variable(), BTreeMap::new());
        let mut fresh = known.to_vec();
        loop {
            for Solution { values, events: seen } in fresh.drain(..) {
                let missing =
                    events.iter().zip(&seen).filter(|&(_, &seen)| !seen).map(|(&event, _)| self.terms.not(event));
                let same =
                    options.iter().zip(&values).map(|(options, &value)| options[value]).chain(missing).collect_vec();
                let again = self.terms.all(same.into_iter().chain([search]));
                self.facts.push(self.terms.not(again));
                found.insert(values, seen);
            }
            goes_on().then_some(())?;
            let Some(holds) = self.model(&[search, condition], &watched).ok()? else {
                return Some(found.into_iter().map(|(values, events)| Solution { values, events }).collect());
            };
            let mut holds = holds.into_iter();
            let chosen = |options: &Vec<Term>| holds.by_ref().take(options.len()).positions(|it| it).exactly_one().ok();
            let values: Vec<usize> = options.iter().map(chosen).collect::<Option<_>>()?;
            let seen = found.get(&values);
            let events = holds.enumerate().map(|(at, holds)| holds || seen.is_some_and(|seen| seen[at])).collect();
            if seen == Some(&events) {
                // It was excluded, so the model is at fault. Do not ask forever.
                return None;
            }
            fresh.push(Solution { values, events });
        }
    }

    fn model(&mut self, assumed: &[Term], watched: &[Term]) -> Result<Model, GaveUp> {
        let news = &self.facts[std::mem::replace(&mut self.told, self.facts.len())..];
        let Some(circuit) = &mut self.circuit else { return self.smt.model(&self.terms, news, assumed, watched) };
        circuit.model(&mut self.terms, &mut self.smt, news, assumed, watched).or_else(|GaveUp| {
            (self.circuit, self.told) = (None, 0);
            self.model(assumed, watched)
        })
    }
}
