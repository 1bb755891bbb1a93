//! From protocols and factories to interfaces.
//!
//! Classes share an interface if one factory can make either, or if they have state and clients know them by the same
//! public type.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap};
use itertools::Itertools;
use jdpi_dpi::rule::{
    BroadcastId, Call, Caveats, ClassId, ClassSignature, EntryKind, Exit, Label, MethodId, MethodSignature, Object,
    Outcome, Package, Parameter, PredicateSignature, Returned, Signature, Store, Target,
};
use jdpi_dpi::{Dpi, StoredSpec, cover};
use jdpi_jvm::classpath::{ClassPath, Name, binary_name, object_class};
use jdpi_support::graph::extend_reach;
use jdpi_support::text::printable;
use jdpi_support::yaml::scalar;

use crate::factory::Factory;
use crate::protocol::Protocol;

/// The groups, each as a function that builds its interface, so that they can be built side by side. With `is_one`, all
/// classes share one.
pub fn assemble<'p>(
    classes: &'p ClassPath,
    protocols: &[&'p Protocol],
    factories: &'p [Factory],
    is_one: bool,
) -> Vec<impl FnOnce() -> Dpi + Send + use<'p>> {
    let by_class: BTreeMap<Name, &Protocol> = protocols.iter().map(|&it| (it.class, it)).collect();
    let made_by = factories.iter().flat_map(|it| it.classes().map(move |class| (class, it))).into_group_map();
    let types: BTreeMap<Name, Name> = by_class
        .keys()
        .map(|&class| (class, if by_class[&class].predicates.is_empty() { class } else { public_type(classes, class) }))
        .collect();
    let of_type = types.iter().map(|(&class, &ty)| (ty, class)).into_group_map();
    let (mut grouped, mut groups) = (Vec::new(), Vec::new());
    for &class in by_class.keys() {
        let first = grouped.len();
        extend_reach(&mut grouped, [class], |class| {
            let rivals = made_by.get(&class).into_iter().flatten().flat_map(|it| it.classes());
            rivals
                .chain(of_type[&types[&class]].iter().copied())
                .chain(by_class.keys().copied().filter(|_| is_one))
                .filter(|it| by_class.contains_key(it))
                .collect_vec()
        });
        let members = grouped[first..].iter().sorted().map(|class| (by_class[class], types[class])).collect_vec();
        let factories = members.iter().filter_map(|it| made_by.get(&it.0.class)).flatten().copied();
        let key = |it: &&Factory| (it.class, it.name, it.descriptor);
        let factories = factories.sorted_by_key(key).unique_by(key).collect();
        groups.extend((!members.is_empty()).then_some(move || Group { classes, members, factories }.interface()));
    }
    groups
}

/// The type under which clients hold a class's objects.
fn public_type(classes: &ClassPath, class: Name) -> Name {
    let types = [class].into_iter().chain(classes.supertypes(class).iter().copied()).filter(|&ty| ty != object_class());
    let visible = types.filter_map(|ty| classes.class(ty).ok()).filter(|it| it.is_public());
    let richest = visible.rev().max_by_key(|it| {
        (
            it.name == class,
            classes.lineage(it.name).filter_map(|ty| classes.class(ty).ok()).map(|it| it.methods.len()).sum::<usize>(),
        )
    });
    richest.filter(|it| it.name == class || it.methods.len() > 1).map_or(class, |it| it.name)
}

struct Group<'p> {
    classes: &'p ClassPath,
    /// Each with its public type.
    members: Vec<(&'p Protocol, Name)>,
    factories: Vec<&'p Factory>,
}

/// The outcomes of each method, by the valuation of its object if it has one.
pub struct Table(PrimaryMap<MethodId, BTreeMap<Option<u32>, Arc<[Outcome]>>>);

