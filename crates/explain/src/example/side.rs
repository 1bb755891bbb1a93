//! One library as a Java client sees it: which calls can be written, and how.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::{ClassId, EntryKind, Exit, MethodId, Returned, Target};
use jdpi_jvm::classpath::{Name, Type, internal_name, object_class};

use super::cost::{self, Cost};
use super::machine::Machine;
use super::supply::{self, Supply};
use super::syntax::{Callee, Expr, is_identifier};
use super::types::{Lookup, Selector, Types, reference};

/// An interface, with what is known of its types.
#[derive(Clone, Copy)]
pub(crate) struct Library<'a> {
    pub(crate) dpi: &'a Dpi,
    pub(crate) types: Types<'a>,
}

/// A call as it is written for one library.
#[derive(Clone)]
pub(super) struct CallSyntax {
    /// The type or class that it is called on.
    pub(super) owner: Name,
    pub(super) selector: Selector,
    /// `None` for a method of a variable.
    pub(super) callee: Option<Callee>,
    /// Those for tracked parameters are used only as foreign objects.
    pub(super) arguments: Vec<Expr>,
    /// What it may run: a method for each class of the callee, or the constructors that a sample stands for.
    pub(super) methods: Vec<MethodId>,
    pub(super) is_sample: bool,
    /// The type of a variable for its result.
    pub(super) result: Name,
    pub(super) cost: Cost,
}

impl CallSyntax {
    /// The method that is written, unless it is the spec's.
    pub(super) fn method(&self) -> Option<MethodId> {
        self.methods.first().copied().filter(|_| !self.is_sample)
    }
}

pub(super) struct Side<'a> {
    pub(super) library: Library<'a>,
    pub(super) machine: Machine<'a>,
    supply: Supply<'a>,
    /// What earlier runs on a JVM speak against each method.
    pub(super) penalties: SecondaryMap<MethodId, Cost>,
    /// Of methods that differ only in their results, any will do.
    methods: SecondaryMap<ClassId, BTreeMap<Selector, MethodId>>,
    /// A tracked class whose objects each method can return.
    products: SecondaryMap<MethodId, Option<ClassId>>,
}

