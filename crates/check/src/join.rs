//! The least that holds in both of two heaps.
//!
//! The heaps are walked side by side, and each pair of objects that is met becomes one object. An object
//! that is met with several partners, or beside something that is no object, loses its identity, and
//! so becomes shared.

use std::borrow::Cow;
use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_dpi::rule::Target;
use jdpi_jvm::classpath::{FieldRef, Name};
use rustc_hash::FxBuildHasher;

use super::heap::{AbstractHeap, AbstractObject, Body, Cell, Guard, Id, STATICS, Tracked, Value, either};
use super::protocols::Protocols;

pub(super) fn join<'p>(a: &AbstractHeap<'p>, b: &AbstractHeap<'p>, protocols: &Protocols) -> AbstractHeap<'p> {
    let (mut a, mut b) = (Cow::Borrowed(a), Cow::Borrowed(b));
    loop {
        let mut product =
            Product { heaps: [&a, &b], protocols, pairs: IndexSet::default(), lost: [Vec::new(), Vec::new()] };
        let mut joined = product.build();
        let lost = product.lost;
        let mut is_settled = true;
        for (heap, lost) in [&mut a, &mut b].into_iter().zip(lost) {
            for id in lost.into_iter().filter(|&id| !heap.objects[id].shared).collect_vec() {
                heap.to_mut().share(Value::Object(id));
                is_settled = false;
            }
        }
        if is_settled {
            untrack_dangling(&mut joined, protocols);
            joined.normalize();
            return joined;
        }
    }
}

fn untrack_dangling(heap: &mut AbstractHeap, protocols: &Protocols) {
    for id in 0..heap.objects.len() {
        let is_untracked = |referent: Id| heap.objects[referent].tracked().is_none();
        if heap.objects[id].tracked().is_some_and(|tracked| tracked.referents().any(is_untracked)) {
            heap.untrack(id, protocols);
        }
    }
}

struct Product<'j, 'p> {
    heaps: [&'j AbstractHeap<'p>; 2],
    protocols: &'j Protocols<'j>,
    pairs: IndexSet<(Id, Id), FxBuildHasher>,
    /// In each heap, the objects that must be shared.
    lost: [Vec<Id>; 2],
}

