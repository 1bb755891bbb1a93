//! What `jdpi diff` infers of each library: with which specs, and which classes by discovery.

use std::path::Path;
use std::slice;

use itertools::Itertools;
use jdpi_explain::diff::{Edits, are_versions};
use jdpi_infer::{Choice, Selection, load_spec};
use jdpi_jvm::classpath::{ClassPath, Name, binary_name};
use jdpi_spec::{SpecError, SpecSource};
use jdpi_support::text::printable;

use super::Options;
use crate::cli::{Failure, output};

/// A library's classes, and its name as the user wrote it.
type Library<'a> = (&'a ClassPath, &'a str);

#[derive(Default)]
pub(super) struct Plan {
    pub(super) specs: Vec<SpecSource>,
    pub(super) is_discovered: bool,
    /// The classes to discover the protocols of.
    pub(super) selected: Vec<Name>,
    /// As in [`jdpi_explain::diff::Version`].
    pub(super) unchanged: usize,
    pub(super) unspecified: Vec<String>,
}

/// A stored DPI has no library.
pub(super) fn plans(options: &Options, libraries: [Option<Library>; 2]) -> Result<[Plan; 2], Failure> {
    validate(options, &libraries.iter().flatten().map(|it| it.0).collect_vec())?;
    let each = |use_bundled| {
        let [old, new] = libraries.map(|it| it.map_or(Ok(Plan::default()), |it| choose(options, use_bundled, it)));
        Ok::<_, Failure>([old?, new?])
    };
    let mut plans = each(!options.no_bundled)?;
    let [Some((old, _)), Some((new, _))] = libraries else { return Ok(plans) };
    if !options.specs.is_empty() || !are_versions([old, new]) {
        return Ok(plans);
    }
    // A spec for just one version would differ from discovery in the other mostly by its precision.
    if plans[0].specs.len() != plans[1].specs.len() {
        plans = each(false)?;
    }
    let edits = Edits::between([old, new]);
    for plan in &mut plans {
        let unchanged = plan.selected.extract_if(.., |&mut class| !edits.affects(class));
        plan.unchanged = unchanged.filter(|&class| edits.is_shared(class)).count();
    }
    if let ([spec], true) = (&plans[1].specs[..], options.packages.is_empty() && options.classes.is_empty()) {
        let tracked = spec.class_names();
        let is_missed = |&class: &Name| edits.affects(class) && edits.is_shared(class) && !tracked.contains(&class);
        plans[1].unspecified = new.input_classes().into_iter().filter(is_missed).map(binary_name).collect();
    }
    Ok(plans)
}

/// The classes of one library that the options select. A name need not be in it.
pub(super) fn selected(options: &Options, classes: &ClassPath) -> Vec<Name> {
    let packages = own_packages(options, classes);
    let of = |names| Selection { packages: &packages, classes: names }.classes(classes).unwrap_or_default();
    match options.classes.is_empty() {
        true if packages.is_empty() && !options.packages.is_empty() => Vec::new(),
        true => of(&[]),
        false => options.classes.chunks(1).flat_map(of).collect(),
    }
}

/// A spec or a name may fit just one of the libraries, but not none.
fn validate(options: &Options, libraries: &[&ClassPath]) -> Result<(), Failure> {
    let selects = !(options.specs.is_empty() && options.packages.is_empty() && options.classes.is_empty());
    if libraries.is_empty() && selects {
        return Err("`--spec`, `--package` and `--class` choose what to infer, but both inputs are DPIs already".into());
    }
    for spec in &options.specs {
        in_any(libraries, |classes| Ok(fitting(spec, classes).map(drop)?))?;
    }
    for package in &options.packages {
        in_any(libraries, |classes| finds(classes, slice::from_ref(package), &[]))?;
    }
    for class in &options.classes {
        in_any(libraries, |classes| finds(classes, &own_packages(options, classes), slice::from_ref(class)))?;
    }
    Ok(())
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

fn choose(options: &Options, use_bundled: bool, (classes, name): Library) -> Result<Plan, Failure> {
    let misfit = |what: &str, error: SpecError| {
        let error = error.to_string();
        let cause = error.lines().next().unwrap_or_default();
        output::message("note", &printable(&format!("{what} does not fit {name}, so one is discovered: {cause}")));
    };
    let mut plan = Plan::default();
    for path in &options.specs {
        match fitting(path, classes) {
            Ok(spec) => plan.specs.push(spec),
            Err(error) => {
                misfit(&format!("the spec {}", path.display()), error);
                plan.selected.extend(SpecSource::load(path)?.class_names());
            }
        }
    }
    let packages = own_packages(options, classes);
    let is_own = |class: &&String| finds(classes, &packages, slice::from_ref(class)).is_ok();
    let own = options.classes.iter().filter(is_own).cloned().collect_vec();
    let has_none = packages.is_empty() && !options.packages.is_empty() || own.is_empty() && !options.classes.is_empty();
    if options.specs.is_empty() && !has_none {
        match (Selection { packages: &packages, classes: &own }).choose(None, use_bundled, classes)? {
            Choice::Spec(spec) => plan.specs.push(spec),
            Choice::Discover { selected, misfit: error } => {
                error.into_iter().for_each(|error| misfit("the bundled spec", error));
                plan.selected = selected;
            }
        }
    }
    Ok(Plan { is_discovered: !plan.selected.is_empty(), ..plan })
}
