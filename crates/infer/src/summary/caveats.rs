//! What the summaries rest on, in words.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{Assumption, AssumptionKind, Caveats, ClassId, Imprecision, Invariant, OtherWriter, Reason};
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, binary_name};
use jdpi_spec::is_observer;

use super::Summaries;
use super::cache::SummaryCache;
use super::execution::{Carrier, Notes};
use super::machine::describe;

const ALWAYS: [(AssumptionKind, &str); 5] = [
    (AssumptionKind::OneThread, "The tracked objects are used by one thread at a time."),
    (
        AssumptionKind::NoReflection,
        "No reflection, deserialization or native code creates or changes a tracked object.",
    ),
    (AssumptionKind::NoOverriding, "Clients use the tracked classes through their public methods, and override none."),
    (
        AssumptionKind::NoVirtualMachineError,
        "The JVM has enough memory and stack, and all classes link and initialize.",
    ),
    (
        AssumptionKind::NoReentry,
        "Code out of sight does not call back unless that same call hands it a tracked object. \
         A foreign call on a tracked object has that object's own mapping on top.",
    ),
];

impl Summaries<'_> {
    /// `created` are the classes of which there are objects.
    pub(crate) fn caveats(&self, created: &BTreeSet<ClassId>) -> Caveats {
        let notes = self.caches.values().flat_map(SummaryCache::current).map(|summary| &summary.notes).collect_vec();
        let significant = self.significant_fields();
        let (invariants, other_writers) = (self.proved_invariants(created), self.other_writers(&notes, &significant));
        let mut imprecisions: BTreeSet<Imprecision> =
            notes.iter().flat_map(|notes| &notes.imprecisions).cloned().collect();
        imprecisions.extend(self.solver_limits());
        let assumptions = self.assumptions(&notes, &significant, !other_writers.is_empty());
        Caveats {
            invariants,
            assumptions,
            imprecisions: imprecisions.into_iter().collect(),
            other_writers,
            ..Caveats::default()
        }
    }

    fn class_name(&self, class: ClassId) -> String {
        binary_name(self.library.tracked(class).name)
    }

    /// The fields that labels, references or invariants depend on.
    fn significant_fields(&self) -> BTreeSet<FieldRef> {
        let references =
            self.library.spec.classes.iter().flat_map(|class| &class.references).map(|reference| reference.field);
        self.invariants.fields_read(self.library, false).into_iter().chain(references).collect()
    }

    fn proved_invariants(&self, created: &BTreeSet<ClassId>) -> Vec<Invariant> {
        let of_class = |&class: &ClassId| {
            self.invariants
                .essential(class)
                .map(move |text| Invariant { class: self.class_name(class), text: text.to_owned() })
        };
        created.iter().flat_map(of_class).sorted().collect()
    }

    fn assumptions(
        &self,
        notes: &[&Notes],
        significant: &BTreeSet<FieldRef>,
        has_other_writers: bool,
    ) -> Vec<Assumption> {
        let mut assumptions: Vec<(AssumptionKind, String)> = ALWAYS.map(|(kind, text)| (kind, text.to_owned())).into();
        let field_name = |field: &FieldRef| format!("`{}.{}`", binary_name(field.class), field.name);
        let counters = notes.iter().flat_map(|notes| &notes.counters).map(field_name);
        assumptions.extend(
            counters.map(|name| (AssumptionKind::NoOverflow, format!("The counter {name} does not overflow."))),
        );
        let open = significant.iter().filter(|&&field| self.library.is_open(field)).map(field_name);
        assumptions.extend(
            open.map(|name| (AssumptionKind::NoDirectWrite, format!("Clients do not assign the public field {name}."))),
        );
        let models = notes.iter().flat_map(|notes| &notes.models).unique();
        assumptions.extend(models.map(|name| (AssumptionKind::Model, format!("`{name}` behaves as its model says."))));
        assumptions.extend(self.invariants.assumed().map(|(class, text)| {
            (
                AssumptionKind::Invariant,
                format!("The spec's invariant `{text}` of `{}` holds. It was not proved.", self.class_name(class)),
            )
        }));
        assumptions.extend(self.declarations().into_iter().map(|text| (AssumptionKind::Declared, text)));
        let no_others = "The other writers keep the invariants. What they do to an object is in no mapping.";
        assumptions.extend(has_other_writers.then(|| (AssumptionKind::NoOtherWriter, no_others.to_owned())));
        assumptions.into_iter().map(|(kind, text)| Assumption { kind, text }).sorted().dedup().collect()
    }

    /// What the spec says of the library beside its invariants and models.
    fn declarations(&self) -> Vec<String> {
        let (spec, mut said) = (self.library.spec, Vec::new());
        let outside = "The library's native code, and its code that the spec leaves outside, changes no tracked object, \
                       and hands one out only from an object that was constructed with it.";
        said.extend(spec.inside.iter().map(|_| outside.to_owned()));
        said.extend(spec.is_local.then(|| "A call changes only objects that reach one of its own.".to_owned()));
        said.extend(spec.hidden.iter().map(|&it| format!("Clients do not call `{it}`.")));
        for class in &spec.classes {
            let name = binary_name(class.name);
            let owned = class.owns.iter().map(|owned| class.show(&owned.object.clone().field(owned.field)));
            said.extend(owned.map(|path| format!("No two objects of `{name}` have the same `{path}`.")));
            let claims = [
                (&class.caches, "can be replaced by a new object"),
                (&class.holds, "is in a state of the covering set when a call returns it"),
                (&class.ignores, "decides no protocol failure, and changes no tracked object"),
            ];
            for (fields, claim) in claims {
                said.extend(
                    fields.iter().map(|it| format!("What `{}.{}` holds {claim}.", binary_name(it.class), it.name)),
                );
            }
        }
        said.extend(self.library.state().filter(|&field| is_observer(field)).map(|field| {
            format!(
                "`{}.{}` changes nothing, and only the library's calls on its object, or on a view of it, change its answer.",
                binary_name(field.class),
                field.name
            )
        }));
        said
    }

    fn other_writers(&self, notes: &[&Notes], significant: &BTreeSet<FieldRef>) -> Vec<OtherWriter> {
        let library = self.library;
        let holders = notes.iter().flat_map(|notes| &notes.holders).collect_vec();
        let is_out = |class: Name| holders.contains(&&Carrier::Class(class));
        let inlined: BTreeSet<&MethodRef> = notes.iter().flat_map(|notes| &notes.inlined).collect();
        let is_entry = |method: &MethodRef| self.caches.values().any(|cache| cache.entry.method.reference == *method);
        let is_covered = |method: &MethodRef| {
            is_entry(method)
                || inlined.contains(method) && !is_out(method.class) && library.is_private_helper(method.class)
        };
        let lambdas = holders.iter().filter_map(|holder| match holder {
            Carrier::Lambda(lambda) if library.effects(lambda.target).changes => {
                Some(lambda.target).filter(|target| !is_entry(target))
            }
            _ => None,
        });
        let mut writers: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for method in
            library.outside_writers(significant).into_iter().filter(|method| !is_covered(method)).chain(lambdas)
        {
            writers.entry(binary_name(method.class)).or_default().insert(method.name.to_string());
        }
        writers
            .into_iter()
            .map(|(class, methods)| OtherWriter { class, methods: methods.into_iter().collect() })
            .collect()
    }

    fn solver_limits(&self) -> impl Iterator<Item = Imprecision> {
        let methods = self.caches.values().filter(|cache| cache.current().any(|it| it.gave_up || it.prover.gave_up));
        let methods = methods.map(|cache| describe(cache.entry.method.reference));
        let views = self.bystanders.iter().filter(|(_, bystanders)| bystanders.gave_up());
        let classes = views.map(|((_, view), _)| self.class_name(view[0].class));
        let text =
            "The solver reached its limit, so invariants may be missing, and outcomes listed that are not possible.";
        methods.chain(classes).map(|place| Imprecision { reason: Reason::SolverLimit, place, text: text.to_owned() })
    }
}
