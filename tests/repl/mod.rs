//! The REPL on piped input, and `nut describe`.

use crate::support::{Folder, Outcome, nut, nut_in};

const TRIP: &str = "% A journey at one speed. It has no stops.
class Trip {
  var way: num [km]; % along the road
      time: num [min]; speed: num [km/h]; laps: num;
  init laps := 1;
  rel way = speed * time; speed > 0;
}
";

fn repl_in(folder: &Folder, input: &str) -> Outcome {
    nut_in(folder.path(), "m.nut", input)
}

fn repl(input: &str) -> Outcome {
    repl_in(&Folder::new().with("m.nut", TRIP), input)
}

#[test]
fn an_object_is_a_table_that_tells_givens_from_results() {
    repl("t := new Trip way := 30, time := 20\nok := t.compute(speed)\nt\nt.way := 3; t.laps := nil\nt").prints(
        "Trip\n  way    30 km    given\n  time   20 min   given\n  speed  90 km/h  computed\n  laps    1       given\n\
         Trip\n  way     3 km    given\n  time   20 min   given\n  speed  90 km/h  out of date\n  laps    ?",
    );
}

#[test]
fn no_error_ends_the_repl_and_the_exit_code_tells_of_it() {
    let outcome =
        repl("x := 2\n1 / 0\n)(\n:nope\n:why\nclass B { var q: Nope; }\nif x > 1 ->\n print('yes')\nfi\nx + 1\nx :=");
    assert_eq!((outcome.code, &*outcome.out), (2, "yes\n3\n"));
}

#[test]
fn why_shows_the_steps_with_their_numbers_or_what_is_missing() {
    repl(
        "t := new Trip way := 30\n:why t.speed\nt.time := 20\n:why t.speed\nt.compute(speed)\n:why t.speed\n:why t.way",
    )
    .says("t.speed has no value: cannot compute `speed` of Trip from `way`, `laps`; also give time")
    .says("t.compute(speed) finds it")
    .says("speed = 90 km/h by `way = speed * time` (m.nut:6:7) with way = 30 km, time = 20 min")
    .says("t.way = 30 km, as given");
}

#[test]
fn why_shows_a_definition_and_what_depends_on_it() {
    repl("a := 1\nb is a * 2\nc is b + 1\n:why b").prints("b = 2, since `b is a * 2`\n  `c is b + 1` depends on b");
}

#[test]
fn a_refused_cycle_leaves_the_old_definitions() {
    assert_eq!(repl("a := 1\nb is a + 1\nc is b + 1\nb is c\na := 5\nc").says("b -> c -> b").out, "7\n");
}

#[test]
fn objects_follow_a_class_that_is_defined_again() {
    let outcome = repl(
        "class S { var a, b, old, k: num; init k := 1; rel b = 2 * a; }\ns := new S a := 5, old := 7; same <- s\nok := s.compute(b)\n\
        class S { var a, b, k: num; init k := 10; rel b = k * a; }\nok := s.compute(b)\nsame.b",
    );
    outcome.prints("50").says("`s` is now of the new S, with its givens, but for old = 7");
}

#[test]
fn saved_work_is_restored_whole() {
    let folder = Folder::new().with("m.nut", TRIP).with("part.nut", "class Part { var n: num; }");
    let work = "use 'part.nut';\nunit EUR;\nclass Link { var next: Link; n: num; }\n\
        t := new Trip way := 1 / 3, time := 20, laps := nil; ok := t.compute(speed); twin <- t\n\
        m := map('it''s', [1, new Part 2], [1, 2], -5 [EUR]); f := new prog x -> y { y := x + 0.1 }\n\
        chain := new Link; at <- chain; for i to 60 do at.next := new Link n := i; at <- at.next od; at.next <- chain\n\
        a := new array 3 of num; a[2] := 1e-30; double is 2 * i\n:save work\n";
    repl_in(&folder, work).exits(0);
    let check = "print(t.way == 1 / 3 * 1 [km], t.laps, t.speed, m, f(1), a, at.next.next.n, double)\ntwin.way := 2; ok := t.compute(speed); i := 1\nprint(t.speed, double)";
    nut_in(folder.path(), "work.nut", check)
        .prints("true nil 1 km/h map('it''s', [1, [2]], [1, 2], -5 EUR) 1.1 [nil, 1e-30, nil] 1 120\n6 km/h 2");
}

