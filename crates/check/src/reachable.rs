//! The valuations that any number of calls can lead to, from each valuation of one class.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use itertools::Itertools;

/// The valuations that one call can lead to.
pub(super) type Steps = BTreeMap<u32, BTreeSet<u32>>;

#[derive(Clone, Default)]
pub(super) struct Reachable {
    /// Sorted. The sets have their positions.
    valuations: Vec<u32>,
    onward: Vec<FixedBitSet>,
    /// For each, the predicates that differ in one that it leads to.
    changing: Vec<u32>,
}

impl Reachable {
    /// The relation of exactly these steps.
    pub(super) fn of(steps: &Steps) -> Reachable {
        let valuations = steps.keys().chain(steps.values().flatten()).copied().sorted_unstable().dedup().collect_vec();
        let positions = |from| steps.get(from).into_iter().flatten().filter_map(|to| valuations.binary_search(to).ok());
        let changing = |from| steps.get(from).into_iter().flatten().fold(0, |changed, to| changed | (from ^ to));
        Reachable {
            onward: valuations.iter().map(|from| positions(from).collect()).collect(),
            changing: valuations.iter().map(changing).collect(),
            valuations: valuations.clone(),
        }
    }

    /// The relation of any positive number of these steps.
    pub(super) fn closed(steps: &Steps) -> Reachable {
        let mut all = Reachable::of(steps);
        for via in 0..all.valuations.len() {
            let (onward, valuation, changing) = (all.onward[via].clone(), all.valuations[via], all.changing[via]);
            for at in (0..all.valuations.len()).filter(|&at| all.onward[at].contains(via)).collect_vec() {
                all.onward[at].union_with(&onward);
                all.changing[at] |= changing | (all.valuations[at] ^ valuation);
            }
        }
        all
    }

    pub(super) fn steps(&self) -> Steps {
        self.valuations.iter().map(|&from| (from, self.from(from).collect())).collect()
    }

    pub(super) fn from(&self, valuation: u32) -> impl Iterator<Item = u32> {
        self.position(valuation).into_iter().flat_map(|at| self.onward[at].ones()).map(|at| self.valuations[at])
    }

    pub(super) fn leads(&self, from: u32, to: u32) -> bool {
        self.position(from).zip(self.position(to)).is_some_and(|(from, to)| self.onward[from].contains(to))
    }

    /// The predicates that may change from a valuation.
    pub(super) fn changing(&self, from: u32) -> u32 {
        self.position(from).map_or(0, |at| self.changing[at])
    }

    pub(super) fn changing_anywhere(&self) -> u32 {
        self.changing.iter().fold(0, |all, own| all | own)
    }

    /// The other valuations that some lead to, sorted.
    pub(super) fn beyond(&self, valuations: impl Iterator<Item = u32> + Clone) -> Vec<u32> {
        if valuations.clone().eq(self.valuations.iter().copied()) {
            return Vec::new();
        }
        let positions = valuations.filter_map(|it| self.position(it));
        let mut reached = FixedBitSet::with_capacity(self.valuations.len());
        positions.clone().for_each(|at| reached.union_with(&self.onward[at]));
        positions.for_each(|at| reached.remove(at));
        reached.ones().map(|at| self.valuations[at]).collect()
    }

    fn position(&self, valuation: u32) -> Option<usize> {
        self.valuations.binary_search(&valuation).ok()
    }
}
