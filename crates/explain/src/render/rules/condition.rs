//! Short conditions that tell some calls of a method from the others.
//!
//! A condition is exact on the calls that the covering heap allows, and says nothing about other
//! states. That is what makes it short.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, Signature, Target};

use super::path::{self, Case, Path};

/// How many cases are tried as the start of each cube. More can only shorten a condition.
const SEEDS: usize = 16;

/// A question about the state in which a call begins.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Atom<'a> {
    Null(Path<'a>),
    Predicate(Path<'a>, &'a str),
    Same(Path<'a>, Path<'a>),
    Foreign(Path<'a>),
    Class(Path<'a>, ClassId),
    Unknown(Path<'a>),
}

/// An atom with an answer. Where the atom has no answer, as `f.open` if `f` is null, neither literal holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Literal<'a> {
    pub(crate) atom: Atom<'a>,
    pub(crate) holds: bool,
}

/// A disjunction of conjunctions, the plainest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Condition<'a> {
    pub(crate) cubes: Vec<Vec<Literal<'a>>>,
}

impl Condition<'_> {
    pub(crate) fn is_true(&self) -> bool {
        self.cubes.iter().any(Vec::is_empty)
    }

    /// A condition that implies this one: its single literals, or else its plainest conjunction.
    pub(super) fn plainest(mut self) -> Self {
        self.cubes.truncate(self.cubes.iter().filter(|cube| cube.len() == 1).count().max(1));
        self
    }

    /// The number of its literals.
    pub(crate) fn size(&self) -> usize {
        self.cubes.iter().map(Vec::len).sum()
    }
}

impl<'a> Atom<'a> {
    /// The atoms that hold in `case`, or fail there for a reason worth naming.
    fn of(case: &Case<'a>, paths: &BTreeSet<Path<'a>>) -> Vec<Self> {
        let values = paths.iter().filter_map(|path| Some((path, case.value(path)?))).collect_vec();
        let mut atoms = Vec::new();
        for (i, &(path, value)) in values.iter().enumerate() {
            match value {
                Target::Null => atoms.push(Atom::Null(path.clone())),
                Target::Foreign => atoms.push(Atom::Foreign(path.clone())),
                Target::Unknown => atoms.push(Atom::Unknown(path.clone())),
                Target::Object(object) => {
                    let class = case.call.objects[object].label.class;
                    let predicates = case.signature.classes[class].predicates.iter();
                    let aliases = values[..i].iter().filter(|&&(_, other)| other == value);
                    atoms.push(Atom::Class(path.clone(), class));
                    atoms.extend(predicates.map(|predicate| Atom::Predicate(path.clone(), &predicate.name)));
                    atoms.extend(aliases.map(|&(other, _)| Atom::Same(path.clone(), other.clone())));
                }
            }
        }
        atoms
    }

    /// Puts predicates in the order of the spec, and leaves the order of all else.
    fn rank(&self, signature: &Signature) -> (bool, Option<(Path<'a>, Option<usize>)>) {
        let mut all = signature.classes.values().flat_map(|class| &class.predicates);
        match self {
            Atom::Null(_) => (false, None),
            Atom::Predicate(path, name) => (false, Some((path.clone(), all.position(|other| other.name == *name)))),
            _ => (true, None),
        }
    }

    /// Whether this is a predicate of the object whose field `other` compares with null.
    fn is_about_holder_of(&self, other: &Self) -> bool {
        let (Atom::Predicate(holder, _), Atom::Null(field)) = (self, other) else { return false };
        holder.root == field.root && field.fields.split_last().is_some_and(|(_, way)| way == holder.fields)
    }

    fn answer(&self, case: &Case) -> Option<bool> {
        let known = |path| case.value(path).filter(|&value| value != Target::Unknown);
        match self {
            Atom::Null(path) => Some(known(path)? == Target::Null),
            Atom::Foreign(path) => Some(known(path)? == Target::Foreign),
            Atom::Unknown(path) => Some(case.value(path)? == Target::Unknown),
            Atom::Predicate(path, name) => path::predicate(case.signature, case.object(path)?, name),
            Atom::Class(path, class) => known(path).map(|_| case.object(path).is_some_and(|o| o.label.class == *class)),
            Atom::Same(a, b) => match (known(a)?, known(b)?) {
                (Target::Foreign, Target::Foreign) => None,
                (a, b) => Some(a == b),
            },
        }
    }
}

/// What a condition must say in one case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Yes,
    No,
    Either,
}

impl From<bool> for Wanted {
    fn from(holds: bool) -> Self {
        if holds { Wanted::Yes } else { Wanted::No }
    }
}

/// Every literal that holds in some of a method's cases, with those cases. Plainer literals come first.
pub(super) struct TruthTable<'a> {
    cases: usize,
    literals: Vec<(Literal<'a>, FixedBitSet)>,
}

/// Positions in [`TruthTable::literals`].
type Cube = Vec<usize>;

