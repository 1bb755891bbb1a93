//! Predicates over one path, as data and as text.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::range::Range;

/// It is false if its path runs through `null`, even when it is negated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Condition {
    pub(crate) path: String,
    pub(crate) test: Test,
    pub(crate) is_negated: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Test {
    IsSet,
    Equals(i64),
    Below(i64),
    IsNull,
    /// A constant, by the name of its field.
    Is(String),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Predicate {
    pub(crate) name: String,
    pub(crate) condition: Condition,
    /// Why it was chosen.
    pub(crate) reason: String,
}

impl Test {
    /// Whether some of these numbers pass it, and whether some do not.
    pub(crate) fn on_numbers(&self, range: Range) -> [bool; 2] {
        let passing = match *self {
            Test::IsSet => Range::new(1, i64::MAX),
            Test::Equals(number) => Range::exactly(number),
            Test::Below(bound) => Range::new(i64::MIN, bound.saturating_sub(1)),
            Test::IsNull | Test::Is(_) => return [true; 2],
        };
        [range.meet(passing).is_some(), !range.is_within(passing)]
    }
}

impl Condition {
    /// The two sides, if the path is a difference that is compared with zero.
    pub(crate) fn operands(&self) -> Option<(&str, &str)> {
        self.path
            .split_once(" - ")
            .filter(|_| !self.path.ends_with(']') && matches!(self.test, Test::Equals(0) | Test::Below(0 | 1)))
    }

    /// The readings of a condition as it is printed. A name on the right is a constant or a path.
    pub(crate) fn readings(text: &str) -> Vec<Condition> {
        let condition = |path: &str, test, is_negated| Condition { path: path.trim().to_owned(), test, is_negated };
        let found = ["==", "!=", "<=", ">=", "<", ">"].into_iter().find_map(|it| Some((it, text.split_once(it)?)));
        let Some((operator, (left, right))) = found else {
            return vec![condition(text.trim().trim_start_matches('!'), Test::IsSet, text.trim().starts_with('!'))];
        };
        let (right, is_negated) = (right.trim(), matches!(operator, "!=" | ">=" | ">"));
        let test = |bound: i64| match operator {
            "==" | "!=" => Test::Equals(bound),
            "<" | ">=" => Test::Below(bound),
            _ => Test::Below(bound.saturating_add(1)),
        };
        match right.trim_end_matches('L').parse() {
            Ok(bound) => vec![condition(left, test(bound), is_negated)],
            Err(_) if right == "null" => vec![condition(left, Test::IsNull, is_negated)],
            Err(_) => vec![
                condition(&format!("{} - {right}", left.trim()), test(0), is_negated),
                condition(left, Test::Is(right.to_owned()), is_negated),
            ],
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (path, pick) = (&self.path, |plain, negated| if self.is_negated { negated } else { plain });
        match (&self.test, self.operands()) {
            (Test::Equals(_), Some((left, right))) => write!(out, "{left} {} {right}", pick("==", "!=")),
            (Test::Below(0), Some((left, right))) => write!(out, "{left} {} {right}", pick("<", ">=")),
            (_, Some((left, right))) => write!(out, "{left} {} {right}", pick("<=", ">")),
            (Test::IsSet, _) => write!(out, "{}{path}", pick("", "!")),
            (Test::Equals(number), _) => write!(out, "{path} {} {number}", pick("==", "!=")),
            (Test::Below(bound), _) => write!(out, "{path} {} {bound}", pick("<", ">=")),
            (Test::IsNull, _) => write!(out, "{path} {} null", pick("==", "!=")),
            (Test::Is(constant), _) => write!(out, "{path} {} {constant}", pick("==", "!=")),
        }
    }
}
