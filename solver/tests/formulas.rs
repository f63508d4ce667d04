//! Roots by formula.

use std::f64::consts::{E, LN_2, PI};

use solver::*;

use crate::text::*;

#[test]
fn operators_are_peeled_with_every_branch() {
    assert_roots(
        Method::Formula,
        &[
            ("a = b * exp(-k * x)", "a=25 b=100 k=0.5", &[4.0 * LN_2]),
            ("1 / r = 1 / x + 1 / b", "r=2 b=3", &[6.0]),
            ("x ^ 2 = 9", "", &[3.0, -3.0]),
            ("x ^ 3 = -8", "", &[-2.0]),
            ("x ^ 5 = -32", "", &[-2.0]),
            ("x ^ -2 = 4", "", &[0.5, -0.5]),
            ("x ^ (2 / 3) = 4", "", &[8.0]),
            ("x ^ n = a", "n=3 a=-8", &[-2.0]),
            ("x ^ n = a", "n=4 a=16", &[2.0, -2.0]),
            ("abs(x + 5) = 2", "", &[-3.0, -7.0]),
            ("cosh(x) = 1.25", "", &[LN_2, -LN_2]),
            ("atan2(1, x) = 3 * pi / 4", "", &[-1.0]),
            ("-x = a", "a=0", &[0.0]),
        ],
    );
}

#[test]
fn several_occurrences_are_collected() {
    assert_roots(
        Method::Formula,
        &[
            ("g = x + x * r", "g=120 r=0.2", &[100.0]),
            ("y = (x + 1) / (x - 1)", "y=3", &[2.0]),
            ("a * x / x ^ 3 = 2", "a=8", &[2.0, -2.0]),
            ("x ^ 4 - 5 * x ^ 2 + 4 = 0", "", &[1.0, 2.0, -1.0, -2.0]),
            ("(x - 1) * (x - 2) * (x + 3) = 0", "", &[1.0, 2.0, -3.0]),
            ("x ^ 3 = a * x", "a=4", &[0.0, 2.0, -2.0]),
            ("if(a < 0, x, 2 * x) + x = 9", "a=1", &[3.0]),
            ("x + sqrt(x) = 6", "", &[4.0]),
            ("sqrt(x + 7) = x + 1", "", &[2.0]),
            ("sqrt(x + 5) + sqrt(x) = 5", "", &[4.0]),
            ("x / sqrt(1 - x ^ 2) = 0.75", "", &[0.6]),
            ("x ^ (1 / 3) + x ^ (2 / 3) = 6", "", &[8.0]),
            ("abs(x - 1) + abs(x + 1) = 6", "", &[3.0, -3.0]),
            ("if(x < 10, 0.1 * x, 1 + 0.3 * (x - 10)) = 4", "", &[20.0]),
            ("if(x < 0, 1, if(x < 5, x, undefined)) = 4", "", &[4.0]),
            ("max(x, 2 - x) = 3", "", &[3.0, -1.0]),
        ],
    );
}

#[test]
fn powers_logarithms_and_exponentials_merge() {
    assert_roots(
        Method::Formula,
        &[
            ("exp(2 * x) - 5 * exp(x) + 6 = 0", "", &[LN_2, 3_f64.ln()]),
            ("exp(a * x) + exp(-a * x) = 2.5", "a=2", &[LN_2 / 2.0, -LN_2 / 2.0]),
            ("4 ^ x - 6 * 2 ^ x + 8 = 0", "", &[1.0, 2.0]),
            ("3 * exp(a * x) * exp(b * x) = 3 * exp(5)", "a=2 b=3", &[1.0]),
            ("2 * exp(a * x) = exp(b * x)", "a=2 b=3", &[LN_2]),
            ("9 * 2 ^ x = 4 * 3 ^ x", "", &[2.0]),
            ("c * x ^ a * x ^ b = 16", "a=0.5 b=2.5 c=2", &[2.0]),
            ("8 * x ^ a = x ^ b", "a=0.5 b=3.5", &[0.0, 2.0]),
            ("ln(x) + ln(x - 3) = ln(4)", "", &[4.0]),
            ("log10(x + 9) - log10(x) = 1", "", &[1.0]),
            ("a * ln(x) + b * ln(2 * x) = 5 + 3 * ln(2)", "a=2 b=3", &[E]),
            ("ln(x) = ln(2 * x - 3)", "", &[3.0]),
            ("sinh(x) + 2 * cosh(x) = 3.25", "", &[LN_2, -6_f64.ln()]),
        ],
    );
}

