//! The abstract interpreter: one call on the *subject*, an object of the class at hand, from one abstract state.
//!
//! Tracked paths start with the values of that state, and all others with those of the invariant. Paths through the
//! code stay apart while they differ in a tracked value. A run records which paths it has read, so that it serves
//! every state that agrees on those.

mod array;
mod branch;
mod call;
mod effort;
mod entry;
mod exit;
mod flow;
mod join;
mod memory;
mod native;
mod state;
mod statement;
mod statics;
mod unseen;

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexSet;
use jdpi_jvm::cfa::{Cfas, Lambda};
use jdpi_jvm::classpath::{ClassPath, Field, FieldRef, Method, MethodRef, Name, Type};
use jdpi_jvm::name;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use self::effort::FULL;
pub(crate) use self::exit::{Ending, Exit, Run};
pub use self::flow::Bodies;
pub(crate) use self::state::{Blame, Literal};
use self::state::{Object, State};
use crate::effects::{EffectTable, Way};
use crate::fact::{Fact, Invariant};
use crate::path::{PathId, Paths, ROOT};
use crate::precision::{Atom, Cell, Precision};
use crate::value::{Alias, Content, ObjectId, Target, Value};

/// Where an object comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    /// The subject or one of its helpers.
    Path(PathId),
    /// `place` is a hash of the instruction and the calls that lead there. A loop makes one object for each `round`.
    New {
        class: Name,
        place: u64,
        round: u8,
        is_exact: bool,
    },
    /// The object in a constant field whose initializer could not be run.
    Static(FieldRef),
    /// The fields of a class whose initializer is running.
    Statics,
    Text(Name),
    Class(Name),
    Handle(FieldRef),
    /// What a method always returns.
    Result(MethodRef),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    #[default]
    Call,
    /// The call makes an object of this type.
    Making(Name),
    Initializer,
}

pub(crate) struct Machine<'a> {
    pub(crate) classes: &'a ClassPath,
    pub(crate) cfas: &'a Cfas<'a>,
    bodies: &'a Bodies,
    pub(crate) class: Name,
    pub(crate) paths: Paths,
    sites: IndexSet<Site, FxBuildHasher>,
    lambdas: FxHashMap<ObjectId, &'a Lambda>,
    ways: IndexSet<Way, FxBuildHasher>,
    pub(crate) atoms: IndexSet<Atom, FxBuildHasher>,
    /// The calls on arguments and on what the subject's fields hold.
    pub(crate) foreign: IndexSet<(Alias, MethodRef), FxBuildHasher>,
    pub(crate) effects: EffectTable<'a>,
    /// The constants of each class, and the final fields of their objects.
    statics: FxHashMap<Name, Rc<Object>>,
    frozen: FxHashMap<ObjectId, Rc<Object>>,
    pub(crate) constant_names: FxHashMap<ObjectId, FieldRef>,
    fields: FxHashMap<FieldRef, Option<&'a Field>>,
    targets: FxHashMap<(Option<Name>, MethodRef), Option<&'a Method>>,
    costs: FxHashMap<MethodRef, effort::Cost>,
    /// The steps for an activation that bears on nothing that is tracked.
    pub(crate) allowance: usize,
    /// Whether to take it that one argument of a factory is not of the class yet.
    pub(crate) is_only_product: bool,
    pub(crate) precision: Precision,
    /// Of each tracked path among the cells of a state.
    pub(crate) positions: SecondaryMap<PathId, Option<usize>>,
    /// The tracked paths and all their parts.
    watched: FxHashSet<PathId>,
    pub(crate) invariant: SecondaryMap<PathId, Invariant>,
    /// The steps of all runs so far.
    pub(crate) spent: usize,
    now: Progress,
}

/// What belongs to the run at hand.
#[derive(Default)]
struct Progress {
    mode: Mode,
    cells: Vec<Cell>,
    stack: Vec<flow::Activation>,
    /// How many class initializers have been run for the sake of the outermost one.
    nested: usize,
    /// The last of the numbers that tell copies.
    numbers: u32,
    blames: IndexSet<Blame, FxBuildHasher>,
    run: Run,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>, bodies: &'a Bodies, class: Name) -> Machine<'a> {
        Machine {
            classes,
            cfas,
            bodies,
            class,
            paths: Paths::new(),
            sites: [Site::Path(ROOT)].into_iter().collect(),
            lambdas: FxHashMap::default(),
            ways: [Way::Helpers, Way::As(class)].into_iter().collect(),
            atoms: IndexSet::default(),
            foreign: IndexSet::default(),
            effects: EffectTable::new(classes, cfas, class),
            statics: FxHashMap::default(),
            frozen: FxHashMap::default(),
            constant_names: FxHashMap::default(),
            fields: FxHashMap::default(),
            targets: FxHashMap::default(),
            costs: FxHashMap::default(),
            allowance: effort::FULL,
            is_only_product: false,
            precision: Precision::default(),
            positions: SecondaryMap::new(),
            watched: FxHashSet::default(),
            invariant: SecondaryMap::new(),
            spent: 0,
            now: Progress::default(),
        }
    }

