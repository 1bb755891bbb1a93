//! Which comparisons the solver must understand.
//!
//! Most tests of a program are about values that have nothing to do with the question. Such a *loose*
//! comparison is given to Z3 as a boolean variable, which only adds models and is many times cheaper.

use cranelift_entity::EntityRef;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::term::Node;
use super::{Term, Terms};

impl Terms {
    /// Loosens the comparisons so far that no chain of others links to one of the `anchors`.
    pub fn focus_on(&mut self, anchors: impl IntoIterator<Item = Term>) {
        let all = || (0..self.count()).map(Term::new);
        let is_unknown = |term: &Term| !self.is_bool(*term) && self.number(*term).is_none();
        let mut linked = UnionFind::new(self.count());
        for term in all().filter(is_unknown) {
            for operand in self.node(term).operands().into_iter().filter(is_unknown) {
                linked.union(term.index(), operand.index());
            }
        }
        let anchored: FxHashSet<usize> = anchors.into_iter().map(|anchor| linked.find_mut(anchor.index())).collect();
        let is_loose = |term: &Term| match *self.node(*term) {
            Node::AtMostZero(operand) | Node::IsZero(operand) => !anchored.contains(&linked.find_mut(operand.index())),
            _ => false,
        };
        let loose: Vec<Term> = all().filter(is_loose).collect();
        self.loose.extend(loose);
    }

    pub(super) fn is_loose(&self, comparison: Term) -> bool {
        self.loose.contains(comparison)
    }
}
