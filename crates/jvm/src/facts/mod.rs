//! Facts about a whole program: where its calls go, where its objects come from, and what each call may change.
//!
//! The inputs are the program, and are analysed without regard to the order of their statements. A library is not part of
//! it: each of its methods has a summary that does not depend on the program, and reaches only what it is handed. A method
//! that the program never calls, and a field that it never sets, get objects from outside, no two of which are the same.
//! Every answer errs towards "may".

mod constraints;
mod effects;
mod functions;
mod handed;
mod handover;
mod hierarchy;
mod library;
mod linking;
mod location;
mod origin;
mod pointees;
mod program;
mod query;
mod solver;
mod values;

pub use constraints::only_reads;
use cranelift_entity::SecondaryMap;
pub use effects::Run;
use itertools::Itertools;
use jdpi_support::graph::BottomUp;
use jdpi_support::memo::Memo;
pub use library::{Change, Role, Usage};
pub use location::Source;
pub use origin::{Origin, Place};
pub use program::Call;
use rustc_hash::FxHashMap;
use serde::Serialize;
pub use values::Point;

use self::constraints::Constraints;
use self::effects::{EffectSet, Effects};
use self::hierarchy::Hierarchy;
use self::library::Library;
use self::origin::Origins;
use self::pointees::Pointees;
use self::program::{Derivation, Procedure};
use crate::cfa::Cfas;
use crate::classpath::{ClassPath, FieldRef, MethodRef, Name};

/// What is known of the libraries' protocols.
pub trait Oracle: Sync {
    /// Whether a method changes the state of its receiver or of a related object, if a protocol has the last word on that.
    fn changes(&self, method: MethodRef) -> Option<bool>;

    /// The calls that such a method may make on what its receiver wraps, at any depth.
    fn passes_on(&self, method: MethodRef) -> Vec<MethodRef>;

    /// Whether a protocol tracks the objects of a class.
    fn tracks(&self, class: Name) -> bool;

    /// Whether an object of a type may be one that a protocol tracks.
    fn may_track(&self, ty: Name) -> bool;

    /// Whether the objects of a class have no state, and lead to none.
    fn is_data(&self, class: Name) -> bool;
}

pub struct Facts<'c> {
    library: Library<'c>,
    origins: Origins,
    effects: Effects,
    methods: FxHashMap<MethodRef, MethodFacts>,
    calls: SecondaryMap<Call, CallFacts>,
    fields: FxHashMap<FieldRef, Origin>,
    /// The classes of the inputs that an object of a type may have.
    below: FxHashMap<Name, Vec<Name>>,
    /// The extent of each origin that effects bear on, with their positions.
    targets: Vec<(Pointees, Vec<usize>)>,
    on_origins: Memo<Option<Origin>, EffectSet>,
    on_classes: BottomUp<Name, EffectSet>,
    on_own_objects: Memo<Origin, EffectSet>,
    own_classes: Memo<Origin, Vec<Name>>,
}

pub struct MethodFacts {
    /// The receiver is the first.
    pub parameters: Vec<Option<Origin>>,
    /// The methods that may call it or that make a lambda of it, sorted.
    pub callers: Vec<MethodRef>,
    /// Whether other code may call it too.
    pub is_entry: bool,
    points: Vec<(Point, PointFacts)>,
}

#[derive(Clone, Copy, Default)]
pub struct PointFacts {
    /// Of the reference that the statement defines. The program's own objects have one only if a library can call them.
    pub result: Option<Origin>,
    pub call: Option<Call>,
}

#[derive(Clone, Default)]
pub struct CallFacts {
    /// The receiver is the first.
    pub arguments: Vec<Option<Origin>>,
    /// The program's methods that the instruction itself may run.
    pub targets: Vec<MethodRef>,
    /// Whether it may run a lambda or a library's code instead.
    pub has_other_targets: bool,
    /// Whether any of the program's code may run during it.
    pub runs_own_code: bool,
    pub receiver: Receiver,
    is_open: bool,
}

/// How the calling method came by a receiver. Of several ways, the last counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Receiver {
    /// It is `this`, or comes from a field, an array or a getter of `this`.
    #[default]
    Stored,
    /// It is the result of a call, and is passed to no other.
    Temporary,
    Parameter,
    Local,
}

impl<'c> Facts<'c> {
    pub fn new(classes: &'c ClassPath, cfas: &'c Cfas<'c>, oracle: &'c dyn Oracle) -> Facts<'c> {
        let library = Library::new(classes, cfas, oracle);
        let hierarchy = Hierarchy::new(&library);
        let solved = Constraints::solve(&library, &hierarchy);
        let mut origins = Origins::new(&solved.solver, solved.exposed().into_iter());
        let effects = Effects::of(&solved, &mut origins);
        let (methods, calls) = (solved.method_facts(&mut origins), solved.call_facts(&mut origins, &effects));
        let fields = solved.fields.iter().sorted_by_key(|(field, _)| **field);
        let fields = fields.filter_map(|(&field, it)| Some((field, origins.of(&solved.solver, it.node)?))).collect();
        let below = classes.input_classes().into_iter().map(|ty| (ty, hierarchy.below(ty).to_vec())).collect();
        let targets = query::targets(&effects, &origins, &fields);
        let (on_origins, on_classes, on_own_objects, own_classes) = Default::default();
        Facts {
            library,
            origins,
            effects,
            methods,
            calls,
            fields,
            below,
            targets,
            on_origins,
            on_classes,
            on_own_objects,
            own_classes,
        }
    }
}

