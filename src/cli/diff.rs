//! `jdpi diff`.

use super::{Failure, Verdict};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {}

pub(super) fn run(_: &Options, _: &super::arguments::Environment) -> Result<Verdict, Failure> {
    Err("`diff` is not built yet".into())
}
