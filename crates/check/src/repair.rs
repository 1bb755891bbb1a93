//! Chooses the repair that fits the cause of a finding, among those that the interface shows to work.

use itertools::Itertools;
use jdpi_dpi::Test;
use jdpi_dpi::rule::{MethodId, Object};
use jdpi_jvm::classpath::{MethodRef, Name, Type};
use jdpi_jvm::conventions::familiar_verbs;
use jdpi_support::names::simple_name;

use super::advice::Case;
use super::finding::{Evidence, Holder, Level, Repair, State};
use super::protocol::Kind;

/// How many calls are offered that end a state.
const MAX_CURES: usize = 3;

impl Case<'_> {
    pub(super) fn repair(&self, state: &State) -> Option<Repair> {
        let declared = self.declared_type(state.holder);
        let test = || self.test(declared?);
        let advance = || test().filter(|it| matches!(it, Repair::Advance { .. }));
        let cure = || self.cure(declared?);
        let has_cure = self.protocol.rows().cures(self.hazard).next().is_some();
        let is_final = self.protocol.rows().is_lasting(self.hazard);
        match state.evidence {
            Evidence::Omission => Some(Repair::LeaveAssert),
            Evidence::LaterTest => Some(Repair::TestEarlier),
            Evidence::Answer(_) => self.blamed_test().map(|test| self.heed(test)),
            // A test would only skip a call that the program itself has made to fail.
            Evidence::Call { .. } | Evidence::EarlierRun => {
                let other_way = self.own_method(state).or_else(|| self.second_maker());
                let way_back =
                    || if self.level == Level::Error { advance().or_else(cure) } else { test().or_else(cure) };
                other_way.or_else(|| way_back().filter(|_| has_cure)).or(Some(Repair::Reorder { is_final }))
            }
            Evidence::None => test().or_else(cure).or((self.level == Level::Note).then_some(Repair::MakeHere)),
            Evidence::Suspect(_) => test().or_else(cure).or(Some(Repair::Reorder { is_final })),
        }
    }

    /// The call to blame, if it is a test for the hazard.
    pub(super) fn blamed_test(&self) -> Option<&Test> {
        let blamed = self.blamed().filter(|it| self.fits(it.class))?;
        let method = self.protocols.method_of(self.kind, blamed)?;
        self.tests().iter().find(|test| test.method == method)
    }

    /// The type through which the program uses the object.
    fn declared_type(&self, holder: Holder) -> Option<Name> {
        match holder {
            Holder::Receiver => Some(self.call.callee.class),
            Holder::Argument(index) => match self.call.callee.parameters()[index] {
                Type::Reference(class) => Some(class),
                _ => None,
            },
            Holder::Blamed => self.blamed().map(|it| it.class),
            Holder::Unknown => None,
        }
    }

    fn tests(&self) -> &[Test] {
        self.protocol.tests.get(self.hazard, || self.protocol.rows().tests(self.hazard).collect())
    }

    fn name(&self, method: MethodId) -> &str {
        &self.protocol.dpi.signature.methods[method].name
    }

    /// The methods of the object that the program can call through a type, in the order of their declarations.
    fn callable(&self, ty: Name) -> impl Iterator<Item = MethodId> {
        let is_own = self.protocols.classes.is_input(ty);
        let declared = self.protocols.declared_methods(ty).filter_map(|it| self.protocols.method_of(self.kind, it));
        declared.filter(move |&method| is_own || self.protocol.glossary.is_public(method))
    }

    fn test(&self, ty: Name) -> Option<Repair> {
        let tests = Some(self.tests()).filter(|tests| !tests.is_empty())?;
        self.callable(ty).find_map(|method| tests.iter().find(|it| it.method == method)).map(|test| self.heed(test))
    }

    fn heed(&self, &Test { method, answer, is_pure, .. }: &Test) -> Repair {
        let test = self.name(method).to_owned();
        if is_pure { Repair::Guard { test, answer } } else { Repair::Advance { test, answer } }
    }

    /// The most familiar of the calls that are sure to end the state.
    fn cure(&self, ty: Name) -> Option<Repair> {
        let (rows, own) = (self.protocol.rows(), |method| self.protocols.method_of(self.kind, method));
        if own(self.call.callee).is_some_and(|it| rows.dpi.may_throw_anywhere(it, &self.alarm.exception)) {
            return None;
        }
        // The call to blame may leave the object in a state in which a cure fails too.
        let blamed = self.blamed().filter(|it| self.fits(it.class)).and_then(own);
        let left = blamed.into_iter().flat_map(|it| rows.returning(it)).map(|(_, it)| it.after[0].label);
        let left = left.filter(|&it| self.hazard.is_in(it)).unique().collect_vec();
        let works = |cure| left.is_empty() || rows.returning(cure).any(|(row, _)| left.contains(&row.objects[0].label));
        let cures = rows.cures(self.hazard).filter(|&(cure, is_sure)| is_sure && works(cure));
        let cures = Some(cures.map(|(method, _)| method).collect_vec()).filter(|cures| !cures.is_empty())?;
        let rank = |name: &&str| familiar_verbs().iter().position(|verb| verb == name).unwrap_or(usize::MAX);
        let names = self.callable(ty).filter(|it| cures.contains(it)).map(|it| self.name(it)).unique();
        let names = names.filter(|&name| self.call.callee.name != name).sorted_by_key(rank);
        let names = names.take(MAX_CURES).map(str::to_owned).collect_vec();
        (!names.is_empty()).then_some(Repair::Cure(names))
    }

    fn own_method(&self, state: &State) -> Option<Repair> {
        let blamed = self.blamed().filter(|_| state.evidence == Evidence::Call { is_on_owner: true })?;
        let rows = self.protocol.rows();
        let keeps = |&method: &MethodId| {
            blamed.name == self.name(method)
                && self.protocol.glossary.is_public(method)
                && rows.returning(method).any(|(_, outcome)| outcome.broadcast.is_some())
                && rows.returning(method).all(|(_, outcome)| !self.hazard.is_in(outcome.after[0].label))
        };
        let method = rows.methods_of(self.kind.class).find(keeps)?;
        let declared = self.declared_type(state.holder).filter(|&ty| self.callable(ty).contains(&method));
        let ty = declared.map_or_else(|| self.protocol.glossary.class(self.kind.class), |ty| simple_name(&ty));
        Some(Repair::OwnMethod { ty, method: self.name(method).to_owned() })
    }

    fn second_maker(&self) -> Option<Repair> {
        let (blamed, rows) = (self.blamed()?, self.protocol.rows());
        let effects = |method: MethodId| self.protocol.effects[method];
        let is_product = |object: &Object| object.label.class == self.kind.class;
        let makes_product =
            |method| rows.returning(method).any(|(row, it)| it.after[row.objects.len()..].iter().any(is_product));
        let replaces_product =
            |maker: Kind| rows.methods_of(maker.class).any(|it| effects(it).harms && makes_product(it));
        let mut makers = self.protocols.receivers(blamed).filter(|(maker, _)| maker.protocol == self.kind.protocol);
        makers.find(|&(maker, method)| maker != self.kind && !effects(method).ends && replaces_product(maker))?;
        let [maker, product] = [blamed, self.call.callee].map(|method: MethodRef| simple_name(&method.class));
        Some(Repair::SecondMaker { maker, product })
    }
}
