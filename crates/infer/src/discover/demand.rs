//! Which protocols are worth inferring for a program: those that a check is likely to meet an object of.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::cfa::Cfa;
use jdpi_jvm::classpath::{MethodRef, Name, Relation, object_class};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::group::{MAX_CLASSES, MAX_DEPTH};
use super::survey::Yield;
use super::{Discovery, Guarded};

/// A type with more implementations that can fail says too little about the class of an object.
const MAX_RIVALS: usize = 3;

/// Of an input with more such classes than the first number, only so many of the most used are looked at.
const MANY: usize = 40;
const OF_MANY: usize = 32;

pub(crate) struct Demand {
    /// The classes that have such a method, or whose products do.
    pub(crate) roots: Vec<Name>,
    /// All the methods that the program may call, and in which a test of state decides a throw.
    pub(crate) guarded: Vec<Guarded>,
    /// The types behind which an object of unknown class is not taken for a discovered one.
    pub(crate) general: FxHashSet<Name>,
}

/// A class whose group is wanted.
#[derive(Clone, Copy)]
struct Root {
    class: Name,
    /// How many calls in its own input, on it and its products, can fail and come after another in the same method.
    uses: usize,
    /// How many public methods they have.
    size: usize,
}

impl Discovery<'_> {
    /// `indirect` are the methods that the program calls through the JDK. Classes that are `covered` are left out.
    pub(crate) fn demand(&self, indirect: &[MethodRef], covered: &FxHashSet<Name>) -> Demand {
        let mut used = self.used_classes(indirect);
        used.retain(|class| !covered.contains(class));
        let guards_of = |classes: &[Name]| -> Vec<Guarded> {
            classes.par_iter().flat_map_iter(|&class| self.called_guards(class)).copied().collect()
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
        let met: Vec<MethodRef> = methods.into_par_iter().filter(is_met).collect();
        let met = met.into_iter().into_group_map_by(|method| method.class).into_par_iter();
        let uses: FxHashMap<Name, usize> =
            met.map(|(class, guarded)| (class, self.uses(class, &guarded, &general))).collect();
        let roots =
            used.into_par_iter().filter(|&class| self.descendants(vec![class]).any(|it| uses.contains_key(&it)));
        let roots = roots.map(|class| {
            let family = self.family(class).iter().filter(|&it| *it == class || uses.contains_key(it));
            Root {
                class,
                uses: family.clone().filter_map(|it| uses.get(it)).sum::<usize>()
                    + usize::from(provided.contains(&class)),
                size: family.map(|&it| self.classes.public_methods(it).len()).sum(),
            }
        });
        Demand { roots: self.worthwhile(roots.collect()), guarded: [guarded, unseen].concat(), general }
    }

    /// All of the libraries' classes. A large input's own are mostly not worth their cost, since its authors know their rules.
    fn worthwhile(&self, roots: Vec<Root>) -> Vec<Name> {
        let (own, others): (Vec<Root>, Vec<Root>) = roots.into_iter().partition(|it| self.classes.is_input(it.class));
        let by_input = own.into_iter().into_group_map_by(|it| self.classes.source_of(it.class)).into_values();
        let own = by_input.flat_map(|mut own| {
            if own.len() > MANY {
                own.retain(|it| it.uses > 0);
                own.sort_by_key(|it| std::cmp::Reverse(1000 * it.uses / (1 + it.size)));
                own.truncate(OF_MANY);
            }
            own
        });
        own.chain(others).map(|it| it.class).sorted().collect()
    }

    /// How many calls of these methods come after another on their class, or after one that makes its objects.
    fn uses(&self, class: Name, guarded: &[MethodRef], general: &FxHashSet<Name>) -> usize {
        let types = self.classes.lineage(class).filter(|&ty| ty != object_class()).collect_vec();
        let may_fail = |call: MethodRef| types.contains(&call.class) && guarded.contains(&MethodRef { class, ..call });
        let makes = |call: MethodRef| {
            let constructed = (call.name == "<init>").then_some(call.class);
            self.results(call).iter().map(|it| it.class).chain(constructed).any(|it| self.family(it).contains(&class))
        };
        let count = |cfa: &Cfa| {
            let (mut is_made, mut is_named, mut count) = (false, false, 0);
            for (_, call) in cfa.calls() {
                let names = call.class == class || types.contains(&call.class) && !general.contains(&call.class);
                count += usize::from((is_made || is_named && names) && may_fail(call));
                (is_made, is_named) = (is_made || makes(call), is_named || names);
            }
            count
        };
        let callers = guarded.iter().flat_map(|&method| self.likely_callers(method, general)).unique();
        let callers = callers.filter(|&caller| self.are_shipped_together(caller, class));
        let methods = callers.filter_map(|caller| self.classes.class(caller).ok()).flat_map(|class| &class.methods);
        let cfas = methods.filter_map(|method| self.cfas.get(method).ok());
        cfas.filter(|cfa| cfa.calls().any(|(_, call)| may_fail(call))).map(count).sum()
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
            let calls = self.classes.class(caller).into_iter().flat_map(|class| self.classes.named_methods(class));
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
        self.generations(classes, |_| true)
    }

    /// A class and those of its descendants that are linked with it, as its group is likely to be.
    fn family(&self, class: Name) -> &[Name] {
        self.known
            .families
            .get(class, || self.generations(vec![class], |it| it.is_linked).unique().take(MAX_CLASSES).collect())
    }

    fn generations(&self, first: Vec<Name>, counts: fn(&&Yield) -> bool) -> impl Iterator<Item = Name> {
        let next = move |makers: &Vec<Name>| {
            Some(makers.iter().flat_map(|&it| self.products(it)).filter(counts).map(|it| it.class).unique().collect())
        };
        std::iter::successors(Some(first), next).take(1 + MAX_DEPTH).flatten()
    }

    /// What the methods that the program may call on a class return.
    fn products(&self, class: Name) -> &[Yield] {
        self.known.products.get(class, || {
            let methods = self.called_methods(class).iter();
            methods.flat_map(|method| self.made_by(method)).copied().unique().collect()
        })
    }

    fn results(&self, call: MethodRef) -> &[Yield] {
        self.classes.resolve_method(call).map_or(&[], |method| self.made_by(method))
    }
}
