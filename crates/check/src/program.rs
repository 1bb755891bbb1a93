//! The checked program: where its calls go, and which of its methods matter.

use std::sync::OnceLock;

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Cfas, Dispatch, Liveness, Raises};
use jdpi_jvm::classpath::{ClassPath, FieldRef, Method, MethodRef, Name, Type, object_class, package_of};
use jdpi_jvm::conventions::{Convention, waits};
use jdpi_support::graph::BottomUp;
use jdpi_support::memo::Memo;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::MethodEffects;
use super::factory::Factories;
use super::fields::FieldFacts;
use super::protocols::Protocols;

pub(super) struct Program<'p> {
    pub(super) classes: &'p ClassPath,
    pub(super) cfas: &'p Cfas<'p>,
    pub(super) protocols: &'p Protocols<'p>,
    pub(super) factories: Factories,
    pub(super) raises: Raises<'p>,
    inputs: FxHashSet<Name>,
    subclasses: OnceLock<FxHashMap<Name, Vec<Name>>>,
    nests: OnceLock<FxHashMap<Name, Vec<Name>>>,
    liveness: Memo<MethodRef, Liveness>,
    changes: BottomUp<MethodRef, bool>,
    pub(super) callbacks: BottomUp<MethodRef, bool>,
    pub(super) fields: Memo<Name, FxHashMap<FieldRef, FieldFacts>>,
}

impl<'p> Program<'p> {
    pub(super) fn new(classes: &'p ClassPath, cfas: &'p Cfas<'p>, protocols: &'p Protocols<'p>) -> Program<'p> {
        let (subclasses, nests, liveness, changes, callbacks, fields) = Default::default();
        let inputs = classes.input_classes().into_iter().collect();
        let factories = Factories::new(classes, protocols);
        let raises = Raises::new(classes, cfas);
        Program {
            classes,
            cfas,
            protocols,
            factories,
            raises,
            inputs,
            subclasses,
            nests,
            liveness,
            changes,
            callbacks,
            fields,
        }
    }

    pub(super) fn is_input(&self, class: Name) -> bool {
        self.inputs.contains(&class)
    }

    pub(super) fn liveness(&self, method: MethodRef, cfa: &Cfa) -> &Liveness {
        self.liveness.get(method, || Liveness::of(cfa))
    }

    /// What the calls that a method makes on protocols can do.
    pub(super) fn effects(&self, cfa: &Cfa) -> MethodEffects {
        let made =
            |method| self.factories.of(method).map(|_| MethodEffects { creates: true, ..MethodEffects::default() });
        let effects = cfa.calls().filter_map(|(_, method)| self.protocols.effects(method).or_else(|| made(method)));
        effects.fold(MethodEffects::default(), MethodEffects::or)
    }

    /// Whether one of a method's calls may fail for a state that no protocol has.
    pub(super) fn has_untried_call(&self, cfa: &Cfa) -> bool {
        cfa.calls().any(|(_, method)| self.protocols.unanalysed(method).next().is_some())
    }

    /// Whether a method constructs or changes a tracked object, itself or in a callee among the inputs.
    pub(super) fn may_change(&self, method: &Method) -> bool {
        *self.changes.get(method.reference, |method| {
            let (mut changes, mut callees) = (false, Vec::new());
            let code = self.classes.resolve_method(method).and_then(|method| self.cfas.get(method).ok());
            for (dispatch, callee) in code.into_iter().flat_map(Cfa::calls) {
                match self.protocols.effects(callee) {
                    Some(effects) => changes |= effects.changes || callee.name == "<init>",
                    None if self.factories.of(callee).is_some() => changes = true,
                    None if !self.is_input(callee.class) => {}
                    None => callees.extend(self.only_target(method.class, dispatch, callee).map(|it| it.reference)),
                }
            }
            (changes, callees)
        })
    }

    /// The method that a call runs whatever its receiver is. A class of the inputs is taken to have
    /// no subclasses outside them.
    pub(super) fn only_target(&self, caller: Name, dispatch: Dispatch, method: MethodRef) -> Option<&'p Method> {
        if dispatch == Dispatch::Special && method.name != "<init>" {
            return self.classes.select_special(caller, method);
        }
        let resolved =
            self.classes.resolve_method(method).filter(|found| found.reference.descriptor == method.descriptor)?;
        let class = self.classes.class(method.class).ok()?;
        let is_fixed = resolved.flags.is_private() || resolved.flags.is_final() || class.flags.is_final();
        if is_fixed || matches!(dispatch, Dispatch::Static | Dispatch::Special) {
            return Some(resolved);
        }
        let subclasses = (self.is_input(method.class) && !class.flags.is_interface())
            .then(|| self.concrete_subclasses(method.class))?;
        let targets = subclasses.iter().map(|&class| self.classes.select(class, resolved));
        targets.unique_by(|target| target.map(|target| target.reference)).exactly_one().ok()?
    }

