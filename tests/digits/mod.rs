//! Every digit that is printed is right.

use crate::support::{Folder, Outcome, compute, root, run};
use nut::{Model, Options};

#[track_caller]
fn assert_digits(found: f64, expected: f64, context: &str) {
    assert!((found - expected).abs() <= 5e-13 * expected.abs(), "{context}: {found:e}, not {expected:e}");
}

/// The laws are over some of `a`, `b`, `c`, `x` and `y`.
fn solve(laws: &str, givens: &str) -> Outcome {
    compute(&format!("class P {{ var a, b, c, x, y: num; rel {laws}; }}"), &format!("P {givens}"))
}

#[test]
fn random_formulas_at_awkward_points_agree_with_200_digit_arithmetic() {
    let cases = std::fs::read_to_string(root().join("tests/digits/awkward.txt")).unwrap();
    let cases: Vec<Vec<&str>> = cases.lines().map(|line| line.split("; ").collect()).collect();
    let class = |(at, case): (usize, &Vec<&str>)| {
        format!("class P{at} {{ var a, b, c, x: num; rel a = {}; b = {}; c = {}; }}\n", case[0], case[1], case[2])
    };
    let folder = Folder::new().with("m.nut", cases.iter().enumerate().map(class).collect::<String>());
    let model = Model::load(folder.path().join("m.nut").to_str().unwrap(), &Options::default()).unwrap();
    for (at, case) in cases.iter().enumerate() {
        let query = model.query(&format!("P{at}")).given(["x"]).find(["c"]).prepare().unwrap();
        let answer =
            query.run(&[case[3].parse::<f64>().unwrap().into()]).unwrap_or_else(|error| panic!("{case:?}: {error}"));
        assert_digits(answer.number("c").unwrap(), case[4].parse().unwrap(), &case.join("; "));
    }
    assert!(cases.len() >= 100);
}

/// The values are the leading terms of series, or are exact.
#[test]
fn textbook_cancellations_keep_their_digits() {
    for (formula, x, expected) in [
        ("(1 - cos(x)) / x ^ 2", "1e-200", 0.5),
        ("(x - sin(x)) / x ^ 3", "1e-30", 1.0 / 6.0),
        ("sqrt(x + 1) - sqrt(x)", "1e300", 5e-151),
        ("exp(x) / exp(x - 1)", "1000", std::f64::consts::E),
        ("x ^ 3 - 3 * x ^ 2 + 3 * x - 1", "1.0000001", 1e-21),
        ("x - 1", "1.00000000000000000001", 1e-20),
        ("sin(x)", "3.141592653589793", 2.384_626_433_832_795e-16),
        ("floor(x / 0.1)", "0.3", 3.0),
        ("x - (1000.6 - 1000.3)", "0.3", 0.0),
        ("normal_cdf(x + 1) - normal_cdf(x)", "9", 1.1285122074235991e-19),
        ("cos(x)", "pi/2", 0.0),
        ("3 * x - 1", "1/3", 0.0),
    ] {
        assert_digits(solve(&format!("y = {formula}"), &format!("x={x}")).number("y"), expected, formula);
    }
}

#[test]
fn roots_that_differ_in_the_tenth_digit_are_both_listed() {
    let outcome = solve("y ^ 2 - 2 * y + 1 = x", "x=1e-20 --all");
    assert!(outcome.out.contains("0.9999999999") && outcome.out.contains("1.0000000001"), "{outcome:?}");
}

#[test]
fn later_steps_see_all_the_digits_of_roots() {
    assert_digits(solve("x / ((1 - x) * (2 - x)) = a; y = 1 - x; x < 1", "a=1e25").number("y"), 1e-25, "beside a pole");
    assert_digits(solve("x - sin(x) = a; y = x ^ 3 / 6 - a", "a=36e-30").number("y"), 64.8e-50, "iterated");
    assert_eq!(solve("x + cos(x) = a; y = x + cos(x) - a", "a=3").number("y"), 0.0);
}

