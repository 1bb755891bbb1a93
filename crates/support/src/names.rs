//! Short forms of a class's name, whether dots or slashes set off its package.

use itertools::Itertools;

/// A longer message is a sentence, and makes no name.
const MAX_WORDS: usize = 3;

/// `ArrayList$Itr` for `java.util.ArrayList$Itr`.
pub fn unqualified(name: &str) -> &str {
    name.rsplit(['.', '/']).next().unwrap_or(name)
}

/// `ArrayList.Itr`, as Java source has it.
pub fn simple_name(name: &str) -> String {
    unqualified(name).replace('$', ".")
}

/// `Itr`. An anonymous class keeps its enclosing classes.
pub fn innermost(name: &str) -> &str {
    let name = unqualified(name);
    name.rsplit('$').next().filter(|inner| inner.starts_with(char::is_alphabetic)).unwrap_or(name)
}

/// The top-level class that one is named as nested in, or the class itself: `java/util/Map` for `java/util/Map$Entry`.
pub fn outermost(name: &str) -> &str {
    name.split_once('$').map_or(name, |(outer, _)| outer)
}

/// The name in camel case that a short message such as "Stream closed" makes.
pub fn from_message(message: &str) -> Option<String> {
    let words = words(message);
    let is_phrase = message.trim_end_matches(['.', '!']).chars().all(|c| c.is_ascii_alphabetic() || c == ' ');
    (is_phrase && (1..=MAX_WORDS).contains(&words.len())).then(|| camel(words))
}

/// The words of an identifier or a phrase, in lower case.
pub fn words(text: &str) -> Vec<String> {
    let characters = text.chars().collect_vec();
    let words = characters
        .chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric() && !(a.is_lowercase() && b.is_uppercase()));
    words.filter(|word| word[0].is_alphanumeric()).map(|word| word.iter().collect::<String>().to_lowercase()).collect()
}

pub fn camel(words: impl IntoIterator<Item = String>) -> String {
    let capitalized =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
    words.into_iter().enumerate().map(|(at, word)| if at == 0 { word } else { capitalized(&word) }).collect()
}
