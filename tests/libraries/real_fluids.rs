//! States of real fluids in laws, and the parts of cycles. The expected values are CoolProp's, with SciPy for roots.

use super::ask;
use crate::support::{Folder, Outcome, compute, nut, root, run};

const NAMES: [&str; 6] = ["p", "t", "rho", "h", "s", "u"];
/// A vapour, a mixture of two phases, and a state above the critical point.
const STATES: [(&str, [f64; 6]); 3] = [
    ("Water", [1e6, 523.15, 4.296515473420293, 2943122.421528604, 6926.482858129737, 2710375.6744992165]),
    ("R134a", [372708.39962994744, 280.0, 58.79362390970646, 267251.7419690209, 1240.3704032736462, 260912.4763336459]),
    ("CarbonDioxide", [1e7, 320.0, 448.2772002239122, 362900.5816998433, 1513.6619519739745, 340592.9559829766]),
];

const RANKINE: &str = "use properties;
class Rankine {
  var liquid, fed, live, spent: Water; efficiency: num;
  rel liquid.x = 0; liquid.p = spent.p; fed.s = liquid.s; fed.p = live.p; spent.s = live.s;
      efficiency = 1 - (spent.h - liquid.h) / (live.h - fed.h);
}";
const EFFICIENCY: f64 = 0.26021110670831615;

fn example(name: &str, query: &str) -> Outcome {
    compute(&std::fs::read_to_string(root().join("examples").join(name)).unwrap(), query)
}

#[test]
fn any_two_properties_give_the_others() {
    for (fluid, values) in STATES {
        for (a, b) in [(0, 2), (0, 3), (0, 4), (0, 5), (1, 2), (1, 4), (2, 3), (2, 4), (2, 5), (3, 4), (4, 5)] {
            let outcome = ask(&format!("properties {fluid} {}={} {}={}", NAMES[a], values[a], NAMES[b], values[b]));
            for other in (0..NAMES.len()).filter(|other| ![a, b].contains(other)) {
                outcome.has(NAMES[other], values[other]);
            }
        }
    }
}

#[test]
fn a_property_without_a_value_matters_only_where_it_is_needed() {
    assert!(ask("properties Water p=1e6 t=523.15").has("cp", 2210.639279202332).json()["values"]["x"].is_null());
    ask("properties Water p=1e5 t=300 --find x").exits(1).says("is a subcooled liquid");
    ask("properties Water p=1e5 x=0.5 --find t").has("t", 372.75592889710504);
    ask("properties Water p=1e5 x=0.5 --find cp").exits(1).says("no value inside the dome");
    ask("properties R32 p=1e5 t=300 --find viscosity").exits(1).says("no correlation for the viscosity of R32");
}

#[test]
fn a_pair_that_gives_no_state_or_several_says_so() {
    ask("properties Water p=1e5 t=100 --find h").is("contradictory").says("from 273.16 K to 2000 K");
    ask("properties Water p=1e5 t=372.75592889710504 --find h").is("underdetermined").says("give `x`");
    let densest = ask("properties Water p=101325 rho=999.9 --find t --all").json();
    assert_eq!(densest["solutions"].as_array().unwrap().len(), 2);
    ask("properties Fluid name=Phlogiston p=1e5 t=300").says("there is no fluid 'Phlogiston'");
}

#[test]
fn a_third_property_is_checked() {
    let volume = 1.0 / STATES[1].1[2];
    ask(&format!("properties R134a t=280 x=0.3 v={volume} --find h")).has("h", STATES[1].1[3]);
    ask("properties R134a t=280 x=0.3 v=0.02 --find h").is("contradictory").says("0.017008");
    ask("properties Water p=1e6 t=500 x=0.5 --find h").is("contradictory").says("has t = 453.028");
}

