//! The wording of reports.

use crate::support::{catalog, render, try_flatten};
use classes::Context;

/// The reports for each text in turn.
fn reports(texts: &[&str]) -> String {
    let report = |text: &&str| {
        let mut catalog = catalog();
        let diagnostics = match try_flatten(&mut catalog, text) {
            Ok(_) => catalog.load_text("test.nut", text, Context::File).unwrap().warnings,
            Err(errors) => errors,
        };
        assert!(!diagnostics.is_empty(), "nothing is wrong with `{text}`");
        render(&catalog, &diagnostics)
    };
    texts.iter().map(report).collect::<Vec<_>>().join("\n\n")
}

#[test]
fn habits_from_other_languages_get_help() {
    let reports = reports(&[
        "x = 1",
        "if x = 1 -> f() fi",
        "x := y ** 2",
        "x := a != b",
        "x := a && b",
        "x := a || b",
        "x := a and b",
        "x += 1",
        "print(\"hi\")",
        "x := 1; // one",
        "x := 1 // one",
        "y := 2x",
        "y := 2(x + 1)",
        "if x > 0 then f() fi",
        "while x > 0 do f() od",
        "class A { var x: num = 1; }",
        "class A { var x: num; rel x := 1; }",
        "class A { var x: float; }",
    ]);
    insta::assert_snapshot!(reports);
}

#[test]
fn what_is_missing_is_named() {
    let reports = reports(&[
        "x := 1\ny := 2",
        "class A {\n  var x: num\n  rel x > 0;\n}",
        "class A {\n  var p: A\n      q: A;\n}",
        "if a ->\n  if b -> f() fi\n",
        "for i to 3 do\n  f(i);",
        "class A {\n  var x: num;\nclass B { }",
        "class A { rel -> x { x := 1; }",
        "class A { x: num; }",
        "class A { var x: num; real x > 0; }",
        "clas A { }",
        "x := 'one;\ny := 2",
        "x := f(1, (2 + 3);",
        "\tx := '長さ' + ;",
        "class A { var fi: num; }",
        "send Ping()",
        "class A { on M(a + 1) { } }",
    ]);
    insta::assert_snapshot!(reports);
}

#[test]
fn wrong_names_get_the_nearest_right_one() {
    let reports = reports(&[
        "class Wheel { } class Cart { var w: Whel; }",
        "class Wheel { var radius: num; } class Cart { var w: Wheel; rel w.raduis > 0; w.mass > 0; }",
        "class A { var width, area: num; rel area = widht ^ 2; }",
        "class A { var x, y: num; rel y = sqr(x); y = x(1 + y); y = log(x); y = sin(x, 1); }",
        "class A { var w: shop.Wheel; }",
        "use 'no/such.nut';",
    ]);
    insta::assert_snapshot!(reports);
}

#[test]
fn faults_of_classes_are_explained() {
    let reports = reports(&[
        "class A { super B; }\nclass B { super C; }\nclass C { super B; }",
        "class A { }\nclass A { }",
        "class A { var x: num; }\nclass B { super A; var x: text; }",
        "class A { var x: num; s: text; rel x = s; x + 1; 2 * x = length(s); #1 = x; }",
        "class A { var u: any; rel u > 0; }\nclass B { super A; var u: text; }",
        "class A { var x: num; }\nclass B { var a: A 1, 2; }",
        "class A { var u: any; x: num; s: text; rel u = x; u = s; }",
        "class A { var x: num [m]; rel x = 3 [kg]; }",
    ]);
    insta::assert_snapshot!(reports);
}

#[test]
fn a_limit_names_its_flag_and_a_long_line_is_clipped() {
    let reports =
        reports(&[&format!("x := {}1{}", "(".repeat(300), ")".repeat(300)), "class A { var 1..9000000: num; }"]);
    insta::assert_snapshot!(reports);
}
