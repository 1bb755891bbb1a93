//! The fixpoint over a method's blocks, and exceptions.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use jdpi_jvm::cfa::{BinaryOp, Block, BlockData, Cfa, Comparison, Kind, Liveness, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{Method, MethodRef, Name, Type, object_class};
use jdpi_support::memo::Memo;
use rustc_hash::FxBuildHasher;

use super::join::Disjuncts;
use super::state::{Blame, State};
use super::{Machine, Site};
use crate::value::{Content, Sources, Value};

/// What is worked out once about each method's code. It does not depend on other classes.
#[derive(Default)]
pub struct Bodies(Memo<MethodRef, Shape>);

pub(super) struct Shape {
    pub(super) size: usize,
    liveness: Liveness,
    returning: EntitySet<Block>,
    heads: EntitySet<Block>,
}

#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub(super) cfa: &'a Cfa,
    pub(super) shape: &'a Shape,
}

pub(super) struct Activation {
    pub(super) method: MethodRef,
    /// A hash of the calls that lead here, and the offset of the instruction at hand.
    context: u64,
    pub(super) offset: u32,
    pub(super) has_handlers: bool,
    is_on_helper: bool,
    /// The field that gets the result of the call at hand, straight away.
    pub(super) destination: Option<jdpi_jvm::classpath::FieldRef>,
    pub(super) account: super::effort::Account,
}

/// States in which an exception is on its way, each with the exception.
pub(super) type Thrown = Vec<(State, Value)>;

struct Frame<'a> {
    body: Body<'a>,
    states: SecondaryMap<Block, Disjuncts>,
    pending: BTreeSet<Block>,
    returned: Disjuncts,
    uncaught: Disjuncts,
}

impl Shape {
    fn of(cfa: &Cfa) -> Shape {
        let mut heads = EntitySet::new();
        for (block, data) in &cfa.blocks {
            data.edges().filter(|&target| target <= block).for_each(|head| _ = heads.insert(head));
        }
        Shape { size: cfa.size(), liveness: Liveness::of(cfa), returning: cfa.returning(|_| false), heads }
    }

    pub(super) fn only_throws(&self) -> bool {
        !self.returning.contains(Block::new(0))
    }
}

