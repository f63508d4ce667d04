//! The standard functions.

use crate::support::run;

#[test]
fn the_real_functions_have_their_known_values() {
    run("print(sin(pi / 6), cos(0), tan(pi / 4), asin(1) / pi, acos(-1) / pi, atan(1) / pi, atan2(-1, -1) / pi)")
        .prints("0.5 1 1 0.5 1 0.25 -0.75");
    run("print(sqrt(2.25), ln(exp(3)), log10(1000), abs(-2), sinh(ln(2)), cosh(ln(2)), tanh(ln(2)))")
        .prints("1.5 3 3 2 0.75 1.25 0.6");
}

#[test]
fn int_rounds_to_the_nearest() {
    run("print(int(2.5), int(-2.4), int(-2.6), floor(-2.4), ceil(2.1))").prints("3 -2 -3 -3 3");
}

#[test]
fn mod_takes_whole_numbers_and_keeps_the_sign_of_the_first() {
    run("print(mod(7, 3), mod(-7, 3))").prints("1 -1");
    run("print(mod(7.5, 2), mod(370 [deg], 360 [deg]))").prints("1.5 10 deg");
    run("mod(7, 0)").exits(1).says("division by zero");
}

#[test]
fn a_function_is_an_error_where_it_is_undefined() {
    for call in ["sqrt(-1)", "asin(2)", "ln(-1)", "sin(nil)", "abs('a')"] {
        run(call).exits(1).says("m.nut:1:1");
    }
    run("sin(1, 2)").exits(2).says("takes 1 argument, not 2");
}

#[test]
fn aggregates_take_several_numbers_or_one_list() {
    run("v := [3, 1, 2]; print(min(v), max(4, 9, 2), sum(v), product(v), mean(v), sum([]))").prints("1 9 6 6 2 0");
}

#[test]
fn text_functions_count_characters_from_one() {
    run("t := 'añejo'; print(pos(t, 'e'), copy(t, 2, 2), delete(t, 4, 9), insert(t, '-', 3), insert(t, 's', 6))")
        .prints("3 ñe añe añ-ejo añejos");
}

#[test]
fn text_functions_refuse_nil_and_positions_outside_the_text() {
    for call in [
        "pos(nil, 'a')",
        "copy('ab', 3, 1)",
        "copy('ab', 1, 0)",
        "delete('ab', 0, 1)",
        "insert('ab', 'c', 4)",
        "copy('ab', 1.5, 1)",
    ] {
        run(call).exits(1).says("argument");
    }
}

#[test]
fn chin_reads_up_to_the_first_character_that_is_no_digit() {
    run("print(chin('+12.7'), chin('x1'), chin('-3-4'), rech(1 / 8) + '!')").prints("12 0 -3 0.125!");
}

#[test]
fn length_is_zero_for_what_has_no_parts() {
    run("print(length('ab'), length([1, , 3]), length(7), length(nil), length([]))").prints("2 3 0 0 0");
}

#[test]
fn print_joins_its_arguments_with_spaces() {
    run("NutPrint('a', 1, true); print(); print(nil)").prints("a 1 true\n\nnil");
}
