//! A sequence of steps as Java statements.

use itertools::Itertools;
use jdpi_jvm::classpath::{Name, Type, binary_name};
use jdpi_support::names::simple_name;

use super::machine::Argument;
use super::side::CallSyntax;
use super::step::{Sight, Step};
use super::syntax::{Callee, Expr, Printer, identifier, is_identifier};
use super::types::Types;
use super::{Example, Line, Status};

/// A method that starts with one of these is no name for its result.
const VERBS: [&str; 8] = ["get", "create", "new", "make", "open", "prepare", "to", "as"];

/// An example, with what a run of it must show.
#[derive(Clone)]
pub(crate) struct Script {
    pub(crate) example: Example,
    /// Whether it passes a value that the interface says nothing about, and for which another could stand.
    pub(crate) has_made_up_values: bool,
    /// Whether it is assured but for its arguments, of which jdpi may have none that is fit for use.
    pub(crate) is_sure_with_arguments: bool,
    /// For each line, the literal that its call is taken to return.
    pub(super) results: Vec<Option<&'static str>>,
    /// The last line throws one of these, or anything if there is none.
    pub(super) exceptions: Vec<String>,
}

impl Script {
    /// The steps as they are written for library `at`.
    pub(crate) fn new<const N: usize>(
        types: Types,
        at: usize,
        steps: &[Step<N>],
        exceptions: &[&str],
        is_certain: bool,
    ) -> Script {
        let mut writer = Writer { types, printer: Printer::new(types), variables: Vec::new() };
        let (mut lines, mut results, mut is_incomplete) = (Vec::new(), Vec::new(), false);
        for (index, step) in steps.iter().enumerate() {
            let form = &step.member().0[at];
            // A second `add` gets a new value, and a first `remove` the one that was added.
            let repeats =
                steps[..index].iter().filter(|earlier| earlier.member().name() == step.member().name()).count();
            writer.printer.letter = ('a'..='z').nth(repeats).unwrap_or('z');
            let (call, missing) = writer.call(form, step);
            is_incomplete |= missing.is_some() || passes_blank_object(types, form, step);
            let declaration = (step.sight == Sight::Kept).then(|| writer.declare(form, at, &steps[index + 1..]));
            let result = match step.sight {
                Sight::Boolean(true) => Some("true"),
                Sight::Boolean(false) => Some("false"),
                Sight::Null => Some("null"),
                Sight::Nothing | Sight::Kept => None,
            };
            let remarks = [
                (index + 1 == steps.len()).then(|| failure(exceptions, is_certain)),
                result.map(|result| format!("returns {result}")),
                missing.map(|class| format!("needs a real {}", plain_name(&binary_name(class)))),
            ];
            lines.push(Line {
                code: format!("{}{call};", declaration.unwrap_or_default()),
                comment: remarks.into_iter().flatten().reduce(|a, b| format!("{a}; {b}")),
                method: form.method(),
            });
            results.push(result);
        }
        let is_sure = |step: &Step<N>| !step.is_doubtful && !step.is_lucky && !lacks_receiver(&step.member().0[at]);
        let is_sure_with_arguments = is_certain && steps.iter().all(is_sure);
        let is_assured = is_sure_with_arguments && !is_incomplete;
        let example =
            Example { imports: writer.printer.imports(), lines, is_certain, is_assured, status: Status::NotRun };
        let has_made_up_values = steps.iter().any(|step| makes_up_values(&step.member().0[at], step));
        Script {
            example,
            has_made_up_values,
            is_sure_with_arguments,
            results,
            exceptions: exceptions.iter().map(|&it| it.to_owned()).collect(),
        }
    }
}

/// Whether it passes an object of the library that nothing has set up, as a new configuration is. Most are refused.
fn passes_blank_object<const N: usize>(types: Types, form: &CallSyntax, step: &Step<N>) -> bool {
    let is_blank = |argument: &Expr| match argument {
        Expr::Call(Callee::New(class) | Callee::Static(class, _), _) => types.0.is_some_and(|it| !it.in_jdk(*class)),
        _ => false,
    };
    let is_given = |index| step.operands.arguments.iter().any(|&(at, it)| at == index && it != Argument::Foreign);
    form.arguments.iter().enumerate().any(|(index, argument)| is_blank(argument) && !is_given(index))
}

/// Whether it calls a factory of an object that jdpi cannot make, and so knows nothing of.
fn lacks_receiver(form: &CallSyntax) -> bool {
    matches!(&form.callee, Some(Callee::Method(receiver, _)) if matches!(**receiver, Expr::Missing(_)))
}

fn makes_up_values<const N: usize>(form: &CallSyntax, step: &Step<N>) -> bool {
    let given = step.operands.arguments.iter().filter(|(_, argument)| *argument != Argument::Foreign);
    given.count() < form.arguments.len() || matches!(form.callee, Some(Callee::Method(..)))
}

