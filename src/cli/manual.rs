//! `jdpi manual`.

use super::{Failure, Verdict};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {}

pub(super) fn run(_: &Options) -> Result<Verdict, Failure> {
    Err("`manual` is not built yet".into())
}
