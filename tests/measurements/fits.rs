//! Fits, against closed forms and against data that were made from known values.

use super::near;
use crate::support::{Folder, Outcome};
use nut::{Model, Options, Status, Value};

const LINE: &str = "class M { var x, y, a, b: num; rel y = a + b * x; }";
/// Its line is 0.05 + 1.99 x, which leaves a sum of 0.107. The mean of x is 3, and its sum of squares about that is 10.
const POINTS: &str = "x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n5,10.1\n";

fn fit(source: &str, data: &str, arguments: &str) -> Outcome {
    Folder::new().with("m.nut", source).with("d.csv", data).nut(&format!("fit m.nut M d.csv {arguments} --json"))
}

fn law(parameters: &str, laws: &str) -> String {
    format!("class M {{ var x, y, {parameters}: num; rel {laws}; }}")
}

fn rows(header: &str, count: u32, row: impl Fn(f64) -> Vec<f64>) -> String {
    let line = |at| row(f64::from(at)).iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    format!("{header}\n{}", (0..count).map(line).collect::<String>())
}

#[test]
fn a_line_has_the_values_errors_and_correlation_of_the_textbook() {
    let (found, variance) = (fit(LINE, POINTS, "--for a,b --measured y"), 0.107 / 3.0_f64);
    found.has("a", 0.05).has("b", 1.99).spreads("a", (variance * 1.1).sqrt()).spreads("b", (variance / 10.0).sqrt());
    let json = found.is_quiet().json();
    near(json["rss"].as_f64().unwrap(), 0.107, 1e-12);
    near(json["correlations"]["a"]["b"].as_f64().unwrap(), -3.0 / 11_f64.sqrt(), 1e-12);
    near(json["residuals"]["y"][2].as_f64().unwrap(), 0.18, 1e-12);
}

#[test]
fn what_follows_from_the_parameters_keeps_their_correlation() {
    let found =
        fit(&law("a, b, middle", "y = a + b * x; middle = a + 3 * b"), POINTS, "--for a,b --measured y --find middle");
    found.has("middle", 6.02).spreads("middle", (0.107 / 15.0_f64).sqrt());
}

#[test]
fn uncertainties_are_weights_and_set_the_errors() {
    let mean = law("a", "y = a");
    for data in ["y\n10±1\n13±2\n", "y,± y\n10,1\n13,2\n"] {
        fit(&mean, data, "--for a --measured y").has("a", 10.6).spreads("a", 0.8_f64.sqrt());
    }
    fit(&mean, "y\n10±0.01\n13±0.01\n", "--for a --measured y").says("the data scatter 210 times as much");
    fit(&mean, "y\n10±1\n13\n", "--for a --measured y").is("error").says("line 3");
}

#[test]
fn uncertainties_in_both_columns_give_the_orthogonal_line() {
    let data = "x,y\n1±0.5,2±0.5\n2±0.5,1±0.5\n3±0.5,4±0.5\n4±0.5,3±0.5\n";
    // The points are symmetric in x and y. A fit of y alone has a slope of 0.6.
    near(fit(LINE, data, "--for a,b --measured y").number("b"), 1.0, 1e-7);
}

#[test]
fn the_uncertainty_of_a_given_goes_into_the_parameters() {
    let found = fit(LINE, "x,y\n1,3\n2,5\n3,7\n", "a=1±0.7 --for b --measured y");
    found.has("b", 2.0).spreads("b", 0.7 * 6.0 / 14.0);
}

#[test]
fn no_guess_is_needed_whatever_the_scales() {
    let source = "class M { var t: num [degC]; k, a: num [1/s]; e: num [kJ/mol];
        rel k = a * exp(-e / (8.314 [J/mol/K] * t)); }";
    let data =
        rows("t,k [1/min]", 8, |at| vec![10.0 * at, 60.0 * 3e9 * (-75e3 / (8.314 * (273.15 + 10.0 * at))).exp()]);
    fit(source, &data, "--for a,e --measured k").has("a", 3e9).has("e", 75.0);
    let data = rows("x,y", 30, |at| vec![600.0 + at, 1.0 + 4.0 * (-((at - 21.0) / 2.5).powi(2)).exp()]);
    fit(&law("c, h, m, w", "y = c + h * exp(-((x - m) / w) ^ 2)"), &data, "--for c,h,m,w --measured y")
        .has("m", 621.0)
        .has("w", 2.5);
}

