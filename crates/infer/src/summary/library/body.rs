//! A method's automaton with the analyses that symbolic execution needs.

use cranelift_entity::EntitySet;
use jdpi_jvm::cfa::{Block, Cfa, Item, Liveness, Schedule, Statement, Terminator};
use jdpi_jvm::classpath::MethodRef;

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
        let mut jumped_to = EntitySet::new();
        jumped_to.extend(cfa.blocks.values().filter_map(|data| match data.terminator.op {
            Terminator::Goto(target) => Some(target),
            _ => None,
        }));
        let is_verdict = |block: Block| {
            let mut statements = cfa.blocks[block].statements.iter().map(|it| &it.op);
            !jumped_to.contains(block)
                && matches!(statements.next(), Some(Statement::Constant { .. }))
                && statements.all(|it| matches!(it, Statement::Copy { .. }))
        };
        joins.extend(successors.filter(|&block| !targets.insert(block) && !is_verdict(block)));
        Flow { liveness: Liveness::of(cfa), schedule: Schedule::of(cfa), returning, joins }
    }

    /// Whether several normal edges lead here. The `true` that both tests of `a || b` lead to does not count,
    /// since it still depends on them.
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
