//! The options of each command.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use itertools::Itertools;
use jdpi_check::policy::{FailingLeaks, Threshold};
use jdpi_infer::Cache;
use jdpi_jvm::classpath::{self, ClassPath, Jdk, parse_class_path};
use jdpi_maven::{Entry, class_path_entries};

use super::Failure;
use super::artifacts::{Artifacts, Files};

/// Works out the usage rules of a Java library from its bytecode.
#[derive(Parser)]
#[command(
    name = "jdpi",
    version,
    after_help = "Exit codes: 0 nothing found, 1 findings or a failed verification, 2 the job could not be done."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) environment: Environment,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) threads: Option<u16>,
}

impl Arguments {
    /// Tells the environment which cache the command uses.
    pub(super) fn with_cache(mut self) -> Arguments {
        let cache = match &self.command {
            Command::Check(options) => options.cache(),
            _ => Cache::locate(None, env!("JDPI_BUILD")),
        };
        self.environment.artifacts = Artifacts::new(cache.as_ref());
        self
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Infer the Dynamic Package Interface (DPI) of a library
    Infer(Infer),
    /// Find the calls in a program that break a library's protocol
    Check(Box<Check>),
    /// Explain the rule of a finding, with a failing example and a repaired one
    Explain(super::explain::Options),
    /// Write a library's protocols as a site, or as Markdown
    Doc(super::doc::Options),
    /// List the call sequences that are safe with one library and fail with another
    Diff(super::diff::Options),
    /// Show the size of the cache, or prune or clear it
    Cache(super::cache::Options),
    /// Print the man page, or completions for a shell
    Manual(super::manual::Options),
    /// Check that a stored DPI is well-formed and inductive
    Verify(Verify),
    /// List the bundled specs, or print one
    Specs(Specs),
}

#[derive(Args)]
pub(super) struct Specs {
    /// The spec to print as YAML, which `--spec` takes back after editing
    pub(super) name: Option<String>,
}

#[derive(Args)]
pub(super) struct Infer {
    /// JARs, Maven coordinates, class folders, jmods or a `lib/modules` file [default: the JDK alone]
    #[arg(value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// What to track: a YAML file, or a bundled spec such as `arraylist`
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) spec: Option<PathBuf>,
    /// Select a package
    #[arg(long = "package", value_name = "NAME")]
    pub(super) packages: Vec<String>,
    /// Select a class
    #[arg(long = "class", value_name = "NAME")]
    pub(super) classes: Vec<String>,
    /// Discover the predicates even if a bundled spec has these classes
    #[arg(long, conflicts_with = "spec")]
    pub(super) no_bundled: bool,
    /// Store the DPI as JSON. A FILE that does not end in `.json` gets the chosen --format instead
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Print the paper's view: private classes, fields and predicates, each method's effects, and the heaps
    #[arg(long)]
    pub(super) internals: bool,
    /// How to print the DPI [default: text]
    #[arg(long)]
    pub(super) format: Option<Format>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// The rules, for reading
    Text,
    /// Every object mapping, for reading
    Mappings,
    /// The whole DPI
    Json,
    /// Heaps and mappings for Graphviz
    Dot,
    /// The spec, which `--spec` takes back after editing
    Spec,
    /// The counter program
    Counter,
}

