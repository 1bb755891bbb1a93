//! `jdpi specs`.

use jdpi_spec::SpecSource;
use jdpi_support::text::printable;
use jdpi_support::yaml::suggest;

use super::arguments::Specs;
use super::{Conclusion, Failure, output};

pub(super) fn run(options: &Specs) -> Result<Conclusion, Failure> {
    let specs = SpecSource::bundled();
    let text = match &options.name {
        None => listing(&specs),
        Some(name) => {
            let spec = specs.iter().find(|spec| spec.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
                let help = suggest(name, "the bundled specs", specs.iter().map(|spec| spec.name.as_str()));
                format!("no bundled spec is called `{}`\n  = help: {help}", printable(name))
            })?;
            spec.text.clone()
        }
    };
    output::print(&text)?;
    Ok(Conclusion::Clean)
}

fn listing(specs: &[SpecSource]) -> String {
    let width = specs.iter().map(|spec| spec.name.len()).max().unwrap_or_default();
    specs.iter().map(|spec| format!("{:width$}  {}\n", spec.name, spec.description().unwrap_or_default())).collect()
}
