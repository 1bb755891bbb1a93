//! The interfaces that a check needs of classes that have no spec.
//!
//! Each group gets a brief try, which is enough for most. Of the others, those that the program uses most, for their size,
//! get more.

use std::cmp::Reverse;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name};
use rustc_hash::FxHashSet;

use super::groups::{Allowance, BRIEF, FEW, QUICK, THOROUGH, cached_group, in_parallel, infer_group};
use super::guards::{Guards, tracked_classes};
use super::{Group, Supply};
use crate::discover::{Demand, Discovery, Proposal, Root, Tested};

/// A program with more roots than this is a large one.
const MANY: usize = 40;
/// So many of a large program's own classes start a group. Its libraries' protocols are the ones that its authors may not know.
const OWN: usize = 32;
/// With so many uses, one of the JDK's groups, which are many and costly, is worth a thorough try.
const HEAVY_USE: usize = 16;

impl Supply<'_> {
    /// Adds a discovered interface for each class that none has yet, if the `targets` call a method of it that may fail.
    /// `indirect` are the methods that the program calls through the JDK.
    pub fn add_discovered(&mut self, targets: &[Name], indirect: &[MethodRef]) {
        let discovery = Discovery::for_program(self.classes, self.cfas, targets);
        let covered: FxHashSet<Name> = self.interfaces.iter().flat_map(tracked_classes).collect();
        let Demand { mut roots, mut guarded, general } = discovery.demand(indirect, &covered);
        self.general = general;
        roots.sort_by_key(|root| Reverse(1000 * root.uses / (1 + root.size)));
        let is_large = roots.len() > MANY;
        if is_large {
            let mut own = 0..OWN;
            roots.retain(|root| root.uses > 0 && (!self.classes.is_input(root.class) || own.next().is_some()));
        }
        let mut proposals = discovery.proposals(&roots.iter().map(|root| root.class).collect_vec());
        proposals.iter_mut().for_each(|proposal| proposal.guarded.retain(|it| !covered.contains(&it.method.class)));
        proposals.retain(|proposal| proposal.guarded.iter().any(|it| discovery.is_called(it.method)));
        guarded.extend(proposals.iter().flat_map(|proposal| &proposal.guarded));

        self.unproved = guarded.extract_if(.., |it| it.tested == Tested::Managed).map(|it| it.method).collect();
        let mut guards = Guards::new(guarded);
        for Group { name, result, .. } in self.infer_by_use(&proposals, &roots, is_large) {
            match result {
                Ok((dpi, provenance)) => {
                    guards.hold_against(&dpi, self.classes);
                    self.discovered += usize::from(dpi.has_failures() && self.add(dpi, provenance));
                }
                Err(reason) => self.notes.push(format!("the protocol of {name} is not known: {reason}")),
            }
        }
        self.unanalysed = guards.unjudged().map(|it| (it.method, it.exception)).unique().collect();
    }

    /// The `roots` are in the order of their merit.
    fn infer_by_use(&self, proposals: &[Proposal], roots: &[Root], is_large: bool) -> Vec<Group> {
        let mut groups = self.infer_each(&proposals.iter().map(|proposal| (proposal, &BRIEF)).collect_vec());
        let needy =
            roots.iter().filter_map(|root| Some((proposals.iter().position(|it| it.root() == root.class)?, root)));
        let needy = needy.filter(|&(at, _)| groups[at].is_coarse || groups[at].result.is_err());
        let needy = needy.take(if is_large { FEW } else { MANY }).collect_vec();
        let jobs = needy.iter().enumerate().map(|(rank, &(at, root))| {
            let is_thorough = !is_large && rank < FEW && (root.uses >= HEAVY_USE || !self.classes.in_jdk(root.class));
            (&proposals[at], if is_thorough { &THOROUGH } else { &QUICK })
        });
        for (&(at, _), group) in needy.iter().zip(self.infer_each(&jobs.collect_vec())) {
            if group.result.is_ok() || groups[at].result.is_err() {
                groups[at] = group;
            }
        }
        groups
    }

    fn infer_each(&self, jobs: &[(&Proposal, &Allowance)]) -> Vec<Group> {
        in_parallel(jobs, |proposal, allowance| match &self.cache {
            Some(cache) => cached_group(self.classes, self.cfas, proposal, allowance, cache),
            None => infer_group(self.classes, self.cfas, proposal.clone(), allowance),
        })
    }
}
