//! The first page of a site with several protocols, or none.

use super::rules::{headline, link};
use crate::doc::page::{Block, Chapter, Headline, INDEX, Page};
use crate::doc::prose::{Address, Text, code, text};
use crate::doc::protocol::Protocol;
use crate::render::{Overview, count};

pub(in crate::doc) fn overview(title: &str, protocols: &[Protocol], overview: &Overview) -> Chapter {
    let lead = match protocols.len() {
        0 => "No protocol was found: as far as jdpi can tell, no call fails because of earlier calls.".to_owned(),
        found => format!(
            "A protocol says in which order the methods of some classes may be called. Here are the rules of {}.",
            count(found, "protocol")
        ),
    };
    let mut blocks = vec![Block::Paragraph(lead.into())];
    for protocol in protocols {
        blocks.push(Block::Heading(Text::from(&*protocol.title).linked(Address::page(&protocol.rules_page()))));
        let rule = |hazard| Headline { title: link(protocol, hazard), ..headline(protocol, hazard) };
        blocks.push(match &protocol.hazards[..] {
            [] => Block::Aside("No call fails because of earlier calls.".into()),
            hazards => Block::Headlines(hazards.iter().map(rule).collect()),
        });
    }
    blocks.extend(omissions(overview));
    let page = Page { name: INDEX.to_owned(), title: title.to_owned(), label: "Overview".to_owned(), blocks };
    Chapter { title: title.to_owned(), pages: vec![page], playground: None }
}

/// What discovery left out.
pub(in crate::doc) fn omissions(overview: &Overview) -> Vec<Block> {
    let coarse = overview.protocols.iter().filter(|(_, is_coarse)| *is_coarse);
    let coarse =
        coarse.map(|(dpi, _)| text![code(&dpi.spec.name), ": some predicates were dropped to meet the budget"]);
    let unlinked = overview.unlinked.iter().map(|(root, reason)| {
        text![code(root), format!(": its links to other objects were not followed, as {reason}")]
    });
    let unread = overview.unread().map(|(class, reason)| text![code(class), ": ", crate::doc::prose::quoted(&reason)]);
    Block::section(
        "Not covered",
        "These classes may have rules that are not shown.",
        unlinked.chain(unread).chain(coarse),
    )
}
