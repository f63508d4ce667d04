use expr::*;

use crate::table::{points, with_operators};
use crate::{parse, value};

fn long(mut longs: Longs, expr: &Expr, at: [f64; 2]) -> Long {
    expr.evaluate_in(&mut longs, |var| Long::decimal(var.read(&at)), &mut Vec::new())
}

fn last(text: &str, at: [f64; 2]) -> Long {
    long(Longs::rising().last().unwrap(), &parse(text), at)
}

#[test]
fn every_long_form_agrees_with_its_float_and_holds_a_more_precise_self() {
    let mut compared = 0;
    for call in with_operators() {
        // Rounded operands keep the table's fractions from standing in for the long forms.
        let inexact = |longs: Longs, at: [f64; 2]| {
            call.evaluate_in(&mut { longs }, |var| longs.rounded(&Long::decimal(var.read(&at))), &mut Vec::new())
        };
        for at in points().step_by(3) {
            let (float, coarse, fine) = (value(&call, &at), inexact(Longs::new(96), at), inexact(Longs::new(200), at));
            assert_eq!(float.is_nan(), !fine.is_bounded(), "{call:?} at {at:?}");
            if !float.is_nan() {
                assert!(
                    (fine.nearest() - float).abs() <= 1e-12 * float.abs() + fine.ball().radius,
                    "{call:?} at {at:?}"
                );
                assert!(Longs::new(200).difference(&coarse, &fine).may_be_zero(), "{call:?} at {at:?}");
                compared += usize::from(fine.accuracy() > 150.0);
            }
        }
    }
    assert!(compared > 400, "{compared}");
}

/// The digits are those of mpmath, at 0.7 and -2.3.
#[test]
fn elementary_functions_have_seventy_right_digits() {
    for (text, digits) in [
        ("pi", "3.141592653589793238462643383279502884197169399375105820974944592307816"),
        ("exp(y)", "0.1002588437228037337299406937979871569083970498348733336617181258964087"),
        ("exp(100 * x)", "2515438670919167006265781174252.112961407412973383140513821840156986110"),
        ("ln(x)", "-0.3566749439387323789126387112411844779640167590469117875739377510299927"),
        ("sin(1e22 * x)", "0.9210746583464816451286747734628204895155629700435363879756801597729144"),
        ("cos(y)", "-0.6662760212798241933178805711660172301632753710037698886526695718216707"),
        ("atan2(x, y)", "2.846151816446073237191147499882178784976165246293697499985960273565573"),
        ("sqrt(x)", "0.8366600265340755479781720257851874893928153692986721998111915430804188"),
        ("x ^ y", "2.271300036940084822134856024786797765418331337955585159062450941912670"),
    ] {
        let error = long(Longs::new(400), &parse(&format!("({text}) / ({digits}) - 1")), [0.7, -2.3]);
        assert!(error.log_bound() < -225.0, "{text}: {}", error.log_bound());
    }
}

#[test]
fn fractions_stay_exact() {
    for text in ["0.3 - (1000.6 - 1000.3)", "floor(0.3 / 0.1) - 3", "sqrt(x) - 1.1", "x ^ 1.5 - 1.331", "y / 3 * 3 - y"]
    {
        assert!(long(Longs::new(128), &parse(text), [1.21, 1e-20]).is_zero(), "{text}");
    }
}

#[test]
fn the_last_precision_decides_ties_but_keeps_what_is_small() {
    for text in ["cos(pi / 2)", "sqrt(x) ^ 2 - x", "sqrt(x) * sqrt(x) < x", "floor(ln(exp(x))) - x"] {
        assert!(last(text, [2.0, 0.0]).is_zero(), "{text}");
    }
    assert!(last("tan(pi / 2)", [0.0; 2]).is_undefined());
    assert_eq!(last("(1 - cos(x)) / x ^ 2", [1e-300, 0.0]).nearest(), 0.5);
    assert!(last("tanh(x) - 1", [1e5, 0.0]).sign().is_none());
}

#[test]
fn a_limit_is_taken_only_if_it_is_the_same_from_all_sides() {
    let limit = |text: &str, at: [f64; 2]| {
        let (expr, values, mut longs, mut nodes) = (parse(text), at.map(Long::decimal), Longs::new(128), Vec::new());
        expr.evaluate_in(&mut longs, |var| values[var.index()].clone(), &mut nodes);
        longs.limit(&expr, expr.root().unwrap(), &values, &nodes).nearest()
    };
    assert_eq!(limit("(x - y) / ln(x / y)", [11.3, 11.3]), 11.3);
    assert_eq!(limit("(x - sin(x)) / x ^ 3", [0.0; 2]), 1.0 / 6.0);
    assert_eq!(limit("x / (1 - (1 + x) ^ -y)", [0.0, 8.0]), 0.125);
    assert_eq!(limit("sin(sqrt(x)) / sqrt(x)", [0.0; 2]), 1.0);
    for text in ["x / y", "abs(x) / x", "x / x ^ 2", "x * y / (x ^ 2 + y ^ 2)", "x ^ 2 * y / (x ^ 4 + y ^ 2)", "0 / 0"]
    {
        assert!(limit(text, [0.0; 2]).is_nan(), "{text}");
    }
}

#[test]
fn double_doubles_and_vectors_of_balls_hold_the_long_value() {
    let (mut longs, mut sharp) = (Longs::new(Longs::PRECISIONS[1]), 0);
    let texts = [
        "(1 + x) ^ y - 1 - x * y",
        "exp(x * y) - 1 - x * y",
        "ln(1 + x) - x + 0.1 * 3 - 0.3",
        "sqrt(y + x) - sqrt(y)",
        "(1 + x) ^ -360 * (1 + x) ^ 361 - 1",
        "y / (y + x) - 1 + abs(-x) * pi",
    ];
    for (expr, step) in texts.map(parse).iter().flat_map(|expr| (0..60).map(move |step| (expr, f64::from(step)))) {
        let at = [1.7_f64.powf(step - 58.0) / 3.0, 0.37 + step];
        let exact = expr.evaluate_in(&mut longs, |var| Long::float(at[var.index()]), &mut Vec::new()).ball();
        let input = |var: VarId| Ball::exact(at[var.index()]);
        let double = expr.evaluate_in(&mut Doubles, |var| input(var).into(), &mut Vec::new()).ball();
        let vector = expr.evaluate_in(&mut BallVectors, |var| BallVector::from_fn(|_| input(var)), &mut Vec::new());
        for ball in [double, vector.lane(5)] {
            assert!((ball.value - exact.value).abs() <= ball.radius + exact.radius, "{at:?}: {ball:?}, not {exact:?}");
        }
        sharp += usize::from(double.radius <= 1e-25 + 2e-16 * double.value.abs());
    }
    assert!(sharp > 340, "{sharp}");
}
