//! The packages that work by subtasks or by waiting.

use crate::support::{Outcome, compute, run};
use std::f64::consts::PI;

fn with(class: &str, law: &str, query: &str) -> Outcome {
    compute(
        &format!("use calculus; class C {{ var f: {class}; alias x = f.x; y = f.y; rel {law}; }}"),
        &format!("C {query}"),
    )
}

#[test]
fn integrals_have_their_closed_forms() {
    let cases = [
        ("y = sin(x)", 0.0, PI, 2.0),
        ("y = 1 / sqrt(x)", 0.0, 4.0, 4.0),
        ("y = ln(x)", 0.0, 1.0, -1.0),
        ("y = x ^ 2", 3.0, 0.0, -9.0),
        ("y = 1 / sqrt(1 - x ^ 2)", -1.0, 1.0, PI),
        ("y = sin(40 * x) ^ 2", 0.0, PI, PI / 2.0),
        ("y = abs(x - 1)", 0.0, 3.0, 2.5),
        ("y = exp(-x ^ 2)", -50.0, 80.0, PI.sqrt()),
        ("y = x ^ 3", -2.0, 2.0, 0.0),
        ("y = 1 / x", 2.0, 2.0, 0.0),
        ("y = floor(x)", 0.0, 2.5, 2.0),
    ];
    for (law, lo, hi, value) in cases {
        with("Integral", law, &format!("f.lo={lo} f.hi={hi} --find f.value")).has("f.value", value);
    }
}

#[test]
fn an_integral_that_does_not_exist_has_no_value() {
    with("Integral", "y = 1 / x", "f.lo=0 f.hi=1 --find f.value").exits(1);
    with("Integral", "y = 1 / (x - 0.3)", "f.lo=0 f.hi=1 --find f.value").exits(1);
}

#[test]
fn an_integral_takes_the_unit_that_its_laws_imply() {
    let source = "use calculus; class C { var f: Integral lo := 0; far: num [cm]; force: num [N]; rel f.hi = far; force = f.y; force = 50 [N/m] * f.x; }";
    assert_eq!(compute(source, "C far=200 --find f.value").has("f.value", 100.0).json()["units"]["f.value"], "J");
}

#[test]
fn derivatives_roots_and_extremes_have_their_closed_forms() {
    with("Derivative", "y = exp(2 * x)", "f.at=1 --find f.value").has("f.value", 2.0 * 2f64.exp());
    with("Derivative", "y = ln(x)", "f.at=0.001 --find f.value").has("f.value", 1000.0);
    with("Derivative", "y = cos(x)", "f.at=0 --find f.value").has("f.value", 0.0);
    with("Derivative", "y = abs(x)", "f.at=0 --find f.value").is("failed");
    with("Root", "y = x ^ 3 - 2", "f.lo=0 f.hi=5 --find f.value").has("f.value", 2f64.cbrt());
    with("Root", "y = tan(x)", "f.lo=1 f.hi=2 --find f.value").exits(1);
    with("Minimum", "y = x * ln(x)", "f.lo=0.1 f.hi=3 --find f.value").has("f.value", -(-1f64).exp());
    with("Maximum", "y = 2 * x", "f.lo=0 f.hi=3 --find f.at,f.value").has("f.at", 3.0).has("f.value", 6.0);
    compute("use calculus; class C { var s: Sum 1, 10; rel s.term = s.index ^ 3; }", "C --find s.value")
        .has("s.value", 3025.0);
}

#[test]
fn each_method_follows_an_oscillator() {
    for (method, query) in [("FixedStep", "steps=400"), ("Adaptive", "")] {
        let source = format!(
            "use dynamics; class C {{ super {method}; var x: Integrator start := 1; v: Integrator start := 0; rel x.rate = v.state; v.rate + x.state = 0; }}"
        );
        compute(&source, &format!("C duration=1 {query} --find x.final,v.final"))
            .has("x.final", 1f64.cos())
            .has("v.final", -1f64.sin());
    }
}

#[test]
fn a_run_stops_where_its_margin_runs_out_and_keeps_its_units() {
    let source = "use dynamics; class Fall { super Until; var h: Integrator start := 20 [m]; v: Integrator start := 0;
        init duration := 1 [min]; rel h.rate = v.state; v.rate = -10 [m/s^2]; margin = h.state; v.state <= 0 [m/s] + 1 [km/s]; }";
    let outcome = compute(source, "Fall --find end,v.final,trajectory");
    outcome.has("end", 2.0).has("v.final", -20.0);
    assert_eq!(outcome.json()["values"]["trajectory"][0], serde_json::json!([0, 20, 0]));
}

