//! The rules that belong to no library. Each has a text file with its explanation and its two examples.

use jdpi_dpi::rule::undecided_rule_id;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneralRule {
    Callback,
    /// One for each exception.
    Undecided,
    Wrapped,
    Untried,
    Unfamiliar,
    Leak,
    LeakOnException,
}

impl GeneralRule {
    pub const ALL: [Self; 7] = [
        Self::Callback,
        Self::Undecided,
        Self::Wrapped,
        Self::Untried,
        Self::Unfamiliar,
        Self::Leak,
        Self::LeakOnException,
    ];

    pub fn named(name: &str) -> Option<GeneralRule> {
        let is_undecided = name.starts_with(&undecided_rule_id("")) && name != undecided_rule_id("");
        Self::ALL.into_iter().find(|rule| rule.name() == name).or(is_undecided.then_some(Self::Undecided))
    }

    /// It is the rule's id too.
    pub fn name(self) -> &'static str {
        match self {
            Self::Callback => "changed-by-callback",
            Self::Undecided => "may-throw-EXCEPTION",
            Self::Wrapped => "unknown-wrapped-object",
            Self::Untried => "state-not-followed",
            Self::Unfamiliar => "no-mapping",
            Self::Leak => "resource-leak",
            Self::LeakOnException => "resource-leak-on-exception",
        }
    }

    /// It starts with the rule in one line, and goes on in Markdown.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Callback => include_str!("changed-by-callback.md"),
            Self::Undecided => include_str!("may-throw.md"),
            Self::Wrapped => include_str!("unknown-wrapped-object.md"),
            Self::Untried => include_str!("state-not-followed.md"),
            Self::Unfamiliar => include_str!("no-mapping.md"),
            Self::Leak => include_str!("resource-leak.md"),
            Self::LeakOnException => include_str!("resource-leak-on-exception.md"),
        }
    }

    pub(crate) fn sentence(self) -> &'static str {
        self.explanation().lines().next().unwrap_or_default()
    }
}
