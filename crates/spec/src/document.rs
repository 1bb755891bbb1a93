//! The keys of a spec and of a file of models. Names and expressions are still text here.

use jdpi_support::yaml::{Checked, Node, Text, Value};

use super::samples::Sample;

/// The version of the file format.
const FORMAT: u64 = 1;
const KEYS: [&str; 16] = [
    "format",
    "description",
    "package",
    "classes",
    "errors",
    "entries",
    "hidden",
    "models",
    "inside",
    "local",
    "guess",
    "wanted-by",
    "samples",
    "discover",
    "effort",
    "analysis",
];

pub(super) struct Document {
    pub(super) description: Option<Text>,
    pub(super) package: Option<Text>,
    /// Never empty.
    pub(super) classes: Vec<ClassDraft>,
    pub(super) errors: Option<Vec<Text>>,
    pub(super) entries: Vec<Text>,
    pub(super) models: Vec<ModelDraft>,
    pub(super) inside: Option<Vec<Text>>,
    pub(super) hidden: Vec<Text>,
    pub(super) local: bool,
    pub(super) guess: bool,
    pub(super) wanted_by: Vec<Text>,
    pub(super) effort: Option<usize>,
    /// Whether it asks for the value analysis.
    pub(super) is_of_values: bool,
    pub(super) discover: Option<bool>,
    pub(super) samples: Vec<Sample>,
}

/// A name or a condition that ends in `?` is left out if this version of the library has no such thing.
pub(super) fn optional(text: &Text) -> Option<Text> {
    Some(Text { value: text.value.trim_end().strip_suffix('?')?.trim_end().to_owned(), place: text.place.clone() })
}

/// Resolves a text that may be [`optional`].
pub(super) fn if_present<T>(text: &Text, resolve: impl FnOnce(&Text) -> Checked<T>) -> Checked<Option<T>> {
    match optional(text) {
        Some(text) => Ok(resolve(&text).ok()),
        None => resolve(text).map(Some),
    }
}

pub(super) struct ClassDraft {
    pub(super) name: Text,
    /// Names and conditions.
    pub(super) predicates: Vec<(Text, Text)>,
    pub(super) references: Vec<Text>,
    pub(super) invariants: Vec<Text>,
    pub(super) owns: Vec<Text>,
    pub(super) caches: Vec<Text>,
    pub(super) holds: Vec<Text>,
    pub(super) ignores: Vec<Text>,
    pub(super) subclassed: bool,
}

#[derive(Debug)]
pub(super) struct ModelDraft {
    pub(super) method: Text,
    pub(super) caller: Option<Text>,
    pub(super) runs: Option<Text>,
    pub(super) children: Option<ChildrenDraft>,
    pub(super) modifies: Option<Vec<Text>>,
    pub(super) throws: Option<Vec<ThrowDraft>>,
    pub(super) ensures: Option<Text>,
    pub(super) fresh: bool,
    pub(super) reflects: bool,
    pub(super) keeps: bool,
    pub(super) calls_back: bool,
}

#[derive(Debug)]
pub(super) struct ChildrenDraft {
    pub(super) class: Text,
    pub(super) link: Text,
    pub(super) all: Option<Text>,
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
        let [
            _,
            description,
            package,
            classes,
            errors,
            entries,
            hidden,
            models,
            inside,
            local,
            guess,
            wanted_by,
            samples,
            discover,
            effort,
            analysis,
        ] = root.record(KEYS)?;
        let drafts = pairs(classes, "ClassName:", ClassDraft::read)?;
        if drafts.is_empty() {
            let place = &classes.unwrap_or(root).place;
            return Err(place.mistake("the spec lists no classes", "list the classes to track under `classes:`"));
        }
        let is_of_values = analysis.map_or(Ok(false), asks_for_values)?;
        let others =
            [errors, hidden, models, inside, local, guess, effort].into_iter().flatten().map(|node| &node.place);
        let lists =
            drafts.iter().flat_map(|it| [&it.references, &it.invariants, &it.owns, &it.caches, &it.holds, &it.ignores]);
        if let Some(place) = others.chain(lists.flatten().map(|text| &text.place)).next().filter(|_| is_of_values) {
            let help = "it takes only `predicates` and `entries`; remove this, or remove `analysis: values`";
            return Err(place.mistake("the value analysis has no use for this", help));
        }
        let package = package.map(|node| node.text("a package name")).transpose()?;
        let prefix = package.as_ref().map_or("", |package| &package.value);
        Ok(Document {
            description: description.map(one_line).transpose()?,
            samples: pairs(samples, "method: [value]", |key, node| Sample::read(prefix, key, node))?,
            package,
            classes: drafts,
            errors: errors.map(|node| texts(Some(node), "an exception class")).transpose()?,
            entries: texts(entries, "a method")?,
            models: pairs(models, MODEL, ModelDraft::read)?,
            inside: inside.map(|node| texts(Some(node), "a package or a class")).transpose()?,
            hidden: texts(hidden, "a method")?,
            local: local.map_or(Ok(false), Node::flag)?,
            effort: effort.map(count).transpose()?,
            is_of_values,
            discover: discover.map(Node::flag).transpose()?,
            guess: guess.map_or(Ok(true), Node::flag)?,
            wanted_by: texts(wanted_by, "the name of a method")?,
        })
    }
}