#[test]
fn sines_and_cosines_of_one_angle_merge() {
    assert_roots(
        Method::Formula,
        &[
            ("sin(x) * cos(x) = 0.25", "", &[PI / 12.0, 5.0 * PI / 12.0, -7.0 * PI / 12.0, -11.0 * PI / 12.0]),
            ("a * sin(x) + b * cos(x) = 1", "a=sqrt(3) b=-1", &[PI / 3.0, PI]),
            ("sin(x) = cos(x)", "", &[PI / 4.0, -3.0 * PI / 4.0]),
            ("2 * cos(x) ^ 2 + 3 * cos(x) = 2", "", &[PI / 3.0, -PI / 3.0]),
            ("cos(2 * x) + 5 * sin(x) = 3", "", &[PI / 6.0, 5.0 * PI / 6.0]),
            ("4 * tan(x) - 1 / cos(x) ^ 2 = 2", "", &[PI / 4.0, 3_f64.atan(), 3_f64.atan() - PI, -3.0 * PI / 4.0]),
        ],
    );
}

#[test]
fn waves_of_different_angles_are_factored() {
    let roots = solve_in("sin(a * x) = sin(b * x)", "a=2.5 b=0.5", within(0.5, 3.3));
    assert_eq!(roots.0, Outcome::Roots { method: Method::Formula, complete: true });
    assert_close(&roots.1, &[PI / 3.0, PI], "sines");
    assert_close(
        &solve_in("sin(a * x) = cos(b * x)", "a=2.5 b=0.5", within(0.0, 1.0)).1,
        &[PI / 6.0, PI / 4.0],
        "mixed",
    );
}

#[test]
fn an_unknown_beside_its_exponential_is_found_by_lamberts_function() {
    assert_roots(
        Method::Formula,
        &[
            ("x * exp(a * x) = 2 * exp(6)", "a=3", &[2.0]),
            ("x + exp(x) = 2 + exp(2)", "", &[2.0]),
            ("s = x + 1e-11 * (exp(x / 0.025) - 1)", "s=0.7+1e-11*(exp(28)-1)", &[0.7]),
            ("x * exp(x) = a", "a=300*exp(300)", &[300.0]),
            ("x * exp(1e20 * x) = a", "a=2e-20*exp(2)", &[2e-20]),
            ("2 ^ x = 2 * x", "", &[1.0, 2.0]),
            ("x * ln(x) = a", "a=3*ln(3)", &[3.0]),
            ("ln(x) / x = ln(2) / 2", "", &[2.0, 4.0]),
            ("x / (exp(x) - 1) = a", "a=ln(2)", &[LN_2]),
            ("exp(-a / x ^ 2) / x = b", "a=ln(2)/3 b=2^(-1/3)", &[0.5, 1.0]),
            ("x ^ 2 = 2 ^ x", "", &[2.0, 4.0, -0.766_664_695_962_123]),
        ],
    );
    // The formula overflows here.
    assert_close(&solve("x + exp(x) = a", "a=10+exp(10)").1, &[10.0], "large");
}

#[test]
fn a_cubic_with_no_square_is_trisected() {
    assert_roots(
        Method::Formula,
        &[
            ("x ^ 3 + a * x = b", "a=1 b=10", &[2.0]),
            ("x ^ 3 + a * x = b", "a=-1 b=-24", &[-3.0]),
            ("x ^ 3 + a * x = b", "a=-7 b=-6", &[1.0, 2.0, -3.0]),
            ("x ^ 3 + a * x = b", "a=1e12 b=1e-6", &[1e-18]),
            ("x ^ 3 + a * x = b", "a=-1e10 b=1e-10", &[1e5, -1e-20, -1e5]),
        ],
    );
}

/// The formulas for `x` where these constraints hold, each with its provisos.
fn closed(text: &str, constraints: &[(&str, Comparison)]) -> Vec<String> {
    let mut extents = [Extent::ALL; 26];
    constraints.iter().for_each(|(law, how)| Extent::narrow(&mut extents, &equation(law), *how));
    let write = |root: &ClosedRoot| match &root.provisos {
        Some(provisos) => show(&root.value) + &" provided".repeat(provisos.len()),
        None => show(&root.value) + " perhaps",
    };
    ClosedForm::new(&equation(text), X, &extents).unwrap().roots.iter().map(write).collect()
}

