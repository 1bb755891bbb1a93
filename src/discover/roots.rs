//! Which classes start a group: those that a client can make an object of.

use itertools::Itertools;
use rayon::prelude::*;

use super::survey::Survey;
use super::{Discovery, Proposal, Scout};
use crate::classpath::{Class, Method, MethodRef, Name, Type, object_class, package_of};

const MAX_ENTRIES: usize = 8;

impl<'a> Discovery<'a> {
    /// A proposal for each of these classes that has a protocol, apart from those that another proposal includes.
    pub(crate) fn proposals(&self, classes: &[Name]) -> Vec<Proposal> {
        let roots = classes.iter().copied().sorted().dedup().collect_vec();
        let mut proposals: Vec<Proposal> = roots.into_par_iter().filter_map(|root| self.propose(root)).collect();
        proposals.sort_by_key(|proposal| std::cmp::Reverse(proposal.classes().count()));
        let mut kept: Vec<Proposal> = Vec::new();
        for proposal in proposals {
            if !kept.iter().any(|larger| larger.includes(&proposal)) {
                kept.push(proposal);
            }
        }
        kept.sort_by_key(Proposal::root);
        kept
    }

    /// The classes that a program makes or is given through these calls.
    pub(crate) fn reached_by(&self, calls: &[MethodRef]) -> Vec<Name> {
        let made =
            calls.par_iter().filter_map(|&call| self.classes.resolve_method(call)).flat_map_iter(|it| self.made_by(it));
        made.chain(calls.par_iter().map(|call| call.class)).collect()
    }

    fn propose(&self, root: Name) -> Option<Proposal> {
        let class = self.classes.class(root).ok().filter(|class| self.can_be_tracked(class))?;
        let mut proposal = Scout::new(self, root).group()?;
        let is_maker = |method: &'a Method| {
            method.flags.is_public()
                && (method.reference.name == "<init>"
                    || method.flags.is_static() && self.made_by(method).contains(&root))
        };
        if is_visible(class) && class.methods.iter().any(is_maker) {
            return Some(proposal);
        }
        let factories = self
            .factories(package_of(root))
            .iter()
            .filter(|&&(method, made)| made == root && !proposal.has(method.class));
        proposal.entries = factories.map(|&(method, _)| method).take(MAX_ENTRIES).collect();
        (!proposal.entries.is_empty()).then_some(proposal)
    }

    /// Whether `ty` is a class of the same library that `class` is or extends.
    pub(super) fn is_own_supertype(&self, ty: Name, class: Name) -> bool {
        self.classes.is_subtype(class, ty) == Some(true) && ty != object_class() && self.are_shipped_together(ty, class)
    }

    pub(super) fn can_be_tracked(&self, class: &Class) -> bool {
        let is_exception = self.classes.is_subtype(class.name, "java/lang/Throwable".into()) == Some(true);
        !class.flags.is_abstract() && !class.flags.is_enum() && !is_exception && !self.is_value(class)
    }

    /// Whether this is one of the language's own final classes, such as `String`.
    fn is_value(&self, class: &Class) -> bool {
        class.flags.is_final() && package_of(class.name) == "java/lang"
    }

    /// Within the JDK, that takes one package.
    pub(super) fn are_shipped_together(&self, a: Name, b: Name) -> bool {
        self.classes.source_of(a) == self.classes.source_of(b)
            && (!self.classes.in_jdk(a) || package_of(a) == package_of(b))
    }

    fn made_by(&self, method: &'a Method) -> Vec<Name> {
        let class = method.reference.class;
        let returns_object = matches!(method.reference.result(), Some(Type::Reference(ty)) if !ty.starts_with('['));
        let survey = returns_object.then(|| Scout::new(self, class).survey_method(class, method, Survey::default()));
        survey.into_iter().flat_map(|survey| survey.products).map(|product| product.class).collect()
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

fn is_visible(class: &Class) -> bool {
    class.inner_flags.unwrap_or(class.flags).is_public()
}
