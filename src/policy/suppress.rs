//! Code that is left out, and findings that are waved through, by patterns and by annotations.

use super::Pattern;
use crate::check::Finding;
use crate::classpath::{Annotation, ClassPath, Declaration, Name};

/// Annotations count by their simple names, so that a program needs no dependency on jdpi.
const SUPPRESSING: [&str; 2] = ["SuppressProtocol", "SuppressJdpi"];
const GENERATED: &str = "Generated";

/// An absent part stands for all.
pub(crate) struct Suppression {
    pub(super) class: Option<Pattern>,
    pub(super) method: Option<Pattern>,
    pub(super) rule: Option<Pattern>,
}

#[derive(Default)]
pub(crate) struct Filter {
    pub(crate) excluded: Vec<Pattern>,
    pub(super) suppressions: Vec<Suppression>,
}

impl Filter {
    pub(crate) fn excludes(&self, classes: &ClassPath, class: Name) -> bool {
        self.excluded.iter().any(|pattern| pattern.covers(class))
            || classes.around_class(class).flat_map(Declaration::annotations).any(|it| it.simple_name() == GENERATED)
    }

    /// Excluded code can have findings too, when checked code calls it.
    pub(super) fn suppresses(&self, classes: &ClassPath, finding: &Finding) -> bool {
        let Finding { call, rule, .. } = finding;
        self.excludes(classes, call.method.class)
            || classes.around_method(call.method).any(|declaration| {
                self.suppressions.iter().any(|suppression| suppression.applies(declaration, rule))
                    || declaration.annotations().iter().any(|annotation| waves_through(annotation, rule))
            })
    }
}

impl Suppression {
    fn applies(&self, declaration: Declaration, rule: &str) -> bool {
        let is_method = |pattern: &Pattern| declaration.method.is_some_and(|it| pattern.matches(&it.reference.name));
        self.rule.as_ref().is_none_or(|pattern| pattern.matches(rule))
            && self.class.as_ref().is_none_or(|pattern| pattern.covers(declaration.class.name))
            && self.method.as_ref().is_none_or(is_method)
    }
}

fn waves_through(annotation: &Annotation, rule: &str) -> bool {
    let names_rule = |value: &String| value == "all" || Pattern::new(value).matches(rule);
    SUPPRESSING.contains(&annotation.simple_name())
        && (annotation.values.is_empty() || annotation.values.iter().any(names_rule))
}