#[test]
fn a_program_can_change_the_fluid_of_a_state() {
    run("use properties; f := new Fluid name := 'R32', t := 280, x := 0; f.compute(p); print(format(f.p, 2));
         f.name := 'R22'; f.compute(p); print(format(f.p, 2))")
    .prints("1006902.84 Pa\n618647.76 Pa");
}

#[test]
fn a_cycle_is_solved_for_any_of_its_values_without_a_guess() {
    let values = [("live.p", 3e6), ("live.t", 623.15), ("spent.p", 75e3), ("efficiency", EFFICIENCY)];
    for (goal, expected) in values {
        let others = values.iter().filter(|(name, _)| *name != goal);
        let givens: String = others.map(|(name, value)| format!("{name}={value} ")).collect();
        compute(RANKINE, &format!("Rankine {givens} --find {goal}")).has(goal, expected);
    }
}

#[test]
fn a_search_among_states_that_fails_proves_nothing() {
    let source = "use properties; class Hot { var w: Water; rel w.h + 1000 [J/(kg*K)] * w.t = 1e9 [J/kg]; }";
    compute(source, "Hot w.p=1e5 --find w.t").is("not-converged");
}

#[test]
fn a_law_does_not_hold_by_dividing_nothing_by_nothing() {
    let source = "use properties;
    class Otto {
      var a, b, c, d: Air; r, eta: num; q: num [kJ/kg];
      rel b.v = a.v / r; b.s = a.s; c.v = b.v; c.u - b.u = q; d.v = a.v; d.s = c.s; eta = 1 - (d.u - a.u) / q;
    }";
    compute(source, "Otto a.p=1e5 a.t=290 eta=0.5245721539032568 c.p=4392801.758882539 --find r").has("r", 8.0);
}

#[test]
fn the_best_pressure_of_a_gas_cooler_is_found() {
    let best = example("transcritical.nut", "Refrigerator --maximize cop --find cop,high");
    assert!((best.has("cop", 1.8490018956276932).number("high") - 97.505185).abs() < 1e-4);
}

#[test]
fn a_pinch_lies_where_the_refrigerant_starts_to_condense() {
    example("heatpump.nut", "HeatPump supply=45 --find cop").has("cop", 4.34228167806284);
}

#[test]
fn a_pipe_takes_its_density_and_viscosity_from_a_state() {
    let source = "use properties; use fluids;
    class Hot { var w: Water; pipe: Pipe density = w.rho, viscosity = w.viscosity, length := 100, diameter := 0.05; }";
    compute(source, "Hot w.p=2e5 w.t=350 pipe.speed=2 --find pipe.reynolds")
        .has("pipe.reynolds", 973.7724514301761 * 2.0 * 0.05 / 0.00036849611088197846);
}

#[test]
fn the_uncertainty_of_an_enthalpy_follows_the_heat_capacity() {
    let spread = ask("properties Water p=1e6 t=523.15±1 --find h").json()["uncertainties"]["h"].as_f64().unwrap();
    assert!((spread / 2210.639279202332 - 1.0).abs() < 1e-6, "{spread}");
}

/// Example 1 of the chapter on psychrometrics in the ASHRAE Handbook of Fundamentals.
#[test]
fn humid_air_agrees_with_the_handbook() {
    let air = ask("properties HumidAir p=101325 t=313.15 wet=293.15 --find w,h,v,rh,dew");
    for (name, value, within) in [("w", 0.0065, 2e-4), ("h", 56.7e3, 200.0), ("v", 0.896, 1e-3), ("dew", 280.6, 0.5)] {
        assert!((air.number(name) - value).abs() < within, "{name}: {air:?}");
    }
    ask(&format!("properties HumidAir p=101325 rh={} h={} --find t", air.number("rh"), air.number("h")))
        .has("t", 313.15);
}

#[test]
fn a_plan_shows_its_states_and_an_export_refuses_them() {
    let plan = "plan m.nut Rankine --given live.p,live.t,spent.p --find efficiency";
    nut(RANKINE, plan).exits(0).says("live.s := Water(");
    nut(RANKINE, &format!("{plan} --emit python")).says("the state of a real fluid cannot be exported");
}

#[test]
fn a_diagram_has_the_dome_and_the_states() {
    let folder = Folder::new().with("m.nut", RANKINE);
    folder.nut("compute m.nut Rankine live.p=3e6 live.t=623 spent.p=75e3 --diagram cycle.svg").exits(0);
    let picture = std::fs::read_to_string(folder.path().join("cycle.svg")).unwrap();
    for (words, count) in [("saturated Water", 2), (">live<", 2), (">spent<", 2), ("p [bar]", 1)] {
        assert!(picture.matches(words).count() >= count, "{words}");
    }
}
