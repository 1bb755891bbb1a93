//! One pass over the public methods of a class and what they call, with registers as expressions over `this`.
//!
//! Each block is visited once and writes are not followed, so a field stands for its value at any time.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use itertools::Itertools;

use super::condition::{Value, atom, compare, enum_cases, fields_of, type_of};
use super::{Discovery, Scout};
use crate::cfa::{Block, Cfa, Comparison, Constant, Dispatch, Statement, Terminator};
use crate::classpath::{FieldRef, Method, MethodRef, Name, Type, object_class};
use crate::spec::Expr;

const MAX_DEPTH: usize = 7;
/// The operations that are visited for one public method.
const EFFORT: usize = 4000;
/// Of the tests that lead to a deciding one with no statement of note between, as in `a && b`.
const MAX_CONJUNCTS: usize = 2;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) guards: Vec<Guard>,
    /// The public tests, such as `isOpen`, with the conditions behind each.
    pub(super) observers: Vec<(Name, Vec<Expr>)>,
    /// The new objects that public methods return.
    pub(super) products: Vec<Product>,
    /// The classes of the objects that it makes and keeps in its fields.
    pub(super) helpers: BTreeMap<FieldRef, Name>,
    /// The fields in which it keeps a product for later calls.
    pub(super) caches: BTreeMap<FieldRef, Name>,
}

/// A condition under which a public method throws.
pub(super) struct Guard {
    pub(super) condition: Expr,
    pub(super) method: MethodRef,
    pub(super) exception: Option<Name>,
    pub(super) message: Option<Name>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Product {
    pub(super) class: Name,
    /// Its fields that hold the maker, or an object on a path from the maker.
    pub(super) links: Vec<(FieldRef, Vec<FieldRef>)>,
    /// Whether the method takes arguments, as one for a range does.
    pub(super) is_parameterized: bool,
}

/// What flows along an edge.
#[derive(Clone)]
struct Arrival {
    registers: Vec<Value>,
    /// The outcome of each branch that is still open, outermost first.
    tests: Vec<(Block, Vec<Expr>)>,
}

struct Surveyor<'d, 'a> {
    discovery: &'d Discovery<'a>,
    root: Name,
    class: Name,
    entry: MethodRef,
    survey: Survey,
    made: Vec<(Name, BTreeMap<FieldRef, Value>)>,
    /// The fields of `this` that were given an object from `made`.
    kept: Vec<(FieldRef, usize)>,
    running: Vec<MethodRef>,
    effort: usize,
}

impl<'a> Scout<'_, 'a> {
    pub(super) fn survey(&self, class: Name) -> &Survey {
        self.surveys.get(class, || {
            let declared = self.classes.class(class).into_iter().flat_map(|class| &class.methods);
            let constructors = declared.filter(|method| method.reference.name == "<init>");
            let inherited =
                self.classes.public_methods(class).into_iter().filter(|it| it.reference.class != object_class());
            constructors
                .chain(inherited)
                .fold(Survey::default(), |survey, method| self.survey_method(class, method, survey))
        })
    }

    /// Adds to a survey what one method does when it is called on this class.
    pub(super) fn survey_method(&self, class: Name, method: &'a Method, survey: Survey) -> Survey {
        let (entry, guards) = (method.reference, survey.guards.len());
        let (made, kept, running) = Default::default();
        let mut surveyor = Surveyor {
            discovery: self.discovery,
            root: self.root,
            class,
            entry,
            survey,
            made,
            kept,
            running,
            effort: EFFORT,
        };
        let receiver = (!method.flags.is_static()).then(|| Value::of(Expr::This));
        let result = surveyor.run(method, receiver.into_iter().collect());
        let Surveyor { mut survey, made, kept, .. } = surveyor;
        survey.helpers.extend(kept.iter().map(|&(field, object)| (field, made[object].0)));
        match result {
            _ if entry.name == "<init>" => survey.guards.truncate(guards),
            Value::Made(object) => {
                let (class, fields) = &made[object];
                let links = fields.iter().filter(|(field, _)| matches!(field.ty, Type::Reference(_)));
                let links = links.filter_map(|(&field, value)| Some((field, fields_of(value.expr()?)?))).collect();
                let product = Product { class: *class, links, is_parameterized: !entry.descriptor.starts_with("()") };
                survey.caches.extend(kept.iter().filter(|&&(_, it)| it == object).map(|&(field, _)| (field, *class)));
                survey.products.extend((!survey.products.contains(&product)).then_some(product));
            }
            _ if entry.descriptor == "()Z" => survey.observers.push((entry.name, result.conditions())),
            _ => {}
        }
        survey
    }
}

