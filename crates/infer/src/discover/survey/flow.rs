//! Control flow: the tests that lead to each block.

use cranelift_entity::{EntityRef, SecondaryMap};
use itertools::Itertools;
use jdpi_jvm::cfa::{Block, Comparison, Statement, Terminator};
use jdpi_jvm::classpath::{Method, Type};
use jdpi_spec::Expr;

use super::{Conditions, Surveyor};
use crate::discover::condition::{Value, atom, compare};

const MAX_DEPTH: usize = 10;

/// What flows along an edge.
#[derive(Clone)]
struct Arrival {
    registers: Vec<Value>,
    /// The outcome of each branch that is still open, outermost first.
    tests: Vec<(Block, Conditions)>,
}

impl<'a> Surveyor<'_, 'a> {
    pub(super) fn run(&mut self, method: &'a Method, arguments: Vec<Value>) -> Value {
        let discovery = self.search.discovery;
        let may_enter = self.running.len() < MAX_DEPTH && !self.running.contains(&method.reference);
        let Some(cfa) = may_enter.then(|| discovery.cfas.get(method).ok()).flatten() else { return Value::Any };
        let flow = || (cfa.size(), cfa.returning(|callee| discovery.cfas.only_throws(callee)));
        let (size, returning) = discovery.traced(&discovery.known.flows, method.reference, flow);
        let Some(effort) = self.effort.checked_sub(*size) else { return Value::Any };
        self.effort = effort;
        let mut registers = vec![Value::Any; cfa.register_count];
        cfa.parameters.iter().zip(arguments).for_each(|(register, value)| registers[register.index()] = value);

        // A helper that always throws is part of the test that leads to it.
        if !returning.contains(cfa.entry()) && !self.deciding.is_empty() && self.entry.name != "<init>" {
            self.note_guards(cfa, returning, &[(cfa.entry(), self.deciding.clone())], cfa.entry());
        }
        self.running.push(method.reference);
        let mut arrivals: SecondaryMap<Block, Vec<Arrival>> = SecondaryMap::new();
        arrivals[cfa.entry()].push(Arrival { registers, tests: Vec::new() });
        let (mut returns, outer, assumed) = (Vec::new(), self.deciding.clone(), self.assumed.len());
        for (block, data) in cfa.blocks.iter().filter(|&(block, _)| returning.contains(block)) {
            let Some(mut state) = self.join(std::mem::take(&mut arrivals[block])) else { continue };
            for handler in data
                .handlers
                .iter()
                .filter(|it| it.catches.is_some() && it.target > block && returning.contains(it.target))
            {
                let mut caught = state.clone();
                caught.registers[handler.exception.index()] = Value::Any;
                caught.tests.push((block, Conditions::default()));
                let waiting = &mut arrivals[handler.target];
                waiting.extend(waiting.is_empty().then_some(caught));
            }
            self.assumed.truncate(assumed);
            self.assumed.extend(state.tests.iter().map(|(_, conditions)| conditions).cloned());
            for statement in &data.statements {
                if matches!(statement.op, Statement::PutField { .. } | Statement::Invoke { .. }) {
                    self.deciding.clone_from(state.tests.last().map_or(&outer, |(_, conditions)| conditions));
                }
                let value = self.statement(&state.registers, &statement.op);
                statement.op.destination().into_iter().for_each(|to| state.registers[to.index()] = value.clone());
            }
            if let Terminator::Return(Some(result)) = data.terminator.op {
                returns.push(Arrival { registers: vec![state.registers[result.index()].clone()], ..state });
                continue;
            }
            let edges = self.edges(&state.registers, &data.terminator.op);
            for (mut state, (target, test)) in std::iter::repeat_n(state, edges.len()).zip(edges) {
                self.tested.extend(test.iter().flatten().cloned());
                state.tests.extend(test.map(|conditions| (block, conditions.into())));
                if returning.contains(target) {
                    arrivals[target].push(state);
                } else if self.entry.name != "<init>" {
                    self.assumed.truncate(assumed);
                    self.note_guards(cfa, returning, &state.tests, target);
                }
            }
        }
        self.running.pop();
        self.assumed.truncate(assumed);
        self.join(returns).map_or(Value::Any, |state| state.registers[0].clone())
    }

    /// The successors, each with the conditions that lead there if there is a choice.
    fn edges(&self, registers: &[Value], terminator: &Terminator) -> Vec<(Block, Option<Vec<Expr>>)> {
        match *terminator {
            Terminator::Goto(target) => vec![(target, None)],
            Terminator::If { comparison, left, right, then, otherwise, .. } => {
                let left = &registers[left.index()];
                let holding = compare(
                    comparison,
                    self.as_state(left).as_ref().unwrap_or(left),
                    right.map(|it| &registers[it.index()]),
                );
                let failing = holding.iter().cloned().map(Expr::negated).collect();
                vec![(then, Some(holding)), (otherwise, Some(failing))]
            }
            Terminator::Switch { key, ref cases, default } => {
                let key = &registers[key.index()];
                let is = |number: i32| match key {
                    Value::Flag(conditions) => conditions.to_vec(),
                    _ => compare(Comparison::Eq, key, Some(&Value::of(Expr::Int(number.into())))),
                };
                let none = cases.iter().flat_map(|&(number, _)| is(number)).unique().map(Expr::negated).collect();
                cases
                    .iter()
                    .map(|&(number, target)| (target, Some(is(number))))
                    .chain([(default, Some(none))])
                    .collect()
            }
            Terminator::Return(_) | Terminator::Throw(_) => Vec::new(),
        }
    }

    fn join(&mut self, mut arrivals: Vec<Arrival>) -> Option<Arrival> {
        if arrivals.len() < 2 {
            return arrivals.pop();
        }
        let open = (0..)
            .take_while(|&at| arrivals.iter().map(|it| it.tests.get(at)).all_equal_value().is_ok_and(|it| it.is_some()))
            .count();
        for register in 0..arrivals[0].registers.len() {
            let mut made = arrivals.iter().filter_map(|arrival| arrival.registers[register].made());
            if let Some(first) = made.next() {
                self.made[first].alternatives.extend(made.filter(|&other| other != first));
            }
        }
        let merged = |register: usize| {
            let values = || arrivals.iter().map(|arrival| &arrival.registers[register]);
            match values().all_equal_value() {
                Ok(value) => value.clone(),
                _ if let Some(made) = values().find(|value| matches!(value, Value::Made(_))) => made.clone(),
                // Of several helpers, as in `(left ? a : b).check()`, one shows what all of them test.
                _ if values().all(is_helper) => arrivals[0].registers[register].clone(),
                _ if values().any(Value::is_truth) => {
                    // The ways to `true` come first, so that a single condition keeps its sign.
                    let ways = arrivals.iter().sorted_by_key(|it| it.registers[register].expr() == Some(&Expr::Int(0)));
                    let conditions = ways.flat_map(|it| {
                        let is_false = it.registers[register].expr() == Some(&Expr::Int(0));
                        let tests = it.tests[open..].iter().flat_map(|(_, conditions)| conditions.iter().cloned());
                        let tests = tests.map(move |test| if is_false { test.negated() } else { test });
                        tests.chain(
                            it.registers[register]
                                .is_truth()
                                .then(|| it.registers[register].conditions())
                                .into_iter()
                                .flatten(),
                        )
                    });
                    Value::Flag(conditions.unique_by(|condition| atom(condition).clone()).collect())
                }
                _ => Value::Any,
            }
        };
        let registers = (0..arrivals[0].registers.len()).map(merged).collect();
        let mut tests = arrivals.swap_remove(0).tests;
        tests.truncate(open);
        Some(Arrival { registers, tests })
    }
}

fn is_helper(value: &Value) -> bool {
    let Some(Expr::Field(object, field)) = value.expr() else { return false };
    **object == Expr::This && matches!(field.ty, Type::Reference(_))
}
