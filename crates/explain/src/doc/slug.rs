//! Names for files and anchors.

use std::collections::BTreeSet;

use itertools::Itertools;

/// A file's name holds two slugs, and most file systems allow 255 bytes.
const LONGEST: usize = 80;

/// Hands out distinct names of lower-case ASCII letters, digits and hyphens, which mean the same on every file system.
#[derive(Default)]
pub(super) struct Slugs(BTreeSet<String>);

impl Slugs {
    pub(super) fn claim(&mut self, name: &str) -> String {
        let mut words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let slug = words.join("-").to_ascii_lowercase();
        // The end of a qualified name says the most.
        let slug = slug[slug.len().saturating_sub(LONGEST)..].trim_start_matches('-');
        let slug = if slug.is_empty() { "unnamed" } else { slug };
        let mut candidates = [slug.to_owned()].into_iter().chain((2..).map(|number| format!("{slug}-{number}")));
        candidates.find(|candidate| self.0.insert(candidate.clone())).expect("numbers do not run out")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slugs_are_plain_short_and_distinct() {
        let mut slugs = Slugs::default();
        let names = ["a.List$Itr", "A.list.itr", "a-list-itr-2", "../..\\etc", "..", "größe"];
        let expected = ["a-list-itr", "a-list-itr-2", "a-list-itr-2-2", "etc", "unnamed", "gr-e"];
        assert_eq!(names.map(|name| slugs.claim(name)), expected);
        assert_eq!(slugs.claim(&"x".repeat(1000)).len(), LONGEST);
    }
}
