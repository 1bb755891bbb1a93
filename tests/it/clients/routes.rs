//! Random programs whose objects travel, checked and then run. No call that throws may be proved.
//! `JDPI_TEST_SEED` chooses them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::{Output, check, random};
use crate::support::run::Run;
use crate::support::{JDK17, java};

const PROGRAMS: usize = 80;
const METHODS: usize = 4;
const STEPS: usize = 4;

/// Expressions that give the list `#` back. `Q` is its type.
const CARRIERS: &[&str] = &[
    "#",
    "same(#)",
    "new Cell(#).get()",
    "Cell.of(#).get()",
    "new Pair<>(\"k\", #).right()",
    "((Q) new Object[] {#}[0])",
    "((Q) new Object[] {#}.clone()[0])",
    "List.of(#).get(0)",
    "Arrays.asList(#, null).iterator().next()",
    "new ArrayList<>(Collections.singleton(#)).get(0)",
    "Map.of(\"k\", #).values().iterator().next()",
    "shelved(#)",
    "Optional.of(#).map(P::same).orElse(null)",
    "Stream.of(#).collect(Collectors.toList()).get(0)",
    "new AtomicReference<>(#).get()",
    "Objects.requireNonNull(#)",
    "delayed(#).get()",
    "Optional.<Q>empty().orElseGet(delayed(#))",
    "Stream.of(List.of(#)).flatMap(List::stream).findFirst().orElse(null)",
    "Stream.of(#).collect(Collectors.groupingBy(any -> 1)).get(1).get(0)",
    "new ArrayList<>(Map.of(1, #).entrySet()).get(0).getValue()",
    "(kept = #)",
];

/// Statements that pass the list `#` to the method `@`, at once or at a later step.
const COURIERS: &[&str] = &[
    "@(#);",
    "@(#);",
    "@(kept);",
    "apply(P::@, #);",
    "descend(P::@, #, 2);",
    "Optional.of(#).ifPresent(P::@);",
    "Collections.singletonList(#).forEach(it -> @(it));",
    "new Task(#) { void perform() { @(subject); } }.start();",
    "{ Q it = #; listeners.add(() -> @(it)); }",
    "fire();",
    "{ Map<String, Q> map = new HashMap<>(); map.put(\"k\", #); map.forEach((key, it) -> @(it)); }",
    "Map.of(1, #).entrySet().forEach(entry -> @(entry.getValue()));",
    "Collections.synchronizedList(#).add(\"s\");",
    "Stream.of(\"c\").collect(Collectors.toCollection(delayed(#)));",
    "try { throw new Parcel(#); } catch (Parcel parcel) { @(parcel.content); }",
];

const ACTIONS: &[&str] = &["grow", "grow", "empty", "look"];

/// `L` is a list and `I` an iterator. Each is on a line of its own, with one call that can fail.
const USES: &[&str] = &["if (I.hasNext()) I.next();", "if (I.hasNext()) advance(I);", "L.getFirst();", "first(L);"];

/// Each program has its own copy, so that the facts about one do not blur those about another.
const MEMBERS: &str = r#"
static Q kept = fill(new Q());
static final List<Runnable> listeners = new ArrayList<>();
static final Map<String, Q> shelf = new HashMap<>();
static final class Cell { private final Q content; Cell(Q it) { content = it; } static Cell of(Q it) { return new Cell(it); } Q get() { return content; } }
record Pair<A, B>(A left, B right) { }
static final class Parcel extends RuntimeException { final Q content; Parcel(Q it) { content = it; } }
abstract static class Task { final Q subject; Task(Q it) { subject = it; } abstract void perform(); void start() { perform(); } }
static Q fill(Q it) { it.add("a"); it.add("a"); return it; }
static Q same(Q it) { return it; }
static Q shelved(Q it) { shelf.put("k", it); return shelf.get("k"); }
static Supplier<Q> delayed(Q it) { return () -> it; }
static void apply(Consumer<Q> action, Q it) { action.accept(it); }
static void descend(Consumer<Q> action, Q it, int depth) { if (depth == 0) action.accept(it); else descend(action, it, depth - 1); }
static void fire() { for (Runnable listener : listeners) listener.run(); }
static void grow(Q it) { it.add("b"); }
static void empty(Q it) { it.clear(); }
static void look(Q it) { it.size(); }
private static void advance(Iterator<String> it) { it.next(); }
private static void first(Q it) { it.getFirst(); }
"#;

const VARIABLES: [&str; 2] =
    ["Q l0 = fill(new Q()), l1 = fill(new Q());", "Iterator<String> i0 = l0.iterator(), i1 = l1.iterator();"];

/// It calls each program's public methods in order, whether they throw or not.
const DRIVER: &str = r#"public class Driver {
    public static void main(String[] count) throws Exception {
        for (int program = 0; program < Integer.parseInt(count[0]); program++) {
            Object instance = Class.forName("P" + program).getConstructor().newInstance();
            for (int method = 0; method < Integer.parseInt(count[1]); method++)
                try { instance.getClass().getMethod("m" + method).invoke(instance); }
                catch (java.lang.reflect.InvocationTargetException e) {
                    for (StackTraceElement frame : e.getCause().getStackTrace())
                        if (frame.getClassName().equals("P" + program)) {
                            System.out.println("threw P" + program + " " + frame.getLineNumber());
                            break;
                        }
                }
        }
    }
}"#;

