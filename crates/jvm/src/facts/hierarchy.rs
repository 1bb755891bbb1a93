//! Where the program's calls go, by its class hierarchy. A class of the inputs has no subclasses outside them, unless it
//! is abstract and has none inside.

use itertools::Itertools;
use jdpi_support::memo::Memo;
use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Library;
use crate::cfa::{Dispatch, Lambda};
use crate::classpath::{Method, MethodRef, Name, object_class};

/// The superclasses that give an object no state that a call can change.
const STATELESS: [&str; 3] = ["java/lang/Object", "java/lang/Enum", "java/lang/Record"];

#[derive(Default)]
pub(super) struct Targets {
    pub(super) methods: Vec<MethodRef>,
    /// Whether it may also run code that is not among the inputs.
    pub(super) elsewhere: bool,
}

pub(super) struct Hierarchy<'h, 'c> {
    library: &'h Library<'c>,
    inputs: FxHashSet<Name>,
    /// The input classes that an object of a type may have, sorted.
    below: FxHashMap<Name, Vec<Name>>,
    targets: Memo<MethodRef, Targets>,
    callbacks: Memo<Name, Vec<MethodRef>>,
}

impl<'h, 'c> Hierarchy<'h, 'c> {
    pub(super) fn new(library: &'h Library<'c>) -> Hierarchy<'h, 'c> {
        let classes = library.classes;
        let inputs = classes.input_classes();
        let loaded =
            || inputs.iter().filter_map(|&name| classes.class(name).ok()).filter(|it| !it.flags.is_interface());
        let extended: FxHashSet<Name> = loaded().filter_map(|class| class.superclass).collect();
        let instantiable = loaded().filter(|class| !class.flags.is_abstract() || !extended.contains(&class.name));
        let below = instantiable.flat_map(|class| classes.lineage(class.name).map(|above| (above, class.name)));
        let below = below.into_group_map().into_iter().collect();
        let (targets, callbacks) = Default::default();
        Hierarchy { library, inputs: inputs.iter().copied().collect(), below, targets, callbacks }
    }

    pub(super) fn is_input(&self, class: Name) -> bool {
        self.inputs.contains(&class)
    }

    pub(super) fn below(&self, ty: Name) -> &[Name] {
        self.below.get(&ty).map_or(&[], Vec::as_slice)
    }

    /// The program's method that a call runs whatever its receiver is.
    pub(super) fn fixed(&self, caller: Name, dispatch: Dispatch, method: MethodRef) -> Option<MethodRef> {
        let classes = self.library.classes;
        let target = match dispatch {
            Dispatch::Static => classes.resolve_method(method),
            Dispatch::Special => classes.select_special(caller, method),
            Dispatch::Virtual | Dispatch::Interface => {
                classes.resolve_method(method).filter(|it| it.flags.is_private())
            }
        };
        self.own(target)
    }

    /// What a virtual call runs on an object of exactly this class, if that is the program's code.
    pub(super) fn select(&self, class: Name, method: MethodRef) -> Option<MethodRef> {
        let classes = self.library.classes;
        let declared = classes.resolve_method(method).or_else(|| classes.resolve_method(MethodRef { class, ..method }));
        self.own(declared.and_then(|declared| classes.select(class, declared)))
    }

    fn own(&self, method: Option<&Method>) -> Option<MethodRef> {
        method.map(|it| it.reference).filter(|it| self.is_input(it.class))
    }

    /// The methods that a virtual call runs on the program's classes.
    pub(super) fn targets(&self, method: MethodRef) -> &Targets {
        self.targets.get(method, || {
            let selected = self.below(method.class).iter().map(|&class| self.select(class, method)).collect_vec();
            // A lambda, or a class from outside, may inherit a default method.
            let default = self.library.classes.resolve_method(method).filter(|it| it.has_code());
            let is_interface = self.library.classes.class(method.class).is_ok_and(|it| it.flags.is_interface());
            let default = self.own(default).filter(|_| is_interface);
            let methods = selected.iter().flatten().copied().chain(default).unique().collect();
            Targets { methods, elsewhere: selected.is_empty() || selected.contains(&None) }
        })
    }

    /// The methods of a class that a library can call, apart from `Object`'s. With a supertype missing, any may be one.
    pub(super) fn callbacks(&self, class: Name) -> &[MethodRef] {
        self.callbacks.get(class, || {
            let classes = self.library.classes;
            let is_open = classes.supertypes(class).iter().any(|&ty| classes.class(ty).is_err());
            let types = classes.lineage(class).filter(|&ty| ty != object_class() && (is_open || !self.is_input(ty)));
            let declared = types.filter_map(|ty| classes.class(ty).ok()).flat_map(|ty| &ty.methods);
            let virtuals = declared.filter(|it| {
                let is_visible = it.flags.is_public() || it.flags.is_protected();
                is_visible
                    && !it.flags.is_static()
                    && it.reference.name != "<init>"
                    && !self.library.is_objects(it.reference)
            });
            virtuals.filter_map(|it| self.own(classes.select(class, it))).unique().collect()
        })
    }

    /// The methods of a class that override one of `Object`'s, or that are among its [`callbacks`](Self::callbacks).
    pub(super) fn overrides(&self, class: Name) -> impl Iterator<Item = MethodRef> {
        let objects = self.library.classes.class(object_class()).into_iter().flat_map(|it| &it.methods);
        let objects =
            objects.filter(|it| it.reference.name != "<init>").filter_map(move |it| self.select(class, it.reference));
        objects.chain(self.callbacks(class).iter().copied())
    }

    /// Whether a library can do anything with an object of a class but keep and compare it.
    pub(super) fn is_visible(&self, class: Name) -> bool {
        let classes = self.library.classes;
        let has_state = |&ty: &Name| {
            !self.is_input(ty)
                && !STATELESS.contains(&ty.as_str())
                && !classes.class(ty).is_ok_and(|it| it.flags.is_interface())
        };
        !self.callbacks(class).is_empty() || classes.supertypes(class).iter().any(has_state)
    }
}

/// Whether a call of a method on a lambda runs its target.
pub(super) fn implements(lambda: &Lambda, method: MethodRef) -> bool {
    lambda.method == method.name && lambda.descriptors.contains(&method.descriptor)
}
