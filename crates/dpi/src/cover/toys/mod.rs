//! Packages whose abstract semantics is written by hand, for tests that need no Java and no solver.

mod paper;
#[cfg(test)]
mod random;
#[cfg(test)]
mod shapes;

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use itertools::Itertools;
pub use paper::{Jdbc, jdbc, large_list, set_and_iterator, viewer_and_label};
#[cfg(test)]
pub(super) use random::random;
use rustc_hash::FxHashMap;
#[cfg(test)]
pub(super) use shapes::*;

use super::{Cover, Unbounded, saturate};
use crate::rule::{
    BroadcastId, Call, ClassId, ClassSignature, EntryKind, Exit, Failure, Label, MethodId, MethodSignature, Object,
    Outcome, Package, Parameter, PredicateSignature, Returned, Signature, Target,
};

/// The states that bystander `i` can take, in a list that starts with the objects after the call.
pub(super) type Sweep = fn(&[Object], usize) -> Vec<Object>;

type Rule = Box<dyn Fn(Draft) -> Vec<Draft>>;

#[derive(Default)]
pub struct Toy {
    pub(crate) signature: Signature,
    rules: PrimaryMap<MethodId, Rule>,
    broadcasts: PrimaryMap<BroadcastId, (Vec<Object>, Sweep)>,
    broadcast_ids: FxHashMap<(Vec<Object>, Vec<Object>, usize), BroadcastId>,
    /// How many calls it has been asked about.
    pub(super) questions: usize,
}

impl Toy {
    pub fn saturate(&mut self) -> Result<Cover, Unbounded> {
        saturate(&self.signature.clone(), self)
    }

    pub(super) fn steps(&self, call: &Call) -> Vec<Draft> {
        let (after, arguments) = (call.objects.clone(), call.arguments.clone());
        self.rules[call.method](Draft { after, arguments, exit: Exit::Returns(Returned::Anything), sweep: None })
    }

    fn class(&mut self, name: &str, predicates: &[&str], references: &[&str]) -> ClassId {
        let predicate = |&name: &&str| PredicateSignature { name: name.to_owned(), definition: name.to_owned() };
        self.signature.classes.push(ClassSignature {
            name: name.to_owned(),
            supertypes: vec!["java.lang.Object".to_owned()],
            is_abstract: false,
            predicates: predicates.iter().map(predicate).collect(),
            references: references.iter().map(|&name| name.to_owned()).collect(),
        })
    }

    /// A method named `<init>` is a constructor. `rule` gets the step that changes nothing.
    fn method(
        &mut self,
        class: ClassId,
        name: &str,
        parameters: &[ClassId],
        rule: impl Fn(Draft) -> Vec<Draft> + 'static,
    ) {
        let classes = &self.signature.classes;
        let types = parameters.iter().map(|&class| format!("L{};", classes[class].name)).join("");
        let parameter = |(index, &class)| Parameter { index, classes: vec![class], accepts_foreign: false };
        self.signature.methods.push(MethodSignature {
            class: classes[class].name.clone(),
            name: name.to_owned(),
            descriptor: format!("({types})V"),
            kind: if name == "<init>" { EntryKind::Constructor } else { EntryKind::Instance(class) },
            parameters: parameters.iter().enumerate().map(parameter).collect(),
        });
        self.rules.push(Box::new(rule));
    }

    /// A constructor without parameters, for an object whose references are null.
    fn constructor(&mut self, class: ClassId, valuation: u32) {
        let references = vec![Target::Null; self.signature.classes[class].references.len()];
        self.method(class, "<init>", &[], move |step| vec![step.create(class, valuation, &references)]);
    }

    fn outcome(&mut self, call: &Call, Draft { after, exit, sweep, .. }: Draft) -> Outcome {
        let broadcast = sweep.map(|sweep| {
            let entry = self.broadcast_ids.entry((call.objects.clone(), after.clone(), sweep as usize));
            *entry.or_insert_with(|| self.broadcasts.push((after.clone(), sweep)))
        });
        Outcome { exit, after, broadcast, foreign_calls: Vec::new(), exposed: Vec::new(), stores: Vec::new() }
    }
}

impl Package for Toy {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        self.questions += calls.len();
        let outcomes = |call| self.steps(call).into_iter().map(|step| self.outcome(call, step)).sorted().collect();
        calls.iter().map(outcomes).collect()
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        let (after, sweep) = &self.broadcasts[broadcast];
        let objects = [after.as_slice(), view].concat();
        (after.len()..objects.len()).map(|index| sweep(&objects, index)).multi_cartesian_product().collect()
    }

    fn revision(&self) -> u64 {
        0
    }
}

/// An outcome in the making.
#[derive(Clone)]
pub(super) struct Draft {
    pub(super) after: Vec<Object>,
    arguments: Vec<Target>,
    pub(super) exit: Exit,
    pub(super) sweep: Option<Sweep>,
}

impl Draft {
    fn valuation(&self, object: usize) -> u32 {
        self.after[object].label.valuation
    }

    fn follow(&self, object: usize, reference: usize) -> Option<usize> {
        index(self.after[object].references[reference])
    }

    /// The object that [`Self::create`] will make next.
    fn next_new(&self) -> Target {
        Target::Object(self.after.len())
    }

    fn set(mut self, object: usize, valuation: u32) -> Self {
        self.after[object].label.valuation = valuation;
        self
    }

    fn link(mut self, object: usize, reference: usize, target: Target) -> Self {
        self.after[object].references[reference] = target;
        self
    }

    /// Makes an object and returns it.
    fn create(mut self, class: ClassId, valuation: u32, references: &[Target]) -> Self {
        self.exit = Exit::Returns(Returned::Reference(self.next_new()));
        self.after.push(Object { label: Label { class, valuation }, references: references.into() });
        self
    }

    fn returns(self, value: bool) -> Self {
        Self { exit: Exit::Returns(Returned::Boolean(value)), ..self }
    }

    fn fails(self, exception: &str) -> Vec<Self> {
        let failure = Failure {
            exception: exception.to_owned(),
            thrown_in: "Toy.check".to_owned(),
            is_incidental: false,
            message: None,
        };
        vec![Self { exit: Exit::Fails(failure), ..self }]
    }

    fn sweeping(self, sweep: Sweep) -> Self {
        Self { sweep: Some(sweep), ..self }
    }
}

const CALLEE: Target = Target::Object(0);

fn index(target: Target) -> Option<usize> {
    match target {
        Target::Object(index) => Some(index),
        _ => None,
    }
}

fn relabelled(object: &Object, valuation: u32) -> Object {
    Object { label: Label { valuation, ..object.label }, references: object.references.clone() }
}
