//! Objects that are not known by name, and what is written to them.
//!
//! A parent keeps its *children* in a list or an untracked field, and a model says that a call goes to those.
//! The method then runs on one child that stands for all, and each child may get what that one got.

use std::collections::BTreeMap;

use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, Type};
use jdpi_logic::Term;
use jdpi_spec::{Children, Model};

use super::blame::Taint;
use super::state::{State, Value};
use super::{Happening, Machine};
use crate::summary::execution::{Among, Writes};
use crate::summary::symbolic::{Reach, Slot};

/// What is known of the objects that a write goes to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    Instance(Name),
    Child { link: FieldRef, parent: Term },
}

impl<'a> Machine<'a, '_> {
    /// The model that sends a call to children: those of the caller if `of_caller`, else those of the receiver.
    pub(super) fn model_of_children(&self, method: MethodRef, of_caller: bool) -> Option<&'a Model> {
        self.any_model(method).filter(|model| model.children.is_some() && model.caller.is_some() == of_caller)
    }

    pub(super) fn visit_children(
        &mut self,
        state: &mut State,
        method: MethodRef,
        model: &Model,
        values: &[Value],
    ) -> Option<Value> {
        let (Children { class, link, all }, runs) = model.children.as_ref().zip(model.runs)?;
        self.notes.models.insert(model.name.clone());
        let parent = model.caller.and(self.caller()).unwrap_or(values[0].term);
        let child = self.cx.some_instance(*class);
        self.cx.pin(Slot::Field(*link), child, parent);

        let (childless, events, thrown) = (self.fork_freely(state), self.log.len(), self.thrown.len());
        let returned = self.run_instead(state, method, runs, Value::reference(child, Taint::STATE), &values[1..]);
        let written = self.take_writes(child, events);
        let mut certain = Vec::new();
        for &field in written.keys().filter(|_| returned.is_some()) {
            let value = self.cx.read(&state.heap, Slot::Field(field), child);
            certain.extend(self.portable(field, value).map(|_| (field, value)));
        }
        let ends = returned.map(|_| state.clone()).into_iter().chain([childless]);
        self.rejoin(state, ends.map(|end| (end, Value::NOTHING)).collect())?;

        let mut thrown = self.thrown.split_off(thrown);
        for state in thrown.iter_mut().map(|thrown| &mut thrown.state).chain([&mut *state]) {
            written
                .iter()
                .for_each(|(&field, &only)| self.scramble(state, field, Owner::Child { link: *link, parent }, only));
        }
        self.thrown.append(&mut thrown);
        if let Some(condition) = all {
            for &(field, value) in &certain {
                let reach =
                    Reach::Children { link: *link, parent, condition: Some(condition.clone()), locals: Vec::new() };
                self.cx.assign(&mut state.heap, Slot::Field(field), reach, value);
            }
            self.record(
                state,
                Happening::EachChild { link: *link, parent, condition: condition.clone(), values: certain },
            );
        }
        Some(self.any_result(method, Taint::STATE))
    }

    /// Takes the writes to an object out of the log. Gives each state field, and its value if there is only one.
    fn take_writes(&mut self, child: Term, since: usize) -> BTreeMap<FieldRef, Option<Term>> {
        let is_own = |what: &Happening| matches!(*what, Happening::Write { object, .. } if object == Some(child));
        let mut written = BTreeMap::new();
        for event in self.log.extract_if(since.., |event| is_own(&event.what)).collect::<Vec<_>>() {
            if let Happening::Write { field, value, .. } = event.what
                && self.library.is_state(field)
            {
                agree(&mut written, field, value.filter(|&value| self.portable(field, value).is_some()));
            }
        }
        written
    }

    /// A value as a number that means the same in another world, which that of an object does not.
    fn portable(&self, field: FieldRef, value: Term) -> Option<i128> {
        self.cx.terms.number(value).filter(|&number| number == 0 || !matches!(field.ty, Type::Reference(_)))
    }

    /// The writes to significant fields of old objects outside the footprint.
    pub(super) fn written_elsewhere(&mut self) -> Vec<(Among, Writes, Term)> {
        let mut groups: BTreeMap<Among, (Writes, Vec<Term>)> = BTreeMap::new();
        for event in &self.log {
            if let Happening::Write { field, owner, object, value } = event.what
                && self.library.is_significant(field)
                && let Some(among) = self.among(field, owner, object)
            {
                let (writes, whens) = groups.entry(among).or_default();
                agree(writes, field, value.and_then(|value| self.portable(field, value)));
                whens.push(event.when);
            }
        }
        // A write is certain only if no other may come after it.
        let mut overall = Writes::new();
        groups.values().flat_map(|(writes, _)| writes).for_each(|(&field, &value)| agree(&mut overall, field, value));
        let mut certain: BTreeMap<(Among, Writes), Vec<Term>> = BTreeMap::new();
        for event in &self.log {
            if let Happening::EachChild { link, parent, ref condition, ref values } = event.what
                && let Some(parent) = self.footprint.iter().position(|&it| it == parent)
            {
                let writes = values.iter().filter_map(|(field, _)| Some((*field, Some((*overall.get(field)?)?))));
                let among = Among::EachChild { link, parent, condition: condition.clone() };
                certain.entry((among, writes.collect())).or_default().push(event.when);
            }
        }
        let all = groups.into_iter().map(|(among, (writes, whens))| ((among, writes), whens)).chain(certain);
        all.map(|((among, writes), whens)| (among, writes, self.cx.terms.any(whens))).collect()
    }

    /// `None` if a write goes only to objects of the footprint, to their helpers, or to new ones.
    fn among(&self, field: FieldRef, owner: Owner, object: Option<Term>) -> Option<Among> {
        let is_other = |object: Term| {
            let is_private = self.cx.is_anonymous_since(object, 0) && self.library.is_private_to_owner(field);
            object != Term::ZERO && !self.footprint.contains(&object) && !self.cx.is_local(object) && !is_private
        };
        match owner {
            Owner::Child { parent, .. } if self.cx.is_local(parent) => None,
            Owner::Child { link, parent } if let Some(parent) = self.footprint.iter().position(|&it| it == parent) => {
                Some(Among::Children { link, parent })
            }
            _ => object.is_none_or(|it| self.cx.terms.leaves(it).into_iter().any(is_other)).then_some(Among::Any),
        }
    }
}

/// Notes one more value of a key, which keeps a value only while all agree.
pub(super) fn agree<K: Ord, V: PartialEq>(known: &mut BTreeMap<K, Option<V>>, key: K, value: Option<V>) {
    match known.get_mut(&key) {
        Some(earlier) if *earlier != value => *earlier = None,
        Some(_) => {}
        None => _ = known.insert(key, value),
    }
}
