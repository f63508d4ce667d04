//! Every rule is tried on a grid that holds 0, both signs, whole numbers and the edges of the functions' domains.

use std::f64::consts::{E, FRAC_PI_2, PI};

use super::Extent;
use super::pattern::{LETTERS, N, T};
use super::rewrites::{COLLECTING, POLISHING, parts};
use super::rules::{CUBIC, Converse, DISPERSION, FUNCTIONS, LAMBERT, OPERATORS, QUADRATIC, Rule, SHIFTED_WAVE, WAVES};
use crate::{Comparison, Equation, Expr, Node};
use expr::Interval;

const POINTS: [f64; 12] = [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, 0.5, -0.7, -1.0 / E, FRAC_PI_2, -PI, 1e-3];

type Point = [f64; LETTERS.len()];

fn value(expr: &Expr, point: &Point) -> f64 {
    expr.evaluate_nodes(point, &mut Vec::new())
}

/// All combinations for the letters of these formulas; where those are many, of the first points only.
fn grid(formulas: &[&Expr]) -> impl Iterator<Item = Point> + use<> {
    let mut letters: Vec<_> = formulas.iter().flat_map(|formula| formula.variables()).collect();
    letters.sort_unstable();
    letters.dedup();
    let count = if letters.len() > 3 { 7 } else { POINTS.len() };
    (0..count.pow(letters.len() as u32)).map(move |mut digits| {
        let mut point = [0.0; LETTERS.len()];
        for &letter in &letters {
            point[letter.index()] = if letter == N { POINTS[digits % count].round() } else { POINTS[digits % count] };
            digits /= count;
        }
        point
    })
}

/// Near a fold half the digits are lost.
fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * a.abs().max(1.0)
}

#[test]
fn a_rewrite_keeps_the_value_wherever_its_left_side_is_defined() {
    for rule in COLLECTING.iter().chain(POLISHING) {
        let ([left, right, condition], mut tried) = (parts(rule), 0);
        for point in grid(&[&left]).filter(|point| value(&condition, point) == 1.0) {
            let (before, after) = (value(&left, &point), value(&right, &point));
            assert!(
                !before.is_finite() || (before - after).abs() <= 1e-12 * before.abs().max(1.0),
                "{rule} at {point:?}"
            );
            assert!(!(before.is_nan() && after.is_finite() && POLISHING.contains(rule)), "{rule} at {point:?}");
            tried += usize::from(before.is_finite());
        }
        assert!(tried >= 2, "{rule}");
    }
}

fn isolation_rules() -> impl Iterator<Item = &'static Rule> {
    let forms = [&*QUADRATIC, &*CUBIC, &*SHIFTED_WAVE, &*LAMBERT, &*DISPERSION];
    OPERATORS.iter().chain(WAVES.iter()).chain(FUNCTIONS.iter()).chain(forms)
}

fn applies(rule: &Rule, point: &Point) -> bool {
    rule.condition.as_ref().is_none_or(|condition| value(condition, point) == 1.0)
}

#[test]
fn an_isolation_loses_no_root_unless_its_guard_vanishes() {
    for (position, rule) in isolation_rules().enumerate() {
        let mut tried = 0;
        for mut point in grid(&[&rule.sides[0]]) {
            let left = value(&rule.sides[0], &point);
            if rule.sides[1].nodes() == [Node::Var(T)] {
                point[T.index()] = left;
            }
            let is_guarded = rule.guard.as_ref().is_none_or(|guard| value(guard, &point).is_normal());
            let is_root = left.abs() < 1e12 && (left - value(&rule.sides[1], &point)).abs() < 1e-15;
            if !(is_root && is_guarded && applies(rule, &point)) {
                continue;
            }
            let holds = |outcome: &super::rules::Outcome| {
                let [left, right] = outcome.sides.each_ref().map(|side| value(side, &point));
                let period = rule.period.as_ref().map(|period| value(period, &point));
                agree(left, right + period.map_or(0.0, |period| period * ((left - right) / period).round()))
            };
            assert!(rule.outcomes.iter().any(holds), "rule {position}, {:?} at {point:?}", rule.sides[0]);
            tried += 1;
        }
        assert!(tried > 0, "rule {position}, {:?}", rule.sides[0]);
    }
}

#[test]
fn an_isolation_gives_no_false_root_where_its_converse_holds() {
    for (position, rule) in isolation_rules().enumerate() {
        for outcome in &rule.outcomes {
            for mut point in grid(&[&rule.sides[0], &rule.sides[1]]) {
                if let [Node::Var(letter)] = outcome.sides[0].nodes() {
                    point[letter.index()] = value(&outcome.sides[1], &point);
                }
                let [left, right] = outcome.sides.each_ref().map(|side| value(side, &point));
                let is_claimed = match &outcome.converse {
                    Converse::Always => true,
                    Converse::Provided(proviso) => value(proviso, &point) == 1.0,
                    Converse::Unknown => false,
                };
                let is_tame = left == 0.0 || (1e-9..1e9).contains(&left.abs());
                if is_claimed && is_tame && (left - right).abs() < 1e-15 && applies(rule, &point) {
                    let [left, right] = rule.sides.each_ref().map(|side| value(side, &point));
                    let has_underflown = point[0] == 0.0 && point[T.index()] != 0.0 && point.contains(&1e-3);
                    assert!(agree(right, left) || has_underflown, "rule {position}, {:?} at {point:?}", rule.sides[0]);
                }
            }
        }
    }
}

#[test]
fn an_extent_holds_every_value_and_survives_narrowing() {
    let positive = Extent { excludes_zero: true, ..Interval::NON_NEGATIVE.into() };
    let extents = [Extent::ALL, positive, (-Interval::NON_NEGATIVE).into(), Interval::UNIT.into()];
    let holds = |extent: Extent, x: f64| extent.interval.contains(x) && !(extent.excludes_zero && x == 0.0);
    let texts =
        ["u + v", "u - v", "u * v", "u / v", "u ^ v", "ln(u) * exp(v)", "sqrt(u) - asin(v)", "if(u > v, u, 1 / v)"];
    for (text, pair) in texts.iter().flat_map(|text| (0..16).map(move |pair| (text, pair))) {
        let (formula, variables) = (super::pattern::read(text), [extents[pair / 4], extents[pair % 4]]);
        let (extent, mut narrowed) = (Extent::of(&formula, &variables), variables);
        Extent::narrow(
            &mut narrowed,
            &Equation::new(formula.clone(), Node::Const(0.into()).into()),
            Comparison::Greater,
        );
        for point in grid(&[&formula]).filter(|point| holds(variables[0], point[0]) && holds(variables[1], point[1])) {
            let own = value(&formula, &point);
            assert!(if own.is_finite() { holds(extent, own) } else { !extent.is_defined }, "{text} at {point:?}");
            let is_kept = holds(narrowed[0], point[0]) && holds(narrowed[1], point[1]);
            assert!(is_kept || own <= 0.0 || !own.is_finite(), "{text} at {point:?}");
        }
    }
}
