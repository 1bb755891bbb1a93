//! Guesses at what stays true of the values that a cycle changes. The solver sorts them out later.

use itertools::Itertools;
use jdpi_logic::{Epoch, Term};
use rustc_hash::FxHashMap;

use super::Machine;
use crate::summary::execution::{Comparison, Lemma, Point};

/// With more changing numbers than this, they are not related in pairs.
const MAX_PAIRED: usize = 6;
const MAX_TESTS: usize = 12;

impl Machine<'_, '_> {
    /// The last `fields` values are those of fields. `tested` are conditions from within the cycle,
    /// which began at `epoch`.
    pub(super) fn lemmas(
        &mut self,
        arrivals: &[Point],
        heads: &[Point],
        are_numbers: &[bool],
        fields: usize,
        tested: &[Term],
        epoch: Epoch,
    ) -> (Vec<(Lemma, Vec<Term>)>, Vec<Comparison>) {
        let (variables, initial) = (&heads[0].values, &arrivals[0].values);
        let mut guesses = self.guesses_from_values(variables, initial, are_numbers, fields);
        let bounds = self.bounds(variables, are_numbers, tested, epoch);
        // What the cycle compares stays on one side of its bound, or at most reaches it.
        for (&bound, slack) in bounds.iter().cartesian_product([-1, 0, 1]) {
            let shifted = self.cx.terms.offset(bound, slack);
            guesses.extend([self.cx.terms.le(shifted, Term::ZERO), self.cx.terms.le(Term::ZERO, shifted)]);
        }
        let compared = bounds.iter().map(|&bound| Comparison {
            variables: self.cx.terms.among(bound, variables, epoch),
            reads_state: self.cx.reads_state_number(bound),
        });
        let compared = compared.collect();

        let terms = &mut self.cx.terms;
        let images = |point: &Point| -> FxHashMap<Term, Term> {
            variables.iter().copied().zip(point.values.iter().copied()).collect()
        };
        let (mut at_heads, mut at_arrivals) =
            (heads.iter().map(images).collect_vec(), arrivals.iter().map(images).collect_vec());
        let lemmas = guesses.into_iter().unique().filter_map(|guess| {
            let mut holds_at = |points: &[Point], images: &mut [FxHashMap<Term, Term>]| {
                let each = points.iter().zip(images).map(|(point, images)| {
                    let holds = terms.substitute(guess, epoch, images);
                    (holds != Term::FALSE).then(|| terms.implies(point.reached, holds))
                });
                each.collect::<Option<Vec<Term>>>().map(|each| terms.all(each))
            };
            let lemma = Lemma {
                obligation: holds_at(arrivals, &mut at_arrivals)?,
                assumption: holds_at(heads, &mut at_heads)?,
            };
            (lemma.assumption != Term::TRUE).then(|| (lemma, terms.among(guess, variables, epoch)))
        });
        (lemmas.collect(), compared)
    }

    /// A value moves one way only; two values move in step; a reference stays, is never null, or is only cleared.
    fn guesses_from_values(
        &mut self,
        variables: &[Term],
        initial: &[Term],
        are_numbers: &[bool],
        fields: usize,
    ) -> Vec<Term> {
        let terms = &mut self.cx.terms;
        let (mut guesses, mut steps) = (Vec::new(), Vec::new());
        for (at, (&variable, &initial)) in variables.iter().zip(initial).enumerate() {
            if are_numbers[at] {
                steps.push((terms.sub(variable, initial), at + fields >= variables.len()));
                guesses.push(terms.le(Term::ZERO, variable));
            } else {
                let (stays, is_null) = (terms.eq(variable, initial), terms.is_zero(variable));
                guesses.extend([stays, terms.not(is_null)]);
                guesses.extend((at + fields >= variables.len()).then(|| terms.or(stays, is_null)));
            }
        }
        let mut signed = steps.iter().map(|&(transition, _)| transition).collect_vec();
        for [&(a, a_is_field), &(b, b_is_field)] in
            steps.iter().array_combinations().filter(|_| steps.len() <= MAX_PAIRED)
        {
            signed.push(terms.sub(a, b));
            signed.extend(b_is_field.then(|| terms.add(a, b)));
            if a_is_field {
                let (a_stays, b_stays) = (terms.is_zero(a), terms.is_zero(b));
                guesses.extend([terms.implies(a_stays, b_stays), terms.implies(b_stays, a_stays)]);
            }
        }
        guesses.extend(
            signed
                .into_iter()
                .flat_map(|transition| [terms.le(transition, Term::ZERO), terms.le(Term::ZERO, transition)]),
        );
        guesses
    }

    /// The sums of the changing numbers that the cycle compares with zero.
    fn bounds(&mut self, variables: &[Term], are_numbers: &[bool], tested: &[Term], epoch: Epoch) -> Vec<Term> {
        let terms = &mut self.cx.terms;
        let numbers: Vec<Term> =
            variables.iter().zip(are_numbers).filter(|&(_, &is)| is).map(|(&number, _)| number).collect();
        let compared =
            terms.compared_since(tested, epoch).into_iter().map(|compared| terms.without_wraps(compared)).collect_vec();
        let bounds = compared.into_iter().filter(|&compared| terms.is_affine_in(compared, &numbers, epoch)).unique();
        bounds.take(MAX_TESTS).collect()
    }
}
