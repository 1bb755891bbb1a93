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
use itertools::Itertools;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, Method, MethodRef, Name};
use jdpi_support::notebook::is_worth_replacing;
use jdpi_support::progress::Progress;
pub use knowledge::Knowledge;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::inquiry::Record;
use self::program::Program;
use self::protocols::Protocols;

pub struct Outcome {
    pub report: Report,
    /// How many methods kept the verdicts of the check before, and how many have any.
    pub reuse: (usize, usize),
    /// One for the next check, if it would save more than it costs.
    pub ledger: Option<Ledger>,
}

/// Checks the `targets`, which are among the inputs. The report is the same whatever the `earlier` ledger has. With none
/// at all, no new one is made.
pub fn check(
    classes: &ClassPath,
    cfas: &Cfas,
    knowledge: Knowledge,
    targets: &[Name],
    with_leaks: bool,
    earlier: impl FnOnce() -> Option<Ledger> + Send,
    progress: &dyn Progress,
) -> Outcome {
    let protocols = Protocols::new(knowledge, classes);
    let mut program = Program::new(classes, cfas, &protocols);
    let (earlier, leaks) = program.solve(|program| {
        let earlier = || Some((earlier().inspect(|it| it.prepare(program))?, program.basis(knowledge)));
        rayon::join(earlier, || leaks::leaks(classes, cfas, if with_leaks { targets } else { &[] }))
    });
    let (kept, basis) =
        earlier.map_or((Vec::new(), None), |(ledger, basis)| (ledger.audit(&program, &basis), Some(basis)));
    let saved = effort(&kept);
    let mut kept = kept.into_iter().into_group_map_by(|it| it.0.class);
    let jobs = targets.iter().sorted().map(|&name| (name, kept.remove(&name).unwrap_or_default())).collect_vec();
    progress.begin("classes", targets.len());
    let begun = jobs.into_par_iter().with_max_len(1).inspect(|job| progress.step(&job.0));
    let results: Vec<Checked> = begun.map(|(name, kept)| check_class(&program, name, kept)).collect();

    let (mut reports, mut records, mut reused) = (Vec::new(), Vec::new(), 0);
    for own in results {
        reports.push(own.report);
        records.extend(own.records);
        reused += own.reused;
    }
    let reuse = (reused, records.len());
    let ledger =
        basis.filter(|_| is_worth_replacing(saved, effort(&records))).map(|it| Ledger::new(&program, it, records));
    // Its memory serves for the report.
    drop(program);
    let mut report = Report::default();
    reports.into_iter().for_each(|own| report.append(own));
    verdict::demote_repeats(&mut report.findings);
    report.absorb(leaks);
    Outcome { report, reuse, ledger }
}

fn effort(records: &[(MethodRef, Record)]) -> usize {
    records.iter().map(|(_, record)| record.effort()).sum()
}

#[derive(Default)]
struct Checked {
    report: Report,
    records: Vec<(MethodRef, Record)>,
    reused: usize,
}

fn check_class(program: &Program, name: Name, kept: Vec<(MethodRef, Record)>) -> Checked {
    let (mut checked, classes) = (Checked::default(), program.classes);
    let class = match classes.class(name) {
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
    let needed = classes.named_classes(class).filter(|name| !name.starts_with('['));
    checked.report.missing.extend(needed.filter(|&name| !classes.contains(name)));
    let mut kept: FxHashMap<MethodRef, Record> = kept.into_iter().collect();
    let methods = class.methods.iter().filter(|method| method.has_code()).sorted_by_key(|it| it.reference);
    let jobs = methods.map(|method| (method, kept.remove(&method.reference))).collect_vec();
    let results: Vec<_> = jobs.into_par_iter().map(|(method, kept)| check_method(program, method, kept)).collect();
    for own in results {
        checked.report.append(own.report);
        checked.records.extend(own.records);
        checked.reused += own.reused;
    }
    checked
}

fn check_method<'p>(program: &'p Program<'p>, method: &'p Method, kept: Option<Record>) -> Checked {
    let mut checked = Checked::default();
    match program.code(method) {
        Ok(cfa) => {
            let is_kept = kept.is_some();
            let record = plan::walk_if_risky(program, method, cfa, kept);
            let verdicts =
                plan::complete(program, method, cfa, record.as_ref().map(Record::verdicts).unwrap_or_default());
            verdicts.conclude(program.protocols, method.reference, cfa, &mut checked.report);
            checked.reused = usize::from(is_kept && record.is_some());
            checked.records.extend(record.map(|it| (method.reference, it)));
        }
        Err(error) => checked.report.skipped.push(error.to_string()),
    }
    checked
}
