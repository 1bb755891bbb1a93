//! The verdicts of one check, with the questions that they rest on. The next check keeps each whose answers still hold.
//!
//! The facts are worked out anew, and number their calls and origins differently. The old numbers are matched with the new
//! by their places in the methods. The match is one to one, so a walk cannot tell the two apart.

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef};
use jdpi_jvm::facts::{Call, Origin};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::declarations::Basis;
use super::motion::Subject;
use super::question::{Answer, MethodView, Question};
use super::{ASKED, key};
use crate::program::Program;
use crate::verdict::{Verdict, Verdicts};

/// What one check leaves for the next. It is good for one build of jdpi and one class path, apart from the inputs.
#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    basis: Option<Basis>,
    fields: Vec<FieldRef>,
    subjects: Vec<Subject>,
    answers: Vec<(Question, Answer)>,
    records: Vec<(MethodRef, Record)>,
}

/// The walks of one method.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    /// By offset.
    verdicts: Box<[(u32, Verdict)]>,
    /// The positions of the answers, in the ledger or in the inquiry at hand.
    asked: Box<[u32]>,
}

#[derive(Default)]
struct Matching {
    calls: SecondaryMap<Call, Option<Call>>,
    origins: SecondaryMap<Origin, Option<Origin>>,
    /// The reverse.
    taken: SecondaryMap<Origin, Option<Origin>>,
}

/// Gives the positions that are in use new ones, with no gaps.
#[derive(Default)]
struct Numbering {
    new: Vec<Option<u32>>,
    old: Vec<u32>,
}

impl Numbering {
    fn number(&mut self, position: u32) -> u32 {
        self.new.resize(self.new.len().max(position as usize + 1), None);
        *self.new[position as usize].get_or_insert_with(|| {
            self.old.push(position);
            self.old.len() as u32 - 1
        })
    }

    fn originals(&self) -> impl Iterator<Item = usize> {
        self.old.iter().map(|&it| it as usize)
    }
}

impl Record {
    pub(crate) fn of(program: &Program, method: &Method, walks: impl FnOnce() -> Verdicts) -> Record {
        let work = || {
            program.ask(Question::Code(method.reference.class));
            walks()
        };
        let (verdicts, asked) = ASKED.with(|it| it.during(work));
        Record { verdicts: verdicts.0.into_iter().collect(), asked: asked.into_iter().collect() }
    }

    /// How much its walks have asked, which is a measure of their cost.
    pub(crate) fn effort(&self) -> usize {
        self.asked.len()
    }

    pub(crate) fn verdicts(&self) -> Verdicts {
        Verdicts(self.verdicts.iter().cloned().collect())
    }
}

impl Ledger {
    pub(crate) fn new(program: &Program, basis: Basis, mut records: Vec<(MethodRef, Record)>) -> Ledger {
        let [mut used, mut fields, mut subjects] = <[Numbering; 3]>::default();
        records.iter_mut().flat_map(|it| &mut it.1.asked).for_each(|position| *position = used.number(*position));
        let inquiry = &program.inquiry;
        let answers = used.originals().map(|at| inquiry.answers.at(at)).map(|(question, answer)| {
            (question.rekeyed(|it| fields.number(it), |it| subjects.number(it)), answer.clone())
        });
        let answers = answers.collect();
        let fields = fields.originals().map(|at| inquiry.fields.at(at).0).collect();
        let subjects = subjects.originals().map(|at| inquiry.subjects.at(at).0.clone()).collect();
        Ledger { basis: Some(basis), fields, subjects, answers, records }
    }

    /// Answers ahead of the [audit](Self::audit) the costly questions that take no facts.
    pub(crate) fn prepare(&self, program: &Program) {
        self.answers.par_iter().filter(|it| it.0.takes_no_facts()).for_each(|it| _ = program.answer(it.0));
    }

    /// The records that still hold.
    pub(crate) fn audit(self, program: &Program, basis: &Basis) -> Vec<(MethodRef, Record)> {
        if !self.basis.is_some_and(|it| it.agrees_with(basis)) {
            return Vec::new();
        }
        let views = self.answers.par_iter().enumerate().filter_map(|(at, (question, old))| {
            let Answer::Facts(old) = old else { return None };
            let (position, Answer::Facts(new)) = program.answer(*question) else { return None };
            Some((at, position, old, new))
        });
        let (mut numbers, mut matched) = (Matching::default(), vec![None; self.answers.len()]);
        for (at, position, old, new) in views.collect::<Vec<_>>() {
            matched[at] = numbers.admit(old, new).then_some(position);
        }
        let fields = self.fields.into_iter().map(|it| key(&program.inquiry.fields, it)).collect_vec();
        let subjects = self.subjects.into_iter().map(|it| key(&program.inquiry.subjects, it)).collect_vec();
        let holding = self.answers.into_par_iter().zip(matched).map(|((question, old), matched)| match old {
            Answer::Facts(_) => matched,
            _ => {
                let question = question.rekeyed(|it| fields[it as usize], |it| subjects[it as usize]);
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

impl Matching {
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
