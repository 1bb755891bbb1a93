//! The values that a spec supplies for examples.

use jdpi_jvm::classpath::Name;
use jdpi_support::yaml::{Checked, Node, Text, Value};

use super::SpecSource;
use super::document::texts;
use super::names::conventional_name;

/// Values for the examples to use. They are data, and never Java.
pub struct Sample {
    /// The name of a method, or of the class that the maker makes.
    pub key: String,
    /// The class that is made, and the class and name of the constructor or static method that makes it.
    pub maker: Option<(Name, Name, Name)>,
    pub values: Vec<String>,
}

impl SpecSource {
    /// None if the spec is malformed.
    pub fn samples(&self) -> Vec<Sample> {
        self.document().map(|document| document.samples).unwrap_or_default()
    }
}

impl Sample {
    pub(super) fn read(package: &str, key: &Text, node: &Node) -> Checked<Self> {
        let values = |list| Ok(texts(list, "a value")?.into_iter().map(|text| text.value).collect());
        if !matches!(node.value, Value::Mapping(_)) {
            if key.value.contains(['.', '(']) {
                let help = "write the name alone; it stands for the methods of all classes";
                return Err(key.place.mistake(format!("`{}` is not the name of a method", key.value), help));
            }
            return Ok(Sample { key: key.value.clone(), maker: None, values: values(Some(node))? });
        }
        let [new, call, with] = node.record(["new", "call", "with"])?;
        let maker = match (new, call) {
            (Some(class), None) => format!("{}.<init>", class.text("a class name")?.value),
            (None, Some(method)) => method.text("a static method")?.value,
            _ => String::new(),
        };
        let (class, name) = maker.rsplit_once('.').ok_or_else(|| {
            let help = "write `{new: ClassName}` or `{call: ClassName.method}`, and the arguments under `with`";
            node.place.mistake(format!("the sample does not say how to make a `{}`", key.value), help)
        })?;
        let maker = (conventional_name(package, &key.value), conventional_name(package, class), name.into());
        Ok(Sample { key: key.value.clone(), maker: Some(maker), values: values(with)? })
    }
}
