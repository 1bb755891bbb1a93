//! `jdpi doc`.

use super::{Failure, Verdict};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {}

pub(super) fn run(_: &Options, _: &super::arguments::Environment) -> Result<Verdict, Failure> {
    Err("`doc` is not built yet".into())
}
