//! What a run leaves: the ways in which it ends, in terms of the paths.

use jdpi_jvm::cfa::{BinaryOp, Kind};
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name, Type, element_type};
use jdpi_jvm::name;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::flow::Thrown;
use super::state::{Blame, Inquiry, Literal, State};
use super::{Machine, Mode, Site};
use crate::fact::Fact;
use crate::kinds::{instance_fields, is_data};
use crate::outside::OtherWrite;
use crate::path::{DEEP, Path, PathId, ROOT, Slot};
use crate::precision::Cell;
use crate::range::Range;
use crate::value::{Alias, Content, HELPERS, ObjectId, Sources, Target, Value};

/// A helper that it takes more fields than this to reach is not followed.
const MAX_HELPER_DEPTH: usize = 3;

#[derive(Default)]
pub(crate) struct Run {
    /// The version of each invariant that it has read, and the cell if the path is tracked.
    pub(super) reads: FxHashMap<PathId, (u32, Option<Cell>)>,
    pub(crate) endings: Vec<Ending>,
    /// What the invariant must include.
    pub(crate) samples: Vec<(PathId, Fact)>,
    pub(crate) written: FxHashSet<PathId>,
    /// The stores to other objects that may be of the subject's class, and what the objects that it hands out can do.
    pub(crate) other_writes: Vec<OtherWrite>,
    /// Whether it may throw by accident, or in plain code that was passed by.
    pub(crate) may_slip: bool,
    /// Whether code that was passed by may test the state and throw.
    pub(crate) skips_guard: bool,
    /// The calls on parts of the state that were passed by, each with whether it was the first unseen code.
    pub(crate) delegations: Vec<(Alias, MethodRef, bool)>,
    /// The arguments and fields whose objects may get calls that are not among the foreign ones.
    pub(crate) loose: FxHashSet<Alias>,
    /// The argument that was taken not to be of the class.
    pub(crate) tested_argument: Option<u8>,
    pub(crate) models: Vec<MethodRef>,
}

impl Run {
    pub(crate) fn returns(&self) -> bool {
        self.endings.iter().any(|it| !matches!(it.exit, Exit::Throws { .. }))
    }

    /// The exceptions that it makes and throws, each with its blame.
    pub(crate) fn causes(&self) -> impl Iterator<Item = &(Name, Blame)> {
        self.endings
            .iter()
            .filter_map(|it| if let Exit::Throws { cause, .. } = &it.exit { cause.as_ref() } else { None })
    }
}

pub(crate) struct Ending {
    pub(crate) exit: Exit,
    /// What each tracked path holds, unless it is unchanged. `None` in all if there is no subject.
    pub(crate) changes: Option<Vec<Option<Value>>>,
    /// Its own samples, if it makes the subject.
    pub(crate) samples: std::ops::Range<usize>,
    pub(crate) tests: SmallVec<[Literal; 4]>,
    pub(crate) calls: SmallVec<[(u32, bool); 2]>,
    /// The subject's fields that are given an object, each with the argument that it is.
    pub(crate) stores: Vec<(FieldRef, Option<u8>)>,
    pub(crate) is_exposed: bool,
    /// The foreign call that has tested an argument as it was passed, and its answer.
    pub(crate) premise: Option<(u32, bool)>,
}

pub(crate) enum Exit {
    Returns(Value),
    ReturnsSubject,
    /// A factory returns an object of another class.
    Makes(Name),
    /// The exception's class and the blame are known if the run has made it.
    Throws {
        cause: Option<(Name, Blame)>,
        message: Option<Name>,
    },
}

