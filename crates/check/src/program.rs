//! The checked program, and which of its calls matter.

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Cfas, Dispatch, Liveness, Refusal};
use jdpi_jvm::classpath::{ClassPath, Method, MethodRef, Name, Type, object_class};
use jdpi_jvm::conventions::{Convention, waits};
use jdpi_jvm::facts::{Oracle, Role};
use jdpi_jvm::name;
use jdpi_support::memo::Memo;
use rustc_hash::FxHashSet;

use super::candidates::Candidates;
use super::factory::Factories;
use super::inquiry::Inquiry;
use super::protocols::Protocols;

pub(super) struct Program<'p> {
    pub(super) classes: &'p ClassPath,
    pub(super) protocols: &'p Protocols<'p>,
    pub(super) inquiry: Inquiry<'p>,
    pub(super) factories: Factories,
    pub(super) candidates: Candidates,
    inputs: FxHashSet<Name>,
    liveness: Memo<MethodRef, Liveness>,
}

impl<'p> Program<'p> {
    pub(super) fn new(classes: &'p ClassPath, cfas: &'p Cfas<'p>, protocols: &'p Protocols<'p>) -> Program<'p> {
        Program {
            classes,
            protocols,
            inquiry: Inquiry::new(classes, cfas, protocols),
            factories: Factories::new(classes, protocols),
            candidates: Candidates::default(),
            inputs: classes.input_classes().into_iter().collect(),
            liveness: Memo::default(),
        }
    }

    pub(super) fn is_input(&self, class: Name) -> bool {
        self.inputs.contains(&class)
    }

    pub(super) fn liveness(&self, method: MethodRef, cfa: &Cfa) -> &Liveness {
        self.liveness.get(method, || Liveness::of(cfa))
    }

    /// Whether a call can fail for some state, in a protocol or outside all.
    pub(super) fn may_fail(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        self.protocols.effects(method).is_some_and(|effects| effects.fails || effects.delegates)
            || self.unanalysed(method).next().is_some()
            || self.takes_callback(dispatch, method)
    }

    /// Whether a library's static method makes a call on an argument that can fail, as `Collections.max` does.
    pub(super) fn may_fail_inside(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        dispatch == Dispatch::Static
            && !self.is_input(method.class)
            && self.usage(dispatch, method).calls().any(|callee| self.protocols.may_fail(callee))
    }

    /// Whether a method looks meant for more than one call: it takes something, or answers a question of its class's own.
    /// A `close()` or a `call()` may be meant for one.
    pub(super) fn is_service(&self, method: MethodRef) -> bool {
        let declares =
            |&ty: &Name| self.classes.class(ty).is_ok_and(|it| it.method(method.name, method.descriptor).is_some());
        let is_query = || method.result().is_some() && !self.classes.supertypes(method.class).iter().any(declares);
        let is_visible =
            self.classes.resolve_method(method).is_some_and(|it| !it.flags.is_private() && !it.flags.is_synthetic());
        is_visible
            && !["<init>", "main"].contains(&method.name.as_str())
            && (!method.parameters().is_empty() || is_query())
    }

    /// The method that a call runs whatever its receiver is.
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
        let below = self.classes_below(method.class).iter().filter(|_| !class.flags.is_interface());
        let targets = below.map(|&class| self.classes.select(class, resolved));
        targets.unique_by(|target| target.map(|target| target.reference)).exactly_one().ok()?
    }

    /// Whether values of a type are plain data, through which no call reaches the program's objects.
    pub(super) fn is_data(&self, ty: Type) -> bool {
        let Type::Reference(class) = ty else { return true };
        self.protocols.is_data(class)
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
        let is_exception = || self.classes.is_subtype(method.class, name!("java/lang/Throwable")) == Some(true);
        let is_inherited = || self.classes.resolve_method(method).is_none_or(|it| !self.is_input(it.reference.class));
        matches!(dispatch, Dispatch::Virtual | Dispatch::Interface)
            && !self.is_data(Type::Reference(method.class))
            && !self.is_objects(method)
            && is_inherited()
            && !is_exception()
            && (self.only_target(caller, dispatch, method).is_none() || self.refusal(method) != Refusal::Never)
    }

    /// Whether a call hands a container, or a stream of one, code that may change it.
    pub(super) fn takes_callback(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        let is_interface = || self.classes.class(method.class).is_ok_and(|it| it.flags.is_interface());
        let is_holder = || Convention::Holder.applies_to(self.classes, method.class);
        matches!(dispatch, Dispatch::Virtual | Dispatch::Interface)
            && is_holder()
            && (self.is_container(method.class) || is_interface())
            && matches!(self.usage(dispatch, method), usage if usage.is_holders && usage.roles[1..].contains(&Role::Typed))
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