#[test]
fn blocks_make_a_control_loop_that_settles() {
    let source = "use dynamics; class Loop { super Adaptive; var plant: Lag start := 0, tau := 1; pi_: Controller proportional := 2, integral := 2; valve: Limiter -9, 9;
        rel pi_.error = 1 - plant.state; valve.input = pi_.output; plant.input = valve.output; }";
    compute(source, "Loop duration=1 --find plant.final").has("plant.final", 1.0 - (-2f64).exp());
    compute(
        "use dynamics; class C { super Adaptive; var x: Integrator start := 1; rel x.rate = x.state ^ 2; }",
        "C duration=2 --find x.final",
    )
    .exits(1);
}

#[test]
fn a_resource_serves_in_turn_and_keeps_statistics() {
    run("use simulation; class Job { var id: num; desk: any; on start { desk.acquire(); wait 4; desk.release(); print(id, now()) } }
         desk := spawn Resource capacity := 2; for i to 5 do j := spawn Job i, desk od; simulate();
         print(desk.waits.mean, desk.waits.most, desk.waits.deviation ^ 2, desk.busy.average() * 12, desk.queue.average() * 12)")
    .prints("1 4\n2 4\n3 8\n4 8\n5 12\n3.2 8 11.2 20 16");
}

#[test]
fn a_store_holds_back_both_sides_and_an_event_wakes_all() {
    run("use simulation;
         class Giver { var shelf, bell: any; id: num; on start { bell.expect(); for k to 2 do shelf.put([id, k]) od; print('gave', id, now()) } }
         class Taker { var shelf, bell: any; on start { wait 1; bell.signal(); for k to 4 do wait 1; print(shelf.take()) od } }
         shelf := spawn Store capacity := 1; bell := spawn Event; a := spawn Giver shelf, bell, 1; b := spawn Giver shelf, bell, 2; t := spawn Taker shelf, bell")
    .prints("[1, 1]\ngave 1 2\n[1, 2]\n[2, 1]\ngave 2 4\n[2, 2]");
}

#[test]
fn a_grid_wraps_around_and_a_search_finds_what_brute_force_does() {
    run("use simulation; g := new Grid 5, 4; g.set(0, 0, 'a'); g.set(-1, 7, 'b'); g.set(2, 2, 'c'); g.clear(2, 2); print(g.around(5, 0), g.at(4, 3), g.at(2, 2))").prints("['b'] b nil");
    run("use simulation; s := new Space side := 1; count := 0;
         for i to 200 do s.place(i, 9, 9); x := random('uniform', -4, 4); y := random('uniform', -4, 4); s.place(i, x, y); if (x - 1) ^ 2 + y ^ 2 <= 2.25 -> count := count + 1 fi od;
         print(count > 9, length(s.near(1, 0, 1.5)) == count, s.near(9, 9, 1))")
    .prints("true true []");
}

#[test]
fn a_slope_is_right_for_quick_waves_and_close_to_zero() {
    let near = |law: &str, at: f64, slope: f64| {
        let found = with("Derivative", law, &format!("f.at={at:e} --find f.value")).number("f.value");
        assert!((found / slope - 1.0).abs() < 1e-8, "{law} at {at}: {found}, not {slope}");
    };
    for hertz in [10.0, 60.0, 400.0, 1000.0, 1e4] {
        for at in [0.0, 1.0] {
            near(&format!("y = sin(2 * pi * {hertz} * x)"), at, std::f64::consts::TAU * hertz);
        }
    }
    for at in [1e-15, 1e-12, 1e-6, -1e-9] {
        near("y = exp(x)", at, at.exp());
    }
    near("y = sqrt(x)", 1e-16, 5e7);
    with("Derivative", "y = x ^ 3", "f.at=0 --find f.value").has("f.value", 0.0);
    with("Derivative", "y = abs(x - 1) + 1", "f.at=1 --find f.value").is("failed");
}

#[test]
fn a_stop_is_found_however_generous_the_duration() {
    let throw = "use dynamics; class Throw { super Until; var h: Integrator start := 0; v: Integrator start := 10;
        rel h.rate = v.state; v.rate = -9.81; margin = 4 - h.state; }";
    for duration in ["10", "60", "1e3", "1e6"] {
        compute(throw, &format!("Throw duration={duration} --find end")).has("end", (10.0 - 21.52_f64.sqrt()) / 9.81);
    }
}

#[test]
fn shorter_steps_catch_a_pulse() {
    let dose = "use dynamics; class Dose { super Adaptive; var x: Integrator start := 0;
        rel x.rate = exp(-(time - 30) ^ 2); }";
    compute(dose, "Dose duration=1000 least_steps=500 --find x.final").has("x.final", std::f64::consts::PI.sqrt());
}

#[test]
fn a_level_holds_quantities() {
    run("use simulation; s := spawn Level; t := spawn Level; t.set(20 [degC]);
         wait 1 [h]; s.set(2 [kW]); t.set(10 [degC]); wait 1 [h]; print(s.average(), s.most, t.most, t.average() / 1 [K])")
    .prints("1 kW 2 kW 20 degC 288.15");
}

#[test]
fn an_integral_sees_a_step_or_a_kink_beside_a_seam_of_its_pieces() {
    for edge in [3.77, 11.99, 12.0, 12.03, 20.251] {
        let ask = |law: String| with("Integral", &law, "f.lo=0 f.hi=24 --find f.value");
        ask(format!("y = if x < {edge} -> 1 || true -> 0 fi")).has("f.value", edge);
        ask(format!("y = max(0, x - {edge})")).has("f.value", (24.0 - edge) * (24.0 - edge) / 2.0);
    }
}

#[test]
fn a_jump_is_no_root_however_wide_the_bracket() {
    with("Root", "y = if x < 2 -> x ^ 4 - 20 || true -> x ^ 4 fi", "f.lo=0 f.hi=1000 --find f.value")
        .says("jumps past 0");
    with("Root", "y = x ^ 4 - 20", "f.lo=0 f.hi=1000 --find f.value").has("f.value", 20_f64.powf(0.25));
    with("Root", "y = x ^ 3 + x", "f.lo=-1 f.hi=2 --find f.value").has("f.value", 0.0);
}

#[test]
fn calculus_works_over_temperatures_on_a_scale() {
    let ask = |class: &str, law: &str, query: &str| {
        compute(
            &format!("use calculus; class C {{ var f: {class}; t: num [degC]; rel f.x = t; f.y = {law}; }}"),
            &format!("C {query}"),
        )
    };
    let range = "f.lo=293.15 f.hi=373.15 --find f.value";
    ask("Integral", "1000 [J/K]", range).has("f.value", 80_000.0);
    ask("Root", "(t - 50 [degC]) / 1 [K]", range).has("f.value", 323.15);
    ask("Minimum", "((t - 50 [degC]) / 1 [K]) ^ 2 + 3", range).has("f.value", 3.0);
    ask("Derivative", "(t / 1 [K]) ^ 2", "f.at=300 --find f.value").has("f.value", 600.0);
}

#[test]
fn a_table_takes_part_in_systems_and_optima_and_minds_units() {
    let table = |laws: &str| {
        format!(
            "use calculus; class C {{ var t: Interpolation; a: num [km];
            init t.xs := [0, 10, 20, 30]; t.ys := [50, 30, 38, 45]; rel {laws} }}"
        )
    };
    compute(&table("15 <= t.x <= 25; t.y >= 0;"), "C --minimize t.y --find t.y").has("t.y", 34.0);
    compute(&table("t.y = 2 * t.x; guess t.x := 15;"), "C --find t.x").has("t.x", 22.0 / 1.2);
    compute(&table("t.x = a;"), "C a=10 --find t.y").is("failed").says("the table needs units");
}

