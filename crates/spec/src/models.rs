//! Resolves models, and finds the one for a call.
//!
//! A spec's own models are resolved at once, so that their mistakes are reported. The bundled ones
//! are parsed at the first look-up, and each is resolved at the first call that it may apply to.

use std::sync::{LazyLock, OnceLock};

use jdpi_jvm::classpath::{ClassPath, Method, MethodRef, Name, Type, binary_name};
use jdpi_support::yaml::{self, Checked, Mistake, Text};
use rustc_hash::FxHashMap;

use super::document::{self, ChildrenDraft, ModelDraft, if_present};
use super::methods::MethodPattern;
use super::names::{Names, conventional_name};
use super::paths::Scope;
use super::typing::Checker;
use super::{Children, Expr, Model, ModelThrow, TrackedClass};

pub(super) const BUNDLED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/jdk-models.rs"));

/// The name of a model for all the methods of a class that have no other.
static ANY: LazyLock<Name> = LazyLock::new(|| "*".into());

/// The models for one class path. Both tables are by method name.
#[derive(Debug)]
pub struct Models {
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
    pub(super) fn new(drafts: &[ModelDraft], tracked: &[TrackedClass], names: &Names) -> Checked<Self> {
        let mut own: FxHashMap<Name, Vec<Binding>> = FxHashMap::default();
        for draft in drafts {
            for binding in if_present(&draft.method, |method| bind(method, draft, names))?.into_iter().flatten() {
                if let Some((written, children)) = draft.children.as_ref().zip(binding.model.children.as_ref()) {
                    check_link(written, children, tracked)?;
                }
                let model = Model { is_contract: true, lists_all_changes: true, ..binding.model };
                own.entry(binding.method.name).or_default().push(Binding { model, ..binding });
            }
        }
        Ok(Models { own, bundled: LazyLock::new(index_bundled) })
    }

    /// The bundled ones alone.
    pub fn bundled() -> Self {
        Models { own: FxHashMap::default(), bundled: LazyLock::new(index_bundled) }
    }

    /// The spec's own models.
    pub fn own(&self) -> impl Iterator<Item = &Model> {
        self.own.values().flatten().map(|binding| &binding.model)
    }

    /// The model of this method or of one that it overrides. The spec's own come first, then those
    /// of the nearest type, then those with a descriptor.
    pub fn find(&self, classpath: &ClassPath, method: MethodRef) -> Option<&Model> {
        let own = |name| nearest(classpath, method, self.own.get(&name).into_iter().flatten());
        let bundled = |name| {
            let namesakes = self.bundled.get(&name)?.iter();
            let inherited = namesakes.filter(|pending| classpath.is_subtype(method.class, pending.class) == Some(true));
            let bindings = inherited.flat_map(|Pending { draft, bindings, .. }| {
                bindings.get_or_init(|| bind(&draft.method, draft, &Names::new(classpath, "")).unwrap_or_default())
            });
            nearest(classpath, method, bindings)
        };
        own(method.name).or_else(|| bundled(method.name)).or_else(|| own(*ANY)).or_else(|| bundled(*ANY))
    }
}

fn nearest<'a>(
    classpath: &ClassPath,
    call: MethodRef,
    bindings: impl Iterator<Item = &'a Binding>,
) -> Option<&'a Model> {
    let applies = |binding: &&Binding| {
        let is_called = |declared| classpath.resolve_method(call).is_some_and(|method| method.reference == declared);
        (binding.method.descriptor == call.descriptor || binding.method.name == *ANY && call.name != "<init>")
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

pub(super) fn bind(method: &Text, draft: &ModelDraft, names: &Names) -> Checked<Vec<Binding>> {
    let pattern = MethodPattern::parse(method)?;
    if pattern.name == ANY.as_str() {
        let class = names.class(pattern.class, &method.place)?.name;
        let method = MethodRef { class, name: *ANY, descriptor: "()V".into() };
        return Ok(vec![Binding {
            method,
            fixed: None,
            is_specific: false,
            model: model(draft, class, method, false, names)?,
        }]);
    }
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
            model: model(draft, class, method.reference, !method.flags.is_static(), names).map_err(name_overload)?,
        })
    };
    overloads.iter().map(binding).collect()
}

