//! Roots without a formula.

use std::f64::consts::{E, PI};

use solver::*;

use crate::text::*;

#[test]
fn polynomials_give_all_their_real_roots() {
    assert_roots(
        Method::Iteration,
        &[
            ("x ^ 3 - 2 * x ^ 2 - 5 * x + 6 = 0", "", &[1.0, 3.0, -2.0]),
            ("x ^ 3 - 0.3 * x ^ 2 + 0.03 * x = 0.001", "", &[0.1]),
            ("x ^ 3 - 3 * x + 2 = 0", "", &[1.0, -2.0]),
            ("(x - 1000) ^ 7 + x = 1130", "", &[1002.0]),
            ("x ^ 5 + 1e12 * x = 1e-6", "", &[1e-18]),
            ("x ^ 101 + x = 2", "", &[1.0]),
        ],
    );
}

#[test]
fn transcendental_equations_need_no_guess() {
    assert_roots(
        Method::Iteration,
        &[
            ("m = x - e * sin(x)", "m=2-0.8*sin(2) e=0.8", &[2.0]),
            (
                "1 / sqrt(x) = -2 * log10(r / 3.7 + 2.51 / (n * sqrt(x)))",
                "r=3.7*(1e-4-2.51*8/1e6) n=1e6",
                &[1.0 / 64.0],
            ),
            ("p = a * x / (1 - (1 + x) ^ -n)", "p=1000*0.01/(1-1.01^-359) a=1000 n=359", &[0.01]),
            ("s = sqrt(x) + 1e-11 * (exp(x / 0.025) - 1)", "s=sqrt(0.7)+1e-11*(exp(28)-1)", &[0.7]),
            ("sqrt(x) * exp(x) = a", "a=sqrt(300)*exp(300)", &[300.0]),
            ("sqrt(x) * exp(1e20 * x) = a", "a=sqrt(2e-20)*exp(2)", &[2e-20]),
            ("x ^ x = 27", "", &[3.0]),
            ("2 ^ x = x ^ 2 - x + 2", "", &[1.0, 2.0, 3.0]),
            ("(-2) ^ x = -8", "", &[3.0]),
            ("sqrt(1 - (x - 500) ^ 2) + 1e6 * ln(x / 500) = 1", "", &[500.0]),
        ],
    );
}

#[test]
fn a_double_root_is_found_once() {
    assert_roots(
        Method::Iteration,
        &[
            ("exp(x) = x + 1", "", &[0.0]),
            ("ln(x) = x / exp(1)", "", &[E]),
            ("x = sin(x)", "", &[0.0]),
            ("sqrt(x - 0.3) + exp(x) = exp(0.3)", "", &[0.3]),
        ],
    );
}

#[test]
fn an_extremum_within_the_tolerance_is_a_near_miss() {
    assert_roots(
        Method::Iteration,
        &[("exp(x) = sin(x) - x ^ 2 + 0.99999999", "", &[0.0]), ("x ^ 3 / 3 + x - 2 * ln(x) = 1.33333332", "", &[1.0])],
    );
    assert_outcome(&[Outcome::NoRoot], &[("exp(x) = x + 0.999", "")]);
}

#[test]
fn intervals_prove_that_there_is_no_root() {
    assert_outcome(
        &[Outcome::NoRoot],
        &[
            ("exp(x) = x", ""),
            ("x * exp(x) = -1", ""),
            ("floor(x) = 2.5", ""),
            ("x + floor(x) = 1.5", ""),
            ("1 / (x - 2) + 1 / (x - 2) ^ 5 = 0", ""),
        ],
    );
}

#[test]
fn poles_asymptotes_and_underflow_are_no_roots() {
    assert_outcome(
        &[Outcome::NoRoot, Outcome::NotConverged],
        &[
            ("exp(x) / (x - 2) + 1 / (x - 2) ^ 3 = 0", ""),
            ("((1 - 2 ^ x) / sqrt(x)) ^ 3 = 0.03", ""),
            ("exp(-x ^ 2) + exp(-x ^ 4) + 1 = 0.99999999", ""),
            ("exp(-x) / (1 + x ^ 2) + 1 = 1", ""),
            ("exp(-x ^ 2) + exp(-x ^ 4 + x) = 0", ""),
            ("sqrt(x ^ 2 + 1) = x", ""),
            ("cosh(x) = sinh(x)", ""),
            ("x / (1 + abs(x)) + tanh(x) = 2", ""),
        ],
    );
}

