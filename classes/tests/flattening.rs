//! Which components share slots, and which relations hold among them.

use crate::support::{assert_refused, load, model, node, relations, segments, show, slot};
use classes::{Model, Shape, Type, Unfolding, dotted};

const POINT: &str = "class Point { var x, y: num; }";
const CHAIN: &str = "class Chain { var n: num; tail: Chain; rel n = tail.tail.n + 1; }";

#[track_caller]
fn assert_shared(model: &Model, pairs: &[(&str, &str)]) {
    for (a, b) in pairs {
        assert_eq!(slot(model, a), slot(model, b), "{a} and {b}");
    }
}

fn reaches(model: &Model) -> Vec<String> {
    let name = |slot| dotted(&model.path(model.slot_node(slot)));
    model
        .reaches()
        .iter()
        .map(|(reach, base, path)| format!("{} in {} at {}", name(*reach), name(*base), dotted(path)))
        .collect()
}

#[test]
fn an_objects_relations_come_before_those_of_its_parts() {
    let model =
        model("class B { var x, y: num; rel x < y; x -> y {spec}; } class A { var b: B; z: num; rel z = b.y; z > 0; }");
    assert_eq!(relations(&model), ["z", "b.x b.y"]);
    assert_eq!(model.relation(1).owner, node(&model, "b"));
}

#[test]
fn a_shared_slot_has_the_narrowest_class_and_the_shallowest_name() {
    let model = model(&format!("{POINT} class A {{ var p: Point; u: any; n: integer; rel p.x = u; u = n; }}"));
    let shared = slot(&model, "n");
    assert_eq!((model.slot_count(), model.slot_type(shared)), (2, &Type::Integer));
    assert_eq!(model.slot_node(shared), node(&model, "u"));
}

#[test]
fn related_objects_merge_by_name_and_others_by_position() {
    let model = model(&format!(
        "{POINT} class Named {{ var id: text; }} class Town {{ super Named; Point; }} class Size {{ var w, h: num; vir x: num; }}
         class A {{ var p: Point; t: Town; s: Size; a, b: num; alias g = (a, b); rel p = t; s = p; g = s; }}"
    ));
    assert_shared(&model, &[("p.x", "t.x"), ("s.h", "t.y"), ("a", "p.x"), ("b", "p.y")]);
    assert_eq!(model.slot_count(), 4);
}

#[test]
fn an_any_takes_the_shape_of_its_equivalent_whichever_is_written_first() {
    for laws in ["u.x = a; u = w; w.y = b; w = p", "w = p; u = w; w.y = b; u.x = a"] {
        let model = model(&format!("{POINT} class A {{ var u, w: any; p: Point; a, b: num; rel {laws} }}"));
        assert_shared(&model, &[("p.x", "a"), ("p.y", "b"), ("u.y", "b")]);
        assert_eq!((model.slot_count(), model.reaches().len()), (2, 0));
    }
}

#[test]
fn an_any_cannot_be_two_things() {
    assert_refused("class A { var u: any; n: num; s: text; rel u = n; u = s; }", "cannot be equal");
    assert_refused(&format!("{POINT} class A {{ var u: any; p: Point; rel u = p; u > 0; }}"), "used as a number");
    assert_refused(&format!("{POINT} class A {{ var u: any; p: Point; rel u = p; u.z > 0; }}"), "no part `z`");
}

#[test]
fn an_object_cannot_be_its_own_part() {
    assert_refused("class B { var u: any; } class A { var b: B; rel b.u = b; }", "hold itself");
    assert_refused("class A { var u: any; alias g = (u); rel u = g; }", "hold itself");
}

#[test]
fn an_alias_leads_to_the_node_that_it_names() {
    let model = model(&format!("{POINT} class A {{ var p, q: Point; alias k = j.y; j = q; g = (all.x, k); }}"));
    assert_eq!(dotted(&model.path(node(&model, "k"))), "q.y");
    let Shape::Group(parts) = model.shape(node(&model, "g")) else { panic!() };
    assert_eq!(parts, ["p.x", "q.x", "q.y"].map(|name| node(&model, name)));
}

