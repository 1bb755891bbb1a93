//! `jdpi cache`.

use std::env;
use std::path::PathBuf;

use jdpi_infer::{Cache, Usage};
use jdpi_support::text::printable;

use super::{Conclusion, Failure, output};

const LIMIT: &str = "JDPI_CACHE_MB";
const DEFAULT_MEGABYTES: u64 = 1024;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// The cache's folder [default: JDPI_CACHE, else the user's cache folder]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Remove what was used longest ago, until the cache is within its limit
    #[arg(long)]
    prune: bool,
    /// Remove all entries
    #[arg(long, conflicts_with = "prune")]
    clear: bool,
}

pub(super) fn run(options: &Options) -> Result<Conclusion, Failure> {
    let cache = Cache::locate(options.cache.as_deref(), env!("JDPI_BUILD"))
        .ok_or("there is no home folder, and so no cache; pass `--cache DIR` or set JDPI_CACHE")?;
    let (folder, limit) = (printable(&cache.folder().to_string_lossy()).into_owned(), limit()?);
    if options.clear || options.prune {
        let gone = cache.prune(if options.clear { 0 } else { limit });
        let gone = gone.map_err(|error| format!("cannot remove an entry of {folder}: {error}"))?;
        output::print(&format!("Removed {}.\n", described(&gone)))?;
    }
    output::print(&format!("{folder} has {}. Its limit is {} MB.\n", described(&cache.usage()), limit >> 20))?;
    Ok(Conclusion::Clean)
}

/// In bytes.
pub(super) fn limit() -> Result<u64, Failure> {
    let Some(text) = env::var_os(LIMIT).filter(|it| !it.is_empty()) else { return Ok(DEFAULT_MEGABYTES << 20) };
    let megabytes: Option<u32> = text.to_str().and_then(|it| it.parse().ok());
    let mistake = || format!("{LIMIT} is `{}`, and not a number of megabytes", printable(&text.to_string_lossy()));
    Ok(u64::from(megabytes.ok_or_else(mistake)?) << 20)
}

fn described(&Usage { entries, bytes }: &Usage) -> String {
    format!(
        "{entries} {} of {:.1} MB",
        if entries == 1 { "entry" } else { "entries" },
        bytes as f64 / f64::from(1 << 20)
    )
}
