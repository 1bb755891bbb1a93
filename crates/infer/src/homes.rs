//! Where a rule of a given name can come from. A name starts or ends with a type, and an id starts with a class.

use itertools::Itertools;
use jdpi_dpi::Term;
use jdpi_dpi::rule::slug;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_jvm::conventions::reference_implementations;
use jdpi_spec::SpecSource;
use jdpi_support::names::simple_name;

use super::bundle::Family;

pub struct RuleHomes<'a> {
    classes: &'a ClassPath,
    rule: &'a str,
}

impl<'a> RuleHomes<'a> {
    pub fn new(classes: &'a ClassPath, rule: &'a str) -> Self {
        RuleHomes { classes, rule }
    }

    /// The shipped and bundled specs that fit and have a class of such a type. Those of the inputs come first, and then
    /// those of the most familiar classes.
    pub fn specs(&self) -> Vec<SpecSource> {
        let families = Family::available(self.classes);
        let fitting = families.iter().filter(|family| family.class_names().into_iter().any(|it| self.is_meant(it)));
        let specs = fitting.filter_map(|family| family.fitting(self.classes).ok().cloned());
        let rank = |spec: &SpecSource| {
            let names = spec.class_names();
            let familiarity = reference_implementations().iter().position(|it| names.contains(it));
            (
                !names.iter().any(|&it| self.classes.is_input(it)),
                !spec.wanted_by().is_empty(),
                familiarity.unwrap_or(usize::MAX),
            )
        };
        specs.sorted_by_cached_key(rank).collect()
    }

    /// The selections for discovery, the narrowest first: the classes that the rule names, the inputs' classes of such a
    /// type, and all the inputs.
    pub fn classes(&self) -> Vec<Vec<Name>> {
        let inputs = self.classes.input_classes();
        let named = inputs.iter().copied().chain(self.classes.platform_classes()).filter(|&it| self.is_named(it));
        let below = inputs.iter().copied().filter(|&class| self.is_meant(class));
        [named.collect(), below.collect(), inputs.clone()].into_iter().dedup().collect()
    }

    fn is_meant(&self, class: Name) -> bool {
        self.classes.lineage(class).any(|ty| self.is_named(ty))
    }

    fn is_named(&self, ty: Name) -> bool {
        let name = slug(&simple_name(&ty));
        let is_subject = self.rule.strip_prefix(&name).is_some_and(|rest| rest.starts_with('-'));
        is_subject || Term::Stale(String::new(), true).rule_name(&name) == self.rule
    }
}
