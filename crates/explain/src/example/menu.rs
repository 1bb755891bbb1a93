//! The calls that a client can make on several libraries alike, with those that behave alike taken together.
//!
//! Calls match by what a Java source says: a name, parameter types and public types.

use std::cmp::Reverse;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, MethodId};
use jdpi_jvm::classpath::{Name, Type, element_type, object_class};
use jdpi_support::names::simple_name;

use super::cost::Cost;
use super::side::{CallSyntax, Side};
use super::types::{Lookup, Selector};

/// One method, as it is called in each library.
pub(crate) struct Member<const N: usize>(pub(super) [CallSyntax; N]);

impl<const N: usize> Member<N> {
    pub(crate) fn cost(&self) -> Cost {
        self.0.iter().map(|form| form.cost).max().unwrap_or(0)
    }

    /// The type that it is called on in the last library.
    pub(crate) fn owner(&self) -> Name {
        let form = &self.0[N - 1];
        if form.selector.name == "<init>" { form.result } else { form.owner }
    }

    /// As in a class file, so `<init>` for a constructor.
    pub(crate) fn name(&self) -> Name {
        self.0[N - 1].selector.name
    }

    pub(crate) fn parameters(&self) -> &[Type] {
        &self.0[N - 1].selector.parameters
    }

    /// What it may run in one library.
    pub(crate) fn methods(&self, library: usize) -> &[MethodId] {
        &self.0[library].methods
    }

    /// As `add(int, Object)`.
    pub(crate) fn signature(&self) -> String {
        format!("{}({})", self.name(), self.0[N - 1].selector.parameters.iter().map(|&ty| short(ty)).join(", "))
    }
}

fn short(ty: Type) -> String {
    match ty {
        Type::Reference(class) => {
            element_type(class).map_or_else(|| simple_name(&class), |element| short(element) + "[]")
        }
        primitive => primitive.to_string(),
    }
}

/// Methods that behave alike in each library, the cheapest first. Never empty.
pub(crate) type Offer<const N: usize> = Arc<[Member<N>]>;

/// The calls on a variable that has, in each library, this type and one of these classes.
pub(super) fn methods<const N: usize>(
    sides: &[Side; N],
    types: [Name; N],
    classes: &[Vec<ClassId>; N],
) -> Vec<Offer<N>> {
    let all = || sides.iter().zip(classes).flat_map(|(side, classes)| classes.iter().map(move |&class| (side, class)));
    let casts = common(all().map(|(side, class)| side.lineage(class)));
    let casts =
        casts.into_iter().sorted_by_key(|&ty| Reverse(sides[0].library.types.lineage(ty).count())).collect_vec();
    let selectors = all().take(1).flat_map(|(side, class)| side.selectors(class));
    let member = |selector: &Selector| {
        (0..N).map_while(|at| sides[at].method(types[at], &classes[at], &casts, selector)).collect_array().map(Member)
    };
    offers(sides, selectors.filter_map(member))
}

/// The constructors and factories that the libraries share. If they share none, those of rival implementations.
pub(super) fn roots<const N: usize>(sides: &[Side; N]) -> Vec<Offer<N>> {
    let forms = sides.each_ref().map(Side::roots);
    let is_same = |a: &CallSyntax, b: &CallSyntax| (a.owner, &a.selector) == (b.owner, &b.selector);
    let shared = matched(&forms, is_same);
    offers(sides, if shared.is_empty() { rivals(sides, &forms) } else { shared })
}

fn matched<const N: usize>(
    forms: &[Vec<CallSyntax>; N],
    is_same: impl Fn(&CallSyntax, &CallSyntax) -> bool,
) -> Vec<Member<N>> {
    let member = |first: &CallSyntax| {
        let each = forms.iter().map_while(|forms| forms.iter().find(|other| is_same(first, other)).cloned());
        each.collect_array().map(Member)
    };
    forms[0].iter().filter_map(member).collect()
}

/// Pairs off the classes that clients can make, those with the most methods in a common supertype first.
fn rivals<const N: usize>(sides: &[Side; N], forms: &[Vec<CallSyntax>; N]) -> Vec<Member<N>> {
    let made = sides.iter().zip(forms).map(|(side, forms)| forms.iter().filter_map(|it| side.product(it)).unique());
    let teams = made.map(Itertools::collect_vec).multi_cartesian_product();
    let teams = teams.filter_map(|team| Some((shared_type(sides, &team)?, team)));
    let (mut members, mut taken) = (Vec::new(), Vec::<Vec<ClassId>>::new());
    for ((_, ty), team) in teams.sorted_by_key(|((methods, _), _)| Reverse(*methods)) {
        if taken.iter().any(|other| other.iter().zip(&team).any(|(a, b)| a == b)) {
            continue;
        }
        let makers: [Vec<CallSyntax>; N] = std::array::from_fn(|at| {
            let own = forms[at].iter().filter(|form| sides[at].product(form) == Some(team[at]));
            own.map(|form| CallSyntax { result: ty, ..form.clone() }).sorted_by_key(|form| form.cost).collect()
        });
        let alike = matched(&makers, |a, b| a.selector == b.selector);
        members.extend(if alike.is_empty() { vec![Member(makers.map(|forms| forms[0].clone()))] } else { alike });
        taken.push(team);
    }
    members
}

/// The public supertype of a class from each library that has the most methods, and their number.
fn shared_type<const N: usize>(sides: &[Side; N], classes: &[ClassId]) -> Option<(usize, Name)> {
    let (first, types) = (&sides[0], sides[0].library.types);
    let shared = common(sides.iter().zip(classes).map(|(side, &class)| side.lineage(class)));
    let rated = shared.into_iter().filter(|&ty| ty != object_class() && types.is_public(ty)).map(|ty| {
        let has = |owner, selector: &Selector| !matches!(types.lookup(owner, selector), Lookup::Absent);
        (
            first
                .selectors(classes[0])
                .filter(|it| has(ty, it) && !matches!(types.lookup(object_class(), it), Lookup::Found(_)))
                .count(),
            ty,
        )
    });
    rated.filter(|&(methods, _)| methods > 0).max_by_key(|&(methods, ty)| (methods, is_interface(first, ty)))
}

fn is_interface(side: &Side, ty: Name) -> bool {
    side.library.types.class(ty).is_some_and(|class| class.flags.is_interface())
}

fn common(lists: impl Iterator<Item = Vec<Name>>) -> Vec<Name> {
    lists.reduce(|a, b| a.into_iter().filter(|name| b.contains(name)).collect()).unwrap_or_default()
}

fn offers<const N: usize>(sides: &[Side; N], members: impl IntoIterator<Item = Member<N>>) -> Vec<Offer<N>> {
    let mut groups: IndexMap<_, Vec<Member<N>>> = IndexMap::new();
    for member in members.into_iter().sorted_by_key(Member::cost) {
        let behaviour = sides.iter().zip(&member.0).map(|(side, form)| {
            let leaders = form.methods.iter().map(|&method| side.machine.leader(method)).collect_vec();
            (leaders, form.owner, side.product(form).map(|_| form.result))
        });
        groups.entry(behaviour.collect_vec()).or_default().push(member);
    }
    groups.into_values().map(Offer::from).collect()
}
