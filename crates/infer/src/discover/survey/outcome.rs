//! What the run of one method adds to its class's survey.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Type, object_class};
use jdpi_spec::Expr;

use super::{Product, Survey, Surveyor};
use crate::discover::condition::{Value, atom, fields_of, is_own};

impl Surveyor<'_, '_> {
    pub(super) fn conclude(mut self, result: &Value) -> Survey {
        self.review_excuses();
        let entry = self.entry;
        if entry.name != "<init>" {
            self.survey.writes.extend(self.written.iter().cloned());
        }
        for (field, object) in self.kept.clone() {
            let known = self.survey.helpers.entry(field).or_insert(self.made[object].class);
            if field.ty == Type::Reference(self.made[object].class) {
                *known = self.made[object].class;
            }
            if self.made[object].leads_on
                && !self.only_makes
                && !self.search.discovery.are_shipped_together(self.made[object].class, self.class)
            {
                let writes = self.writes_by_callbacks(object);
                self.survey.keepers.entry(field).or_default().extend(writes);
            } else if self.made[object].fields.values().any(|held| held.expr() == Some(&Expr::This)) {
                self.survey.shared.insert(field);
            }
        }
        self.share(result);
        match *result {
            Value::Made(object) => self.note_products(object),
            _ if entry.descriptor == "()Z" => {
                self.survey.observers.push((entry.name, result.conditions().into_iter().filter(is_own).collect()));
            }
            _ if let Some(Expr::Field(object, field)) = result.expr() => {
                self.survey.returned.extend((**object == Expr::This).then_some(*field));
            }
            _ => {}
        }
        self.survey
    }

    /// Notes that others may hold a value.
    pub(super) fn share(&mut self, value: &Value) {
        match self.path_of(value) {
            Some(Expr::This) => self.survey.escapes = true,
            Some(path @ Expr::Field(..)) => self.survey.shared.extend(path.field_reads().into_iter().map(|it| it.1)),
            _ => {}
        }
    }

    /// The way from `this` to a value.
    pub(super) fn path_of(&self, value: &Value) -> Option<Expr> {
        match *value {
            Value::Made(object) => self.kept.iter().find(|it| it.1 == object).map(|it| Expr::This.field(it.0)),
            _ => value.expr().cloned(),
        }
    }

    fn note_products(&mut self, result: usize) {
        let all = self.closure(result, |made| made.alternatives.clone());
        let (constants, new): (Vec<usize>, Vec<usize>) = all.into_iter().partition(|&it| self.made[it].is_constant);
        for object in new {
            let made = &self.made[object];
            let links = made.fields.iter().filter(|(field, _)| matches!(field.ty, Type::Reference(_)));
            let product = Product {
                class: made.class,
                links: links.filter_map(|(&field, value)| Some((field, fields_of(value.expr()?)?))).collect(),
                method: MethodRef { class: self.class, ..self.entry },
                is_harmless: self.written.iter().all(|path| Some(path) == self.path_of(&Value::Made(object)).as_ref()),
                tests: self.tested.iter().map(atom).filter(|it| is_own(it)).unique().cloned().collect(),
                stand_ins: constants.iter().map(|&it| self.made[it].class).collect(),
            };
            let keeping = self.kept.iter().filter(|&&(_, it)| it == object);
            self.survey.caches.extend(keeping.map(|&(field, _)| (field, made.class)));
            self.survey.products.push(product);
        }
    }

    /// The paths that another library's object can write through the objects that it holds. `this` stands for all.
    fn writes_by_callbacks(&mut self, keeper: usize) -> BTreeSet<Expr> {
        let (discovery, own) = (self.search.discovery, self.class);
        let is_own_code = |made: &super::Made| discovery.are_shipped_together(made.class, own);
        let held = |made: &super::Made| made.fields.values().chain(&made.handed).cloned().collect_vec();
        let reached = self
            .closure(keeper, |made| held(made).iter().filter(|_| !is_own_code(made)).filter_map(Value::made).collect());
        let (survey, mut writes) = (std::mem::take(&mut self.survey), BTreeSet::new());
        let own_writes = std::mem::take(&mut self.written);
        for object in reached {
            writes.extend(self.made[object].writes.iter().cloned());
            if is_own_code(&self.made[object]) {
                let methods = discovery.classes.public_methods(self.made[object].class).into_iter();
                for method in methods.filter(|it| it.reference.class != object_class()) {
                    self.effort = super::EFFORT / 4;
                    self.run(method, vec![Value::Made(object)]);
                }
            } else {
                writes.extend(
                    held(&self.made[object]).iter().filter_map(Value::expr).find(|it| **it == Expr::This).cloned(),
                );
            }
        }
        let called_types = std::mem::replace(&mut self.survey, survey).called_types;
        self.survey.called_types.extend(called_types);
        writes.extend(std::mem::replace(&mut self.written, own_writes));
        writes
    }

    fn closure(&self, start: usize, next: impl Fn(&super::Made) -> Vec<usize>) -> Vec<usize> {
        let (mut all, mut done) = (vec![start], 0);
        while let Some(&object) = all.get(done) {
            all = all.into_iter().chain(next(&self.made[object])).unique().collect();
            done += 1;
        }
        all
    }
}