#[test]
fn a_plan_that_has_run_often_still_looks_again_where_digits_cancel() {
    let folder = Folder::new().with("m.nut", "class P { var a, x, y: num; rel a = 1 + x; y = a - 1; }");
    let model = Model::load(folder.path().join("m.nut").to_str().unwrap(), &Options::default()).unwrap();
    let query = model.query("P").given(["x"]).find(["y"]).prepare().unwrap();
    for x in (1..200).map(f64::from).chain([1e-5, 1e-17, 3e-200]) {
        assert_digits(query.run(&[x.into()]).unwrap().number("y").unwrap(), x, "1 + x - 1");
    }
}

#[test]
fn givens_are_decimals_in_their_units() {
    let model =
        "class P { var hot, cold, low: num [degC]; gap, step: num [K]; rel gap = hot - cold; low = hot - step; }";
    let outcome = compute(model, "P hot=20.001234567890123 cold=20.001234567 step=20");
    assert_digits(outcome.number("gap"), 8.90123e-10, "a difference");
    assert_digits(outcome.number("low"), 0.001_234_567_890_123, "near the zero of the scale");
    let angle = "class P { var a: num [deg]; y: num; rel y = cos(a); }";
    assert_eq!(compute(angle, "P a=90").number("y"), 0.0);
    run(&format!("{angle} p := new P a := 90 [deg]; p.compute(y); print(p.y)")).prints("0");
}

#[test]
fn a_subtask_sees_all_the_digits_of_what_it_captures() {
    let model = "class P {
      var a, x, u, v, y: num;
      rel a = 1 + x; v = a - u;
          [u -> v] -> y { subtask 1(1, y) };
    }";
    assert_digits(compute(model, "P x=1e-20 --find y").number("y"), 1e-20, "a subtask");
}

#[test]
fn strict_comparisons_hold_just_where_the_numbers_differ() {
    solve("a = x + 1e-30; a > x", "x=2").is("solved");
    solve("a = sqrt(x); y = a * a; y /= x", "x=2").is("contradictory");
    solve("a = 0.1 + x; a > 0.3", "x=0.2").is("contradictory");
}

#[test]
fn the_rounding_of_a_given_with_all_the_digits_of_a_float_does_not_break_a_bound_of_zero() {
    solve("y = 0.3 - x; y >= 0", "x=0.30000000000000004").is("solved");
    solve("y = 0.3 - x; y >= 0", "x=0.30000000000001").is("contradictory");
}

#[test]
fn nor_does_it_fix_an_unknown_that_the_laws_leave_free() {
    let laws = "c - 0.7 = x * (a - 0.3)";
    solve(laws, "a=0.30000000000000004 c=0.7000000000000001 --find x").is("underdetermined");
    solve(laws, "a=0.30000000000004 c=0.7000000000001 --find x").has("x", 2.5);
}

#[test]
fn nor_does_it_make_a_block_contradictory() {
    let laws = "b = a - 0.3; x + y = b; x - y = 0; x + 2 * y = 0";
    assert!(solve(laws, "a=0.30000000000000004 --find x").number("x").abs() < 1e-16);
    solve(laws, "a=0.30000000000004 --find x").is("contradictory");
}

/// The balances leave `x = 2 * y`, so that `2 * y ^ 1.5` is `a / c` to within the size of the traces.
#[test]
fn traces_that_only_the_difference_of_two_balances_decides_have_all_their_digits() {
    for (c, oxygen) in [("5e29", 1e-20), ("5e149", 1e-100)] {
        let outcome = solve("a + x = 1; a + 2 * y = 1; a = c * x * sqrt(y); b = 1 - a", &format!("c={c}"));
        assert_digits(outcome.number("y"), oxygen, c);
        assert_digits(outcome.number("b"), 2.0 * oxygen, c);
    }
    // With `x = 1001 * y`. The mirror image, with negative amounts, is a root too.
    let complex = solve("x + a = 0.01; y + a + b = 0.01; a = c * x * y; b = 1000 * y", "c=1e50");
    assert_digits(complex.number("y"), (1e-52_f64 / 1001.0).sqrt(), "a metal and its ligand");
}

