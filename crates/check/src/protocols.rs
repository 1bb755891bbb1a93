//! All the interfaces of a check, by the classes and methods that a program names.

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, MethodId};
use jdpi_jvm::classpath::{Class, ClassPath, MethodRef, Name, internal_name, is_within, object_class, package_of};
use jdpi_jvm::conventions::Convention;
use jdpi_jvm::facts::Oracle;
use jdpi_support::graph::extend_reach;
use jdpi_support::memo::Memo;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::MethodEffects;
use super::knowledge::Knowledge;
use super::protocol::{ClassFacts, Kind, Protocol, callee};

/// A method: the class that it is called on, its protocol, and its id there.
pub(super) type Namesake = (Name, usize, MethodId);

/// A class, and what a method of it throws if that is known.
pub(super) type Thrower = (Name, Option<Name>);

pub(super) struct Protocols<'d> {
    pub(super) classes: &'d ClassPath,
    all: Vec<Protocol<'d>>,
    /// Of two protocols that track one class, the first has it here.
    kinds: FxHashMap<Name, Kind>,
    /// By name and descriptor.
    methods: FxHashMap<(Name, Name), Vec<Namesake>>,
    /// The types through which a program can use a tracked object.
    types: FxHashSet<Name>,
    general: &'d FxHashSet<Name>,
    /// The methods that can fail and that no protocol has, under each type through which they can be called.
    unanalysed: FxHashMap<MethodRef, Vec<Thrower>>,
    pub(super) unproved: &'d FxHashSet<MethodRef>,
    receivers: Memo<MethodRef, Vec<(Kind, MethodId)>>,
}

impl<'d> std::ops::Index<usize> for Protocols<'d> {
    type Output = Protocol<'d>;

    fn index(&self, protocol: usize) -> &Protocol<'d> {
        &self.all[protocol]
    }
}

