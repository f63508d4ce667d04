//! Starts that use the model. Digits that have no closed form are from mpmath.

use super::sheet::*;

#[test]
fn unknowns_without_a_guess_start_from_their_formulas() {
    let rows = "s = x^2 + y^2; t = x^3 - y^3 + y; s*x + t*y = 1045; s*t = 17861";
    assert_best(&[(rows, "x~7 y~2", "x=7 y=2 s=53 t=337")]);
}

#[test]
fn a_long_loop_is_torn() {
    // Each value is a million times the last, so no start of one size is near.
    let chain = joined(11, ";", |i| format!("x{} = 1e6*x{i}^1.01 + x1", i + 1));
    let last = (0..11).fold(2.0_f64, |x, _| 1e6 * x.powf(1.01) + 2.0);
    assert_best(&[(&format!("{chain}; x1 + ln(x12) = 2 + ln(k)"), &format!("k={last:e}"), "x1=2")]);
}

#[test]
fn scales_come_from_the_givens() {
    let growth = joined(3, ";", |i| format!("n{i} = top/(1 + exp(-r*(t{i} - mid)))"));
    assert_best(&[(&growth, "t1=1950 t2=1975 t3=2000 n1=200 n2=500 n3=800", "top=1000 mid=1975 r=ln(4)/25")]);
}

#[test]
fn trace_species_are_found_with_no_guess_and_none_is_negative() {
    assert_best(&[
        (
            "h*oh = 1e-14; h*a1 = 7.1e-3*a0; h*a2 = 6.3e-8*a1; h*a3 = 4.5e-13*a2; a0 + a1 + a2 + a3 = 0.1;
             h + 0.15 = oh + a1 + 2*a2 + 3*a3",
            "",
            "h=6.2999914206681e-8 a3=3.5714072667949e-7",
        ),
        (
            "h2^2*o2 = 1e-38*w^2*n; oh^2 = 1e-6*h2*o2; h^2 = 1e-33*h2*n; 2*w + 2*h2 + oh + h = 2; w + 2*o2 + oh = 1.2;
             n = w + h2 + o2 + oh + h",
            "",
            "h2=3.3166247903559e-19 oh=1.8211602868376e-13 h=1.9100490227718e-26",
        ),
    ]);
}

#[test]
fn a_rough_guess_does_not_prefer_the_negative_image_of_a_trace_amount() {
    for guess in ["m~0.7", "m~1.4"] {
        assert_best(&[("t^2 = 1e-12*m; 2*m + t = 2.000001", guess, "m=1 t=1e-6")]);
    }
}

/// By the equation of Soave, Redlich and Kwong. Along equal phases the laws hold for any share of vapour, and near
/// the limit of stability they nearly hold for unequal ones.
#[test]
fn a_flash_is_not_mistaken_for_the_family_of_equal_phases() {
    let phase = |p: char| {
        let sum = |of: &str| joined(3, " + ", |i| format!("{p}{i}*{of}{i}"));
        let fugacity = |i| {
            format!(
                "f{p}{i} = exp(b{i}/b{p}*(z{p} - 1) - ln(z{p} - b{p}) - a{p}/b{p}*(2*r{i}/sqrt(a{p}) - b{i}/b{p})*ln(1 + b{p}/z{p}))"
            )
        };
        format!(
            "a{p} = ({})^2; b{p} = {}; z{p}^3 - z{p}^2 + (a{p} - b{p} - b{p}^2)*z{p} = a{p}*b{p}; {}; {p}1 + {p}2 + {p}3 = 1",
            sum("r"),
            sum("b"),
            joined(3, ";", fugacity)
        )
    };
    let balances = joined(3, ";", |i| format!("x{i}*fx{i} = y{i}*fy{i}; v*y{i} + (1 - v)*x{i} = n{i}"));
    let givens = "r1=0.2189 r2=0.5443 r3=0.851 b1=0.02244 b2=0.04714 b3=0.07547 n1=0.3 n2=0.4 n3=0.3";
    assert_best(&[(&format!("{}; {}; {balances}; zx < zy", phase('x'), phase('y')), givens, "v=0.46056082749118")]);
}
