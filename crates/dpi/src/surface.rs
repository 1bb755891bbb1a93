//! What clients can name of an interface: `Iterator` rather than `Itr`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::Dpi;
use crate::rule::{ClassId, ClassSignature, EntryKind, Exit, MethodId, MethodSignature, Returned, Signature, Target};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Surface {
    /// The type by which clients know a class, for each tracked class and each exception that has another name to them.
    pub types: BTreeMap<String, String>,
    /// The tracked classes that clients cannot name.
    pub hidden_classes: BTreeSet<ClassId>,
    /// The methods that they cannot call through those types.
    pub hidden_methods: BTreeSet<MethodId>,
}

impl Surface {
    /// Going only by the types as which methods return each class, as for an interface whose class files are not at hand.
    pub fn guess(dpi: &Dpi) -> Surface {
        let (signature, mut makers) = (&dpi.signature, BTreeSet::new());
        for call in &dpi.transitions.calls {
            let has_callee = matches!(signature.methods[call.methods[0]].kind, EntryKind::Instance(_));
            for mapping in &call.outcomes {
                if let Exit::Returns(Returned::Reference(Target::Object(result))) = mapping.exit
                    && (result > 0 || !has_callee)
                {
                    makers.extend(call.methods.iter().map(|&method| (mapping.after[result].label.class, method)));
                }
            }
        }
        let makers = makers.into_iter().map(|(class, method)| (class, &signature.methods[method])).into_group_map();
        let types = makers.iter().map(|(&class, makers)| {
            let class = &signature.classes[class];
            (class.name.clone(), returned_as(signature, class, makers).to_owned())
        });
        let types: BTreeMap<String, String> = types.filter(|(own, public)| own != public).collect();
        let unnamed = makers.iter().filter(|(_, makers)| makers.iter().all(|it| it.kind != EntryKind::Constructor));
        let hidden = unnamed.map(|(&class, _)| class).filter(|&it| types.contains_key(&signature.classes[it].name));
        Surface { hidden_classes: hidden.collect(), types, hidden_methods: BTreeSet::new() }
    }

    /// The binary name of a class's public type.
    pub fn type_of<'s>(&'s self, class: &'s str) -> &'s str {
        self.types.get(class).map_or(class, String::as_str)
    }
}

impl Dpi {
    /// The interface with only the calls that clients can make, and the failures that the library means.
    pub fn public_part(&self) -> Dpi {
        let mut dpi = self.clone();
        for call in &mut dpi.transitions.calls {
            call.methods.retain(|method| !self.surface.hidden_methods.contains(method));
            let is_accident = |exit: &Exit| matches!(exit, Exit::Fails(failure) if failure.is_accident());
            let returns = call.returns();
            call.outcomes
                .iter_mut()
                .filter(|it| returns && is_accident(&it.exit))
                .for_each(|it| it.exit = Exit::Throws);
        }
        dpi.transitions.calls.retain(|call| !call.methods.is_empty());
        dpi
    }

    /// Whether clients can name its first class, or call a method that makes one. The others may only be what it is passed.
    pub fn is_public(&self) -> bool {
        let Surface { hidden_classes, hidden_methods, .. } = &self.surface;
        let is_open = |(id, method): (MethodId, &MethodSignature)| match method.kind {
            _ if hidden_methods.contains(&id) => false,
            EntryKind::Instance(class) => class.as_u32() == 0 && !hidden_classes.contains(&class),
            EntryKind::Constructor => {
                self.caveats.has_lone_objects
                    || self.signature.classes.values().next().is_some_and(|it| it.name == method.class)
            }
            EntryKind::Static => true,
        };
        self.signature.methods.iter().any(is_open)
    }
}

/// The supertype as which `makers` return the class, unless clients name the class itself.
fn returned_as<'a>(signature: &Signature, class: &'a ClassSignature, makers: &[&MethodSignature]) -> &'a str {
    let is_constructed = makers.iter().any(|method| method.kind == EntryKind::Constructor);
    let declared = |method: &&MethodSignature| {
        let name = method.descriptor.rsplit_once(")L")?.1.strip_suffix(';')?.replace('/', ".");
        let name = class.supertypes.iter().chain([&class.name]).find(|&known| *known == name)?;
        let counts = !is_constructed || (method.class != class.name && implements_standard(&class.name, name));
        (counts && name != "java.lang.Object").then_some(name.as_str())
    };
    let subtypes = |name: &str| signature.classes.values().filter(|other| other.is_a(name)).count();
    let candidates: BTreeSet<&str> = makers.iter().filter_map(declared).collect();
    let broadest = candidates.iter().max_by_key(|name| (**name == class.name, subtypes(name), Reverse(name.len())));
    // How the supertypes are related is not known, but names tell: a `ListIterator` is an `Iterator`.
    let refines = |name: &&str| broadest.is_some_and(|it| name.ends_with(it.rsplit('.').next().unwrap_or(it)));
    let narrowest = candidates.iter().copied().filter(refines).min_by_key(|name| (subtypes(name), Reverse(name.len())));
    narrowest.unwrap_or(&class.name)
}

/// Whether a class is named after a type of another package, as a driver's connection is.
fn implements_standard(class: &str, supertype: &str) -> bool {
    let [class, supertype] = [class, supertype].map(|name| name.rsplit_once('.').unwrap_or(("", name)));
    class.0 != supertype.0 && class.1.ends_with(supertype.1)
}
