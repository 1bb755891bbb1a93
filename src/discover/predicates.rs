//! From the conditions of guards to predicates.
//!
//! Beside the guards, a class gets the conditions behind its tests, and *bounds* such as `size < 0`. A bound that
//! never holds costs nothing, since no object has it, and it does the work of an invariant without being assumed.

use indexmap::IndexMap;
use itertools::Itertools;

use super::Scout;
use super::condition::{atom, behind_field, enum_cases, enum_type, type_of};
use super::group::{Group, reads_length};
use super::naming::{Predicate, name_all};
use crate::classpath::{Name, Type};
use crate::spec::{Expr, Operator};

const MAX_GUARDS: usize = 6;
const MAX_PREDICATES: usize = 12;

impl Scout<'_, '_> {
    /// `guarded` has the conditions of each class that decide a throw, without their signs.
    pub(super) fn choose_predicates(
        &self,
        group: &Group,
        guarded: IndexMap<Name, Vec<Expr>>,
    ) -> IndexMap<Name, Vec<Predicate>> {
        let mut chosen: IndexMap<Name, Vec<Expr>> = guarded.keys().map(|&class| (class, Vec::new())).collect();
        for (class, atom) in guarded
            .into_iter()
            .flat_map(|(class, atoms)| atoms.into_iter().map(move |atom| at_home(group, class, atom)))
        {
            if !chosen[&class].contains(&atom) {
                chosen[&class].push(atom);
            }
        }
        chosen.values_mut().for_each(|atoms| atoms.truncate(MAX_GUARDS));
        let guards =
            chosen.iter().flat_map(|(&class, atoms)| atoms.iter().map(move |atom| (class, atom.clone()))).collect_vec();
        let read = guards.iter().flat_map(|(_, atom)| atom.field_reads()).map(|(_, field)| field).collect_vec();
        for (&class, atoms) in &mut chosen {
            let is_known =
                |atom: &Expr| atom.field_reads().iter().all(|(object, _)| group.class_at(class, object).is_some());
            let tells = |atom: &Expr| {
                behind_field(atom).is_none() && atom.field_reads().iter().any(|(_, field)| read.contains(field))
            };
            let observed = self
                .survey(class)
                .observers
                .iter()
                .filter(|(_, conditions)| conditions.len() <= 2)
                .flat_map(|(_, it)| it);
            atoms.extend(observed.map(atom).filter(|&it| tells(it) && is_known(it) && !reads_length(it)).cloned());
            *atoms = atoms.iter().flat_map(|atom| self.with_other_constants(atom)).unique().collect();
        }
        let atoms = chosen.iter().flat_map(|(&class, atoms)| atoms.iter().map(move |atom| (class, atom)));
        let bounds = atoms.flat_map(|(class, atom)| self.bounds(group, class, atom)).collect_vec();
        for (class, bound) in bounds {
            chosen[&class].push(bound);
        }
        let named = chosen.into_iter().map(|(class, atoms)| {
            (class, name_all(self.survey(class), atoms.into_iter().unique().take(MAX_PREDICATES).collect()))
        });
        named.collect()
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

    /// The conditions that are likely never to hold, and without which this one says too little. Each comes with its class.
    fn bounds(&self, group: &Group, class: Name, atom: &Expr) -> Vec<(Name, Expr)> {
        let less = |a: &Expr, b: &Expr| Expr::binary(Operator::Lt, a.clone(), b.clone());
        let is_number = |it: &Expr| matches!(type_of(it), Some(Type::Int | Type::Long));
        match atom {
            Expr::Binary(Operator::Eq, left, right) if is_number(left) && is_number(right) => {
                vec![(class, less(right, left))]
            }
            Expr::Binary(Operator::Eq, left, right) if is_number(left) && **right == Expr::Int(0) => {
                vec![(class, less(left, right))]
            }
            // An index is tested against a size, and again against the length of the array that has that many elements.
            Expr::Binary(Operator::Lt, index, size) if let Expr::Field(owner, size) = &**size => {
                let lengths = self.survey(class).guarded_atoms().into_iter().filter_map(|other| match other {
                    Expr::Binary(Operator::Lt, same, length)
                        if same == index
                            && let Expr::Length(array) = &**length =>
                    {
                        match &**array {
                            Expr::Field(holder, array) if holder == owner => {
                                Some(Expr::Length(Box::new(Expr::This.field(*array))))
                            }
                            _ => None,
                        }
                    }
                    _ => None,
                });
                let fits = lengths.map(|length| Expr::binary(Operator::Le, Expr::This.field(*size), length));
                fits.filter_map(|bound| Some((group.class_at(class, owner)?, bound))).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// A condition that is only about another object is that one's predicate.
fn at_home(group: &Group, class: Name, atom: Expr) -> (Name, Expr) {
    match behind_field(&atom).and_then(|(field, inner)| Some((*group.0[&class].references.get(&field)?, inner))) {
        Some((owner, inner)) => at_home(group, owner, inner),
        None => (class, atom),
    }
}
