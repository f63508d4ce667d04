//! `compute` and the state of objects.

use crate::support::{Outcome, run};

fn cube(main: &str) -> Outcome {
    let class = "class Cube { var edge, face, volume: num; vir mass, density: num;
      rel face = edge ^ 2; volume = face * edge; mass = density * volume; edge > 0;
          grow: edge -> volume { volume := edge ^ 3 };
    }";
    run(&format!("{class}\n{main}"))
}

#[test]
fn compute_stores_the_goals_and_what_they_needed() {
    cube("c := new Cube edge := 2, density := 5; c.compute(volume); print(c)").prints("[2, 4, 8, nil, 5]");
}

#[test]
fn compute_without_goals_does_the_proper_components() {
    cube("c := new Cube face := 9, density := 5; print(c.compute(), c, c.compute())")
        .prints("true [3, 9, 27, nil, 5] true");
}

#[test]
fn compute_is_false_and_stores_nothing_unless_every_goal_is_reached() {
    cube("c := new Cube edge := 2; print(c.compute(face, mass), c.face)").prints("false nil");
}

#[test]
fn a_failed_compute_is_a_warning_only_as_a_statement() {
    let quiet = cube("c := new Cube edge := -1; ok := c.compute(face); print(pos(c.why(), 'edge > 0') > 0)");
    assert_eq!(quiet.prints("true").err, "");
    cube("c := new Cube edge := -1; c.compute(face)").exits(0).says("warning: `edge > 0` does not hold");
}

#[test]
fn why_is_empty_after_a_success() {
    cube("c := new Cube; ok := c.compute(face); c.edge := 1; c.compute(face); print(length(c.why()))").prints("0");
}

#[test]
fn a_changed_given_renews_everything_that_came_from_it() {
    cube("c := new Cube edge := 2; c.compute(volume); c.edge := 3; c.compute(face); print(c.face, c.volume)")
        .prints("9 27");
}

#[test]
fn a_renewed_value_still_follows_its_givens() {
    let main = "c := new Cube edge := 1, density := 2; c.compute(mass); c.edge := 2; c.compute(face); c.edge := 3; c.compute(mass); print(c.mass)";
    cube(main).prints("54");
}

#[test]
fn a_computed_value_stays_when_its_source_becomes_nil() {
    cube("c := new Cube edge := 2; c.compute(face); c.edge := nil; c.compute(edge); print(c.edge); c.face := 25; c.compute(edge); print(c.edge)")
        .prints("2\n5");
}

#[test]
fn a_change_is_not_forgotten_when_the_source_then_becomes_nil() {
    cube("c := new Cube edge := 2; c.compute(face); c.edge := 3; c.edge := nil; print(c.compute(face))")
        .prints("false");
}

#[test]
fn assigning_to_a_computed_value_makes_it_a_given() {
    cube("c := new Cube edge := 2; c.compute(face); c.face := 4; c.edge := 3; print(c.compute(volume))")
        .prints("false");
}

#[test]
fn a_copy_knows_which_of_its_values_were_computed() {
    cube("c := new Cube edge := 2; c.compute(face); d := c; d.edge := 4; d.compute(face); c.compute(face); print(c.face, d.face)").prints("4 16");
}

#[test]
fn the_output_of_a_called_relation_is_a_computed_value() {
    cube("c := new Cube; c.grow(2); c.edge := 3; c.compute(volume); print(c.volume)").prints("27");
}

#[test]
fn a_change_inside_an_array_renews_what_came_from_it() {
    run("class S { var v: array of num; s: num; rel s = sum(v); } o := new S v := [1, 2]; o.compute(s); o.v[1] := 5; o.compute(s); print(o.s)").prints("7");
}

#[test]
fn a_changed_bound_chooses_the_root_again() {
    run("class R { var x, y, top: num; rel x ^ 2 = y; x < top; x > top - 4; } r := new R y := 9, top := 5; r.compute(x); r.top := 0; r.compute(x); print(r.x)")
        .prints("-3");
}

