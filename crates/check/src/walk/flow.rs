//! The fixpoint over a method's blocks.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use jdpi_jvm::cfa::{Block, BlockData, Cfa, Comparison, Liveness, Reg, Statement, Terminator};
use jdpi_jvm::classpath::Method;

use super::{Activation, Walk};
use crate::finding::CallSite;
use crate::world::{Body, Class, Value, World};
use crate::worlds::Worlds;

pub(super) const THROWABLE: &str = "java/lang/Throwable";

struct Frame<'p> {
    cfa: &'p Cfa,
    liveness: &'p Liveness,
    /// How many frames its worlds have.
    depth: usize,
    worlds: SecondaryMap<Block, Worlds<'p>>,
    pending: BTreeSet<Block>,
    returns: Worlds<'p>,
}

impl Frame<'_> {
    /// Whether nothing reads the result of the statement at a position.
    fn drops_result(&self, block: &BlockData, position: usize) -> bool {
        let Some(result) = block.statements[position].op.destination() else { return true };
        for later in block.statements[position + 1..].iter().map(|statement| &statement.op) {
            if later.operands().contains(&result) || later.destination() == Some(result) {
                return !later.operands().contains(&result);
            }
        }
        !block.terminator.op.operands().contains(&result)
            && !block.edges().any(|next| self.liveness.is_live(next, result))
    }
}

