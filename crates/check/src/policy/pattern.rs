//! Patterns for the names of classes, methods and rules.

use std::fmt;

use jdpi_jvm::classpath::Name;
use jdpi_support::text::composed;

/// A name in which `*` stands for any text. `.`, `$` and `/` are alike, and so are the forms of Unicode.
#[derive(Clone, Debug)]
pub struct Pattern {
    written: String,
    dotted: String,
}

impl Pattern {
    pub fn new(text: &str) -> Pattern {
        Pattern { written: text.to_owned(), dotted: dotted(text.trim()) }
    }

    pub(super) fn matches(&self, name: &str) -> bool {
        self.matches_dotted(&dotted(name))
    }

    /// Whether it matches the class, or a class or package that the class is in.
    pub(super) fn covers(&self, class: Name) -> bool {
        let name = dotted(&class);
        name.match_indices('.').map(|(end, _)| end).chain([name.len()]).any(|end| self.matches_dotted(&name[..end]))
    }

    fn matches_dotted(&self, name: &str) -> bool {
        let mut pieces = self.dotted.split('*');
        let Some(rest) = name.strip_prefix(pieces.next().unwrap_or_default()) else { return false };
        let Some(last) = pieces.next_back() else { return rest.is_empty() };
        pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)).is_some_and(|rest| rest.ends_with(last))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

fn dotted(name: &str) -> String {
    composed(name).replace(['$', '/'], ".")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn covers_classes_with_what_is_nested_in_them() {
        let covers = |pattern| Pattern::new(pattern).covers("shop/gen/Cart$Line".into());
        for pattern in ["shop", "shop.gen.*", "*.gen", "shop.gen.Cart", "*Cart", "*.Cart.Line", "*Cart$L*", "s**e"] {
            assert!(covers(pattern), "{pattern}");
        }
        for pattern in ["", "sho", "gen", "Cart", "shop.gen.Car", "*.Line.*", "shop*shop", "*Line*Line"] {
            assert!(!covers(pattern), "{pattern}");
        }
    }
}
