//! Comparisons without conditionals, and which of them bear on each other.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::term::Node;
use super::{Function, Range, Term, Terms};

/// A sum of multiples of unknowns.
pub(super) type LinearForm = SmallVec<[(Term, i128); 2]>;

/// What an atom says of its form.
#[derive(Clone, Copy)]
pub(super) enum Bound {
    AtMost(i128),
    Exactly(i128),
}

impl Bound {
    pub(super) fn implies(self, other: Bound) -> bool {
        matches!((self, other), (Bound::AtMost(own) | Bound::Exactly(own), Bound::AtMost(other)) if own <= other)
    }

    pub(super) fn excludes(self, other: Bound) -> bool {
        match (self, other) {
            (Bound::Exactly(own), Bound::Exactly(other)) => own != other,
            (Bound::Exactly(value), Bound::AtMost(limit)) | (Bound::AtMost(limit), Bound::Exactly(value)) => {
                value > limit
            }
            (Bound::AtMost(_), Bound::AtMost(_)) => false,
        }
    }
}

impl Terms {
    /// A comparison that has conditionals in it, as a conditional on the test of the latest.
    pub(super) fn split(&mut self, comparison: Term) -> Option<Term> {
        let (test, ..) = self.as_ite(self.latest_conditional(comparison)?)?;
        let [then, otherwise] = [true, false].map(|value| self.branch(comparison, test, value));
        Some(self.ite(test, then, otherwise))
    }

    fn latest_conditional(&self, term: Term) -> Option<Term> {
        match self.node(term) {
            Node::Ite(..) => Some(term),
            _ if self.is_far_wrap(term) => None,
            node => node.operands().into_iter().filter_map(|operand| self.latest_conditional(operand)).max(),
        }
    }

    /// A term whose outermost conditionals on `test` have taken one branch.
    fn branch(&mut self, term: Term, test: Term, value: bool) -> Term {
        match *self.node(term) {
            Node::Ite(own, then, otherwise) if own == test => {
                if value {
                    then
                } else {
                    otherwise
                }
            }
            Node::Ite(..) => term,
            _ if self.is_far_wrap(term) => term,
            ref node => {
                let old = node.operands();
                let new: SmallVec<[Term; 4]> = old.iter().map(|&operand| self.branch(operand, test, value)).collect();
                if new == old { term } else { self.with_operands(term, &new) }
            }
        }
    }

    /// Wrapping a value from far outside its range makes a conditional, so taking that apart would never end.
    fn is_far_wrap(&self, term: Term) -> bool {
        matches!(*self.node(term), Node::Wrap(operand, _) if self.as_ite(operand).is_some())
    }

    /// An atom, or its negation, taken apart.
    pub(super) fn atom(&self, atom: Term) -> (LinearForm, Bound) {
        let (operand, bound): (_, fn(_) -> _) = match *self.node(atom) {
            Node::Not(atom) => return self.atom(atom),
            Node::AtMostZero(operand) => (operand, Bound::AtMost),
            Node::IsZero(operand) => (operand, Bound::Exactly),
            _ => unreachable!("{atom} is not a comparison"),
        };
        let sum = self.as_sum(operand);
        (sum.terms, bound(-sum.constant))
    }

    /// Groups atoms, or their negations, that share unknowns. Left out are the groups for which it is
    /// enough that the atoms fit in pairs.
    pub(super) fn entangled(&self, atoms: &[Term]) -> Vec<Vec<Term>> {
        let mut groups = UnionFind::new(atoms.len());
        let mut users: FxHashMap<Term, usize> = FxHashMap::default();
        let mut applications: FxHashMap<Function, Vec<(usize, bool)>> = FxHashMap::default();
        for (at, &atom) in atoms.iter().enumerate() {
            let mut pending = vec![atom];
            while let Some(term) = pending.pop() {
                if self.number(term).is_some() {
                    continue;
                }
                if let Some(user) = users.insert(term, at) {
                    groups.union(user, at);
                    continue;
                }
                pending.extend(self.node(term).operands());
                if let Node::Apply(function, argument) = *self.node(term) {
                    applications.entry(function).or_default().push((at, self.number(argument).is_none()));
                }
            }
        }
        // An unknown argument may be any of the others.
        for uses in applications.values().filter(|uses| uses.iter().any(|&(_, is_unknown)| is_unknown)) {
            uses.iter().for_each(|&(at, _)| _ = groups.union(uses[0].0, at));
        }
        let members = atoms.iter().copied().enumerate().map(|(at, atom)| (groups.find_mut(at), atom)).into_group_map();
        members.into_values().filter(|group| !self.is_plain(group)).sorted().collect()
    }

    fn is_plain(&self, group: &[Term]) -> bool {
        let is_unknown = |term| matches!(self.node(term), Node::Variable(_) | Node::Apply(..));
        let Ok(form) = group.iter().map(|&atom| self.atom(atom).0).all_equal_value() else { return false };
        form.iter().all(|&(term, _)| is_unknown(term)) && (group.len() == 1 || self.has_room(&form, group))
    }

    /// Whether the bounds among the atoms leave more values than the others can rule out.
    fn has_room(&self, form: &LinearForm, group: &[Term]) -> bool {
        let mut range =
            form.iter().fold(Range::new(0, 0), |sum, &(term, factor)| sum.plus_multiple(factor, self.range(term)));
        for &atom in group {
            match (matches!(self.node(atom), Node::Not(_)), self.atom(atom).1) {
                (false, Bound::Exactly(_)) => return true,
                (false, Bound::AtMost(limit)) => range.high = range.high.min(limit),
                (true, Bound::AtMost(limit)) => range.low = range.low.max(limit + 1),
                (true, Bound::Exactly(_)) => {}
            }
        }
        range.high - range.low >= group.len() as i128
    }
}
