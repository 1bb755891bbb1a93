//! Which protocols are worth inferring for a program: those that a check is likely to meet an object of.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name, Relation};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::group::MAX_DEPTH;
use super::survey::Yield;
use super::{Discovery, Guarded};

/// A type with more implementations that can fail says too little about the class of an object.
const MAX_RIVALS: usize = 3;

pub(crate) struct Demand {
    /// The classes that have such a method, or whose products do.
    pub(crate) roots: Vec<Name>,
    /// All the methods that the program may call, and in which a test of state decides a throw.
    pub(crate) guarded: Vec<Guarded>,
    /// The types behind which an object of unknown class is not taken for a discovered one.
    pub(crate) general: FxHashSet<Name>,
}

impl Discovery<'_> {
    /// `indirect` are the methods that the program calls through the JDK. Classes that are `covered` are left out.
    pub(crate) fn demand(&self, indirect: &[MethodRef], covered: &FxHashSet<Name>) -> Demand {
        let mut used = self.used_classes(indirect);
        used.retain(|class| !covered.contains(class));
        let guards_of = |classes: &[Name]| -> Vec<Guarded> {
            classes.par_iter().flat_map_iter(|&class| self.called_guards(class)).collect()
        };
        let mut unseen = self.implementations();
        unseen.retain(|class| !covered.contains(class) && used.binary_search(class).is_err());
        let (guarded, unseen) = rayon::join(|| guards_of(&used), || guards_of(&unseen));
        let general = self.general_types(&guarded);
        let provided = indirect.iter().flat_map(|&call| self.results(call)).map(|it| it.class);
        let provided: FxHashSet<Name> = self.descendants(provided.collect()).collect();
        let is_met = |&method: &MethodRef| {
            provided.contains(&method.class) || self.likely_callers(method, &general).next().is_some()
        };
        let methods = guarded.iter().map(|it| it.method).unique().collect_vec();
        let met: FxHashSet<Name> = methods.into_par_iter().filter(is_met).map(|method| method.class).collect();
        let roots = used.into_par_iter().filter(|&class| self.descendants(vec![class]).any(|it| met.contains(&it)));
        Demand { roots: roots.collect(), guarded: [guarded, unseen].concat(), general }
    }

    /// The classes that call a method through a type that points to its class, or that get an object of that class.
    fn likely_callers(&self, method: MethodRef, general: &FxHashSet<Name>) -> impl Iterator<Item = Name> {
        let is_likely = move |&(ty, caller): &(Name, Name)| {
            ty == method.class || !general.contains(&ty) || self.obtained_by(caller).contains(&method.class)
        };
        self.callers(method).filter(is_likely).map(|(_, caller)| caller)
    }

    /// The classes that the program makes or is given, by its own calls or by these others. Sorted.
    fn used_classes(&self, others: &[MethodRef]) -> Vec<Name> {
        let calls = self.usage.calls().chain(others.iter().copied()).collect_vec();
        let made = calls.par_iter().flat_map_iter(|&call| self.results(call)).map(|it| it.class);
        let mut used: BTreeSet<Name> = made.chain(calls.par_iter().map(|call| call.class)).collect();
        // A call through a supertype makes what the overrides of the classes so far do.
        let mut new = used.iter().copied().collect_vec();
        while !new.is_empty() {
            let made: Vec<Name> =
                new.par_iter().flat_map_iter(|&class| self.products(class)).map(|it| it.class).collect();
            new = made.into_iter().filter(|&class| used.insert(class)).collect();
        }
        used.into_iter().collect()
    }

    /// The classes behind the abstract types of libraries that the program calls. A library can hand out any of them,
    /// by ways that no survey follows. Sorted.
    fn implementations(&self) -> Vec<Name> {
        let classes = self.classes;
        let is_open = |&ty: &Name| {
            !classes.in_jdk(ty) && !classes.is_input(ty) && classes.class(ty).is_ok_and(|it| it.flags.is_abstract())
        };
        let types = self.usage.calls().map(|call| call.class).unique().collect_vec();
        let below =
            types.into_par_iter().filter(is_open).flat_map_iter(|ty| classes.neighbours(ty, Relation::Extends(ty)));
        below.copied().collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The JDK's types, and those with many rivals.
    fn general_types(&self, guarded: &[Guarded]) -> FxHashSet<Name> {
        let mut rivals: FxHashMap<Name, usize> = FxHashMap::default();
        let types = guarded.iter().map(|it| it.method.class).dedup().flat_map(|it| self.classes.supertypes(it));
        types.for_each(|&ty| *rivals.entry(ty).or_default() += 1);
        rivals.into_iter().filter(|&(ty, count)| count > MAX_RIVALS || self.classes.in_jdk(ty)).map(|it| it.0).collect()
    }

    /// The classes of the new objects that the calls of one class can give it.
    fn obtained_by(&self, caller: Name) -> &FxHashSet<Name> {
        self.known.obtained.get(caller, || {
            let calls = self.classes.class(caller).into_iter().flat_map(|class| class.pool.methods());
            let (constructors, calls): (Vec<_>, Vec<_>) = calls.partition(|call| call.name == "<init>");
            let made = calls.iter().flat_map(|&call| self.results(call)).map(|it| it.class);
            let mut pending = made.chain(constructors.iter().map(|it| it.class)).collect_vec();
            let mut obtained = FxHashSet::default();
            while let Some(class) = pending.pop() {
                if obtained.insert(class) {
                    let above = self.classes.supertypes(class);
                    let inherited = calls.iter().filter(|call| above.contains(&call.class));
                    pending.extend(
                        inherited.flat_map(|&call| self.results(MethodRef { class, ..call })).map(|it| it.class),
                    );
                }
            }
            obtained
        })
    }

    /// These classes, their products, and so on as deep as a group goes.
    fn descendants(&self, classes: Vec<Name>) -> impl Iterator<Item = Name> {
        let next = |makers: &Vec<Name>| Some(makers.iter().flat_map(|&it| self.products(it)).map(|it| it.class).unique().collect());
        std::iter::successors(Some(classes), next).take(1 + MAX_DEPTH).flatten()
    }

    /// What the methods that the program may call on a class return.
    fn products(&self, class: Name) -> &[Yield] {
        self.known.products.get(class, || {
            let methods = self.called_methods(class).into_iter();
            methods.flat_map(|method| self.made_by(method)).copied().unique().collect()
        })
    }

    fn results(&self, call: MethodRef) -> &[Yield] {
        self.classes.resolve_method(call).map_or(&[], |method| self.made_by(method))
    }
}
