//! Badly scaled linear programs, against all their vertices in fractions.

use num_traits::{Signed, ToPrimitive, Zero};
use solver::BigRational;
use solver::exact::from_decimal;
use solver::optimize::{Optimized, Sense};

use super::problem::*;

/// Three coefficients and a level that their sum does not exceed.
type Plane = [BigRational; 4];

/// A decimal of one or two digits, times a power of ten.
fn numeral(dice: &mut Dice, power: i64) -> String {
    let digits = if dice.roll(0, 1) == 0 { dice.roll(-2, 3) } else { dice.roll(-60, 99) };
    format!("{digits}e{power}")
}

fn dot(plane: &Plane, point: &[BigRational]) -> BigRational {
    point.iter().zip(plane).map(|(x, a)| x * a).sum()
}

/// Where three planes meet, by Cramer's rule.
fn corner([a, b, c]: [&Plane; 3]) -> Option<Vec<BigRational>> {
    let determinant = |[i, j, k]: [usize; 3]| {
        let minor = |p: usize, q: usize| &b[p] * &c[q] - &b[q] * &c[p];
        &a[i] * minor(j, k) - &a[j] * minor(i, k) + &a[k] * minor(i, j)
    };
    let whole = Some(determinant([0, 1, 2])).filter(|whole| !whole.is_zero())?;
    Some([[3, 1, 2], [0, 3, 2], [0, 1, 3]].map(|columns| determinant(columns) / &whole).to_vec())
}

/// The vertices of least cost.
fn best_vertices(cost: &Plane, planes: &[Plane]) -> Vec<Vec<BigRational>> {
    let triples = (0..planes.len()).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k])));
    let corners = triples.filter_map(|triple| corner(triple.map(|at| &planes[at])));
    let mut vertices: Vec<_> = corners.filter(|point| planes.iter().all(|it| dot(it, point) <= it[3])).collect();
    let least = vertices.iter().map(|point| dot(cost, point)).min();
    vertices.retain(|point| Some(dot(cost, point)) == least);
    vertices
}

#[test]
fn every_digit_and_every_verdict_agrees_with_fractions() {
    let (dice, mut counts) = (&mut Dice(7), [0; 4]);
    let plane = |texts: &[&str]| -> Plane { std::array::from_fn(|at| from_decimal(texts[at]).unwrap()) };
    for round in 0..160 {
        // Units alone keep the ties of small whole numbers; no scaling removes a spread of the single entries.
        let (units, spread) = ([0; 4].map(|_| dice.roll(-9, 9)), [0, 3, 7, 0][round % 4]);
        let row = |dice: &mut Dice| {
            let own = dice.roll(-6, 6);
            let texts = units.map(|unit| {
                let power = own + unit + dice.roll(-spread, spread);
                numeral(dice, power)
            });
            let [a, b, c, level] = &texts;
            (plane(&[a, b, c, level]), format!("({a}) * x + ({b}) * y + ({c}) * z"), level.clone())
        };
        let (cost, sum, _) = row(dice);
        let mut rows = format!("p = {sum}; x >= 0; y >= 0; z >= 0");
        let walls = [["-1", "0", "0", "0"], ["0", "-1", "0", "0"], ["0", "0", "-1", "0"], ["1", "1", "1", "1e90"]];
        let mut planes = walls.map(|wall| plane(&wall)).to_vec();
        for _ in 0..dice.roll(2, 3) {
            let (plane, sum, level) = row(dice);
            rows += &format!("; {sum} <= {level}");
            planes.push(plane);
        }
        let vertices = best_vertices(&cost, &planes);
        let near = vertices.iter().find(|point| dot(&planes[3], point) < planes[3][3]);
        let problem = Problem { tolerance: 0.0, ..Problem::new("pxyz", &rows) };
        match (problem.optimize(Sense::Minimize), near) {
            (Optimized::Infeasible { .. }, _) if vertices.is_empty() => counts[0] += 1,
            (Optimized::Unbounded, None) if !vertices.is_empty() => counts[1] += 1,
            (Optimized::Best(best), Some(point)) => {
                let is_fixed = |at: usize| at == 0 || vertices.iter().all(|other| other[at - 1] == point[at - 1]);
                for (at, exact) in [dot(&cost, point)].iter().chain(point).enumerate() {
                    let error = (BigRational::from_float(best.point[at]).unwrap() - exact).abs().to_f64().unwrap();
                    assert_eq!(best.fixed[at], is_fixed(at), "{rows}: {best:?}");
                    assert!(!is_fixed(at) || error <= 1e-15 * best.point[at].abs(), "{rows}: {best:?}");
                }
                counts[if best.fixed.contains(&false) { 2 } else { 3 }] += 1;
            }
            (other, _) => panic!("{rows}: {other:?}"),
        }
    }
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
}

