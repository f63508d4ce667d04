//! Nonlinear problems over the reals.

use std::f64::consts::{E, FRAC_PI_2, PI, SQRT_2};

use solver::optimize::{Optimized, Sense};
use solver::system::{BoxRow, ValueId};

use super::problem::*;

#[test]
fn textbook_minima_need_no_guess() {
    let radius = (330.0 / (2.0 * PI)).cbrt();
    assert_optima(
        Sense::Minimize,
        1e-11,
        &[
            (
                "trh",
                "330 = pi * r ^ 2 * h; t = 2 * pi * r * (r + h); r > 0; h > 0",
                &[6.0 * PI * radius * radius, radius, 2.0 * radius],
            ),
            ("fxy", "f = 100 * (y - x ^ 2) ^ 2 + (1 - x) ^ 2 + 1", &[1.0, 1.0, 1.0]),
            ("fxy", "f = (x - 3) ^ 2 + (y + 2) ^ 2", &[0.0, 3.0, -2.0]),
            ("fxy", "f = x ^ 2 + y ^ 2; x + 2 * y >= 5", &[5.0, 1.0, 2.0]),
            ("fxy", "f = x + y; x ^ 2 + y ^ 2 = 1", &[-SQRT_2, -SQRT_2 / 2.0]),
            ("cq", "c = 1200 * 75 / q + 6 * q / 2; q > 0", &[6.0 * 30000_f64.sqrt(), 30000_f64.sqrt()]),
            ("fx", "f = x * ln(x)", &[-1.0 / E, 1.0 / E]),
            ("fx", "f = x - ln(x - 1000)", &[1001.0, 1001.0]),
            ("fx", "f = x ^ 2; x >= 0", &[0.0, 0.0]),
            ("fxy", "f = x ^ 4 + y ^ 4 + 1", &[1.0, 0.0, 0.0]),
            ("fx", "f = sqrt(x) + x", &[0.0, 0.0]),
            ("fabcd", "f = (a + 10*b)^2 + 5*(c - d)^2 + (b - 2*c)^4 + 10*(a - d)^4", &[0.0; 5]),
            ("fx", "f = cos(x) - x / 10; x >= 0; x <= 50", &[-0.99_f64.sqrt() - (15.0 * PI + 0.1_f64.asin()) / 10.0]),
            ("xy", "x ^ 2 + y ^ 2 <= 4", &[-2.0, 0.0]),
            ("fx", "f = x ^ 4 - 8 * x ^ 2 / 2 + 4 * x ^ 3 / 3", &[-32.0 / 3.0, -2.0]),
        ],
    );
}

#[test]
fn textbook_maxima_need_no_guess() {
    let triangle = "a + b + c = 6; u + v + w = pi; a * sin(v) = b * sin(u); b * sin(w) = c * sin(v); a * sin(w) = c * sin(u);\
        a ^ 2 = b ^ 2 + c ^ 2 - 2 * b * c * cos(u); c ^ 2 = a ^ 2 + b ^ 2 - 2 * a * b * cos(w); s = a * b * sin(w) / 2;\
        a > 0; b > 0; c > 0; u > 0; v > 0; w > 0";
    assert_optima(
        Sense::Maximize,
        1e-11,
        &[
            ("axy", "a = x * y; 2 * x + y = 100", &[1250.0, 25.0, 50.0]),
            ("vxyz", "v = x * y * z; 2 * (x * y + y * z + x * z) <= 24; x >= 0; y >= 0; z >= 0", &[8.0, 2.0, 2.0, 2.0]),
            ("vx", "v = x * (12 - 2 * x) ^ 2; x >= 0; x <= 6", &[128.0, 2.0]),
            ("ra", "r = 400 * sin(2 * a) / 10; a >= 0; a <= pi / 2", &[40.0, PI / 4.0]),
            ("pri", "p = i ^ 2 * r; 12 = i * (r + 50); r > 0", &[0.72, 50.0, 0.12]),
            ("uxy", "u = sqrt(x) + 2 * sqrt(y); x + y <= 5", &[5.0, 1.0, 4.0]),
            ("uxy", "u = x ^ 0.25 * y ^ 0.75; x + 3 * y = 400", &[100.0, 100.0, 100.0]),
            ("fx", "f = exp(-(x - 40) ^ 2 / 50)", &[1.0, 40.0]),
            ("fx", "f = x * exp(-x)", &[1.0 / E, 1.0]),
            ("fx", "f = sin(x)", &[1.0, FRAC_PI_2]),
            ("fx", "f = x ^ 2; x >= -3; x <= 2", &[9.0, -3.0]),
            ("sabcuvw", triangle, &[3_f64.sqrt(), 2.0, 2.0, 2.0, PI / 3.0]),
        ],
    );
}