impl MethodFacts {
    pub fn calls(&self) -> impl Iterator<Item = Call> {
        self.points.iter().filter_map(|it| it.1.call)
    }

    pub fn points(&self) -> &[(Point, PointFacts)] {
        &self.points
    }

    pub fn at(&self, point: Point) -> PointFacts {
        self.points.binary_search_by_key(&point, |it| it.0).map(|at| self.points[at].1).unwrap_or_default()
    }
}

impl Constraints<'_, '_> {
    /// The results and fields that code outside the program can read.
    fn exposed(&self) -> Vec<solver::Node> {
        let classes = self.library.classes;
        let results = self.program.procedures.iter().filter(|&(procedure, data)| {
            let flags = classes.resolve_method(data.method).map(|it| it.flags);
            self.entries.contains(procedure) || flags.is_none_or(|it| it.is_public() || it.is_protected())
        });
        let fields = self.fields.iter().filter(|&(&field, _)| {
            classes.resolve_field(field).is_none_or(|it| it.flags.is_public() || it.flags.is_protected())
        });
        results.filter_map(|(_, data)| data.result).chain(fields.map(|(_, &it)| it)).map(|it| it.node).collect()
    }

    fn method_facts(&self, origins: &mut Origins) -> FxHashMap<MethodRef, MethodFacts> {
        let (procedures, mut callers) = (&self.program.procedures, SecondaryMap::<Procedure, Vec<MethodRef>>::new());
        let mut open = self.entries.clone();
        for data in self.program.calls.values() {
            let caller = &procedures[data.caller];
            for &callee in &data.targets {
                callers[callee].push(caller.method);
                open.extend(caller.is_lambda.then_some(callee));
            }
        }
        let methods = procedures.iter().filter(|(_, data)| !data.is_lambda).map(|(procedure, data)| {
            let mut origin = |node: Option<_>| origins.of(&self.solver, node?);
            let facts = MethodFacts {
                parameters: data.parameters.iter().map(|it| origin(it.map(|it| it.node))).collect(),
                callers: callers[procedure].iter().copied().sorted().dedup().collect(),
                is_entry: open.contains(procedure),
                points: data
                    .points
                    .iter()
                    .map(|&(at, node, call)| (at, PointFacts { result: origin(node), call }))
                    .collect(),
            };
            (data.method, facts)
        });
        methods.collect()
    }

    fn has_receiver(&self, procedure: Procedure) -> bool {
        self.library
            .classes
            .resolve_method(self.program.procedures[procedure].method)
            .is_some_and(|it| !it.flags.is_static())
    }

    fn call_facts(&self, origins: &mut Origins, effects: &Effects) -> SecondaryMap<Call, CallFacts> {
        let program = &self.program;
        let roots = |operand| program.roots(operand, |_| None);
        let uses = program.calls.values().flat_map(|data| data.arguments.iter().flatten()).flat_map(roots).counts();
        let is_on_this = |call: Call| {
            let data = &program.calls[call];
            let mut receivers = data.arguments.iter().take(1).flatten().flat_map(roots);
            data.receiver().is_some()
                && self.has_receiver(data.caller)
                && receivers.all(|it| matches!(program.definitions[it].1, Derivation::Parameter(0)))
        };
        let receiver = |caller: Procedure, definition| match program.definitions[definition].1 {
            Derivation::Result(call) if uses[&definition] == 1 && is_on_this(call) => Receiver::Stored,
            Derivation::Result(_) if uses[&definition] == 1 => Receiver::Temporary,
            Derivation::Result(_) | Derivation::New => Receiver::Local,
            Derivation::Parameter(0) if self.has_receiver(caller) => Receiver::Stored,
            Derivation::Parameter(_) => Receiver::Parameter,
            Derivation::Cast(_) | Derivation::Heap => Receiver::Stored,
        };
        let mut calls = SecondaryMap::new();
        for (call, data) in program.calls.iter() {
            let targets = data.targets.iter().map(|&target| &program.procedures[target]);
            calls[call] = CallFacts {
                arguments: (0..data.arguments.len()).map(|at| origins.of(&self.solver, data.argument(at)?)).collect(),
                targets: targets.clone().filter(|it| !it.is_lambda).map(|it| it.method).sorted().collect(),
                has_other_targets: data.reaches_library || targets.clone().any(|it| it.is_lambda),
                runs_own_code: !effects.of_calls[call].callees.is_empty(),
                receiver: data
                    .arguments
                    .iter()
                    .take(1)
                    .flatten()
                    .flat_map(roots)
                    .map(|it| receiver(data.caller, it))
                    .max()
                    .unwrap_or_default(),
                is_open: data.reaches_library && self.library.usage(data.dispatch, data.method).runs_anything,
            };
        }
        calls
    }
}
