//! Loops over elements, closures, patterns, tests of classes and shared variables.

use crate::support::{Folder, compute, nut_in, run};

#[test]
fn a_loop_goes_over_the_elements_that_there_were_at_its_start() {
    run("a := [1, 2]; for x in a do push(a, 10 * x) od; print(a);
         for k in map('p', 1, 'q', 2) do print(k) od; for x in [] do print('never') od;
         l: for x in [[1, 2], [3, 4]] do for y in x do if y == 3 -> exit l fi; print(y) od od")
    .prints("[1, 2, 10, 20]\np\nq\n1\n2");
    run("for x in 5 do print(x) od").exits(1).says("`5` is a number, not an array");
}

#[test]
fn the_variable_of_a_loop_is_the_element_but_an_argument_stays_the_callers() {
    run("m := [[1], [2]]; for row in m do row[1] := 0; row := 7 od; print(m);
         clear := new prog rows -> n { for row in rows do row[1] := 9 od; n := rows[1][1] }; print(clear(m), m)")
    .prints("[[0], [0]]\n9 [[0], [0]]");
}

#[test]
fn a_comprehension_has_variables_of_its_own() {
    run("x := 'mine'; print([[x, y] for x to 3 for y in range(1, x) if x /= y], x, sum(k ^ 2 for k := 1 step 2 to 5));
         n := 2; d is [i * n for i in [1, 2]]; n := 3; print(d)")
    .prints("[[2, 1], [3, 1], [3, 2]] mine 35\n[3, 6]");
}

#[test]
fn a_function_keeps_copies_of_what_it_reads() {
    run("w := [1, 2]; at := fun(i) = w[i]; w[1] := 9; adder := fun(a) = fun(b) = a + b; two := adder(2);
         fact := fun(n) = if n < 2 -> 1 || true -> n * fact(n - 1) fi;
         fs := [fun() = i for i to 3]; f := fs[2]; print(at(1), two(5), fact(5), f(), sort([1, 3, 2], fun(x) = -x))")
    .prints("1 7 120 2 [3, 2, 1]");
    run("class P { var k: num; } class C { var p: P; y, f: any; on start { f := fun(x) = x * p.k; p.k := 0; print(f(2)) }
           rel p.k -> y { y := each([1], fun(x) = x + p.k) }; }
         c := spawn C p.k := 4; c.compute(y); print(c.y)")
    .prints("[5]\n8");
}

#[test]
fn a_long_chain_of_functions_is_freed_by_a_loop() {
    run("f := fun(x) = x; for i to 100000 do f := fun(x) = f(x) + 1 od; print(f(0)); f := nil").prints("100000");
}

#[test]
fn a_relation_called_fun_still_stands_in_a_law() {
    compute("class C { var x, y, a, b: num; rel fun: a -> b { b := a + 1 }; fun(x) = y; }", "C x=1 --find y")
        .has("y", 2.0);
}

#[test]
fn a_pattern_binds_its_names_only_if_all_of_it_matches() {
    run("a := 0; v := ['add', [1, 2], 3 [m]];
         print(v matches ['add', [a, 9], _], a, v matches ['add', _], 5 matches [a], v matches [_, _, 3]);
         if v matches ['add', [a, b], 3 [m]] & a < b -> print(a, b) fi;
         print([x for p in [[1, 2], 3, [4, 2]] if p matches [x, 2]], [] matches [], -1 matches -1)")
    .prints("false 0 false false false\n1 2\n[1, 4] true true");
    run("print([1, 1] matches [x, x])").exits(2).says("`x` is listed twice");
}

#[test]
fn the_parameters_of_a_handler_are_patterns() {
    run("class A { on Do(['move', [x, y]], _) when x > 0 { wait 1; print(x + y) } on Do([name, _], n) { print(name, n) } }
         a := spawn A; send a.Do(['move', [1, 2]], 0); send a.Do(['move', [-1, 2]], 7); send a.Do(5, 5)")
    .prints("3\nmove 7")
    .says("never accepted");
}

#[test]
fn isa_goes_by_the_name_of_a_class_and_satisfies_by_its_laws() {
    run("class Shape { var w, h: num; } class Box { super Shape; } class Wide { var w, h: num; rel w > h; }
         class Golden { var w, h: num; rel w * w = h * (w + h); } class Round { var r: num; }
         b := new Box 2, 1; g := spawn Box (1 + sqrt(5)) / 2, 1;
         print(isa(g, Shape), isa(b, Wide), isa(2, num), isa(2.5, integer), isa(nil, Shape));
         print(satisfies(b, Wide), satisfies(b, Golden), satisfies(g, Golden), satisfies(b, Round), satisfies(3, Round))")
    .prints("true false true false false\ntrue false true false false");
    run("print(isa(1, Nope))").exits(2).says("no class `Nope`");
}

#[test]
fn a_shared_variable_is_seen_awaited_and_followed() {
    run("use simulation;
         class Ant { on start { wait 1; count := count + 1; push(log, count) } }
         class Queen { var y: num; rel -> y { y := 2 * count }; on start { await count == 2; print('two at', now()) } }
         shared count := 0; shared log; shared step := 5; twice is 2 * count;
         q := spawn Queen; q.compute(y); spawn Ant; wait 1; spawn Ant; simulate(); q.compute(y);
         t := new Tally; t.add(1); t.add(3); print(log, twice, q.y, step)")
    .prints("two at 2\n[1, 2] 4 4 5");
    run("class W { on start { await go; print('gone') } } shared go := false; spawn W; wait 1; go := true; wait 1")
        .prints("gone");
}

#[test]
fn a_subclass_overrides_a_relation_also_in_a_diamond() {
    let classes = "class A { var x, y: num; rel law: y = 2 * x; } class B { super A; rel override law: y = 3 * x; }
                   class C { super A; } class D { super C; B; }";
    compute(classes, "D y=12").has("x", 4.0);
    compute(classes, "C y=12").has("x", 6.0);
    run(&format!("{classes} class E {{ super A; rel override lwa: y = x; }}")).exits(2).says("did you mean `law`?");
    run(&format!("{classes} class E {{ super A; rel law: y = x; }}")).exits(2).says("`override law: ...`");
}

#[test]
fn become_takes_the_values_that_its_amendments_had() {
    run("class Egg { var age: num; on start { age := 1; become Hen 2 * age, eggs := age; age := 7 } }
         class Hen { var legs, eggs, age: num; on Show() { print(legs, eggs, age) } } e := spawn Egg; send e.Show()")
    .prints("2 1 7");
}

#[test]
fn two_calls_that_wait_keep_their_own_parameters() {
    run("class S { var x, y, level: num; init level := 0;
           rel slow: x -> y { y := 10 * x; wait 3 - x; y := y + x }; until: x -> { await self.level >= x }; }
         class U { var s: any; n: num; on start { print(s.slow(n)); s.until(n); print(n, 'at', now()) } }
         s := spawn S; spawn U s, 1; spawn U s, 2; wait 5; s.level := 1; wait 1; s.level := 2; wait 1;
         spawn U s, 2; print(s.slow(1))")
    .prints("22\n11\n1 at 5\n2 at 6\n22\n2 at 8\n11");
}

#[test]
fn reset_starts_a_separate_simulation() {
    run(
        "class T { on start { do true -> wait 1 [s]; print('tick') od } } class P { on start { wait 2; print(now()) } }
         spawn T; simulate(1 [s]); reset(); spawn P",
    )
    .prints("tick\n2");
    run("class R { on start { reset() } } spawn R").exits(1).says("while a simulation runs");
}

#[test]
fn a_part_follows_its_definition_until_it_is_assigned() {
    run("class P { var x, y: num; } p := new P; k := 1; p.x is 2 * k; p.y is p.x + 1; far is p.x + p.y;
         k := 2; print(p, far); p.x := p.x; k := 3; print(p);
         a[1] is k; for i := 2 to 4 do a[i] is a[i - 1] * i od; k := 1; print(a);
         other <- a; other[4] := 0; k := 2; print(a); a := [0]; k := 3; print(a)")
    .prints("[4, 5] 9\n[4, 5]\n[1, 2, 6, 24]\n[2, 4, 12, 0]\n[0]");
    run("a := [0, 0]; a[1] is a[2] + 1; a[2] is a[1] + 1").exits(1).says("define `a[2]` by itself");
}

#[test]
fn a_named_watcher_gives_way_to_the_next_of_that_name() {
    run("x := 0; y := 0; w: watch x { print('old') }; watch y { print('other') }; w: watch y { print('new') }; x := 1; y := 1")
        .prints("new\nother");
}

#[test]
fn saved_work_keeps_closures_shared_variables_and_defined_parts() {
    let folder = Folder::new();
    let work = "class A { on start { n := n + k } }\nshared n := 1\nshared k := 2\nf := fun(x) = x * k\n\
                for i to 2 do a[i] is n * i od\ni := 'last'\n:save kept";
    assert!(!nut_in(folder.path(), "", work).exits(0).err.contains("not saved"));
    nut_in(folder.path(), "kept.nut", "k := 4\nb := spawn A\nprint(f(1), a, i)").prints("2 [5, 10] last");
}

#[test]
fn a_linked_shape_follows_any_expression_and_its_frame() {
    run("use graphics; x := 1; c := 'red'; turn := 0;
         for i to 2 do ids[i] := gr_rect((new Frame color := c, angle := turn), [x * i, random(), 5, 5], 1) od;
         y := get_rect(ids[1]).y; x := 9; c := 'blue'; turn := 1;
         print(get_rect(ids[1]).x, get_rect(ids[2]).x, get_rect(ids[1]).y == y, get_frame(ids[1]).color, get_frame(ids[2]).angle);
         pen := new Frame color := 2; first := gr_oval(pen, [x, 0, 1, 1], 1); pen.color := 3; print(get_frame(first).color);
         class Dot { var at, id: num; on start { size := 3; id := gr_oval(nil, [at, 0, size, size], 1); at := 4 } }
         d := spawn Dot 0; simulate(); print(get_oval(d.id))")
    .prints("9 18 true 1 1\n2\n[4, 0, 3, 3]");
}
