//! Resolves references to members and selects the methods that calls run (JVMS 5.4.3, 5.4.6).
//!
//! Access is not checked. Where a missing class could change the answer, there is none.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Class, ClassPath, Field, FieldRef, Method, MethodRef, Name, package_of};

impl ClassPath {
    /// Looks in the class, then in its interfaces, then in its superclass.
    pub fn resolve_field(&self, field: FieldRef) -> Option<&Field> {
        if let Some(own) = self.class(field.class).ok()?.fields.iter().find(|it| it.reference == field) {
            return Some(own);
        }
        let mut pending = vec![field.class];
        let mut seen = FxHashSet::default();
        let mut passed_missing = false;
        while let Some(name) = pending.pop() {
            if !seen.insert(name) {
                continue;
            }
            let Ok(class) = self.class(name) else {
                passed_missing = true;
                continue;
            };
            let wanted = FieldRef { class: name, ..field };
            if let Some(found) = class.fields.iter().find(|declared| declared.reference == wanted) {
                // Only interfaces can have been passed, and their fields are static.
                return (!passed_missing || !found.flags.is_static()).then_some(found);
            }
            if !class.flags.is_interface() {
                pending.extend(class.superclass);
            }
            pending.extend(class.interfaces.iter().rev());
        }
        None
    }

    /// A name for a resolved field that no other field of the same object has. It is qualified only if the
    /// field's class declares or inherits a namesake.
    pub fn distinct_name(&self, field: FieldRef) -> String {
        let mut fields = self.chain(field.class).flat_map(|class| &class.fields).filter(|it| !it.flags.is_static());
        if fields.any(|other| other.reference.name == field.name && other.reference != field) {
            format!("{field}:{}", field.ty)
        } else {
            field.name.to_string()
        }
    }

    /// The declaration that a call refers to. That of a signature-polymorphic method has a
    /// descriptor of its own.
    pub fn resolve_method(&self, method: MethodRef) -> Option<&Method> {
        if method.name == "<init>" {
            return self.class(method.class).ok()?.method(method.name, method.descriptor);
        }
        let polymorphic = || self.chain(method.class).find_map(|class| signature_polymorphic(class, method.name));
        if let Some(found) = self.declarations(method.class, method).next().or_else(polymorphic) {
            return Some(found);
        }
        if !self.ancestry(method.class).has_whole_chain {
            return None;
        }
        let inherited = self.maximally_specific(method.class, method);
        only_concrete(&inherited).or(inherited.first().copied())
    }

    /// What `invokevirtual` or `invokeinterface` runs on an object of exactly this class. `None` if
    /// that is abstract or ambiguous, or if a missing class leaves it open.
    pub fn select<'a>(&'a self, receiver_class: Name, resolved: &'a Method) -> Option<&'a Method> {
        if !is_virtual(resolved) {
            return Some(resolved);
        }
        let candidates = self.declarations(receiver_class, resolved.reference).filter(|method| is_virtual(method));
        let candidates = candidates.take_while_inclusive(|method| method.reference != resolved.reference).collect_vec();
        let selected = match candidates.first() {
            Some(&lowest) if overrides(lowest, resolved) => lowest,
            Some(_) => lowest_overrider(&candidates, resolved)?,
            None => self.default_method(receiver_class, resolved.reference)?,
        };
        (!selected.flags.is_abstract()).then_some(selected)
    }

    /// What an `invokespecial` in `caller_class` runs.
    pub fn select_special(&self, caller_class: Name, method: MethodRef) -> Option<&Method> {
        if method.name == "<init>" || self.resolve_method(method).is_some_and(|it| it.flags.is_private()) {
            return self.resolve_method(method);
        }
        // A `super` call starts at the direct superclass, whichever ancestor it names.
        let is_super_call = self.supertypes(caller_class).contains(&method.class)
            && !self.class(method.class).ok()?.flags.is_interface();
        let start = if is_super_call { self.class(caller_class).ok()?.superclass? } else { method.class };
        let declared = self.declarations(start, method).find(|method| !method.flags.is_static());
        declared.or_else(|| self.default_method(start, method)).filter(|method| !method.flags.is_abstract())
    }