fn pick<'a>(random: &mut TestRng, options: &[&'a str]) -> &'a str {
    options[random.next_u32() as usize % options.len()]
}

fn step(random: &mut TestRng) -> String {
    let (list, iterator) = (pick(random, &["l0", "l1"]), pick(random, &["i0", "i1"]));
    let carried = pick(random, CARRIERS).replace('#', &pick(random, &CARRIERS[..8]).replace('#', list));
    let errand = pick(random, COURIERS).replace('@', pick(random, ACTIONS)).replace('#', &carried);
    match random.next_u32() % 10 {
        0 => format!("{} = {carried};", pick(random, &["l0", "l1"])),
        1 => format!("{iterator} = {carried}.iterator();"),
        2..4 => errand,
        4..7 => format!("for (String item : {}) {{ PASSED\n{errand} }}", pick(random, &["l0", "l1"])),
        _ => pick(random, USES).replace('L', list).replace('I', iterator) + " PASSED",
    }
}

/// The variables are private fields, which outlive a method, or else local to each.
fn program(name: &str, has_fields: bool, random: &mut TestRng) -> String {
    let imports =
        ["util", "util.concurrent.atomic", "util.function", "util.stream"].map(|it| format!("import java.{it}.*;"));
    let mut lines = vec![imports.join(" "), format!("public class {name} {{")];
    lines.extend(MEMBERS.lines().map(str::to_owned));
    lines.extend(VARIABLES.iter().filter(|_| has_fields).map(|it| format!("private {it}")));
    for method in 0..METHODS {
        lines.push(format!("public void m{method}() {{"));
        lines.extend(VARIABLES.iter().filter(|_| !has_fields).map(|&it| it.to_owned()));
        (0..STEPS).for_each(|_| lines.extend(step(random).lines().map(str::to_owned)));
        lines.push("}".to_owned());
    }
    let numbered = lines
        .iter()
        .zip(1..)
        .map(|(line, number)| line.replace("PASSED", &format!("System.out.println(\"passed {name} {number}\");")));
    { numbered }.join("\n").replace('Q', "LinkedList<String>").replace("P::", &format!("{name}::")) + "\n}\n"
}

/// The shares of the throwing lines that have a warning or an error, and of the others whose call is proved.
fn judge(has_fields: bool) -> (usize, usize) {
    let mut random = random();
    let names = (0..PROGRAMS).map(|number| format!("P{number}"));
    let sources: BTreeMap<_, _> = names.map(|name| (name.clone(), program(&name, has_fields, &mut random))).collect();
    let classes =
        java::compile(&sources.iter().map(|(name, text)| (format!("{name}.java").into(), text.clone())).collect());
    let driver = java::compile(&[("Driver.java".into(), DRIVER.to_owned())].into());
    let mut run = JDK17.tool("java");
    run.arg("-cp").arg(std::env::join_paths([&classes, &driver]).unwrap());
    let log = run.args(["Driver", &PROGRAMS.to_string(), &METHODS.to_string()]).succeeds();
    let places = |word: &str| -> BTreeSet<(String, usize)> {
        let rows = log.lines().filter_map(|row| row.strip_prefix(word)?.split_once(' '));
        rows.map(|(class, line)| (class.to_owned(), line.parse().unwrap())).collect()
    };
    let (passed, threw) = (places("passed "), places("threw "));
    assert!(
        passed.len() > PROGRAMS && threw.len() > PROGRAMS / 4,
        "{} lines passed and {} threw",
        passed.len(),
        threw.len()
    );

    let Output { calls, .. } = serde_json::from_str(&check(&classes).arg("--calls").succeeds()).unwrap();
    let verdicts = calls.iter().map(|it| (it.call.place(), it.verdict.as_str())).into_group_map();
    let has = |place: &(String, usize), levels: &[&str]| {
        verdicts.get(place).into_iter().flatten().any(|it| levels.contains(it))
    };
    let listing = |(class, line): &(String, usize)| format!("line {line} of\n{}", sources[class]);
    if let Some(place) = threw.iter().find(|it| has(it, &["proved"]) || !has(it, &["note", "warning", "error"])) {
        panic!("a failure was missed in {}", listing(place));
    }
    // The JVM need not reach a call that `if` or `for` guards.
    let is_plain =
        |(class, line): &&(String, usize)| !sources[class].lines().nth(line - 1).unwrap().starts_with(['i', 'f']);
    if let Some(place) = passed.iter().filter(is_plain).find(|it| has(it, &["error"])) {
        panic!("an error is false in {}", listing(place));
    }
    let judged = passed.difference(&threw).filter(|it| verdicts.contains_key(*it)).collect_vec();
    let (found, proved) =
        (threw.iter().filter(|it| has(it, &["warning", "error"])), judged.iter().filter(|it| has(it, &["proved"])));
    (100 * found.count() / threw.len(), 100 * proved.count() / judged.len())
}

#[test]
fn objects_in_local_variables_are_judged_soundly_wherever_they_go() {
    let (found, proved) = judge(false);
    assert!(found >= 20 && proved >= 55, "{found}% found, {proved}% proved");
}

#[test]
fn objects_in_fields_are_judged_soundly_between_calls() {
    let (found, proved) = judge(true);
    assert!(found >= 8 && proved >= 15, "{found}% found, {proved}% proved");
}
