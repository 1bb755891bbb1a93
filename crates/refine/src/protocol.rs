//! One class's protocol, as data that can be cached.

mod build;
mod caveats;

use std::collections::BTreeMap;

use jdpi_dpi::rule::{Caveats, Exit, MethodSignature, ObjectMapping};
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name};
use serde::{Deserialize, Serialize};

use crate::entries::Entries;
use crate::machine::{Bodies, Machine};
use crate::predicate::Predicate;
use crate::refine::Refiner;

#[derive(Clone, Debug)]
pub struct Request {
    pub class: Name,
    /// The methods that clients call though they are not public.
    pub called: Vec<MethodRef>,
    /// The names of the tests whose answers the states must tell, since another class's premises ask for them.
    pub asked: Vec<Name>,
    /// The names and definitions of the predicates, if a spec gives them.
    pub predicates: Option<Vec<(String, String)>>,
}

/// The class has id 0.
#[derive(Clone, Serialize, Deserialize)]
pub struct Protocol {
    pub class: Name,
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) methods: Vec<Behaviour>,
    /// The distinct lists of outcomes.
    pub(crate) outcomes: Vec<Vec<ObjectMapping>>,
    pub(crate) valuations: Vec<u32>,
    /// The fields through which it makes foreign calls.
    pub(crate) wrapping: Vec<String>,
    pub caveats: Caveats,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Behaviour {
    pub(crate) signature: MethodSignature,
    pub(crate) is_public: bool,
    /// The position of its outcomes, by the callee's valuation. A maker has those of 0.
    pub(crate) rows: BTreeMap<u32, usize>,
}

impl Protocol {
    /// An error is the definition of a given predicate that the analysis cannot follow.
    pub fn infer(classes: &ClassPath, cfas: &Cfas, bodies: &Bodies, request: &Request) -> Result<Protocol, String> {
        let class = classes.class(request.class).map_err(ToString::to_string)?;
        let mut machine = Machine::new(classes, cfas, bodies, request.class);
        let entries = Entries::of(&mut machine, class, &request.called);
        let mut refiner =
            Refiner { machine: &mut machine, entries: &entries, asked: &request.asked, refused: BTreeMap::new() };
        let automaton = refiner.run();
        build::protocol(refiner, automaton, request.predicates.as_deref())
    }

    /// Whether it has a failure or a guard that was not read, other than those which it inherits from the JDK.
    pub fn has_own_rules(&self, classes: &ClassPath) -> bool {
        let is_own = |(name, descriptor): (&str, &str)| {
            let method = classes.resolve_method(MethodRef {
                class: self.class,
                name: name.into(),
                descriptor: descriptor.into(),
            });
            method.is_some_and(|it| classes.in_jdk(it.reference.class) == classes.in_jdk(self.class))
        };
        let unread = self.caveats.unread_guards.iter().filter(|it| it.exception.is_some());
        self.failing_methods().chain(unread.map(|it| (&*it.name, &*it.descriptor))).any(is_own)
    }

    pub fn has_states(&self) -> bool {
        !self.predicates.is_empty()
    }

    /// The names and descriptors of the methods that can fail.
    pub fn failing_methods(&self) -> impl Iterator<Item = (&str, &str)> {
        self.methods_where(|rows| rows.iter().any(|it| fails(it)))
    }

    /// Those that can fail on purpose, and not just for a field that is `null`.
    pub fn refusing_methods(&self) -> impl Iterator<Item = (&str, &str)> {
        self.methods_where(|rows| {
            rows.iter().copied().flatten().any(|it| matches!(&it.exit, Exit::Fails(failure) if !failure.is_accident()))
        })
    }

    /// Those that fail in one state and return in another.
    pub fn guarded_methods(&self) -> impl Iterator<Item = (&str, &str)> {
        self.methods_where(|rows| rows.iter().any(|it| fails(it) && !returns(it)) && rows.iter().any(|it| returns(it)))
    }

    fn methods_where(&self, test: fn(&[&[ObjectMapping]]) -> bool) -> impl Iterator<Item = (&str, &str)> {
        let methods = self
            .methods
            .iter()
            .filter(move |it| test(&it.rows.values().map(|&at| &self.outcomes[at][..]).collect::<Vec<_>>()));
        methods.map(|it| (&*it.signature.name, &*it.signature.descriptor))
    }
}

fn fails(row: &[ObjectMapping]) -> bool {
    row.iter().any(|it| matches!(it.exit, Exit::Fails(_)))
}

fn returns(row: &[ObjectMapping]) -> bool {
    row.iter().any(|it| matches!(it.exit, Exit::Returns(_)))
}
