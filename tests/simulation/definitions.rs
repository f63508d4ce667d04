//! `is`, `watch`, `todo` and `keep`.

use crate::support::run;

const NOISY: &str = "f := new prog name, x -> y { print(name); y := x };";

#[test]
fn a_change_evaluates_only_what_depends_on_it_once_and_in_order() {
    run(&format!("{NOISY} d is f('d', b + c); b is f('b', a); c is f('c', b + a); other is f('other', z); z := 1; a := 1; print('go'); a := 2; print(d)"))
        .says("go\nb\nc\nd\n6\n");
}

#[test]
fn a_value_that_comes_out_the_same_stops_the_change() {
    run(&format!("{NOISY} a := 1; sign is a > 0; t is f('t', sign); watch a {{ print('a') }}; a := 2; a := 2"))
        .prints("t\na");
}

#[test]
fn a_definition_is_nil_while_a_source_or_a_part_of_one_is() {
    run("class P { var x: num; } d is p.x + a; print(d); a := 1; p := new P; print(d); p.x := 2; print(d); a := nil; print(d)").prints("nil\nnil\n3\nnil");
}

#[test]
fn elements_entries_and_shared_objects_count_as_sources() {
    run("v := [1, 2]; m := map(); s is sum(v) + length(m); w <- v; w[1] := 10; print(s); push(v, 5); m['a'] := 0; print(s)").prints("12\n18");
}

#[test]
fn a_definition_follows_an_actor_during_a_simulation() {
    run("class T { var n: num; init n := 0; on start { for i to 2 do wait 5; n := i od } } t := spawn T; twice is 2 * t.n; watch twice { print(twice, now()) }")
        .prints("2 5\n4 10");
}

#[test]
fn loops_and_outputs_of_calls_are_assignments_too() {
    run("g := new prog -> y { y := 7 }; d is i * 10; for i to 2 do print(d) od; g(i); print(d)").prints("10\n20\n70");
}

#[test]
fn watchers_run_one_after_another_and_see_their_own_changes_settled() {
    run("a := 0; n := 0; twice is 2 * n; watch a { n := n + a; print('first', twice) }; watch twice { print('second') }; watch a { todo { print('last') }; print('third') }; a := 4")
        .prints("first 8\nsecond\nthird\nlast");
}

#[test]
fn a_watcher_may_redefine_and_may_repair_its_own_source() {
    run("x := 0; y is x; watch x { if x > 10 -> x := 10; y is -x fi }; x := 50; print(x, y)").prints("10 -10");
}

#[test]
fn endless_reactions_are_a_limit() {
    crate::support::nut("x := 0; watch x { x := x + 1 }; x := 1", "run m.nut --max-depth 1000").exits(3);
}

#[test]
fn a_long_chain_needs_no_recursion() {
    let chain: String = (1..=5000).rev().map(|i| format!("x{i} is x{} + 1;", i - 1)).collect();
    run(&format!("{chain} x0 := 0; x0 := 5; print(x5000)")).prints("5005");
}

#[test]
fn a_failing_definition_is_an_error_at_its_own_place() {
    run("a := 1;\nb is 1 / a;\na := 0").exits(1).says("m.nut:2").says("division by zero");
}

#[test]
fn a_kept_component_is_never_stale() {
    let outcome = run("class R { var w, h, area, rim: num; rel area = w * h; rim = 2 * (w + h); w > 0; }
        r := new R w := 2; keep r.area, r.rim; both is r.area + r.rim + r.w; watch both { print(both) };
        r.h := 3; r.w := 4; r.h := nil; r.h := 1; r.w := -1; r := new R 1, 1");
    outcome.prints("18\n30\nnil\n18\nnil\n6").says("`w > 0` does not hold");
}

#[test]
fn only_a_main_program_has_definitions() {
    run("class A { on M() { x is 1 } }").exits(2);
}

#[test]
fn what_was_computed_from_an_actor_follows_it() {
    run("class Tank { var level: num; }
         class Gauge { var tanks: any; litres, cost: num; rel tanks -> litres { litres := tanks[1].level * 2 }; cost = 3 * litres; }
         t := spawn Tank level := 1; g := new Gauge tanks := [t];
         g.compute(cost); t.level := 10; g.compute(cost); print(g.cost);
         keep g.cost; t.level := 20; print(g.cost)")
    .prints("60\n120");
}

#[test]
fn a_definition_follows_a_prog_that_another_calls() {
    run("f := new prog x -> y { y := x + 1 }; g := new prog x -> y { y := f(x) };
         d is g(2); print(d); f := new prog x -> y { y := x + 100 }; print(d)")
    .prints("3\n102");
}
