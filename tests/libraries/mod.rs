//! The embedded packages.

mod hiding;
mod procedures;
mod real_fluids;
mod states;

use crate::support::{Folder, Outcome, root};

fn ask(query: &str) -> Outcome {
    Folder::new().nut(&format!("compute {query} --json"))
}

#[test]
fn each_algebraic_class_agrees_with_values_worked_out_apart_from_it() {
    for states::State { package, class, givens, expected } in states::all() {
        let givens: String = givens.iter().map(|(name, value)| format!("{name}={value} ")).collect();
        let outcome = ask(&format!("{package} {class} {givens}"));
        for (name, value) in expected {
            assert!((outcome.number(name) / value - 1.0).abs() < 1e-8, "{class}: {name} is not {value} in {outcome:?}");
        }
    }
}

#[test]
fn every_class_says_what_it_models() {
    let described = Folder::new().nut("describe --json").json();
    for class in
        described["packages"].as_array().unwrap().iter().flat_map(|package| package["classes"].as_array().unwrap())
    {
        assert!(class["comment"].as_str().is_some_and(|comment| comment.ends_with('.')), "{class}");
    }
}

#[test]
fn the_reference_is_what_the_comments_say() {
    let page = std::fs::read_to_string(root().join("docs/libraries.md")).unwrap();
    let generated = Folder::new().nut("describe --markdown").out;
    assert!(page.ends_with(&generated), "replace the end of docs/libraries.md with `nut describe --markdown`");
}

#[test]
fn a_loan_without_interest_is_solved_in_every_direction() {
    ask("finance Loan principal=1200 periods=12 payment=100 --find rate").has("rate", 0.0);
    ask("finance Loan principal=1200 rate=0 payment=100 --find periods").has("periods", 12.0);
    ask("finance Loan periods=12 rate=0 payment=100 --find principal").has("principal", 1200.0);
    ask("finance Loan principal=1200 periods=12 rate=1e-12 --find payment").has("payment", 100.0);
    ask("finance Loan principal=1200 rate=0.1 payment=100 --find periods").is("contradictory");
}

#[test]
fn thin_ambiguous_and_impossible_triangles_are_told_apart() {
    ask("geometry Triangle a=1 b=1 gamma=1e-7 --find c").has("c", 1e-7);
    ask("geometry Triangle a=1e-6 b=1 c=1 --find area").has("area", 5e-7);
    assert_eq!(
        ask("geometry Triangle a=3 b=4 alpha=0.5 --all --find c").json()["solutions"].as_array().unwrap().len(),
        2
    );
    ask("geometry Triangle a=1 b=2 c=3").is("contradictory");
    ask("geometry Triangle a=1 b=4 alpha=1").is("contradictory");
}

#[test]
fn special_values_need_no_special_care() {
    ask("circuits Resistor u=0 r=5").has("i", 0.0).has("p", 0.0);
    ask("circuits Resistor i=2 r=0").has("u", 0.0);
    ask("mechanics Motion start=4 acceleration=0 distance=10 --find time").has("time", 2.5);
    ask("fluids Pipe length=10 diameter=0.01 speed=-0.1 --find drop").has("drop", -32.0 * 1.002e-3 * 10.0 * 0.1 / 1e-4);
    ask("fluids Pipe length=10 diameter=0.01 flow=0").has("loss", 0.0);
    ask("fluids Pipe length=10 diameter=0.01 loss=0").has("flow", 0.0);
    let balanced =
        "hot.rate=1 hot.capacity=1000 hot.inlet=400 cold.rate=1 cold.capacity=1000 cold.inlet=300 conductance=1000";
    ask(&format!("thermal Counterflow {balanced} --find flow")).has("flow", 5e4);
}

#[test]
fn classes_over_arrays_have_their_closed_forms() {
    ask("geometry Polygon xs=[0,4,4,1] ys=[0,0,4,4]").has("area", 14.0).has("perimeter", 11.0 + 17f64.sqrt());
    ask("finance PresentValue flows=[-100,55,121] rate=0.1").has("value", 50.0);
    ask("finance InternalRate flows=[-100,0,144] --find rate").has("rate", 0.2);
    ask("calculus Interpolation xs=[0,1,3] ys=[10,8,0] x=2").has("y", 4.0);
    ask("calculus Interpolation xs=[0,1,3] ys=[10,8,0] y=9").has("x", 0.5);
    ask("calculus Interpolation xs=[0,1,3] ys=[10,8,0] x=4").is("failed").says("outside the table");
}

#[test]
fn what_barely_moves_with_a_free_value_is_still_free() {
    let open = "fluids Pipe length=100 flow=0.01 friction.roughness=0 high=2.4157 --find";
    for goal in ["loss", "low", "friction.turbulent"] {
        ask(&format!("{open} {goal}")).is("underdetermined");
    }
}

#[test]
fn angles_alone_are_told_to_add_a_side() {
    ask("geometry Triangle alpha=1 beta=1 --find area")
        .is("underdetermined")
        .says("`area`")
        .says("give one more of: a, b, c");
}

#[test]
fn a_rate_may_be_negative() {
    let payment = 1000.0 * -0.01 / (1.0 - 0.99f64.powi(-10));
    ask(&format!("finance Loan principal=1000 periods=10 payment={payment} --find rate")).has("rate", -0.01);
    ask("finance Savings deposit=100 rate=-0.1 periods=3").has("future", 271.0);
}

#[test]
fn a_beam_with_opposed_loads_has_its_greatest_values_or_is_refused() {
    // The moment and the deflection at `x` of a beam of length 1, for a point load and a spread load of 1.
    type Curves = fn(f64, f64) -> [f64; 2];
    let simple: Curves = |load, x| {
        let x = x / 2.0;
        [
            load * x / 2.0 + x * (1.0 - x) / 2.0,
            load * x * (3.0 - 4.0 * x * x) / 48.0 + x * (1.0 - 2.0 * x * x + x.powi(3)) / 24.0,
        ]
    };
    let cantilever: Curves = |load, x| {
        [
            load * (1.0 - x) + (1.0 - x).powi(2) / 2.0,
            load * x * x * (3.0 - x) / 6.0 + x * x * (6.0 - 4.0 * x + x * x) / 24.0,
        ]
    };
    for (class, curves) in [("SimpleBeam", simple), ("Cantilever", cantilever)] {
        let mut answered = 0;
        for load in [-2.0, -0.9, -0.66, -0.6, -0.45, -0.3, -0.1] {
            let outcome = ask(&format!("mechanics {class} span=1 spread=1 load={load} elasticity=1 inertia=1e6"));
            if outcome.status() == "contradictory" {
                continue;
            }
            for (at, name) in ["moment", "deflection"].into_iter().enumerate() {
                let along = (0..=100).map(|step| curves(load, f64::from(step) / 100.0)[at]);
                outcome.has(name, along.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap());
            }
            answered += 1;
        }
        assert_eq!(answered, 3, "{class}");
    }
}

#[test]
fn a_law_is_not_used_outside_its_range() {
    ask("fluids Pump shutoff=40 runout=0.02 flow=0.03").is("contradictory");
    ask("fluids Orifice diameter=0.1 head=0.01").is("contradictory");
    ask("mechanics Drive ratio=4 efficiency=0.9 input.speed=1000 input.torque=-10").is("contradictory");
    ask("geometry Polygon xs=[0,4,0,4] ys=[0,0,4,4]").is("failed").says("cross");
    ask("geometry Polygon xs=[0,0,4,4,0] ys=[0,4,4,0,0]").has("area", 16.0);
}
