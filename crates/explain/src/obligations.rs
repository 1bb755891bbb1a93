//! The calls of a library that leave their caller with something to close, in words.

use itertools::Itertools;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, Type};
use jdpi_jvm::conventions::is_api;
use jdpi_leak::{Obligation, Owing, Resources};
use jdpi_support::names::simple_name;
use rayon::prelude::*;

/// Those of the public methods that the API among the `selected` classes declares, in their order.
pub(crate) fn of_api(classes: &ClassPath, selected: &[Name]) -> Vec<Obligation> {
    let cfas = Cfas::new(classes);
    let resources = Resources::new(classes, &cfas);
    let api = selected.par_iter().filter(|&&it| is_api(classes, it)).filter_map(|&it| classes.class(it).ok());
    let methods = api.flat_map_iter(|class| {
        let is_callable = |name| name != "<init>" || !class.flags.is_abstract();
        class
            .methods
            .iter()
            .filter(move |it| it.flags.is_public() && !it.flags.is_synthetic() && is_callable(it.reference.name))
    });
    methods.filter_map(|it| resources.obligation(it)).filter(|it| is_api(classes, it.ty)).collect()
}

/// As `new Scanner(File)` or `Files.lines(Path)`.
pub(crate) fn call(method: MethodRef) -> String {
    let simple = |ty: Type| simple_name(&ty.to_string());
    let (class, parameters) = (simple_name(&method.class), method.parameters().into_iter().map(simple).join(", "));
    match method.name.as_str() {
        "<init>" => format!("new {class}({parameters})"),
        name => format!("{class}.{name}({parameters})"),
    }
}

/// What the caller must do. Its code is in backticks, and `calls` names the calls that have this obligation.
pub(crate) fn sentence(obligation: &Obligation, calls: &str) -> String {
    let (ty, closer) = (simple_name(&obligation.ty), obligation.closer);
    match obligation.owing {
        Owing::Made => format!("Call `{closer}()` on the {ty} from {calls}."),
        Owing::Child(parent) => {
            format!(
                "Call `{closer}()` on the {ty} from {calls}, or close the {} that it comes from.",
                simple_name(&parent)
            )
        }
        Owing::Opened => format!("Call `{closer}()` on the {ty} after {calls}."),
        Owing::Wrapping => format!("`{closer}()` on the {ty} from {calls} also closes what it is given."),
    }
}