/// Problems 6, 7, 14, 21, 35, 39, 40, 43, 71 and 100 of Hock and Schittkowski's collection.
#[test]
fn hock_schittkowski_problems_reach_their_published_values() {
    assert_optima(
        Sense::Minimize,
        1e-7,
        &[
            ("fxy", "f = (1 - x) ^ 2; 10 * (y - x ^ 2) = 0", &[0.0, 1.0, 1.0]),
            ("fxy", "f = ln(1 + x ^ 2) - y; (1 + x ^ 2) ^ 2 + y ^ 2 = 4", &[-3_f64.sqrt(), 0.0]),
            (
                "fxy",
                "f = (x - 2) ^ 2 + (y - 1) ^ 2; x - 2 * y + 1 = 0; x ^ 2 / 4 + y ^ 2 <= 1",
                &[9.0 - 2.875 * 7_f64.sqrt()],
            ),
            (
                "fxy",
                "f = 0.01 * x ^ 2 + y ^ 2 - 100; 10 * x - y >= 10; x >= 2; x <= 50; y >= -50; y <= 50",
                &[-99.96, 2.0, 0.0],
            ),
            (
                "fxyz",
                "f = 9 - 8*x - 6*y - 4*z + 2*x^2 + 2*y^2 + z^2 + 2*x*y + 2*x*z; x + y + 2*z <= 3; x >= 0; y >= 0; z >= 0",
                &[1.0 / 9.0, 4.0 / 3.0],
            ),
            ("fabcd", "f = -a; b - a ^ 3 - c ^ 2 = 0; a ^ 2 - b - d ^ 2 = 0", &[-1.0, 1.0, 1.0, 0.0, 0.0]),
            ("fabcd", "f = -a * b * c * d; a ^ 3 + b ^ 2 = 1; a ^ 2 * d = c; d ^ 2 = b", &[-0.25]),
            (
                "fabcd",
                "f = a^2 + b^2 + 2*c^2 + d^2 - 5*a - 5*b - 21*c + 7*d; a^2 + b^2 + c^2 + d^2 + a - b + c - d <= 8;\
            a^2 + 2*b^2 + c^2 + 2*d^2 - a - d <= 10; 2*a^2 + b^2 + c^2 + 2*a - b - d <= 5",
                &[-44.0, 0.0, 1.0, 2.0, -1.0],
            ),
            (
                "fabcd",
                "f = a * d * (a + b + c) + c; a * b * c * d >= 25; a^2 + b^2 + c^2 + d^2 = 40;\
            a >= 1; b >= 1; c >= 1; d >= 1; a <= 5; b <= 5; c <= 5; d <= 5",
                &[17.0140173, 1.0],
            ),
            (
                "zabcdefg",
                "z = (a-10)^2 + 5*(b-12)^2 + c^4 + 3*(d-11)^2 + 10*e^6 + 7*f^2 + g^4 - 4*f*g - 10*f - 8*g;\
            2*a^2 + 3*b^4 + c + 4*d^2 + 5*e <= 127; 7*a + 3*b + 10*c^2 + d - e <= 282; 23*a + b^2 + 6*f^2 - 8*g <= 196;\
            4*a^2 + b^2 - 3*a*b + 2*c^2 + 5*f - 11*g <= 0",
                &[680.6300573],
            ),
        ],
    );
}

#[test]
fn very_large_and_very_small_values_are_found() {
    assert_optima(
        Sense::Minimize,
        1e-10,
        &[
            ("fx", "f = 1e-9 / x + 1e9 * x; x > 0", &[2.0, 1e-9]),
            ("fxy", "f = 1e12 / x + x / 1e12 + (y - 3) ^ 2; x > 0", &[2.0, 1e12, 3.0]),
            ("fxy", "f = x + 1e6 * y; x * y = 1e-18; x > 0; y > 0", &[2e-6, 1e-6, 1e-12]),
            ("fxy", "f = x + y; x * y = 1e14; x > 0; y > 0", &[2e7, 1e7, 1e7]),
            ("fx", "f = 1e-20 * (x - 7) ^ 2 + 1e-20", &[1e-20, 7.0]),
            ("fxy", "f = 1e9 * x + (y - 3) ^ 2; x >= 1", &[1e9, 1.0, 3.0]),
        ],
    );
}

#[test]
fn cost_that_falls_for_ever_has_no_least_value() {
    let cases = [
        "f = x ^ 3",
        "f = x ^ 3 - 3 * x",
        "f = -x ^ 2",
        "f = 1 / x; x > 0",
        "f = exp(-x)",
        "f = 1 + exp(x)",
        "f = ln(x)",
        "f = 5 + 1 / x; x >= 1",
        "f = x ^ 2; x > 0",
        "f = x ^ 2; x > 2",
        "f = 1 / (x - 1)",
        "f = atan(x)",
        "f = -sqrt(x)",
        "f = ln(x - 3)",
        "f = x * y",
        "f = x ^ 2 - y ^ 2",
        "f = x; x * y = 1; x > 0",
        "f = -x; y >= x ^ 2",
        "f = x + y; x ^ 2 + y ^ 2 < 1",
        "f = tanh(x)",
    ];
    assert_optima(Sense::Minimize, 0.0, &cases.map(|rows| ("fxy", rows, &[][..])));
}

