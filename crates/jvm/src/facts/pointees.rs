//! Sets of pointees. Most have one or two, and a few have thousands that lie close together.

use std::borrow::Cow;

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::location::Pointee;

/// The first of each location's four bits.
const OBJECTS: u64 = 0x1111_1111_1111_1111;

/// The words of a bit set that are not zero, each after its position, in order.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Pointees(SmallVec<[(u32, u64); 1]>);

/// A derived one would copy word by word.
impl Clone for Pointees {
    fn clone(&self) -> Self {
        Pointees(SmallVec::from_slice(&self.0))
    }
}

impl Pointees {
    pub(super) fn of(pointee: Pointee) -> Pointees {
        Pointees(smallvec![(pointee.0 / 64, 1 << (pointee.0 % 64))])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Pointee> + Clone {
        self.0.iter().flat_map(|&(position, word)| members(position, word))
    }

    /// Replaces each word, given its position.
    pub(super) fn map(&self, mut change: impl FnMut(u32, u64) -> u64) -> Pointees {
        Pointees(
            self.0.iter().map(|&(position, word)| (position, change(position, word))).filter(|it| it.1 != 0).collect(),
        )
    }

    pub(super) fn without(&self, other: &Pointees) -> Pointees {
        let (mut rest, mut left) = (&other.0[..], SmallVec::new());
        for &(position, mut word) in &self.0[..] {
            rest = &rest[seek(rest, position)..];
            if !rest.is_empty() && rest[0].0 == position {
                word &= !rest[0].1;
                rest = &rest[1..];
            }
            if word != 0 {
                left.push((position, word));
            }
        }
        Pointees(left)
    }

    pub(super) fn add_all(&mut self, other: &Pointees) {
        let (mut at, mut missing) = (0, SmallVec::<[(u32, u64); 8]>::new());
        for &(position, word) in &other.0 {
            at += seek(&self.0[at..], position);
            match self.0.get_mut(at).filter(|it| it.0 == position) {
                Some(own) => own.1 |= word,
                None => missing.push((position, word)),
            }
        }
        // Merges from the end, so that each word moves once.
        let mut known = self.0.len();
        self.0.extend_from_slice(&missing);
        for (earlier, &word) in missing.iter().enumerate().rev() {
            let at = self.0[..known].partition_point(|it| it.0 < word.0);
            self.0.copy_within(at..known, at + earlier + 1);
            (self.0[at + earlier], known) = (word, at);
        }
    }

    pub(super) fn len(&self) -> u32 {
        self.0.iter().map(|it| it.1.count_ones()).sum()
    }

    /// The number of words up to its last.
    fn span(&self) -> usize {
        self.0.last().map_or(0, |it| it.0 as usize + 1)
    }

    pub(super) fn intersects(&self, other: &Pointees) -> bool {
        let (few, many) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        let mut rest = &many.0[..];
        few.0.iter().any(|&(position, word)| {
            rest = &rest[seek(rest, position)..];
            rest.first().is_some_and(|it| it.0 == position && it.1 & word != 0)
        })
    }

    pub(super) fn contains(&self, pointee: Pointee) -> bool {
        self.intersects(&Pointees::of(pointee))
    }

    /// The views of their locations.
    pub(super) fn views(&self) -> Pointees {
        self.objects().map(|_, word| word << 1)
    }

    /// Their locations' own objects.
    pub(super) fn objects(&self) -> Pointees {
        self.map(|_, word| (word | word >> 1 | word >> 3) & OBJECTS)
    }

    pub(super) fn without_entries(&self) -> Pointees {
        self.map(|_, word| word & !(OBJECTS << 3))
    }
}

/// A set that only grows. Most of what it is offered it has already, so a large one is laid out for looking that up.
pub(super) enum Accumulator {
    Sparse(Pointees),
    /// With the words that are zero too.
    Dense(Box<[u64]>),
}

/// A set becomes dense once one in so many of its words is in use, and stays so down to half of that.
const DENSITY: usize = 8;

impl Default for Accumulator {
    fn default() -> Self {
        Accumulator::Sparse(Pointees::default())
    }
}

impl Accumulator {
    /// Adds some pointees, and gives those that are new.
    pub(super) fn absorb(&mut self, offered: &Pointees) -> Pointees {
        match self {
            Accumulator::Sparse(own) => {
                let new = offered.without(own);
                own.add_all(&new);
                if own.0.len() >= DENSITY && own.span() <= DENSITY * own.0.len() {
                    *self = Accumulator::dense(own, own.span());
                }
                new
            }
            Accumulator::Dense(words) if offered.span() <= words.len() => {
                let mut new = Pointees::default();
                for &(position, word) in &offered.0[..] {
                    let own = &mut words[position as usize];
                    if word & !*own != 0 {
                        new.0.push((position, word & !*own));
                        *own |= word;
                    }
                }
                new
            }
            Accumulator::Dense(_) => {
                let own = self.all().into_owned();
                let is_dense = offered.span() <= 2 * DENSITY * own.0.len();
                *self = if is_dense { Accumulator::dense(&own, offered.span()) } else { Accumulator::Sparse(own) };
                self.absorb(offered)
            }
        }
    }

