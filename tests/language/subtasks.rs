//! Subtasks, `{spec}` relations and `produce`.

use crate::support::{Outcome, compute, run};

const FOLD: &str = "class Fold { var n, all_of: num; vir k, part: num;
  rel [k -> part] n -> all_of { all_of := 0; for j to n do subtask 1(j, p); all_of := all_of + p od };
}\n";

fn folded(source: &str) -> Outcome {
    run(&format!("{FOLD}{source}"))
}

#[test]
fn a_subtask_recomputes_what_depended_on_its_input() {
    folded(
        "class C { var f: Fold n := 3; cube: num; rel cube = f.k ^ 3; f.part = cube + 1; }
            c := new C; c.f.k := 10; c.compute(f.part); c.compute(f.all_of); print(c.f.all_of, c.cube, c.f.part)",
    )
    .prints("39 1000 1001");
}

#[test]
fn a_given_output_is_still_derived_from_the_input() {
    let source = format!("{FOLD}class C {{ var f: Fold n := 3; rel f.part = f.k ^ 2; }}");
    compute(&source, "C f.k=5 f.part=25 --find f.all_of").has("f.all_of", 14.0);
}

#[test]
fn a_given_between_input_and_output_is_worked_out_again() {
    let source = format!("{FOLD}class C {{ var f: Fold n := 3; m, c: num; rel m = c * f.k; f.part = m + 1; }}");
    compute(&source, "C c=2 f.k=5 m=10 --find f.all_of").has("f.all_of", 15.0);
}

#[test]
fn an_output_that_no_law_ties_to_the_input_is_a_constant() {
    compute(FOLD, "Fold n=4 part=7 --find all_of").has("all_of", 28.0);
}

#[test]
fn a_parameter_that_was_fitted_to_a_point_is_not_used_for_other_points() {
    folded(
        "class C { var f: Fold n := 3; slope: num; rel f.part = slope * f.k; }
            c := new C slope := 2; c.f.k := 4; c.compute(f.part); c.slope := 3; c.compute(f.all_of); print(c.f.all_of)",
    )
    .prints("18");
}

#[test]
fn a_step_that_does_not_depend_on_the_inputs_runs_once_for_nested_loops() {
    folded(
        "class C { var a: Fold n := 2; b: Fold n := 3; seed, rate, row: num;
              rel seed -> rate { print('rate'); rate := seed }; a.k -> row { print('row'); row := a.k };
                  b.part = rate * row * b.k; a.part = b.all_of; }
            c := new C seed := 2; c.compute(a.all_of); print(c.a.all_of)",
    )
    .prints("rate\nrow\nrow\n36");
}

#[test]
fn a_constraint_chooses_the_root_inside_a_subtask() {
    let source = format!("{FOLD}class C {{ var f: Fold n := 2; rel f.part ^ 2 = 4 * f.k ^ 2; f.part < 0; }}");
    compute(&source, "C --find f.all_of").has("f.all_of", -6.0);
}

#[test]
fn equations_are_solved_together_inside_a_subtask() {
    let source = format!("{FOLD}class C {{ var f: Fold n := 4; y: num; rel f.part + y = 3 * f.k; f.part - y = f.k; }}");
    compute(&source, "C --find f.all_of").has("f.all_of", 20.0);
}

#[test]
fn a_subtask_without_a_root_for_one_input_fails_the_whole() {
    let source = format!("{FOLD}class C {{ var f: Fold n := 4; rel f.part ^ 2 = 2 - f.k; }}");
    compute(&source, "C --find f.all_of").is("contradictory").says("f.k = 3");
}

#[test]
fn a_subtask_takes_another_route_for_an_input_that_defeats_the_first() {
    let source = format!(
        "{FOLD}class C {{ var f: Fold n := 3; rel (f.k - 2) * f.part = (f.k - 2) * f.k; f.part ^ 3 = f.k ^ 3; }}"
    );
    compute(&source, "C --find f.all_of").has("f.all_of", 6.0);
}

#[test]
fn a_failed_subtask_is_named_with_what_it_lacks() {
    let source = format!(
        "{FOLD}class C {{ var f: Fold n := 3; gain, twice: num; rel f.part = gain * f.k; twice = 2 * f.all_of; }}"
    );
    compute(&source, "C --find twice").is("underdetermined").says("the subtask at m.nut:2").says("for lack of `gain`");
}

#[test]
fn a_procedure_with_a_subtask_is_not_run_backwards() {
    let source = format!("{FOLD}class C {{ var f: Fold; rel f.part = f.k; }}");
    compute(&source, "C f.all_of=10 --find f.n").is("underdetermined");
}