#[test]
fn an_integral_is_part_of_an_optimum() {
    let model = "use calculus; class C { var i: Integral lo := 0; k, w, gain: num;
        rel i.y = k * i.x; w = i.value; 0 <= k <= 100; w <= 5; gain = k; }";
    compute(model, "C i.hi=2 --maximize w --find w").has("w", 5.0);
    compute(model, "C i.hi=2 --maximize gain --find k").has("k", 2.5);
    // The integral of (x^2 - a x)^2 over [0, 1] is 1/5 - a/2 + a^2/3.
    let nearest = "use calculus; class C { var a, gap: num; s: Integral lo := 0, hi := 1;
        rel gap = s.x ^ 2 - a * s.x; s.y = gap ^ 2; }";
    compute(nearest, "C --minimize s.value --find a,s.value").has("a", 0.75).has("s.value", 0.0125);
}

#[test]
fn an_integral_is_solved_backwards_from_a_guess_or_between_bounds() {
    let model = |more: &str| {
        format!(
            "use calculus; class C {{ var i: Integral lo := 0; k, rate: num; rel rate = 2 * k; i.y = rate * i.x; {more} }}"
        )
    };
    compute(&model(""), "C k=1 i.value=9 --find i.hi").is("underdetermined").says("a `guess` or two bounds");
    compute(&model(""), "C k=1 i.value=9 --guess i.hi=1 --find i.hi").has("i.hi", 3.0);
    compute(&model("-10 <= i.hi <= -1;"), "C k=1 i.value=9 --find i.hi").has("i.hi", -3.0);
    compute(&model("0 < k < 100;"), "C i.hi=2 i.value=10 --find k").has("k", 2.5);
    compute(&model("k = i.value - 3; guess k := 5;"), "C i.hi=2 --find k").has("k", 1.0);
}

