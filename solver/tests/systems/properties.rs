//! Random systems against independent oracles.

use num_traits::{ToPrimitive, Zero};
use solver::BigRational;
use solver::system::Solved;

use super::sheet::*;

/// Gauss-Jordan elimination in rationals. For each unknown its value if it has one; `None` for a contradiction.
fn eliminate(rows: &[Vec<i64>], width: usize) -> Option<Vec<Option<f64>>> {
    let exact = |row: &Vec<i64>| row.iter().map(|&entry| BigRational::from_integer(entry.into())).collect();
    let (mut open, mut done): (Vec<Vec<BigRational>>, Vec<_>) = (rows.iter().map(exact).collect(), Vec::new());
    for column in 0..width {
        let Some(at) = open.iter().position(|row| !row[column].is_zero()) else { continue };
        let pivot = open.swap_remove(at);
        for row in open.iter_mut().chain(&mut done) {
            let factor = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= &factor * above);
        }
        done.push(pivot);
    }
    let value = |column: usize| {
        let row = done.iter().find(|row| (0..width).all(|other| row[other].is_zero() != (other == column)))?;
        (&row[width] / &row[column]).to_f64()
    };
    open.iter().all(|row| row[width].is_zero()).then(|| (0..width).map(value).collect())
}

#[test]
fn linear_systems_agree_with_exact_elimination() {
    let (dice, mut kinds) = (&mut Dice(1), [0; 3]);
    for round in 0..600 {
        let width = 1 + dice.below(8);
        let mut rows: Vec<Vec<i64>> = Vec::new();
        for _ in 0..1 + dice.below(width + 4) {
            let mut row: Vec<i64> = (0..=width).map(|_| (dice.below(19) as i64 - 9) * dice.below(2) as i64).collect();
            if !rows.is_empty() && dice.below(3) == 0 {
                let [a, b] = [(); 2].map(|()| (dice.below(rows.len()), dice.below(7) as i64 - 3));
                row = (0..=width).map(|column| rows[a.0][column] * a.1 + rows[b.0][column] * b.1).collect();
                row[width] += i64::from(dice.below(8) == 0);
            }
            rows.push(row);
        }
        // Every other system has its rows and its unknowns in wildly different units.
        let mut unit = || if round % 2 == 0 { 0 } else { dice.below(25) as i32 - 12 };
        let units: Vec<i32> = (0..width).map(|_| unit()).collect();
        let text = joined(rows.len(), ";", |i| {
            let (row, scale) = (&rows[i - 1], unit());
            let terms = joined(width, " + ", |j| format!("{}e{}*x{j}", row[j - 1], scale - units[j - 1]));
            format!("{terms} = {}e{scale}", row[width])
        });
        let sheet = Sheet::new(&text, "");
        match (sheet.solve(false), eliminate(&rows, width)) {
            (Solved::Points(points), Some(values)) => {
                kinds[usize::from(values.contains(&None))] += 1;
                for (column, value) in values.into_iter().enumerate() {
                    assert_eq!(points.fixed[column], value.is_some(), "x{} in {text}", column + 1);
                    let (found, value) = (points.points[0][column] / 10_f64.powi(units[column]), value);
                    assert!(
                        value.is_none_or(|value| (found - value).abs() <= 1e-12 * value.abs()),
                        "{text}: {points:?}"
                    );
                }
            }
            (Solved::Infeasible { equations, .. }, None) => {
                kinds[2] += 1;
                let without = |left_out: Option<usize>| -> Vec<_> {
                    equations.iter().filter(|&&at| Some(at) != left_out).map(|&at| rows[at].clone()).collect()
                };
                assert!(eliminate(&without(None), width).is_none(), "{text}: {equations:?} agree");
                assert!(equations.iter().all(|&at| eliminate(&without(Some(at)), width).is_some()), "{text}");
            }
            (solved, exact) => panic!("{text}: {solved:?}, not {exact:?}"),
        }
    }
    assert!(kinds.iter().all(|&count| count > 60), "{kinds:?}");
}

#[test]
fn any_three_facts_but_the_angles_give_back_a_triangle() {
    let (dice, names) = (&mut Dice(2), ["p", "q", "r", "a", "b", "c", "area", "around"]);
    let triples = (0..8).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k])));
    for given in triples.filter(|given| given[0] > 2) {
        let (p, q, diameter) = (dice.between(0.2, 1.9), dice.between(0.2, 1.0), 10_f64.powf(dice.between(-2.0, 4.0)));
        let r = std::f64::consts::PI - p - q;
        let [a, b, c] = [p, q, r].map(|angle| diameter * angle.sin());
        let facts = [p, q, r, a, b, c, a * b * c / diameter / 2.0, a + b + c];
        let givens = given.map(|at| format!("{}={:e}", names[at], facts[at])).join(" ");
        let sheet = Sheet::new(TRIANGLE, &givens);
        let first = sheet.points(false);
        assert!(!first.fixed.contains(&false), "{givens}");
        let is_original = |point: &Vec<f64>| {
            let mut sought = (0..8).filter(|at| !given.contains(at));
            sought.all(|at| (point[sheet.place(names[at])] / facts[at] - 1.0).abs() < 1e-10)
        };
        let points = if first.points.iter().any(is_original) { first } else { sheet.points(true) };
        assert!(points.points.len() <= 2 && points.points.iter().any(is_original), "{givens}: {points:?}");
    }
}

