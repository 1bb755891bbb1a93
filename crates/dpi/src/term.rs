//! The words for a state.

use itertools::Itertools;
use jdpi_support::names::words;
use serde::{Deserialize, Serialize};

/// A name has at most so many words of a message.
const MESSAGE_WORDS: usize = 4;
/// It leaves these out.
const FILLERS: [&str; 2] = ["the", "is"];

/// What a caller sees of one value of a predicate. The texts have code between backticks.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Term {
    /// What a getter such as `isClosed` says, as `closed`, and whether that holds.
    Quality(String, bool),
    /// The answer of any other test, such as `hasNext`.
    Answer(String, bool),
    /// Whether one of these methods has been called on the object. One of another object has its type before it.
    Called(Vec<String>, bool),
    /// Whether the object that it belongs to, of this type, has changed.
    Stale(String, bool),
    /// Whether it is still as it was made.
    New(bool),
    /// Whether calls fail with this message.
    Message(String, bool),
    /// Nothing public tells it but a method that then fails, if one does. That is so if the flag is set.
    Unnamed(Option<String>, bool),
    /// The predicate's own name.
    Predicate(String, bool),
}

impl Term {
    /// What the answer of a test says.
    pub fn answer(test: &str, answer: bool) -> Term {
        match &words(test)[..] {
            [is, quality @ ..] if is == "is" && !quality.is_empty() => Term::Quality(quality.join(" "), answer),
            _ => Term::Answer(test.to_owned(), answer),
        }
    }

    /// For a heading or a picture: `closed`, ``before `next()` ``.
    pub fn label(&self) -> String {
        match &self.inert() {
            Term::Quality(word, holds) => format!("{}{word}", not(*holds)),
            Term::Answer(test, answer) => format!("`{test}()` is {answer}"),
            Term::Called(methods, true) => format!("after {}", calls(methods)),
            Term::Called(methods, false) => format!("before {}", calls(methods)),
            Term::Stale(owner, true) => format!("its {owner} has changed"),
            Term::Stale(owner, false) => format!("its {owner} is unchanged"),
            Term::Message(message, true) => format!("\"{message}\""),
            Term::Message(message, false) => format!("no \"{message}\""),
            Term::New(true) => "still new".to_owned(),
            Term::New(false) => "in use".to_owned(),
            Term::Unnamed(Some(method), fails) => format!("{}ready for `{method}()`", not(!fails)),
            Term::Unnamed(None, fails) => format!("{}ready", not(!fails)),
            Term::Predicate(name, holds) => format!("{}`{name}`", not(*holds)),
        }
    }

    /// What follows the object in a sentence: `is closed`, or `may be closed` unless that `is_sure`.
    pub fn verb(&self, is_sure: bool) -> String {
        let ([sure, unsure], rest) = match &self.inert() {
            Term::Quality(word, true) => (["is", "may be"], word.clone()),
            Term::Quality(word, false) => (["is not", "may not be"], word.clone()),
            Term::Answer(test, answer) => (["returns", "may return"], format!("{answer} from `{test}()`")),
            Term::Called(methods, true) => (["has had", "may have had"], format!("{} called", calls(methods))),
            Term::Called(methods, false) => (["needs", "may need"], format!("{} first", calls(methods))),
            Term::Stale(_, is_stale) => (["is", "may be"], if *is_stale { "out of date" } else { "up to date" }.into()),
            Term::Message(message, true) => (["refuses", "may refuse"], format!("calls with \"{message}\"")),
            Term::Message(_, false) => (["is", "may be"], Term::Unnamed(None, false).label()),
            Term::New(_) | Term::Unnamed(..) | Term::Predicate(..) => (["is", "may be"], self.label()),
        };
        format!("{} {rest}", if is_sure { sure } else { unsure })
    }

    /// The name of the rule that calls on a type fail in this state: `resultset-closed`, `stale-iterator`.
    pub fn rule_name(&self, ty: &str) -> String {
        let name = match self {
            Term::Quality(word, holds) | Term::Predicate(word, holds) => format!("{ty} {}{word}", not(*holds)),
            Term::Answer(test, answer) => format!("{ty} {test} {answer}"),
            Term::Called(methods, true) => format!("{ty} after {}", methods[0]),
            Term::Called(methods, false) => format!("{ty} before {}", methods[0]),
            Term::New(_) | Term::Unnamed(_, true) => format!("{ty} {}", self.label()),
            Term::Stale(_, true) => format!("stale {ty}"),
            Term::Message(message, true) => {
                let words = message.split_whitespace().filter(|word| !FILLERS.contains(&&*word.to_lowercase()));
                format!("{ty} {}", words.take(MESSAGE_WORDS).join(" "))
            }
            Term::Stale(_, false) | Term::Message(_, false) | Term::Unnamed(_, false) => format!("{ty} not ready"),
        };
        crate::rule::slug(&name)
    }

    /// Without the backticks that a class file may have in a name or a message, which would end its code early.
    fn inert(&self) -> Term {
        let mut term = self.clone();
        let texts = match &mut term {
            Term::Quality(text, _)
            | Term::Answer(text, _)
            | Term::Stale(text, _)
            | Term::Message(text, _)
            | Term::Unnamed(Some(text), _)
            | Term::Predicate(text, _) => std::slice::from_mut(text),
            Term::Called(methods, _) => methods,
            Term::New(_) | Term::Unnamed(None, _) => &mut [],
        };
        texts.iter_mut().for_each(|text| *text = text.replace('`', "'"));
        term
    }

    pub fn opposite(mut self) -> Term {
        let (Term::Quality(_, flag)
        | Term::Answer(_, flag)
        | Term::Called(_, flag)
        | Term::Stale(_, flag)
        | Term::Message(_, flag)
        | Term::New(flag)
        | Term::Unnamed(_, flag)
        | Term::Predicate(_, flag)) = &mut self;
        *flag = !*flag;
        self
    }
}

fn not(holds: bool) -> &'static str {
    if holds { "" } else { "not " }
}

fn calls(methods: &[String]) -> String {
    methods.iter().map(|method| format!("`{method}()`")).join(" or ")
}
