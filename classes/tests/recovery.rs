//! A text with several syntax errors gets a report for each, and no others.

use crate::support::catalog;
use classes::{Context, Severity};

fn places_of_errors(text: &str) -> Vec<usize> {
    let errors = catalog().load_text("test.nut", text, Context::File).expect_err(text);
    assert!(errors.iter().all(|error| error.severity == Severity::Error), "{errors:?}");
    errors.iter().map(|error| error.span.unwrap().start as usize).collect()
}

/// Each text has a `▸` before each place at which an error is due.
#[track_caller]
fn assert_errors(texts: &[&str]) {
    let remarked = texts.iter().map(|marked| {
        let mut text = marked.replace('▸', "");
        places_of_errors(&text).into_iter().rev().for_each(|place| text.insert(place, '▸'));
        text
    });
    let wrong: Vec<_> = remarked.zip(texts).filter(|(found, marked)| found != *marked).collect();
    assert!(wrong.is_empty(), "found, and due: {wrong:#?}");
}

#[test]
fn reading_goes_on_at_the_next_semicolon() {
    assert_errors(&[
        "a := ▸; b := 1; c := 2 +▸* 3; d ▸= 4; ▸) g := 1; e := (1▸; f(1 ▸2); h :=▸",
        "class A { var a ▸num; b: ▸; c, ▸: num; d: num ▸= 1; e: num ▸= 2; rel a = ▸; b = ▸* 2; c ▸:= 1; }",
        "class A { init a ▸= 1; b ▸= 2; alias c ▸:= a; d = ▸; super ▸1; guess a := ▸}",
        "class A { rel a -> b { x := ▸; if x ▸= 1 -> f(); y := ▸fi; z ▸= 2 }; b = ▸; on M(a ▸b) { f(▸*); g(▸*) } }",
        "for i ▸of xs do f(); a := ▸od; do ▸-> f(); b := ▸od; c := ▸;",
        "x := ▸* 'a; b' % c; d\n + 1; y := ▸\"e; f\"; z := ▸;",
    ]);
}

#[test]
fn reading_goes_on_at_the_next_section_or_class() {
    assert_errors(&[
        "class A { var a ▸num rel a = ▸* 2 init a ▸= 1 } class B { var b: ▸}",
        "class A { var a: num;\n▸class B { var b: ▸; }",
        "class A { rel a = 1\n▸class B { var b: ▸; }",
        "class A { rel a = ▸; b = 1;\n▸class B { }",
        "class A ▸extends B { var a: ▸; } class ▸if { var b: ▸; }",
        "if a -> f();\n▸class A { var a: ▸; }",
        "class A { ▸a: num; b: num; rel a = ▸; }",
    ]);
}

#[test]
fn each_line_that_lacks_its_semicolon_is_reported() {
    assert_errors(&["a := 1▸\nb := 2▸ % two\nc := 3", "class A { var a: num▸\n b: num▸\n rel a = 1▸\n b = 2 }"]);
}

#[test]
fn errors_that_the_grammar_lets_through_are_reported_among_the_others() {
    assert_errors(&[
        "a := ▸1e999; ▸2 + 2; b := ▸2(a); c := ▸; class A { var ▸2..3: num; d: ▸; rel ▸1(2) = 3; }",
        "for i to 3 do a := ▸1e999; b := ▸; ▸i od",
    ]);
}

#[test]
fn a_slip_that_misleads_the_grammar_is_reported_once() {
    assert_errors(&[
        "clas ▸A { var a, b: num; rel a = b; b > 0; }",
        "class A { var a, b: num; real ▸a > 0; a = b; a -> b { b := a }; init a := ▸; }",
        "class A { var a, b: num; a ▸= b; b > 0; law: a = 2; }",
        "class A { rel a = 1; vars ▸a, b: num; c, d: num; }",
        "class A { rel a = b +\n init ▸a := 1; b := 2; }",
        "class A { var a: num; } rel ▸a = 1; b = 2; } class B { var b: ▸; }",
        "class A { rel a -> b { b := a; c ▸= 1; d = 2; init a := 1; } class B { var b: ▸; }",
        "class A { on Go() ▸f(); g() } on Stop() { } }",
        "class A ▸var a: num; rel a = 1; }",
        "while ▸a > 0 do f(); g(); od; b := ▸;",
        "if a ▸{ f(); g(); } b := 1",
        "for i to 3 do if a -> f() ▸od; g(); od",
        "f := new prog -> { g(); ▸fi; h() }; b := ▸;",
        "a := [1, 2▸; 3, 4;\n 5, 6]; b := ▸;",
        "a := 'one;\nb := '▸two'; c := 'three; four'; d := 1",
        "print('one, '▸two');\nb := 'three';\nc := ▸;",
        "▸// it's a; comment if any\na := 1; b := ▸;",
    ]);
}

#[test]
fn reports_are_limited_in_number_and_a_text_of_errors_is_read_once() {
    for line in ["a := ;", "a := 1\n", "a ", ") ", "f(;", "fi;", "class A { var a: ", "1;"] {
        let count = places_of_errors(&line.repeat(3000)).len();
        assert!((1..=30).contains(&count), "{line}: {count}");
    }
    for open in ["f(* + (", "new prog -> { x := ; y := ", "if * -> ", "[new C a, *, "] {
        assert!(!places_of_errors(&format!("x := {}", open.repeat(60))).is_empty());
    }
}

#[test]
fn a_block_that_ends_as_in_another_language_is_told_how_to_end() {
    let errors = catalog().load_text("test.nut", "for i to 3 do f(i) end;", Context::File).unwrap_err();
    assert!(format!("{errors:?}").contains("a loop ends with `od`"), "{errors:?}");
}
