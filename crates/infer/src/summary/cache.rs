//! The summaries of one method, and which of them answers a call.
//!
//! While invariants are guessed, a summary serves all the labels of one shape, so that it is proved once.
//! Otherwise it is for one set of labels, which decide most of its branches, and serves every call that
//! agrees with it within its [`Slice`].

use std::sync::Arc;

use jdpi_dpi::rule::{Call, EntryKind};
use rustc_hash::FxHashMap;

use super::effect::Visibility;
use super::execution::{Carrier, Execution};
use super::invariant::Invariants;
use super::library::{Entry, Library};
use super::machine;
use super::method::Summary;
use super::slice::{Slice, Sliced};

/// What it takes to make a summary.
#[derive(Clone, Copy)]
pub(super) struct Tools<'t, 'a> {
    pub(super) library: &'a Library<'a>,
    pub(super) carriers: &'t [Carrier],
    pub(super) invariants: &'t Invariants,
    pub(super) visibility: &'t Visibility,
}

pub(super) struct SummaryCache<'a> {
    pub(super) entry: Entry<'a>,
    /// Outdated ones stay, since broadcasts may refer to them.
    pub(super) summaries: Vec<Summary<'a>>,
    whole: FxHashMap<Call, usize>,
    sliced: Vec<(Arc<Slice>, FxHashMap<Call, usize>)>,
}

/// The position of a summary, and the call as it sees it if that is not the whole.
pub(super) type Found = (usize, Option<Sliced>);

impl<'a> SummaryCache<'a> {
    pub(super) fn new(entry: Entry<'a>) -> SummaryCache<'a> {
        SummaryCache { entry, summaries: Vec::new(), whole: FxHashMap::default(), sliced: Vec::new() }
    }

    pub(super) fn current(&self) -> impl Iterator<Item = &Summary<'a>> {
        self.indexes().flat_map(FxHashMap::values).map(|&position| &self.summaries[position])
    }

    /// Forgets the summaries that are picked. Tells whether there were any.
    pub(super) fn outdate(&mut self, is_outdated: impl Fn(&Summary<'a>) -> bool) -> bool {
        let indexes = self.sliced.iter_mut().map(|(_, index)| index).chain([&mut self.whole]);
        indexes.map(|index| index.extract_if(|_, &mut at| is_outdated(&self.summaries[at])).count()).sum::<usize>() > 0
    }

    pub(super) fn find_or_make(&mut self, call: &Call, tools: Tools<'_, 'a>) -> Found {
        let key = if tools.library.spec.guesses { &call.unlabelled() } else { call };
        let in_slice = |(slice, index): &(Arc<Slice>, FxHashMap<Call, usize>)| {
            let sliced = slice.cut(call, self.has_callee());
            Some((*index.get(&sliced.call)?, Some(sliced)))
        };
        let found = self.sliced.iter().find_map(in_slice).or_else(|| Some((*self.whole.get(key)?, None)));
        found.unwrap_or_else(|| self.make(key, tools))
    }

    /// Runs the whole call to see what it uses, and then only that much of it. Mostly that is what an earlier one used,
    /// or a part of that.
    fn make(&mut self, call: &Call, tools: Tools<'_, 'a>) -> Found {
        let likely = self.sliced.iter().map(|(slice, _)| slice).max_by_key(|slice| slice.size()).cloned();
        if let Some(found) = likely.filter(|_| self.whole.is_empty()).and_then(|it| self.make_within(it, call, tools)) {
            return found;
        }
        let whole = self.execute(call, None, tools);
        let slice = Slice::of(tools.library, &whole, tools.visibility).map(Arc::new);
        slice.and_then(|slice| self.make_within(slice, call, tools)).unwrap_or_else(|| {
            self.whole.insert(call.clone(), self.summaries.len());
            self.summaries.push(Summary::new(&self.entry, whole, tools.invariants, tools.visibility));
            (self.summaries.len() - 1, None)
        })
    }

    /// `None` unless the call uses just this slice, or just a part of it.
    fn make_within(&mut self, slice: Arc<Slice>, call: &Call, tools: Tools<'_, 'a>) -> Option<Found> {
        let (sliced, position) = (slice.cut(call, self.has_callee()), self.summaries.len());
        let part = self.execute(&sliced.call, Some(&slice), tools);
        let used = Slice::of(tools.library, &part, tools.visibility).filter(|used| used.is_part_of(&slice))?;
        if used != *slice {
            return self.make_within(Arc::new(used), call, tools);
        }
        self.summaries.push(Summary::new(&self.entry, part, tools.invariants, tools.visibility));
        let index = self.sliced.iter().position(|(known, _)| *known == slice).unwrap_or(self.sliced.len());
        self.sliced.extend((index == self.sliced.len()).then(|| (slice, FxHashMap::default())));
        self.sliced[index].1.insert(sliced.call.clone(), position);
        Some((position, Some(sliced)))
    }

    fn execute(&self, call: &Call, slice: Option<&Arc<Slice>>, tools: Tools<'_, 'a>) -> Execution<'a> {
        machine::execute(tools.library, tools.carriers, &self.entry, call, slice.cloned())
    }

    fn indexes(&self) -> impl Iterator<Item = &FxHashMap<Call, usize>> {
        self.sliced.iter().map(|(_, index)| index).chain([&self.whole])
    }

    fn has_callee(&self) -> bool {
        matches!(self.entry.kind, EntryKind::Instance(_))
    }
}