    /// The implementation of each public instance method of a class, declared or inherited, by
    /// name and descriptor. Constructors and methods for which [`ClassPath::select`] fails are left out.
    pub fn public_methods(&self, class: Name) -> Vec<&Method> {
        let signature = |method: &&Method| (method.reference.name, method.reference.descriptor);
        let types = std::iter::once(&class).chain(self.supertypes(class)).filter_map(|&name| self.class(name).ok());
        types
            .flat_map(|declaring| &declaring.methods)
            .filter(|method| method.flags.is_public() && is_virtual(method))
            .unique_by(signature)
            .filter_map(|method| self.select(class, method))
            .sorted_by_key(signature)
            .collect()
    }

    /// The methods with this name and descriptor in a class and its superclasses, lowest first.
    /// An interface inherits only the public methods of `Object`.
    fn declarations(&self, class: Name, method: MethodRef) -> impl Iterator<Item = &Method> {
        let is_interface = self.chain(class).next().is_some_and(|class| class.flags.is_interface());
        self.chain(class)
            .filter_map(move |declaring| declaring.method(method.name, method.descriptor))
            .filter(move |found| !is_interface || found.reference.class == class || found.flags.is_public())
    }

    /// The declarations in superinterfaces that no other one of them overrides.
    fn maximally_specific(&self, class: Name, method: MethodRef) -> Vec<&Method> {
        let supertypes = self.supertypes(class).iter().filter_map(|&name| self.class(name).ok());
        let declared = supertypes
            .filter(|supertype| supertype.flags.is_interface())
            .filter_map(|interface| interface.method(method.name, method.descriptor))
            .filter(|method| is_virtual(method))
            .collect_vec();
        let is_overridden = |method: &Method| {
            declared.iter().any(|other| self.supertypes(other.reference.class).contains(&method.reference.class))
        };
        declared.iter().copied().filter(|method| !is_overridden(method)).collect()
    }

    fn default_method(&self, class: Name, method: MethodRef) -> Option<&Method> {
        self.ancestry(class).is_complete.then(|| only_concrete(&self.maximally_specific(class, method)))?
    }
}

fn is_virtual(method: &Method) -> bool {
    !method.flags.is_private() && !method.flags.is_static() && !method.reference.name.starts_with('<')
}

/// Whether `lower` overrides `upper` directly (JVMS 5.4.5).
fn overrides(lower: &Method, upper: &Method) -> bool {
    upper.flags.is_public()
        || upper.flags.is_protected()
        || package_of(lower.reference.class) == package_of(upper.reference.class)
}

/// A package-private method is overridden from another package through a method that widens its
/// access. `candidates` are lowest first, and end with `resolved` unless a class is missing.
fn lowest_overrider<'a>(candidates: &[&'a Method], resolved: &Method) -> Option<&'a Method> {
    let (&top, below) = candidates.split_last().filter(|(top, _)| top.reference == resolved.reference)?;
    let mut overriders = vec![top];
    for &candidate in below.iter().rev() {
        if overriders.iter().any(|upper| overrides(candidate, upper)) {
            overriders.push(candidate);
        }
    }
    overriders.pop()
}

fn only_concrete<'a>(methods: &[&'a Method]) -> Option<&'a Method> {
    methods.iter().copied().filter(|method| !method.flags.is_abstract()).exactly_one().ok()
}

/// JVMS 2.9.3.
fn signature_polymorphic(class: &Class, name: Name) -> Option<&Method> {
    if !matches!(class.name.as_str(), "java/lang/invoke/MethodHandle" | "java/lang/invoke/VarHandle") {
        return None;
    }
    let method = class.methods.iter().filter(|method| method.reference.name == name).exactly_one().ok()?;
    let takes_anything = method.reference.descriptor.starts_with("([Ljava/lang/Object;)");
    (takes_anything && method.flags.is_native() && method.flags.is_varargs()).then_some(method)
}
