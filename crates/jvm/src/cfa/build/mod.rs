//! Translates bytecode to a CFA, block by block from the entry, so only reachable code appears.
//!
//! A block is identified by its position and by the return addresses held there. That copies a
//! subroutine for each `jsr`, and turns `jsr` and `ret` into plain jumps.

mod body;
mod decode;
mod dynamic;
mod frame;
mod limits;
mod lower;
mod op;
mod order;
mod probes;

use std::collections::BTreeMap;
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

use self::body::Body;
use self::frame::{Content, Frame, home};
use self::limits::Budget;
use self::op::{Jump, Op, Position, Straight};
use super::{Block, BlockData, Cfa, Handler, Kind, Located, Reg, Statement, Terminator};
use crate::classpath::{Code, Malformed, Method, Pool, malformed};

/// The return addresses in local variables. Most blocks have those of the one before.
type Addresses = Rc<BTreeMap<u16, Position>>;

/// What holds at the start of a block.
#[derive(Clone)]
struct Start {
    position: Position,
    addresses: Addresses,
    stack: Vec<Content>,
}

struct Builder<'a> {
    code: &'a Code,
    body: &'a Body,
    budget: Budget,
    starts: PrimaryMap<Block, Start>,
    /// That of the stack at each position. It is the same in each copy of a subroutine.
    depths: FxHashMap<Position, usize>,
    /// The block for each position and return addresses: those in locals, then those on the stack.
    known: FxHashMap<(Position, Addresses, Vec<Content>), Block>,
    /// For the statements of the next block.
    buffer: Vec<Located<Statement>>,
}

pub(super) fn build(method: &Method, code: &Code, pool: &Pool) -> Result<Cfa, Malformed> {
    let parameters = parameters(method, code)?;
    let mut budget = Budget::default();
    let body = Body::new(code, pool, &mut budget)?;
    let (starts, depths, known, buffer) = Default::default();
    let mut builder = Builder { code, body: &body, budget, starts, depths, known, buffer };
    builder.block_at(0, &Addresses::default(), Vec::new())?;
    let mut blocks = PrimaryMap::new();
    while let Some(start) = builder.starts.get(blocks.next_key()).cloned() {
        blocks.push(builder.translate(&start)?);
    }
    let register_count = register_count(&parameters, &blocks);
    let cfa = Cfa { blocks: order::reverse_postorder(blocks), parameters, register_count };
    limits::check_size(&cfa)?;
    Ok(cfa)
}

fn parameters(method: &Method, code: &Code) -> Result<Vec<Reg>, Malformed> {
    let mut words = 0;
    let mut registers = Vec::new();
    for kind in Kind::of_parameters(method) {
        registers.push(Reg::new(words));
        words += kind.words();
    }
    if words > code.max_locals.into() { malformed!("the parameters do not fit in the locals") } else { Ok(registers) }
}

fn register_count(parameters: &[Reg], blocks: &PrimaryMap<Block, BlockData>) -> usize {
    let written = blocks.values().flat_map(|block| {
        let destinations = block.statements.iter().filter_map(|statement| statement.op.destination());
        destinations.chain(block.handlers.iter().map(|handler| handler.exception))
    });
    written.chain(parameters.iter().copied()).max().map_or(0, |last| last.index() + 1)
}