impl<'p> Walk<'p> {
    /// Steps into a method.
    pub(super) fn run(&mut self, mut world: World<'p>, method: &'p Method, cfa: &'p Cfa) -> Vec<World<'p>> {
        let arguments = std::mem::replace(world.top_mut(), vec![Value::Any; cfa.register_count]);
        cfa.parameters
            .iter()
            .zip(arguments)
            .for_each(|(register, argument)| world.top_mut()[register.index()] = argument);
        let mut frame = Frame {
            cfa,
            liveness: self.program.liveness(method.reference, cfa),
            depth: world.frames.len(),
            worlds: SecondaryMap::new(),
            pending: BTreeSet::new(),
            returns: Worlds::default(),
        };
        self.jump(&mut frame, cfa.entry(), world);
        let (outer, mut uncaught) = (std::mem::take(&mut self.thrown), Vec::new());
        while let Some(block) = frame.pending.pop_first().filter(|_| self.budget > 0) {
            let data = &cfa.blocks[block];
            self.stack.push(Activation {
                method: method.reference,
                call: None,
                drops_result: false,
                handlers: &data.handlers,
            });
            let worlds = frame.worlds[block].take_new();
            self.run_block(&mut frame, data, worlds);
            self.stack.pop();
            self.catch(&mut frame, data);
            uncaught.append(&mut self.thrown);
        }
        self.thrown = outer;
        if !self.delegating.is_empty() || self.stack.iter().any(|activation| !activation.handlers.is_empty()) {
            self.thrown.append(&mut uncaught);
        }
        frame.returns.into_worlds()
    }

    fn run_block(&mut self, frame: &mut Frame<'p>, block: &'p BlockData, mut worlds: Vec<World<'p>>) {
        for (position, statement) in block.statements.iter().enumerate() {
            let Some(budget) = self.budget.checked_sub(worlds.len()).filter(|_| !worlds.is_empty()) else {
                self.budget *= usize::from(worlds.is_empty());
                return;
            };
            self.budget = budget;
            let own = self.stack.len() - 1;
            let method = self.stack[own].method;
            self.stack[own].call = match statement.op {
                Statement::Invoke { method: callee, .. } => {
                    Some(CallSite { method, offset: statement.offset, line: statement.line, callee })
                }
                _ => None,
            };
            self.stack[own].drops_result = self.stack[own].call.is_some() && frame.drops_result(block, position);
            let (before, mut after) = (worlds.len(), Vec::new());
            worlds.into_iter().for_each(|world| self.statement(world, &statement.op, &mut after));
            if let Some(site) = self.stack[own].call.filter(|_| own == 0 && !after.is_empty()) {
                self.verdicts.at(site).returns = true;
            }
            worlds = if after.len() > before { self.merged(after) } else { after };
        }
        worlds.into_iter().for_each(|world| self.terminator(frame, world, block));
    }

    pub(super) fn merged(&self, worlds: Vec<World<'p>>) -> Vec<World<'p>> {
        let mut set = Worlds::default();
        worlds.into_iter().for_each(|world| _ = set.add(world, self.protocols));
        set.into_worlds()
    }

    fn jump(&mut self, frame: &mut Frame<'p>, target: Block, mut world: World<'p>) {
        for (register, value) in world.top_mut().iter_mut().enumerate() {
            if *value != Value::Any && !frame.liveness.is_live(target, Reg::new(register)) {
                *value = Value::Any;
            }
        }
        self.budget = self.budget.saturating_sub(1);
        if frame.worlds[target].add(world, self.protocols) {
            frame.pending.insert(target);
        }
    }

    /// Sends what a block threw to its handlers, and leaves what may get past them.
    fn catch(&mut self, frame: &mut Frame<'p>, block: &BlockData) {
        'thrown: for (mut world, class) in std::mem::take(&mut self.thrown) {
            world.frames.truncate(frame.depth);
            for handler in &block.handlers {
                let catches = self.catches(handler, class);
                if catches != Some(false) {
                    let mut caught = world.clone();
                    caught.top_mut()[handler.exception.index()] = Value::Any;
                    self.jump(frame, handler.target, caught);
                }
                if catches == Some(true) {
                    continue 'thrown;
                }
            }
            self.thrown.push((world, class));
        }
    }

    fn terminator(&mut self, frame: &mut Frame<'p>, mut world: World<'p>, block: &BlockData) {
        match block.terminator.op {
            Terminator::Goto(target) => self.jump(frame, target, world),
            Terminator::If { comparison, left, right, then, otherwise, .. } => {
                let values = (world.top()[left.index()], right.map_or(Value::NULL, |right| world.top()[right.index()]));
                let decided = compare(&world, comparison, values.0, values.1);
                let ways = [(true, then), (false, otherwise)].into_iter().filter(|&(holds, _)| decided != Some(!holds));
                for ((holds, target), mut world) in ways.clone().zip(std::iter::repeat_n(world, ways.count())) {
                    if values.1 == Value::NULL && matches!(comparison, Comparison::Eq | Comparison::Ne) {
                        learn(&mut world, left, holds == (comparison == Comparison::Eq));
                    }
                    if holds {
                        self.blame_assert(&mut world, block, &frame.cfa.blocks[otherwise]);
                    }
                    self.jump(frame, target, world);
                }
            }
            Terminator::Switch { key, ref cases, default } => {
                let targets: BTreeSet<Block> = match world.top()[key.index()] {
                    Value::Int(key) => [cases.iter().find(|case| case.0 == key).map_or(default, |case| case.1)].into(),
                    _ => cases.iter().map(|case| case.1).chain([default]).collect(),
                };
                targets.into_iter().for_each(|target| self.jump(frame, target, world.clone()));
            }
            Terminator::Return(result) => {
                // What the analysed method itself returns is of no use.
                if self.stack.len() > 1 {
                    let result = result.map_or(Value::Any, |result| world.top()[result.index()]);
                    frame.returns.add(world.returning(result), self.protocols);
                }
            }
            Terminator::Throw(exception) => {
                let exception = world.top()[exception.index()];
                world.share(exception);
                match exception.thing().map(|id| world.things[id].class(self.protocols)) {
                    Some(Class::Exact(class)) => self.throw(&world, &class),
                    _ => self.throw(&world, THROWABLE),
                }
            }
        }
    }
}

/// The result of a comparison, if it is known.
fn compare(world: &World, comparison: Comparison, left: Value, right: Value) -> Option<bool> {
    // A library may cache an object that its interface has as a new one each time, such as a view.
    // The JVM may do the same with a lambda.
    let is_distinct = |id: usize| {
        let thing = &world.things[id];
        !thing.shared && !thing.may_be_null && matches!(thing.body, Body::Plain { .. })
    };
    let order = match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(&right)),
        (Value::Thing(a), Value::Thing(b)) if a == b => Some(Ordering::Equal),
        _ => None,
    };
    let differ = match (left, right) {
        (Value::NonZero, Value::NULL) => true,
        (Value::Thing(id), Value::NULL) => !world.things[id].may_be_null,
        (Value::Thing(a), Value::Thing(b)) => a != b && (is_distinct(a) || is_distinct(b)),
        _ => false,
    };
    match comparison {
        Comparison::Eq | Comparison::Ne if differ => Some(comparison == Comparison::Ne),
        Comparison::Eq => order.map(Ordering::is_eq),
        Comparison::Ne => order.map(Ordering::is_ne),
        Comparison::Lt => order.map(Ordering::is_lt),
        Comparison::Le => order.map(Ordering::is_le),
        Comparison::Gt => order.map(Ordering::is_gt),
        Comparison::Ge => order.map(Ordering::is_ge),
    }
}

/// Notes whether a register is zero, so that a second test of it goes the same way.
fn learn(world: &mut World, register: Reg, is_zero: bool) {
    match (world.top()[register.index()], is_zero) {
        (Value::Thing(id), false) => world.dereference(id),
        (Value::Any, false) => world.top_mut()[register.index()] = Value::NonZero,
        (_, true) => world.top_mut()[register.index()] = Value::NULL,
        (_, false) => {}
    }
}
