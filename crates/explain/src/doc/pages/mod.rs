//! What the pages say.

mod assumptions;
mod class;
mod heaps;
mod objects;
mod overview;
mod rules;

pub(super) use assumptions::gaps;
pub(super) use overview::{closing, overview};
pub(super) use rules::{goals, sentences, title};

use super::page::{Block, Figure, Page};
use super::picture::{self, Flow, Picture};
use super::prose::{Text, text};
use super::protocol::Protocol;
use crate::example::Example;

/// All pages about a protocol, its rules first. `examples` answers its [`goals`].
pub(super) fn of(protocol: &Protocol, examples: Vec<Option<Example>>) -> Vec<Page> {
    let classes = protocol.kinds.iter().map(|kind| class::page(protocol, kind));
    let last = [heaps::page(protocol), assumptions::page(protocol)];
    [rules::page(protocol, examples)].into_iter().chain(classes).chain(last).collect()
}

fn figure(frames: &[Picture], flow: Flow, caption: Text) -> Block {
    match picture::draw(frames, flow, &caption.plain()) {
        Some(svg) => Block::Figure(Figure { svg, caption }),
        None => Block::Aside(text!["This picture could not be laid out: ", caption]),
    }
}
