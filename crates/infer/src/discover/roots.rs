//! Which classes start a group: those that a client can make an object of.

use std::cmp::Reverse;

use itertools::Itertools;
use jdpi_jvm::classpath::{Class, Method, MethodRef, Name, Relation, Type, package_of};
use rayon::prelude::*;

use super::survey::Yield;
use super::trace::Question;
use super::{Discovery, GroupSearch, Proposal};

const MAX_ENTRIES: usize = 8;

impl<'a> Discovery<'a> {
    /// A proposal for each of these classes whose rules may involve other objects, apart from those that another includes.
    pub(crate) fn linked_proposals(&self, classes: &[Name]) -> Vec<Proposal> {
        let roots = classes.iter().copied().sorted().dedup().collect_vec();
        // A class that adds no state to one of the others would only repeat its rules.
        let repeats = |class: &Class| {
            let base = class.superclass.filter(|it| roots.binary_search(it).is_ok() && !self.has_program());
            class.fields.iter().all(|it| it.flags.is_static())
                && base
                    .is_some_and(|it| self.classes.class(it).is_ok_and(|it| self.can_be_tracked(it) && it.is_public()))
        };
        let mut proposals: Vec<Proposal> = roots
            .par_iter()
            .copied()
            .filter(|&root| !self.classes.class(root).is_ok_and(repeats))
            .filter_map(|root| {
                self.traced(&self.known.proposals, root, || self.propose(root).filter(Proposal::is_linked)).clone()
            })
            .collect();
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

    fn includes(&self, larger: &Proposal, other: &Proposal) -> bool {
        let is_inherited = |ty: Name| larger.classes().any(|class| self.classes.is_subtype(class, ty) == Some(true));
        other.classes().all(|class| larger.has(class))
            && other.entries.iter().all(|entry| is_inherited(entry.class) || larger.entries.contains(entry))
    }

    pub(super) fn propose(&self, root: Name) -> Option<Proposal> {
        let class = self.classes.class(root).ok().filter(|class| self.can_be_tracked(class))?;
        self.instance_fields(root).next()?;
        let is_maker = |method: &'a Method| match method.reference.name.as_str() {
            "<init>" => class.is_public() && method.flags.is_public() || self.is_called(method.reference),
            _ => {
                class.is_public()
                    && method.flags.is_public()
                    && method.flags.is_static()
                    && self.made_by(method).iter().any(|it| it.is_new && it.class == root)
            }
        };
        if class.methods.iter().any(is_maker) {
            return GroupSearch::new(self, root).group();
        }
        let factories = self.factories(package_of(root)).iter().filter(|&&(_, made)| made == root).map(|it| it.0);
        let mut factories = factories.filter(|it| self.classes.is_subtype(root, it.class) != Some(true)).peekable();
        factories.peek()?;
        let mut proposal = GroupSearch::new(self, root).group()?;
        let factories =
            factories.filter(|&it| !proposal.has(it.class) && self.is_wanted(it) && !self.is_overridden(it));
        let factories = factories.take(MAX_ENTRIES).collect_vec();
        proposal.entries.extend(&factories);
        (!factories.is_empty()).then_some(proposal)
    }

    /// Whether a call to a method may run another one of the same library.
    pub(super) fn is_overridden(&self, method: MethodRef) -> bool {
        let overrides = |&class: &Name| {
            self.classes.supertypes(class).contains(&method.class)
                && self.classes.class(class).is_ok_and(|it| it.method(method.name, method.descriptor).is_some())
        };
        self.ask(Question::IsOverridden(method), || {
            self.classes.resolve_method(method).is_some_and(|it| !it.flags.is_static() && !it.flags.is_final())
                && self.classes.neighbours(method.class, Relation::Extends(method.class)).iter().any(overrides)
        })
    }

    /// Its public classes, sorted.
    pub(super) fn package(&self, package: Name) -> Vec<Name> {
        let is_public = |&name: &Name| self.classes.class(name).is_ok_and(Class::is_public);
        self.ask(Question::Package(package), || self.classes.package(&package).into_iter().filter(is_public).collect())
    }

    pub(super) fn made_by(&self, method: &'a Method) -> &[Yield] {
        let may_make = || matches!(method.reference.result(), Some(Type::Reference(ty)) if !ty.starts_with('[') && ty != "java/lang/String");
        if !method.has_code() || !method.reference.descriptor.ends_with(';') || !may_make() {
            return &[];
        }
        self.traced(&self.known.results, method.reference, || {
            GroupSearch::new(self, method.reference.class).made_by(method)
        })
        .as_slice()
    }

    fn factories(&self, package: &'static str) -> &[(MethodRef, Name)] {
        let find = || {
            let classes = self.package(package.into()).into_iter().filter_map(|name| self.classes.class(name).ok());
            let methods = classes.flat_map(|class| &class.methods);
            let methods = methods.filter(|method| method.flags.is_public() && !method.flags.is_synthetic());
            methods
                .flat_map(|method| {
                    self.made_by(method).iter().filter(|it| it.is_new).map(|made| (method.reference, made.class))
                })
                .collect()
        };
        self.traced(&self.known.factories, package, find).as_slice()
    }
}
