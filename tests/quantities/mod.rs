//! Units in programs and at the command.

mod notation;

use crate::support::{Outcome, compute, nut, run};

const PUMP: &str =
    "class Pump { var flow: num [L/min]; head: num [bar]; power: num [kW]; share: num [percent]; t: num [degC];
  tilt: num [deg]; loads: array of num [kN]; rel power * share = flow * head; }\n";

fn pump(main: &str) -> Outcome {
    run(&format!("{PUMP}p := new Pump;\n{main}"))
}

#[test]
fn a_component_reads_in_its_unit_whatever_was_assigned() {
    pump(
        "p.flow := 1 [L/s]; p.head := 3; p.share := 50; p.compute(power); print(p.flow, p.power, p.power / 1 [W] + 1)",
    )
    .prints("60 L/min 0.6 kW 601");
}

#[test]
fn arithmetic_carries_units() {
    run("print(2 [m] * 3 [m], 1 [km] + 500 [m], 6 [km] / 2 [h], sqrt(9 [m^2]), -(2 [s]) ^ -1, 90 [km/h] * 20 [min], 0 + 2 [kg], abs(-3 [N]))")
        .prints("6 m^2 1.5 km 3 km/h 3 m -0.5 1/s 30 km 2 kg 3 N");
    run("print(1500 [m] == 1.5 [km], 1 [mi] > 1 [km], max(1 [ft], 1 [m]), sum([1 [h], 30 [min]]), sin(30 [deg]), 2 [m] * 90 [deg] / pi)")
        .prints("true true 1 m 1.5 h 0.5 1 m");
}

#[test]
fn dimensions_that_differ_are_an_error_and_never_false() {
    for wrong in [
        "1 [m] + 1 [s]",
        "1 [m] + 1",
        "1 [m] == 1",
        "1 [m] < 1 [kg]",
        "sin(1 [m])",
        "2 ^ 1 [m]",
        "int(1.5 [km])",
        "30 [deg] + 60",
    ] {
        run(&format!("print({wrong})")).exits(1);
    }
    pump("p.flow := 3 [kg]").exits(1).says("`flow` is a volume flow");
}

#[test]
fn temperatures_are_points_and_their_differences_are_kelvin() {
    pump("p.t := -40 [degF]; print(p.t, 25 [degC] - p.t, p.t + 5 [K], mean(p.t, 0 [degC]), p.t < 0 [degC])")
        .prints("-40 degC 65 K -35 degC -20 degC true");
    for wrong in ["p.t + 5 [degC]", "p.t > 0", "-p.t"] {
        pump(&format!("p.t := 20; print({wrong})")).exits(1);
    }
}

#[test]
fn a_percentage_keeps_its_value_through_arithmetic() {
    pump("p.share := 20; print(1 + p.share, 50 * p.share); p.share := 2 * p.share; p.tilt := 1 [rev] / 8; p.tilt := p.tilt * 2; print(p.share, p.tilt)")
        .prints("1.2 10\n40 percent 90 deg");
}

#[test]
fn the_elements_of_an_array_have_its_unit() {
    pump("p.loads := [1, 500 [N]]; push(p.loads, 2); p.loads[4] := 1 [MN]; q := p; print(q.loads, sum(p.loads))")
        .prints("[1 kN, 0.5 kN, 2 kN, 1000 kN] 1003.5 kN");
}

#[test]
fn a_loop_can_count_in_a_unit() {
    run("for x := 1 [m] step 50 [cm] to 2 [m] do print(x) od").prints("1 m\n1.5 m\n2 m");
    run("for x := 1 [m] to 2 [m] do print(x) od").exits(1);
}

#[test]
fn procedures_and_subtasks_see_quantities() {
    let source = "class Lift { var height: num [cm]; x: num [m]; force: num [N]; work: num [kJ];
        rel force = 2000 [N/m] * x;
            [x -> force] height -> work { work := 0; for k to 4 do subtask 1(height * (k - 0.5) / 4, f); work := work + f * height / 4 od }; }";
    let outcome = compute(source, "Lift height=200 --find work");
    assert_eq!(outcome.has("work", 4.0).json()["units"]["work"], "kJ");
}

#[test]
fn equivalent_components_each_keep_their_own_unit() {
    run("class A { var x: num [mm]; } class B { var y: num [m]; a: A x = y; } b := new B y := 2; c := b.a; print(b.a.x, b.y, c.x)").prints("2000 mm 2 m 2000 mm");
}

#[test]
fn a_plain_component_refuses_a_quantity_in_its_equations() {
    run("class C { var a, b: num; rel b = 2 * a; } c := new C a := 3 [cm]; c.compute(b)")
        .exits(1)
        .says("declare it as `num [cm]`");
}

#[test]
fn the_command_converts_givens_and_goals() {
    nut(PUMP, "compute m.nut Pump flow=1gal/min 'head=100 psi' share=100 --find power[W],power")
        .prints("power = 43.4991591756 W\npower = 0.0434991591756 kW");
    compute(PUMP, "Pump flow=1 head=1 power=1 share=50").is("contradictory").says("flow = 1 L/min");
    compute(PUMP, "Pump flow=1 head=1 share=50 --find power[m]").is("error").says("measures a length");
}

#[test]
fn a_procedure_may_not_pass_radians_for_degrees_or_a_ratio_for_percent() {
    let ramp = |body: &str| {
        let class = "class Ramp { var rise, run: num [m]; angle: num [deg]; grade: num [percent];";
        compute(&format!("{class} rel rise, run -> angle, grade {{ {body} }}; }}"), "Ramp rise=1 run=1")
    };
    ramp("angle := atan(rise / run); grade := 100").is("error").says("* 1 [rad]");
    ramp("angle := 45; if run > 0 -> grade := rise / run fi").is("error").says("* 100 [percent]");
    ramp("angle := atan(rise / run) * 1 [rad]; grade := rise / run * 100 [percent]")
        .has("angle", 45.0)
        .has("grade", 100.0);
}

#[test]
fn a_scale_is_no_unit_for_a_difference_and_per_minute_none_for_turns() {
    let heater = "class H { var t1, t2: num [degC]; rise, mean: num [K]; n: num [rpm];
        rel t2 = t1 + rise; 2 * mean = t1 + t2; }";
    compute(heater, "H t1=20 rise=30degC").is("error").says("a difference of temperatures");
    compute(heater, "H t1=20 t2=50 --find rise[degF]").is("error");
    compute(heater, "H t1=20 t2=50 --find mean[degC]").has("mean", 35.0);
    crate::support::Folder::new()
        .with("m.nut", heater)
        .with("t.csv", "t1,rise\n20,30 degC\n")
        .nut("table m.nut H t.csv")
        .exits(1);
    compute(heater, "H n=3000[1/min]").is("error").says("count cycles");
}