fn model(draft: &ModelDraft, class: Name, method: MethodRef, has_this: bool, names: &Names) -> Checked<Model> {
    let arguments = method.parameters().into_iter().enumerate().map(|(i, ty)| (Expr::Argument(i), ty));
    let mut scope = Scope { class, has_this, variables: arguments.collect(), is_model: true };
    let caller = draft.caller.as_ref().map(|text| names.class(&text.value, &text.place)).transpose()?;
    scope.variables.extend(caller.map(|caller| (Expr::Caller, Type::Reference(caller.name))));
    let modifies = draft.modifies.iter().flatten().map(|text| Checker { names, scope: &scope, text }.location());
    let modifies = modifies.collect::<Checked<_>>()?;
    let condition = |text: &Text, scope: &Scope| Checker { names, scope, text }.condition();

    let mut throws = Vec::new();
    for throw in draft.throws.iter().flatten() {
        let declaring = names.classpath.class(method.class).into_iter();
        let names = names.importing(declaring.flat_map(|class| names.classpath.named_classes(class)));
        throws.push(ModelThrow {
            exception: names.exception(&throw.exception.value, &throw.exception.place)?,
            when: throw.when.as_ref().map_or(Ok(Expr::Bool(true)), |text| condition(text, &scope))?,
            certain: !throw.may,
        });
    }
    scope.variables.extend(method.result().map(|ty| (Expr::Result, ty)));
    if let Some(text) = draft.runs.as_ref().or(draft.children.as_ref().map(|it| &it.class)).filter(|_| !has_this) {
        return Err(text.place.mistake("a static method has no receiver", "remove `runs` and `children`"));
    }
    let runs = draft.runs.as_ref().map(|text| delegate(text, method, names)).transpose()?;
    let children = draft.children.as_ref().map(|draft| children(draft, names)).transpose()?;
    Ok(Model {
        name: format!("{}.{}", binary_name(class), method.name),
        is_contract: false,
        caller: caller.map(|caller| caller.name),
        runs: runs.or(children.as_ref().map(|children| MethodRef { class: children.class, ..method })),
        children,
        modifies,
        lists_all_changes: draft.modifies.as_ref().is_some_and(Vec::is_empty),
        throws: draft.throws.is_some().then_some(throws),
        ensures: draft.ensures.as_ref().map(|text| condition(text, &scope)).transpose()?,
        fresh: draft.fresh,
        reflects: draft.reflects,
        keeps: draft.keeps,
        calls_back: draft.calls_back,
    })
}

/// The instance method that a text names. Of its overloads, the one that takes what `method` does, or else the most.
fn delegate(text: &Text, method: MethodRef, names: &Names) -> Checked<MethodRef> {
    let (_, overloads) = MethodPattern::parse(text)?.resolve(names)?;
    let overloads = overloads.iter().filter(|it| !it.flags.is_static()).map(|it| it.reference);
    let best = overloads.max_by_key(|it| (it.parameters() == method.parameters(), it.parameters().len()));
    best.ok_or_else(|| text.place.mistake(format!("`{}` is static", text.value), "name an instance method"))
}

fn children(draft: &ChildrenDraft, names: &Names) -> Checked<Children> {
    let class = names.class(&draft.class.value, &draft.class.place)?.name;
    let scope = &Scope::object(class);
    Ok(Children {
        class,
        link: Checker { names, scope, text: &draft.link }.location()?.field,
        all: draft.all.as_ref().map(|text| Checker { names, scope, text }.condition()).transpose()?,
    })
}

fn check_link(written: &ChildrenDraft, children: &Children, tracked: &[TrackedClass]) -> Checked<()> {
    let own = tracked.iter().filter(|class| class.name == children.class).flat_map(|class| &class.references);
    own.into_iter().any(|reference| reference.field == children.link).then_some(()).ok_or_else(|| {
        let message = format!("`{}` is not a tracked reference of `{}`", written.link.value, written.class.value);
        written.link.place.mistake(message, "list the class under `classes`, and the field under its `references`")
    })
}
