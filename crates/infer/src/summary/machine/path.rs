//! Path conditions, as a tree of conjuncts that paths share up to where they part.

use cranelift_entity::{PrimaryMap, entity_impl};
use jdpi_logic::{Term, Terms};

/// A parent is less than its children.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path(u32);
entity_impl!(Path);

impl Path {
    pub(super) const START: Path = Path(0);
}

struct Conjunct {
    parent: Path,
    own: Term,
    /// The conjunction from the start up to here.
    whole: Term,
}

pub(super) struct Paths(PrimaryMap<Path, Conjunct>);

/// How many of the latest conjuncts are searched for a repeated test.
const MEMORY: usize = 200;

impl Paths {
    pub(super) fn new() -> Paths {
        Paths([Conjunct { parent: Path::START, own: Term::TRUE, whole: Term::TRUE }].into_iter().collect())
    }

    pub(super) fn condition(&self, path: Path) -> Term {
        self.0[path].whole
    }

    /// The value of a condition on a path, if it is plain to see.
    pub(super) fn decides(&self, terms: &Terms, path: Path, condition: Term) -> Option<bool> {
        if condition == Term::TRUE || condition == Term::FALSE {
            return Some(condition == Term::TRUE);
        }
        self.latest(path)
            .find(|&own| own == condition || terms.are_opposite(own, condition))
            .map(|own| own == condition)
    }

    /// The latest conjuncts of a path.
    pub(super) fn latest(&self, path: Path) -> impl Iterator<Item = Term> {
        let ancestors = std::iter::successors(Some(path), |&path| (path != Path::START).then(|| self.parent(path)));
        ancestors.take(MEMORY).map(|path| self.0[path].own)
    }

    pub(super) fn parent(&self, path: Path) -> Path {
        self.0[path].parent
    }

    pub(super) fn extend(&mut self, terms: &mut Terms, parent: Path, own: Term) -> Path {
        if own == Term::TRUE {
            return parent;
        }
        self.0.push(Conjunct { parent, own, whole: terms.and(self.0[parent].whole, own) })
    }

    /// The union of two paths that exclude each other, and a condition that tells the first.
    pub(super) fn join(&mut self, terms: &mut Terms, mut a: Path, mut b: Path) -> (Path, Term) {
        let (mut only_a, mut only_b) = (Vec::new(), Vec::new());
        while a != b {
            let (later, own) = if a > b { (&mut a, &mut only_a) } else { (&mut b, &mut only_b) };
            own.push(self.0[*later].own);
            *later = self.0[*later].parent;
        }
        let parted_at = only_a.last().zip(only_b.last()).filter(|&(&a, &b)| terms.are_opposite(a, b)).map(|(&a, _)| a);
        let (only_a, only_b) = (terms.all(only_a), terms.all(only_b));
        let either = terms.or(only_a, only_b);
        (self.extend(terms, a, either), parted_at.unwrap_or(only_a))
    }
}
