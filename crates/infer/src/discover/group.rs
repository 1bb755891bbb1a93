//! The classes that belong with a root, and the references among them.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_spec::Expr;

use super::condition::{atom, fields_of};
use super::predicates::fields_read;
use super::survey::{Guard, Product};
use super::{GroupSearch, Proposal};

/// A view of a view of a root can still have an iterator.
pub(super) const MAX_DEPTH: usize = 3;
pub(super) const MAX_CLASSES: usize = 16;
const MAX_REFERENCES: usize = 4;
/// In a fluent library, hundreds of classes each make all the others. Of more than these, only those that can fail count.
const MAX_PRODUCTS: usize = 2 * MAX_CLASSES;
/// How often a product's own products are looked for.
const MAX_MAKERS: usize = 500;

/// The classes so far, the root first.
#[derive(Clone, Default)]
pub(super) struct Group(pub(super) IndexMap<Name, Node>);

#[derive(Clone, Default)]
pub(super) struct Node {
    /// Each with the class that it leads to.
    pub(super) references: IndexMap<FieldRef, Name>,
    /// The paths to the helpers that conditions read, and that are no other object's.
    pub(super) owns: BTreeSet<Expr>,
    /// The guards of other classes' methods on an argument of this class.
    pub(super) guards: Vec<Guard>,
    /// How many calls it takes to get one from the root.
    pub(super) depth: usize,
    /// Whether it is of another library, or it takes a method with arguments to get one.
    pub(super) is_remote: bool,
}

impl GroupSearch<'_, '_> {
    /// `None` if no test of state decides a throw.
    pub(super) fn group(&self) -> Option<Proposal> {
        let mut group = Group([(self.root, Node::default())].into());
        self.add_products(&mut group, self.root, &BTreeSet::new());
        self.add_arguments(&mut group);
        let guards = group.0.keys().flat_map(|&class| self.guards(&group, class)).filter(|it| !it.is_minor);
        let read = guards.flat_map(|it| it.condition.field_reads()).map(|(_, field)| field).collect::<BTreeSet<_>>();
        // What a class only inherits from another library is that library's protocol, unless a program uses it.
        let is_own = |&class: &Name| {
            self.discovery.are_shipped_together(class, self.root) && self.guards(&group, class).any(|it| !it.is_minor)
        };
        if read.is_empty() || !self.discovery.has_program() && !group.0.keys().any(is_own) {
            return None;
        }
        self.makers.set(0);
        self.add_products(&mut group, self.root, &read);
        let predicates = self.choose_predicates(&mut group);
        self.add_kept_products(&mut group);
        self.proposal(&group, predicates)
    }

    /// The tests of a class's state that decide a throw.
    pub(super) fn guards<'s>(&'s self, group: &'s Group, class: Name) -> impl Iterator<Item = &'s Guard> {
        self.survey(class).guards.iter().chain(&group.0[&class].guards)
    }

    /// Adds the objects that `maker` hands out, if their failures depend on it or they write a field that is `read`.
    /// Tells the fields of the maker through which they do, the empty path standing for the maker itself.
    fn add_products(&self, group: &mut Group, maker: Name, read: &BTreeSet<FieldRef>) -> Vec<Vec<FieldRef>> {
        let (depth, mut needed) = (group.0[&maker].depth + 1, Vec::new());
        if depth > MAX_DEPTH || depth > 1 && self.makers.replace(self.makers.get() + 1) >= MAX_MAKERS {
            return needed;
        }
        let wanted = self.survey(maker).products.iter().filter(|it| self.discovery.is_wanted(it.method));
        let wanted: BTreeSet<Name> = wanted.flat_map(|it| self.classes.lineage(it.class)).collect();
        let products = self.survey(maker).products.iter().filter(|it| wanted.contains(&it.class));
        let is_fluent = products.clone().map(|it| it.class).unique().count() > MAX_PRODUCTS;
        let products = products.filter(|it| !is_fluent || self.survey_alone(it.class).major_guards().next().is_some());
        for product in products.sorted_by_key(|it| it.is_parameterized()).unique_by(|it| (it.class, &it.links)) {
            let mut larger = group.clone();
            if let Some(paths) = self.add_product(&mut larger, maker, product, depth, read) {
                *group = larger;
                needed.extend(paths);
            }
        }
        needed
    }

