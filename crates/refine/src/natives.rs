//! What the JDK's native and opaque calls do, as `jdk-models/natives` lists it.

use std::sync::LazyLock;

use jdpi_jvm::classpath::{MethodRef, Name, internal_name};
use jdpi_support::yaml::{self, Checked, Node};
use rustc_hash::FxHashMap;

const BUNDLED: &str = include_str!("../../../jdk-models/natives/jdk.yaml");

static NATIVES: LazyLock<Natives> = LazyLock::new(|| {
    let document = yaml::parse("jdk.yaml", BUNDLED).expect("the bundled file is YAML");
    Natives::read(&document).expect("the bundled file is well-formed")
});

#[derive(Clone)]
pub(crate) enum Native {
    Handle,
    Access(Operation),
    Grow,
    Copy,
    Constant,
    Unset,
    /// Paths from the receiver.
    Raise(Vec<String>),
    Refuse(Name),
}

/// What an accessor does to a field.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    Read,
    Write,
    Swap,
    CompareAndSet {
        is_weak: bool,
    },
    /// Without a `step`, it adds its argument.
    Add {
        step: Option<i64>,
        gives_sum: bool,
    },
    Update,
}

const OPERATIONS: [(&str, Operation); 12] = [
    ("read", Operation::Read),
    ("write", Operation::Write),
    ("swap", Operation::Swap),
    ("compare-and-set", Operation::CompareAndSet { is_weak: false }),
    ("try-to-set", Operation::CompareAndSet { is_weak: true }),
    ("add", Operation::Add { step: None, gives_sum: false }),
    ("increment", Operation::Add { step: Some(1), gives_sum: false }),
    ("decrement", Operation::Add { step: Some(-1), gives_sum: false }),
    ("add-first", Operation::Add { step: None, gives_sum: true }),
    ("increment-first", Operation::Add { step: Some(1), gives_sum: true }),
    ("decrement-first", Operation::Add { step: Some(-1), gives_sum: true }),
    ("update", Operation::Update),
];

#[derive(Default)]
struct Natives {
    methods: FxHashMap<(Name, Name), Native>,
    accessors: Vec<Name>,
    boxes: Vec<Name>,
    prefixes: Vec<(String, Operation)>,
}

pub(crate) fn model_of(method: MethodRef) -> Option<Native> {
    let access = || NATIVES.accessors.contains(&method.class).then(|| operation(method))?.map(Native::Access);
    NATIVES.methods.get(&(method.class, method.name)).cloned().or_else(access)
}

pub(crate) fn is_box(class: Name) -> bool {
    NATIVES.boxes.contains(&class)
}

/// What a method of an accessor or a box does.
pub(crate) fn operation(method: MethodRef) -> Option<Operation> {
    let fitting = NATIVES.prefixes.iter().filter(|(prefix, _)| method.name.starts_with(prefix));
    fitting.max_by_key(|(prefix, _)| prefix.len()).map(|it| it.1)
}

impl Natives {
    fn read(document: &Node) -> Checked<Natives> {
        document.check_format(1)?;
        let keys = [
            "format",
            "handles",
            "accessors",
            "boxes",
            "operations",
            "grows",
            "copies",
            "constants",
            "unset",
            "raises",
            "refuses",
        ];
        let [_, handles, accessors, boxes, operations, grows, copies, constants, unset, raises, refuses] =
            document.record(keys)?;
        let mut natives = Natives::default();
        let lists = [
            (handles, Native::Handle),
            (grows, Native::Grow),
            (copies, Native::Copy),
            (constants, Native::Constant),
            (unset, Native::Unset),
        ];
        for (list, native) in lists {
            natives.methods.extend(texts(list)?.iter().map(|it| (method(it), native.clone())));
        }
        natives.accessors.extend(texts(accessors)?.iter().map(|it| internal_name(it)));
        natives.boxes.extend(texts(boxes)?.iter().map(|it| internal_name(it)));
        let lists = operations.unwrap_or(document).record(OPERATIONS.map(|it| it.0))?;
        for (list, (_, operation)) in lists.into_iter().zip(OPERATIONS) {
            natives.prefixes.extend(texts(list)?.into_iter().map(|it| (it, operation)));
        }
        for (name, paths) in raises.unwrap_or(document).pairs("Class.method: [field]")? {
            natives.methods.insert(method(&name.value), Native::Raise(texts(Some(paths))?));
        }
        for (name, flag) in refuses.unwrap_or(document).pairs("Class.method: field")? {
            natives.methods.insert(method(&name.value), Native::Refuse(Name::from(&flag.text("a field")?.value)));
        }
        Ok(natives)
    }
}

fn texts(list: Option<&Node>) -> Checked<Vec<String>> {
    list.into_iter().flat_map(Node::items).map(|item| Ok(item.text("a name")?.value)).collect()
}

fn method(text: &str) -> (Name, Name) {
    let (class, name) = text.rsplit_once('.').unwrap_or_default();
    (internal_name(class), name.into())
}
