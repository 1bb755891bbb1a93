//! Walks of graphs that are given by a function from a node to its successors.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::memo::Memo;

/// Offers `visit` each node that the roots reach, depth first. It answers whether the node is new to it, and only then
/// are the node's successors offered.
pub fn depth_first<N: Copy, I: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    successors: impl Fn(N) -> I,
    mut visit: impl FnMut(N) -> bool,
) {
    let mut pending: SmallVec<[N; 32]> = roots.into_iter().collect();
    pending.reverse();
    while let Some(node) = pending.pop() {
        if visit(node) {
            let waiting = pending.len();
            pending.extend(successors(node));
            pending[waiting..].reverse();
        }
    }
}

/// Appends to a short list what the roots reach, depth first, without passing through a node that it has already.
pub fn extend_reach<N: Copy + Eq, I: IntoIterator<Item = N>>(
    order: &mut Vec<N>,
    roots: impl IntoIterator<Item = N>,
    successors: impl Fn(N) -> I,
) {
    depth_first(roots, successors, |node| {
        let is_new = !order.contains(&node);
        order.extend(is_new.then_some(node));
        is_new
    });
}

/// A fact that holds of a node if it holds of a successor. Neither the order of joins nor their number matters.
pub trait Join {
    fn join(&mut self, other: &Self);

    /// Whether no join can change it.
    fn is_top(&self) -> bool {
        false
    }
}

impl Join for bool {
    fn join(&mut self, other: &bool) {
        *self |= other;
    }

    fn is_top(&self) -> bool {
        *self
    }
}

/// For each node that is asked about, the join of the facts of all that it reaches. On a call graph, that is what a method
/// can do through its callees. The strongly connected components are found as by Tarjan, and each is worked out once.
pub struct BottomUp<N, F>(Memo<N, Arc<F>>);

/// A node on the path of the search.
struct Visit<N, F> {
    /// Its position among the nodes whose components are still open.
    position: usize,
    /// The lowest such position that it is known to reach.
    lowest: usize,
    fact: F,
    successors: std::vec::IntoIter<N>,
}

impl<N, F> Default for BottomUp<N, F> {
    fn default() -> Self {
        BottomUp(Memo::default())
    }
}

impl<N: Copy + Eq + Hash, F: Join> BottomUp<N, F> {
    /// `local` gives a node's own fact and its successors. It must be the same function in every call.
    pub fn get(&self, root: N, local: impl Fn(N) -> (F, Vec<N>)) -> &F {
        let (mut path, mut open, mut positions) = (Vec::<Visit<N, F>>::new(), Vec::new(), FxHashMap::default());
        let mut next = Some(root);
        loop {
            let finished = match next {
                Some(node) if let Some(&position) = positions.get(&node) => {
                    path.last_mut().into_iter().for_each(|visit| visit.lowest = visit.lowest.min(position));
                    None
                }
                Some(node) if let Some(fact) = self.0.find(&node) => Some(fact),
                Some(node) => {
                    let ((fact, successors), position) = (local(node), open.len());
                    path.push(Visit { position, lowest: position, fact, successors: successors.into_iter() });
                    positions.insert(node, position);
                    open.push(node);
                    None
                }
                None => {
                    let Visit { position, lowest, fact, .. } = path.pop().expect("the root is visited last");
                    if let Some(caller) = path.last_mut().filter(|_| lowest < position) {
                        caller.lowest = caller.lowest.min(lowest);
                        caller.fact.join(&fact);
                        None
                    } else {
                        let fact = Arc::new(fact);
                        let component = open.drain(position..).inspect(|node| _ = positions.remove(node));
                        component.rev().fold(None, |_, node| Some(self.0.get(node, || fact.clone())))
                    }
                }
            };
            match (path.last_mut(), finished) {
                (None, finished) => return finished.expect("the root's component closes last"),
                (Some(visit), finished) => {
                    finished.into_iter().for_each(|fact| visit.fact.join(fact));
                    next = visit.successors.next().filter(|_| !visit.fact.is_top());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{BottomUp, Join, extend_reach};

    impl Join for BTreeSet<u32> {
        fn join(&mut self, other: &Self) {
            self.extend(other);
        }
    }

    /// Each bit of `edges` is one edge of a graph of four nodes.
    #[test]
    fn on_all_small_graphs_the_join_is_that_of_all_that_a_node_reaches() {
        for edges in (0..1_u32 << 16).filter(|edges| edges & 0x8420 == 0) {
            let successors = |from: u32| (0..4).filter(move |to| edges >> (4 * from + to) & 1 == 1);
            let (sets, flags) = (BottomUp::default(), BottomUp::default());
            for node in 0..4 {
                let mut reached = Vec::new();
                extend_reach(&mut reached, [node], successors);
                assert_eq!(*flags.get(node, |it| (it == 2, successors(it).collect())), reached.contains(&2));
                let set = sets.get(node, |it| (BTreeSet::from([it]), successors(it).collect()));
                assert_eq!(*set, reached.into_iter().collect(), "{edges:x} from {node}");
            }
        }
    }

    #[test]
    fn a_long_chain_needs_no_stack() {
        assert!(*BottomUp::default().get(0, |node: u32| (node == 100_000, vec![node + 1])));
    }
}
