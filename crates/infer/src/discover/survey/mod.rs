//! One pass over the public methods of a class and what they call, with registers as expressions over `this`.
//!
//! Each block is visited once and writes are not followed, so a field stands for its value at any time.

mod call;
mod flow;
mod guard;
mod outcome;
mod statement;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name, Type, object_class};
use jdpi_spec::{Expr, Operator};
use serde::{Deserialize, Serialize};

use super::condition::{Value, atom};
use super::delegates::Delegation;
use super::proposal::{Guarded, Tested};
use super::{Discovery, GroupSearch};

/// The operations that are visited for one public method.
const EFFORT: usize = 1500;
const NULL_POINTER: &str = "java/lang/NullPointerException";

/// What holds along one edge of a branch.
type Conditions = Rc<[Expr]>;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) guards: Vec<Guard>,
    /// The guards on the state of an argument, each with its class and as a condition on `this`.
    pub(super) argument_guards: Vec<(Name, Guard)>,
    /// The methods in which a state that no condition can express decides a throw, with the exception.
    obscure: BTreeSet<(MethodRef, Option<Name>)>,
    /// The same for the exceptions that may as well report bad data or the environment.
    ambiguous: BTreeSet<(MethodRef, Option<Name>)>,
    /// The calls that each method makes on parts of the state.
    delegations: BTreeSet<(MethodRef, Delegation)>,
    /// The public tests, such as `isOpen`, with the conditions behind each.
    pub(super) observers: Vec<(Name, Vec<Expr>)>,
    /// The new objects that public methods return.
    pub(super) products: Vec<Product>,
    /// The classes of the objects that it makes and keeps in its fields.
    pub(super) helpers: BTreeMap<FieldRef, Name>,
    /// The fields in which it keeps a product for later calls.
    pub(super) caches: BTreeMap<FieldRef, Name>,
    /// The fields whose objects others may hold too.
    pub(super) shared: BTreeSet<FieldRef>,
    /// Whether it lets `this` go.
    pub(super) escapes: bool,
    /// The fields on whose objects each method makes a call with no test for `null`. In the end, those that can become so.
    dereferenced: BTreeSet<(MethodRef, FieldRef)>,
    /// The paths that are written after construction.
    pub(super) writes: BTreeSet<Expr>,
    /// The fields that are given `null`, a negative constant or less than they had.
    pub(super) lowered: BTreeSet<FieldRef>,
    /// The conditions that decide whether a field is written, or what with.
    pub(super) influences: BTreeMap<FieldRef, Vec<Expr>>,
    /// The classes whose code is handed `this`.
    pub(super) escapes_to: BTreeSet<Name>,
    /// The fields that hold another library's object which can call back, with the paths that this may write.
    pub(super) keepers: BTreeMap<FieldRef, BTreeSet<Expr>>,
    /// The calls on what its fields hold that were not followed.
    pub(super) unseen: BTreeSet<(FieldRef, MethodRef)>,
    /// The types of the paths on which it makes calls. With a root of one of these, the survey may differ.
    called_types: BTreeSet<Name>,
    /// The fields whose objects a method returns.
    returned: BTreeSet<FieldRef>,
}

/// A condition under which a public method throws.
#[derive(Clone)]
pub(super) struct Guard {
    pub(super) condition: Expr,
    pub(super) method: MethodRef,
    pub(super) exception: Option<Name>,
    pub(super) message: Option<Name>,
    /// Whether the exception says that an argument is bad.
    pub(super) is_minor: bool,
}

pub(super) struct Product {
    pub(super) class: Name,
    /// Its fields that hold the maker, or an object on a path from the maker.
    pub(super) links: Vec<(FieldRef, Vec<FieldRef>)>,
    /// The method that returns it, on the maker's class.
    pub(super) method: MethodRef,
    /// Whether the method writes nothing but the field in which it keeps the product.
    pub(super) is_harmless: bool,
    /// What the method tests of the maker's state.
    pub(super) tests: Vec<Expr>,
    /// The shared constants that the method may return in its place, by their classes.
    pub(super) stand_ins: Vec<Name>,
}

/// An object that a method returns.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Yield {
    pub(super) class: Name,
    /// Whether it holds its maker or a part of it, or is kept by it.
    pub(super) is_linked: bool,
    /// If not, its maker has had it in a field.
    pub(super) is_new: bool,
}

/// An object that the surveyed code made, or that unseen code made of what it was handed.
#[derive(Default)]
struct Made {
    class: Name,
    fields: BTreeMap<FieldRef, Value>,
    handed: Vec<Value>,
    /// For a lambda: the paths that it writes.
    writes: BTreeSet<Expr>,
    /// The objects that it was merged with where paths join.
    alternatives: Vec<usize>,
    is_constant: bool,
    /// Whether it holds the surveyed object, or a part of its state.
    leads_on: bool,
}

