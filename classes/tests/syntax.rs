//! What texts parse to.

use crate::support::{assert_refused, catalog, class, laws, load, show};
use classes::ast::{Assignment, Body, StatementKind};
use classes::{Context, LawKind};

#[track_caller]
fn assert_reads(text: &str, expected: &str) {
    assert_eq!(show(&catalog().parse_expr("value", text).unwrap()), expected);
}

fn statements(text: &str) -> Vec<String> {
    let kind = |statement: &classes::ast::Statement| {
        format!("{:?}", statement.kind).chars().take_while(|c| c.is_alphabetic()).collect()
    };
    load(text).1.main.iter().map(kind).collect()
}

#[test]
fn operators_bind_from_power_down_to_or() {
    assert_reads("-a ^ b ^ -c * d", "((-(a ^ (b ^ (-c)))) * d)");
    assert_reads("~a == b + c * d & e | f", "(((~(a == (b + (c * d)))) & e) | f)");
}

#[test]
fn a_run_of_one_priority_is_one_chain_unless_brackets_part_it() {
    assert_reads("a - b + c * d / e", "(a - b + (c * d / e))");
    assert_reads("(a < b) < c", "((a < b) < c)");
    assert_reads("a < b <= c", "(a < b <= c)");
}

#[test]
fn numbers_have_one_spelling_in_the_tree() {
    assert_reads("[7., .25, 3.E2, 1e−3, 0.0e999999999]", "[7 0.25 3e2 1e-3 0]");
}

#[test]
fn numbers_out_of_range_are_errors() {
    assert_refused("x := 1e309", "too large");
    assert_refused("x := 1e-400", "too small");
    assert_refused("class A { var 1..99999999999: num; }", "too large");
}

#[test]
fn a_comment_ends_at_the_next_percent_sign_and_never_begins_in_a_text() {
    assert_reads("1 % a % + '5% of ''x''' % b", "(1 + \"5% of 'x'\")");
}

#[test]
fn pasted_symbols_and_all_letters_are_read() {
    assert_reads("Δt\u{A0}×\u{A0}länge − 長さ ≤ x₁", "(((Δt * länge) - 長さ) <= x₁)");
}

#[test]
fn suffixes_chain_to_any_depth() {
    assert_reads("a.#3.b[i + 1].go(, 2).c", "a.#3.b[(i + 1)]!go(_ 2).c");
    assert_reads("[f(), g(,), [], all.p.q, 3 [ m/s ]]", "[f() g(_ _) [] all:p.q 3<m/s>]");
}

#[test]
fn single_and_double_bars_are_told_apart() {
    assert_reads("if a |-b < 0 -> 1 || true -> 2 fi", "if((a | ((-b) < 0)):1 true:2)");
}

#[test]
fn new_takes_amendments_greedily_but_not_across_a_leading_comma() {
    assert_reads("f(new C, x)", "f(new{} x)");
    assert_reads("spawn C a.b := 1, 2, c = d", "spawn{a.b=1 2 c=d}");
    assert_reads("[new array n + 1 of T, new array of T, new array of of num]", "[array{(n + 1)} array{} array{of}]");
}

#[test]
fn a_left_arrow_assigns_only_at_the_start_of_a_statement() {
    let main = load("a<-1").1.main;
    assert!(matches!(main[0].kind, StatementKind::Assign { how: Assignment::Reference, .. }));
    assert_eq!(laws("class A { var a: num; rel a<-1 }"), ["a < (-1)"]);
}

#[test]
fn every_statement_has_its_node() {
    let text = "l: if a -> || b -> exit l fi; do a -> f() od; for i := 1 step 2 to 3 do od; subtask 1(a); exit;
        send a.M(1) after 2; wait (1); await ~a; become p.C; terminate; grab a, b { } m is 1;
        watch m { } todo { }; keep a.b, c; spawn C";
    let expected = "If Do For Subtask Exit Send Wait Await Become Terminate Grab Define Watch Todo Keep Expression";
    assert_eq!(statements(text).join(" "), expected);
}

const FREE_WORDS: &str = "start on wait guess send is keep unit class use watch integer min length rule next curr step \
    of to text spec num array new spawn for exit subtask var vir init alias super todo grab await become after when";

#[test]
fn words_of_the_language_are_free_as_variables() {
    for word in FREE_WORDS.split(' ') {
        let text = format!("{word} := {word} + 1; {word}.x <- [{word}]; {word}[1] := 2; {word} is 3; {word}.f({word})");
        assert_eq!(statements(&text), ["Assign", "Assign", "Assign", "Define", "Expression"], "{word}");
    }
}

