//! Questions to Z3.
//!
//! Each thread keeps one Z3 solver and works in it by push and pop, which is a hundred times
//! faster than a new one. Effort is limited by counting steps, never by the clock.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;
use z3::ast::Bool;
use z3::{Params, SatResult};

use super::translate::Translation;
use super::valuation::Valuation;
use super::{Term, Terms};

/// Z3's resource limit for one question. Ordinary questions take less than a hundredth of it.
const STEP_LIMIT: u32 = 1_000_000;

thread_local! {
    static Z3: z3::Solver = new_z3(STEP_LIMIT);
}

fn new_z3(step_limit: u32) -> z3::Solver {
    let solver = z3::Solver::new();
    let mut params = Params::new();
    params.set_u32("rlimit", step_limit);
    // Z3 would take Ctrl-C for itself, and only give up on the question at hand.
    params.set_bool("ctrl_c", false);
    // The older simplex solver, without relevancy filtering, is twice as fast on formulas this small.
    params.set_u32("arith.solver", 2);
    params.set_u32("relevancy", 0);
    solver.set_params(&params);
    solver
}

/// Alternatives that exclude each other by order. Its value is the position of the first one that
/// holds, or their number if none does.
pub(crate) type Choice = Vec<Term>;

/// Values that the choices of [`Solver::solutions`] can take together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub(crate) values: Vec<usize>,
    /// For each event, whether it can happen with these values.
    pub(crate) events: Vec<bool>,
}

/// The answer of [`Solver::refute`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    AllHold,
    /// The claims at these positions can be false. Others may be, too.
    Refuted(Vec<usize>),
    GaveUp,
}

/// A stack of facts about the terms of one table.
pub(crate) struct Solver<'z> {
    z3: &'z z3::Solver,
    translation: Translation,
    switches: IndexMap<(Term, bool), Bool>,
}

