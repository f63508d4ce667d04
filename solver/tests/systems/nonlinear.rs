//! Nonlinear systems: finding solutions, ordering them, and failing honestly.

use solver::system::Solved;

use super::sheet::*;

#[test]
fn tearing_finds_every_solution() {
    for (rows, expected) in [
        ("x^2 + y^2 = 25; y = x + 1", &["x=3 y=4", "x=-4 y=-3"][..]),
        ("x*y = 6; x^2 + y^2 = 13", &["x=2 y=3", "x=3 y=2", "x=-2 y=-3", "x=-3 y=-2"]),
        ("x^2 + y^2 = 25; (x - 6)^2 + y^2 = 25", &["x=3 y=4", "x=3 y=-4"]),
        ("sqrt(x) + y = 1; x + y^3 = 1", &["x=0 y=1", "x=1 y=0", "x=9 y=-2"]),
        ("x^2 + y^2 = 25; y = x + 1; x < 0", &["x=-4 y=-3"]),
        ("x + y = 5; x*y = 6; p^2 = 4", &["x=2 p=2", "x=3 p=2", "x=2 p=-2", "x=3 p=-2"]),
    ] {
        let sheet = Sheet::new(rows, "");
        let points = sheet.points(false);
        assert!(points.complete && points.points.len() == expected.len(), "{rows}: {points:?}");
        expected.iter().enumerate().for_each(|(index, point)| sheet.assert_point(&points, index, point, 1e-13));
    }
}

#[test]
fn a_solution_where_a_formula_divides_by_zero_is_not_lost() {
    let sheet = Sheet::new("x*y = 2*x; x^2 + y^2 = 5", "");
    assert_eq!(sheet.points(true).points.len(), 4);
}

#[test]
fn the_solution_nearest_the_guesses_is_first() {
    assert_best(&[
        ("x^2 + y^2 = 25; y = x + 1", "y~-1", "x=-4 y=-3"),
        ("x^4 + x*y^3 = 18; y^4 + y*x^3 = 9", "x~-2.2 y~-0.9", "x=-2 y=-1"),
    ]);
}

#[test]
fn angles_lie_in_the_principal_range_unless_constrained() {
    let arm = "2*cos(p) + cos(q) = x; 2*sin(p) + sin(q) = y";
    let target = "x=2*cos(0.4)+cos(1.5) y=2*sin(0.4)+sin(1.5)";
    let points = Sheet::new(arm, target).points(true);
    assert!(points.points.len() == 2 && points.points.concat().iter().all(|angle| angle.abs() <= 3.15), "{points:?}");
    assert_best(&[
        ("r*cos(t) = -1; r*sin(t) = -1; r > 0", "", "r=sqrt(2) t=-3*pi/4"),
        ("r*cos(t) = -1; r*sin(t) = 0; r > 0", "", "r=1 t=pi"),
        ("r*cos(t*pi/180) = -1; r*sin(t*pi/180) = 1; r > 0", "", "t=135"),
        (&format!("{arm}; p > 12.6; p < 13"), target, "p=0.4+4*pi q=1.5"),
    ]);
}

#[test]
fn engineering_models_need_no_guess() {
    let diode = |i: &str, v: &str| format!("{i} = 1e-14*(exp(({v})/0.025852) - 1)");
    let friction = |k: usize| {
        format!(
            "1/sqrt(f{k}) = -2*log10(4e-5/d{k}/3.7 + 2.51/(n{k}*sqrt(f{k}))); n{k} = w{k}*d{k}/1e-6;
             h = f{k}*300/d{k}*w{k}^2/19.62; q{k} = w{k}*pi*d{k}^2/4"
        )
    };
    let models = [
        (format!("{}; e = v + 470*i", diode("i", "v")), "e=240"),
        (format!("{}; e = v + 470*i", diode("i", "v")), "e=-3"),
        (format!("{}; {}; {}; e = c + 1000*i", diode("i", "a"), diode("i", "b - a"), diode("i", "c - b")), "e=12"),
        (format!("{}; {}; (e - a)/100 = i + (a - b)/50; (a - b)/50 = j", diode("i", "a"), diode("j", "b")), "e=48"),
        (format!("{}; q1 + q2 + q3 = 0.2", joined(3, ";", friction)), "d1=0.1 d2=0.2 d3=0.25"),
        ("h*a = 1.8e-5*u; h*o = 1e-14; a + u = 0.1; h = a + o; h > 0; a > 0; u > 0; o > 0".into(), ""),
        (
            "5.67e-8*(t^4 - u^4) = q; 5.67e-8*(u^4 - 290^4) + 9*(u - 290) = q; q = 25*(1200 - t); t > 0; u > 0".into(),
            "",
        ),
        ("p*v = 8.314*t; p*v^1.4 = 1e5*0.024^1.4; w = 20.8*(t - 288.7); w = 5000".into(), ""),
        ("a*(cosh(s/a) - 1) = 12; 2*a*sinh(s/a) = 210".into(), ""),
        ("ln(x - 500) + y^2 = 9; sqrt(x - y^3 - 490) + ln(y) = 14".into(), ""),
        ("sqrt(x^2 + y^2) = 5e6; sqrt((x - 6e6)^2 + y^2) = 5e6; sqrt(x^2 + (y - 8e6)^2) = 5e6".into(), ""),
    ];
    for (rows, givens) in &models {
        let sheet = Sheet::new(rows, givens);
        assert!(!sheet.points(false).fixed.contains(&false), "{rows}");
    }
}