impl Builder<'_> {
    /// The block that starts in this state. A new one is translated later.
    fn block_at(&mut self, position: Position, held: &Addresses, stack: Vec<Content>) -> Result<Block, Malformed> {
        let Some(&(offset, _)) = self.code.instructions.get(position) else {
            return malformed!("control runs off the end of the code");
        };
        self.budget.spend(1 + held.len() + stack.len())?;
        // Code that has left its subroutines, by a jump or an exception, is not copied again.
        let addresses = if self.body.reaches_ret[position] { held.clone() } else { Addresses::default() };
        let pushed = stack.iter().copied().filter(|content| matches!(content, Content::ReturnAddress(_))).collect();
        let start = || self.starts.push(Start { position, addresses: addresses.clone(), stack: stack.clone() });
        let block = *self.known.entry((position, addresses.clone(), pushed)).or_insert_with(start);
        if self.starts[block].stack != stack || *self.depths.entry(position).or_insert(stack.len()) != stack.len() {
            return malformed!("paths reach offset {offset} with different stacks");
        }
        Ok(block)
    }

    fn translate(&mut self, start: &Start) -> Result<BlockData, Malformed> {
        let mut frame = Frame::new(self.code, &start.stack, std::mem::take(&mut self.buffer));
        let terminator =
            self.run(&mut frame, start).map_err(|cause| cause.at(format_args!("at offset {}", frame.offset)))?;
        let terminator = frame.locate(terminator);
        // With no room to spare, since a check keeps the CFAs of a whole program.
        let mut statements = Vec::with_capacity(frame.statements.len());
        statements.append(&mut frame.statements);
        self.buffer = frame.statements;
        let mut block = BlockData { statements, terminator, handlers: Vec::new() };
        if block.may_throw() {
            block.handlers = self.handlers(start)?;
        }
        Ok(block)
    }

    /// Emits the statements of a block. Storing a return address ends it, so that all its
    /// statements throw with the addresses of its start.
    fn run(&mut self, frame: &mut Frame<'_>, start: &Start) -> Result<Terminator, Malformed> {
        let mut addresses = start.addresses.clone();
        let mut position = start.position;
        loop {
            self.budget.count_instruction(frame.depth())?;
            frame.offset = self.code.instructions[position].0;
            let next = position + 1;
            let step = match &self.body.ops[position] {
                Op::Jump(jump) => return self.jump(frame, jump, next, addresses),
                Op::Straight(step) => step,
            };
            if let Straight::Store(Kind::Reference, local) = *step
                && let Some(address) = frame.pop_return_address()
            {
                Rc::make_mut(&mut addresses).insert(local, address);
                return self.goto(frame, next, &addresses);
            }
            lower::lower(frame, step)?;
            if next == self.body.ops.len() || self.body.starts_block[next] {
                return self.goto(frame, next, &addresses);
            }
            position = next;
        }
    }

    fn goto(&mut self, frame: &mut Frame<'_>, target: Position, held: &Addresses) -> Result<Terminator, Malformed> {
        frame.settle(0);
        Ok(Terminator::Goto(self.block_at(target, held, frame.contents())?))
    }

    fn jump(
        &mut self,
        frame: &mut Frame<'_>,
        jump: &Jump,
        next: Position,
        mut addresses: Addresses,
    ) -> Result<Terminator, Malformed> {
        match *jump {
            Jump::Goto(target) => self.goto(frame, target, &addresses),
            Jump::If { comparison, kind, has_right, target } => {
                frame.settle(1 + usize::from(has_right));
                let right = has_right.then(|| frame.pop(kind)).transpose()?;
                let left = frame.pop(kind)?;
                let mut block_at = |position| self.block_at(position, &addresses, frame.contents());
                Ok(Terminator::If {
                    comparison,
                    kind,
                    left,
                    right,
                    then: block_at(target)?,
                    otherwise: block_at(next)?,
                })
            }
            Jump::Switch { ref cases, default } => {
                frame.settle(1);
                let key = frame.pop(Kind::Int)?;
                let mut block_at = |position| self.block_at(position, &addresses, frame.contents());
                let cases = cases.iter().filter(|case| case.1 != default);
                let cases = cases.map(|&(value, target)| Ok((value, block_at(target)?)));
                Ok(Terminator::Switch {
                    key,
                    cases: cases.collect::<Result<_, Malformed>>()?,
                    default: block_at(default)?,
                })
            }
            Jump::Jsr(target) => {
                frame.push_return_address(next);
                self.goto(frame, target, &addresses)
            }
            Jump::Ret(local) => match Rc::make_mut(&mut addresses).remove(&local) {
                Some(address) => self.goto(frame, address, &addresses),
                None => malformed!("local variable {local} holds no return address"),
            },
            Jump::Return(kind) => Ok(Terminator::Return(kind.map(|kind| frame.pop(kind)).transpose()?)),
            Jump::Throw => Ok(Terminator::Throw(frame.pop(Kind::Reference)?)),
        }
    }

    fn handlers(&mut self, start: &Start) -> Result<Vec<Handler>, Malformed> {
        self.budget.spend(self.body.catches.len())?;
        let handlers = self.body.catches_at(start.position).map(|catch| {
            let target = self.block_at(catch.handler, &start.addresses, vec![Content::Value(Kind::Reference)])?;
            Ok(Handler { catches: catch.class, exception: home(self.code, 0), target })
        });
        handlers.collect()
    }
}
