//! The interfaces of the two libraries that `jdpi diff` compares.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::slice;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_explain::diff::Version;
use jdpi_infer::{Choice, Selection, load_spec};
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_spec::{SpecError, SpecSource};
use jdpi_support::text::printable;

use super::Options;
use crate::cli::arguments::Environment;
use crate::cli::{Failure, confirm, infer, output};

/// A version, and what is known of how it came about.
struct Input {
    version: Version,
    is_stored: bool,
    is_discovered: bool,
}

pub(super) fn versions(options: &Options, environment: &Environment) -> Result<[Version; 2], Failure> {
    let mut inputs = [open(&options.old, options, environment)?, open(&options.new, options, environment)?];
    let libraries = inputs.iter().filter_map(Input::classes).collect_vec();
    let selects = !(options.specs.is_empty() && options.packages.is_empty() && options.classes.is_empty());
    if libraries.is_empty() && selects {
        return Err("`--spec`, `--package` and `--class` choose what to infer, but both inputs are DPIs already".into());
    }
    // A spec or a name may fit just one of the libraries, but not none.
    for spec in &options.specs {
        in_any(&libraries, |classes| Ok(fitting(spec, classes).map(drop)?))?;
    }
    for package in &options.packages {
        in_any(&libraries, |classes| finds(classes, slice::from_ref(package), &[]))?;
    }
    for class in &options.classes {
        in_any(&libraries, |classes| finds(classes, &own_packages(options, classes), slice::from_ref(class)))?;
    }

    inputs.iter_mut().try_for_each(|input| input.infer(options))?;
    inputs.iter_mut().flat_map(|input| &mut input.version.dpis).for_each(Dpi::assume_unread_guards_fail);
    let [old, new] = &inputs;
    let mut stand_ins = [old.stand_ins(new), new.stand_ins(old)].into_iter();
    Ok(inputs.map(|input| Version { stand_ins: stand_ins.next().unwrap_or_default(), ..input.version }))
}

fn open(path: &Path, options: &Options, environment: &Environment) -> Result<Input, Failure> {
    let name = path.to_string_lossy().into_owned();
    let is_stored = is_dpi(path);
    let dpis = if is_stored { Dpi::read_verified(path)? } else { Vec::new() };
    let libraries = Vec::from_iter((!is_stored).then(|| path.to_owned()));
    let generator = confirm::generator(environment, &libraries, options.confirm)?;
    generator.classes.iter().try_for_each(|classes| classes.require_jdk_for(&classes.input_classes()))?;
    let version = Version { name, generator, dpis, stand_ins: Vec::new(), skipped: Vec::new(), coarse: Vec::new() };
    Ok(Input { version, is_stored, is_discovered: false })
}

/// By its name or, since `jdpi infer -o` takes any, by its first character.
fn is_dpi(path: &Path) -> bool {
    let mut first = [0];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut first)).is_ok();
    path.extension().is_some_and(|extension| extension == "json") && !path.is_dir() || is_read && first == *b"{"
}

/// Succeeds if the test does for some library, and fails as it does for the last.
fn in_any(libraries: &[&ClassPath], test: impl Fn(&ClassPath) -> Result<(), Failure>) -> Result<(), Failure> {
    libraries.iter().map(|classes| test(classes)).reduce(Result::or).unwrap_or(Ok(()))
}

fn fitting(spec: &Path, classes: &ClassPath) -> Result<SpecSource, SpecError> {
    let spec = load_spec(spec, classes)?;
    spec.resolve(classes).map(|_| spec.clone())
}

fn finds(library: &ClassPath, packages: &[String], classes: &[String]) -> Result<(), Failure> {
    Ok(Selection { packages, classes }.choose(None, false, library).map(drop)?)
}

fn own_packages(options: &Options, classes: &ClassPath) -> Vec<String> {
    options.packages.iter().filter(|it| finds(classes, slice::from_ref(it), &[]).is_ok()).cloned().collect()
}

impl Input {
    /// The class files, unless the input is a DPI.
    fn classes(&self) -> Option<&ClassPath> {
        self.version.generator.classes.as_ref().filter(|_| !self.is_stored)
    }

    fn infer(&mut self, options: &Options) -> Result<(), Failure> {
        let Some(classes) = self.version.generator.classes.as_ref().filter(|_| !self.is_stored) else { return Ok(()) };
        let (specs, selected) = choose(options, classes, &self.version.name)?;
        self.version.dpis = specs.iter().map(|spec| infer::with_spec(classes, spec)).try_collect()?;
        self.is_discovered = !selected.is_empty();
        for group in infer::discover(classes, &selected) {
            match group.result {
                Ok((dpi, _)) => {
                    self.version.coarse.extend(group.is_coarse.then_some(group.name));
                    self.version.dpis.push(dpi);
                }
                Err(reason) => self.version.skipped.push((group.name, reason)),
            }
        }
        Ok(())
    }

    fn stand_ins(&self, other: &Input) -> Vec<(usize, Dpi)> {
        let Some(classes) = self.classes().filter(|_| self.is_discovered) else { return Vec::new() };
        let stand_in = |dpi: &Dpi| {
            let text = self.version.stand_in_spec(dpi)?;
            jdpi_infer::infer(classes, &SpecSource { name: dpi.spec.name.clone(), text }).ok()
        };
        other.version.dpis.iter().enumerate().filter_map(|(index, dpi)| Some((index, stand_in(dpi)?))).collect()
    }
}

/// The specs to use, and the classes to discover the protocols of.
fn choose(options: &Options, classes: &ClassPath, name: &str) -> Result<(Vec<SpecSource>, Vec<Name>), Failure> {
    let misfit = |what: &str, error: SpecError| {
        let error = error.to_string();
        let cause = error.lines().next().unwrap_or_default();
        output::message("note", &printable(&format!("{what} does not fit {name}, so one is discovered: {cause}")));
    };
    if !options.specs.is_empty() {
        let (mut specs, mut selected) = (Vec::new(), Vec::new());
        for path in &options.specs {
            match fitting(path, classes) {
                Ok(spec) => specs.push(spec),
                Err(error) => {
                    misfit(&format!("the spec {}", path.display()), error);
                    selected.extend(SpecSource::load(path)?.class_names());
                }
            }
        }
        return Ok((specs, selected));
    }
    let packages = own_packages(options, classes);
    let is_own = |class: &&String| finds(classes, &packages, slice::from_ref(class)).is_ok();
    let own = options.classes.iter().filter(is_own).cloned().collect_vec();
    if packages.is_empty() && !options.packages.is_empty() || own.is_empty() && !options.classes.is_empty() {
        return Ok(Default::default());
    }
    Ok(match (Selection { packages: &packages, classes: &own }).choose(None, !options.no_bundled, classes)? {
        Choice::Spec(spec) => (vec![spec], Vec::new()),
        Choice::Discover { selected, misfit: error } => {
            error.into_iter().for_each(|error| misfit("the bundled spec", error));
            (Vec::new(), selected)
        }
    })
}
