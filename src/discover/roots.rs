//! Which classes start a group: those that a client can make an object of.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;
use rayon::prelude::*;

use super::facts::is_visible;
use super::{Discovery, Proposal, Scout};
use crate::classpath::{Method, MethodRef, Name, Type, package_of};

const MAX_ENTRIES: usize = 8;

impl<'a> Discovery<'a> {
    /// A proposal for each of these classes that has a protocol, apart from those that another proposal includes.
    pub(crate) fn proposals(&self, classes: &[Name]) -> Vec<Proposal> {
        let roots = classes.iter().copied().sorted().dedup().collect_vec();
        let mut proposals: Vec<Proposal> = roots.into_par_iter().filter_map(|root| self.propose(root)).collect();
        proposals.sort_by_key(|proposal| Reverse(proposal.classes().count()));
        let mut kept: Vec<Proposal> = Vec::new();
        for proposal in proposals {
            if !kept.iter().any(|larger| self.includes(larger, &proposal)) {
                kept.push(proposal);
            }
        }
        kept.sort_by_key(Proposal::root);
        kept
    }

    /// The classes that the program makes or is given, by its own calls or by these others. Sorted.
    pub(crate) fn used_classes(&self, others: &[MethodRef]) -> Vec<Name> {
        let calls = self.usage.calls().chain(others.iter().copied()).collect_vec();
        let made =
            calls.par_iter().filter_map(|&call| self.classes.resolve_method(call)).flat_map_iter(|it| self.made_by(it));
        let mut used: BTreeSet<Name> = made.chain(calls.par_iter().map(|call| call.class)).collect();
        // A call through a supertype makes what the overrides of the classes so far do.
        let mut new = used.iter().copied().collect_vec();
        while !new.is_empty() {
            let made: Vec<Name> = new
                .par_iter()
                .flat_map_iter(|&class| self.called_methods(class))
                .flat_map_iter(|it| self.made_by(it))
                .collect();
            new = made.into_iter().filter(|&class| used.insert(class)).collect();
        }
        used.into_iter().collect()
    }

    fn includes(&self, larger: &Proposal, other: &Proposal) -> bool {
        let is_inherited = |ty: Name| larger.classes().any(|class| self.classes.is_subtype(class, ty) == Some(true));
        other.classes().all(|class| larger.has(class))
            && other.entries.iter().all(|entry| is_inherited(entry.class) || larger.entries.contains(entry))
    }

    pub(super) fn propose(&self, root: Name) -> Option<Proposal> {
        let class = self.classes.class(root).ok().filter(|class| self.can_be_tracked(class))?;
        self.instance_fields(root).next()?;
        let is_maker = |method: &'a Method| match method.reference.name.as_str() {
            "<init>" => is_visible(class) && method.flags.is_public() || self.is_called(method.reference),
            _ => {
                is_visible(class)
                    && method.flags.is_public()
                    && method.flags.is_static()
                    && self.made_by(method).contains(&root)
            }
        };
        if class.methods.iter().any(is_maker) {
            return Scout::new(self, root).group();
        }
        let factories = self.factories(package_of(root)).iter().filter(|&&(_, made)| made == root).map(|it| it.0);
        let mut factories = factories.filter(|it| self.classes.is_subtype(root, it.class) != Some(true)).peekable();
        factories.peek()?;
        let mut proposal = Scout::new(self, root).group()?;
        let factories =
            factories.filter(|&it| !proposal.has(it.class) && self.is_wanted(it) && !self.is_overridden(it));
        let factories = factories.take(MAX_ENTRIES).collect_vec();
        proposal.entries.extend(&factories);
        (!factories.is_empty()).then_some(proposal)
    }

    /// Whether a call to a method may run another one of the same library.
    fn is_overridden(&self, method: MethodRef) -> bool {
        let overrides = |&class: &Name| {
            self.classes.supertypes(class).contains(&method.class)
                && self.classes.class(class).is_ok_and(|it| it.method(method.name, method.descriptor).is_some())
        };
        self.classes.resolve_method(method).is_some_and(|it| !it.flags.is_static() && !it.flags.is_final())
            && self.classes.neighbours(method.class).iter().any(overrides)
    }

    fn made_by(&self, method: &'a Method) -> Vec<Name> {
        let class = method.reference.class;
        let returns_object = matches!(method.reference.result(), Some(Type::Reference(ty)) if !ty.starts_with('[') && ty != "java/lang/String");
        if returns_object { Scout::new(self, class).made_by(method) } else { Vec::new() }
    }

    fn factories(&self, package: &'static str) -> &[(MethodRef, Name)] {
        self.factories.get(package, || {
            let classes =
                self.classes.package(package).into_iter().sorted().filter_map(|name| self.classes.class(name).ok());
            let methods = classes.filter(|class| is_visible(class)).flat_map(|class| &class.methods);
            let methods = methods.filter(|method| method.flags.is_public() && !method.flags.is_synthetic());
            methods.flat_map(|method| self.made_by(method).into_iter().map(|class| (method.reference, class))).collect()
        })
    }
}
