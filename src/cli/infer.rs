//! `jdpi infer`.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_explain::doc::{Contents, Manual, View};
use jdpi_explain::render::{self, Overview};
use jdpi_infer::{self as infer, Choice, Group, Selection, bundled_for};
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_spec::SpecSource;
use jdpi_support::text::printable;
use rayon::prelude::*;

use super::arguments::{Environment, Format, Infer};
use super::progress::Meter;
use super::{Conclusion, Failure, output};

pub(super) fn run(options: &Infer, environment: &Environment) -> Result<Conclusion, Failure> {
    let classes = environment.open(&options.inputs)?;
    let selection = Selection { packages: &options.packages, classes: &options.classes };
    match selection.choose(options.spec.as_deref(), !options.no_bundled, &classes)? {
        Choice::Spec(spec) => {
            let dpi = with_spec(&classes, &spec)?;
            publish(options, &classes, &Overview { protocols: vec![(&dpi, false)], ..Overview::default() })?;
        }
        Choice::Discover { mut selected, misfit } => {
            if let Some(misfit) = misfit {
                output::message("note", &format!("the bundled spec does not fit, so one is discovered: {misfit}"));
            }
            let count = selected.len();
            let specs = if options.no_bundled { Vec::new() } else { bundled_for(&selected, &classes) };
            let covered = specs.iter().flat_map(SpecSource::class_names).collect_vec();
            selected.retain(|class| !covered.contains(class));
            let bundled: Vec<Dpi> = specs.iter().map(|spec| with_spec(&classes, spec)).try_collect()?;
            let groups = discover(&classes, &selected);
            let mut overview = overview(&groups, count);
            overview.protocols.splice(..0, bundled.iter().map(|dpi| (dpi, false)));
            publish(options, &classes, &overview)?;
        }
    }
    Ok(Conclusion::Clean)
}

pub(super) fn with_spec(classes: &ClassPath, spec: &SpecSource) -> Result<Dpi, Failure> {
    let inferred = infer::infer(classes, spec);
    output::notes(classes);
    let dpi = inferred?;
    for class in infer::never_created(&dpi) {
        let help = "if a factory in another class does, list it under `entries` in the spec";
        output::message(
            "note",
            &format!("no public method of the tracked classes makes a `{}`; {help}", printable(class)),
        );
    }
    Ok(dpi)
}

pub(super) fn discover(classes: &ClassPath, selected: &[Name]) -> Vec<Group> {
    let meter = Meter::default();
    let groups = infer::discover_library(classes, selected, &meter);
    drop(meter);
    output::notes(classes);
    groups
}

pub(super) fn overview(groups: &[Group], classes: usize) -> Overview<'_> {
    let mut overview = Overview { classes, ..Overview::default() };
    for group in groups {
        match &group.result {
            Ok((dpi, _)) if dpi.has_failures() => overview.protocols.push((dpi, group.is_coarse)),
            Ok((dpi, _)) => overview.unread.push(dpi),
            Err(reason) => overview.unlinked.push((&group.name, reason)),
        }
    }
    overview
}

fn publish(options: &Infer, classes: &ClassPath, overview: &Overview) -> Result<(), Failure> {
    let dpis = &overview.protocols.iter().map(|&(dpi, _)| dpi).collect_vec();
    let selected = Selection { packages: &options.packages, classes: &options.classes }.classes(classes)?;
    let rendered = |format| {
        let each = |render: fn(&Dpi) -> String, between| {
            dpis.par_iter().map(|dpi| render(dpi)).collect::<Vec<_>>().join(between)
        };
        match format {
            Format::Text if !options.internals => {
                Manual::new(&Contents::new(overview, View::Public, Some(classes)).with_resources(classes, &selected))
                    .text()
            }
            Format::Text if overview.classes == 0 => each(render::text, "\n"),
            Format::Text => render::overview(overview) + &each(render::text, "\n"),
            Format::Mappings => each(render::mappings, "\n"),
            Format::Json => Dpi::all_to_json(dpis),
            Format::Dot => each(render::dot, ""),
            Format::Spec => each(|dpi| dpi.spec.text.clone(), "---\n"),
            Format::Counter => each(render::counter, "\n"),
        }
    };
    let shown = options.format.unwrap_or(Format::Text);
    let mut stored = None;
    if let Some(path) = &options.output {
        let is_json = path.extension().is_some_and(|extension| extension == "json");
        let format = *stored.insert(options.format.filter(|_| !is_json).unwrap_or(Format::Json));
        output::write_file(path, &rendered(format))?;
    }
    if stored != Some(shown) {
        output::print(&rendered(shown))?;
    }
    Ok(())
}
