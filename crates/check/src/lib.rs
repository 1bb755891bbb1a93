//! Checks client bytecode against interfaces. It knows no library by name.
//!
//! Each method with a call that may fail is walked forward from unknown arguments, over a small set of abstract heaps
//! ([`heap`]). A call on a tracked object applies the interface's object mappings, and any other has the effects that the
//! facts about the whole program give it. Where that leaves a doubt, the walk steps into the code that bears on it, and
//! then starts again from the method's callers.

mod advice;
mod assumptions;
mod candidates;
mod disjuncts;
mod effects;
mod factory;
mod finding;
mod general;
mod havoc;
mod heap;
mod join;
mod knowledge;
mod leaks;
mod motion;
mod normal;
mod plan;
pub mod policy;
mod program;
mod protocol;
mod protocols;
mod reentry;
mod repair;
pub mod report;
mod sharing;
mod subjects;
mod verdict;
mod walk;

pub(crate) use assumptions::ASSUMPTIONS;
pub use factory::{provider_methods, providers};
pub(crate) use finding::{CallSite, Finding, Silence, Unchecked};
pub use finding::{Level, Report};
pub use general::GeneralRule;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_support::progress::Progress;
pub use knowledge::Knowledge;
pub use leaks::leaks;
use rayon::prelude::*;

use self::program::Program;
use self::protocols::Protocols;
use self::verdict::Verdicts;

/// Checks the `targets`, which are among the inputs.
pub fn check(
    classes: &ClassPath,
    cfas: &Cfas,
    knowledge: Knowledge,
    targets: &[Name],
    progress: &dyn Progress,
) -> Report {
    let protocols = Protocols::new(knowledge, classes);
    let program = Program::new(classes, cfas, &protocols);
    progress.begin("classes", targets.len());
    let begun = targets.par_iter().with_max_len(1).inspect(|name| progress.step(name));
    let results: Vec<(Verdicts, Report)> = begun.map(|&name| check_class(&program, name)).collect();
    let (mut verdicts, mut report) = (Verdicts::default(), Report::default());
    for (found, own) in results {
        verdicts.absorb(found);
        report.absorb(own);
    }
    verdicts.conclude(&protocols, &targets.iter().copied().collect(), report)
}

fn check_class(program: &Program, name: Name) -> (Verdicts, Report) {
    let (mut verdicts, mut report) = (Verdicts::default(), Report::default());
    let class = match program.classes.class(name) {
        Ok(class) => class,
        Err(damaged) => {
            report.skipped.push(damaged.to_string());
            return (verdicts, report);
        }
    };
    report.classes = 1;
    if program.protocols.is_own_code(class) {
        return (verdicts, report);
    }
    let needed = class.pool.classes().filter(|name| !name.starts_with('['));
    report.missing.extend(needed.filter(|&name| !program.classes.contains(name)));
    let methods = class.methods.par_iter().filter(|method| method.has_code());
    let results = methods.map(|method| program.cfas.get(method).map(|cfa| plan::analyze(program, method, cfa)));
    for result in results.collect::<Vec<_>>() {
        match result {
            Ok(found) => verdicts.absorb(found),
            Err(error) => report.skipped.push(error.to_string()),
        }
    }
    (verdicts, report)
}