impl<'a> Machine<'a> {
    pub(super) fn body(&self, method: &'a Method) -> Option<Body<'a>> {
        let cfa = self.cfas.get(method).ok()?;
        Some(Body { cfa, shape: self.bodies.0.get(method.reference, || Shape::of(cfa)) })
    }

    /// A hash of an instruction in the running method, with the calls that lead there.
    pub(super) fn place(&self, offset: u32) -> u64 {
        FxBuildHasher.hash_one((1, self.now.stack.last().map(|it| (it.context, it.method)), offset))
    }

    /// Steps into a method. The states keep the caller's registers, and come with the result.
    pub(super) fn follow(
        &mut self,
        mut state: State,
        method: &'a Method,
        body: Body<'a>,
        arguments: &[Value],
        thrown: &mut Thrown,
    ) -> Vec<(State, Value)> {
        let (outer, blame, choice) = (std::mem::take(&mut state.registers), state.blame.take(), state.choice);
        state.registers = vec![Value::DEAD; body.cfa.register_count];
        for (register, &argument) in body.cfa.parameters.iter().zip(arguments) {
            state.registers[register.index()] = argument;
        }
        state.registers.extend(arguments);
        let start = self.spent;
        let (mut frame, first) = match self.activate(&state, method, body) {
            Some(frame) => (frame, start),
            None => {
                let again = self.spent;
                self.costs.entry(method.reference).or_default().is_frugal = true;
                (self.activate(&state, method, body).expect("a frugal run is cut off, and not given up"), again)
            }
        };
        let cost = self.costs.entry(method.reference).or_default();
        cost.steps = cost.steps.max(self.spent - first);
        if let Some(Activation { account, .. }) = self.now.stack.last_mut() {
            (account.limit, account.costliest) =
                (account.limit + first - start, account.costliest.max(self.spent - first));
        }
        let restore = |mut state: State| {
            let own = std::mem::replace(&mut state.registers, outer.clone());
            arguments.iter().zip(&own[1..]).for_each(|(&passed, now)| state.narrow(passed, now.content));
            (state, own[0])
        };
        thrown.extend(frame.uncaught.take_new(false).into_iter().map(restore));
        frame.returned.take_new(false).into_iter().map(|state| restore(State { blame, choice, ..state })).collect()
    }

    /// `None` if it runs out of steps, and has not been frugal.
    fn activate(&mut self, state: &State, method: &'a Method, body: Body<'a>) -> Option<Frame<'a>> {
        let (context, account) =
            (self.place(self.now.stack.last().map_or(0, |it| it.offset)), self.open_account(method.reference));
        let receiver = state.registers.get(body.cfa.register_count).filter(|_| !method.flags.is_static());
        let is_on_helper = receiver.is_some_and(|it| it.object() != state.subject);
        let is_frugal = account.is_frugal;
        self.now.stack.push(Activation {
            method: method.reference,
            context,
            offset: 0,
            has_handlers: false,
            is_on_helper,
            destination: None,
            account,
        });
        let (states, pending, returned, uncaught, mut rest) = Default::default();
        let mut frame = Frame { body, states, pending, returned, uncaught };
        self.jump(
            &mut frame,
            body.cfa.entry(),
            State {
                has_acted: state.has_acted
                    || is_on_helper
                        && state.last.state
                        && self.now.stack.iter().filter(|it| it.is_on_helper).count() == 1,
                ..state.clone()
            },
        );
        while let Some(block) = frame.pending.pop_first() {
            let (data, mut raised) = (&body.cfa.blocks[block], Vec::new());
            let is_last = matches!(data.terminator.op, Terminator::Return(_)) || !body.shape.returning.contains(block);
            let is_cut = self.is_spent() && !is_last && !self.may_hurry_on(body);
            if is_cut && !is_frugal {
                self.now.stack.pop();
                return None;
            }
            self.now.stack.last_mut().into_iter().for_each(|it| it.has_handlers = !data.handlers.is_empty());
            for state in frame.states[block].take_new(body.shape.heads.contains(block)) {
                match is_cut {
                    true => self.cut_off(state, body, &mut rest),
                    false => self.run_block(&mut frame, data, state, &mut raised),
                }
            }
            for (state, exception) in raised {
                if self.catch(&mut frame, data, &state, exception) {
                    self.add(&mut frame.uncaught, State { registers: vec![exception], ..state }, 1, false);
                }
            }
        }
        let mut raised = Vec::new();
        for state in rest.take_new(false) {
            let arguments = state.registers.clone();
            for (mut state, result) in self.skip(state, method.reference, Some(method), arguments, &mut raised) {
                state.registers.insert(0, result);
                self.add(&mut frame.returned, state, 1, false);
            }
        }
        for (state, exception) in raised {
            self.add(&mut frame.uncaught, State { registers: vec![exception], ..state }, 1, false);
        }
        self.now.stack.pop();
        Some(frame)
    }

    /// Leaves a state to code that is not followed, with all that its registers hold. It keeps only the arguments.
    fn cut_off(&mut self, mut state: State, body: Body, rest: &mut Disjuncts) {
        let locals: Vec<Value> = state.registers.drain(..body.cfa.register_count).collect();
        let is_own = |it: &&Value| state.registers.iter().all(|argument| argument.content != it.content);
        let locals: Vec<Value> = locals.iter().filter(is_own).copied().collect();
        self.release(&mut state, &locals);
        self.add(rest, state, 0, false);
    }

