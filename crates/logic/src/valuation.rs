//! The values of terms in one of Z3's models.
//!
//! Only the unknowns are looked up. The rest is worked out here, which is much faster, and works
//! for terms that Z3 has never seen.

use rustc_hash::FxHashMap;
use z3::Model;

use super::term::Node;
use super::translate::{Expression, Translation};
use super::{Term, Terms};

pub(super) struct Valuation<'v> {
    terms: &'v Terms,
    translation: &'v Translation,
    model: Model,
    values: FxHashMap<Term, Option<i128>>,
}

impl<'v> Valuation<'v> {
    pub(super) fn new(terms: &'v Terms, translation: &'v Translation, model: Model) -> Valuation<'v> {
        Valuation { terms, translation, model, values: FxHashMap::default() }
    }

    /// `None` if it depends on an unknown that Z3 was not told about.
    pub(super) fn holds(&mut self, condition: Term) -> Option<bool> {
        self.value(condition).map(|value| value != 0)
    }

    fn value(&mut self, term: Term) -> Option<i128> {
        if let Some(&known) = self.values.get(&term) {
            return known;
        }
        let value = self.compute(term);
        self.values.insert(term, value);
        value
    }

    fn compute(&mut self, term: Term) -> Option<i128> {
        let is_exact = !self.terms.is_loose(term);
        Some(match *self.terms.node(term) {
            Node::Bool(value) => value.into(),
            Node::Not(a) => 1 - self.value(a)?,
            Node::And(ref conjuncts) => {
                for &conjunct in conjuncts {
                    if !self.holds(conjunct)? {
                        return Some(0);
                    }
                }
                1
            }
            Node::Ite(condition, then, otherwise) => {
                let branch = if self.holds(condition)? { then } else { otherwise };
                self.value(branch)?
            }
            Node::AtMostZero(a) if is_exact => (self.value(a)? <= 0).into(),
            Node::IsZero(a) if is_exact => (self.value(a)? == 0).into(),
            Node::Sum(ref sum) => {
                sum.terms.iter().try_fold(sum.constant, |total, &(a, factor)| Some(total + factor * self.value(a)?))?
            }
            Node::Quotient(a, divisor) => self.value(a)?.div_euclid(divisor),
            Node::Wrap(a, range) => (self.value(a)? - range.low).rem_euclid(range.count()) + range.low,
            _ => match self.translation.known(term)? {
                Expression::Bool(unknown) => self.model.eval(unknown, true)?.as_bool()?.into(),
                Expression::Int(unknown) => {
                    let number = self.model.eval(unknown, true)?;
                    number.as_i64().map(i128::from).or_else(|| number.as_i128())?
                }
            },
        })
    }
}