#[test]
fn a_guess_does_not_hold_a_fit_in_a_poor_minimum_and_an_alias_is_not_taken() {
    let data = rows("x,y", 24, |at| vec![at, 2.0 * (1.3 * at).sin()]);
    for guess in ["", "--guess w=0.2"] {
        fit(&law("a, w", "y = a * sin(w * x)"), &data, &format!("--for a,w --measured y {guess}"))
            .has("w", 1.3)
            .has("a", 2.0);
    }
}

#[test]
fn guesses_choose_among_equal_fits_and_the_other_is_named() {
    let (source, data) = (
        law("a, b, k, l", "y = a * exp(-k * x) + b * exp(-l * x)"),
        rows("x,y", 12, |at| vec![at, 3.0 * (-at).exp() + (-0.1 * at).exp()]),
    );
    fit(&source, &data, "--for a,b,k,l --measured y --guess k=2 --guess l=0.2").has("k", 1.0).says("fit just as well");
    fit(&source, &data, "--for a,b,k,l --measured y --guess k=0.2 --guess l=2").has("k", 0.1);
}

#[test]
fn the_measured_component_may_be_implicit_or_behind_a_block_or_a_procedure() {
    // Each row is made from y, so no root is needed.
    let data = rows("x,y", 6, |at| vec![at + 0.5 * (0.7 * at).exp(), at]);
    for laws in [
        "x = y + a * exp(b * y)",
        "x = y + z; z = a * exp(b * y)",
        "b -> z { z := b ^ 3 }; x = y + a * exp(cbrt(z) * y)",
    ] {
        let found = fit(&law("z, a, b", &format!("{laws}; a > 0; b > 0")), &data, "--for a,b --measured y");
        near(found.number("a"), 0.5, 1e-7);
        near(found.number("b"), 0.7, 1e-7);
    }
}

#[test]
fn a_row_at_which_a_law_is_zero_over_zero_has_its_limit() {
    let data = rows("x,y", 6, |at| vec![at, if at == 0.0 { 0.6 } else { 2.0 * (1.0 - (-0.3 * at).exp()) / at }]);
    near(fit(&law("a, k", "y = a * (1 - exp(-k * x)) / x"), &data, "--for a,k --measured y").number("k"), 0.3, 1e-7);
}

#[test]
fn several_columns_are_fitted_at_once_and_blanks_are_told_of() {
    let source = law("z, a", "y = a * x; z = 2 * a * x");
    let found = fit(&source, "x,y,z\n1,1,\n,5,5\n1,,4\n", "--for a --measured y,z");
    found.has("a", 1.8).says("blank `x`: line 3").says("blank `y`: line 4").says("blank `z`: line 2");
    fit(&source, "x,y,z\n1,1,7\n2,2,7\n", "--for a --measured y").has("a", 1.0).says("`z`, so its column is not used");
}

#[test]
fn constraints_hold_the_fit() {
    let found = fit(&law("a, b", "y = a + b * x; a >= 1"), POINTS, "--for a,b --measured y");
    found.has("a", 1.0).has("b", (110.2 - 15.0) / 55.0).says("a bound holds `a`");
    // With a = 1.5 - b, the slope is that of y - 1.5 against x - 1.
    let found = fit(&law("a, b", "y = a + b * x; a + b <= 1.5"), POINTS, "--for a,b --measured y");
    near(found.says("a constraint holds").number("b"), 65.1 / 30.0, 1e-8);
}

#[test]
fn parameters_that_the_data_do_not_fix_are_named() {
    let found = fit(&law("a, b, c", "y = a * b * x + c"), POINTS, "--for a,b,c --measured y");
    found.is("underdetermined").says("cannot tell `a`, `b` apart");
    fit(&law("a, b", "y = a * x"), POINTS, "--for a,b --measured y").is("underdetermined").says("nothing of `b`");
    fit(LINE, "x,y\n2,1\n2,2\n2,3\n", "--for a,b --measured y").is("underdetermined");
    fit(&law("a, b", "y = a * exp(b * x)"), POINTS, "--for a --measured y").is("underdetermined").says("also give b");
    fit(LINE, "x,y\n1,2\n", "--for a,b --measured y").is("underdetermined").says("too few rows");
}

