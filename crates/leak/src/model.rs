//! The native and opaque calls that acquire a resource, as `jdk-models/resources` lists them.

use std::sync::LazyLock;

use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, internal_name};
use jdpi_support::yaml::{self, Checked, Node};

use crate::opening::{Opening, Recipient};

const BUNDLED: &str = include_str!("../../../jdk-models/resources/jdk.yaml");

static ACQUISITIONS: LazyLock<Vec<Acquisition>> = LazyLock::new(|| {
    let document = yaml::parse("jdk.yaml", BUNDLED).expect("the bundled file is YAML");
    read(&document).expect("the bundled file is well-formed")
});

struct Acquisition {
    class: Name,
    method: Name,
    recipient: Recipient,
    opening: Opening,
}

/// Where a call puts what it acquires, if the model has it.
pub(crate) fn acquisition(classes: &ClassPath, call: MethodRef) -> Option<(Recipient, Opening)> {
    let mut namesakes = ACQUISITIONS.iter().filter(|it| it.method == call.name);
    namesakes.find(|it| classes.is_subtype(call.class, it.class) == Some(true)).map(|it| (it.recipient, it.opening))
}

/// Whether a native call can put a descriptor in an object of this type.
pub(crate) fn holds_descriptor(classes: &ClassPath, ty: Name) -> bool {
    ACQUISITIONS.iter().any(|it| it.recipient != Recipient::Result && classes.is_subtype(ty, it.class) == Some(true))
}

/// Whether an object of this type makes resources that it closes itself.
pub(crate) fn has_children(classes: &ClassPath, ty: Name) -> bool {
    ACQUISITIONS.iter().any(|it| it.opening.parent.is_some() && classes.is_subtype(ty, it.class) == Some(true))
}

fn read(document: &Node) -> Checked<Vec<Acquisition>> {
    document.check_format(1)?;
    let [_, receiver, argument, result, child, only_child] = document.record([
        "format",
        "into-receiver",
        "into-argument",
        "into-result",
        "into-child",
        "into-only-child",
    ])?;
    let (own, of_receiver) = (Opening::default(), Opening { parent: Some(0), ..Opening::default() });
    let lists = [
        (receiver, Recipient::Operand(0), own),
        (argument, Recipient::Operand(1), own),
        (result, Recipient::Result, own),
        (child, Recipient::Result, of_receiver),
        (only_child, Recipient::Result, Opening { is_only_child: true, ..of_receiver }),
    ];
    let mut all = Vec::new();
    for (list, recipient, opening) in lists {
        for item in list.into_iter().flat_map(Node::items) {
            let name = item.text("a method")?.value;
            let (class, method) =
                name.rsplit_once('.').ok_or_else(|| item.place.mistake("this has no class", "write `Class.method`"))?;
            let (class, method) = (internal_name(class), method.into());
            all.push(Acquisition { class, method, recipient, opening });
        }
    }
    Ok(all)
}
