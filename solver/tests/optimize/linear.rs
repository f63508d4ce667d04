//! Linear programs.

use solver::optimize::{Optimized, Sense};

use super::problem::*;

const SHOP: &str = "p = 4 * x + 3 * y; 2 * x + y <= 10.5; x + 3 * y <= 14; x >= 0; y >= 0";

#[test]
fn vertex_is_exact_and_names_what_binds() {
    let best = best(most("pxy", SHOP));
    assert_eq!((best.point, best.fixed, best.binding), (vec![24.5, 3.5, 3.5], vec![true; 3], vec![0, 1]));
    assert!(!best.local && !best.tied);
}

#[test]
fn unknowns_that_vary_over_a_best_face_are_not_fixed() {
    assert_optima(
        Sense::Maximize,
        1e-15,
        &[
            ("pxyz", "p = x + y + z; x + y <= 4; z <= 2; x >= 0; y >= 0", &[6.0, FREE, FREE, 2.0]),
            ("pxy", "p = x; x <= 3", &[3.0, 3.0, FREE]),
            ("pxy", "p = x + y; x + y <= 2; x <= 1; y <= 1; x - y <= 0", &[2.0, 1.0, 1.0]),
        ],
    );
}

#[test]
fn strict_bound_is_never_reached() {
    assert_optima(
        Sense::Maximize,
        1e-15,
        &[
            ("x", "x < 3", &[]),
            ("x", "x <= 3; x /= 3", &[]),
            ("x", "x <= 3; x > 0; x /= 2", &[3.0]),
            ("pxy", "p = x + y; x + y <= 4; x > 0; y > 0; x /= y", &[4.0, FREE, FREE]),
            ("px", "p = 3 * x; x > 1", &[]),
        ],
    );
    assert_eq!(
        most("xy", "y >= 0; x > 1; x <= 1"),
        Optimized::Infeasible { equations: vec![], constraints: vec![1, 2] }
    );
}

#[test]
fn units_of_the_unknowns_do_not_matter() {
    assert_optima(
        Sense::Maximize,
        1e-14,
        &[
            (
                "pxy",
                "p = 4 * x + 3 * y; 2 * x + y <= 10.5e-14; x + 3 * y <= 14e-14; x >= 0; y >= 0",
                &[24.5e-14, 3.5e-14, 3.5e-14],
            ),
            (
                "pxy",
                "p = 4e12 * x + 3e-9 * y; 2e12 * x + 1e-9 * y <= 10.5; 1e12 * x + 3e-9 * y <= 14; x >= 0; y >= 0",
                &[24.5, 3.5e-12, 3.5e9],
            ),
            (
                "pxy",
                "p = 4 * x + 3 * y; 2 * x + y <= 10.5e15; x + 3 * y <= 14e15; x >= 0; y >= 0; x <= 1e30",
                &[24.5e15, 3.5e15, 3.5e15],
            ),
        ],
    );
}

#[test]
fn conflict_leaves_out_what_has_no_part_in_it() {
    let result = most("pxy", &format!("{SHOP}; y + x >= 9"));
    assert_eq!(result, Optimized::Infeasible { equations: vec![], constraints: vec![0, 1, 4] });
}

#[test]
fn rounded_data_may_repeat_an_equation() {
    assert_optima(
        Sense::Maximize,
        1e-6,
        &[("xy", "3 * x + 3 * y = 1; x + y = 0.3333333; y >= 0.1", &[0.7 / 3.0, 0.1])],
    );
}

#[test]
fn known_values_decide_what_is_linear() {
    let mut problem = Problem::new("pxy", "x <= 2; y <= 5");
    problem.add("a = b ^ d + c + e * b * c", &[0, 1, 2, 3, 4]);
    let best = best(problem.optimize_with(Sense::Maximize, &[1.0, 0.0], &mut |_, _, _| false));
    assert_eq!((best.point, best.local), (vec![7.0, 2.0, 5.0], false));
}

