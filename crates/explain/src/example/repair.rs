//! A failing example beside the same calls, repaired.
//!
//! A repair moves one call, gives the failing one a new object, or makes the first object in another way. Then it adds the
//! calls that are still missing. It counts only if the interface says that each of its calls is safe.

use itertools::Itertools;
use jdpi_jvm::classpath::{Class, EMBEDDED_CLASSES, Name, binary_name};
use jdpi_support::names::simple_name;

use super::cost::{self, Cost};
use super::goal::{self, Experience, Goal};
use super::machine::{Answer, Argument, Belief, Machine, Operands, Prediction};
use super::menu::Offer;
use super::script::Script;
use super::side::{Library, Side};
use super::step::{Sight, Step};
use super::{Example, Line, menu};

/// How many failing examples are tried for each goal.
const CANDIDATES: usize = 3;
const MAX_ADDED: usize = 2;
const MOVE: Cost = cost::CALL / 2;
/// A repair that keeps the object shows more.
const RENEWAL: Cost = 3 * cost::CALL;

const INDENT: &str = "    ";

type Calls = Vec<Step<1>>;

pub(crate) struct Lesson {
    pub(crate) failing: Example,
    pub(crate) repaired: Option<Example>,
}

/// The shortest example of a rule that has a repair, or else the shortest.
pub(crate) fn lesson(library: Library, goals: &[Goal], rule: &str) -> Option<Lesson> {
    let wanted = goals.iter().map(|goal| if goal.rule == rule { CANDIDATES } else { 0 }).collect_vec();
    let found = goal::sequences(library, goals, &wanted, &Experience::default()).into_iter().flatten();
    let mut mender = Mender([Side::new(library, &[library])]);
    // One that may not fail is only shown for want of another.
    let found = found.min_set_by_key(|(_, script)| !script.example.is_assured);
    let shortest = found.iter().sorted_by_key(|(steps, _)| steps.len());
    let mended = shortest.map(|(steps, script)| (steps, script, mender.mend(steps)));
    let (steps, script, repaired) = mended.find_or_first(|(.., repaired)| repaired.is_some())?;
    let repaired = repaired.map(|steps| without_reference(library, &steps, written(library, &steps)));
    Some(Lesson { failing: without_reference(library, steps, script.example.clone()), repaired })
}

/// Whether a call makes one of jdpi's own reference implementations, which no user has.
fn makes_reference(step: &Step<1>) -> bool {
    step.callee().is_none() && EMBEDDED_CLASSES.iter().any(|(class, _)| step.member().owner() == *class)
}

/// An example that starts with a reference implementation becomes a method, which is passed an object of its interface.
fn without_reference(library: Library, steps: &[Step<1>], mut example: Example) -> Example {
    let class = steps.first().filter(|it| makes_reference(it)).and_then(|it| library.types.class(it.member().owner()));
    let namesake =
        |class: &Class| class.interfaces.iter().copied().find(|it| simple_name(it) == simple_name(&class.name));
    let Some((class, interface)) = class.and_then(|class| Some((class.name, namesake(class)?))) else { return example };
    let imports = example.imports.iter().filter(|it| **it != binary_name(class)).cloned();
    example.imports = imports.chain([binary_name(interface)]).sorted().dedup().collect();
    let first = example.lines.remove(0);
    let parameter = first.code.split(" = ").next().unwrap_or_default();
    example.lines.iter_mut().for_each(|line| line.code.insert_str(0, INDENT));
    example.lines.insert(0, bare(format!("void example({parameter}) throws Exception {{")));
    example.lines.push(bare("}".to_owned()));
    example
}

fn bare(code: String) -> Line {
    Line { code, comment: None, method: None }
}

