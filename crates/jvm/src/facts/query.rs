//! The questions that the facts answer.

use itertools::Itertools;
use jdpi_support::graph::Join;

use super::effect_set::EffectSet;
use super::effects::Effect;
use super::targets::Bearing;
use super::{Call, CallFacts, Change, Facts, MethodFacts, Origin, Place, Run, Source};
use crate::classpath::{FieldRef, MethodRef, Name};

impl Facts<'_> {
    /// `None` for a method that is not the program's, or is abstract.
    pub fn method(&self, method: MethodRef) -> Option<&MethodFacts> {
        self.methods.get(&method)
    }

    /// The methods that may call one or that make a lambda of it, sorted.
    pub fn callers(&self, method: &MethodFacts) -> Vec<MethodRef> {
        method.callers.iter().map(|&at| self.ranked[at as usize]).collect()
    }

    pub fn call(&self, call: Call) -> &CallFacts {
        &self.calls[call]
    }

    pub fn places(&self, origin: Origin) -> impl Iterator<Item = Place> {
        self.origins.places(origin)
    }

    /// Whether a change to an object of one origin may be a change to an object of the other.
    pub fn overlap(&self, a: Origin, b: Origin) -> bool {
        a == b || self.origins.extent(a).intersects(self.origins.extent(b))
    }

    /// Whether a call itself waits for other threads or uses reflection, or may run the program's native code. No other
    /// answer about its effects includes that.
    pub fn runs_anything(&self, call: Call) -> bool {
        self.calls[call].is_open || self.effects.has(call, Effect::Anything)
    }

    /// Whether the program's code that a call runs may write a resolved field of an object that is there already.
    pub fn writes(&self, call: Call, field: FieldRef) -> bool {
        self.effects.has(call, Effect::Write(field))
    }

    /// Whether a resolved field keeps its value once its object or class is initialized, whatever code runs.
    pub fn is_stable(&self, field: FieldRef) -> bool {
        let is_closed = || self.below.contains_key(&field.class) && !self.effects.all.contains(&Effect::Write(field));
        let flags = self.classes.resolve_field(field).map(|it| it.flags);
        flags.is_some_and(|it| it.is_final() || it.is_private() && !it.is_static() && is_closed())
    }

    pub fn instantiates(&self, call: Call, class: Name) -> bool {
        self.effects.has(call, Effect::Instantiate(class))
    }

    /// The ways in which a call may change an object of an origin, or of any. One may come twice.
    pub fn changes(&self, run: Run, origin: Option<Origin>) -> impl Iterator<Item = Change> {
        self.effects.among(run, origin.map_or(&self.all_changes, |it| &self.on_origin(it).changes)).filter_map(change)
    }

    /// The same for all the calls of the program.
    pub fn changes_anywhere(&self, origin: Origin) -> impl Iterator<Item = Change> {
        self.on_origin(origin).changes.iter().filter_map(|at| change(self.effects.all[at]))
    }

    /// Whether a call may make an object of an origin, or put one in a field.
    pub fn supplies(&self, call: Call, origin: Origin) -> bool {
        self.effects.among(Run { call, is_indirect: true }, &self.on_origin(origin).supplies).next().is_some()
    }

    /// Whether a call may change an object of one of the program's classes, or anything that its fields lead to.
    pub fn changes_state_of(&self, run: Run, class: Name) -> bool {
        self.effects.among(run, self.on_classes.get(class, |class| self.on_fields(class))).next().is_some()
    }

    /// The same for all of the program's classes that an object of an origin may have, or hold.
    pub fn changes_own_objects(&self, run: Run, origin: Origin) -> bool {
        let find = || {
            let mut all = EffectSet::default();
            self.own_classes(origin)
                .for_each(|class| all.join(self.on_classes.get(class, |class| self.on_fields(class))));
            all
        };
        self.effects.among(run, self.on_own_objects.get(origin, find)).next().is_some()
    }

    /// The program's classes among the objects of an origin and what they hold.
    pub fn own_classes(&self, origin: Origin) -> impl Iterator<Item = Name> {
        let find = || {
            self.origins.within(origin).filter(|it| it.source == Source::Instance).filter_map(|it| it.class).collect()
        };
        self.own_classes.get(origin, find).iter().copied()
    }

    /// The program's classes that an object of one of its types may have.
    pub fn classes_below(&self, ty: Name) -> &[Name] {
        self.below.get(&ty).map_or(&[], Vec::as_slice)
    }

    fn on_origin(&self, origin: Origin) -> &Bearing {
        self.on_origins.get(origin, || self.targets.on(self.origins.extent(origin)))
    }

    /// The effects on a class's own fields and on their objects, with the program's classes that these may have.
    fn on_fields(&self, class: Name) -> (EffectSet, Vec<Name>) {
        let classes = self.classes;
        let declared =
            classes.lineage(class).filter(|ty| self.below.contains_key(ty)).filter_map(|ty| classes.class(ty).ok());
        let (fields, mut held) =
            (declared.flat_map(|it| &it.fields).map(|field| field.reference).collect_vec(), Vec::new());
        let mut set: EffectSet =
            fields.iter().filter_map(|&it| self.effects.all.get_index_of(&Effect::Write(it))).collect();
        for field in fields {
            held.extend(field.ty.class().into_iter().flat_map(|class| self.classes_below(class)));
            if let Some(&origin) = self.fields.get(&field) {
                held.extend(self.own_classes(origin));
                set.join(&self.on_origin(origin).changes);
            }
        }
        (set, held.into_iter().unique().collect())
    }
}

fn change(effect: Effect) -> Option<Change> {
    if let Effect::Change(_, change) = effect { Some(change) } else { None }
}
