//! The part of a call that a method can notice.
//!
//! Most methods read few of the references and predicates around their callee. The others are blanked out,
//! so that all the calls which differ only in those share one summary, and are put back in each outcome.

use std::collections::BTreeSet;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::{Call, ClassId, Exit, Label, Object, Origin, Outcome, Returned, Target};
use jdpi_jvm::classpath::FieldRef;
use jdpi_spec::Expr;

use super::effect::Visibility;
use super::execution::Execution;
use super::library::Library;

/// The significant fields that an execution uses, and those that conditions relate to them.
#[derive(PartialEq)]
pub(super) struct Slice {
    fields: BTreeSet<FieldRef>,
    /// For each class, a bit for each predicate that is kept.
    predicates: SecondaryMap<ClassId, u32>,
    references: SecondaryMap<ClassId, Vec<bool>>,
}

/// A call as a slice sees it.
pub(super) struct Sliced {
    pub(super) call: Call,
    slice: Arc<Slice>,
    /// Where its objects are in the whole call.
    origins: Vec<usize>,
}

impl Slice {
    /// `None` if other objects can notice the call, or if any field may turn out to be related to any other.
    pub(super) fn of(library: &Library, execution: &Execution, visibility: &Visibility) -> Option<Slice> {
        let Execution { transition, report, notes } = execution;
        if library.spec.guesses
            || !report.written_elsewhere.is_empty()
            || !notes.written.is_disjoint(&visibility.fields)
        {
            return None;
        }
        let new = transition.instances.iter().filter(|instance| instance.references.is_none());
        let mut fields = notes.used.clone();
        fields.extend(new.flat_map(|instance| library.state_of(library.tracked(instance.class).name)));
        let conditions = library.conditions().map(reads).collect_vec();
        while let Some(related) = conditions.iter().find(|it| !it.is_disjoint(&fields) && !it.is_subset(&fields)) {
            fields.extend(related);
        }
        let (mut predicates, mut references) = (SecondaryMap::new(), SecondaryMap::new());
        for class in library.class_ids() {
            let tracked = library.tracked(class);
            let kept = tracked.predicates.iter().positions(|it| reads(&it.condition.expr).is_subset(&fields));
            predicates[class] = kept.map(|bit| 1 << bit).sum();
            references[class] = tracked.references.iter().map(|it| fields.contains(&it.field)).collect();
        }
        Some(Slice { fields, predicates, references })
    }

    pub(super) fn size(&self) -> usize {
        self.fields.len()
    }

    pub(super) fn is_part_of(&self, other: &Slice) -> bool {
        self.fields.is_subset(&other.fields)
    }

    pub(super) fn has(&self, condition: &Expr) -> bool {
        condition.field_reads().iter().all(|(_, field)| self.fields.contains(field))
    }

    pub(super) fn cut(self: &Arc<Self>, call: &Call, has_callee: bool) -> Sliced {
        let mut origins = Vec::new();
        let roots = has_callee.then_some(Target::Object(0)).into_iter().chain(call.arguments.iter().copied());
        roots.for_each(|root| self.visit(&call.objects, root, &mut origins));
        let inward =
            |target: Target| target.renumbered(|at| origins.iter().position(|&it| it == at).expect("it was visited"));
        let objects = origins.iter().map(|&at| {
            let Object { label, references } = &call.objects[at];
            let kept = self.references(*label).zip(references);
            Object {
                label: Label { valuation: label.valuation & self.predicates[label.class], ..*label },
                references: kept
                    .map(|(is_kept, &target)| if is_kept { inward(target) } else { Target::Null })
                    .collect(),
            }
        });
        let arguments = call.arguments.iter().copied().map(inward).collect();
        Sliced {
            call: Call { method: call.method, objects: objects.collect(), arguments },
            slice: self.clone(),
            origins,
        }
    }

    fn visit(&self, objects: &[Object], target: Target, order: &mut Vec<usize>) {
        if let Target::Object(at) = target
            && !order.contains(&at)
        {
            order.push(at);
            let kept = self.references(objects[at].label).zip(&objects[at].references);
            kept.filter(|&(is_kept, _)| is_kept).for_each(|(_, &next)| self.visit(objects, next, order));
        }
    }

    fn references(&self, label: Label) -> impl Iterator<Item = bool> {
        self.references[label.class].iter().copied()
    }
}

impl Sliced {
    /// The outcome of the whole call, for one of the sliced call.
    pub(super) fn restore(&self, whole: &Call, outcome: &Outcome) -> Outcome {
        let Sliced { slice, origins, .. } = self;
        let outward = |at: usize| origins.get(at).copied().unwrap_or_else(|| at - origins.len() + whole.objects.len());
        let mut outcome = outcome.clone();
        for (at, object) in std::mem::replace(&mut outcome.after, whole.objects.clone()).into_iter().enumerate() {
            let references = object.references.iter().map(|&target| target.renumbered(outward));
            let Some(old) = outcome.after.get_mut(outward(at)) else {
                outcome.after.push(Object { label: object.label, references: references.collect() });
                continue;
            };
            old.label.valuation = old.label.valuation & !slice.predicates[old.label.class] | object.label.valuation;
            let kept = old.references.iter_mut().zip(references).zip(slice.references(object.label));
            kept.filter(|&(_, is_kept)| is_kept).for_each(|((old, new), _)| *old = new);
        }
        if let Exit::Returns(Returned::Reference(target)) = &mut outcome.exit {
            *target = target.renumbered(outward);
        }
        let wrappers = outcome.foreign_calls.iter_mut().filter_map(|call| match &mut call.receiver {
            Origin::Field { object, .. } => Some(object),
            _ => None,
        });
        let stores = outcome.stores.iter_mut().map(|store| &mut store.object);
        wrappers.chain(stores).chain(&mut outcome.exposed).for_each(|at| *at = outward(*at));
        outcome.foreign_calls.sort();
        outcome.exposed.sort_unstable();
        outcome
    }
}

fn reads(condition: &Expr) -> BTreeSet<FieldRef> {
    condition.field_reads().into_iter().map(|(_, field)| field).collect()
}
