//! Special functions and `fun`.

use crate::support::{Folder, compute, nut, nut_in, run};

fn root_of(law: &str) -> f64 {
    compute(&format!("class C {{ var x: num; rel {law}; }}"), "C").number("x")
}

/// The roots are mpmath's.
#[test]
fn special_functions_are_solved_through_without_a_guess() {
    for (law, root) in [
        ("normal_cdf(x) = 0.975", 1.959_963_984_540_054),
        ("erfc(x) = 1e-30", 8.148_616_223_169_865),
        ("gamma(x) = 120; x > 2", 6.0),
        ("lambert_w(x) = 2", 2.0 * 2f64.exp()),
        ("bessel_j(1, x) = 0; 5 < x < 9", 7.015_586_669_815_619),
        ("bessel_y(0, x) = 0; x < 2", 0.893_576_966_279_167_5),
        ("hypot(x, 5) = 13; x < 0", -12.0),
        ("mod(x, 2.5) = 1; 5 < x < 7.5", 6.0),
    ] {
        assert!((root_of(law) / root - 1.0).abs() < 1e-11, "{law}");
    }
}

#[test]
fn every_zero_of_a_bessel_function_in_a_range_is_found() {
    let outcome = compute("class C { var x: num; rel bessel_j(0, x) = 0; 0 < x < 32; }", "C --all");
    assert_eq!(outcome.json()["solutions"].as_array().unwrap().len(), 10);
}

#[test]
fn a_whole_number_of_turns_is_wrapped_to_zero() {
    let source = "class M { var raw, wrapped: num [deg]; rel wrapped = mod(raw, 360 [deg]); }";
    compute(source, "M raw=720").has("wrapped", 0.0);
}

#[test]
fn sign_is_zero_at_zero_and_takes_a_quantity() {
    run("print(sign(-2 [m]), sign(0), round(2.5), hypot(3 [m], 400 [cm]), cbrt(-8))").prints("-1 0 3 5 m -2");
}

#[test]
fn a_function_is_solved_through_in_every_direction_with_its_units() {
    let source = "fun disc(d) = pi * d ^ 2 / 4; fun ring(outer, inner) = disc(outer) - disc(inner);
                  class Tube { var outer, inner: num [mm]; ring: num [cm^2]; rel ring = ring(outer, inner); inner > 0; }";
    compute(source, "Tube outer=50 inner=30").has("ring", 4.0 * std::f64::consts::PI);
    compute(source, "Tube outer=50 ring=4*pi").has("inner", 30.0);
}

#[test]
fn a_function_takes_its_units_and_its_helpers_from_its_own_file() {
    let folder = Folder::new()
        .with("inner.nut", "unit rod = 5 [m]; fun half(x) = x / 2;")
        .with("survey.nut", "use inner; fun side(n) = half(n) * 1 [rod];")
        .with(
            "m.nut",
            "use survey; fun half(x) = 0; class C { var n: num; l: num [m]; rel l = side(n); } print(side(4) + 0 [m])",
        );
    folder.nut("compute m.nut C l=10 --json").has("n", 4.0);
    folder.nut("run m.nut").prints("2 rod");
}

#[test]
fn a_users_own_name_wins() {
    run("fun gamma(x) = x + 1; gamma := gamma(4); print(gamma, gamma(gamma))").prints("5 6");
    let source = "fun f(x) = 1; class C { var x, y, pi: num; rel f: x -> y { y := 2 * x }; pi = f(x); }";
    compute(source, "C x=3").has("pi", 6.0);
    compute("fun turn(x) = 2 * pi * x; class C { var pi, y: num; rel y = turn(pi); }", "C pi=1")
        .has("y", std::f64::consts::TAU);
}

#[test]
fn the_variable_of_a_range_in_a_function_catches_no_argument() {
    let source = "fun powers(x, n) = sum(x ^ i for i := 1 to n);
                  class C { var t: array 3 of num; rel for i := 1 to 3 do t[i] = powers(i, 2) od; }";
    compute(source, "C --find t[3]").has("t[3]", 12.0);
}

#[test]
fn an_argument_that_is_random_is_drawn_once() {
    compute("fun none(x) = x - x; class C { var y: num; rel y = none(random()); }", "C").has("y", 0.0);
}

#[test]
fn a_faulty_function_is_refused_with_its_place() {
    for (source, words) in [
        ("fun a(x) = b(x);\nfun b(x) = a(x) + 1;", "the circle is a -> b -> a"),
        ("fun f(x) = k * x;", "`k` is not a parameter of `f`"),
        ("fun f(x) = x; fun f(y) = y;", "defined twice"),
        ("fun f(x, 2) = x;", "expected the name of a parameter"),
        ("fun f(x) = x; class C { var a: num; rel a = f(1, 2); }", "`f` takes 1 argument, and is given 2"),
        ("fun f(x) = x; print(f())", "`f` takes 1 argument, and is given 0"),
        ("fun f(x) = x + 1 [m]; class C { var a, b: num [s]; rel a = f(b); }", "adds"),
    ] {
        nut(source, "check m.nut").exits(2).says(words).says("m.nut:");
    }
    let doubling: String = (1..60).map(|k| format!("fun f{k}(x) = f{0}(x) + f{0}(x);", k - 1)).collect();
    nut(&format!("fun f0(x) = x; {doubling}"), "check m.nut --max-components 100000").exits(3);
}

#[test]
fn a_function_that_is_defined_again_changes_its_users_and_is_saved() {
    let folder = Folder::new();
    let entries = "fun f(x) = x + 1\nfun g(x) = 2 * f(x)\nclass C { var x, y: num; rel y = g(x); }\ng(1)\n\
                   fun f(x) = x + 2\ng(1)\nc := new C x := 1\nc.compute(y)\nc.y\n:save work\n";
    nut_in(folder.path(), "", entries).prints("4\n6\ntrue\n6");
    nut_in(folder.path(), "work.nut", "g(2)\n").prints("8");
}

/// The efficiency of an annular fin; the root is mpmath's. Near 1e-303 a Bessel function underflows early.
#[test]
fn an_underflow_of_a_bessel_function_makes_no_root() {
    let law =
        "0.8 * x * 0.04 * (bessel_i(0, x / 100) * bessel_k(1, 0.03 * x) + bessel_k(0, x / 100) * bessel_i(1, 0.03 * x))
        = bessel_k(1, x / 100) * bessel_i(1, 0.03 * x) - bessel_i(1, x / 100) * bessel_k(1, 0.03 * x); x > 0";
    assert!((root_of(law) - 33.300_813_532).abs() < 1e-8);
}

#[test]
fn a_procedure_that_could_run_backwards_says_what_it_needs() {
    compute("class C { var a, b: num; rel a -> b { b := a ^ 3 }; }", "C b=8").says("`guess` or two bounds");
}
