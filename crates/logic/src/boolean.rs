//! Connectives, conditionals and comparisons.

use smallvec::SmallVec;

use super::term::Node;
use super::{Term, Terms};

impl Terms {
    pub fn not(&mut self, a: Term) -> Term {
        match *self.node(a) {
            Node::Bool(value) => Term::bool(!value),
            Node::Not(inner) => inner,
            _ => self.intern_not(a),
        }
    }

    /// Whether `a` is, by its form, the negation of `b`.
    pub fn are_opposite(&self, a: Term, b: Term) -> bool {
        matches!(*self.node(a), Node::Not(inner) if inner == b)
            || matches!(*self.node(b), Node::Not(inner) if inner == a)
    }

    pub fn all(&mut self, conjuncts: impl IntoIterator<Item = Term>) -> Term {
        let mut kept: SmallVec<[Term; 4]> = conjuncts.into_iter().filter(|&term| term != Term::TRUE).collect();
        kept.sort_unstable();
        kept.dedup();
        let denies_another = |&term: &Term| matches!(self.node(term), Node::Not(a) if kept.binary_search(a).is_ok());
        match kept[..] {
            [] => Term::TRUE,
            [only] | [only @ Term::FALSE, ..] => only,
            _ if kept.iter().any(denies_another) => Term::FALSE,
            _ => self.intern(Node::And(kept), None),
        }
    }

    pub fn any(&mut self, disjuncts: impl IntoIterator<Item = Term>) -> Term {
        let negated: SmallVec<[Term; 4]> = disjuncts.into_iter().map(|term| self.not(term)).collect();
        let none = self.all(negated);
        self.not(none)
    }

    /// For each condition, that it is the first to hold; and then that none does.
    pub fn exclusive(&mut self, conditions: &[Term]) -> Vec<Term> {
        let (mut cases, mut none) = (Vec::new(), Term::TRUE);
        for &condition in conditions {
            let unmet = self.not(condition);
            cases.push(self.and(none, condition));
            none = self.and(none, unmet);
        }
        cases.push(none);
        cases
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.all([a, b])
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.any([a, b])
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let unmet = self.not(premise);
        self.or(unmet, conclusion)
    }

    pub fn iff(&mut self, a: Term, b: Term) -> Term {
        let not_b = self.not(b);
        self.ite(a, b, not_b)
    }

    /// A conditional over two integers or two booleans.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match *self.node(condition) {
            Node::Bool(value) => return if value { then } else { otherwise },
            Node::Not(inner) => return self.ite(inner, otherwise, then),
            _ if let Some(&value) = self.decided.get(&condition) => return if value { then } else { otherwise },
            _ => {}
        }
        let (then, otherwise) = (self.given(then, condition, true), self.given(otherwise, condition, false));
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Term::TRUE, _) => self.or(condition, otherwise),
            (_, Term::FALSE) => self.and(condition, then),
            (_, Term::TRUE) => self.implies(condition, then),
            (Term::FALSE, _) => {
                let unmet = self.not(condition);
                self.and(unmet, otherwise)
            }
            _ => {
                let range = (!self.is_bool(then)).then(|| self.range(then).hull(self.range(otherwise)));
                self.intern(Node::Ite(condition, then, otherwise), range)
            }
        }
    }

    /// Simplifies the top of `term`, knowing the value of `condition`.
    fn given(&self, term: Term, condition: Term, value: bool) -> Term {
        match *self.node(term) {
            _ if term == condition => Term::bool(value),
            Node::Not(inner) if inner == condition => Term::bool(!value),
            Node::Ite(test, then, _) if test == condition && value => then,
            Node::Ite(test, _, otherwise) if test == condition => otherwise,
            _ => term,
        }
    }

    /// Lets the terms that are made from now on use the value of a condition. The solver must still be told.
    pub fn take_as_given(&mut self, condition: Term, value: bool) {
        self.distributed.clear();
        match self.node(condition).clone() {
            Node::Not(operand) => self.take_as_given(operand, !value),
            Node::And(conjuncts) if value => conjuncts.into_iter().for_each(|it| self.take_as_given(it, true)),
            _ => _ = self.decided.insert(condition, value),
        }
    }

    /// 1 if the condition holds, else 0.
    pub fn bit(&mut self, condition: Term) -> Term {
        let one = self.int(1);
        self.ite(condition, one, Term::ZERO)
    }

    pub fn eq(&mut self, a: Term, b: Term) -> Term {
        let difference = self.sub(a, b);
        self.is_zero(difference)
    }

    pub fn ne(&mut self, a: Term, b: Term) -> Term {
        let equal = self.eq(a, b);
        self.not(equal)
    }

    pub fn le(&mut self, a: Term, b: Term) -> Term {
        let difference = self.sub(a, b);
        self.at_most_zero(difference)
    }

    pub fn lt(&mut self, a: Term, b: Term) -> Term {
        let at_least = self.le(b, a);
        self.not(at_least)
    }

    pub fn is_zero(&mut self, a: Term) -> Term {
        let range = self.range(a);
        if !range.contains(0) || range.count() == 1 {
            return Term::bool(range.contains(0));
        }
        if self.leads_negative(a) {
            let negated = self.scale(a, -1);
            return self.is_zero(negated);
        }
        // `x == 1` and `x != 0` are one term when `x` is a bit.
        if (range.low, range.high) == (-1, 0) {
            let shifted = self.offset(a, 1);
            let opposite = self.is_zero(shifted);
            return self.not(opposite);
        }
        self.comparison(Node::IsZero(a), a, Terms::is_zero)
    }

    pub(crate) fn at_most_zero(&mut self, a: Term) -> Term {
        let range = self.range(a);
        if range.high <= 0 || range.low > 0 {
            return Term::bool(range.high <= 0);
        }
        if range.low == 0 {
            return self.is_zero(a);
        }
        if self.leads_negative(a) {
            let negated = self.scale(a, -1);
            let shifted = self.offset(negated, 1);
            let opposite = self.at_most_zero(shifted);
            return self.not(opposite);
        }
        self.comparison(Node::AtMostZero(a), a, Terms::at_most_zero)
    }

    fn leads_negative(&self, a: Term) -> bool {
        matches!(self.node(a), Node::Sum(sum) if sum.terms.first().is_some_and(|&(_, factor)| factor < 0))
    }

    /// Compares a choice among numbers branch by branch, so that `(c ? 1 : 0) != 0` is `c` again.
    fn comparison(&mut self, node: Node, operand: Term, compare: fn(&mut Terms, Term) -> Term) -> Term {
        let sum = self.as_sum(operand);
        if let [(choice, 1)] = sum.terms[..]
            && let Node::Ite(condition, then, otherwise) = *self.node(choice)
            && self.may_be_number(choice)
        {
            if let Some(&known) = self.distributed.get(&node) {
                return known;
            }
            let [then, otherwise] = [then, otherwise].map(|branch| {
                let shifted = self.offset(branch, sum.constant);
                compare(self, shifted)
            });
            let result = self.ite(condition, then, otherwise);
            self.distributed.insert(node, result);
            return result;
        }
        let comparison = self.intern(node, None);
        self.decided.get(&comparison).map_or(comparison, |&value| Term::bool(value))
    }
}