#[test]
fn trial_values_at_which_a_subtask_fails_are_passed_over() {
    let model =
        "use calculus; class C { var i: Integral lo := 0, hi := 1; k: num; rel i.y = 1 / sqrt(k - i.x); -9 < k < 9; }";
    // The integral is 2 sqrt(k) - 2 sqrt(k - 1).
    compute(model, "C i.value=1 --find k").has("k", 1.5625);
}

#[test]
fn a_procedure_is_solved_backwards_between_bounds() {
    let model = |more: &str| {
        format!("class C {{ var x, y, half: num; rel x -> y {{ y := x * exp(x) }}; x = 2 * half; {more} }}")
    };
    compute(&model(""), "C y=0 --find x").is("underdetermined").says("a `guess` or two bounds");
    compute(&model("0 <= x <= 4;"), "C y=2.718281828459045 --find x").has("x", 1.0);
    compute(&model("0 <= half <= 2;"), "C y=2.718281828459045 --find x").has("x", 1.0);
}

#[test]
fn extreme_ranges_give_the_right_value_or_none() {
    with("Root", "y = x ^ 3 - 8", "f.lo=0 f.hi=1e100 --find f.value").has("f.value", 2.0);
    with("Minimum", "y = 1 / x", "f.lo=-1 f.hi=2 --find f.value").is("failed").says("a pole");
    with("Integral", "y = (x - 1) ^ -0.75", "f.lo=1 f.hi=2 --find f.value").is("failed").says("at an end");
    let fall = |rate: &str| {
        format!(
            "use dynamics; class F {{ super Until; var h: Integrator start := 1; rel h.rate = {rate}; margin = h.state; }}"
        )
    };
    compute(&fall("-1"), "F duration=1e12 --find end").has("end", 1.0);
    let drained = compute(&fall("-sqrt(max(h.state, 0))"), "F duration=10 --find end").number("end");
    assert!((drained - 2.0).abs() < 1e-3, "{drained}");
}

#[test]
fn a_trial_step_that_leaves_the_domain_or_overflows_is_shortened() {
    let run = |law: &str, query: &str| {
        let source =
            format!("use dynamics; class D {{ super Adaptive; var y: Integrator start := 1; rel y.rate = {law}; }}");
        compute(&source, &format!("D {query} --find y.final"))
    };
    let near = |outcome: crate::support::Outcome, exact: f64| {
        assert!((outcome.number("y.final") / exact - 1.0).abs() < 1e-5, "{outcome:?}")
    };
    near(run("-y.state ^ 1.5", "duration=4000"), 4.0 / 4002f64.powi(2));
    near(run("-y.state ^ 9", "y.start=10 duration=100"), (800.0 + 1e-8f64).powf(-0.125));
    near(run("-exp(y.state)", "y.start=10 duration=100"), -(100.0 + (-10f64).exp()).ln());
    // Here the solution itself leaves the domain.
    assert_ne!(run("-1 - sqrt(y.state)", "duration=10").says("sqrt").status(), "solved");
}
