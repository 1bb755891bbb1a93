//! The states that a tracked object may have, and the calls that are to blame for them.
//!
//! A valuation and a set of predicates both have one predicate to a bit.

use itertools::{EitherOrBoth, Itertools};
use smallvec::SmallVec;

use super::verdict::Cause;

/// The calls that certainly gave predicates their value. The causes are sorted, and share out the predicates.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Causes(SmallVec<[(Cause, u32); 2]>);

/// The valuations that an object may have, sorted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct States(Vec<(u32, Causes)>);

impl Causes {
    pub(super) fn get(&self, predicate: usize) -> Option<Cause> {
        self.0.iter().find(|it| it.1 >> predicate & 1 == 1).map(|it| it.0)
    }

    /// Each predicate that has a cause, in order.
    pub(super) fn by_predicate(&self) -> impl Iterator<Item = (usize, Cause)> {
        (0..u32::BITS as usize).filter_map(|predicate| Some((predicate, self.get(predicate)?)))
    }

    pub(super) fn any(&self, counts: impl Fn(Cause) -> bool) -> bool {
        self.0.iter().any(|it| counts(it.0))
    }

    /// Replaces the cause of some predicates.
    pub(super) fn set(&mut self, predicates: u32, cause: Cause) {
        if predicates != 0 {
            self.drop(|_| predicates);
            match self.0.binary_search_by_key(&cause, |it| it.0) {
                Ok(at) => self.0[at].1 |= predicates,
                Err(at) => self.0.insert(at, (cause, predicates)),
            }
        }
    }

    /// Gives some predicates a cause, unless they have one that is more than a doubt.
    pub(super) fn blame(&mut self, predicates: u32, cause: Cause) {
        let taken = self.0.iter().filter(|it| !it.0.is_doubt()).fold(0, |taken, it| taken | it.1);
        self.set(predicates & !taken, cause);
    }

    /// Takes from each cause the predicates that `lost` gives for it.
    pub(super) fn drop(&mut self, lost: impl Fn(Cause) -> u32) {
        self.0.retain(|(cause, predicates)| {
            *predicates &= !lost(*cause);
            *predicates != 0
        });
    }

    pub(super) fn replace(&mut self, new: impl Fn(Cause) -> Option<Cause>) {
        for (cause, predicates) in std::mem::take(&mut self.0) {
            new(cause).into_iter().for_each(|cause| self.set(predicates, cause));
        }
    }

    /// Of two causes of a predicate, the lesser counts.
    fn absorb(&mut self, other: &Causes) {
        if self != other {
            for &(cause, predicates) in &other.0 {
                let taken = self.0.iter().take_while(|it| it.0 <= cause).fold(0, |taken, it| taken | it.1);
                self.set(predicates & !taken, cause);
            }
        }
    }
}

impl States {
    pub(super) fn blameless(valuations: impl IntoIterator<Item = u32>) -> States {
        States(valuations.into_iter().sorted_unstable().dedup().map(|it| (it, Causes::default())).collect())
    }

    pub(super) fn valuations(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        self.0.iter().map(|it| it.0)
    }

    pub(super) fn contains(&self, valuation: u32) -> bool {
        self.find(valuation).is_ok()
    }

    /// The valuation must be one of them.
    pub(super) fn causes(&self, valuation: u32) -> &Causes {
        &self.0[self.find(valuation).expect("a row is applied only to states that the objects have")].1
    }

    pub(super) fn has_cause(&self, counts: impl Fn(Cause) -> bool + Copy) -> bool {
        self.0.iter().any(|it| it.1.any(counts))
    }

    pub(super) fn each_mut(&mut self) -> impl Iterator<Item = (u32, &mut Causes)> {
        self.0.iter_mut().map(|(valuation, causes)| (*valuation, causes))
    }

    pub(super) fn drop_causes(&mut self, lost: impl Fn(Cause) -> u32 + Copy) {
        self.0.iter_mut().for_each(|it| it.1.drop(lost));
    }

    pub(super) fn add(&mut self, valuation: u32, causes: Causes) {
        match self.find(valuation) {
            Ok(at) => self.0[at].1.absorb(&causes),
            Err(at) => self.0.insert(at, (valuation, causes)),
        }
    }

    pub(super) fn union(&self, other: &States) -> States {
        let merged = self.0.iter().merge_join_by(&other.0, |a, b| a.0.cmp(&b.0)).map(|pair| match pair {
            EitherOrBoth::Left(only) | EitherOrBoth::Right(only) => only.clone(),
            EitherOrBoth::Both(ours, theirs) => {
                let mut both = ours.clone();
                both.1.absorb(&theirs.1);
                both
            }
        });
        States(merged.collect())
    }

    /// Keeps the valuations that pass a test, unless none does.
    pub(super) fn narrow(&mut self, keeps: impl Fn(u32) -> bool) {
        if self.valuations().any(&keeps) {
            self.0.retain(|it| keeps(it.0));
        }
    }

    fn find(&self, valuation: u32) -> Result<usize, usize> {
        self.0.binary_search_by_key(&valuation, |it| it.0)
    }
}

/// The set of the first so many predicates.
pub(super) fn first_predicates(count: usize) -> u32 {
    u32::MAX.unbounded_shr(u32::BITS.saturating_sub(count as u32))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use itertools::Itertools;

    use super::*;

    /// Every way to give three predicates one of three causes, or none.
    fn all() -> Vec<BTreeMap<usize, Cause>> {
        let choices = [None, Some(Cause::Call(0)), Some(Cause::Call(1)), Some(Cause::Doubt(0))];
        let rows = (0..3).map(|_| choices).multi_cartesian_product();
        rows.map(|row| row.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))).collect()).collect()
    }

    fn packed(map: &BTreeMap<usize, Cause>) -> Causes {
        let mut causes = Causes::default();
        map.iter().for_each(|(predicate, &cause)| causes.set(1 << predicate, cause));
        causes
    }

    #[test]
    fn causes_behave_as_maps_in_which_the_lesser_wins() {
        for (a, b) in all().iter().cartesian_product(&all()) {
            let least = a.iter().chain(b).map(|(&at, &cause)| (at, cause)).into_grouping_map().min();
            let (mut both, least) = (packed(a), least.into_iter().collect());
            both.absorb(&packed(b));
            assert_eq!(both, packed(&least));
            assert_eq!(both.by_predicate().collect::<BTreeMap<_, _>>(), least);
        }
        assert_eq!([0, 3, 32].map(first_predicates), [0, 7, u32::MAX]);
    }
}
