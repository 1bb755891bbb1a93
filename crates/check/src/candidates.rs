//! What a receiver that is not tracked yet may be tracked as, going by where it comes from.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Returned, Target};
use jdpi_jvm::classpath::{MethodRef, Name};
use jdpi_jvm::conventions::reference_implementations;
use jdpi_jvm::facts::{Change, Origin, Place, Source};
use jdpi_support::graph::extend_reach;
use jdpi_support::memo::Memo;

use super::heap::{Origins, Standing};
use super::program::Program;
use super::protocol::Kind;

#[derive(Default)]
pub(super) struct Candidates {
    profiles: Memo<Origins, Profile>,
    contracts: Memo<MethodRef, Vec<Kind>>,
    receivers: Memo<(Origins, MethodRef), Vec<(Kind, Standing)>>,
    invariants: Memo<(Origin, Kind), Option<BTreeSet<u32>>>,
}

/// The classes that the objects of some origins have.
#[derive(Default)]
pub(super) struct Profile {
    pub(super) classes: BTreeSet<Name>,
    /// The protocols with a spec whose objects may have handed it out.
    makers: BTreeSet<usize>,
    /// Whether it may be of a class that is not listed, and whether that may then be any that fits.
    pub(super) is_partial: bool,
    is_open: bool,
    /// Whether the program may have made it, or got it from a call of its own.
    pub(super) is_obtained: bool,
    /// Whether the program is sure to have made it, itself or by a library's static method.
    pub(super) is_made: bool,
}

