//! `jdpi verify`.

use itertools::Itertools;
use jdpi_dpi::{self as dpi, Dpi, ReadError, Violation};
use jdpi_infer as infer;
use jdpi_support::text::printable;
use rayon::prelude::*;

use super::arguments::{Environment, Verify};
use super::{Conclusion, Failure, output};

/// One fault tends to break many mappings.
const MAX_SHOWN: usize = 20;

pub(super) fn run(options: &Verify, environment: &Environment) -> Result<Conclusion, Failure> {
    let path = options.dpi.to_string_lossy();
    let name = printable(&path);
    let dpis = match Dpi::read(&options.dpi) {
        Ok(dpis) => dpis,
        Err(ReadError::IllFormed { violation, .. }) => return reject(&name, &[violation]),
        Err(unreadable) => return Err(unreadable.into()),
    };
    let violations: Vec<Violation> = dpis.par_iter().flat_map(dpi::verify).collect();
    if !violations.is_empty() {
        return reject(&name, &violations);
    }
    if options.inputs.is_empty() && !environment.is_given() {
        output::print(&format!("{name} is well-formed and inductive.\n"))?;
        return Ok(Conclusion::Clean);
    }

    let classes = environment.open(&options.inputs)?;
    let violations: Result<Option<Vec<_>>, _> = dpis.iter().map(|dpi| infer::hold_against(dpi, &classes)).collect();
    output::notes(&classes);
    match violations?.map(|each| each.concat()) {
        None => reject(&name, &["the library has other classes or public methods than the DPI"]),
        Some(violations) if !violations.is_empty() => reject(&name, &violations),
        Some(_) => {
            output::print(&format!(
                "{name} is well-formed and inductive, and allows for all that the bytecode does.\n"
            ))?;
            Ok(Conclusion::Clean)
        }
    }
}

fn reject(name: &str, violations: &[impl std::fmt::Display]) -> Result<Conclusion, Failure> {
    let shown = violations.iter().take(MAX_SHOWN).map(ToString::to_string);
    let rest = (violations.len() > MAX_SHOWN).then(|| format!("and {} more", violations.len() - MAX_SHOWN));
    output::print(&format!("{name} is rejected:\n  - {}\n", shown.chain(rest).join("\n  - ")))?;
    Ok(Conclusion::Rejected)
}
