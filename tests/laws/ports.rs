//! Ports and `connect`.

use crate::support::{Folder, compute, nut};

const WIRE: &str = "class Wire { var high, low, i, r: num; port a = (high, through i); b = (low, through -i); rel high - low = r * i; }";

#[test]
fn connects_that_share_a_port_are_one_junction_also_through_inheritance() {
    let source = format!(
        "{WIRE} class Two {{ var x: Wire r := 1, high := 12; y: Wire r := 6, low := 0; rel connect x.b, y.a; }}
         class Three {{ super Two; var z: Wire r := 3, low := 0; rel connect z.a, y.a; }}"
    );
    compute(&source, "Two --find x.i").has("x.i", 12.0 / 7.0);
    compute(&source, "Three --find x.i,z.i").has("x.i", 4.0).has("z.i", 8.0 / 3.0);
}

#[test]
fn a_class_passes_on_the_ports_of_its_parts_or_connects_its_own_from_inside() {
    let source = format!(
        "{WIRE} class Pair {{ var x, y: Wire r := 2; port a = x.a; b = x.b; rel connect x.a, y.a; connect x.b, y.b; }}
         class Boxed {{ var high, low, i: num; x, y: Wire r := 6; port a = (high, through i); b = (low, through -i);
                       rel connect a, x.a, y.a; connect b, x.b, y.b; }}
         class Line {{ var s: Wire r := 1, high := 10; p: Pair; q: Boxed low := 0; rel connect s.b, p.a; connect p.b, q.a; }}"
    );
    compute(&source, "Line --find s.i,p.y.i,q.y.i").has("s.i", 2.0).has("p.y.i", 1.0).has("q.y.i", 1.0);
}

#[test]
fn neighbours_in_a_row_are_connected_and_a_member_may_be_a_formula() {
    let source = format!(
        "{WIRE} class Chain {{ var 1..4: Wire r := 2; rel connect #curr.b, #next.a; #1.high = 16; #4.low = 0; }}"
    );
    compute(&source, "Chain --find #3.high").has("#3.high", 8.0);
    let source = "class Tap { var p, a, v: num; port out = (p, through -a * v); } class Sink { var p, q: num; port in = (p, through q); }
                  class C { var t: Tap a := 2, v := 3; s: Sink; rel connect t.out, s.in; }";
    compute(source, "C --find s.q").has("s.q", 6.0);
}

#[test]
fn connected_values_that_are_both_set_must_agree() {
    let source = format!(
        "{WIRE} class C {{ var x: Wire r := 1, high := 9, low := 1; y: Wire r := 1, high := 2; rel connect x.b, y.a; }}"
    );
    compute(&source, "C").is("contradictory").says("connect x.b, y.a");
}

#[test]
fn a_closed_circuit_solves_with_or_without_a_ground_and_backwards() {
    let parts = "s: Source emf := 12; a: Resistor r := 100; b, c: Resistor r := 400";
    let wires = "connect s.plus, a.plus; connect a.minus, b.plus, c.plus; connect b.minus, c.minus, s.minus";
    let source = format!(
        "use circuits; class Floating {{ var {parts}; rel {wires}; }}
         class Grounded {{ super Floating; var g: Ground; rel connect g.pin, s.minus; }}"
    );
    compute(&source, "Floating --find b.u").has("b.u", 8.0);
    compute(&source, "Grounded --find b.high,g.i").has("b.high", 8.0).has("g.i", 0.0);
    compute(&source, "Grounded a.r=nil b.u=4 --find a.r").has("a.r", 400.0);
}

#[test]
fn networks_of_heat_springs_and_shafts_need_no_sums() {
    let source = "use thermal; use mechanics;
      class Chip { var die: Heater flow := 10; sink: Conductor resistance := 3; board: Conductor resistance := 6; air: Ambient t := 300;
                   rel connect die.surface, sink.hot, board.hot; connect sink.cold, board.cold, air.surface; }
      class Mount { var wall: Anchor; a, b: AxialSpring stiffness := 100; c: AxialSpring stiffness := 50; pull: AxialLoad force := 10;
                    rel connect wall.point, a.left, b.left; connect a.right, b.right, c.left; connect c.right, pull.point; }
      class Winch { var m: Motor stall := 4, idle := 3000; d: Drive ratio := 10, efficiency := 1; drum: Brake torque := 10;
                    rel connect m.output, d.input; connect d.output, drum.input; }";
    compute(source, "Chip --find die.t").has("die.t", 320.0);
    compute(source, "Mount --find pull.shift,wall.force,c.force")
        .has("pull.shift", 0.25)
        .has("wall.force", -10.0)
        .has("c.force", 10.0);
    compute(source, "Winch --find drum.speed").has("drum.speed", 225.0);
}

#[test]
fn a_loop_joins_any_number_of_parts_to_one_junction() {
    let source = "use circuits; class Lamps { var n: integer; s: Source emf := 12, r := 1, low := 0; lamps: array n of Resistor;
                  rel for k := 1 to n do lamps[k].r = 40; connect s.plus, lamps[k].plus; connect s.minus, lamps[k].minus od; }";
    compute(source, "Lamps n=8 --find s.i").has("s.i", 2.0);
}

/// In laminar flow the loss is in proportion to the flow, so two like pipes share it evenly.
#[test]
fn a_looped_network_of_pipes_solves() {
    let source = "use fluids; class Loop { var top: Reservoir head := 0.03; bottom: Reservoir head := 0; a, b, c: Pipe length := 10, diameter := 0.005;
                  rel connect top.outlet, a.inlet; connect a.outlet, b.inlet, c.inlet; connect b.outlet, c.outlet, bottom.inlet; }";
    let flow = 0.02 * 998.2 * 9.80665 * std::f64::consts::PI * 0.005f64.powi(4) / (128.0 * 1.002e-3 * 10.0);
    compute(source, "Loop --find top.flow,b.flow").has("top.flow", flow).has("b.flow", flow / 2.0);
}

#[test]
fn a_class_of_the_users_wins_over_one_of_a_library() {
    let folder = Folder::new()
        .with("soil.nut", "class Ground { var depth: num; init depth := 2; }")
        .with("m.nut", "use circuits; use soil; g := new Ground; print(g.depth)");
    folder.nut("run m.nut").prints("2");
}

#[test]
fn ports_that_do_not_fit_are_refused_with_their_place() {
    let odd = "class Odd { var u, v: num [m]; port p = (u, v); q = (u, through v); loop = loop2; loop2 = p; }
               class Volt { var u: num [V]; i: num [A]; port p = (u, through i); }";
    for (class, words) in [
        ("var x: Wire; o: Odd; rel connect x.a, o.p;", "the ports `x.a` and `o.p` do not match"),
        ("var x: Volt; o: Odd; rel connect x.p, o.q;", "the same as"),
        ("var x, y: Wire; rel connect x.c, y.a;", "`Wire` has no port `c`"),
        ("var x, y: Wire; rel connect x, y;", "`x` is a part"),
        ("var x: Wire; n: num; rel connect x.a, n.a;", "`n` is of class num, which has no ports"),
        ("var n: num; port a = (m);", "has no component `m`"),
        ("var n: num; port a = b; b = a;", "is defined by itself"),
        ("var n: num; port a = (n); a = (n);", "two ports named `a`"),
    ] {
        nut(&format!("{WIRE} {odd} class C {{ {class} }}"), "check m.nut").exits(2).says(words).says("m.nut:");
    }
}
