//! From a group and its predicates to a proposal: the claims that its surveys support.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name, Type};
use jdpi_spec::Expr;

use super::GroupSearch;
use super::condition::type_of;
use super::group::{Group, MAX_DEPTH, Node};
use super::naming::name;
use super::predicates::{Choice, Choices};
use super::proposal::{Bounds, Callback, Guarded, Guess, Member, Proposal};
use super::text::spelled;

impl GroupSearch<'_, '_> {
    pub(super) fn proposal(&self, group: &Group, mut choices: Choices) -> Option<Proposal> {
        let members = group
            .0
            .iter()
            .map(|(&class, node)| self.member(group, class, node, choices.swap_remove(&class).unwrap_or_default()));
        let members = members.collect_vec();
        let internal = group.0.keys().flat_map(|&class| {
            self.discovery.internal_calls(class).iter().map(move |it| MethodRef { class, ..it.reference })
        });
        let (entries, bounds, guarded) = (internal.collect(), self.bounds(group), self.guarded(group));
        let proposal = Proposal {
            members,
            entries,
            hidden: self.unused_makers(group),
            bounds,
            guarded,
            is_bounded: false,
            effort: None,
            given: String::new(),
        };
        (!proposal.guarded.is_empty()).then_some(proposal)
    }

    fn member(&self, group: &Group, class: Name, node: &Node, choice: Choice) -> Member {
        let survey = self.survey(class);
        let guards = self.guards(group, class).collect_vec();
        let named = |atom: &Expr| name(survey, &guards, atom);
        let caches = survey.caches.iter().filter(|&(field, &view)| {
            self.is_stateless(view) && self.is_view(class, view) && !node.references.contains_key(field)
        });
        let guesses = choice.invariants.into_iter();
        Member {
            class,
            is_helper: node.depth == 0
                && group
                    .0
                    .keys()
                    .map(|&owner| self.survey(owner))
                    .any(|owner| owner.helpers.iter().any(|it| *it.1 == class && !owner.shared.contains(it.0))),
            is_remote: node.is_remote || node.depth == MAX_DEPTH,
            methods: self.classes.public_methods(class).len(),
            is_subclassed: self.classes.class(class).is_ok_and(|it| it.flags.is_abstract()),
            references: node.references.iter().map(|(&field, &target)| (field, target)).collect(),
            refuted: Vec::new(),
            owns: node.owns.iter().cloned().collect(),
            caches: caches.map(|(&field, _)| field).collect(),
            callbacks: self.callbacks(class, &choice.atoms),
            predicates: choice.atoms.iter().map(named).collect(),
            guesses: guesses
                .map(|it| Guess {
                    text: spelled(self.classes, class, &it.condition),
                    fallback: it.fallback.as_ref().map(named),
                    condition: it.condition,
                })
                .collect(),
            given: Vec::new(),
        }
    }

    fn is_view(&self, maker: Name, class: Name) -> bool {
        self.survey(maker).products.iter().any(|product| product.class == class && !product.links.is_empty())
    }

    /// The methods that a program does not call, and that only make views which the group leaves out.
    fn unused_makers(&self, group: &Group) -> Vec<MethodRef> {
        let products = group.0.keys().flat_map(|&class| &self.survey(class).products).filter(|it| !it.links.is_empty());
        let unused = products.filter(|it| it.is_harmless && !group.0.contains_key(&it.class)).map(|it| it.method);
        // `hidden` does not tell a method from its bridges.
        let is_unused = |method: &MethodRef| {
            let alike = self
                .classes
                .public_methods(method.class)
                .into_iter()
                .map(|it| MethodRef { class: method.class, ..it.reference });
            let mut alike =
                alike.filter(|it| it.name == method.name && it.parameters() == method.parameters()).peekable();
            alike.peek().is_some() && alike.all(|it| !self.discovery.is_wanted(it))
        };
        unused.filter(is_unused).unique_by(|it| (it.class, it.name, it.parameters())).collect()
    }

    /// The calls on other libraries' objects that may call back, and write what the predicates read.
    fn callbacks(&self, class: Name, atoms: &[Expr]) -> Vec<Callback> {
        let survey = self.survey(class);
        let read = atoms.iter().flat_map(Expr::field_reads).map(|(object, field)| object.clone().field(field));
        let read = read.filter(|path| {
            matches!(path, Expr::Field(_, field) if self.classes.resolve_field(*field).is_some_and(|it| !it.flags.is_final()))
        });
        let read: BTreeSet<Expr> = read.collect();
        let calls = survey.unseen.iter().filter_map(|(field, method)| Some((*method, survey.keepers.get(field)?)));
        let callbacks = calls.map(|(method, writes)| Callback {
            method,
            writes: read.iter().filter(|it| writes.contains(&Expr::This) || writes.contains(it)).cloned().collect(),
        });
        callbacks.filter(|it| !it.writes.is_empty()).collect()
    }

    /// The methods that can fail for their state, also on the products that the group leaves out.
    fn guarded(&self, group: &Group) -> Vec<Guarded> {
        let products = group.0.keys().flat_map(|&class| &self.survey(class).products);
        let linked = products.clone().filter(|it| !it.links.is_empty()).map(|it| it.class);
        let linked = linked.filter(|&it| self.classes.class(it).is_ok_and(|it| self.discovery.can_be_tracked(it)));
        let guarded =
            group.0.keys().copied().chain(linked).unique().flat_map(|class| self.survey(class).guarded(class));
        guarded.unique_by(|it| (it.method, it.tested)).collect()
    }

    fn bounds(&self, group: &Group) -> Bounds {
        let escapes_to = group.0.keys().flat_map(|&class| &self.survey(class).escapes_to).copied();
        let owned = group.0.values().flat_map(|node| &node.owns).filter_map(|path| match (path, type_of(path)) {
            (_, Some(Type::Reference(ty))) => Some(ty),
            _ => None,
        });
        let is_listed = |&class: &Name| {
            self.discovery.are_shipped_together(class, self.root)
                && !group.0.keys().any(|&own| self.classes.is_subtype(own, class) == Some(true))
        };
        let is_linked = |class: Name| group.reaches(class, self.root) || group.reaches(self.root, class);
        let is_part = |ty: &Type| matches!(*ty, Type::Reference(ty) if group.0.keys().any(|&own| self.discovery.is_own_supertype(ty, own)));
        let constructors =
            group.0.keys().skip(1).filter_map(|&class| self.classes.class(class).ok()).flat_map(|it| &it.methods);
        let constructors =
            constructors.filter(|it| it.flags.is_public() && it.reference.name == "<init>").map(|it| it.reference);
        Bounds {
            inside: escapes_to.chain(owned).filter(is_listed).sorted().dedup().collect(),
            is_local: group
                .0
                .keys()
                .all(|&class| is_linked(class) || self.is_stateless(class) || self.is_reached(group, class)),
            hidden: constructors
                .filter(|it| it.parameters().iter().any(is_part) && !self.discovery.is_called(*it))
                .collect(),
        }
    }

    /// Whether another class has a reference to this one.
    fn is_reached(&self, group: &Group, class: Name) -> bool {
        group.0.values().any(|node| node.references.values().contains(&class))
    }
}
