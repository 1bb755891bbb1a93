//! Which registers may still be read.

use cranelift_entity::{EntityRef, PrimaryMap};
use fixedbitset::FixedBitSet;

use super::{Block, BlockData, Cfa, Reg};

/// The live registers at the entry of each block.
pub struct Liveness {
    live: PrimaryMap<Block, FixedBitSet>,
}

impl Liveness {
    pub fn of(cfa: &Cfa) -> Liveness {
        let nothing = FixedBitSet::with_capacity(cfa.register_count);
        let mut liveness = Liveness { live: cfa.blocks.keys().map(|_| nothing.clone()).collect() };
        let has_loop = cfa.blocks.iter().any(|(block, data)| data.edges().any(|target| target <= block));
        let (mut live, mut changed) = (nothing, true);
        while std::mem::take(&mut changed) {
            for (block, data) in cfa.blocks.iter().rev() {
                live.clear();
                cfa.successors(block).for_each(|successor| live.union_with(&liveness.live[successor]));
                liveness.step_back(data, &mut live);
                changed |= has_loop && !live.is_subset(&liveness.live[block]);
                std::mem::swap(&mut liveness.live[block], &mut live);
            }
        }
        liveness
    }

    /// Whether some path from the start of `block`, through handlers too, reads `register` before
    /// writing it. A handler's exception is live at the start of its target, if that reads it.
    pub fn is_live(&self, block: Block, register: Reg) -> bool {
        self.live[block].contains(register.index())
    }

    /// Turns what is live after a block's normal exit into what is live at its start.
    fn step_back(&self, block: &BlockData, live: &mut FixedBitSet) {
        let mut caught = FixedBitSet::new();
        for handler in &block.handlers {
            caught.extend(self.live[handler.target].ones().filter(|&index| index != handler.exception.index()));
        }
        if block.terminator.op.throws() {
            live.union_with(&caught);
        }
        live.extend(block.terminator.op.operands().into_iter().map(Reg::index));
        for statement in block.statements.iter().rev().map(|statement| &statement.op) {
            if let Some(destination) = statement.destination() {
                live.remove(destination.index());
            }
            if statement.may_throw() {
                live.union_with(&caught);
            }
            live.extend(statement.operands().into_iter().map(Reg::index));
        }
    }
}
