//! `jdpi check`.

mod analysis;
mod watch;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use itertools::Itertools;
use jdpi_check::Level;
use jdpi_check::policy::{Baseline, Config, Filter, Gate, Pattern, Setting, Threshold, Triage, Unmatched};
use jdpi_check::report::{self, Colours, Document, Omissions, Sources, Summary};
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_support::text::printable;
use rayon::prelude::*;

use self::analysis::{Analysis, Contents, Job};
use super::arguments::{Check, Environment, ReportFormat};
use super::{Conclusion, Failure, output};

/// The options, then the config file, then the defaults. Lists add up.
struct Settings {
    root: PathBuf,
    gate: Gate,
    baseline: Baseline,
    dpis: Vec<PathBuf>,
    specs: Vec<PathBuf>,
    sources: Vec<PathBuf>,
    filter: Filter,
}

pub(super) fn run(options: &Check, environment: &Environment) -> Result<Conclusion, Failure> {
    match options.watch {
        true => watch::run(options, environment),
        false => once(options, environment, |document| publish(options, document)),
    }
}

fn once(
    options: &Check,
    environment: &Environment,
    show: impl FnOnce(&Document) -> Result<(), Failure>,
) -> Result<Conclusion, Failure> {
    let settings = Settings::new(options)?;
    let classes = environment.open(&options.inputs)?;
    let contents = (!options.no_cache).then(|| Contents::of(&classes)).flatten();
    let (excluded, targets): (Vec<Name>, Vec<Name>) =
        inputs(options, &classes)?.into_par_iter().partition(|&class| settings.filter.excludes(&classes, class));
    classes.require_jdk_for(&targets)?;
    let cfas = Cfas::new(&classes);
    let Analysis { report, interfaces, .. } =
        Job { options, settings: &settings, classes: &classes, targets: &targets, contents }.analysis(&cfas)?;

    let mut triage = Triage::new(&classes, &report.findings, &settings.filter, settings.gate);
    let mut baseline = settings.baseline;
    // A baseline of part of the program would lose the entries of the rest.
    if let Some(path) = options.write_baseline.as_ref().filter(|_| report.skipped.is_empty()) {
        baseline = triage.as_baseline();
        output::write_file(path, &baseline.to_json())?;
    }
    triage.accept(baseline);

    let mut sources = Sources::new(&classes, &cfas, &settings.root, &settings.sources);
    let mut unmatched = settings.filter.unmatched(&classes, &targets, &report.findings);
    unmatched.extend(sources.unmatched().map(|root| Unmatched::new(Setting::SourceRoot, root.display())));
    let omissions = Omissions {
        excluded_classes: excluded.len(),
        shadowed: shadowed(&classes, &settings.filter)?,
        replaced_jdk_classes: classes.replacing_jdk(),
        unmatched,
    };
    let summary = Summary::new(&report, &triage, &interfaces, omissions);
    let mut document = Document::new(&triage.open, settings.gate, summary, &mut sources);
    if options.calls {
        document.list_calls(&report, &mut sources);
    }
    show(&document)?;
    require_complete(&report.skipped)?;
    let fails = triage.open.iter().any(|(finding, _)| settings.gate.fails(finding));
    Ok(if fails { Conclusion::Rejected } else { Conclusion::Clean })
}

impl Settings {
    fn new(options: &Check) -> Result<Settings, Failure> {
        let root = match &options.root {
            Some(root) => folder(root)?,
            None => work_tree().map_err(|error| format!("cannot find the current folder: {error}"))?,
        };
        let usual = [Config::FILE_NAME.into(), root.join(Config::FILE_NAME)].into_iter().find(|file| file.is_file());
        let config = options.config.clone().or(usual).map(|file| Config::read(&file));
        let mut config = config.transpose()?.unwrap_or_default();
        config.filter.excluded.extend(options.exclude.iter().map(|text| Pattern::new(text)));
        let level = options.level.or(config.level).unwrap_or(Threshold::At(Level::Warning));
        let fail_on = options.fail_on.or(config.fail_on).unwrap_or(level);
        let baseline = options.baseline.clone().or(config.baseline).filter(|_| options.write_baseline.is_none());
        Ok(Settings {
            root,
            gate: Gate {
                shown: level,
                fail_on,
                leaks: options.fail_on_leaks.or(config.fail_on_leaks).unwrap_or_default(),
            },
            baseline: baseline.map(|file| Baseline::read(&file)).transpose()?.unwrap_or_default(),
            dpis: [options.dpis.clone(), config.dpis].concat(),
            specs: [options.specs.clone(), config.specs].concat(),
            sources: [options.sources.clone(), config.sources].concat(),
            filter: config.filter,
        })
    }
}

fn folder(path: &Path) -> Result<PathBuf, Failure> {
    let canonical = fs::read_dir(path).and_then(|_| path.canonicalize());
    canonical.map_err(|error| format!("{}: {error}", printable(&path.to_string_lossy())).into())
}

fn work_tree() -> io::Result<PathBuf> {
    let current = env::current_dir()?.canonicalize()?;
    Ok(current.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&current).to_owned())
}

/// The classes of the inputs, of which one at least can be read.
fn inputs(options: &Check, classes: &ClassPath) -> Result<Vec<Name>, Failure> {
    let inputs = classes.input_classes();
    if inputs.iter().any(|&class| classes.class(class).is_ok()) {
        return Ok(inputs);
    }
    let help = "give the compiled program: a JAR, or the folder that holds its packages, such as `target/classes`";
    let problem = match inputs.first().and_then(|&class| classes.class(class).err()) {
        Some(damage) => damage.to_string(),
        None => format!("no class files are in {}", options.inputs.iter().map(|input| input.display()).join(", ")),
    };
    Err(format!("{}\n  = help: {help}", printable(&problem)).into())
}

fn shadowed(classes: &ClassPath, filter: &Filter) -> Result<Vec<PathBuf>, Failure> {
    let files = classes.shadowed()?.into_iter();
    Ok(files.filter(|&(class, _)| !filter.excludes(classes, class)).map(|(_, file)| file).collect())
}

/// Code that could not be read may have any fault, so the run must not pass.
fn require_complete(skipped: &[String]) -> Result<(), Failure> {
    let [first, others @ ..] = skipped else { return Ok(()) };
    let more = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
    let help = "build the class again, or leave it out with `--exclude`";
    Err(format!("the check is incomplete: {}{more}\n  = help: {help}", printable(first)).into())
}

fn colours() -> Colours {
    if output::shows_colours() { Colours::Ansi } else { Colours::None }
}

fn publish(options: &Check, document: &Document) -> Result<(), Failure> {
    let colours = colours();
    let rendered = |format, colours| match format {
        ReportFormat::Text => report::text(document, colours),
        ReportFormat::Json => report::json(document),
        ReportFormat::Sarif => report::sarif(document),
    };
    let Some(path) = &options.output else {
        return output::print(&rendered(options.format.unwrap_or(ReportFormat::Text), colours));
    };
    let implied = match path.to_string_lossy().rsplit('.').collect_vec()[..] {
        ["sarif", _, ..] | ["json", "sarif", _, ..] => ReportFormat::Sarif,
        ["json", _, ..] => ReportFormat::Json,
        _ => ReportFormat::Text,
    };
    output::write_file(path, &rendered(options.format.unwrap_or(implied), Colours::None))?;
    output::print(&rendered(options.print.unwrap_or(ReportFormat::Text), colours))
}