#[test]
fn cost_that_only_seems_to_fall_for_ever_is_not_called_unbounded() {
    for rows in
        ["f = x ^ 2 / 1e45 - x", "f = exp(-x) + 1e-200 * x", "f = x * (ln(x) + 200)", "f = 1 / x + 1e-90 * x; x > 0"]
    {
        assert_ne!(least("fx", rows), Optimized::Unbounded, "{rows}");
    }
}

#[test]
fn trace_amounts_of_an_equilibrium_have_their_digits() {
    // Without a reaction that changes their total, the amounts are those of Boltzmann.
    let weights = [0.0, -1.0, -30.0, -400.0].map(f64::exp);
    let sum: f64 = weights.iter().sum();
    let mixture = "a + b + c + d = 1; g = a * ln(a) + b * (1 + ln(b)) + c * (30 + ln(c)) + d * (400 + ln(d))";
    // Water alone leaves twice as much hydrogen as oxygen, and `h * sqrt(o)` is the constant of its decay.
    let oxygen = ((-92.2_f64).exp() / 2.0).powf(2.0 / 3.0);
    let water = "w + h = 1; w + 2 * o = 1; t = w + h + o; w > 0; h > 0; o > 0;\
        g = w * (ln(w / t) - 92.2) + h * ln(h / t) + o * ln(o / t)";
    // The same by the extent of the reaction.
    let extent = water.replace("w + h = 1; w + 2 * o = 1", "w = x; h = 1 - x; o = (1 - x) / 2");
    // A solid is there only if the gas is saturated with it.
    let vapour =
        |energy: i32| format!("s + v = 1; t = v + 1; g = 1 + ln(1 / t) + v * ({energy} + ln(v / t)); s >= 0; v > 0");
    let saturated = 1.0 / 40_f64.exp_m1();
    assert_optima(
        Sense::Minimize,
        1e-12,
        &[
            ("gabcd", mixture, &[-sum.ln(), 1.0 / sum, weights[1] / sum, weights[2] / sum, weights[3] / sum]),
            ("gwhot", water, &[-92.2, 1.0, 2.0 * oxygen, oxygen]),
            ("gwhotx", &extent, &[-92.2, 1.0, 2.0 * oxygen, oxygen]),
            ("gvst", &vapour(40), &[1.0, saturated, 1.0]),
            ("gvst", &vapour(-3), &[-2.0 - 4_f64.ln(), 1.0, 0.0]),
        ],
    );
}

#[test]
fn blurred_minimum_says_how_far_it_may_be_off() {
    let flat = best(least("fx", "f = x ^ 4 - 4.4 * x ^ 3 + 7.26 * x ^ 2 - 5.324 * x + 3"));
    assert!((flat.point[1] - 1.1).abs() <= flat.errors[1] && flat.errors[1] < 1e-3, "{flat:?}");
    let sharp = best(least("fx", "f = exp(x) - 3 * x"));
    assert!(sharp.errors[1] < 1e-13, "{sharp:?}");
}

#[test]
fn guess_on_a_saddle_or_a_peak_is_not_returned() {
    for (rows, expected) in
        [("f = x ^ 2 + (y ^ 2 - 1) ^ 2", 0.0), ("f = cos(x) + y ^ 2", -1.0), ("f = x ^ 3 + y ^ 2; x >= -2", -8.0)]
    {
        let mut problem = Problem::new("fxy", rows);
        problem.guesses = vec![None, Some(0.0), Some(0.0)];
        let best = best(problem.optimize(Sense::Minimize));
        assert!(best.local && (best.point[0] - expected).abs() < 1e-14, "{rows}: {best:?}");
    }
}

#[test]
fn valley_of_best_points_fixes_only_what_is_constant_along_it() {
    assert_optima(
        Sense::Minimize,
        1e-10,
        &[
            ("fxyz", "f = (x + y - 2) ^ 2 + (z - 1) ^ 2 + 3", &[3.0, FREE, FREE, 1.0]),
            ("frxy", "r = x ^ 2 + y ^ 2; f = (r - 4) ^ 2 + 1", &[1.0, 4.0, FREE, FREE]),
            ("fxy", "f = (x - 1) ^ 2 + 2; y >= 0", &[2.0, 1.0, FREE]),
            ("fxy", "f = x * y; x * y >= 6; x > 0", &[6.0, FREE, FREE]),
            ("fx", "f = abs(x - 1) + abs(x - 3)", &[2.0, FREE]),
        ],
    );
    let two = best(least("fx", "f = (x ^ 2 - 4) ^ 2"));
    assert_eq!((two.point, two.fixed, two.tied), (vec![0.0, 2.0], vec![true; 2], true));
}

