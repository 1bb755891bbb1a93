//! Finds examples and, on request, tries them on a JVM until one works.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::ClassPath;
use rayon::prelude::*;

use super::goal::{self, Experience, Goal};
use super::jvm::{Jvm, JvmError};
use super::run::Run;
use super::script::Script;
use super::side::Library;
use super::types::Types;
use super::{Example, Status, cost};

/// Each round is one search of each interface, and one launch of a JVM for all.
const ROUNDS: usize = 4;
/// For each goal, in each round.
const CANDIDATES: usize = 6;

/// Where examples are made: with the library's class files if there are any, and with a JVM if they are to be run.
pub struct ExampleGenerator {
    pub classes: Option<ClassPath>,
    pub jvm: Option<Jvm>,
}

/// The work on one interface.
struct Job<'a> {
    library: Library<'a>,
    goals: &'a [Goal<'a>],
    /// The first confirmed example for each goal, or else the first.
    examples: Vec<Option<Example>>,
    /// How many candidates to look for next.
    wanted: Vec<usize>,
    experience: Experience,
}

impl ExampleGenerator {
    pub(crate) fn types(&self) -> Types<'_> {
        Types(self.classes.as_ref())
    }

    pub(crate) fn library<'a>(&'a self, dpi: &'a Dpi) -> Library<'a> {
        Library { dpi, types: self.types() }
    }

    /// An example for each goal of each interface, if one is found. It avoids failures that fit another goal too.
    pub fn examples(&self, wanted: &[(&Dpi, Vec<Goal>)]) -> Result<Vec<Vec<Option<Example>>>, JvmError> {
        let candidates = if self.jvm.is_some() { CANDIDATES } else { CANDIDATES / 2 };
        let jobs = wanted.iter().map(|(dpi, goals)| Job {
            library: self.library(dpi),
            goals,
            examples: vec![None; goals.len()],
            wanted: vec![candidates; goals.len()],
            experience: Experience::default(),
        });
        let mut jobs = jobs.collect_vec();
        for _ in 0..ROUNDS {
            let scripts: Vec<Vec<Vec<Script>>> = jobs.par_iter().map(Job::search).collect();
            let runs = self.jvm.as_ref().map(|jvm| jvm.run(&scripts.iter().flatten().flatten().collect_vec()));
            let mut runs = runs.transpose()?.into_iter().flatten();
            for (job, scripts) in jobs.iter_mut().zip(scripts) {
                job.wanted.fill(0);
                for (goal, scripts) in scripts.into_iter().enumerate() {
                    scripts.into_iter().for_each(|script| job.record(goal, script, runs.next()));
                }
            }
        }
        Ok(jobs.into_iter().map(|job| job.examples).collect())
    }
}

impl Job<'_> {
    fn search(&self) -> Vec<Vec<Script>> {
        let is_open = self.wanted.iter().any(|&wanted| wanted > 0);
        if is_open { goal::scripts(self.library, self.goals, &self.wanted, &self.experience) } else { Vec::new() }
    }

    fn record(&mut self, goal: usize, script: Script, run: Option<Run>) {
        let status = run.as_ref().map_or(Status::NotRun, |run| script.status(run));
        let is_confirmed =
            |example: &Option<Example>| example.as_ref().is_some_and(|it| it.status == Status::Confirmed);
        if is_confirmed(&self.examples[goal]) {
            return;
        }
        if let Some(run) = run.filter(|_| status != Status::Confirmed) {
            self.learn(&script, &run);
        }
        self.wanted[goal] = if matches!(status, Status::Unconfirmed(_)) { CANDIDATES } else { 0 };
        let is_surer = script.example.is_assured && self.examples[goal].as_ref().is_some_and(|it| !it.is_assured);
        if self.examples[goal].is_none() || status == Status::Confirmed || is_surer {
            self.examples[goal] = Some(Example { status, ..script.example });
        }
    }

    fn learn(&mut self, script: &Script, run: &Run) {
        let methods = script.example.lines.iter().map(|line| line.method).collect_vec();
        let culprit = match *run {
            Run::Threw(line, _) | Run::Strayed(line) => Some(line),
            Run::Returned | Run::NotCompiled | Run::Unfinished => None,
        };
        for (line, &method) in methods.iter().enumerate() {
            let penalty = culprit.map_or(cost::TRIED, |culprit| if line == culprit { cost::MISBEHAVED } else { 0 });
            method.into_iter().for_each(|method| self.experience.penalties[method] += penalty);
        }
        self.experience.refuted.push(methods);
    }
}
