//! What a Java compiler knows of the types in an example.
//!
//! An interface has only names. The class files say what is public and what is declared where. Where they are not
//! at hand, every answer assumes that the example compiles.

use jdpi_dpi::rule::MethodSignature;
use jdpi_jvm::classpath::{Class, ClassPath, Method, MethodRef, Name, Type, internal_name};
use jdpi_jvm::conventions::is_api;

/// A method's name and parameters: what a Java call selects it by.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Selector {
    pub(super) name: Name,
    pub(super) parameters: Vec<Type>,
}

impl Selector {
    pub(super) fn of(method: MethodRef) -> Selector {
        Selector { name: method.name, parameters: method.parameters().to_vec() }
    }
}

pub(super) fn reference(method: &MethodSignature) -> MethodRef {
    let (name, descriptor) = (Name::from(&method.name), Name::from(&method.descriptor));
    MethodRef { class: internal_name(&method.class), name, descriptor }
}

pub(super) enum Lookup<'a> {
    Found(&'a Method),
    Absent,
    /// A class file is missing.
    Open,
}

#[derive(Clone, Copy)]
pub(crate) struct Types<'a>(pub(super) Option<&'a ClassPath>);

impl<'a> Types<'a> {
    pub(crate) fn of(classes: &'a ClassPath) -> Self {
        Types(Some(classes))
    }

    pub(crate) fn class(self, name: Name) -> Option<&'a Class> {
        self.0?.class(name).ok()
    }

    /// Whether clients are meant to name it.
    pub(crate) fn is_public(self, name: Name) -> bool {
        self.0.is_none_or(|classes| is_api(classes, name))
    }

    pub(crate) fn is_in_jdk(self, name: Name) -> bool {
        self.0.is_some_and(|classes| classes.in_jdk(name))
    }

    /// Whether it is known that a client cannot call a constructor or a factory. It can extend an abstract class.
    pub(super) fn is_hidden(self, maker: MethodRef) -> bool {
        let Some(class) = self.class(maker.class) else { return false };
        let is_extended = maker.name == "<init>" && class.flags.is_abstract();
        let declared = class.method(maker.name, maker.descriptor);
        declared.is_some_and(|it| !(it.flags.is_public() || is_extended && it.flags.is_protected()))
    }

    /// Whether its objects belong to one of the enclosing class.
    pub(super) fn is_inner(self, name: Name) -> bool {
        self.class(name).and_then(|class| class.inner_flags).is_some_and(|flags| !flags.is_static())
    }

    /// Whether it is known that every `sub` is a `sup`.
    pub(crate) fn is_subtype(self, sub: Name, sup: Name) -> bool {
        sub == sup || self.0.and_then(|classes| classes.is_subtype(sub, sup)) == Some(true)
    }

    /// The public method that a call on an expression of this type selects.
    pub(super) fn lookup(self, ty: Name, selector: &Selector) -> Lookup<'a> {
        let is_it = |method: &&Method| {
            let is_visible = method.flags.is_public() && !method.flags.is_synthetic();
            is_visible && method.reference.name == selector.name && Selector::of(method.reference) == *selector
        };
        match self.lineage(ty).filter_map(|ty| self.class(ty)).flat_map(|class| &class.methods).find(is_it) {
            Some(method) => Lookup::Found(method),
            None if self.lineage(ty).all(|ty| self.class(ty).is_some()) => Lookup::Absent,
            None => Lookup::Open,
        }
    }

    /// The methods that a subclass or a lambda must implement.
    pub(super) fn abstract_methods(self, ty: Name) -> Vec<MethodRef> {
        let declared = || self.lineage(ty).filter_map(|ty| self.class(ty)).flat_map(|class| &class.methods);
        let mut open: Vec<MethodRef> = Vec::new();
        for method in declared().filter(|method| method.flags.is_abstract()).map(|method| method.reference) {
            let is_same = |other: MethodRef| other.name == method.name && other.parameters() == method.parameters();
            let has_body = declared().any(|other| !other.flags.is_abstract() && is_same(other.reference));
            if !has_body && !open.iter().copied().any(is_same) {
                open.push(method);
            }
        }
        open
    }

    /// For each type parameter of a class, whether it takes any class.
    pub(super) fn type_parameters(self, name: Name) -> Vec<bool> {
        self.class(name).and_then(Class::signature).map(|text| type_parameters(&text)).unwrap_or_default()
    }

    /// The type and its supertypes, nearest first.
    pub(super) fn lineage(self, ty: Name) -> impl Iterator<Item = Name> + 'a {
        std::iter::once(ty).chain(self.0.into_iter().flat_map(move |classes| classes.supertypes(ty)).copied())
    }
}

/// Reads the start of a class signature (JVMS 4.7.9.1), as `<K:Ljava/lang/Object;V::Ljava/lang/Comparable<TV;>;>`.
fn type_parameters(signature: &str) -> Vec<bool> {
    let Some(list) = signature.strip_prefix('<') else { return Vec::new() };
    let (mut parameters, mut depth, mut start) = (Vec::new(), 0, 0);
    for (at, c) in list.char_indices() {
        match c {
            '<' => depth += 1,
            '>' if depth == 0 => break,
            '>' => depth -= 1,
            ';' if depth == 0 && !list[at + 1..].starts_with(':') => {
                parameters.push(list[start..at].split_once(':').is_some_and(|(_, bound)| bound == "Ljava/lang/Object"));
                start = at + 1;
            }
            _ => {}
        }
    }
    parameters
}

#[cfg(test)]
mod tests {
    use super::type_parameters;

    #[test]
    fn type_parameters_are_counted_whatever_their_bounds() {
        assert_eq!(type_parameters("<K:Ljava/lang/Object;V::Ljava/lang/Comparable<TV;>;>La/B<TK;>;"), [true, false]);
        assert_eq!(type_parameters("<T:Ljava/lang/Object;:La/B;U:TT;>La/B;"), [false, false]);
        assert!(type_parameters("La/B<Ljava/lang/String;>;").is_empty() && type_parameters("<é").is_empty());
    }
}
