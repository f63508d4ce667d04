//! Complex numbers.

use crate::support::{Folder, compute, nut, nut_in, run};

/// The values are closed forms, at z = -1.5 + 2j.
#[test]
fn laws_and_programs_agree_with_known_values() {
    for (formula, re, im) in [
        ("(z - 1j) / (2 + z) * z", -35.5 / 17.0, -11.0 / 17.0),
        ("z ^ -3", 14.625 / 244.140_625, -5.5 / 244.140_625),
        ("sqrt(z)", 0.5f64.sqrt(), 2f64.sqrt()),
        ("sqrt(conj(-z))", 2f64.sqrt(), 0.5f64.sqrt()),
        ("z ^ 0.5", 0.5f64.sqrt(), 2f64.sqrt()),
        ("exp(z)", (-1.5f64).exp() * 2f64.cos(), (-1.5f64).exp() * 2f64.sin()),
        ("ln(z)", 2.5f64.ln(), 2f64.atan2(-1.5)),
        ("2 ^ z", 2f64.powf(-1.5) * 4f64.ln().cos(), 2f64.powf(-1.5) * 4f64.ln().sin()),
        ("tanh(z)", (-3f64).sinh() / (3f64.cosh() + 4f64.cos()), 4f64.sin() / (3f64.cosh() + 4f64.cos())),
        ("abs(z) + 1j * arg(z) + (z * z).im", -3.5, 2f64.atan2(-1.5)),
    ] {
        let source = format!("class C {{ var z, w, v: complex; rel w = {formula}; z -> v {{ v := {formula} }}; }}");
        compute(&source, "C z=-1.5+2j").has("w.re", re).has("w.im", im).has("v.re", re).has("v.im", im);
    }
}

#[test]
fn a_complex_law_is_solved_for_any_part_with_units() {
    let source = "class C { var z: complex [kohm]; u: complex [V]; i: complex [mA]; rel u = z * i; }";
    compute(source, "C z=3+4j u=10").has("i.re", 1.2).has("i.im", -1.6);
    compute(source, "C 'z=3000+4000j ohm' i=2j").has("u.re", -8.0).has("u.im", 6.0);
    compute(source, "C z.re=3 i=2j u.re=-8").has("z.im", 4.0);
}

#[test]
fn a_guess_chooses_among_complex_roots() {
    compute("class C { var z: complex; guess z := -1 - 1j; rel z ^ 3 = 8; }", "C").has("z.im", -3f64.sqrt());
}

#[test]
fn complex_arrays_are_indexed_and_summed() {
    let source = "class C { var z: array 4 of complex [V]; total: complex [V];
                  rel for k := 1 to 4 do z[k] = (k + 1j * k ^ 2) * 1 [V] od; total = sum(z[k] * 1j for k := 1 to 4); }";
    compute(source, "C --find total.re,total.im").has("total.re", -30.0).has("total.im", 10.0);
}

#[test]
fn a_series_circuit_is_tuned_to_resonance() {
    let source = "use circuits; class Tuned { var s: AcSource emf := 10, low := 0; r: AcResistor r := 5; l: AcInductor l := 0.1; c: AcCapacitor c := 1e-5;
                  rel connect s.plus, r.plus; connect r.minus, l.plus; connect l.minus, c.plus; connect c.minus, s.minus; }";
    let resonance = 1e3 / std::f64::consts::TAU;
    compute(source, "Tuned s.i.im=0 --find s.frequency,s.power.re")
        .has("s.frequency", resonance)
        .has("s.power.re", 20.0);
}

#[test]
fn programs_print_and_compare_complex_numbers() {
    run("z := 3 + 4j; print(z * z, 1 / z == 0.12 - 0.16j, -z * 2 [A], sum(z, 1j))")
        .prints("-7 + 24j true (-6 - 8j) A 3 + 5j");
    run("print(1j < 2)").exits(1).says("no order");
}

#[test]
fn a_complex_variable_is_saved() {
    let folder = Folder::new();
    nut_in(folder.path(), "", "z := 3 [V] + 4j [V]\n:save work\n").exits(0);
    nut_in(folder.path(), "work.nut", "abs(z)\n").prints("5 V");
}

#[test]
fn a_class_of_the_users_may_be_named_complex() {
    compute("class complex { var a: num; } class C { var z: complex; rel z.a = 2; }", "C").has("z.a", 2.0);
}

#[test]
fn what_has_no_meaning_for_complex_numbers_is_refused() {
    for (law, words) in
        [("z > 0", "no order"), ("x = floor(z)", "`floor` takes no complex number"), ("z = 1j * x", "on the left")]
    {
        nut(&format!("class C {{ var z: complex [V]; x: num [A]; rel {law}; }}"), "check m.nut")
            .exits(2)
            .says(words)
            .says("m.nut:1:");
    }
}

#[test]
fn a_complex_number_takes_a_unit_as_a_goal_in_a_table_and_in_the_api() {
    let source = "class C { var z: complex [kohm]; u: complex [V]; i: complex [A]; rel u = z * i; }";
    nut(source, "compute m.nut C z=3+4j u=10 --find i[mA]").prints("i = [1.2 mA, -1.6 mA]");
    let folder = Folder::new().with("m.nut", source).with("z.csv", "z [ohm],u\n2j,10\n");
    folder.nut("table m.nut C z.csv --find i.im").exits(0).says(",-5,solved");

    let model = nut::Model::from_text("m.nut", source, &nut::Options::default()).unwrap();
    let query = model.query("C").given(["z[ohm]", "u"]).find(["i.re", "i.im"]).prepare().unwrap();
    let answer = query.run(&[nut::Value::List(vec![0.0.into(), 2.0.into()]), 10.0.into()]).unwrap();
    assert_eq!([answer.number("i.re"), answer.number("i.im")], [Some(0.0), Some(-5.0)]);
}