#[derive(Args)]
pub(super) struct Check {
    /// The program: JARs, Maven coordinates or class folders
    #[arg(value_name = "INPUT", required = true)]
    pub(super) inputs: Vec<PathBuf>,
    /// Also use a DPI written by `jdpi infer -o`
    #[arg(long = "dpi", value_name = "FILE")]
    pub(super) dpis: Vec<PathBuf>,
    /// Also use the DPI that this spec gives
    #[arg(long = "spec", value_name = "NAME|FILE")]
    pub(super) specs: Vec<PathBuf>,
    /// Use no bundled spec unless --spec names it
    #[arg(long)]
    pub(super) no_bundled: bool,
    /// Check only against specs and DPIs, and discover no protocol of another class
    #[arg(long)]
    pub(super) no_discover: bool,
    /// The default
    #[arg(long, hide = true, conflicts_with = "no_discover")]
    discover: bool,
    /// Also list every call that could break a protocol, with its verdict
    #[arg(long)]
    pub(super) calls: bool,
    /// The lowest level to show [default: warning]
    #[arg(long, value_parser = threshold(Threshold::LEVELS))]
    pub(super) level: Option<Threshold>,
    /// The lowest level that fails the run [default: the lowest one shown]
    #[arg(long, value_name = "LEVEL", value_parser = threshold(Threshold::NAMES))]
    pub(super) fail_on: Option<Threshold>,
    /// The leaks that fail the run: `normal` for those on a path with no exception [default: never]
    #[arg(long, value_name = "WHICH", value_parser = failing_leaks())]
    pub(super) fail_on_leaks: Option<FailingLeaks>,
    /// Do not look for files, sockets and connections that are left open
    #[arg(long, conflicts_with = "fail_on_leaks")]
    pub(super) no_leaks: bool,
    /// How to write the findings [default: by the extension of --output, else text]
    #[arg(long)]
    pub(super) format: Option<ReportFormat>,
    /// Write the findings to a file, and print them too
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// How to print the findings beside --output [default: text]
    #[arg(long, value_name = "FORMAT", requires = "output")]
    pub(super) print: Option<ReportFormat>,
    /// Look for source files here first
    #[arg(long, value_name = "DIR")]
    pub(super) sources: Vec<PathBuf>,
    /// What paths are relative to [default: the enclosing git work tree, else the current folder]
    #[arg(long, value_name = "DIR")]
    pub(super) root: Option<PathBuf>,
    /// Accept the findings in this file
    #[arg(long, value_name = "FILE")]
    pub(super) baseline: Option<PathBuf>,
    /// Accept all current findings, and store them in this file
    #[arg(long, value_name = "FILE")]
    pub(super) write_baseline: Option<PathBuf>,
    /// Read settings from this file [default: jdpi.yaml in the current folder or the root]
    #[arg(long, value_name = "FILE")]
    pub(super) config: Option<PathBuf>,
    /// Leave out a class or a package; `*` stands for any text
    #[arg(long, value_name = "PATTERN")]
    pub(super) exclude: Vec<String>,
    /// Where inferred DPIs and finished checks are kept [default: JDPI_CACHE, else the user's cache folder]
    #[arg(long, value_name = "DIR")]
    pub(super) cache: Option<PathBuf>,
    /// Check again whenever a file of the inputs changes, and print what is new and what is gone
    #[arg(long, conflicts_with_all = ["format", "output", "write_baseline", "calls"])]
    pub(super) watch: bool,
    /// Neither read nor write the cache
    #[arg(long)]
    pub(super) no_cache: bool,
}

impl Check {
    pub(super) fn cache(&self) -> Option<Cache> {
        Cache::locate(self.cache.as_deref(), env!("JDPI_BUILD")).filter(|_| !self.no_cache)
    }
}

fn failing_leaks() -> impl TypedValueParser<Value = FailingLeaks> {
    PossibleValuesParser::new(FailingLeaks::NAMES)
        .try_map(|name| FailingLeaks::named(&name).ok_or("no choice of leaks"))
}

fn threshold(names: &'static [&'static str]) -> impl TypedValueParser<Value = Threshold> {
    PossibleValuesParser::new(names).try_map(|name| Threshold::named(&name).ok_or("not a level"))
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum ReportFormat {
    /// For reading
    Text,
    /// For scripts
    Json,
    /// SARIF 2.1.0, for code scanning services and IDEs
    Sarif,
}

#[derive(Args)]
pub(super) struct Verify {
    /// A file written by `jdpi infer -o`
    pub(super) dpi: PathBuf,
    /// The library. With it, or with --classpath or --jdk, the DPI is held against the bytecode too
    #[arg(value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Environment {
    /// What the inputs depend on: paths, `group:artifact:version`, `dir/*` or `@file`, joined by the platform's separator
    #[arg(long, global = true, value_name = "PATHS")]
    classpath: Vec<OsString>,
    /// The JDK's home folder [default: JAVA_HOME, then the `java` on PATH]
    #[arg(long, global = true, value_name = "DIR")]
    jdk: Option<PathBuf>,
    #[arg(skip)]
    artifacts: Artifacts,
}

impl Environment {
    pub(super) fn is_given(&self) -> bool {
        self.jdk.is_some() || !self.classpath.is_empty()
    }

    pub(super) fn open(&self, inputs: &[PathBuf]) -> Result<ClassPath, Failure> {
        let jdk = self.jdk()?;
        let files = self.files(inputs)?;
        Ok(ClassPath::open(&files.inputs, &files.class_path, &jdk)?)
    }

    /// The inputs and the class path, with Maven coordinates resolved.
    pub(super) fn files(&self, inputs: &[PathBuf]) -> Result<Files, Failure> {
        let inputs: Vec<Entry> = inputs.iter().map(|input| Entry::of_input(input)).try_collect()?;
        let lists: Vec<Vec<PathBuf>> = self.classpath.iter().map(|paths| parse_class_path(paths)).try_collect()?;
        self.artifacts.files(&inputs, &lists.iter().flat_map(|pieces| class_path_entries(pieces)).collect_vec())
    }

    pub(super) fn jdk(&self) -> Result<Jdk, classpath::Error> {
        Jdk::locate(self.jdk.as_deref())
    }
}
