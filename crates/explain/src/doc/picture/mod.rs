//! Boxes, scopes and arrows, laid out and drawn as SVG.
//!
//! All text is set in a monospaced font, so its width is known without the font.

mod layout;
mod svg;

use jdpi_support::text::printable;
pub(super) use svg::Svg;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// In columns. A longer line is cut.
const LONGEST_LINE: usize = 44;

#[derive(Clone, Default)]
pub(super) struct Picture {
    /// Above the picture, where several stand side by side.
    pub(super) heading: Line,
    /// A scope comes before what is in it.
    items: Vec<Item>,
    arrows: Vec<Arrow>,
}

#[derive(Clone)]
struct Item {
    scope: Option<usize>,
    shape: Shape,
}

#[derive(Clone)]
pub(super) enum Shape {
    /// Where the arrow to a first state comes from.
    Start,
    /// A starred scope.
    Scope,
    Box(Tone, Vec<Line>),
    /// Keeps the place of what only another frame has.
    Absent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    Changed,
    Failing,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Line {
    text: String,
    style: Style,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Style {
    #[default]
    Normal,
    Title,
    Faint,
    Changed,
}

#[derive(Clone)]
struct Arrow {
    from: usize,
    to: usize,
    label: Vec<Line>,
}

/// Which way a picture grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    /// Items stand in their order, from the top.
    Down,
    /// Arrows point up, so what is referred to stands above.
    Up,
    /// Arrows point left.
    Left,
}

impl Picture {
    /// Returns the item's position, by which scopes and arrows name it.
    pub(super) fn add(&mut self, scope: Option<usize>, shape: Shape) -> usize {
        self.items.push(Item { scope, shape });
        self.items.len() - 1
    }

    pub(super) fn connect(&mut self, from: usize, to: usize, label: Vec<Line>) {
        self.arrows.push(Arrow { from, to, label });
    }

    pub(super) fn boxes(&self) -> usize {
        self.items.iter().filter(|item| matches!(item.shape, Shape::Box(..))).count()
    }
}

/// Draws frames that have the same items, each item in the same place in all. `None` if they cannot be laid out.
pub(super) fn draw(frames: &[Picture], flow: Flow, description: &str) -> Option<Svg> {
    Some(svg::draw(frames, &layout::Plan::of(frames, flow)?, &Line::visible(description)))
}

impl Line {
    pub(super) fn new(style: Style, text: impl AsRef<str>) -> Self {
        let mut text = Self::visible(text.as_ref());
        if text.width() > LONGEST_LINE {
            let mut used = 0;
            text.retain(|c| {
                used += c.width().unwrap_or(0);
                used < LONGEST_LINE
            });
            text.push('…');
        }
        Self { text, style }
    }

    /// XML has no way to write the last two code points of the first plane.
    fn visible(text: &str) -> String {
        printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
    }
}
