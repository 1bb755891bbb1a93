//! The normal form of a heap, in which two that mean the same are equal.

use smallvec::{SmallVec, smallvec};

use super::heap::{AbstractHeap, AbstractObject, Body, Cell, Class, Id, Ids, STATICS, Value};

impl AbstractHeap<'_> {
    /// Drops what cannot be reached, and puts the rest in an order that depends on structure alone.
    pub(super) fn normalize(&mut self) {
        self.drop_blank_fields();
        let order = self.reach([STATICS].into_iter().chain(self.in_registers()));
        if order.iter().copied().eq(0..order.len()) {
            return self.objects.truncate(order.len());
        }
        let mut new: Ids = smallvec![0; self.objects.len()];
        order.iter().enumerate().for_each(|(position, &id)| new[id] = position);
        self.objects = order.iter().map(|&id| self.objects[id].clone()).collect();
        for object in &mut self.objects {
            if object.links().iter().any(|&id| new[id] != id) {
                object.renumber(&new);
            }
        }
        self.frames.iter_mut().flatten().for_each(|value| value.renumber(&new));
    }

    fn in_registers(&self) -> impl Iterator<Item = Id> {
        self.frames.iter().flatten().filter_map(|value| value.object())
    }

    /// Drops the fields of shared objects that lead only to objects about which nothing is known.
    fn drop_blank_fields(&mut self) {
        let leads_nowhere =
            |cell: &Cell| cell.value.object().map_or(cell.value == Value::Any, |id| self.objects[id].is_blank());
        if !self.objects.iter().any(|object| object.shared_cells().any(leads_nowhere)) {
            return;
        }
        let mut holders: SmallVec<[u32; 32]> = smallvec![0; self.objects.len()];
        self.in_registers().for_each(|id| holders[id] += 1);
        self.objects.iter().for_each(|object| object.each_link(|id| holders[id] += 1));
        // An object mostly comes after the one that holds it.
        for id in (0..self.objects.len()).rev() {
            let is_lone = |held: Id| held != id && holders[held] == 1 && self.objects[held].is_blank();
            let values = self.objects[id].shared_cells().map(|cell| cell.value);
            let blanks: SmallVec<[Value; 4]> =
                values.filter(|&value| value == Value::Any || value.object().is_some_and(is_lone)).collect();
            if !blanks.is_empty()
                && let Body::Plain { fields, .. } = &mut self.objects[id].body
            {
                fields.retain(|_, cell| !blanks.contains(&cell.value));
            }
        }
    }
}

impl AbstractObject<'_> {
    fn is_blank(&self) -> bool {
        matches!(&self.body, Body::Plain { class: Class::Unknown, fields } if fields.is_empty())
    }

    fn shared_cells(&self) -> impl Iterator<Item = &Cell> {
        self.shared_fields().map(|fields| fields.values()).unwrap_or_default()
    }

    fn renumber(&mut self, new: &[Id]) {
        self.elements.iter_mut().flatten().for_each(|(_, id)| *id = new[*id]);
        match &mut self.body {
            Body::Plain { fields, .. } => fields.values_mut().for_each(|cell| cell.value.renumber(new)),
            Body::Lambda { captures, .. } => captures.iter_mut().for_each(|value| value.renumber(new)),
            Body::Tracked(tracked) => {
                tracked.references.iter_mut().for_each(|target| *target = target.renumbered(|id| new[id]));
                tracked.wrapped.values_mut().for_each(|id| *id = new[*id]);
            }
        }
    }
}

impl Value {
    fn renumber(&mut self, new: &[Id]) {
        if let Value::Object(id) = self {
            *id = new[*id];
        }
    }
}
