//! What a finding calls its objects and its calls: as the program does, or else by their types.

use jdpi_dpi::Term;

use super::{Entry, Location, short_name};
use crate::finding::{Evidence, Holder, State};

impl Location {
    /// The variable that the call is written on. A loop's iterator has none.
    pub(super) fn receiver(&self) -> Option<&str> {
        self.operands.receiver.as_deref().filter(|_| !self.operands.is_hidden || self.site.callee.name == "iterator")
    }

    /// What the loop runs over, if the call is one of its rounds.
    pub(super) fn iterated(&self) -> Option<&str> {
        self.operands.receiver.as_deref().filter(|_| self.is_round())
    }

    pub(super) fn is_round(&self) -> bool {
        self.operands.is_hidden && self.site.callee.name != "iterator"
    }

    /// `` `names.remove()` ``, or `` `List.remove()` ``.
    pub(super) fn code(&self) -> String {
        match self.receiver().filter(|_| self.site.callee.name != "<init>") {
            Some(receiver) => format!("`{receiver}.{}()`", self.site.callee.name),
            None if self.site.callee.class == self.site.method.class && self.site.callee.name != "<init>" => {
                self.method()
            }
            None => format!("`{}`", short_name(self.site.callee)),
        }
    }

    /// `` `remove()` ``
    pub(super) fn method(&self) -> String {
        if self.site.callee.name == "<init>" { self.code() } else { format!("`{}()`", self.site.callee.name) }
    }
}

impl Entry<'_> {
    /// The variable of the object that is in a state.
    pub(super) fn variable(&self, state: &State) -> Option<&str> {
        let name = match state.holder {
            Holder::Receiver => self.call.receiver(),
            Holder::Argument(index) => self.call.operands.arguments.get(index)?.as_deref(),
            Holder::Blamed => self.cause.last()?.receiver(),
            Holder::Unknown => None,
        };
        // A second `names.iterator()` would be another object.
        name.filter(|name| !name.contains('('))
    }

    /// `` `rows` ``, or `the ResultSet`.
    pub(super) fn object(&self, state: &State) -> String {
        self.variable(state).map_or_else(|| format!("the {}", state.ty), |name| format!("`{name}`"))
    }

    /// A call on that object, as `` `rows.next()` `` or `` `next()` ``.
    pub(super) fn call_on(&self, state: &State, method: &str) -> String {
        match self.variable(state) {
            Some(name) => format!("`{name}.{method}()`"),
            None if state.holder == Holder::Receiver => format!("`{method}()`"),
            None => format!("`{}.{method}()`", state.ty),
        }
    }

    /// The variable of what an object that is out of date belongs to.
    pub(super) fn owner(&self, state: &State) -> Option<&str> {
        let Term::Stale(..) = state.term else { return None };
        let changed = self.cause.last().filter(|_| state.evidence == Evidence::Call { is_on_owner: true });
        let maker =
            self.maker.as_ref().filter(|it| state.holder == Holder::Receiver && it.site.callee.name == "iterator");
        match (self.call.iterated(), changed.and_then(Location::receiver)) {
            // The loop runs over a view, as in `prices.keySet()`.
            (Some(view), Some(changed)) if view.strip_prefix(changed).is_some_and(|it| it.starts_with('.')) => {
                Some(changed)
            }
            (iterated, changed) => iterated.or(changed).or_else(|| maker?.receiver()),
        }
    }
}
