//! The part of a check that no level, baseline or source file bears on. It is cached as a whole.

use itertools::Itertools;
use jdpi_check::report::Basis;
use jdpi_check::{self as check, Knowledge, Report};
use jdpi_infer::{Cache, Provenance, Supply, load_spec};
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_spec::SpecSource;
use jdpi_support::digest::Digest;
use jdpi_support::text::printable;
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
            return Ok(self.analyse(cfas, None)?.0);
        };
        let (limit, key) = (cache::limit()?, self.key());
        if let Some(known) = key.as_ref().and_then(|key| cache.find::<Analysis>(key, self.classes)) {
            for (name, is_given) in &known.names {
                announce(name, if *is_given { Provenance::Given } else { Provenance::Cached });
            }
            return Ok(known);
        }
        let (analysis, has_notes) = self.analyse(cfas, Some(cache.clone()))?;
        // A note may name a file by its place. And a file that has changed meanwhile may have been read in either form.
        if let Some(key) = key.filter(|key| !has_notes && self.key().is_some_and(|now| now.text == key.text)) {
            _ = cache.store(&key, &[], &analysis);
        }
        cache.prune_if_due(limit);
        Ok(analysis)
    }

    /// All that the analysis depends on. `None` if some of it cannot be read, which the analysis then reports.
    fn key(&self) -> Option<SpecSource> {
        let Job { options, settings, classes, targets } = *self;
        let dpis = settings
            .dpis
            .iter()
            .map(|file| Some(file).filter(|it| it.is_file()).and_then(|it| Digest::of_file(it).ok()));
        let specs = settings.specs.iter().map(|file| {
            let spec = load_spec(Some(file).filter(|it| it.is_file() || !it.exists())?, classes).ok()?;
            Some(Digest::of_parts([spec.short_name(), spec.text]))
        });
        let targets = Digest::of_parts(targets.iter().map(Name::as_str));
        let digests: Vec<Digest> =
            [classes.digest(), Some(targets)].into_iter().chain(dpis).chain(specs).collect::<Option<_>>()?;
        let flags = [options.no_bundled, options.no_discover, options.no_leaks];
        let text = format!("{} {flags:?} {}", env!("JDPI_CHECK_BUILD"), digests.iter().format(" "));
        Some(SpecSource { name: "check".to_owned(), text })
    }

    /// Also tells whether there were notes.
    fn analyse(&self, cfas: &Cfas, cache: Option<Cache>) -> Result<(Analysis, bool), Failure> {
        let Job { options, classes, targets, .. } = *self;
        let meter = Meter::default();
        let supply = self.supply(Supply::new(classes, cfas, cache, &meter))?;
        meter.clear();
        let Supply { interfaces, provenances, discovered, unanalysed, unproved, general, .. } = &supply;
        let named = interfaces.iter().map(|dpi| dpi.surface.type_of(&dpi.spec.name)).zip(provenances.iter().copied());
        named.clone().for_each(|(name, provenance)| announce(name, provenance));
        let names =
            named.map(|(name, provenance)| (name.to_owned(), matches!(provenance, Provenance::Given))).collect();

        let knowledge = Knowledge { interfaces, discovered: *discovered, unanalysed, unproved, general };
        // The facts about the program are worked out on one thread, which leaves the others free for the leaks.
        let (mut report, leaks) = rayon::join(
            || check::check(classes, cfas, knowledge, targets, &Meter::default()),
            || check::leaks(classes, cfas, if options.no_leaks { &[] } else { targets }),
        );
        report.absorb(leaks);

        let notes = supply.notes.iter().cloned().chain(classes.notes()).unique().collect_vec();
        for note in notes.iter().filter(|note| !report.skipped.contains(note)) {
            output::message("note", &printable(note));
        }
        let has_notes = !(notes.is_empty() && report.skipped.is_empty());
        Ok((Analysis { report, interfaces: interfaces.iter().map(Basis::of).collect(), names }, has_notes))
    }

    fn supply<'s>(&self, mut supply: Supply<'s>) -> Result<Supply<'s>, Failure> {
        let Job { options, settings, classes, targets } = *self;
        settings.dpis.iter().try_for_each(|file| supply.add_stored(file))?;
        settings.specs.iter().try_for_each(|spec| supply.add_spec(&load_spec(spec, classes)?))?;
        supply.add_shipped();
        if !options.no_bundled {
            supply.add_bundled(targets, &check::providers(classes));
        }
        if !options.no_discover {
            supply.add_discovered(targets, &check::provider_methods(classes, targets));
        }
        Ok(supply)
    }
}

fn announce(name: &str, provenance: Provenance) {
    let how = match provenance {
        Provenance::Given => "given",
        Provenance::Cached => "cached",
        Provenance::Inferred => "inferred",
    };
    output::message("dpi", &format!("{} ({how})", printable(name)));
}
