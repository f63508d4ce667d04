use super::ROD;
use crate::support::{compute, nut};

#[test]
fn a_size_that_is_unknown_negative_or_absurd_is_named() {
    compute(ROD, "Rod m=2 t[1]=1 --find mean").is("underdetermined").says("`n`").says("m.nut:2:");
    compute(ROD, "Rod n=-3 m=2 --find mean").is("error").says("`t` cannot have -3 elements");
    compute(ROD, "Rod n=1e12 m=2 --find mean").is("limit").says("--max-components");
    compute("class C { var s: num; rel s = sum(i for i to 1e9); }", "C").is("limit").says("this range");
    compute("class C { var xs: array of num; s: num; rel s = sum(2 * xs); }", "C s=1").says("the length of `xs`");
}

#[test]
fn an_index_outside_its_array_names_the_round() {
    let source = ROD.replace("to n - 1", "to n");
    compute(&source, "Rod n=5 m=2").is("error").says("the index is 6 here, but `t` has 5 elements").says("for i = 5");
    compute(ROD, "Rod n=5 m=2 --find t[6]").is("error").says("there is no `t[6]`");
    compute(ROD, "Rod n=5 m=2 t[0]=1").is("error").says("counted from 1");
    compute(ROD, "Rod n=5 m[2]=2").is("error").says("`m` is not an array");
    compute(&ROD.replace("t[i + 1]", "t[i / 3]"), "Rod n=5").is("error").says("must be a whole number");
}

#[test]
fn lengths_that_disagree_are_refused() {
    let source = "class C { var a, b, c: array of num; v: array 3 of num; rel c = a + b; v = 2 * [1, 2, 3]; }";
    compute(source, "C 'a=[1, 2]' 'b=[1, 2, 3]'").is("error").says("`a`");
    compute(source, "C 'a=[1]' 'v=[2, 4]'").is("error").says("the length of `v` is 3");
    compute(ROD, "Rod n=3 't=[1, 2]'").is("error").says("the length of `t` is 3, but the given list has 2");
}

#[test]
fn a_broken_law_names_its_element() {
    compute(ROD, "Rod m=0 't=[1, 2, 3, 5, 7]'").is("contradictory").says("for i = 3").says("t[4]");
}

#[test]
fn slips_in_laws_over_arrays_are_found_before_any_size_is_known() {
    for (law, words) in [
        ("for i to n do x[i] = t[i] od", "length"),
        ("total = x * x", "this is a single value"),
        ("for i to n do total[i] = 1 od", "`total` is a single number"),
        ("for i to n do x[i] = random() od", "a law over elements is a formula"),
        ("for i to n do x[i] -> total { } od", "expected"),
        ("[total, n] = [1, 2, 3]", "3 elements"),
    ] {
        let source = format!(
            "class C {{ var n: integer; x: array n of num [m]; t: array n of num [s]; total: num; rel {law}; }}"
        );
        nut(&source, "check m.nut").exits(2).says(words);
    }
}

#[test]
fn a_subtask_cannot_vary_a_size() {
    let source =
        "class C { var n: integer; s, y: num; rel s = n + sum(i for i to n); [n -> s] -> y { subtask 1(4, y) } }";
    compute(source, "C n=2 --find y").is("error").says("a subtask cannot vary it");
}