#[test]
fn constraints_remove_branches_periods_and_provisos() {
    use Comparison::{Greater, GreaterEqual, Less};
    assert_eq!(closed("x ^ 2 = a", &[]), ["sqrt(a)", "-sqrt(a)"]);
    assert_eq!(closed("x ^ 2 = a", &[("x = 0", GreaterEqual)]), ["sqrt(a)"]);
    assert_eq!(closed("x ^ 2 = a", &[("x = -1", Greater)]).len(), 2);
    assert_eq!(closed("cos(x) = a", &[("x = 0", Greater), ("x = pi", Less)]), ["acos(a)"]);
    assert_eq!(closed("sin(x) = a", &[("x = 0", Greater), ("x = pi", Less)]).len(), 2);
    assert_eq!(closed("sqrt(x) = a", &[]), ["(a ^ 2) provided"]);
    assert_eq!(closed("sqrt(x) = a", &[("a = 0", Greater)]), ["(a ^ 2)"]);
    assert_eq!(closed("(x - 1) * (x + a ^ 2) = 0", &[("x = 0", GreaterEqual)]).len(), 2);
}

#[test]
fn the_form_that_keeps_its_digits_is_chosen() {
    assert_eq!(closed("exp(x) - 1 = a", &[]), ["log1p(a)"]);
    assert_eq!(closed("ln(1 + x) = a", &[]), ["expm1(a)"]);
    assert_eq!(closed("x = 1 - cos(a)", &[]), ["(2 * (sin((a / 2)) ^ 2))"]);
    assert_eq!(closed("x = sqrt(a + 1) - sqrt(a)", &[]), ["(1 / (sqrt((a + 1)) + sqrt(a)))"]);
}

#[test]
fn quadratics_are_stable() {
    let text = "a * x ^ 2 + b * x + c = 0";
    assert_roots(
        Method::Formula,
        &[
            (text, "a=1 b=1e9 c=1", &[-1e-9, -1e9]),
            (text, "a=0 b=2 c=-6", &[3.0]),
            (text, "a=1 b=0 c=-4", &[2.0, -2.0]),
            (text, "a=1 b=0 c=0", &[0.0]),
            (text, "a=1 b=-0.2 c=0.01", &[0.1]),
            (text, "a=1 b=-1.4 c=0.49", &[0.7]),
            ("(x - 1) ^ 2 = 1e-20", "", &[1.0 - 1e-10, 1.0 + 1e-10]),
        ],
    );
}

#[test]
fn a_near_miss_counts_only_within_the_tolerance() {
    assert_roots(
        Method::Formula,
        &[("sin(x) = 1.00000001", "", &[PI / 2.0]), ("x ^ 2 - 2 * x + 1.00000001 = 0", "", &[1.0])],
    );
    assert_outcome(&[Outcome::NoRoot], &[("sin(x) = 1.001", ""), ("x ^ 2 - 2 * x + 1.001 = 0", "")]);
}

#[test]
fn false_roots_are_refused() {
    assert_outcome(
        &[Outcome::NoRoot],
        &[
            ("sqrt(x) = -2", ""),
            ("1e9 + sqrt(x) = 1e9 - 2", ""),
            ("x ^ 2 = -1e-30", ""),
            ("a * x = 12", "a=0"),
            ("x * cos(a) = 1", "a=pi/2"),
            ("1 / x = 0", ""),
            ("1 / x + a + b = c", "a=0.1 b=0.2 c=0.3"),
            ("x / (x - 1) = 1 / (x - 1)", ""),
            ("(x ^ 2 - 0.01) / (x - 0.1) = 0.2001 + x - 0.1", ""),
            ("a * x - b * x = 1", "a=3 b=3"),
            ("exp(x) = 0", ""),
            ("tanh(x) = 1", ""),
            ("atan(x) = pi / 2", ""),
            ("asin(x) = 2", ""),
            ("if(x < 1, x + 5, 9) = 6", ""),
            ("x + 1 = x", ""),
            ("x + a = 1", ""),
        ],
    );
}

