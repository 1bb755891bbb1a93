//! Which of an interface's classes and methods are a library's API, going by its class files.

use jdpi_dpi::rule::{EntryKind, MethodSignature};
use jdpi_dpi::{Dpi, Surface};
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, binary_name, internal_name, package_of};
use jdpi_jvm::conventions::{api_type, is_api};
use jdpi_support::names::unqualified;

/// A damaged hierarchy may have a cycle.
const MAX_DEPTH: usize = 64;

pub fn with_surface(classes: &ClassPath, mut dpi: Dpi) -> Dpi {
    let (guess, mut surface) = (Surface::guess(&dpi), Surface::default());
    for (id, class) in &dpi.signature.classes {
        let (own, guessed) = (internal_name(&class.name), internal_name(guess.type_of(&class.name)));
        let public = api_type(classes, implemented_type(classes, guessed).unwrap_or(guessed)).filter(|&it| it != own);
        surface.types.extend(public.map(|it| (class.name.clone(), binary_name(it))));
        surface.hidden_classes.extend((!is_api(classes, own)).then_some(id));
    }
    for exception in dpi.failing_calls().flat_map(|call| call.exceptions()) {
        let own = internal_name(exception);
        let mut superclasses =
            std::iter::successors(Some(own), |&it| classes.class(it).ok()?.superclass).take(MAX_DEPTH);
        let public = superclasses.find(|&it| is_api(classes, it));
        surface.types.extend(public.filter(|&it| it != own).map(|it| (exception.to_owned(), binary_name(it))));
    }
    let hidden = dpi.signature.methods.iter().filter(|(_, method)| !is_callable(classes, &surface, method));
    surface.hidden_methods = hidden.map(|(id, _)| id).collect();
    dpi.surface = surface;
    dpi
}

/// The abstract class of an enclosing package that a class is named after and only implements, adding no method.
fn implemented_type(classes: &ClassPath, class: Name) -> Option<Name> {
    let own = classes.class(class).ok()?.methods.iter().filter(|it| it.flags.is_public() && !it.flags.is_static());
    let own = own.map(|it| it.reference).filter(|it| it.name != "<init>");
    classes.supertypes(class).iter().copied().find(|&ty| {
        classes.class(ty).is_ok_and(|it| it.flags.is_abstract() && !it.flags.is_interface())
            && package_of(class).strip_prefix(package_of(ty)).is_some_and(|rest| rest.starts_with('/'))
            && class.ends_with(unqualified(&ty))
            && own.clone().all(|method| classes.resolve_method(MethodRef { class: ty, ..method }).is_some())
    })
}

fn is_callable(classes: &ClassPath, surface: &Surface, method: &MethodSignature) -> bool {
    let (name, descriptor) = (Name::from(&method.name), Name::from(&method.descriptor));
    let class = internal_name(match method.kind {
        EntryKind::Instance(_) => surface.type_of(&method.class),
        EntryKind::Constructor | EntryKind::Static => &method.class,
    });
    let is_abstract = classes.class(class).is_ok_and(|it| it.flags.is_abstract());
    // An override may return a narrower type than the public one declares.
    let parameters = MethodRef { class, name, descriptor }.parameters();
    let mut declared = classes.lineage(class).filter_map(|ty| classes.class(ty).ok()).flat_map(|it| &it.methods);
    let is_declared = declared.any(|it| {
        it.reference.name == name
            && (name != "<init>" || it.reference.class == class)
            && it.reference.parameters() == parameters
            && (it.flags.is_public() || is_abstract && it.flags.is_protected() && name == "<init>")
    });
    is_declared && (is_api(classes, class) || matches!(method.kind, EntryKind::Instance(_)))
}
