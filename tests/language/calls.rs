//! Calls of relations and of `prog` objects.

use crate::support::run;

const TANK: &str = "
class Tank {
  var level, size, free, full: num; rule: prog;
  rel fill: level, size -> free, full { free := size - level; full := level / size };
      add: level -> level { level := level + 1 };
      twice: -> level { add(); add() };
      apply: level -> free { free := rule(level) };
}
";

fn tank(main: &str) -> crate::support::Outcome {
    run(&format!("{TANK}{main}"))
}

#[test]
fn arguments_are_written_into_the_receiver_and_its_state_fills_the_holes() {
    tank("t := new Tank size := 8; print(t.fill(2), t.level, t.fill(nil, 4), t.fill(, 10))")
        .prints("[6, 0.25] 2 [2, 0.5] [8, 0.2]");
}

#[test]
fn outputs_go_to_names_fields_and_elements() {
    tank("t := new Tank; u := new Tank; a := [0]; t.fill(1, 4, u.size, a[2]); print(u.size, a)").prints("3 [0, 0.25]");
}

#[test]
fn an_output_needs_a_name_to_go_to() {
    tank("Tank.fill(1, 4, 5)").exits(1).says("`free` is an output");
    tank("Tank.add(1, 2)").exits(1).says("has 1 parameters, not 2");
}

#[test]
fn an_input_output_parameter_has_one_place() {
    tank("t := new Tank; n := 5; print(t.add(n), n, t.add(1))").prints("6 6 2");
}

#[test]
fn a_call_without_a_receiver_goes_to_the_running_object() {
    tank("t := new Tank level := 0; print(t.twice(), t.level)").prints("2 2");
}

#[test]
fn a_class_as_a_receiver_is_a_temporary_object() {
    run("class Count { var n: num; init n := 0; rel up: n -> n { n := n + 1 }; } print(Count.up(), Count.up())")
        .prints("1 1");
}

#[test]
fn a_receiver_is_a_local_then_a_component_then_a_global() {
    let source = "
    class Tag { var name: text; rel get: -> name { }; }
    class User { var a, b: Tag; out: text;
      rel ask: -> out { a := new Tag 'local'; out := a.get() + b.get() + c.get() };
      init a.name := 'no'; b.name := ' part';
    }
    a := new Tag 'no'; b := new Tag 'no'; c := new Tag ' global'; print(User.ask())";
    run(source).prints("local part global");
}

#[test]
fn a_called_prog_is_a_local_then_a_component_then_a_global() {
    let main = "rule := new prog x -> y { y := 0 }; t := new Tank rule := new prog x -> y { y := -x }; print(t.apply(3), t.rule(4));
                map := new prog rule, x -> y { y := rule(x) }; print(map(t.rule, 5), rule(5))";
    tank(main).prints("-3 -4\n-5 0");
}

#[test]
fn a_prog_sees_only_its_parameters_and_its_own_variables() {
    run("k := 3; f := new prog -> r { r := [k]; t := 1 }; t := 2; print(f(), t)").prints("[nil] 2").says("pass `k`");
}

#[test]
fn a_relation_sees_only_the_components_in_its_specification() {
    run("class C { var a, k: num; rel f: -> a { a := k }; } c := new C k := 1; print(c.f())")
        .prints("nil")
        .says("add `k` to its inputs");
}

#[test]
fn an_argument_is_not_changed_by_the_callee() {
    run("f := new prog a -> n { a[1] := 0; b <- a; b[2] := 0; n := a }; v := [1, 2]; print(f(v), v)")
        .prints("[0, 0] [1, 2]");
}

#[test]
fn a_result_is_a_copy_of_the_receivers_value() {
    run("class C { var v: array of num; rel get: -> v { }; } c := new C v := [1]; w := c.get(); w[1] := 2; print(c.v)")
        .prints("[1]");
}

#[test]
fn weak_parameters_go_both_ways_and_the_result_is_those_without_an_argument() {
    let source = "f := new prog -- a, b { if a == nil -> a := b - 1 || b == nil -> b := a + 1 fi }; y := 5; print(f(x, y), x, f(1))";
    run(source).prints("4 4 2");
}