#[test]
fn chain_of_growth_is_neither_unbounded_nor_contradictory() {
    for (factor, stages) in [(3_u32, 25), (100, 6), (1000, 25)] {
        let names: Vec<char> = ('b'..='z').take(stages).collect();
        let links: Vec<_> = names.windows(2).map(|pair| format!("{} = {factor} * {}", pair[1], pair[0])).collect();
        let sum: Vec<_> = names.iter().map(char::to_string).collect();
        let rows = format!("a = {}; b >= 1; {}", sum.join(" + "), links.join("; "));
        let total = (f64::from(factor).powi(stages as i32) - 1.0) / f64::from(factor - 1);
        assert_optima(Sense::Minimize, 1e-14, &[(&format!("a{}", sum.concat()), &rows, &[total, 1.0])]);
    }
}

#[test]
fn decimals_cancel_as_they_are_written() {
    assert_optima(
        Sense::Minimize,
        1e-15,
        &[
            (
                "pab",
                "p = 6.99999993 * a + 0.500000005 * b; 7 * a + 0.5 * b = 1; a >= 0; b >= 0",
                &[0.99999999, 1.0 / 7.0, 0.0],
            ),
            ("pxy", "p = y; x + y = 1000000.3; x <= 1000000.2", &[0.1, 1000000.2]),
            ("pxy", "p = x; x + y >= 2; x + 1.000000001 * y <= 2.000000001", &[1.0, 1.0, 1.0]),
            ("pxy", "p = (0.1 + 0.2) * x - 0.3 * y; x - y >= 1; y >= 0", &[0.3, FREE, FREE]),
            (
                "pxy",
                "p = sqrt(2) * sqrt(2) * y - 2 * x + sqrt(3) ^ 2 * x - 3 * x; x - y <= 1; y >= 0",
                &[-2.0, FREE, FREE],
            ),
        ],
    );
}

#[test]
fn vertex_of_computed_data_says_how_far_it_may_be_off() {
    let mut problem = Problem::new("xy", "y >= 0");
    problem.add("a + b >= c", &[0, 1, 2]);
    problem.add("b <= 333333.3", &[0, 1]);
    let found = best(problem.optimize_with(Sense::Minimize, &[1e6 / 3.0], &mut |_, _, _| false));
    assert!((found.point[0] - 1.0 / 30.0).abs() <= found.errors[0] && found.errors[0] < 1e-9, "{found:?}");
}

#[test]
fn large_integers_and_large_constants_do_not_change_the_choice() {
    let items = "5 * a + 7 * b + 4 * c + 3 * d <= 14; w = 1e13 + 0.8 * a + 1.1 * b + 0.6 * c + 0.4 * d";
    let packed = best(Problem::new("wABCD", items).within(0, 1).optimize(Sense::Maximize));
    assert_eq!((&packed.point[1..], packed.tied), (&[0.0, 1.0, 1.0, 1.0][..], false));
    let built = best(most("gOS", "o >= 0; o <= 1; s >= 3e9 * o; g = 10 * o - s / 1e9"));
    assert_eq!(built.point, [7.0, 1.0, 3e9]);
}
