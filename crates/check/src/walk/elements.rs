//! The objects in arrays and holders that the walk has seen being made, for as long as it can tell which one comes out.
//!
//! That is so under a constant index or key, and in any other holder while it has one element. Whatever else is done to it
//! *spills* the elements: they become shared, and only their origins tell where they are.

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Exit, Returned, Target};
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Name, Type, element_type, object_class};
use jdpi_jvm::conventions::Convention;
use jdpi_jvm::facts::{Role, Usage};

use super::Walk;
use super::library::LibraryCall;
use crate::heap::{AbstractHeap, AbstractObject, Body, Class, Id, Value};

impl<'p> Walk<'p, '_> {
    pub(super) fn new_array(&self, heap: &mut AbstractHeap<'p>, class: Name, dimensions: usize) -> Value {
        match element_type(class) {
            Some(element) if self.task.subjects.is_some() && dimensions == 1 && self.is_followed(element) => {
                heap.add(AbstractObject {
                    elements: Some(Vec::new()),
                    ..AbstractObject::new(Body::plain(Class::Exact(class)))
                })
            }
            _ => Value::Any,
        }
    }

    pub(super) fn usage(&self, call: LibraryCall) -> &'p Usage {
        let dispatch = match call.kind {
            _ if call.first == 0 => Dispatch::Static,
            EntryKind::Constructor => Dispatch::Special,
            _ => Dispatch::Virtual,
        };
        self.program.usage(dispatch, call.named)
    }

    fn is_keyed(&self, heap: &AbstractHeap, holder: Id) -> bool {
        Convention::Keyed.applies_to(self.program.classes, self.protocols.facts(heap.tracked(holder).kind).name)
    }

    /// The element that a call passes to the only function that it is handed, if that takes one and returns no object.
    pub(super) fn only_element(&self, heap: &AbstractHeap, call: LibraryCall) -> Option<Id> {
        let &[Value::Object(holder), Value::Object(function)] = heap.top() else { return None };
        let (&[(_, element)], Body::Lambda { lambda, .. }) =
            (heap.objects[holder].elements.as_deref()?, &heap.objects[function].body)
        else {
            return None;
        };
        let method = MethodRef { descriptor: lambda.descriptors[0], ..lambda.target };
        let is_visitor = method.parameters().len() == 1 && !matches!(method.result(), Some(Type::Reference(_)));
        (is_visitor && call.first == 1 && self.usage(call).is_holders && !self.is_keyed(heap, holder))
            .then_some(element)
    }

    /// Updates the elements of a call's objects, of which the first `old` were there before. Gives the arguments that stay unshared.
    pub(super) fn keep_elements(
        &self,
        heap: &mut AbstractHeap<'p>,
        call: LibraryCall,
        exit: &Exit,
        ids: &[Id],
        old: usize,
    ) -> Vec<Id> {
        if self.task.subjects.is_none() {
            return Vec::new();
        }
        let (usage, is_instance) = (self.usage(call), matches!(call.kind, EntryKind::Instance(_)));
        let arguments = usage.roles.iter().copied().zip(heap.top().iter().copied()).skip(call.first).collect_vec();
        // What an object makes may hold that object's elements.
        let is_method = call.kind == EntryKind::Static && call.first == 1;
        let holder = match *exit {
            _ if is_instance => holder_of(heap),
            Exit::Returns(Returned::Reference(Target::Object(made)))
                if made >= old && usage.is_holders && !is_method =>
            {
                heap.objects[ids[made]].elements = (!heap.objects[ids[made]].shared).then(Vec::new);
                Some(ids[made]).filter(|&id| !heap.objects[id].shared)
            }
            _ => None,
        };
        ids.iter().filter(|&&id| Some(id) != holder).for_each(|&id| heap.spill(id));
        let Some(holder) = holder else { return Vec::new() };
        let (is_keyed, given) =
            (self.is_keyed(heap, holder), |role| arguments.iter().filter(move |it| it.0 == role).map(|it| it.1));
        let gives_object = call.named.result() == Some(Type::Reference(object_class()));
        let gives_other = !gives_object
            && call.named.result().is_some_and(|ty| {
                !self.program.is_data(ty) || matches!(ty, Type::Reference(it) if element_type(it).is_some())
            });
        let gives_view = matches!(exit, Exit::Returns(Returned::Reference(Target::Object(_)))) && !is_keyed;
        let is_plain = usage.is_holders
            && given(Role::Elements).next().is_none()
            && (given(Role::Typed).next().is_none() || self.only_element(heap, call).is_some())
            && (!gives_other || gives_view || !is_instance)
            && call.named.name != "clone";
        let is_dropped = !gives_object || self.stack.last().is_some_and(|it| it.drops_result);
        let known = heap.objects[holder].elements.as_deref().unwrap_or_default();
        let added = match (is_keyed, &given(Role::Element).collect_vec()[..]) {
            _ if !is_plain => None,
            (_, []) if !is_instance || !self.program.is_structural(call.named) => {
                return given(Role::Opaque).filter_map(Value::object).collect();
            }
            (false, &[Value::Object(element)]) if known.is_empty() && is_dropped => Some((Value::Any, element)),
            (true, &[key @ Value::Text(_), Value::Object(element)])
                if known.iter().all(|it| it.0 != key) && is_dropped =>
            {
                Some((key, element))
            }
            _ => None,
        };
        match added.filter(|&(_, element)| !ids.contains(&element)) {
            Some(added) => {
                heap.objects[holder].elements.iter_mut().for_each(|elements| elements.push(added));
                vec![added.1]
            }
            None => {
                heap.spill(holder);
                Vec::new()
            }
        }
    }

    /// The heaps in which a call returns one of the elements that are known.
    pub(super) fn take_element(&self, heap: &AbstractHeap<'p>, call: LibraryCall) -> Option<Vec<AbstractHeap<'p>>> {
        let holder = holder_of(heap).filter(|_| matches!(call.kind, EntryKind::Instance(_)))?;
        let (receiver, mut heap) = (heap.top()[0].object()?, heap.clone());
        let key =
            heap.top().get(1).copied().filter(|key| self.is_keyed(&heap, holder) && matches!(key, Value::Text(_)));
        let found = heap.objects[holder].elements.iter().flatten().filter(|it| key.is_none_or(|key| it.0 == key));
        let found = found.map(|it| Value::Object(it.1)).collect_vec();
        let is_cursor =
            receiver != holder && heap.top().len() == 1 && self.protocols[call.protocol].effects[call.id].changes;
        match found[..] {
            _ if self.stack.last().is_some_and(|it| it.drops_result) && !is_cursor => {
                Some(vec![heap.returning(Value::Any)])
            }
            // It is a key, as from `firstKey`.
            _ if heap.top().len() == 1 && self.is_keyed(&heap, holder) => Some(vec![heap.returning(Value::Any)]),
            // An iterator gives each element once.
            [element] if is_cursor => {
                let earlier = heap.objects[receiver].tracked_mut()?.yielded.replace(call.id);
                Some((earlier != Some(call.id)).then(|| heap.returning(element)).into_iter().collect())
            }
            [] | [_] => Some(found.into_iter().chain([Value::NULL]).map(|it| heap.clone().returning(it)).collect()),
            _ => {
                heap.spill(holder);
                Some(vec![heap.returning(Value::Any)])
            }
        }
    }
}

/// The receiver of the call at hand, or what it is a view of, if its elements are known.
fn holder_of(heap: &AbstractHeap) -> Option<Id> {
    heap.footprint(heap.top().first()?.object()).into_iter().find(|&id| heap.objects[id].elements.is_some())
}

pub(super) fn store_element(heap: &mut AbstractHeap, array: Value, index: Value, value: Value) {
    match (array.object().filter(|&id| heap.objects[id].elements.is_some()), index, value) {
        (Some(array), Value::Int(_), Value::Object(element)) => {
            let elements = heap.objects[array].elements.get_or_insert_default();
            elements.retain(|it| it.0 != index);
            elements.push((index, element));
        }
        (array, ..) => {
            array.into_iter().for_each(|array| heap.spill(array));
            heap.share(value);
        }
    }
}

pub(super) fn load_element(heap: &mut AbstractHeap, array: Value, index: Value) -> Option<Value> {
    let array = array.object()?;
    let elements = heap.objects[array].elements.as_ref()?;
    if let Value::Int(_) = index {
        return Some(elements.iter().find(|it| it.0 == index).map_or(Value::NULL, |it| Value::Object(it.1)));
    }
    heap.spill(array);
    None
}
