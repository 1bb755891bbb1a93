//! The part of a check that no level, baseline or source file bears on. It is cached as a whole.

use itertools::Itertools;
use jdpi_check::report::Basis;
use jdpi_check::{self as check, Knowledge, Ledger, Outcome, Report};
use jdpi_infer::{Cache, Provenance, Supply, Surveys, load_spec};
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, Name, package_of};
use jdpi_jvm::journal::Journal;
use jdpi_spec::SpecSource;
use jdpi_support::digest::Digest;
use jdpi_support::text::printable;
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Settings;
use crate::cli::arguments::Check;
use crate::cli::progress::Meter;
use crate::cli::{Failure, cache, output};

#[derive(Serialize, Deserialize)]
pub(super) struct Analysis {
    pub(super) report: Report,
    pub(super) interfaces: Vec<Basis>,
    /// The public name of each, and whether the user gave its DPI.
    names: Vec<(String, bool)>,
}

pub(super) struct Job<'a> {
    pub(super) options: &'a Check,
    pub(super) settings: &'a Settings,
    pub(super) classes: &'a ClassPath,
    pub(super) targets: &'a [Name],
    /// Taken before any class was parsed.
    pub(super) contents: Option<Contents>,
}

/// Digests of the files of the class path, as they are at one time.
#[derive(Clone, Copy)]
pub(super) struct Contents {
    inputs: Digest,
    libraries: Digest,
}

impl Contents {
    pub(super) fn of(classes: &ClassPath) -> Option<Contents> {
        let (inputs, libraries) = rayon::join(|| classes.digest_of_inputs(), || classes.digest_of_libraries());
        Some(Contents { inputs: inputs?, libraries: libraries? })
    }
}

/// Where the cache has a job's analysis, and what an earlier job on the same program has left.
#[derive(PartialEq)]
struct Keys {
    analysis: String,
    ledger: String,
    surveys: String,
}

struct Fresh {
    analysis: Analysis,
    ledger: Option<Ledger>,
    surveys: Option<Surveys>,
    has_notes: bool,
}

