//! From classes and a spec to an interface: the stages, put together.

mod bundle;
mod cache;
mod choice;
mod demand;
mod discover;
mod discovered;
mod groups;
mod guards;
mod homes;
mod library;
mod lone;
mod selection;
mod shipped;
mod summary;
mod supply;

use std::collections::BTreeSet;

pub use bundle::load_spec;
pub use cache::{Cache, Usage};
use cranelift_entity::EntityRef;
pub use discover::Surveys;
pub use groups::Group;
pub use homes::RuleHomes;
use jdpi_dpi::cover::{self, Unbounded};
use jdpi_dpi::ideal::NestedGraph;
use jdpi_dpi::rule::{ClassId, Imprecision, Reason};
use jdpi_dpi::{self as dpi, Dpi, StoredSpec, Violation};
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, FieldRef, binary_name};
use jdpi_logic::Solver;
use jdpi_spec::{Spec, SpecError, SpecSource};
pub use library::{discover_library, discover_version};
pub use selection::{Choice, Selection, bundled_for};
pub use supply::{Provenance, Supply};

use crate::discover::Discovery;
use crate::summary::{Budget, Library, Summaries};

/// Why a spec gave no interface.
enum Stop {
    Mistake(SpecError),
    /// This reference makes depth unbounded.
    Unbounded(FieldRef, SpecError),
    /// These invariants were not proved, and must not be assumed.
    Refuted(Vec<String>),
    OverBudget,
}

/// A partial spec is completed first.
pub fn infer(classes: &ClassPath, source: &SpecSource) -> Result<Dpi, SpecError> {
    if source.asks_for_values() {
        return lone::Lone::new(classes, &Cfas::new(classes), None).of_spec(source);
    }
    if source.is_partial() {
        return complete(classes, source);
    }
    infer_within(classes, &Cfas::new(classes), source, &Budget::unlimited()).map_err(|stop| match stop {
        Stop::Mistake(mistake) | Stop::Unbounded(_, mistake) => mistake,
        Stop::Refuted(_) | Stop::OverBudget => unreachable!("there is no limit"),
    })
}

/// The interface for a spec that jdpi wrote itself, unless it does not fit the classes or the budget of a group.
pub fn try_infer(classes: &ClassPath, source: &SpecSource) -> Option<Dpi> {
    if source.asks_for_values() {
        return infer(classes, source).ok();
    }
    infer_within(classes, &Cfas::new(classes), source, &groups::last_budget()).ok()
}

fn complete(classes: &ClassPath, source: &SpecSource) -> Result<Dpi, SpecError> {
    let cfas = Cfas::new(classes);
    let proposal = Discovery::new(classes, &cfas).complete(source, &source.resolve(classes)?.0);
    let (mut dpi, _) = groups::infer_group(classes, &cfas, proposal, &groups::THOROUGH).result.map_err(|reason| {
        let help = "write the predicates out, or write `discover: false` to use the spec as it is";
        SpecError::new(format!("the spec `{}` cannot be completed: {reason}", source.name), help)
    })?;
    dpi.spec.name = source.short_name();
    Ok(dpi)
}

fn infer_within(classes: &ClassPath, cfas: &Cfas, source: &SpecSource, budget: &Budget) -> Result<Dpi, Stop> {
    let inferred = with_summaries(classes, cfas, source, budget, |spec, summaries| {
        let signature = summaries.signature();
        let cover = cover::saturate(&signature, summaries);
        summaries.insist_on_proofs(true);
        if budget.is_spent() {
            return Err(budget.refuted().map_or(Stop::OverBudget, |refuted| Stop::Refuted(refuted.to_vec())));
        }
        let cover = cover.map_err(|fault| too_deep(source, spec, fault))?;
        let mut caveats = summaries.caveats(&classes_in(&cover.heap));
        caveats.imprecisions.extend(cover.coarse.then(|| Imprecision {
            reason: Reason::CoarseWidening,
            place: source.short_name(),
            text: "There were too many heaps to keep apart, so any object may occur any number of times.".to_owned(),
        }));
        let spec = StoredSpec { name: source.short_name(), text: source.text.clone() };
        let (heap, transitions, surface) = (cover.heap, cover.transitions, Default::default());
        Ok(jdpi_refine::with_surface(classes, Dpi { signature, heap, transitions, caveats, spec, surface }))
    });
    inferred.map_err(Stop::Mistake)?
}

/// What the bytecode can do and the interface does not allow for. `None` if the interface is about
/// other classes or methods.
pub fn hold_against(dpi: &Dpi, classes: &ClassPath) -> Result<Option<Vec<Violation>>, SpecError> {
    let source = SpecSource { name: dpi.spec.name.clone(), text: dpi.spec.text.clone() };
    if source.asks_for_values() {
        let fresh = infer(classes, &source)?;
        return Ok(
            (fresh.signature == dpi.signature).then(|| dpi::verify_against(dpi, &mut jdpi_refine::Table::of(&fresh)))
        );
    }
    with_summaries(classes, &Cfas::new(classes), &source, &Budget::unlimited(), |_, summaries| {
        (summaries.signature() == dpi.signature).then(|| dpi::verify_against(dpi, summaries))
    })
}

/// The tracked classes of which no client can make an object.
pub fn never_created(dpi: &Dpi) -> impl Iterator<Item = &str> {
    let created = classes_in(&dpi.heap);
    let classes = &dpi.signature.classes;
    let is_extended = |name| classes.values().any(|class| class.supertypes.contains(name));
    let unused = classes.iter().filter(move |(id, class)| !created.contains(id) && !is_extended(&class.name));
    unused.map(|(_, class)| class.name.as_str())
}

fn classes_in(heap: &NestedGraph) -> BTreeSet<ClassId> {
    heap.nodes().map(|node| heap.object(node).label.class).collect()
}

fn with_summaries<T>(
    classes: &ClassPath,
    cfas: &Cfas,
    source: &SpecSource,
    budget: &Budget,
    work: impl FnOnce(&Spec, &mut Summaries) -> T,
) -> Result<T, SpecError> {
    rayon::spawn_broadcast(|_| Solver::warm_up());
    let (spec, models) = source.resolve(classes)?;
    let library = budget.execute(|| Library::new(classes, cfas, &spec, &models, budget));
    Ok(work(&spec, &mut budget.execute(|| Summaries::new(&library))))
}

fn too_deep(source: &SpecSource, spec: &Spec, fault: Unbounded) -> Stop {
    let class = &spec.classes[fault.class.index()];
    let reference = &class.references[fault.reference];
    let field = class.field_name(reference.field);
    let mistake = source.error_at(
        &reference.place,
        format!(
            "`{field}` makes depth unbounded: clients can link any number of `{}` objects through it",
            binary_name(class.name)
        ),
        format!("remove `{field}` from `references`; predicates can still read it"),
    );
    Stop::Unbounded(reference.field, mistake)
}