    pub(super) fn all(&self) -> Cow<'_, Pointees> {
        match self {
            Accumulator::Sparse(own) => Cow::Borrowed(own),
            Accumulator::Dense(words) => {
                let used: Vec<_> = (0..).zip(words.iter().copied()).filter(|it| it.1 != 0).collect();
                Cow::Owned(Pointees(used.into()))
            }
        }
    }

    /// It leaves some room, since new locations keep coming.
    fn dense(pointees: &Pointees, span: usize) -> Accumulator {
        let mut words = vec![0; span + span / 8];
        pointees.0.iter().for_each(|&(position, word)| words[position as usize] = word);
        Accumulator::Dense(words.into())
    }
}

impl FromIterator<Pointee> for Pointees {
    fn from_iter<I: IntoIterator<Item = Pointee>>(pointees: I) -> Pointees {
        let words = pointees.into_iter().sorted_unstable().map(|it| (it.0 / 64, 1 << (it.0 % 64)));
        Pointees(words.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 | b.1)) } else { Err((a, b)) }).collect())
    }
}

/// How many words come before a position. Mostly it is a few, so the search gallops.
fn seek(words: &[(u32, u64)], position: u32) -> usize {
    let (mut passed, mut step) = (0, 1);
    while words.get(passed + step - 1).is_some_and(|it| it.0 < position) {
        (passed, step) = (passed + step, 2 * step);
    }
    passed + words[passed..words.len().min(passed + step - 1)].partition_point(|it| it.0 < position)
}

/// The pointees in the word at a position.
pub(super) fn members(position: u32, word: u64) -> impl Iterator<Item = Pointee> + Clone {
    let words = std::iter::successors(Some(word), |&word| Some(word & word.wrapping_sub(1)));
    words.take_while(|&word| word != 0).map(move |word| Pointee(position * 64 + word.trailing_zeros()))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::{btree_set, vec};
    use proptest::proptest;

    use super::*;

    fn set(numbers: impl IntoIterator<Item = u32>) -> Pointees {
        numbers.into_iter().map(Pointee).collect()
    }

    proptest! {
        #[test]
        fn they_behave_as_sets(a in btree_set(0_u32..400, 0..30), b in btree_set(0_u32..400, 0..30)) {
            let (ours, theirs) = (set(a.clone()), set(b.clone()));
            assert_eq!(ours.iter().map(|it| it.0).collect::<BTreeSet<_>>(), a);
            assert!(ours.without(&theirs) == set(&a - &b));
            assert_eq!(ours.intersects(&theirs), !a.is_disjoint(&b));
            let mut both = ours;
            both.add_all(&theirs);
            assert!(both == set(&a | &b));
        }

        #[test]
        fn an_accumulator_tells_what_is_new(offers in vec((btree_set(0_u32..900, 0..40), 1_u32..60), 1..8)) {
            let (mut ours, mut all) = (Accumulator::default(), BTreeSet::new());
            for (offer, spread) in offers {
                let offer: BTreeSet<u32> = offer.into_iter().map(|it| it * (1 + spread.pow(2) / 100)).collect();
                assert!(ours.absorb(&set(offer.clone())) == set(&offer - &all));
                all.extend(offer);
                assert!(*ours.all() == set(all.clone()));
            }
        }
    }

    #[test]
    fn an_entry_and_a_view_belong_to_their_location() {
        let all = set([4, 9, 127]);
        assert!(all.objects() == set([4, 8, 124]) && all.views() == set([5, 9, 125]));
        assert!(all.without_entries() == set([4, 9]));
    }
}