#[test]
fn an_equation_with_a_name_solves_for_what_has_no_argument() {
    run("class L { var f, k, x: num; rel hooke: f = k * x; } l := new L; print(l.hooke(6, 2), l.hooke(, 5, 2), l.hooke(1, , 4))").prints("3 10 0.25");
    run("class L { var f, k, x: num; rel hooke: f = k * x; } L.hooke(6)").exits(1).says("cannot compute");
}

#[test]
fn a_one_way_equation_with_a_name_takes_its_inputs_in_order() {
    run("class G { var a, b, c: bool; rel gate: c = a & ~b; } print(G.gate(true, false), G.gate(true, true))")
        .prints("true false");
}

#[test]
fn arguments_must_fit_the_receivers_components() {
    tank("Tank.add('one')").exits(1).says("`level` is of class num");
}

#[test]
fn an_unknown_relation_is_reported_with_the_nearest() {
    tank("Tank.fil()").exits(1).says("did you mean `fill`?");
    run("print(sqart(4))").exits(1).says("did you mean `sqrt`?");
}

#[test]
fn a_variable_with_the_name_of_a_function_hides_it_only_while_it_holds_a_prog() {
    run("max := 3; max := max(max, 4); print(max); sum := new prog a, b -> c { c := 'mine' }; print(sum(1, 2))")
        .prints("4\nmine");
}

#[test]
fn deep_recursion_works_and_endless_recursion_is_a_limit() {
    run("f := new prog n -> r { if n == 0 -> r := 0 || true -> r := 1 + f(n - 1) fi }; print(f(50000))")
        .prints("50000");
    crate::support::nut("f := new prog -> r { r := f() }; f()", "run m.nut --max-depth 1000")
        .exits(3)
        .says("--max-depth");
}

#[test]
fn an_error_lists_the_calls_that_led_to_it_with_the_synthesized_steps() {
    let source = "inverse := new prog x -> y { y := 1 / x };\nclass C { var a, b: num;\n rel flip: a -> b { b := inverse(a) }; }\nc := new C 0;\nc.compute(b)";
    run(source)
        .exits(1)
        .says("m.nut:1:35")
        .says("the prog `x -> y`, called at m.nut:3:26")
        .says("the relation `flip` of C")
        .says("step for `b`")
        .says("m.nut:5:1");
}

#[test]
fn a_c_fun_that_is_not_registered_is_named() {
    run("f := new prog x -> y { c_fun gamma }; f(1)").exits(1).says("no function `gamma` is registered");
}

#[test]
fn calls_give_the_same_whether_or_not_they_are_plain_all_the_way_down() {
    // Every seventh level builds a structure, which no plain call can do.
    let program = "down := new prog n -> r {
          if n == 0 -> r := 0 || mod(n, 7) == 0 -> pair := [n, down(n - 1)]; r := pair[1] + pair[2]
          || true -> r := n + down(n - 1) fi };
        nothing := new prog n -> { if n > 0 -> nothing(n - 1) fi };
        for depth to 130 do assert(down(depth) == depth * (depth + 1) / 2); assert(nothing(depth) == nil) od;
        print(down(1000))";
    run(program).prints("500500");
}

#[test]
fn a_prog_or_a_program_with_hundreds_of_variables_keeps_them_apart() {
    let sets: String = (1..=300).map(|at| format!("v{at} := twice({at});")).collect();
    let sum = (1..=300).map(|at| format!("v{at}")).collect::<Vec<_>>().join(" + ");
    let twice = "twice := new prog n -> r { r := 2 * n };";
    run(&format!("{twice} wide := new prog -> r {{ {sets} r := {sum} }}; {sets} print(wide(), {sum})"))
        .prints("90300 90300");
}

#[test]
fn an_operand_keeps_its_value_when_a_later_call_changes_its_variable() {
    run("inc := new prog a -> a { a := a + 1 }; x := 1; print(x + inc(x), x); if x < inc(x) -> print(x) fi")
        .prints("3 2\n3");
}
