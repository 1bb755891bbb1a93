//! A weak topological order of a CFA's blocks (Bourdoncle), over normal and exception edges.
//!
//! Every edge goes forward in the order, or to the head of a loop that contains its source.

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;

use super::{Block, Cfa};

#[derive(Debug)]
pub struct Schedule {
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub enum Item {
    Block(Block),
    Loop(Loop),
}

#[derive(Debug)]
pub struct Loop {
    pub head: Block,
    /// Starts with the head.
    pub body: Vec<Item>,
    /// The blocks with an edge from outside, in order: only the head, unless the loop is irreducible.
    pub entries: Vec<Block>,
    /// All blocks of the loop and of those inside it, sorted.
    pub(crate) blocks: Vec<Block>,
}

impl Loop {
    pub fn contains(&self, block: Block) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }
}

impl Schedule {
    pub fn of(cfa: &Cfa) -> Schedule {
        let mut predecessors = SecondaryMap::<Block, Vec<Block>>::new();
        for (block, data) in cfa.blocks.iter() {
            data.edges().for_each(|target| predecessors[target].push(block));
        }
        Schedule { items: Scheduler { cfa, predecessors }.order(&cfa.blocks.keys().collect_vec()) }
    }
}

struct Scheduler<'a> {
    cfa: &'a Cfa,
    predecessors: SecondaryMap<Block, Vec<Block>>,
}

impl Scheduler<'_> {
    /// Blocks are numbered in reverse postorder, so components sort topologically by their first block.
    fn order(&self, blocks: &[Block]) -> Vec<Item> {
        let graph = self.cfa.subgraph(blocks);
        let components = kosaraju_scc(&graph).into_iter();
        let components = components.map(|nodes| nodes.into_iter().map(|node| graph[node]).sorted().collect_vec());
        components.sorted().map(|blocks| self.item(blocks)).collect()
    }

    fn item(&self, blocks: Vec<Block>) -> Item {
        let head = blocks[0];
        if blocks.len() == 1 && !self.predecessors[head].contains(&head) {
            return Item::Block(head);
        }
        let mut body = vec![Item::Block(head)];
        body.extend(self.order(&blocks[1..]));
        let is_entry = |&block: &Block| self.predecessors[block].iter().any(|from| blocks.binary_search(from).is_err());
        Item::Loop(Loop { head, body, entries: blocks.iter().copied().filter(is_entry).collect(), blocks })
    }
}