impl<'a> Machine<'a> {
    /// `made` is the object under construction.
    pub(super) fn finish(
        &mut self,
        method: &'a Method,
        made: Option<Value>,
        returned: Vec<(State, Value)>,
        thrown: Thrown,
    ) -> Run {
        for (mut state, result) in returned {
            let result = made.unwrap_or(result);
            let class = result.object().and_then(|it| self.class_of(it));
            if result.content.reference().0 && result.object().is_some() {
                self.end(state.clone(), Exit::Returns(Value::new(Content::NULL, Sources::NONE)));
            }
            let exit = match (self.now.mode, class) {
                (Mode::Making(_), Some(class)) if class == self.class => {
                    state.is_exposed |= state.subject != result.object();
                    state.subject = result.object();
                    Exit::ReturnsSubject
                }
                (Mode::Making(_), class) => class.map_or(Exit::Returns(result), Exit::Makes),
                _ if result.object().is_some() && result.object() == state.subject => Exit::ReturnsSubject,
                _ => {
                    let ty = method.reference.result().filter(|it| matches!(it, Type::Reference(_)));
                    ty.into_iter().for_each(|ty| self.hand_out(&mut state, result, ty));
                    Exit::Returns(result)
                }
            };
            self.end(state, exit);
        }
        for (state, exception) in thrown {
            let class = exception
                .object()
                .and_then(|it| if let Site::New { class, .. } = self.site(it) { Some(class) } else { None });
            let is_own = state.blame.is_some_and(|it| self.now.blames[it].sources.is_state_alone());
            let class = class.or(is_own.then(|| name!("java/lang/Throwable")));
            let message = exception.object().and_then(|it| state.object(it)?.message);
            let cause = class.zip(state.blame.map(|it| self.now.blames[it].clone()));
            self.end(state, Exit::Throws { cause, message });
        }
        std::mem::take(&mut self.now.run)
    }

    /// What the client does to a helper that it gets counts as part of this call.
    fn hand_out(&mut self, state: &mut State, result: Value, ty: Type) {
        let ways = self.ways_as(state, result, ty, true);
        self.let_go(state, Value::unknown(ty), result, ty);
        self.open_helpers(state, ways);
    }

    fn end(&mut self, state: State, exit: Exit) {
        let is_made = self.now.mode != Mode::Call;
        let subject = state.subject.filter(|_| !is_made || matches!(exit, Exit::ReturnsSubject));
        let first = self.now.run.samples.len();
        let mut stores = Vec::new();
        let changes = subject.map(|subject| {
            let mut homes = vec![(subject, ROOT)];
            if is_made {
                self.sample_object(&state, subject, ROOT, &mut homes);
            } else {
                self.sample_writes(&state, &mut homes);
            }
            self.sample_stacks(&state, subject);
            let slots = state.object(subject).into_iter().flat_map(|it| &it.slots);
            stores.extend(slots.filter_map(|&(slot, value)| match (slot, value.alias) {
                _ if !matches!(
                    value.content,
                    Content::Reference { target: Target::Unknown(_) | Target::Object(_), .. }
                ) =>
                {
                    None
                }
                (Slot::Field(field), Alias::Argument(index)) => Some((field, Some(index))),
                (Slot::Field(field), _) => Some((field, None)),
                _ => None,
            }));
            let tracked: Vec<PathId> = self.precision.0.keys().copied().collect();
            let change = |path| self.change(&state, subject, path).map(|it| self.unless_helper(it, path, &homes));
            tracked.into_iter().map(change).collect()
        });
        let State { tests, calls, is_exposed, inquiry, .. } = state;
        let premise = if let Inquiry::Answered(call, answer) = inquiry { Some((call, answer)) } else { None };
        let samples = first..self.now.run.samples.len();
        self.now.run.endings.push(Ending { exit, changes, samples, tests, calls, stores, is_exposed, premise });
    }

    /// Where a path's own helper is told apart, any other object there is an unknown one.
    fn unless_helper(&self, value: Value, path: PathId, homes: &[(ObjectId, PathId)]) -> Value {
        let partition = &self.precision.0[&path];
        let is_known =
            |it| homes.contains(&(it, path)) || self.path_of(it) == Some(path) || partition.constants.contains(&it);
        match value.object().filter(|&it| partition.has_helper && !is_known(it)) {
            Some(_) => Value {
                content: Content::Reference { may_be_null: value.content.reference().0, target: Target::Unknown(0) },
                ..value
            },
            None => value,
        }
    }