#[test]
fn random_quadratic_systems_are_solved_without_a_guess() {
    let dice = &mut Dice(3);
    for _ in 0..40 {
        let size = 2 + dice.below(6);
        let planted: Vec<f64> = (0..size).map(|_| dice.between(-5.0, 5.0)).collect();
        let rows = joined(size, ";", |i| {
            let mut sum = planted[i - 1];
            let terms = joined(3, " + ", |_| {
                let (factor, j, k) = (dice.between(-2.0, 2.0), dice.below(size), dice.below(size));
                sum += factor * planted[j] * planted[k];
                format!("{factor}*x{}*x{}", j + 1, k + 1)
            });
            format!("x{i} + {terms} = {sum}")
        });
        let sheet = Sheet::new(&rows, "");
        let points = sheet.points(false);
        let size = points.points[0].iter().fold(1.0, |most, value| value.abs().max(most));
        assert!(!points.fixed.contains(&false) && sheet.residual(&points.points[0]) < 1e-13 * size * size, "{rows}");
    }
}

/// A random function of `x1`, `x2` and so on, with its value at `at`.
fn function(dice: &mut Dice, at: &[f64], depth: usize) -> (String, f64) {
    if depth == 0 {
        let index = dice.below(at.len());
        return (format!("x{}", index + 1), at[index]);
    }
    let ((f, a), (g, b)) = (function(dice, at, depth - 1), function(dice, at, 0));
    match dice.below(6) {
        0 => (format!("({f} + {g})"), a + b),
        1 => (format!("({f} * {g})"), a * b),
        2 => (format!("({f} / {g})"), a / b),
        3 => (format!("sqrt({f})"), a.sqrt()),
        4 => (format!("exp({f} / 4)"), (a / 4.0).exp()),
        _ => (format!("({f})^2"), a * a),
    }
}

#[test]
fn an_equation_that_follows_from_the_others_fixes_nothing_more() {
    let dice = &mut Dice(4);
    for round in 0..40 {
        let planted: Vec<f64> = (0..3 + round % 2).map(|_| dice.between(0.4, 2.5)).collect();
        let mut sides: Vec<(String, f64)> = (1..planted.len())
            .map(|i| {
                let (text, value) = function(dice, &planted, 2);
                (format!("({text} + x{i} - x{} / 3)", i + 1), value + planted[i - 1] - planted[i] / 3.0)
            })
            .collect();
        sides.push((format!("{} * {}", sides[0].0, sides[1].0), sides[0].1 * sides[1].1));
        let rows = joined(sides.len(), ";", |i| format!("{} = k{i}", sides[i - 1].0));
        let digits = if round % 4 < 2 { 7 } else { 16 };
        let givens = joined(sides.len(), " ", |i| format!("k{i}={:.digits$e}", sides[i - 1].1));
        assert!(Sheet::new(&rows, &givens).points(false).fixed.contains(&false), "{rows} with {givens}");
    }
}

#[test]
fn node_laws_repeat_each_other_whatever_the_resistances() {
    let dice = &mut Dice(5);
    for _ in 0..300 {
        let nodes = 3 + dice.below(6);
        let edges: Vec<_> = (1..2 * nodes).map(|k| (k % nodes, (k + 1 + dice.below(nodes - 1)) % nodes)).collect();
        // One branch lacks its law, so its current is free, although there are as many equations as unknowns.
        let mut rows: Vec<_> = edges.iter().enumerate().map(|(k, (a, b))| format!("v{a} - v{b} = r{k}*i{k}")).collect();
        rows[0] = "v0 = 1".into();
        rows.extend((0..nodes).map(|node| {
            let sign = |k: usize| i32::from(edges[k].0 == node) - i32::from(edges[k].1 == node);
            joined(edges.len(), " + ", |k| format!("{}*i{}", sign(k - 1), k - 1)) + " = 0"
        }));
        let givens = joined(edges.len(), " ", |k| format!("r{k}={:e}", 10_f64.powf(dice.between(-15.0, 15.0))));
        let sheet = Sheet::new(&rows.join(";"), &givens);
        assert!(sheet.points(false).fixed.contains(&false), "{rows:?} with {givens}");
    }
}
