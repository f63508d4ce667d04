//! Equations that are solved together, redundant ones too.

use crate::support::{compute, nut, run};

/// A ladder of three resistors, with a current law for every node, which is one too many.
const LADDER: &str = "class Load { var from, to, flow, ohms: num; rel from - to = flow * ohms; }
class Ladder { var plus, middle, minus, drawn: num;
  a: Load from = plus, to = middle, ohms := 10; b: Load from = middle, to = minus, ohms := 30; c: Load from = middle, to = minus;
  rel minus = 0; drawn = a.flow; a.flow = b.flow + c.flow; b.flow + c.flow = drawn;
}";

const TRIANGLE: &str = "class T { var a, b, c, A, B, C, girth: num;
  rel A + B + C = pi; a / sin(A) = b / sin(B); b / sin(B) = c / sin(C); girth = a + b + c;
      cos(A) = (b ^ 2 + c ^ 2 - a ^ 2) / (2 * b * c); cos(B) = (a ^ 2 + c ^ 2 - b ^ 2) / (2 * a * c);
      a > 0; b > 0; c > 0; A > 0; B > 0; C > 0;
}";

fn methods(outcome: &crate::support::Outcome) -> Vec<String> {
    outcome.json()["steps"].as_array().unwrap().iter().map(|step| step["method"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_network_with_a_spare_law_is_one_linear_step() {
    let outcome = compute(LADDER, "Ladder plus=12 c.ohms=60 --find middle,drawn");
    outcome.has("middle", 8.0).has("drawn", 0.4);
    assert!(methods(&outcome).contains(&"linear".to_owned()));
}

#[test]
fn chaining_goes_on_after_a_block() {
    let source =
        "class C { var x, y, p, q, z: num; rel x + y = 5; x - y = 1; p + q = x * y; p - 2 * q = 0; z = p ^ 2; }";
    compute(source, "C --find z").has("z", 16.0);
}

#[test]
fn a_goal_is_answered_while_its_neighbours_are_free() {
    let source = "class C { var a, b, c, d: num; rel a + b + c = 9; 3 * a + 3 * b = 12; d = 2 * c; }";
    compute(source, "C --find d").has("d", 10.0);
    compute(source, "C --find a").is("underdetermined").says("also give b");
    nut(source, "compute m.nut C").prints("c = 5\nd = 10");
}

#[test]
fn equations_that_repeat_each_other_only_for_these_values_are_told_of() {
    let source = "class C { var x, y, k: num; rel x + y = 1; k * x + 2 * y = 2; }";
    compute(source, "C k=3 --find y").has("y", 1.0);
    compute(source, "C k=2 --find y").is("underdetermined").says("repeat each other");
}

#[test]
fn a_conflict_names_only_the_laws_in_it() {
    let source = "class C { var x, y, z: num; rel\n x + y = 1;\n x - z = 7;\n 3 * x + 3 * y = 4;\n y + 2 * z = 0; }";
    let outcome = compute(source, "C --find z");
    outcome.is("contradictory").says("m.nut:2").says("m.nut:4");
    assert!(!outcome.err.contains("x - z"), "{}", outcome.err);
}

#[test]
fn angles_fix_no_side_even_when_rounded() {
    compute(TRIANGLE, "T A=0.7 B=1.1 --find a").is("underdetermined").says("girth");
    compute(TRIANGLE, "T A=0.7 B=1.1 C=1.341593 --find a").is("underdetermined");
    nut(TRIANGLE, "plan m.nut T --given A,B --find a --json").is("underdetermined");
}

#[test]
fn two_angles_and_the_girth_fix_a_triangle() {
    let sines = [0.7f64.sin(), 1.1f64.sin(), 1.8f64.sin()];
    compute(TRIANGLE, "T A=0.7 B=1.1 girth=10 --find a").has("a", 10.0 * sines[0] / sines.iter().sum::<f64>());
}

#[test]
fn a_constraint_past_a_block_chooses_among_its_solutions() {
    let source = "class C { var x, y, z: num; rel x ^ 2 + y ^ 2 = 25; x * y = 12; z = x - 2 * y; z > 3; }";
    compute(source, "C --find x,y").has("x", -3.0).has("y", -4.0);
}

#[test]
fn all_lists_each_solution_of_a_block() {
    let outcome = compute("class C { var x, y: num; rel x ^ 2 + y ^ 2 = 25; x * y = 12; }", "C --all");
    let mut xs: Vec<_> =
        outcome.json()["solutions"].as_array().unwrap().iter().map(|s| s["x"].as_f64().unwrap().round()).collect();
    xs.sort_by(f64::total_cmp);
    assert_eq!(xs, [-4.0, -3.0, 3.0, 4.0]);
}

#[test]
fn a_search_that_finds_nothing_does_not_claim_that_there_is_nothing_unless_it_knows() {
    let source = "class C { var x, y, z: num; rel exp(x * y) + z ^ 2 + x ^ 2 = -1 + sin(y); x * z + cos(y + z) = y; x + y * z = sin(z + x); }";
    let outcome = compute(source, "C --find x");
    outcome.exits(1);
    assert!(
        outcome.status() == "contradictory" || outcome.status() == "not-converged" && outcome.err.contains("is off by")
    );
}

#[test]
fn a_procedure_is_iterated_only_with_a_guess() {
    let source = "class C { var x, y: num; rel x -> y { y := 0; for k to 3 do y := y + x ^ k od }; }";
    compute(source, "C y=14 --find x").is("underdetermined");
    compute(source, "C y=14 --find x --guess x=1").has("x", 2.0);
}

#[test]
fn an_iterated_procedure_may_be_undefined_on_the_way() {
    let source = "class C { var x, y, z: num; rel x -> y { y := ln(x) }; y + z = 0; z = 5 + x - x; guess x := 3; }";
    compute(source, "C --find x").has("x", (-5f64).exp());
}

#[test]
fn a_procedure_that_always_fails_shows_its_own_error() {
    let source = "class C { var x, y: num; rel x -> y { y := x + 'a' }; guess x := 3; }";
    compute(source, "C y=1 --find x").is("failed");
}

#[test]
fn a_block_in_an_object_is_solved_again_when_a_given_changes() {
    run(&format!("{LADDER} l := new Ladder plus := 12; l.c.ohms := 60; l.compute(middle); l.plus := 3; l.compute(middle); print(l.middle)")).prints("2");
}

#[test]
fn exact_answers_come_from_the_digits_as_typed() {
    let source = "class C { var x, y, s: num; k: num; init k := 1 / 3; rel x + y = s; x - k * y = 0.1; }";
    nut(source, "compute m.nut C s=0.3 --exact").prints("x = 3/20\ny = 3/20");
    nut(source, "compute m.nut C s=1/7 --exact --find y").prints("y = 9/280");
}

#[test]
fn exact_answers_need_no_well_conditioned_floats() {
    let names: Vec<_> = (1..=14).map(|j| format!("x{j}")).collect();
    let row = |i: usize| {
        let [left, right] = [true, false].map(|left| {
            (1..=14)
                .map(|j| format!("{}/{}", if left { &names[j - 1] } else { "1" }, i + j - 1))
                .collect::<Vec<_>>()
                .join(" + ")
        });
        format!("{left} = {right};")
    };
    let source = format!("class H {{ var {}: num; rel {} }}", names.join(", "), (1..=14).map(row).collect::<String>());
    nut(&source, "compute m.nut H --exact --find x1,x9").prints("x1 = 1\nx9 = 1");
}

#[test]
fn an_irrational_step_is_refused_by_name() {
    let source = "class C { var a, r, d: num; rel r ^ 2 = a; r > 0; d = 2 * r; }";
    nut(source, "compute m.nut C a=2.25 --exact --find d").prints("d = 3");
    compute(source, "C a=2 --exact --find d").is("error").says("`r` comes from `r ^ 2 = a`");
}

#[test]
fn exact_answers_are_in_the_unit_that_is_asked_for() {
    let source = "class C { var t: num [degC]; twice: num [K]; rel twice = 2 * t; }";
    nut(source, "compute m.nut C 't=50 degF' --exact --find twice[degF]").prints("twice = 55967/100 degF");
}

#[test]
fn a_point_that_only_lies_near_an_excluded_family_is_no_solution() {
    // Saturation of a van der Waals fluid, by equal areas. Every point with equal volumes satisfies the equations.
    let model = "class M { var vl, vg, p, t: num; rel p = 8 * t / (3 * vl - 1) - 3 / vl ^ 2; p = 8 * t / (3 * vg - 1) - 3 / vg ^ 2;
        p * (vg - vl) = 8 * t / 3 * ln((3 * vg - 1) / (3 * vl - 1)) + 3 / vg - 3 / vl; vl > 1 / 3; vg > vl; }";
    for (t, p) in [(0.6, 0.08687), (0.7, 0.20046), (0.8, 0.38336), (0.9, 0.64700)] {
        let found = compute(model, &format!("M t={t}"));
        assert!(found.status() != "solved" || (found.number("p") - p).abs() < 1e-5, "{found:?}");
    }
    assert!((compute(model, "M t=0.9 --guess vl=0.6 --guess vg=2").number("p") - 0.647).abs() < 1e-5);
}

#[test]
fn clearing_noise_does_not_turn_one_solution_into_another() {
    let truss = "class T { var load, u, long, force: num; rel long = sqrt(1 + (0.2 - u) ^ 2);
        force = 1e6 * (long - sqrt(1.04)) / sqrt(1.04); load = -2 * force * (0.2 - u) / long; }";
    assert_eq!(compute(truss, "T load=0 --all").json()["solutions"].as_array().unwrap().len(), 3);
    compute(truss, "T load=0 --guess u=0.4").has("u", 0.4);
}

#[test]
fn a_linkage_at_dead_centre_has_one_solution() {
    let links = "class Slider { var x, t, p: num; rel x = cos(t) + 3 * cos(p); sin(t) = 3 * sin(p); }
        class Arm { var x, y, p, q: num; rel x = cos(p) + 0.8 * cos(p + q); y = sin(p) + 0.8 * sin(p + q); }";
    for query in ["Slider x=4 --all", "Arm x=1.8 y=0 --all"] {
        let answer = compute(links, query);
        assert_eq!(answer.has("p", 0.0).json()["solutions"].as_array().unwrap().len(), 1, "{answer:?}");
    }
}

/// A cascade of flashes, each of which boils off a third of its feed. The value is from mpmath.
#[test]
fn temperatures_beyond_the_pole_of_a_vapour_pressure_are_found_with_no_guess() {
    let stage = |j: usize| {
        format!(
            "p{j} = exp(13.7819 - 2726.81/(t{j} - 55.578))/101.325; q{j} = exp(13.932 - 3056.96/(t{j} - 55.525))/101.325;
             p{j}*x{j} + q{j}*(1 - x{j}) = 1; 300*x{} = 200*x{j} + 100*p{j}*x{j};",
            j - 1
        )
    };
    let names: String = "pqtx".chars().flat_map(|name| (1..=6).map(move |j| format!(", {name}{j}"))).collect();
    let laws: String = (1..=6).map(stage).collect();
    compute(&format!("class P {{ var x0{names}: num; rel {laws} x0 = 0.4 + 0.5*x6; x6 < 1; }}"), "P --find t6")
        .has("t6", 379.174_843_319_343);
}