impl<'p> Product<'_, 'p> {
    fn build(&mut self) -> AbstractHeap<'p> {
        let [a, b] = self.heaps;
        self.pairs.insert((STATICS, STATICS));
        let frames = a.frames.iter().zip(&b.frames).map(|(a, b)| self.values(a, b)).collect();
        let mut objects = Vec::new();
        while let Some(&(in_a, in_b)) = self.pairs.get_index(objects.len()) {
            let (a, b) = (&a.objects[in_a], &b.objects[in_b]);
            if a == b && a.links().is_empty() {
                objects.push(a.clone());
                continue;
            }
            let body = self.body(a, b);
            if body.is_none() || a.shared != b.shared {
                self.lose(Value::Object(in_a), Value::Object(in_b));
            }
            let body = body
                .unwrap_or_else(|| Body::plain(a.class(self.protocols).join(b.class(self.protocols), self.protocols)));
            let (may_be_null, origins) = (a.may_be_null || b.may_be_null, either(&a.origins, &b.origins));
            let elements = self.elements([a.elements.as_deref(), b.elements.as_deref()]);
            objects.push(AbstractObject { shared: a.shared, may_be_null, origins, elements, body }.into());
        }
        let mut met = self.heaps.map(|heap| vec![false; heap.objects.len()]);
        for (object, &(in_a, in_b)) in objects.iter_mut().zip(&self.pairs) {
            for (side, id) in [(0, in_a), (1, in_b)] {
                if std::mem::replace(&mut met[side][id], true) {
                    self.lost[side].push(id);
                    object.tracked_mut().into_iter().for_each(|copy| copy.is_original = false);
                }
            }
        }
        AbstractHeap { frames, objects }
    }

    fn lose(&mut self, a: Value, b: Value) {
        self.lost[0].extend(a.object());
        self.lost[1].extend(b.object());
    }

    fn values(&mut self, a: &[Value], b: &[Value]) -> Vec<Value> {
        a.iter().zip(b).map(|(&a, &b)| self.value(a, b)).collect()
    }

    fn value(&mut self, a: Value, b: Value) -> Value {
        let is_non_zero = |value| {
            matches!(value, Value::NonZero | Value::Text(_)) || matches!(value, Value::Int(number) if number != 0)
        };
        match (a, b) {
            (Value::Object(a), Value::Object(b)) => Value::Object(self.pairs.insert_full((a, b)).0),
            _ if a == b => a,
            _ if is_non_zero(a) && is_non_zero(b) => Value::NonZero,
            _ => {
                self.lose(a, b);
                Value::Any
            }
        }
    }

    fn body(&mut self, a: &AbstractObject<'p>, b: &AbstractObject<'p>) -> Option<Body<'p>> {
        match (&a.body, &b.body) {
            (Body::Plain { class, fields }, Body::Plain { class: other, fields: others }) => {
                let fields = self.fields([fields, others], a.shared || b.shared);
                Some(Body::Plain { class: class.join(*other, self.protocols), fields })
            }
            (Body::Lambda { lambda, captures }, Body::Lambda { lambda: other, captures: others })
                if lambda == other =>
            {
                Some(Body::Lambda { lambda, captures: self.values(captures, others) })
            }
            (Body::Tracked(a), Body::Tracked(b)) if a.kind == b.kind => self.tracked(a, b).map(Body::Tracked),
            _ => None,
        }
    }

    fn fields(&mut self, both: [&BTreeMap<FieldRef, Cell>; 2], shared: bool) -> BTreeMap<FieldRef, Cell> {
        let absent = Cell { value: if shared { Value::Any } else { Value::NULL }, doubtful: false };
        let cells = both[0].keys().merge(both[1].keys()).dedup().map(|&field| {
            let [a, b] = both.map(|fields| fields.get(&field).copied().unwrap_or(absent));
            (field, Cell { value: self.value(a.value, b.value), doubtful: a.doubtful || b.doubtful })
        });
        cells.filter(|(_, cell)| cell.value != absent.value).collect()
    }

    fn elements(&mut self, both: [Option<&[(Value, Id)]>; 2]) -> Option<Vec<(Value, Id)>> {
        match both {
            [Some(a), Some(b)] if a.iter().map(|it| it.0).eq(b.iter().map(|it| it.0)) => {
                Some(a.iter().zip(b).map(|(a, b)| (a.0, self.pairs.insert_full((a.1, b.1)).0)).collect())
            }
            _ => {
                self.lost
                    .iter_mut()
                    .zip(both)
                    .for_each(|(lost, it)| lost.extend(it.into_iter().flatten().map(|it| it.1)));
                None
            }
        }
    }

    fn wrapped(&mut self, both: [&BTreeMap<Name, Id>; 2]) -> BTreeMap<Name, Id> {
        let held = both[0].keys().merge(both[1].keys()).dedup().filter_map(|&field| {
            let [a, b] = both.map(|wrapped| wrapped.get(&field).map_or(Value::Any, |&id| Value::Object(id)));
            Some((field, self.value(a, b).object()?))
        });
        held.collect()
    }

    fn tracked(&mut self, a: &Tracked, b: &Tracked) -> Option<Tracked> {
        let references = a.references.iter().zip(&b.references).map(|pair| match pair {
            (&Target::Object(a), &Target::Object(b)) => Some(Target::Object(self.pairs.insert_full((a, b)).0)),
            (a, b) => (a == b).then_some(*a),
        });
        let references = references.collect::<Option<_>>()?;
        Some(Tracked {
            kind: a.kind,
            standing: a.standing.max(b.standing),
            subclass: a.subclass.filter(|_| a.subclass == b.subclass),
            is_original: a.is_original && b.is_original,
            escaped: a.escaped || b.escaped,
            states: a.states.union(&b.states),
            references,
            wrapped: self.wrapped([&a.wrapped, &b.wrapped]),
            disturbance: a.disturbance.max(b.disturbance),
            guard: if a.guard == b.guard { a.guard } else { Guard::None },
            ruled_out: a.ruled_out & b.ruled_out,
            presumption: a.presumption.clone().filter(|_| a.presumption == b.presumption),
            yielded: a.yielded.filter(|_| a.yielded == b.yielded),
        })
    }
}
