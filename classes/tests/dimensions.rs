//! Laws with units: their formulas in SI, the check of dimensions, and what is inferred.

use crate::support::*;
use classes::Context;

const PARTS: &str = "var way: num [km]; time: num [min]; speed: num [km/h]; t, u, w: num [degC]; rise: num [K]; \
                     a, b: num [deg]; n: num [rpm]; f: num [Hz]; q: num [J]; c: num [J/degC]; share: num [%]; x, y: num;";

fn with(laws: &str) -> String {
    format!("class A {{ {PARTS} rel {laws}; }}")
}

/// The units of some components of the last class, with `-` for none.
fn units(text: &str, names: &str) -> String {
    let model = model(text);
    join(
        names
            .split(' ')
            .map(|name| model.node_unit(node(&model, name)).map_or("-".to_owned(), |unit| unit.to_string())),
    )
}

#[test]
fn constants_are_converted_exactly() {
    for (law, expected) in [
        ("way = 1.1", "way = 1100"),
        ("way < 3 [in]", "way < 0.0762"),
        ("20 <= speed", "(50 / 9) <= speed"),
        ("t > 0", "t > 273.15"),
        ("t = -40 [degF]", "t = 233.15"),
        ("t = -1 / 2", "t = ((((-1) / 2) * 1) + 273.15)"),
        ("a = -90", "a = (-(PI / 2))"),
        ("a = 0", "a = 0"),
        ("a + b = 135 [deg]", "(a + b) = ((3 * PI) / 4)"),
        ("q = 2 [eV]", "q = 3.204353268e-19"),
        ("way = if 1 < time < 2 -> 3 || true -> 0 fi", "way = If(((60 < time) & (time < 120)) 3000 0)"),
        ("x = if way < 2 < time -> 1 fi", "x = If(((way < 2000) & (120 < time)) 1 ?)"),
    ] {
        assert_eq!(laws(&with(law)), [expected]);
    }
    let model = model("class A { var v: num [km]; guess v := 50; }");
    assert_eq!(model.guesses()[0].value.nodes(), [expr::Node::Const(50000.into())]);
}

#[test]
fn plain_numbers_take_what_their_laws_imply() {
    for (law, expected) in [
        ("x = way / time; y = 3", "m/s -"),
        ("x * y = way ^ 3; x / y = way", "m^2 m"),
        ("x = sqrt(way); y = abs(min(q, 0)) / time", "m^(1/2) W"),
        ("y = sin(x * time)", "1/s -"),
        ("x = atan2(y, way)", "- m"),
        ("x = mod(time, y)", "s s"),
        ("x = way ^ (-2 / 3); y = t - u", "1/m^(2/3) K"),
        ("x * y = way", "- -"),
        ("alike(x, way); alike(y * time, x, 2 [m])", "m m/s"),
        ("x = way; y = 2 * x; x > 5", "m m"),
    ] {
        assert_eq!(units(&with(law), "x y"), expected, "{law}");
    }
}

#[test]
fn one_generic_class_serves_several_dimensions() {
    let text = "class Square { var side, area: num; rel area = side ^ 2; side > 1; guess side := area + 1; }
                class A { var w: num [ft]; p: Square side = w; q: Square side := 3 [min]; r: Square; s: Square side := w; }";
    assert_eq!(units(text, "w p.side p.area q.area r.area s.area"), "ft m m^2 s^2 - m^2");
}

#[test]
fn rows_arrays_aliases_and_recursive_parts_keep_their_units() {
    let text = "class A { var 1..3: num [mm]; list: array of num [kg]; next: A; s, d: num; k: num [h];
                alias first = #1; rel s = #1 + #3; d = next.k * 2; }";
    assert_eq!(units(text, "#2 list first s d next.k"), "mm kg mm m s h");
}

