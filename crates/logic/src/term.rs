//! The table of terms.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, entity_impl};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Range;

/// A boolean or integer term. Equal structure means equal id.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);
entity_impl!(Term, "t");

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
    pub const ZERO: Term = Term(2);

    pub fn bool(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

/// An uninterpreted function from integers to a range of integers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function(u32);
entity_impl!(Function, "f");

/// A moment in the creation of variables and functions, to tell the terms that depend on later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Epoch(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Bool(bool),
    Variable(Epoch),
    Apply(Function, Term),
    /// Never a single term with factor 1. Without terms, a number.
    Sum(Sum),
    /// Rounded down. The divisor is above 1.
    Quotient(Term, i128),
    /// Brought into the range by adding or subtracting its size, at most once.
    Wrap(Term, Range),
    /// An operation that linear arithmetic cannot express: only a function of its operands.
    Nonlinear(Nonlinear, Term, Term, Range),
    Ite(Term, Term, Term),
    Not(Term),
    And(SmallVec<[Term; 4]>),
    /// The first factor of the operand is positive, here and in `IsZero`.
    AtMostZero(Term),
    IsZero(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Nonlinear {
    Product,
    Quotient,
    Remainder,
    BitAnd,
    Wrap,
}

/// A constant plus multiples of terms, which are sorted, distinct and not sums.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    pub(super) constant: i128,
    pub(super) terms: SmallVec<[(Term, i128); 2]>,
}

#[derive(Clone, Debug)]
struct TermData {
    /// `None` for a boolean.
    range: Option<Range>,
    /// All its variables and functions were made before this.
    epoch: Epoch,
    /// Whether it is a number, or a tree of `Ite` with a number among its leaves.
    may_be_number: bool,
    /// Its `Not`, once there is one. No node is looked up as often.
    negation: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Terms {
    /// A term is a position here.
    table: IndexMap<Node, TermData, FxBuildHasher>,
    functions: PrimaryMap<Function, (Range, Epoch)>,
    now: Epoch,
    /// Comparisons that were pushed into the branches of an `Ite`.
    pub(super) distributed: FxHashMap<Node, Term>,
    pub(super) loose: EntitySet<Term>,
    /// The comparisons and variables whose values are taken as given.
    pub(super) decided: FxHashMap<Term, bool>,
}

impl Default for Terms {
    fn default() -> Self {
        Self::new()
    }
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms {
            table: IndexMap::default(),
            functions: PrimaryMap::new(),
            now: Epoch(0),
            distributed: FxHashMap::default(),
            loose: EntitySet::new(),
            decided: FxHashMap::default(),
        };
        let fixed = [terms.intern(Node::Bool(false), None), terms.intern(Node::Bool(true), None), terms.int(0)];
        debug_assert_eq!(fixed, [Term::FALSE, Term::TRUE, Term::ZERO]);
        terms
    }

    pub fn bool_variable(&mut self) -> Term {
        let epoch = self.tick();
        self.intern(Node::Variable(epoch), None)
    }

    pub fn int_variable(&mut self, range: Range) -> Term {
        let epoch = self.tick();
        self.intern(Node::Variable(epoch), Some(range))
    }

    pub fn function(&mut self, range: Range) -> Function {
        let epoch = self.tick();
        self.functions.push((range, epoch))
    }

    /// A function that counts as older than every variable.
    pub fn timeless_function(&mut self, range: Range) -> Function {
        self.functions.push((range, Epoch(0)))
    }

    pub fn apply(&mut self, function: Function, argument: Term) -> Term {
        self.intern(Node::Apply(function, argument), Some(self.functions[function].0))
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.table.len()
    }

    pub fn now(&self) -> Epoch {
        self.now
    }

    /// Whether the term mentions nothing that was made after `epoch`.
    pub fn is_as_old_as(&self, term: Term, epoch: Epoch) -> bool {
        self.data(term).epoch <= epoch
    }

    /// The range of an integer term; that of a bit for a boolean one.
    pub fn range(&self, term: Term) -> Range {
        self.data(term).range.unwrap_or(Range::BIT)
    }

    pub fn number(&self, term: Term) -> Option<i128> {
        self.data(term).range.filter(|range| range.low == range.high).map(|range| range.low)
    }

    pub(super) fn is_bool(&self, term: Term) -> bool {
        self.data(term).range.is_none()
    }

    pub(super) fn may_be_number(&self, term: Term) -> bool {
        self.data(term).may_be_number
    }

    pub(super) fn node(&self, term: Term) -> &Node {
        self.table.get_index(term.index()).expect("the term is from this table").0
    }

    fn data(&self, term: Term) -> &TermData {
        &self.table[term.index()]
    }

    pub(super) fn intern(&mut self, node: Node, range: Option<Range>) -> Term {
        if let Some(known) = self.table.get_index_of(&node) {
            return Term::new(known);
        }
        let own = match node {
            Node::Variable(epoch) => epoch,
            Node::Apply(function, _) => self.functions[function].1,
            _ => Epoch(0),
        };
        let epoch = node.operands().into_iter().map(|operand| self.data(operand).epoch).fold(own, Epoch::max);
        let may_be_number = match &node {
            Node::Sum(sum) => sum.terms.is_empty(),
            Node::Ite(_, then, otherwise) => self.data(*then).may_be_number || self.data(*otherwise).may_be_number,
            _ => false,
        };
        Term::new(self.table.insert_full(node, TermData { range, epoch, may_be_number, negation: None }).0)
    }

    pub(super) fn intern_not(&mut self, operand: Term) -> Term {
        self.data(operand).negation.unwrap_or_else(|| {
            let negation = self.intern(Node::Not(operand), None);
            *self.table[operand.index()].negation.insert(negation)
        })
    }

    fn tick(&mut self) -> Epoch {
        self.now.0 += 1;
        self.now
    }
}

impl Node {
    pub(super) fn operands(&self) -> SmallVec<[Term; 4]> {
        match *self {
            Node::Bool(_) | Node::Variable(_) => SmallVec::new(),
            Node::Apply(_, a)
            | Node::Quotient(a, _)
            | Node::Wrap(a, _)
            | Node::Not(a)
            | Node::AtMostZero(a)
            | Node::IsZero(a) => SmallVec::from_slice(&[a]),
            Node::Nonlinear(_, a, b, _) => SmallVec::from_slice(&[a, b]),
            Node::Ite(a, b, c) => SmallVec::from_slice(&[a, b, c]),
            Node::Sum(ref sum) => sum.terms.iter().map(|&(term, _)| term).collect(),
            Node::And(ref conjuncts) => conjuncts.clone(),
        }
    }
}
