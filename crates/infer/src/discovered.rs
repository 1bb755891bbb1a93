//! The interfaces that a check needs of classes that have no spec.
//!
//! The program decides which classes and groups are looked at, by the methods that it calls. It has no say in how much
//! one may cost.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::{Class, MethodRef, Name, internal_name};
use jdpi_jvm::conventions::Convention;
use jdpi_refine::{Factory, Protocol, can_have_protocol};
use jdpi_support::notebook::is_worth_replacing;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::choice::{links_objects, only_owns, replaces};
use crate::discover::{Demand, Discovery, Proposal, Surveys, Tested};
use crate::groups::{Allowance, BRIEF, Group, QUICK, THOROUGH, cached_group, in_parallel, infer_group};
use crate::guards::{Guards, tracked_classes};
use crate::lone::Lone;
use crate::supply::{Provenance, Supply};

impl Supply<'_> {
    /// Adds a discovered interface for each class that none has yet, if the `targets` call a method of it that may fail.
    /// `indirect` are the methods that the program calls through the JDK. The interfaces are the same whatever the `earlier`
    /// surveys have. It gives new ones if there is a cache, and they would save the next check more than they cost.
    pub fn add_discovered(&mut self, targets: &[Name], indirect: &[MethodRef], earlier: Surveys) -> Option<Surveys> {
        let discovery = Discovery::for_program(self.classes, self.cfas, targets);
        discovery.recall(earlier);
        let kept = discovery.effort();
        self.discover(&discovery, indirect);
        (self.cache.is_some() && is_worth_replacing(kept, discovery.effort())).then(|| discovery.surveys())
    }

    fn discover(&mut self, discovery: &Discovery, indirect: &[MethodRef]) {
        let covered: FxHashSet<Name> = self.interfaces.iter().flat_map(tracked_classes).collect();
        let Demand { roots, mut guarded, general } = discovery.demand(indirect, &covered);
        self.general = general;

        let mut proposals = discovery.linked_proposals(&roots);
        proposals.iter_mut().for_each(|proposal| proposal.guarded.retain(|it| !covered.contains(&it.method.class)));
        proposals.retain(|proposal| proposal.guarded.iter().any(|it| discovery.is_called(it.method)));
        guarded.extend(proposals.iter().flat_map(|proposal| &proposal.guarded));
        let linked = self.infer_linked(&proposals).into_iter().filter_map(|group| group.result.ok());
        let linked =
            linked.filter(|(dpi, _)| links_objects(dpi) && !only_owns(dpi, &covered, self.classes)).collect_vec();

        let lone = Lone::new(self.classes, self.cfas, self.cache.as_ref());
        let (factories, wanted) = self.obtained(&lone, discovery, &roots);
        let is_open = |class: &Name| {
            !covered.contains(class)
                && discovery.is_used(*class)
                && can_have_protocol(self.classes, *class)
                && !self.is_view(*class)
        };
        let wanted = wanted.into_iter().filter(is_open).collect_vec().into_par_iter().with_max_len(1);
        let own = |class| discovery.internal_calls(class).iter().map(|it| it.reference).collect();
        self.progress.begin("protocols", wanted.len());
        let wanted = wanted.inspect(|class| self.progress.step(class));
        let mut protocols: Vec<_> = wanted.filter_map(|class| lone.protocol(class, own(class))).collect();
        protocols.retain(|(it, _)| !linked.iter().any(|(dpi, _)| replaces(dpi, it, self.classes)));
        let described: FxHashSet<Name> = protocols.iter().map(|it| it.0.class).collect();
        guarded.retain(|it| it.is_on_argument || !described.contains(&it.method.class));
        let is_called = |it: &Protocol, (name, descriptor): (&str, &str)| {
            discovery.is_called(MethodRef { class: it.class, name: name.into(), descriptor: descriptor.into() })
        };
        let (mut needed, idle): (Vec<_>, Vec<_>) =
            protocols.iter().partition(|(it, _)| match self.classes.is_input(it.class) {
                true => it.refusing_methods().any(|method| is_called(it, method)),
                false => it.failing_methods().any(|method| is_called(it, method)),
            });
        let premises = needed
            .iter()
            .flat_map(|(it, _)| it.caveats.premises.iter().filter(|own| is_called(it, (&own.name, &own.descriptor))));
        let tests = premises.map(|it| (internal_name(&it.test_class), Name::from(&it.test))).sorted().dedup();
        let is_taken = |class: Name| {
            needed.iter().any(|it| it.0.class == class)
                || linked.iter().any(|it| tracked_classes(&it.0).contains(&class))
        };
        let tests = tests
            .filter(|&(class, _)| {
                can_have_protocol(self.classes, class) && !covered.contains(&class) && !is_taken(class)
            })
            .into_group_map()
            .into_iter()
            .sorted();
        let arguments = tests.filter_map(|(class, asked)| lone.answering(class, asked)).collect_vec();
        needed.extend(arguments.iter().filter(|it| it.0.has_states()));
        let alone = lone.interfaces(&needed.iter().map(|it| &it.0).collect_vec(), &factories);

        self.unproved.extend(guarded.extract_if(.., |it| it.tested == Tested::Managed).map(|it| it.method));
        idle.iter().for_each(|(it, _)| self.note_unread(&it.caveats));
        let is_cached = |dpi: &Dpi| {
            needed
                .iter()
                .all(|(it, how)| matches!(how, Provenance::Cached) || !tracked_classes(dpi).contains(&it.class))
        };
        for dpi in alone {
            let provenance = if is_cached(&dpi) { Provenance::Cached } else { Provenance::Inferred };
            self.discovered += usize::from(self.add(dpi, provenance));
        }
        let mut guards = Guards::new(guarded);
        for (dpi, provenance) in linked {
            guards.hold_against(&dpi, self.classes);
            self.discovered += usize::from(self.add(dpi, provenance));
        }
        self.unanalysed.extend(guards.unjudged().map(|it| (it.method, it.exception)).unique());
    }

    /// Whether a class is a library's iterator that clients know only by the JDK's interfaces. Its rules are about its
    /// container, so a contract says more than its own protocol would.
    fn is_view(&self, class: Name) -> bool {
        let classes = self.classes;
        let is_own_interface = |ty| {
            let is_offered = classes.class(ty).is_ok_and(|it| it.is_public() && it.flags.is_interface());
            is_offered && !classes.in_jdk(ty) && Convention::Iterator.applies_to(classes, ty)
        };
        Convention::Iterator.applies_to(classes, class)
            && !classes.is_input(class)
            && !classes.class(class).is_ok_and(Class::is_public)
            && !classes.supertypes(class).iter().any(|&ty| is_own_interface(ty))
    }

    /// The `roots`, the libraries' classes that the program names or gets from a factory, and the factories that it calls there.
    fn obtained(&self, lone: &Lone, discovery: &Discovery, roots: &[Name]) -> (Vec<Factory>, BTreeSet<Name>) {
        let classes = self.classes;
        let calls = discovery.calls().filter(|call| !classes.is_input(call.class)).collect_vec();
        let (mut held, mut asked, mut factories): (BTreeSet<Name>, FxHashSet<MethodRef>, _) = Default::default();
        let mut methods = calls.iter().filter_map(|&call| classes.resolve_method(call)).collect_vec();
        let mut new = calls.iter().map(|call| call.class).chain(roots.iter().copied()).collect_vec();
        while !methods.is_empty() || !new.is_empty() {
            new.retain(|&class| held.insert(class));
            methods.extend(new.drain(..).flat_map(|class| discovery.called_methods(class)));
            let found =
                lone.factories(methods.drain(..).map(|it| it.reference).filter(|&it| asked.insert(it)).collect());
            new.extend(found.iter().flat_map(Factory::classes).filter(|&class| !classes.is_input(class)));
            Vec::extend(&mut factories, found);
        }
        (factories, held)
    }

    /// Each group gets a brief try, which is enough for most. A third party's is worth more than the JDK's, which are
    /// many, and than the program's own, whose rules its authors know.
    fn infer_linked(&self, proposals: &[Proposal]) -> Vec<Group> {
        let mut groups = self.infer_each(&proposals.iter().map(|proposal| (proposal, &BRIEF)).collect_vec());
        let needy = groups.iter().positions(Group::needs_more).collect_vec();
        let jobs = needy.iter().map(|&at| {
            let root = proposals[at].root();
            let is_promising = Convention::Container.applies_to(self.classes, root)
                || groups[at].interface().is_some_and(links_objects);
            (
                &proposals[at],
                if is_promising && !self.classes.in_jdk(root) && !self.classes.is_input(root) {
                    &THOROUGH
                } else {
                    &QUICK
                },
            )
        });
        for (&at, group) in needy.iter().zip(self.infer_each(&jobs.collect_vec())) {
            groups[at].improve(group);
        }
        groups
    }

    fn infer_each(&self, jobs: &[(&Proposal, &Allowance)]) -> Vec<Group> {
        self.progress.begin("groups", jobs.len());
        in_parallel(jobs, |proposal, allowance| {
            let group = match &self.cache {
                Some(cache) => cached_group(self.classes, self.cfas, proposal, allowance, cache),
                None => infer_group(self.classes, self.cfas, proposal.clone(), allowance),
            };
            self.progress.step(&group.name);
            group
        })
    }

    /// A guard that was seen gets a note. One that code out of sight may have only keeps a call from being proved.
    pub(super) fn note_unread(&mut self, caveats: &jdpi_dpi::rule::Caveats) {
        for guard in &caveats.unread_guards {
            let method = MethodRef {
                class: internal_name(&guard.class),
                name: Name::from(&guard.name),
                descriptor: Name::from(&guard.descriptor),
            };
            match &guard.exception {
                Some(exception) => self.unanalysed.push((method, Some(internal_name(exception)))),
                None => _ = self.unproved.insert(method),
            }
        }
    }
}
