//! Literals, the predefined classes, names and expressions.

use crate::support::run;

const SPOT: &str = "class Spot { var x, y: num; }\n";

#[test]
fn a_comment_ends_at_the_next_percent_sign_or_line() {
    run("print(1 % a % + 2) % + 4\n; print('100% % sure')").prints("3\n100% % sure");
}

#[test]
fn all_letters_of_a_name_count_and_so_does_their_case() {
    run("a_very_long_name_one := 1; a_very_long_name_two := 2; É := 3; é := 4; print(a_very_long_name_one, É, é)")
        .prints("1 3 4");
}

#[test]
fn numbers_print_to_twelve_digits() {
    run("print(1 / 3, 2e-5, 0.00025, 123456789012, 1e12, 1e15 + 0.3, -0 * 1, 99999.9999999999)")
        .prints("0.333333333333 2e-5 0.00025 123456789012 1e12 1e15 0 100000");
}

#[test]
fn a_text_may_hold_quotes_and_line_ends() {
    run("t := 'o''clock\nsharp'; print(t, [t == 'x', 'a''b'])").prints("o'clock\nsharp [false, 'a''b']");
}

#[test]
fn operators_bind_from_power_down_to_or() {
    run("print(-3 ^ 2, 2 * -3, 12 / 3 / 2, 7 - 2 - 1, ~1 > 2 & true, true | false & false, 4 ^ 0.5 ^ -1)")
        .prints("-9 -6 2 4 true true 16");
}

#[test]
fn and_and_or_stop_early() {
    run("print(false & 1 / 0 > 1, true | 1 / 0 > 1)").prints("false true");
}

#[test]
fn a_run_of_comparisons_holds_pair_by_pair() {
    run("x := 7; print(0 < x < 5, 0 < x <= 7 < 8, (x > 3) == true)").prints("false true true");
}

#[test]
fn any_two_values_can_be_tested_for_identity() {
    let main = "print([1, [2]] == [1, [2]], [1] == [1, 2], 'a' /= 'b', nil == nil, 0 == nil, (new Spot 1, 2) == (new Spot 1, 2))";
    run(&format!("{SPOT}{main}")).prints("true false true true false true");
}

#[test]
fn arithmetic_never_gives_infinity_or_nan() {
    for (expr, cause) in [
        ("1 / 0", "division by zero"),
        ("10 ^ 400", "too large"),
        ("(-8) ^ 0.5", "not a real number"),
        ("ln(0)", "undefined"),
    ] {
        run(&format!("print({expr})")).exits(1).says(cause);
    }
}

#[test]
fn operands_must_have_the_class_of_their_operator() {
    run("b := true; print(b + 1)").exits(1).says("`b` is a truth value, not a number");
    run("if 1 -> print(1) fi").exits(1).says("not true or false");
    run("print('n = ' + 1)").exits(1).says("`format`");
}

#[test]
fn an_if_expression_takes_its_first_true_guard() {
    run("x := 2; print(if x < 0 -> 'low' || x < 5 -> 'mid' || true -> 'high' fi)").prints("mid");
    run("print(if false -> 1 fi)").exits(1).says("no guard");
}

#[test]
fn an_array_grows_to_any_index_that_is_named() {
    run("a := new array 2 of num; x := a[4]; print(length(a), x); a[6] := 1; print(length(a))").prints("4 nil\n6");
}

#[test]
fn an_array_checks_its_elements() {
    run("a := new array of num; a[1] := 'one'").exits(1).says("of class num");
    run("class H { var a: array of text; } h := new H; h.a := ['x', 2]").exits(1).says("an element of `a`");
}

#[test]
fn positions_start_at_one_and_lose_their_fraction() {
    run("s := [4, 5, 6]; print(s[2.99])").prints("5");
    run("s := [4]; print(s[0])").exits(1).says("positions start at 1");
}

#[test]
fn an_array_of_objects_makes_each_when_it_is_first_used() {
    let source = "class Lamp { var on: bool; watts: num; init watts := 40; } a := new array 2 of Lamp; a[3].on := true; print(a[1].watts, a[3])";
    run(source).prints("40 [true, 40]");
}

#[test]
fn arrays_of_any_make_tables() {
    run("m := new array of any; for i to 2 do for j to 2 do m[i][j] := 10 * i + j od od; print(m)")
        .prints("[[11, 12], [21, 22]]");
}

#[test]
fn a_variable_becomes_an_array_when_an_element_is_assigned() {
    run("v[2] := 'b'; print(v)").prints("[nil, 'b']");
}

