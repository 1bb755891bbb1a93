//! Proposes specs from bytecode, for libraries that have none.
//!
//! A [`survey`] of a class finds the tests of its state that decide a throw, and the objects that it hands out.
//! A [`group`] is one class that clients can make, with the objects that depend on it. Predicates and invariants
//! need not be right: a poor one gives a vague interface, never an unsound one. The other keys of a [`proposal`] are
//! claims, which the interface lists as assumptions.

mod coarsening;
mod completion;
mod condition;
mod delegates;
mod demand;
mod facts;
mod group;
mod invariants;
mod members;
mod naming;
mod paths;
mod predicates;
mod proposal;
mod roots;
mod survey;
mod surveys;
mod text;
mod trace;
mod usage;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use cranelift_entity::EntitySet;
pub(crate) use demand::Demand;
use jdpi_jvm::cfa::{Block, Cfas, Raises};
use jdpi_jvm::classpath::{ClassPath, FieldRef, Method, MethodRef, Name};
use jdpi_spec::Models;
use jdpi_support::memo::Memo;
pub(crate) use proposal::{Guarded, Proposal, Tested};
use rustc_hash::FxHashSet;
pub use surveys::Surveys;

use self::survey::{Survey, Yield};
use self::trace::{Question, Traced};
use self::usage::Usage;

pub(crate) struct Discovery<'a> {
    classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    models: Models,
    usage: Usage,
    raises: Raises<'a>,
    known: Known<'a>,
}

/// What is worked out once for all groups. Each that a survey uses is traced, is the answer to a question, or follows
/// from the hierarchy and the libraries.
#[derive(Default)]
struct Known<'a> {
    /// The size of a method, and the blocks from which it can return.
    flows: Traced<MethodRef, (usize, EntitySet<Block>)>,
    /// What tells the libraries apart: the source of a class and, within the JDK, its package.
    homes: Memo<Name, (Option<&'a Path>, &'static str)>,
    /// The superclasses that come from other libraries.
    foreign_bases: Memo<Name, Vec<Name>>,
    containers: Memo<Name, bool>,
    stores: Memo<FieldRef, Vec<delegates::Stored>>,
    /// Of each class as its own root.
    surveys: Traced<Name, Survey>,
    /// By package: the public methods that return a new object, and its class.
    factories: Traced<&'static str, Vec<(MethodRef, Name)>>,
    /// The new objects that a method returns, and that a class hands out to the program.
    results: Traced<MethodRef, Vec<Yield>>,
    products: Memo<Name, Vec<Yield>>,
    families: Memo<Name, Vec<Name>>,
    first_helpers: Traced<Name, BTreeMap<FieldRef, Name>>,
    /// The classes of those that a class of the program gets.
    obtained: Memo<Name, FxHashSet<Name>>,
    guards: Traced<Name, Vec<Guarded>>,
    /// By their roots, those whose rules may involve other objects.
    proposals: Traced<Name, Option<Proposal>>,
    called_methods: Memo<Name, Vec<&'a Method>>,
    internal_calls: Memo<Name, Vec<&'a Method>>,
    assigners: Memo<FieldRef, Vec<Name>>,
    questions: Memo<Question, ()>,
}

impl<'a> Discovery<'a> {
    pub(crate) fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>) -> Discovery<'a> {
        Discovery::for_program(classes, cfas, &[])
    }

    /// Also allows for the ways in which a program uses its own classes.
    pub(crate) fn for_program(classes: &'a ClassPath, cfas: &'a Cfas<'a>, program: &[Name]) -> Discovery<'a> {
        let (models, usage) = (Models::bundled(), Usage::of(classes, program));
        Discovery { classes, cfas, models, usage, raises: Raises::new(classes, cfas), known: Known::default() }
    }
}

/// The search for one group.
struct GroupSearch<'d, 'a> {
    discovery: &'d Discovery<'a>,
    classes: &'a ClassPath,
    /// A field that can hold the root is taken to, since the root's overrides decide which objects are made.
    root: Name,
    /// Those in which that makes a difference.
    surveys: Memo<Name, Option<Survey>>,
    /// How many products have been searched for theirs.
    makers: Cell<usize>,
}

impl<'d, 'a> GroupSearch<'d, 'a> {
    fn new(discovery: &'d Discovery<'a>, root: Name) -> Self {
        GroupSearch { discovery, classes: discovery.classes, root, surveys: Memo::default(), makers: Cell::new(0) }
    }
}
