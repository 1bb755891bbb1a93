//! What a method of another class makes: the classes behind its declared result, and what their fields then hold.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, Method, MethodRef, Name, Type, object_class};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::kinds::{can_have_protocol, is_data};
use crate::machine::{Bodies, Exit, FULL, Machine, Run};
use crate::predicate::{Condition, Test};
use crate::protocol::Protocol;
use crate::range::Range;

/// A method that can make more classes than these is taken to make any.
const MAX_PRODUCTS: usize = 4;

/// The allowance for finding out which classes a method makes.
const SCOUTING: usize = 60;

#[derive(Clone, Serialize, Deserialize)]
pub struct Factory {
    pub(crate) class: Name,
    pub(crate) name: Name,
    pub(crate) descriptor: Name,
    pub(crate) products: Vec<Product>,
    pub(crate) may_be_null: bool,
    /// Whether it may return an object of a class that is not known.
    pub(crate) may_be_other: bool,
    /// An argument of which it asks whether it is a product already. All else holds only if it is not.
    pub(crate) tested: Option<u8>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Product {
    pub(crate) class: Name,
    /// By the text of the path.
    held: BTreeMap<String, Held>,
    pub(crate) is_exposed: bool,
    /// The fields that hold an argument on which no call was made, each with its position.
    pub(crate) wrapped: Vec<(String, u8)>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Held {
    Number(Range),
    Null,
    Constant(Name),
    Present,
}

impl Factory {
    /// Whether a method has code, and a result that can have a protocol.
    pub fn may_be(classes: &ClassPath, method: MethodRef) -> bool {
        let is_object = |ty| {
            matches!(ty, Type::Reference(class) if !class.starts_with('[') && class != object_class())
                && !is_data(classes, ty)
        };
        method.result().is_some_and(is_object) && classes.resolve_method(method).is_some_and(Method::has_code)
    }

    /// Those of these methods that are seen to make an object that can have a protocol, whatever their receiver is.
    pub fn all<'a>(classes: &'a ClassPath, cfas: &'a Cfas, bodies: &'a Bodies, methods: &[&'a Method]) -> Vec<Factory> {
        let mut machines = FxHashMap::default();
        let mut run = |class: Name, method: &'a Method, is_only: bool, work: &mut dyn FnMut(&Machine, Run)| {
            let machine = machines.entry(class).or_insert_with(|| Machine::new(classes, cfas, bodies, class));
            machine.is_only_product = is_only;
            machine.allowance = if class == object_class() { SCOUTING } else { FULL / 4 };
            let run = machine.make_with(method);
            work(machine, run);
        };
        let factory = |&method: &&'a Method| {
            let mut made = Vec::new();
            run(object_class(), method, false, &mut |_, run| {
                made.extend(
                    run.endings
                        .into_iter()
                        .filter_map(|it| if let Exit::Makes(class) = it.exit { Some(class) } else { None }),
                );
            });
            let made =
                made.into_iter().filter(|&class| can_have_protocol(classes, class)).sorted().dedup().collect_vec();
            let MethodRef { class, name, descriptor } = method.reference;
            let mut factory = Factory {
                class,
                name,
                descriptor,
                products: Vec::new(),
                may_be_null: false,
                may_be_other: false,
                tested: None,
            };
            for &class in made.iter().filter(|_| made.len() <= MAX_PRODUCTS) {
                run(class, method, made.len() == 1, &mut |machine, run| factory.add_products(machine, &run, &made));
            }
            (!factory.products.is_empty()).then_some(factory)
        };
        methods.iter().filter_map(factory).collect()
    }

    pub fn classes(&self) -> impl Iterator<Item = Name> {
        self.products.iter().map(|it| it.class).dedup()
    }

    fn add_products(&mut self, machine: &Machine, run: &Run, made: &[Name]) {
        self.tested = run.tested_argument;
        for ending in &run.endings {
            match ending.exit {
                Exit::ReturnsSubject => {
                    let held = run.samples[ending.samples.clone()].iter().filter_map(|(path, fact)| {
                        let is_known = fact.helpers.is_empty() && !fact.may_be_other && !fact.may_be_subject;
                        let held = match (fact.range, &fact.constants[..], fact.may_be_null) {
                            (Some(range), ..) => Held::Number(range),
                            (_, [], true) if is_known && !fact.is_leaked => Held::Null,
                            (_, [only], false) if let Some(field) = machine.constant_names.get(only) => {
                                Held::Constant(field.name)
                            }
                            (_, _, false) if !is_known || !fact.constants.is_empty() => Held::Present,
                            _ => return None,
                        };
                        Some((machine.paths.text(*path), held))
                    });
                    let is_kept = |index| {
                        let calls = ending.calls.iter().map(|it| machine.foreign[it.0 as usize].0);
                        calls.chain(run.loose.iter().copied()).all(|it| it != crate::value::Alias::Argument(index))
                    };
                    let wrapped = ending.stores.iter().filter_map(|&(field, index)| {
                        Some((machine.classes.distinct_name(field), index.filter(|&it| is_kept(it))?))
                    });
                    self.products.push(Product {
                        class: machine.class,
                        held: held.collect(),
                        is_exposed: ending.is_exposed,
                        wrapped: wrapped.collect(),
                    });
                }
                Exit::Returns(result) if result.content == crate::value::Content::NULL => self.may_be_null = true,
                Exit::Returns(_) => self.may_be_other = true,
                Exit::Makes(class) => self.may_be_other |= !made.contains(&class),
                Exit::Throws { .. } => {}
            }
        }
        self.may_be_other |= self.products.last().is_none_or(|it| it.class != machine.class);
    }
}

impl Product {
    /// The valuations of its class that it may have.
    pub(crate) fn valuations(&self, protocol: &Protocol) -> Vec<u32> {
        let options = protocol.predicates.iter().map(|it| self.truths(&it.condition)).collect_vec();
        let fits = |valuation: &u32| {
            options
                .iter()
                .enumerate()
                .all(|(bit, [holds, fails])| if valuation >> bit & 1 == 1 { *holds } else { *fails })
        };
        protocol.valuations.iter().copied().filter(fits).collect()
    }

    /// Whether a condition may hold, and whether it may not.
    fn truths(&self, condition: &Condition) -> [bool; 2] {
        let number = |path: &str| if let Some(&Held::Number(range)) = self.held.get(path) { Some(range) } else { None };
        let difference = condition.path.split_once(" - ").and_then(|(left, right)| number(left).zip(number(right)));
        let [passes, fails] = match (self.held.get(&condition.path), &condition.test) {
            (None, test) if let Some((left, right)) = difference => {
                test.on_numbers(left.plus(right.negated(), jdpi_jvm::cfa::Kind::Long))
            }
            (Some(&Held::Number(range)), test) => test.on_numbers(range),
            (Some(Held::Null), test) => [*test == Test::IsNull, *test != Test::IsNull],
            (Some(_), Test::IsNull) => [false, true],
            (Some(Held::Constant(own)), Test::Is(name)) if own == name => [true, false],
            _ => return [true; 2],
        };
        if condition.is_negated { [fails, passes] } else { [passes, fails] }
    }
}
