//! A YAML tree whose nodes know their places, and ways to demand a shape of it.

use super::error::{Checked, Mistake, Place, suggest};

#[derive(Debug)]
pub struct Node {
    pub place: Place,
    pub value: Value,
}

#[derive(Debug)]
pub enum Value {
    Nothing,
    Scalar(String),
    List(Vec<Node>),
    /// In the order written. No key appears twice.
    Mapping(Vec<(Text, Node)>),
}

#[derive(Clone, Debug)]
pub struct Text {
    pub value: String,
    pub place: Place,
}

impl Node {
    /// A scalar. `what` describes it for the message: "a class name".
    pub fn text(&self, what: &str) -> Checked<Text> {
        match &self.value {
            Value::Scalar(text) => Ok(Text { value: text.clone(), place: self.place.clone() }),
            Value::Nothing => Err(self.unexpected(what, "write one here")),
            _ => Err(self.unexpected(what, "write one value, in quotes if it has `: ` or brackets in it")),
        }
    }

    pub fn flag(&self) -> Checked<bool> {
        let text = self.text("`true` or `false`")?.value;
        text.parse().map_err(|_| self.place.mistake(format!("`{text}` is not a boolean"), "write `true` or `false`"))
    }

    /// The items of a list. Anything else counts as a list of one, and nothing as an empty list.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::Nothing => &[],
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The pairs of a mapping. `example` shows one for the message.
    pub fn pairs(&self, example: &str) -> Checked<&[(Text, Node)]> {
        match &self.value {
            Value::Nothing => Ok(&[]),
            Value::Mapping(pairs) => Ok(pairs),
            _ => Err(self.unexpected("a mapping", &format!("write lines like `{example}`, with no `-` before them"))),
        }
    }

    /// The values of a mapping that may have just these keys.
    pub fn record<const N: usize>(&self, keys: [&str; N]) -> Checked<[Option<&Node>; N]> {
        let mut values = [None; N];
        for (key, value) in self.pairs(&format!("{}: ...", keys[0]))? {
            let Some(index) = keys.iter().position(|known| *known == key.value) else {
                let help = suggest(&key.value, "the keys here", keys);
                return Err(key.place.mistake(format!("unknown key `{}`", key.value), help));
            };
            values[index] = Some(value);
        }
        Ok(values)
    }

    /// Comes before all other checks, since a newer format may have other keys.
    pub fn check_format(&self, format: u64) -> Checked<()> {
        let wanted = format!("format: {format}");
        let Some((_, node)) = self.pairs(&wanted)?.iter().find(|(key, _)| key.value == "format") else {
            return Err(
                Place::default().mistake("the key `format` is missing", format!("start the file with `{wanted}`"))
            );
        };
        let text = node.text("a format number")?.value;
        match text.parse::<u64>() {
            Ok(given) if given == format => Ok(()),
            Ok(newer) if newer > format => {
                let help = format!("this version of jdpi reads format {format}; install a newer one");
                Err(node.place.mistake(format!("format {newer} is too new"), help))
            }
            _ => Err(node.place.mistake(format!("`{text}` is not a format"), format!("write `{wanted}`"))),
        }
    }

    fn unexpected(&self, what: &str, help: &str) -> Mistake {
        let found = match self.value {
            Value::Nothing => "nothing",
            Value::Scalar(_) => "text",
            Value::List(_) => "a list",
            Value::Mapping(_) => "a mapping",
        };
        self.place.mistake(format!("expected {what}, found {found}"), help)
    }
}
