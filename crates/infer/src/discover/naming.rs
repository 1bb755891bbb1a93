//! Names for predicates: from a field, from a public test, from an exception's message, or from the condition.

use itertools::Itertools;
use jdpi_spec::{Expr, Operator, is_observer};
use jdpi_support::names::{camel, from_message, words};
use serde::{Deserialize, Serialize};

use super::condition::atom;
use super::survey::{Guard, Survey};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Predicate {
    pub(super) name: String,
    pub(super) condition: Expr,
    /// Why it was chosen.
    pub(super) reason: String,
    /// Whether it decides a throw, and does not only help others that do.
    pub(super) is_guard: bool,
}

/// `guards` are all those on the class's state.
pub(super) fn name(survey: &Survey, guards: &[&Guard], tested: &Expr) -> Predicate {
    let guards = guards.iter().copied().filter(|guard| atom(&guard.condition) == tested).collect_vec();
    let observer =
        survey.observers.iter().find(|(_, conditions)| matches!(&conditions[..], [only] if atom(only) == tested));
    let message = guards.iter().find_map(|guard| Some((from_message(&guard.message?)?, &guard.condition)));
    let (name, condition) = match (tested, observer, message) {
        (Expr::Field(..), ..) => (described(tested), tested),
        (Expr::Binary(_, _, constant), ..) if matches!(**constant, Expr::Static(_)) => (described(tested), tested),
        (_, Some((method, conditions)), _) => {
            (camel(words(method).into_iter().skip_while(|word| word == "is")), &conditions[0])
        }
        (_, _, Some(named)) => named,
        _ => (described(tested), tested),
    };
    let reason = match (&guards[..], observer) {
        ([], Some((method, _))) => format!("It is what {method}() tests."),
        ([], None) => "It decides what becomes of other predicates.".to_owned(),
        ([first, ..], _) => decides(first, guards.iter().map(|guard| guard.method.name).unique().count()),
    };
    Predicate {
        name: if name.starts_with(char::is_alphabetic) { name } else { format!("is{name}") },
        condition: condition.clone(),
        reason,
        is_guard: !guards.is_empty(),
    }
}

fn decides(guard: &Guard, methods: usize) -> String {
    let exception =
        guard.exception.map_or("an exception", |class| class.as_str().rsplit('/').next().unwrap_or_default());
    match methods - 1 {
        0 => format!("It decides whether {} throws {exception}.", guard.method.name),
        others => format!("It decides whether {} and {others} more throw {exception}.", guard.method.name),
    }
}

fn described(expr: &Expr) -> String {
    camel(words(&spelled(expr)))
}

fn spelled(expr: &Expr) -> String {
    match expr {
        Expr::Field(object, field) if is_observer(*field) => spelled(object),
        Expr::Field(_, field) => words(&field.name).into_iter().skip_while(|word| word == "is").join(" "),
        Expr::Static(field) => field.name.to_string(),
        Expr::Length(array) => format!("{} length", spelled(array)),
        Expr::Int(0) => "zero".to_owned(),
        Expr::Int(number) if *number < 0 => format!("minus {}", number.unsigned_abs()),
        Expr::Binary(operator, left, right) => match (operator, &**left, &**right) {
            (Operator::Eq, _, Expr::Null) => format!("no {}", spelled(left)),
            (Operator::Eq, _, Expr::Static(_)) => spelled(right),
            (Operator::Eq, Expr::Field(..), Expr::Field(..)) if spelled(left).contains(&spelled(right)) => {
                format!("same {}", spelled(right))
            }
            (Operator::Lt, _, Expr::Int(0)) => format!("negative {}", spelled(left)),
            (Operator::Lt, _, Expr::Int(1)) => format!("{} at most zero", spelled(left)),
            _ => format!("{} {} {}", spelled(left), verb(*operator), spelled(right)),
        },
        other => other.to_string(),
    }
}

fn verb(operator: Operator) -> &'static str {
    match operator {
        Operator::Lt => "below",
        Operator::Le => "within",
        Operator::Add => "plus",
        Operator::Sub => "minus",
        Operator::BitAnd => "masked by",
        _ => "is",
    }
}
