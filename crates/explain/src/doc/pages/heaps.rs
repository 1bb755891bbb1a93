//! The covering heap (paper, section 4.1) as pictures of nested scopes.
//!
//! A heap that is too large to read is drawn with fewer distinctions. That only adds to what it stands for.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_dpi::ideal::{NestedGraph, Node, Scope};
use jdpi_dpi::rule::{ClassId, Label, Object};

use super::figure;
use super::objects::{connect, loose_ends};
use crate::doc::page::{Block, Page};
use crate::doc::picture::{Flow, Line, Picture, Shape, Style, Tone};
use crate::doc::prose::{Text, text};
use crate::doc::protocol::{Protocol, mask};
use crate::render::{count, indefinite};

const MOST_BOXES: usize = 14;
const MOST_PICTURES: usize = 6;
/// In one box.
const MOST_STATES: usize = 4;
/// Folding a larger heap takes too long.
const MOST_NODES: usize = 2000;

/// What the pictures tell apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    All,
    Concerns,
    DeadEnds,
    Links,
}

struct Sketch<'s, 'a> {
    protocol: &'s Protocol<'a>,
    detail: Detail,
    heap: NestedGraph,
}

pub(super) fn page(protocol: &Protocol) -> Page {
    let lead = "These are the ways in which a program can link its objects. \
        A box is one object, and an arrow a reference to another. \
        A dashed frame with a star stands for any number of copies of all that is in it. \
        Where a box lists several states, each copy is in one of them.";
    let details = [Detail::All, Detail::Concerns, Detail::DeadEnds, Detail::Links];
    let details = &details[usize::from(!protocol.is_internal())..];
    let (mut detail, mut pictures) = (Detail::All, Vec::new());
    for next in &details[..if protocol.dpi.heap.node_count() <= MOST_NODES { details.len() } else { 1 }] {
        (detail, pictures) = (*next, Sketch::new(protocol, *next).pictures());
        if pictures.len() <= MOST_PICTURES && pictures.iter().all(|(picture, _)| picture.boxes() <= MOST_BOXES) {
            break;
        }
    }
    let all = pictures.len();
    let readable = pictures.into_iter().filter(|(picture, _)| picture.boxes() <= 2 * MOST_BOXES).take(MOST_PICTURES);
    let figures = readable.map(|(picture, caption)| figure(&[picture], Flow::Left, caption)).collect_vec();
    let note = text![
        "An arrow is left out where two others lead to the same object. ",
        match detail {
            Detail::All => "",
            Detail::Concerns => "Subclasses are merged, and only the conditions that decide a failure are shown. ",
            Detail::DeadEnds => "Subclasses are merged, and only the conditions that no call undoes are shown. ",
            Detail::Links => "Subclasses are merged, and states are left out. ",
        },
        (figures.len() < all).then(|| format!("{} did not fit. ", count(all - figures.len(), "more picture")).into()),
        format!("The full heap has {}.", count(protocol.dpi.heap.node_count(), "node")),
    ];
    Page {
        name: protocol.page("heaps"),
        title: format!("Object graphs of {}", protocol.title),
        label: "Object graphs".to_owned(),
        blocks: [Block::Paragraph(lead.into())].into_iter().chain(figures).chain([Block::Aside(note)]).collect(),
    }
}

impl<'s, 'a> Sketch<'s, 'a> {
    fn new(protocol: &'s Protocol<'a>, detail: Detail) -> Self {
        let full = &protocol.dpi.heap;
        let mut outline = Self { protocol, detail, heap: NestedGraph::new() };
        for parent in full.scopes().filter_map(|scope| full.parent(scope)) {
            outline.heap.add_scope(parent);
        }
        for node in full.nodes() {
            let Object { label, references } = full.object(node).clone();
            let class = outline.representative(label.class);
            let label = Label { class, valuation: label.valuation & outline.shown(class) };
            outline.heap.add_node(full.scope_of(node), Object { label, references });
        }
        if detail != Detail::All && full.node_count() <= MOST_NODES {
            outline.heap = outline.heap.fold();
        }
        outline
    }

    /// The first class that has the same fields and predicates, and is a superclass or has the same public type.
    fn representative(&self, class: ClassId) -> ClassId {
        let (types, own) = (&self.protocol.types, self.protocol.class(class));
        let stands_for = |&other: &ClassId| {
            let it = self.protocol.class(other);
            (&it.predicates, &it.references) == (&own.predicates, &own.references)
                && (own.supertypes.contains(&it.name) || types.public(other) == types.public(class))
        };
        types.inhabited().find(stands_for).filter(|_| self.detail != Detail::All).unwrap_or(class)
    }