    fn run_block(&mut self, frame: &mut Frame<'a>, block: &'a BlockData, state: State, thrown: &mut Thrown) {
        let order = comparison_of_longs(block);
        let (mut states, mut next) = (vec![state], Vec::new());
        for (position, statement) in
            block.statements[..block.statements.len() - usize::from(order.is_some())].iter().enumerate()
        {
            self.spent += states.len();
            self.now
                .stack
                .last_mut()
                .into_iter()
                .for_each(|it| (it.offset, it.destination) = (statement.offset, destination(block, position)));
            for state in states.drain(..) {
                self.statement(state, &statement.op, block.statements.len() == 1, &mut next, thrown);
            }
            std::mem::swap(&mut states, &mut next);
            if states.len() > 2 {
                let mut set = Disjuncts::default();
                states.drain(..).for_each(|state| _ = self.add(&mut set, state, frame.body.cfa.register_count, false));
                states = set.take_new(false);
            }
        }
        states.into_iter().for_each(|state| self.terminator(frame, block, order, state, thrown));
    }

    fn terminator(
        &mut self,
        frame: &mut Frame<'a>,
        block: &BlockData,
        order: Option<[Reg; 2]>,
        mut state: State,
        thrown: &mut Thrown,
    ) {
        self.spent += 1;
        match block.terminator.op {
            Terminator::Goto(target) => self.jump(frame, target, state),
            Terminator::If { comparison, kind, left, right, then, otherwise } => {
                let (kind, left, right) =
                    order.map_or((kind, left, right), |[left, right]| (Kind::Long, left, Some(right)));
                let zero =
                    Content::zero(if kind == Kind::Reference { Type::Reference(object_class()) } else { Type::Int });
                let left = self.read(&mut state, left);
                let right = right.map_or(Value::new(zero, Sources::NONE), |it| self.read(&mut state, it));
                let ways = self.split(state, comparison, kind, left, right);
                let is_choice = left.sources.and(right.sources).outside
                    && ways.iter().all(Option::is_some)
                    && [then, otherwise].iter().all(|&it| frame.body.shape.returning.contains(it));
                for (state, target) in ways.into_iter().zip([then, otherwise]) {
                    let Some(mut state) = state else { continue };
                    state.choice = state.choice.or(is_choice.then_some((block.terminator.offset, target)));
                    self.jump(frame, target, state);
                }
            }
            Terminator::Switch { key, ref cases, default } => {
                let mut rest = Some(state);
                for &(number, target) in cases.iter().filter(|case| case.1 != default) {
                    let Some(mut state) = rest else { return };
                    let (key, hit) = (self.read(&mut state, key), Value::constant(number.into()));
                    let [hit, miss] = self.split(state, Comparison::Eq, Kind::Int, key, hit);
                    hit.into_iter().for_each(|state| self.jump(frame, target, state));
                    rest = miss;
                }
                rest.into_iter().for_each(|state| self.jump(frame, default, state));
            }
            Terminator::Return(result) => {
                let result = result.map_or(Value::DEAD, |it| state.registers[it.index()]);
                state.registers.splice(..frame.body.cfa.register_count, [result]);
                self.add(&mut frame.returned, state, 1, false);
            }
            Terminator::Throw(exception) => {
                let exception = state.registers[exception.index()];
                if let Some(object) = exception.object().filter(|&it| state.object(it).is_some()) {
                    state.blame = state.object(object).and_then(|it| it.blame).or(state.blame);
                    state.object_mut(object).blame = state.blame;
                }
                thrown.push((state, exception));
            }
        }
    }

    /// A register's value, which a test can then narrow.
    pub(super) fn read(&mut self, state: &mut State, register: Reg) -> Value {
        state.registers[register.index()] = self.numbered(state.registers[register.index()]);
        state.registers[register.index()]
    }

    fn jump(&mut self, frame: &mut Frame<'a>, target: Block, mut state: State) {
        let Body { cfa, shape } = frame.body;
        for (register, value) in state.registers[..cfa.register_count].iter_mut().enumerate() {
            if !shape.liveness.is_live(target, Reg::new(register)) {
                *value = Value::DEAD;
            }
        }
        if shape.returning.contains(target) {
            state.blame = None;
        } else if state.blame.is_none() {
            self.blame(&mut state);
        }
        if self.add(&mut frame.states[target], state, cfa.register_count, shape.heads.contains(target)) {
            frame.pending.insert(target);
        }
    }

