//! Puts blocks in reverse postorder.

use std::cmp::Reverse;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};

use crate::cfa::{Block, BlockData, Located, Terminator};

/// Renumbers blocks, all of which the first reaches. If that one is a target, a new entry leads to it.
/// Where there is a choice, blocks keep the order of the bytecode.
pub(super) fn reverse_postorder(mut blocks: PrimaryMap<Block, BlockData>) -> PrimaryMap<Block, BlockData> {
    let mut entry = Block::new(0);
    if blocks.values().flat_map(BlockData::edges).contains(&entry) {
        let first = &blocks[entry];
        let line = first.statements.first().map_or(first.terminator.line, |statement| statement.line);
        let terminator = Located { op: Terminator::Goto(entry), offset: 0, line };
        entry = blocks.push(BlockData { statements: Vec::new(), terminator, handlers: Vec::new() });
    }
    if blocks.len() == 1 {
        return exactly(blocks.into_iter().map(|(_, data)| data));
    }
    let node = |block: Block| NodeIndex::new(block.index());
    let mut graph = DiGraph::<Block, ()>::with_capacity(blocks.len(), 2 * blocks.len());
    for block in blocks.keys() {
        graph.add_node(block);
    }
    for (block, data) in blocks.iter() {
        for target in data.edges().sorted_by_key(|&target| Reverse(blocks[target].terminator.offset)) {
            graph.add_edge(node(block), node(target), ());
        }
    }
    let postorder = DfsPostOrder::new(&graph, node(entry)).iter(&graph).collect_vec();
    let mut renumbered = SecondaryMap::with_default(entry);
    for (index, &visited) in postorder.iter().rev().enumerate() {
        renumbered[graph[visited]] = Block::new(index);
    }
    let sorted = blocks.into_iter().sorted_by_key(|&(block, _)| renumbered[block]);
    exactly(sorted.map(|(_, data)| retarget(data, &renumbered)))
}

/// With no room to spare.
fn exactly(blocks: impl ExactSizeIterator<Item = BlockData>) -> PrimaryMap<Block, BlockData> {
    let mut all = PrimaryMap::with_capacity(blocks.len());
    blocks.for_each(|data| _ = all.push(data));
    all
}

fn retarget(mut data: BlockData, renumbered: &SecondaryMap<Block, Block>) -> BlockData {
    let renumber = |target: &mut Block| *target = renumbered[*target];
    match &mut data.terminator.op {
        Terminator::Goto(target) => renumber(target),
        Terminator::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(renumber),
        Terminator::Switch { cases, default, .. } => {
            cases.iter_mut().map(|case| &mut case.1).chain([default]).for_each(renumber)
        }
        Terminator::Return(_) | Terminator::Throw(_) => {}
    }
    data.handlers.iter_mut().for_each(|handler| renumber(&mut handler.target));
    data
}
