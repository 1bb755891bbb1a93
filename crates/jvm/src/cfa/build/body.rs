//! A method's operations, and what can be told of their control flow without running the stack.

use std::ops::Range;

use itertools::Itertools;

use super::decode::{decode, position};
use super::limits::Budget;
use super::op::{Jump, Op, Position};
use super::probes;
use crate::classpath::{Code, Malformed, Name, Pool};

pub(super) struct Body {
    pub(super) ops: Vec<Op>,
    pub(super) catches: Vec<Catch>,
    /// Whether a block starts at each position: at targets, and where the handlers change.
    pub(super) starts_block: Vec<bool>,
    /// Whether each position is still inside a subroutine, in that it can reach a `ret`.
    pub(super) reaches_ret: Vec<bool>,
}

/// A row of the exception table.
pub(super) struct Catch {
    pub(super) covers: Range<Position>,
    pub(super) handler: Position,
    pub(super) class: Option<Name>,
}

impl Body {
    pub(super) fn new(code: &Code, pool: &Pool, budget: &mut Budget) -> Result<Body, Malformed> {
        let mut ops = decode(code, pool)?;
        let catches = catches(code).map_err(|cause| cause.at("in the exception table"))?;
        probes::remove(&mut ops, &catches, code, pool);
        let mut starts_block = vec![false; ops.len() + 1];
        for op in &ops {
            if let Op::Jump(jump) = op {
                jump.targets().into_iter().for_each(|target| starts_block[target] = true);
            }
        }
        for position in catches.iter().flat_map(|catch| [catch.covers.start, catch.covers.end, catch.handler]) {
            starts_block[position] = true;
        }
        let reaches_ret = reaches_ret(&ops, &catches, budget)?;
        Ok(Body { ops, catches, starts_block, reaches_ret })
    }

    /// The rows that apply at a position, up to the first that catches everything.
    pub(super) fn catches_at(&self, position: Position) -> impl Iterator<Item = &Catch> {
        let rows = self.catches.iter().filter(move |catch| catch.covers.contains(&position));
        rows.take_while_inclusive(|catch| catch.class.is_some_and(|class| class != "java/lang/Throwable"))
    }
}

fn catches(code: &Code) -> Result<Vec<Catch>, Malformed> {
    let before = |offset| code.instructions.partition_point(|&(start, _)| start < offset);
    let rows = code.exception_table.iter().map(|row| {
        let handler = position(code, row.handler.into())?;
        Ok(Catch { covers: before(row.covers.start)..before(row.covers.end), handler, class: row.catches })
    });
    rows.collect()
}

/// Searches backwards from each `ret`, stepping over the `jsr`s on the way.
fn reaches_ret(ops: &[Op], catches: &[Catch], budget: &mut Budget) -> Result<Vec<bool>, Malformed> {
    let mut reaches = vec![false; ops.len()];
    let mut pending: Vec<_> = (0..ops.len()).filter(|&at| matches!(ops[at], Op::Jump(Jump::Ret(_)))).collect();
    if pending.is_empty() {
        return Ok(reaches);
    }
    let mut predecessors = vec![Vec::new(); ops.len() + 1];
    for (position, op) in ops.iter().enumerate() {
        let successors = match op {
            Op::Straight(_) | Op::Jump(Jump::Jsr(_)) => vec![position + 1],
            Op::Jump(Jump::If { target, .. }) => vec![position + 1, *target],
            Op::Jump(jump) => jump.targets(),
        };
        successors.into_iter().for_each(|successor| predecessors[successor].push(position));
    }
    for catch in catches {
        budget.spend(catch.covers.len())?;
        predecessors[catch.handler].extend(catch.covers.clone());
    }
    while let Some(position) = pending.pop() {
        if !std::mem::replace(&mut reaches[position], true) {
            pending.extend(&predecessors[position]);
        }
    }
    Ok(reaches)
}
