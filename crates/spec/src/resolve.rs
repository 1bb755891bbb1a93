//! Resolves a spec's classes, errors and entries against the class path.

use itertools::Itertools;
use jdpi_jvm::classpath::{Class, ClassPath, FieldRef, MethodRef, Name, Type, package_of};
use jdpi_support::names::unqualified;
use jdpi_support::yaml::{Checked, Text};

use super::document::{ClassDraft, Document, if_present};
use super::methods::MethodPattern;
use super::names::Names;
use super::paths::Scope;
use super::typing::Checker;
use super::{Condition, Expr, Models, Predicate, Reference, Spec, TrackedClass, is_observer};

/// A class has up to two to this power of states.
pub const MAX_PREDICATES: usize = 16;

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
        let Some(class) = if_present(&draft.name, |name| names.class(&name.value, &name.place))? else { continue };
        if let Some(earlier) = listed.iter().find(|earlier| earlier.class.name == class.name) {
            let help = format!("merge this with `{}`", earlier.draft.name.value);
            return Err(draft.name.place.mistake(format!("`{}` is listed twice", Type::Reference(class.name)), help));
        }
        listed.push(Listed { class, draft, own: own_entries(class.name, draft, &names, document.is_of_values)? });
    }
    if let ([], [first, ..]) = (&listed[..], &document.classes[..]) {
        return Err(first.name.place.mistake("none of the classes is there", "give the library's JAR or folder"));
    }
    let tracked = tracked_classes(&listed, classpath)?;
    let classes: Vec<TrackedClass> = tracked.iter().map(|&class| inherit(class, &listed, classpath)).try_collect()?;
    for reference in classes.iter().flat_map(|class| &class.references) {
        check_target(reference, &tracked, classpath)?;
    }

    let code = tracked.iter().flat_map(|&class| classpath.lineage(class)).unique();
    let mentioned = code.filter_map(|name| classpath.class(name).ok()).flat_map(|class| classpath.named_classes(class));
    let names = names.importing(mentioned);
    let exception = |text: &Text| names.exception(&text.value, &text.place);
    let errors: Option<Vec<Name>> = document.errors.map(|errors| errors.iter().map(exception).collect()).transpose()?;
    let entries: Vec<MethodRef> = each(&document.entries, |text| entry(text, &names, &tracked))?.concat();
    let inside = document.inside.map(|all| each(&all, |text| package_or_class(text, &names))).transpose()?;
    let spec = Spec {
        classes,
        errors: errors.map(|errors| errors.into_iter().unique().collect()),
        entries: entries.into_iter().unique().collect(),
        inside: inside.map(|classes| classes.concat()),
        hidden: each(&document.hidden, |text| entry(text, &names, &[]))?.concat(),
        is_local: document.local,
        effort: document.effort,
        guesses: document.guess,
    };
    let models = Models::new(&document.models, &spec.classes, &names)?;
    Ok((spec, models))
}

fn own_entries(name: Name, draft: &ClassDraft, names: &Names, is_of_values: bool) -> Checked<TrackedClass> {
    let scope = &Scope::object(name);
    let condition = |text: &Text| {
        let expr = Checker { names, scope, text }.condition()?;
        Ok(Condition { text: text.value.trim().lines().map(str::trim).join(" "), expr })
    };
    let predicate = |(name, text): &(Text, Text)| {
        let condition = if_present(text, condition).transpose()?;
        Some(condition.map(|condition| Predicate { name: name.value.clone(), condition }))
    };
    let field = |text: &Text| own_field(&Checker { names, scope, text });
    let reference = |text: &Text| Ok(Reference { field: as_reference(field(text)?, text)?, place: text.place.clone() });
    let owned = |text: &Text| {
        let location = Checker { names, scope, text }.location()?;
        as_reference(location.field, text).map(|_| location)
    };
    Ok(TrackedClass {
        name,
        is_abstract: draft.subclassed,
        references: each(&draft.references, reference)?,
        predicates: draft.predicates.iter().filter(|_| !is_of_values).filter_map(predicate).try_collect()?,
        untyped: draft
            .predicates
            .iter()
            .filter(|_| is_of_values)
            .map(|(name, text)| (name.value.clone(), text.clone()))
            .collect(),
        invariants: each(&draft.invariants, condition)?,
        owns: each(&draft.owns, owned)?,
        caches: each(&draft.caches, |text| as_reference(field(text)?, text))?,
        holds: each(&draft.holds, |text| as_reference(field(text)?, text))?,
        ignores: each(&draft.ignores, |text| Ok(Checker { names, scope, text }.location()?.field))?,
    })
}

