//! The names of rules, which findings and documents share.

use itertools::Itertools;
use jdpi_support::names::simple_name;

use super::{ClassId, Signature};

impl Signature {
    /// The rule that calls fail when a predicate has this value, as `arraylist-itr-not-sync`.
    pub fn rule_id(&self, class: ClassId, predicate: usize, value: bool) -> String {
        let owner = simple_name(&self.classes[self.predicate_owner(class, predicate)].name);
        let negation = if value { "" } else { "not-" };
        format!("{}-{negation}{}", slug(&owner), slug(&self.classes[class].predicates[predicate].name))
    }

    /// The topmost tracked class with the predicate, so that a subclass shares its rules.
    pub fn predicate_owner(&self, class: ClassId, predicate: usize) -> ClassId {
        let own = &self.classes[class];
        let inherited = self.classes.iter().filter(|(_, above)| {
            own.supertypes.contains(&above.name) && above.predicates.contains(&own.predicates[predicate])
        });
        inherited.min_by_key(|(_, above)| above.supertypes.len()).map_or(class, |(id, _)| id)
    }
}

/// The rule for the throws of an exception that no one predicate decides.
pub fn undecided_rule_id(exception: &str) -> String {
    format!("may-throw-{}", slug(&simple_name(exception)))
}

/// A name as the names of rules have it: in lower case, with hyphens between its parts.
pub fn slug(name: &str) -> String {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).join("-").to_lowercase()
}
