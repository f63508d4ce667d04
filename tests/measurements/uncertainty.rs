//! Uncertainty to first order, against derivatives that were taken by hand.

use super::near;
use crate::support::{compute, nut};
use nut::{Model, Options, Value};

const POWER: &str = "class P { var u: num [V]; i: num [A]; p: num [W]; r: num [ohm]; rel p = u * i; u = r * i; }";

#[test]
fn every_spelling_of_an_uncertainty_means_the_same() {
    let expected = (0.5_f64 * 0.1).hypot(12.0 * 0.005);
    for current in [
        "0.5±0.005",
        "0.5+/-0.005",
        "500±5 mA",
        "500 mA ± 5 mA",
        "(500 ± 5) mA",
        "0.5 A ± 5 mA",
        "0.5±1%",
        "500±1% mA",
        "(5±0.05)e-1",
    ] {
        compute(POWER, &format!("P u=12±0.1 'i={current}'")).has("p", 6.0).spreads("p", expected).is_quiet();
    }
    compute(POWER, "P u=12 i[mA]=500±1% --find p[mW]").spreads("p", 60.0);
    for wrong in ["0.5±", "0.5±-1", "0.5 A ± 1 m", "0.5±abc"] {
        compute(POWER, &format!("P u=12 'i={wrong}'")).is("error");
    }
}

#[test]
fn results_are_rounded_to_their_uncertainty_and_the_budget_lists_the_largest_share_first() {
    let budget = "p = 6.00 ± 0.08 W\n\np = 6.00 ± 0.08 W, by its givens:\n  i   59.0%  ± 0.06 W\n  u   41.0%  ± 0.05 W";
    nut(POWER, "compute m.nut P u=12±0.1 i=0.5±0.005 --find p --budget").prints(budget);
    near(compute(POWER, "P u=12±0.1 i=0.5±0.005").json()["budget"]["p"]["u"].as_f64().unwrap(), 25.0 / 61.0, 1e-12);
    compute(POWER, "P u=12 i=0.5 --budget").is("error");
}

#[test]
fn a_given_that_cancels_leaves_no_uncertainty() {
    let source = "class P { var a, b, d: num; rel b = a / 3 + 1; d = 3 * b - a; }";
    compute(source, "P a=5±1").spreads("d", 0.0).spreads("b", 1.0 / 3.0).is_quiet();
}

#[test]
fn a_temperature_has_its_uncertainty_in_steps_of_its_scale() {
    let source = "class T { var c: num [degC]; f: num [degF]; rel f = c; }";
    compute(source, "T c=0±0.5").has("f", 32.0).spreads("f", 0.9).is_quiet();
    compute(source, "T 'c=68±0.9 degF' --find f[K]").spreads("f", 0.5);
}

#[test]
fn a_block_moves_by_the_implicit_function_theorem() {
    let source = "class S { var x, y, s, p: num; rel x + y = s; x * y = p; x > y; }";
    // dx = (x ds - dp) / (x - y), and dy = (dp - y ds) / (x - y).
    let found = compute(source, "S s=7±0.01 p=10±0.02");
    found.spreads("x", 0.05_f64.hypot(0.02) / 3.0).spreads("y", 0.02_f64.hypot(0.02) / 3.0).is_quiet();
}

#[test]
fn each_of_several_solutions_has_its_own_uncertainty() {
    let found = compute("class Q { var x, c: num; rel x ^ 2 + x = c; }", "Q c=6±0.1 --all").json();
    assert_eq!(found["solutions"].as_array().unwrap().len(), 2);
    (0..2).for_each(|at| near(found["solution_uncertainties"][at]["x"].as_f64().unwrap(), 0.02, 1e-6));
}

#[test]
fn a_procedure_is_differenced_and_prints_once() {
    let source = "class C { var x, y, z: num; rel x -> y { print('ran'); y := x ^ 3 }; z = y - 12 * x; }";
    let found = compute(source, "C x=3±0.1");
    found.spreads("y", 2.7).spreads("z", 1.5);
    assert_eq!(found.out.matches("ran").count(), 1);
}

#[test]
fn an_optimum_moves_with_its_givens() {
    let source = "class F { var fence, a, b, area: num; rel 2 * a + b = fence; area = a * b; a > 0; b > 0; }";
    let found = compute(source, "F fence=100±1 --maximize area");
    near(found.uncertainty("a"), 0.25, 1e-4);
    near(found.uncertainty("area"), 25.0, 1e-4);
}

