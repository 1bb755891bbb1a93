//! Where the parts of a picture go.
//!
//! A label is laid out as a node on its arrow. So it overlaps nothing, and it is plain which arrow it belongs to.
//! Arrows with one head and one label share that node.

use graphlay::{Direction, Edge, Graph, Layout, LayoutOptions, Node, NodeId, Point, PortSides, Rect, Size};
use indexmap::IndexSet;
use unicode_width::UnicodeWidthStr;

use super::{Arrow, Flow, Line, Picture, Shape};

/// Of a character and a line at the font size in `picture.css`, in pixels.
const COLUMN: f64 = 7.3;
pub(super) const LINE: f64 = 16.0;
const PADDING: Size = Size { width: 20.0, height: 14.0 };
const LABEL_PADDING: Size = Size { width: 12.0, height: 4.0 };
const START: f64 = 12.0;

pub(super) struct Plan<'p> {
    frames: &'p [Picture],
    flow: Flow,
    /// Their nodes follow those of the items.
    labels: IndexSet<Label<'p>>,
    /// The nodes that each edge joins, in the direction of its arrow, and whether that is against the flow.
    legs: IndexSet<(usize, usize, bool)>,
    layout: Layout,
}

/// The head of its arrows, its text, and whether they point against the flow.
type Label<'p> = (usize, &'p [Line], bool);

/// The corners of a line from an arrow's tail to its label, the label's place, and the corners from there to the head.
pub(super) type Route = (Vec<Point>, Rect, Vec<Point>);

impl<'p> Plan<'p> {
    pub(super) fn of(frames: &'p [Picture], flow: Flow) -> Option<Self> {
        let (items, id) = (&frames[0].items, |index: usize| NodeId(index as u32));
        let (mut labels, mut legs) = (IndexSet::new(), IndexSet::new());
        for arrow in frames.iter().flat_map(|frame| &frame.arrows) {
            let is_backward = is_backward(arrow, frames, flow);
            let label = items.len() + labels.insert_full((arrow.to, &arrow.label[..], is_backward)).0;
            legs.extend([(arrow.from, label, is_backward), (label, arrow.to, is_backward)]);
        }
        let node = |item: usize, size| Node { size, parent: items[item].scope.map(id), ..Node::default() };
        let boxes = (0..items.len()).map(|item| {
            let sizes = frames.iter().map(|frame| size(&frame.items[item].shape));
            node(item, sizes.fold(Size::new(1.0, 1.0), |a, b| Size::new(a.width.max(b.width), a.height.max(b.height))))
        });
        let nodes = boxes.chain(labels.iter().map(|&(head, lines, _)| node(head, padded(lines, LABEL_PADDING))));
        let edges = legs.iter().map(|&(from, to, is_backward)| match is_backward {
            true => Edge::new(id(to), id(from)),
            false => Edge::new(id(from), id(to)),
        });
        let layout =
            graphlay::layout(&Graph { nodes: nodes.collect(), edges: edges.collect() }, &options(flow)).ok()?;
        Some(Self { frames, flow, labels, legs, layout })
    }

    pub(super) fn item(&self, index: usize) -> Rect {
        Rect::from_center(self.layout.nodes[index].center, self.layout.nodes[index].size)
    }

    pub(super) fn route(&self, arrow: &Arrow) -> Route {
        let is_backward = is_backward(arrow, self.frames, self.flow);
        let label = self.labels.get_index_of(&(arrow.to, &arrow.label[..], is_backward));
        let label = self.frames[0].items.len() + label.expect("all labels are planned");
        let leg = |from, to| {
            let edge = self.legs.get_index_of(&(from, to, is_backward)).expect("all legs are planned");
            let points = self.layout.edges[edge].points.iter().copied();
            if is_backward { points.rev().collect() } else { points.collect() }
        };
        (leg(arrow.from, label), self.item(label), leg(label, arrow.to))
    }

    pub(super) fn bounds(&self) -> Rect {
        self.layout.bounds
    }
}

/// Of two arrows that oppose each other, the one to the later item goes with the flow.
fn is_backward(arrow: &Arrow, frames: &[Picture], flow: Flow) -> bool {
    let mut all = frames.iter().flat_map(|frame| &frame.arrows);
    arrow.to <= arrow.from || (flow != Flow::Down && !all.any(|it| (it.from, it.to) == (arrow.to, arrow.from)))
}

fn options(flow: Flow) -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    options.direction = if flow == Flow::Left { Direction::LeftRight } else { Direction::TopBottom };
    options.routing.port_sides = PortSides::FacingPreferred;
    let spacing = &mut options.spacing;
    (spacing.layer_gap, spacing.node_gap, spacing.isolated_gap, spacing.dummy_gap) = (22.0, 18.0, 18.0, 16.0);
    (spacing.stub, spacing.port_gap, spacing.port_stroke_clear) = (11.0, 14.0, 10.0);
    (spacing.compound_padding, spacing.compound_header) = (14.0, 3.0);
    options
}

fn size(shape: &Shape) -> Size {
    match shape {
        Shape::Start => Size::new(START, START),
        Shape::Scope | Shape::Absent => Size::default(),
        Shape::Box(_, lines) => padded(lines, PADDING),
    }
}

fn padded(lines: &[Line], padding: Size) -> Size {
    Size::new(width(lines) + padding.width, lines.len() as f64 * LINE + padding.height)
}

pub(super) fn width(lines: &[Line]) -> f64 {
    (lines.iter().map(|line| line.text.width()).max().unwrap_or(0) as f64 * COLUMN).ceil()
}
