//! Queries that chain single equations and procedures.

use crate::support::{compute, nut, run};

const PUMP: &str = "
class Shaft { var torque, speed, power: num; rel power = torque * speed; }
class Drive {
  var input, output: Shaft; ratio, efficiency: num;
  rel input.speed = ratio * output.speed;
      output.power = efficiency * input.power;
}";

#[test]
fn one_class_answers_in_every_direction() {
    compute(PUMP, "Drive input.torque=10 input.speed=150 ratio=5 efficiency=0.9 --find output.torque")
        .has("output.torque", 45.0);
    compute(PUMP, "Drive input.torque=10 input.speed=150 output.torque=45 efficiency=0.9 --find ratio")
        .has("ratio", 5.0);
    compute(PUMP, "Drive input.power=1500 output.torque=45 output.speed=30").has("efficiency", 0.9);
}

#[test]
fn a_root_is_the_smallest_that_is_not_negative_unless_something_says_otherwise() {
    let model = "class P { var x, y: num; rel y = (x + 1) * (x - 4); }";
    compute(model, "P y=6 --find x").has("x", 5.0).says("another has x = -2");
    compute(model, "P y=-4 --find x").has("x", 0.0);
    compute(model, "P y=6 --find x --guess x=-1").has("x", -2.0);
    compute(&format!("{model} class Q {{ super P; guess x := -3; }}"), "Q y=6 --find x").has("x", -2.0);
}

#[test]
fn a_later_equation_takes_back_an_earlier_root() {
    let model = "class P { var a, b, x, y, s: num; rel x ^ 2 = a; y ^ 2 = b; s = x + 2 * y; s < 0; s > -5; }";
    let outcome = compute(model, "P a=4 b=9 --find x,y");
    outcome.has("x", 2.0).has("y", -3.0);
    assert!(outcome.json()["notes"].is_null());
}

#[test]
fn a_long_run_of_roots_is_refuted_without_trying_each_combination() {
    let model = "class P { var first: num; 1..300: num; rel #1 ^ 2 = first; #next ^ 2 = #curr ^ 2 + 1; #300 > 1000; }";
    compute(model, "P first=4").is("contradictory");
}

#[test]
fn no_program_runs_on_a_root_that_is_then_rejected() {
    let model = "class P { var x, y, z, w: num; rel x ^ 2 = y; w = x + 1; w < 0; x -> z { print('ran', x); z := x }; }";
    nut(model, "compute m.nut P y=4 --find z").prints("ran -2\nz = -2");
}

#[test]
fn a_step_that_degenerates_gives_way_to_another_route() {
    let model = "class P { var a, k, b, c: num; rel b = k * a; c = exp(a); }";
    compute(model, "P k=0 b=0 c=1 --find a").has("a", 0.0);
    compute(model, "P k=0 b=0 --find a").is("underdetermined").says("holds for many values of `a`");
}

#[test]
fn all_lists_each_solution_once() {
    let outcome = compute("class P { var x, y, z: num; rel x ^ 2 = 4; y ^ 2 = 9; z = x * y; }", "P --find z --all");
    assert_eq!(outcome.json()["solutions"], serde_json::json!([{ "z": 6 }, { "z": -6 }]));
}

#[test]
fn givens_can_be_texts_structures_and_expressions() {
    let model = "class V { var x, y: num; } class P { var v: V; name, tag: text; n: num; rel n = v.x + v.y; tag = name + '!'; }";
    nut(model, "compute m.nut P v=[1/4,cos(pi)] name=bolt").prints("tag = 'bolt!'\nn = -0.75");
}

#[test]
fn an_initial_value_is_a_given_until_it_is_cleared() {
    let model = "class W { var m, g, w: num; init g := 10; rel w = m * g; }";
    compute(model, "W m=2").has("w", 20.0);
    compute(model, "W m=2 g=3").has("w", 6.0);
    compute(model, "W m=2 w=5 g=nil").has("g", 2.5);
}

#[test]
fn a_main_program_computes_with_objects() {
    let main = "s := new Shaft power := 600, speed := 20; print(s.compute(torque), s.torque)";
    run(&format!("{PUMP} {main}")).prints("true 30");
}