#[test]
fn components_lie_in_the_order_proper_then_virtual_and_aliases_then_the_row() {
    let class = "class C { vir v: num; var p: num; s: Spot; 1..2: num; alias sx = s.x; init v := 1; p := 2; s.x := 3; #2 := 4; }";
    run(&format!("{SPOT}{class} c := new C; print(c, length(c), c[1], c[2].x, c[5][2], c.#2)"))
        .prints("[2, [3, nil], 1, 3, [nil, 4]] 5 2 3 4 4");
}

#[test]
fn a_component_can_be_assigned_by_position() {
    run(&format!("{SPOT}s := new Spot; s[2] := 8; print(s.y); s[3] := 1"))
        .exits(1)
        .says("8\n")
        .says("has 2 components");
}

#[test]
fn an_object_with_one_number_stands_for_it() {
    run("class Mass { var kg: num; } m := new Mass 4; print(m * 2, sqrt(m))").prints("8 2");
}

#[test]
fn a_copy_shares_nothing_and_a_reference_everything() {
    run("a := [[1], 2]; b := a; c <- a; d <- a[1]; a[1][1] := 9; print(b, c, d)").prints("[[1], 2] [[9], 2] [9]");
}

#[test]
fn a_declared_component_can_refer_to_another_object() {
    let main = "s := new Spot 1, 2; a := new Pin at <- s; b := new Pin; b.at <- s; c := a; s.x := 5; b.at.y := 6; print(a.at, s, c.at)";
    run(&format!("{SPOT}class Pin {{ var at: Spot; }} {main}")).prints("[5, 6] [5, 6] [1, 2]");
}

#[test]
fn a_reference_to_a_component_follows_its_object() {
    let main = "p := new Pin; r <- p.at; q := p.at; r.x := 3; print(p.at.x, q.x)";
    run(&format!("{SPOT}class Pin {{ var at: Spot; }} {main}")).prints("3 nil");
}

#[test]
fn a_compound_component_takes_a_structure_or_nil() {
    let main = "p := new Pin at := [1, 2]; print(p.at.y, p.at == nil); p.at := nil; print(p.at.y, p.at == nil); p.at := [1, 2, 3]";
    run(&format!("{SPOT}class Pin {{ var at: Spot; }} {main}"))
        .exits(1)
        .says("2 false\nnil true\n")
        .says("`at` is an object of class Spot");
}

#[test]
fn a_value_inside_itself_can_be_printed_copied_and_compared() {
    run("a := [1]; a[2] <- a; b := a; b[1] := 2; print(a, b[2][1], a == a, a == b)").prints("[1, [...]] 2 true false");
}

#[test]
fn a_very_deep_value_is_copied_compared_and_dropped() {
    run("a := []; for i to 50000 do b := [0]; b[1] <- a; a <- b od; c := a; print(c == a); a := nil; b := nil; c := nil").prints("true");
}

#[test]
fn one_use_of_a_name_serves_objects_of_every_kind_in_turn() {
    let program = "class A { var x, y: num; } class B { var y: num; x: integer; } class U { var x: num [km]; }
                   class In { var k: num; a: A; }
                   linked := new In; source := new A; linked.a <- source; inner := new In;
                   all := [new A, new B, new U, spawn A, nil, nil]; all[5] <- inner.a; all[6] <- linked.a;
                   for round to 3 do for k to 6 do one <- all[k]; one.x := round * k; seen[k] := one.x od od;
                   print(seen, inner.a.x, source.x, inner.k);
                   for k to 2 do all[k].x := 0.5 od";
    run(&program.replace("all", "items")).exits(1).says("[3, 6, 9 km, 12, 15, 18] 15 18 nil").says("0.5");
}

#[test]
fn an_odd_index_is_cut_or_refused_alike_when_reading_and_writing() {
    run("a := [1, 2, 3]; for k to 2 do a[2.9] := a[1.5] + 10 od; print(a)").prints("[1, 11, 3]");
    for (index, code) in
        [("0", 1), ("-1", 1), ("-6755399441055743", 1), ("-1e300", 1), ("4503599627370497", 3), ("1e300", 3)]
    {
        run(&format!("a := [1, 2, 3]; k := {index}; a[k] := 1")).exits(code);
        run(&format!("a := [1, 2, 3]; k := {index}; print(a[k])")).exits(code);
    }
}

#[test]
fn an_element_of_an_element_is_read_whatever_it_holds() {
    let rows = "a := [[1, 'b'], [[2, 3], 4 [m]]];";
    run(&format!(
        "{rows} i := 1; j := 2; print(a[i][i], a[i][j], a[j][i], a[j][i][j], a[j][j]); a := a[i][i]; print(a)"
    ))
    .prints("1 b [2, 3] 3 4 m\n1");
    run(&format!("{rows} i := 1; j := 0; print(a[i][j])")).exits(1);
}