impl Group<'_> {
    fn interface(self) -> Dpi {
        let (mut signature, mut table) = (Signature::default(), Table(PrimaryMap::new()));
        let overrides = |method: &MethodSignature, it: &Factory| {
            it.classes().count() > 1
                && (binary_name(it.class), &*it.name, &*it.descriptor)
                    == (method.class.clone(), &method.name, &method.descriptor)
        };
        for &(protocol, _) in &self.members {
            let class = signature.classes.push(self.class(protocol.class, protocol.predicates.iter()));
            let outcomes = protocol
                .outcomes
                .iter()
                .map(|all| all.iter().map(|it| outcome(it, Some(class))).sorted().collect())
                .collect::<Vec<Arc<[_]>>>();
            for method in protocol
                .methods
                .iter()
                .filter(|it| !self.factories.iter().any(|factory| overrides(&it.signature, factory)))
            {
                let kind = if let EntryKind::Instance(_) = method.signature.kind {
                    EntryKind::Instance(class)
                } else {
                    method.signature.kind
                };
                signature.methods.push(MethodSignature { kind, ..method.signature.clone() });
                table.0.push(
                    method
                        .rows
                        .iter()
                        .map(|(&valuation, &at)| {
                            (Some(valuation).filter(|_| kind == EntryKind::Instance(class)), outcomes[at].clone())
                        })
                        .collect(),
                );
            }
        }
        for factory in &self.factories {
            let (class, name, descriptor) =
                (binary_name(factory.class), factory.name.to_string(), factory.descriptor.to_string());
            let is_known = signature
                .methods
                .values()
                .any(|it| (&it.class, &it.name, &it.descriptor) == (&class, &name, &descriptor));
            if !is_known {
                let product =
                    self.members.iter().position(|it| factory.classes().contains(&it.0.class)).map(ClassId::new);
                let tested = factory.tested.zip(product);
                let parameters = tested.map(|(index, class)| Parameter {
                    index: index.into(),
                    classes: vec![class],
                    accepts_foreign: true,
                });
                signature.methods.push(MethodSignature {
                    class,
                    name,
                    descriptor,
                    kind: EntryKind::Static,
                    parameters: parameters.into_iter().collect(),
                });
                let given = tested.into_iter().flat_map(|(_, class)| {
                    self.members[class.index()].0.valuations.iter().map(move |&valuation| {
                        let exits = [Exit::Returns(Returned::Anything), Exit::Throws];
                        (Some(valuation), exits.map(|exit| ending(exit, Some(Label { class, valuation }), true)).into())
                    })
                });
                table.0.push(given.chain([(None, self.products(factory))]).collect());
            }
        }
        // A public type lends its name to the predicates of the classes behind it.
        let hidden = self.members.iter().filter(|it| !self.members.iter().any(|other| other.0.class == it.1));
        for (ty, protocols) in
            hidden.map(|&(protocol, ty)| (ty, protocol)).into_group_map().into_iter().sorted_by_key(|it| it.0)
        {
            let predicates = protocols.iter().flat_map(|it| &it.predicates).unique_by(|it| &it.name).take(16);
            signature.classes.push(self.class(ty, predicates));
        }
        let Ok(cover) = cover::saturate(&signature, &mut table) else { unreachable!("no class has a reference") };
        let (caveats, spec, surface) = (self.caveats(), self.spec(), Default::default());
        let dpi = Dpi { signature, heap: cover.heap, transitions: cover.transitions, caveats, spec, surface };
        crate::with_surface(self.classes, dpi)
    }

    fn class<'c>(
        &self,
        class: Name,
        predicates: impl Iterator<Item = &'c crate::predicate::Predicate>,
    ) -> ClassSignature {
        ClassSignature {
            name: binary_name(class),
            supertypes: self.classes.supertypes(class).iter().map(|&it| binary_name(it)).sorted().collect(),
            is_abstract: false,
            predicates: predicates
                .map(|it| PredicateSignature { name: it.name.clone(), definition: it.condition.to_string() })
                .collect(),
            references: Vec::new(),
        }
    }

    fn products(&self, factory: &Factory) -> Arc<[Outcome]> {
        let returns = |target| Exit::Returns(Returned::Reference(target));
        let mut all = vec![ending(Exit::Throws, None, false)];
        all.extend(factory.may_be_null.then(|| ending(returns(Target::Null), None, false)));
        all.extend(factory.may_be_other.then(|| ending(Exit::Returns(Returned::Anything), None, false)));
        for product in &factory.products {
            let member = self.members.iter().position(|it| it.0.class == product.class);
            let labels = member.into_iter().flat_map(|at| {
                product
                    .valuations(self.members[at].0)
                    .into_iter()
                    .map(move |valuation| Label { class: ClassId::new(at), valuation })
            });
            let known = all.len();
            let wrapped = product
                .wrapped
                .iter()
                .filter(|it| member.is_some_and(|at| self.members[at].0.wrapping.contains(&it.0)));
            let stores = wrapped
                .map(|(field, index)| Store { object: 0, field: field.clone(), argument: Some((*index).into()) })
                .sorted()
                .collect_vec();
            all.extend(labels.map(|label| Outcome {
                stores: stores.clone(),
                ..ending(returns(Target::Object(0)), Some(label), product.is_exposed)
            }));
            let other = if member.is_some() { Exit::Returns(Returned::Anything) } else { returns(Target::Foreign) };
            all.extend((all.len() == known).then(|| ending(other, None, false)));
        }
        all.into_iter().sorted().dedup().collect()
    }

    fn caveats(&self) -> Caveats {
        let each = || self.members.iter().map(|it| &it.0.caveats);
        Caveats {
            assumptions: each().flat_map(|it| &it.assumptions).sorted().dedup().cloned().collect(),
            other_writers: each().flat_map(|it| &it.other_writers).sorted().dedup().cloned().collect(),
            unread_guards: each().flat_map(|it| &it.unread_guards).sorted().cloned().collect(),
            premises: each().flat_map(|it| &it.premises).sorted().cloned().collect(),
            has_lone_objects: true,
            ..Caveats::default()
        }
    }

    fn spec(&self) -> StoredSpec {
        let name = self
            .members
            .iter()
            .map(|it| it.1)
            .min_by_key(|&ty| self.classes.supertypes(ty).len())
            .map(binary_name)
            .unwrap_or_default();
        let mut text = format!(
            "format: 1\ndescription: {}\nanalysis: values\nclasses:\n",
            scalar(&format!("Discovered for {name}"))
        );
        for (protocol, _) in &self.members {
            _ = writeln!(text, "  {}:", scalar(&binary_name(protocol.class)));
            text.push_str(if protocol.predicates.is_empty() { "" } else { "    predicates:\n" });
            for it in &protocol.predicates {
                _ = writeln!(
                    text,
                    "      # {}\n      {}: {}",
                    printable(&it.reason),
                    scalar(&it.name),
                    scalar(&it.condition.to_string())
                );
            }
        }
        let internal = self
            .members
            .iter()
            .flat_map(|it| &it.0.methods)
            .filter(|it| !it.is_public && matches!(it.signature.kind, EntryKind::Instance(_)));
        let internal =
            internal.map(|it| format!("{}.{}{}", it.signature.class, it.signature.name, it.signature.descriptor));
        let factories =
            self.factories.iter().map(|it| format!("{}.{}{}", binary_name(it.class), it.name, it.descriptor));
        let entries = internal.chain(factories).map(|it| format!("  - {}\n", scalar(&it))).join("");
        StoredSpec { name, text: if entries.is_empty() { text } else { format!("{text}entries:\n{entries}") } }
    }
}

