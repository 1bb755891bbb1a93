//! The protocols of single classes and the factories of their objects, from the value analysis or from the cache.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, binary_name};
use jdpi_jvm::journal::Journal;
use jdpi_refine::{Bodies, Factory, Protocol, Request, assemble, can_have_protocol};
use jdpi_spec::{SpecError, SpecSource};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cache::Cache;
use crate::supply::Provenance;

pub(crate) struct Lone<'a> {
    classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    cache: Option<&'a Cache>,
    bodies: Bodies,
}

impl<'a> Lone<'a> {
    pub(crate) fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>, cache: Option<&'a Cache>) -> Self {
        Lone { classes, cfas, cache, bodies: Bodies::default() }
    }

    /// `called` are the class's methods that count as public though they are not.
    pub(crate) fn protocol(&self, class: Name, called: Vec<MethodRef>) -> Option<(Protocol, Provenance)> {
        let key = format!("# protocol {}", called.iter().map(|it| format!("{}{}", it.name, it.descriptor)).format(" "));
        self.requested(key, Request { class, called, asked: Vec::new(), predicates: None })
    }

    /// One whose states also tell the answers of these tests.
    pub(crate) fn answering(&self, class: Name, asked: Vec<Name>) -> Option<(Protocol, Provenance)> {
        self.requested(
            format!("# answers {}", asked.iter().format(" ")),
            Request { class, called: Vec::new(), asked, predicates: None },
        )
    }

    fn requested(&self, key: String, request: Request) -> Option<(Protocol, Provenance)> {
        let class = request.class;
        let (protocol, provenance) =
            self.cached(class, key, |classes, cfas| Protocol::infer(classes, cfas, &self.bodies, &request).ok());
        Some((protocol?, provenance))
    }

    /// Those of these methods that make objects, in their order.
    pub(crate) fn factories(&self, methods: Vec<MethodRef>) -> Vec<Factory> {
        let methods =
            methods.into_iter().filter(|&it| Factory::may_be(self.classes, it)).sorted().dedup().collect_vec();
        let of_class = |methods: &[MethodRef]| {
            let key =
                format!("# factories {}", methods.iter().map(|it| format!("{}{}", it.name, it.descriptor)).format(" "));
            let find = |classes: &ClassPath, cfas: &Cfas| {
                let methods = methods.iter().filter_map(|&it| classes.resolve_method(it));
                Factory::all(classes, cfas, &self.bodies, &methods.collect_vec())
            };
            self.cached(methods[0].class, key, find).0
        };
        methods.par_chunk_by(|a, b| a.class == b.class).flat_map_iter(of_class).collect()
    }

    fn cached<T: Serialize + DeserializeOwned>(
        &self,
        class: Name,
        text: String,
        compute: impl FnOnce(&ClassPath, &Cfas) -> T,
    ) -> (T, Provenance) {
        let Some(cache) = self.cache else { return (compute(self.classes, self.cfas), Provenance::Inferred) };
        let key = SpecSource { name: binary_name(class), text };
        if let Some(known) = cache.find(&key, self.classes) {
            return (known, Provenance::Cached);
        }
        let classes = self.classes.with_journal();
        let result = compute(&classes, &self.cfas.through(&classes));
        // A cache that cannot be written only costs time.
        _ = cache.store(&key, &Journal::of(&classes, self.cfas), &result);
        (result, Provenance::Inferred)
    }

    pub(crate) fn interfaces(&self, protocols: &[&Protocol], factories: &[Factory]) -> Vec<Dpi> {
        assemble(self.classes, protocols, factories, false).into_par_iter().map(|build| build()).collect()
    }

    /// The interface for a spec that asks for the value analysis.
    pub(crate) fn of_spec(&self, source: &SpecSource) -> Result<Dpi, SpecError> {
        let (classes, (spec, _)) = (self.classes, source.resolve(self.classes)?);
        let is_own = |method: &MethodRef, class| {
            method.class == class
                && classes.resolve_method(*method).is_some_and(|it| !it.flags.is_static() && !it.flags.is_public())
        };
        let tracked = spec.classes.par_iter().filter(|it| can_have_protocol(classes, it.name)).map(|class| {
            let called = spec.entries.iter().copied().filter(|it| is_own(it, class.name)).collect();
            let given = class.untyped.iter().map(|(name, text)| (name.clone(), text.value.trim().to_owned()));
            let predicates = Some(given.collect()).filter(|_| !source.is_partial());
            Protocol::infer(
                classes,
                self.cfas,
                &self.bodies,
                &Request { class: class.name, called, asked: Vec::new(), predicates },
            )
            .map_err(|text| {
                let message = format!("the value analysis cannot follow `{text}`");
                let help = "compare a path that the class's code uses with a constant or with another path".to_owned();
                match class.untyped.iter().find(|it| it.1.value.trim() == text) {
                    Some((_, text)) => source.error_at(&text.place, message, help),
                    None => SpecError::new(message, help),
                }
            })
        });
        let protocols: Vec<Protocol> = tracked.collect::<Vec<_>>().into_iter().try_collect()?;
        let factories = self.factories(spec.entries.clone());
        let build = assemble(classes, &protocols.iter().collect_vec(), &factories, true).pop();
        let help = "list a class that is neither abstract, an enum nor an exception";
        let mut dpi = build
            .ok_or_else(|| SpecError::new(format!("the spec `{}` has no class with objects", source.name), help))?(
        );
        dpi.spec = jdpi_dpi::StoredSpec { name: source.short_name(), text: source.text.clone() };
        Ok(dpi)
    }
}
