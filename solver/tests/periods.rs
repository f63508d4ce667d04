//! Periodic roots.

use std::f64::consts::{PI, TAU};

use solver::*;

use crate::text::*;

#[test]
fn without_bounds_the_principal_values_are_given() {
    assert_roots(
        Method::Formula,
        &[
            ("sin(x) = -0.5", "", &[-PI / 6.0, -5.0 * PI / 6.0]),
            ("sin(x) = 0", "", &[0.0, PI]),
            ("cos(x) = -1", "", &[PI]),
            ("tan(x) = 1", "", &[PI / 4.0, -3.0 * PI / 4.0]),
            ("sin(2 * x) = 1", "", &[PI / 4.0, -3.0 * PI / 4.0]),
            ("sin(w * x) = 1", "w=2", &[PI / 4.0]),
            ("cos(x / 10) = 0", "", &[5.0 * PI, -5.0 * PI]),
            ("sin(x + 100) = 1", "", &[PI / 2.0 + 16.0 * TAU - 100.0]),
        ],
    );
}

#[test]
fn two_bounds_give_every_branch_between_them() {
    let (outcome, roots) = solve_in("sin(x) = -1", "", within(-10.0, 12.0));
    assert_eq!(outcome, Outcome::Roots { method: Method::Formula, complete: true });
    assert_close(&roots, &[-PI / 2.0, 1.5 * PI, 3.5 * PI, -2.5 * PI], "principal first");
    assert_eq!(solve_in("sin(x) = 0.5", "", within(3.0, 6.0)).0, Outcome::NoRoot);
    assert_eq!(
        solve_in("sin(x) = 0.5", "", within(0.0, 1e9)).0,
        Outcome::Roots { method: Method::Formula, complete: false }
    );
}

#[test]
fn one_bound_or_a_guess_moves_the_periods() {
    assert_close(&solve_in("sin(x) = 1", "", within(1000.0, f64::INFINITY)).1[..1], &[PI / 2.0 + 159.0 * TAU], "bound");
    let near = Search { guess: Some(-50.0), ..Search::default() };
    assert_close(&solve_in("sin(x) = 1", "", near).1[..1], &[PI / 2.0 - 8.0 * TAU], "guess");
    assert_eq!(solve_in("sin(x) = 1", "", Search { more_periods: true, ..Search::default() }).1.len(), 129);
}

#[test]
fn periods_work_inside_other_operations() {
    let roots = solve_in("cos(k / x) = 1", "k=2*pi", within(0.21, 0.6)).1;
    assert_close(&roots, &[0.25, 1.0 / 3.0, 0.5], "reciprocal");
    assert_close(&solve_in("sin(x ^ 2) = 1", "", within(10.0, 10.2)).1, &[(PI / 2.0 + 16.0 * TAU).sqrt()], "square");
    assert_close(&solve("sin(x ^ 2) = -1", "").1[..1], &[(1.5 * PI).sqrt()], "no principal value");
    assert_close(&solve("cos(1 / x) = 0", "").1, &[2.0 / PI, -2.0 / PI], "principal values");
}

#[test]
fn a_periodic_branch_names_its_parameter() {
    let inversion = Inverter::default().invert(&equation("tan(x) = a"), X);
    assert!(inversion.is_periodic());
    assert_eq!(inversion.branches()[0].period, Some(VarId(24)));
    assert_eq!(show(&inversion.branches()[0].formula), "(atan(a) + (pi * y))");
}
