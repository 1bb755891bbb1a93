//! What a receiver that is not tracked yet may be tracked as, going by where it comes from.

use std::cmp::Reverse;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name};
use jdpi_jvm::conventions::reference_implementations;
use jdpi_support::memo::Memo;

use super::heap::{Origins, Standing};
use super::inquiry::Profile;
use super::program::Program;
use super::protocol::Kind;

#[derive(Default)]
pub(super) struct Candidates {
    contracts: Memo<MethodRef, Vec<Kind>>,
    receivers: Memo<(Origins, MethodRef), Vec<(Kind, Standing)>>,
}

impl Program<'_> {
    /// The one class that an object of a declared type can have.
    pub(super) fn exact_class(&self, origins: &Origins, ty: Name) -> Option<Name> {
        let flags = self.classes.class(ty).ok()?.flags;
        let classes = match () {
            () if flags.is_final() => return Some(ty),
            () if self.is_input(ty) => self.classes_below(ty).iter().filter(|_| !flags.is_interface()).collect_vec(),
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
        let (profile, is_general) = (self.profile(origins), self.is_general(method.class));
        self.candidates.receivers.get((origins.clone(), method), || self.find_candidates(profile, method, is_general))
    }

    fn find_candidates(&self, profile: &Profile, method: MethodRef, is_general: bool) -> Vec<(Kind, Standing)> {
        let (protocols, contract) = (self.protocols, self.contract(method));
        let receivers = || {
            protocols
                .receivers(method)
                .map(|(kind, _)| kind)
                .filter(|it| protocols[it.protocol].fails && !protocols[it.protocol].is_stateless())
        };
        let is_likely = |&kind: &Kind| {
            !is_general || !protocols.is_discovered(kind.protocol) || protocols.facts(kind).name == method.class
        };
        let likely = || receivers().filter(is_likely);
        if self.is_input(method.class) {
            return likely().map(|kind| (kind, Standing::Guessed)).collect();
        }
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
}