    fn concrete_subclasses(&self, class: Name) -> &[Name] {
        let subclasses = self.subclasses.get_or_init(|| {
            let concrete = self
                .inputs
                .iter()
                .copied()
                .filter(|&name| self.classes.class(name).is_ok_and(|c| !c.flags.is_abstract()));
            let pairs = concrete.flat_map(|name| {
                self.classes.supertypes(name).iter().copied().chain([name]).map(move |above| (above, name))
            });
            pairs.filter(|&(above, _)| self.is_input(above)).into_group_map().into_iter().collect()
        });
        subclasses.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The classes that can use the private members of a class of the inputs, itself included.
    pub(super) fn nest(&self, class: Name) -> &[Name] {
        let host = |name| self.classes.class(name).ok().and_then(|class| class.nest_host).unwrap_or(name);
        let nests = self
            .nests
            .get_or_init(|| self.inputs.iter().copied().into_group_map_by(|&name| host(name)).into_iter().collect());
        nests.get(&host(class)).map_or(&[], Vec::as_slice)
    }

    /// Whether values of a type are plain data, through which no call reaches the program's objects.
    pub(super) fn is_data(&self, ty: Type) -> bool {
        let Type::Reference(class) = ty else { return true };
        package_of(class) == "java/lang"
            && !self.protocols.is_protocol_type(class)
            && self.classes.class(class).is_ok_and(|class| class.flags.is_final())
    }

    /// Whether a method is, or overrides, one of `Object`'s that only read: not `wait`, nor a class's own `clone`.
    pub(super) fn is_objects(&self, method: MethodRef) -> bool {
        let object = self.classes.class(object_class()).ok().filter(|_| method.name != "<init>");
        object.and_then(|class| class.method(method.name, method.descriptor)).is_some_and(|declared| {
            let is_array = method.class.starts_with('[');
            (declared.flags.is_public() || method.class == object_class() || is_array) && !waits(self.classes, method)
        })
    }

    /// Whether a call goes to a library's object whose code may refuse it.
    pub(super) fn may_be_refused(&self, caller: Name, dispatch: Dispatch, method: MethodRef) -> bool {
        let is_exception = || self.classes.is_subtype(method.class, "java/lang/Throwable".into()) == Some(true);
        let is_inherited = || self.classes.resolve_method(method).is_none_or(|it| !self.is_input(it.reference.class));
        matches!(dispatch, Dispatch::Virtual | Dispatch::Interface)
            && !self.is_data(Type::Reference(method.class))
            && !self.is_objects(method)
            && is_inherited()
            && !is_exception()
            && (self.only_target(caller, dispatch, method).is_none() || self.raises.call(method))
    }

    /// The declared parameters through which a container's method takes code to run.
    pub(super) fn callback_parameters(&self, method: MethodRef) -> Vec<usize> {
        let is_function = |ty: Name| {
            let methods =
                self.classes.lineage(ty).filter_map(|ty| self.classes.class(ty).ok()).flat_map(|it| &it.methods);
            let required = methods.filter(|it| it.flags.is_abstract() && !self.is_objects(it.reference));
            required.map(|it| it.reference.name).all_equal_value().is_ok()
                && !Convention::Container.applies_to(self.classes, ty)
        };
        if method.name == "<init>" || !Convention::Container.applies_to(self.classes, method.class) {
            return Vec::new();
        }
        method.parameters().into_iter().positions(|ty| matches!(ty, Type::Reference(ty) if is_function(ty))).collect()
    }

    /// Whether a call hands a container code that may change it.
    pub(super) fn takes_callback(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        dispatch != Dispatch::Static && !self.callback_parameters(method).is_empty()
    }

    /// Whether a call is taken to leave alone all that it is not handed: `equals`, `hashCode` and
    /// `toString`, and the JDK's operations on plain data. A call that waits for other threads is not.
    pub(super) fn is_harmless(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        if self.is_objects(method) {
            return true;
        }
        let is_inert = |ty: Type| self.is_data(ty) || ty == Type::Reference(object_class());
        self.classes.in_jdk(method.class)
            && (dispatch == Dispatch::Static || method.name == "<init>" || self.is_data(Type::Reference(method.class)))
            && method.parameters().into_iter().all(is_inert)
            && !waits(self.classes, method)
    }
}
