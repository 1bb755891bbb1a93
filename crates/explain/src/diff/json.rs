//! A comparison for scripts. `docs/guide/diff.md` describes the format.

use jdpi_jvm::classpath::binary_name;
use jdpi_leak::Obligation;
use serde::Serialize;

use super::Comparison;
use super::change::{self, Kind};
use super::explore::Bound;
use super::text::headline;
use crate::example::{Prediction, Status};

const FORMAT: u32 = 1;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct File<'a> {
    format: u32,
    old: &'a str,
    new: &'a str,
    changes: Vec<Change<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    obligations: Vec<Owed>,
    compared: Vec<Compared<'a>>,
    unchanged_classes: usize,
    internal_protocols: usize,
    not_compared: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Change<'a> {
    kind: &'static str,
    message: String,
    old: &'static str,
    new: &'static str,
    conditional: bool,
    r#type: String,
    methods: Vec<&'a str>,
    after: Vec<String>,
    made_by: Vec<String>,
    exceptions: &'a [String],
    exception_message: Option<&'a str>,
    example: Example<'a>,
}

#[derive(Serialize)]
struct Owed {
    message: String,
    method: String,
    r#type: String,
    closer: String,
}

#[derive(Serialize)]
struct Example<'a> {
    java: String,
    status: &'static str,
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Compared<'a> {
    protocol: &'a str,
    bounds: &'a [Bound],
}

pub fn json(comparison: &Comparison) -> String {
    let Comparison { names: [old, new], changes, obligations, compared, unchanged, internal, gaps } = comparison;
    let compared = compared.iter().map(|(protocol, bounds)| Compared { protocol, bounds });
    let changes = changes.iter().map(change).collect();
    let not_compared = gaps.iter().map(ToString::to_string).collect();
    let file = File {
        format: FORMAT,
        old,
        new,
        changes,
        obligations: obligations.iter().map(owed).collect(),
        compared: compared.collect(),
        unchanged_classes: *unchanged,
        internal_protocols: *internal,
        not_compared,
    };
    serde_json::to_string_pretty(&file).expect("it has only strings as keys") + "\n"
}

fn owed(it: &Obligation) -> Owed {
    let message = super::owed::headline(it);
    Owed { message, method: it.method.to_string(), r#type: binary_name(it.ty), closer: it.closer.to_string() }
}

fn change(change: &change::Change) -> Change<'_> {
    let [old, new] = change.shift.verdicts.map(|verdict| match verdict {
        Prediction::Safe => "safe",
        Prediction::Untracked => "untracked",
        Prediction::MayFail => "may-fail",
        Prediction::Fails => "fails",
    });
    let (status, reason) = match &change.example().status {
        Status::NotRun => ("not-run", None),
        Status::Confirmed => ("confirmed", None),
        Status::Unconfirmed(reason) => ("unconfirmed", Some(reason.as_str())),
    };
    let triggers = |is_birth| {
        let triggers = change.triggers.iter().filter(|trigger| trigger.is_birth == is_birth);
        triggers.map(|trigger| format!("{}.{}", binary_name(trigger.owner), trigger.name)).collect()
    };
    Change {
        kind: match change.kind() {
            Kind::Breaking => "breaking",
            Kind::PossiblyBreaking => "possibly-breaking",
            Kind::Relaxed => "relaxed",
            Kind::PossiblyRelaxed => "possibly-relaxed",
        },
        message: headline(change),
        old,
        new,
        conditional: change.shift.is_conditional,
        r#type: binary_name(change.owner),
        methods: change.methods.iter().map(|method| method.as_str()).collect(),
        after: triggers(false),
        made_by: triggers(true),
        exceptions: &change.witness().exceptions,
        exception_message: change.witness().message.as_deref(),
        example: Example { java: change.example().java(), status, reason },
    }
}
