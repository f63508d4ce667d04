use crate::support::run;

const LINE: &str = "class Line { var n: integer; step, total: num; x: array n of num;
  rel for i := 2 to n do x[i] = x[i - 1] + step od; total = sum(x); }
l := new Line n := 3, step := 2, x[1] := 1;";

#[test]
fn computed_elements_follow_their_sources() {
    let steps = "l.compute(x); print(l.x);
      l.step := 10; l.compute(total); print(l.x, l.total);
      l.x[1] := 0; l.n := 4; l.compute(x[4], total); print(l.x, l.total);
      l.n := 2; l.compute(total); print(l.x, l.total)";
    run(&format!("{LINE} {steps}")).prints("[1, 3, 5]\n[1, 11, 21] 33\n[0, 10, 20, 30] 60\n[0, 10] 10");
}

#[test]
fn a_copy_knows_which_elements_were_computed() {
    run(&format!("{LINE} l.compute(); k := l; k.step := 1; k.compute(); print(k.x, k.total, l.x)"))
        .prints("[1, 2, 3] 6 [1, 3, 5]");
}

#[test]
fn a_compute_that_fails_changes_no_element() {
    run(&format!("{LINE} l.x[3] := 6; print(l.compute(x), l.x)")).prints("false [1, nil, 6]");
    run(&format!("{LINE} l.n := nil; l.x := nil; print(l.compute(total)); print(l.why())")).says("false").says("`n`");
}

#[test]
fn the_laws_of_elements_take_part_in_planning() {
    let source = "class Cell { var u, w: num; rel w = 3 * u; } class Peg { var x: num; init x := 4; }
      class Box { var cells: array 2 of Cell; pegs: array 2 of Peg; s: num; rel cells, pegs -> s { s := cells[2].u + pegs[2].x } }
      b := new Box; print(b.pegs); b.cells[1].u := 1; b.cells[2].w := 6; b.compute(s); print(b.cells, b.s);
      b.cells[2].w := 9; b.compute(s); print(b.s)";
    run(source).prints("[[4], [4]]\n[[1, 3], [2, 6]] 6\n7");
}

#[test]
fn an_array_of_objects_is_made_to_its_size() {
    let source = "class Cell { var u, w: num; rel w = 3 * u; }
      class Row { var n: integer; c: array n of Cell; u: num; rel for k to n do c[k].u = k * u od; }
      r := new Row n := 2, u := 1; r.compute(c); print(r.c); r.n := 3; r.u := 2; r.compute(c); print(r.c)";
    run(source).prints("[[1, 3], [2, 6]]\n[[2, 6], [4, 12], [6, 18]]");
}

#[test]
fn a_grid_with_a_unit_is_an_array_of_rows() {
    let source = "class G { var n: integer; x: array 2, n of num [cm]; rel x[2] = 2 * x[1]; }
      g := new G n := 2; g.x[1, 1] := 1; g.x[2, 2] := 1 [m]; g.compute(x); print(g.x)";
    run(source).prints("[[1 cm, 50 cm], [2 cm, 100 cm]]");
}

#[test]
fn a_group_is_equivalent_to_an_array_either_way() {
    let source = "class A { var a: array 2 of num; u, v: num; alias g = (u, v); rel a = g; }
      o := new A u := 1; o.a[2] := 5; o.compute(a, v); print(o.a, o.v)";
    run(source).prints("[1, 5] 5");
}

#[test]
fn programs_compute_element_by_element() {
    let source = "class P { var x, y: num; } p := new P 3, 4; a := [1, 2, 3];
      print(a + a, 2 * a - 1, -a, sqrt(a * a), p + [1, 1], [[1, 2], [3, 4]] * 1 [m]);
      print(dot(a, a), norm(p), cross(a, [0, 0, 1]))";
    run(source).prints("[2, 4, 6] [1, 3, 5] [-1, -2, -3] [1, 2, 3] [4, 5] [[1 m, 2 m], [3 m, 4 m]]\n14 5 [2, -1, 0]");
    run("print([1, 2] + [1, 2, 3])").exits(1).says("one operand has 2 elements, and the other has 3");
}