#[test]
fn laws_that_cannot_be_right_are_refused_when_loaded() {
    for (law, words) in [
        ("way = speed / time", "a length on the left and an acceleration on the right"),
        ("trip: way = speed * time + 1", "the law `trip` adds a plain number to a length"),
        ("way = time", "makes a length the same as a time"),
        ("x = 2 * way; y = x + time", "adds a time to a length"),
        ("x = x * time", "some quantity"),
        ("x = ln(way)", "`ln` of a length"),
        ("x = way ^ y", "raises a length"),
        ("x = 2 ^ time", "a time for an exponent"),
        ("x = floor(time)", "`floor` of a time"),
        ("x = int(a)", "in `deg`"),
        ("x = if way > time -> 1 fi", "compares a length with a time"),
        ("x = if y > 0 -> way || true -> time fi", "chooses between"),
        ("w = t - u", "against a difference"),
        ("abs(t - u) < 5 [degC]", "against a difference"),
        ("u = t - 5 [degC]", "against a difference"),
        ("u = t + 5 [degC]", "adds one temperature"),
        ("x = rise + 5 [degC]", "adds one temperature"),
        ("w = t + u", "adds one temperature"),
        ("u = max(t, 0)", "absolute zero"),
        ("q = c * t", "per degree"),
        ("a + b = 90", "plain number 90"),
        ("x = sin(a * pi / 180)", "converts it twice"),
        ("speed = pi * way * n", "converts it twice"),
        ("x = y * share / 100", "converts it twice"),
        ("share = 100 * x / y", "converts it twice"),
        ("a = 360 / x", "converts it twice"),
        ("a = atan(x) * 180 / pi", "converts it twice"),
        ("n = 120 * f / x", "converts it twice"),
        ("f = n / 60", "converts it twice"),
        ("f = n", "`Hz` against `rpm`"),
        ("f = x * n", "no turn between"),
        ("x = f / n", "no turn between"),
        ("f ^ 2 - 4 * n ^ 2 = 0", "no turn between"),
        ("f = 2 * y; y = x * n", "no turn between"),
        ("x = exp(17.62 * t / (243.12 [degC] + t))", "adds one temperature"),
        ("u = t + x * 1 [degC]", "adds one temperature"),
        ("x = t / 20 [degC]", "for a factor"),
        ("u = 2 * -5 [degF]", "for a factor"),
        ("x = (t - u) / 1 [degC]", "for a factor"),
        ("x = 0.5 * (t + u) / 1 [degC]", "not one temperature"),
        ("x = 2 [bar] + 3 [psig]", "adds one gauge pressure"),
        ("q * way ^ x = q * time ^ x", "to a power that is not"),
        ("q * way ^ x = q * way ^ y", "raises a length"),
        ("alike(way, time)", "likens a length to a time"),
        ("way = 1e308 [km]", "too large"),
    ] {
        let errors = catalog().load_text("test.nut", &with(law), Context::File).expect_err(law);
        assert!(errors[0].message.contains(words), "`{law}` gave: {}", errors[0].message);
    }
    assert_refused("class A { var x: num [m]; init x := 2 [s]; }", "is a time, and is given to a length");
    assert_refused("class A { var x: num [m]; guess x := 2 [s]; }", "a time on the right");
    assert_refused("class A { var x: num [deg]; init x := pi / 2; }", "taken in `deg`");
    assert_refused("class A { var x: integer [min]; }", "an integer cannot be in `min`");
}

#[test]
fn sound_laws_of_temperatures_and_angles_pass() {
    for law in [
        "rise = t - u",
        "u = t + rise",
        "u = t + 5 [K]",
        "u = 20 [degC] + rise",
        "w = (t + u) / 2",
        "w = (t + 20 [degC]) / 2",
        "q = c * (t - 20 [degC])",
        "q = c * t - c * u",
        "x = 1 - u / t",
        "x * (t - u) = u",
        "t - u > 0",
        "w = t + u - 20 [degC]",
        "u = 2 * t",
        "x = y * (1 + share)",
        "a = 360 [deg] / x",
        "a = 180 * b / x",
        "x = y * share / 100 [1]",
        "x = pi * way ^ 2 * a / 360 [deg]",
        "w = max(t, u)",
        "a + b = pi",
        "x = sin(a)",
        "f = n / (2 * pi)",
        "n = 2 * pi * f",
        "speed = pi * way * n / 1 [rev]",
        "way - speed * time = 0",
        "x = floor(way / 1 [km])",
        "f = x * n / 1 [rev]",
        "n = 6.28 * x * f",
        "x = f * time + n * time / 1 [rev]",
        "q * way ^ x = 2 [J] * 3 [m] ^ x",
        "t * way ^ (x - 1) * 1 [m] = u * 2 [m] ^ x",
        "t * q ^ ((1 - x) / x) - u * 2 [J] ^ ((1 - x) / x) = 0",
        "y = way ^ x / 1 [km] ^ x",
    ] {
        assert!(!model(&with(law)).relation(0).law.is_absolute_zero(), "{law}");
    }
}

#[test]
fn a_misused_part_is_blamed_where_it_is_bound() {
    let text = "class Sum { var a, b, total: num; rel total = a + b; }
class A {
  var way: num [km]; time: num [h];
      s: Sum a = way, b = time;
}
class B { var inner: A; }";
    let mut catalog = catalog();
    let errors = catalog.load_text("test.nut", text, Context::File).unwrap_err();
    insta::assert_snapshot!(render(&catalog, &errors));
}

#[test]
fn a_long_chain_is_inferred_from_its_far_end() {
    let text = "class Link { var x, k: num; }
                class A { var 1..5000: Link; w: num [m]; rel #next.x = #curr.x * #curr.k; #curr.k < 2 * pi; #5000.x = 2 * w; }";
    assert_eq!(units(text, "#1.x #1.k"), "m -");
}

#[test]
fn aggregates_work_element_by_element() {
    let with = |law| format!("class P {{ var m: num [g]; x: num; }} class A {{ var p, q: P; y: num; rel {law}; }}");
    assert_eq!(laws(&with("y = sum(all.m * all.x)")), ["y = ((p.m * p.x) + (q.m * q.x))"]);
    assert_eq!(
        laws(&with("y = max(abs(all.x - min(all.x)))")),
        ["y = Max(Abs((p.x - Min(p.x q.x))) Abs((q.x - Min(p.x q.x))))"]
    );
    assert_eq!(laws(&with("y = count(all.m > 5)")), ["y = (If((p.m > 0.005) 1 0) + If((q.m > 0.005) 1 0))"]);
    let odd = "class P { var m, x: num; } class Q { var m: num; } class A { var o: Q; p: P; y: num; rel y = sum(all.m * all.x); }";
    assert_refused(odd, "`o` has `m` but no `x`");
}

#[test]
fn a_product_of_many_open_factors_stays_within_the_limits() {
    let text = "class C { var x: num; } class A { var 1..20000: C; w: num [m]; y: num; rel w = product(all.x); y = product(all.x) / 1 [s]; }";
    assert_eq!(units(text, "y #1.x"), "m/s -");
}