impl<'d> Protocols<'d> {
    pub(super) fn new(knowledge: Knowledge<'d>, classes: &'d ClassPath) -> Protocols<'d> {
        let (all, kinds, methods, types, unanalysed, receivers) = Default::default();
        let Knowledge { general, unproved, .. } = knowledge;
        let mut protocols = Protocols { classes, all, kinds, methods, types, general, unanalysed, unproved, receivers };
        let with_spec = knowledge.interfaces.len() - knowledge.discovered;
        let interfaces = knowledge.interfaces.par_iter().enumerate();
        let indexed: Vec<Protocol> =
            interfaces.map(|(position, dpi)| Protocol::new(dpi, position >= with_spec)).collect();
        for protocol in indexed {
            if protocol.classes.values().any(|class| !protocols.kinds.contains_key(&class.name)) {
                protocols.add(protocol);
            }
        }
        for &(method, exception) in
            knowledge.unanalysed.iter().filter(|it| it.1.is_none_or(|thrown| may_throw(classes, it.0, thrown)))
        {
            for class in classes.lineage(method.class) {
                protocols.unanalysed.entry(MethodRef { class, ..method }).or_default().push((method.class, exception));
                protocols.types.insert(class);
            }
        }
        protocols.types.remove(&object_class());
        protocols
    }

    fn add(&mut self, indexed: Protocol<'d>) {
        let (protocol, dpi) = (self.all.len(), indexed.dpi);
        for (class, signature) in &dpi.signature.classes {
            self.kinds.entry(internal_name(&signature.name)).or_insert(Kind { protocol, class });
            self.types.extend(signature.supertypes.iter().map(|name| internal_name(name)));
        }
        for (id, method) in &dpi.signature.methods {
            let (class, key) =
                (internal_name(&method.class), (Name::from(&method.name), Name::from(&method.descriptor)));
            self.methods.entry(key).or_default().push((class, protocol, id));
            self.types.insert(class);
        }
        self.all.push(indexed);
    }

    /// What the objects of a class are tracked as: the class itself, or an abstract one that it extends.
    pub(super) fn kind(&self, class: Name) -> Option<Kind> {
        self.kinds.get(&class).copied().or_else(|| {
            let above = self.classes.supertypes(class).iter().filter_map(|above| self.kinds.get(above).copied());
            let nearest = above.max_by_key(|&kind| self.classes.supertypes(self.facts(kind).name).len());
            nearest.filter(|&kind| self.facts(kind).is_abstract)
        })
    }

    /// The tracked classes whose objects are of this type, in order.
    pub(super) fn implementations(&self, ty: Name) -> Vec<Kind> {
        let fitting = self.kinds.iter().filter(|&(&class, _)| self.classes.is_subtype(class, ty) == Some(true));
        let mut kinds: Vec<Kind> = fitting.map(|(_, &kind)| kind).collect();
        kinds.sort();
        kinds
    }

    pub(super) fn facts(&self, kind: Kind) -> &ClassFacts {
        &self[kind.protocol].classes[kind.class]
    }

    pub(super) fn is_protocol_type(&self, ty: Name) -> bool {
        self.types.contains(&ty) || self.kind(ty).is_some()
    }

    /// Whether a class is part of the implementation of a protocol with a spec, where the rules do not apply.
    pub(super) fn is_own_code(&self, class: &Class) -> bool {
        let mut kinds = [class.name].into_iter().chain(class.nest_host).filter_map(|name| self.kinds.get(&name));
        kinds.any(|kind| !self.is_discovered(kind.protocol))
    }

    pub(super) fn is_discovered(&self, protocol: usize) -> bool {
        self[protocol].is_discovered
    }

    /// Whether a class is part of a discovered protocol's implementation. It is checked against all the others.
    pub(super) fn is_inside(&self, class: Name, protocol: usize) -> bool {
        let is_part = |facts: &ClassFacts| self.classes.lineage(facts.name).any(|ty| is_within(class, ty));
        self.is_discovered(protocol) && self[protocol].classes.values().any(is_part)
    }

    /// Whether a type has discovered implementations, with habits of their own, that an object of unknown class is most
    /// unlikely to be.
    pub(super) fn is_general(&self, ty: Name) -> bool {
        self.general.contains(&ty) || self.classes.in_jdk(ty)
    }

    /// A class that stands for all those behind a stream's public type, which share their rules.
    pub(super) fn representative(&self, method: MethodRef) -> Option<Kind> {
        let owner =
            self.kinds.get(&method.class).filter(|_| Convention::Stream.applies_to(self.classes, method.class))?;
        let behind = self.receivers(method).map(|it| it.0).filter(|it| it.protocol == owner.protocol);
        behind.min_by_key(|it| self[it.protocol].dpi.signature.classes[it.class].predicates.len())
    }

    /// The classes on which a call may land and fail for a state that no protocol has.
    pub(super) fn unanalysed(&self, method: MethodRef) -> impl Iterator<Item = Thrower> {
        self.unanalysed.get(&method).into_iter().flatten().copied()
    }

    /// The classes on which a call may land and fail, though no walk may try them.
    pub(super) fn untried(&self, method: MethodRef) -> impl Iterator<Item = Thrower> {
        let discovered = self
            .receivers(method)
            .filter(|&(kind, id)| self.is_discovered(kind.protocol) && self[kind.protocol].effects[id].fails);
        self.unanalysed(method).chain(discovered.map(|(kind, _)| (self.facts(kind).name, None)))
    }

    /// The method as an interface has it for exactly this class.
    pub(super) fn method(&self, class: Name, method: MethodRef) -> Option<(usize, MethodId)> {
        self.namesakes(method).find(|&(own, ..)| own == class).map(|(_, protocol, id)| (protocol, id))
    }

    /// The same, if that interface does not track the class.
    pub(super) fn factory(&self, class: Name, method: MethodRef) -> Option<(usize, MethodId)> {
        let declaring = || self.classes.resolve_method(MethodRef { class, ..method }).map(|it| it.reference.class);
        let is_entry = |&(own, protocol, id): &Namesake| {
            self[protocol].dpi.signature.methods[id].kind == EntryKind::Static
                && (own == class || Some(own) == declaring())
        };
        self.namesakes(method).find(is_entry).map(|(_, protocol, id)| (protocol, id))
    }

    /// The method as the interface of a tracked object has it.
    pub(super) fn method_of(&self, kind: Kind, method: MethodRef) -> Option<MethodId> {
        let owner = (self.facts(kind).name, kind.protocol);
        self.namesakes(method).find(|&(class, protocol, _)| (class, protocol) == owner).map(|(.., id)| id)
    }

    /// The methods of a type and then of its supertypes, in the order of their declarations.
    pub(super) fn declared_methods(&self, ty: Name) -> impl Iterator<Item = MethodRef> {
        let types = self.classes.lineage(ty).filter_map(|ty| self.classes.class(ty).ok());
        types.flat_map(|class| &class.methods).map(|method| method.reference)
    }

    /// Whether an object of a kind may be of a type.
    pub(super) fn may_be(&self, kind: Kind, ty: Name) -> bool {
        let facts = self.facts(kind);
        self.classes.is_subtype(facts.name, ty) != Some(false) || facts.is_abstract && self.kind(ty) == Some(kind)
    }

    /// The tracked classes on which a virtual call may land, with their methods.
    pub(super) fn receivers(&self, method: MethodRef) -> impl Iterator<Item = (Kind, MethodId)> {
        let find = || {
            let kinds = self.namesakes(method).filter_map(|(_, protocol, id)| {
                match self[protocol].dpi.signature.methods[id].kind {
                    EntryKind::Instance(class) => Some((Kind { protocol, class }, id)),
                    EntryKind::Constructor | EntryKind::Static => None,
                }
            });
            kinds.filter(|&(kind, _)| self.may_be(kind, method.class)).collect()
        };
        let has_any = method.class != object_class() && self.namesakes(method).next().is_some();
        has_any.then(|| self.receivers.get(method, find)).into_iter().flatten().copied()
    }

    /// The protocols whose methods an instruction may call, with what each method can do.
    pub(super) fn callees(&self, method: MethodRef) -> impl Iterator<Item = (usize, MethodEffects)> {
        let virtuals = self.receivers(method).map(|(kind, id)| (kind.protocol, id));
        virtuals
            .chain(self.method(method.class, method).or_else(|| self.factory(method.class, method)))
            .map(|(protocol, id)| (protocol, self[protocol].effects[id]))
    }

    /// What the methods that an instruction may call can do. `None` if no interface has one.
    pub(super) fn effects(&self, method: MethodRef) -> Option<MethodEffects> {
        self.callees(method).map(|(_, effects)| effects).reduce(MethodEffects::or)
    }

    pub(super) fn may_fail(&self, method: MethodRef) -> bool {
        self.callees(method).any(|(_, effects)| effects.fails)
    }

    /// Whether it may take an object to a state from which there is no way back.
    pub(super) fn ends(&self, method: MethodRef) -> bool {
        self.callees(method).any(|(_, effects)| effects.ends)
    }

    pub(super) fn namesakes(&self, method: MethodRef) -> impl Iterator<Item = Namesake> {
        self.methods.get(&(method.name, method.descriptor)).into_iter().flatten().copied()
    }
}

