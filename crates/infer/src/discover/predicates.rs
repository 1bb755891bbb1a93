//! From the conditions of guards to predicates.
//!
//! Beside the guards, a class gets the conditions behind its tests, and those on which a guard's value depends.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, Type};
use jdpi_spec::{Expr, Operator};

use super::GroupSearch;
use super::condition::{atom, enum_cases, enum_type, fields_of, reads_length};
use super::group::Group;
use super::invariants::Invariant;
use super::survey::{Guard, ranked_atoms};

const MAX_GUARDS: usize = 5;
/// A class is refined until it has this many predicates.
const MAX_REFINED: usize = 3;

/// What is tracked of one class. Conditions are without their signs.
#[derive(Default)]
pub(super) struct Choice {
    /// The most telling first.
    pub(super) atoms: Vec<Expr>,
    pub(super) invariants: Vec<Invariant>,
}

pub(super) type Choices = IndexMap<Name, Choice>;

impl GroupSearch<'_, '_> {
    /// Adds the classes that the predicates read to the group.
    pub(super) fn choose_predicates(&self, group: &mut Group) -> Choices {
        let (mut choices, mut done) = (Choices::new(), 0);
        while let Some((&class, _)) = group.0.get_index(done) {
            let is_wanted = |guard: &&Guard| {
                self.discovery.is_wanted(MethodRef { class, ..guard.method })
                    || !self.survey(class).guards.iter().any(|it| it.method == guard.method)
            };
            let guards = self.guards(group, class).filter(|guard| !guard.is_minor).filter(is_wanted);
            for atom in ranked_atoms(guards)
                .into_iter()
                .filter(|it| !reads_length(it) && !has_offset(it))
                .cloned()
                .collect_vec()
            {
                let mut trial = group.clone();
                if self.admit(&mut trial, class, &atom).is_some_and(|found| add(&mut choices, found, MAX_GUARDS)) {
                    *group = trial;
                }
            }
            done += 1;
        }
        self.add_making_tests(group, &mut choices);
        self.add_observed(group, &mut choices);
        self.add_influences(group, &mut choices);
        for choice in choices.values_mut() {
            choice.atoms = choice.atoms.iter().flat_map(|atom| self.with_other_constants(atom)).unique().collect();
        }
        self.guess_invariants(group, &mut choices);
        choices
    }

    /// What a maker tests may decide the state of its product. A test that a public one shares is preferred.
    fn add_making_tests(&self, group: &mut Group, choices: &mut Choices) {
        for maker in group.0.keys().copied().collect_vec() {
            for product in self.survey(maker).products.iter().filter(|it| !it.is_parameterized()) {
                let Some(own) = choices.get(&product.class).map(|it| fields_read(&it.atoms)) else { continue };
                let tests = product.tests.iter().filter(|it| is_simple(it) && !self.reads_cache(maker, it));
                let tests = tests.filter_map(|it| self.admit_within(&mut group.clone(), maker, it));
                let best = tests.min_by_key(|(class, test)| {
                    let observed = fields_read(self.survey(*class).observers.iter().flat_map(|(_, it)| it));
                    fields_read([test]).is_disjoint(&observed)
                });
                let is_decided =
                    !product.stand_ins.is_empty() || own.iter().any(|it| matches!(it.ty, Type::Reference(_)));
                if let Some((class, test)) = best.filter(|_| is_decided) {
                    self.admit_within(group, class, &test).map(|found| add(choices, found, MAX_GUARDS));
                }
            }
        }
    }

    /// The public tests of the fields that predicates read.
    fn add_observed(&self, group: &mut Group, choices: &mut Choices) {
        let read = fields_read(choices.values().flat_map(|choice| &choice.atoms));
        for class in group.0.keys().copied().collect_vec() {
            let observers = self.survey(class).observers.iter().filter(|(method, conditions)| {
                conditions.len() <= 2
                    && self.discovery.is_wanted(MethodRef { class, name: *method, descriptor: "()Z".into() })
            });
            for test in observers.flat_map(|(_, it)| it).map(atom).filter(|it| !reads_length(it)) {
                let values = test.field_reads().into_iter().map(|(_, field)| field);
                if values.filter(|it| !group.0[&class].references.contains_key(it)).any(|it| read.contains(&it)) {
                    self.admit_within(group, class, test).map(|found| add(choices, found, MAX_GUARDS + 1));
                }
            }
        }
    }

    /// One step of refinement: the tests of a like field that decide what becomes of a predicate's.
    fn add_influences(&self, group: &mut Group, choices: &mut Choices) {
        for (class, fields) in choices.iter().map(|(&class, it)| (class, fields_read(&it.atoms))).collect_vec() {
            let influences = fields.iter().flat_map(|field| self.survey(class).influences.get(field)).flatten();
            let influences = influences.filter(|it| is_simple(it) && !self.reads_cache(class, it)).counts();
            for (test, _) in influences.into_iter().sorted_by_key(|&(test, count)| (std::cmp::Reverse(count), test)) {
                let is_local = test.field_reads().iter().all(|(object, _)| **object == Expr::This);
                let is_peer = |own: &FieldRef| !fields.contains(own) && fields.iter().any(|it| it.ty == own.ty);
                if is_local && fields_read([test]).iter().all(is_peer) {
                    self.admit_within(group, class, test).map(|found| add(choices, found, MAX_REFINED));
                }
            }
        }
    }

    fn reads_cache(&self, class: Name, test: &Expr) -> bool {
        test.field_reads().iter().any(|(_, field)| self.survey(class).caches.contains_key(field))
    }

    /// A test of an enum stands for one of each constant.
    fn with_other_constants(&self, atom: &Expr) -> Vec<Expr> {
        match atom {
            Expr::Binary(Operator::Eq, path, constant)
                if matches!(**constant, Expr::Static(_)) && enum_type(self.classes, path).is_some() =>
            {
                [vec![atom.clone()], enum_cases(self.classes, path)].concat()
            }
            _ => vec![atom.clone()],
        }
    }
}

/// Tells whether the class has the condition now. Tests of one field against constants count as one toward the `limit`.
fn add(choices: &mut Choices, (class, atom): (Name, Expr), limit: usize) -> bool {
    let atoms = &mut choices.entry(class).or_default().atoms;
    let subject = |it: &'_ Expr| match it {
        Expr::Binary(Operator::Eq, path, constant) if constant.field_reads().is_empty() => Expr::clone(path),
        other => other.clone(),
    };
    let fits = atoms.iter().chain([&atom]).map(subject).unique().count() <= limit;
    atoms.extend((fits && !atoms.contains(&atom)).then_some(atom));
    fits
}

/// Such a test is mostly a check of an argument, in a call that passes a constant.
fn has_offset(atom: &Expr) -> bool {
    let is_sum = |it: &Expr| matches!(it, Expr::Binary(Operator::Add | Operator::Sub, ..));
    matches!(atom, Expr::Binary(_, left, right) if is_sum(left) || is_sum(right))
}

/// A flag, or a test of one field against `null` or zero.
fn is_simple(atom: &Expr) -> bool {
    match atom {
        Expr::Binary(Operator::Eq | Operator::Lt, path, constant) => {
            fields_of(path).is_some() && matches!(**constant, Expr::Null | Expr::Int(0 | 1))
        }
        _ => fields_of(atom).is_some(),
    }
}

pub(super) fn fields_read<'e>(conditions: impl IntoIterator<Item = &'e Expr>) -> BTreeSet<FieldRef> {
    conditions.into_iter().flat_map(Expr::field_reads).map(|(_, field)| field).collect()
}