fn ending(exit: Exit, after: Option<Label>, is_exposed: bool) -> Outcome {
    Outcome {
        exit,
        after: after.map(|label| Object { label, references: Default::default() }).into_iter().collect(),
        broadcast: None,
        foreign_calls: Vec::new(),
        exposed: is_exposed.then_some(0).into_iter().collect(),
        stores: Vec::new(),
    }
}

fn outcome(mapping: &jdpi_dpi::rule::ObjectMapping, class: Option<ClassId>) -> Outcome {
    let after = mapping
        .after
        .iter()
        .map(|it| Object { label: Label { class: class.unwrap_or(it.label.class), ..it.label }, ..it.clone() });
    Outcome {
        exit: mapping.exit.clone(),
        after: after.collect(),
        broadcast: None,
        foreign_calls: mapping.foreign_calls.clone(),
        exposed: mapping.exposed.clone(),
        stores: mapping.stores.clone(),
    }
}

impl Table {
    /// The semantics that an interface of lone objects states.
    pub fn of(dpi: &Dpi) -> Table {
        let mut table = Table(dpi.signature.methods.keys().map(|_| BTreeMap::new()).collect());
        for row in &dpi.transitions.calls {
            let outcomes: Arc<[Outcome]> = row.outcomes.iter().map(|it| outcome(it, None)).collect();
            let valuation = row.objects.first().map(|it| it.label.valuation);
            row.methods.iter().for_each(|&method| _ = table.0[method].insert(valuation, outcomes.clone()));
        }
        table
    }
}

impl Package for Table {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        let valuation = |call: &Call| call.objects.first().map(|it| it.label.valuation);
        calls.iter().map(|call| self.0[call.method].get(&valuation(call)).cloned().unwrap_or_default()).collect()
    }

    fn bystanders(&mut self, _: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        Arc::new([view.to_vec()])
    }

    fn revision(&self) -> u64 {
        0
    }
}