impl Solver<'_> {
    /// Runs `work` with a solver that knows no facts. Calls must not nest.
    pub(crate) fn with<T>(work: impl FnOnce(&mut Solver) -> T) -> T {
        Z3.with(|z3| Solver { z3, translation: Translation::default(), switches: IndexMap::new() }.scoped(work))
    }

    /// Starts this thread's Z3, which takes as long as a small analysis.
    pub(crate) fn warm_up() {
        Solver::with(|_| ());
    }

    /// Like [`Solver::with`], but blind to arithmetic. It finds more solutions, at little cost.
    pub(crate) fn propositional<T>(work: impl FnOnce(&mut Solver) -> T) -> T {
        let mut translation = Translation::default();
        translation.propositional = true;
        Solver { z3: &new_z3(0), translation, switches: IndexMap::new() }.scoped(work)
    }

    /// How many terms Z3 has been given, as a measure of what a question costs.
    pub(crate) fn load(&self) -> usize {
        self.translation.len()
    }

    /// Runs `work`, and then forgets the facts that it assumed.
    pub(crate) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (known, switches) = (self.translation.len(), self.switches.len());
        self.z3.push();
        let result = work(self);
        self.z3.pop(1);
        self.translation.truncate(known);
        self.switches.truncate(switches);
        result
    }

    pub(crate) fn assume(&mut self, terms: &Terms, fact: Term) {
        if fact != Term::TRUE {
            self.z3.assert(self.translate(terms, fact));
        }
    }

    /// Looks for a way to make one of the first `asked` claims false while the premises hold. The other
    /// claims follow from those, and are only held against the counterexample.
    ///
    /// Each premise and claim is given to Z3 once, behind a switch, so that a series of similar
    /// questions shares the work.
    pub(crate) fn refute(&mut self, terms: &Terms, premises: &[Term], claims: &[Term], asked: usize) -> Verdict {
        let denials = claims[..asked].iter().filter(|&&claim| claim != Term::TRUE);
        let mut denials: Vec<Bool> = denials.map(|&claim| self.switch(terms, claim, false)).collect();
        if denials.is_empty() {
            return Verdict::AllHold;
        }
        let question = Bool::fresh_const("question");
        denials.push(question.not());
        self.z3.assert(Bool::or(&denials));
        let premises = premises.iter().filter(|&&premise| premise != Term::TRUE);
        let switches: Vec<Bool> =
            premises.map(|&premise| self.switch(terms, premise, true)).chain([question]).collect();
        match self.model(terms, &switches) {
            Some(None) => Verdict::AllHold,
            Some(Some(mut model)) => {
                let refuted: Vec<usize> =
                    (0..claims.len()).filter(|&at| model.holds(claims[at]) == Some(false)).collect();
                if refuted.is_empty() { Verdict::GaveUp } else { Verdict::Refuted(refuted) }
            }
            None => Verdict::GaveUp,
        }
    }

    /// A variable that, if true, gives the condition this value.
    fn switch(&mut self, terms: &Terms, condition: Term, value: bool) -> Bool {
        if let Some(known) = self.switches.get(&(condition, value)) {
            return known.clone();
        }
        let (switch, translated) = (Bool::fresh_const("switch"), self.translate(terms, condition));
        self.z3.assert(switch.implies(if value { translated } else { translated.not() }));
        self.switches.insert((condition, value), switch.clone());
        switch
    }

    /// Every combination of values that the choices can take, sorted, on top of the `known` ones.
    /// `None` if the solver gives up. Afterwards the facts of this scope contradict each other.
    pub(crate) fn solutions(
        &mut self,
        terms: &Terms,
        choices: &[Choice],
        events: &[Term],
        known: &[Solution],
    ) -> Option<Vec<Solution>> {
        for &question in choices.iter().flatten().chain(events) {
            self.translate(terms, question);
        }
        let mut found = BTreeMap::new();
        for solution in known {
            self.exclude(terms, choices, events, solution);
            found.insert(solution.values.clone(), solution.events.clone());
        }
        while let Some(mut model) = self.model(terms, &[])? {
            let values: Vec<usize> = choices.iter().map(|choice| model.choose(choice)).collect::<Option<_>>()?;
            let seen = found.get(&values);
            let happened = |(at, &event)| Some(seen.is_some_and(|seen| seen[at]) || model.holds(event)?);
            let happened: Vec<bool> = events.iter().enumerate().map(happened).collect::<Option<_>>()?;
            if seen == Some(&happened) {
                // It was excluded, so Z3 and the valuation disagree. Do not ask forever.
                return None;
            }
            let solution = Solution { values, events: happened };
            self.exclude(terms, choices, events, &solution);
            found.insert(solution.values, solution.events);
        }
        Some(found.into_iter().map(|(values, events)| Solution { values, events }).collect())
    }

    /// Requires another value for some choice, or an event that the solution lacks.
    fn exclude(&mut self, terms: &Terms, choices: &[Choice], events: &[Term], solution: &Solution) {
        let answers = choices.iter().zip(&solution.values).flat_map(|(choice, &value)| {
            choice.iter().take(value + 1).enumerate().map(move |(at, &condition)| (condition, at == value))
        });
        let missing = events.iter().zip(&solution.events).filter(|&(_, &seen)| !seen).map(|(&event, _)| (event, false));
        let news = answers.chain(missing).filter(|&(condition, answer)| condition != Term::bool(answer));
        let news = news.unique().map(|(condition, answer)| {
            let condition = self.translate(terms, condition);
            if answer { condition.not() } else { condition }
        });
        let news: Vec<Bool> = news.collect();
        self.z3.assert(Bool::or(&news));
    }

    fn translate(&mut self, terms: &Terms, condition: Term) -> Bool {
        let condition = self.translation.bool(terms, condition);
        for bound in self.translation.bounds.drain(..) {
            self.z3.assert(bound);
        }
        condition
    }

    /// A model of the facts if there is one, or `None` if the solver gives up.
    fn model<'v>(&'v self, terms: &'v Terms, switches: &[Bool]) -> Option<Option<Valuation<'v>>> {
        match self.z3.check_assumptions(switches) {
            SatResult::Unsat => Some(None),
            SatResult::Sat => self.z3.get_model().map(|model| Some(Valuation::new(terms, &self.translation, model))),
            SatResult::Unknown => None,
        }
    }
}