fn failure(exceptions: &[&str], is_certain: bool) -> String {
    let names = exceptions.iter().map(|exception| plain_name(exception)).join(" or ");
    let thrown = if names.is_empty() { "an exception" } else { &names };
    format!("{} {thrown}", if is_certain { "throws" } else { "may throw" })
}

/// A class's simple name, fit for a comment.
pub(super) fn plain_name(binary_name: &str) -> String {
    simple_name(binary_name).split('.').map(identifier).join(".")
}

struct Writer<'a> {
    types: Types<'a>,
    printer: Printer<'a>,
    /// Names and types.
    variables: Vec<(String, Name)>,
}

impl Writer<'_> {
    /// The call, and the class of an argument that could not be supplied.
    fn call<const N: usize>(&mut self, form: &CallSyntax, step: &Step<N>) -> (String, Option<Name>) {
        let mut arguments = form.arguments.clone();
        for &(index, argument) in &step.operands.arguments {
            if let (Some(slot), Some(&Type::Reference(ty))) =
                (arguments.get_mut(index), form.selector.parameters.get(index))
            {
                match argument {
                    Argument::Null => *slot = Expr::Null(ty),
                    Argument::Variable(variable) => *slot = self.variable(variable, ty),
                    Argument::Foreign => {}
                }
            }
        }
        let callee = form.callee.clone().unwrap_or_else(|| {
            let receiver = self.variable(step.operands.callee.unwrap_or_default(), form.owner);
            Callee::Method(Box::new(receiver), form.selector.name)
        });
        let receiver = if let Callee::Method(receiver, _) = &callee { Some(&**receiver) } else { None };
        let missing = receiver.into_iter().chain(&arguments).find_map(|it| match it {
            Expr::Missing(class) => Some(*class),
            _ => None,
        });
        (self.printer.expr(&Expr::Call(callee, arguments)), missing)
    }

    fn variable(&self, variable: usize, wanted: Name) -> Expr {
        let (name, ty) = &self.variables[variable];
        let fits = self.types.is_subtype(*ty, wanted) && self.types.is_public(*ty);
        let variable = Expr::Variable(name.clone());
        if fits { variable } else { Expr::Cast(wanted, Box::new(variable)) }
    }

    /// As `Iterator<?> iterator = `. A new generic object holds strings.
    fn declare<const N: usize>(&mut self, form: &CallSyntax, at: usize, later: &[Step<N>]) -> String {
        let (variable, parameters) = (self.variables.len(), self.types.type_parameters(form.result));
        // A wildcard accepts no object.
        let passes_objects = |step: &Step<N>| {
            let mut arguments = step.member().0[at].arguments.iter();
            step.operands.variables().contains(&variable)
                && !arguments.all(|it| matches!(it, Expr::Number(..) | Expr::Lambda(_)))
        };
        let generic = |argument| format!("<{}>", vec![argument; parameters.len()].join(", "));
        let arguments = match form.callee {
            _ if !self.types.is_public(form.result) => None,
            _ if parameters.is_empty() => Some(String::new()),
            Some(Callee::New(_)) if parameters.contains(&false) => Some(String::new()),
            Some(Callee::New(_)) => Some(generic("String")),
            _ => (!later.iter().any(passes_objects)).then(|| generic("?")),
        };
        let ty = arguments.map_or("var".to_owned(), |arguments| self.printer.class(form.result) + &arguments);
        let stem = stem(form, self.types);
        let mut names = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}{number}")));
        let is_free = |name: &String| is_identifier(name) && self.variables.iter().all(|(other, _)| other != name);
        let name = names.find(is_free).unwrap_or_default();
        self.variables.push((name.clone(), form.result));
        format!("{ty} {name} = ")
    }
}

/// A name for a call's result: the method's if that is a noun, as `keySet`. Else the type's, or the end of it
/// that names a supertype, as `list`.
fn stem(form: &CallSyntax, types: Types) -> String {
    let simple = |class: Name| class.as_str().rsplit(['/', '$']).next().unwrap_or_default();
    let endings = types.lineage(form.result).map(simple).filter(|name| simple(form.result).ends_with(name));
    let ty = identifier(endings.filter(|&name| name != "Object").min_by_key(|name| name.len()).unwrap_or("Object"));
    let noun = ty.rfind(char::is_uppercase).map_or(ty.as_str(), |start| &ty[start..]);
    let method = form.selector.name;
    let verb = method.split(char::is_uppercase).next().unwrap_or_default();
    if method.ends_with(noun) && is_identifier(&method) && !VERBS.contains(&verb) {
        return method.to_string();
    }
    // An acronym is lowered as a whole: `urlReader`.
    let capitals = ty.chars().take_while(|c| !c.is_lowercase()).count();
    let lowered = if capitals == ty.chars().count() { capitals } else { capitals.saturating_sub(1).max(1) };
    let name: String = ty.chars().take(lowered).flat_map(char::to_lowercase).chain(ty.chars().skip(lowered)).collect();
    if name == ty || !is_identifier(&name) { "object".to_owned() } else { name }
}