struct Surveyor<'s, 'a> {
    search: &'s GroupSearch<'s, 'a>,
    class: Name,
    entry: MethodRef,
    survey: Survey,
    made: Vec<Made>,
    /// The fields of `this` that were given an object from `made`.
    kept: Vec<(FieldRef, usize)>,
    /// The conditions of all branches so far, and of the innermost one that is still open.
    tested: Vec<Expr>,
    deciding: Conditions,
    /// The conditions of the open branches of the methods that are running.
    assumed: Vec<Conditions>,
    /// The guards that a caller has made sure of, each with the condition that it has ruled out.
    excused: Vec<(Expr, Vec<Guard>)>,
    /// Whether it has called code that the client may have supplied.
    calls_out: bool,
    /// The fields on whose objects it has made calls.
    called_fields: BTreeSet<FieldRef>,
    written: BTreeSet<Expr>,
    running: Vec<MethodRef>,
    effort: usize,
    /// Whether only the result is of interest.
    only_makes: bool,
}

impl<'a> GroupSearch<'_, 'a> {
    pub(super) fn survey(&self, class: Name) -> &Survey {
        let alone = self.survey_alone(class);
        let with_root = self.surveys.get(class, || {
            let meets_root = || alone.called_types.iter().any(|&ty| self.discovery.is_own_supertype(ty, self.root));
            (class != self.root && meets_root()).then(|| self.survey_anew(class))
        });
        with_root.as_ref().unwrap_or(alone)
    }

    /// With the class as its own root.
    pub(super) fn survey_alone(&self, class: Name) -> &Survey {
        self.discovery
            .traced(&self.discovery.known.surveys, class, || GroupSearch::new(self.discovery, class).survey_anew(class))
    }

    fn survey_anew(&self, class: Name) -> Survey {
        let declared = self.classes.class(class).into_iter().flat_map(|class| &class.methods);
        let constructors = declared.clone().filter(|method| method.reference.name == "<init>");
        let is_offered = |method: &&Method| method.flags.is_public() || self.discovery.is_called(method.reference);
        let has_offered = constructors.clone().any(|it| is_offered(&it));
        let constructors = constructors.filter(|it| is_offered(it) || !has_offered);
        let public = self.classes.public_methods(class).into_iter();
        let public = public.filter(|it| it.reference.class != object_class());
        let internal = self.discovery.internal_calls(class).iter().copied().filter(|it| it.reference.name != "<init>");
        let mut survey = self.survey_of(class, constructors.chain(public).chain(internal).collect());
        let statics = declared.filter(|it| it.flags.is_static() && !it.flags.is_private() && !it.flags.is_synthetic());
        let accessors = statics.filter(|it| it.reference.parameters().contains(&Type::Reference(class)));
        survey.shared.extend(self.survey_of(class, accessors.collect()).shared);
        survey
    }

    pub(super) fn survey_of(&self, class: Name, methods: Vec<&'a Method>) -> Survey {
        let surveys = methods.into_iter();
        let mut survey =
            surveys.fold(Survey::default(), |survey, method| self.survey_method(class, method, survey, false));
        let written: BTreeSet<FieldRef> =
            survey.writes.iter().filter_map(|path| Some(path.field_reads().pop()?.1)).collect();
        let is_nulled = |field: &FieldRef| written.contains(field) && survey.lowered.contains(field);
        survey.dereferenced.retain(|(_, field)| is_nulled(field));
        survey.guards.retain(|guard| !self.is_defensive(guard, &written));
        survey
    }

    /// Whether a guard is one like `requireNonNull(field)`, of a field that keeps what it was constructed with.
    fn is_defensive(&self, guard: &Guard, written: &BTreeSet<FieldRef>) -> bool {
        let Expr::Binary(Operator::Eq, path, null) = &guard.condition else { return false };
        let Expr::Field(object, field) = &**path else { return false };
        let is_final = self.classes.resolve_field(*field).is_some_and(|it| it.flags.is_final());
        **null == Expr::Null
            && guard.exception.is_none_or(|it| it == NULL_POINTER)
            && (is_final || **object == Expr::This && !written.contains(field))
    }

    pub(super) fn made_by(&self, method: &'a Method) -> Vec<Yield> {
        let class = method.reference.class;
        let Survey { products, caches, returned, .. } = self.survey_method(class, method, Survey::default(), true);
        let is_linked =
            |it: &Product| !method.flags.is_static() && (!it.links.is_empty() || caches.values().contains(&it.class));
        let new = products.iter().map(|it| Yield { class: it.class, is_linked: is_linked(it), is_new: true });
        let held = returned.iter().filter_map(|field| self.first_helpers(class).get(field));
        new.chain(held.map(|&class| Yield { class, is_linked: false, is_new: false })).collect()
    }

    /// The classes of the objects that a class's constructors make for its fields.
    fn first_helpers(&self, class: Name) -> &BTreeMap<FieldRef, Name> {
        self.discovery.traced(&self.discovery.known.first_helpers, class, || {
            let declared = self.classes.class(class).into_iter().flat_map(|class| &class.methods);
            let constructors = declared.filter(|method| method.reference.name == "<init>");
            constructors.fold(Survey::default(), |survey, it| self.survey_method(class, it, survey, true)).helpers
        })
    }

    /// Adds to a survey what one method does when it is called on this class.
    fn survey_method(&self, class: Name, method: &'a Method, survey: Survey, only_makes: bool) -> Survey {
        let (made, kept, tested, deciding, assumed, excused, written, running) = Default::default();
        let (entry, effort) = (method.reference, if only_makes { EFFORT / 4 } else { EFFORT });
        let mut surveyor = Surveyor {
            search: self,
            class,
            entry,
            survey,
            made,
            kept,
            tested,
            deciding,
            assumed,
            excused,
            calls_out: false,
            called_fields: BTreeSet::new(),
            written,
            running,
            effort,
            only_makes,
        };
        let receiver = (!method.flags.is_static()).then(|| Value::of(Expr::This));
        let parameters = entry.parameters().into_iter().enumerate().map(|(index, ty)| match ty {
            Type::Reference(ty) if self.discovery.may_have_state(ty, class) => Value::of(Expr::Argument(index)),
            _ => Value::Any,
        });
        let result = surveyor.run(method, receiver.into_iter().chain(parameters).collect());
        surveyor.conclude(&result)
    }
}

