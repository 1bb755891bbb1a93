//! Recognises the calls that a compiler makes of a for-each loop (JLS 14.14.2).

use super::code::{Call, Code};

pub(super) struct ForEach<'a> {
    /// `iterator()`, on what the loop runs over.
    pub(super) start: Call<'a>,
    /// `next()`.
    pub(super) advance: Call<'a>,
}

impl<'a> ForEach<'a> {
    /// The loop that a call is one of the three of. In a class without names of variables, a loop that is written
    /// out on one line, and uses its iterator for nothing else, counts too.
    pub(super) fn of(code: &Code<'a>, call: Call<'a>) -> Option<Self> {
        let is = |call: &Call, name: &str| call.site.callee.name == name && call.arguments.is_empty();
        let start = match () {
            () if is(&call, "iterator") => call,
            () if is(&call, "hasNext") || is(&call, "next") => {
                code.call_at(code.definition(call.receiver?, call.at)?)?
            }
            () => return None,
        };
        let iterator = start.result.filter(|&it| is(&start, "iterator") && code.is_local(it))?;
        if call.at != start.at && code.variable(iterator, call.at).is_some() {
            return None;
        }
        let uses: Vec<Call> = code.uses(start.at).take(3).map(|at| code.call_at(at)).collect::<Option<_>>()?;
        let [test, advance] = uses[..] else { return None };
        let is_hidden = code.variable(iterator, advance.at).is_none() && advance.site.line <= test.site.line;
        let repeats = || code.between(start.at, test.at).contains(&advance.at);
        (is(&test, "hasNext") && is(&advance, "next") && is_hidden && repeats()).then_some(ForEach { start, advance })
    }
}
