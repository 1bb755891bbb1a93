//! The objects that can go by their class: "its ArrayList" rather than `this$0`.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::{ClassId, Object, Signature, Target};

use super::path;

pub(crate) struct Owners<'a> {
    signature: &'a Signature,
    /// Each node of H0 with all that it reaches.
    views: BTreeSet<Vec<Object>>,
}

impl<'a> Owners<'a> {
    pub(crate) fn of(dpi: &'a Dpi) -> Self {
        Self { signature: &dpi.signature, views: dpi.heap.nodes().map(|node| dpi.heap.view(node)).collect() }
    }

    /// The other classes whose objects those of `class` can reach.
    pub(super) fn reached(&self, class: ClassId) -> BTreeSet<ClassId> {
        let views = self.views.iter().filter(|view| view[0].label.class == class);
        views.flatten().map(|object| object.label.class).filter(|&other| other != class).collect()
    }

    /// The class `C` for which "its `C`" can only mean what `fields` lead to from an object of `class`:
    /// they lead to a `C` or end at null, and the object reaches no other `C`.
    pub(crate) fn owner(&self, class: ClassId, fields: &[&str]) -> Option<ClassId> {
        let views = self.views.iter().filter(|view| view[0].label.class == class);
        let end = |view: &[Object]| path::follow(self.signature, Target::Object(0), fields, |object| &view[object]);
        let found = views.clone().filter_map(|view| Some(view[end(view)?.position()?].label.class));
        let owner = found.dedup().exactly_one().ok().filter(|&owner| owner != class)?;
        let is_clear = |view: &Vec<Object>| {
            let others = view.iter().positions(|object| object.label.class == owner);
            !matches!(end(view), Some(Target::Foreign | Target::Unknown))
                && others.eq(end(view).and_then(Target::position))
        };
        views.into_iter().all(is_clear).then_some(owner)
    }
}