#[test]
fn a_hole_at_which_the_limit_holds_is_a_root() {
    for (text, expected) in [
        ("sin(x) / x = 1", 0.0),
        ("x / (1 - (1 + x) ^ -359) = 1 / 359", 0.0),
        ("ln(1 + x) / x = 1", 0.0),
        ("(x ^ 2 - 0.01) / (x - 0.1) = 0.2", 0.1),
        ("exp(x) * (x ^ 2 - 1) / (x - 1) = 2 * exp(1)", 1.0),
        ("(x - 3) / ln(x / 3) = 3", 3.0),
        ("(x - 11.3) / ln(x / 11.3) = 11.3", 11.3),
    ] {
        assert_eq!(solve(text, "").1, [expected], "{text}");
    }
}

#[test]
fn close_and_multiple_roots_keep_their_digits() {
    assert_roots(
        Method::Iteration,
        &[
            ("x ^ 5 - 5 * x ^ 4 + 10 * x ^ 3 - 10 * x ^ 2 + 5 * x = 1", "", &[1.0]),
            ("x ^ 5 - 5 * x ^ 4 + 10 * x ^ 3 - 10 * x ^ 2 + 5 * x - 1 = 1e-40", "", &[1.000_000_01]),
            ("sin(x - 0.7) + 0.7 = x", "", &[0.7]),
            ("cosh(x - sqrt(2)) - 1 = (x - sqrt(2)) ^ 2 / 2", "", &[2_f64.sqrt()]),
            // By the series of the exponential, the roots are at 1 + e - e ^ 2 / 6 for e = ±1e-9.
            ("exp(x - 1) - x = 5e-19", "", &[1.0 - 1e-9, 1.0 + 1e-9]),
            ("(1 - cos(x)) / x ^ 2 + x = 0.5 + 1e-20", "", &[1e-20]),
        ],
    );
}

#[test]
fn roots_beside_a_pole_and_between_saturated_terms_are_found() {
    for (text, expected) in [
        ("exp(x) / (1 - x) = 1e14 * exp(1)", 1.0 - 1e-14),
        ("exp(x) / (1 - x) + x = 1e40", 1.0),
        ("1e-12 * (exp(x / 0.026) - 1) + 0 * sin(x) = 1e-12 * (exp((-10 - x) / 0.026) - 1)", -5.0),
        ("tanh(x) + tanh(x - 100) + 0 * sin(x) = 0", 50.0),
    ] {
        assert_close(&solve(text, "").1[..1], &[expected], text);
    }
}

#[test]
fn an_isolated_root_is_an_answer_beside_a_family() {
    assert_eq!(solve("max(x, 0) * (exp(x - 3) + x - 4) = 0", "").1, [3.0]);
}

#[test]
fn every_root_between_the_bounds_is_found() {
    let (outcome, roots) = solve_in("sin(x) * exp(x / 50) + sin(x) * x = 0", "", within(1.0, 100.0));
    assert_eq!(outcome, Outcome::Roots { method: Method::Iteration, complete: true });
    assert_close(&roots, &(1..=31).map(|n| f64::from(n) * PI).collect::<Vec<_>>(), "multiples of pi");
    assert_eq!(solve_in("x % 5 = 2", "", within(0.0, 20.0)).1, [2.0, 7.0, 12.0, 17.0]);
}

#[test]
fn endless_roots_are_reported_as_incomplete() {
    let (outcome, roots) = solve_in("tan(x) = x", "", Search { guess: Some(4.0), ..Search::default() });
    assert_eq!(outcome, Outcome::Roots { method: Method::Iteration, complete: false });
    assert_close(&roots[..1], &[4.493409457909064], "the first maximum of sinc");
}
