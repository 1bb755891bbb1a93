//! Which object mappings (paper, section 4.2) get a picture.
//!
//! A class can have thousands. Those are drawn that show the most: one for each kind of change, and for each exception.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Label, Mappings, Target};

use super::calls_on;
use super::scene::Scene;
use crate::doc::page::Block;
use crate::doc::prose::{code, text};
use crate::doc::protocol::{Kind, Protocol, mask};
use crate::render::count;

const MOST_CHANGES: usize = 3;
const MOST_FAILURES: usize = 2;
const MOST_OBJECTS: usize = 5;

/// An object's position in the call, unless it stands by; its type; and the predicates that it gains and loses.
type Change<'a> = (Option<usize>, &'a str, u32, u32);

pub(super) fn blocks(protocol: &Protocol, kind: &Kind) -> Vec<Block> {
    let calls = calls_on(protocol, kind);
    let scenes =
        calls.iter().flat_map(|&call| call.outcomes.iter().map(move |mapping| Scene { protocol, call, mapping }));
    let drawable = scenes.clone().filter(|scene| scene.mapping.after.len() <= MOST_OBJECTS);
    let (returning, throwing): (Vec<_>, Vec<_>) = drawable.partition(|it| matches!(it.mapping.exit, Exit::Returns(_)));
    let changing =
        returning.into_iter().filter(|it| it.mapping.after != it.call.objects || it.mapping.broadcast.is_some());
    let changes = changing.map(|scene| (scene, scene.changes())).sorted_by_cached_key(|(scene, changes)| {
        let others = changes.iter().filter(|(position, ..)| *position != Some(0)).map(|(_, name, ..)| name).unique();
        let reaches = changes.iter().any(|(position, ..)| position.is_some_and(|it| it > 0));
        (Reverse((others.count(), reaches)), changes.is_empty(), scene.obscurity())
    });
    let changes = changes.unique_by(|(scene, _)| protocol.methods.bare(scene.method())).unique_by(|(_, it)| it.clone());
    let failures = throwing.into_iter().filter_map(|scene| match &scene.mapping.exit {
        Exit::Fails(failure) => Some((scene, &failure.exception)),
        Exit::Returns(_) | Exit::Throws => None,
    });
    let failures = failures.sorted_by_key(|(scene, _)| scene.obscurity()).unique_by(|&(_, exception)| exception);
    let chosen = changes.map(|(scene, _)| scene).take(MOST_CHANGES);
    let chosen = chosen.chain(failures.map(|(scene, _)| scene).take(MOST_FAILURES)).collect_vec();
    if chosen.is_empty() {
        return Vec::new();
    }
    let lead = text![
        format!("Here are {} of the {} in which a call can go. ", chosen.len(), count(scenes.count(), "way")),
        "Each object is marked with its role. ",
        "A dashed frame with a star stands for any number of other objects in one state. ",
        code("jdpi infer --format mappings"),
        " lists all.",
    ];
    let figures = chosen.into_iter().map(Scene::figure);
    [Block::Heading("Before and after".into()), Block::Paragraph(lead)].into_iter().chain(figures).collect()
}

impl<'a> Scene<'_, 'a> {
    /// A plain method, no null argument, few objects, and none of them broken already.
    fn obscurity(self) -> impl Ord {
        let Mappings { objects, arguments, .. } = self.call;
        let method = self.protocol.methods.obscurity(self.method());
        (method, arguments.contains(&Target::Null), objects.len(), self.dangers(objects))
    }

    fn changes(self) -> BTreeSet<Change<'a>> {
        let change = |position, before: Label, after: Label| {
            let flipped = (before.valuation ^ after.valuation) & mask(self.protocol.concerns(before.class));
            let name = self.protocol.types.public(before.class);
            (flipped != 0).then_some((position, name, flipped & after.valuation, flipped & before.valuation))
        };
        let own = self.call.objects.iter().zip(&self.mapping.after).enumerate();
        let own = own.filter_map(|(position, (before, after))| change(Some(position), before.label, after.label));
        let others = self.changing().flat_map(|it| it.destinations.iter().map(|to| (it.view[0].label, to[0].label)));
        own.chain(others.filter_map(|(before, after)| change(None, before, after))).collect()
    }
}
