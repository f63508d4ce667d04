//! Messages, waiting and locks.

use crate::support::{nut, run};

#[test]
fn what_is_due_at_one_time_runs_in_the_order_in_which_it_was_queued() {
    run("class P { on Say(x) { print(x, now()) } on start { wait 2; print('woke', now()); send self.Say('own') } }
         class Q { on Say(x) { print(x, now()) } }
         p := spawn P; q := spawn Q; send q.Say('first') after 2; send q.Say('at once'); simulate(1); send q.Say('last') after 1; simulate()")
    .prints("at once 0\nfirst 2\nwoke 2\nlast 2\nown 2");
}

#[test]
fn one_handler_runs_at_a_time_and_start_comes_first() {
    run("class A { on start { wait 3 } on Job(n) { wait 1; print(n, now()) } } a := spawn A; send a.Job(1); send a.Job(2)").prints("1 4\n2 5");
}

#[test]
fn the_first_handler_that_accepts_wins_and_a_classes_own_come_first() {
    run("class Base { on M(x) { print('base', x) } } class Sub { super Base; on M('a') { print('constant') } on M(x) when x == 2 { print('guard') } on M(x, y) { print('two') } }
         s := spawn Sub; send s.M('a'); send s.M(2); send s.M(3); send s.M(1, 1)")
    .prints("constant\nguard\nbase 3\ntwo");
}

#[test]
fn a_message_without_a_handler_waits_for_become() {
    run("class Egg { var age: num; init age := 1; on Hatch() { become Bird; age := age + 1 } } class Bird { var age, wings: num; init wings := 2; age := 0; on Fly() { print(self, age, wings) } }
         e := spawn Egg; send e.Fly(); send e.Hatch(); simulate(); print(e.wings)")
    .prints("Bird#1 2 2\n2");
}

#[test]
fn messages_that_are_left_are_reported_where_they_were_sent() {
    run("class A { on Hello() { } }\na := spawn A;\nfor i to 3 do send a.Helo() od")
        .exits(0)
        .says("`Helo()` was never accepted by A#1")
        .says("m.nut:3")
        .says("2 more")
        .says("`Hello`?");
}

#[test]
fn terminate_ends_the_actor_at_once_and_frees_its_locks() {
    run("class A { var n: num; lock: any; rel quit: -> { terminate }; on Go() { grab lock { n := 1; quit(); n := 2 } } }
         l := spawn A; a := spawn A lock := l; b := spawn A lock := l; send a.Go(); send a.Go(); send b.Go() after 1; simulate(); print(a.n, b.n)")
    .prints("1 1");
}

#[test]
fn an_actor_is_a_reference_in_every_kind_of_component() {
    run("class Count { var n: num; init n := 0; on Up() { n := n + 1 } }
         class User { var typed: Count; list: array of Count; on start { send typed.Up(); send list[1].Up(); wait 1; print(typed.n, typed == list[1]) } }
         c := spawn Count; plan := new User typed := c; copy := plan; u := spawn User typed := copy.typed, list := [c]; simulate(); copy.typed := nil; print(c.n)")
    .prints("2 true\n2");
}

#[test]
fn a_prog_can_be_a_message_argument() {
    run("class A { on Apply(f, x) { print(f(x)) } } a := spawn A; send a.Apply(new prog x -> y { wait 2; y := x * now() }, 21)").prints("42");
}

#[test]
fn an_actor_waits_inside_a_subtask_of_a_plan() {
    run("class W { var id, k, part, total: num;
           rel id, k -> part { wait id; part := now() }; [k -> part] -> total { total := 0; for j to 3 do subtask 1(j, p); total := total + p od };
           on start { self.compute(total); print(id, total) } }
         a := spawn W id := 2; b := spawn W id := 1")
    .prints("1 6\n2 12");
}

#[test]
fn await_is_evaluated_again_only_when_what_it_read_has_changed() {
    run("class Box { var noise, n: num; items: array of num; init n := 0; on start { for i to 50 do wait 1; noise := i od; n := 1; wait 1; push(items, 7) } }
         class Waiter { var box: any; looks: num; init looks := 0; rel look: -> { print('look') };
           on start { await look() == nil & box.n > 0; await length(box.items) > 0; print(box.items[1], now()) } }
         w := spawn Waiter box := spawn Box")
    .prints("look\nlook\n7 51");
}

#[test]
fn await_hears_nested_elements_maps_and_the_main_program() {
    run("class S { var grid, m: any; init grid := [[0]]; m := map(); on start { await grid[1][1] == 1; print('grid'); await m['k'] /= nil; print('map') } }
         s := spawn S; simulate(); s.grid[1][1] := 1; simulate(); print('-'); s.m['k'] := 0; simulate()")
    .prints("grid\n-\nmap");
}

#[test]
fn locks_go_to_waiters_in_turn_and_exit_lets_them_go() {
    run("class U { var lock: any; id: num; on start { out: for k to 2 do grab lock { grab lock { wait 1; print(id, now()); exit out } } od; wait 9 } }
         l := spawn U lock := [0], id := 0; simulate(); for i to 3 do u := spawn U lock := l, id := i od; simulate()")
    .prints("0 1\n1 11\n2 12\n3 13");
}

#[test]
fn a_deadlock_names_who_waits_for_what_while_others_go_on() {
    run("class F { } class Tick { on start { do true -> wait 1 od } }
         class D { var a, b: any; on start { grab a { wait 1; grab b { } } } }
         t := spawn Tick; f := spawn F; g := spawn F; x := spawn D a := f, b := g; y := spawn D a := g, b := f")
    .exits(1)
    .says("D#5 waits for F#2, which D#4 holds")
    .says("D#4 waits for F#3, which D#5 holds");
}

#[test]
fn an_error_names_the_actor_the_message_and_the_time() {
    run("class A { on Split(n) { wait 2.5; x := 1 / n } } a := spawn A; send a.Split(0)")
        .exits(1)
        .says("division by zero")
        .says("while A#1 handled `Split(0)`, at time 2.5");
}

#[test]
fn times_may_have_units_but_not_only_some_of_them() {
    run("class A { on start { print(now()); wait 90 [min]; wait 1 [h]; print(now()) } } a := spawn A; simulate(); simulate(1 [day]); print(now() / 1 [h])").prints("0\n150 min\n24");
    for wrong in ["wait 1 [s]; wait 1", "wait -1", "wait 1 [m]", "wait 'x'", "simulate()"] {
        run(&format!("class A {{ on start {{ {wrong} }} }} a := spawn A")).exits(1);
    }
}

#[test]
fn stop_all_ends_the_simulation() {
    run("class A { on start { do true -> wait 1; if now() == 3 -> stop_all() fi od } } a := spawn A; b := spawn A; simulate(100); print(now())").prints("3");
}

#[test]
fn the_main_program_can_wait_and_await() {
    run("class A { var n: num; init n := 0; on start { for i to 9 do wait 1; n := i od } } a := spawn A; wait 2.5; print(a.n); await a.n == 7; print(now())").prints("2\n7");
}

#[test]
fn a_guard_takes_no_time() {
    run("class A { var ok: bool; rel slow: -> ok { wait 1; ok := true }; on M() when slow() { } } a := spawn A; send a.M()").exits(1);
}

#[test]
fn a_trace_lists_each_message_when_it_is_taken() {
    let outcome = nut(
        "class A { on M(n) when n > 0 { send self.M(n - 1) after 2 } on M(0) { } } a := spawn A; send a.M(1)",
        "run m.nut --trace",
    );
    assert_eq!(outcome.err, "0: main -> A#1: M(1)\n2: A#1 -> A#1: M(0)\n");
}

#[test]
fn a_long_chain_of_actors_is_dropped_without_recursion() {
    run("class L { var next: any; } a := nil; for i to 60000 do a := spawn L next := a od; a := nil; print('done')")
        .prints("done");
}

#[test]
fn a_lone_waiter_keeps_to_the_end_of_the_run_and_to_those_who_watch_the_clock() {
    let ticker = "class T { var n: num; on start { n := 0; do n < 9 -> wait 1; n := n + 1 od } } t := spawn T;";
    run(&format!("{ticker} simulate(3.5); print(t.n, now()); await t.n == 5; print(now())")).prints("3 3.5\n5");
    run(&format!("{ticker} late is now() >= 4; watch late {{ print(now(), t.n) }}; simulate()")).prints("4 3");
}

#[test]
fn messages_of_several_lengths_reach_a_busy_actor_whole_and_in_order() {
    let program =
        "nap := new prog depth -> r { if depth == 0 -> wait 10; r := 0 || true -> r := 1 + nap(depth - 1) fi };
        class Slow {
          on One(a) { print(now(), a, nap(3)) }
          on Three(a, b, c) { print(now(), a, b, c, nap(60)) }
        }
        class Hasty {
          var slow: any;
          on start { for k to 2 do send slow.Three(k, 'b', [k]); wait 6; send slow.One(k); wait 6 od }
        }
        slow := spawn Slow; hasty := spawn Hasty slow := slow";
    run(program).prints("0 1 b [1] 60\n10 1 3\n20 2 b [2] 60\n30 2 3");
}

#[test]
fn a_run_takes_in_a_tick_that_only_rounding_puts_past_its_end() {
    run("class Clock { var ticks: num; init ticks := 0; on start { do true -> wait 0.1; ticks := ticks + 1 od } }
         c := spawn Clock; simulate(2); print(c.ticks); simulate(2); simulate(100); print(c.ticks, now())")
    .prints("20\n1000 100");
}

#[test]
fn a_given_that_changes_while_a_plan_waits_outdates_its_result() {
    run("class A { var k, y: num; rel k -> y { wait 2; y := 10 * k }; on Go { self.compute(y); print(y) } }
         a := spawn A k := 1; send a.Go(); simulate(1); a.k := 5; simulate(); send a.Go(); simulate()")
    .prints("10\n50");
}

#[test]
fn after_become_results_follow_the_new_laws() {
    run("class A { var r, a, b: num; rel a = 2 * r; b = 7 * r; on Go { self.compute(a, b); become B } }
         class B { var r, a, b: num; rel a = 3 * r; on Go { self.compute(a); print(a, b) } }
         a := spawn A r := 1; send a.Go(); send a.Go()")
    .prints("3 7");
    run("class A { var n: num; on Go { n := 5; become B } } class B { var n: text; } a := spawn A; send a.Go()")
        .exits(1)
        .says("while A#1 became a B, at time 0");
}

#[test]
fn a_main_program_that_only_waits_still_simulates_at_its_end() {
    run("class A { on P { print('p', now()) } } a := spawn A; wait 1; send a.P(); print('end')").prints("end\np 1");
}