impl Product {
    /// Whether it takes arguments to get one, as for a range.
    pub(super) fn is_parameterized(&self) -> bool {
        !self.method.descriptor.starts_with("()")
    }
}

impl Survey {
    /// The methods that can fail for the state of an object of this class, or of an argument.
    pub(super) fn guarded(&self, class: Name) -> impl Iterator<Item = Guarded> {
        let on_arguments = self.argument_guards.iter().map(|(_, guard)| guard).filter(|guard| !guard.is_minor);
        let guards = self.major_guards().map(|it| (it, false)).chain(on_arguments.map(|it| (it, true)));
        guards.flat_map(move |(guard, is_on_argument)| Guarded::of(class, guard, is_on_argument))
    }

    /// The methods that can fail for its state with no guard to show for it.
    ///
    /// One that has a guard would count as safe where that is passed, so any other way to fail counts against it.
    pub(super) fn unguarded(&self, discovery: &Discovery, class: Name) -> impl Iterator<Item = Guarded> {
        let guarded: BTreeSet<MethodRef> = self.major_guards().map(|guard| guard.method).collect();
        let delegated = self.delegations.iter().filter(|it| guarded.contains(&it.0) && discovery.may_fail(it.1));
        let ambiguous = self.ambiguous.iter().copied().filter(|it| guarded.contains(&it.0));
        let delegated =
            delegated.map(|it| (it.0, None, if it.1.is_prepared { Tested::Managed } else { Tested::Obscure }));
        let obscure = self.obscure.iter().copied().chain(ambiguous);
        let obscure = obscure.map(|(method, exception)| (method, exception, Tested::Obscure));
        let obscure = obscure.chain(delegated).unique().collect_vec();
        let on_null = self.dereferenced.iter().map(|it| (it.0, Some(NULL_POINTER.into()), Tested::OwnFields));
        let all = obscure.into_iter().chain(on_null);
        all.map(move |(method, exception, tested)| Guarded {
            method: MethodRef { class, ..method },
            exception,
            tested,
            is_on_argument: false,
        })
    }

    pub(super) fn major_guards(&self) -> impl Iterator<Item = &Guard> {
        self.guards.iter().filter(|guard| !guard.is_minor)
    }
}

/// The distinct conditions of guards without their signs, those of the most methods first.
pub(super) fn ranked_atoms<'g>(guards: impl IntoIterator<Item = &'g Guard>) -> Vec<&'g Expr> {
    let mut methods: BTreeMap<&Expr, BTreeSet<MethodRef>> = BTreeMap::new();
    guards.into_iter().for_each(|guard| _ = methods.entry(atom(&guard.condition)).or_default().insert(guard.method));
    methods.into_iter().sorted_by_key(|(_, methods)| Reverse(methods.len())).map(|(atom, _)| atom).collect()
}
