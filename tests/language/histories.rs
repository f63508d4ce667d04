//! Whatever has been done to an object, it computes what a new one with the same givens would.

use crate::support::{compute, run};
use nut::{Model, Options};

const CLASSES: &str = "
class Cell { var u, w: num; rel w = 2 * u + 1; }
class Amp { var gain, u, v: num; rel at: u, gain -> v { v := gain * u }; }
class Fold { var total: num; vir index, term: num;
  rel [index -> term] -> total { total := 0; for j to 3 do subtask 1(j, t); total := total + t od }; }
class Box {
  var a, m, k, scaled: num; p: Cell; part: any; cells: array 2 of Cell; amp: Amp; next: Box; sum: Fold;
      g0, g1, g2, g3, g4, g5, g6, g7, g8, g9, g10, g11: num;
  rel k = 3 * m;
      scale: k, a -> scaled { scaled := k * a };
      g0 = a + p.w;
      p.w -> g1 { g1 := 2 * p.w };
      a -> g2 { g2 := a + self.k };
      a -> g3 { g3 := scale() + 1 };
      a -> g4 { g4 := amp.at(a) };
      a -> g5 { g5 := outer(a) };
      g6 = a * now();
      -> sum.term { sum.term := self.sum.index * self.k }; g7 = sum.total + a;
      g8 = next.p.w + a;
      g9 = g0 + g1 + g2 + g3 + g4 + g5 + g6 + g7 + g8;
      g10 = part.w + a;
      cells -> g11 { g11 := cells[1].w + cells[2].w };
}
outer := new prog x -> y { y := inner(x) + 1 }; inner := new prog x -> y { y := x };
b := new Box a := 1, m := 1; b.amp.gain := 1; b.p.u := 1; b.next.p.u := 1; b.part := new Cell 1;
b.cells[1].u := 1; b.cells[2].u := 1;
";

const CELLS: [&str; 5] = ["b.p", "b.next.p", "b.part", "b.cells[1]", "b.cells[2]"];

/// A random program on a `Box`, with the givens that it has left.
struct History {
    seed: u64,
    text: String,
    /// `a`, `m`, `amp.gain`, the factor of `inner`, and the time.
    numbers: [u64; 5],
    /// The `u` of each of the cells.
    cells: [u64; 5],
}

impl History {
    fn below(&mut self, bound: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) % bound
    }

    fn goals(&self) -> [u64; 12] {
        let ([a, m, gain, factor, time], w) = (self.numbers, self.cells.map(|u| 2 * u + 1));
        let (k, mut goals) = (3 * m, [0; 12]);
        let first = [a + w[0], 2 * w[0], a + k, k * a + 1, gain * a, factor * a + 1, a * time, 6 * k + a, w[1] + a];
        goals[..9].copy_from_slice(&first);
        goals[9..].copy_from_slice(&[first.iter().sum(), w[2] + a, w[3] + w[4]]);
        goals
    }

    fn statement(&mut self) -> String {
        // Few values, so that an old one often comes back.
        let (n, other, at, goal) =
            (1 + self.below(3), 1 + self.below(3), self.below(5) as usize, self.below(12) as usize);
        let (cell, kind) = (CELLS[at], self.below(16));
        match kind {
            0..3 => self.numbers[kind as usize] = n,
            3 => self.numbers[3] = n,
            4 => self.numbers[4] += 1,
            5..9 => self.cells[at] = n,
            _ => {}
        }
        let how = if other == 1 { "<-" } else { ":=" };
        match kind {
            0..3 => format!("b.{} := {n}", ["a", "m", "amp.gain"][kind as usize]),
            3 => format!("inner := new prog x -> y {{ y := {n} * x }}"),
            4 => "wait 1".to_owned(),
            5 => format!("{cell}.u := {n}"),
            6 => format!("{cell} {how} new Cell {n}"),
            7 => format!("q := new Cell {other}; q.compute(w); q.u := {n}; {cell} {how} q"),
            8 => format!(
                "{cell} := new Cell w := {}; {cell}.compute(u); {cell}.u := {n}; {cell}.w := nil",
                2 * other + 1
            ),
            9 => format!("{cell}.compute(w)"),
            10 => format!("b.{} := nil", ["k", "p.w", "part.w", "g0", "sum.total"][at]),
            11 => "old <- b; b := old; old.a := 9; old.part.u := 9; old.next.p.u := 9".to_owned(),
            12 => format!("for i to {n} do b.produce(g{goal}) od"),
            _ => format!("assert(b.compute(g{goal})); assert(b.g{goal} == {})", self.goals()[goal]),
        }
    }
}

#[test]
fn any_history_gives_what_a_new_object_with_the_same_givens_gives() {
    let seeds = std::env::var("NUT_HISTORIES").map_or(6, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut history = History { seed, text: CLASSES.to_owned(), numbers: [1, 1, 1, 1, 0], cells: [1; 5] };
        for _ in 0..100 {
            let statement = history.statement();
            history.text += &format!("{statement};\n");
        }
        let model = Model::from_text("history", &history.text, &Options::default()).unwrap();
        model.run().unwrap_or_else(|error| panic!("seed {seed}: {error}\n{}", history.text));
    }
}

const CELL: &str = "class Cell { var u, w: num; rel w = 2 * u + 1; }";

