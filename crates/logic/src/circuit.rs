//! Conditions as clauses for a SAT solver.
//!
//! Conditionals are lifted out of comparisons, so the leaves are *atoms*: a sum of unknowns against a number.
//! Atoms about one sum are ordered by clauses. Those about different sums meet only when a model needs them:
//! [`difference`] or Z3 then checks that they fit together, and each conflict becomes a clause.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use cranelift_entity::{EntitySet, SecondaryMap};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::{Bound, LinearForm};
use super::smt::Smt;
use super::solver::{GaveUp, Model};
use super::term::Node;
use super::{Term, Terms, difference};

/// Past either of these, the question is about arithmetic, and Z3 is better on its own.
const MAX_CONFLICTS: usize = 100;
const MAX_SPLITS: usize = 5000;

pub(super) struct Circuit {
    sat: BasicSolver,
    literals: SecondaryMap<Term, Option<Lit>>,
    /// Whether comparisons have a meaning.
    is_exact: bool,
    /// The comparisons with a conditional in them, each as a conditional over simpler ones.
    splits: FxHashMap<Term, Term>,
    atoms: FxHashMap<LinearForm, Vec<(Bound, Lit)>>,
    /// The first fact.
    premise: Option<Term>,
    /// The groups of atoms, with their signs, that Z3 has found to fit together.
    consistent: FxHashSet<Vec<Term>>,
    conflicts: usize,
}

impl Circuit {
    pub(super) fn new(is_exact: bool) -> Circuit {
        let (sat, literals, splits, atoms, consistent) = Default::default();
        Circuit { sat, literals, is_exact, splits, atoms, premise: None, consistent, conflicts: 0 }
    }

    /// A model of the `assumed` conditions and of the facts, which stay.
    pub(super) fn model(
        &mut self,
        terms: &mut Terms,
        smt: &mut Smt,
        facts: &[Term],
        assumed: &[Term],
        watched: &[Term],
    ) -> Result<Model, GaveUp> {
        for &fact in facts {
            let literal = self.literal(terms, fact)?;
            self.clause([literal]);
        }
        // The later facts only rule out values of what is watched, so they need no atoms of their own.
        self.premise = self.premise.or(facts.first().copied());
        let [assumptions, watches] =
            [assumed, watched].map(|all| all.iter().map(|&it| self.literal(terms, it)).try_collect());
        let (assumptions, watches): (Vec<Lit>, Vec<Lit>) = (assumptions?, watches?);
        while self.sat.solve_limited(&assumptions) == lbool::TRUE {
            let holds = watches.iter().map(|&literal| self.sat.value_lit(literal) == lbool::TRUE).collect_vec();
            let reported = watched.iter().zip(&holds).filter(|&(_, &holds)| holds).map(|(&condition, _)| condition);
            let needed =
                self.needed_atoms(terms, self.premise.iter().chain(assumed).copied().chain(reported).collect());
            if self.fit_together(terms, smt, &needed)? {
                return Ok(Some(holds));
            }
        }
        Ok(None)
    }

    fn literal(&mut self, terms: &mut Terms, condition: Term) -> Result<Lit, GaveUp> {
        if let Some(known) = self.literals[condition] {
            return Ok(known);
        }
        let literal = match terms.node(condition).clone() {
            Node::Not(operand) => !self.literal(terms, operand)?,
            Node::Bool(value) => {
                let constant = self.variable();
                self.clause([if value { constant } else { !constant }]);
                constant
            }
            Node::And(conjuncts) => {
                let conjuncts: Vec<Lit> = conjuncts.into_iter().map(|it| self.literal(terms, it)).try_collect()?;
                let all = self.variable();
                conjuncts.iter().for_each(|&conjunct| self.clause([!all, conjunct]));
                self.clause(conjuncts.into_iter().map(|conjunct| !conjunct).chain([all]));
                all
            }
            Node::Ite(test, then, otherwise) => {
                let (test, chosen) = (self.literal(terms, test)?, self.variable());
                for (passed_over, branch) in
                    [(!test, self.literal(terms, then)?), (test, self.literal(terms, otherwise)?)]
                {
                    self.clause([passed_over, !branch, chosen]);
                    self.clause([passed_over, branch, !chosen]);
                }
                chosen
            }
            _ if self.has_meaning(terms, condition) => self.comparison(terms, condition)?,
            _ => self.variable(),
        };
        self.literals[condition] = Some(literal);
        Ok(literal)
    }

