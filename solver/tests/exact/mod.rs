//! Answers as fractions.

use solver::BigRational;
use solver::exact::{evaluate_exactly, from_decimal, solve_exactly, solve_optimum_exactly};
use solver::system::ValueId;

use crate::optimize::problem::{Dice, Problem};
use crate::text::expr;

fn show(values: &[Option<BigRational>]) -> String {
    values.iter().map(|value| value.as_ref().map_or("?".into(), ToString::to_string)).collect::<Vec<_>>().join(" ")
}

/// Each case is the unknowns, the rows, approximate values, and the exact ones.
#[track_caller]
fn assert_exact(cases: &[(&str, &str, &[f64], &str)]) {
    for &(names, rows, approximate, expected) in cases {
        assert_eq!(show(&solve_exactly(&Problem::new(names, rows).system, &[], approximate)), expected, "{rows}");
    }
}

#[test]
fn expressions_are_exact_or_have_no_value() {
    let cases = [
        ("0.1 + 0.2", "3/10"),
        ("sqrt(4 / 9)", "2/3"),
        ("(8 / 27) ^ (-2 / 3)", "9/4"),
        ("(-2) ^ -3", "-1/8"),
        ("log10(0.001)", "-3"),
        ("if(1 < 2, abs(-1 / 3), 1 / 0)", "1/3"),
        ("round(-2.5) + floor(7 / 2) + -7 % 3", "-1"),
        ("cos(0) + ln(1)", "1"),
        ("1 ^ 1e300", "1"),
        ("sqrt(2)", "?"),
        ("pi", "?"),
        ("1 / 0", "?"),
        ("(-8) ^ (1 / 3)", "?"),
        ("0 ^ -1", "?"),
        ("10 ^ 10 ^ 10", "?"),
        ("2 ^ 1e-9", "?"),
        ("((9 ^ 999) ^ 999) ^ 999", "?"),
        ("log10(0)", "?"),
    ];
    for (text, expected) in cases {
        assert_eq!(show(&[evaluate_exactly(&expr(text), &[])]), expected, "{text}");
    }
    assert_eq!(show(&["2.5e-3", "1e400", "one"].map(from_decimal)), "1/400 ? ?");
}

#[test]
fn linear_rows_may_repeat_but_not_disagree() {
    assert_exact(&[
        ("xy", "x + y = 0.3; x - y = 0.1; 2 * x = 0.4", &[0.2, 0.1], "1/5 1/10"),
        ("xy", "x + y = 1; x - y = 1 / 3; x = 0.6666667", &[0.6666667, 0.3333333], "? ?"),
        ("xyz", "x + y + z = 1; 3 * x + 3 * y = 1", &[0.0, 1.0 / 3.0, 2.0 / 3.0], "? ? 2/3"),
        ("xy", "3 * x = 1; y = pi * x", &[1.0 / 3.0, std::f64::consts::FRAC_PI_3], "1/3 ?"),
        ("ABx", "4 * a + 9 * b = 35; 7 * x = a", &[2.0, 3.0, 2.0 / 7.0], "2 3 2/7"),
    ]);
}

#[test]
fn root_that_matches_the_approximate_value_is_proved() {
    assert_exact(&[
        ("x", "x ^ 2 = 9 / 4", &[-1.5], "-3/2"),
        ("x", "x ^ 2 = 2", &[std::f64::consts::SQRT_2], "?"),
        ("x", "x ^ 2 = 4.00000000000000000001", &[2.0], "?"),
        ("x", "9 * x ^ 2 - 6 * x + 1 = 0", &[1.0 / 3.0], "1/3"),
        (
            "x",
            "1 / x = 1 / 123456.789 + 1 / 98765.4321",
            &[1.0 / (1.0 / 123456.789 + 1.0 / 98765.4321)],
            "13548070123626141/246913579000",
        ),
        (
            "x",
            "sqrt(x + 1) = 1.23456789012",
            &[1.23456789012_f64.powi(2) - 1.0],
            "327598672072092746009/625000000000000000000",
        ),
        ("x", "max(x, 0) = 0", &[-1.0], "?"),
        ("x", "abs(x - 1) = 1 / 7", &[6.0 / 7.0], "6/7"),
        ("xyz", "x * y = 1 / 6; x + y = 5 / 6; z ^ 2 = x", &[0.5, 1.0 / 3.0, 0.5_f64.sqrt()], "1/2 1/3 ?"),
        ("xy", "x * y = 6; 2 * x * y = 12", &[2.0, 3.0], "? ?"),
        ("xy", "x = y ^ 2; 2 * x = 2 * y ^ 2", &[0.0, 0.0], "? ?"),
    ]);
}

#[test]
fn operand_that_is_not_rational_spoils_only_what_depends_on_it() {
    let mut problem = Problem::new("xy", "");
    problem.add("a * c = 1", &[0, 1, 2, 3]);
    problem.add("b * d = 1", &[0, 1, 2, 3]);
    let known = [None, None, from_decimal("0.3"), None];
    assert_eq!(show(&solve_exactly(&problem.system, &known, &[1.0 / 0.3, 0.5, 0.3, 2.0])), "10/3 ?");
}

#[test]
fn random_systems_give_back_the_fractions_that_they_were_built_from() {
    let dice = &mut Dice(4);
    for _ in 0..40 {
        let parts: Vec<(i64, i64)> = (0..5).map(|_| (dice.roll(-99, 99), dice.roll(1, 99))).collect();
        let row = |_| {
            let (slopes, text) = dice.sum("abcde", 9);
            let terms: Vec<_> = slopes
                .iter()
                .zip(&parts)
                .map(|(slope, (above, below))| format!("({slope}) * ({above}) / {below}"))
                .collect();
            format!("{text} = {}", terms.join(" + "))
        };
        let system = Problem::new("abcde", &(0..7).map(row).collect::<Vec<_>>().join(";")).system;
        let expected: Vec<_> =
            parts.iter().map(|&(above, below)| Some(BigRational::new(above.into(), below.into()))).collect();
        assert_eq!(solve_exactly(&system, &[], &[0.0; 5]), expected);
    }
}

#[test]
fn optimum_is_exact_where_its_slope_vanishes_exactly() {
    let cases: [(&str, &str, &[f64], &str); 5] = [
        ("axy", "a = x * y; 3 * x + y = 10", &[25.0 / 3.0, 5.0 / 3.0, 5.0], "25/3 5/3 5"),
        ("axy", "a = x * y; 3 * x + y = 10", &[8.0, 2.0, 4.0], "? ? ?"),
        ("cq", "c = 9 / q + 4 * q + sqrt(4 / 9)", &[38.0 / 3.0, 1.5], "38/3 3/2"),
        ("cq", "c = 2 / q + q", &[8_f64.sqrt(), 2_f64.sqrt()], "? ?"),
        ("cNx", "c = (x - n / 7) ^ 2 + n", &[3.0, 3.0, 3.0 / 7.0], "3 3 3/7"),
    ];
    for (names, rows, approximate, expected) in cases {
        let system = Problem::new(names, rows).system;
        assert_eq!(show(&solve_optimum_exactly(&system, ValueId(0), &[], approximate)), expected, "{rows}");
    }
}
