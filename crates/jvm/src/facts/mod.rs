//! Facts about a whole program: where its calls go, where its objects come from, and what each call may change.
//!
//! The inputs are the program, and are analysed without regard to the order of their statements. A library is not part of
//! it: each of its methods has a summary that does not depend on the program, and reaches only what it is handed. A method
//! that the program never calls, and a field that it never sets, get objects from outside, no two of which are the same.
//! Every answer errs towards "may".

mod constraints;
mod effect_set;
mod effects;
mod export;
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
mod targets;
mod values;

use std::sync::Arc;

pub use constraints::only_reads;
use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;
pub use effects::Run;
use itertools::Itertools;
use jdpi_support::graph::BottomUp;
use jdpi_support::memo::Memo;
pub use library::{Change, Library, Role, Usage};
pub use location::Source;
pub use origin::{Origin, Place};
pub use program::Call;
use rustc_hash::FxHashMap;
use serde::Serialize;
pub use values::Point;

use self::constraints::Constraints;
use self::effect_set::EffectSet;
use self::effects::{Effect, Effects};
use self::hierarchy::Hierarchy;
use self::origin::Origins;
use self::targets::{Bearing, Targets};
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
    classes: &'c ClassPath,
    origins: Origins,
    effects: Effects,
    methods: FxHashMap<MethodRef, MethodFacts>,
    /// The same methods, sorted.
    ranked: Vec<MethodRef>,
    calls: PrimaryMap<Call, CallFacts>,
    fields: FxHashMap<FieldRef, Origin>,
    /// The classes of the inputs that an object of a type may have.
    below: FxHashMap<Name, Vec<Name>>,
    targets: Targets,
    all_changes: EffectSet,
    on_origins: Memo<Origin, Bearing>,
    on_classes: BottomUp<Name, EffectSet>,
    on_own_objects: Memo<Origin, EffectSet>,
    own_classes: Memo<Origin, Vec<Name>>,
}

pub struct MethodFacts {
    /// The receiver is the first.
    pub parameters: Vec<Option<Origin>>,
    /// Positions in [`Facts::ranked`]. A method of a common interface has thousands.
    callers: Box<[u32]>,
    /// Whether code outside the program may call it.
    pub is_entry: bool,
    points: Vec<(Point, PackedOption<Origin>, PackedOption<Call>)>,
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
    pub arguments: Box<[Option<Origin>]>,
    /// The program's methods that the instruction itself may run.
    pub targets: Arc<[MethodRef]>,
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
    /// The constraints are solved on one thread, which leaves the others to the work that is to be done `meanwhile`.
    pub fn new<T: Send>(library: &Library<'c>, meanwhile: impl FnOnce() -> T + Send) -> (Facts<'c>, T) {
        let hierarchy = Hierarchy::new(library);
        let constraints = Constraints::of(library, &hierarchy);
        rayon::join(|| Facts::of(&constraints.solved()), meanwhile)
    }

    fn of(solved: &Constraints<'_, 'c>) -> Facts<'c> {
        let (classes, hierarchy) = (solved.library.classes, solved.hierarchy);
        let mut origins = Origins::new(&solved.solver, solved.exposed().into_iter());
        let (effects, (mut calls, (ranked, callers))) =
            rayon::join(|| Effects::of(solved, &mut origins), || (solved.call_facts(), solved.callers()));
        let methods = solved.method_facts(&mut origins, callers);
        for ((call, facts), data) in calls.iter_mut().zip(solved.program.calls.values()) {
            facts.arguments =
                (0..data.arguments.len()).map(|at| origins.of(&solved.solver, data.argument(at)?)).collect();
            facts.runs_own_code = effects.has_callees(call);
        }
        let fields = solved.fields.iter().sorted_by_key(|(field, _)| **field);
        let fields = fields.filter_map(|(&field, it)| Some((field, origins.of(&solved.solver, it.node)?))).collect();
        let below = classes.input_classes().into_iter().map(|ty| (ty, hierarchy.below(ty).to_vec())).collect();
        let targets = Targets::of(&effects, &origins, &fields);
        let all_changes = effects.all.iter().positions(|it| matches!(it, Effect::Change(..))).collect();
        let (on_origins, on_classes, on_own_objects, own_classes) = Default::default();
        Facts {
            classes,
            origins,
            effects,
            methods,
            ranked,
            calls,
            fields,
            below,
            targets,
            all_changes,
            on_origins,
            on_classes,
            on_own_objects,
            own_classes,
        }
    }
}

impl MethodFacts {
    pub fn calls(&self) -> impl Iterator<Item = Call> {
        self.points.iter().filter_map(|it| it.2.expand())
    }

    pub fn points(&self) -> impl Iterator<Item = (Point, PointFacts)> {
        self.points
            .iter()
            .map(|&(point, result, call)| (point, PointFacts { result: result.expand(), call: call.expand() }))
    }

    pub fn at(&self, point: Point) -> PointFacts {
        let Ok(at) = self.points.binary_search_by_key(&point, |it| it.0) else { return PointFacts::default() };
        PointFacts { result: self.points[at].1.expand(), call: self.points[at].2.expand() }
    }
}
