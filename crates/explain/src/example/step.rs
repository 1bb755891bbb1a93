//! One call of a sequence, and what the client sees of its result.

use itertools::Itertools;

use super::cost::{self, Cost};
use super::machine::{Answer, Argument, Operands, Reaction};
use super::menu::{Member, Offer};
use super::supply;
use super::types::Types;

/// What the rest of a sequence takes a call's result to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sight {
    Nothing,
    Boolean(bool),
    Null,
    /// An object, which a new variable holds.
    Kept,
}

impl Sight {
    /// Those that can lead to different states.
    pub(super) fn worth_telling(reactions: &[Reaction]) -> impl Iterator<Item = Sight> + use<> {
        let answers = || reactions.iter().flat_map(|reaction| &reaction.returns).map(|it| it.answer);
        let is_boolean = answers().any(|answer| matches!(answer, Answer::Boolean(_)));
        let mut aliases = answers().filter(|&answer| answer != Answer::Null).map(|answer| match answer {
            Answer::Object { alias, .. } => alias,
            _ => None,
        });
        let is_held = matches!(aliases.all_equal_value(), Ok(Some(_)));
        let all = [
            (Sight::Nothing, true),
            (Sight::Boolean(true), is_boolean),
            (Sight::Boolean(false), is_boolean),
            (Sight::Null, answers().contains(&Answer::Null)),
            (Sight::Kept, !is_held && answers().any(|answer| matches!(answer, Answer::Object { .. }))),
        ];
        all.into_iter().filter_map(|(sight, matters)| matters.then_some(sight))
    }

    pub(super) fn admits(self, answer: Answer) -> bool {
        match (self, answer) {
            (Sight::Nothing, _) | (_, Answer::Anything) => true,
            (Sight::Boolean(seen), answer) => answer == Answer::Boolean(seen),
            (Sight::Null, answer) => answer == Answer::Null,
            (Sight::Kept, answer) => answer != Answer::Null,
        }
    }
}

impl Operands {
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        let passed = self.arguments.iter().filter_map(|&(_, argument)| match argument {
            Argument::Variable(variable) => Some(variable),
            Argument::Null | Argument::Foreign => None,
        });
        self.callee.into_iter().chain(passed)
    }
}

#[derive(Clone)]
pub(crate) struct Step<const N: usize> {
    pub(crate) offer: Offer<N>,
    /// The position in the offer of the method that is written.
    member: usize,
    pub(super) operands: Operands,
    pub(super) sight: Sight,
    /// Whether it changes nothing, and only tells the client which state it is in.
    pub(crate) is_query: bool,
    /// Whether it is not known to be safe in each library.
    pub(crate) is_doubtful: bool,
    /// Whether the call need not give the answer that is seen.
    pub(crate) is_lucky: bool,
    surcharge: Cost,
}

impl<const N: usize> Step<N> {
    pub(super) fn new(offer: Offer<N>, operands: Operands, surcharge: Cost) -> Self {
        let (is_query, is_doubtful, is_lucky) = Default::default();
        Step { offer, member: 0, operands, sight: Sight::Nothing, is_query, is_doubtful, is_lucky, surcharge }
    }

    /// The step as a part of a longer sequence.
    pub(super) fn seeing(&self, sight: Sight, is_lucky: bool, is_doubtful: bool) -> Self {
        let surcharge = self.surcharge + Cost::from(is_lucky) * cost::LUCK + Cost::from(is_doubtful) * cost::DOUBT;
        Step { sight, is_doubtful, is_lucky, surcharge, ..self.clone() }
    }

    /// The same step with another method of its offer.
    pub(crate) fn through(&self, member: usize) -> Self {
        Step { member, ..self.clone() }
    }

    /// The same step with other values for the arguments that were made up.
    pub(crate) fn with_other_values(&self, types: [Types; N]) -> Self {
        let mut forms = self.member().0.clone();
        for (form, types) in forms.iter_mut().zip(types).filter(|(form, _)| !form.is_sample) {
            for (argument, &ty) in form.arguments.iter_mut().zip(&form.selector.parameters) {
                *argument = supply::alternative(types, ty, argument);
            }
        }
        Step { offer: Offer::from([Member(forms)]), member: 0, ..self.clone() }
    }

    pub(crate) fn member(&self) -> &Member<N> {
        &self.offer[self.member]
    }

    pub(crate) fn cost(&self) -> Cost {
        self.member().cost() + self.surcharge
    }

    pub(crate) fn callee(&self) -> Option<usize> {
        self.operands.callee
    }

    /// The position of the earlier step that made its callee.
    pub(crate) fn birth(&self, earlier: &[Self]) -> Option<usize> {
        earlier.iter().positions(|step| step.sight == Sight::Kept).nth(self.operands.callee?)
    }

    /// Equal for the steps of one search that have one offer.
    pub(crate) fn offer_id(&self) -> usize {
        self.offer.as_ptr().addr()
    }

    /// Whether both make the same calls on the same variables.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.offer_id() == other.offer_id() && self.operands == other.operands
    }
}