#[test]
fn words_of_the_language_are_free_as_components() {
    for word in FREE_WORDS.split(' ') {
        let text = format!(
            "class A {{ var x: num; {word}: num; rel {word} = 2 * x; {word} - 1 < x; {word} -> x {{ x := {word} }}
             init x := 1; {word} := 2; guess {word} := 3 }}"
        );
        let class = class(&text);
        assert_eq!((class.members.len(), class.laws.len()), (2, 3), "{word}");
    }
}

#[test]
fn reserved_words_are_called_so() {
    assert_refused("class A { var od: num; }", "reserved");
    assert_refused("class A { var a, rel: num; }", "reserved");
    assert_refused("class text { }", "reserved");
    assert_refused("all := 1; all.x := 2", "reserved");
}

#[test]
fn a_semicolon_is_optional_only_around_a_closing_brace() {
    assert_eq!(statements("class A { }; class B { } f := new prog -> { g(); } f()"), ["Assign", "Expression"]);
    assert_refused("f() g()", "expected `;`");
    assert_refused("x := '}' y := 1", "expected `;`");
}

#[test]
fn a_specification_lists_subtasks_then_inputs_weak_parameters_and_outputs() {
    let class =
        class("class A { var a, b, c, d: num; rel go: [a -> b] [A |- c -> d], [-> c], d -- b -> a { c_fun run } }");
    let law = class.law("go").unwrap();
    let LawKind::Procedure(procedure, subtasks) = &law.kind else { panic!() };
    assert!(matches!(&procedure.body, Body::Foreign(name) if &*name.text == "run"));
    assert_eq!(subtasks.iter().map(|subtask| subtask.class.is_some()).collect::<Vec<_>>(), [false, true, false]);
    assert_eq!(law.operands.iter().map(ToString::to_string).collect::<String>(), "dbaabc");
}

#[test]
fn two_minuses_mark_weak_parameters_only_before_a_body() {
    assert_eq!(laws("class A { var a, b: num; rel a -- b = 0; a -- b { } }"), ["(a - (-b)) = 0", "a -> "]);
}

#[test]
fn only_an_entry_may_leave_a_value_unused() {
    assert_refused("1 + 2", "not used");
    let (mut catalog, loaded) = load("");
    assert!(catalog.load_text("entry", "1 + 2", Context::Entry(loaded.scope)).is_ok());
}

#[test]
fn an_entry_is_incomplete_only_if_more_text_could_mend_it() {
    let catalog = catalog();
    for text in ["class A {", "class A { var x: num;\n", "x := 1 +", "f(1, % more", "if a -> b()", "x := 'ab"] {
        assert!(catalog.is_incomplete(text), "{text}");
    }
    for text in ["", "x", "class A { }", "1 +* 2", "f(1 2", "x := )"] {
        assert!(!catalog.is_incomplete(text), "{text}");
    }
}

#[test]
fn a_class_or_a_block_with_an_error_is_read_to_its_end_or_to_an_empty_line() {
    let catalog = catalog();
    for text in ["class A {\n var x num;", "class A extends B {", "for i to 3 do\n x = 1;"] {
        assert!(catalog.is_incomplete(text), "{text}");
    }
    for text in ["class A {\n var x num;\n}", "class A {\n var x num;\n", "class A B", "if x > 0 then y"] {
        assert!(!catalog.is_incomplete(text), "{text}");
    }
}

#[test]
fn a_span_holds_no_blanks_or_comments_at_its_ends() {
    let (catalog, loaded) = load("class A { var a, b: num; rel law: (a + 1) = b % why\n ; a -> b  { b := a } }");
    let class = catalog.class(catalog.classes(loaded.scope, false)[0]);
    let texts: Vec<_> = class.laws.iter().map(|law| catalog.sources().text(law.span)).collect();
    assert_eq!(texts, ["(a + 1) = b", "a -> b"]);
}

#[test]
fn documentation_is_the_comment_above_or_else_the_one_beside() {
    let (catalog, loaded) =
        load("% A rod.\n% It is thin.\nclass Rod { var w: num;\n  % Length.\n  l: num; % no\n  m: num; % Mass.\n}");
    let class = catalog.class(catalog.classes(loaded.scope, false)[0]);
    assert_eq!(catalog.documentation(class.span).unwrap(), "A rod.\nIt is thin.");
    let members: Vec<_> = class.members.iter().map(|member| catalog.documentation(member.span)).collect();
    assert_eq!(members, [None, Some("Length.".to_owned()), Some("Mass.".to_owned())]);
}
