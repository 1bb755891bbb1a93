//! The classes that belong with a root, and the references among them.

use indexmap::IndexMap;
use itertools::Itertools;

use super::condition::fields_of;
use super::proposal::Member;
use super::survey::Product;
use super::{Proposal, Scout};
use crate::classpath::{FieldRef, Name, Type};
use crate::spec::Expr;

/// A view of a view of a root can still have an iterator.
const MAX_DEPTH: usize = 3;
const MAX_CLASSES: usize = 16;

/// The classes so far, each with the class that each of its references leads to.
#[derive(Clone, Default)]
pub(super) struct Group(pub(super) IndexMap<Name, Node>);

#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) references: IndexMap<FieldRef, Name>,
    /// How many calls it takes to get one from the root.
    pub(super) depth: usize,
    /// Whether it is of another library, or it takes a method with arguments to get one.
    pub(super) is_remote: bool,
}

impl Scout<'_, '_> {
    /// `None` if no test of state decides a throw.
    pub(super) fn group(&self) -> Option<Proposal> {
        let root = self.root;
        let mut group = Group([(root, Node::default())].into());
        self.add_products(&mut group, root);
        let mut predicates = IndexMap::new();
        while let Some((&class, _)) = group.0.get_index(predicates.len()) {
            let atoms = self.survey(class).guarded_atoms().into_iter();
            predicates.insert(class, atoms.filter(|atom| self.admit(&mut group, class, atom)).cloned().collect_vec());
        }
        let mut predicates = self.choose_predicates(&group, predicates);
        let members = group.0.iter().map(|(&class, node)| Member {
            class,
            is_remote: node.is_remote || node.depth == MAX_DEPTH,
            references: node.references.keys().copied().collect(),
            predicates: predicates.swap_remove(&class).unwrap_or_default(),
            caches: self.caches(&group, class),
        });
        Proposal::new(members.collect())
    }

