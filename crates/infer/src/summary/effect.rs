//! What other objects can see of a call, said without its code.
//!
//! A bystander notices a call only through the fields that its predicates and invariants read in
//! other objects. Mostly it is enough to know which way those moved, and the labels around them.
//! Dozens of methods then have one and the same effect, and its bystanders are worked out once.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{Object, Target};
use jdpi_jvm::classpath::{FieldRef, Type};
use jdpi_logic::Term;
use jdpi_spec::Expr;

use super::execution::{Among, Transition, Writes};
use super::form::among_survivors;
use super::invariant::Invariants;
use super::library::Library;
use super::symbolic::{Heap, Instance, Reach, Shape, Slot, SymbolicContext};

/// The fields through which objects see each other.
pub(super) struct Visibility {
    pub(super) fields: BTreeSet<FieldRef>,
    /// Those whose direction of change says too little: references that are not tracked, and numbers
    /// that are compared with constants.
    pub(super) needs_values: BTreeSet<FieldRef>,
}

impl Visibility {
    pub(super) fn new(library: &Library, invariants: &Invariants) -> Visibility {
        let fields = invariants.fields_read(library, true);
        let classes = &library.spec.classes;
        let is_tracked =
            |field: &FieldRef| classes.iter().flat_map(|class| &class.references).any(|r| r.field == *field);
        let untracked =
            fields.iter().filter(|field| matches!(field.ty, Type::Reference(_)) && !is_tracked(field)).copied();
        let atoms =
            classes.iter().flat_map(|class| &class.predicates).flat_map(|predicate| predicate.condition.expr.atoms());
        let is_value = |field: &FieldRef| !matches!(field.ty, Type::Reference(_) | Type::Boolean);
        let absolute = atoms
            .map(Expr::field_reads)
            .filter(|reads| !reads.iter().any(|(object, field)| **object == Expr::This && is_value(field)));
        let needs_values = untracked.chain(absolute.flatten().map(|(_, field)| field).filter(is_value)).collect();
        Visibility { fields, needs_values }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Change {
    None,
    Up,
    Down,
    /// Another reference.
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Delta {
    pub(super) before: Vec<Object>,
    /// The same objects, then new ones.
    pub(super) after: Vec<Object>,
    /// The visible fields that changed, by the position of their object.
    pub(super) changes: Vec<(usize, FieldRef, Change)>,
    /// What it may write in the objects outside the call.
    pub(super) elsewhere: Vec<(Among, Writes)>,
}

impl Delta {
    /// The part of the effect that a view can notice, and the old position of each object in it.
    pub(super) fn around(&self, view: &[Object]) -> (Delta, Vec<usize>) {
        let targets = |object: &Object| {
            object
                .references
                .iter()
                .filter_map(|&target| match target {
                    Target::Object(position) if position < self.after.len() => Some(position),
                    _ => None,
                })
                .collect_vec()
        };
        let mut kept =
            self.changes.iter().map(|&(object, ..)| object).chain(view.iter().flat_map(targets)).unique().collect_vec();
        let mut next = 0;
        while let Some(&position) = kept.get(next) {
            let reached = self.before.get(position).into_iter().chain([&self.after[position]]).flat_map(targets);
            kept = kept.into_iter().chain(reached).unique().collect();
            next += 1;
        }
        kept.sort_by_key(|&position| position >= self.before.len());
        let positions =
            (0..self.after.len()).map(|old| kept.iter().position(|&position| position == old)).collect_vec();
        let pick = |objects: &[Object]| {
            kept.iter().filter_map(|&old| Some(among_survivors(objects.get(old)?, &positions))).collect()
        };
        let changes =
            self.changes.iter().filter_map(|&(object, field, change)| Some((positions[object]?, field, change)));
        let has_child = |parent: &usize| view.iter().flat_map(targets).contains(parent) || view.iter().any(is_lost);
        let elsewhere = self.elsewhere.iter().cloned().filter_map(|(mut among, writes)| {
            match &mut among {
                Among::Children { parent, .. } | Among::EachChild { parent, .. } if has_child(parent) => {
                    match positions[*parent] {
                        Some(position) => *parent = position,
                        None => among = Among::Any,
                    }
                }
                Among::Children { .. } | Among::EachChild { .. } => return None,
                Among::Any => {}
            }
            Some((among, writes))
        });
        let elsewhere = elsewhere.collect();
        (Delta { before: pick(&self.before), after: pick(&self.after), changes: changes.collect(), elsewhere }, kept)
    }

    /// A step that does anything that fits the effect.
    pub(super) fn transition<'a>(&self, library: &'a Library<'a>, visibility: &Visibility) -> Transition<'a> {
        let (mut cx, mut instances) = (SymbolicContext::new(library), Vec::new());
        cx.instantiate(&Shape::of(&self.before), &mut instances);
        for object in &self.after[self.before.len()..] {
            let class = object.label.class;
            instances.push(Instance {
                object: cx.allocate(library.tracked(class).name),
                class,
                references: None,
                survives: Term::TRUE,
            });
        }
        let mut transition = Transition { cx, instances, ends: Term::TRUE, after: Heap::default(), cycles: Vec::new() };
        let mut conditions = vec![transition.starts_from(&self.before, 0)];
        for (among, writes) in &self.elsewhere {
            writes.iter().for_each(|(&field, &number)| write_elsewhere(&mut transition, among, field, number));
        }
        for (position, object) in self.after.iter().enumerate() {
            let fields = library.state_of(library.tracked(object.label.class).name).into_iter();
            for field in fields.filter(|&field| library.is_significant(field)) {
                conditions.push(self.change_field(&mut transition, position, field, visibility));
            }
        }
        for (instance, object) in transition.instances.iter().zip(&self.after) {
            conditions.push(transition.cx.has_label(instance, object.label, &transition.after));
        }
        transition.ends = transition.cx.terms.all(conditions);
        transition
    }

    /// Gives a field its new value, and tells what is known of that value.
    fn change_field(
        &self,
        transition: &mut Transition,
        position: usize,
        field: FieldRef,
        visibility: &Visibility,
    ) -> Term {
        let (cx, instance) = (&mut transition.cx, &transition.instances[position]);
        let change = self.changes.iter().find(|&&(object, changed, _)| (object, changed) == (position, field));
        // The helper that an owned field holds may have changed, which another helper stands for.
        let is_owned = cx.library.tracked(instance.class).owns.iter().any(|owned| owned.field == field);
        let is_known = !is_owned && (visibility.fields.contains(&field) || cx.library.is_final(field));
        let old = cx.read(&Heap::default(), Slot::Field(field), instance.object);
        if change.is_none() && is_known && instance.references.is_some() {
            cx.write(&mut transition.after, Slot::Field(field), instance.object, old);
            return Term::TRUE;
        }
        let value =
            match cx.library.tracked(instance.class).references.iter().position(|reference| reference.field == field) {
                Some(index) => cx.target(self.after[position].references[index], field.ty, &transition.instances),
                None => cx.any(field.ty, cx.newest()),
            };
        cx.write(&mut transition.after, Slot::Field(field), instance.object, value);
        match change {
            Some((.., Change::Up)) => cx.terms.lt(old, value),
            Some((.., Change::Down)) => cx.terms.lt(value, old),
            _ => Term::TRUE,
        }
    }
}

fn is_lost(object: &Object) -> bool {
    object.references.contains(&Target::Unknown)
}

fn write_elsewhere(transition: &mut Transition, among: &Among, field: FieldRef, number: Option<i128>) {
    let Transition { cx, instances, after, .. } = transition;
    let children = |link, parent: usize, condition| Reach::Children {
        link,
        parent: instances[parent].object,
        condition,
        locals: Vec::new(),
    };
    let (slot, value) = (Slot::Field(field), number.map(|number| cx.terms.int(number)));
    let reach = match *among {
        Among::Any => Reach::Instances { class: field.class, locals: Vec::new() },
        Among::Children { link, parent } => children(link, parent, None),
        Among::EachChild { link, parent, ref condition } => children(link, parent, Some(condition.clone())),
    };
    match (among, value) {
        (Among::EachChild { .. }, Some(value)) => cx.assign(after, slot, reach, value),
        _ => cx.scramble(after, slot, reach, cx.newest(), value),
    }
}