    /// The bits of the predicates that are shown.
    fn shown(&self, class: ClassId) -> u32 {
        let concerns = self.protocol.concerns(class);
        match self.detail {
            Detail::All => u32::MAX,
            Detail::Concerns => mask(concerns),
            Detail::DeadEnds => mask(concerns.iter().filter(|concern| concern.dead_end.is_some())),
            Detail::Links => 0,
        }
    }

    /// Each with its caption. Small parts share a picture.
    fn pictures(&self) -> Vec<(Picture, Text)> {
        let (heap, root) = (&self.heap, self.heap.root());
        let whole = self.picture(root);
        if !heap.members(root).is_empty() || (1..=MOST_BOXES / 2).contains(&whole.boxes()) {
            return vec![(whole, "All heaps that a program can build.".into())];
        }
        let part = |&scope: &Scope| {
            let head = heap.object(*heap.nodes_within(scope).first()?).label;
            let state = Some(self.state(head)).filter(|it| !it.is_empty()).map(|it| format!(" ({it})"));
            let caption = format!("Around {}{}.", indefinite(self.name(head)), state.unwrap_or_default());
            Some((self.picture(scope), caption.into()))
        };
        heap.children(root).iter().filter_map(part).collect()
    }

    fn picture(&self, scope: Scope) -> Picture {
        let (mut picture, mut items) = (Picture::default(), BTreeMap::new());
        self.add_scope(&mut picture, &mut items, scope, None);
        let object = |index| self.heap.object(Node::new(index));
        for from in items.keys() {
            connect(self.protocol, &mut picture, from.index(), object, |to| items.get(&Node::new(to)).copied());
        }
        picture
    }

    /// Scopes of one node each share a box if their nodes differ only in state.
    fn add_scope(&self, picture: &mut Picture, items: &mut BTreeMap<Node, usize>, scope: Scope, around: Option<usize>) {
        let heap = &self.heap;
        let frame = (scope != heap.root()).then(|| picture.add(around, Shape::Scope));
        for &node in heap.members(scope) {
            items.insert(node, picture.add(frame, self.shape(&[node])));
        }
        let leaf =
            |scope| heap.members(scope).iter().copied().exactly_one().ok().filter(|_| heap.children(scope).is_empty());
        let look = |&node: &Node| (heap.object(node).label.class, &heap.object(node).references);
        let mut leaves = heap.children(scope).iter().filter_map(|&child| leaf(child)).into_group_map_by(look);
        for &child in heap.children(scope) {
            match leaf(child).map(|node| leaves.remove(&look(&node))) {
                Some(Some(alike)) => {
                    let star = picture.add(frame, Shape::Scope);
                    items.insert(alike[0], picture.add(Some(star), self.shape(&alike)));
                }
                Some(None) => {}
                None => self.add_scope(picture, items, child, frame),
            }
        }
    }

    fn shape(&self, nodes: &[Node]) -> Shape {
        let first = self.heap.object(nodes[0]);
        let labels = nodes.iter().map(|&node| self.heap.object(node).label).sorted().rev().dedup().collect_vec();
        let states = match labels.len() {
            many if many > MOST_STATES => {
                let common =
                    self.facts(first.label).filter(|it| labels.iter().all(|&label| self.facts(label).contains(it)));
                common.chain([format!("in one of {many} states")]).collect_vec()
            }
            1 => self.facts(first.label).collect(),
            _ => labels.iter().map(|&label| self.state(label)).collect(),
        };
        let states = states.into_iter().map(|state| Line::new(Style::Normal, state));
        let lines = [Line::new(Style::Title, self.name(first.label))].into_iter().chain(states);
        Shape::Box(Tone::Plain, lines.chain(loose_ends(self.protocol, first)).collect())
    }

    fn name(&self, label: Label) -> &'a str {
        let types = &self.protocol.types;
        let peers = types.inhabited().filter(|&other| types.public(other) == types.public(label.class));
        let is_clear = peers.map(|peer| self.representative(peer)).all_equal();
        if !self.protocol.shown().contains(&label.class) {
            return "an internal object";
        }
        if is_clear { types.public(label.class) } else { types.own(label.class) }
    }

    fn facts(&self, label: Label) -> impl Iterator<Item = String> {
        let all = 0..self.protocol.class(label.class).predicates.len();
        let shown = all.filter(move |bit| self.shown(label.class) >> bit & 1 == 1);
        shown.map(move |bit| self.protocol.state(label.class, bit, label.holds(bit)).plain()).unique()
    }

    fn state(&self, label: Label) -> String {
        self.facts(label).join(", ")
    }
}