impl<'a> TruthTable<'a> {
    pub(super) fn new(cases: &[Case<'a>]) -> Self {
        let paths = cases.iter().flat_map(Case::paths).collect();
        let atoms: BTreeSet<Atom> = cases.iter().flat_map(|case| Atom::of(case, &paths)).collect();
        let atoms = atoms.into_iter().sorted_by_cached_key(|atom| atom.rank(cases[0].signature));
        let literal = |(atom, holds): (Atom<'a>, bool)| {
            let cases = cases.iter().positions(|case| atom.answer(case) == Some(holds)).collect();
            (Literal { atom, holds }, cases)
        };
        Self { cases: cases.len(), literals: atoms.cartesian_product([true, false]).map(literal).collect() }
    }

    /// Without the tests for null that a predicate makes too: `closed` says more than `connection == null`.
    pub(super) fn preferring_predicates(&self) -> Self {
        let has_name = |(literal, cases): &(Literal, FixedBitSet)| {
            self.literals.iter().any(|(other, same)| other.atom.is_about_holder_of(&literal.atom) && same == cases)
        };
        Self { cases: self.cases, literals: self.literals.iter().filter(|it| !has_name(it)).cloned().collect() }
    }

    /// A condition that is as wanted in each case, or `None` if no case wants it to hold.
    /// It is found greedily, so it is short but need not be the shortest.
    pub(super) fn condition(&self, wanted: impl IntoIterator<Item = Wanted>) -> Option<Condition<'a>> {
        let wanted = wanted.into_iter().collect_vec();
        let select = |which| -> FixedBitSet { wanted.iter().positions(|&want| want == which).collect() };
        let (yes, no) = (select(Wanted::Yes), select(Wanted::No));
        let (mut left, mut cubes) = (yes.clone(), Vec::new());
        while !left.is_clear() {
            let candidates = left.ones().take(SEEDS).map(|seed| self.cube_around(seed, &left, &no));
            let rank = |cube: &Cube| (Reverse(self.extent(cube).intersection_count(&left)), cube.len(), cube.clone());
            let best = candidates.min_by_key(rank)?;
            left.difference_with(&self.extent(&best));
            cubes.push(best);
        }
        drop_needless(&mut cubes, |rest| {
            yes.is_subset(&rest.iter().flat_map(|c| self.extent(c).into_ones()).collect())
        });
        cubes.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        let spell = |cube: &Cube| cube.iter().map(|&literal| self.literals[literal].0.clone()).collect();
        (!cubes.is_empty()).then(|| Condition { cubes: cubes.iter().map(spell).collect() })
    }

    /// The literals that hold in some cases, and only in those that are `wanted`.
    pub(super) fn sufficient(&self, wanted: &FixedBitSet) -> impl Iterator<Item = &Literal<'a>> {
        let enough = self.literals.iter().filter(|(_, cases)| !cases.is_clear() && cases.is_subset(wanted));
        enough.map(|(literal, _)| literal)
    }

    /// A cube that holds in `seed`, in none of `excluded`, and in many of `yes`.
    fn cube_around(&self, seed: usize, yes: &FixedBitSet, excluded: &FixedBitSet) -> Cube {
        let (mut cube, mut yes, mut no) = (Cube::new(), yes.clone(), excluded.clone());
        while !no.is_clear() {
            let useful = self.literals.iter().enumerate().filter(|(_, (_, at))| at.contains(seed) && !no.is_subset(at));
            let merit = |at: &FixedBitSet| {
                let (kept, wrong) = (at.intersection_count(&yes) as f64, at.intersection_count(&no) as f64);
                kept * kept / (kept + wrong)
            };
            let best = useful.min_by(|(_, (_, a)), (_, (_, b))| merit(b).total_cmp(&merit(a)));
            let (literal, (_, at)) = best.expect("distinct calls differ in a literal");
            yes.intersect_with(at);
            no.intersect_with(at);
            cube.push(literal);
        }
        cube.sort();
        drop_needless(&mut cube, |rest| self.extent(rest).is_disjoint(excluded));
        cube
    }

    /// The cases in which a cube holds.
    fn extent(&self, cube: &[usize]) -> FixedBitSet {
        let mut cases: FixedBitSet = (0..self.cases).collect();
        cube.iter().for_each(|&literal| cases &= &self.literals[literal].1);
        cases
    }
}

/// Removes items, the last first, as long as the rest is `enough`.
fn drop_needless<T>(items: &mut Vec<T>, enough: impl Fn(&[T]) -> bool) {
    for index in (0..items.len()).rev() {
        let item = items.remove(index);
        if !enough(items) {
            items.insert(index, item);
        }
    }
}

#[cfg(test)]
mod tests {
    use jdpi_dpi::samples;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn a_condition_is_as_wanted_in_every_case() {
        for dpi in samples::small_toys().map(samples::of).into_iter().chain([samples::list()]) {
            for calls in dpi.transitions.calls.chunk_by(|a, b| a.methods == b.methods) {
                let cases = calls.iter().map(|call| Case::new(&dpi.signature, call)).collect_vec();
                let table = TruthTable::new(&cases);
                let want = prop::sample::select(&[Wanted::Yes, Wanted::No, Wanted::Either][..]);
                let config =
                    Config { cases: 20, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
                proptest!(config, |(wanted in prop::collection::vec(want, cases.len()))| {
                    let cubes = table.condition(wanted.clone()).map(|condition| condition.cubes).unwrap_or_default();
                    for (case, want) in cases.iter().zip(wanted) {
                        let holds = cubes.iter().any(|cube| cube.iter().all(|l| l.atom.answer(case) == Some(l.holds)));
                        prop_assert!(want == Wanted::Either || want == Wanted::from(holds));
                    }
                });
            }
        }
    }
}