#[test]
fn least_point_may_lie_on_a_kink_or_a_jump() {
    assert_optima(
        Sense::Minimize,
        1e-12,
        &[
            ("fx", "f = abs(x - 1) + abs(x - 4) + abs(x - 9)", &[8.0, 4.0]),
            ("fx", "f = max(x ^ 2, 6 - x)", &[4.0, 2.0]),
            ("fab", "f = max(abs(b), max(abs(a + b - 1), abs(2 * a + b - 4)))", &[0.5, 2.0, -0.5]),
            ("fq", "f = 1000 / q + q / 10 + if(q < 200, 50, 40); q > 0", &[65.0, 200.0]),
        ],
    );
}

#[test]
fn nonlinear_conflict_is_named() {
    let result = least("fxy", "f = x + y; y <= 7; x ^ 2 + y ^ 2 <= 1; x >= 2");
    assert_eq!(result, Optimized::Infeasible { equations: vec![], constraints: vec![1, 2] });
}

#[test]
fn black_box_is_optimized_by_differences() {
    let mut problem = Problem::new("fxy", "x + y >= 1");
    problem.system.boxes.push(BoxRow { inputs: vec![ValueId(1), ValueId(2)], outputs: vec![ValueId(0)] });
    let best = best(problem.optimize_with(Sense::Minimize, &[], &mut |_, inputs, outputs| {
        outputs[0] = inputs[0].exp() - 3.0 * inputs[0] + (inputs[1] - 2.0).powi(2);
        true
    }));
    assert!(
        (best.point[1] - 3_f64.ln()).abs() < 1e-9 && (best.point[2] - 2.0).abs() < 1e-9 && best.fixed == [true; 3],
        "{best:?}"
    );
}

#[test]
fn black_box_is_followed_along_a_narrow_valley() {
    let rate = |factor: f64, energy: f64, kelvin: f64| factor * (-energy / kelvin).exp();
    let mut problem = Problem::new("fab", "");
    problem.system.boxes.push(BoxRow { inputs: vec![ValueId(1), ValueId(2)], outputs: vec![ValueId(0)] });
    problem.guesses = vec![None, Some(5e7), Some(6000.0)];
    let best = best(problem.optimize_with(Sense::Minimize, &[], &mut |_, inputs, outputs| {
        let misses = [310.0, 330.0, 350.0, 370.0].map(|at| rate(inputs[0], inputs[1], at) - rate(2e7, 7000.0, at));
        outputs[0] = 1e-9 + misses.iter().map(|miss| miss * miss).sum::<f64>();
        true
    }));
    assert!((best.point[1] / 2e7 - 1.0).abs() < 1e-6 && (best.point[2] / 7000.0 - 1.0).abs() < 1e-7, "{best:?}");
}

#[test]
fn random_curved_problems_are_no_worse_than_a_grid() {
    let dice = &mut Dice(6);
    for _ in 0..40 {
        // A convex cost over a disc and some half planes has one least value.
        let (a, b, c) = (dice.roll(-5, 5) as f64, dice.roll(-5, 5) as f64, dice.roll(0, 3) as f64);
        let mut rows =
            format!("f = (x - ({a})) ^ 2 + {c} * (x + y - ({b})) ^ 2 + exp(y / 2) + abs(y - 1); x ^ 2 + y ^ 2 <= 9");
        let cost = |x: f64, y: f64| (x - a).powi(2) + c * (x + y - b).powi(2) + (y / 2.0).exp() + (y - 1.0).abs();
        let mut grid: Vec<(f64, f64)> =
            (0..121 * 121).map(|at| (f64::from(at / 121 - 60) / 20.0, f64::from(at % 121 - 60) / 20.0)).collect();
        grid.retain(|(x, y)| x * x + y * y <= 9.0);
        for _ in 0..dice.roll(0, 4) {
            let ((slopes, text), level) = (dice.sum("xy", 3), dice.roll(1, 4) as f64);
            rows += &format!("; {text} <= {level}");
            grid.retain(|(x, y)| slopes[0] * x + slopes[1] * y <= level);
        }
        let lowest = grid.iter().map(|&(x, y)| cost(x, y)).fold(f64::INFINITY, f64::min);
        let Optimized::Best(best) = least("fxy", &rows) else { panic!("{rows}") };
        assert!(best.point[0] <= lowest + 1e-12 && best.fixed == [true; 3] && !best.tied, "{rows}: {best:?}");
        assert!((best.point[0] - cost(best.point[1], best.point[2])).abs() < 1e-11, "{rows}");
    }
}
