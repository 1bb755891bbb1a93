//! The objects that a condition reads: each must be tracked, or be a helper that only its owner has.

use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_spec::{Expr, is_observer};

use super::GroupSearch;
use super::condition::{behind_field, fields_of, type_of};
use super::group::{Group, MAX_CLASSES, Node};

impl GroupSearch<'_, '_> {
    /// Lets the group read a condition, if it can. Gives the class that the condition is about, and its form there.
    pub(super) fn admit(&self, group: &mut Group, class: Name, condition: &Expr) -> Option<(Name, Expr)> {
        let mut trial = group.clone();
        for (object, field) in condition.field_reads() {
            self.reach(&mut trial, class, &fields_of(object)?, field)?;
        }
        let (class, condition) = at_home(&trial, class, condition.clone());
        let insiders = trial.0.keys().copied().collect_vec();
        let is_readable = |&(object, field): &(&Expr, FieldRef)| {
            let ty = if let Some(Type::Reference(ty)) = type_of(object) { ty } else { class };
            self.classes.is_subtype(ty, field.class) == Some(true)
                && !self.discovery.is_assigned_outside(field, &insiders)
        };
        condition.field_reads().iter().all(is_readable).then_some(())?;
        // A helper that is tracked only for a condition of its own is among the first to go.
        trial.0[&class].is_remote |= !group.0.contains_key(&class);
        *group = trial;
        Some((class, condition))
    }

    /// The same, but only if that adds no class.
    pub(super) fn admit_within(&self, group: &mut Group, class: Name, condition: &Expr) -> Option<(Name, Expr)> {
        let mut trial = group.clone();
        let admitted = self.admit(&mut trial, class, condition).filter(|_| trial.0.len() == group.0.len())?;
        *group = trial;
        Some(admitted)
    }

    /// Provides for reading a field of the object at the end of a path.
    fn reach(&self, group: &mut Group, from: Name, path: &[FieldRef], read: FieldRef) -> Option<()> {
        let Some((&field, rest)) = path.split_first() else { return Some(()) };
        let is_tracked = self.survey(from).helpers.get(&field).is_some_and(|helper| group.0.contains_key(helper));
        if !is_tracked && !group.0[&from].references.contains_key(&field) && self.is_owned(from, path, read) {
            let prefixes = path.iter().scan(Expr::This, |prefix, &field| {
                *prefix = prefix.clone().field(field);
                Some(prefix.clone())
            });
            group.0[&from].owns.extend(prefixes);
            return Some(());
        }
        let next = self.follow(group, from, &[field])?;
        self.reach(group, next, rest, read)
    }

    /// Whether a field keeps the object that it is given at construction.
    fn is_made_at_first(&self, class: Name, field: FieldRef) -> bool {
        !self.survey(class).writes.contains(&Expr::This.field(field))
    }

    /// Whether each object on a path is made by the one before it, and given to no one else.
    fn is_owned(&self, owner: Name, path: &[FieldRef], read: FieldRef) -> bool {
        let Some((field, rest)) = path.split_first() else { return true };
        let survey = self.survey(owner);
        let is_hidden = || !survey.shared.contains(field) && !self.discovery.is_used_outside(*field, owner);
        survey.helpers.get(field).filter(|_| is_hidden()).is_some_and(|&helper| {
            if self.discovery.are_shipped_together(helper, owner) {
                !self.survey(helper).escapes && self.is_owned(helper, rest, read)
            } else {
                rest.is_empty() && is_observer(read)
            }
        })
    }

    /// Makes references of the fields on a path, and gives the class at its end.
    pub(super) fn follow(&self, group: &mut Group, from: Name, path: &[FieldRef]) -> Option<Name> {
        let Some((&field, rest)) = path.split_first() else { return Some(from) };
        if let Some(&known) = group.0[&from].references.get(&field) {
            return self.follow(group, known, rest);
        }
        let Type::Reference(ty) = field.ty else { return None };
        let (survey, is_final) = (self.survey(from), self.classes.resolve_field(field)?.flags.is_final());
        let helper = survey.helpers.get(&field).copied().filter(|_| !survey.caches.contains_key(&field));
        let helper = helper.or(is_final.then_some(ty)).filter(|&it| self.discovery.are_shipped_together(it, from))?;
        let helper = self.classes.class(helper).ok().filter(|class| self.discovery.can_be_tracked(class))?;
        let is_link = |ty| matches!(ty, Type::Reference(ty) if self.discovery.is_own_supertype(ty, helper.name) && self.discovery.may_have_state(ty, from));
        let is_recursive = self.discovery.instance_fields(helper.name).any(|it| is_link(it.reference.ty))
            && !is_final
            && !self.is_made_at_first(from, field);
        let is_owned = group.0[&from].owns.contains(&Expr::This.field(field));
        if is_recursive || is_owned || group.reaches(helper.name, from) || group.0.len() >= MAX_CLASSES {
            return None;
        }
        let Node { depth, is_remote, .. } = group.0[&from];
        group.0.entry(helper.name).or_insert(Node { depth, is_remote, ..Node::default() });
        group.0[&from].references.insert(field, helper.name);
        self.follow(group, helper.name, rest)
    }
}

/// A condition that is only about another tracked object is that one's.
fn at_home(group: &Group, class: Name, condition: Expr) -> (Name, Expr) {
    let behind = behind_field(&condition);
    match behind.and_then(|(field, inner)| Some((*group.0[&class].references.get(&field)?, inner))) {
        Some((owner, inner)) => at_home(group, owner, inner),
        None => (class, condition),
    }
}
