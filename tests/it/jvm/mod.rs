//! The JVM as the judge of a DPI.
//!
//! A Java driver makes random calls and reads every predicate and tracked reference by reflection after each.
//! Every heap that it sees must embed in H0, and every step must be in a mapping. None of this shares code with jdpi.
//!
//! # Judging a library of your own
//!
//! A case is a folder with a `spec.yaml` and Java sources, or with no sources if the spec is about `java.base`.
//! `cargo test --test it jvm::cases -- --nocapture` judges each folder in `tests/cases`.
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `JDPI_TEST_CASES` | A case, or a folder of cases | `tests/cases` |
//! | `JDPI_TEST_BINARY` | The `jdpi` to run, in all tests | the one that Cargo built |
//! | `JDPI_TEST_SEED` | Chooses the walks | 1 |
//! | `JDPI_TEST_WALKS` | How many walks, each of up to 50 calls | 200 |
//!
//! The calls are real, so do not judge a class that touches files or the network.
//!
//! # What the driver does not do
//!
//! - It finds objects only as results and through tracked references.
//! - Its lambdas return or throw, but never call back, and it calls no method of an untracked result.
//! - Outside tracked parameters, it passes tracked objects only as `Object`, `Iterable` or `Collection`, and takes
//!   foreign calls on them to change nothing.
//! - On a JDBC driver it calls only the methods of `java.sql`, and gets its connections from `DriverManager`.
//! - It passes huge numbers, which may break a DPI's assumption that a counter does not overflow.
//! - It ends a walk at a `VirtualMachineError` or a `LinkageError`, which every DPI assumes away.

mod bundled;
mod cases;
mod drivers;
mod embed;
mod explain;
mod reference;
mod tests;
mod trace;

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::str::FromStr;
use std::{env, fmt};

use itertools::Itertools;
use jdpi_jvm::classpath::Jdk;

use self::explain::Mismatch;
use self::trace::{Object, Spec, Step};
use crate::support::dpi::{Dpi, Exit};

/// What the walks saw of a DPI. Nodes and mappings go by their positions.
#[derive(Debug, Default)]
struct Coverage {
    steps: usize,
    methods: BTreeSet<String>,
    nodes: BTreeSet<usize>,
    mappings: BTreeSet<usize>,
    /// The mappings among them that are protocol failures.
    failures: BTreeSet<usize>,
}

#[derive(Debug, PartialEq)]
enum Fault {
    HeapNotCovered,
    NoMapping(Mismatch),
}

/// A walk that the DPI does not allow for.
#[derive(Debug)]
struct Counterexample {
    fault: Fault,
    story: String,
}

fn holds_on_jvm(
    library: Option<&Path>,
    dpi: &Dpi,
    jdk: &Jdk,
    seed: i64,
    walks: usize,
) -> Result<Coverage, Counterexample> {
    judge(dpi, &trace::record(library, dpi, jdk, seed, walks))
}

/// Of the walks that go wrong, it reports the one that does so soonest.
fn judge(dpi: &Dpi, walks: &[Vec<Step>]) -> Result<Coverage, Counterexample> {
    let mut judge = Judge { dpi, spec: Spec::of(dpi), embedded: HashSet::new(), seen: Coverage::default() };
    let mut shortest: Option<(&[Step], Fault)> = None;
    for walk in walks {
        let limit = shortest.as_ref().map_or(walk.len(), |(steps, _)| walk.len().min(steps.len() - 1));
        let mut prefixes = (1..=limit).map(|length| &walk[..length]);
        shortest = prefixes.find_map(|steps| Some((steps, judge.last_of(steps).err()?))).or(shortest);
    }
    shortest.map_or(Ok(judge.seen), |(steps, fault)| Err(Counterexample { fault, story: story(steps) }))
}

struct Judge<'a> {
    dpi: &'a Dpi,
    spec: Spec,
    embedded: HashSet<&'a [Object]>,
    seen: Coverage,
}

impl<'a> Judge<'a> {
    fn last_of(&mut self, steps: &'a [Step]) -> Result<(), Fault> {
        let (before, step) = last_step(steps);
        if !self.embedded.contains(&step.heap[..]) {
            self.seen.nodes.extend(embed::embed(&step.heap, self.dpi.h0()).ok_or(Fault::HeapNotCovered)?);
            self.embedded.insert(&step.heap);
        }
        let mapping = explain::explain(self.dpi, &self.spec, before, step).map_err(Fault::NoMapping)?;
        self.seen.steps += 1;
        self.seen.methods.insert(step.method.clone());
        self.seen.mappings.insert(mapping);
        self.seen.failures.extend((self.dpi.mappings[mapping].exit == Exit::Fails).then_some(mapping));
        Ok(())
    }
}

/// The last step, with the heap before it.
fn last_step(steps: &[Step]) -> (&[Object], &Step) {
    let (step, earlier) = steps.split_last().expect("there is a step");
    (earlier.last().map_or(&[], |previous| &previous.heap), step)
}

fn story(steps: &[Step]) -> String {
    let (before, step) = last_step(steps);
    let objects = step.heap.iter().enumerate().map(|(position, after)| match before.get(position) {
        Some(before) if before == after => format!("#{position} stays {after}"),
        Some(before) => format!("#{position} was {before} and becomes {after}"),
        None => format!("#{position} is a new {after}"),
    });
    format!("  {}\nIn that call:\n  {}", steps.iter().format("\n  "), objects.format("\n  "))
}

fn seed() -> i64 {
    setting("JDPI_TEST_SEED", 1)
}

fn walks() -> usize {
    setting("JDPI_TEST_WALKS", 200)
}

fn setting<T: FromStr>(variable: &str, default: T) -> T {
    env::var(variable).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{variable} is not a number")))
}

impl Coverage {
    fn summary(&self, dpi: &Dpi) -> String {
        let share = |seen: usize, all: usize, what: &str| format!("{seen} of {all} {what}");
        let shares = [
            share(self.methods.len(), dpi.methods.len(), "methods"),
            share(self.nodes.len(), dpi.h0().nodes.len(), "nodes"),
            share(self.mappings.len(), dpi.mappings.len(), "mappings"),
        ];
        format!("{} steps saw {}, with {} protocol failures", self.steps, shares.join(", "), self.failures.len())
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::HeapNotCovered => write!(f, "H0 does not include the heap after")?,
            Fault::NoMapping(mismatch) => write!(f, "no mapping (best mismatch: {mismatch:?}) holds the last call of")?,
        }
        write!(f, ":\n{}", self.story)
    }
}
