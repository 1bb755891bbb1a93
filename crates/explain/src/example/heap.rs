//! One concrete heap under predicate abstraction, and what an object mapping does to it.

use itertools::Itertools;
use jdpi_dpi::rule::{Object, ObjectMapping};
use jdpi_dpi::{Dpi, place, reach, select};

/// How many ways the bystanders of one call may go before stepping gives up.
const MAX_FATES: usize = 1024;

/// The objects that a client's variables reach, in depth-first order, so that isomorphic heaps are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct ConcreteHeap {
    pub(super) objects: Vec<Object>,
    /// `None` for an object that the interface does not track.
    pub(super) variables: Vec<Option<usize>>,
}

impl ConcreteHeap {
    /// Leaves out the objects that no variable reaches.
    pub(super) fn new(objects: &[Object], variables: &[Option<usize>]) -> ConcreteHeap {
        let order = reach(objects, Vec::new(), variables.iter().flatten().copied());
        let variables = variables.iter().map(|variable| variable.map(|object| place(&order, object))).collect();
        ConcreteHeap { objects: select(objects, &order, 0), variables }
    }

    /// The objects of a call on `roots`, and the same as a mapping's source spells them.
    pub(super) fn footprint(&self, roots: impl IntoIterator<Item = usize>) -> (Vec<usize>, Vec<Object>) {
        let order = reach(&self.objects, Vec::new(), roots);
        let source = select(&self.objects, &order, 0);
        (order, source)
    }

    /// The positions of a mapping's instances: the footprint, and the new objects behind the old ones.
    pub(super) fn instances(&self, footprint: &[usize], mapping: &ObjectMapping) -> Vec<usize> {
        footprint.iter().copied().chain(self.objects.len()..).take(mapping.after.len()).collect()
    }

    /// Each list of objects that a mapping can leave. There is none if a bystander rules the mapping out,
    /// and the answer is `None` if there are too many.
    pub(super) fn after(&self, dpi: &Dpi, instances: &[usize], mapping: &ObjectMapping) -> Option<Vec<Vec<Object>>> {
        let bystanders = (0..self.objects.len()).filter(|object| !instances.contains(object)).collect_vec();
        let blank = vec![None; instances.len() + bystanders.len()];
        let mut heaps = Vec::from_iter(assign(&blank, instances, 0, &mapping.after));
        for bystander in bystanders {
            // A view's fates are joint, so views that overlap must agree.
            let order = reach(&self.objects, instances.to_vec(), [bystander]);
            let view = select(&self.objects, &order, instances.len());
            let fates = heaps.iter().cartesian_product(dpi.destinations(mapping, &view));
            heaps = fates.filter_map(|(heap, fate)| assign(heap, &order, instances.len(), fate)).collect();
            if heaps.len() > MAX_FATES {
                return None;
            }
        }
        heaps.into_iter().map(|heap| heap.into_iter().collect()).collect()
    }
}

/// The reverse of [`select`]. `None` if the heap has one of the objects already, in another state.
fn assign(heap: &[Option<Object>], order: &[usize], first: usize, objects: &[Object]) -> Option<Vec<Option<Object>>> {
    let mut heap = heap.to_vec();
    for (&at, object) in order[first..].iter().zip(objects) {
        let object = object.renumbered(|target| order[target]);
        (*heap[at].get_or_insert_with(|| object.clone()) == object).then_some(())?;
    }
    Some(heap)
}
