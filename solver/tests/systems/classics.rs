//! The test problems of Moré, Garbow and Hillstrom, from their standard starts and from multiples of those.

use super::sheet::*;

fn check(rows: &str, size: usize, start: impl Fn(usize) -> f64) {
    for factor in [1.0, 10.0, 100.0] {
        let guesses = joined(size, " ", |i| format!("x{i}~{}", factor * start(i)));
        let sheet = Sheet::new(rows, &format!("{guesses} x0=0 x{}=0", size + 1));
        let points = sheet.points(false);
        assert!(!points.fixed.contains(&false), "size {size}, factor {factor}: {points:?}");
        assert!(sheet.residual(&points.points[0]) < 1e-10, "size {size}, factor {factor}: {points:?}");
    }
}

fn check_small(rows: &str, start: &[f64]) {
    check(rows, start.len(), |i| start[i - 1]);
}

/// `row` gets the size and the number of the row; `start` the size and the number of the unknown.
fn check_family(row: impl Fn(usize, usize) -> String, start: impl Fn(f64, f64) -> f64) {
    for size in [3, 6, 10, 20, 30] {
        check(&joined(size, ";", |i| row(size, i)), size, |i| start(size as f64, i as f64));
    }
}

#[test]
fn valleys_and_local_minima_are_passed() {
    check_small("10*x2 = 10*x1^2; x1 = 1", &[-1.2, 1.0]);
    check_small("x1 - x2^3 + 5*x2^2 - 2*x2 = 13; x1 + x2^3 + x2^2 - 14*x2 = 29", &[0.5, -2.0]);
    check_small(
        "200*x1*(x1^2 - x2) + x1 = 1; 200*(x2 - x1^2) + 20.2*x2 + 19.8*x4 = 40;
         180*x3*(x3^2 - x4) + x3 = 1; 180*(x4 - x3^2) + 20.2*x4 + 19.8*x2 = 40",
        &[-3.0, -1.0, -3.0, -1.0],
    );
    check_small("x3 = 5*atan2(x2, x1)/pi; sqrt(x1^2 + x2^2) = 1; x3 = 0", &[-1.0, 0.0, 0.0]);
}

#[test]
fn powells_singular_and_badly_scaled_problems_are_solved() {
    check_small("x1 + 10*x2 = 0; x3 = x4; (x2 - 2*x3)^2 = 0; sqrt(10)*(x1 - x4)^2 = 0", &[3.0, -1.0, 0.0, 1.0]);
    check_small("1e4*x1*x2 = 1; exp(-x1) + exp(-x2) = 1.0001", &[0.0, 1.0]);
}

fn each(size: usize, separator: &str, term: &str) -> String {
    joined(size, separator, |j| term.replace('#', &j.to_string()))
}

#[test]
fn browns_almost_linear_problem_is_solved() {
    let sum = |size, i| format!("x{i} + {} = {size} + 1", each(size, " + ", "x#"));
    check_family(|size, i| if i < size { sum(size, i) } else { each(size, " * ", "x#") + " = 1" }, |_, _| 0.5);
}

#[test]
fn the_trigonometric_problem_is_solved() {
    let row = |size, i| format!("{size} - ({}) + {i}*(1 - cos(x{i})) - sin(x{i}) = 0", each(size, " + ", "cos(x#)"));
    check_family(row, |size, _| 1.0 / size);
}

#[test]
fn the_boundary_value_problem_is_solved() {
    let row = |n: usize, i: usize| format!("x{} - 2*x{i} + x{} = (x{i} + {i}/({n}+1) + 1)^3/({n}+1)^2/2", i - 1, i + 1);
    check_family(row, |size, i| i / (size + 1.0) * (i / (size + 1.0) - 1.0));
}

#[test]
fn broydens_problems_are_solved() {
    check_family(|_, i| format!("3*x{i} - 2*x{i}^2 + 1 = x{} + 2*x{}", i - 1, i + 1), |_, _| -1.0);
    let banded = |size: usize, i: usize| {
        let band = (i.saturating_sub(5).max(1)..=size.min(i + 1)).filter(|&j| j != i);
        format!("5*x{i}^3 + 2*x{i} + 1 = {}", band.map(|j| format!("x{j} + x{j}^2")).collect::<Vec<_>>().join(" + "))
    };
    check_family(banded, |_, _| -1.0);
}

#[test]
fn the_variably_dimensioned_problem_is_solved() {
    let row = |size, i| format!("x{i} - 1 + {i}*({0})*(1 + 2*({0})^2) = 0", each(size, " + ", "#*(x# - 1)"));
    check_family(row, |size, i| 1.0 - i / size);
}
