//! The rules as plain text.

use crate::doc::contents::Contents;
use crate::doc::pages::{gaps, sentences, title};
use crate::doc::protocol::Protocol;
use crate::doc::resources;
use crate::render::{Page, count};

pub(in crate::doc) fn manual(protocols: &[Protocol], contents: &Contents) -> String {
    let (mut page, rules) = (Page::default(), protocols.iter().map(|it| it.named.len()).sum());
    let among = (contents.classes > 0).then(|| format!(" in {}", count(contents.classes, "class")));
    page.heading(&format!("{} found{}", count(rules, "rule"), among.unwrap_or_default()));
    for protocol in protocols {
        let place = protocol.title.find(" (").map_or("", |at| &protocol.title[at..]);
        for rule in &protocol.named {
            page.heading(&format!("{}{place} [{}]", title(protocol, rule).marked(), rule.name));
            sentences(protocol, rule).iter().for_each(|sentence| page.paragraph(2, &sentence.marked()));
        }
    }
    page.section(resources::HEADING, contents.resources.iter().map(|it| it.marked()));
    let gaps = protocols.iter().flat_map(gaps).chain(contents.omissions.iter().cloned());
    page.section("Not analysed", itertools::Itertools::unique(gaps.map(|it| it.marked())));
    page.finish()
}