/// An answer that a call need not give becomes the condition of all that follows.
fn written(library: Library, steps: &[Step<1>]) -> Example {
    let example = Script::new(library.types, 0, steps, &[], true).example;
    let (mut lines, mut depth) = (Vec::new(), 0);
    for (index, (line, step)) in example.lines.iter().zip(steps).enumerate() {
        let call = line.code.trim_end_matches(';');
        let condition = match step.sight {
            _ if !step.is_lucky => None,
            Sight::Boolean(answer) => Some(format!("{}{call}", if answer { "" } else { "!" })),
            Sight::Null => Some(format!("{call} == null")),
            Sight::Nothing | Sight::Kept => None,
        };
        let comment = line.comment.clone().filter(|_| condition.is_none() && index + 1 < steps.len());
        let code = condition.as_ref().map_or_else(|| line.code.clone(), |condition| format!("if ({condition}) {{"));
        lines.push(Line { code: INDENT.repeat(depth) + &code, comment, method: line.method });
        depth += usize::from(condition.is_some());
    }
    lines.extend((0..depth).rev().map(|depth| bare(INDENT.repeat(depth) + "}")));
    Example { lines, ..example }
}

struct Mender<'a>([Side<'a>; 1]);

impl Mender<'_> {
    /// The cheapest repair.
    fn mend(&mut self, failing: &[Step<1>]) -> Option<Calls> {
        let mut open = [(0, failing.to_vec())]
            .into_iter()
            .chain(moved(failing))
            .chain(renewed(failing))
            .chain(self.restarted(failing))
            .collect_vec();
        let mut best: Option<(Cost, Calls)> = None;
        for added in 0..=MAX_ADDED {
            let mut longer = Vec::new();
            for (cost, mut calls) in open.into_iter().sorted_by_key(|(cost, _)| *cost) {
                if best.as_ref().is_some_and(|(least, _)| *least <= cost) {
                    break;
                }
                let beliefs = self.run(&mut calls);
                if beliefs.len() > calls.len() {
                    best = Some((cost, calls));
                } else if added < MAX_ADDED {
                    // Of two places that serve, the later is nearer to the call that needs it.
                    for (at, belief) in beliefs.iter().enumerate().rev() {
                        for step in self.changes(&calls[..at], belief) {
                            longer.push((cost + step.cost(), [&calls[..at], &[step], &calls[at..]].concat()));
                        }
                    }
                }
            }
            open = longer;
        }
        best.map(|(_, calls)| calls)
    }

    /// With another call that makes the first variable.
    fn restarted(&self, calls: &[Step<1>]) -> Vec<(Cost, Calls)> {
        let Some((first, rest)) = calls.split_first().filter(|(first, _)| first.sight == Sight::Kept) else {
            return Vec::new();
        };
        let alike = menu::roots(&self.0).into_iter().filter(|offer| offer[0].0[0].result == first.member().0[0].result);
        let steps = alike.filter_map(|offer| self.step(offer, None)).map(|step| step.seeing(Sight::Kept, false, false));
        steps.map(|step| (RENEWAL + step.cost(), [&[step], rest].concat())).collect()
    }

    /// The call of an offer, if it needs no variable as an argument.
    fn step(&self, offer: Offer<1>, callee: Option<usize>) -> Option<Step<1>> {
        let methods = offer[0].0[0].methods.iter().map(|&it| &self.0[0].library.dpi.signature.methods[it]);
        let slots = methods.flat_map(|method| &method.parameters);
        let arguments = slots.map(|slot| slot.accepts_foreign.then_some((slot.index, Argument::Foreign))).unique();
        let operands = Operands { callee, arguments: arguments.collect::<Option<_>>()? };
        Some(Step::new(offer, operands, 0))
    }

    /// What is known before each call up to the first that is not safe, and after the last if all are.
    fn run(&mut self, calls: &mut [Step<1>]) -> Vec<Belief> {
        let mut beliefs = vec![vec![Machine::START]];
        for step in calls {
            let Some((after, is_sure)) = self.apply(&beliefs[beliefs.len() - 1], step) else { break };
            step.is_lucky = !is_sure;
            beliefs.push(after);
        }
        beliefs
    }

    /// What is known after a safe call that can give the answer which is seen, and whether it must give it.
    fn apply(&mut self, before: &Belief, step: &Step<1>) -> Option<(Belief, bool)> {
        let machine = &mut self.0[0].machine;
        let reaction = machine.call(before, &step.member().0[0].methods, &step.operands);
        let seen = reaction.returns.iter().filter(|it| step.sight.admits(it.answer));
        let heaps = seen.map(|&it| if step.sight == Sight::Kept { machine.keep(it) } else { it.heap });
        let after: Belief = heaps.sorted().dedup().collect();
        let is_sure = reaction.returns.iter().all(|it| it.answer != Answer::Anything && step.sight.admits(it.answer));
        (reaction.verdict() == Some(Prediction::Safe) && !after.is_empty()).then_some((after, is_sure))
    }

    /// The safe calls on the variables so far that tell or change something, the cheapest for each outcome.
    fn changes(&mut self, earlier: &[Step<1>], belief: &Belief) -> Calls {
        let types: Vec<Name> = makers(earlier).map(|step| step.member().0[0].result).collect();
        let mut steps = Vec::new();
        for (variable, &ty) in types.iter().enumerate() {
            let offers = menu::methods(&self.0, [ty], &[self.0[0].machine.classes(belief, variable)]);
            for step in offers.into_iter().filter_map(|offer| self.step(offer, Some(variable))) {
                let signature = &self.0[0].library.dpi.signature;
                let is_test =
                    step.member().0[0].methods.iter().all(|&it| signature.methods[it].descriptor.ends_with(")Z"));
                let answers = [Sight::Boolean(true), Sight::Boolean(false)].into_iter().filter(|_| is_test);
                steps.extend([Sight::Nothing].into_iter().chain(answers).map(|it| step.seeing(it, false, false)));
            }
        }
        let outcomes =
            steps.into_iter().sorted_by_key(Step::cost).filter_map(|step| Some((self.apply(belief, &step)?.0, step)));
        outcomes
            .filter(|(after, _)| after != belief)
            .unique_by(|(after, _)| after.clone())
            .map(|(_, step)| step)
            .collect()
    }
}