    /// What a path holds now, unless that is plainly what it held.
    fn change(&mut self, state: &State, subject: ObjectId, path: PathId) -> Option<Value> {
        let value = match self.paths[path] {
            Path::Root => return self.path_of(subject).is_none().then(|| Value::of(subject)),
            Path::Slot(parent, slot) => {
                let holder = self.change(state, subject, parent).or_else(|| {
                    let holder = self.intern(Site::Path(parent));
                    let is_written = state.object(holder).is_some_and(|it| it.get(slot).is_some());
                    (is_written || !self.is_final(slot) && self.is_open(state, holder)).then(|| Value::of(holder))
                })?;
                self.load(state, holder, slot)
            }
            Path::Difference(left, right) => {
                let [left, right] = self.changed_parts(state, subject, [left, right], false)?;
                let kind = Kind::of(self.paths.ty(path));
                let range = Content::Number(left.range().plus(right.range().negated(), kind));
                self.difference(state, left, right, kind).unwrap_or_else(|| Value::new(range, Sources::STATE))
            }
            Path::Element { array, size, depth } => self.element(state, subject, [array, size], depth)?,
        };
        (value.alias != Alias::Path(path, 0)).then_some(value)
    }

    fn changed_parts(
        &mut self,
        state: &State,
        subject: ObjectId,
        parts: [PathId; 2],
        is_changed: bool,
    ) -> Option<[Value; 2]> {
        let changes = parts.map(|part| self.change(state, subject, part));
        let is_changed = is_changed || changes.iter().any(Option::is_some);
        is_changed.then(|| [0, 1].map(|at| changes[at].unwrap_or_else(|| self.entry(state, parts[at]))))
    }

    fn element(&mut self, state: &State, subject: ObjectId, stack: [PathId; 2], depth: u8) -> Option<Value> {
        let array = self.intern(Site::Path(stack[0]));
        let is_written = state.object(array).is_some() || self.is_open(state, array);
        let [array, size] = self.changed_parts(state, subject, stack, is_written)?;
        let mut index = self.binary(state, BinaryOp::Sub, Kind::Int, size, Value::constant(depth.into()));
        let Some(range) = index.range().meet(Range::NATURAL) else {
            return Some(Value::new(Content::NULL, Sources::NONE));
        };
        index.content = Content::Number(range);
        let element = self.load_element(state, array, index, Type::Int);
        Some(if element.range().is_within(Range::INT) { element } else { Value::new(Content::NULL, Sources::NONE) })
    }

    fn sample_stacks(&mut self, state: &State, subject: ObjectId) {
        for (array, size) in self.stacks().collect::<Vec<_>>() {
            for depth in 1..=DEEP + 1 {
                let path = self.paths.intern(Path::Element { array, size, depth: depth.min(DEEP) });
                if let Some(Value { content: Content::Number(range), sources, .. }) =
                    self.element(state, subject, [array, size], depth)
                {
                    self.now
                        .run
                        .samples
                        .push((path, Fact { range: Some(range), is_computed: sources.is_computed, ..Fact::default() }));
                }
            }
        }
    }

    fn sample_writes(&mut self, state: &State, homes: &mut Vec<(ObjectId, PathId)>) {
        let leaked = self.paths.ids().filter(|&path| state.helpers_are_open && self.invariant[path].fact.is_leaked);
        for path in leaked.collect::<Vec<_>>() {
            self.sample_open(path, 0);
        }
        for (id, object) in &state.heap {
            let Some(path) = self.path_of(*id) else { continue };
            if object.is_open {
                self.sample_open(path, object.ways);
            }
            for &(slot, value) in &object.slots {
                let part = self.paths.intern(Path::Slot(path, slot));
                self.now.run.written.insert(part);
                self.sample(state, part, value, homes);
            }
            if path != ROOT {
                let ways = self.ways_of(state, Value::of(*id)) & !HELPERS;
                let mut holder = Some(path);
                while let Some(path) = holder {
                    let is_leaked = object.is_leaked && self.path_of(*id) == Some(path);
                    self.now.run.samples.push((path, Fact { ways, is_leaked, ..Fact::default() }));
                    holder = self.paths.parts(path).next();
                }
            }
        }
    }

