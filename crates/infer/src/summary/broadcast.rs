//! Answering a question about a broadcast from the transition behind it, which numbers objects in its own way.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_dpi::rule::{BroadcastId, Object, Target};
use jdpi_logic::Term;

use super::bystander::Bystanders;
use super::effect::Delta;
use super::form::among_survivors;
use super::method::Influence;
use super::symbolic::Shape;
use super::{Summaries, SummaryId};

/// A step that bystanders are asked about.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Delta(Delta),
    Summary(SummaryId),
}

/// A question about bystanders, in the terms of its step.
pub(super) struct Question {
    key: (Source, Vec<Shape>),
    view: Vec<Object>,
    /// For each of the transition's instances, its position in the question as it was asked.
    positions: Vec<Option<usize>>,
}

impl Summaries<'_> {
    pub(super) fn destinations(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        let Some(Question { key, view, positions }) = self.translate_question(broadcast, view) else {
            return Arc::from([view.to_vec()]);
        };
        if !self.bystanders[&key].prover.is_current(&self.invariants) {
            self.settle_and_reduce();
        }
        let bystanders = self.bystanders.get_mut(&key).expect("the question was registered");
        let conditions = match self.broadcasts[broadcast.index()] {
            (Some(id), ref asked) => {
                // The summary's other outcomes are likely to be asked about next.
                let others =
                    self.broadcasts.iter().filter(|(other, _)| *other == Some(id)).map(|(_, influence)| influence);
                let cases = [asked].into_iter().chain(others).filter_map(Influence::case);
                cases
                    .map(|case| {
                        self.caches[id.0].summaries[id.1]
                            .form
                            .condition(&mut bystanders.transition.cx.terms, &case.values)
                    })
                    .collect()
            }
            (None, _) => vec![Term::TRUE],
        };
        let destinations = bystanders.destinations(&view, &conditions, &self.invariants).into_iter();
        let as_asked =
            |objects: Vec<Object>| objects.iter().map(|object| among_survivors(object, &positions)).collect_vec();
        destinations.map(as_asked).sorted().dedup().collect()
    }

    /// Also sets the view beside the transition, whose proof is then part of settling the invariants.
    /// `None` if the view is out of the call's reach.
    pub(super) fn translate_question(&mut self, broadcast: BroadcastId, view: &[Object]) -> Option<Question> {
        let (source, mut positions, instances) = match &self.broadcasts[broadcast.index()] {
            (_, Influence::Delta(effect)) => {
                let (near, positions) = effect.around(view);
                if near.changes.is_empty() && near.elsewhere.is_empty() {
                    return None;
                }
                (Source::Delta(near), positions.into_iter().map(Some).collect(), effect.after.len())
            }
            (summary, Influence::Exact(case)) => {
                let summary = summary.expect("an exact broadcast names its summary");
                (Source::Summary(summary), case.positions.clone(), case.positions.iter().flatten().count())
            }
        };
        let is_link =
            |&target: &Target| matches!(target, Target::Object(at) if at < instances) || target == Target::Unknown;
        if self.library.spec.is_local && !view.iter().flat_map(|object| &object.references).any(is_link) {
            return None;
        }
        let asked = 0..instances + view.len();
        positions.extend(asked.clone().skip(instances).map(Some));
        let inverse = asked.map(|asked| positions.iter().position(|&at| at == Some(asked))).collect_vec();
        let view = view.iter().map(|object| among_survivors(object, &inverse)).collect_vec();

        let key = (source, Shape::of(&view));
        if !self.bystanders.contains_key(&key) {
            let transition = match &key.0 {
                Source::Delta(effect) => effect.transition(self.library, &self.visibility),
                Source::Summary(id) => self.summary(*id).transition.clone(),
            };
            self.bystanders.insert(key.clone(), Bystanders::new(transition, &key.1, &self.invariants));
        }
        Some(Question { key, view, positions })
    }
}