#[test]
fn an_independent_subtask_sees_initial_values_and_not_the_callers() {
    run("class Tax { var net, rate, due: num; init rate := 0.25; rel due = rate * net; }
         class Pair { var net, rate, due: num; rel [Tax |- net -> due] net -> due { subtask 1(2 * net, due) }; }
         p := new Pair net := 10, rate := 9; p.compute(due); print(p.due)")
    .prints("5");
}

#[test]
fn two_classes_can_recurse_through_each_other() {
    let source = "class Even { var n: num; is: bool; rel [Odd |- n -> is] n -> is { if n == 0 -> is := true || true -> subtask 1(n - 1, is) fi }; }
                  class Odd { var n: num; is: bool; rel [Even |- n -> is] n -> is { if n == 0 -> is := false || true -> subtask 1(n - 1, is) fi }; }";
    assert_eq!(compute(source, "Even n=20001 --find is").json()["values"]["is"], false);
}

#[test]
fn synthesized_recursion_without_an_end_is_a_limit() {
    let source = "class F { var n, f: num; rel [F |- n -> f] n -> f { subtask 1(n + 1, f) }; }";
    compute(source, "F n=1 --max-depth 5000").is("limit").says("--max-depth");
}

#[test]
fn a_relation_that_is_called_by_name_gets_its_subtasks() {
    run("class T { var x, y, gap: num; rel y = 3 * x; rise: [x -> y] -> gap { subtask 1(1, a); subtask 1(5, b); gap := b - a }; }
         t := new T; print(t.rise(), t.x)")
    .prints("12 nil");
}

#[test]
fn a_spec_relation_uses_the_objects_other_values() {
    run("class B { var w, h, area: num; rel area = w * h; width: area -> w {spec}; }
         b := new B h := 4; print(b.width(12), b.width(20)); b.h := 10; print(b.width(20))")
    .prints("3 5\n2");
}

#[test]
fn a_spec_relation_without_a_program_is_an_error_of_its_call() {
    run("class B { var w, h, area: num; rel area = w * h; width: area -> w {spec}; }\nprint(B.width(12))")
        .exits(1)
        .says("`h`");
}

#[test]
fn a_subtask_may_pass_whole_objects_and_groups() {
    run("class P { var x, y: num; }
         class M { var a, b: P; far: num; alias pair = (b.x, b.y);
           rel b.x = a.y; b.y = -a.x; [a -> pair] -> far { subtask 1((new P 3, 4), r); far := r[1] * 10 + r[2] }; }
         m := new M; m.compute(far); print(m.far)")
    .prints("37");
}

#[test]
fn produce_takes_the_first_step_that_can_help() {
    run("class C { var a, b, c, z: num; rel z = a; c = b + 1; b = 2 * a; z = a * 1; }
         c := new C a := 1; print(c.produce(c), c.b, c.c); print(c.produce(c), c.c, c.produce(c))")
    .prints("true 2 nil\ntrue 3 false");
}

#[test]
fn a_system_inside_a_subtask_is_solved_again_whatever_it_has_outside() {
    let model = "use calculus; class S { var s: Sum lo := 1, hi := 3; x, y: num;
        rel x + y = s.index; x - y = 1; s.term = x * y; }";
    for outside in ["", "s.index=7 x=4 y=3"] {
        crate::support::compute(model, &format!("S {outside} --find s.value")).has("s.value", 2.75);
    }
}

#[test]
fn a_subtask_holds_no_value_fixed_against_an_equation() {
    let model = "use calculus; class S { var k: num; w: Integral lo := 0, hi := 1; rel w.y = k * w.x; }
                 class P { var d: Derivative; price, q, a, b: num; rel d.x = price; d.at = price; d.y = price * q; a = q + b * price; }";
    let ask = |query| crate::support::compute(model, query);
    ask("S w.y=6 --find w.value").is("underdetermined").says("hold `w.y` fixed as `w.x` varies");
    ask("P price=10 a=100 b=2 q=80 --find d.value").is("underdetermined").says("hold `q` fixed");
    ask("S w.x=3 w.y=6 k=2 --find w.value").has("w.value", 1.0);
    ask("P price=10 a=100 b=2 --find d.value").has("d.value", 60.0);
    run(&format!("{model} s := new S w.y := 6; print(s.compute(w.value))")).prints("false");
}

#[test]
fn a_parameter_that_is_fitted_to_the_given_point_stands_in_a_subtask() {
    for (laws, total) in [
        ("force = c * f.k; f.part = force", 30.0),
        ("force = c * f.k; f.part = 2 * force", 60.0),
        ("force = c * s; s = f.k + 3; f.part = force", 30.0),
        ("force = s + 4; s = c * f.k; f.part = force", 30.0),
    ] {
        let source = format!("{FOLD}class C {{ var f: Fold n := 3; force, c, s: num; rel {laws}; }}");
        compute(&source, "C force=10 f.k=2 --find f.all_of").has("f.all_of", total);
        compute(&source, "C force=10 f.k=2 --find f.part,c,f.all_of").has("f.all_of", total);
    }
    folded(
        "class C { var f: Fold n := 3; c: num; rel f.part = c * f.k ^ 2; }
         o := new C; o.f.k := 2; o.f.part := 20; o.compute(c); o.compute(f.all_of); print(o.f.all_of)",
    )
    .prints("70");
}
