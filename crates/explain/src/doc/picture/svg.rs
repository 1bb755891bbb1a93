//! A picture that is laid out, as SVG.

use graphlay::{Point, Rect};
use itertools::Itertools;
use maud::{Markup, PreEscaped, html};

use super::layout::{self, LINE, Plan};
use super::{Line, Picture, Shape, Style, Tone};

const MARGIN: f64 = 16.0;
const BETWEEN_FRAMES: f64 = 48.0;
/// Frames that would be wider together stand one above the other.
const WIDEST: f64 = 920.0;
const HEADING: f64 = 30.0;
const ARROWHEAD: f64 = 7.0;
const CORNER: f64 = 8.0;

pub(in crate::doc) struct Svg {
    width: f64,
    height: f64,
    pub(in crate::doc) description: String,
    body: Markup,
}

impl Svg {
    /// The colours and the font, which a page has in its own style sheet.
    pub(in crate::doc) const STYLE: &str = include_str!("../assets/picture.css");

    /// For a page. It shrinks with a narrow one, but not until it is unreadable.
    pub(in crate::doc) fn inline(&self) -> Markup {
        self.element(Some(format!("min-width:{}px", (self.width * 0.8).round())), html! {})
    }

    /// A file of its own. It brings its background, so it reads on any.
    pub(in crate::doc) fn standalone(&self) -> String {
        let own = html! {
            style { (PreEscaped(Self::STYLE)) }
            rect.paper width=(self.width) height=(self.height) rx="8" {}
        };
        self.element(None, own).into_string() + "\n"
    }

    fn element(&self, style: Option<String>, first: Markup) -> Markup {
        let Self { width, height, description, body } = self;
        html! {
            svg.picture xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
                viewBox={ "0 0 " (width) " " (height) } style=[style] role="img" aria-label=(description) {
                (first) (body)
            }
        }
    }
}

pub(super) fn draw(frames: &[Picture], plan: &Plan, description: &str) -> Svg {
    let (bounds, count) = (plan.bounds(), frames.len() as f64);
    let headings = frames.iter().map(|frame| frame.heading.clone()).collect_vec();
    let top = if headings.iter().all(|heading| heading.text.is_empty()) { 0.0 } else { HEADING };
    let (width, height) = (bounds.width().max(layout::width(&headings)).ceil(), bounds.height().ceil() + top);
    let is_row = count * (width + BETWEEN_FRAMES) <= WIDEST;
    let (right, down) = if is_row { (width + BETWEEN_FRAMES, 0.0) } else { (0.0, height + BETWEEN_FRAMES) };
    let body = html! {
        @for (index, frame) in frames.iter().enumerate() {
            @let (x, y) = (MARGIN + index as f64 * right, MARGIN + index as f64 * down);
            @if index > 0 && is_row { path.divider d={ "M" (x - BETWEEN_FRAMES / 2.0) " " (y) "v" (height) } {} }
            @if index > 0 && !is_row { path.divider d={ "M" (x) " " (y - BETWEEN_FRAMES / 2.0) "h" (width) } {} }
            @if top > 0.0 { (lines(&headings[index..=index], Point { x: x + width / 2.0, y: y + LINE / 2.0 })) }
            @let shift = Point { x: x + (width - bounds.width()) / 2.0 - bounds.min.x, y: y + top - bounds.min.y };
            g transform={ "translate(" (at(shift)) ")" } { (picture(frame, plan)) }
        }
    };
    Svg {
        width: 2.0 * MARGIN + width + (count - 1.0) * right,
        height: 2.0 * MARGIN + height + (count - 1.0) * down,
        description: description.to_owned(),
        body,
    }
}

fn picture(picture: &Picture, plan: &Plan) -> Markup {
    let arrows = picture.arrows.iter().flat_map(|it| {
        let (first, place, second) = plan.route(it);
        let label = html! { (rectangle("label", place, 4)) (lines(&it.label, place.center())) };
        [arrow(&first, false), label, arrow(&second, true)]
    });
    html! {
        @for (index, item) in picture.items.iter().enumerate() { (shape(&item.shape, plan.item(index))) }
        @for part in arrows.map(Markup::into_string).unique() { (PreEscaped(part)) }
    }
}

fn shape(shape: &Shape, place: Rect) -> Markup {
    match shape {
        Shape::Absent => html! {},
        Shape::Start => html! { circle.head cx=(round(place.center().x)) cy=(round(place.center().y)) r="6" {} },
        Shape::Scope => html! {
            (rectangle("scope", place, 10))
            text.star x=(round(place.max.x - 8.5)) y=(round(place.min.y + 16.0)) { "*" }
        },
        Shape::Box(tone, text) => {
            let class = match tone {
                Tone::Plain => "box",
                Tone::Changed => "box changed",
                Tone::Failing => "box failing",
            };
            html! { (rectangle(class, place, 6)) (lines(text, place.center())) }
        }
    }
}

fn rectangle(class: &str, place: Rect, radius: u8) -> Markup {
    let [x, y, width, height] = [place.min.x, place.min.y, place.width(), place.height()].map(round);
    html! { rect class=(class) x=(x) y=(y) width=(width) height=(height) rx=(radius) {} }
}

fn lines(lines: &[Line], center: Point) -> Markup {
    // A baseline lies a quarter of a line below the line's middle.
    let first = center.y - (lines.len() as f64 - 1.5) * LINE / 2.0;
    let class = |style| match style {
        Style::Normal => None,
        Style::Title => Some("title"),
        Style::Faint => Some("faint"),
        Style::Changed => Some("changed"),
    };
    html! {
        @for (index, line) in lines.iter().enumerate() {
            text class=[class(line.style)] x=(round(center.x)) y=(round(first + index as f64 * LINE)) { (line.text) }
        }
    }
}

/// A line with round corners.
fn arrow(points: &[Point], has_head: bool) -> Markup {
    let [start, .., tip] = *points else { return html! {} };
    let base = towards(tip, points[points.len() - 2], if has_head { ARROWHEAD } else { 0.0 });
    let corners = points.iter().tuple_windows().map(|(&before, &corner, &after)| {
        let radius = CORNER.min(distance(before, corner) / 2.0).min(distance(corner, after) / 2.0);
        let [from, to] = [before, after].map(|end| at(towards(corner, end, radius)));
        format!("L{from}Q{} {to}", at(corner))
    });
    let (across_x, across_y) = ((tip.y - base.y) / 2.0, (base.x - tip.x) / 2.0);
    let wing = |side: f64| at(Point { x: base.x + side * across_x, y: base.y + side * across_y });
    html! {
        path.arrow d={ "M" (at(start)) (corners.collect::<String>()) "L" (at(base)) } {}
        @if has_head { path.head d={ "M" (at(tip)) "L" (wing(1.0)) "L" (wing(-1.0)) "z" } {} }
    }
}

fn towards(from: Point, to: Point, length: f64) -> Point {
    let share = length / distance(from, to).max(f64::EPSILON);
    Point { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share }
}

/// Not `hypot`, whose last digit depends on the platform.
fn distance(a: Point, b: Point) -> f64 {
    ((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)).sqrt()
}

fn at(point: Point) -> String {
    format!("{} {}", round(point.x), round(point.y))
}

fn round(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}
