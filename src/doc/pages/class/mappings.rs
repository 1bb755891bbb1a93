//! Object mappings (paper, section 4.2) as pictures of before and after.
//!
//! A class can have thousands. Those are drawn that show the most: one for each kind of change, and for each exception.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::calls_on;
use crate::doc::page::Block;
use crate::doc::pages::figure;
use crate::doc::pages::objects::{connect, fact, loose_ends};
use crate::doc::picture::{Flow, Line, Picture, Shape, Style, Tone};
use crate::doc::prose::{Text, code, text};
use crate::doc::protocol::{Kind, Protocol, mask};
use crate::dpi::{Role, Roles};
use crate::ideal::renumbered;
use crate::render::count;
use crate::rule::{Exit, Label, Mappings, MethodId, Move, Object, ObjectMapping};

const MOST_CHANGES: usize = 3;
const MOST_FAILURES: usize = 2;
const MOST_OBJECTS: usize = 5;
const MOST_BYSTANDERS: usize = 2;

/// One outcome of one call.
#[derive(Clone, Copy)]
struct Scene<'s, 'a> {
    protocol: &'s Protocol<'a>,
    call: &'a Mappings,
    mapping: &'a ObjectMapping,
}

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
        (Reverse(others.count()), changes.is_empty(), scene.obscurity())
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
        "Each object is marked with its role. A dashed frame with a star stands for any number of other objects. ",
        code("jdpi infer --format mappings"),
        " lists all.",
    ];
    let figures = chosen.into_iter().map(Scene::figure);
    [Block::Heading("Before and after".into()), Block::Paragraph(lead)].into_iter().chain(figures).collect()
}

