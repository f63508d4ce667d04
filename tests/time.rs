//! Rates, events and trajectories, against closed forms and published values.

use crate::support::{Folder, Outcome, compute, nut, run};
use nut::{Model, Options, Status, Trajectory};

const BALL: &str = "class Ball { var height: num [m]; speed: num [m/s]; bounce: num;
    rel der(height) = speed; der(speed) = -9.81 [m/s^2]; when height < 0 { speed := -bounce * speed } }";
const TANK: &str = "class Tank { var level: num [m]; area, hole: num [m^2];
    rel area * der(level) = -hole * sqrt(2 * 9.81 [m/s^2] * level); }";
const PENDULUM: &str = "class P { var x, y, pull: num; guess y := -1;
    rel der(der(x)) = -pull * x; der(der(y)) = -pull * y - 9.81; x ^ 2 + y ^ 2 = 1; }";

fn simulate(source: &str, query: &str) -> Outcome {
    nut(source, &format!("simulate m.nut {query} --json"))
}

/// A class `C` with the numbers `x`, `y` and `z`.
fn laws(laws: &str, query: &str) -> Outcome {
    simulate(&format!("class C {{ var x, y, z: num; rel {laws} }}"), &format!("C {query}"))
}

/// Asserts that a value has six digits, and is within the error that it claims.
#[track_caller]
fn is_sure(outcome: &Outcome, name: &str, expected: f64) {
    let (found, claimed) = (outcome.number(name), outcome.json()["errors"][name].as_f64().unwrap_or(0.0));
    assert!(claimed <= 1e-6 * expected.abs().max(1e-30) || expected == 0.0, "{name} has few digits: {outcome:?}");
    assert!((found - expected).abs() <= claimed.max(1e-11 * expected.abs()), "{name} is not {expected}: {outcome:?}");
}

#[track_caller]
fn prints_near(outcome: &Outcome, expected: &[f64]) {
    let found: Vec<f64> = outcome.out.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-10 * expected.abs();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "not {expected:?}: {outcome:?}");
}

#[test]
fn smooth_motions_have_their_closed_forms() {
    is_sure(&laws("der(x) = -x", "x=1 --until 40"), "x", (-40_f64).exp());
    let forced = laws("der(der(x)) + 4 * x = sin(now())", "x=0 der(x)=0 --until 5");
    is_sure(&forced, "x", 5_f64.sin() / 3.0 - 10_f64.sin() / 6.0);
    is_sure(&laws("der(x) ^ 3 + der(x) = 2", "x=1 --until 3"), "x", 4.0);
    is_sure(&laws("der(x) + der(y) = -x; der(x) - der(y) = -x", "x=1 y=2 --until 1"), "x", (-1_f64).exp());
    is_sure(&laws("der(x * y) = 1; der(y) = -0.1", "x=0 y=1 --until 5"), "x", 10.0);
    is_sure(&laws("der(x) = y; x -> y { y := -x * now() }", "x=1 --until 2"), "x", (-2_f64).exp());
    is_sure(&laws("der(x) = now()", "x=0 now()=1 --until 3"), "x", 4.0);
}

#[test]
fn every_printed_digit_of_a_long_oscillation_is_right() {
    let table =
        nut("class C { var x: num; rel der(der(x)) = -x; }", "simulate m.nut C x=1 der(x)=0 --until 60 --find x");
    for (time, cell) in table.out.lines().skip(1).filter_map(|line| line.split_once(',')) {
        let place = 0.1_f64.powi(cell.split_once('.').map_or(9, |(_, decimals)| decimals.len() as i32));
        assert!(
            (cell.parse::<f64>().unwrap() - time.parse::<f64>().unwrap().cos()).abs() <= place && place < 1e-5,
            "{time}"
        );
    }
    assert_eq!(table.out.lines().count(), 122);
}

#[test]
fn stiff_kinetics_agree_with_the_test_set() {
    let rates = "der(x) = -0.04 * x + 1e4 * y * z; der(y) = 0.04 * x - 1e4 * y * z - 3e7 * y ^ 2; x + y + z = 1";
    let outcome = laws(rates, "x=1 y=0 --until 1e11");
    is_sure(&outcome, "x", 2.083340149701255e-8);
    is_sure(&outcome, "y", 8.333360770334713e-14);
}

