//! Properties of random equations, each built around a known root.

use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};
use solver::*;

use crate::text::*;

/// A function of `x` and a point, from which the equation `function = y` is made.
#[derive(Clone, Debug)]
struct Case {
    function: String,
    givens: String,
}

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Self {
        let givens =
            ["a", "b", "c", "x"].map(|name| format!("{name}={}", f64::from((i16::arbitrary(g) % 4000) | 1) / 997.0));
        let depth = *g.choose(&[2, 3, 3, 4]).unwrap();
        Self { function: function(g, depth), givens: givens.join(" ") }
    }
}

fn function(g: &mut Gen, depth: u8) -> String {
    const FORMS: &str = "U + K;K - U;K * U;U / K;K / U;-U;U + V;U - V;U * V;U / V;U + V;U * V;U ^ 2;U ^ 3;U ^ -1;U ^ 1.5;\
        U ^ K;K ^ U;sqrt(U);exp(U);ln(U);sin(U);cos(U);tan(U);asin(U);acos(U);atan(U);sinh(U);cosh(U);tanh(U);abs(U);\
        min(U, V);max(U, K);if(x < K, U, V);atan2(U, V);x;x;x";
    let form = if depth == 0 { "x" } else { *g.choose(&FORMS.split(';').collect::<Vec<_>>()).unwrap() };
    let fill = |letter| match letter {
        'U' | 'V' => format!("({})", function(g, depth - 1)),
        'K' => g.choose(&["a", "b", "c", "2", "0.5"]).unwrap().to_string(),
        other => other.to_string(),
    };
    form.chars().map(fill).collect()
}

impl Case {
    fn at(&self, x: f64) -> f64 {
        let mut values = values(&self.givens);
        values[X.index()] = x;
        expr(&self.function).evaluate(&values, &mut Scratch::default())
    }

    /// The point, the value, and the slope by central differences, if the function is tame there.
    fn tangent(&self) -> Option<(f64, f64, f64)> {
        let x = values(&self.givens)[X.index()];
        let [wide, slope] = [1e-4, 1e-6].map(|h| (self.at(x + h) - self.at(x - h)) / (2.0 * h));
        let y = self.at(x);
        let is_tame = (wide - slope).abs() < 1e-4 * slope.abs() && (1e-3..1e4).contains(&slope.abs()) && y.abs() < 1e4;
        is_tame.then_some((x, y, slope))
    }

    fn verdict(&self, passed: bool, found: impl std::fmt::Debug) -> TestResult {
        if passed { TestResult::passed() } else { TestResult::error(format!("{self:?}: {found:?}")) }
    }

    fn solve(&self, y: f64, search: Search) -> (Outcome, Vec<f64>) {
        solve_in(&format!("{} = y", self.function), &format!("{} y={y:e}", self.givens), search)
    }
}

fn check(tests: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(tests).min_tests_passed(tests).quickcheck(property);
}

#[test]
fn a_planted_root_is_found_and_every_root_satisfies_the_equation() {
    fn property(case: Case) -> TestResult {
        let Some((x, y, _)) = case.tangent() else { return TestResult::discard() };
        let (outcome, roots) = case.solve(y, within(x - 1.0, x + 1.5));
        let is_found = roots.iter().any(|root| (root - x).abs() < 1e-7);
        let satisfies = |&root: &f64| {
            let changes_sign =
                |step: f64| (case.at(root * (1.0 - step)) - y) * (case.at(root * (1.0 + step)) - y) < 0.0;
            // As those of `cos(ln(x + 1))` do, roots may crowd closer to the end of a domain than floats can follow.
            let is_at_end = case.at(root * (1.0 - 1e-13)).is_nan() != case.at(root * (1.0 + 1e-13)).is_nan();
            is_at_end
                || (case.at(root) - y).abs() <= 1e-6 * y.abs().max(1.0)
                || [1e-15, 1e-13, 1e-10].into_iter().any(changes_sign)
        };
        let is_excused = matches!(outcome, Outcome::AnyValue | Outcome::Roots { complete: false, .. });
        case.verdict(
            (is_found || is_excused) && roots.iter().all(satisfies),
            (outcome, roots.iter().find(|root| !satisfies(root))),
        )
    }
    check(400, property as fn(Case) -> TestResult);
}

#[test]
fn some_printed_branch_gives_the_planted_root() {
    fn property(case: Case) -> TestResult {
        let Some((x, y, _)) = case.tangent() else { return TestResult::discard() };
        let inversion = Inverter::default().invert(&equation(&format!("{} = y", case.function)), X);
        if !matches!(case.solve(y, within(x - 0.1, x + 0.1)).0, Outcome::Roots { method: Method::Formula, .. })
            || inversion.branches().is_empty()
        {
            return TestResult::discard();
        }
        let (mut values, scratch) = (values(&format!("{} y={y:e}", case.givens)), &mut Scratch::default());
        let is_given = inversion.branches().iter().any(|branch| {
            (-200..200).any(|turns| {
                values[25] = turns.into();
                (branch.formula.evaluate(&values, scratch) - x).abs() < 1e-4
            })
        });
        case.verdict(is_given, y)
    }
    check(400, property as fn(Case) -> TestResult);
}

#[test]
fn derivatives_agree_with_differences() {
    fn property(case: Case) -> TestResult {
        let Some((_, _, slope)) = case.tangent() else { return TestResult::discard() };
        let mut gradient = [0.0; 26];
        equation(&format!("{} = 0", case.function)).gradient(
            &values(&case.givens),
            &mut Scratch::default(),
            &mut gradient,
        );
        case.verdict((gradient[X.index()] - slope).abs() <= 1e-4 * slope.abs(), slope)
    }
    check(1000, property as fn(Case) -> TestResult);
}

#[test]
fn extreme_givens_yield_only_finite_roots_that_hold() {
    fn property(case: Case, a: f64, y: f64, low: f64, high: f64, guess: Option<f64>) -> TestResult {
        let equation = equation(&format!("{} = y", case.function));
        let (mut values, mut roots, scratch) = (values(&case.givens), Vec::new(), &mut Scratch::default());
        (values[0], values[24]) = (a, y);
        Inverter::default().invert(&equation, X).roots(
            &mut values,
            &Search { guess, ..within(low, high) },
            scratch,
            &mut roots,
        );
        let failing = roots.iter().find(|&&root| {
            // Beside a pole no float need come close.
            let [below, above, at] = [root.next_down(), root.next_up(), root].map(|x| {
                values[X.index()] = x;
                equation.sides(&values, scratch)
            });
            let changes_sign = (below.left < below.right) != (above.left < above.right);
            let rounds_to_pole = at.left.is_nan() && below.left.abs().max(above.left.abs()) < y.abs();
            !root.is_finite() || !(changes_sign || rounds_to_pole || equation.holds(&values, 1e-3, scratch))
        });
        case.verdict(failing.is_none(), (a, y, failing))
    }
    check(120, property as fn(Case, f64, f64, f64, f64, Option<f64>) -> TestResult);
}
