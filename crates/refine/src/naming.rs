//! Names for predicates: from a field, from a public test, from an exception's message, or from the condition.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit as Outcome, Returned};
use jdpi_jvm::classpath::{Method, Name};
use jdpi_support::names::{camel, from_message, simple_name, words};

use crate::explore::Automaton;
use crate::label::{Column, column};
use crate::machine::{Exit, Machine};
use crate::natives::is_box;
use crate::path::{Path, Slot};
use crate::predicate::{Condition, Predicate, Test};

pub(crate) struct Namer<'n> {
    pub(crate) machine: &'n Machine<'n>,
    pub(crate) automaton: &'n Automaton,
    pub(crate) methods: &'n [&'n Method],
    /// By state, method and ending.
    pub(crate) exits: &'n [Vec<Vec<Outcome>>],
}

/// A method that fails only where a condition has one value.
struct Guard<'g> {
    method: Name,
    exception: &'g str,
    message: Option<Name>,
    value: bool,
}

impl Namer<'_> {
    /// A predicate may be the condition's opposite, to suit its name.
    pub(crate) fn name(&self, mut chosen: Column, earlier: &[Predicate]) -> (Predicate, Column) {
        let (guards, observer) = (self.guards(&chosen), self.observer(&chosen));
        let message = guards.iter().find_map(|it| Some((from_message(&it.message?)?, it.value)));
        let (name, value) = match (&chosen.condition.test, observer, message) {
            _ if self.is_boxed_flag(&chosen.condition) => (camel(words(&spelled(&chosen.condition.path))), false),
            (Test::IsSet | Test::Is(_), ..) if !chosen.condition.path.contains('.') => {
                (described(&chosen.condition), true)
            }
            (_, Some((method, value)), _) => (camel(words(&method).into_iter().skip_while(|it| it == "is")), value),
            (_, _, Some(named)) => named,
            _ => (described(&chosen.condition), true),
        };
        let reason = match (&guards[..], observer) {
            ([], Some((method, _))) => format!("It is what {method}() tests."),
            ([], None) => "It bears on what calls do to the other predicates, or on whether they fail.".to_owned(),
            ([first, ..], _) => match guards.iter().map(|it| it.method).unique().count() - 1 {
                0 => format!("It decides whether {} throws {}.", first.method, simple_name(first.exception)),
                more => format!(
                    "It decides whether {} and {more} more throw {}.",
                    first.method,
                    simple_name(first.exception)
                ),
            },
        };
        let opposite = Condition { is_negated: true, ..chosen.condition.clone() };
        let is_opposite = |it: &Column| it.holds.iter().zip(&chosen.holds).all(|(a, b)| a != b);
        let name = match column(self.machine, self.automaton, opposite).filter(is_opposite) {
            _ if value => name,
            Some(opposite) => {
                chosen = opposite;
                name
            }
            None => camel(["not".to_owned()].into_iter().chain(words(&name))),
        };
        let name = if name.starts_with(char::is_alphabetic) { name } else { format!("is{name}") };
        let mut names = [name.clone()].into_iter().chain((2..).map(|number| format!("{name}{number}")));
        let name = names.find(|name| earlier.iter().all(|it| it.name != *name)).unwrap_or_default();
        (Predicate { name, condition: chosen.condition.clone(), reason }, chosen)
    }

    fn is_boxed_flag(&self, condition: &Condition) -> bool {
        let paths = &self.machine.paths;
        let is_flag =
            |class| self.machine.classes.class(class).is_ok_and(|it| it.method("get".into(), "()Z".into()).is_some());
        let path = self.automaton.precision.0.keys().find(|&&it| paths.text(it) == condition.path).map(|&it| paths[it]);
        condition.test == Test::Equals(0)
            && matches!(path, Some(Path::Slot(_, Slot::Field(field))) if is_box(field.class) && is_flag(field.class))
    }

    fn guards(&self, chosen: &Column) -> Vec<Guard<'_>> {
        let failures = self.exits.iter().enumerate().flat_map(|(state, rows)| {
            rows.iter().enumerate().flat_map(move |(method, exits)| {
                exits.iter().zip(&self.automaton.rows[state][method].run.endings).filter_map(move |pair| {
                    match (pair.0, &pair.1.exit) {
                        (Outcome::Fails(failure), Exit::Throws { cause: Some((_, blame)), message }) => {
                            let is_about = self.machine.paths.text(blame.sources.path?) == chosen.condition.path;
                            is_about.then_some(((method, &failure.exception, *message), chosen.holds[state]))
                        }
                        _ => None,
                    }
                })
            })
        });
        let by_throw = failures.into_group_map().into_iter().sorted();
        let guards = by_throw.filter_map(|((method, exception, message), values)| {
            let value = values.into_iter().all_equal_value().ok()?;
            Some(Guard { method: self.methods[method].reference.name, exception, message, value })
        });
        let is_code = matches!(chosen.condition.test, Test::Equals(_) | Test::Is(_)) && chosen.holds.len() > 2;
        guards.filter(|it| it.value || !is_code).collect()
    }

    /// A test that changes nothing and tells the condition, with the value that its `true` stands for.
    fn observer(&self, chosen: &Column) -> Option<(Name, bool)> {
        let tests = self.methods.iter().enumerate().filter(|it| it.1.reference.descriptor == "()Z");
        tests.into_iter().find_map(|(position, method)| {
            let answers = self.exits.iter().enumerate().flat_map(|(state, rows)| {
                let endings = rows[position].iter().zip(&self.automaton.rows[state][position].successors);
                endings.filter(|it| *it.0 != Outcome::Throws).map(move |(exit, after)| match *exit {
                    Outcome::Returns(Returned::Boolean(answer)) if after[..] == [state] => {
                        Some(answer == chosen.holds[state])
                    }
                    _ => None,
                })
            });
            Some((method.reference.name, answers.into_iter().all_equal_value().ok()??))
        })
    }
}

fn described(condition: &Condition) -> String {
    let number = |it: i64| match it {
        0 => "zero".to_owned(),
        ..0 => format!("minus {}", it.unsigned_abs()),
        _ => it.to_string(),
    };
    let path = spelled(&condition.path);
    let text = match (&condition.test, condition.operands().map(|(left, right)| (spelled(left), spelled(right)))) {
        (Test::Equals(_), Some((left, right))) if left.contains(&right) => format!("same {right}"),
        (Test::Equals(_), Some((left, right))) => format!("{left} is {right}"),
        (Test::Below(0), Some((left, right))) => format!("{left} below {right}"),
        (_, Some((left, right))) => format!("{left} within {right}"),
        (Test::IsSet, _) => path,
        (Test::IsNull, _) => format!("no {path}"),
        (Test::Is(constant), _) => constant.clone(),
        (Test::Below(0), _) => format!("negative {path}"),
        (Test::Below(1), _) => format!("{path} at most zero"),
        (&Test::Below(bound), _) => format!("{path} below {}", number(bound)),
        (&Test::Equals(value), _) => format!("{path} is {}", number(value)),
    };
    camel(words(&text))
}

/// A path goes by its last field, unless that is a box's `value`. An element goes by its place in its stack.
fn spelled(path: &str) -> String {
    if let Some((array, index)) = path.split_once('[') {
        return format!("{} {}", if index.ends_with(" 1]") { "top of" } else { "second of" }, spelled(array));
    }
    let parts = path.split(" - ").map(|it| it.rsplit('.').find(|&field| field != "value").unwrap_or(it));
    parts.map(|field| words(field).into_iter().skip_while(|word| word == "is").join(" ")).join(" minus ")
}
