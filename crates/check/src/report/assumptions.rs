//! What the verdicts of a check rest on.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::{Assumption, AssumptionKind};
use serde::{Deserialize, Serialize};

use crate::ASSUMPTIONS;

/// What a report says of an interface that was used.
#[derive(Serialize, Deserialize)]
pub struct Basis {
    pub(super) spec: String,
    assumptions: Vec<Assumption>,
}

impl Basis {
    pub fn of(dpi: &Dpi) -> Basis {
        Basis { spec: dpi.spec.name.clone(), assumptions: dpi.caveats.assumptions.clone() }
    }
}

#[derive(Serialize)]
pub(super) struct Assumed {
    text: String,
    /// The specs of the DPIs that assume it. There is none if the check itself does.
    dpis: Vec<String>,
    #[serde(skip)]
    kind: Option<AssumptionKind>,
}

/// Each once: those of the interfaces, and then the check's own. Without an interface there is no verdict.
pub(super) fn all(interfaces: &[Basis]) -> Vec<Assumed> {
    let mut users: BTreeMap<&Assumption, Vec<String>> = BTreeMap::new();
    for dpi in interfaces {
        dpi.assumptions.iter().for_each(|it| users.entry(it).or_default().push(dpi.spec.clone()));
    }
    let theirs = users.into_iter().map(|(it, dpis)| Assumed { text: it.text.clone(), dpis, kind: Some(it.kind) });
    let own = ASSUMPTIONS.iter().map(|&text| Assumed { text: text.to_owned(), dpis: Vec::new(), kind: None });
    theirs.chain(own.filter(|_| !interfaces.is_empty())).collect()
}

/// The kinds that a program is the likeliest to break, in a few words each, and how many others there are.
pub(super) fn in_brief(all: &[Assumed]) -> String {
    let (named, others): (Vec<_>, Vec<_>) = all.iter().map(|it| it.kind.and_then(words)).partition(Option::is_some);
    let rest = format!("{} more, which `--format json` lists", others.len());
    named.into_iter().flatten().dedup().chain([rest.as_str()]).join(", ")
}

fn words(kind: AssumptionKind) -> Option<&'static str> {
    match kind {
        AssumptionKind::OneThread => Some("one thread"),
        AssumptionKind::NoReflection => Some("no reflection"),
        AssumptionKind::NoOverriding => Some("no overriding"),
        AssumptionKind::NoOverflow => Some("no overflow of counters"),
        _ => None,
    }
}