#[test]
fn saving_names_what_it_leaves_out_and_spares_other_files() {
    let folder = Folder::new().with("m.nut", TRIP);
    repl_in(&folder, "a := spawn Trip\n:save w.nut\n:save w.nut\n:save m.nut")
        .says("not saved: `a`")
        .says("was not written by :save");
    assert_eq!(std::fs::read_to_string(folder.path().join("m.nut")).unwrap(), TRIP);
}

#[test]
fn messages_that_are_due_run_after_each_entry() {
    repl("class A { on Go() { print('now'); wait 5; print('later') } }\na := spawn A; send a.Go()\nprint('between')")
        .prints("now\nbetween\nlater");
}

#[test]
fn a_class_describes_itself_from_its_comments() {
    nut(TRIP, "describe m.nut").prints("Trip  A journey at one speed.");
    nut(TRIP, "describe m.nut Trip")
        .says("It has no stops.")
        .says("way    num [km]    along the road")
        .says("num := 1")
        .says("  way = speed * time\n");
    assert_eq!(nut(TRIP, "describe m.nut --json").json()["packages"][0]["classes"][0]["components"][2]["unit"], "km/h");
    nut(TRIP, "describe m.nut --search ROAD").says("m.nut Trip");
}

#[test]
fn the_command_helps_with_itself() {
    nut("", "comptue m.nut").exits(2).says("did you mean `nut compute`?");
    nut("", "completions bash").exits(0).says("--find");
    nut("", "table --help").exits(0).says("Examples:");
}

#[test]
fn a_saved_optimum_is_still_an_optimum() {
    let folder = Folder::new();
    let work = "class S { var x, cap, p, tax: num; rel p = 3 * x; x <= cap; tax = p / 4; }
        s := new S cap := 4\ns.maximize(p)\n:why s.x\n:save w.nut";
    nut_in(folder.path(), "", work).exits(0).says("by maximize(p) under");
    nut_in(folder.path(), "w.nut", "s.tax\ns.cap := 8\ns.maximize(p)\ns.p").prints("3\ntrue\n24");
}

#[test]
fn a_class_with_syntax_errors_is_read_to_its_end_and_each_is_told() {
    let outcome = repl("class A {\n  var a num;\n  b: num;\n  rel a = ;\n  b = a;\n}\n1 + 1");
    assert_eq!((outcome.err.matches("error:").count(), &*outcome.out), (2, "2\n"), "{outcome:?}");
    outcome.says("input:2:9").says("input:4:11").exits(2);
}

#[test]
fn saved_work_keeps_the_root_that_was_chosen_and_still_follows_its_givens() {
    let folder = Folder::new().with("m.nut", "class R { var x, y, z: num; rel x ^ 2 = y; z = x + 1; }");
    repl_in(&folder, "r := new R x := -2, y := 9\nok := r.recompute(x, z)\n:save kept").exits(0);
    nut_in(folder.path(), "kept.nut", "r.z\nr.y := 16\nr.compute(z)\n:save kept").prints("-2\ntrue");
}

#[test]
fn a_value_that_is_out_of_date_is_marked_when_it_is_shown() {
    let start = "t := new Trip way := 30, time := 20\nok := t.compute(speed)\n";
    assert_eq!(repl(&format!("{start}t.speed")).err, "");
    repl(&format!("{start}t.way := 3\nt.speed")).prints("90 km/h").says("`t.speed` is out of date");
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_a_limit_that_keeps_the_work() {
    let large = "for i to 1000 do a[i] := new array 2000000 of num od";
    for growth in [large, "for i to 1e7 do a[i] := [[i], [i], [i], [i]] od"] {
        let outcome = nut_in(Folder::new().path(), "--max-memory 100", &format!("x := 7\n{growth}\na := nil\nx"));
        assert_eq!(outcome.exits(3).says("past the limit of 100 MB").says("--max-memory").out, "7\n");
    }
}
