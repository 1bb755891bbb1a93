//! `jdpi diff`.

mod inputs;
mod plan;

use std::path::PathBuf;

use clap::ValueEnum;
use jdpi_explain::diff::{self, Detail, Kind};
use jdpi_support::progress::Progress;

use super::arguments::Environment;
use super::progress::Meter;
use super::{Conclusion, Failure, output};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// The earlier version, or one implementation: a JAR, Maven coordinates, a class folder, or a DPI written by `jdpi infer -o`
    old: PathBuf,
    /// The later version, or another implementation
    new: PathBuf,
    /// What to track: a YAML file, or a bundled spec such as `h2`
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
    /// Compile the examples and run them on a JVM. This runs the code of both libraries
    #[arg(long)]
    confirm: bool,
    /// List the possible changes and what was not compared, which are otherwise only counted
    #[arg(long)]
    details: bool,
    /// The mildest change that fails the run
    #[arg(long, value_name = "KIND", default_value = "breaking")]
    fail_on: FailOn,
    /// Also fail if callers have something new to close
    #[arg(long)]
    fail_on_leaks: bool,
    /// How to write the changes [default: by the extension of --output, else text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the changes to a file, and print them as text too
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FailOn {
    /// A call was safe, and fails
    Breaking,
    /// Also a change that may be just a loss of precision
    PossiblyBreaking,
    /// No change
    Never,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For reading
    Text,
    /// For scripts
    Json,
}

pub(super) fn run(options: &Options, environment: &Environment) -> Result<Conclusion, Failure> {
    let versions = inputs::versions(options, environment)?;
    let meter = Meter::default();
    let mut comparison =
        diff::compare(versions.each_ref(), |stage, steps| meter.begin(stage, steps), |it| meter.step(it))?;
    drop(meter);
    if let Some(libraries @ [_, new]) = inputs::libraries(options, &versions) {
        comparison.add_obligations(libraries, &plan::selected(options, new));
    }
    let detail = match options.fail_on {
        _ if options.details => Detail::All,
        FailOn::PossiblyBreaking => Detail::PossibleBreaks,
        FailOn::Breaking | FailOn::Never => Detail::None,
    };
    let rendered = |format| match format {
        Format::Text => diff::text(&comparison, detail),
        Format::Json => diff::json(&comparison),
    };
    if let Some(path) = &options.output {
        let implied = if path.extension().is_some_and(|it| it == "json") { Format::Json } else { Format::Text };
        output::write_file(path, &rendered(options.format.unwrap_or(implied)))?;
    }
    output::print(&rendered(options.format.filter(|_| options.output.is_none()).unwrap_or(Format::Text)))?;
    Ok(match (comparison.worst(), options.fail_on) {
        (Some(Kind::Breaking), FailOn::Breaking) => Conclusion::Rejected,
        (Some(Kind::Breaking | Kind::PossiblyBreaking), FailOn::PossiblyBreaking) => Conclusion::Rejected,
        _ if options.fail_on_leaks && comparison.has_obligations() => Conclusion::Rejected,
        _ => Conclusion::Clean,
    })
}