    /// Blames the latest test for the throw that is to come.
    pub(super) fn blame(&mut self, state: &mut State) {
        let Some(method) = self.now.stack.last().map(|it| it.method) else { return };
        let (sources, tests) = match state.last.state {
            true => (state.last, state.tests.iter().rev().take(3).copied().collect()),
            false => (
                Sources { outside: state.last.outside, ..Sources::NONE },
                state.tests.last().copied().into_iter().collect(),
            ),
        };
        let is_deep = self.now.stack.iter().any(|it| it.is_on_helper);
        state.blame = Some(
            self.now
                .blames
                .insert_full(Blame {
                    method,
                    sources,
                    is_deep,
                    is_chosen: sources.state && state.choice.is_some(),
                    is_first: sources.state && state.tests.len() <= 1 && !state.has_acted,
                    tests,
                })
                .0,
        );
    }

    /// Throws an exception of the JVM's own, because of the latest test.
    pub(super) fn raise(&mut self, mut state: State, class: Name, thrown: &mut Thrown) {
        self.blame(&mut state);
        let exception = self.allocate(&mut state, class, self.now.stack.last().map_or(0, |it| it.offset), true);
        let blame = state.blame;
        exception.object().into_iter().for_each(|it| state.object_mut(it).blame = blame);
        thrown.push((state, exception));
    }

    /// Lets unseen code throw anything, unless it has done so from a state that is as good as this one.
    pub(super) fn may_throw(&mut self, state: &mut State, thrown: &mut Thrown) {
        let catcher = self.now.stack.iter().rev().find(|it| it.has_handlers);
        let catcher = Some(catcher.map_or(0, |it| FxBuildHasher.hash_one((1, it.context, it.offset))));
        if std::mem::replace(&mut state.last_throw, catcher) != catcher
            || self.now.stack.last().is_some_and(|it| it.has_handlers)
        {
            let mut state = State { last: Sources::OUTSIDE, tests: Default::default(), ..state.clone() };
            self.blame(&mut state);
            thrown.push((
                state,
                Value { content: Content::present(crate::value::Target::Unknown(0)), ..Value::unknown(Type::Int) },
            ));
        }
    }

    /// Sends an exception to the handlers that may catch it, and tells whether it may get past them.
    fn catch(&mut self, frame: &mut Frame<'a>, block: &BlockData, state: &State, exception: Value) -> bool {
        let class = exception.object().and_then(|it| match self.site(it) {
            Site::New { class, is_exact, .. } => Some((class, is_exact)),
            _ => None,
        });
        for handler in &block.handlers {
            let catches = match (handler.catches, class) {
                (None, _) => Some(true),
                (Some(caught), Some((class, is_exact))) => {
                    self.classes.is_subtype(class, caught).filter(|&it| it || is_exact)
                }
                (Some(caught), None) => (caught == "java/lang/Throwable").then_some(true),
            };
            if catches != Some(false) {
                let mut caught = state.clone();
                caught.registers[handler.exception.index()] = exception;
                self.jump(frame, handler.target, caught);
            }
            if catches == Some(true) {
                return false;
            }
        }
        true
    }
}

/// The operands, if a block ends in a test of two `long`s.
fn comparison_of_longs(block: &BlockData) -> Option<[Reg; 2]> {
    match (&block.statements.last()?.op, &block.terminator.op) {
        (
            &Statement::Binary { to, op: BinaryOp::CompareLow, kind: Kind::Long, left, right },
            &Terminator::If { left: tested, right: None, .. },
        ) if to == tested => Some([left, right]),
        _ => None,
    }
}

fn destination(block: &BlockData, position: usize) -> Option<jdpi_jvm::classpath::FieldRef> {
    let Statement::Invoke { to, .. } = block.statements[position].op else { return None };
    match block.statements[position + 1..].iter().find(|it| !matches!(it.op, Statement::CheckCast { .. }))?.op {
        Statement::PutField { field, value, .. } if Some(value) == to => Some(field),
        _ => None,
    }
}
