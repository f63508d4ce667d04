//! Texts that are very deep, very long or very large, on the small stack of a test thread.

use crate::support::{error, model, try_flatten};
use classes::{Catalog, Diagnostic, Files, Limits, Severity};

/// What opens a level, what stands innermost, and what closes a level.
const NESTINGS: [(&str, &str, &str); 10] = [
    ("(", "1", ")"),
    ("[", "1", "]"),
    ("f(", "1", ")"),
    ("-", "1", ""),
    ("~a < ", "1", ""),
    ("2 ^ ", "1", ""),
    ("", "a", ".x"),
    ("if a -> ", "1", " fi"),
    ("new C a := ", "1", ""),
    ("wait(", "1", ")"),
];

fn nested((open, core, close): (&str, &str, &str), depth: usize) -> String {
    format!("x := {}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|index| line(index, index + 1)).collect()
}

fn limited(limits: Limits, text: &str) -> Result<(), Diagnostic> {
    try_flatten(&mut Catalog::new(Files::default(), limits), text).map(drop).map_err(|mut errors| errors.remove(0))
}

#[track_caller]
fn assert_limit(error: Diagnostic, flag: &str) {
    assert!(error.severity == Severity::Limit && error.message.contains(flag), "{error}");
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_far_past_it() {
    for nesting in NESTINGS {
        limited(Limits::default(), &nested(nesting, 195)).unwrap();
        assert_limit(error(&nested(nesting, 205)), "--max-nesting");
        assert_limit(error(&nested(nesting, 20_000)), "--max-nesting");
    }
    assert_limit(error(&"do a -> ".repeat(100_000)), "--max-nesting");
}

#[test]
fn a_raised_nesting_limit_is_honoured() {
    limited(Limits { nesting: 3000, ..Limits::default() }, &nested(NESTINGS[0], 2900)).unwrap();
}

#[test]
fn an_error_deep_inside_is_found_without_backtracking() {
    for open in ["new C a + (", "new prog -> { wait (", "[a, ", "new array f("] {
        assert!(error(&format!("x := {}*", open.repeat(60))).message.contains("found `*`"));
    }
}

#[test]
fn a_long_sum_is_not_deep() {
    assert_eq!(
        model(&format!("class A {{ var x, y: num; rel y = x{}; }}", " - x * 2".repeat(10_000))).relation_count(),
        1
    );
}

#[test]
fn long_chains_are_bounded_or_followed_without_recursion() {
    let supers = numbered(1000, |i, next| format!("class C{i} {{ super C{next}; }}"));
    assert_limit(error(&(supers + "class C1000 { }")), "--max-nesting");
    let components = numbered(1000, |i, next| format!("class C{next} {{ var c: C{i}; }}"));
    assert_limit(error(&format!("class C0 {{ }} {components}")), "--max-nesting");
    let groups = numbered(1000, |i, next| format!("a{next} = (a{i});"));
    assert_limit(error(&format!("class A {{ var a0: num; alias {groups} }}")), "--max-nesting");
    let aliases = numbered(5000, |i, next| format!("a{i} = a{next};"));
    assert_eq!(model(&format!("class A {{ var a5000: num; alias {aliases} }}")).slot_count(), 1);
}

#[test]
fn what_doubles_at_each_level_is_counted_and_not_built() {
    let tower = |name: &str| {
        format!("class {name}0 {{ var x: num; }}")
            + &numbered(70, |i, next| format!("class {name}{next} {{ var a, b: {name}{i}; }}"))
    };
    let text = format!("{} {} class Top {{ var p: P70; q: Q70; rel p = q; }}", tower("P"), tower("Q"));
    assert_limit(error(&text), "--max-components");
    let groups = numbered(70, |i, next| format!("a{next} = (a{i}, a{i});"));
    assert_limit(error(&format!("class A {{ var a0: num; alias {groups} }}")), "--max-components");
    let recursive = format!("{} class Top {{ var p: P70; }}", tower("P").replace("x: num", "x: P0"));
    assert_limit(
        limited(Limits { components: 50_000, ..Limits::default() }, &recursive).unwrap_err(),
        "--max-components",
    );
}

#[test]
fn a_huge_row_is_refused_before_it_is_expanded() {
    assert_limit(error("class A { var 1..4000000000: num; }"), "--max-components");
    assert_limit(
        error("class B { var x: num; } class A { var 1..4000000000: B; rel sum(all.x) = 1; }"),
        "--max-components",
    );
}

#[test]
fn a_text_past_the_size_limit_is_refused() {
    assert_limit(limited(Limits { file_size: 5, ..Limits::default() }, "x := 10").unwrap_err(), "--max-file-size");
}
