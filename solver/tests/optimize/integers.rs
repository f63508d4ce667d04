//! Whole numbers, with and without an objective.

use solver::optimize::{Enumerated, Optimized, Sense};

use super::problem::*;

/// All solutions, which must be known to be all.
#[track_caller]
fn all(problem: &Problem) -> Vec<Vec<f64>> {
    match problem.enumerate(true) {
        Enumerated::Points { points, fixed, complete: true } if !fixed.contains(&false) => points,
        Enumerated::Infeasible { .. } => Vec::new(),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn some(problem: &Problem) -> (Vec<Vec<f64>>, Vec<bool>, bool) {
    match problem.enumerate(false) {
        Enumerated::Points { points, fixed, complete } => (points, fixed, complete),
        other => panic!("{other:?}"),
    }
}

#[test]
fn send_more_money_has_one_solution() {
    let sum =
        "1000*s + 100*e + 10*n + d + 1000*m + 100*o + 10*r + e = 10000*m + 1000*o + 100*n + 10*e + y; s > 0; m > 0";
    let mut problem = Problem::new("SENDMORY", sum).within(0, 9).all_different();
    problem.work_limit = 50_000;
    assert_eq!(some(&problem), (vec![vec![9.0, 5.0, 6.0, 7.0, 1.0, 0.0, 8.0, 2.0]], vec![true; 8], true));
}

#[test]
fn eight_queens_stand_in_92_ways() {
    let mut problem = Problem::new("ABCDEFGH", "").within(1, 8).all_different();
    (0..8).for_each(|a| (0..a).for_each(|b| problem.add(&format!("abs(a - b) /= {}", a - b), &[a, b])));
    let points = all(&problem);
    assert_eq!((points.len(), &points[0]), (92, &vec![1.0, 5.0, 8.0, 6.0, 3.0, 7.0, 2.0, 4.0]));
    assert_eq!(some(&problem), (points[..2].to_vec(), vec![true; 8], false));
}

#[test]
fn magic_square_of_three_has_eight_forms() {
    let rows = "a+b+c = s; d+e+f = s; g+h+i = s; a+d+g = s; b+e+h = s; c+f+i = s; a+e+i = s; c+e+g = s";
    let points = all(&Problem::new("ABCDEFGHIs", rows).within(1, 9).all_different());
    assert!(points.len() == 8 && points.iter().all(|point| point[4] == 5.0 && point[9] == 15.0));
}

#[test]
fn nonlinear_equations_bound_their_own_integers() {
    assert_eq!(all(&Problem::new("XY", "x ^ 2 + y ^ 2 = 25")).len(), 12);
    assert_eq!(all(&Problem::new("XY", "x * y = 12")).len(), 12);
    assert_eq!(all(&Problem::new("X", "x ^ 2 = 49")), [[7.0], [-7.0]]);
    assert_eq!(all(&Problem::new("X", "2 ^ x = 1024")), [[10.0]]);
    assert_eq!(all(&Problem::new("X", "x % 7 = 3; x % 11 = 5; x % 13 = 1").within(0, 1000)), [[885.0]]);
    assert_eq!(all(&Problem::new("XY", "x ^ 3 + y ^ 3 = 1729; x <= y; x > 0")), [[1.0, 12.0], [9.0, 10.0]]);
    assert_eq!(all(&Problem::new("XY", "x + y = 1000000; x - y = 2")), [[500001.0, 499999.0]]);
    assert_eq!(all(&Problem::new("XY", "0.1 * x * x - 0.3 * y = 0").within(1, 5)), [[3.0, 3.0]]);
}

#[test]
fn large_terms_do_not_hide_a_difference_of_one() {
    assert!(all(&Problem::new("X", "2 * x = 20000001")).is_empty());
    assert!(all(&Problem::new("XY", "x ^ 2 = y ^ 2 + 1").within(1_000_000_000, 1_000_000_003)).is_empty());
    assert_eq!(all(&Problem::new("X", "0.3333333 * x = 2")), [[6.0]]);
}

#[test]
fn unknown_with_infinitely_many_values_is_not_fixed() {
    assert_eq!(some(&Problem::new("AB", "4 * a + 9 * b = 35")).1, [false, false]);
    assert_eq!(some(&Problem::new("AB", "b = a ^ 2")).1, [false, false]);
    assert_eq!(some(&Problem::new("Axy", "2 * a = 6; x + y = a")).1, [true, false, false]);
    let (points, fixed, _) = some(&Problem::new("AB", "a ^ 2 = 4; b > a"));
    assert_eq!((points[0][0], points[1][0], fixed), (2.0, -2.0, vec![true, false]));
    assert_eq!(
        Problem::new("AB", "a >= 0; 4 * a + 6 * b = 35").enumerate(false),
        Enumerated::Infeasible { equations: vec![0], constraints: vec![] }
    );
}

#[test]
fn divisibility_rules_out_an_endless_range() {
    let result = Problem::new("ABCD", "a = 2 * b; d = a + 3 * c; a = 2 * c + 1").enumerate(false);
    assert_eq!(result, Enumerated::Infeasible { equations: vec![0, 2], constraints: vec![] });
    assert_eq!(best(least("NABC", "n = 7 * a + 3; n = 11 * b + 5; n = 13 * c + 1; n >= 0")).point[0], 885.0);
}

#[test]
fn mixed_programs_agree_with_one_linear_program_for_each_whole_point() {
    let dice = &mut Dice(5);
    for _ in 0..80 {
        let mut rows = format!("p = {}", dice.sum("mnxy", 5).1);
        for _ in 0..dice.roll(3, 7) {
            rows += &format!(
                "; {} {} {}.5",
                dice.sum("mnxy", 4).1,
                ["<=", "<=", "<=", "<"][dice.roll(0, 3) as usize],
                dice.roll(-4, 9)
            );
        }
        let parts: Vec<_> =
            (0..16).map(|at| least("pmnxy", &format!("{rows}; m = {}; n = {}", at / 4, at % 4))).collect();
        let costs =
            parts.iter().filter_map(|part| if let Optimized::Best(best) = part { Some(best.point[0]) } else { None });
        match Problem::new("pMNxy", &rows).within(0, 3).optimize(Sense::Minimize) {
            Optimized::Best(best) => {
                assert!((best.point[0] - costs.fold(f64::INFINITY, f64::min)).abs() < 1e-11, "{rows}")
            }
            Optimized::Unbounded => assert!(parts.contains(&Optimized::Unbounded), "{rows}"),
            Optimized::Infeasible { .. } => {
                assert!(parts.iter().all(|part| matches!(part, Optimized::Infeasible { .. })), "{rows}")
            }
            other => panic!("{rows}: {other:?}"),
        }
    }
}

#[test]
fn reals_follow_from_the_integers() {
    assert_eq!(all(&Problem::new("xN", "x = n / 4; x > 0.6; x < 1")), [[0.75, 3.0]]);
    let (points, fixed, _) = some(&Problem::new("xN", "x ^ 2 = n; x > 1.9; x < 2.1"));
    assert_eq!((points, fixed), (vec![vec![2.0, 4.0]], vec![true; 2]));
}

#[test]
fn guess_chooses_the_nearest_solution() {
    let mut problem = Problem::new("AB", "a + b = 100").within(0, 100);
    problem.guesses[1] = Some(37.2);
    assert_eq!(some(&problem).0, [[63.0, 37.0], [62.0, 38.0]]);
}

#[test]
fn search_stops_at_the_work_limit() {
    let mut pigeons = Problem::new("ABCDEFGHIJ", "").within(1, 9).all_different();
    pigeons.work_limit = 100_000;
    assert_eq!(pigeons.enumerate(false), Enumerated::Limit);
    assert_eq!(pigeons.optimize(Sense::Minimize), Optimized::Limit);
}

#[test]
fn integer_too_large_to_hold_is_a_limit() {
    assert_eq!(least("N", "n >= 1e17"), Optimized::Limit);
}

#[test]
fn knapsack_agrees_with_dynamic_programming() {
    let dice = &mut Dice(3);
    let items: Vec<(i64, i64)> = (0..30).map(|_| (dice.roll(10, 99), dice.roll(10, 99))).collect();
    let mut table = vec![0; 601];
    for &(weight, worth) in &items {
        (weight as usize..=600)
            .rev()
            .for_each(|room| table[room] = table[room].max(table[room - weight as usize] + worth));
    }
    // Two running totals, since a row has only 26 letters.
    let mut problem = Problem::new(&format!("p{}{}", "X".repeat(30), "t".repeat(60)), "").within(0, 1);
    for (at, (weight, worth)) in items.iter().enumerate() {
        for (total, factor) in [(31 + at, weight), (61 + at, worth)] {
            problem.add(&format!("a = {factor} * b{}", if at > 0 { " + c" } else { "" }), &[total, 1 + at, total - 1]);
        }
    }
    problem.add("a <= 600", &[60]);
    problem.add("a = b", &[0, 90]);
    assert_eq!(best(problem.optimize(Sense::Maximize)).point[0], table[600] as f64);
}

#[test]
fn integer_optima_have_their_closed_forms() {
    assert_optima(
        Sense::Maximize,
        1e-12,
        &[
            ("X", "x < 7", &[6.0]),
            ("X", "0.1 * x <= 0.3", &[3.0]),
            ("pXY", "p = 3 * x + 5 * y; p < 20; x >= 0; y >= 0", &[19.0, 3.0, 2.0]),
            ("pXy", "p = x + y; 2 * x + 3 * y <= 7.5; y >= 0", &[3.5, 3.0, 0.5]),
            ("pXY", "p = x - y; x - y <= 2.5", &[2.0, FREE, FREE]),
            ("pXY", "p = x * y; x + 2 * y <= 21; x >= 0; y >= 0", &[55.0, 11.0, 5.0]),
            ("pX", "p = 2 * x; x >= 0", &[]),
            ("pX", "p = x ^ 2", &[]),
            ("pXy", "p = x + y; x <= 3; y < 1", &[]),
            ("X", "x <= 1e12", &[1e12]),
            ("pYx", "p = x - 3 * y; x <= 1e9 * y; x <= 5; y <= 1; y >= 0; x >= 0", &[2.0, 1.0, 5.0]),
        ],
    );
    assert_optima(
        Sense::Minimize,
        1e-10,
        &[
            ("pN", "p = (n - 3.7) ^ 2", &[0.09, 4.0]),
            ("pN", "p = n ^ 2 - 6 * n", &[-9.0, 3.0]),
            ("pN", "p = 5 * n + 1000 / n; n > 0", &[70.0 + 1000.0 / 14.0, 14.0]),
            ("pN", "p = 1 / n; n > 0", &[]),
            ("pN", "p = 1 + 1 / n; n > 0", &[]),
            ("pNx", "p = (n - 2.6) ^ 2 + (x - n / 2) ^ 2 + 1", &[1.16, 3.0, 1.5]),
            ("pNr", "p = n * (3 + r ^ 2); n * r = 20; n >= 1; r > 0", &[36.0 + 400.0 / 12.0, 12.0, 20.0 / 12.0]),
        ],
    );
}

#[test]
fn random_problems_agree_with_exhaustive_search() {
    let dice = &mut Dice(2);
    let grid: Vec<[f64; 3]> =
        (0..343).map(|at| [at / 49, at / 7 % 7, at % 7].map(|digit| f64::from(digit - 3))).collect();
    for round in 0..120 {
        // A third of the problems are linear, a third have `/=` too, and a third have products.
        let side = |dice: &mut Dice| {
            let ((slopes, text), bend) =
                (dice.sum("xyz", 4), if round % 3 == 2 { dice.roll(-1, 1) as f64 } else { 0.0 });
            (
                move |p: &[f64; 3]| (0..3).map(|at| slopes[at] * p[at]).sum::<f64>() + bend * p[0] * p[1],
                format!("{text} + ({bend}) * x * y"),
            )
        };
        let (cost, text) = side(dice);
        let (mut rows, mut points) = (format!("p = {text}"), grid.clone());
        for _ in 0..dice.roll(1, 4) {
            let ((value, text), level) = (side(dice), dice.roll(-6, 8) as f64);
            let sign = ["<=", "<", "=", "<=", "/="][dice.roll(0, if round % 3 == 0 { 3 } else { 4 }) as usize];
            rows += &format!("; {text} {sign} {level}");
            points.retain(|p| match sign {
                "<=" => value(p) <= level,
                "<" => value(p) < level,
                "=" => value(p) == level,
                _ => value(p) != level,
            });
        }
        let problem = Problem::new("pXYZ", &rows).within(-3, 3);
        let mut listed: Vec<[f64; 3]> = all(&problem).iter().map(|point| [point[1], point[2], point[3]]).collect();
        listed.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(listed, points, "{rows}");
        let least = points.iter().map(&cost).fold(f64::INFINITY, f64::min);
        points.retain(|p| cost(p) == least);
        match problem.optimize(Sense::Minimize) {
            Optimized::Best(best) => {
                assert!(points.iter().any(|p| p[..] == best.point[1..]), "{rows}: {best:?}");
                assert_eq!(
                    (best.point[0], best.tied, best.local, best.fixed),
                    (least, points.len() > 1, false, vec![true; 4]),
                    "{rows}"
                );
            }
            other => assert!(points.is_empty() && matches!(other, Optimized::Infeasible { .. }), "{rows}: {other:?}"),
        }
    }
}
