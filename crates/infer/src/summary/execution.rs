//! What symbolic execution leaves behind: one formula for all the paths of a call.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_dpi::rule::{Failure, ForeignCall, Imprecision, Object, Store};
use jdpi_jvm::cfa::Lambda;
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name};
use jdpi_logic::Term;
use jdpi_spec::Expr;

use super::symbolic::{Heap, Instance, SymbolicContext};

pub(super) struct Execution<'a> {
    pub(super) transition: Transition<'a>,
    pub(super) report: Report,
    pub(super) notes: Notes,
}

/// A relation between the heap at the start of a call and the heap at its end.
#[derive(Clone)]
pub(super) struct Transition<'a> {
    pub(super) cx: SymbolicContext<'a>,
    /// The footprint, then the new objects.
    pub(super) instances: Vec<Instance>,
    /// Holds when the call ends, in whichever way.
    pub(super) ends: Term,
    pub(super) after: Heap,
    pub(super) cycles: Vec<Cycle>,
}

impl Transition<'_> {
    /// Whether the instances from position `first` on have the labels of these objects at the start.
    pub(super) fn starts_from(&mut self, objects: &[Object], first: usize) -> Term {
        let pairs = self.instances[first..].iter().zip(objects);
        let each: Vec<Term> =
            pairs.map(|(instance, object)| self.cx.has_label(instance, object.label, &Heap::default())).collect();
        self.cx.terms.all(each)
    }
}

/// A place where the executor forgot what may have been written: a loop, a recursion, or foreign
/// code that may call back. What holds at all its arrivals may be assumed at its heads.
#[derive(Clone)]
pub(super) struct Cycle {
    pub(super) arrivals: Vec<Point>,
    pub(super) heads: Vec<Point>,
    /// Guesses about the values that change, each with the variables of the first head that it is about.
    pub(super) lemmas: Vec<(Lemma, Vec<Term>)>,
    /// The variables of the first head that are compared with each other, or with a number from the state.
    pub(super) compared: Vec<Comparison>,
    pub(super) invariants: CycleInvariants,
}

#[derive(Clone)]
pub(super) struct Comparison {
    pub(super) variables: Vec<Term>,
    pub(super) reads_state: bool,
}

/// How the invariants of the tracked classes fare in a [`Cycle`].
#[derive(Clone, PartialEq, Eq)]
pub(super) enum CycleInvariants {
    /// It writes no old object.
    Untouched,
    /// It writes only these objects, and each invariant of theirs is a lemma.
    GuessedOf(Vec<Term>),
    /// Each one, of all objects, is a lemma.
    Guessed,
    /// Public methods may run in it, so each must hold on arrival, of these local objects too.
    Required(Vec<Term>),
}

#[derive(Clone)]
pub(super) struct Point {
    /// Holds when execution gets here.
    pub(super) reached: Term,
    pub(super) heap: Heap,
    pub(super) values: Vec<Term>,
}

/// A guess that may be assumed as long as its obligation cannot be refuted.
#[derive(Clone, Copy)]
pub(super) struct Lemma {
    pub(super) assumption: Term,
    pub(super) obligation: Term,
}

/// What the client sees of a call.
pub(super) struct Report {
    /// Each way of ending other than a plain throw, and when it is the one.
    pub(super) endings: Vec<(Ending, Term)>,
    pub(super) result: Term,
    pub(super) foreign_calls: Vec<Foreign<Term>>,
    /// Objects are numbered as the instances.
    pub(super) stores: Vec<Store>,
    /// For each instance, when an untracked object may hold it.
    pub(super) exposed: Vec<Term>,
    /// The writes to the state of objects outside the instances, and when they happen.
    pub(super) written_elsewhere: Vec<(Among, Writes, Term)>,
}

/// The objects that a write may go to. A parent is a position among the instances.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Among {
    Any,
    /// Those whose `link` was the parent when the call began.
    Children {
        link: FieldRef,
        parent: usize,
    },
    /// The same, but it certainly goes to each of which the condition held.
    EachChild {
        link: FieldRef,
        parent: usize,
        condition: Expr,
    },
}

/// Fields, each with its value if that is always the same number.
pub(super) type Writes = BTreeMap<FieldRef, Option<i128>>;

/// A foreign call, when it may be made, and when it has not been made with a normal return.
pub(super) struct Foreign<When> {
    pub(super) call: ForeignCall,
    pub(super) made: When,
    pub(super) missed: When,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    Returns,
    Fails(Failure),
    /// A throw in which the state has a part. It is a protocol failure in those states from which the
    /// call cannot return.
    MayBeFailure(Failure),
    Throws,
}

/// An object that leads to a tracked one or acts on one, and that the library has put where it can meet it again
/// under a general type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Carrier {
    Class(Name),
    Lambda(Lambda),
}

impl Carrier {
    pub(super) fn types(&self) -> &[Name] {
        match self {
            Carrier::Class(class) => std::slice::from_ref(class),
            Carrier::Lambda(lambda) => &lambda.interfaces,
        }
    }
}

/// What an execution relied on and came across.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) models: BTreeSet<String>,
    /// The fields that were taken not to overflow.
    pub(super) counters: BTreeSet<FieldRef>,
    pub(super) imprecisions: BTreeSet<Imprecision>,
    pub(super) inlined: BTreeSet<MethodRef>,
    /// The significant fields that the code read or wrote.
    pub(super) used: BTreeSet<FieldRef>,
    /// Those that it wrote in the objects of the footprint.
    pub(super) written: BTreeSet<FieldRef>,
    pub(super) carriers: Vec<Carrier>,
    /// Untracked objects that hold a tracked one and leave the call, to the client or otherwise.
    pub(super) holders: Vec<Carrier>,
    /// The types on which calls were dispatched among the carriers known at the time.
    pub(super) consulted: BTreeSet<Name>,
}
