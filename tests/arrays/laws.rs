use super::{ROD, rod};
use crate::support::compute;

const GROWTH: &str = "class Growth { var n: integer; rate, paid: num; b: array n + 1 of num;
  rel for k := 1 to n do b[k + 1] = b[k] * (1 + rate) - paid od; rate > 0; }";

#[test]
fn a_size_is_a_given() {
    let expected = rod(9, 2.0, [100.0, 20.0]);
    let outcome = compute(ROD, "Rod n=9 m=2 t[1]=100 t[9]=20 --find t,t[4],mean");
    outcome.has_list("t", &expected).has("t[4]", expected[3]).has("mean", expected.iter().sum::<f64>() / 9.0);
}

#[test]
fn a_size_is_the_length_of_a_given_list_whose_gaps_are_found() {
    compute(ROD, "Rod m=1 't=[5, nil, nil, 2]'").has("n", 4.0).has_list("t", &rod(4, 1.0, [5.0, 2.0]));
}

#[test]
fn a_size_is_computed() {
    let source = "class Fence { var length, gap: num [m]; posts: integer; x: array posts of num [m];
      rel posts = ceil(length / gap) + 1; for i := 1 to posts do x[i] = (i - 1) * length / (posts - 1) od; }";
    compute(source, "Fence length=6 gap=2.5").has("posts", 4.0).has_list("x", &[0.0, 2.0, 4.0, 6.0]);
}

#[test]
fn a_recurrence_runs_forwards_backwards_or_as_a_block() {
    let last = 1000.0 * 1.05_f64.powi(10) - 100.0 * (1.05_f64.powi(10) - 1.0) / 0.05;
    compute(GROWTH, "Growth n=10 rate=0.05 paid=100 b[1]=1000 --find b[11]").has("b[11]", last);
    compute(GROWTH, &format!("Growth n=10 rate=0.05 paid=100 b[11]={last} --find b[1]")).has("b[1]", 1000.0);
    compute(GROWTH, &format!("Growth n=10 rate=0.05 b[1]=1000 b[11]={last} --find paid")).has("paid", 100.0);
    compute(GROWTH, &format!("Growth n=10 paid=100 b[1]=1000 b[11]={last} --find rate")).has("rate", 0.05);
}

#[test]
fn a_harmonic_function_is_its_own_solution_on_a_grid() {
    let source = "class Grid { var n, m: integer; u: array n, m of num;
      rel for i := 1 to n do for j := 1 to m do
            u[i, j] = if i == 1 | i == n | j == 1 | j == m -> i ^ 2 - j ^ 2
                      || true -> (u[i - 1, j] + u[i + 1, j] + u[i, j - 1] + u[i, j + 1]) / 4 fi
          od od; }";
    compute(source, "Grid n=6 m=5 --find u[4,2],u[3]")
        .has("u[4,2]", 12.0)
        .has_list("u[3]", &[8.0, 5.0, 0.0, -7.0, -16.0]);
}

#[test]
fn numbered_states_need_no_length() {
    let source =
        "class Cycle { var h: array of num [kJ/kg]; w, q: num [kJ/kg]; rel h[2] = h[1] + w; h[3] = h[2] + q; }";
    compute(source, "Cycle h[3]=900 w=10 q=700").has_list("h", &[190.0, 200.0, 900.0]);
}

#[test]
fn aggregates_go_over_ranges_and_arrays() {
    let source = "class A { var x: array of num; s, p, m, lo, hi, c, odd, pairs, big: num;
      rel s = sum(v ^ 2 for v in x); p = product(x); m = mean(2 * x); lo = min(x); hi = max(x[i] - i for i to length(x));
          big = count(x > 3); c = count(v > 2 for v in x); odd = sum(x[i] for i := length(x) step -2 to 1);
          pairs = sum(x[i] * x[j] for i to length(x) for j to length(x) if i < j); }";
    let outcome = compute(source, "A 'x=[3, 1, 7]'");
    for (name, value) in [("s", 59), ("p", 21), ("lo", 1), ("hi", 4), ("c", 2), ("big", 1), ("odd", 10), ("pairs", 31)]
    {
        outcome.has(name, value.into());
    }
    outcome.has("m", 22.0 / 3.0);
    compute(source, "A 'x=[3, nil, 7]' p=42 --find x[2]").has("x[2]", 2.0);
}

