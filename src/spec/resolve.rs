//! Resolves a spec's classes, errors and entries against the class path.

use itertools::Itertools;

use super::document::{ClassDraft, Document};
use super::methods::MethodPattern;
use super::names::{Names, simple_name};
use super::paths::Scope;
use super::typing::{Checker, Sort};
use super::{Condition, Expr, Models, Predicate, Reference, Spec, TrackedClass};
use crate::classpath::{Class, ClassPath, MethodRef, Name, Type, package_of};
use crate::yaml::{Checked, Text};

/// A class has up to two to this power of states.
const MAX_PREDICATES: usize = 16;

/// A class that the spec lists, with only what it says there.
struct Listed<'a> {
    class: &'a Class,
    draft: &'a ClassDraft,
    own: TrackedClass,
}

pub(super) fn resolve(document: Document, classpath: &ClassPath) -> Checked<(Spec, Models)> {
    let names = Names::new(classpath, document.package.as_ref().map_or("", |package| &package.value));
    let mut listed: Vec<Listed> = Vec::new();
    for draft in &document.classes {
        let class = names.class(&draft.name.value, &draft.name.place)?;
        if let Some(earlier) = listed.iter().find(|earlier| earlier.class.name == class.name) {
            let help = format!("merge this with `{}`", earlier.draft.name.value);
            return Err(draft.name.place.mistake(format!("`{}` is listed twice", Type::Reference(class.name)), help));
        }
        listed.push(Listed { class, draft, own: own_entries(class.name, draft, &names)? });
    }
    let tracked = tracked_classes(&listed, classpath)?;
    let classes: Vec<TrackedClass> = tracked.iter().map(|&class| inherit(class, &listed, classpath)).try_collect()?;
    for reference in classes.iter().flat_map(|class| &class.references) {
        check_target(reference, &tracked, classpath)?;
    }

    let code = tracked.iter().flat_map(|class| classpath.supertypes(*class).iter().chain([class])).unique();
    let mentioned = code.filter_map(|&name| classpath.class(name).ok()).flat_map(|class| class.pool.classes());
    let names = names.importing(mentioned);
    let exception = |text: &Text| names.exception(&text.value, &text.place);
    let errors: Option<Vec<Name>> = document.errors.map(|errors| errors.iter().map(exception).collect()).transpose()?;
    let entries: Vec<MethodRef> = document.entries.iter().map(|text| entry(text, &names)).flatten_ok().try_collect()?;
    let spec = Spec {
        classes,
        errors: errors.map(|errors| errors.into_iter().unique().collect()),
        entries: entries.into_iter().unique().collect(),
    };
    Ok((spec, Models::new(&document.models, &names)?))
}

fn own_entries(name: Name, draft: &ClassDraft, names: &Names) -> Checked<TrackedClass> {
    let scope = &Scope::object(name);
    let condition = |text: &Text| {
        let expr = Checker { names, scope, text }.condition()?;
        Ok(Condition { text: text.value.trim().lines().map(str::trim).join(" "), expr })
    };
    let predicate =
        |(name, text): &(Text, Text)| Ok(Predicate { name: name.value.clone(), condition: condition(text)? });
    Ok(TrackedClass {
        name,
        references: draft.references.iter().map(|text| reference(&Checker { names, scope, text })).try_collect()?,
        predicates: draft.predicates.iter().map(predicate).collect::<Checked<_>>()?,
        invariants: draft.invariants.iter().map(condition).try_collect()?,
    })
}

fn reference(checker: &Checker) -> Checked<Reference> {
    let Text { value: written, place } = checker.text;
    let value = checker.expression()?;
    match (value.expr, value.sort) {
        (Expr::Field(object, field), Sort::Object(_)) if *object == Expr::This => {
            Ok(Reference { field, place: place.clone() })
        }
        (Expr::Field(object, field), _) if *object == Expr::This => {
            let message = format!("`{written}` is not a reference: its type is `{}`", field.ty);
            Err(place.mistake(message, "track its value with a predicate"))
        }
        _ => {
            let message = format!("`{written}` is not an instance field of `{}`", simple_name(checker.scope.class));
            Err(place.mistake(message, "list each reference field under the class that has it"))
        }
    }
}

