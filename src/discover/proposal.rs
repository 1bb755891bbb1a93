//! A proposed spec: its YAML, and the coarser ones to try if it costs too much.

use std::fmt::Write;

use itertools::Itertools;

use super::naming::Predicate;
use crate::classpath::{ClassPath, FieldRef, MethodRef, Name, binary_name};
use crate::spec::{Expr, Operator, SpecSource};
use crate::text::printable;

#[derive(Clone)]
pub(crate) struct Proposal {
    /// The root first.
    members: Vec<Member>,
    pub(super) entries: Vec<MethodRef>,
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) class: Name,
    /// Whether it is among the first to go.
    pub(super) is_remote: bool,
    pub(super) references: Vec<FieldRef>,
    /// The most telling first.
    pub(super) predicates: Vec<Predicate>,
    pub(super) caches: Vec<FieldRef>,
}

impl Proposal {
    /// `None` if there is no predicate.
    pub(super) fn new(members: Vec<Member>) -> Option<Proposal> {
        members.iter().any(|member| !member.predicates.is_empty()).then_some(Proposal { members, entries: Vec::new() })
    }

    pub(crate) fn root(&self) -> Name {
        self.members[0].class
    }

    pub(crate) fn classes(&self) -> impl Iterator<Item = Name> {
        self.members.iter().map(|member| member.class)
    }

    pub(super) fn has(&self, class: Name) -> bool {
        self.classes().contains(&class)
    }

    pub(super) fn includes(&self, other: &Proposal) -> bool {
        other.classes().all(|class| self.has(class))
            && other.entries.iter().all(|entry| self.has(entry.class) || self.entries.contains(entry))
    }

    /// Without the remote classes or, if there are none, with half the predicates in each class.
    /// `None` if nothing is left to drop.
    pub(crate) fn coarser(&self) -> Option<Proposal> {
        let mut members = self.members.iter().filter(|member| !member.is_remote).cloned().collect_vec();
        if members.len() == self.members.len() {
            members
                .iter_mut()
                .for_each(|member| member.predicates.truncate(member.predicates.len().div_ceil(2).max(2)));
        }
        let size = |members: &[Member]| members.iter().map(|member| 1 + member.predicates.len()).sum::<usize>();
        let coarser = Proposal::new(members).filter(|it| size(&it.members) < size(&self.members))?;
        Some(Proposal { entries: self.entries.clone(), ..coarser })
    }

    /// Without a reference, and the predicates that read through it.
    pub(crate) fn without(&self, reference: FieldRef) -> Option<Proposal> {
        let mut members = self.members.clone();
        for member in &mut members {
            member.references.retain(|&field| field != reference);
            member.predicates.retain(|it| !it.condition.field_reads().iter().any(|&(_, field)| field == reference));
        }
        Some(Proposal { entries: self.entries.clone(), ..Proposal::new(members)? })
    }

    pub(crate) fn to_spec(&self, classes: &ClassPath) -> SpecSource {
        let name = binary_name(self.root());
        let mut text =
            format!("format: 1\ndescription: {}\nguess: false\nclasses:\n", scalar(&format!("Discovered for {name}")));
        self.members.iter().for_each(|member| self.write_member(&mut text, member, classes));
        if !self.entries.is_empty() {
            let entry = |it: &MethodRef| scalar(&format!("{}.{}{}", binary_name(it.class), it.name, it.descriptor));
            _ = writeln!(text, "entries:\n  - {}", self.entries.iter().map(entry).join("\n  - "));
        }
        SpecSource { name, text }
    }

    /// A class inherits what its listed superclasses have.
    fn write_member(&self, text: &mut String, member: &Member, classes: &ClassPath) {
        let own = |field: FieldRef| match classes.resolve_field(FieldRef { class: member.class, ..field }) {
            Some(nearest) if nearest.reference != field || is_hidden(classes, member.class, field) => {
                format!("{}.{}", binary_name(field.class), field.name)
            }
            _ => field.name.to_string(),
        };
        _ = writeln!(text, "  {}:", scalar(&binary_name(member.class)));
        for (key, fields) in [("references", &member.references), ("caches", &member.caches)] {
            if !fields.is_empty() {
                _ = writeln!(text, "    {key}: [{}]", fields.iter().map(|&field| scalar(&own(field))).join(", "));
            }
        }
        let predicates = self.added_predicates(member, classes);
        text.push_str(if predicates.is_empty() { "" } else { "    predicates:\n" });
        for Predicate { name, condition, reason } in predicates {
            let condition = without_negation(&condition).show_with(&own);
            _ = writeln!(text, "      # {}\n      {}: {}", printable(&reason), scalar(&name), scalar(&condition));
        }
    }

    /// The predicates that a class does not inherit, under names that it does not inherit either.
    fn added_predicates(&self, member: &Member, classes: &ClassPath) -> Vec<Predicate> {
        let above = self.members.iter().filter(|other| classes.supertypes(member.class).contains(&other.class));
        let mut all = above.flat_map(|other| self.added_predicates(other, classes)).collect_vec();
        let inherited = all.len();
        for predicate in &member.predicates {
            let is_same = |other: &Predicate| {
                [predicate.condition.clone(), predicate.condition.clone().negated()].contains(&other.condition)
            };
            if !all.iter().any(is_same) && all.len() < crate::spec::MAX_PREDICATES {
                let mut names = [predicate.name.clone()]
                    .into_iter()
                    .chain((2..).map(|number| format!("{}{number}", predicate.name)));
                let name = names.find(|name| all.iter().all(|other| other.name != *name)).unwrap_or_default();
                all.push(Predicate { name, ..predicate.clone() });
            }
        }
        all.split_off(inherited)
    }
}

/// Whether a nearer field has the same name, and perhaps another type.
fn is_hidden(classes: &ClassPath, class: Name, field: FieldRef) -> bool {
    let nearer = classes.lineage(class).filter(|&ty| classes.supertypes(ty).contains(&field.class));
    nearer
        .filter_map(|ty| classes.class(ty).ok())
        .flat_map(|class| &class.fields)
        .any(|it| it.reference.name == field.name)
}

fn without_negation(condition: &Expr) -> Expr {
    match condition {
        Expr::Not(atom) if let Expr::Binary(operator, left, right) = Expr::clone(atom) => match operator {
            Operator::Eq => Expr::Binary(Operator::Ne, left, right),
            Operator::Lt => Expr::Binary(Operator::Le, right, left),
            _ => condition.clone(),
        },
        _ => condition.clone(),
    }
}

/// Text as a YAML scalar, which is quoted unless it is plain.
fn scalar(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || " .$_=<!+-()/;".contains(c));
    if is_plain { text.to_owned() } else { serde_json::Value::from(text).to_string() }
}
