//! Walks over terms: the leaves of conditionals, comparisons, and substitution.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Node;
use super::{Epoch, Term, Terms};

impl Terms {
    /// The condition and the branches of a conditional.
    pub fn as_ite(&self, term: Term) -> Option<(Term, Term, Term)> {
        match *self.node(term) {
            Node::Ite(condition, then, otherwise) => Some((condition, then, otherwise)),
            _ => None,
        }
    }

    /// The distinct values among which a tree of conditionals chooses.
    pub fn leaves(&self, term: Term) -> Vec<Term> {
        if self.as_ite(term).is_none() {
            return vec![term];
        }
        self.unseen_leaves([term], &mut FxHashSet::default())
    }

    /// The same for several trees, without the parts that are `seen`. Those that it visits become so.
    pub fn unseen_leaves(&self, trees: impl IntoIterator<Item = Term>, seen: &mut FxHashSet<Term>) -> Vec<Term> {
        let (mut leaves, mut pending) = (Vec::new(), Vec::from_iter(trees));
        pending.reverse();
        while let Some(term) = pending.pop() {
            match self.as_ite(term) {
                _ if !seen.insert(term) => {}
                Some((_, then, otherwise)) => pending.extend([otherwise, then]),
                None => leaves.push(term),
            }
        }
        leaves
    }

    /// Each leaf of a tree of conditionals, with the condition under which it is chosen.
    pub fn cases(&mut self, term: Term) -> Vec<(Term, Term)> {
        let (mut cases, mut ways) = (Vec::new(), BTreeMap::from([(term, vec![Term::TRUE])]));
        // A term is younger than its operands, so all the ways to it are known when it is the youngest.
        while let Some((term, conditions)) = ways.pop_last() {
            let when = self.any(conditions);
            let Some((test, then, otherwise)) = self.as_ite(term) else {
                cases.push((term, when));
                continue;
            };
            for (branch, taken) in [(then, test), (otherwise, self.not(test))] {
                ways.entry(branch).or_default().push(self.and(when, taken));
            }
        }
        cases
    }

    /// The same tree of conditionals with other leaves. Each leaf must have an image.
    pub fn with_leaves(&mut self, term: Term, images: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&image) = images.get(&term) {
            return image;
        }
        let (condition, then, otherwise) = self.as_ite(term).expect("each leaf has an image");
        let (then, otherwise) = (self.with_leaves(then, images), self.with_leaves(otherwise, images));
        let image = self.ite(condition, then, otherwise);
        images.insert(term, image);
        image
    }

    /// The integers that `conditions` compare with zero, leaving out those as old as `epoch`.
    pub fn compared_since(&self, conditions: &[Term], epoch: Epoch) -> Vec<Term> {
        let (mut compared, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), conditions.to_vec());
        while let Some(term) = pending.pop() {
            if self.is_as_old_as(term, epoch) || !seen.insert(term) {
                continue;
            }
            match *self.node(term) {
                Node::AtMostZero(operand) | Node::IsZero(operand) => compared.push(operand),
                ref node => pending.extend(node.operands()),
            }
        }
        compared.sort_unstable();
        compared.dedup();
        compared
    }

    /// Adds a term and all that it is made of to `parts`.
    pub fn collect_parts(&self, term: Term, parts: &mut FxHashSet<Term>) {
        if parts.insert(term) {
            self.node(term).operands().into_iter().for_each(|operand| self.collect_parts(operand, parts));
        }
    }

    /// Which of the `variables`, all made after `epoch`, a term mentions.
    pub fn among(&self, term: Term, variables: &[Term], epoch: Epoch) -> Vec<Term> {
        match self.node(term) {
            _ if self.is_as_old_as(term, epoch) => Vec::new(),
            _ if variables.contains(&term) => vec![term],
            node => node.operands().into_iter().flat_map(|operand| self.among(operand, variables, epoch)).collect(),
        }
    }

    /// Adds the numbers that a value is computed from to `sources`. What only chooses among them is left out.
    pub fn collect_sources(&self, term: Term, sources: &mut FxHashSet<Term>) {
        if sources.insert(term) {
            let operands = self.node(term).operands().into_iter().filter(|&operand| !self.is_bool(operand));
            operands.for_each(|operand| self.collect_sources(operand, sources));
        }
    }

    /// A sum with the wrap-around of its terms left out. It equals the sum when nothing overflows.
    pub fn without_wraps(&mut self, term: Term) -> Term {
        let sum = self.as_sum(term);
        let start = self.int(sum.constant);
        sum.terms.iter().fold(start, |total, &(term, factor)| self.plus_multiple(total, factor, self.unwrapped(term)))
    }

    /// Whether `term` is a sum of some of the `variables`, of terms as old as `epoch`, and of a small number.
    pub fn is_affine_in(&self, term: Term, variables: &[Term], epoch: Epoch) -> bool {
        let sum = self.as_sum(term);
        sum.constant.abs() < 1 << 30
            && sum.terms.iter().any(|(term, _)| variables.contains(term))
            && sum.terms.iter().all(|&(term, _)| variables.contains(&term) || self.is_as_old_as(term, epoch))
    }

    /// Replaces variables, all made after `epoch`, by their `images`, and simplifies again.
    pub fn substitute(&mut self, term: Term, epoch: Epoch, images: &mut FxHashMap<Term, Term>) -> Term {
        if self.is_as_old_as(term, epoch) {
            return term;
        }
        if let Some(&image) = images.get(&term) {
            return image;
        }
        let operands = self.node(term).operands();
        let operands: Vec<Term> = operands.into_iter().map(|a| self.substitute(a, epoch, images)).collect();
        let image = self.with_operands(term, &operands);
        images.insert(term, image);
        image
    }

    /// The same operation on other operands.
    pub(super) fn with_operands(&mut self, term: Term, operands: &[Term]) -> Term {
        match self.node(term).clone() {
            Node::Bool(_) | Node::Variable(_) => term,
            Node::Apply(function, _) => self.apply(function, operands[0]),
            Node::Sum(sum) => {
                let start = self.int(sum.constant);
                sum.terms
                    .iter()
                    .zip(operands)
                    .fold(start, |total, (&(_, factor), &a)| self.plus_multiple(total, factor, a))
            }
            Node::Quotient(_, divisor) => self.floor_div(operands[0], divisor),
            Node::Wrap(_, range) => self.wrap(operands[0], range),
            Node::Nonlinear(operation, _, _, range) => self.nonlinear(operation, operands[0], operands[1], range),
            Node::Ite(..) => self.ite(operands[0], operands[1], operands[2]),
            Node::Not(_) => self.not(operands[0]),
            Node::And(_) => self.all(operands.iter().copied()),
            Node::AtMostZero(_) => self.at_most_zero(operands[0]),
            Node::IsZero(_) => self.is_zero(operands[0]),
        }
    }
}
