//! Held objects, circuits, and the calls of subtasks.

use crate::support::{Folder, compute, nut_in, run};

const HELD: &str =
    "class Cell { var u, w: num; rel w = 2 * u + 1; } class Square { var u, w: num; rel w = u ^ 2; u > 0; }
                    class Box { var part: any; z: num; rel z = part.w + 1; }";

#[test]
fn the_laws_of_a_held_object_take_part_in_any_direction() {
    run(&format!(
        "{HELD} b := new Box z := 10; b.part := new Cell; b.compute(part.u); print(b.part);
         b.part := new Square; b.compute(); print(b.part); b.z := nil; b.part := new Box part := (new Cell 2);
         class Outer {{ var inner: any; y: num; rel inner.z -> y {{ y := -inner.z }}; }}
         o := new Outer inner := b.part; o.compute(y); print(o.y)"
    ))
    .prints("[4, 9]\n[3, 9]\n-6");
}

#[test]
fn a_component_that_is_equivalent_to_a_held_one_gets_its_value() {
    run(&format!(
        "{HELD} class Same {{ var part: any; z: num; rel z = part.w; }} s := new Same; s.part := new Cell 1;
         s.compute(z); print(s); s.part.u := 2; s.compute(z); print(s);
         s.part.u := nil; s.z := 9; s.compute(part.u); print(s); s.part.w := 1; print(s.compute(z))"
    ))
    .prints("[[1, 3], 3]\n[[2, 5], 5]\n[[4, 9], 9]\nfalse");
}

#[test]
fn saved_work_has_what_a_holder_computed_in_its_object() {
    let folder = Folder::new().with("m.nut", HELD);
    nut_in(folder.path(), "m.nut", "b := new Box z := 10\nb.part := new Cell\nok := b.compute()\n:save kept").exits(0);
    assert_eq!(nut_in(folder.path(), "kept.nut", "print(b)").prints("[[4, 9], 10]").err, "");
}

const ADDER: &str = "class Adder { var a, b, c, sum, carry: bool; vir half: bool;
                       rel half = a /= b; sum = half /= c; carry = a & b | half & c; }";

#[test]
fn a_circuit_gives_just_what_its_truth_table_forces() {
    let names = ["a", "b", "c", "sum", "carry"];
    let rows: Vec<_> =
        (0..8u32).map(|n| [n & 1, n >> 1 & 1, n >> 2, n.count_ones() & 1, n.count_ones() >> 1]).collect();
    let (mut program, mut expected) = (ADDER.to_owned(), Vec::new());
    for code in 0..243 {
        let givens: Vec<_> =
            (0..5).map(|at| (at, code / 3u32.pow(at as u32) % 3)).filter(|(_, digit)| *digit < 2).collect();
        let fitting: Vec<_> = rows.iter().filter(|row| givens.iter().all(|&(at, digit)| row[at] == digit)).collect();
        let goal = code as usize % 5;
        let amendments: String =
            givens.iter().map(|&(at, digit)| format!("o.{} := {}; ", names[at], digit == 1)).collect();
        program += &format!(
            "o := new Adder; {amendments} print(if o.compute({0}) -> o.{0} || true -> nil fi);\n",
            names[goal]
        );
        let forced = fitting.first().filter(|first| fitting.iter().all(|row| row[goal] == first[goal]));
        expected.push(forced.map_or("nil".to_owned(), |row| (row[goal] == 1).to_string()));
    }
    run(&program).prints(&expected.join("\n"));
}

#[test]
fn a_circuit_tells_what_is_open_from_what_is_impossible() {
    assert_eq!(compute(ADDER, "Adder sum=true carry=true").json()["values"]["b"], true);
    compute(ADDER, "Adder sum=true carry=false --find a").is("underdetermined");
    compute(ADDER, "Adder sum=true carry=true a=false").is("contradictory").says("no truth values satisfy");
    let mixed = "class M { var p, q, hot: bool; t, y: num; rel hot = t > 9; p & ~q = hot | ~hot & q; y = if p -> 1 || true -> 2 fi; }";
    compute(mixed, "M t=10 --find y").has("y", 1.0);
}

#[test]
fn a_circuit_runs_backwards_inside_a_subtask() {
    run("class N { var p, r, y: bool; rel r = ~p; [r -> p] -> y { subtask 1(0, y) }; } n := new N; n.compute(y); print(n.y)")
        .prints("true");
}

#[test]
fn a_hole_in_the_call_of_a_subtask_leaves_the_value_outside() {
    let source = "class A { var m, k, x, f, y: num; rel k = 2 * m; f = k * x; [k, x -> f] -> y { subtask 1(, 3, y) }; }
                  class K { var k, x, f: num; init k := 5; rel f = k * x; }
                  class B { var y: num; rel [K |- k, x -> f] -> y { subtask 1(, 3, y) }; }";
    compute(source, "A m=2 --find y").has("y", 12.0);
    compute(source, "A --find y").is("failed").says("the input `k` of this subtask has no value");
    compute(source, "B").has("y", 15.0);
    run(&format!("{source} a := new A m := 1; a.compute(y); a.m := 3; a.compute(y); print(a.y)")).prints("18");
}

#[test]
fn a_prog_solves_an_independent_subtask_with_the_initial_values() {
    let class = "class K { var k, x, f: num; init k := 5; rel f = k * x; }";
    run(&format!("{class} g := new prog [K |- f -> x] n -> t {{ subtask 1(n, t) }}; print(g(, 35))")).prints("7");
    run(&format!("{class} g := new prog [K |- -> x] -> t {{ subtask 1(t) }}; g()")).exits(1).says("cannot compute `x`");
}

#[test]
fn produce_takes_a_block_and_then_goes_on() {
    run("class P { var x, y, z, u, v: num; rel u + v = 1; u - v = 0; x + y = 5; x - y = 1; z = x * y; }
         p := new P; print(p.produce(z), p); print(p.produce(z), p.z, p.produce(z))")
    .prints("true [3, 2, nil, nil, nil]\ntrue 6 false");
}

#[test]
fn an_unprogrammed_relation_may_stand_in_braces_and_a_number_may_have_a_plus() {
    run("class B { var w, a: num; rel a = +2 * w; width: { a -> w {spec} }; } print(B.width(+8), 1 - +1, +5 [degC])")
        .prints("4 0 5 degC");
}
