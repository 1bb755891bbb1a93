//! The candidates for invariants.
//!
//! Each is a simple claim about an object and its neighbours, either outright or whenever one
//! predicate is true, or false.

use cranelift_entity::PrimaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::ClassId;
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_spec::{Expr, Operator, TrackedClass};

use super::measures::{Measures, is_measure, is_number};
use super::{Candidate, CandidateId, Status};
use crate::summary::library::Library;

/// A class with this few numbers, and no neighbour, has them all compared, whatever its code does.
const FEW: usize = 3;

/// Claims of which each implies the next.
type Ladder = Vec<Expr>;

pub(super) fn candidates(library: &Library) -> PrimaryMap<CandidateId, Candidate> {
    let measures = library.spec.guesses.then(|| Measures::of(library));
    let mut candidates = PrimaryMap::new();
    for id in library.class_ids() {
        let class = library.tracked(id);
        for stated in &class.invariants {
            let (expr, text) = (stated.expr.clone(), stated.text.clone());
            candidates.push(Candidate { class: id, expr, text, stronger: Vec::new(), status: Status::Stated });
        }
        let Some(measures) = &measures else { continue };
        let templates = Templates { library, measures, class, fields: library.state_of(class.name) };
        let literals = literals(class);
        for (ladder, is_guarded) in templates.ladders() {
            let guards = if is_guarded { &literals[..] } else { &[] };
            add_ladder(&mut candidates, id, class, &ladder, guards);
        }
        for [(a, a_text), (b, b_text)] in
            literals.iter().array_combinations().filter(|[(a, _), (b, _)]| a.clone().negated() != *b)
        {
            let (expr, text) =
                (Expr::binary(Operator::Or, a.clone().negated(), b.clone()), format!("{a_text} => {b_text}"));
            candidates.push(Candidate { class: id, expr, text, stronger: Vec::new(), status: Status::Guessed });
        }
    }
    candidates
}

fn literals(class: &TrackedClass) -> Vec<(Expr, String)> {
    let both = class.predicates.iter().flat_map(|predicate| {
        let (expr, name) = (&predicate.condition.expr, &predicate.name);
        [(expr.clone(), name.clone()), (expr.clone().negated(), format!("!{name}"))]
    });
    both.collect()
}

fn add_ladder(
    candidates: &mut PrimaryMap<CandidateId, Candidate>,
    id: ClassId,
    class: &TrackedClass,
    ladder: &Ladder,
    guards: &[(Expr, String)],
) {
    let mut outright = Vec::new();
    for guard in [None].into_iter().chain(guards.iter().map(Some)) {
        let mut rungs: Vec<CandidateId> = Vec::new();
        for (rung, claim) in ladder.iter().enumerate() {
            let (expr, text) = match guard {
                None => (claim.clone(), class.show(claim)),
                Some((guard, name)) => (
                    Expr::binary(Operator::Or, guard.clone().negated(), claim.clone()),
                    format!("{name} => {}", class.show(claim)),
                ),
            };
            let stronger = rungs.iter().chain(outright.get(rung)).copied().collect();
            rungs.push(candidates.push(Candidate { class: id, expr, text, stronger, status: Status::Guessed }));
        }
        if guard.is_none() {
            outright = rungs;
        }
    }
}

struct Templates<'t> {
    library: &'t Library<'t>,
    measures: &'t Measures,
    class: &'t TrackedClass,
    fields: Vec<FieldRef>,
}

