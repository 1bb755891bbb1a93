//! Fields, and the objects that are made.

use jdpi_jvm::classpath::{ClassPath, FieldRef, Name, Type};
use jdpi_jvm::conventions::Convention;

use super::state::{Inquiry, State};
use super::{Machine, Mode, Site};
use crate::path::{Path, PathId, ROOT, Slot};
use crate::range::Range;
use crate::value::{Content, HELPERS, ObjectId, Sources, Target, Value, Ways};

/// The later objects from one place are not followed.
const ROUNDS: u8 = 2;

impl Machine<'_> {
    pub(super) fn allocate(&mut self, state: &mut State, class: Name, offset: u32, is_exact: bool) -> Value {
        let place = self.place(offset);
        for round in 0..ROUNDS {
            let object = self.intern(Site::New { class, place, round, is_exact });
            if state.object(object).is_none() {
                let last_throw = state.last_throw;
                state.object_mut(object);
                state.last_throw = last_throw;
                if class == self.class && matches!(self.now.mode, Mode::Making(_)) {
                    state.subject.get_or_insert(object);
                }
                return Value::of(object);
            }
        }
        Value::new(Content::present(Target::Unknown(0)), Sources::NONE)
    }

    pub(super) fn path_of(&self, object: ObjectId) -> Option<PathId> {
        if let Site::Path(path) = self.site(object) { Some(path) } else { None }
    }

    /// Whether a path leads to the insides of one of the JDK's containers, other than a count.
    pub(crate) fn is_inside_container(&self, path: PathId) -> bool {
        let is_inner = |&part: &PathId| match self.paths[part] {
            Path::Slot(parent, Slot::Field(field)) => {
                parent != ROOT && field.ty != Type::Int && is_collection(self.classes, field.class)
            }
            _ => false,
        };
        self.paths.closure(path).iter().any(is_inner)
    }

    pub(super) fn is_final(&mut self, slot: Slot) -> bool {
        let Slot::Field(field) = slot else { return true };
        self.resolve(field).is_some_and(|it| it.flags.is_final())
    }

    /// Whether code that was not followed may have changed an object.
    pub(super) fn is_open(&mut self, state: &State, object: ObjectId) -> bool {
        state.object(object).is_some_and(|it| it.is_open)
            || state.helpers_are_open && self.path_of(object).is_some_and(|path| self.is_leaked(path))
            || self.is_under_open(state, object)
    }

    fn is_leaked(&mut self, path: PathId) -> bool {
        path != ROOT && self.fact(path).0.is_leaked
    }

    /// Code that gets a helper gets that helper's own too.
    fn is_under_open(&mut self, state: &State, object: ObjectId) -> bool {
        let parent = self.path_of(object).and_then(|path| self.paths.parts(path).next());
        parent.is_some_and(|parent| {
            let parent = self.intern(Site::Path(parent));
            self.is_open(state, parent)
        })
    }

    pub(super) fn load(&mut self, state: &State, holder: Value, slot: Slot) -> Value {
        let classes = self.classes;
        let unknown = |ways, sources| match slot {
            Slot::Length => Value::new(Content::Number(Range::NATURAL), sources),
            Slot::Field(field) => Value::new(any_content(classes, field, ways), sources),
            Slot::Capture(_) => Value::new(Content::any(slot.ty(), ways), sources),
        };
        let object = match holder.target() {
            Target::Object(object) => object,
            Target::Unknown(ways) if holder.sources.state => return unknown(ways, holder.sources),
            Target::Unknown(ways) => return unknown(ways, Sources::OUTSIDE),
            Target::Nothing => return unknown(0, Sources::NONE),
        };
        if self.is_constant(object) {
            let value = self.frozen.get(&object).and_then(|it| it.get(slot));
            return value.map_or(unknown(0, Sources::OUTSIDE), |it| Value { sources: holder.sources, ..it });
        }
        let (stored, path) = (state.object(object), self.path_of(object));
        if let Some(value) = stored.and_then(|it| it.get(slot).filter(|_| !it.is_leaked || self.is_final(slot))) {
            return value;
        }
        let path = path.map(|path| self.paths.intern(Path::Slot(path, slot)));
        match path {
            Some(path) if self.is_final(slot) || !self.is_open(state, object) => self.entry(state, path),
            Some(path) => unknown(self.ways_of(state, holder) | HELPERS, Sources::of(path)),
            None if stored.is_some_and(|it| !it.is_open) => Value::new(Content::zero(slot.ty()), Sources::NONE),
            None => unknown(self.ways_of(state, holder), Sources::OUTSIDE),
        }
    }

    pub(super) fn store(&mut self, state: &mut State, holder: Value, field: FieldRef, value: Value) {
        let slot = Slot::Field(field);
        match holder.target() {
            Target::Object(object) if !self.is_constant(object) => {
                if state.subject != Some(object) || field.ty != Type::Reference(jdpi_jvm::classpath::object_class()) {
                    self.note_kept(state, object, slot, value);
                }
                if state.object(object).is_some_and(|it| it.is_leaked) {
                    self.let_go(state, holder, value, field.ty);
                }
                let value = self.numbered(value);
                state.object_mut(object).set(slot, value);
            }
            target => {
                self.let_go(state, holder, value, field.ty);
                state.inquiry = if state.inquiry == Inquiry::Unasked { Inquiry::Spoilt } else { state.inquiry };
                let ways = if let Target::Unknown(ways) = target { ways } else { 0 };
                if self.classes.is_subtype(self.class, field.class) != Some(true) {
                    return self.open_helpers(state, ways);
                }
                let content = self.anonymous(value.content);
                self.now.run.other_writes.push(crate::outside::OtherWrite {
                    field,
                    content: Some(content),
                    writer: self.class,
                });
                if ways & !HELPERS != 0 {
                    self.may_write(state, field, content);
                }
            }
        }
    }

    /// The same, but for an object that this run has made.
    pub(super) fn anonymous(&self, content: Content) -> Content {
        match content {
            Content::Reference { may_be_null, target: Target::Object(object) } if !self.is_constant(object) => {
                Content::Reference { may_be_null, target: Target::Unknown(0) }
            }
            other => other,
        }
    }

    /// A value whose copies are known to be copies.
    pub(super) fn numbered(&mut self, mut value: Value) -> Value {
        if value.number == 0 {
            self.now.numbers += 1;
            value.number = self.now.numbers;
        }
        value
    }
}

/// What a field may hold after code that was not followed. The numbers in the JDK's collections are counts.
pub(super) fn any_content(classes: &ClassPath, field: FieldRef, ways: Ways) -> Content {
    let is_count = field.ty == Type::Int && is_collection(classes, field.class);
    if is_count { Content::Number(Range::NATURAL) } else { Content::any(field.ty, ways) }
}

fn is_collection(classes: &ClassPath, class: Name) -> bool {
    classes.in_jdk(class)
        && Convention::Container.applies_to(classes, class)
        && !Convention::Iterator.applies_to(classes, class)
}
