//! The tracked objects outside a call, which its broadcast may change.

use itertools::Itertools;
use jdpi_dpi::place;
use jdpi_dpi::rule::Object;

use crate::heap::{AbstractHeap, Id, Ids};
use crate::protocol::Protocol;

/// One of them, and the labellings that its view can have.
pub(super) struct Bystander {
    /// Itself, then the other bystanders that it reaches.
    pub(super) view: Vec<Id>,
    pub(super) valuations: Vec<Vec<u32>>,
}

pub(super) struct Bystanders<'s, 'p> {
    heap: &'s AbstractHeap<'p>,
    protocol: &'s Protocol<'p>,
    footprint: &'s [Id],
    /// Each that leads to an object of the call, with all that it reaches.
    linked: Vec<Ids>,
    /// The others, which are the same beside each row. `None` if one of them cannot exist.
    pub(super) apart: Option<Vec<Bystander>>,
}

impl<'s, 'p> Bystanders<'s, 'p> {
    /// `number` is that of the protocol.
    pub(super) fn new(
        heap: &'s AbstractHeap<'p>,
        protocol: &'s Protocol<'p>,
        number: usize,
        footprint: &'s [Id],
    ) -> Self {
        let others =
            heap.tracked_ids().filter(|&id| heap.tracked(id).kind.protocol == number && !footprint.contains(&id));
        let (linked, apart): (Vec<Ids>, Vec<Ids>) =
            others.map(|id| heap.footprint([id])).partition(|closure| closure.iter().any(|id| footprint.contains(id)));
        let mut all = Bystanders { heap, protocol, footprint, linked, apart: None };
        all.apart = apart.iter().map(|closure| all.labelled(closure, &[])).collect();
        all
    }

    /// The linked ones. `None` if one of them cannot exist beside these objects of a row.
    pub(super) fn beside(&self, row: &[Object]) -> Option<Vec<Bystander>> {
        self.linked.iter().map(|closure| self.labelled(closure, row)).collect()
    }

    fn labelled(&self, closure: &[Id], row: &[Object]) -> Option<Bystander> {
        let Bystanders { heap, footprint, .. } = *self;
        let view = closure.iter().copied().filter(|id| !footprint.contains(id)).collect_vec();
        let own = |id| footprint.iter().position(|&own| own == id).map_or(0, |at| row[at].label.valuation);
        let mut objects = closure.iter().map(|&id| heap.labelled(id, own(id), |id| place(closure, id))).collect_vec();
        let exists = |valuations: &Vec<u32>| {
            view.iter().zip(valuations).for_each(|(&id, &it)| objects[place(closure, id)].label.valuation = it);
            self.protocol.views.contains(&objects)
        };
        let labellings = view.iter().map(|&id| heap.tracked(id).states.valuations()).multi_cartesian_product();
        let valuations = labellings.filter(exists).collect_vec();
        (!valuations.is_empty()).then_some(Bystander { view, valuations })
    }
}
