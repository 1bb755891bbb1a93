//! Terms as Z3 expressions.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use z3::ast::{Bool, Int};
use z3::{FuncDecl, Sort};

use super::term::{Node, Nonlinear, Sum};
use super::{Function, Range, Term, Terms};

#[derive(Clone)]
pub(super) enum Expression {
    Bool(Bool),
    Int(Int),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    Function(Function),
    Nonlinear(Nonlinear, Range),
}

/// Translates the terms of one table, each once.
#[derive(Default)]
pub(super) struct Translation {
    /// The ranges of the unknowns met lately. They must be asserted.
    pub(super) bounds: Vec<Bool>,
    expressions: SecondaryMap<Term, Option<Expression>>,
    count: usize,
    symbols: FxHashMap<Symbol, FuncDecl>,
}

impl Translation {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn known(&self, term: Term) -> Option<&Expression> {
        self.expressions[term].as_ref()
    }

    pub(super) fn bool(&mut self, terms: &Terms, term: Term) -> Bool {
        match self.expression(terms, term) {
            Expression::Bool(expression) => expression,
            Expression::Int(_) => unreachable!("{term} is an integer"),
        }
    }

    fn int(&mut self, terms: &Terms, term: Term) -> Int {
        match self.expression(terms, term) {
            Expression::Int(expression) => expression,
            Expression::Bool(_) => unreachable!("{term} is a boolean"),
        }
    }

    fn expression(&mut self, terms: &Terms, term: Term) -> Expression {
        if let Some(known) = &self.expressions[term] {
            return known.clone();
        }
        let expression = if terms.is_bool(term) {
            Expression::Bool(self.new_bool(terms, term))
        } else {
            Expression::Int(self.new_int(terms, term))
        };
        self.expressions[term] = Some(expression.clone());
        self.count += 1;
        expression
    }

    fn new_bool(&mut self, terms: &Terms, term: Term) -> Bool {
        match *terms.node(term) {
            Node::Bool(value) => Bool::from_bool(value),
            Node::Not(a) => self.bool(terms, a).not(),
            Node::And(ref conjuncts) => Bool::and(&conjuncts.iter().map(|&a| self.bool(terms, a)).collect::<Vec<_>>()),
            Node::Ite(a, b, c) => self.bool(terms, a).ite(&self.bool(terms, b), &self.bool(terms, c)),
            Node::AtMostZero(a) if !terms.is_loose(term) => {
                let (left, right) = self.sides(terms, a);
                left.le(right)
            }
            Node::IsZero(a) if !terms.is_loose(term) => {
                let (left, right) = self.sides(terms, a);
                left.eq(right)
            }
            _ => Bool::new_const(term.as_u32()),
        }
    }

    fn new_int(&mut self, terms: &Terms, term: Term) -> Int {
        let unknown = match *terms.node(term) {
            Node::Sum(ref sum) => return self.sum(terms, sum),
            Node::Quotient(a, divisor) => return self.int(terms, a).div(number(divisor)),
            Node::Ite(a, b, c) => return self.bool(terms, a).ite(&self.int(terms, b), &self.int(terms, c)),
            Node::Wrap(a, range) => return wrapped(&self.int(terms, a), terms.range(a), range),
            Node::Apply(function, a) => self.apply(terms, Symbol::Function(function), &[a]),
            Node::Nonlinear(operation, a, b, range) => self.apply(terms, Symbol::Nonlinear(operation, range), &[a, b]),
            _ => Int::new_const(term.as_u32()),
        };
        let range = terms.range(term);
        self.bounds.extend([unknown.ge(number(range.low)), unknown.le(number(range.high))]);
        unknown
    }

    /// Splits `a` into `left - right`, so that an equality of two references stays one for Z3.
    fn sides(&mut self, terms: &Terms, a: Term) -> (Int, Int) {
        let sum = terms.as_sum(a);
        let side = |sign: i128, constant: i128| Sum {
            constant,
            terms: sum
                .terms
                .iter()
                .map(|&(term, factor)| (term, sign * factor))
                .filter(|&(_, factor)| factor > 0)
                .collect(),
        };
        (self.sum(terms, &side(1, 0)), self.sum(terms, &side(-1, -sum.constant)))
    }

    fn sum(&mut self, terms: &Terms, sum: &Sum) -> Int {
        let mut parts: Vec<Int> = Vec::new();
        for &(term, factor) in &sum.terms {
            let part = self.int(terms, term);
            parts.push(if factor == 1 { part } else { Int::mul(&[number(factor), part]) });
        }
        if sum.constant != 0 || parts.is_empty() {
            parts.push(number(sum.constant));
        }
        if parts.len() == 1 { parts.remove(0) } else { Int::add(&parts) }
    }

    fn apply(&mut self, terms: &Terms, symbol: Symbol, operands: &[Term]) -> Int {
        let operands: Vec<Int> = operands.iter().map(|&a| self.int(terms, a)).collect();
        let name = match symbol {
            Symbol::Function(function) => function.index(),
            Symbol::Nonlinear(..) => self.symbols.len(),
        };
        let declaration = self.symbols.entry(symbol).or_insert_with(|| {
            let int = Sort::int();
            FuncDecl::new(name as u32, &vec![&int; operands.len()], &int)
        });
        let operands: Vec<&dyn z3::ast::Ast> = operands.iter().map(|operand| operand as _).collect();
        declaration.apply(&operands).as_int().expect("declared as an integer")
    }
}

fn number(value: i128) -> Int {
    i64::try_from(value).map_or_else(|_| Int::from_i128(value), Int::from_i64)
}

fn wrapped(value: &Int, from: Range, into: Range) -> Int {
    let mut result = value.clone();
    if from.high > into.high {
        result = value.le(number(into.high)).ite(&result, &Int::add(&[value.clone(), number(-into.count())]));
    }
    if from.low < into.low {
        result = value.ge(number(into.low)).ite(&result, &Int::add(&[value.clone(), number(into.count())]));
    }
    result
}
