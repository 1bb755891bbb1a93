//! Code that is left out, and findings that are waved through, by patterns and by annotations.

use std::fmt;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Declaration, MethodRef, Name, binary_name};

use super::Pattern;
use crate::Finding;

/// Annotations count by their simple names, so that a program needs no dependency on jdpi.
const SUPPRESSING: [&str; 2] = ["SuppressProtocol", "SuppressJdpi"];
const GENERATED: &str = "Generated";

/// An absent part stands for all.
pub(crate) struct Suppression {
    pub(super) class: Option<Pattern>,
    pub(super) method: Option<Pattern>,
    pub(super) rule: Option<Pattern>,
}

/// One value of a suppressing annotation, or such an annotation without a value.
pub(super) struct Mark {
    class: Name,
    method: Option<MethodRef>,
    annotation: String,
    rule: Option<String>,
}

#[derive(Default)]
pub struct Filter {
    pub excluded: Vec<Pattern>,
    pub(super) suppressions: Vec<Suppression>,
}

impl Filter {
    pub fn excludes(&self, classes: &ClassPath, class: Name) -> bool {
        self.excluded.iter().any(|pattern| pattern.covers(class))
            || classes.around_class(class).flat_map(Declaration::annotations).any(|it| it.name() == GENERATED)
    }

    /// Excluded code can have findings too, when checked code calls it.
    pub(super) fn suppresses(&self, classes: &ClassPath, finding: &Finding) -> bool {
        let call = finding.call;
        self.excludes(classes, call.method.class)
            || classes.around_method(call.method).any(|declaration| {
                self.suppressions.iter().any(|suppression| suppression.applies(declaration, finding))
                    || Mark::all_on(declaration).iter().any(|mark| mark.applies(declaration, finding))
            })
    }
}

impl Suppression {
    pub(super) fn applies(&self, declaration: Declaration, finding: &Finding) -> bool {
        let is_method = |pattern: &Pattern| declaration.method.is_some_and(|it| pattern.matches(&it.reference.name));
        self.rule.as_ref().is_none_or(|pattern| is_for(pattern, finding))
            && self.class.as_ref().is_none_or(|pattern| pattern.covers(declaration.class.name))
            && self.method.as_ref().is_none_or(is_method)
    }
}

/// A rule goes by its name and by its id.
fn is_for(pattern: &Pattern, finding: &Finding) -> bool {
    pattern.matches(&finding.name) || pattern.matches(&finding.rule)
}

/// As in the config file: `{class: shop.Cart, method: prune}`.
impl fmt::Display for Suppression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [("class", &self.class), ("method", &self.method), ("rule", &self.rule)];
        let mut given = parts.iter().filter_map(|(key, pattern)| Some(format!("{key}: {}", pattern.as_ref()?)));
        write!(f, "{{{}}}", given.join(", "))
    }
}

impl Mark {
    pub(super) fn all_on(declaration: Declaration) -> Vec<Mark> {
        let (class, method) = (declaration.class.name, declaration.method.map(|method| method.reference));
        let mut marks = Vec::new();
        for annotation in declaration.annotations().iter().filter(|it| SUPPRESSING.contains(&it.name())) {
            let rules = annotation.values.iter().cloned().map(Some).pad_using(1, |_| None);
            marks.extend(rules.map(|rule| Mark { class, method, annotation: annotation.name().into(), rule }));
        }
        marks
    }

    pub(super) fn applies(&self, declaration: Declaration, finding: &Finding) -> bool {
        (self.class, self.method) == (declaration.class.name, declaration.method.map(|method| method.reference))
            && self.rule.as_ref().is_none_or(|value| value == "all" || is_for(&Pattern::new(value), finding))
    }
}

/// `@SuppressProtocol("arraylist-*") on shop.Cart.prune()`.
impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.rule.as_ref().map(|rule| format!("(\"{rule}\")")).unwrap_or_default();
        let place = self.method.map_or_else(|| binary_name(self.class), |method| method.to_string());
        write!(f, "@{}{value} on {place}", self.annotation)
    }
}
