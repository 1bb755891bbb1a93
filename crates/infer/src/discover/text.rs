//! A proposal as commented YAML.

use std::fmt::Write;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, FieldRef, MethodRef, Name, binary_name};
use jdpi_spec::{Expr, MAX_PREDICATES, Operator, SpecSource, field_word};
use jdpi_support::text::printable;
use jdpi_support::yaml::scalar;

use super::naming::Predicate;
use super::proposal::{Member, Proposal};

impl Proposal {
    pub(crate) fn to_spec(&self, classes: &ClassPath) -> SpecSource {
        let (name, mut text) = (binary_name(self.root()), "format: 1\n".to_owned());
        let mut add = |key: &str, comment: &str, value: String| {
            if !value.is_empty() && !self.given.lines().any(|line| line.starts_with(&format!("{key}:"))) {
                text.extend((!comment.is_empty()).then(|| format!("# {comment}\n")));
                _ = writeln!(text, "{key}:{value}");
            }
        };
        let methods = |all: &[MethodRef]| all.iter().map(|&it| format!("\n  - {}", method(it))).join("");
        add("description", "", format!(" {}", scalar(&format!("Discovered for {name}"))));
        add("guess", "", " false".into());
        add("classes", "", self.members.iter().map(|member| self.member_text(member, classes)).join(""));
        add("entries", "", methods(&self.entries));
        add(
            "models",
            "These calls may call back through an object that their receiver was given.",
            self.models(classes),
        );
        add("effort", "", self.effort.iter().map(|effort| format!(" {effort}")).collect());
        if self.is_bounded {
            let inside = self.bounds.inside.iter().map(|&class| scalar(&binary_name(class))).join(", ");
            add(
                "inside",
                "The whole library costs too much to follow. These classes are handed a tracked object.",
                format!(" [{inside}]"),
            );
            add("local", "", if self.bounds.is_local { " true" } else { "" }.into());
        }
        let internal = self.bounds.hidden.iter().filter(|_| self.is_bounded);
        add("hidden", "", methods(&self.hidden.iter().chain(internal).copied().collect_vec()));
        SpecSource { name, text: text + &self.given }
    }

    fn member_text(&self, member: &Member, classes: &ClassPath) -> String {
        let show = |expr: &Expr| scalar(&spelled(classes, member.class, expr));
        let fields = |all: &[FieldRef]| all.iter().map(|&field| show(&Expr::This.field(field))).collect_vec();
        let mut text = format!("\n  {}:", scalar(&binary_name(member.class)));
        text.push_str(if member.is_subclassed { "\n    subclassed: true" } else { "" });
        let lists = [
            ("references", fields(&member.references.iter().map(|&(field, _)| field).collect_vec())),
            ("owns", member.owns.iter().map(show).collect()),
            ("caches", fields(&member.caches)),
            ("invariants", member.guesses.iter().map(|it| scalar(&it.text)).collect()),
        ];
        let given = member.given.iter().map(|(key, items)| (*key, items.iter().map(|it| scalar(it)).collect()));
        let mut merged: indexmap::IndexMap<&str, Vec<String>> = lists.into();
        given.for_each(|(key, items): (_, Vec<String>)| merged.entry(key).or_default().extend(items));
        for (key, items) in merged.into_iter().filter(|(_, items)| !items.is_empty()) {
            _ = match key {
                "invariants" => {
                    write!(text, "\n    {key}:{}", items.iter().unique().map(|it| format!("\n      - {it}")).join(""))
                }
                _ => write!(text, "\n    {key}: [{}]", items.iter().unique().join(", ")),
            };
        }
        let predicates = self.added_predicates(member, classes);
        text.push_str(if predicates.is_empty() { "" } else { "\n    predicates:" });
        for Predicate { name, condition, reason, .. } in predicates {
            _ = write!(text, "\n      # {}\n      {}: {}", printable(&reason), scalar(&name), show(&condition));
        }
        text
    }

    fn models(&self, classes: &ClassPath) -> String {
        let calls = self.members.iter().flat_map(|member| member.callbacks.iter().map(move |it| (member.class, it)));
        let models = calls.unique_by(|(_, it)| it.method).map(|(class, it)| {
            let paths = it.writes.iter().map(|path| scalar(&format!("caller.{path}"))).join(", ");
            format!(
                "\n  {}:\n    caller: {}\n    modifies: [{paths}]",
                method(it.method),
                scalar(&binary_name(declaring(classes, class, &it.writes)))
            )
        });
        models.collect()
    }

    /// The predicates that a class does not inherit, under names that it does not inherit either.
    fn added_predicates(&self, member: &Member, classes: &ClassPath) -> Vec<Predicate> {
        let above = self.members.iter().filter(|other| classes.supertypes(member.class).contains(&other.class));
        let mut all = above.flat_map(|other| self.added_predicates(other, classes)).collect_vec();
        let inherited = all.len();
        for predicate in &member.predicates {
            let signs = [predicate.condition.clone(), predicate.condition.clone().negated()].map(|it| plainly(&it));
            if !all.iter().any(|other| signs.contains(&plainly(&other.condition))) && all.len() < MAX_PREDICATES {
                let numbered = (2..).map(|number| format!("{}{number}", predicate.name));
                let mut names = [predicate.name.clone()].into_iter().chain(numbered);
                let name = names.find(|name| all.iter().all(|other| other.name != *name)).unwrap_or_default();
                all.push(Predicate { name, ..predicate.clone() });
            }
        }
        all.split_off(inherited)
    }
}

/// The most general supertype of a class that has the fields which the paths start with.
fn declaring(classes: &ClassPath, class: Name, paths: &[Expr]) -> Name {
    let own = paths.iter().flat_map(Expr::field_reads).filter(|(object, _)| **object == Expr::This);
    own.map(|(_, field)| field.class).max_by_key(|&it| classes.supertypes(it).len()).unwrap_or(class)
}

fn method(method: MethodRef) -> String {
    scalar(&format!("{}.{}{}", binary_name(method.class), method.name, method.descriptor))
}

/// A condition as the spec has it under this class.
pub(super) fn spelled(classes: &ClassPath, class: Name, condition: &Expr) -> String {
    plainly(condition).show_with(classes, &|field| field_name(classes, class, field))
}

/// A field is qualified if a nearer one has the same name.
fn field_name(classes: &ClassPath, class: Name, field: FieldRef) -> String {
    let nearer = classes.lineage(class).filter(|&ty| classes.supertypes(ty).contains(&field.class));
    let mut fields = nearer.filter_map(|ty| classes.class(ty).ok()).flat_map(|class| &class.fields);
    match fields.any(|it| it.reference.name == field.name) {
        true => format!("{}.{}", binary_name(field.class), field_word(classes, field)),
        false => field_word(classes, field),
    }
}

/// A condition as people write it, with negations folded into comparisons.
fn plainly(condition: &Expr) -> Expr {
    match condition {
        Expr::Not(atom) if let Expr::Binary(operator, left, right) = Expr::clone(atom) => match operator {
            Operator::Eq => Expr::Binary(Operator::Ne, left, right),
            Operator::Lt => Expr::Binary(Operator::Le, right, left),
            _ => condition.clone(),
        },
        Expr::Binary(Operator::Or, left, right) => Expr::binary(Operator::Or, plainly(left), plainly(right)),
        _ => condition.clone(),
    }
}
