//! Constants, evaluation, and what holds.

use solver::*;

use crate::text::*;

fn holds(text: &str, givens: &str) -> bool {
    equation(text).holds(&values(givens), 1e-6, &mut Scratch::default())
}

fn narrowed(lhs: &str, comparison: Comparison, rhs: &str, givens: &str) -> [f64; 2] {
    let mut bounds = Bounds::ALL;
    Constraint::new(expr(lhs), comparison, expr(rhs)).narrow(
        X,
        &mut values(givens),
        &mut bounds,
        &mut Scratch::default(),
    );
    [bounds.low, bounds.high]
}

#[test]
fn decimals_are_exact_however_they_are_written() {
    let read = |text| Constant::from_decimal(text).unwrap();
    assert_eq!(read("1.50e-1").exact().to_string(), "3/20");
    assert_eq!(read("0.10000000000000000001").exact().to_string(), "10000000000000000001/100000000000000000000");
    assert_eq!(read("0.100000000000000000000"), read(".1"));
    assert_eq!(Constant::from_ratio("1/10".parse().unwrap()), read("0.1"));
    assert_ne!(read("0.10000000000000000001"), read("0.1"));
    for text in ["", "inf", "NaN", "1e999", "1e-99999999999", "x"] {
        assert_eq!(Constant::from_decimal(text), None);
    }
}

#[test]
fn sides_agree_within_the_size_of_their_terms() {
    assert!(holds("sin(pi) = 0", ""));
    assert!(holds("a * b * cos(1.5707963) = 0", "a=3 b=4"));
    assert!(holds("(a - b) / 3 = 0", "a=1 b=1.0000001"));
    assert!(holds("sqrt(a - b) = 0", "a=0.1+0.2 b=0.3"));
    assert!(!holds("a = b", "a=2e-15 b=3e-15"));
    assert!(!holds("sqrt(a - b) = -0.0005", "a=1.00000025 b=1"));
}

#[test]
fn nearness_to_a_pole_makes_nothing_hold() {
    for text in
        ["1 / (x - 2) = 5", "(x - 2) ^ -3 = 0", "tan(x * pi / 4) = 7", "ln(x - 2) = 1", "exp(1e-10 / (x - 2)) = 9"]
    {
        assert!(!holds(text, "x=2.000000000001"), "{text}");
    }
}

#[test]
fn an_undefined_subterm_spoils_its_side_unless_its_arm_is_not_taken() {
    for text in ["1 / (1 / 0) = 0", "exp(ln(0)) = 0", "min(1, sqrt(-1)) = 1", "(-8) ^ (1 / 3) = -2", "a ^ 0 = 1"] {
        assert!(!holds(text, ""), "{text}");
    }
    assert!(!holds("exp(1000) = exp(1000)", "") && !holds("2.5 % 0 = 0.5", ""));
    assert!(holds("if(1 < 2, 3, 1 / 0) = 3", ""));
}

#[test]
fn only_loose_comparisons_allow_the_tolerance() {
    let holds = |comparison, givens| {
        Constraint::new(expr("a"), comparison, expr("b")).holds(&values(givens), 1e-6, &mut Scratch::default())
    };
    assert!(holds(Comparison::LessEqual, "a=1.0000001 b=1") && !holds(Comparison::LessEqual, "a=1.001 b=1"));
    assert!(holds(Comparison::Greater, "a=1.0000001 b=1") && holds(Comparison::Greater, "a=1e-300 b=0"));
    assert!(!holds(Comparison::Greater, "a=0.1+0.2 b=0.3") && !holds(Comparison::NotEqual, "a=0.1+0.2 b=0.3"));
    assert!(!holds(Comparison::NotEqual, "a=1"));
}

#[test]
fn constraints_narrow_the_bounds() {
    assert_eq!(narrowed("a - 2 * x", Comparison::Less, "4", "a=10"), [3.0, f64::INFINITY]);
    assert_eq!(narrowed("a * x", Comparison::Less, "4", "a=0"), [f64::NEG_INFINITY, f64::INFINITY]);
    assert_eq!(narrowed("x ^ 2", Comparison::Less, "a", ""), [f64::NEG_INFINITY, f64::INFINITY]);
    assert_close(&narrowed("abs(x - 13)", Comparison::LessEqual, "1", ""), &[12.0, 14.0], "abs");
    assert_close(&narrowed("x ^ 2", Comparison::Less, "a", "a=9"), &[-3.0, 3.0], "square");
}

#[test]
fn linearity_is_in_all_the_unknowns_at_once() {
    let unknowns = |var: VarId| var >= X;
    assert!(equation("sin(a) * x - y / b = if(a < b, x, 2)").is_linear_in(unknowns));
    assert!(!equation("x * y = 1").is_linear_in(unknowns) && !equation("a / x = 1").is_linear_in(unknowns));
}