#[test]
fn a_row_law_holds_for_each_pair_or_each_element() {
    let text = "class A { var 1..3: num; rel #next = 2 * #curr; #curr > 0; }";
    assert_eq!(relations(&model(text)), ["#2 #1", "#3 #2", "#1", "#2", "#3"]);
    assert_eq!(model(&format!("{text} class B {{ super A; var 1..5: num; }}")).relation_count(), 4 + 5);
}

#[test]
fn amendments_that_are_names_are_equivalences() {
    let model =
        model(&format!("{POINT} class A {{ var k: num; p, q: Point 1, k; r: Point y = p.x; 1..2: Point x = k; }}"));
    assert_shared(&model, &[("p.y", "k"), ("q.y", "k"), ("r.y", "p.x"), ("#1.x", "k"), ("#2.x", "k")]);
}

#[test]
fn inits_run_from_superclass_and_component_to_amendment() {
    let model = model(
        "class P { var x, y, z: num; init x := 1; } class Base { var b: num; init b := 2; }
         class A { init q.x := 3; super Base; var p: P y = 4, pi; q: P; 1..2: P x := b; init b := 5; }",
    );
    let inits: Vec<_> = (model.inits().iter())
        .map(|init| format!("{}/{}={}", dotted(&model.path(init.owner)), dotted(&init.target), show(&init.value)))
        .collect();
    assert_eq!(inits.join(" "), "/b=2 q/x=1 /q.x=3 p/x=1 /p.y=4 /p.z=pi #1/x=1 #2/x=1 /#1.x=b /#2.x=b /b=5");
}

#[test]
fn an_outer_guess_comes_after_an_inner_one() {
    let model = model("class B { var x: num; guess x := 1; } class A { guess b.x := k / 2; var k: num; b: B; }");
    let guesses: Vec<_> = model.guesses().iter().map(|guess| (guess.targets[0], guess.operands.to_vec())).collect();
    assert_eq!(guesses, [(slot(&model, "b.x"), vec![]), (slot(&model, "b.x"), vec![node(&model, "k")])]);
}

#[test]
fn a_recursive_component_is_one_slot_with_typed_reaches() {
    let model = model(CHAIN);
    assert_eq!(reaches(&model), ["tail.tail in tail at tail", "tail.tail.n in tail at tail.n"]);
    assert_eq!(model.slot_type(slot(&model, "tail.tail")), &Type::Class(model.class()));
    assert_eq!(model.slot_type(slot(&model, "tail.tail.n")), &Type::Num);
}

#[test]
fn an_unfolded_component_brings_its_own_laws() {
    let (catalog, loaded) = load(CHAIN);
    let model = catalog
        .flatten(
            catalog.classes(loaded.scope, false)[0],
            &Unfolding { parts: [segments("tail")].into(), ..Unfolding::new() },
        )
        .unwrap();
    assert_eq!(relations(&model), ["n tail.tail.n", "tail.n tail.tail.tail.n"]);
    assert!(model.reaches().iter().all(|&(_, base, _)| base == slot(&model, "tail.tail")));
}

#[test]
fn mutual_recursion_folds_where_a_class_comes_round_again() {
    let model = model("class Hen { var egg: Egg; } class Egg { var hen: Hen; }");
    assert_eq!(model.slot_type(slot(&model, "hen.egg")), &Type::Class(model.class()));
}

#[test]
fn a_reach_that_is_equivalent_to_an_object_is_listed_by_its_slots() {
    let model = model(&format!("{POINT} class A {{ var u: any; p: Point; rel u.at = p; }}"));
    assert_eq!(reaches(&model), ["p.x in u at at.x", "p.y in u at at.y"]);
}

#[test]
fn a_folded_component_can_be_tied_to_a_laid_out_one() {
    let model = model("class L { var n: num; tail: L; rel n = tail.n + 1; } class A { var a, b: L; rel a.tail = b; }");
    assert_eq!(relations(&model), ["a.n b.n", "b.n b.tail.n"]);
}
