use expr::*;
use num_traits::ToPrimitive;

use crate::{difference, is_close, parse, value};

/// No two are equal, and none lies at a kink or a jump.
const XS: [f64; 9] = [-7.3, -2.1, -0.83, -0.17, 0.23, 0.71, 1.3, 3.9, 11.2];
const YS: [f64; 4] = [-3.7, -0.43, 0.9, 5.1];
const EDGES: [f64; 13] = [-1e300, -40.0, -7.0, -2.5, -1.0, -0.5, 0.0, 1e-200, 0.5, 1.0, 3.0, 100.0, 1e300];

/// A call of each function on `x`, or on `x` and `y`, with the inverse for each operand.
fn calls() -> Vec<(Expr, Vec<Inverse>)> {
    let unary = Unary::FUNCTIONS.iter().map(|op| op.function().unwrap());
    let binary = Binary::FUNCTIONS.iter().map(|op| op.function().unwrap());
    let unary = unary.map(|row| (parse(&format!("{}(x)", row.name)), row.inverses.to_vec()));
    unary.chain(binary.map(|row| (parse(&format!("{}(x, y)", row.name)), row.inverses.to_vec()))).collect()
}

pub fn with_operators() -> Vec<Expr> {
    let operators =
        ["x + y", "x - y", "x * y", "x / y", "x ^ y", "x ^ 3", "x ^ -2", "-x", "x < y", "~x", "x & y", "x | y"];
    calls().into_iter().map(|(call, _)| call).chain(operators.map(parse)).collect()
}

pub fn points() -> impl Iterator<Item = [f64; 2]> {
    XS.into_iter().flat_map(|x| YS.map(|y| [x, y]))
}

#[test]
fn derivatives_agree_with_differences_in_both_modes() {
    let mut compared = 0;
    for call in with_operators() {
        for (at, place) in points().flat_map(|at| [(at, 0), (at, 1)]) {
            let expected = difference(&call, at, place);
            if expected.is_nan() {
                continue;
            }
            let seed = |var: VarId| Dual { value: var.read(&at), derivative: (var.index() == place).then_some(1.0) };
            let forward = call.evaluate_in(&mut Forward(Floats), seed, &mut Vec::new()).derivative.unwrap_or(0.0);
            let mut reverse = [0.0; 2];
            call.gradient(&at, &mut Buffers::default(), |var, part| reverse[var.index()] += part);
            assert!(is_close(forward, expected, 1e-6) && is_close(reverse[place], expected, 1e-6), "{call:?} {at:?}");
            compared += 1;
        }
    }
    assert!(compared > 2000, "{compared}");
}

#[test]
fn enclosures_hold_every_value_and_every_derivative() {
    let sides = || (0..EDGES.len()).flat_map(|low| (low..EDGES.len().min(low + 4)).map(move |high| &EDGES[low..=high]));
    let mut continuous = 0;
    for call in with_operators() {
        for (xs, ys) in sides().flat_map(|xs| sides().step_by(3).map(move |ys| (xs, ys))) {
            let whole = [xs, ys].map(|side| Enclosure::from(Interval::between(side[0], side[side.len() - 1])));
            let one = Enclosure::from(Interval::ONE);
            let seed = |var: VarId| Dual { value: whole[var.index()], derivative: (var.0 == 0).then_some(one) };
            let over = call.evaluate_in(&mut Forward(Intervals), seed, &mut Vec::new());
            continuous += usize::from(over.value.is_continuous);
            let inside = |side: &[f64]| [side[0], side[0] / 2.0 + side[side.len() - 1] / 2.0, side[side.len() - 1]];
            for at in inside(xs).into_iter().flat_map(|x| inside(ys).map(|y| [x, y])) {
                let mut derivative = 0.0;
                let found = call.gradient(&at, &mut Buffers::default(), |var, part| {
                    derivative += chain(part, f64::from(var.0 == 0))
                });
                assert!(over.value.range.contains(found) || found.is_nan(), "{call:?} at {at:?}: {over:?}");
                if over.value.is_continuous {
                    let range = over.derivative.map_or(Interval::ZERO, |derivative| derivative.range);
                    assert!(!found.is_nan(), "{call:?} is undefined at {at:?}");
                    assert!(range.contains(derivative) || !derivative.is_normal(), "{call:?} at {at:?}: {over:?}");
                }
            }
        }
    }
    assert!(continuous > 10_000, "{continuous}");
}

#[test]
fn inverses_lead_back_to_every_operand() {
    let mut checked = 0;
    for (call, inverses) in calls() {
        for (at, (place, inverse)) in points().flat_map(|at| inverses.iter().enumerate().map(move |own| (at, own))) {
            let known = [at[0], at[1], value(&call, &at)];
            let of = |text: &str| value(&formula(text), &known);
            let leads_back = match *inverse {
                Inverse::None => continue,
                _ if known[2].is_nan() => continue,
                // In its tails the error function rounds to 1.
                _ if known[2].fract() == 0.0 && difference(&call, at, place) == 0.0 => continue,
                Inverse::Unique(text) => is_close(of(text), at[place], 1e-6),
                Inverse::EitherSign(text) => is_close(of(text), at[place].abs(), 1e-6),
                Inverse::Periodic { principal, period } => principal.iter().any(|text| {
                    let turns = (at[place] - of(text)) / of(period);
                    is_close(turns, turns.round(), 1e-9)
                }),
            };
            assert!(leads_back, "{call:?} at {at:?}");
            checked += 1;
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn exact_values_agree_with_floats_and_each_function_has_some() {
    let numbers = ["-8", "-2.5", "-1", "0", "0.25", "1", "3", "100"].map(|text| Constant::from_decimal(text).unwrap());
    for call in with_operators() {
        let mut rational = 0;
        for at in numbers.iter().flat_map(|x| numbers.iter().map(move |y| [x, y])) {
            if let Some(exact) =
                call.evaluate_in(&mut Rationals::Exact, |var| Some(at[var.index()].exact()), &mut Vec::new())
            {
                assert!(
                    is_close(exact.to_f64().unwrap(), value(&call, &at.map(Constant::value)), 1e-14),
                    "{call:?} {at:?}"
                );
                rational += 1;
            }
        }
        let never = ["lambert_w_lower(x)", "polygamma(x, y)", "bessel_y(x, y)", "bessel_k(x, y)"].map(parse);
        assert!(rational > 0 || never.contains(&call), "{call:?}");
    }
}

#[test]
fn poles_are_undefined_and_overflows_are_infinite() {
    for text in
        ["ln(0)", "log10(0)", "atanh(1)", "atanh(-1)", "acosh(-3)", "1 / 0", "0 ^ -1", "min(1, ln(-1))", "mod(1, 0)"]
    {
        assert!(value(&parse(text), &[]).is_nan(), "{text}");
    }
    for text in ["exp(1000)", "ln(exp(1000))", "cosh(-1000)"] {
        assert_eq!(value(&parse(text), &[]), f64::INFINITY, "{text}");
    }
}
