//! The verdicts of one check, with the questions that they rest on. The next check keeps each whose answers still hold.
//!
//! The facts are worked out anew, and number their calls and origins differently. The old numbers are matched with the new
//! by their places in the methods. The match is one to one, so a walk cannot tell the two apart.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_jvm::classpath::{Class, ClassPath, Method, MethodRef};
use jdpi_jvm::facts::{Call, Origin};
use jdpi_support::digest::Digest;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::noting;
use super::question::{Answer, MethodView, Question};
use crate::Knowledge;
use crate::program::Program;
use crate::verdict::Verdicts;

/// What one check leaves for the next. It is good for one build of jdpi and one class path, apart from the inputs.
#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    /// Of what the walks read without asking.
    basis: Option<Digest>,
    answers: Vec<(Question, Answer)>,
    records: Vec<(MethodRef, Record)>,
    reused: usize,
}

/// The walks of one method.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) verdicts: Verdicts,
    /// The positions of the answers, in the ledger or in the inquiry at hand.
    asked: Vec<u32>,
}

#[derive(Default)]
struct Renumbering {
    calls: SecondaryMap<Call, Option<Call>>,
    origins: SecondaryMap<Origin, Option<Origin>>,
    /// The reverse.
    taken: SecondaryMap<Origin, Option<Origin>>,
}

impl Record {
    pub(crate) fn of(program: &Program, method: &Method, walks: impl FnOnce() -> Verdicts) -> Record {
        let (verdicts, asked) = noting(|| {
            program.ask(Question::Code(method.reference.class));
            walks()
        });
        Record { verdicts, asked }
    }
}

impl Ledger {
    pub(crate) fn basis(program: &Program, knowledge: Knowledge) -> Digest {
        let Knowledge { interfaces, discovered, general, unanalysed, unproved } = knowledge;
        let (classes, inputs) = (program.classes, program.classes.input_classes());
        let declarations: Vec<_> =
            inputs.par_iter().map(|&it| (it, classes.class(it).ok().map(|it| declarations(classes, it)))).collect();
        let interfaces: Vec<_> = interfaces.par_iter().map(Digest::of_value).collect();
        let (general, unproved) = (general.iter().sorted().collect_vec(), unproved.iter().sorted().collect_vec());
        Digest::of_value(&(
            declarations,
            interfaces,
            discovered,
            general,
            unanalysed,
            unproved,
            program.factories.digest(),
        ))
    }

    pub(crate) fn new(
        program: &Program,
        basis: Digest,
        mut records: Vec<(MethodRef, Record)>,
        kept: &FxHashMap<MethodRef, Record>,
    ) -> Ledger {
        let mut used = IndexSet::<u32, FxBuildHasher>::default();
        for position in records.iter_mut().flat_map(|it| &mut it.1.asked) {
            *position = used.insert_full(*position).0 as u32;
        }
        let answers = used.into_iter().map(|at| program.inquiry.answers.at(at as usize).clone()).collect();
        let reused = records.iter().filter(|it| kept.contains_key(&it.0)).count();
        Ledger { basis: Some(basis), answers, records, reused }
    }

    /// How many methods kept the verdicts of the check before, and how many have any.
    pub fn reuse(&self) -> (usize, usize) {
        (self.reused, self.records.len())
    }

    /// The records that still hold.
    pub(crate) fn audit(self, program: &Program, basis: Digest) -> FxHashMap<MethodRef, Record> {
        if self.basis != Some(basis) {
            return FxHashMap::default();
        }
        let views = self.answers.par_iter().enumerate().filter_map(|(at, (question, old))| {
            let Answer::Facts(old) = old else { return None };
            let (position, Answer::Facts(new)) = program.answer(question.clone()) else { return None };
            Some((at, position, old, new))
        });
        let (mut numbers, mut matched) = (Renumbering::default(), vec![None; self.answers.len()]);
        for (at, position, old, new) in views.collect::<Vec<_>>() {
            matched[at] = numbers.admit(old, new).then_some(position);
        }
        let holding = self.answers.into_par_iter().zip(matched).map(|((question, old), matched)| match old {
            Answer::Facts(_) => matched,
            _ => {
                let (position, new) =
                    program.answer(question.renumbered(|it| numbers.calls[it], |it| numbers.origins[it])?);
                (*new == old).then_some(position)
            }
        });
        let holding: Vec<Option<u32>> = holding.collect();
        let records = self.records.into_par_iter().filter_map(|(method, Record { verdicts, asked })| {
            let asked = asked.into_iter().map(|at| *holding.get(at as usize)?).collect::<Option<_>>()?;
            Some((method, Record { verdicts, asked }))
        });
        records.collect()
    }
}

impl Renumbering {
    /// Matches the numbers in two views of a method, and tells whether that agrees with all earlier matches.
    fn admit(&mut self, old: &MethodView, new: &MethodView) -> bool {
        if old.rest != new.rest {
            return false;
        }
        old.calls.iter().zip(&new.calls).for_each(|(&old, &new)| self.calls[old] = Some(new));
        old.origins.iter().zip(&new.origins).all(|(&old, &new)| {
            if self.origins[old].is_none() && self.taken[new].is_none() {
                (self.origins[old], self.taken[new]) = (Some(new), Some(old));
            }
            self.origins[old] == Some(new)
        })
    }
}

/// The body of a lambda is left out. Only the code of its class leads there, and that is a question.
fn declarations(classes: &ClassPath, class: &Class) -> Digest {
    let fields = class.fields.iter().map(|it| (it.reference, it.flags.0)).collect_vec();
    let methods = class.methods.iter().filter(|it| !(it.flags.is_private() && it.flags.is_synthetic()));
    let methods = methods.map(|it| (it.reference, it.flags.0, it.has_code())).collect_vec();
    let kind = (class.flags.0, class.is_public(), classes.in_jdk(class.name), class.nest_host);
    Digest::of_value(&(kind, class.superclass, &class.interfaces, fields, methods))
}