fn asks_for_values(node: &Node) -> Checked<bool> {
    match &*node.text("`values` or `symbolic`")?.value {
        "values" => Ok(true),
        "symbolic" => Ok(false),
        other => Err(node.place.mistake(format!("there is no analysis `{other}`"), "write `values` or `symbolic`")),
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
        let [predicates, references, invariants, owns, caches, holds, ignores, subclassed] = node.record([
            "predicates",
            "references",
            "invariants",
            "owns",
            "caches",
            "holds",
            "ignores",
            "subclassed",
        ])?;
        Ok(ClassDraft {
            name: name.clone(),
            predicates: pairs(predicates, "empty: size == 0", predicate)?,
            references: texts(references, "a field name")?,
            invariants: texts(invariants, "a condition")?,
            owns: texts(owns, "a path of fields")?,
            caches: texts(caches, "a field name")?,
            holds: texts(holds, "a field name")?,
            ignores: texts(ignores, "a field name")?,
            subclassed: subclassed.map_or(Ok(false), Node::flag)?,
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
        let [throws, ensures, fresh, keeps, calls_back, modifies, caller, reflects, runs, children] = node.record([
            "throws",
            "ensures",
            "fresh",
            "keeps",
            "calls-back",
            "modifies",
            "caller",
            "reflects",
            "runs",
            "children",
        ])?;
        if let Some(Node { value: Value::Nothing, place }) = throws {
            return Err(place.mistake("`throws` is empty", "write `throws: []` if the method never throws"));
        }
        Ok(ModelDraft {
            method: method.clone(),
            caller: caller.map(|node| node.text("a class name")).transpose()?,
            runs: runs.map(|node| node.text("a method")).transpose()?,
            children: children.map(ChildrenDraft::read).transpose()?,
            modifies: modifies.map(|_| texts(modifies, "a path of fields")).transpose()?,
            throws: throws.map(|node| node.items().iter().map(ThrowDraft::read).collect()).transpose()?,
            ensures: ensures.map(|node| node.text("a condition")).transpose()?,
            fresh: fresh.map_or(Ok(false), Node::flag)?,
            reflects: reflects.map_or(Ok(false), Node::flag)?,
            keeps: keeps.map_or(Ok(runs.is_none()), Node::flag)?,
            calls_back: calls_back.map_or(Ok(runs.is_none()), Node::flag)?,
        })
    }
}

impl ChildrenDraft {
    fn read(node: &Node) -> Checked<Self> {
        let [class, link, all] = node.record(["class", "link", "all"])?;
        let missing =
            || node.place.mistake("`children` needs `class` and `link`", "write `{class: Child, link: parent}`");
        Ok(ChildrenDraft {
            class: class.ok_or_else(missing)?.text("a class name")?,
            link: link.ok_or_else(missing)?.text("a field name")?,
            all: all.map(|node| node.text("a condition")).transpose()?,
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

fn count(node: &Node) -> Checked<usize> {
    let text = node.text("a number")?;
    text.value.parse().map_err(|_| {
        text.place.mistake(format!("`{}` is not a count", text.value), "write a whole number, such as 2000")
    })
}

fn one_line(node: &Node) -> Checked<Text> {
    let text = node.text("a description")?;
    if text.value.trim().contains('\n') {
        return Err(text.place.mistake("the description has several lines", "keep one, and put the rest in comments"));
    }
    Ok(text)
}

pub(super) fn texts(list: Option<&Node>, what: &str) -> Checked<Vec<Text>> {
    list.into_iter().flat_map(Node::items).map(|item| item.text(what)).collect()
}

fn pairs<T>(mapping: Option<&Node>, example: &str, read: impl Fn(&Text, &Node) -> Checked<T>) -> Checked<Vec<T>> {
    let pairs = mapping.map_or(Ok(&[][..]), |node| node.pairs(example))?;
    pairs.iter().map(|(key, value)| read(key, value)).collect()
}
