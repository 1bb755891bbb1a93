//! An object mapping as a picture of before and after.

use std::cmp::Reverse;

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Mappings, MethodId, Move, Object, ObjectMapping};
use jdpi_dpi::{Role, Roles};

use crate::doc::page::Block;
use crate::doc::pages::figure;
use crate::doc::pages::objects::{connect, fact, loose_ends};
use crate::doc::picture::{Flow, Line, Picture, Shape, Style, Tone};
use crate::doc::prose::{code, text};
use crate::doc::protocol::Protocol;

const MOST_BYSTANDERS: usize = 2;

/// One outcome of one call.
#[derive(Clone, Copy)]
pub(super) struct Scene<'s, 'a> {
    pub(super) protocol: &'s Protocol<'a>,
    pub(super) call: &'a Mappings,
    pub(super) mapping: &'a ObjectMapping,
}

impl<'a> Scene<'_, 'a> {
    pub(super) fn method(self) -> MethodId {
        let methods = self.call.methods.iter().copied();
        methods.min_by_key(|&method| self.protocol.methods.obscurity(method)).expect("a call has a method")
    }

    /// How many rules these objects break.
    pub(super) fn dangers(self, objects: &[Object]) -> usize {
        self.protocol.dangers().filter(|(_, it)| objects.iter().any(|o| self.protocol.is_in(it, o.label))).count()
    }

    /// The bystanders whose state can change.
    pub(super) fn changing(self) -> impl Iterator<Item = &'a Move> {
        let moves =
            self.mapping.broadcast.iter().flat_map(move |&id| &self.protocol.dpi.transitions.broadcasts[id].moves);
        moves.filter(|moved| moved.destinations.iter().any(|to| to[0].label != moved.view[0].label))
    }

    /// For each type, the state in which the most is sure to change.
    fn bystanders(self) -> Vec<&'a Move> {
        let sure = |moved: &Move| {
            let flipped = moved.destinations.iter().map(|to| to[0].label.valuation ^ moved.view[0].label.valuation);
            flipped.reduce(|a, b| a & b).unwrap_or(0).count_ones()
        };
        let moves = self.changing().filter(|it| it.view.len() == 1).sorted_by_key(|it| {
            (it.view[0].label.class, Reverse(sure(it)), it.destinations.len(), self.dangers(&it.view))
        });
        let types = &self.protocol.types;
        moves
            .unique_by(|it| types.inhabited().find(|&kin| types.are_kin(kin, it.view[0].label.class)))
            .take(MOST_BYSTANDERS)
            .collect()
    }

    pub(super) fn figure(self) -> Block {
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
        let shown = self.bystanders();
        let is_hidden = |moved: &Move| {
            !shown.iter().any(|it| self.protocol.types.is_below(moved.view[0].label.class, it.view[0].label.class))
        };
        let caption = text![
            code(self.protocol.methods.qualified(method)),
            format!(" {exit}."),
            if is_only { "" } else { " From this state it can also end otherwise." },
            if self.changing().any(is_hidden) { " More objects may change than are shown." } else { "" },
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
            objects.push(shown.renumbered(|index| if index < after.len() { index } else { own }));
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
