//! Decides the plainest groups of atoms without Z3, which takes longer to be asked than they take to solve.
//!
//! A bound on the difference of two unknowns is an edge of a graph. Bounds fit together unless they form a cycle of
//! negative weight, and the shortest distances are then a model. All else is a *choice* among bounds, which is
//! only made once the model breaks it.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::atom::Bound;
use super::term::Node;
use super::{Term, Terms};

/// How many sets of bounds are tried for one group.
const MAX_TRIES: usize = 60;

/// `value(to) - value(from) <= weight`.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    weight: i128,
    /// `None` if it follows from the meaning of the terms, or from a choice.
    atom: Option<Term>,
}

/// An unknown plus a number. The first unknown is zero.
type Offset = (usize, i128);

type Edges = SmallVec<[Edge; 4]>;

/// The edges of one of the options must hold.
struct Choice {
    options: SmallVec<[Edges; 3]>,
    atom: Option<Term>,
}

struct Graph<'t> {
    terms: &'t Terms,
    unknowns: IndexSet<Term, FxBuildHasher>,
    edges: Vec<Edge>,
    choices: Vec<Choice>,
}

/// The atoms that cannot hold together, if not all can. `None` if they are not of this kind, or are too hard.
pub(super) fn conflict(terms: &Terms, atoms: &[Term]) -> Option<Option<Vec<Term>>> {
    let unknowns = [Term::ZERO].into_iter().collect();
    let mut graph = Graph { terms, unknowns, edges: Vec::new(), choices: Vec::new() };
    atoms.iter().try_for_each(|&atom| graph.add_atom(atom))?;
    let mut position = 1;
    while position < graph.unknowns.len() {
        graph.define(position)?;
        position += 1;
    }
    let core = search(&mut graph.edges, &graph.choices, vec![0; graph.unknowns.len()], &mut { MAX_TRIES })?;
    Some(core.map(|core| core.into_iter().sorted_unstable().dedup().collect()))
}

impl Graph<'_> {
    fn add_atom(&mut self, signed: Term) -> Option<()> {
        let (form, bound) = self.terms.atom(signed);
        let (plus, minus) = match form[..] {
            [(plus, 1)] => (plus, Term::ZERO),
            [(plus, 1), (minus, -1)] => (plus, minus),
            _ => return None,
        };
        let (Bound::AtMost(limit) | Bound::Exactly(limit)) = bound;
        let (left, right) = ((self.unknowns.insert_full(plus).0, 0), (self.unknowns.insert_full(minus).0, limit));
        let edges = match (matches!(self.terms.node(signed), Node::Not(_)), bound) {
            (false, Bound::AtMost(_)) => smallvec![at_most(left, right)],
            (false, Bound::Exactly(_)) => equal(left, right),
            (true, Bound::AtMost(_)) => less(right, left),
            (true, Bound::Exactly(_)) => {
                self.choices
                    .push(Choice { options: smallvec![less(left, right), less(right, left)], atom: Some(signed) });
                return Some(());
            }
        };
        self.edges.extend(edges.into_iter().map(|edge| Edge { atom: Some(signed), ..edge }));
        Some(())
    }

    /// Adds what an unknown's term says of it.
    fn define(&mut self, position: usize) -> Option<()> {
        let (term, own) = (self.unknowns[position], (position, 0));
        let range = self.terms.range(term);
        self.edges.extend([at_most((0, range.low), own), at_most(own, (0, range.high))]);
        match *self.terms.node(term) {
            Node::Variable(_) => {}
            Node::Wrap(operand, into) => {
                let (unknown, number) = self.offset(operand)?;
                let options = [0, -1, 1].map(|turns| equal(own, (unknown, number + turns * into.count())));
                self.choices.push(Choice { options: options.into(), atom: None });
            }
            Node::Apply(function, argument) => {
                let argument = self.offset(argument)?;
                for earlier in 1..position {
                    if let Node::Apply(same, other) = *self.terms.node(self.unknowns[earlier])
                        && same == function
                    {
                        let other = self.offset(other)?;
                        let options = [less(argument, other), less(other, argument), equal(own, (earlier, 0))];
                        self.choices.push(Choice { options: options.into(), atom: None });
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn offset(&mut self, term: Term) -> Option<Offset> {
        let sum = self.terms.as_sum(term);
        match sum.terms[..] {
            [] => Some((0, sum.constant)),
            [(unknown, 1)] => Some((self.unknowns.insert_full(unknown).0, sum.constant)),
            _ => None,
        }
    }
}

fn at_most((to, left): Offset, (from, right): Offset) -> Edge {
    Edge { from, to, weight: right - left, atom: None }
}

fn less(left: Offset, (unknown, number): Offset) -> Edges {
    smallvec![at_most(left, (unknown, number - 1))]
}

fn equal(left: Offset, right: Offset) -> Edges {
    smallvec![at_most(left, right), at_most(right, left)]
}

impl Edge {
    fn holds(&self, values: &[i128]) -> bool {
        values[self.to] - values[self.from] <= self.weight
    }
}

/// The atoms of a conflict, if there is no model. `None` if the tries run out.
fn search(
    edges: &mut Vec<Edge>,
    choices: &[Choice],
    mut values: Vec<i128>,
    tries: &mut usize,
) -> Option<Option<Vec<Term>>> {
    *tries = tries.checked_sub(1)?;
    if let Some(cycle) = relax(edges, &mut values) {
        return Some(Some(cycle));
    }
    let is_met = |choice: &&Choice| choice.options.iter().any(|option| option.iter().all(|edge| edge.holds(&values)));
    let Some(broken) = choices.iter().find(|choice| !is_met(choice)) else { return Some(None) };
    let (given, mut core) = (edges.len(), Vec::from_iter(broken.atom));
    for option in &broken.options {
        edges.extend(option.iter().copied());
        let conflict = search(edges, choices, values.clone(), tries)?;
        edges.truncate(given);
        let Some(conflict) = conflict else { return Some(None) };
        core.extend(conflict);
    }
    Some(Some(core))
}

/// Lowers values until all edges hold, as Bellman and Ford do. Else gives the atoms of a cycle that forbids it.
fn relax(edges: &[Edge], values: &mut [i128]) -> Option<Vec<Term>> {
    let (mut reasons, mut lowered) = (vec![None; values.len()], None);
    for _ in 0..values.len() {
        lowered = None;
        for edge in edges {
            if !edge.holds(values) {
                (values[edge.to], reasons[edge.to]) = (values[edge.from] + edge.weight, Some(edge));
                lowered = Some(edge.to);
            }
        }
        lowered?;
    }
    // What is still lowered after so many rounds comes after a cycle.
    let backwards = |from: usize| std::iter::successors(reasons[from], |edge| reasons[edge.from]);
    let start = backwards(lowered?).nth(values.len()).expect("the reasons lead to a cycle").to;
    Some(backwards(start).take_while_inclusive(|edge| edge.from != start).filter_map(|edge| edge.atom).collect())
}