    fn add_product(
        &self,
        group: &mut Group,
        maker: Name,
        product: &Product,
        depth: usize,
        read: &BTreeSet<FieldRef>,
    ) -> Option<Vec<Vec<FieldRef>>> {
        let class = self.classes.class(product.class).ok().filter(|class| self.discovery.can_be_tracked(class))?.name;
        let (is_new, is_kept) = (!group.0.contains_key(&class), self.survey(maker).caches.values().contains(&class));
        if class == maker || is_new && group.0.len() >= MAX_CLASSES || product.links.is_empty() && !is_kept {
            return None;
        }
        let mut links = Vec::new();
        let (survey, tested) =
            (self.survey(class), fields_read(self.survey(class).major_guards().map(|it| &it.condition)));
        for (field, path) in &product.links {
            let mut trial = group.clone();
            let target = self.follow(&mut trial, maker, path).filter(|&it| !trial.reaches(it, class));
            let is_needed = |target: &Name| group.0.contains_key(target) || tested.is_empty() || tested.contains(field);
            if let Some(target) = target.filter(is_needed) {
                links.push((*field, target, path));
                *group = trial;
            }
        }
        if links.is_empty() && !is_kept || self.is_driven_by_callbacks(class) {
            return None;
        }
        let is_remote = !self.discovery.are_shipped_together(class, self.root)
            || group.0[&maker].is_remote
            || product.is_parameterized() && !is_kept;
        let node = group.0.entry(class).or_insert(Node { depth, is_remote, ..Node::default() });
        (node.depth, node.is_remote) = (node.depth.min(depth), node.is_remote && is_remote);
        node.references.extend(links.iter().map(|&(field, target, _)| (field, target)));
        for &class in &product.stand_ins {
            group.0.entry(class).or_insert(Node { depth, is_remote, ..Node::default() });
        }

        let through_products = if is_new { self.add_products(group, class, read) } else { Vec::new() };
        let writes = survey.writes.iter().filter(|it| matches!(it, Expr::Field(_, field) if read.contains(field)));
        let used = survey.major_guards().map(|guard| atom(&guard.condition)).chain(writes).flat_map(Expr::field_reads);
        let paths = used.filter_map(|(object, _)| fields_of(object)).filter(|path| !path.is_empty());
        let paths = paths.chain(through_products).collect_vec();
        let is_view = paths.iter().any(Vec::is_empty) || !is_new && survey.guards.is_empty();
        let depends = |field: &FieldRef| is_view || paths.iter().any(|path| path.first() == Some(field));
        let can_change = |&field: &FieldRef| self.classes.resolve_field(field).is_none_or(|it| !it.flags.is_final());
        let is_changed_by_maker = is_kept && tested.iter().any(can_change);
        let needs_maker = is_changed_by_maker.then(Vec::new);
        (is_changed_by_maker || links.iter().any(|(field, ..)| depends(field)))
            .then(|| links.into_iter().map(|(.., path)| path.clone()).chain(needs_maker).collect())
    }

    /// Whether a class fails only in methods that are given code to run. Such an object is mostly the library's own tool.
    fn is_driven_by_callbacks(&self, class: Name) -> bool {
        let is_code = |ty: &Type| matches!(*ty, Type::Reference(ty) if self.classes.class(ty).is_ok_and(|it| it.flags.is_interface()));
        let mut guards = self.survey(class).major_guards().peekable();
        guards.peek().is_some() && guards.all(|guard| guard.method.parameters().iter().any(is_code))
    }

    /// Adds the classes of the arguments whose state a method both tests and changes.
    fn add_arguments(&self, group: &mut Group) {
        for survey in group.0.keys().map(|&class| self.survey(class)).collect_vec() {
            let is_written =
                |field: FieldRef| survey.writes.iter().any(|it| matches!(it, Expr::Field(_, own) if *own == field));
            for (class, guard) in survey.argument_guards.iter().filter(|(_, guard)| !guard.is_minor) {
                let is_related = group.0.keys().any(|&own| self.classes.is_subtype(own, *class) == Some(true));
                let fits = group.0.contains_key(class) || !is_related && group.0.len() < MAX_CLASSES;
                if fits && guard.condition.field_reads().iter().all(|&(_, field)| is_written(field)) {
                    group.0.entry(*class).or_default().guards.push(guard.clone());
                }
            }
        }
    }

    /// Makes references of the fields in which a class keeps a product that has state.
    fn add_kept_products(&self, group: &mut Group) {
        for class in group.0.keys().copied().collect_vec() {
            for (&field, &product) in &self.survey(class).helpers {
                let is_owned = group.0[&class].owns.contains(&Expr::This.field(field));
                if group.0.contains_key(&product) && product != class && !is_owned && !self.is_stateless(product) {
                    let references = &mut group.0[&class].references;
                    references.extend((references.len() < MAX_REFERENCES).then_some((field, product)));
                }
            }
        }
    }

    /// Whether all that can change in an object is what it caches.
    pub(super) fn is_stateless(&self, class: Name) -> bool {
        let mut fields = self.discovery.instance_fields(class);
        fields.all(|field| field.flags.is_final() || self.survey(class).caches.contains_key(&field.reference))
    }
}

impl Group {
    /// Whether references lead from one class to the other, or they are the same.
    pub(super) fn reaches(&self, from: Name, to: Name) -> bool {
        let (mut seen, mut pending) = (vec![from], vec![from]);
        while let Some(class) = pending.pop() {
            let next = self.0.get(&class).into_iter().flat_map(|node| node.references.values().copied());
            let new = next.filter(|it| !seen.contains(it)).collect_vec();
            seen.extend(&new);
            pending.extend(new);
        }
        seen.contains(&to)
    }
}