    /// Adds the objects that `maker` hands out and whose failures depend on it. Tells the fields of the
    /// maker through which they do, the empty path standing for the maker itself.
    fn add_products(&self, group: &mut Group, maker: Name) -> Vec<Vec<FieldRef>> {
        let (depth, mut needed) = (group.0[&maker].depth + 1, Vec::new());
        for product in
            self.survey(maker).products.iter().sorted_by_key(|it| it.is_parameterized).filter(|_| depth <= MAX_DEPTH)
        {
            let mut larger = group.clone();
            if let Some(paths) = self.add_product(&mut larger, maker, product, depth) {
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
    ) -> Option<Vec<Vec<FieldRef>>> {
        let class = self.classes.class(product.class).ok().filter(|class| self.discovery.can_be_tracked(class))?.name;
        let is_new = !group.0.contains_key(&class);
        if class == maker || is_new && group.0.len() >= MAX_CLASSES {
            return None;
        }
        let mut links = Vec::new();
        for (field, path) in &product.links {
            let mut trial = group.clone();
            if let Some(target) = self.follow(&mut trial, maker, path).filter(|&it| !trial.reaches(it, class)) {
                links.push((*field, target, path));
                *group = trial;
            }
        }
        let is_remote = product.is_parameterized
            || group.0[&maker].is_remote
            || !self.discovery.are_shipped_together(class, self.root);
        let node = group.0.entry(class).or_insert(Node { depth, is_remote, ..Node::default() });
        (node.depth, node.is_remote) = (node.depth.min(depth), node.is_remote && is_remote);
        node.references.extend(links.iter().map(|&(field, target, _)| (field, target)));
        let through_products = if is_new && !links.is_empty() { self.add_products(group, class) } else { Vec::new() };
        let reads = self.survey(class).guarded_atoms().into_iter().flat_map(Expr::field_reads);
        let paths = reads
            .filter_map(|(object, _)| fields_of(object))
            .filter(|path| !path.is_empty())
            .chain(through_products)
            .collect_vec();
        let is_view = paths.iter().any(Vec::is_empty) || !is_new && self.survey(class).guards.is_empty();
        let depends = |field: &FieldRef| is_view || paths.iter().any(|path| path.first() == Some(field));
        links
            .iter()
            .any(|(field, ..)| depends(field))
            .then(|| links.into_iter().map(|(.., path)| path.clone()).collect())
    }

    /// Makes references of the fields on a path, and gives the class at its end.
    fn follow(&self, group: &mut Group, from: Name, path: &[FieldRef]) -> Option<Name> {
        let Some((&field, rest)) = path.split_first() else { return Some(from) };
        if let Some(&known) = group.0[&from].references.get(&field) {
            return self.follow(group, known, rest);
        }
        let Type::Reference(ty) = field.ty else { return None };
        if self.survey(from).caches.contains_key(&field) && !self.classes.resolve_field(field)?.flags.is_final() {
            return None;
        }
        let helper = self.survey(from).helpers.get(&field).copied().unwrap_or(ty);
        let helper = self.classes.class(helper).ok().filter(|class| self.discovery.can_be_tracked(class))?.name;
        let is_fixed = self.classes.resolve_field(field).is_some_and(|it| it.flags.is_final())
            || self.survey(from).helpers.contains_key(&field);
        let is_recursive = self
            .classes
            .class(helper)
            .is_ok_and(|class| class.fields.iter().any(|it| it.reference.ty == field.ty && !it.flags.is_static()));
        if !is_fixed
            || is_recursive
            || !self.discovery.are_shipped_together(helper, from)
            || group.reaches(helper, from)
            || group.0.len() >= MAX_CLASSES
        {
            return None;
        }
        let node = Node { references: IndexMap::new(), ..group.0[&from] };
        group.0.entry(helper).or_insert(node);
        group.0[&from].references.insert(field, helper);
        self.follow(group, helper, rest)
    }

    /// Tracks the objects that a condition reads, if all can be.
    fn admit(&self, group: &mut Group, class: Name, atom: &Expr) -> bool {
        let mut trial = group.clone();
        let mut objects = atom.field_reads().into_iter().map(|(object, _)| fields_of(object));
        let fits = !reads_length(atom)
            && objects.all(|path| path.and_then(|path| self.follow(&mut trial, class, &path)).is_some());
        if fits {
            *group = trial;
        }
        fits
    }

    /// The fields that keep a view which has no state of its own.
    fn caches(&self, group: &Group, class: Name) -> Vec<FieldRef> {
        let is_stateless = |view: Name| {
            let types = self.classes.lineage(view).filter_map(|ty| self.classes.class(ty).ok());
            types.flat_map(|class| &class.fields).all(|field| {
                field.flags.is_final()
                    || field.flags.is_static()
                    || self.survey(view).caches.contains_key(&field.reference)
            })
        };
        let caches =
            self.survey(class).caches.iter().filter(|&(_, &view)| group.0.contains_key(&view) && is_stateless(view));
        caches.map(|(&field, _)| field).filter(|field| !group.0[&class].references.contains_key(field)).collect()
    }
}

impl Group {
    /// Whether references lead from one class to the other, or they are the same.
    fn reaches(&self, from: Name, to: Name) -> bool {
        from == to || self.0.get(&from).is_some_and(|node| node.references.values().any(|&next| self.reaches(next, to)))
    }

    /// The class at the end of a path of references.
    pub(super) fn class_at(&self, from: Name, path: &Expr) -> Option<Name> {
        fields_of(path)?.iter().try_fold(from, |class, field| self.0[&class].references.get(field).copied())
    }
}

pub(super) fn reads_length(expr: &Expr) -> bool {
    match expr {
        Expr::Length(_) => true,
        Expr::Not(operand) => reads_length(operand),
        Expr::Binary(_, left, right) => reads_length(left) || reads_length(right),
        _ => false,
    }
}