#[test]
fn a_bar_follows_the_exact_solution_of_its_grid() {
    let bar = "class Bar { var n: integer; t: array n of num; rel t[1] = 0; t[n] = 0; for i := 2 to n - 1 do
        der(t[i]) = (t[i - 1] - 2 * t[i] + t[i + 1]) * (n - 1) ^ 2; at(t[i], 0) = sin(pi * (i - 1) / (n - 1)) od; }";
    let rate = 4.0 * (300.0 * (std::f64::consts::PI / 600.0).sin()).powi(2);
    is_sure(&simulate(bar, "Bar n=301 --until 0.1 --find t[151]"), "t[151]", (-0.1 * rate).exp());
    compute(bar, "Bar n=5 --steady --find t[3]").has("t[3]", 0.0);
}

#[test]
fn short_pulses_are_not_stepped_over() {
    is_sure(&laws("der(x) = if now() > 500 & now() < 500.001 -> 1000 || true -> 0 fi", "x=1 --until 1000"), "x", 2.0);
    is_sure(&laws("der(x) = if mod(now(), 1) < 0.125 -> 8 || true -> 0 fi", "x=0 --until 10.5"), "x", 11.0);
    let peak = laws("der(x) = exp(-((now() - 50) * 100) ^ 2)", "x=0 --until 100");
    is_sure(&peak, "x", std::f64::consts::PI.sqrt() / 100.0);
    let grazing = laws("der(x) = if sin(now()) > 0.9999 -> 1 || true -> 0 fi", "x=0 --until 20");
    is_sure(&grazing, "x", 6.0 * 0.9999_f64.acos());
    is_sure(&laws("der(x) = abs(sin(now()))", "x=0 --until 7"), "x", 5.0 - 7_f64.cos());
}

#[test]
fn a_when_assigns_and_terminates_at_its_instant() {
    is_sure(&simulate(BALL, "Ball height=10 speed=0 bounce=0.8 --until 6"), "height", 2.2609805784189687);
    let passing = laws("der(x) = x; when x == 2 { terminate }", "x=1 --until 5");
    assert!((passing.json()["time"].as_f64().unwrap() - 2_f64.ln()).abs() < 1e-9, "{passing:?}");
    let thermostat = "class T { var t: num; heats: bool; rel der(t) = if heats -> 1 || true -> -1 fi;
        when t > 22 { heats := false; print('off') } when t < 18 { heats := true } }";
    let outcome = simulate(thermostat, "T t=20 heats=yes --until 11");
    is_sure(&outcome, "t", 21.0);
    assert_eq!(outcome.out.matches("off").count(), 2);
    laws("der(x) = 1; y = 2 * x; when x > 1 { y := 0 }", "x=0 --until 2").is("failed").says("follows from the laws");
}

#[test]
fn a_run_that_cannot_go_on_tells_when_and_why_and_keeps_its_rows() {
    simulate(BALL, "Ball height=10 speed=0 bounce=0.8 --until 20").is("limit").says("12.8506 s");
    laws("der(x) = -sign(x) + 0.5", "x=1 --until 3").is("limit").says("at time 2,");
    laws("der(x) = -1; x > 0", "x=1 --until 2").is("contradictory").says("at time 1, `x > 0` is broken");
    laws("der(x) = -1; der(y) = ln(x)", "x=1 y=0 --until 2").is("not-converged").says("at time 1, `der(y) = ln(x)`");
    let soaring = nut("class C { var x: num; rel der(x) = x ^ 2; }", "simulate m.nut C x=1 --until 2 --every 0.75");
    assert_eq!(soaring.exits(1).says("at time 1, `x` grows without bound").out, "now,x\n0,1\n0.75,4\n");
    simulate(TANK, "Tank area=1 hole=0.001 --until 10").is("underdetermined").says("starting value for `level`");
    laws("der(x) = -x", "x=1 --until 1e9 --max-steps 50").is("limit");
}

#[test]
fn errors_that_grow_end_a_run_before_it_prints_them() {
    laws("der(x) = 10 * (x - sin(now())) + cos(now())", "x=0 --until 10").is("not-converged").says("no digit of `x`");
}

#[test]
fn a_tank_runs_empty_and_stays_so() {
    let level = (2_f64.sqrt() - 0.001 * (2.0 * 9.81_f64).sqrt() / 2.0 * 600.0).powi(2);
    is_sure(&simulate(TANK, "Tank level=2 area=1 hole=0.001 --until '10 min'"), "level", level);
    simulate(TANK, "Tank level=2 area=1 hole=0.001 --until '1 h'").has("level", 0.0);
}