impl Job<'_> {
    pub(super) fn analysis(&self, cfas: &Cfas) -> Result<Analysis, Failure> {
        let Some(cache) = self.options.cache() else {
            if !self.options.no_cache {
                output::message(
                    "note",
                    &"there is no home folder to cache DPIs in; pass `--cache DIR` or set JDPI_CACHE",
                );
            }
            return Ok(self.analyse(cfas, None, None)?.analysis);
        };
        let (limit, keys) = (cache::limit()?, self.keys(self.contents));
        if let Some(known) = keys.as_ref().and_then(|it| cache.find::<Analysis>(&entry(&it.analysis), self.classes)) {
            for (name, is_given) in &known.names {
                announce(name, if *is_given { Provenance::Given } else { Provenance::Cached });
            }
            return Ok(known);
        }
        let Fresh { analysis, ledger, surveys, has_notes } = self.analyse(cfas, Some(&cache), keys.as_ref())?;
        // A file that has changed meanwhile may have been read in either form.
        if let Some(keys) = keys.filter(|keys| self.keys(Contents::of(self.classes)).as_ref() == Some(keys)) {
            // A note may name a file by its place. And work that is not repeated would not come upon a class that has one.
            let is_quiet = self.classes.notes().is_empty();
            rayon::scope(|scope| {
                scope.spawn(|_| store(&cache, &keys.ledger, ledger.filter(|_| is_quiet)));
                store(&cache, &keys.analysis, Some(&analysis).filter(|_| !has_notes));
                store(&cache, &keys.surveys, surveys.filter(|_| is_quiet));
            });
        }
        cache.prune_if_due(limit);
        Ok(analysis)
    }

    /// `None` if something that the analysis depends on cannot be read, which it then reports.
    fn keys(&self, contents: Option<Contents>) -> Option<Keys> {
        let (Job { options, settings, classes, targets, .. }, Contents { inputs, libraries }) = (self, contents?);
        let dpis = settings
            .dpis
            .iter()
            .map(|file| Some(file).filter(|it| it.is_file()).and_then(|it| Digest::of_file(it).ok()));
        let specs = settings.specs.iter().map(|file| {
            let spec = load_spec(Some(file).filter(|it| it.is_file() || !it.exists())?, classes).ok()?;
            Some(Digest::of_parts([spec.short_name(), spec.text]))
        });
        let given: Vec<Digest> = dpis.chain(specs).collect::<Option<_>>()?;
        let setting =
            Digest::of_value(&(env!("JDPI_CHECK_BUILD"), libraries, given, options.no_bundled, options.no_discover));
        // The classes of a program change, so its packages tell it from others that use the same libraries.
        let packages = targets.iter().map(|&it| package_of(it)).sorted().dedup().collect_vec();
        let program = Digest::of_value(&(setting, packages));
        Some(Keys {
            analysis: format!("analysis {}", Digest::of_value(&(setting, inputs, targets, options.no_leaks))),
            ledger: format!("ledger {program}"),
            surveys: format!("surveys {program}"),
        })
    }

    fn earlier<T: DeserializeOwned + Default>(&self, cache: &Cache, key: &str) -> T {
        cache.find(&entry(key), self.classes).unwrap_or_default()
    }

    fn analyse(&self, cfas: &Cfas, cache: Option<&Cache>, keys: Option<&Keys>) -> Result<Fresh, Failure> {
        let Job { options, classes, targets, .. } = *self;
        let (meter, shelf) = (Meter::default(), cache.zip(keys));
        let earlier = || {
            // All the code is needed in the end, and the specs may leave a thread idle.
            let methods = targets.par_iter().filter_map(|&it| classes.class(it).ok()).flat_map_iter(|it| &it.methods);
            methods.filter(|method| method.has_code()).for_each(|method| _ = cfas.get(method));
            shelf.map(|(cache, keys)| self.earlier(cache, &keys.surveys)).unwrap_or_default()
        };
        let (supply, earlier) =
            rayon::join(|| self.with_specs(Supply::new(classes, cfas, cache.cloned(), &meter)), earlier);
        let (mut supply, mut surveys) = (supply?, None);
        if !options.no_discover {
            surveys = supply.add_discovered(targets, &check::provider_methods(classes, targets), earlier);
        }
        meter.clear();
        let Supply { interfaces, provenances, discovered, unanalysed, unproved, general, .. } = &supply;
        let named = interfaces.iter().map(|dpi| dpi.surface.type_of(&dpi.spec.name)).zip(provenances.iter().copied());
        named.clone().for_each(|(name, provenance)| announce(name, provenance));
        let names =
            named.map(|(name, provenance)| (name.to_owned(), matches!(provenance, Provenance::Given))).collect();

        let knowledge = Knowledge { interfaces, discovered: *discovered, unanalysed, unproved, general };
        let earlier = || shelf.map(|(cache, keys)| self.earlier(cache, &keys.ledger));
        let Outcome { report, reuse, ledger } =
            check::check(classes, cfas, knowledge, targets, !options.no_leaks, earlier, &Meter::default());
        if let (reused @ 1.., all) = reuse {
            output::message("cache", &format!("the verdicts in {reused} of {all} methods still hold"));
        }

        let notes = supply.notes.iter().cloned().chain(classes.notes()).unique().collect_vec();
        for note in notes.iter().filter(|note| !report.skipped.contains(note)) {
            output::message("note", &printable(note));
        }
        let has_notes = !(notes.is_empty() && report.skipped.is_empty());
        let analysis = Analysis { report, interfaces: interfaces.iter().map(Basis::of).collect(), names };
        Ok(Fresh { analysis, ledger, surveys, has_notes })
    }

    fn with_specs<'s>(&self, mut supply: Supply<'s>) -> Result<Supply<'s>, Failure> {
        let Job { options, settings, classes, targets, .. } = *self;
        settings.dpis.iter().try_for_each(|file| supply.add_stored(file))?;
        settings.specs.iter().try_for_each(|spec| supply.add_spec(&load_spec(spec, classes)?))?;
        supply.add_shipped();
        if !options.no_bundled {
            supply.add_bundled(targets, &check::providers(classes));
        }
        Ok(supply)
    }
}

fn entry(key: &str) -> SpecSource {
    SpecSource { name: "check".to_owned(), text: key.to_owned() }
}

/// A cache that cannot be written only costs time.
fn store(cache: &Cache, key: &str, value: Option<impl Serialize>) {
    _ = value.map(|value| cache.store(&entry(key), &Journal::default(), &value));
}

fn announce(name: &str, provenance: Provenance) {
    let how = match provenance {
        Provenance::Given => "given",
        Provenance::Cached => "cached",
        Provenance::Inferred => "inferred",
    };
    output::message("dpi", &format!("{} ({how})", printable(name)));
}
