//! `jdpi doc`.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_explain::doc::{self, Contents, Manual, View};
use jdpi_explain::example::{Example, Status};
use jdpi_explain::render::count;
use jdpi_infer::{Choice, Group, Selection, bundled_for};
use jdpi_jvm::classpath::ClassPath;
use jdpi_support::text::printable;

use super::arguments::Environment;
use super::{Conclusion, Failure, confirm, infer, output};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// JARs, Maven coordinates, class folders, or `.json` files written by `jdpi infer -o` [default: the JDK alone]
    #[arg(value_name = "INPUT|DPI")]
    inputs: Vec<PathBuf>,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = "jdpi-doc")]
    output: PathBuf,
    /// What to write
    #[arg(long, default_value = "html")]
    format: Format,
    /// What to track: a YAML file, or a bundled spec such as `arraylist`
    #[arg(long = "spec", value_name = "NAME|FILE")]
    specs: Vec<PathBuf>,
    /// Select a package
    #[arg(long = "package", value_name = "NAME")]
    packages: Vec<String>,
    /// Select a class
    #[arg(long = "class", value_name = "NAME")]
    classes: Vec<String>,
    /// Discover the predicates even if a bundled spec has these classes
    #[arg(long, conflicts_with = "specs")]
    no_bundled: bool,
    /// Show the paper's view: private classes, fields and predicates, and pictures of each call
    #[arg(long)]
    internals: bool,
    /// Run the examples on a JVM, and so the library's code, and show those that fail as they say
    #[arg(long)]
    confirm: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A site that works from disk, with `index.html` at its top
    Html,
    /// Pages and pictures for a repository, with `README.md` at their top
    Markdown,
}

/// The interfaces to describe.
#[derive(Default)]
struct Found {
    /// Read from files, or inferred with specs.
    dpis: Vec<Dpi>,
    discovered: Vec<Group>,
    /// How many classes discovery looked at.
    classes: usize,
}

pub(super) fn run(options: &Options, environment: &Environment) -> Result<Conclusion, Failure> {
    let (stored, libraries): (Vec<PathBuf>, Vec<PathBuf>) = options.inputs.iter().cloned().partition(|it| is_dpi(it));
    let mut found = Found::default();
    for path in &stored {
        found.read(path)?;
    }
    let selects = !(options.specs.is_empty() && options.packages.is_empty() && options.classes.is_empty());
    if stored.is_empty() || !libraries.is_empty() || selects {
        found.infer(options, &environment.open(&libraries)?)?;
    }
    let mut overview = infer::overview(&found.discovered, found.classes);
    overview.protocols.splice(..0, found.dpis.iter().map(|dpi| (dpi, false)));

    let generator = confirm::generator(environment, &libraries, options.confirm)?;
    let view = if options.internals { View::Internal } else { View::Public };
    let mut contents = Contents::new(&overview, view, generator.classes.as_ref());
    if let Some(classes) = &generator.classes {
        let selected = Selection { packages: &options.packages, classes: &options.classes }.classes(classes)?;
        contents = contents.with_resources(classes, &selected);
    }
    let manual = Manual::new(&contents);
    let examples = generator.examples(&manual.goals())?;
    if options.confirm {
        report_confirmed(&examples);
    }
    let format = match options.format {
        Format::Html => doc::Format::Html,
        Format::Markdown => doc::Format::Markdown,
    };
    let site = manual.site(examples, format);
    site.write(&options.output)?;
    let (entrance, rules) = (options.output.join(&site.entrance), count(manual.rule_count(), "rule"));
    output::print(&format!("Wrote {rules} to {}\n", printable(&entrance.to_string_lossy())))?;
    Ok(Conclusion::Clean)
}

pub(super) fn is_dpi(path: &Path) -> bool {
    !path.is_dir() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

/// One for each spec, or else for each class, so that a bundled spec for one class does not hide the others.
fn choices(options: &Options, classes: &ClassPath) -> Result<Vec<Choice>, Failure> {
    let choose = |spec, selected| {
        Ok(Selection { packages: &options.packages, classes: selected }.choose(spec, !options.no_bundled, classes)?)
    };
    match options.specs.is_empty() {
        true => options.classes.chunks(1).pad_using(1, |_| &[]).map(|class| choose(None, class)).collect(),
        false => options.specs.iter().map(|spec| choose(Some(spec), &options.classes)).collect(),
    }
}

impl Found {
    fn read(&mut self, path: &Path) -> Result<(), Failure> {
        Dpi::read_verified(path)?.into_iter().for_each(|dpi| self.add(dpi));
        Ok(())
    }

    fn infer(&mut self, options: &Options, classes: &ClassPath) -> Result<(), Failure> {
        let (mut specs, mut uncovered) = (Vec::new(), Vec::new());
        for choice in choices(options, classes)? {
            match choice {
                Choice::Spec(spec) => specs.push(spec),
                Choice::Discover { selected, misfit } => {
                    if let Some(misfit) = misfit {
                        let note = format!("the bundled spec does not fit, so one is discovered: {misfit}");
                        output::message("note", &note);
                    }
                    match bundled_for(&selected, classes) {
                        bundled if bundled.is_empty() || options.no_bundled => uncovered.extend(selected),
                        bundled => specs.extend(bundled),
                    }
                }
            }
        }
        for spec in specs.iter().unique_by(|spec| &spec.text) {
            self.add(infer::with_spec(classes, spec)?);
        }
        if !uncovered.is_empty() {
            (self.discovered, self.classes) = (infer::discover(classes, &uncovered), uncovered.len());
        }
        Ok(())
    }

    fn add(&mut self, dpi: Dpi) {
        if !self.dpis.contains(&dpi) {
            self.dpis.push(dpi);
        }
    }
}

fn report_confirmed(examples: &[Vec<Option<Example>>]) {
    let found = examples.iter().flatten().flatten().collect_vec();
    let confirmed = found.iter().filter(|example| matches!(example.status, Status::Confirmed)).count();
    output::message("note", &format!("{confirmed} of {} examples are confirmed on a JVM", found.len()));
    let missing = examples.iter().flatten().count() - found.len();
    if missing > 0 {
        output::message("note", &format!("no example was found for {}", count(missing, "failure")));
    }
}
