//! Systems with a root that was put there, in awkward units and places.

use solver::system::Solved;

use super::sheet::*;

const ROUNDS: usize = 40;

/// A random function of the unknowns in `names`, which are `at` these values, with its own value.
fn function(dice: &mut Dice, names: &[String], at: &[f64], depth: usize) -> (String, f64) {
    if depth == 0 {
        let index = dice.below(at.len());
        return (names[index].clone(), at[index]);
    }
    let ((f, a), (g, b)) = (function(dice, names, at, depth - 1), function(dice, names, at, 0));
    match dice.below(8) {
        0 => (format!("({f} + {g})"), a + b),
        1 => (format!("({f} * {g})"), a * b),
        2 => (format!("({f} / {g})"), a / b),
        3 => (format!("sqrt({f})"), a.sqrt()),
        4 => (format!("exp(-{f})"), (-a).exp()),
        5 => (format!("ln(1 + {f})"), a.ln_1p()),
        6 => (format!("({f} - {g})^2"), (a - b).powi(2)),
        _ => (format!("({f})^3"), a.powi(3)),
    }
}

/// Rows, givens, and the root. Each unknown has a unit of its own, and some lie far from zero for their range.
fn planted(dice: &mut Dice) -> (String, String, Vec<f64>) {
    let size = 2 + dice.below(3);
    let at: Vec<f64> = (0..size).map(|_| dice.between(0.3, 2.0)).collect();
    let (mut names, mut root, mut givens) = (Vec::new(), Vec::new(), String::new());
    for (i, value) in (1..).zip(&at) {
        let unit = if dice.below(2) == 0 { 1.0 } else { 10_f64.powf(dice.between(-9.0, 9.0)) };
        let origin = if dice.below(4) == 0 { unit * dice.between(1e3, 5e6) } else { 0.0 };
        names.push(format!("((x{i} - o{i}) / u{i})"));
        root.push(origin + unit * value);
        givens += &format!("o{i}={origin:e} u{i}={unit:e} ");
    }
    let rows = joined(size, ";", |i| {
        let (text, value) = function(dice, &names, &at, 2);
        let (factor, next) = (dice.between(0.1, 0.9), i % size);
        givens += &format!("k{i}={:e} ", value + at[i - 1] + factor * at[next]);
        format!("{text} + {} + {factor}*{} = k{i}", names[i - 1], names[next])
    });
    (rows, givens, root)
}

#[test]
fn a_system_with_a_planted_root_is_never_contradictory_or_underdetermined() {
    let (dice, mut unsolved) = (&mut Dice(6), 0);
    for _ in 0..ROUNDS {
        let (rows, givens, _) = planted(dice);
        match Sheet::new(&rows, &givens).solve(false) {
            Solved::Points(points) => assert!(!points.fixed.contains(&false), "{rows} with {givens}: {points:?}"),
            Solved::NotConverged { .. } => unsolved += 1,
            Solved::Infeasible { .. } => panic!("{rows} with {givens} is called contradictory"),
        }
    }
    assert!(unsolved <= ROUNDS / 10, "{unsolved} were not solved");
}

#[test]
fn a_guess_at_a_planted_root_returns_it_within_its_radii() {
    let dice = &mut Dice(7);
    for _ in 0..ROUNDS {
        let (rows, givens, root) = planted(dice);
        let guesses = joined(root.len(), " ", |i| format!("x{i}~{:e}", root[i - 1]));
        let sheet = Sheet::new(&rows, &format!("{givens} {guesses}"));
        let points = sheet.points(false);
        for (i, value) in (1..).zip(&root) {
            let place = sheet.place(&format!("x{i}"));
            let (miss, radius) = ((points.points[0][place] - value).abs(), points.radii[0][place]);
            assert!(miss <= 4.0 * radius + 1e-15 * value && radius < 1e-6 * value, "{rows} with {givens}: {points:?}");
        }
    }
}
