//! All the ways in which an object of a class is made and changed.

use itertools::Itertools;
use jdpi_jvm::cfa::{Dispatch, Statement};
use jdpi_jvm::classpath::{Class, FieldRef, Method, MethodRef, Name, Relation, Type, object_class, package_of};

use crate::effects::Way;
use crate::machine::Machine;
use crate::outside::OtherWrite;
use crate::value::Content;

/// Bridges in a damaged class file may form a cycle.
const MAX_BRIDGES: usize = 8;

pub(crate) struct Entries<'a> {
    /// Constructors and static factories.
    pub(crate) makers: Vec<&'a Method>,
    pub(crate) methods: Vec<&'a Method>,
    /// For each method, the one that does its work. A bridge shares the runs of the method that it leads to.
    pub(crate) workers: Vec<&'a Method>,
    /// The other methods that the library's classes call, each with one such class.
    pub(crate) internal: Vec<(&'a Method, Name)>,
    /// The stores that those classes make themselves.
    pub(crate) stores: Vec<OtherWrite>,
}

impl<'a> Entries<'a> {
    /// `called` are the methods that count as public though they are not.
    pub(crate) fn of(machine: &mut Machine<'a>, class: &'a Class, called: &[MethodRef]) -> Entries<'a> {
        let classes = machine.classes;
        // `equals`, `hashCode` and `toString` are assumed neither to fail nor to change a state.
        let is_objects = |it: &Method| {
            let declared = classes.resolve_method(MethodRef { class: object_class(), ..it.reference });
            declared.is_some_and(|it| it.flags.is_public())
        };
        let public = classes.public_methods(class.name).into_iter().filter(|it| !is_objects(it));
        let called =
            called.iter().filter_map(|&it| classes.resolve_method(it)).filter(|it| it.reference.name != "<init>");
        let methods = public.chain(called).unique_by(|it| it.reference).collect_vec();
        let workers = methods.iter().map(|&it| worker(machine, it)).collect();
        let mut entries = Entries { makers: Vec::new(), methods, workers, internal: Vec::new(), stores: Vec::new() };
        let outsiders = outsiders(machine, class);
        entries.makers = makers(machine, class, &outsiders);
        outsiders.into_iter().for_each(|outsider| entries.add_uses(machine, outsider));
        let functions =
            entries.methods.iter().flat_map(|&it| returned_functions(machine, it)).unique_by(|it| it.reference);
        for function in functions.collect_vec() {
            if machine.effects.of(Way::Call(function.reference)).may_change() {
                entries.internal.push((function, class.name));
            }
        }
        for method in class.methods.iter().filter(|it| acts_from_outside(it, &entries.makers)) {
            entries.stores.extend(machine.effects.of(Way::Call(method.reference)).as_writes_by(class.name));
        }
        for field in crate::kinds::instance_fields(classes, class.name).filter(|it| it.flags.is_public()) {
            let (field, is_final) = (field.reference, field.flags.is_final());
            let helper = matches!(field.ty, Type::Reference(_)).then_some(None);
            let contents = helper.into_iter().chain((!is_final).then(|| Some(Content::any(field.ty, 0))));
            entries.stores.extend(contents.map(|content| OtherWrite { field, content, writer: class.name }));
        }
        entries
    }

    fn add_uses(&mut self, machine: &mut Machine<'a>, outsider: &'a Class) {
        let (classes, class) = (machine.classes, machine.class);
        let is_own = |ty: Name| ty != object_class() && classes.is_subtype(class, ty) == Some(true);
        let is_sibling = |ty: Name| classes.is_subtype(outsider.name, ty) == Some(true);
        let (methods, fields) = classes.members_used(outsider, class);
        for named in methods.into_iter().filter(|it| it.name != "<init>") {
            let Some(resolved) = classes.resolve_method(named).filter(|it| !it.flags.is_public()) else { continue };
            let is_known = |it: &Method| {
                self.methods.iter().chain(self.internal.iter().map(|it| &it.0)).any(|own| own.reference == it.reference)
            };
            let Some(method) = classes.select(class, resolved).filter(|it| !is_known(it) && !is_sibling(named.class))
            else {
                continue;
            };
            let effects = machine.effects.of(Way::Call(method.reference));
            if method.flags.is_static() {
                let takes_subject =
                    named.parameters().into_iter().any(|ty| matches!(ty, Type::Reference(ty) if is_own(ty)));
                self.stores.extend(effects.as_writes_by(outsider.name).filter(|_| takes_subject));
            } else if effects.may_change() {
                self.internal.push((method, outsider.name));
            }
        }
        let is_instance = |field: FieldRef| classes.resolve_field(field).is_some_and(|it| !it.flags.is_static());
        if fields.into_iter().any(|it| !is_sibling(it.class) && is_instance(it)) {
            for method in &outsider.methods {
                self.stores.extend(machine.effects.direct(method));
            }
        }
    }
}