impl<'a> Scene<'_, 'a> {
    fn method(self) -> MethodId {
        let methods = self.call.methods.iter().copied();
        methods.min_by_key(|&method| self.protocol.methods.obscurity(method)).expect("a call has a method")
    }

    /// A plain method, few objects, and none of them broken already.
    fn obscurity(self) -> impl Ord {
        (self.protocol.methods.obscurity(self.method()), self.call.objects.len(), self.dangers(&self.call.objects))
    }

    /// How many rules these objects break.
    fn dangers(self, objects: &[Object]) -> usize {
        self.protocol.dangers().filter(|(_, it)| objects.iter().any(|o| self.protocol.is_in(it, o.label))).count()
    }

    fn changes(self) -> BTreeSet<Change<'a>> {
        let change = |position, before: Label, after: Label| {
            let flipped = (before.valuation ^ after.valuation) & mask(self.protocol.concerns(before.class));
            let name = self.protocol.types.public(before.class);
            (flipped != 0).then_some((position, name, flipped & after.valuation, flipped & before.valuation))
        };
        let own = self.call.objects.iter().zip(&self.mapping.after).enumerate();
        let own = own.filter_map(|(position, (before, after))| change(Some(position), before.label, after.label));
        let others = self.moves().flat_map(|it| it.destinations.iter().map(|to| (it.view[0].label, to[0].label)));
        own.chain(others.filter_map(|(before, after)| change(None, before, after))).collect()
    }

    fn moves(self) -> impl Iterator<Item = &'a Move> {
        self.mapping.broadcast.iter().flat_map(move |&id| &self.protocol.dpi.transitions.broadcasts[id].moves)
    }

    /// For each type, the state in which the most is sure to change.
    fn bystanders(self) -> Vec<&'a Move> {
        let sure = |moved: &Move| {
            let flipped = moved.destinations.iter().map(|to| to[0].label.valuation ^ moved.view[0].label.valuation);
            flipped.reduce(|a, b| a & b).unwrap_or(0).count_ones()
        };
        let moves = self.moves().filter(|it| it.destinations.iter().any(|to| to[0].label != it.view[0].label));
        let moves = moves.filter(|it| it.view.len() == 1).sorted_by_key(|it| {
            (it.view[0].label.class, Reverse(sure(it)), it.destinations.len(), self.dangers(&it.view))
        });
        let types = &self.protocol.types;
        moves
            .unique_by(|it| types.inhabited().find(|&kin| types.are_kin(kin, it.view[0].label.class)))
            .take(MOST_BYSTANDERS)
            .collect()
    }

    fn figure(self) -> Block {
        let roles = Roles::of(&self.protocol.dpi.signature, self.call);
        let (method, exit) = (self.method(), self.protocol.words.names.exit(&roles, &self.mapping.exit));
        let mut frames = [false, true].map(|is_after| self.frame(&roles, is_after));
        frames[0].heading = Line::new(Style::Title, format!("before {}", self.protocol.methods.member(method)));
        frames[1].heading = Line::new(
            Style::Title,
            match self.mapping.exit {
                Exit::Returns(_) => format!("after it {exit}"),
                Exit::Fails(_) | Exit::Throws => "after it throws".to_owned(),
            },
        );
        let endings = self.call.outcomes.iter().filter(|mapping| mapping.exit != Exit::Throws);
        let is_only = endings.map(|it| (&it.exit, &it.after, it.broadcast)).all_equal();
        let caption: Text = text![
            code(self.protocol.methods.qualified(method)),
            format!(" {exit}."),
            if is_only { "" } else { " From this state it can also end otherwise." },
        ];
        figure(&frames, Flow::Up, caption)
    }

    fn frame(self, roles: &Roles, is_after: bool) -> Picture {
        let (before, after, mut picture) = (&self.call.objects, &self.mapping.after, Picture::default());
        let (mut objects, mut items) = (Vec::new(), Vec::new());
        for (index, last) in after.iter().enumerate() {
            let (role, object) = (roles.role(index), if is_after { Some(last) } else { before.get(index) });
            let fails = is_after && role == Role::Callee && matches!(self.mapping.exit, Exit::Fails(_));
            let shape = object.map(|object| self.shape(&role.to_string(), before.get(index), &[object], fails));
            let item = picture.add(None, shape.unwrap_or(Shape::Absent));
            items.push(object.map(|_| item));
            objects.push(object.unwrap_or(last).clone());
        }
        for moved in self.bystanders() {
            let fates =
                if is_after { moved.destinations.iter().map(|to| &to[0]).collect() } else { vec![&moved.view[0]] };
            let scope = picture.add(None, Shape::Scope);
            items.push(Some(picture.add(Some(scope), self.shape("others", Some(&moved.view[0]), &fates, false))));
            // Where its references may end in several ways, the arrows stay as they were.
            let shown = if fates.iter().map(|it| &it.references).all_equal() { fates[0] } else { &moved.view[0] };
            let own = objects.len();
            objects.push(renumbered(shown, |index| if index < after.len() { index } else { own }));
        }
        let object = |index: usize| &objects[index];
        for from in 0..objects.len() {
            connect(self.protocol, &mut picture, from, object, |index| items[index]);
        }
        picture
    }

    /// The box of an object that is in one of the states `now`.
    fn shape(self, role: &str, before: Option<&Object>, now: &[&Object], fails: bool) -> Shape {
        let class = now[0].label.class;
        let facts = self.protocol.class(class).predicates.iter().enumerate().map(|(index, predicate)| {
            let value = now.iter().map(|object| object.label.holds(index)).dedup().exactly_one().ok();
            let is_changed = before.is_some_and(|before| value != Some(before.label.holds(index)));
            let text = value.map_or_else(|| format!("maybe {}", predicate.name), |holds| fact(&predicate.name, holds));
            Line::new(if is_changed { Style::Changed } else { Style::Normal }, text)
        });
        let head = [Line::new(Style::Faint, role), Line::new(Style::Title, self.protocol.types.public(class))];
        let is_settled = now.iter().map(|object| &object.references).all_equal();
        let ends = if is_settled {
            loose_ends(self.protocol, now[0])
        } else {
            vec![Line::new(Style::Faint, "links may change")]
        };
        let tone = match now.iter().all(|&object| Some(object) == before) {
            _ if fails => Tone::Failing,
            true => Tone::Plain,
            false => Tone::Changed,
        };
        Shape::Box(tone, head.into_iter().chain(facts).chain(ends).collect())
    }
}
