//! Pages as files.
//!
//! All files of a site lie side by side, under names that are made of slugs. So no name leads out of the folder.

mod folder;
mod html;
mod markdown;
pub(super) mod text;

use std::collections::BTreeMap;

pub(super) use html::file as html_file;

use super::page::Chapter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Html,
    Markdown,
}

pub struct Site {
    /// The text of each file, by its name.
    pub(super) files: BTreeMap<String, String>,
    /// The name of the file to open first.
    pub entrance: String,
}

impl Site {
    /// The first page of the first chapter is the index.
    pub(super) fn new(title: &str, chapters: &[Chapter], format: Format) -> Self {
        let (files, file): (_, fn(&str) -> String) = match format {
            Format::Html => (html::files(title, chapters), html::file),
            Format::Markdown => (markdown::files(chapters), markdown::file),
        };
        Self { files: files.into_iter().collect(), entrance: file(&chapters[0].pages[0].name) }
    }
}
