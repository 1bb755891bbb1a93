//! Resources: what an object owes by its bytecode, and the paths on which a method leaves it open.
//!
//! An object *owes* a close if it holds something that a native call acquired ([`model`]), itself or through what it
//! wraps. One analysis, the [`trace`], follows one object through one method. It gives the summaries of callees
//! ([`opening`], [`usage`]) and the [`Leak`]s.
//!
//! A leak needs a path on which nothing may have closed the object or taken it over. So every doubt errs towards
//! silence, and no answer here proves that a method is free of leaks.

mod depth;
mod kinds;
mod leaks;
mod model;
mod obligation;
mod opening;
mod survival;
mod targets;
mod trace;
mod usage;

use std::sync::OnceLock;

use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, FieldRef, MethodRef, Name};
use jdpi_support::memo::Memo;
pub use leaks::{Leak, Leaks, Loss, Point};
pub use obligation::{Obligation, Owing};
use rustc_hash::FxHashMap;

use self::depth::Summaries;
use self::opening::{Opening, Recipient};
use self::usage::Usage;

/// What is worked out on demand about a class path's resources.
pub struct Resources<'a> {
    classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    /// The classes of the inputs below each type.
    subtypes: OnceLock<FxHashMap<Name, Vec<Name>>>,
    callers: OnceLock<survival::Callers<'a>>,
    targets: Memo<MethodRef, targets::Targets<'a>>,
    closeable: Memo<Name, bool>,
    holding: Memo<(Name, u8), bool>,
    closers: Memo<Name, Option<Name>>,
    openings: Summaries<(MethodRef, Recipient, Option<Name>), Option<Opening>>,
    usages: Summaries<(MethodRef, usize, Option<Name>), Usage>,
    /// Whether a method closes what a field holds, or any does.
    closed_fields: Summaries<(FieldRef, Option<MethodRef>), bool>,
}

impl<'a> Resources<'a> {
    pub fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>) -> Self {
        let (subtypes, callers, targets, closeable, holding, closers, openings, usages, closed_fields) =
            Default::default();
        Resources {
            classes,
            cfas,
            subtypes,
            callers,
            targets,
            closeable,
            holding,
            closers,
            openings,
            usages,
            closed_fields,
        }
    }
}
