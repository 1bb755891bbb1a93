//! Bounds on the work that a file can ask for. They are far above what inference produces.

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::format::Document;
use crate::ideal::Slots;
use crate::reach::reach;
use crate::sources::slots;
use crate::{Dpi, Names};

pub(super) const FILE_BYTES: u64 = 512 << 20;
const NODES: usize = 20_000;
const LEVELS: usize = 32;
/// In a mapping or a move, or within the reach of one node.
const OBJECTS: usize = 256;
/// Of all methods together.
const CASTS: usize = 4_000_000;

fn at_most(limit: usize, what: &str, counts: impl IntoIterator<Item = usize>) -> Result<(), String> {
    match counts.into_iter().find(|&count| count > limit) {
        Some(count) => Err(format!("it has {count} {what}, and the limit is {limit}")),
        None => Ok(()),
    }
}

pub(super) fn check_document(document: &Document) -> Result<(), String> {
    let instances = document.mappings.iter().flat_map(|mapping| [mapping.source.len(), mapping.destination.len()]);
    let broadcasts = document.broadcasts.iter();
    at_most(NODES, "nodes or scopes in a heap", document.heaps.iter().flat_map(|h| [h.nodes.len(), h.scopes.len()]))?;
    at_most(LEVELS, "levels in a heap", document.heaps.iter().flat_map(|heap| &heap.nodes).map(|node| node.level))?;
    at_most(OBJECTS, "objects in a mapping", instances.chain(broadcasts.clone().map(|b| b.instances)))?;
    at_most(OBJECTS, "objects in a move", broadcasts.flat_map(|b| &b.moves).map(|moved| moved.from.len()))
}

pub(super) fn check_heap(dpi: &Dpi) -> Result<(), String> {
    let heap = &dpi.heap;
    let depths = heap.scopes().map(|scope| std::iter::successors(heap.parent(scope), |&s| heap.parent(s)).count());
    at_most(LEVELS, "levels in a heap", depths)?;
    let objects = heap.nodes().map(|node| heap.object(node).clone()).collect_vec();
    at_most(
        OBJECTS,
        "nodes within reach of one",
        heap.nodes().map(|node| reach(&objects, Vec::new(), [node.index()]).len()),
    )?;
    let mut budget = CASTS;
    for (id, method) in dpi.signature.methods.iter().unique_by(|(_, method)| slots(method)) {
        if !afford_casts(dpi, &slots(method), &mut budget) {
            let name = Names::new(&dpi.signature).method(id);
            return Err(format!("{name} can take it past the limit of {CASTS} ways to call its methods"));
        }
    }
    Ok(())
}

/// Fills one more slot at a time, so as to stop before the casts become too many to list.
fn afford_casts(dpi: &Dpi, slots: &Slots, budget: &mut usize) -> bool {
    let heap = &dpi.heap;
    let depth = heap.nodes().map(|node| heap.level(node)).max().unwrap_or(0);
    slots.arguments.iter().enumerate().all(|(filled, slot)| {
        let so_far = heap.casts(&Slots { callee: slots.callee, arguments: slots.arguments[..filled].to_vec() }).len();
        let nodes = heap.nodes().filter(|&node| slot.classes.contains(&heap.object(node).label.class)).count();
        let choices = 2 + nodes * (1 + (filled + 1) * depth);
        budget.checked_sub(so_far.saturating_mul(choices)).map(|left| *budget = left).is_some()
    })
}