#[test]
fn a_component_computes_with_its_own_laws() {
    cube("class Pair { var a, b: Cube; } p := new Pair; p.a.edge := 2; p.a.compute(volume); p.compute(a.face); print(p.a.volume, p.b.edge)").prints("8 nil");
}

#[test]
fn a_step_that_calls_its_objects_relations_changes_only_its_outputs() {
    let class = "class B { var w, h, area, twice: num; rel cover: w, h -> area { area := w * h }; w -> twice { twice := 2 * cover(w, 5) }; }";
    run(&format!("{class} b := new B w := 3; b.compute(twice); print(b)")).prints("[3, nil, nil, 30]");
}

#[test]
fn a_relation_that_leaves_an_output_nil_is_an_error() {
    run("class C { var a, b: num; rel a -> b { if a > 1 -> b := 1 fi }; } c := new C 0; c.compute(b)")
        .exits(1)
        .says("gave `b` no value");
}

#[test]
fn another_root_is_told_of_once() {
    let outcome = run("class R { var x, y: num; rel x ^ 2 = y; } for i to 3 do r := new R y := 4; r.compute(x) od");
    assert_eq!(outcome.err.matches("another has x = -2").count(), 1);
}

#[test]
fn an_object_that_is_only_partly_given_is_pointed_out() {
    run("class A { var x, y: num; } class W { var p: any; r: num; rel p -> r { r := p.x * 2 }; }
         w := new W; w.p := new A x := 1; w.compute(r)")
    .says("also give p.y");
}

#[test]
fn a_result_is_renewed_when_a_part_is_replaced() {
    run("class P { var x, n: num; rel n = 2 * x; } class L { var p: P; t: num; rel p.n -> t { t := p.n + 1 }; }
         l := new L; l.p.x := 1; l.compute(t); l.p <- new P x := 50; l.compute(t); print(l.t)")
    .prints("101");
    for law in ["v, l.s -> s { s := v + l.s }", "s = v + l.s"] {
        run(&format!(
            "class T {{ var v, s: num; l: T; rel {law}; }} t := new T v := 1; t.l := new T s := 5; t.compute(s);
             old <- t.l; t.l <- new T s := 7; t.compute(s); print(t.s); t.l.s := 100; t.compute(s); print(t.s)"
        ))
        .prints("8\n101");
    }
}

#[test]
fn a_result_follows_its_givens_past_a_value_that_was_cleared() {
    for law in ["a -> c { c := a + 1 }", "c = a + 1"] {
        run(&format!(
            "class P {{ var r, a, c: num; rel a = 3 * r; {law}; }}
             d := new P r := 1; d.compute(c); d.a := nil; d.compute(c); print(d.c); d.r := 2; d.compute(c); print(d.c)"
        ))
        .prints("4\n7");
    }
}

#[test]
fn a_result_follows_the_prog_that_its_equation_calls() {
    run("class O { var f: prog; x, y: num; rel y = f(x); }
         o := new O x := 2; o.f := new prog a -> b { b := a + 1 }; o.compute(y);
         o.f := new prog a -> b { b := a * 10 }; o.compute(y); print(o.y)")
    .prints("20");
}

#[test]
fn a_long_chain_of_results_is_freed_by_a_loop() {
    run("class Cell { var x: num; } class Row { var 1..30000: Cell; rel #next.x = #curr.x + 1; }
         r := new Row; r.#1.x := 0; r.compute(#30000.x); print(r.#30000.x); r := nil")
    .prints("29999");
}

#[test]
fn a_result_follows_a_shared_part_that_is_linked_anew() {
    for law in ["v = d.a + 1", "d.a -> v { v := d.a + 1 }"] {
        run(&format!(
            "class D {{ var r, a: num; rel a = 2 * r; }} class F {{ var d: D; v: num; rel {law}; }}
             s := new D r := 10; c := new F; c.d <- s; keep c.v; print(c.v); c.d <- new D r := 3; print(c.v, s.a)"
        ))
        .prints("21\n7 20");
    }
}
