//! Objects that the walk did not see being made.
//!
//! One may be in any state that the program's calls can leave it in. If its class is not known either, each
//! [candidate](crate::candidates) is tried in its turn.

use itertools::Itertools;
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Type};

use super::Walk;
use crate::factory::Factory;
use crate::heap::{AbstractHeap, AbstractObject, Body, Class, Id, Standing, Tracked, Value};
use crate::protocol::{Kind, Shape};
use crate::states::States;

impl<'p> Walk<'p, '_> {
    /// The class of a call's receiver, going also by its origin and its declared type.
    pub(super) fn class_of(&self, object: &AbstractObject, method: MethodRef) -> Class {
        match object.class(self.protocols) {
            Class::Unknown => {
                self.program.exact_class(&object.origins, method.class).map_or(Class::Unknown, Class::Exact)
            }
            known => known,
        }
    }

    /// The heaps in which an untracked receiver is tracked. None if it is not worth it.
    pub(super) fn as_receiver(
        &mut self,
        heap: &AbstractHeap<'p>,
        id: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        let (program, protocols, object) = (self.program, self.protocols, &heap.objects[id]);
        let lenient = || program.contract(method).iter().map(|&kind| (kind, Standing::Lenient)).collect_vec();
        let candidates = match self.class_of(object, method) {
            Class::Exact(class) => {
                let is_needed = |kind: Kind, id| {
                    !protocols[kind.protocol].is_stateless() || protocols[kind.protocol].effects[id].fails
                };
                let is_mapped = |&kind: &Kind| {
                    protocols.method_of(kind, method).is_some_and(|id| is_needed(kind, id))
                        && !self.is_inside(kind.protocol)
                };
                if let Some(kind) = protocols.kind(class).filter(is_mapped) {
                    let mut heap = heap.clone();
                    if let Body::Plain { class: known, .. } = &mut heap.objects[id].body {
                        *known = Class::Exact(class);
                    }
                    return self.as_kind(&heap, id, kind);
                }
                // The code of a wrapper shows what it does to the object in it.
                let wraps = || {
                    heap.reach([id])
                        .into_iter()
                        .any(|id| heap.objects[id].tracked().is_some() && self.is_subject(&heap.objects[id]))
                };
                match program.inherited_kind(class, method) {
                    Some(kind) => vec![(kind, Standing::Modelled)],
                    None if self.task.subjects.is_some() && wraps() => Vec::new(),
                    None => lenient(),
                }
            }
            Class::Unknown | Class::Among(_) => program.candidates(&object.origins, method).to_vec(),
            Class::Untracked if matches!(object.body, Body::Plain { .. }) => lenient(),
            Class::Untracked => Vec::new(),
        };
        let is_subject = self.is_subject(object);
        let matters = |&(kind, standing): &(Kind, Standing)| {
            let effects = protocols.method_of(kind, method).map(|id| protocols[kind.protocol].effects[id]);
            let calls_back = standing.is_by_contract() && program.takes_callback(dispatch, method);
            !self.is_inside(kind.protocol)
                && effects.is_some_and(|it| {
                    it.fails || it.creates || it.ends || it.tests || calls_back || it.changes && is_subject
                })
        };
        let shapes = candidates.into_iter().filter(matters).flat_map(|(kind, standing)| {
            protocols.facts(kind).shapes.iter().map(move |shape| (kind.protocol, shape, standing))
        });
        let shapes = shapes.collect_vec();
        if self.task.subjects.is_none() || object.origins.is_empty() || is_subject {
            self.turns = self.turns.max(shapes.len());
        }
        let chosen = self.turn.checked_rem(shapes.len()).map(|turn| shapes[turn]);
        chosen
            .map(|(protocol, shape, standing)| self.as_shape(heap, id, protocol, shape, standing))
            .into_iter()
            .collect()
    }

    /// The heaps in which an unknown object is certainly of this kind, one for each shape that it can have.
    pub(super) fn as_kind(&self, heap: &AbstractHeap<'p>, id: Id, kind: Kind) -> Vec<AbstractHeap<'p>> {
        let shapes = self.protocols.facts(kind).shapes.iter();
        shapes.map(|shape| self.as_shape(heap, id, kind.protocol, shape, Standing::Exact)).collect()
    }

    fn as_shape(
        &self,
        heap: &AbstractHeap<'p>,
        id: Id,
        protocol: usize,
        shape: &Shape,
        standing: Standing,
    ) -> AbstractHeap<'p> {
        let mut heap = heap.clone();
        heap.share(Value::Object(id));
        self.give_shape(&mut heap, id, protocol, shape, standing);
        let kind = heap.tracked(id).kind;
        if let Some(invariant) =
            self.program.invariant(&heap.objects[id].origins, kind).filter(|_| standing != Standing::Lenient)
            && let Some(Tracked { states, .. }) = heap.objects[id].tracked_mut()
        {
            states.narrow(|it| invariant.contains(&it));
        }
        heap
    }

    /// A call that returns a new object of one of the implementations on the class path.
    pub(super) fn call_factory(&mut self, heap: AbstractHeap<'p>, factory: &Factory) -> Vec<AbstractHeap<'p>> {
        let heap = self.call_unknown(heap);
        let heaps = factory.products.iter().map(|(protocol, shape)| {
            let (mut heap, id) = (heap.clone(), heap.objects.len());
            let product = heap.add(AbstractObject::new(Body::plain(Class::Unknown)));
            self.give_shape(&mut heap, id, *protocol, shape, factory.standing);
            heap.returning(product)
        });
        heaps.collect()
    }

    /// Makes an object the first object of a shape, and adds the others.
    fn give_shape(&self, heap: &mut AbstractHeap<'p>, id: Id, protocol: usize, shape: &Shape, standing: Standing) {
        let (base, shared, origins) =
            (heap.objects.len() - 1, heap.objects[id].shared, heap.objects[id].origins.clone());
        for (position, (object, valuations)) in shape.iter().enumerate() {
            let references =
                object.references.iter().map(|&target| target.renumbered(|at| if at == 0 { id } else { base + at }));
            let (kind, states) = (Kind { protocol, class: object.label.class }, valuations.iter().copied());
            let standing = if self.protocols.facts(kind).has_other_writers { Standing::Guessed } else { standing };
            let tracked = Tracked::new(kind, standing, States::blameless(states), references.collect());
            let tracked = Tracked { is_original: standing != Standing::Guessed && !shared, escaped: shared, ..tracked };
            match position {
                0 => self.track(heap, id, tracked),
                _ => {
                    _ = heap.add(AbstractObject {
                        shared,
                        origins: origins.clone(),
                        ..AbstractObject::new(Body::Tracked(tracked))
                    })
                }
            }
        }
    }

    /// Begins to track an object. The fields that a subclass adds are not followed from here on.
    pub(super) fn track(&self, heap: &mut AbstractHeap<'p>, id: Id, tracked: Tracked) {
        let subclass = match heap.objects[id].class(self.protocols) {
            Class::Exact(class) if self.protocols.facts(tracked.kind).is_abstract => Some(class),
            _ => None,
        };
        heap.objects[id].links().into_iter().for_each(|held| heap.share(Value::Object(held)));
        heap.objects[id].body = Body::Tracked(Tracked { subclass, ..tracked });
    }

    /// Any value of a type. A reference gets an identity, so that its copies are known to be one object.
    pub(super) fn unknown(&self, heap: &mut AbstractHeap<'p>, ty: Type) -> Value {
        if self.is_followed(ty) { heap.add(AbstractObject::unknown(Class::Unknown)) } else { Value::Any }
    }

    pub(super) fn is_followed(&self, ty: Type) -> bool {
        !self.program.is_data(ty) && !matches!(ty, Type::Reference(class) if class.starts_with('['))
    }
}
