//! A method's automaton with the analyses that symbolic execution needs.

use cranelift_entity::EntitySet;

use crate::cfa::{Block, Cfa, Item, Liveness, Schedule};
use crate::classpath::MethodRef;

#[derive(Clone, Copy)]
pub(in crate::summary) struct Body<'a> {
    pub(in crate::summary) cfa: &'a Cfa,
    pub(in crate::summary) flow: &'a Flow,
}

pub(in crate::summary) struct Flow {
    pub(in crate::summary) liveness: Liveness,
    pub(in crate::summary) schedule: Schedule,
    /// The blocks from which normal edges lead to a return.
    returning: EntitySet<Block>,
    joins: EntitySet<Block>,
}

impl Flow {
    pub(super) fn of(cfa: &Cfa, never_returns: impl Fn(MethodRef) -> bool) -> Flow {
        let returning = cfa.returning(never_returns);
        let (mut targets, mut joins) = (EntitySet::new(), EntitySet::new());
        let successors = cfa.blocks.keys().flat_map(|block| cfa.successors(block));
        joins.extend(successors.filter(|&block| !targets.insert(block)));
        Flow { liveness: Liveness::of(cfa), schedule: Schedule::of(cfa), returning, joins }
    }

    /// Whether several normal edges lead here.
    pub(in crate::summary) fn is_join(&self, block: Block) -> bool {
        self.joins.contains(block)
    }

    /// Whether the method is bound to throw once it is here.
    pub(in crate::summary) fn is_doomed(&self, block: Block) -> bool {
        !self.returning.contains(block)
    }

    pub(in crate::summary) fn has_loop(&self) -> bool {
        self.schedule.items.iter().any(|item| matches!(item, Item::Loop(_)))
    }
}