fn check_target(reference: &Reference, tracked: &[Name], classpath: &ClassPath) -> Checked<()> {
    let Type::Reference(target) = reference.field.ty else { return Ok(()) };
    if tracked.iter().any(|&class| classpath.is_subtype(class, target) != Some(false)) {
        return Ok(());
    }
    let (field, ty) = (reference.field.name, reference.field.ty);
    let help = if target.starts_with('[') {
        format!("arrays are not tracked; a predicate can read `{field}.length`")
    } else {
        format!("list `{ty}` or a subclass under `classes`, or use a predicate such as `{field} != null`")
    };
    Err(reference.place.mistake(format!("`{field}` has type `{ty}`, which no tracked class has"), help))
}

/// The concrete listed classes, and the concrete subclasses of abstract ones that have none listed.
fn tracked_classes(listed: &[Listed], classpath: &ClassPath) -> Checked<Vec<Name>> {
    let is_concrete = |class: &Class| !class.flags.is_abstract() && !class.flags.is_interface();
    let no_objects = |entry: &Listed| {
        let message = format!("`{}` is abstract, and has no concrete subclass in its package", entry.draft.name.value);
        entry.draft.name.place.mistake(message, "list the classes that implement it")
    };
    let mut tracked = Vec::new();
    for entry in listed {
        let extends =
            |class: Name| class != entry.class.name && classpath.supertypes(class).contains(&entry.class.name);
        if is_concrete(entry.class) {
            tracked.push(entry.class.name);
        } else if !listed.iter().any(|other| extends(other.class.name)) {
            let package = classpath.package(package_of(entry.class.name)).into_iter();
            let found =
                package.filter(|&name| extends(name) && classpath.class(name).is_ok_and(is_concrete)).collect_vec();
            let ClassDraft { predicates, references, invariants, .. } = entry.draft;
            if found.is_empty() && predicates.len() + references.len() + invariants.len() > 0 {
                return Err(no_objects(entry));
            }
            tracked.extend(found);
        }
    }
    if tracked.is_empty() { Err(no_objects(&listed[0])) } else { Ok(tracked.into_iter().unique().collect()) }
}

/// Gathers what the spec says of a class and its supertypes, the most general first.
fn inherit(name: Name, listed: &[Listed], classpath: &ClassPath) -> Checked<TrackedClass> {
    let lenders = listed.iter().filter(|entry| classpath.is_subtype(name, entry.class.name) == Some(true));
    let mut class = TrackedClass { name, predicates: Vec::new(), references: Vec::new(), invariants: Vec::new() };
    for lender in lenders.sorted_by_key(|entry| classpath.supertypes(entry.class.name).len()) {
        for (predicate, (written, _)) in lender.own.predicates.iter().zip(&lender.draft.predicates) {
            if class.predicates.iter().any(|inherited| inherited.name == predicate.name) {
                let message = format!("`{}` already inherits a predicate `{}`", simple_name(name), predicate.name);
                return Err(written.place.mistake(message, "remove this one, or give it another name"));
            }
            if class.predicates.len() == MAX_PREDICATES {
                let message = format!("`{}` has more than {MAX_PREDICATES} predicates", simple_name(name));
                return Err(written
                    .place
                    .mistake(message, "inherited ones count; keep those that decide whether a call fails"));
            }
            class.predicates.push(predicate.clone());
        }
        class.references.extend_from_slice(&lender.own.references);
        class.invariants.extend_from_slice(&lender.own.invariants);
    }
    class.references = class.references.into_iter().unique_by(|reference| reference.field).collect();
    Ok(class)
}

/// The public overloads. Each has the class that the spec names, which may inherit the method.
fn entry(text: &Text, names: &Names) -> Checked<Vec<MethodRef>> {
    let pattern = MethodPattern::parse(text)?;
    let (class, mut overloads) = pattern.resolve(names)?;
    overloads.retain(|method| method.flags.is_public());
    if overloads.iter().any(|method| !method.flags.is_synthetic()) {
        overloads.retain(|method| !method.flags.is_synthetic());
    }
    if overloads.is_empty() {
        return Err(text
            .place
            .mistake(format!("`{}` is not public", text.value), "list methods that clients can call"));
    }
    Ok(overloads.iter().map(|method| MethodRef { class, ..method.reference }).collect())
}