#[test]
fn an_interval_of_roots_is_any_value() {
    assert_outcome(
        &[Outcome::AnyValue],
        &[
            ("a * x = b", "a=0 b=0"),
            ("a * x = 0", "a=0"),
            ("a / x = 0", "a=0"),
            ("a * sin(x) = 0", "a=0"),
            ("x * (a + b) = c * x", "a=0.1 b=0.2 c=0.3"),
            ("x ^ a = 1", "a=0"),
            ("a ^ x = 1", "a=1"),
            ("x / x = 1", ""),
            ("(x + 1) ^ 2 = x ^ 2 + 2 * x + 1", ""),
            ("sin(x) ^ 2 + cos(x) ^ 2 = 1", ""),
            ("ln(exp(x)) = x", ""),
            ("abs(x) = x", ""),
            ("abs(x - 1) + abs(x + 1) = 2", ""),
            ("min(x, 5) = 5", ""),
            ("min(x, 5) = 5.0000001", ""),
            ("if(x < 100, 0, x - 100) = 0", ""),
            ("floor(x) = 123456", ""),
        ],
    );
}

#[test]
fn a_flat_piece_outside_the_bounds_does_not_count() {
    assert_eq!(solve_in("max(x, 0) = 0", "", within(0.0, 9.0)).1, [0.0]);
    assert_eq!(solve_in("ceil(x / 7) = 3", "", within(21.0, 30.0)).1, [21.0]);
    assert_eq!(solve_in("floor(x) = 2", "", within(3.0, 5.0)).0, Outcome::NoRoot);
    assert_eq!(solve_in("max(x, 0) = 0", "", within(1.0, 9.0)).0, Outcome::NoRoot);
}

#[test]
fn bounds_and_guess_choose_among_roots() {
    assert_eq!(solve_in("x ^ 2 = 9", "", within(-5.0, 0.0)).1, [-3.0]);
    assert_eq!(solve_in("x ^ 2 = 9", "", within(4.0, 5.0)).0, Outcome::NoRoot);
    assert_eq!(solve_in("x ^ 2 = 9", "", Search { guess: Some(-1.0), ..Search::default() }).1, [-3.0, 3.0]);
    assert_eq!(solve_in("x + 0.1 + 0.2 = 0.3", "", within(0.0, 1.0)).1, [0.0]);
    assert_eq!(solve_in("x = 0.1 + 0.2", "", within(0.0, 0.3)).1, [0.3]);
    assert_eq!(solve_in("x = 1.0000001", "", within(0.0, 1.0)).1, [1.0000001]);
}

#[test]
fn formulas_read_as_a_person_would_write_them() {
    for (text, expected) in [
        ("p = u * x", "(p / u)"),
        ("x = a * b + c", "((a * b) + c)"),
        ("g = x + x * r", "(g / (1 + r))"),
        ("a - x = 3", "(a - 3)"),
        ("y = (x + 1) / (x - 1)", "((1 + y) / (y - 1))"),
        ("e = 1 / 2 * m * x ^ 2", "sqrt(((2 * e) / m))"),
        ("n = m * exp(-k * x)", "-(ln((n / m)) / k)"),
        ("y = sin(x)", "asin(y)"),
    ] {
        assert_eq!(show(&Inverter::default().invert(&equation(text), X).branches()[0].principal), expected);
    }
}

#[test]
fn difficulty_counts_the_branches() {
    let of = |text| Inverter::default().difficulty(&equation(text), X);
    assert_eq!(
        ["a * x = x + 1", "exp(x) = a", "x ^ 2 = a", "tan(x) = a", "x = cos(x)"].map(of),
        [
            Difficulty::Linear,
            Difficulty::OneRoot,
            Difficulty::SeveralRoots,
            Difficulty::SeveralRoots,
            Difficulty::Iteration
        ]
    );
}

#[test]
fn a_root_that_is_only_rounding_is_zero() {
    assert_roots(
        Method::Formula,
        &[
            ("a = b + c + x", "a=0.3 b=0.1 c=0.2", &[0.0]),
            ("x = 7 * cos(a)", "a=pi/2", &[0.0]),
            ("x = a - b", "a=3e-20 b=1e-20", &[2e-20]),
            ("x = a - b", "a=9007199254740991 b=9007199254740990", &[1.0]),
        ],
    );
}
