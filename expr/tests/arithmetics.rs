use std::sync::Arc;

use expr::*;

use crate::{difference, is_close, parse, value};

#[test]
fn a_node_takes_sixteen_bytes() {
    assert_eq!(size_of::<Node>(), 16);
}

#[test]
fn intervals_hold_the_decimals_that_were_written() {
    let range = |text| parse(text).evaluate_in(&mut Intervals, |_| Enclosure::UNDEFINED, &mut Vec::new()).range;
    for text in ["0.1 + 0.2 - 0.3", "sin(pi)", "1 / 3 * 3 - 1", "sqrt(2) ^ 2 - 2"] {
        assert!(range(text).contains(0.0) && range(text).magnitude() < 1e-14, "{text}: {:?}", range(text));
    }
    assert_eq!(range("(0.5 + 1.5) ^ 10 * 3 / 4"), Interval::point(768.0));
}

#[test]
fn nested_duals_give_second_derivatives() {
    let x = Dual::varying(Dual::varying(0.7, 1.0), Dual::fixed(1.0));
    let found = parse("x ^ 3 * ln(x)").evaluate_in(&mut Forward(Forward(Floats)), |_| x, &mut Vec::new());
    let second = found.derivative.unwrap().derivative.unwrap();
    assert!(is_close(second, 0.7 * (6.0 * 0.7_f64.ln() + 5.0), 1e-14), "{second}");
}

#[test]
fn a_symbolic_derivative_has_the_values_of_differences() {
    let original = parse("if(x < y, exp(-x ^ 2) * y, atan(x / y)) + max(x, 1)");
    let mut builder = Builder::default();
    let seeds = [Dual::varying(builder.variable(VarId(0)), builder.whole(1)), Dual::fixed(builder.variable(VarId(1)))];
    let mut symbolic = Forward(builder);
    let root = original.evaluate_in(&mut symbolic, |var| seeds[var.index()], &mut Vec::new());
    let derivative = symbolic.0.expr(root.derivative.unwrap());
    for at in [[0.3, 2.0], [2.5, 0.4]] {
        assert!(is_close(value(&derivative, &at), difference(&original, at, 0), 1e-8));
    }
}

#[test]
fn a_batch_of_any_length_gives_what_single_points_give() {
    let exprs = ["sqrt(x - 3) / y", "if(x > 20, x * y, x - y) ^ 2"].map(parse);
    let mut builder = Builder::default();
    let roots = exprs.each_ref().map(|expr| builder.import(expr, Builder::variable).pop().unwrap());
    let point = |index: usize| [index as f64, 0.5 - index as f64];
    for end in [2, 3, 18, 19, 50] {
        let mut seen = Vec::new();
        builder.kernel(&roots).evaluate_batch(
            &mut Floats,
            2..end,
            |var, index| point(index)[var.index()],
            |output, index, found| seen.push((output, index, format!("{found}"))),
        );
        seen.sort();
        let single = |output: usize, index| (output, index, format!("{}", value(&exprs[output], &point(index))));
        let expected: Vec<_> = (0..2).flat_map(|output| (2..end).map(move |index| single(output, index))).collect();
        assert_eq!(seen, expected);
    }
}

/// `exp(2 * x + 3 * y)`.
#[derive(Debug)]
struct Growth;

impl Supplied for Growth {
    fn value(&self, by: &[u32], operands: &[f64]) -> f64 {
        by.iter().map(|&place| f64::from(2 + place)).product::<f64>() * (2.0 * operands[0] + 3.0 * operands[1]).exp()
    }
}

#[test]
fn a_supplied_function_joins_the_chain_rule_and_rules_nothing_out() {
    let mut builder = Builder::default();
    let operands = ["x * y", "sin(x)"].map(|text| builder.import(&parse(text), Builder::variable).pop().unwrap());
    let root = builder.call(&Callee::new(Arc::new(Growth)), &operands);
    let (call, at) = (builder.expr(root), [0.4, -0.6]);
    let expected = difference(&parse("exp(2 * x * y + 3 * sin(x))"), at, 0);

    let mut reverse = [0.0; 2];
    call.gradient(&at, &mut Buffers::default(), |var, part| reverse[var.index()] += part);
    let seeds = [Dual::varying(at[0], 1.0), Dual::fixed(at[1])];
    let forward = call.evaluate_in(&mut Forward(Floats), |var| seeds[var.index()], &mut Vec::new());
    assert!(is_close(reverse[0], expected, 1e-8) && is_close(forward.derivative.unwrap(), expected, 1e-8));
    assert_eq!(call.evaluate_in(&mut Intervals, |_| Interval::UNIT.into(), &mut Vec::new()), Enclosure::UNKNOWN);
}

#[test]
fn a_ball_holds_the_exact_value_however_much_cancels() {
    let mut inexact = 0;
    for text in
        ["(x + y) ^ 2 - x ^ 2 - 2 * x * y", "1 / x - 1 / (x + y)", "(0.1 * x + y) / 3 - x / 30", "x * x * x - y"]
    {
        for at in [[1e8, 1e-3], [3.0, 0.25], [0.7, 1e-17], [-1e150, 1e140]] {
            let ball = parse(text).evaluate_in(&mut Balls, |var| Ball::exact(at[var.index()]), &mut Vec::new());
            let Some((value, radius)) = BigRational::from_float(ball.value).zip(BigRational::from_float(ball.radius))
            else {
                continue;
            };
            let fraction = |var: VarId| BigRational::from_float(at[var.index()]);
            let exact = parse(text).evaluate_in(&mut Rationals::Exact, fraction, &mut Vec::new()).unwrap();
            assert!(&value - &radius <= exact && exact <= &value + &radius, "{text} at {at:?}: {ball:?}");
            inexact += usize::from(value != exact);
        }
    }
    assert!(inexact >= 10, "{inexact}");
}