#[test]
fn a_best_fit_at_infinity_is_no_answer() {
    let data = rows("x,y", 6, |at| vec![at, at + 0.05 * at * at]);
    fit(&law("v, k", "y = v * x / (k + x); k > 0"), &data, "--for v,k --measured y").exits(1).says("`k`");
}

#[test]
fn rows_without_an_answer_and_cells_that_are_no_numbers_are_errors() {
    let data = "x,y\n1,0\n-2,1\n3,2\n4,3\n";
    fit(&law("a", "y = a * ln(x)"), data, "--for a --measured y").is("failed").says("line 3 of d.csv");
    fit(&law("a", "y = a * x; x > 0"), data, "--for a --measured y").is("failed").says("x > 0");
    fit(LINE, "x,y\n1,2\n2,oops\n3,4\n", "--for a,b --measured y").is("error").says("d.csv:3");
    fit(LINE, "x\n1\n2\n", "--for a,b --measured y").is("error").says("no column `y`");
}

#[test]
fn the_plot_has_the_data_the_curve_and_the_residuals() {
    let folder = Folder::new().with("m.nut", LINE).with("d.csv", POINTS);
    folder.nut("fit m.nut M d.csv --for a,b --measured y --plot p.svg").exits(0).says("b = 1.99 ± 0.06");
    let svg = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
    assert!(svg.contains("residual of y") && svg.matches("opacity=\"0.75\"").count() == 10, "{svg}");
    folder.nut("fit m.nut M d.csv --for a,b --measured y --plot d.csv").exits(2);
}

#[test]
fn the_library_fits_more_rows_than_it_searches_on() {
    let model = Model::from_text("m.nut", &law("a, b", "y = a + b * x"), &Options::default()).unwrap();
    // Each x comes twice, once above the line and once below.
    let x = (0..12_000).map(|at| f64::from(at / 2));
    let y = (0..12_000).map(|at| 3.0 + 0.5 * f64::from(at / 2) + f64::from(1 - 2 * (at % 2)));
    let fitted = model.query("M").fit(["a", "b"]).column("x", x).measured("y", y).run(&[]).unwrap();
    near(fitted.answer().number("a").unwrap(), 3.0, 1e-10);
    near(fitted.rss(), 12_000.0, 1e-10);
    assert_eq!((fitted.degrees_of_freedom(), fitted.residuals("y").unwrap().len()), (11_998, 12_000));
    let uneven = model.query("M").fit(["a", "b"]).column("x", [1.0]).measured("y", [Value::Nil, 2.0.into()]);
    assert_eq!(uneven.run(&[]).unwrap_err().status(), Status::Error);
}

#[test]
fn a_column_of_times_makes_the_rows_those_of_trajectories() {
    let source = "class M { var t, room: num [degC]; k: num [1/min]; rel der(t) = -k * (t - room); }";
    let row = |at: f64, room: f64| vec![at, room, room + (90.0 - room) * (-0.2 * at).exp()];
    let data = rows("now [min],room,t", 10, |at| if at < 5.0 { row(8.0 - 2.0 * at, 20.0) } else { row(at, 5.0) });
    let found = fit(source, &data, "--for t,k --measured t");
    near(found.is_quiet().number("t"), 90.0, 1e-8);
    near(found.number("k"), 0.2, 1e-8);
}

#[test]
fn an_array_is_fitted_element_by_element_and_rows_may_be_steady_states() {
    let source = "class M { var x, y: num; c: array 2 of num; rel der(y) = c[1] + c[2] * x - y; }";
    fit(source, POINTS, "--for c --measured y --steady").has("c[1]", 0.05).has("c[2]", 1.99);
}

#[test]
fn exchangeable_terms_keep_the_order_of_their_guesses() {
    let source = law("a, b, k, l", "y = a * exp(-k * x) + b * exp(-l * x)");
    let data = rows("x,y", 12, |at| vec![at, (-0.3 * at).exp() + 2.0 * (-0.5 * at).exp()]);
    fit(&source, &data, "--for a,b,k,l --measured y --guess k=2 --guess l=3").has("k", 0.3);
    fit(&source, &data, "--for a,b,k,l --measured y --guess k=3 --guess l=2").has("k", 0.5);
}