#[test]
fn elements_and_initial_values_have_uncertainties() {
    let source = "class A { var n: integer; x, y: array n of num [m]; g, total: num;
        rel for i := 1 to n do y[i] = g * x[i] od; total = sum(y) / 1 [m]; init g := 2 ± 0.1; }";
    let found = compute(source, "A 'x=[100±30, 200±40] cm'");
    found.spreads("total", 1.0_f64.hypot(0.3));
    near(found.json()["uncertainties"]["y"][0].as_f64().unwrap(), 0.6_f64.hypot(0.1), 1e-9);
    compute(source, "A x=[1,2] --find total").spreads("total", 0.3);
    compute(source, "A n=2±1").is("error");
}

#[test]
fn a_derivative_that_floats_lose_comes_from_differences() {
    let found = compute("class H { var x, y: num; rel y = (exp(x) - 1) / x; }", "H x=1e-13±0.01");
    near(found.uncertainty("y"), 0.005, 1e-5);
}

#[test]
fn a_note_says_where_first_order_misleads() {
    for (law, givens, is_void) in [
        ("y = x ^ 2", "x=0±1", true),
        ("y = x * z", "x=0±1 z=0±1", true),
        ("y = floor(x)", "x=1.9±0.1", true),
        ("y = abs(x)", "x=0.5±1", false),
        ("y ^ 2 = x", "x=1±0.6", false),
        ("(y - x) * (y - z) = 0", "x=1±0.5 z=1.1", true),
    ] {
        let found = compute(&format!("class M {{ var x, y, z: num; rel {law}; }}"), &format!("M {givens}"));
        found.is("solved").says("first order may mislead for `y`").says("--samples");
        assert_eq!(found.json()["uncertainties"]["y"].is_null(), is_void, "{law}");
    }
}

#[test]
fn laws_without_a_class_take_measurements() {
    let found = nut("", "solve 'x = 50 ± 0.1 [mm]' 'a = x ^ 2 * (2 +/- 1%)' --find a[mm^2] --json");
    found.has("a", 5000.0).spreads("a", 20.0_f64.hypot(50.0));
    nut("", "solve 'y = (3 ± 0.3) - (3 ± 0.3)' --json").spreads("y", 0.3_f64.hypot(0.3));
    nut("class Q { var x, b: num; rel x = b ± 1; }", "check m.nut").exits(2).says("a law cannot have an uncertainty");
}

#[test]
fn the_library_gives_uncertainties_budgets_and_correlations() {
    let model = Model::from_text("p.nut", POWER, &Options::default()).unwrap();
    let prepared = model.query("P").given(["u", "i"]).prepare().unwrap();
    let answer = prepared.run(&[Value::uncertain(10.0, 0.3), Value::uncertain(1.0, 0.04)]).unwrap();
    near(answer.uncertainty("p").unwrap(), 0.5, 1e-12);
    near(answer.correlation("p", "r").unwrap(), (9.0 - 16.0) / 25.0, 1e-12);
    assert_eq!((answer.budget("r")[0].0, answer.doubt()), ("i", None));
    assert_eq!(prepared.run(&[10.0.into(), 1.0.into()]).unwrap().uncertainty("p"), None);
    assert!(prepared.run(&[Value::uncertain(10.0, -1.0), 1.0.into()]).is_err());
}

#[test]
fn a_trajectory_carries_the_uncertainties_of_its_start_and_its_constants() {
    let source = "class D { var x, k, late: num; rel der(x) = -k * x; late = at(x, 2); init k := 0.5 ± 0.01; }";
    let expected = (-1_f64).exp() * 0.1_f64.hypot(3.0 * 2.0 * 0.01);
    near(compute(source, "D x=3±0.1 --find late").uncertainty("late"), expected, 1e-4);
    near(nut(source, "simulate m.nut D x=3±0.1 --until 2 --json").uncertainty("x"), expected, 1e-4);
    nut(source, "simulate m.nut D x=3±0.1 --until 2 --every 2").says("now,x,± x\n0,3,0.1\n");
}

#[test]
fn a_state_of_a_fluid_carries_the_uncertainty_of_its_temperature() {
    let found = nut("", "compute properties Water p=1e5 t=300±0.5 --find h,cp --json");
    near(found.uncertainty("h"), 0.5 * found.number("cp"), 1e-6);
    let back = nut("", &format!("compute properties Water p=1e5 h={}±100 --find t --json", found.number("h")));
    near(back.uncertainty("t"), 100.0 / found.number("cp"), 1e-6);
}

#[test]
fn the_time_at_which_a_run_ends_has_an_uncertainty() {
    let source = "class B { var h, v: num; rel der(h) = v; der(v) = -2; when h < 0 { terminate } }";
    let found = nut(source, "simulate m.nut B h=4±0.1 v=0 --until 3 --json");
    near(found.is_quiet().spreads("h", 0.0).uncertainty("now"), 0.025, 1e-4);
}