#[test]
fn laws_that_tie_states_are_differentiated() {
    is_sure(&simulate(PENDULUM, "P x=0.6 der(x)=0 --until 3"), "x", -0.5813395444259489);
    simulate(PENDULUM, "P x=0.6 y=-0.5 der(x)=0 --until 3").is("contradictory");
    is_sure(&laws("der(x) + 2 * der(y) = (5 - x) / 2; x - y = 0", "x=0 --until 6"), "y", 5.0 - 5.0 / 1_f64.exp());
    is_sure(&laws("x = sin(now()); der(x) = y; der(y) = z", "--until 1"), "z", -(1_f64.sin()));
}

#[test]
fn parts_are_joined_by_their_ports() {
    let source = "use transients;
        class Ring { var s: Source u := 1; r: Resistor r := 2; l: Inductor l := 1, i := 0; a: Capacitor c := 0.125, u := 0;
            b: Capacitor c := 0.075; g: Ground;
          rel connect s.plus, r.plus; connect r.minus, l.plus; connect l.minus, a.plus, b.plus; connect a.minus, b.minus, s.minus, g.pin; }
        class Swing { var m: Mass mass := 1, position := 1, speed := 0; s: Spring stiffness := 5; d: Damper damping := 2; w: Anchor;
          rel connect w.point, s.left, d.left; connect m.point, s.right, d.right; }
        class Cooling { var m: ThermalMass capacity := 10, t := 350; c: Conductor resistance := 2; a: Ambient t := 300;
          rel connect m.surface, c.hot; connect c.cold, a.surface; }
        class Draining { var t: Tank area := 1, level := 1; d: Drain area := 0.01; rel connect t.outlet, d.inlet; }
        class Loop { var c: PID gain := 2, integral_time := 1, derivative_time := 0.1; x: num; init x := 0;
          rel c.error = 1 - x; der(x) = c.output - x; }";
    let ringing = (-1_f64).exp() * (2_f64.cos() + 2_f64.sin() / 2.0);
    is_sure(&simulate(source, "Ring --until 1"), "b.u", 1.0 - ringing);
    is_sure(&simulate(source, "Swing --until 1"), "m.position", ringing);
    is_sure(&simulate(source, "Cooling --until 20"), "m.t", 300.0 + 50.0 / 1_f64.exp());
    is_sure(&simulate(source, "Draining --until 10"), "t.level", (1.0 - 0.05 * (2.0 * 9.80665_f64).sqrt()).powi(2));
    is_sure(&simulate(source, "Loop --until 50 --find x"), "x", 1.0);
}

#[test]
fn a_rate_is_a_component_with_the_dimension_of_one() {
    compute(TANK, "Tank level=2 area=1 der(level)=-0.01 --find hole").has("hole", 0.01 / (4.0 * 9.81_f64).sqrt());
    compute("class V { var x, q: num; init x := 1; rel der(x) = q - sqrt(x); }", "V q=2 --steady").has("x", 4.0);
    nut("class C { var x: num [m]; rel der(x) = -x; }", "check m.nut").exits(2).says("a speed");
    nut("class C { var n: integer; rel der(n) = 1; }", "check m.nut").exits(2).says("has no rate");
}

#[test]
fn the_new_words_are_still_names() {
    let source = "fun der(x) = 2 * x; class C { var when, at, y: num; rel when = der(at); when - 1 = y; }";
    compute(source, "C at=2").has("y", 3.0);
}

#[test]
fn a_law_with_at_is_solved_for_a_constant_a_start_or_a_time() {
    let cup = "class Cup { var t, k, later, time: num; rel der(t) = -k * (t - 20); later = at(t, time); k > 0; }";
    is_sure(&compute(cup, "Cup t=90 later=55 time=10 --find k"), "k", 2_f64.ln() / 10.0);
    is_sure(&compute(cup, "Cup t=90 later=55 k=0.1 --find time"), "time", 2_f64.ln() * 10.0);
    is_sure(&compute(cup, "Cup later=55 k=0.1 time=10 --find t"), "t", 20.0 + 35.0 * 1_f64.exp());
    is_sure(&laws("der(der(x)) = -x; at(x, 1) = 1", "x=0 --until 0.5"), "x", 0.5_f64.sin() / 1_f64.sin());
}

#[test]
fn a_time_is_found_at_which_a_state_is_zero() {
    let fall = "class C { var x, time: num; guess time := 1; rel der(x) = -1 - x; at(x, time) = 0; }";
    is_sure(&compute(fall, "C x=2 --find time"), "time", 3_f64.ln());
}