#[test]
fn a_linear_block_that_is_singular_only_to_the_digits_of_floats_is_solved() {
    assert_digits(solve("x + y = 2; x + (1 + a) * y = 2 + 3 * a", "a=1e-30").number("x"), -1.0, "two lines");
    assert_digits(solve("x + y = 2; x + (1 + a) * y = 3", "a=1e-30").number("y"), 1e30, "nearly parallel lines");
}

#[test]
fn a_law_that_is_zero_over_zero_has_its_limit_in_every_direction() {
    let law = "y = a * (b - c) / ln(b / c)";
    solve(law, "a=2 b=3 c=3").has("y", 6.0).says("its limit was taken");
    solve(law, "y=6 b=3 c=3").has("a", 2.0).says("its limit was taken");
    solve(law, "y=6 a=2 b=3").has("c", 3.0).says("its limit was taken");
    solve(law, "y=6 a=2 b=3 c=3 x=1").is("solved");
    solve(law, "y=7 a=2 b=3 c=3").is("contradictory").says("its right side is 6");
    solve("y = a * x / (1 - (1 + x) ^ -b)", "y=100 a=1200 x=0").has("b", 12.0);
}

#[test]
fn a_division_without_a_limit_is_named() {
    solve("y = (a - 0.1 - 0.2) / (b - 0.3)", "a=0.3 b=0.3")
        .is("contradictory")
        .says("its division by `b - 0.3` is 0/0");
    solve("y = 1 / (b - 0.1 - 0.2)", "b=0.3").is("contradictory").says("divides by `b - 0.1 - 0.2`, which is 0");
}

#[test]
fn fewer_digits_are_shown_where_fewer_are_sure() {
    // By mpmath.
    let (outcome, truth) = (solve("y = gamma(x + 1e-6) - gamma(x)", "x=2.5"), 9.347351761849174e-7);
    let (shown, error) = (outcome.number("y"), outcome.json()["errors"]["y"].as_f64().unwrap());
    assert!((shown - truth).abs() <= error && error < 1e-4 * truth && shown.to_string().len() < 19, "{outcome:?}");
    solve("y = gamma(x + 1e-30) - gamma(x)", "x=2.5 --find y").is("not-converged").says("no digit of `y` is sure");
}

#[test]
fn results_beyond_the_floats_are_told_of() {
    solve("y = exp(x)", "x=1000").is("failed").says("too large");
    solve("y = exp(x)", "x=-1000").has("y", 0.0).says("too small");
}

#[test]
fn blocks_pass_on_all_their_digits() {
    let outcome = solve("x + y = a; x - y = b; c = x - y", "a=1 b=1e-30");
    assert_digits(outcome.number("c"), 1e-30, "a linear block");
    let outcome = solve(
        "x ^ 3 + y ^ 3 + x + y = 12 + a; x ^ 5 + 2 * y ^ 5 + x = 66; c = x - 1; x < y",
        "a=1e-25 --guess x=1 --guess y=2",
    );
    // The inverse of the Jacobian [4, 13; 6, 160].
    assert_digits(outcome.number("c"), 160.0 / 562.0 * 1e-25, "a nonlinear block");
    assert_eq!(solve("3 * x + y = a; x - y = b; c = x", "a=0.1+0.2 b=0.1").number("y"), 1e-17);
    assert_eq!(solve("3 * x + y = a; x - y = b; c = x", "a=0.3 b=0.1").number("y"), 0.0);
}

#[test]
fn a_block_has_its_limit_where_a_law_is_zero_over_zero() {
    let balanced =
        "y = 2000 * (80 - a); y = 2000 * (b - 10); y = 1500 * ((80 - b) - (a - 10)) / ln((80 - b) / (a - 10))";
    let outcome = solve(balanced, "--find y");
    assert_digits(outcome.says("its limit was taken").number("y"), 6e4, "a balanced exchanger");
    assert_digits(
        solve("x + y = 26; y = x * a / (1 - (1 + a) ^ -12)", "a=0").number("y"),
        2.0,
        "a loan at no interest",
    );
}