    /// What the invariant must include for the sake of a write by other code.
    pub(crate) fn samples_of(&mut self, write: &OtherWrite) -> Vec<(PathId, Fact)> {
        let path = self.paths.intern(Path::Slot(ROOT, Slot::Field(write.field)));
        match write.content {
            Some(content) => return vec![(path, self.fact_of(content))],
            None => self.sample_open(path, 0),
        }
        std::mem::take(&mut self.now.run.samples)
    }

    /// All that a path may hold.
    pub(crate) fn any_at(&self, path: PathId) -> Content {
        match self.paths[path] {
            Path::Slot(_, Slot::Field(field)) => super::memory::any_content(self.classes, field, 0),
            _ => Content::any(self.paths.ty(path), 0),
        }
    }

    /// Lets all that can change in a helper be anything.
    fn sample_open(&mut self, path: PathId, ways: u64) {
        let classes = self.classes;
        for field in self.fact(path).0.helpers.clone().into_iter().flat_map(|class| instance_fields(classes, class)) {
            let part = self.paths.intern(Path::Slot(path, Slot::Field(field.reference)));
            if !field.flags.is_final() {
                let sample = self.fact_of(super::memory::any_content(classes, field.reference, ways));
                self.now.run.samples.push((part, sample));
            }
            self.sample_open(part, ways);
        }
    }

    pub(crate) fn fact_of(&self, content: Content) -> Fact {
        let Content::Reference { may_be_null, target } = content else {
            return Fact { range: Some(content.range()), ..Fact::default() };
        };
        let fact = Fact { may_be_null, ..Fact::default() };
        match target {
            Target::Nothing => fact,
            Target::Object(constant) if self.is_constant(constant) && !matches!(self.site(constant), Site::Text(_)) => {
                Fact { constants: [constant].into_iter().collect(), ..fact }
            }
            Target::Object(_) => Fact { may_be_other: true, ..fact },
            Target::Unknown(ways) => Fact { may_be_other: true, ways, ..fact },
        }
    }

    /// `homes` has the path of each helper that was met.
    fn sample(&mut self, state: &State, path: PathId, value: Value, homes: &mut Vec<(ObjectId, PathId)>) {
        if value.alias == Alias::Path(path, 0) {
            return;
        }
        let mut fact = self.fact_of(value.content);
        fact.is_computed = value.sources.is_computed;
        fact.is_cleared =
            value.content == Content::NULL && self.now.mode == Mode::Call && self.paths.own_field(path).is_some();
        if let Some(object) = value.object().filter(|&it| !self.is_constant(it)) {
            let home = homes.iter().find(|it| it.0 == object).map(|it| it.1).or(self.path_of(object));
            let is_followed = |&class: &Name| {
                self.paths.length(path) <= MAX_HELPER_DEPTH
                    && (element_type(class).is_some() || !is_data(self.classes, Type::Reference(class)))
            };
            let class = self.class_of(object).filter(is_followed);
            if home != Some(ROOT) {
                fact.ways = self.ways_of(state, value) & !HELPERS;
            }
            match (home, class) {
                (Some(ROOT), _) => (fact.may_be_other, fact.may_be_subject) = (false, true),
                (Some(home), _) => {
                    fact.ways |= HELPERS;
                    self.now.run.samples.push((home, Fact { is_leaked: true, ..Fact::default() }));
                }
                (None, Some(class)) => {
                    (fact.may_be_other, fact.helpers) = (false, [class].into());
                    fact.is_leaked = state.object(object).is_some_and(|it| it.is_leaked);
                    homes.push((object, path));
                    self.sample_object(state, object, path, homes);
                }
                (None, None) => fact.ways |= HELPERS,
            }
        }
        self.now.run.samples.push((path, fact));
    }

    fn sample_object(&mut self, state: &State, object: ObjectId, path: PathId, homes: &mut Vec<(ObjectId, PathId)>) {
        let Some(class) = self.class_of(object) else { return };
        let fields = instance_fields(self.classes, class).map(|it| Slot::Field(it.reference));
        for slot in fields.chain(element_type(class).map(|_| Slot::Length)) {
            let (part, value) = (self.paths.intern(Path::Slot(path, slot)), self.load(state, Value::of(object), slot));
            self.sample(state, part, value, homes);
        }
    }
}
