//! Graphs on which simpler definitions go wrong.

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::brute::object;
use crate::ideal::graph::Malformed;
use crate::ideal::{NestedGraph, Node, Slot, Slots};
use crate::rule::{ClassId, Object, Target};

fn includes(large: &str, small: &str) -> bool {
    NestedGraph::parse(small).is_included_in(&NestedGraph::parse(large))
}

#[track_caller]
fn assert_same(graph: &NestedGraph, expected: &str) {
    assert_eq!(graph.canonical(), NestedGraph::parse(expected).canonical());
}

#[test]
fn sharing_is_not_pairing() {
    let (shared, pairs) = ("b:B [a:A(b)]", "[b:B a:A(b)]");
    assert!(!includes(pairs, shared) && !includes(shared, pairs));
    assert!(includes("[b:B [a:A(b)]]", shared) && includes("[b:B [a:A(b)]]", pairs));
    assert!(!includes(pairs, "b:B a:A(b) c:A(b)"));
}

#[test]
fn a_search_that_is_cut_short_gives_no_answer() {
    let (small, large) = (NestedGraph::parse("a:A b:A c:A d:A"), NestedGraph::parse("a:A b:A c:A"));
    assert_eq!(small.is_included_within(&large, 3), None);
    assert_eq!(small.is_included_within(&large, 1000), Some(false));
    assert_eq!(large.is_included_within(&small, 1000), Some(true));
}

#[test]
fn a_triangle_has_one_apex() {
    let (triangle, two_apexes) = ("[z:C [y:B(z) [x:A(y, z)]]]", "z:C w:C y:B(z) x:A(y, w)");
    assert!(!includes(triangle, two_apexes));
    assert!(!includes(two_apexes, "z:C y:B(z) x:A(y, z)"));
}

#[test]
fn references_to_no_node_are_part_of_the_label() {
    let graphs = ["a:A(null)", "a:A(foreign)", "a:A(unknown)", "b:B a:A(b)", "a:A(a)"];
    for [large, small] in graphs.iter().array_combinations() {
        assert!(!includes(large, small) && !includes(small, large));
    }
}

#[test]
fn equal_levels_can_be_different_scopes() {
    let (together, apart) = ("[c:C a:A(c) b:B(c)]", "[c:C a:A(c)] [d:C b:B(d)]");
    assert!(includes(together, apart) && !includes(apart, together));
}

#[test]
fn a_star_can_need_several_scopes() {
    assert!(includes("[a:A] [b:B]", "[a:A b:B]") && includes("[a:A]", "[[a:A] b:A]"));
}

#[test]
fn references_must_not_point_inwards() {
    let mut graph = NestedGraph::new();
    let node = graph.add_node(graph.root(), object(1, 0, [Target::Object(1)]));
    assert_eq!(graph.check(), Err(Malformed::Dangling { node, target: 1 }));
    let starred = graph.add_scope(graph.root());
    let target = graph.add_node(starred, object(0, 0, []));
    assert_eq!(graph.check(), Err(Malformed::OutOfScope { node, target }));
}

#[test]
fn the_text_form_reads_back() {
    let text = "n0:A [n1:C3(n0, n2) n2:B(n1) [n3:C(foreign, unknown)]] [n4:B(null)]";
    assert_eq!(format!("{:?}", NestedGraph::parse(text)), text);
}

#[test]
fn two_slots_share_any_number_of_copies() {
    let graph = NestedGraph::parse("[c:A [s:B(c) [r:C(s)]]]");
    let class = ClassId::new(2);
    let slots = Slots { callee: Some(class), arguments: vec![Slot { classes: vec![class], accepts_foreign: true }] };
    let sizes = graph.footprints(&slots).iter().map(|footprint| footprint.objects.len()).sorted().collect_vec();
    assert_eq!(sizes, [3, 3, 3, 4, 5, 6], "null, foreign, itself, a sibling, a cousin, a stranger");
    assert_eq!(graph.casts(&slots).len(), 6);
}