/// The call that makes each variable.
fn makers(calls: &[Step<1>]) -> impl Iterator<Item = &Step<1>> {
    calls.iter().filter(|step| step.sight == Sight::Kept)
}

/// With one call that makes no variable in another place, where its operands exist. The nearest places come first.
fn moved(calls: &[Step<1>]) -> impl Iterator<Item = (Cost, Calls)> {
    let places = (0..calls.len()).rev().cartesian_product((0..calls.len()).rev());
    places.filter(|&(from, to)| from != to && calls[from].sight != Sight::Kept).filter_map(|(from, to)| {
        let mut others = calls.to_vec();
        let step = others.remove(from);
        let known = makers(&others[..to]).count();
        step.operands.variables().all(|variable| variable < known).then(|| {
            others.insert(to, step.clone());
            (MOVE, others)
        })
    })
}

/// With one operand of the last call made again just before it.
fn renewed(calls: &[Step<1>]) -> Vec<(Cost, Calls)> {
    let Some((last, earlier)) = calls.split_last() else { return Vec::new() };
    let new = makers(earlier).count();
    let renewal = |old: usize| {
        let mut last = last.clone();
        last.operands.callee = last.operands.callee.map(|it| if it == old { new } else { it });
        for (_, argument) in last.operands.arguments.iter_mut().filter(|(_, it)| *it == Argument::Variable(old)) {
            *argument = Argument::Variable(new);
        }
        Some((
            RENEWAL,
            [earlier, &[makers(earlier).nth(old).filter(|it| !makes_reference(it))?.clone(), last]].concat(),
        ))
    };
    last.operands.variables().filter_map(renewal).collect()
}
