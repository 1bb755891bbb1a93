//! Tracked references across the rounds of a cycle.
//!
//! Any other field may hold anything after some rounds. A tracked reference is a choice among the objects
//! that the rounds store in it, so that later code still updates objects that are known by name.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_jvm::classpath::{FieldRef, Name};
use jdpi_logic::Term;

use super::Machine;
use super::blame::Taint;
use super::escape::Flight;
use super::state::State;
use crate::summary::symbolic::{Reach, Slot};

/// What a round may store.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// A reference from before the cycle.
    Old(Term),
    /// An object of this class that some round made.
    New(Name),
    Unknown,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Links {
    /// By the field and its object. `None` stands for the objects that the rounds make.
    pub(super) stored: BTreeMap<(FieldRef, Option<Term>), BTreeSet<Source>>,
    /// The stateful classes of the objects that one round makes and leaves behind, and whether anything but
    /// a tracked reference may hold one.
    pub(super) strays: BTreeMap<Name, bool>,
}

impl Machine<'_, '_> {
    /// Makes objects that stand for those of earlier rounds: one for each place that may hold one, and one
    /// for all that are kept elsewhere.
    pub(super) fn allocate_representatives(&mut self, state: &mut State, links: &Links) -> Vec<Term> {
        let mut representatives = Vec::new();
        for (&class, &is_kept) in &links.strays {
            let places = links.stored.values().filter(|sources| sources.contains(&Source::New(class))).count();
            representatives.extend(is_kept.then(|| self.allocate_strays(state, class)));
            for _ in 0..places {
                let object = self.allocate(state, class);
                self.mark_escaped(object);
                self.forget_fields(state, object, class);
                representatives.push(object);
            }
        }
        for &object in &representatives {
            let class = self.cx.tracked_class(object).map(|class| self.library.tracked(class));
            for field in class.into_iter().flat_map(|class| &class.references).map(|reference| reference.field) {
                let unset =
                    (!self.library.is_final(field) || !links.stored.contains_key(&(field, None))).then_some(Term::ZERO);
                let value = self.any_link(links, (field, None), unset, &representatives);
                self.cx.write(&mut state.heap, Slot::Field(field), object, value);
            }
        }
        representatives
    }

    /// What a tracked reference may hold after some rounds, if it held `before` at first.
    pub(super) fn any_link(
        &mut self,
        links: &Links,
        place: (FieldRef, Option<Term>),
        before: Option<Term>,
        representatives: &[Term],
    ) -> Term {
        let mut options: Vec<Term> = before.into_iter().collect();
        for &source in links.stored.get(&place).into_iter().flatten() {
            match source {
                Source::Old(object) => options.push(object),
                Source::New(class) => {
                    options.extend(representatives.iter().filter(|&&it| self.cx.exact_class(it) == Some(class)))
                }
                Source::Unknown => options.push(self.any(place.0.ty, Taint::NONE).term),
            }
        }
        let terms = &mut self.cx.terms;
        let choice = options.into_iter().reduce(|otherwise, option| {
            let chosen = terms.bool_variable();
            terms.ite(chosen, option, otherwise)
        });
        choice.unwrap_or(Term::ZERO)
    }

    /// Makes any number of objects of a stateful class, in any state. Gives one that stands for all.
    pub(super) fn allocate_strays(&mut self, state: &mut State, class: Name) -> Term {
        let numbers = self.cx.reserve();
        let representative = self.allocate(state, class);
        self.escape(state, representative, Flight { disguised: true, stays: true, exposed: false });
        for field in self.library.state_of(class) {
            let newest = self.newest_of_type(field.ty);
            self.cx.scramble(&mut state.heap, Slot::Field(field), Reach::Numbered(numbers), newest, None);
        }
        self.forget_fields(state, representative, class);
        representative
    }

    /// This is no write of the program's, so it is not recorded.
    fn forget_fields(&mut self, state: &mut State, object: Term, class: Name) {
        for field in self.library.state_of(class) {
            let value = self.any(field.ty, Taint::NONE).term;
            self.cx.write(&mut state.heap, Slot::Field(field), object, value);
        }
    }
}
