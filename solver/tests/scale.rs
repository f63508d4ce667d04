//! Many equations, and long ones.

use solver::*;

use crate::text::*;

#[test]
fn equations_that_differ_in_their_literals_share_one_shape() {
    let inverter = Inverter::default();
    for n in 1..500 {
        let (inversion, mut roots) = (inverter.invert(&equation(&format!("a = x + {n}.5")), X), Vec::new());
        inversion.roots(&mut values("a=1000"), &Search::default(), &mut Scratch::default(), &mut roots);
        assert_eq!(roots, [999.5 - f64::from(n)]);
    }
    assert_eq!(inverter.shapes(), 1);
}

#[test]
fn a_sum_of_20000_terms_needs_no_deep_stack() {
    let text = format!("x{} = 0", " + a".repeat(20_000));
    assert_roots(Method::Formula, &[(&text, "a=2", &[-40_000.0])]);
    assert_eq!(Inverter::default().invert(&equation(&text), X).branches().len(), 1);
    assert_roots(Method::Formula, &[(&format!("x{} = 20001", " + a * x".repeat(10_000)), "a=2", &[1.0])]);
}

#[test]
fn inversions_can_be_shared_between_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Inverter, Inversion, Scratch, Constraint)>();
}
