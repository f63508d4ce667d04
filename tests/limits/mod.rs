//! Past a limit there is a quick answer that names it; below, large and deep things work.

mod fuzz;
mod mutator;

use crate::support::{Folder, compute, nut, nut_in, run};

#[test]
fn each_limit_names_its_flag_and_the_flag_raises_it() {
    let wide = "class A { var 1..30: num; x: num; rel x = 1; } a := new A; print(a.compute(x))";
    let cases = [
        ("--max-file-size", "print(1 < 2)", 5),
        ("--max-nesting", "print((((((((((1 < 2))))))))))", 5),
        ("--max-components", wide, 10),
        ("--max-depth", "f := new prog n -> r { r := n == 0 | f(n - 1) }; print(f(50))", 20),
        ("--max-length", "a := []; for i to 50 do a[i] := i od; print(true)", 20),
        ("--max-steps", "for i to 1e5 do x := i od; print(true)", 1000),
    ];
    for (flag, program, low) in cases {
        nut(program, &format!("run m.nut {flag} {low}")).exits(3).says(flag);
        nut(program, &format!("run m.nut {flag} {}", 1000 * low)).prints("true");
    }
    let nested = "class C { var a, b, c, d: num; rel [a -> b] -> c { subtask 1(1, c) }; [c -> d] -> b { subtask 1(1, b) }; a -> d { d := a }; }";
    compute(nested, "C --find c --max-search 1").is("limit").says("--max-search");
    compute(nested, "C --find c").has("c", 1.0);
}

#[test]
fn every_kind_of_nesting_ends_at_the_limit() {
    let nest = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(50_000), close.repeat(50_000));
    let expressions = [
        ("(", ")"),
        ("[", "]"),
        ("-", ""),
        ("~", ""),
        ("2 ^ ", ""),
        ("abs(", ")"),
        ("a[", "]"),
        ("if true -> ", " fi"),
    ];
    let statements =
        [("if true -> ", " fi"), ("for i to 1 do ", " od"), ("todo { ", " }"), ("f := new prog -> { ", " }")];
    let texts = expressions.iter().map(|(open, close)| format!("x := {}", nest(open, "1", close)));
    let others = [
        format!("x := {}", nest("", "a", ".b")),
        format!("x := {}", nest("", "a", "[1]")),
        format!("x := 1 [{}]", nest("(", "m", ")")),
        format!("class C {{ var a: {}; }}", nest("array of ", "num", "")),
        format!("class C {{ var a, b: num; rel a = {}; }}", nest("sin(", "b", ")")),
    ];
    for text in texts.chain(statements.iter().map(|(open, close)| nest(open, "x := 1", close))).chain(others) {
        let outcome = run(&text);
        assert!(matches!(outcome.code, 2 | 3) && outcome.err.len() < 2000, "{}: {}", &text[..40], outcome.code);
    }
}

#[test]
fn deep_and_cyclic_values_are_copied_compared_printed_and_dropped() {
    let deep = "a := [0]; for i to 100000 do b := [nil]; b[1] <- a; a <- b od;";
    run(&format!("{deep} c := a; print(c == a, length(format(a)) > 100); a := nil; b := nil; c := nil"))
        .prints("true true");
    let chain = "class N { var next: any; } a := new N; for i to 100000 do b := new N; b.next <- a; a <- b od;";
    run(&format!("{chain} c := a; print(c == a); a := nil; b := nil; c := nil")).prints("true");
    run("a := [1]; a[2] <- a; b := a; print(a == b, length(format(a)) < 100)").prints("true true");
    run("class A { var next: any; } for i to 100000 do a := spawn A next := a od; a := nil; print(1)").prints("1");
}

#[test]
fn a_value_that_shares_its_parts_cannot_blow_up_unseen() {
    let doubled = "a := [1]; for i to 80 do b := [nil, nil]; b[1] <- a; b[2] <- a; a <- b od;";
    run(&format!("{doubled} c := a; print(c == a)")).prints("true");
    nut(&format!("{doubled} print(a)"), "run m.nut --max-length 10000").exits(3).says("--max-length");
    nut("t := 'x'; do true -> t := t + t od", "run m.nut --max-length 10000").exits(3).says("--max-length");
}

#[test]
fn a_long_line_of_superclasses_or_of_parts_does_not_overflow() {
    let line = |link: &str| {
        (1..3000)
            .map(|at| format!("class C{at} {{ {} }}\n", link.replace('@', &format!("C{}", at - 1))))
            .collect::<String>()
    };
    for link in ["super @;", "var part: @;"] {
        let outcome = compute(&format!("class C0 {{ var x: num; rel x = 1; }}\n{}", line(link)), "C2999");
        assert!(["solved", "limit"].contains(&&*outcome.status()), "{outcome:?}");
    }
}

#[test]
fn the_repl_goes_on_after_a_limit() {
    let entries = "f := new prog n -> r { r := f(n) }\nf(1)\nnew array 1e12 of num\n6 * 7\n";
    assert_eq!(nut_in(Folder::new().path(), "--max-depth 1000", entries).out, "42\n");
}

#[test]
fn a_quantity_that_is_too_large_for_its_unit_is_shown_in_si() {
    run("print(1 [mm] * 1e308 * 100)").prints("1e307 m");
    compute("class T { var v: num [km/h]; rel v <= -1e308 [m/s]; }", "T v=2")
        .is("contradictory")
        .says("right side is -1e308 m/s");
}

#[test]
fn nonlinear_problems_among_whole_numbers_count_by_the_work_that_they_take() {
    let model = "class C { var x, y: num; z: integer; rel x + y = z + x * y; 43 = x ^ y * pi;
                 if 8e9 - 1e19 / y < 1 -> 4e9 || true -> x fi = exp(if z < 1 -> 0 || true -> x fi); }";
    compute(model, "C --minimize z --max-search 2e6").is("limit");
}

#[test]
fn a_program_may_nest_as_deep_as_the_raised_limit() {
    let source = format!("print(length({}1{}))", "[".repeat(8000), "]".repeat(8000));
    crate::support::nut(&source, "run m.nut --max-nesting 8100").prints("1");
}
