//! What the sections of a class mean for its objects.

use crate::support::{Folder, compute, run};

const SPOT: &str = "class Spot { var x, y: num; }\n";

#[test]
fn initializations_run_in_order_and_before_the_amendments_of_new() {
    let class = "class C { var a, b, c: num; init a := 1; b := a + 1; c <- b * 2; a := 7; }";
    run(&format!("{class} print(new C, (new C b := 0, 5))")).prints("[7, 2, 4] [7, 0, 5]");
}

#[test]
fn an_initialization_runs_for_each_new_object() {
    let source = "class C { var a: array of num; n: num; init n := length(a); a := [next()]; }
                  next := new prog -> r { print('made'); r := 1 }; c := new C; c.a[2] := 2; print(new C)";
    run(source).prints("made\nmade\n[[1], 0]");
}

#[test]
fn objects_do_not_share_their_initial_arrays() {
    run("class C { var a: any; init a := [1]; } c := new C; c.a[1] := 2; print(new C)").prints("[[1]]");
}

#[test]
fn an_amendment_reads_the_enclosing_object_and_writes_the_component() {
    run(&format!(
        "{SPOT}class C {{ var p: Spot 1, 2; q: Spot y := p.y + 5, x = p.x; }} c := new C; c.p.x := 0; print(c.q)"
    ))
    .prints("[0, 7]");
}

#[test]
fn too_many_or_unknown_amendments_are_errors() {
    run(&format!("{SPOT}s := new Spot 1, 2, 3")).exits(2).says("no further component");
    run(&format!("{SPOT}s := new Spot z := 1")).exits(2).says("no component `z`");
}

#[test]
fn a_subclass_has_the_components_relations_and_initial_values_of_its_superclasses() {
    let source = "class A { var a, b: num; init a := 2; rel up: a -> b { b := a + 1 }; } class B { super A; var c: num; rel c = 10 * b; }
                  o := new B; o.compute(c); print(o, o.up(5))";
    run(source).prints("[5, 6, 30] 6");
}

#[test]
fn an_object_of_a_subclass_fits_a_component_of_the_class() {
    let source = "class Dot { super Spot; var r: num; } class Pin { var at: Spot; } p := new Pin; p.at := new Dot 1, 2, 3; print(p)";
    run(&format!("{SPOT}{source}")).prints("[[1, 2]]");
}

#[test]
fn an_any_component_holds_a_value_of_any_class() {
    run(&format!("{SPOT}class C {{ var v: any; }} c := new C; c.v := 'a'; c.v := new Spot 1, 2; print(c.v.y)"))
        .prints("2");
}

#[test]
fn an_equation_reaches_into_what_an_any_component_holds() {
    let class = "class C { var v: any; h: num; rel h = 2 * v.y; }";
    let main = "c := new C v := (new Spot 1, 2); c.compute(h); d := new C h := 9, v := new Spot; d.compute(v.y); print(c.h, d.v.y)";
    run(&format!("{SPOT}{class} {main}")).prints("4 4.5");
}

#[test]
fn equivalent_components_are_one_place() {
    run("class C { var a, b: text; rel a = b; } c := new C a := 'x'; c.b := 'y'; print(c.a)").prints("y");
}

#[test]
fn a_group_alias_is_read_and_written_by_position() {
    let class = "class C { var p: Spot; k: num; alias g = (k, p.x, p); }";
    run(&format!("{SPOT}{class} c := new C; c.g[1] := 1; c.g[3].y := 3; c.g[2] := 2; print(c.g, length(c.g))"))
        .prints("[1, 2, [2, 3]] 3");
}

#[test]
fn all_takes_in_components_and_the_row() {
    let class = "class C { var a: Spot; 1..2: Spot; total: num; alias xs = (all.x); rel xs -> total { total := sum(xs) }; init xs := [1, 2, 4]; }";
    compute(&format!("{SPOT}{class}"), "C --find total").has("total", 7.0);
}

#[test]
fn a_procedure_over_curr_and_next_runs_for_each_pair() {
    let class = "class C { var 1..4: Spot; rel #curr.x -> #next.x { #next.x := #curr.x * 3 }; }";
    compute(&format!("{SPOT}{class}"), "C #1.x=2 --find #4.x").has("#4.x", 54.0);
}