impl<'a> Side<'a> {
    /// The samples of the `others` fill the gaps in its own.
    pub(super) fn new(library: Library<'a>, others: &[Library<'a>]) -> Self {
        let dpi = library.dpi;
        let mut methods: SecondaryMap<ClassId, BTreeMap<_, _>> = SecondaryMap::new();
        let is_vague = |method: MethodId| dpi.signature.methods[method].descriptor.ends_with(")Ljava/lang/Object;");
        for id in dpi.signature.methods.keys().sorted_by_key(|&method| is_vague(method)) {
            let method = &dpi.signature.methods[id];
            if let (EntryKind::Instance(class), true) = (method.kind, is_identifier(&method.name)) {
                methods[class].entry(Selector::of(reference(method))).or_insert(id);
            }
        }
        let mut products = SecondaryMap::new();
        for (row, mapping) in dpi.transitions.calls.iter().flat_map(|row| row.outcomes.iter().map(move |it| (row, it)))
        {
            if let Exit::Returns(Returned::Reference(Target::Object(result))) = mapping.exit {
                row.methods.iter().for_each(|&method| products[method] = Some(mapping.after[result].label.class));
            }
        }
        let supply = Supply::new(library.types, [dpi].into_iter().chain(others.iter().map(|other| other.dpi)));
        Side { library, machine: Machine::new(dpi), supply, penalties: SecondaryMap::new(), methods, products }
    }

    pub(super) fn selectors(&self, class: ClassId) -> impl Iterator<Item = &Selector> {
        self.methods[class].keys()
    }

    /// The class and its supertypes.
    pub(super) fn lineage(&self, class: ClassId) -> Vec<Name> {
        let class = &self.library.dpi.signature.classes[class];
        class.supertypes.iter().chain([&class.name]).map(|name| internal_name(name)).collect()
    }

    /// A tracked class whose objects the call can return.
    pub(super) fn product(&self, form: &CallSyntax) -> Option<ClassId> {
        form.methods.iter().find_map(|&method| self.products[method])
    }

    /// A call on a variable of type `ty` and one of the `classes`, through one of the `casts` if the type lacks it.
    pub(super) fn method(
        &self,
        ty: Name,
        classes: &[ClassId],
        casts: &[Name],
        selector: &Selector,
    ) -> Option<CallSyntax> {
        let types = self.library.types;
        let methods = classes.iter().map(|&class| self.methods[class].get(selector).copied());
        let methods: Vec<MethodId> = methods.collect::<Option<_>>()?;
        let owners = [&ty].into_iter().chain(casts).filter(|&&owner| types.is_public(owner));
        let (owner, declared) = owners.into_iter().find_map(|&owner| match types.lookup(owner, selector) {
            Lookup::Found(method) => Some((owner, Some(method.reference))),
            Lookup::Open if owner == ty || !owner.contains('$') => Some((owner, None)),
            Lookup::Open | Lookup::Absent => None,
        })?;
        let stated = methods.first().map(|&method| reference(&self.library.dpi.signature.methods[method]));
        let result = declared.or(stated).and_then(|method| method.result());
        let form = self.form(owner, selector.clone(), None, methods, result);
        Some(CallSyntax { cost: form.cost + if owner == ty { 0 } else { cost::CAST }, ..form })
    }

    /// The calls that need no variable as their callee. A sample stands for the constructors of its class.
    pub(super) fn roots(&self) -> Vec<CallSyntax> {
        let signature = &self.library.dpi.signature;
        let samples = signature.classes.keys().filter_map(|class| self.sample(class)).collect_vec();
        let surcharge = if samples.is_empty() { 0 } else { cost::BACK_DOOR };
        let others = signature.methods.keys().filter(|method| !samples.iter().any(|it| it.methods.contains(method)));
        let others =
            others.filter_map(|method| self.root(method)).map(|it| CallSyntax { cost: it.cost + surcharge, ..it });
        samples.iter().cloned().chain(others).collect()
    }

    fn sample(&self, class: ClassId) -> Option<CallSyntax> {
        let signature = &self.library.dpi.signature;
        let owner = internal_name(&signature.classes[class].name);
        let (Expr::Call(callee, arguments), result) = self.supply.sample(owner)? else { return None };
        let constructors = signature.methods.iter().filter(|(_, method)| {
            method.kind == EntryKind::Constructor
                && internal_name(&method.class) == owner
                && method.parameters.is_empty()
        });
        let methods = constructors.map(|(id, _)| id).collect_vec();
        let selector = Selector { name: "<init>".into(), parameters: Vec::new() };
        let form = CallSyntax {
            owner,
            selector,
            callee: Some(callee),
            arguments,
            methods,
            is_sample: true,
            result,
            cost: cost::CALL,
        };
        (!form.methods.is_empty()).then_some(form)
    }

    fn root(&self, id: MethodId) -> Option<CallSyntax> {
        let (signature, types) = (&self.library.dpi.signature.methods[id], self.library.types);
        let method = reference(signature);
        let selector = Selector::of(method);
        let (callee, result) = match (signature.kind, types.lookup(method.class, &selector)) {
            (EntryKind::Instance(_), _) => return None,
            _ if !types.is_public(method.class) || types.is_hidden(method) => return None,
            (EntryKind::Constructor, _) => (Callee::New(method.class), Some(Type::Reference(method.class))),
            _ if !is_identifier(&method.name) => return None,
            (_, Lookup::Found(declared)) if !declared.flags.is_static() => {
                let receiver = self.supply.any(Type::Reference(method.class));
                (Callee::Method(Box::new(receiver), method.name), method.result())
            }
            _ => (Callee::Static(method.class, method.name), method.result()),
        };
        Some(self.form(method.class, selector, Some(callee), vec![id], result))
    }

    fn form(
        &self,
        owner: Name,
        selector: Selector,
        callee: Option<Callee>,
        methods: Vec<MethodId>,
        result: Option<Type>,
    ) -> CallSyntax {
        let (arguments, is_sampled) = self.supply.arguments(&selector);
        let tracked = methods.iter().flat_map(|&method| &self.library.dpi.signature.methods[method].parameters);
        let plain = arguments.iter().enumerate().filter(|(index, _)| !tracked.clone().any(|it| it.index == *index));
        // A receiver is made by a call of its own, and nothing says that it is ready for this one.
        let receiver = match &callee {
            Some(Callee::Method(receiver, _)) => cost::CALL + supply::price(receiver),
            _ => 0,
        };
        let cost = cost::CALL
            + cost::obscurity(&selector.name, is_sampled)
            + receiver
            + plain.map(|(_, argument)| supply::price(argument)).sum::<Cost>()
            + methods.iter().map(|&method| self.penalties[method]).max().unwrap_or(0);
        let result = if let Some(Type::Reference(ty)) = result { ty } else { object_class() };
        CallSyntax { owner, selector, callee, arguments, methods, is_sample: false, result, cost }
    }
}