#[test]
fn an_optimum_is_taken_over_a_trajectory() {
    let chain = "class C { var a, b, time, most: num; rel der(a) = -2 * a; der(b) = 2 * a - b; most = at(b, time); 0.1 < time < 5; }";
    let best = compute(chain, "C a=1 b=0 --maximize most --find time,most");
    assert!((best.number("time") - 2_f64.ln()).abs() < 1e-4 && (best.number("most") - 0.5).abs() < 1e-8, "{best:?}");
}

#[test]
fn a_spawned_object_moves_on_the_clock() {
    let tank = "class Tank { var level, inflow, net: num; rel net = inflow - level; der(level) = net; }";
    let keeper = "class Keeper { var tank: any; on start { await tank.level < 1; print(now()); tank.inflow := 3; print(tank.net) } }
        tank := spawn Tank level := 4, inflow := 0; spawn Keeper tank := tank; simulate(3); print(tank.level)";
    prints_near(&run(&format!("{tank} {keeper}")), &[4_f64.ln(), 2.0, 3.0 - 8.0 * (-3_f64).exp()]);
    let watched = "t := spawn Tank level := 4, inflow := 0; low is t.level < 2; watch low { print(now()) } await t.level < 1; print(now())";
    prints_near(&run(&format!("{tank} {watched}")), &[2_f64.ln(), 4_f64.ln()]);
    let apex = "b := spawn Ball height := 0, speed := 9.81, bounce := 1; wait 2.5 [s]; await b.height > 4.9 [m]; print(now() / 1 [s])";
    prints_near(&run(&format!("{BALL} {apex}; stop_all(); simulate(now())")), &[3.0 - (0.01_f64 / 9.81).sqrt()]);
}

#[test]
fn a_when_of_an_actor_sends_and_ends_it() {
    let source = "class Ear { on Full(x) { print(now(), x) } }
        class Pot { var x: num; ear: any; rel der(x) = 2; when x > 3 { send ear.Full(x); terminate } }
        spawn Pot x := 0, ear := spawn Ear";
    prints_near(&run(source), &[1.5, 3.0]);
}

#[test]
fn an_await_on_the_time_wakes_at_that_time() {
    let source =
        "class A { on start { await now() >= 5; print(now()); await now() > 7 & now() < 7.001; print(now()) } }
        spawn A; simulate(100); await now() == 200; print(now())";
    run(source).prints("5\n7\n200");
}

#[test]
fn a_run_is_plotted_and_its_rates_are_printed() {
    let folder = Folder::new().with("m.nut", PENDULUM);
    folder.nut("simulate m.nut P x=0.6 der(x)=0 --until 0.1 --find x,pull --plot p.svg").exits(0);
    assert!(std::fs::read_to_string(folder.path().join("p.svg")).unwrap().contains("pull"));
    folder.nut("simulate m.nut P x=0.6 der(x)=0 --until 1 --plot m.nut").exits(2);
    folder.nut("plan m.nut P").says("keep x ^ 2 + y ^ 2 = 1");
    nut(TANK, "plan m.nut Tank --given hole,area --emit python")
        .says("def rates(now: float, states: Any, hole: float, area: float)");
}

#[test]
fn the_api_keeps_the_rows_before_a_failure() {
    let model = Model::from_text("m.nut", "class C { var x: num; rel der(x) = x ^ 2; }", &Options::default()).unwrap();
    let (simulation, mut rows) = (model.query("C").given(["x"]).simulation().unwrap(), Trajectory::default());
    let error = simulation.run_into(&[1.0.into()], &[0.5, 0.75, 2.0], &mut rows).unwrap_err();
    assert_eq!((error.status(), rows.numbers("x")), (Status::NotConverged, Some(vec![2.0, 4.0])));
}

/// The search comes upon the root at time 0, and tries runs that are too short for floats. The range is SciPy's.
#[test]
fn a_shot_with_drag_lands_though_it_also_starts_on_the_ground() {
    let shot = "class Shot { var x, y, u, v, time, range: num; init x := 0; y := 0;
        rel der(x) = u; der(y) = v; der(u) = -0.01 * u * hypot(u, v); der(v) = -9.81 - 0.01 * v * hypot(u, v);
            at(y, time) = 0; range = at(x, time); time > 0.5; time < 9; }";
    let outcome = compute(shot, "Shot u=30.64177772475912 v=25.71150438746157 --find range");
    assert!((outcome.number("range") - 79.214505906).abs() < 1e-4, "{outcome:?}");
}