impl Oracle for Protocols<'_> {
    /// A discovered interface shows only some of what its classes' methods change.
    fn changes(&self, method: MethodRef) -> Option<bool> {
        let is_container = |class| Convention::Container.applies_to(self.classes, class);
        let alike = self.namesakes(method).filter(|&(class, protocol, _)| {
            !self.is_discovered(protocol) && is_container(class) && is_container(method.class)
        });
        let own = self.receivers(method).map(|(kind, id)| (kind.protocol, id));
        let all: Vec<_> = own.chain(alike.map(|(_, protocol, id)| (protocol, id))).collect();
        let changes = || all.iter().any(|&(protocol, id)| self[protocol].effects[id].changes);
        all.iter().any(|&(protocol, _)| !self.is_discovered(protocol)).then(changes)
    }

    /// Another implementation may pass on the very call.
    fn passes_on(&self, method: MethodRef) -> Vec<MethodRef> {
        let foreign = |method: MethodRef| {
            let rows = self.receivers(method).flat_map(|(kind, id)| self[kind.protocol].rows().of(id));
            rows.flat_map(|row| &row.outcomes).flat_map(|it| &it.foreign_calls).unique().map(callee)
        };
        let mut all = Vec::new();
        extend_reach(&mut all, [method], foreign);
        all.retain(|&it| self.changes(it) != Some(false));
        all
    }

    fn tracks(&self, class: Name) -> bool {
        self.kind(class).is_some()
    }

    fn may_track(&self, ty: Name) -> bool {
        self.kind(ty).is_some() || self.types.contains(&ty) && !self.implementations(ty).is_empty()
    }

    fn is_data(&self, class: Name) -> bool {
        package_of(class) == "java/lang"
            && !self.tracks(class)
            && self.classes.class(class).is_ok_and(|class| class.flags.is_final())
    }
}

/// Whether a method may throw an exception for a state. The JDK's declare the checked ones that they do not catch
/// themselves, and throw a `NullPointerException` only for an argument.
fn may_throw(classes: &ClassPath, method: MethodRef, exception: Name) -> bool {
    let Some(method) = classes.resolve_method(method).filter(|it| classes.in_jdk(it.reference.class)) else {
        return true;
    };
    let unchecked = ["java/lang/RuntimeException", "java/lang/Error"].map(Name::from);
    let is_related =
        |ty| classes.is_subtype(exception, ty) != Some(false) || classes.is_subtype(ty, exception) != Some(false);
    exception != "java/lang/NullPointerException"
        && unchecked.into_iter().chain(classes.declared_exceptions(method)).any(is_related)
}
