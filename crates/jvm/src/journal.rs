//! A record of what a computation asked of the class path. On any class path that gives the same answers, the
//! computation has the same result.

use itertools::Itertools;
use jdpi_support::digest::Digest;
use serde::{Deserialize, Serialize};

use crate::cfa::Cfas;
use crate::classpath::{ClassPath, Name, Part, Query};

#[derive(Default, Serialize, Deserialize)]
pub struct Journal {
    /// Sorted, as are the readings.
    answers: Vec<(Query, Digest)>,
    readings: Vec<Reading>,
}

/// What was read of one of the inputs' classes. The parts are compared only if its file has changed.
#[derive(Serialize, Deserialize)]
struct Reading {
    class: Name,
    file: Digest,
    parts: Vec<Part>,
    of_parts: Digest,
}

impl Journal {
    /// All that a `view` has been asked since it was made [`with_journal`](ClassPath::with_journal). The `cfas` are those
    /// of the class path that it is a view of.
    pub fn of(view: &ClassPath, cfas: &Cfas) -> Journal {
        let Some(recorder) = &view.recorder else { return Journal::default() };
        let (mut queries, mut parts) = (Vec::new(), recorder.parts.iter().map(|it| it.0).collect_vec());
        for &(query, ()) in recorder.queries.iter() {
            match query {
                Query::Class(class) if view.is_input(class) && cfas.classes().class(class).is_ok() => {
                    parts.push((class, Part::Declarations));
                }
                _ => queries.push(query),
            }
        }
        parts.sort_unstable();
        let readings = parts.chunk_by(|a, b| a.0 == b.0).map(|own| {
            let (class, parts) = (own[0].0, own.iter().map(|it| it.1).collect_vec());
            Reading { class, file: view.answer(Query::Class(class)), of_parts: digest(cfas, class, &parts), parts }
        });
        let answers = queries.into_iter().sorted_unstable().map(|query| (query, cfas.classes().answer(query)));
        Journal { answers: answers.collect(), readings: readings.collect() }
    }

    pub fn holds(&self, classes: &ClassPath) -> bool {
        let is_same = |it: &Reading| {
            classes.answer(Query::Class(it.class)) == it.file
                || digest(&Cfas::new(classes), it.class, &it.parts) == it.of_parts
        };
        self.answers.iter().all(|&(query, answer)| classes.answer(query) == answer) && self.readings.iter().all(is_same)
    }
}

fn digest(cfas: &Cfas, class: Name, parts: &[Part]) -> Digest {
    Digest::of_value(&parts.iter().map(|&part| cfas.digest(class, part)).collect_vec())
}
