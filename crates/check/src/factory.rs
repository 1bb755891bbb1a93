//! Methods that return a new object of whichever implementation is on the class path.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Exit, Mappings, Object, Returned, Target};
use jdpi_dpi::subheap;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, Type, internal_name};
use jdpi_support::digest::Digest;
use jdpi_support::yaml::{self, Checked, Node};
use rustc_hash::FxHashMap;

use super::heap::Standing;
use super::protocol::{Kind, Shape, shapes};
use super::protocols::Protocols;

const BUNDLED: &str = include_str!("../../../jdk-models/factories/services.yaml");

pub(super) struct Factories(FxHashMap<MethodRef, Factory>);

pub(super) struct Factory {
    /// What it may return, each with its protocol. Never empty.
    pub(super) products: Vec<(usize, Shape)>,
    pub(super) standing: Standing,
}

/// An entry of the bundled file.
struct Declaration {
    class: Name,
    name: Name,
    service: Name,
    through: String,
}

impl Factories {
    pub(super) fn new(classes: &ClassPath, protocols: &Protocols) -> Factories {
        let declarations = bundled();
        let factories = declarations.iter().flat_map(|declared| {
            let methods = classes.class(declared.class).into_iter().flat_map(|class| &class.methods);
            let overloads = methods.map(|method| method.reference).filter(|method| method.name == declared.name);
            overloads.filter_map(|method| Some((method, Factory::new(classes, protocols, declared, method)?)))
        });
        Factories(factories.collect())
    }

    pub(super) fn of(&self, method: MethodRef) -> Option<&Factory> {
        self.0.get(&method)
    }

    pub(super) fn digest(&self) -> Digest {
        let all = self.0.iter().map(|(method, it)| (method, &it.products, it.standing as u8));
        Digest::of_value(&all.sorted_by_key(|it| it.0).collect_vec())
    }
}

/// The providers on the class path whose objects a factory may return.
pub fn providers(classes: &ClassPath) -> Vec<Name> {
    let services = bundled().into_iter().map(|declared| declared.service).unique();
    services.filter_map(|service| classes.providers(service)).flatten().filter(|&it| classes.contains(it)).collect()
}

/// The methods of the providers on the class path that the `targets` reach through a factory.
pub fn provider_methods(classes: &ClassPath, targets: &[Name]) -> Vec<MethodRef> {
    let is_called = |declared: &Declaration| {
        let users =
            targets.iter().filter_map(|&it| classes.class(it).ok()).filter(|it| classes.names(it, declared.class));
        users
            .flat_map(|class| classes.named_methods(class))
            .any(|call| (call.class, call.name) == (declared.class, declared.name))
    };
    let methods = bundled().into_iter().filter(is_called).flat_map(|declared| {
        let providers = classes.providers(declared.service).into_iter().flatten();
        let methods = providers.flat_map(|provider| classes.public_methods(provider)).map(|method| method.reference);
        methods.filter(move |method| method.name == *declared.through)
    });
    methods.collect()
}

fn bundled() -> Vec<Declaration> {
    let document = yaml::parse("services.yaml", BUNDLED).expect("the bundled file is YAML");
    declarations(&document).expect("the bundled file is well-formed")
}

fn declarations(document: &Node) -> Checked<Vec<Declaration>> {
    document.check_format(1)?;
    let [_, factories] = document.record(["format", "factories"])?;
    let pairs = factories.map_or(Ok(&[][..]), |factories| factories.pairs("Class.method: ..."))?;
    let declarations = pairs.iter().map(|(method, value)| {
        let [service, through] = value.record(["service", "through"])?.map(|it| it.unwrap_or(value).text("a name"));
        let (class, name) = method.value.rsplit_once('.').unwrap_or_default();
        let (service, through) = (internal_name(&service?.value), through?.value);
        Ok(Declaration { class: internal_name(class), name: name.into(), service, through })
    });
    declarations.collect()
}

impl Factory {
    fn new(classes: &ClassPath, protocols: &Protocols, declared: &Declaration, method: MethodRef) -> Option<Factory> {
        let Some(Type::Reference(result)) = method.result() else { return None };
        let kinds = protocols.implementations(result);
        let by_protocol = kinds.iter().copied().chunk_by(|kind| kind.protocol);
        let products = by_protocol.into_iter().flat_map(|(protocol, kinds)| {
            products(protocols, &kinds.collect_vec(), &declared.through).into_iter().map(move |shape| (protocol, shape))
        });
        let products = products.collect_vec();
        let sources = products.iter().map(|&(protocol, ref shape)| {
            classes.source_of(protocols.facts(Kind { protocol, class: shape[0].0.label.class }).name)
        });
        let covered: BTreeSet<_> = sources.flatten().collect();
        let is_covered = |provider: Name| classes.source_of(provider).is_some_and(|source| covered.contains(source));
        let certain = classes.providers(declared.service).is_some_and(|all| all.into_iter().all(is_covered));
        // An object may be a factory of its own making, such as a pool.
        let is_static = classes.resolve_method(method).is_some_and(|it| it.flags.is_static());
        let standing = if certain && is_static { Standing::Exact } else { Standing::Modelled };
        (!products.is_empty()).then_some(Factory { products, standing })
    }
}

/// The new objects of these kinds, which are of one protocol: as the provider's method makes them, else as
/// any call without tracked objects does, else in any state.
fn products(protocols: &Protocols, kinds: &[Kind], through: &str) -> Vec<Shape> {
    let dpi = protocols[kinds[0].protocol].dpi;
    let methods = &dpi.signature.methods;
    let made = |is_meant: &dyn Fn(&Mappings) -> bool| {
        let outcomes = dpi.transitions.calls.iter().filter(|row| is_meant(row)).flat_map(|row| {
            row.outcomes.iter().filter_map(|outcome| match outcome.exit {
                Exit::Returns(Returned::Reference(Target::Object(result))) => Some(subheap(&outcome.after, [result])),
                _ => None,
            })
        });
        let is_product = |view: &Vec<Object>| kinds.iter().any(|kind| kind.class == view[0].label.class);
        Some(shapes(&outcomes.filter(is_product).collect_vec())).filter(|shapes| !shapes.is_empty())
    };
    let is_source =
        |row: &Mappings| row.objects.is_empty() && !matches!(methods[row.methods[0]].kind, EntryKind::Instance(_));
    made(&|row| is_source(row) && row.methods.iter().any(|&method| methods[method].name == through))
        .or_else(|| made(&is_source))
        .unwrap_or_else(|| kinds.iter().flat_map(|&kind| protocols.facts(kind).shapes.clone()).collect())
}
