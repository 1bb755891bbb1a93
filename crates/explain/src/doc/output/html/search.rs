//! What the search box can find. `assets/site.js` reads it.

use jdpi_support::text::printable;
use serde::Serialize;

use super::file;
use crate::doc::page::{Block, Chapter, Headline, Page};
use crate::doc::prose::Address;

/// Things that are found in one place.
#[derive(Serialize)]
struct Entry {
    titles: Vec<String>,
    /// Says what and where they are.
    context: String,
    url: String,
    /// More that a query can match.
    #[serde(skip_serializing_if = "String::is_empty")]
    text: String,
}

pub(super) fn index(chapters: &[Chapter]) -> String {
    let pages = chapters.iter().flat_map(|chapter| chapter.pages.iter().map(move |page| (chapter, page)));
    let entries: Vec<Entry> = pages.flat_map(|(chapter, page)| entries(chapter, page)).collect();
    serde_json::to_string(&entries).expect("entries are plain data")
}

fn entries(chapter: &Chapter, page: &Page) -> Vec<Entry> {
    let entry = |titles: Vec<String>, kind: &str, address: Address, text| Entry {
        titles: titles.iter().map(|title| printable(title).into_owned()).collect(),
        context: format!("{kind} in {}", printable(&chapter.title)),
        url: address.url(file),
        text,
    };
    let mut entries = vec![entry(vec![page.title.clone()], "page", page.address(), String::new())];
    for block in &page.blocks {
        match block {
            Block::Rule(card) => {
                let Headline { ids, shown, title, gist } = &card.headline;
                let text = format!("{} {} {}", shown.join(" "), gist.plain(), card.remarks.plain());
                entries.push(entry(vec![title.plain()], "rule", Address::within(&page.name, &ids[0]), text));
            }
            Block::Table(table) => entries.extend(table.rows.iter().map(|row| {
                let titles = row.methods.iter().map(|method| format!("{}.{method}", page.title)).collect();
                entry(titles, "method", Address::within(&page.name, &row.anchor), String::new())
            })),
            _ => {}
        }
    }
    entries
}