#[test]
fn vectors_are_solved_element_by_element() {
    let source = "class V { var a, b, c: array of num; t: array 3 of num; d, size, u, w: num; alias g = (u, w);
      rel c = a + 2 * sin(b); t = cross(a, [0, 0, 1]); d = dot(a, [1, 1, 1]); size = norm(a); g = [a[1], a[2]] / 2; }";
    let outcome = compute(source, "V 'b=[0, 0, 0]' 'c=[2, 3, 6]'");
    outcome
        .has_list("a", &[2.0, 3.0, 6.0])
        .has_list("t", &[3.0, -2.0, 0.0])
        .has("d", 11.0)
        .has("size", 7.0)
        .has("w", 1.5);
}

#[test]
fn a_matrix_equation_is_a_block() {
    let source = "class M { var n: integer; a: array n, n of num; x, b: array n of num;
      rel for i to n do dot(a[i], x) = b[i] od; }";
    compute(source, "M 'a=[[2, 1], [1, 3]]' 'b=[4, 7]' --find x").has_list("x", &[1.0, 2.0]);
}

#[test]
fn an_index_may_come_from_another_array() {
    let source = "class P { var to: array of integer; x, y: array length(to) of num; rel for i to length(to) do y[to[i]] = x[i] od; }";
    compute(source, "P 'to=[3, 1, 2]' 'y=[10, 20, 30]' --find x").has_list("x", &[30.0, 10.0, 20.0]);
}

#[test]
fn elements_that_are_objects_bring_their_laws_and_initial_values() {
    let source = "class Spring { var k, force, stretch: num; init k := 10; rel force = k * stretch; }
      class Chain { var n: integer; s: array n of Spring; load, length: num;
        rel for spring in s do spring.force = load od; length = sum(spring.stretch for spring in s); }";
    compute(source, "Chain n=3 s[2].k=5 length=8 --find load,s[2].stretch").has("load", 20.0).has("s[2].stretch", 4.0);
}

#[test]
fn arrays_within_elements_have_sizes_of_their_own() {
    let source = "class Row { var n: integer; x: array n of num; total: num; rel for i to n do x[i] = i od; total = sum(x); }
      class Stack { var rows: array 4 of Row; total: num; rel for r to 4 do rows[r].n = r od; total = sum(r.total for r in rows); }";
    compute(source, "Stack --find total").has("total", 20.0);
}

#[test]
fn elements_have_the_units_of_their_arrays() {
    let source = "class Bar { var n: integer; t: array n of num [degC]; f: array of num [degF]; mid: num;
      rel for i := 2 to n - 1 do 2 * t[i] = t[i - 1] + t[i + 1] od; t[1] = 100; f = t; mid = t[2]; }";
    let outcome = compute(source, "Bar n=3 'f[3]=32' --find t,f,mid,t[2][K]");
    outcome
        .has_list("t", &[100.0, 50.0, 0.0])
        .has_list("f", &[212.0, 122.0, 32.0])
        .has("mid", 323.15)
        .has("t[2]", 323.15);
}

#[test]
fn a_guess_covers_every_element() {
    let source = "class R { var n: integer; x: array n of num; guess x := -1; x[2] := 1; rel for i to n do x[i] ^ 2 = i ^ 2 od; }";
    compute(source, "R n=3").has_list("x", &[-1.0, 2.0, -3.0]);
    compute(source, "R n=3 --guess x=5 --guess x[3]=-5").has_list("x", &[1.0, 2.0, -3.0]);
}