    fn known(&self, condition: Term) -> Lit {
        self.literals[condition].expect("it is part of the question")
    }

    fn has_meaning(&self, terms: &Terms, leaf: Term) -> bool {
        self.is_exact && matches!(terms.node(leaf), Node::AtMostZero(_) | Node::IsZero(_)) && !terms.is_loose(leaf)
    }

    fn comparison(&mut self, terms: &mut Terms, comparison: Term) -> Result<Lit, GaveUp> {
        if let Some(split) = terms.split(comparison) {
            self.splits.insert(comparison, split);
            return if self.splits.len() > MAX_SPLITS { Err(GaveUp) } else { self.literal(terms, split) };
        }
        let ((form, bound), literal) = (terms.atom(comparison), self.variable());
        for &(other, its) in self.atoms.get(&form).into_iter().flatten() {
            let clause = match () {
                () if bound.implies(other) => [!literal, its],
                () if other.implies(bound) => [literal, !its],
                () if bound.excludes(other) => [!literal, !its],
                () => continue,
            };
            self.sat.add_clause_reuse(&mut clause.into());
        }
        self.atoms.entry(form).or_default().push((bound, literal));
        Ok(literal)
    }

    /// The atoms, with their signs, whose values in the model are enough to make these conditions hold.
    fn needed_atoms(&self, terms: &mut Terms, mut pending: Vec<Term>) -> Vec<Term> {
        let holds = |condition: Term| self.sat.value_lit(self.known(condition)) == lbool::TRUE;
        let (mut atoms, mut seen) = (Vec::new(), EntitySet::with_capacity(terms.count()));
        while let Some(condition) = pending.pop() {
            if !seen.insert(condition) {
                continue;
            }
            match *terms.node(condition) {
                Node::Not(operand) => pending.push(operand),
                Node::And(ref conjuncts) if holds(condition) => pending.extend(conjuncts),
                Node::And(ref conjuncts) => {
                    let failing = conjuncts.iter().filter(|&&conjunct| !holds(conjunct));
                    pending.extend(failing.min_by_key(|&&conjunct| !seen.contains(conjunct)));
                }
                Node::Ite(test, then, otherwise) => pending.extend([test, if holds(test) { then } else { otherwise }]),
                _ if let Some(&split) = self.splits.get(&condition) => pending.push(split),
                _ if self.has_meaning(terms, condition) => atoms.push(condition),
                _ => {}
            }
        }
        atoms.sort_unstable();
        atoms.into_iter().map(|atom| if holds(atom) { atom } else { terms.not(atom) }).collect()
    }

    /// Learns a clause from each conflict.
    fn fit_together(&mut self, terms: &Terms, smt: &mut Smt, atoms: &[Term]) -> Result<bool, GaveUp> {
        let before = self.conflicts;
        for group in terms.entangled(atoms) {
            if self.consistent.contains(&group) {
                continue;
            }
            let conflict = difference::conflict(terms, &group).map_or_else(|| smt.conflict(terms, &group), Ok)?;
            let Some(conflict) = conflict else {
                self.consistent.insert(group);
                continue;
            };
            let denial = |&signed: &Term| match *terms.node(signed) {
                Node::Not(atom) => self.known(atom),
                _ => !self.known(signed),
            };
            self.clause(conflict.iter().map(denial).collect_vec());
            self.conflicts += 1;
        }
        if self.conflicts > MAX_CONFLICTS { Err(GaveUp) } else { Ok(self.conflicts == before) }
    }

    fn variable(&mut self) -> Lit {
        Lit::new(self.sat.new_var_default(), true)
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.sat.add_clause_reuse(&mut literals.into_iter().collect());
    }
}
