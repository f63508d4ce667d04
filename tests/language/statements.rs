//! Assignments, guards, loops and exits.

use crate::support::{nut, run};

#[test]
fn only_the_first_true_alternative_runs_and_none_is_no_error() {
    run("if false -> print(1) || true -> print(2) || true -> print(3) fi; if false -> print(4) fi").prints("2");
}

#[test]
fn empty_statements_are_allowed() {
    run(";; if true -> ; fi; for i to 2 do od; print('end');").prints("end");
}

#[test]
fn a_for_loop_starts_at_one_and_steps_by_one_unless_told() {
    run("for i to 2 do print(i) od; for i := 5 step -2 to 2 do print(i) od; for i to 0 do print('no') od")
        .prints("1\n2\n5\n3");
}

#[test]
fn a_fractional_step_reaches_its_bound() {
    run("n := 0; for x := 0 step 0.1 to 0.7 do n := n + 1 od; print(n, x)").prints("8 0.7");
}

#[test]
fn the_bounds_of_a_loop_are_numbers_and_are_read_once() {
    run("n := 2; for i to n do n := 9; print(i) od").prints("1\n2");
    run("for i to 'x' do od").exits(1).says("the bound of this loop is a text");
    run("for i step 0 to 2 do od").exits(1).says("step of this loop is 0");
}

#[test]
fn a_do_loop_ends_when_no_guard_is_true() {
    run("n := 6; k := 0; do mod(n, 2) == 0 -> n := n / 2; k := k + 1 || n > 1 -> n := 3 * n + 1; k := k + 1 od; print(k)").prints("8");
}

#[test]
fn exit_leaves_the_statement_with_its_label() {
    run("a: do true -> b: if true -> exit b; print('no') fi; print('in'); exit a od; print('out')").prints("in\nout");
    run("for i to 2 do exit nowhere od").exits(2).says("`nowhere`");
}

#[test]
fn exit_alone_leaves_the_program_that_it_is_in() {
    run("f := new prog -> r { r := 1; for i to 3 do exit od; r := 2 }; print(f()); exit; print('no')").prints("1");
}

#[test]
fn a_variable_may_be_rebound_to_another_class() {
    run("v := 1; v := 'one'; print(v)").prints("one");
}

#[test]
fn a_variable_that_is_never_set_is_warned_of() {
    run("total := 1; print(totl)").prints("nil").says("did you mean `total`?");
}

#[test]
fn a_failed_assertion_stops_the_program_with_its_text() {
    run("assert(1 < 2, 'fine'); assert(2 < 1, 'order lost'); print('no')").exits(1).says("error: order lost");
}

#[test]
fn an_endless_loop_can_be_given_a_limit() {
    nut("do true -> od", "run m.nut --max-steps 100000").exits(3).says("--max-steps");
}
