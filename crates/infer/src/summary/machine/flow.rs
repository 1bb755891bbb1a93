//! Control flow within one activation of a method.

use cranelift_entity::{EntityRef, SecondaryMap};
use jdpi_jvm::cfa::{Block, Comparison, Item, Reg, Terminator};
use jdpi_logic::Term;

use super::Machine;
use super::blame::{Blame, Taint};
use super::handler::Context;
use super::state::{State, Value};
use super::throw::Thrown;
use crate::summary::library::Body;

/// The registers that hold a value.
#[derive(Clone)]
pub(super) struct Registers(Vec<Option<Value>>);

impl Registers {
    pub(super) fn get(&self, register: Reg) -> Option<Value> {
        self.0[register.index()]
    }

    /// A register that the automaton's verifier has shown to be written.
    pub(super) fn read(&self, register: Reg) -> Value {
        self.get(register).unwrap_or(Value::NOTHING)
    }

    pub(super) fn read_all(&self, registers: &[Reg]) -> Vec<Value> {
        registers.iter().map(|&register| self.read(register)).collect()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Reg, Value)> {
        self.0.iter().enumerate().filter_map(|(register, &value)| Some((Reg::new(register), value?)))
    }

    pub(super) fn write(&mut self, register: Reg, value: Value) {
        self.0[register.index()] = Some(value);
    }
}

pub(super) struct Frame<'b> {
    pub(super) body: Body<'b>,
    /// The states that wait at each block.
    pub(super) arrivals: SecondaryMap<Block, Vec<(State, Registers)>>,
    pub(super) returns: Vec<(State, Value)>,
    pub(super) uncaught: Vec<Thrown>,
    /// The caller's, which holds again wherever branches join.
    pub(super) blame: Blame,
    pub(super) context: Context,
    /// Tells it from the other frames of the execution.
    pub(super) serial: usize,
}

impl Frame<'_> {
    pub(super) fn jump(&mut self, target: Block, state: State, mut registers: Registers) {
        for (register, value) in registers.0.iter_mut().enumerate() {
            *value = value.filter(|_| self.body.flow.liveness.is_live(target, Reg::new(register)));
        }
        self.arrivals[target].push((state, registers));
    }
}

impl Machine<'_, '_> {
    /// Runs a method's code.
    pub(super) fn run(&mut self, state: &mut State, body: Body, arguments: &[Value]) -> Option<Value> {
        let mut registers = Registers(vec![None; body.cfa.register_count]);
        for (&parameter, &argument) in body.cfa.parameters.iter().zip(arguments) {
            registers.write(parameter, argument);
        }
        self.operations += 1;
        let (arrivals, returns, uncaught) = Default::default();
        let mut frame = Frame {
            body,
            arrivals,
            returns,
            uncaught,
            blame: state.blame,
            context: self.context,
            serial: self.operations,
        };
        frame.jump(body.cfa.entry(), state.clone(), registers);
        self.run_items(&mut frame, &body.flow.schedule.items);
        self.context = frame.context;
        let uncaught = self.bundle(frame.uncaught);
        self.thrown.extend(uncaught);
        self.rejoin(state, frame.returns)
    }

    pub(super) fn run_items(&mut self, frame: &mut Frame, items: &[Item]) {
        for item in items {
            match item {
                Item::Block(block) => self.run_block(frame, *block),
                Item::Loop(cycle) => _ = self.run_loop(frame, cycle),
            }
        }
    }

    pub(super) fn merge_arrivals(&mut self, arrivals: Vec<(State, Registers)>) -> Option<(State, Registers)> {
        self.merge(arrivals, |machine, is_a, mut a, b| {
            for (a, b) in a.0.iter_mut().zip(b.0) {
                *a = a.zip(b).map(|(a, b)| machine.choose(is_a, a, b)).or(*a).or(b);
            }
            a
        })
    }

