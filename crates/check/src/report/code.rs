//! One method's code, for questions about what comes before a call and where its operands come from.

use cranelift_entity::{EntityRef, SecondaryMap};
use itertools::Itertools;
use jdpi_jvm::cfa::{Block, Cfa, Dispatch, Located, Reg, Statement};
use jdpi_jvm::classpath::{Locals, Method, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::CallSite;

/// The place before a statement, or before the terminator of a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) block: Block,
    pub(super) index: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub(super) at: Point,
    pub(super) site: CallSite,
    pub(super) receiver: Option<Reg>,
    pub(super) arguments: &'a [Reg],
    pub(super) result: Option<Reg>,
}

pub(super) struct Code<'a> {
    pub(super) cfa: &'a Cfa,
    /// The register of `this`.
    pub(super) this: Option<Reg>,
    method: &'a Method,
    locals: Locals,
    /// The blocks that lead to each, with the register of the exception if they do so by throwing.
    predecessors: SecondaryMap<Block, Vec<(Block, Option<Reg>)>>,
    /// By offset.
    calls: FxHashMap<u32, Point>,
}

impl<'a> Code<'a> {
    pub(super) fn new(method: &'a Method, cfa: &'a Cfa, locals: Locals) -> Self {
        let (predecessors, calls) = Default::default();
        let mut code = Code { cfa, this: cfa.receiver(method), method, locals, predecessors, calls };
        for (block, data) in &cfa.blocks {
            cfa.successors(block).for_each(|next| code.predecessors[next].push((block, None)));
            data.handlers.iter().for_each(|it| code.predecessors[it.target].push((block, Some(it.exception))));
        }
        code.calls = code.points().filter_map(|at| Some((code.call_at(at)?.site.offset, at))).collect();
        code
    }

    /// Those of all statements.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> + use<'a> {
        let blocks = self.cfa.blocks.iter();
        blocks.flat_map(|(block, data)| (0..data.statements.len()).map(move |index| Point { block, index }))
    }

    pub(super) fn statement(&self, at: Point) -> &'a Located<Statement> {
        &self.cfa.blocks[at.block].statements[at.index]
    }

    pub(super) fn call(&self, site: CallSite) -> Option<Call<'a>> {
        self.call_at(*self.calls.get(&site.offset)?)
    }

    pub(super) fn call_at(&self, at: Point) -> Option<Call<'a>> {
        let &Located { ref op, offset, line } = self.statement(at);
        let &Statement::Invoke { to, dispatch, method: callee, ref arguments } = op else { return None };
        let (receiver, arguments) = arguments.split_at(usize::from(dispatch != Dispatch::Static));
        let site = CallSite { method: self.method.reference, offset, line, callee };
        Some(Call { at, site, receiver: receiver.first().copied(), arguments, result: to })
    }

    /// Whether a register is a variable, and no place on the operand stack.
    pub(super) fn is_local(&self, register: Reg) -> bool {
        register.index() < self.locals.slots
    }

    /// A compiler's own variable has no name, or one with a `$`.
    pub(super) fn variable(&self, register: Reg, at: Point) -> Option<Name> {
        self.locals.name(register.index(), self.statement(at).offset).filter(|name| !name.contains('$'))
    }

    /// The one statement that wrote the value which a register has at a point.
    pub(super) fn definition(&self, register: Reg, at: Point) -> Option<Point> {
        let writes = |it: Point| self.statement(it).op.destination() == Some(register);
        let (before, has_other_source) = self.search(at, writes, Some(register));
        before.into_iter().filter(|&it| writes(it)).exactly_one().ok().filter(|_| !has_other_source)
    }

    /// The call that returned the value of a register, straight into it or by way of the operand stack.
    pub(super) fn maker(&self, register: Reg, at: Point) -> Option<Call<'a>> {
        let definition = self.definition(register, at)?;
        match self.statement(definition).op {
            Statement::Copy { from, .. } if !self.is_local(from) => self.call_at(self.definition(from, definition)?),
            _ => self.call_at(definition),
        }
    }

    /// The statements that read what a statement wrote, and can read nothing else from that register.
    pub(super) fn uses(&self, definition: Point) -> impl Iterator<Item = Point> {
        let register = self.statement(definition).op.destination();
        self.points().filter(move |&at| {
            let reads = |register: &Reg| self.statement(at).op.operands().contains(register);
            register.filter(reads).is_some_and(|register| self.definition(register, at) == Some(definition))
        })
    }

    /// The statements that can run between the last run of `start` and a point.
    pub(super) fn between(&self, start: Point, end: Point) -> FxHashSet<Point> {
        let (mut before, _) = self.search(end, |it| it == start, None);
        before.remove(&start);
        before
    }

    /// The statements on the ways to a point, each way back to the first that `stops` it. Also whether some way goes
    /// back to the method's entry, or to a handler that gets its exception in `register`.
    fn search(&self, end: Point, stops: impl Fn(Point) -> bool, register: Option<Reg>) -> (FxHashSet<Point>, bool) {
        let (mut statements, mut seen, mut is_open) = (FxHashSet::default(), FxHashSet::default(), false);
        let mut pending = vec![end];
        while let Some(at) = pending.pop() {
            if !seen.insert(at) {
                continue;
            }
            if let Some(index) = at.index.checked_sub(1) {
                let previous = Point { index, ..at };
                statements.insert(previous);
                pending.extend(Some(previous).filter(|&it| !stops(it)));
                continue;
            }
            is_open |= at.block == self.cfa.entry();
            for &(block, exception) in &self.predecessors[at.block] {
                is_open |= exception.is_some() && exception == register;
                let last = self.cfa.blocks[block].statements.len();
                let first = if exception.is_some() { 0 } else { last };
                pending.extend((first..=last).map(|index| Point { block, index }));
            }
        }
        (statements, is_open)
    }
}
