//! Tests: which ways they can go, what each way shows, and which atom would decide them.

use jdpi_jvm::cfa::{BinaryOp, Comparison, Kind};
use jdpi_jvm::classpath::Type;

use super::state::{Inquiry, Literal, State};
use super::{Machine, Site};
use crate::path::{Path, Slot};
use crate::precision::{Atom, Cell, Question};
use crate::range::Range;
use crate::value::{Alias, Content, HELPERS, ObjectId, Sources, Target, Value};

/// The latest test of each of so many paths is kept.
const MAX_TESTS: usize = 8;

/// What the two operands are if a test goes one way.
type Narrowed = Option<[Content; 2]>;

impl Machine<'_> {
    /// The states in which a comparison holds, and in which it does not.
    pub(super) fn split(
        &mut self,
        state: State,
        comparison: Comparison,
        kind: Kind,
        a: Value,
        b: Value,
    ) -> [Option<State>; 2] {
        let signs = [comparison, comparison.negated()];
        let (mut gap, mut ways) = (None, [None; 2]);
        let atom = if kind == Kind::Reference {
            ways = signs.map(|it| self.compare_references(&state, it == Comparison::Eq, a, b));
            self.reference_atom(a, b).or(self.reference_atom(b, a)).map(|atom| (atom, comparison == Comparison::Eq))
        } else {
            let is_reversed =
                a.path().zip(b.path()).is_some_and(|(a, b)| self.paths.find(Path::Difference(b.0, a.0)).is_some());
            let relation = if is_reversed { comparison.mirrored() } else { comparison };
            let difference =
                if is_reversed { self.difference(&state, b, a, kind) } else { self.difference(&state, a, b, kind) };
            let fits = [relation, relation.negated()]
                .map(|it| difference.map(|gap| gap.range().such_that(it, Range::exactly(0))));
            for (way, (sign, fit)) in ways.iter_mut().zip(signs.into_iter().zip(fits)) {
                let both = a.range().such_that(sign, b.range()).zip(b.range().such_that(sign.mirrored(), a.range()));
                *way = both.filter(|_| fit != Some(None)).map(|(a, b)| [a, b].map(Content::Number));
            }
            gap = difference.map(|it| (it, fits));
            match difference {
                Some(difference) => number_atom(difference, relation, Value::constant(0)),
                None => number_atom(a, comparison, b).or(number_atom(b, comparison.mirrored(), a)),
            }
        };
        let (is_undecided, sources) = (ways.iter().all(Option::is_some), a.sources.and(b.sources));
        let which = sources.path.filter(|_| sources.is_masked || !sources.is_computed).map(|path| {
            (Atom { path, question: if sources.is_masked { Question::Bits } else { Question::Which } }, true)
        });
        let atom = atom.or(which).filter(|_| is_undecided && sources.is_state_alone());
        let atom = atom.map(|(atom, sign)| (self.atoms.insert_full(atom).0 as u32, atom.path, sign));
        let mut states = match ways {
            [Some(_), Some(_)] => [Some(state.clone()), Some(state)],
            [Some(_), None] => [Some(state), None],
            [None, way] => [None, way.map(|_| state)],
        };
        for (side, (state, way)) in states.iter_mut().zip(ways).enumerate() {
            let Some((state, [left, right])) = state.as_mut().zip(way) else { continue };
            if is_undecided {
                state.narrow(a, a.content.narrowed(left));
                state.narrow(b, b.content.narrowed(right));
                if let Some((difference, Some(Some(range)))) = gap.map(|(it, fits)| (it, fits[side])) {
                    state.narrow(difference, Content::Number(range));
                }
            }
            if let (Inquiry::Asked(number, call), Some(answer)) = (state.inquiry, left.range().single())
                && number == a.number
            {
                state.inquiry = Inquiry::Answered(call, answer != 0);
            }
            if let Some((atom, path, sign)) = atom {
                note_test(state, Literal { atom, path, holds: sign == (side == 0) });
            }
            if sources.state || sources.outside || is_undecided {
                state.last = Sources {
                    is_undecided: is_undecided || sources.is_undecided,
                    is_computed: false,
                    is_masked: false,
                    ..sources
                };
            }
        }
        states
    }

    /// `a - b`, if both are known in terms of the state before the call.
    pub(super) fn difference(&mut self, state: &State, a: Value, b: Value, kind: Kind) -> Option<Value> {
        let sources = a.sources.and(b.sources);
        if a.number != 0 && a.number == b.number {
            return Some(Value { sources, ..Value::constant(0) });
        }
        let ((left, here), (right, there)) = a.path().zip(b.path())?;
        if left == right {
            return Some(Value { sources, ..Value::constant(here - there) });
        }
        let is_number =
            |path| matches!(self.paths[path], Path::Slot(_, slot) if matches!(slot.ty(), Type::Int | Type::Long));
        let path = (is_number(left) && is_number(right)).then_some(Path::Difference(left, right))?;
        let path = self.paths.intern(path);
        let entry = self.entry(state, path);
        let mut difference = self.binary(state, BinaryOp::Add, kind, entry, Value::constant(here - there));
        let range = Content::Number(a.range().plus(b.range().negated(), kind));
        difference.content = range.narrowed(difference.content);
        difference.sources.outside = sources.outside;
        Some(difference)
    }

    fn compare_references(&mut self, state: &State, is_equal: bool, a: Value, b: Value) -> Narrowed {
        let ((a_null, left), (b_null, right)) = (a.content.reference(), b.content.reference());
        if is_equal {
            let may_be_null = a_null && b_null;
            let target = match (left, right) {
                (Target::Nothing, _) | (_, Target::Nothing) => Target::Nothing,
                _ if !self.may_be_same(state, a, b) || !self.may_be_same(state, b, a) => Target::Nothing,
                (Target::Object(object), _) | (_, Target::Object(object)) if self.is_constant(object) => {
                    Target::Object(object)
                }
                _ => Target::Unknown(0),
            };
            return (may_be_null || target != Target::Nothing)
                .then_some([Content::Reference { may_be_null, target }; 2]);
        }
        let is_one = matches!(left, Target::Object(_)) && left == right && !a_null && !b_null;
        match (left, right) {
            (Target::Nothing, Target::Nothing) => None,
            _ if is_one || a.number != 0 && a.number == b.number => None,
            (_, Target::Nothing) => Some([Content::present(left), b.content]),
            (Target::Nothing, _) => Some([a.content, Content::present(right)]),
            _ => Some([a.content, b.content]),
        }
    }

    /// Whether `b` may be the object that `a` is.
    fn may_be_same(&mut self, state: &State, a: Value, b: Value) -> bool {
        let Target::Object(object) = a.target() else { return true };
        let is_vague = |it: ObjectId| matches!(self.site(it), Site::Static(field) if !self.is_enum_constant(field));
        match (b.target(), b.path()) {
            (Target::Object(other), _) => object == other || is_vague(object) || is_vague(other),
            (_, Some((path, _))) if self.is_constant(object) => {
                let is_apart = self.precision.0.get(&path).is_some_and(|it| it.constants.contains(&object));
                let (fact, cell) = self.fact(path);
                !(is_apart && cell == Some(Cell::Other)) && (fact.may_be_other || fact.constants.contains(&object))
            }
            (Target::Unknown(ways), _) => {
                let is_hidden = state.subject != Some(object) && state.object(object).is_some_and(|it| !it.is_leaked);
                !is_hidden || ways & HELPERS != 0 || self.path_of(object).is_some()
            }
            (Target::Nothing, _) => false,
        }
    }

    fn reference_atom(&self, tested: Value, other: Value) -> Option<Atom> {
        let question = match other.target() {
            Target::Nothing => Question::IsNull,
            Target::Object(constant) if self.constant_names.contains_key(&constant) => Question::Is(constant),
            _ => return None,
        };
        Some(Atom { path: tested.path()?.0, question })
    }

    pub(super) fn binary(&mut self, state: &State, op: BinaryOp, kind: Kind, a: Value, b: Value) -> Value {
        let is_masked = matches!(op, BinaryOp::And | BinaryOp::Shr | BinaryOp::UnsignedShr);
        let sources = a.sources.and(b.sources).and(Sources { is_computed: true, is_masked, ..Sources::NONE });
        if !matches!(kind, Kind::Int | Kind::Long) {
            let is_order = matches!(op, BinaryOp::CompareLow | BinaryOp::CompareHigh);
            return Value::new(
                Content::Number(if is_order { Range::new(-1, 1) } else { Range::ANY }),
                Sources { path: None, ..sources },
            );
        }
        let is_constant = |it: Value| it.range().single().is_some() && it.alias == Alias::None;
        let step = match op {
            BinaryOp::Add if is_constant(a) && !is_constant(b) => return self.binary(state, op, kind, b, a),
            BinaryOp::Sub if let Some(difference) = self.difference(state, a, b, kind) => return difference,
            BinaryOp::Add => Some(b.range()),
            BinaryOp::Sub => Some(b.range().negated()),
            _ => None,
        };
        match step.filter(|_| a.sources.state && (a.path().is_some() || a.range().single().is_none())) {
            Some(step) if step.single() == Some(0) && is_constant(b) => a,
            Some(step) => {
                let offset = a.path().zip(step.single()).and_then(|((path, offset), step)| {
                    Some(Alias::Path(path, offset.checked_add(step)?.try_into().ok()?))
                });
                let content = Content::Number(a.range().plus(step, kind));
                Value { alias: offset.unwrap_or(Alias::None), ..Value::new(content, sources) }
            }
            None => Value::new(Content::Number(a.range().binary(op, kind, b.range())), sources),
        }
    }

    /// The state in which a reference is not `null`, and the one in which it is if that is worth following.
    pub(super) fn dereference(&mut self, mut state: State, value: Value) -> [Option<State>; 2] {
        let (may_be_null, target) = value.content.reference();
        let path =
            value.path().map(|it| it.0).filter(|&path| matches!(self.paths[path], Path::Slot(_, Slot::Field(_))));
        if !may_be_null {
            [Some(state), None]
        } else if path.map_or(target == Target::Nothing, |path| self.fact(path).0.is_cleared) {
            let [null, present] =
                self.split(state, Comparison::Eq, Kind::Reference, value, Value::new(Content::NULL, Sources::NONE));
            [present, null]
        } else {
            // A field that no code is seen to set may be one that a framework or the JVM sets.
            self.now.run.may_slip = true;
            state.narrow(value, if target == Target::Nothing { value.content } else { Content::present(target) });
            [Some(state), None]
        }
    }
}

pub(super) fn note_test(state: &mut State, literal: Literal) {
    state.tests.retain(|it| it.path != literal.path);
    if state.tests.len() == MAX_TESTS {
        state.tests.remove(0);
    }
    state.tests.push(literal);
}

/// The atom behind a comparison with a constant, and whether the two agree or are opposites.
fn number_atom(tested: Value, comparison: Comparison, bound: Value) -> Option<(Atom, bool)> {
    let (path, offset) = tested.path()?;
    let bound = bound.range().single()?.checked_sub(offset)?;
    let question = match comparison {
        Comparison::Eq | Comparison::Ne => Question::Equals(bound),
        Comparison::Lt | Comparison::Ge => Question::Below(bound),
        Comparison::Le | Comparison::Gt => Question::Below(bound.checked_add(1)?),
    };
    Some((Atom { path, question }, matches!(comparison, Comparison::Eq | Comparison::Lt | Comparison::Le)))
}