#[test]
fn random_programs_agree_with_their_vertices() {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let cross =
        |a: &[f64], b: &[f64]| [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
    let dice = &mut Dice(1);
    for _ in 0..300 {
        let (cost, text) = dice.sum("xyz", 2);
        let mut rows = format!("p = {text}");
        let mut planes = Vec::new();
        for _ in 0..dice.roll(2, 7) {
            let ((normal, text), level) = (dice.sum("xyz", 3), dice.roll(-3, 6) as f64);
            rows += &format!("; {text} <= {level}");
            planes.push((normal, level));
        }
        // The best vertices within a box. What changes with the box is unbounded.
        let vertices = |reach: f64| {
            let walls = (0..6)
                .map(|at| ((0..3).map(|i| f64::from(i == at % 3) * if at < 3 { 1.0 } else { -1.0 }).collect(), reach));
            let all: Vec<(Vec<f64>, f64)> = planes.iter().cloned().chain(walls).collect();
            let mut found: Vec<[f64; 3]> = Vec::new();
            for (i, j, k) in (0..all.len()).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| (i, j, k)))) {
                let (a, b, c) = (&all[i], &all[j], &all[k]);
                let (bc, ca, ab) = (cross(&b.0, &c.0), cross(&c.0, &a.0), cross(&a.0, &b.0));
                let point = [0, 1, 2].map(|at| (a.1 * bc[at] + b.1 * ca[at] + c.1 * ab[at]) / dot(&a.0, &bc));
                if dot(&a.0, &bc) != 0.0 && all.iter().all(|(normal, level)| dot(normal, &point) <= level + 1e-8) {
                    found.push(point);
                }
            }
            let least = found.iter().map(|point| dot(&cost, point)).fold(f64::INFINITY, f64::min);
            found.retain(|point| dot(&cost, point) < least + 1e-8);
            (least, found)
        };
        let ((value, points), (farther, _)) = (vertices(1e4), vertices(2e4));
        match least("pxyz", &rows) {
            Optimized::Infeasible { .. } => assert!(points.is_empty(), "{rows}"),
            Optimized::Unbounded => assert!(farther < value - 1e-3, "{rows}"),
            Optimized::Best(best) => {
                assert!((best.point[0] - farther).abs() < 1e-8, "{rows}");
                for at in 0..3 {
                    assert_eq!(
                        best.fixed[at + 1],
                        points.iter().all(|point| (point[at] - points[0][at]).abs() < 1e-7),
                        "{rows}"
                    );
                    assert!(
                        !best.fixed[at + 1]
                            || (best.point[at + 1] - points[0][at]).abs() <= 1e-14 * points[0][at].abs(),
                        "{rows} {best:?}"
                    );
                }
            }
            other => panic!("{rows}: {other:?}"),
        }
    }
}

#[test]
fn long_chain_of_stages_is_solved() {
    // Each stage exceeds the one before by at most one, so the last can reach their number.
    let stages = 400;
    let mut problem = Problem::new(&"x".repeat(stages), "");
    (1..stages).for_each(|at| problem.add("a - b <= 1", &[at - 1, at]));
    problem.add("a <= 1", &[stages - 1]);
    let best = best(problem.optimize(Sense::Maximize));
    assert_eq!((best.point[0], best.binding.len()), (stages as f64, stages));
}

#[test]
fn degenerate_assignment_is_solved_and_proved_unique() {
    // By the rearrangement inequality, the sum of i * j is greatest when each i goes with itself.
    let n = 12;
    let cell = |i: usize, j: usize| 1 + n + i * n + j;
    let mut problem = Problem::new(&"x".repeat(1 + n + n * n), "");
    let sum = |weight: &dyn Fn(usize) -> usize| {
        (0..n).map(|j| format!("{} * {}", weight(j), char::from(b'b' + j as u8))).collect::<Vec<_>>().join(" + ")
    };
    problem.add(&format!("a = {}", sum(&|_| 1)), &(0..=n).collect::<Vec<_>>());
    for i in 0..n {
        let row: Vec<usize> = [1 + i].into_iter().chain((0..n).map(|j| cell(i, j))).collect();
        let column: Vec<usize> = [0].into_iter().chain((0..n).map(|j| cell(j, i))).collect();
        problem.add(&format!("a = {}", sum(&|j| i * j)), &row);
        [&row, &column].iter().for_each(|cells| problem.add(&format!("{} = 1", sum(&|_| 1)), cells));
        (0..n).for_each(|j| problem.add("a >= 0", &[cell(i, j)]));
    }
    let best = best(problem.optimize(Sense::Maximize));
    assert_eq!(best.point[0], (0..n).map(|i| i * i).sum::<usize>() as f64);
    assert!((0..n * n).all(|at| best.point[1 + n + at] == f64::from(at / n == at % n)) && !best.fixed.contains(&false));
}
