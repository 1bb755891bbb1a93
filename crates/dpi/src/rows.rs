//! Finds the mappings of a call. A *row* has those of some methods for one labelling of one footprint.

use std::sync::OnceLock;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hazard::Rivals;
use crate::rule::{Call, Exit, Mappings, MethodId, Object, ObjectMapping, Target};
use crate::{Dpi, Hazard};

pub struct Rows<'d> {
    pub dpi: &'d Dpi,
    /// For each method that has rows, the first that has the same.
    leaders: SecondaryMap<MethodId, Option<MethodId>>,
    by_method: SecondaryMap<MethodId, Vec<&'d Mappings>>,
    /// By the unlabelled calls of leaders.
    by_shape: FxHashMap<Call, (Vec<&'d Mappings>, OnceLock<Rivals>)>,
    pub(crate) fatal: OnceLock<FxHashSet<Hazard>>,
}

impl<'d> Rows<'d> {
    pub fn new(dpi: &'d Dpi) -> Rows<'d> {
        let mut positions: SecondaryMap<MethodId, Vec<usize>> = SecondaryMap::new();
        for (position, row) in dpi.transitions.calls.iter().enumerate() {
            row.methods.iter().for_each(|&method| positions[method].push(position));
        }
        let (leaders, by_method, by_shape, fatal) = Default::default();
        let (mut rows, mut firsts) = (Rows { dpi, leaders, by_method, by_shape, fatal }, FxHashMap::default());
        for (method, own) in positions.iter().filter(|(_, own)| !own.is_empty()) {
            let leader = *firsts.entry(own).or_insert(method);
            rows.leaders[method] = Some(leader);
            for row in own.iter().filter(|_| leader == method).map(|&position| &dpi.transitions.calls[position]) {
                rows.by_method[method].push(row);
                rows.by_shape.entry(shape(method, &row.objects, &row.arguments)).or_default().0.push(row);
            }
        }
        rows
    }

    /// Equal for methods that behave alike.
    pub fn leader(&self, method: MethodId) -> MethodId {
        self.leaders[method].unwrap_or(method)
    }

    pub fn of(&self, method: MethodId) -> &[&'d Mappings] {
        &self.by_method[self.leader(method)]
    }

    /// The rows for each labelling of a footprint.
    pub fn labellings(&self, method: MethodId, objects: &[Object], arguments: &[Target]) -> &[&'d Mappings] {
        self.by_shape.get(&shape(self.leader(method), objects, arguments)).map_or(&[], |it| &it.0)
    }

    /// The same for a row's footprint, with their index.
    pub(crate) fn rivals(&self, method: MethodId, row: &Mappings) -> Option<(&[&'d Mappings], &Rivals)> {
        let (rows, rivals) = self.by_shape.get(&shape(self.leader(method), &row.objects, &row.arguments))?;
        Some((rows, rivals.get_or_init(|| Rivals::of(rows, self.of(method)))))
    }

    /// The row for just these labels.
    pub fn find(&self, method: MethodId, objects: &[Object], arguments: &[Target]) -> Option<&'d Mappings> {
        self.labellings(method, objects, arguments).iter().copied().find(|row| row.objects == objects)
    }

    /// The outcomes in which a method returns, each with its row.
    pub fn returning(&self, method: MethodId) -> impl Iterator<Item = (&'d Mappings, &'d ObjectMapping)> {
        let outcomes = self.of(method).iter().flat_map(|&row| row.outcomes.iter().map(move |outcome| (row, outcome)));
        outcomes.filter(|(_, outcome)| matches!(outcome.exit, Exit::Returns(_)))
    }
}

fn shape(method: MethodId, objects: &[Object], arguments: &[Target]) -> Call {
    Call { method, objects: objects.iter().map(Object::unlabelled).collect(), arguments: arguments.to_vec() }
}
