//! Best values, and whole numbers.

use crate::support::{compute, nut, run};

const FARM: &str = "class Farm { var wheat, maize, income: num;
  rel income = 4 * wheat + 3 * maize; wheat + maize <= 40; 3 * wheat + maize <= 65; wheat >= 0; maize >= 0; maize <= 100;
}";

#[test]
fn a_linear_program_names_the_constraints_that_bind() {
    let outcome = compute(FARM, "Farm --maximize income");
    outcome
        .has("wheat", 12.5)
        .has("maize", 27.5)
        .has("income", 132.5)
        .says("bind: `wheat + maize <= 40`, `3 * wheat + maize <= 65`\n");
    assert_eq!(outcome.json()["steps"][0]["method"], "optimization");
}

#[test]
fn an_optimum_can_be_exact() {
    nut(FARM, "compute m.nut Farm --maximize income --exact --find wheat,income")
        .prints("wheat = 25/2\nincome = 265/2");
}

#[test]
fn a_second_optimum_does_not_start_from_the_first() {
    run(&format!("{FARM} f := new Farm maize := 10; f.maximize(income); print(f.income); f.minimize(income); print(f.income, f.maize)"))
        .prints("103.333333333\n30 10");
}

#[test]
fn values_that_are_equally_good_along_an_edge_are_not_shown() {
    let source = "class C { var x, y, z: num; rel z = x + y; x + y <= 4; x >= 0; y >= 0; }";
    nut(source, "compute m.nut C --maximize z").prints("z = 4");
    compute(source, "C --maximize z --find x").is("underdetermined").says("many values of `x`");
}

#[test]
fn the_best_of_several_roots_is_taken() {
    let source = "class C { var x, y: num; rel (x - 1) * (x + 3) = 0; y = 2 * x; }";
    compute(source, "C --minimize y").has("y", -6.0);
    compute(source, "C --maximize y").has("y", 2.0);
}

#[test]
fn a_component_that_no_law_holds_has_no_best_value() {
    compute("class C { var x: num; }", "C --minimize x").is("unbounded");
}

#[test]
fn a_nonlinear_optimum_is_called_local() {
    let source = "class Pen { var w, l, area: num; rel area = w * l; 2 * w + l <= 60; w >= 0; l >= 0; }";
    compute(source, "Pen --maximize area").has("area", 450.0).says("local optimum");
}

#[test]
fn a_procedure_can_be_the_objective() {
    let source =
        "class C { var x, y: num; rel x -> y { y := 0; for k to 3 do y := y + (x - k) ^ 2 od }; guess x := 0; }";
    assert!((compute(source, "C --minimize y").number("x") - 2.0).abs() < 1e-6);
}

#[test]
fn whole_numbers_with_several_solutions_list_them() {
    let source = "class C { var a, b: integer; rel 3 * a + 4 * b = 24; a >= 0; b >= 0; }";
    assert_eq!(compute(source, "C --all").json()["solutions"].as_array().unwrap().len(), 3);
    compute(source, "C").says("more than one solution");
}

#[test]
fn whole_numbers_without_bounds_are_not_determined() {
    compute("class C { var a, b: integer; rel 3 * a + 4 * b = 24; }", "C --find a").is("underdetermined");
}

#[test]
fn whole_numbers_that_fit_no_law_are_contradictory() {
    compute("class C { var a, b: integer; rel 3 * a + 4 * b = 5; a >= 0; b >= 0; }", "C --find a").is("contradictory");
}

#[test]
fn an_optimum_is_exact_beside_values_that_it_leaves_free() {
    let answer = crate::support::nut("", "compute circuits Source emf=12 r=2 --maximize p --exact --json").json();
    assert_eq!((&answer["exact"]["u"], &answer["exact"]["p"]), (&"6".into(), &"18".into()), "{answer}");
}

#[test]
fn constraints_apart_from_the_objective_must_hold_too() {
    let model = |cost: &str| {
        format!("class P {{ var x, y, z, most, cost: num; rel {cost}; x + y >= 48; x + 2 * y <= most; y >= 0; }}")
    };
    for cost in ["cost = 2 * z; z >= 1", "cost = 2"] {
        compute(&model(cost), "P most=10 --minimize cost --find cost").is("contradictory").says("`x + y >= 48`");
        compute(&model(cost), "P most=50 --minimize cost --find cost").has("cost", 2.0);
    }
}

#[test]
fn a_minimum_that_rounding_blurs_is_printed_with_fewer_digits() {
    let model = "class P { var x, f: num; rel f = x ^ 4 - 4.4 * x ^ 3 + 7.26 * x ^ 2 - 5.324 * x + 3; }";
    let answer = compute(model, "P --minimize f --find x").json();
    let [value, error] = ["values", "errors"].map(|key| answer[key]["x"].as_f64().unwrap());
    assert!((value - 1.1).abs() <= error && error < 1e-3, "{answer}");
}