#[test]
fn a_procedure_takes_and_gives_whole_objects() {
    let class = "class C { var p, q: Spot; d: num; rel p -> q { q.x := p.y; q.y := p.x }; d = q.x - q.y; }";
    compute(&format!("{SPOT}{class}"), "C p.x=1 p.y=5 --find d").has("d", 4.0);
}

#[test]
fn a_whole_object_can_be_a_weak_parameter() {
    let class = "class C { var p, q: Spot; rel -- p, q { if p == nil -> p := [q.y, q.x] || q == nil -> q.x := p.y; q.y := p.x fi }; }";
    compute(&format!("{SPOT}{class}"), "C p=[1,2] --find q.x").has("q.x", 2.0);
    compute(&format!("{SPOT}{class}"), "C q=[1,2] --find p.y").has("p.y", 1.0);
}

#[test]
fn an_array_is_a_given_once_it_has_been_assigned() {
    let class = "class C { var n, s: num; v: array of num; rel n -> v { for i to n do v[i] := i od }; v -> s { s := sum(v) }; }";
    compute(class, "C n=4 --find s").has("s", 10.0);
    compute(class, "C v=[] --find s").has("s", 0.0);
    compute(class, "C --find s").is("underdetermined");
}

const CHAIN: &str = "class Chain { var own, total: num; rest: Chain; rel total = own + rest.total; }";

#[test]
fn a_recursive_class_is_unfolded_as_far_as_its_values_go() {
    compute(CHAIN, "Chain own=1 rest.own=2 rest.rest.total=4 --find total").has("total", 7.0);
    let main = "c := new Chain own := 1; c.rest.own := 2; c.rest.rest := new Chain total := 4; c.compute(total); print(c.total, c.rest.total)";
    run(&format!("{CHAIN} {main}")).prints("7 6");
}

#[test]
fn a_recursive_class_is_unfolded_further_only_where_that_can_help() {
    compute("class N { var x, y: num; rest: N; rel x = 3; y = 2 * rest.x; }", "N --find y").has("y", 6.0);
    compute(CHAIN, "Chain own=1 --find total").is("underdetermined");
}

#[test]
fn a_recursive_component_is_nil_until_it_is_given() {
    run(&format!("{CHAIN} c := new Chain; print(c.rest.rest.own, c.rest == nil)")).prints("nil true");
}

#[test]
fn a_used_class_that_two_packages_have_needs_its_package() {
    let folder = Folder::new()
        .with("a.nut", "class T { var v: num; init v := 1; }")
        .with("b.nut", "class T { var v: num; init v := 2; }");
    let folder = folder.with("ok.nut", "use a; use b; print(new b.T)").with("bad.nut", "use a; use b; print(new T)");
    folder.nut("run ok.nut").prints("[2]");
    folder.nut("run bad.nut").exits(2).says("a.T");
}

#[test]
fn a_list_of_new_objects_is_told_to_bracket_them() {
    let class = "class P { var x, y: num; }";
    run(&format!("{class} a := [new P x := 1, y := 2, new P x := 3]")).exits(2).says("in round brackets");
    run(&format!("{class} a := [new P x := 1, new P x := 3]")).exits(2).says("in round brackets");
    run(&format!("{class} a := [(new P x := 1), new P x := 3]; print(a[2].x)")).prints("3");
}

#[test]
fn a_parts_default_yields_to_a_value_of_its_owner() {
    run("class Pipe { var len: num; init len := 1; }
         class Line { var a: Pipe len := 5; b: Pipe len = a.len; k: num; init k := 9; var c: Pipe len = k; d: Pipe; }
         l := new Line; print(l.a.len, l.b.len, l.k, l.d.len)")
    .prints("5 5 9 1");
}

#[test]
fn a_default_that_was_overruled_is_not_brought_back_by_another_part() {
    run("class D { var r: num; init r := 1; } class C { var d: D; q: num; init q := 5; rel d.r = q; }
         class Late { var c: C; e: D; rel e.r = c.q; } class Early { var e: D; c: C; rel e.r = c.q; }
         a := new Late; b := new Early; print(a.e.r, b.e.r)")
    .prints("5 5");
}
