//! Proposes specs from bytecode, for libraries that have none.
//!
//! A [`survey`] of a class finds the tests of its state that decide a throw, and the objects that it hands out.
//! A [`group`] is one class that clients can make, with the objects that depend on it. Nothing here has to be
//! right: a poor proposal gives a vague interface, never an unsound one. Only `caches` is a claim.

mod condition;
mod group;
mod naming;
mod predicates;
mod proposal;
mod roots;
mod survey;

pub(crate) use proposal::Proposal;

use self::survey::Survey;
use crate::cfa::Cfas;
use crate::classpath::{ClassPath, MethodRef, Name};
use crate::memo::Memo;

pub(crate) struct Discovery<'a> {
    classes: &'a ClassPath,
    cfas: Cfas<'a>,

    /// By package: the public methods that return a new object, and its class.
    factories: Memo<&'static str, Vec<(MethodRef, Name)>>,
}

impl<'a> Discovery<'a> {
    pub(crate) fn new(classes: &'a ClassPath) -> Discovery<'a> {
        Discovery { classes, cfas: Cfas::new(classes), factories: Memo::default() }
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