impl Program<'_> {
    pub(super) fn profile(&self, origins: &Origins) -> &Profile {
        self.candidates.profiles.get(origins.clone(), || {
            let is_open = origins.is_empty();
            let mut profile =
                Profile { is_open, is_partial: is_open, is_obtained: is_open, is_made: !is_open, ..Profile::default() };
            for Place { source, class, is_view, .. } in origins.iter().flat_map(|&origin| self.facts.places(origin)) {
                let maker = class.and_then(|class| self.protocols.kind(class)).map(|kind| kind.protocol);
                match (source, class) {
                    (Source::Lambda(_), _) => profile.is_partial = true,
                    (_, Some(class)) if !is_view => _ = profile.classes.insert(class),
                    _ => {
                        profile.is_partial = true;
                        profile.makers.extend(maker.filter(|&it| !self.protocols.is_discovered(it)));
                        profile.is_open |= class.map_or(source != Source::Product, |it| !self.is_container(it));
                    }
                }
                profile.is_made &= matches!(source, Source::New(_) | Source::Product);
                profile.is_obtained |= is_view || !matches!(source, Source::Outside | Source::Element(_));
            }
            profile
        })
    }

    /// The one class that an object of a declared type can have.
    pub(super) fn exact_class(&self, origins: &Origins, ty: Name) -> Option<Name> {
        let flags = self.classes.class(ty).ok()?.flags;
        let classes = match () {
            () if flags.is_final() => return Some(ty),
            () if self.is_input(ty) => {
                self.facts.classes_below(ty).iter().filter(|_| !flags.is_interface()).collect_vec()
            }
            () => Some(self.profile(origins)).filter(|it| !it.is_partial)?.classes.iter().collect(),
        };
        let fitting = classes.into_iter().copied().filter(|&class| self.classes.is_subtype(class, ty) != Some(false));
        fitting.exactly_one().ok().filter(|&class| self.classes.class(class).is_ok_and(|it| !it.flags.is_abstract()))
    }

    /// The kinds whose behaviour any implementation of a library's method is taken to keep to: a container's reference
    /// implementation, or all those with a spec for another interface or for the very class.
    pub(super) fn contract(&self, method: MethodRef) -> &[Kind] {
        self.candidates.contracts.get(method, || {
            let (classes, protocols) = (self.classes, self.protocols);
            let is_interface = |ty| classes.class(ty).is_ok_and(|it| it.flags.is_interface());
            let specified =
                protocols.receivers(method).map(|it| it.0).filter(|it| !protocols.is_discovered(it.protocol));
            let shared = |class| {
                let common = classes
                    .lineage(class)
                    .filter(|&ty| is_interface(ty) && classes.is_subtype(method.class, ty) == Some(true));
                common.collect_vec()
            };
            let declares = |ty| classes.class(ty).is_ok_and(|it| it.method(method.name, method.descriptor).is_some());
            let is_rich = || {
                protocols
                    .declared_methods(method.class)
                    .filter(|it| !self.is_objects(*it))
                    .map(|it| it.name)
                    .unique()
                    .count()
                    > 1
            };
            match specified.collect_vec() {
                _ if self.is_input(method.class) || self.is_objects(method) => Vec::new(),
                own if let Some(&kind) = own.iter().find(|&&it| protocols.facts(it).name == method.class) => {
                    [kind].into_iter().filter(|&it| !protocols.facts(it).is_abstract).collect()
                }
                _ if self.is_container(method.class) => {
                    let references =
                        reference_implementations().iter().filter_map(|&class| Some((class, protocols.kind(class)?)));
                    let fitting = references.filter(|&(class, kind)| {
                        protocols.method_of(kind, method).is_some() && shared(class).into_iter().any(declares)
                    });
                    fitting.min_by_key(|&(class, _)| Reverse(shared(class).len())).map(|it| it.1).into_iter().collect()
                }
                own if is_interface(method.class) && is_rich() => {
                    let is_for = |kind: &Kind| {
                        classes.class(protocols.facts(*kind).name).is_ok()
                            && !classes.in_jdk(protocols.facts(*kind).name)
                    };
                    own.into_iter().filter(is_for).collect()
                }
                _ => Vec::new(),
            }
        })
    }

    /// The container with a spec that one of the program's classes extends, if it overrides none of the public methods.
    pub(super) fn inherited_kind(&self, class: Name, method: MethodRef) -> Option<Kind> {
        let own = self.classes.class(class).ok().filter(|_| self.is_input(class))?;
        let base = own.superclass.filter(|&it| self.is_container(it))?;
        let kind = self.protocols.kind(base).filter(|it| !self.protocols.is_discovered(it.protocol))?;
        let overrides = own
            .methods
            .iter()
            .any(|it| it.reference.name != "<init>" && self.protocols.method_of(kind, it.reference).is_some());
        self.protocols.method_of(kind, method).filter(|_| !overrides).map(|_| kind)
    }

    /// The kinds to try for a receiver whose class is not known exactly.
    pub(super) fn candidates(&self, origins: &Origins, method: MethodRef) -> &[(Kind, Standing)] {
        self.candidates.receivers.get((origins.clone(), method), || self.find_candidates(origins, method))
    }

    fn find_candidates(&self, origins: &Origins, method: MethodRef) -> Vec<(Kind, Standing)> {
        let (protocols, contract) = (self.protocols, self.contract(method));
        let receivers = || {
            protocols
                .receivers(method)
                .map(|(kind, _)| kind)
                .filter(|it| protocols[it.protocol].fails && !protocols[it.protocol].is_stateless())
        };
        let likely = || receivers().filter(|&kind| protocols.is_likely(kind, method.class));
        if self.is_input(method.class) {
            return likely().map(|kind| (kind, Standing::Guessed)).collect();
        }
        let profile = self.profile(origins);
        let fitting =
            profile.classes.iter().filter(|&&class| self.classes.is_subtype(class, method.class) != Some(false));
        let own = fitting
            .map(|&class| {
                protocols
                    .kind(class)
                    .or_else(|| self.inherited_kind(class, method))
                    .filter(|kind| receivers().contains(kind))
            })
            .collect_vec();
        let made = receivers().filter(|kind| profile.makers.contains(&kind.protocol));
        let mut known = own.iter().flatten().copied().chain(made).unique().collect_vec();
        if contract.is_empty() {
            known.extend(likely().chain(protocols.representative(method)).filter(|_| profile.is_partial));
            return known.into_iter().unique().map(|kind| (kind, Standing::Guessed)).collect();
        }
        let is_covered = !profile.is_partial && !own.contains(&None);
        let discovered = known.extract_if(.., |kind| protocols.is_discovered(kind.protocol)).count();
        let standing =
            if profile.is_open || !self.is_container(method.class) { Standing::Modelled } else { Standing::Lenient };
        let others =
            contract.iter().filter(|_| !is_covered || discovered > 0 || known.is_empty()).map(|&kind| (kind, standing));
        let all = known.iter().map(|&kind| (kind, Standing::Modelled)).chain(others);
        all.unique_by(|it| it.0).collect()
    }

    /// The valuations that the program's constructors and calls can give an object of a kind, if those are all that it can have.
    pub(super) fn invariant(&self, origins: &Origins, kind: Kind) -> Option<BTreeSet<u32>> {
        let each = origins
            .iter()
            .map(|&it| self.candidates.invariants.get((it, kind), || self.find_invariant(it, kind)).as_ref());
        Some(each.collect::<Option<Vec<_>>>()?.into_iter().flatten().copied().collect())
            .filter(|all: &BTreeSet<u32>| !all.is_empty())
    }

    fn find_invariant(&self, origin: Origin, kind: Kind) -> Option<BTreeSet<u32>> {
        let (protocol, facts) = (&self.protocols[kind.protocol], self.protocols.facts(kind));
        let places = self
            .facts
            .places(origin)
            .filter(|it| it.is_view || it.class.is_none_or(|class| self.protocols.kind(class) == Some(kind)));
        // Frameworks fill a container by reflection, and a store to a public field is no call.
        let types = self.classes.lineage(facts.name).filter_map(|ty| self.classes.class(ty).ok());
        let mut fields = types.flat_map(|it| &it.fields).map(|it| it.flags);
        let is_assignable = fields.any(|it| it.is_public() && !it.is_static() && !it.is_final());
        let (mut initial, mut is_confined) = (Vec::new(), !self.is_container(facts.name) && !is_assignable);
        for place in places {
            let Place { source: Source::New(Some(constructor)), is_view: false, escapes, .. } = place else {
                return None;
            };
            let (_, id) = self.protocols.method(constructor.class, constructor).filter(|it| it.0 == kind.protocol)?;
            initial.extend(protocol.rows().returning(id).filter_map(|(_, outcome)| match outcome.exit {
                Exit::Returns(Returned::Reference(Target::Object(made))) => Some(outcome.after[made].label.valuation),
                _ => None,
            }));
            is_confined &= !escapes;
        }
        let impacts = self.facts.changes_anywhere(origin).unique().map(|change| match change {
            Change::Call(method) => Some(self.impact(method, kind)).filter(|it| !it.is_total).map(|it| &it.steps),
            _ => None,
        });
        let relations = match impacts.collect::<Option<Vec<_>>>().filter(|_| is_confined && !facts.has_other_writers) {
            Some(steps) => steps.into_iter().chain([&facts.passive]).collect(),
            None => vec![&facts.active],
        };
        let mut all = Vec::new();
        extend_reach(&mut all, initial, |from| relations.iter().filter_map(move |it| it.get(&from)).flatten().copied());
        Some(all.into_iter().collect())
    }
}
