//! The first page of a site with several protocols, or none.

use super::rules::{headline, link};
use crate::doc::contents::Contents;
use crate::doc::page::{Block, Chapter, Headline, INDEX, Page};
use crate::doc::prose::{Address, Text, series, text};
use crate::doc::protocol::Protocol;
use crate::doc::resources;

pub(in crate::doc) fn overview(title: &str, protocols: &[Protocol], contents: &Contents) -> Chapter {
    let lead = match protocols.len() {
        0 => "No protocol was found: as far as jdpi can tell, no call fails because of earlier calls.",
        _ => "The types on which a call can fail because of earlier calls, the most important first.",
    };
    let mut blocks = vec![Block::Paragraph(lead.into())];
    let name = |protocol: &Protocol| Text::from(&*protocol.title).linked(Address::page(&protocol.rules_page()));
    let (with_rules, without): (Vec<_>, Vec<_>) = protocols.iter().partition(|it| !it.named.is_empty());
    for protocol in with_rules {
        let rule = |rule| Headline { title: link(protocol, rule), ..headline(protocol, rule) };
        blocks.extend([Block::Heading(name(protocol)), Block::Headlines(protocol.named.iter().map(rule).collect())]);
    }
    if !without.is_empty() {
        blocks.push(Block::Aside(text!["No rule was found for ", series(without.into_iter().map(name), "or"), "."]));
    }
    blocks.extend(closing(contents));
    let page = Page { name: INDEX.to_owned(), title: title.to_owned(), label: "Overview".to_owned(), blocks };
    Chapter { title: title.to_owned(), pages: vec![page], playground: None }
}

/// The sections that are about no one protocol: the resources, and what discovery left out.
pub(in crate::doc) fn closing(contents: &Contents) -> Vec<Block> {
    let lead = "These can hold a file, a socket or a connection, which stays open until they are closed.";
    let mut blocks = Block::section(resources::HEADING, lead, contents.resources.iter().cloned());
    blocks.extend(Block::section(
        "Not analysed",
        "These may have rules that are not shown.",
        contents.omissions.iter().cloned(),
    ));
    blocks
}
