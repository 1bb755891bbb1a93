//! The settings that have no effect on a check. Most are misspelt or out of date.

use std::fmt::Display;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Declaration, Name};
use serde::Serialize;

use super::Filter;
use super::suppress::Mark;
use crate::Finding;

#[derive(Serialize)]
pub struct Unmatched {
    pub(crate) kind: Setting,
    /// As the user wrote it.
    pub(crate) text: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Setting {
    Exclusion,
    Suppression,
    Annotation,
    SourceRoot,
}

impl Unmatched {
    pub fn new(kind: Setting, written: impl Display) -> Unmatched {
        Unmatched { kind, text: written.to_string() }
    }
}

impl Filter {
    /// The exclusions that match no input, and the suppressions that match no finding, whatever its level.
    /// Annotations count only in the `targets`.
    pub fn unmatched(&self, classes: &ClassPath, targets: &[Name], findings: &[Finding]) -> Vec<Unmatched> {
        let inputs = classes.input_classes();
        let exclusions = self.excluded.iter().filter(|pattern| !inputs.iter().any(|&class| pattern.covers(class)));
        let mut suppressions = self.suppressions.iter().collect_vec();
        let mut marks =
            targets.iter().flat_map(|&class| written_in(classes, class)).flat_map(Mark::all_on).collect_vec();
        for finding in findings {
            for declaration in classes.around_method(finding.call.method) {
                suppressions.retain(|suppression| !suppression.applies(declaration, finding));
                marks.retain(|mark| !mark.applies(declaration, finding));
            }
        }
        let exclusions = exclusions.map(|it| Unmatched::new(Setting::Exclusion, it));
        let suppressions = suppressions.iter().map(|it| Unmatched::new(Setting::Suppression, it));
        exclusions.chain(suppressions).chain(marks.iter().map(|it| Unmatched::new(Setting::Annotation, it))).collect()
    }
}

/// A class and its methods, without the bridges to which a compiler copies their annotations.
fn written_in(classes: &ClassPath, class: Name) -> impl Iterator<Item = Declaration<'_>> {
    classes.class(class).into_iter().flat_map(|class| {
        let methods = class.methods.iter().filter(|method| !method.flags.is_synthetic()).map(Some);
        [None].into_iter().chain(methods).map(move |method| Declaration { class, method })
    })
}