    /// Changes the precision. The invariant starts again for the paths that this bears on.
    pub(crate) fn reset(&mut self, precision: Precision) {
        self.watched = precision.0.keys().flat_map(|&path| self.paths.closure(path)).collect();
        self.positions = SecondaryMap::new();
        precision.0.keys().enumerate().for_each(|(position, &path)| self.positions[path] = Some(position));
        let is_plain = |path| self.paths.own_field(path).is_some_and(|it| !matches!(it.ty, Type::Reference(_)));
        let is_below = |path| !is_plain(path) && self.paths.closure(path).iter().any(|it| self.watched.contains(it));
        for path in self.paths.ids().filter(|&path| is_below(path)).collect::<Vec<_>>() {
            self.invariant[path] = Invariant::default();
        }
        self.precision = precision;
    }

    pub(crate) fn is_part_of_tracked(&self, path: PathId) -> bool {
        self.watched.contains(&path)
    }

    /// Calls a method on the subject in a state.
    pub(crate) fn call_on(&mut self, method: &'a Method, cells: &[Cell]) -> Run {
        self.attempt(method, Mode::Call, cells)
    }

    /// Calls a constructor or a factory. The first object of the class that it makes is the subject.
    pub(crate) fn make_with(&mut self, method: &'a Method) -> Run {
        let made = if let Some(Type::Reference(ty)) = method.reference.result() { ty } else { self.class };
        self.attempt(method, Mode::Making(made), &[])
    }

    fn attempt(&mut self, method: &'a Method, mode: Mode, cells: &[Cell]) -> Run {
        self.now = Progress { mode, cells: cells.to_vec(), ..Progress::default() };
        let (state, arguments) = self.start(method);
        let made = arguments.first().copied().filter(|_| method.reference.name == "<init>");
        let mut thrown = Vec::new();
        let returned = match self.body(method) {
            Some(body) => self.follow(state, method, body, &arguments, &mut thrown),
            None => self.call(state, method.reference, Some(method), arguments, &mut thrown),
        };
        self.finish(method, made, returned, thrown)
    }

    fn start(&mut self, method: &'a Method) -> (State, Vec<Value>) {
        let mut state = State::default();
        let receiver = match self.now.mode {
            _ if method.flags.is_static() => None,
            Mode::Call => Some(Value::of(*state.subject.insert(self.intern(Site::Path(ROOT))))),
            _ if method.reference.name == "<init>" => Some(self.allocate(&mut state, method.reference.class, 0, true)),
            _ => Some(Value { content: Content::present(Target::Unknown(0)), ..Value::unknown(Type::Int) }),
        };
        let parameters = method.reference.parameters().into_iter().zip(0..=u8::MAX);
        let parameters = parameters.map(|(ty, index)| Value { alias: Alias::Argument(index), ..Value::unknown(ty) });
        (state, receiver.into_iter().chain(parameters).collect())
    }

    fn intern(&mut self, site: Site) -> ObjectId {
        ObjectId::new(self.sites.insert_full(site).0)
    }

    fn site(&self, object: ObjectId) -> Site {
        self.sites[object.index()]
    }

    /// The class of an object, if it is known exactly.
    pub(crate) fn class_of(&self, object: ObjectId) -> Option<Name> {
        match self.site(object) {
            Site::Path(ROOT) => Some(self.class),
            Site::Path(path) => {
                itertools::Itertools::exactly_one(self.invariant[path].fact.helpers.iter().copied()).ok()
            }
            Site::New { class, is_exact, .. } => is_exact.then_some(class),
            Site::Text(_) => Some(name!("java/lang/String")),
            _ => None,
        }
    }

    /// Whether an object is the same in every run.
    fn is_constant(&self, object: ObjectId) -> bool {
        match self.site(object) {
            Site::Path(_) | Site::Statics => false,
            Site::New { .. } => self.frozen.contains_key(&object),
            _ => true,
        }
    }

    fn resolve(&mut self, field: FieldRef) -> Option<&'a Field> {
        *self.fields.entry(field).or_insert_with(|| self.classes.resolve_field(field))
    }

    /// The invariant of a path, on which the run now depends.
    fn fact(&mut self, path: PathId) -> (&Fact, Option<Cell>) {
        let cell = self.positions[path].and_then(|position| self.now.cells.get(position)).copied();
        self.now.run.reads.insert(path, (self.invariant[path].version, cell));
        (&self.invariant[path].fact, cell)
    }

    /// Whether a run would end in the same ways from this state.
    pub(crate) fn serves(&self, run: &Run, cells: &[Cell]) -> bool {
        let cell = |path| self.positions[path].and_then(|position| cells.get(position)).copied();
        run.reads.iter().all(|(&path, &(_, read))| read.is_none_or(|read| cell(path) == Some(read)))
            && self.is_current(run)
    }

    /// Whether the invariant is as it was for all that a run has read.
    pub(crate) fn is_current(&self, run: &Run) -> bool {
        run.reads.iter().all(|(&path, &(version, _))| self.invariant[path].version == version)
    }
}
