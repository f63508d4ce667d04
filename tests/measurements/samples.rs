//! Samples, against distributions that are known.

use super::near;
use crate::support::compute;

#[test]
fn the_square_of_a_normal_is_chi_square_and_repeats_with_its_seed() {
    let run = |flags: &str| compute("class S { var x, y: num; rel y = x ^ 2; }", &format!("S x=0±1 --samples {flags}"));
    let found = run("10000");
    near(found.is_quiet().uncertainty("y"), 2_f64.sqrt(), 0.06);
    near(found.json()["means"]["y"].as_f64().unwrap(), 1.0, 0.05);
    near(found.json()["intervals"]["y"][1].as_f64().unwrap(), 5.024, 0.07);
    assert_eq!(run("600").out, run("600").out);
    assert_ne!(run("600").out, run("600 --seed 1").out);
    run("5").is("error");
    run("1e12").is("limit");
}

#[test]
fn samples_without_an_answer_are_counted() {
    let found = compute("class S { var x, y: num; rel y = 2 * x; x > 0; }", "S x=1±1 --samples 2000");
    let failed = found.says("samples (").err.split(' ').nth(1).unwrap().parse().unwrap();
    near(failed, 2000.0 * 0.1587, 0.15);
}