/// The subject's hidden methods behind the lambdas that a method may return. A client can run those at any time.
fn returned_functions<'a>(machine: &Machine<'a>, method: &'a Method) -> Vec<&'a Method> {
    let (classes, Some(Type::Reference(result))) = (machine.classes, method.reference.result()) else {
        return Vec::new();
    };
    let statements =
        machine.cfas.get(method).into_iter().flat_map(|cfa| cfa.blocks.values()).flat_map(|it| &it.statements);
    let targets = statements.filter_map(|statement| match &statement.op {
        Statement::Lambda { lambda, .. } if lambda.interfaces.contains(&result) => {
            classes.resolve_method(lambda.target)
        }
        _ => None,
    });
    let is_own = |it: &Method| {
        it.reference.name != "<init>" && classes.is_subtype(machine.class, it.reference.class) == Some(true)
    };
    targets.filter(|it| is_own(it) && !it.flags.is_static() && !it.flags.is_public()).collect()
}

/// The end of a chain of methods on the subject that only pass a call on.
fn worker<'a>(machine: &Machine<'a>, method: &'a Method) -> &'a Method {
    let classes = machine.classes;
    let next = |from: &&'a Method| {
        let target = match machine.cfas.get(from).ok()?.forwarded()? {
            (Dispatch::Special, callee) => classes.select_special(from.reference.class, callee),
            (Dispatch::Static, _) => None,
            (_, callee) => classes.select(machine.class, classes.resolve_method(callee)?),
        };
        target.filter(|it| from.flags.is_synthetic() && it.has_code())
    };
    std::iter::successors(Some(method), next).take(MAX_BRIDGES).last().unwrap_or(method)
}

/// Whether one of a class's static methods may work on its objects other than as a part of a call on them.
fn acts_from_outside(method: &Method, makers: &[&Method]) -> bool {
    let MethodRef { class, name, .. } = method.reference;
    let takes_own = method.reference.parameters().contains(&Type::Reference(class));
    let is_maker = makers.iter().any(|it| it.reference == method.reference);
    let is_entry = method.flags.is_public() || name == "<clinit>" || name.starts_with("lambda$");
    method.flags.is_static() && is_entry && (takes_own || !is_maker)
}

/// The classes beside its supertypes that can use what is not public in a class.
fn outsiders<'a>(machine: &Machine<'a>, class: &Class) -> Vec<&'a Class> {
    let classes = machine.classes;
    let has_members = |ty: &Name| classes.class(*ty).is_ok_and(|it| !it.flags.is_interface());
    let types = classes
        .lineage(class.name)
        .filter(|&ty| ty != object_class() && classes.in_jdk(ty) == classes.in_jdk(class.name));
    let users = types.filter(has_members).flat_map(|ty| {
        classes
            .neighbours(ty, Relation::Names(ty))
            .iter()
            .copied()
            .filter(move |&user| package_of(user) == package_of(ty))
    });
    let users = users.sorted().dedup().filter(|&user| classes.is_subtype(class.name, user) != Some(true));
    users.filter_map(|user| classes.class(user).ok()).collect()
}

/// A constructor that is not public counts only if code other than the class's own makers calls it.
fn makers<'a>(machine: &Machine<'a>, class: &'a Class, outsiders: &[&Class]) -> Vec<&'a Method> {
    let gives_own = |it: &Method| matches!(it.reference.result(), Some(Type::Reference(ty)) if ty != object_class() && machine.classes.is_subtype(class.name, ty) == Some(true));
    let is_factory = |it: &Method| it.flags.is_static() && !it.flags.is_private() && gives_own(it);
    let others = class.methods.iter().filter(|it| !is_factory(it) && it.reference.name != "<init>");
    let calls = others.filter_map(|it| machine.cfas.get(it).ok()).flat_map(|cfa| cfa.calls()).map(|it| it.1);
    let calls = calls
        .chain(outsiders.iter().flat_map(|it| machine.classes.members_used(it, class.name).0))
        .filter(|it| it.class == class.name)
        .collect_vec();
    let is_maker = |it: &&Method| {
        let is_offered = it.flags.is_public() && class.is_public();
        (it.reference.name == "<init>" || is_factory(it)) && (is_offered || calls.contains(&it.reference))
    };
    let mut makers = class.methods.iter().filter(is_maker).collect_vec();
    if makers.is_empty() {
        makers.extend(class.methods.iter().filter(|it| it.reference.name == "<init>"));
    }
    makers.sort_by_key(|it| it.reference);
    makers
}