#[test]
fn a_needle_of_a_triangle_is_solved_beyond_the_tolerance() {
    for base in [1e-4_f64, 1e-6] {
        let sheet = Sheet::new(TRIANGLE, &format!("a={base} b=1 c=1"));
        sheet.assert_point(&sheet.points(false), 0, &format!("q={0} r={0}", (base / 2.0).acos()), 1e-9);
    }
}

#[test]
fn restarts_find_all_solutions_of_a_small_system_when_asked() {
    // The stationary points of Himmelblau's function.
    let sheet = Sheet::new("4*x^3 + 4*x*y - 42*x + 2*y^2 = 14; 4*y^3 + 4*x*y - 26*y + 2*x^2 = 22", "");
    assert_eq!(sheet.points(true).points.len(), 9);
    let points = Sheet::new("x^2 + y^2 + z^2 = 14; x^2 - y^2 + z^2 = 6; x^2 + y^2 - z^2 = -4", "").points(true);
    assert!(points.points.len() == 8 && !points.complete, "{points:?}");
}

#[test]
fn a_torn_system_without_a_root_is_infeasible() {
    assert_conflict(&[
        ("x^2 + y^2 = 1; x + y = 5", "", &[0, 1], &[]),
        ("x^2 + y^2 = 25; y = x + 1; x + y > 20", "", &[0, 1], &[0]),
        ("x + y = 5; x*y = 6; x^3 + y^3 = 36", "", &[0, 1, 2], &[]),
        ("x*y = 1; x > 2; x < 1", "", &[], &[0, 1]),
    ]);
}

#[test]
fn sides_that_only_come_close_are_no_solution() {
    for rows in [
        "x - y = 1; x/y = 1",
        "exp(-x) = y; y = 0",
        "x + y^2 = 1; x + y^2 = 2",
        "x + exp(y) + z = 1; x + exp(y) + z = 1.5",
        "tanh(x) + tanh(y) = 2; x^3 + x = y^3 + y",
        "exp(-x) + exp(-y) = 0; sin(x) + x = y + sin(y)",
        "1/x + 1/y = 0; x^3 + x = y^3 + y",
    ] {
        let solved = Sheet::new(rows, "").solve(false);
        assert!(!matches!(solved, Solved::Points(_)), "{rows}: {solved:?}");
    }
}

#[test]
fn a_failure_names_the_equations_that_are_off() {
    let solved = Sheet::new("p = q; p^2 = 4; x^2 + y^2 + z^2 + sin(x*y*z) = -2", "").solve(false);
    let Solved::NotConverged { off, .. } = &solved else { panic!("{solved:?}") };
    assert!(off.len() == 1 && off[0].0 == 2 && off[0].1 >= 1.0, "{off:?}");
}

#[test]
fn procedures_are_iterated_from_their_guesses() {
    let procedures = &mut |index: usize, inputs: &[f64], outputs: &mut [f64]| {
        match index {
            0 => outputs.copy_from_slice(&[inputs[0].ln() + inputs[1], inputs[0] * inputs[1]]),
            _ => outputs[0] = inputs[0].powi(3),
        }
        inputs[0] > 0.0
    };
    let sheet = Sheet::new("x, y -> s, p; u -> v; v = 2*w; w + u = 6", "s=ln(2)+3 p=6 x~1.5 y~4 u~9");
    let Solved::Points(points) = sheet.solve_with(false, procedures) else { panic!() };
    sheet.assert_point(&points, 0, "x=2 y=3 u=2 w=4", 1e-11);

    let sheet = Sheet::new("x, y -> s, p; u -> v; x = y", "s=1 p=1 v=-8 x~2 y~2 u~1");
    let solved = sheet.solve_with(false, procedures);
    assert!(matches!(&solved, Solved::NotConverged { off, .. } if off.len() == 1 && off[0].0 == 2), "{solved:?}");
}

#[test]
fn a_flat_procedure_does_not_fix_its_guess() {
    let sheet = Sheet::new("x -> y", "y=3 x~3.4");
    let solved = sheet.solve_with(false, &mut |_, inputs, outputs| {
        outputs[0] = inputs[0].floor();
        true
    });
    assert!(matches!(&solved, Solved::Points(points) if points.fixed == [false]), "{solved:?}");
}
