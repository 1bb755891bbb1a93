//! The keys of a spec and of a file of models. Names and expressions are still text here.

use crate::yaml::{Checked, Node, Text, Value};

/// The version of the file format.
const FORMAT: u64 = 1;

pub(super) struct Document {
    pub(super) description: Option<Text>,
    pub(super) package: Option<Text>,
    /// Never empty.
    pub(super) classes: Vec<ClassDraft>,
    pub(super) errors: Option<Vec<Text>>,
    pub(super) entries: Vec<Text>,
    pub(super) models: Vec<ModelDraft>,
}

pub(super) struct ClassDraft {
    pub(super) name: Text,
    /// Names and conditions.
    pub(super) predicates: Vec<(Text, Text)>,
    pub(super) references: Vec<Text>,
    pub(super) invariants: Vec<Text>,
}

#[derive(Debug)]
pub(super) struct ModelDraft {
    pub(super) method: Text,
    pub(super) throws: Option<Vec<ThrowDraft>>,
    pub(super) ensures: Option<Text>,
    pub(super) fresh: bool,
    pub(super) keeps: bool,
    pub(super) calls_back: bool,
}

#[derive(Debug)]
pub(super) struct ThrowDraft {
    pub(super) exception: Text,
    pub(super) when: Option<Text>,
    pub(super) may: bool,
}

impl Document {
    pub(super) fn read(root: &Node) -> Checked<Self> {
        root.check_format(FORMAT)?;
        let [_, description, package, classes, errors, entries, models] =
            root.record(["format", "description", "package", "classes", "errors", "entries", "models"])?;
        let drafts = pairs(classes, "ClassName:", ClassDraft::read)?;
        if drafts.is_empty() {
            let place = &classes.unwrap_or(root).place;
            return Err(place.mistake("the spec lists no classes", "list the classes to track under `classes:`"));
        }
        Ok(Document {
            description: description.map(one_line).transpose()?,
            package: package.map(|node| node.text("a package name")).transpose()?,
            classes: drafts,
            errors: errors.map(|node| texts(Some(node), "an exception class")).transpose()?,
            entries: texts(entries, "a method")?,
            models: pairs(models, MODEL, ModelDraft::read)?,
        })
    }
}

const MODEL: &str = "ClassName.method: {throws: []}";

pub(super) fn read_models(root: &Node) -> Checked<Vec<ModelDraft>> {
    root.check_format(FORMAT)?;
    let [_, models] = root.record(["format", "models"])?;
    pairs(models, MODEL, ModelDraft::read)
}

impl ClassDraft {
    fn read(name: &Text, node: &Node) -> Checked<Self> {
        let [predicates, references, invariants] = node.record(["predicates", "references", "invariants"])?;
        Ok(ClassDraft {
            name: name.clone(),
            predicates: pairs(predicates, "empty: size == 0", predicate)?,
            references: texts(references, "a field name")?,
            invariants: texts(invariants, "a condition")?,
        })
    }
}

fn predicate(name: &Text, node: &Node) -> Checked<(Text, Text)> {
    let starts_well = name.value.starts_with(|c: char| c.is_alphabetic() || c == '_');
    if !starts_well || !name.value.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '$')) {
        let help = "use letters, digits, `_` and `-`, starting with a letter";
        return Err(name.place.mistake(format!("`{}` cannot name a predicate", name.value), help));
    }
    Ok((name.clone(), node.text("a condition")?))
}

impl ModelDraft {
    fn read(method: &Text, node: &Node) -> Checked<Self> {
        let [throws, ensures, fresh, keeps, calls_back] =
            node.record(["throws", "ensures", "fresh", "keeps", "calls-back"])?;
        if let Some(Node { value: Value::Nothing, place }) = throws {
            return Err(place.mistake("`throws` is empty", "write `throws: []` if the method never throws"));
        }
        Ok(ModelDraft {
            method: method.clone(),
            throws: throws.map(|node| node.items().iter().map(ThrowDraft::read).collect()).transpose()?,
            ensures: ensures.map(|node| node.text("a condition")).transpose()?,
            fresh: fresh.map_or(Ok(false), Node::flag)?,
            keeps: keeps.map_or(Ok(true), Node::flag)?,
            calls_back: calls_back.map_or(Ok(true), Node::flag)?,
        })
    }
}

impl ThrowDraft {
    fn read(node: &Node) -> Checked<Self> {
        let [exception, when, may] = match node.value {
            Value::Scalar(_) => [Some(node), None, None],
            _ => node.record(["exception", "when", "may"])?,
        };
        let missing = || node.place.mistake("the key `exception` is missing", "name the class that is thrown");
        Ok(ThrowDraft {
            exception: exception.ok_or_else(missing)?.text("an exception class")?,
            when: when.map(|node| node.text("a condition")).transpose()?,
            may: may.map_or(Ok(when.is_none()), Node::flag)?,
        })
    }
}

fn one_line(node: &Node) -> Checked<Text> {
    let text = node.text("a description")?;
    if text.value.trim().contains('\n') {
        return Err(text.place.mistake("the description has several lines", "keep one, and put the rest in comments"));
    }
    Ok(text)
}

fn texts(list: Option<&Node>, what: &str) -> Checked<Vec<Text>> {
    list.into_iter().flat_map(Node::items).map(|item| item.text(what)).collect()
}

fn pairs<T>(mapping: Option<&Node>, example: &str, read: fn(&Text, &Node) -> Checked<T>) -> Checked<Vec<T>> {
    let pairs = mapping.map_or(Ok(&[][..]), |node| node.pairs(example))?;
    pairs.iter().map(|(key, value)| read(key, value)).collect()
}