#[test]
fn a_change_inside_a_held_object_shows_after_the_value_is_cleared() {
    run(&format!(
        "{CELL} class Box {{ var part: any; z: num; rel z = part.u + 1; }}
         b := new Box; b.part := new Cell 2; b.compute(z); b.part.u := 5; b.part.u := nil; print(b.z, b.compute(z))"
    ))
    .prints("3 false");
}

#[test]
fn a_new_part_outdates_what_came_from_the_values_that_it_lacks() {
    run(&format!(
        "{CELL} class Box {{ var p: Cell; v: num; rel v = p.u + 3; }}
         b := new Box; b.p.u := 1; b.compute(v); b.p := new Cell w := 7; b.compute(v); print(b.v)"
    ))
    .prints("6");
}

#[test]
fn a_value_whose_source_was_cleared_yields_to_givens_that_lead_to_it() {
    run("class D { var r, d, area: num; rel d = 2 * r; r -> area { area := 3 * r ^ 2 }; }
         o := new D r := 1; o.compute(area); o.r := nil; o.d := 4; o.compute(area); print(o.area)")
    .prints("12");
}

#[test]
fn a_new_given_has_a_root_chosen_again() {
    run("class R { var x, y, top: num; rel x ^ 2 = y; x < top; }
         r := new R y := 9; ok := r.compute(x); r.top := 0; ok := r.compute(x); print(ok, r.x)")
    .prints("true -3");
}

#[test]
fn a_step_that_found_no_value_is_done_again_when_there_is_one() {
    run("class C { var x, y, m, k: num; rel k = 2 * m; x -> y { y := x + if self.k == nil -> 0 || true -> self.k fi }; }
         c := new C x := 1; c.compute(y); print(c.y); c.m := 5; c.compute(y); print(c.y)")
    .prints("1\n11");
}

#[test]
fn a_step_is_not_done_again_while_all_that_it_read_stands() {
    run("class Log { var n: num; init n := 0; on Note() { n := n + 1 } }
         class C { var x, y, k, z: num; rel x -> y { print('run'); send log.Note(); y := twice(x) + self.k }; }
         log := spawn Log; twice := new prog a -> b { b := 2 * a };
         c := new C x := 1, k := 1; c.compute(y); wait 1; c.z := 4; c.compute(y); print(c.y)")
    .prints("run\n3");
}

#[test]
fn a_kept_value_follows_the_clock_and_a_prog() {
    run("class Cart { var v, x: num; rel v -> x { x := f(v) * now() }; } f := new prog a -> b { b := a };
         c := new Cart v := 3; keep c.x; wait 2; print(c.x); f := new prog a -> b { b := -a }; print(c.x)")
    .prints("6\n-6");
}

#[test]
fn the_result_of_a_call_follows_what_the_relation_consulted() {
    run("class C { var x, y, k: num; rel f: x -> y { y := x * self.k }; }
         c := new C k := 2; c.f(3); c.k := 5; c.compute(y); print(c.y)")
    .prints("15");
}

#[test]
fn recompute_takes_the_present_value_as_a_guess() {
    run("class R { var x, y: num; rel x ^ 2 = y; } r := new R x := -2, y := 9; r.recompute(x); print(r.x)")
        .prints("-3");
}

#[test]
fn initial_values_of_equivalent_components_that_differ_are_warned_of() {
    let ask =
        |class: &str| compute(&format!("class P {{ var x: num; init x := 7; }} class A {{ {class} }}"), "A --find a");
    ask("var a, b: num; init a := 1; b := 2; rel a = b;").says("equivalent `a` 2, though its initial value is 1");
    ask("var p: P x := 1; q: P x := 2; alias a = p.x; rel p.x = q.x;").says("initial value");
    for fine in ["var a, b: num; init a := 1; b := 1; rel a = b;", "var p: P; a: num; init a := 1; rel a = p.x;"] {
        assert_eq!(ask(fine).has("a", 1.0).err, "");
    }
}

#[test]
fn a_component_does_not_drop_the_laws_that_an_object_of_a_subclass_needs() {
    let classes = "class Shape { var area: num; } class Square { super Shape; var a: num; rel area = a * a; }
                   class Box { var part: Shape; } b := new Box; s := new Square a := 2;";
    run(&format!("{classes} b.part := s")).exits(1).says("would lose the laws of Square for `area`");
    run(&format!("{classes} s.compute(area); b.part := s; print(b.part.area)")).prints("4");
}

#[test]
fn a_message_behind_a_handler_that_never_ends_is_reported() {
    let walker = |body: &str| {
        run(&format!(
            "class W {{ on start {{ {body} }} on Halt() {{ }} }} w := spawn W; send w.Halt() after 1; simulate(3)"
        ))
    };
    walker("do true -> wait 2 od").says("`Halt()` was never accepted").says("never ends");
    assert_eq!(walker("l: do true -> wait 2; if now() > 9 -> exit l fi od").err, "");
}

#[test]
fn a_handler_that_assigns_to_the_name_of_a_main_variable_is_warned() {
    run("class G { on start { fired := true } } fired := false").says("the main program's `fired` does not change");
    assert_eq!(run("class G { on start { for i to 2 do wait i od } } for i to 2 do spawn G od").err, "");
}
