//! `jdpi infer`.

use super::arguments::{Environment, Format, Infer};
use super::{Failure, Verdict, output};
use crate::dpi::Dpi;
use crate::infer::{self, Selection};
use crate::render;
use crate::text::printable;

pub(super) fn run(options: &Infer, environment: &Environment) -> Result<Verdict, Failure> {
    let classes = environment.open(&options.inputs)?;
    let selection = Selection { packages: &options.packages, classes: &options.classes };
    let (spec, is_bare) = selection.spec(options.spec.as_deref(), &classes)?;
    let inferred = infer::infer(&classes, &spec);
    output::notes(&classes);
    let dpi = inferred?;
    if is_bare {
        output::message("note", &"no spec names predicates for these classes, so their states are not told apart");
    }
    for class in infer::never_created(&dpi) {
        let help = "if a factory in another class does, list it under `entries` in the spec";
        output::message(
            "note",
            &format!("no public method of the tracked classes makes a `{}`; {help}", printable(class)),
        );
    }

    let shown = options.format.unwrap_or(Format::Text);
    let mut stored = None;
    if let Some(path) = &options.output {
        let is_json = path.extension().is_some_and(|extension| extension == "json");
        let format = *stored.insert(options.format.filter(|_| !is_json).unwrap_or(Format::Json));
        output::write_file(path, &rendered(&dpi, format))?;
    }
    if stored != Some(shown) {
        output::print(&rendered(&dpi, shown))?;
    }
    Ok(Verdict::Clean)
}

fn rendered(dpi: &Dpi, format: Format) -> String {
    match format {
        Format::Text => render::text(dpi),
        Format::Mappings => render::mappings(dpi),
        Format::Json => dpi.to_json(),
        Format::Dot => render::dot(dpi),
        Format::Counter => render::counter(dpi),
    }
}
