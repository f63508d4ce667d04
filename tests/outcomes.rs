//! Statuses, exit codes and what a failure says.

use crate::support::{Folder, compute, nut, nut_in, run};

const FLOW: &str = "class Flow {\n  var q, a, v: num;\n  rel q = a * v;\n      a > 0;\n}";

#[test]
fn each_status_has_its_exit_code() {
    compute(FLOW, "Flow a=2 v=3").is("solved").exits(0);
    compute(FLOW, "Flow a=2 --find v").is("underdetermined").exits(1);
    compute(FLOW, "Flow a=2").is("underdetermined").exits(1);
    compute(FLOW, "Flow a=2 v=3 q=7").is("contradictory").exits(1);
    compute("class P { var x, y: num; rel x -> y { y := 1 / x }; }", "P x=0").is("failed").exits(1);
    compute(FLOW, "Flow area=2").is("error").exits(2);
    compute(FLOW, "Flow a=2 --frobnicate").is("error").exits(2);
    compute(FLOW, "Flow a=2 v=3 --max-file-size 10").is("limit").exits(3);
}

#[test]
fn a_contradiction_names_its_law_its_line_and_both_sides() {
    let message = compute(FLOW, "Flow a=2 v=3 q=7").json()["message"].as_str().unwrap().to_owned();
    assert!(
        message.starts_with("m.nut:3:7: `q = a * v` does not hold: its left side is 7 and its right side is 6"),
        "{message}"
    );
    compute(FLOW, "Flow q=-6 v=3").says("m.nut:4:7").says("`a` comes from `q = a * v`");
}

#[test]
fn rounded_givens_pass_within_the_tolerance() {
    compute(FLOW, "Flow a=3 v=0.3333333 q=1").is("solved");
    compute(FLOW, "Flow a=3 v=0.333 q=1").is("contradictory");
    compute(FLOW, "Flow a=3 v=0.333 q=1 --tolerance 1e-2").is("solved");
}

#[test]
fn a_given_that_is_no_finite_number_is_refused() {
    for value in ["inf", "NaN", "1e999", "lots", "", "1/0", "true"] {
        compute(FLOW, &format!("Flow a={value} v=1")).is("error");
    }
}

#[test]
fn equivalent_components_cannot_be_given_two_values() {
    let model = "class P { var a, b, c: num; rel a = b; c = 2 * a; }";
    compute(model, "P a=1 b=1").has("c", 2.0);
    compute(model, "P a=1 b=2").is("contradictory");
}

#[test]
fn the_same_question_always_gets_the_same_plan() {
    let plans: Vec<_> = (0..3).map(|_| nut(FLOW, "plan m.nut Flow --given q,v --find a").out).collect();
    assert!(plans[0].contains("a := q / v") && plans.iter().all(|plan| *plan == plans[0]), "{plans:?}");
}

#[test]
fn a_run_time_error_names_its_place_and_keeps_the_output_before_it() {
    let outcome = run("print('first');\nx := nil;\nprint(2 * x)");
    outcome.exits(1).says("m.nut:3:11").says("`x` is nil, not a number");
    assert_eq!(outcome.out, "first\n");
}

#[test]
fn the_repl_prints_values_and_goes_on_after_an_error() {
    let folder = Folder::new().with("m.nut", FLOW);
    let outcome = nut_in(folder.path(), "m.nut", "f := new Flow q := 8, a := 2\n1 / 0\nf.compute(v)\nf.v + 0.5\n");
    assert_eq!(outcome.exits(1).says("division by zero").out, "true\n4.5\n");
}

#[test]
fn a_contradiction_points_to_rounding_and_to_values_that_nobody_typed() {
    let weight = "class Weight { var m, g, w: num; init g := 9.81; rel w = m * g; }";
    compute(weight, "Weight m=2 w=19.62001 --tolerance 1e-9").is("contradictory").says("--tolerance 1e-5");
    compute(weight, "Weight m=2 w=19.6").says("--tolerance 1e-2").says("initial value is used for `g`");
    compute(weight, "Weight m=2 w=19.6 --tolerance 1e-2").is("solved");
    let far = compute(weight, "Weight m=2 g=10 w=30").json()["message"].as_str().unwrap().to_owned();
    assert!(!far.contains("--tolerance") && !far.contains("initial"), "{far}");
}

#[test]
fn a_query_without_goals_names_what_its_values_leave_open() {
    compute("class C { var x, y: num; rel y = max(x, 3); }", "C y=3").is("underdetermined").says("leave `x` open");
    compute("class C { var a, x, y: num; rel a * x = 0; y = a + 1; }", "C a=0").has("y", 1.0).says("leave `x` open");
}

#[test]
fn givens_that_only_a_program_could_check_are_pointed_out() {
    let beam = "class B { var load, limit: num; ok: bool; rel ok = load < limit; }";
    compute(beam, "B load=9 limit=5 ok=true --find ok").says("not used to check `ok`");
    assert!(compute(beam, "B load=9 limit=5").err.is_empty());
}

#[test]
fn a_table_tells_of_a_program_that_was_not_used_to_check_a_given() {
    let folder = crate::support::Folder::new()
        .with("m.nut", "class P { var x, y, z: num; rel x -> y { y := 2 * x }; z = y + 1; }");
    folder.with("in.csv", "x,y,z\n1,5,\n").nut("table m.nut P in.csv").says("not used to check `y`");
}
