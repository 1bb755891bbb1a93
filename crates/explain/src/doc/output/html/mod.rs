//! Pages as a site that works from a disk. A browser loads no data from there, so data comes as scripts.

mod blocks;
mod search;

use itertools::Itertools;
use jdpi_support::text::printable;
use maud::{DOCTYPE, Markup, html};

use self::blocks::{blocks, breakable};
use crate::doc::page::{Chapter, INDEX};
use crate::doc::picture::Svg;

const STYLES: [&str; 4] = [
    Svg::STYLE,
    include_str!("../../assets/site.css"),
    include_str!("../../assets/blocks.css"),
    include_str!("../../assets/playground.css"),
];
const PLAYGROUND: [&str; 2] = [include_str!("../../assets/machine.js"), include_str!("../../assets/playground.js")];

pub(in crate::doc) fn file(page: &str) -> String {
    format!("{page}.html")
}

pub(super) fn files(title: &str, chapters: &[Chapter]) -> Vec<(String, String)> {
    let assets = [
        ("jdpi.css", STYLES.join("\n")),
        ("jdpi.js", include_str!("../../assets/site.js").to_owned()),
        ("jdpi-playground.js", PLAYGROUND.join("\n")),
        ("jdpi-search.js", format!("const SEARCH_INDEX = {};\n", search::index(chapters))),
    ];
    let mut files = Vec::from(assets.map(|(name, text)| (name.to_owned(), text)));
    for chapter in chapters {
        let frame = Frame { site: title, chapters, chapter };
        for page in &chapter.pages {
            files.push((file(&page.name), frame.around(&page.name, &page.title, blocks(&page.blocks))));
        }
        if let Some((name, model)) = &chapter.playground {
            files.push((format!("{name}.js"), format!("const MODEL = {model};\n")));
            files
                .push((file(name), frame.around(name, &format!("Playground for {}", chapter.title), playground(name))));
        }
    }
    files
}

/// What all pages of a chapter have around their content.
struct Frame<'f> {
    site: &'f str,
    chapters: &'f [Chapter],
    chapter: &'f Chapter,
}

impl Frame<'_> {
    fn around(&self, page: &str, title: &str, content: Markup) -> String {
        let markup = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (printable(title)) @if title != self.site { " · " (printable(self.site)) } }
                    link rel="icon" href="data:,";
                    link rel="stylesheet" href="jdpi.css";
                    script src="jdpi.js" {}
                    script src="jdpi-search.js" defer {}
                }
                body {
                    a.skip href="#_content" { "Skip to the content" }
                    (self.header())
                    .columns {
                        nav aria-label="Pages" { (self.menu(page)) }
                        main #_content tabindex="-1" {
                            h1 { (printable(title)) }
                            (content)
                            footer { "Inferred from bytecode by jdpi " (env!("CARGO_PKG_VERSION")) "." }
                        }
                    }
                }
            }
        };
        markup.into_string() + "\n"
    }

    fn header(&self) -> Markup {
        html! {
            header {
                a.site href=(file(INDEX)) { (printable(self.site)) }
                .search role="search" {
                    input #_search type="search" placeholder="Search (press /)" autocomplete="off"
                        aria-label="Search" role="combobox" aria-controls="_results" aria-expanded="false";
                    ul #_results role="listbox" aria-label="Results" hidden {}
                }
                button #_theme type="button" aria-label="Switch between light and dark" title="Light or dark" { "◐" }
            }
        }
    }

    /// The overview lists the protocols, and a protocol its own pages.
    fn menu(&self, current: &str) -> Markup {
        let has_overview = self.chapters.len() > 1;
        let mut links = self.chapter.pages.iter().map(|page| (&*page.name, &*page.label)).collect_vec();
        if let Some((name, _)) = &self.chapter.playground {
            links.insert(1, (name, "Playground"));
        }
        if has_overview && current == INDEX {
            links.extend(self.chapters[1..].iter().map(|chapter| (&*chapter.pages[0].name, &*chapter.title)));
        }
        html! {
            @if has_overview && current != INDEX {
                a.up href=(file(INDEX)) { "← Overview" }
                strong { (breakable(&self.chapter.title)) }
            }
            @for (page, label) in links {
                a href=(file(page)) aria-current=[(page == current).then_some("page")] { (breakable(label)) }
            }
        }
    }
}

fn playground(name: &str) -> Markup {
    html! {
        p { "Choose calls one by one. The objects change as the protocol says, and no code of the library runs." }
        p.aside {
            "A call is " span.fact.allowed { "allowed" } ", or it " span.fact.may { "? may throw" } ", or it "
            span.fact.throws { "✕ throws" } ". A number counts the other methods that behave alike. "
            "Methods that are the same in every state and change nothing are shown only when you look for them."
        }
        noscript { p { "The playground needs JavaScript." } }
        #_playground {}
        script src={ (name) ".js" } {}
        script src="jdpi-playground.js" {}
    }
}
