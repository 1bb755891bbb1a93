//! What identifies a finding while the code around it changes.

use jdpi_jvm::classpath::{ClassPath, MethodRef, binary_name};
use jdpi_support::digest::Digest;
use jdpi_support::text::composed;
use serde::{Deserialize, Serialize};

use crate::Finding;

/// It has no line, no offset and none of the numbers that compilers give to lambdas and anonymous classes.
/// Several findings may share one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fingerprint {
    class: String,
    /// For a lambda, the method that it is written in.
    method: String,
    rule: String,
    call: String,
    /// The callee of the call to blame.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    after: Option<String>,
}

impl Fingerprint {
    pub(super) fn of(classes: &ClassPath, finding: &Finding) -> Fingerprint {
        let method = finding.call.method;
        let written = classes.around_method(method).map_while(|declaration| declaration.method).last();
        let spelled = Fingerprint {
            class: binary_name(method.class),
            method: signature(written.map_or(method, |written| written.reference)),
            rule: finding.rule.clone(),
            call: finding.call.callee.to_string(),
            after: finding.cause.last().map(|cause| cause.callee.to_string()),
        };
        spelled.normalised()
    }

    pub(super) fn normalised(self) -> Fingerprint {
        Fingerprint {
            class: unnumbered(&self.class),
            method: unnumbered(&self.method),
            rule: self.rule,
            call: unnumbered(&self.call),
            after: self.after.as_deref().map(unnumbered),
        }
    }

    /// The form in which a baseline holds it. The digest in a report is that of the names as the classes spell them.
    pub(super) fn composed(&self) -> Fingerprint {
        let [class, method, rule, call] = [&self.class, &self.method, &self.rule, &self.call].map(|it| composed(it));
        Fingerprint { class, method, rule, call, after: self.after.as_deref().map(composed) }
    }

    pub(super) fn is_same_but_for_rule(&self, other: &Fingerprint) -> bool {
        (&self.class, &self.method, &self.call, &self.after) == (&other.class, &other.method, &other.call, &other.after)
    }

    pub(crate) fn digest(&self) -> Digest {
        Digest::of_parts([&self.class, &self.method, &self.rule, &self.call].into_iter().chain(&self.after))
    }
}

fn signature(method: MethodRef) -> String {
    let parameters: Vec<String> = method.parameters().iter().map(ToString::to_string).collect();
    format!("{}({})", method.name, parameters.join(", "))
}

/// `Cart$Line$2` becomes `Cart.Line.#`.
fn unnumbered(name: &str) -> String {
    let mut parts = name.split('$');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |name, part| {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
        name + if rest.len() < part.len() { ".#" } else { "." } + rest
    })
}
