//! A proposed spec, and its corrections.

use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name};
use jdpi_spec::Expr;
use serde::{Deserialize, Serialize};

use super::naming::Predicate;
use super::predicates::fields_read;
use super::survey::Guard;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Proposal {
    /// The root first.
    pub(super) members: Vec<Member>,
    pub(super) entries: Vec<MethodRef>,
    pub(super) hidden: Vec<MethodRef>,
    pub(super) bounds: Bounds,
    /// Whether the spec states its `bounds`.
    pub(super) is_bounded: bool,
    pub(super) effort: Option<usize>,
    /// The keys of a partial spec beside its classes, as YAML.
    pub(super) given: String,
    /// It stays as it is when the proposal is made coarser.
    pub(crate) guarded: Vec<Guarded>,
}

/// A method in which a test of state decides a throw. Its class is the receiver's.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Guarded {
    pub(crate) method: MethodRef,
    pub(crate) exception: Option<Name>,
    pub(crate) tested: Tested,
    pub(crate) is_on_argument: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Tested {
    OwnFields,
    /// This field of another object.
    Remote(FieldRef),
    /// A state that no condition can express.
    Obscure,
    /// The state of a helper that the method itself looks after. Nothing shows that it does so in vain, or in full.
    Managed,
}

impl Guarded {
    /// One for each field of another object that a guard tests, and at least one.
    pub(super) fn of(class: Name, guard: &Guard, is_on_argument: bool) -> impl Iterator<Item = Guarded> {
        let reads = guard.condition.field_reads().into_iter();
        let remote = reads.filter(move |(object, _)| is_on_argument || **object != Expr::This);
        let (method, exception) = (MethodRef { class, ..guard.method }, guard.exception);
        let tested = remote.map(|(_, field)| Tested::Remote(field)).pad_using(1, |_| Tested::OwnFields);
        tested.map(move |tested| Guarded { method, exception, tested, is_on_argument })
    }
}

/// The claims that keep the analysis out of the rest of the library.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Bounds {
    pub(super) inside: Vec<Name>,
    pub(super) is_local: bool,
    pub(super) hidden: Vec<MethodRef>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Member {
    pub(super) class: Name,
    /// Whether it is among the first to go.
    pub(super) is_remote: bool,
    /// Whether the root makes it for its own use.
    pub(super) is_helper: bool,
    /// How many public ones it has.
    pub(super) methods: usize,
    pub(super) is_subclassed: bool,
    /// Each with the class that it leads to.
    pub(super) references: Vec<(FieldRef, Name)>,
    pub(super) owns: Vec<Expr>,
    pub(super) caches: Vec<FieldRef>,
    /// The most telling first.
    pub(super) predicates: Vec<Predicate>,
    pub(super) guesses: Vec<Guess>,
    pub(super) refuted: Vec<Guess>,
    pub(super) callbacks: Vec<Callback>,
    /// The other keys that a partial spec has for it, each with its items.
    #[serde(skip)]
    pub(super) given: Vec<(&'static str, Vec<String>)>,
}

/// An invariant that stays in the spec only if it is proved.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Guess {
    pub(super) condition: Expr,
    pub(super) text: String,
    pub(super) fallback: Option<Predicate>,
}

/// A call on another library's object that may call back, and the paths that this may write.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Callback {
    pub(super) method: MethodRef,
    pub(super) writes: Vec<Expr>,
}

impl Proposal {
    pub(crate) fn root(&self) -> Name {
        self.members[0].class
    }

    pub(crate) fn classes(&self) -> impl Iterator<Item = Name> {
        self.members.iter().map(|member| member.class)
    }

    /// Whether a client can get at one of its objects other than the root, and a guard may depend on two of them.
    pub(super) fn is_linked(&self) -> bool {
        let others = || self.members.iter().skip(1).filter(|member| !member.is_helper);
        let is_kept = |class| self.members.iter().flat_map(|it| &it.references).any(|it| it.1 == class);
        let is_remote = self.guarded.iter().any(|it| matches!(it.tested, Tested::Remote(_)));
        others().any(|member| is_remote || member.has_guard() && is_kept(member.class))
    }

    pub(super) fn has(&self, class: Name) -> bool {
        self.classes().contains(&class)
    }

    /// Without a reference, and the conditions that read through it. `None` if it has no such reference.
    pub(crate) fn without_reference(&self, reference: FieldRef) -> Option<Proposal> {
        let mut references = self.members.iter().flat_map(|member| &member.references);
        let mut smaller = references.any(|&(field, _)| field == reference).then(|| self.clone())?;
        smaller.drop_reference(reference);
        Some(smaller)
    }

    pub(super) fn drop_reference(&mut self, reference: FieldRef) {
        let is_apart = |condition: &Expr| !fields_read([condition]).contains(&reference);
        for member in &mut self.members {
            member.references.retain(|&(field, _)| field != reference);
            member.predicates.retain(|it| is_apart(&it.condition));
            member.guesses.retain(|it| is_apart(&it.condition));
            member.refuted.retain(|it| is_apart(&it.condition));
        }
    }

    /// Those of a partial spec, which may be assumed.
    pub(crate) fn given_invariants(&self) -> Vec<String> {
        let given = self.members.iter().flat_map(|member| &member.given).filter(|(key, _)| *key == "invariants");
        given.flat_map(|(_, texts)| texts.clone()).collect()
    }

    /// Without the guesses that have these texts, or without any. `None` if there is none to drop.
    pub(crate) fn without_guesses(&self, refuted: Option<&[String]>) -> Option<Proposal> {
        let is_refuted = |guess: &Guess| refuted.is_none_or(|refuted| refuted.contains(&guess.text));
        let mut corrected = self.members.iter().flat_map(|it| &it.guesses).any(is_refuted).then(|| self.clone())?;
        for member in &mut corrected.members {
            let wrong = member.guesses.extract_if(.., |guess| is_refuted(guess)).collect_vec();
            member.predicates.extend(wrong.iter().filter_map(|guess| guess.fallback.clone()));
            member.refuted.extend(wrong);
        }
        Some(corrected)
    }
}