impl Templates<'_> {
    /// Each ladder, and whether to try it under the predicates too.
    fn ladders(&self) -> Vec<(Ladder, bool)> {
        let mut ladders = Vec::new();
        for &field in &self.fields {
            let value = Expr::This.field(field);
            let bound = |number| Expr::binary(Operator::Le, Expr::Int(number), value.clone());
            let cap = |number| Expr::binary(Operator::Le, value.clone(), Expr::Int(number));
            match field.ty {
                Type::Boolean => ladders.extend([(vec![value.clone()], true), (vec![value.clone().negated()], true)]),
                Type::Reference(_) => ladders.push((vec![Expr::binary(Operator::Ne, value.clone(), Expr::Null)], true)),
                _ if self.is_near_predicate(field) => {
                    ladders.extend([(vec![bound(1), bound(0), bound(-1)], true), (vec![cap(-1), cap(0)], true)]);
                }
                _ => ladders.push((vec![bound(0)], false)),
            }
            let enumeration = self.measures.enumeration(field, &value).filter(|_| field.ty != Type::Boolean);
            ladders.extend(enumeration.map(|claim| (vec![claim], false)));
        }
        ladders.extend(self.comparisons());
        ladders.extend(self.back_references().into_iter().map(|ladder| (ladder, true)));
        ladders
    }

    fn is_near_predicate(&self, field: FieldRef) -> bool {
        let mut reads = self.class.predicates.iter().flat_map(|predicate| predicate.condition.expr.field_reads());
        reads.any(|(_, read)| self.measures.are_related(read, field))
    }

    /// How the object's numbers and array lengths compare with each other, and with its neighbours' numbers.
    fn comparisons(&self) -> Vec<(Ladder, bool)> {
        let measure = |field: FieldRef| {
            let value = Expr::This.field(field);
            (field, if is_number(field) { value } else { Expr::Length(Box::new(value)) })
        };
        let own = self.fields.iter().copied().filter(|&field| is_measure(field)).map(measure).collect_vec();
        let remote = self.neighbours().into_iter().flat_map(|(object, class)| {
            let numbers = self.library.state_of(class).into_iter().filter(|&field| is_number(field));
            numbers.map(move |field| (field, object.clone().field(field)))
        });
        let remote = remote.collect_vec();
        let are_related = |((a, _), (b, _)): &(&(FieldRef, Expr), &(FieldRef, Expr))| self.measures.are_related(*a, *b);
        let within = own
            .iter()
            .array_combinations()
            .map(|[a, b]| (a, b))
            .filter(|pair| remote.is_empty() && own.len() <= FEW || are_related(pair));
        let across = own.iter().filter(|(field, _)| is_number(*field)).cartesian_product(&remote).filter(are_related);
        let pairs = within.chain(across);
        let both_ways = pairs.flat_map(|((field, a), (_, b))| {
            let ladder = |a: &Expr, b: &Expr| {
                let next = Expr::binary(Operator::Add, b.clone(), Expr::Int(1));
                let rungs = [(Operator::Lt, b), (Operator::Le, b), (Operator::Le, &next)];
                rungs.map(|(less, bound)| Expr::binary(less, a.clone(), bound.clone())).into()
            };
            [ladder(a, b), ladder(b, a)].map(|ladder: Ladder| (ladder, self.is_near_predicate(*field)))
        });
        both_ways.collect()
    }

    /// The objects whose fields the predicates read, and those of other classes that are tracked.
    fn neighbours(&self) -> Vec<(Expr, Name)> {
        let reads = self.class.predicates.iter().flat_map(|predicate| predicate.condition.expr.field_reads());
        let read = reads.filter_map(|(object, _)| match object {
            Expr::Field(_, FieldRef { ty: Type::Reference(class), .. }) => Some((object.clone(), *class)),
            _ => None,
        });
        let mut neighbours = read.unique().collect_vec();
        for reference in &self.class.references {
            if let Type::Reference(class) = reference.field.ty
                && neighbours.iter().all(|&(_, known)| known != class)
            {
                neighbours.push((Expr::This.field(reference.field), class));
            }
        }
        neighbours
    }

    /// That a neighbour refers back to the object, or to the same third object.
    fn back_references(&self) -> Vec<Ladder> {
        let mut ladders = Vec::new();
        for &field in &self.fields {
            let Some(class) = self.tracked_type(field) else { continue };
            let neighbour = Expr::This.field(field);
            for back in self.library.state_of(class) {
                let Some(target) = self.tracked_type(back) else { continue };
                let this = self.library.is_subtype(self.class.name, target).then_some(Expr::This);
                let shared = self
                    .fields
                    .iter()
                    .filter(|&&own| own != field && own.ty == back.ty)
                    .map(|&own| Expr::This.field(own));
                for expected in this.into_iter().chain(shared) {
                    let agrees = Expr::binary(Operator::Eq, neighbour.clone().field(back), expected.clone());
                    let is_absent = Expr::binary(Operator::Eq, neighbour.clone(), Expr::Null);
                    ladders.push(vec![agrees.clone(), Expr::binary(Operator::Or, is_absent, agrees)]);
                }
            }
        }
        ladders
    }

    fn tracked_type(&self, field: FieldRef) -> Option<Name> {
        match field.ty {
            Type::Reference(class) if self.library.is_stateful(class) => Some(class),
            _ => None,
        }
    }
}