fn each<T>(texts: &[Text], resolve: impl Fn(&Text) -> Checked<T>) -> Checked<Vec<T>> {
    texts.iter().map(|text| if_present(text, &resolve)).flatten_ok().collect()
}

fn package_or_class(text: &Text, names: &Names) -> Checked<Vec<Name>> {
    match names.classpath.package(&text.value.replace('.', "/")) {
        members if members.is_empty() => Ok(vec![names.class(&text.value, &text.place)?.name]),
        members => Ok(members),
    }
}

fn own_field(checker: &Checker) -> Checked<FieldRef> {
    match checker.expression()?.expr {
        Expr::Field(object, field) if *object == Expr::This && !is_observer(field) => Ok(field),
        _ => {
            let Text { value: written, place } = checker.text;
            let message =
                format!("`{written}` is not an instance field of `{}`", unqualified(checker.scope.class.as_str()));
            Err(place.mistake(message, "list each reference field under the class that has it"))
        }
    }
}

fn as_reference(field: FieldRef, text: &Text) -> Checked<FieldRef> {
    if matches!(field.ty, Type::Reference(_)) {
        return Ok(field);
    }
    let message = format!("`{}` is not a reference: its type is `{}`", text.value, field.ty);
    Err(text.place.mistake(message, "track its value with a predicate"))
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
        entry
            .draft
            .name
            .place
            .mistake(message, "list the classes that implement it, or write `subclassed: true` if clients do")
    };
    let mut tracked = Vec::new();
    for entry in listed {
        let extends =
            |class: Name| class != entry.class.name && classpath.supertypes(class).contains(&entry.class.name);
        if entry.own.is_abstract && (is_concrete(entry.class) || entry.class.flags.is_interface()) {
            let message = format!("`{}` is not an abstract class", entry.draft.name.value);
            return Err(entry.draft.name.place.mistake(message, "remove `subclassed`"));
        } else if is_concrete(entry.class) || entry.own.is_abstract {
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
    let is_abstract = listed.iter().any(|entry| entry.class.name == name && entry.own.is_abstract);
    let mut class = TrackedClass { name, is_abstract, ..TrackedClass::default() };
    for lender in lenders.sorted_by_key(|entry| classpath.supertypes(entry.class.name).len()) {
        for (written, _) in &lender.draft.predicates {
            let Some(predicate) = lender.own.predicates.iter().find(|it| it.name == written.value) else { continue };
            if class.predicates.iter().any(|inherited| inherited.name == predicate.name) {
                let message =
                    format!("`{}` already inherits a predicate `{}`", unqualified(name.as_str()), predicate.name);
                return Err(written.place.mistake(message, "remove this one, or give it another name"));
            }
            if class.predicates.len() == MAX_PREDICATES {
                let message = format!("`{}` has more than {MAX_PREDICATES} predicates", unqualified(name.as_str()));
                return Err(written
                    .place
                    .mistake(message, "inherited ones count; keep those that decide whether a call fails"));
            }
            class.predicates.push(predicate.clone());
        }
        class
            .untyped
            .extend(lender.own.untyped.iter().filter(|_| lender.class.name == name).take(MAX_PREDICATES).cloned());
        class.references.extend_from_slice(&lender.own.references);
        class.invariants.extend_from_slice(&lender.own.invariants);
        class.owns.extend_from_slice(&lender.own.owns);
        class.caches.extend_from_slice(&lender.own.caches);
        class.holds.extend_from_slice(&lender.own.holds);
        class.ignores.extend_from_slice(&lender.own.ignores);
    }
    class.references = class.references.into_iter().unique_by(|reference| reference.field).collect();
    Ok(class)
}

/// The public overloads, or all of an `open` class. Each has the class that the spec names, which may inherit the method.
fn entry(text: &Text, names: &Names, open: &[Name]) -> Checked<Vec<MethodRef>> {
    let pattern = MethodPattern::parse(text)?;
    let (class, mut overloads) = pattern.resolve(names)?;
    overloads.retain(|method| method.flags.is_public() || open.contains(&class));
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
