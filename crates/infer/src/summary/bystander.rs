//! What a transition does to objects that it never touches.
//!
//! The objects of one view are added to the transition afterwards. Their predicates are read in its first
//! and its last heap, and their invariants must survive it like those of its own objects.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::rule::{Label, Object};
use jdpi_logic::Term;
use rustc_hash::FxHashMap;

use super::MAX_PREDICATES_AT_ONCE;
use super::execution::Transition;
use super::form::{Form, LabelQuestion, ObjectQuestion};
use super::invariant::{Invariants, Prover};
use super::symbolic::{Heap, Shape, Slot};

/// The destinations of each labelling of a view.
type Moves = BTreeMap<Vec<Label>, Vec<Vec<Object>>>;

/// A step, and a view of some shape beside it. Objects are numbered as the transition's instances.
pub(super) struct Bystanders<'a> {
    pub(super) transition: Transition<'a>,
    /// Its extra claim is that the view does not change.
    pub(super) prover: Prover,
    /// The position of the view's first object.
    first: usize,
    form: Form,
    before: Vec<LabelQuestion>,
    after: Vec<ObjectQuestion>,
    /// By the stamp of the invariants, and the condition that they were asked under.
    moves: FxHashMap<(u64, Term), Moves>,
    gave_up: bool,
}

impl<'a> Bystanders<'a> {
    pub(super) fn new(mut transition: Transition<'a>, view: &[Shape], invariants: &Invariants) -> Bystanders<'a> {
        let first = transition.instances.len();
        transition.cx.instantiate(view, &mut transition.instances);
        let (own, mut form) = (first..transition.instances.len(), Form::default());
        let instances = transition.instances[first..].to_vec();
        let before = instances
            .iter()
            .map(|instance| LabelQuestion::new(&mut form, &mut transition, instance, &Heap::default()))
            .collect();
        let after =
            own.clone().map(|position| ObjectQuestion::new(&mut form, &mut transition, position, first)).collect();
        let mut stays = Vec::new();
        for instance in &instances {
            let (cx, heaps) = (&mut transition.cx, [&Heap::default(), &transition.after]);
            for reference in &cx.library.tracked(instance.class).references {
                let [before, after] = heaps.map(|heap| cx.read(heap, Slot::Field(reference.field), instance.object));
                stays.push(cx.terms.eq(before, after));
            }
            let [before, after] = heaps.map(|heap| cx.predicates(instance, heap));
            stays.extend(before.into_iter().zip(after).map(|(before, after)| cx.terms.iff(before, after)));
        }
        let stays = transition.cx.terms.all(stays);
        let prover = Prover::new(&mut transition, own, stays, invariants);
        Bystanders { transition, prover, first, form, before, after, moves: FxHashMap::default(), gave_up: false }
    }

    pub(super) fn gave_up(&self) -> bool {
        self.gave_up || self.prover.gave_up
    }

    /// What the view can become when the transition meets the first of the conditions. The others are
    /// likely to be asked about next. The step must be proved.
    pub(super) fn destinations(
        &mut self,
        view: &[Object],
        conditions: &[Term],
        invariants: &Invariants,
    ) -> Vec<Vec<Object>> {
        if self.prover.extra_holds {
            return vec![view.to_vec()];
        }
        let library = self.transition.cx.library;
        let predicates = view.iter().map(|object| library.tracked(object.label.class).predicates.len());
        let has_labels = if predicates.sum::<usize>() > MAX_PREDICATES_AT_ONCE {
            self.transition.starts_from(view, self.first)
        } else {
            Term::TRUE
        };
        let conditions =
            conditions.iter().map(|&condition| self.transition.cx.terms.and(condition, has_labels)).collect_vec();
        let stamp = self.prover.stamp(invariants);
        let is_open = |&condition: &Term| !self.moves.contains_key(&(stamp, condition));
        if is_open(&conditions[0]) {
            self.solve(&conditions.iter().copied().filter(is_open).unique().collect_vec(), invariants);
        }
        self.moves[&(stamp, conditions[0])]
            .get(&view.iter().map(|object| object.label).collect_vec())
            .cloned()
            .unwrap_or_default()
    }

    fn solve(&mut self, conditions: &[Term], invariants: &Invariants) {
        let premises = self.prover.premises(&mut self.transition, invariants);
        let (solutions, gave_up) = self.form.solve(&self.transition.cx, premises, conditions, &[]);
        self.gave_up |= gave_up;
        let positions = (0..self.transition.instances.len()).map(Some).collect_vec();
        for (&condition, solutions) in conditions.iter().zip(solutions) {
            let moves = self.moves.entry((self.prover.stamp(invariants), condition)).or_default();
            for solution in &solutions {
                let labels = self.before.iter().map(|label| label.answer(solution)).collect();
                moves
                    .entry(labels)
                    .or_default()
                    .push(self.after.iter().map(|object| object.answer(solution, &positions)).collect());
            }
        }
    }
}
