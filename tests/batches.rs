//! Batches give what single queries give.

use nut::{Column, Model, Options, Prepared, Query, Status, Value};

fn query(laws: &str) -> Query {
    let text = format!("use finance; class Law {{ var a, b, x, y: num; rel {laws} }}");
    Model::from_text("m.nut", &text, &Options::default()).unwrap().query("Law").given(["a", "b"]).find(["x"])
}

/// Spread evenly over a range, and in no order.
fn spread(count: usize, low: f64, high: f64, stride: f64) -> Vec<f64> {
    (1..=count).map(|n| low + (high - low) * (n as f64 * stride).fract()).collect()
}

/// Returns how many points have an answer.
fn compare(prepared: &Prepared, goal: &str, givens: &[&[f64]]) -> usize {
    let answers =
        prepared.run_batch(&givens.iter().map(|numbers| Column::Numbers(numbers)).collect::<Vec<_>>()).unwrap();
    for (point, (&found, &failure)) in answers.numbers(goal).unwrap().iter().zip(answers.failures()).enumerate() {
        let values: Vec<Value> = givens.iter().map(|numbers| numbers[point].into()).collect();
        match prepared.run(&values) {
            Ok(single) => {
                let expected = single.number(goal).unwrap();
                assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{values:?}: {found}, not {expected}");
            }
            Err(error) => assert!(found.is_nan() && failure == Some(error.status()), "{values:?}: {found}, {error}"),
        }
    }
    answers.failures().iter().filter(|failure| failure.is_none()).count()
}

#[test]
fn formulas_that_cancel_or_have_no_value_at_some_points_are_those_of_single_queries() {
    let (mut a, b) = (spread(700, -3.0, 3.0, 0.618), spread(700, -9.0, 1.0, 0.414));
    (a[3], a[40], a[41]) = (0.0, 1.0, f64::NAN);
    let b: Vec<f64> = b.iter().map(|power| 10_f64.powf(*power)).collect();
    for laws in [
        "y = (1 + b) ^ 12 - 1; x = y / a;",
        "x = (1 - cos(b)) / b ^ 2 + sqrt(a);",
        "x = ln(exp(b) * a ^ 2) + floor(3 * a);",
        "x * x = a + b; x < 1;",
        "sin(x) = a * b; x > 2;",
        "y = a - 1; x = if y == 0 -> b || true -> b / y fi;",
    ] {
        assert!(compare(&query(laws).prepare().unwrap(), "x", &[&a, &b]) > 300, "{laws}");
    }
}

#[test]
fn an_iterated_root_is_the_one_that_a_single_query_prefers() {
    let (a, b) = (spread(640, -4.0, 9.0, 0.618), spread(640, 0.2, 3.0, 0.414));
    let waves = query("x + b * sin(x) = a; x > -20; x < 20;");
    for query in [waves.clone(), waves.guess("x", 5.0), query("exp(x) + b * atan(x) ^ 2 = a + 4;")] {
        assert!(compare(&query.prepare().unwrap(), "x", &[&a, &b]) > 500);
    }
}

#[test]
fn rates_of_loans_come_back_from_their_payments() {
    let (rates, periods) = (spread(640, -0.002, 0.01, 0.618), spread(640, 12.0, 40.0, 0.414));
    let payment = |(rate, periods): (&f64, &f64)| 1e5 * rate / -(-periods * rate.ln_1p()).exp_m1();
    let payments: Vec<f64> = rates.iter().zip(&periods).map(payment).collect();
    let loan = Model::load("finance", &Options::default()).unwrap().query("Loan");
    let rate = loan.given(["principal", "periods", "payment"]).find(["rate[percent]"]).prepare().unwrap();
    let givens = [Column::Fixed(1e5.into()), Column::Numbers(&periods), Column::Numbers(&payments)];
    let answers = rate.run_batch(&givens).unwrap();
    assert!(
        answers.numbers("rate").unwrap().iter().zip(rates).all(|(found, rate)| (found - 100.0 * rate).abs() < 1e-12)
    );
}

#[test]
fn a_batch_through_a_system_tells_of_its_first_failure() {
    let prepared = query("x + y = a; x * y = b; x >= y;").prepare().unwrap();
    let answers = prepared.run_batch(&[Column::Fixed(5.0.into()), Column::Numbers(&[6.0, 7.0, 4.0])]).unwrap();
    assert_eq!(format!("{:.9?}", answers.numbers("x").unwrap()), "[3.000000000, NaN, 4.000000000]");
    assert_eq!(answers.first_error().map(|(point, error)| (point, error.status())), Some((1, Status::Contradictory)));
    assert!(prepared.run_batch(&[Column::Numbers(&[]), Column::Numbers(&[])]).unwrap().failures().is_empty());
    let uneven = prepared.run_batch(&[Column::Numbers(&[1.0]), Column::Numbers(&[1.0, 2.0])]).unwrap_err();
    assert_eq!(uneven.message(), "one given has 1 numbers, and another 2");
}

#[test]
fn states_in_a_batch_are_flashed_as_single_ones_are() {
    let water = Model::load("properties", &Options::default()).unwrap().query("Water");
    let prepared = water.given(["p", "t"]).find(["h"]).prepare().unwrap();
    let temperatures = spread(12, 300.0, 500.0, 0.618);
    let answers = prepared.run_batch(&[Column::Fixed(1e5.into()), Column::Numbers(&temperatures)]).unwrap();
    let single = |&t: &f64| prepared.run(&[1e5.into(), t.into()]).unwrap().number("h").unwrap();
    assert_eq!(answers.numbers("h").unwrap(), temperatures.iter().map(single).collect::<Vec<_>>());
}
