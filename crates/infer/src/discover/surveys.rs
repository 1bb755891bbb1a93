//! The results of one discovery for a program, of which the next keeps all whose questions have the same answers.

use std::hash::Hash;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name, Query};
use jdpi_support::digest::Digest;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::survey::Yield;
use super::trace::{Asked, Question, Traced};
use super::{Discovery, Guarded, Proposal};

/// They are good for one build of jdpi and one class path, apart from the inputs.
#[derive(Default, Serialize, Deserialize)]
pub struct Surveys {
    /// Each class of the inputs, with digests of its header and of its file. No question is about the hierarchy.
    inputs: Vec<(Name, (Digest, Digest))>,
    /// The other classes that a result may have looked for, apart from the JDK's.
    others: Vec<Name>,
    answers: Vec<(Question, Digest)>,
    results: Kept<MethodRef, Vec<Yield>>,
    guards: Kept<Name, Vec<Guarded>>,
    proposals: Kept<Name, Option<Proposal>>,
}

type Kept<K, V> = Vec<(K, (V, Asked))>;

impl Discovery<'_> {
    /// Takes over the results that still hold. The hierarchy must be the same, but for new classes that nothing has missed.
    /// What surveys read of the JDK is not traced, so no input may bear on that.
    pub(crate) fn recall(&self, earlier: Surveys) {
        if earlier.inputs.is_empty() || !self.classes.is_apart_from_jdk() {
            return;
        }
        let (mut added, mut edited) = (self.inputs().into_iter().collect::<FxHashMap<_, _>>(), FxHashSet::default());
        for (class, (header, file)) in earlier.inputs {
            let Some((_, now)) = added.remove(&class).filter(|it| it.0 == header) else { return };
            edited.extend((now != file).then_some(class));
        }
        if earlier.others.iter().any(|class| added.contains_key(class)) {
            return;
        }
        // So the next surveys have them too.
        earlier.others.into_iter().for_each(|class| _ = self.classes.contains(class));
        let holding = earlier.answers.into_par_iter().map(|(question, old)| {
            let is_untouched = matches!(question, Question::Read(class, _) if !edited.contains(&class));
            (is_untouched || self.answer(question) == old).then(|| self.position(question))
        });
        let holding: Vec<Option<u32>> = holding.collect();
        restore(&self.known.results, earlier.results, &holding);
        restore(&self.known.guards, earlier.guards, &holding);
        restore(&self.known.proposals, earlier.proposals, &holding);
    }

    /// How much was read for the results so far, which is a measure of their cost.
    pub(crate) fn effort(&self) -> usize {
        effort(&self.known.results) + effort(&self.known.guards) + effort(&self.known.proposals)
    }

    pub(crate) fn surveys(&self) -> Surveys {
        let (known, questions) = (&self.known, self.known.questions.iter().map(|it| it.0).collect_vec());
        Surveys {
            inputs: self.inputs(),
            others: self.classes.others_looked_up(),
            answers: questions.into_par_iter().map(|question| (question, self.answer(question))).collect(),
            results: known.results.iter().cloned().collect(),
            guards: known.guards.iter().cloned().collect(),
            proposals: known.proposals.iter().cloned().collect(),
        }
    }

    fn inputs(&self) -> Vec<(Name, (Digest, Digest))> {
        let (classes, inputs) = (self.classes, self.classes.input_classes());
        let sources = inputs.iter().map(|&it| classes.source_of(it)).dedup().unique().collect_vec();
        let digests = |name: Name| {
            let source = sources.iter().position(|&it| it == classes.source_of(name));
            let class = classes.class(name).ok().map(|it| (it.flags.0, it.superclass, &it.interfaces));
            let header = Digest::of_value(&(source, self.is_in_program(name), class));
            (name, (header, classes.answer(Query::Class(name))))
        };
        inputs.par_iter().copied().map(digests).collect()
    }
}

/// `holding` has the present position of each question whose answer is the same.
fn restore<K: Eq + Hash + Send + Sync, V: Send + Sync>(memo: &Traced<K, V>, kept: Kept<K, V>, holding: &[Option<u32>]) {
    kept.into_par_iter().for_each(|(key, (value, asked))| {
        let asked: Option<Asked> = asked.iter().map(|&at| *holding.get(at as usize)?).collect();
        asked.map(|asked| memo.get(key, || (value, asked)));
    });
}

fn effort<K: Eq + Hash, V>(memo: &Traced<K, V>) -> usize {
    memo.iter().map(|(_, (_, asked))| asked.len()).sum()
}
