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
mod inquiry;
mod join;
mod knowledge;
mod leaks;
mod normal;
mod plan;
pub mod policy;
mod program;
mod protocol;
mod protocols;
mod reachable;
mod repair;
pub mod report;
mod sharing;
mod states;
mod subjects;
mod verdict;
mod walk;

pub(crate) use assumptions::ASSUMPTIONS;
pub use factory::{provider_methods, providers};
pub(crate) use finding::{CallSite, Finding, Silence, Unchecked};
pub use finding::{Level, Report};
pub use general::GeneralRule;
pub use inquiry::Ledger;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name};
use jdpi_support::progress::Progress;
pub use knowledge::Knowledge;
pub use leaks::leaks;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::inquiry::Record;
use self::program::Program;
use self::protocols::Protocols;
use self::verdict::Verdicts;

/// Checks the `targets`, which are among the inputs. The report is the same whatever the `earlier` ledger has.
pub fn check(
    classes: &ClassPath,
    cfas: &Cfas,
    knowledge: Knowledge,
    targets: &[Name],
    earlier: impl FnOnce() -> Ledger + Send,
    progress: &dyn Progress,
) -> (Report, Ledger) {
    let protocols = Protocols::new(knowledge, classes);
    let (program, earlier) = rayon::join(|| Program::new(classes, cfas, &protocols), earlier);
    let basis = program.basis(knowledge);
    let kept = earlier.audit(&program, basis);
    progress.begin("classes", targets.len());
    let begun = targets.par_iter().with_max_len(1).inspect(|name| progress.step(name));
    let results: Vec<Checked> = begun.map(|&name| check_class(&program, name, &kept)).collect();
    let mut all = Checked::default();
    for own in results {
        all.verdicts.absorb(own.verdicts);
        all.report.absorb(own.report);
        all.records.extend(own.records);
    }
    rayon::join(
        || all.verdicts.conclude(&protocols, &targets.iter().copied().collect(), all.report),
        || Ledger::new(&program, basis, all.records, &kept),
    )
}

#[derive(Default)]
struct Checked {
    verdicts: Verdicts,
    report: Report,
    records: Vec<(MethodRef, Record)>,
}

fn check_class(program: &Program, name: Name, kept: &FxHashMap<MethodRef, Record>) -> Checked {
    let mut checked = Checked::default();
    let class = match program.classes.class(name) {
        Ok(class) => class,
        Err(damaged) => {
            checked.report.skipped.push(damaged.to_string());
            return checked;
        }
    };
    checked.report.classes = 1;
    if program.protocols.is_own_code(class) {
        return checked;
    }
    let needed = class.pool.classes().filter(|name| !name.starts_with('['));
    checked.report.missing.extend(needed.filter(|&name| !program.classes.contains(name)));
    let results = class.methods.par_iter().filter(|method| method.has_code()).map(|method| {
        let cfa = program.code(method).map_err(ToString::to_string)?;
        let record = plan::walk_if_risky(program, method, cfa, kept.get(&method.reference));
        let walked = record.as_ref().map(|it| it.verdicts.clone()).unwrap_or_default();
        Ok((plan::complete(program, method, cfa, walked), record.map(|it| (method.reference, it))))
    });
    for result in results.collect::<Vec<_>>() {
        match result {
            Ok((verdicts, record)) => {
                checked.verdicts.absorb(verdicts);
                checked.records.extend(record);
            }
            Err(error) => checked.report.skipped.push(error),
        }
    }
    checked
}
