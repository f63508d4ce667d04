//! Special functions against mpmath 1.3: each line of `special.txt` has a call, `x`, `y` and the value.

use expr::{Ball, Balls};

use crate::parse;

#[test]
fn special_functions_are_within_their_error_bounds_and_those_are_tight() {
    let (mut lines, mut tight) = (0, 0);
    for line in include_str!("special.txt").lines() {
        let (call, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
        let found = parse(call).evaluate_in(&mut Balls, |var| Ball::exact(numbers[var.index()]), &mut Vec::new());
        assert!((found.value - numbers[2]).abs() <= found.radius, "{line}: {found:?}");
        lines += 1;
        tight += usize::from(found.is_within(1e-12));
    }
    assert!(tight * 20 > lines * 19, "{tight} of {lines}");
}
