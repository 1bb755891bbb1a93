//! Sets of effects, as bit sets that share their chunks.
//!
//! There is one for each method, class and origin that is asked about. Most are either small, or a large one with a few
//! more, so plain bit sets would take memory that is quadratic in the size of the program.

use std::sync::Arc;

use jdpi_support::graph::Join;

const WORDS: usize = 32;
const BITS: usize = 64 * WORDS;

type Chunk = Arc<[u64; WORDS]>;

/// By their positions in [`Effects::all`](super::effects::Effects::all).
#[derive(Default)]
pub(super) struct EffectSet(Vec<Option<Chunk>>);

impl EffectSet {
    pub(super) fn contains(&self, effect: usize) -> bool {
        let chunk = self.0.get(effect / BITS).and_then(Option::as_ref);
        chunk.is_some_and(|words| words[effect % BITS / 64] >> (effect % 64) & 1 == 1)
    }

    /// In order.
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        self.intersection(self)
    }

    /// In order.
    pub(super) fn intersection<'s>(&'s self, other: &'s EffectSet) -> impl Iterator<Item = usize> {
        let pairs =
            self.0.iter().zip(&other.0).enumerate().filter_map(|(at, (a, b))| Some((at, a.as_ref()?, b.as_ref()?)));
        let words = pairs
            .filter(|(_, a, b)| any_bit(a, b, |a, b| a & b))
            .flat_map(|(at, a, b)| (0..WORDS).map(move |word| (at * BITS + word * 64, a[word] & b[word])));
        words.flat_map(|(start, word)| {
            let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| start + rest.trailing_zeros() as usize)
        })
    }
}

impl Join for EffectSet {
    fn join(&mut self, other: &EffectSet) {
        self.0.resize(self.0.len().max(other.0.len()), None);
        let exceeds = |a: &Chunk, b: &Chunk| !Arc::ptr_eq(a, b) && any_bit(a, b, |a, b| a & !b);
        for (own, theirs) in self.0.iter_mut().zip(&other.0).filter_map(|(own, theirs)| Some((own, theirs.as_ref()?))) {
            match own {
                Some(own) if !exceeds(theirs, own) => {}
                Some(own) if exceeds(own, theirs) => {
                    Arc::make_mut(own).iter_mut().zip(theirs.iter()).for_each(|(own, theirs)| *own |= theirs);
                }
                _ => *own = Some(theirs.clone()),
            }
        }
    }
}

impl FromIterator<usize> for EffectSet {
    fn from_iter<I: IntoIterator<Item = usize>>(effects: I) -> EffectSet {
        let mut chunks = Vec::<Option<Box<[u64; WORDS]>>>::new();
        for effect in effects {
            chunks.resize(chunks.len().max(effect / BITS + 1), None);
            chunks[effect / BITS].get_or_insert_default()[effect % BITS / 64] |= 1 << (effect % 64);
        }
        EffectSet(chunks.into_iter().map(|chunk| chunk.map(Arc::from)).collect())
    }
}

fn any_bit(a: &Chunk, b: &Chunk, combine: impl Fn(u64, u64) -> u64) -> bool {
    a.iter().zip(b.iter()).fold(0, |all, (&a, &b)| all | combine(a, b)) != 0
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;
    use proptest::proptest;

    use super::*;

    proptest! {
        #[test]
        fn they_behave_as_sets(a in btree_set(0..4 * BITS, 0..9), b in btree_set(0..6 * BITS, 0..9), c in btree_set(0..3 * BITS, 0..4)) {
            let (a, b) = (&a | &c, &b | &c);
            let [ours, theirs]: [EffectSet; 2] = [&a, &b].map(|it| it.iter().copied().collect());
            assert!(ours.intersection(&theirs).eq(&a & &b));
            assert!(b.iter().all(|it| ours.contains(*it) == a.contains(it)));
            let mut both = EffectSet::default();
            both.join(&ours);
            both.join(&theirs);
            assert!(both.iter().eq(&a | &b) && ours.iter().eq(a));
        }
    }
}
