//! Stand-ins: interfaces for classes that have a protocol in just one version.
//!
//! Discovery passes over a class in which it sees no check. That proves nothing, but an interface does.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::{EntryKind, MethodSignature};
use jdpi_jvm::classpath::{Name, internal_name};
use serde_json::{Map, json};

use super::Version;

impl Version {
    /// The spec of a stand-in for an interface of the other version, if this one has a class of it that it does not
    /// track in the same way. One for linked objects has no predicates. There is none for a group that was skipped.
    pub fn stand_in_spec(&self, other: &Dpi) -> Option<String> {
        let classes = self.generator.classes.as_ref()?;
        let class = |name: &str| classes.class(internal_name(name)).ok();
        let shared = class_names(other).filter(|name| class(name).is_some()).collect_vec();
        let is_lone = other.caveats.has_lone_objects;
        let akin = self.dpis.iter().filter(|it| it.caveats.has_lone_objects == is_lone);
        let tracked = akin.flat_map(class_names).collect_vec();
        if !other.has_failures()
            || shared.iter().all(|name| tracked.contains(name))
            || !is_lone && self.skipped.iter().any(|(root, _)| shared.contains(&root))
        {
            return None;
        }
        let is_factory = |method: &&MethodSignature| {
            let declared =
                class(&method.class).and_then(|it| it.method(Name::from(&method.name), Name::from(&method.descriptor)));
            method.kind == EntryKind::Static
                && !shared.contains(&&method.class)
                && declared.is_some_and(|it| it.flags.is_public())
        };
        let factories = other.signature.methods.values().filter(is_factory);
        let mut spec = json!({
            "format": 1,
            "classes": Map::from_iter(shared.iter().map(|&name| (name.clone(), json!({})))),
            "entries": factories.map(|it| format!("{}.{}{}", it.class, it.name, it.descriptor)).collect_vec(),
        });
        if is_lone {
            spec["analysis"] = json!("values");
        } else {
            (spec["guess"], spec["discover"]) = (json!(false), json!(false));
        }
        Some(format!("{spec:#}"))
    }
}

pub(super) fn class_names(dpi: &Dpi) -> impl Iterator<Item = &String> {
    dpi.signature.classes.values().map(|class| &class.name)
}