/// Rewrites with the first node as the callee. Each bystander keeps its references.
fn rewritten(graph: &str, valuations: impl Fn(&[Object]) -> Vec<Vec<u32>>) -> Vec<NestedGraph> {
    let graph = NestedGraph::parse(graph);
    let slots = Slots { callee: Some(graph.object(Node::new(0)).label.class), arguments: Vec::new() };
    let cast = graph.casts(&slots).remove(0);
    cast.rewrite(&cast.footprint().objects, |view| {
        let relabel = |(object, valuation): (&Object, u32)| {
            let mut object = object.clone();
            object.label.valuation = valuation;
            object
        };
        valuations(view).into_iter().map(|joint| view.iter().zip(joint).map(relabel).collect_vec()).collect_vec()
    })
}

#[test]
fn a_choice_repeats_a_starred_scope_and_splits_the_root() {
    let [graph] = rewritten("c:A [s:B(c)]", |_| vec![vec![1], vec![2]]).try_into().unwrap();
    assert_same(&graph, "c:A [s:B1(c)] [t:B2(c)]");
    let [first, second] = rewritten("c:A s:B(c)", |_| vec![vec![1], vec![2]]).try_into().unwrap();
    assert_same(&first, "c:A s:B1(c)");
    assert_same(&second, "c:A s:B2(c)");
}

#[test]
fn a_cycle_and_what_hangs_on_it_move_together() {
    let graphs = rewritten("c:A [s:B(c, r) r:C(s) [old:D(s)]]", |view| vec![vec![0; view.len()], vec![1; view.len()]]);
    assert_same(&graphs[0], "c:A [s:B(c, r) r:C(s) [old:D(s)]] [t:B1(c, q) q:C1(t) [older:D1(t)]]");
}

#[test]
fn a_node_without_destination_is_dropped_with_its_referrers() {
    let is_b = |view: &[Object]| view[0].label.class.index() == 1;
    let graphs =
        rewritten("c:A s:B(c) r:C(s) t:D(c)", |view| if is_b(view) { Vec::new() } else { vec![vec![0; view.len()]] });
    assert_same(&graphs[0], "c:A t:D(c)");
}

#[test]
fn folding_drops_what_a_starred_sibling_includes() {
    let graph = NestedGraph::parse("c:A s:B(c) r:C(s) [t:B(c) [q:C(t)]] [u:B(c)] other:B1(c)");
    assert_same(&graph.fold(), "c:A [t:B(c) [q:C(t)]] other:B1(c)");
}

#[test]
fn widening_stars_twins_only() {
    let cases = [
        ("s:A a:B1(s) b:B1(s) open:B(s)", "s:A open:B(s) [a:B1(s)]"),
        ("c:A h:B s:C(c, h) i:B t:C(c, i)", "c:A [h:B s:C(c, h)]"),
        ("c:A s:B(c, r) r:C(s, c) t:B(c, q) q:C(t, c)", "c:A [s:B(c, r) r:C(s, c)]"),
        ("a:A b:A owner:B(a, b)", "a:A b:A owner:B(a, b)"),
        ("c:A [s:B(c) r:C(s)] [t:B(c) q:C1(t)]", "c:A [s:B(c) r:C(s)] [t:B(c) q:C1(t)]"),
        // No node of these twins reaches their whole context.
        ("x:A y:A1 p:B a:C(p, x) b:C(p, y) q:B c:C(q, x) d:C(q, y)", "x:A y:A1 [p:B a:C(p, x) b:C(p, y)]"),
    ];
    for (graph, widened) in cases {
        assert_same(&NestedGraph::parse(graph).widen(), widened);
    }
}

#[test]
fn coarse_widening_joins_alternatives_and_keeps_ownership() {
    let graph = NestedGraph::parse("c:A [h:D s:B(c, h) r:C(s) [a:C2(s)]] [i:D t:B(c, i) [q:C1(t)]]");
    assert_same(&graph.widen_coarsely(), "c:A [h:D s:B(c, h) [r:C(s)] [q:C1(s)] [a:C2(s)]]");
}

#[test]
fn only_paths_without_shortcuts_count_towards_depth() {
    let runaway = |text| NestedGraph::parse(text).runaway_reference();
    assert_eq!(runaway("a:A(null) b:A(a) c:A(b) d:A(c) e:A(a) f:A(e) g:A(f)"), None);
    assert_eq!(runaway("o:B a:A(o, null) b:A(o, a) c:A(o, b) d:A(o, c) e:A(o, d)"), Some((ClassId::new(0), 1)));
    assert_eq!(runaway("c:A s:B(c) t:B(c) a:C(s, c) b:C(s, c) d:C(t, c) e:C(t, c)"), None);
}