#[test]
fn an_optimum_chooses_the_elements() {
    let source = "class Fit { var xs, ys: array of num; a, b, miss: num; rel miss = sum((a * xs + b - ys) ^ 2); }
      class Share { var n: integer; x: array n of num; gain: num; rel x >= 0; x <= 2; sum(x) = 5; gain = sum(i * x[i] for i to n); }";
    compute(source, "Fit 'xs=[0, 1, 2]' 'ys=[1, 2, 6]' --minimize miss").has("a", 2.5).has("b", 0.5);
    compute(source, "Share n=4 --maximize gain").has_list("x", &[0.0, 1.0, 2.0, 2.0]);
}

#[test]
fn procedures_and_subtasks_take_arrays_whose_elements_laws_give() {
    let source = "class C { var n: integer; x: array n of num; scale, last, twice: num; vir s, total: num;
      rel for i to n do x[i] = i * s od; total = sum(x); s = scale; x -> last { last := x[length(x)] } }
      class D { var x: array 3 of num; s, total, both: num;
      rel for i to 3 do x[i] = i * s od; total = sum(x); [s -> total] -> both { subtask 1(1, a); subtask 1(10, b); both := a + b } }";
    compute(source, "C n=4 scale=2 --find last").has("last", 8.0);
    compute(source, "D --find both").has("both", 66.0);
}

#[test]
fn an_index_that_a_subtask_varies_reads_a_whole_array() {
    let source = "class C { var xs: array of num; k, y, both: num;
      rel y = xs[k]; [k -> y] -> both { subtask 1(1, a); subtask 1(3, b); both := a + b } }";
    compute(source, "C 'xs=[5, 6, 7]' k=2 --find both").has("both", 12.0);
}

#[test]
fn ports_are_connected_in_a_loop() {
    let source = "class Wire { var high, low, i, r: num; port a = (high, through i); b = (low, through -i); rel high - low = r * i; }
      class Chain { var n: integer; w: array n of Wire;
        rel for k to n do w[k].r = k od; for k := 2 to n do connect w[k - 1].b, w[k].a od; w[n].low = 0; }";
    compute(source, "Chain n=4 w[1].high=20 --find w[3].i,w[3].low").has("w[3].i", 2.0).has("w[3].low", 8.0);
}

#[test]
fn a_long_loop_is_solved_as_a_short_one_is() {
    let source = "class Wave { var n: integer; x: array n of num; guess x := 1;
      rel for i := 2 to n - 1 do
            exp(x[i]) + 3 * x[i] - x[i - 1] * x[i + 1] / 4 = exp(sin(i)) + 3 * sin(i) - sin(i - 1) * sin(i + 1) / 4
          od;
          x[n] - x[n - 1] / 2 = sin(n) - sin(n - 1) / 2; x[1] = sin(1); }";
    compute(source, "Wave n=700 --find x").has_list("x", &(1..=700).map(|i| f64::from(i).sin()).collect::<Vec<_>>());
    compute(ROD, "Rod n=600 m=3 t[1]=100 t[600]=20 --find t").has_list("t", &rod(600, 3.0, [100.0, 20.0]));
}

#[test]
fn objects_in_an_array_keep_initial_values_that_have_units() {
    let source =
        "class Part { var density: num [g/cm^3]; v: num [L]; m: num [kg]; init density := 2; rel m = density * v; }
      class C { var n: integer; parts: array n of Part; m: num [kg];
        rel for i to n do parts[i].v = i * 1 [L] od; m = sum(p.m for p in parts); }";
    compute(source, "C n=3 --find m").has("m", 12.0);
}

#[test]
fn each_item_of_a_given_list_may_have_its_unit() {
    compute("class C { var a: array 2 of num [m]; s: num [m]; rel s = sum(a); }", "C 'a=[1 cm, 2 km]'")
        .has("s", 2000.01);
}

#[test]
fn an_equality_of_arrays_of_different_declared_lengths_is_warned_of() {
    compute("class C { var a: array 3 of num; b: array 4 of num; rel a = b; }", "C 'a=[1, 2, 3]'")
        .says("`b` is declared with 4 elements, and `a` with 3");
}
