//! Makes findings of the resources that a program leaves open.

use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, binary_name};
use jdpi_leak::{Leak, Loss, Point, Resources};
use jdpi_support::names::simple_name;
use rayon::prelude::*;

use crate::finding::Problem;
use crate::{CallSite, Finding, GeneralRule, Level, Report, Silence, Unchecked};

/// The leaks in the `targets`, as a part of a report.
pub(crate) fn leaks(classes: &ClassPath, cfas: &Cfas, targets: &[Name]) -> Report {
    let mut report = Report::default();
    let resources = Resources::new(classes, cfas);
    let methods = targets.par_iter().filter_map(|&name| classes.class(name).ok()).flat_map_iter(|it| &it.methods);
    for (method, leaks) in methods.map(|it| (it.reference, resources.leaks(it))).collect::<Vec<_>>() {
        report.findings.extend(leaks.found.into_iter().map(|leak| finding(method, leak)));
        report
            .silent
            .extend(leaks.unfinished.iter().map(|&it| (site(method, it), Silence::Unchecked(Unchecked::Budget))));
    }
    report
}

/// A `return` or a `throw` stands as a call of a method with no name.
pub(crate) fn site(method: MethodRef, Point { offset, line, callee }: Point) -> CallSite {
    CallSite { method, offset, line, callee: callee.unwrap_or(MethodRef { name: "".into(), ..method }) }
}

fn finding(method: MethodRef, leak: Leak) -> Finding {
    let (rule, exception) = match leak.loss {
        Loss::Thrown(exception) => (GeneralRule::LeakOnException, binary_name(exception)),
        _ => (GeneralRule::Leak, String::new()),
    };
    Finding {
        call: site(method, leak.opened),
        level: if leak.is_survived { Level::Warning } else { Level::Note },
        rule: rule.name().to_owned(),
        name: rule.name().to_owned(),
        is_discovered: false,
        rule_text: rule.sentence().to_owned(),
        thrown: simple_name(&exception),
        exception,
        problem: Problem::Leak(leak),
        callers: Vec::new(),
        cause: Vec::new(),
        repair: None,
    }
}
