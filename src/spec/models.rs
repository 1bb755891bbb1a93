//! Resolves models, and finds the one for a call.
//!
//! A spec's own models are resolved at once, so that their mistakes are reported. The bundled ones
//! are parsed at the first look-up, and each is resolved at the first call that it may apply to.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::document::{self, ModelDraft};
use super::methods::MethodPattern;
use super::names::{Names, conventional_name};
use super::paths::Scope;
use super::typing::Checker;
use super::{Expr, Model, ModelThrow};
use crate::classpath::{ClassPath, Method, MethodRef, Name, binary_name};
use crate::yaml::{self, Checked, Mistake, Text};

pub(super) const BUNDLED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/jdk-models.rs"));

/// The models for one class path. Both tables are by method name.
#[derive(Debug)]
pub(crate) struct Models {
    own: FxHashMap<Name, Vec<Binding>>,
    bundled: LazyLock<FxHashMap<Name, Vec<Pending>>>,
}

/// A model of one overload.
#[derive(Debug)]
pub(super) struct Binding {
    /// Its class is the one that the model names, which may inherit the method.
    method: MethodRef,
    /// The declaration, if the method cannot be overridden. A namesake in a subtype is then another method.
    fixed: Option<MethodRef>,
    /// Whether the model's key has a descriptor.
    is_specific: bool,
    model: Model,
}

#[derive(Debug)]
struct Pending {
    class: Name,
    draft: ModelDraft,
    /// Empty if this JDK lacks the method.
    bindings: OnceLock<Vec<Binding>>,
}

impl Models {
    pub(super) fn new(drafts: &[ModelDraft], names: &Names) -> Checked<Self> {
        let mut own: FxHashMap<Name, Vec<Binding>> = FxHashMap::default();
        for draft in drafts {
            for binding in bind(draft, names)? {
                own.entry(binding.method.name).or_default().push(binding);
            }
        }
        Ok(Models { own, bundled: LazyLock::new(index_bundled) })
    }

    /// The model of this method or of one that it overrides. The spec's own come first, then those
    /// of the nearest type, then those with a descriptor.
    pub(crate) fn find(&self, classpath: &ClassPath, method: MethodRef) -> Option<&Model> {
        nearest(classpath, method, self.own.get(&method.name).into_iter().flatten()).or_else(|| {
            let namesakes = self.bundled.get(&method.name)?.iter();
            let inherited = namesakes.filter(|pending| classpath.is_subtype(method.class, pending.class) == Some(true));
            let bindings = inherited.flat_map(|pending| {
                pending.bindings.get_or_init(|| bind(&pending.draft, &Names::new(classpath, "")).unwrap_or_default())
            });
            nearest(classpath, method, bindings)
        })
    }
}

fn nearest<'a>(
    classpath: &ClassPath,
    call: MethodRef,
    bindings: impl Iterator<Item = &'a Binding>,
) -> Option<&'a Model> {
    let applies = |binding: &&Binding| {
        let is_called = |declared| classpath.resolve_method(call).is_some_and(|method| method.reference == declared);
        binding.method.descriptor == call.descriptor
            && classpath.is_subtype(call.class, binding.method.class) == Some(true)
            && binding.fixed.is_none_or(is_called)
    };
    // A subtype has more supertypes than any of its supertypes has.
    let nearness = |binding: &&Binding| (classpath.supertypes(binding.method.class).len(), binding.is_specific);
    bindings.filter(applies).max_by_key(nearness).map(|binding| &binding.model)
}

fn index_bundled() -> FxHashMap<Name, Vec<Pending>> {
    const TESTED: &str = "the tests check the bundled models";
    let mut index: FxHashMap<Name, Vec<Pending>> = FxHashMap::default();
    for (name, text) in BUNDLED {
        for draft in document::read_models(&yaml::parse(name, text).expect(TESTED)).expect(TESTED) {
            let pattern = MethodPattern::parse(&draft.method).expect(TESTED);
            let (class, name) = (conventional_name("", pattern.class), Name::from(pattern.name));
            index.entry(name).or_default().push(Pending { class, draft, bindings: OnceLock::new() });
        }
    }
    index
}

pub(super) fn bind(draft: &ModelDraft, names: &Names) -> Checked<Vec<Binding>> {
    let pattern = MethodPattern::parse(&draft.method)?;
    let (class, overloads) = pattern.resolve(names)?;
    let binding = |method: &&Method| {
        let name_overload = |mistake: Mistake| match overloads.len() {
            1 => mistake,
            _ => Mistake {
                message: format!("{}, for the overload `{}`", mistake.message, method.reference.descriptor),
                ..mistake
            },
        };
        let is_fixed = method.flags.is_static() || method.flags.is_private() || pattern.name.starts_with('<');
        Ok(Binding {
            method: MethodRef { class, ..method.reference },
            fixed: is_fixed.then_some(method.reference),
            is_specific: pattern.descriptor.is_some(),
            model: model(draft, class, method, names).map_err(name_overload)?,
        })
    };
    overloads.iter().map(binding).collect()
}

fn model(draft: &ModelDraft, class: Name, method: &Method, names: &Names) -> Checked<Model> {
    let arguments = method.reference.parameters().into_iter().enumerate().map(|(i, ty)| (Expr::Argument(i), ty));
    let mut scope =
        Scope { class, has_this: !method.flags.is_static(), variables: arguments.collect(), any_length: true };
    let condition = |text: &Text, scope: &Scope| Checker { names, scope, text }.condition();

    let mut throws = Vec::new();
    for throw in draft.throws.iter().flatten() {
        let declaring = names.classpath.class(method.reference.class).into_iter();
        let names = names.importing(declaring.flat_map(|class| class.pool.classes()));
        throws.push(ModelThrow {
            exception: names.exception(&throw.exception.value, &throw.exception.place)?,
            when: throw.when.as_ref().map_or(Ok(Expr::Bool(true)), |text| condition(text, &scope))?,
            certain: !throw.may,
        });
    }
    scope.variables.extend(method.reference.result().map(|ty| (Expr::Result, ty)));
    Ok(Model {
        name: format!("{}.{}", binary_name(class), method.reference.name),
        throws: draft.throws.is_some().then_some(throws),
        ensures: draft.ensures.as_ref().map(|text| condition(text, &scope)).transpose()?,
        fresh: draft.fresh,
        keeps: draft.keeps,
        calls_back: draft.calls_back,
    })
}
