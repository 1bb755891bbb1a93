//! The interfaces of the two libraries that `jdpi diff` compares.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_explain::diff::Version;
use jdpi_jvm::classpath::ClassPath;
use jdpi_spec::SpecSource;
use jdpi_support::progress::Progress;
use rayon::prelude::*;

use super::Options;
use super::plan::{self, Plan};
use crate::cli::arguments::Environment;
use crate::cli::progress::Meter;
use crate::cli::{Failure, confirm, infer, output};

/// A version, and what is known of how it came about.
struct Input {
    version: Version,
    is_stored: bool,
    is_discovered: bool,
}

pub(super) fn versions(options: &Options, environment: &Environment) -> Result<[Version; 2], Failure> {
    let mut inputs = [open(&options.old, options, environment)?, open(&options.new, options, environment)?];
    let plans = plan::plans(options, inputs.each_ref().map(|it| Some((it.classes()?, it.version.name.as_str()))))?;
    for ((input, plan), age) in inputs.iter_mut().zip(plans).zip(["old", "new"]) {
        input.infer(plan, !options.classes.is_empty(), age)?;
    }
    inputs.iter_mut().flat_map(|input| &mut input.version.dpis).for_each(Dpi::assume_unread_guards_fail);
    let [old, new] = &inputs;
    let mut stand_ins = [old.stand_ins(new), new.stand_ins(old)].into_iter();
    Ok(inputs.map(|input| Version { stand_ins: stand_ins.next().unwrap_or_default(), ..input.version }))
}

/// The class files of both, unless one is a DPI.
pub(super) fn libraries<'v>(options: &Options, versions: &'v [Version; 2]) -> Option<[&'v ClassPath; 2]> {
    let [old, new] = versions.each_ref().map(|it| it.generator.classes.as_ref());
    Some([old?, new?]).filter(|_| !is_dpi(&options.old) && !is_dpi(&options.new))
}

fn open(path: &Path, options: &Options, environment: &Environment) -> Result<Input, Failure> {
    let name = path.to_string_lossy().into_owned();
    let is_stored = is_dpi(path);
    let dpis = if is_stored { Dpi::read_verified(path)? } else { Vec::new() };
    let libraries = Vec::from_iter((!is_stored).then(|| path.to_owned()));
    let generator = confirm::generator(environment, &libraries, options.confirm)?;
    generator.classes.iter().try_for_each(|classes| classes.require_jdk_for(&classes.input_classes()))?;
    Ok(Input { version: Version { dpis, ..Version::new(name, generator) }, is_stored, is_discovered: false })
}

/// By its name or, since `jdpi infer -o` takes any, by its first character.
fn is_dpi(path: &Path) -> bool {
    let mut first = [0];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut first)).is_ok();
    path.extension().is_some_and(|extension| extension == "json") && !path.is_dir() || is_read && first == *b"{"
}

impl Input {
    /// The class files, unless the input is a DPI.
    fn classes(&self) -> Option<&ClassPath> {
        self.version.generator.classes.as_ref().filter(|_| !self.is_stored)
    }

    fn infer(&mut self, plan: Plan, has_time: bool, age: &str) -> Result<(), Failure> {
        let Some(classes) = self.version.generator.classes.as_ref().filter(|_| !self.is_stored) else { return Ok(()) };
        self.version.dpis = plan.specs.iter().map(|spec| infer::with_spec(classes, spec)).try_collect()?;
        (self.version.unchanged, self.version.unspecified) = (plan.unchanged, plan.unspecified);
        self.is_discovered = plan.is_discovered;
        let progress = Staged { meter: Meter::default(), age };
        let groups = jdpi_infer::discover_version(classes, &plan.selected, has_time, &progress);
        drop(progress);
        output::notes(classes);
        for group in groups {
            match group.result {
                Ok((dpi, _)) => {
                    self.version.coarse.extend(group.is_coarse.then_some(group.name));
                    self.version.dpis.push(dpi);
                }
                Err(reason) => self.version.skipped.push((group.name, reason)),
            }
        }
        self.version.leave_views_to_groups();
        Ok(())
    }

    fn stand_ins(&self, other: &Input) -> Vec<(usize, Dpi)> {
        let Some(classes) = self.classes().filter(|_| self.is_discovered) else { return Vec::new() };
        let spec = |dpi: &Dpi| Some(SpecSource { name: dpi.spec.name.clone(), text: self.version.stand_in_spec(dpi)? });
        let specs = other.version.dpis.iter().enumerate().filter_map(|(at, dpi)| Some((at, spec(dpi)?))).collect_vec();
        let meter = Meter::default();
        meter.begin("protocols that only one version has", specs.len());
        let stand_in = |(at, spec): &(usize, SpecSource)| {
            let dpi = jdpi_infer::try_infer(classes, spec);
            meter.step(&spec.name);
            let mut dpi = dpi?;
            dpi.assume_unread_guards_fail();
            Some((*at, dpi))
        };
        specs.par_iter().with_max_len(1).filter_map(stand_in).collect()
    }
}

/// A meter that says which library its stages are about.
struct Staged<'a> {
    meter: Meter,
    age: &'a str,
}

impl Progress for Staged<'_> {
    fn begin(&self, stage: &str, steps: usize) {
        self.meter.begin(&format!("{stage} of the {} library", self.age), steps);
    }

    fn step(&self, name: &str) {
        self.meter.step(name);
    }
}
