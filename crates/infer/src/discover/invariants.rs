//! Guesses at what always holds, without which the predicates say too little.
//!
//! None is assumed. One that the engine cannot prove is dropped, or becomes a predicate.

use itertools::Itertools;
use jdpi_jvm::classpath::{Name, Type};
use jdpi_spec::{Expr, Operator};

use super::GroupSearch;
use super::condition::{atom, reads_length, type_of};
use super::group::Group;
use super::predicates::{Choice, Choices, fields_read};

#[derive(Clone, PartialEq)]
pub(super) struct Invariant {
    pub(super) condition: Expr,
    /// What to track if it does not hold.
    pub(super) fallback: Option<Expr>,
}

impl GroupSearch<'_, '_> {
    pub(super) fn guess_invariants(&self, group: &mut Group, choices: &mut Choices) {
        for class in choices.keys().copied().collect_vec() {
            let version = choices[&class].atoms.iter().find(|it| is_version_test(it)).cloned();
            let choice = &mut choices[&class];
            choice.atoms = choice.atoms.iter().map(|it| as_zero_test(it, &choice.atoms)).unique().collect();
            self.doubt_defensive_tests(class, choice);
            order_numbers(choice, version.as_ref(), |number| {
                !fields_read([number]).is_disjoint(&self.survey(class).lowered)
            });
            for (home, invariant) in self.passed_checks(group, class, choices, version.as_ref()) {
                choices.entry(home).or_default().invariants.push(invariant);
            }
        }
        for choice in choices.values_mut() {
            choice.invariants =
                std::mem::take(&mut choice.invariants).into_iter().unique_by(|it| it.condition.clone()).collect();
        }
    }

    /// A test for `null` or a negative number likely never holds if no such value is stored.
    fn doubt_defensive_tests(&self, class: Name, choice: &mut Choice) {
        let survey = self.survey(class);
        let is_defensive = |test: &mut Expr| match test {
            Expr::Binary(Operator::Lt, path, zero) if **zero == Expr::Int(0) => {
                fields_read([&**path]).is_disjoint(&survey.lowered)
            }
            Expr::Binary(Operator::Eq, path, null) if **null == Expr::Null => {
                matches!(type_of(path), Some(Type::Reference(ty)) if ty.starts_with('['))
                    && fields_read([&**path]).is_disjoint(&survey.lowered)
            }
            _ => false,
        };
        let doubted = choice.atoms.extract_if(.., is_defensive);
        choice
            .invariants
            .extend(doubted.map(|test| Invariant { condition: test.clone().negated(), fallback: Some(test) }));
    }

    /// The checks of an index that the state alone decides. They are meant for bad arguments, so they likely pass.
    fn passed_checks(
        &self,
        group: &mut Group,
        class: Name,
        choices: &Choices,
        version: Option<&Expr>,
    ) -> Vec<(Name, Invariant)> {
        let (survey, read) = (self.survey(class), fields_read(&choices[&class].atoms));
        let checks = survey.guards.iter().filter(|guard| guard.is_minor || reads_length(&guard.condition));
        let checks = checks
            .map(|guard| &guard.condition)
            .unique()
            .filter(|it| fields_read([*it]).iter().any(|it| read.contains(it)));
        let mut invariants = Vec::new();
        for failing in checks.filter(|it| !choices[&class].atoms.contains(atom(it))) {
            let guess = match size_within_array(failing, &choices[&class].atoms) {
                Some(bound) => bound,
                None if reads_length(failing) || !fields_read([failing]).is_subset(&read) => continue,
                None => failing.clone().negated(),
            };
            if let Some((home, guess)) = self.admit_within(group, class, &guess) {
                let fallback = (home != class).then(|| guess.clone());
                invariants.push((
                    home,
                    Invariant { condition: provided(version.filter(|_| home == class), guess), fallback },
                ));
            }
        }
        invariants
    }
}

/// Whether an object compares a number of its own with one that it does not write, as a fail-fast iterator does.
fn is_version_test(test: &Expr) -> bool {
    let Expr::Binary(Operator::Eq, own, other) = test else { return false };
    is_number(own) && is_number(other) && own.field_reads().len() < other.field_reads().len()
}

fn is_number(path: &Expr) -> bool {
    matches!(type_of(path), Some(Type::Int | Type::Long))
}

/// `x < 1` is `x == 0`, once the sign of `x` is known. That is left to the guess or the predicate `x < 0`.
fn as_zero_test(test: &Expr, all: &[Expr]) -> Expr {
    match test {
        Expr::Binary(Operator::Lt, path, one) if **one == Expr::Int(1) => {
            Some(Expr::binary(Operator::Eq, Expr::clone(path), Expr::Int(0)))
                .filter(|it| all.contains(it))
                .unwrap_or(test.clone())
        }
        _ => test.clone(),
    }
}

/// Of two numbers that are tested for equality, one likely never passes the other.
fn order_numbers(choice: &mut Choice, version: Option<&Expr>, goes_down: impl Fn(&Expr) -> bool) {
    for test in choice.atoms.clone() {
        let Expr::Binary(Operator::Eq, left, right) = &test else { continue };
        let less = |a: &Expr, b: &Expr| Expr::binary(Operator::Lt, a.clone(), b.clone());
        let invariant = match () {
            () if !is_number(left) => continue,
            () if Some(&test) == version => Invariant { condition: less(right, left).negated(), fallback: None },
            // A count that goes down mostly depends on a structure, of which nothing can be proved.
            () if **right == Expr::Int(0) && goes_down(left) => {
                choice.atoms.extend(Some(less(left, right)).filter(|it| !choice.atoms.contains(it)));
                continue;
            }
            () if **right == Expr::Int(0) && !choice.atoms.contains(&less(left, right)) => {
                Invariant { condition: less(left, right).negated(), fallback: Some(less(left, right)) }
            }
            () if is_number(right) && choice.atoms.contains(&less(left, right)) => {
                choice.atoms.retain(|it| *it != test);
                Invariant { condition: provided(version, less(right, left).negated()), fallback: Some(test.clone()) }
            }
            () => continue,
        };
        choice.invariants.push(invariant);
    }
}

/// An index is tested against a size, and again against the length of the array that has that many elements.
fn size_within_array(failing: &Expr, atoms: &[Expr]) -> Option<Expr> {
    let Expr::Binary(Operator::Lt, index, length) = atom(failing) else { return None };
    let size = atoms.iter().find_map(|it| match it {
        Expr::Binary(Operator::Lt, same, size) if same == index && is_number(size) => Some(size),
        _ => None,
    });
    matches!(**length, Expr::Length(_)).then_some(Expr::Binary(Operator::Le, size?.clone(), length.clone()))
}

/// What an object says of another is only meant while it is up to date.
fn provided(version: Option<&Expr>, condition: Expr) -> Expr {
    let is_remote = condition.field_reads().iter().any(|(object, _)| **object != Expr::This);
    match version.filter(|_| is_remote) {
        Some(version) => Expr::binary(Operator::Or, version.clone().negated(), condition),
        None => condition,
    }
}