    fn run_block(&mut self, frame: &mut Frame, block: Block) {
        if !self.library.budget.allows(self.cx.terms.count() + self.operations / 4) {
            return frame.arrivals[block].clear();
        }
        let Some((mut state, mut registers)) = self.merge_arrivals(std::mem::take(&mut frame.arrivals[block])) else {
            return;
        };
        if frame.body.flow.is_join(block) && !frame.body.flow.is_doomed(block) {
            state.blame = Blame { last: Taint::NONE, ..frame.blame };
        }
        let data = &frame.body.cfa.blocks[block];
        self.operations += data.statements.len() + 1;
        let earlier = self.thrown.len();
        for statement in &data.statements {
            if statement.op.may_throw() {
                self.watch(frame, &data.handlers, &registers);
            }
            let result = self.statement(&mut state, &registers, &statement.op);
            self.catch(frame, &data.handlers, &registers, earlier);
            match (result, statement.op.destination()) {
                (None, _) => return,
                (Some(value), Some(destination)) => registers.write(destination, value),
                (Some(_), None) => {}
            }
        }
        self.watch(frame, &data.handlers, &registers);
        self.terminator(frame, state, &registers, &data.terminator.op);
        self.catch(frame, &data.handlers, &registers, earlier);
    }

    fn terminator(&mut self, frame: &mut Frame, mut state: State, registers: &Registers, terminator: &Terminator) {
        match *terminator {
            Terminator::Goto(target) => frame.jump(target, state, registers.clone()),
            Terminator::If { comparison, left, right, then, otherwise, .. } => {
                let (left, right) = (registers.read(left), right.map_or(Value::NOTHING, |right| registers.read(right)));
                let condition = self.compare(comparison, left.term, right.term);
                self.branch(frame, state, registers, left.taint | right.taint, &[(condition, then)], otherwise);
            }
            Terminator::Switch { key, ref cases, default } => {
                let key = registers.read(key);
                let mut test = |value: i32| {
                    let value = self.cx.terms.int(value);
                    self.cx.terms.eq(key.term, value)
                };
                let cases: Vec<_> = cases.iter().map(|&(value, target)| (test(value), target)).collect();
                self.branch(frame, state, registers, key.taint, &cases, default);
            }
            Terminator::Return(value) => {
                frame.returns.push((state, value.map_or(Value::NOTHING, |v| registers.read(v))))
            }
            Terminator::Throw(exception) => {
                let exception = registers.read(exception);
                if self.require_not_null(&mut state, exception).is_some() {
                    let cause = self.cause_of(state.blame);
                    self.throw(state, exception.term, cause);
                }
            }
        }
    }

    fn branch(
        &mut self,
        frame: &mut Frame,
        state: State,
        registers: &Registers,
        taint: Taint,
        cases: &[(Term, Block)],
        default: Block,
    ) {
        let cases = || cases.iter().copied().chain([(Term::TRUE, default)]);
        let doomed = cases().filter(|&(_, target)| frame.body.flow.is_doomed(target)).count();
        let mut remaining = Some(state);
        for (condition, target) in cases() {
            let Some(state) = remaining else { return };
            let taken;
            (taken, remaining) = self.fork(&state, condition);
            if let Some(mut taken) = taken {
                self.blame_branch(
                    &mut taken,
                    taint,
                    frame.body.flow.is_doomed(target),
                    doomed < cases().count(),
                    doomed > 0,
                );
                frame.jump(target, taken, registers.clone());
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, left: Term, right: Term) -> Term {
        let is_shared = |term| self.cx.terms.leaves(term).into_iter().any(|it| self.cx.shared_cause(it).is_some());
        let may_be_constant = |term| {
            let is_stateless = |it| self.cx.exact_class(it).is_some_and(|class| self.library.is_stateless(class));
            // Two evaluations of a lambda expression may give one object.
            self.cx.terms.leaves(term).into_iter().any(|it| is_stateless(it) || self.lambda(it).is_some())
        };
        let has_no_identity = right != Term::ZERO
            && (is_shared(left) && is_shared(right) || may_be_constant(left) || may_be_constant(right));
        let terms = &mut self.cx.terms;
        match comparison {
            _ if has_no_identity => terms.bool_variable(),
            Comparison::Eq => terms.eq(left, right),
            Comparison::Ne => terms.ne(left, right),
            Comparison::Lt => terms.lt(left, right),
            Comparison::Le => terms.le(left, right),
            Comparison::Gt => terms.lt(right, left),
            Comparison::Ge => terms.le(right, left),
        }
    }
}
