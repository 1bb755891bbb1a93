//! Proposes specs from bytecode, for libraries that have none.
//!
//! A [`survey`] of a class finds the tests of its state that decide a throw, and the objects that it hands out.
//! A [`group`] is one class that clients can make, with the objects that depend on it. Predicates and invariants
//! need not be right: a poor one gives a vague interface, never an unsound one. The other keys of a [`proposal`] are
//! claims, which the interface lists as assumptions.

mod coarsening;
mod completion;
mod condition;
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
mod text;
mod usage;

pub(crate) use proposal::{Guarded, Proposal};

use std::path::Path;

use cranelift_entity::EntitySet;

use self::survey::Survey;
use self::usage::Usage;
use crate::cfa::{Block, Cfas};
use crate::classpath::{ClassPath, MethodRef, Name};
use crate::memo::Memo;
use crate::spec::Models;

pub(crate) struct Discovery<'a> {
    classes: &'a ClassPath,
    cfas: Cfas<'a>,
    models: Models,
    usage: Usage,
    /// The size of a method, and the blocks from which it can return.
    flows: Memo<MethodRef, (usize, EntitySet<Block>)>,
    /// What tells the libraries apart: the source of a class and, within the JDK, its package.
    homes: Memo<Name, (Option<&'a Path>, &'static str)>,
    containers: Memo<Name, bool>,
    /// By package: the public methods that return a new object, and its class.
    factories: Memo<&'static str, Vec<(MethodRef, Name)>>,
}

impl<'a> Discovery<'a> {
    pub(crate) fn new(classes: &'a ClassPath) -> Discovery<'a> {
        Discovery::for_program(classes, &[])
    }

    /// Also allows for the ways in which a program uses its own classes.
    pub(crate) fn for_program(classes: &'a ClassPath, program: &[Name]) -> Discovery<'a> {
        let (models, usage) = (Models::bundled(), Usage::of(classes, program));
        let (flows, homes, containers, factories) = Default::default();
        Discovery { classes, cfas: Cfas::new(classes), models, usage, flows, homes, containers, factories }
    }
}

/// The search for one group.
struct Scout<'d, 'a> {
    discovery: &'d Discovery<'a>,
    classes: &'a ClassPath,
    /// A field that can hold the root is taken to, since the root's overrides decide which objects are made.
    root: Name,
    surveys: Memo<Name, Survey>,
}

impl<'d, 'a> Scout<'d, 'a> {
    fn new(discovery: &'d Discovery<'a>, root: Name) -> Self {
        Scout { discovery, classes: discovery.classes, root, surveys: Memo::default() }
    }
}