impl<'a> Surveyor<'_, 'a> {
    fn run(&mut self, method: &'a Method, arguments: Vec<Value>) -> Value {
        let discovery = self.discovery;
        let may_enter = self.running.len() < MAX_DEPTH && !self.running.contains(&method.reference);
        let Some(cfa) = may_enter.then(|| discovery.cfas.get(method).ok()).flatten() else { return Value::Any };
        let Some(effort) = self.effort.checked_sub(cfa.size()) else { return Value::Any };
        self.effort = effort;
        let mut registers = vec![Value::Any; cfa.register_count];
        cfa.parameters.iter().zip(arguments).for_each(|(register, value)| registers[register.index()] = value);

        self.running.push(method.reference);
        let returning = cfa.returning(|callee| discovery.cfas.only_throws(callee));
        let mut arrivals: SecondaryMap<Block, Vec<Arrival>> = SecondaryMap::new();
        arrivals[cfa.entry()].push(Arrival { registers, tests: Vec::new() });
        let mut returns = Vec::new();
        for (block, data) in cfa.blocks.iter().filter(|&(block, _)| returning.contains(block)) {
            let Some(mut state) = self.join(std::mem::take(&mut arrivals[block])) else { continue };
            for statement in &data.statements {
                let value = self.statement(&state.registers, &statement.op);
                statement.op.destination().into_iter().for_each(|to| state.registers[to.index()] = value.clone());
            }
            if let Terminator::Return(Some(result)) = data.terminator.op {
                returns.push(Arrival { registers: vec![state.registers[result.index()].clone()], ..state });
                continue;
            }
            for (target, test) in self.edges(&state.registers, &data.terminator.op) {
                let mut state = state.clone();
                state.tests.extend(test.map(|conditions| (block, conditions)));
                if returning.contains(target) {
                    arrivals[target].push(state);
                } else {
                    self.note_guards(cfa, &returning, &state.tests, target);
                }
            }
        }
        self.running.pop();
        self.join(returns).map_or(Value::Any, |state| state.registers[0].clone())
    }

    /// The successors, each with the conditions that lead there if there is a choice.
    fn edges(&self, registers: &[Value], terminator: &Terminator) -> Vec<(Block, Option<Vec<Expr>>)> {
        match *terminator {
            Terminator::Goto(target) => vec![(target, None)],
            Terminator::If { comparison, left, right, then, otherwise, .. } => {
                let holding = compare(comparison, &registers[left.index()], right.map(|it| &registers[it.index()]));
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

    fn join(&self, mut arrivals: Vec<Arrival>) -> Option<Arrival> {
        if arrivals.len() < 2 {
            return arrivals.pop();
        }
        let open = (0..)
            .take_while(|&at| arrivals.iter().map(|it| it.tests.get(at)).all_equal_value().is_ok_and(|it| it.is_some()))
            .count();
        let merged = |register: usize| {
            let values = || arrivals.iter().map(|arrival| &arrival.registers[register]);
            match values().all_equal_value() {
                Ok(value) => value.clone(),
                _ if let Some(made) = values().find(|value| matches!(value, Value::Made(_))) => made.clone(),
                _ if values().any(Value::is_truth) => {
                    // The ways to `true` come first, so that a single condition keeps its sign.
                    let ways = arrivals.iter().sorted_by_key(|it| it.registers[register].expr() == Some(&Expr::Int(0)));
                    let conditions = ways.flat_map(|it| {
                        let tests = it.tests[open..].iter().flat_map(|(_, conditions)| conditions.clone());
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
        Some(Arrival { registers, tests: arrivals[0].tests[..open].to_vec() })
    }

    /// Notes the conditions of the branch into `doomed`, and of the tests that are part of the same `if`.
    fn note_guards(&mut self, cfa: &Cfa, returning: &EntitySet<Block>, tests: &[(Block, Vec<Expr>)], doomed: Block) {
        let ahead = std::iter::successors(Some(doomed), |&block| cfa.successors(block).find(|&next| next > block));
        let statements = || ahead.clone().flat_map(|block| &cfa.blocks[block].statements).map(|it| &it.op);
        let is_exception =
            |&class: &Name| self.discovery.classes.is_subtype(class, "java/lang/Throwable".into()) != Some(false);
        let exception = statements()
            .filter_map(|it| if let Statement::New { class, .. } = *it { Some(class) } else { None })
            .find(is_exception);
        let message = statements().find_map(|it| {
            if let Statement::Constant { value: Constant::String(text), .. } = *it { Some(text) } else { None }
        });
        // An `Error` says that the library is at fault, and not its client.
        if tests.last().is_none_or(|(_, last)| last.is_empty())
            || exception.is_some_and(|it| self.discovery.classes.is_subtype(it, "java/lang/Error".into()) == Some(true))
        {
            return;
        }
        let is_conjunct = |[(earlier, _), (later, _)]: &[&(Block, Vec<Expr>); 2]| {
            let is_test = |it: &Statement| it.destination().is_some();
            cfa.successors(*earlier).contains(later)
                && cfa.successors(*earlier).all(|next| returning.contains(next))
                && cfa.blocks[*later].statements.iter().all(|statement| is_test(&statement.op))
        };
        let conjuncts = tests
            .iter()
            .array_windows()
            .collect_vec()
            .into_iter()
            .rev()
            .take_while(is_conjunct)
            .take(MAX_CONJUNCTS)
            .count();
        let conditions = tests.iter().rev().take(1 + conjuncts).flat_map(|(_, conditions)| conditions).collect_vec();
        let message = message.filter(|_| conditions.len() == 1);
        let guards =
            conditions.into_iter().map(|it| Guard { condition: it.clone(), method: self.entry, exception, message });
        self.survey.guards.extend(guards);
    }

    fn statement(&mut self, registers: &[Value], statement: &Statement) -> Value {
        let (classes, read) = (self.discovery.classes, |register: crate::cfa::Reg| &registers[register.index()]);
        let resolve = |field| classes.resolve_field(field);
        match *statement {
            Statement::Constant { value: Constant::Null, .. } => Value::of(Expr::Null),
            Statement::Constant { value: Constant::Int(number), .. } => Value::of(Expr::Int(number.into())),
            Statement::Constant { value: Constant::Long(number), .. } => Value::of(Expr::Int(number)),
            Statement::Copy { from: operand, .. } | Statement::Convert { operand, into: Type::Long, .. } => {
                read(operand).clone()
            }
            Statement::Binary { op, left, right, .. } => read(left).binary(op, read(right)),
            Statement::ArrayLength { array, .. } => read(array)
                .expr()
                .filter(|it| type_of(it).is_some())
                .map_or(Value::Any, |it| Value::of(Expr::Length(Box::new(it.clone())))),
            // A switch on an enum looks its ordinal up in a table.
            Statement::ArrayLoad { index, .. } if matches!(read(index), Value::Flag(_)) => read(index).clone(),
            Statement::GetStatic { field, .. } => resolve(field)
                .filter(|it| it.flags.is_enum())
                .map_or(Value::Any, |it| Value::of(Expr::Static(it.reference))),
            Statement::GetField { object, field, .. } if let Some(field) = resolve(field) => match *read(object) {
                Value::Made(object) => self.made[object].1.get(&field.reference).cloned().unwrap_or_default(),
                ref object => {
                    let kept = self
                        .kept
                        .iter()
                        .find(|(kept, _)| *kept == field.reference && object.expr() == Some(&Expr::This));
                    kept.map_or_else(|| object.field(field.reference), |&(_, made)| Value::Made(made))
                }
            },
            Statement::PutField { object, field, value } if let Some(field) = resolve(field) => {
                match (read(object), read(value)) {
                    (&Value::Made(object), value) => {
                        _ = self.made[object].1.entry(field.reference).or_insert(value.clone())
                    }
                    (object, &Value::Made(value)) if object.expr() == Some(&Expr::This) => {
                        self.kept.push((field.reference, value))
                    }
                    _ => {}
                }
                Value::Any
            }
            Statement::New { class, .. } => {
                self.made.push((class, BTreeMap::new()));
                Value::Made(self.made.len() - 1)
            }
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                self.call(dispatch, method, arguments.iter().map(|&argument| read(argument).clone()).collect())
            }
            _ => Value::Any,
        }
    }

    fn call(&mut self, dispatch: Dispatch, method: MethodRef, arguments: Vec<Value>) -> Value {
        let classes = self.discovery.classes;
        let receiver = arguments.first().filter(|_| dispatch != Dispatch::Static);
        let cases = receiver.and_then(Value::expr).map(|path| enum_cases(classes, path)).unwrap_or_default();
        if !cases.is_empty() && matches!(method.result(), Some(Type::Boolean | Type::Int)) {
            return Value::Flag(cases.into());
        }
        let leads_on = |value: &Value| {
            value.expr().map_or(*value != Value::Any, |it| *it == Expr::This || !it.field_reads().is_empty())
        };
        let may_make =
            receiver.is_none() && matches!(method.result(), Some(Type::Reference(_))) && self.running.len() < 3;
        let Some(resolved) = classes.resolve_method(method).filter(|_| may_make || arguments.iter().any(leads_on))
        else {
            return Value::Any;
        };
        let class = match receiver.filter(|_| dispatch != Dispatch::Special) {
            None => return self.run(resolved, arguments),
            Some(&Value::Made(object)) => Some(self.made[object].0),
            Some(value) => value.expr().and_then(|path| self.class_of(path)),
        };
        let is_unrelated = |class| classes.is_subtype(class, method.class) != Some(true);
        let target =
            class.and_then(|class| if is_unrelated(class) { Some(resolved) } else { classes.select(class, resolved) });
        target.map_or(Value::Any, |target| self.run(target, arguments))
    }

    fn class_of(&self, path: &Expr) -> Option<Name> {
        match (path, type_of(path)) {
            (Expr::This, _) => Some(self.class),
            (_, Some(Type::Reference(ty)))
                if self.class != self.root && self.discovery.is_own_supertype(ty, self.root) =>
            {
                Some(self.root)
            }
            (Expr::Field(_, field), Some(Type::Reference(ty))) => {
                let helper = self
                    .survey
                    .helpers
                    .get(field)
                    .filter(|&&class| self.discovery.are_shipped_together(class, self.class));
                Some(helper.copied().unwrap_or(ty))
                    .filter(|&class| self.discovery.are_shipped_together(class, self.class))
            }
            _ => None,
        }
    }
}

impl Survey {
    /// The distinct conditions of the guards without their signs, those of the most methods first. Last come
    /// those that are only reported as a bad argument.
    pub(super) fn guarded_atoms(&self) -> Vec<&Expr> {
        let mut methods: BTreeMap<&Expr, BTreeSet<MethodRef>> = BTreeMap::new();
        self.guards
            .iter()
            .for_each(|guard| _ = methods.entry(atom(&guard.condition)).or_default().insert(guard.method));
        let is_about_arguments = |guard: &Guard| {
            guard
                .exception
                .is_some_and(|it| it.starts_with("java/lang/IllegalArg") || it.ends_with("OutOfBoundsException"))
        };
        let is_minor =
            |tested: &Expr| self.guards.iter().filter(|it| atom(&it.condition) == tested).all(is_about_arguments);
        methods
            .into_iter()
            .sorted_by_cached_key(|(atom, methods)| (is_minor(atom), std::cmp::Reverse(methods.len())))
            .map(|(atom, _)| atom)
            .collect()
    }
}
