//! Notation that could be misread.

use crate::support::{compute, nut, run};

#[test]
fn a_temperature_is_read_on_its_scale_in_laws_and_in_programs() {
    let scales = "class S { var t: num [degC]; c, f: num; rel c = t / 1 [degC]; t = f * 1 [degF]; }";
    compute(scales, "S t=100").has("c", 100.0).has("f", 212.0);
    compute(scales, "S f=-40").has("c", -40.0).has("t", -40.0);
    let magnus = "class M { var p: num [hPa]; t: num [K];
        rel p = 6.112 [hPa] * exp(17.62 * t / 1 [degC] / (243.12 + t / 1 [degC])); }";
    compute(magnus, "M t=293.15").has("p", 6.112 * (17.62 * 20.0 / 263.12f64).exp());
    run(
        "t := 300 [K]; x := 20; print(t / 1 [degC], -t / 1 [degC], 2 * x * 1 [degF], 1 [degC] * x, 3 [bar] / 1 [barg])",
    )
    .prints("26.85 -26.85 40 degF 20 degC 1.98675");
    for wrong in ["t / 20 [degC]", "2 * 20 [degC]", "(t - t) / 1 [degC]", "t + x * 1 [degC]"] {
        let outcome = run(&format!("t := 5 [degC]; x := 2; print({wrong})"));
        assert!(outcome.code != 0 && outcome.out.is_empty(), "{outcome:?}");
    }
}

#[test]
fn a_users_own_units_keep_their_meaning() {
    run("unit barg = 1 [bar]; unit M = 1000; print(2 [bar] / 1 [barg], 2 * 3 [barg], 1 [mM] / 1 [1])")
        .prints("2 6 barg 1");
}

#[test]
fn a_percent_sign_on_a_numeral_is_a_percentage_unless_a_word_follows() {
    let bill = "class B { var net, tax, rate, fee: num; init rate := 5%; % of the tax
        rel tax = net * 20%; fee = (rate + 1.5% ) * tax; }";
    compute(bill, "B net=100").has("tax", 20.0).has("fee", 1.3);
    run("x := 200 * 10%\n; print(x, [5%, 50% * 4], 1e1% == 0.1, 7%) % done").prints("20 [5 percent, 2] true 7 percent");
    run("x := 5% the count\n; print(x)").prints("5").says("begins a comment");
    assert_eq!(run("x2 := 5 % (five)\n; print(x2%;\n)").prints("5").err, "");
}

#[test]
fn a_power_with_an_unknown_exponent_may_stand_on_both_sides() {
    let gas = "class G { var p1, p2: num [bar]; v1, v2: num [L]; k: num; rel p1 * v1 ^ k = p2 * v2 ^ k; }";
    compute(gas, "G p1=1 v1=8 v2=2 k=1.5").has("p2", 8.0);
    compute(gas, "G p1=1 v1=8 v2=2 p2=8").has("k", 1.5);
}

#[test]
fn no_hint_offers_another_function() {
    for (name, hint) in [("sinc", "sin(x) / x"), ("cot", "1 / tan(x)"), ("sgn", "sign(x)"), ("arctan", "`atan`")] {
        nut(&format!("class A {{ var x, y: num; rel y = {name}(x); }}"), "check m.nut").says(hint);
        run(&format!("print({name}(1))")).says(hint);
    }
    assert!(!run("print(erfi(1))").err.contains("did you mean"));
}

#[test]
fn a_call_of_an_equation_in_a_surprising_order_is_warned_of() {
    let call = |call: &str| {
        let class = "class R { var w, h, a: num; rel area: a = w * h; sized: w * h = a; }";
        run(&format!("{class} r := new R; w := 3; h := 4; a := 12; print(r.{call})")).err
    };
    for surprising in ["area(3, 4)", "area(w, h)", "sized(h, w)"] {
        assert!(call(surprising).contains("as the equation first names them"), "{surprising}");
    }
    for plain in ["sized(3, 4)", "area(, 3, 4)", "area(a, w)"] {
        assert_eq!(call(plain), "", "{plain}");
    }
}

#[test]
fn a_plain_number_in_an_inferred_unit_gets_a_note() {
    let valve = "class V { var flow: num [m^3/h]; drop: num [bar]; kv: num; rel flow = kv * sqrt(drop); }
        class Set { super V; init kv := 3; }";
    compute(valve, "V kv=10 drop=4").says("`kv` has no declared unit").says("m^(7/2)/kg^(1/2)");
    compute(valve, "Set drop=4").says("`kv` has no declared unit");
    nut(valve, "table m.nut V drop=4 --sweep kv=1..2").says("`kv` has no declared unit");
    assert_eq!(compute(valve, "Set 'kv=10 m^3/(h*bar^(1/2))' drop=4").has("flow", 20.0).err, "");
}

#[test]
fn plus_minus_is_told_to_be_a_difference() {
    compute("class A { var x, y: num; rel y = 2 * x; }", "A x=50+-0.1").has("y", 99.8).says("is written `50+/-0.1`");
}

#[test]
fn a_quantity_fixes_an_open_dimension_for_its_query() {
    let ask = |query: &str| nut("", &format!("compute {query} --json"));
    let triangle = ask("geometry Triangle 'a=3 cm' 'b=40 mm' 'gamma=90 deg'");
    triangle.has("c", 0.05).has("area", 6e-4);
    assert_eq!(triangle.json()["units"], serde_json::json!({ "c": "m", "area": "m^2", "perimeter": "m" }));
    ask("geometry Triangle 'a=3 cm' b=0.04 c=0.05").says("`b` has no declared unit");
    ask("geometry Triangle 'a=3 cm' 'b=4 s' c=5").is("error").says("`b` is a length");
    ask("geometry Triangle a=3 b=4 'gamma=1 m'").is("error").says("`gamma` is a plain number");
    ask("geometry Circle radius=3 --find area[cm^2]").is("error");
    let area = "use calculus; class A { var k: num; i: Integral lo := 0; rel i.y = k * i.x; }";
    compute(area, "A 'k=2 N/mm' 'i.hi=10 cm' --find i.value[J]").has("i.value", 10.0);
    let lag = "use dynamics; class L { super Adaptive; var x: Lag start := 0; goal: num; rel x.input = goal; }";
    let reached = compute(lag, "L 'goal=5 V' 'x.tau=100 ms' 'duration=0.2 s' --find x.final[mV]").number("x.final");
    assert!((reached / (5000.0 * (1.0 - (-2f64).exp())) - 1.0).abs() < 1e-8);
    let sum = "class S { var xs: array of num; total: num; rel total = sum(x for x in xs); }";
    compute(sum, "S xs[cm]=[1,2,3] --find total").has("total", 0.06);
}

#[test]
fn no_temperature_lies_below_absolute_zero() {
    let glow = "class G { var t: num [degC]; ts: array 2 of num [degF]; rise: num [K]; e: num [K^2];
        rel e = t ^ 2; e = rise ^ 2; for i := 1 to 2 do e = ts[i] ^ 2 od; }";
    let count = |goal: &str| {
        compute(glow, &format!("G e=90000 --all --find {goal}")).json()["solutions"].as_array().unwrap().len()
    };
    assert_eq!([count("t"), count("ts"), count("rise")], [1, 1, 2]);
    compute(glow, "G t=-300 --find e").is("contradictory").says("`t >= 0 [K]`");
}
