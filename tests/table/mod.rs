//! `nut table`, and values as people type them.

mod dialects;
mod headers;
mod output;
mod typed;
mod workbooks;

use crate::support::{Folder, Outcome, nut_in};

const BOX: &str = "class Box { var w, h, area: num; rel area = w * h; }
class Run { var way: num [km]; time: num [min]; pace: num [km/h]; rel way = pace * time; }
class Tax { var net, rate, due: num; init rate := 0.25; rel due = net * rate; }
class Root { var x, y: num; label: text; rel x ^ 2 = y; }
unit EUR;
class Fill { var price: num [EUR/L]; volume: num [L]; bill: num [EUR]; rel bill = price * volume; }
class Fall { var height: num [m]; time: num [s]; init height := 0; rel height = 5 [m/s^2] * time ^ 2; }
class Cased { var t, T, sum: num; rel sum = t + T; }";

fn folder(rows: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("m.nut", BOX).with("t.csv", rows)
}

fn table(rows: impl AsRef<[u8]>, arguments: &str) -> Outcome {
    folder(rows).nut(&format!("table m.nut {arguments}"))
}

#[test]
fn each_row_has_its_own_blanks_filled() {
    table("id,w,h,area\n01,2,3,\n02,,4,10\n03,5,?,5\n", "Box t.csv")
        .prints("id,w,h,area,status\n01,2,3,6,solved\n02,2.5,4,10,solved\n03,5,1,5,solved");
}

#[test]
fn a_failed_row_keeps_its_place_and_its_line_is_told() {
    let outcome = table("w,h,area\r\n\r\n2,3,7\r\n\"x\r\ny\",1,\r\n2,,\r\n1,1,,9\r\n4,,8", "Box t.csv");
    assert_eq!(
        outcome.out,
        "w,h,area,status\n2,3,7,contradictory\n\"x\ny\",1,,error\n2,,,underdetermined\n1,1,,error,9\n4,2,8,solved\n"
    );
    outcome
        .exits(1)
        .says("t.csv:3: m.nut:1")
        .says("t.csv:4: `x")
        .says("t.csv:6: cannot compute")
        .says("t.csv:7: this row has more")
        .says("4 of 5 rows");
}

#[test]
fn named_goals_decide_the_status_and_other_blanks_are_filled_where_they_can_be() {
    table("w,h,area\n2,,\n2,,8\n", "Box t.csv --find w").prints("w,h,area,status\n2,,,solved\n2,4,8,solved");
}

#[test]
fn sweeps_make_a_grid_with_decimal_steps() {
    table("", "Box --sweep w=0.3..0.1:0.1 --sweep h=1,10")
        .prints("w,h,area,status\n0.3,1,0.3,solved\n0.3,10,3,solved\n0.2,1,0.2,solved\n0.2,10,2,solved\n0.1,1,0.1,solved\n0.1,10,1,solved");
}

#[test]
fn a_sweep_is_crossed_with_the_rows_of_a_file() {
    table("w\n2\n3\n", "Box t.csv --sweep h=1..2")
        .prints("w,h,area,status\n2,1,2,solved\n2,2,4,solved\n3,1,3,solved\n3,2,6,solved");
}

#[test]
fn a_wrong_sweep_is_refused() {
    for sweep in ["w=1..5:0", "w=1..5:-1", "w", "w=a..b", "nope=1..2", "w=0..1e300"] {
        table("", &format!("Box h=1 --sweep {sweep}")).exits(2);
    }
}

#[test]
fn units_stand_in_headers_cells_sweeps_and_goals() {
    table("way (m),time\n1500,90 s\n", "Run t.csv --find pace,pace[m/s]")
        .prints("way (m),time,pace [km/h],pace [m/s],status\n1500,1.5,60,16.666666666666668,solved");
    table("", "Run way=30 '--sweep=time=1..2 h'").prints("time [h],pace [km/h],status\n1,30,solved\n2,15,solved");
    table("way [kg],time\n1,1\n", "Run t.csv").exits(2).says("a length");
    table("way,time\n1 kg,1\n", "Run t.csv").exits(1).says("is a mass, not a length");
}

#[test]
fn a_blank_takes_the_initial_value_only_where_the_row_leaves_it_open() {
    table("net,rate,due\n8,,\n8,,4\n", "Tax t.csv").prints("net,rate,due,status\n8,0.25,2,solved\n8,0.5,4,solved");
}

#[test]
fn many_rows_keep_their_order_and_shards_share_them_out() {
    let ws = |arguments: &str| {
        table("", &format!("Box h=1 --sweep w=1..20000 {arguments}"))
            .out
            .lines()
            .skip(1)
            .map(|line| line.split(',').nth(1).unwrap().parse().unwrap())
            .collect::<Vec<u32>>()
    };
    assert_eq!(ws(""), (1..=20_000).collect::<Vec<_>>());
    assert_eq!(ws("--shard 2/3"), (2..=20_000).step_by(3).collect::<Vec<_>>());
}

#[test]
fn the_output_may_replace_the_input_and_be_read_again() {
    let folder = folder("note,w,h\n=A1,2,3\n");
    for _ in 0..2 {
        folder.nut("table m.nut Box t.csv -o t.csv").prints("");
        assert_eq!(
            std::fs::read_to_string(folder.path().join("t.csv")).unwrap(),
            "note,w,h,area,status\n'=A1,2,3,6,solved\n"
        );
    }
}

#[test]
fn an_input_that_cannot_be_read_to_its_end_leaves_the_output_as_it_was() {
    let rows = format!("w,h,note\n{}1,1,\"open\n2,2,x\n", "1,1,x\n".repeat(5000));
    let folder = folder(&rows);
    folder.nut("table m.nut Box t.csv -o t.csv").exits(2).says("t.csv:5002: a quote");
    assert_eq!(std::fs::read_to_string(folder.path().join("t.csv")).unwrap(), rows);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn rows_come_from_standard_input() {
    nut_in(folder("").path(), "table m.nut Box - h=2", "w\n4\n").prints("w,area,status\n4,8,solved");
}

#[test]
fn other_roots_are_told_of_once() {
    assert_eq!(table("", "Root --sweep y=1..9000 --find x").err.matches("more than one solution").count(), 1);
}

#[test]
fn a_users_own_status_column_is_kept() {
    table("w,h,status\n1,2,open\n", "Box t.csv").prints("w,h,Status,area,status\n1,2,open,2,solved");
}

#[test]
fn a_row_without_goals_is_answered_as_a_query_without_goals_is() {
    let model = "class Chain { var a, span, sag, length: num;
          rel sag = a * (cosh(span / (2 * a)) - 1); length = 2 * a * sinh(span / (2 * a)); a > 0; }
        class Flat { var a, b, x, y: num; rel a * x = b; y = a + b + 1; }
        class Bare { var a, b, x: num; rel a * x = b; }";
    let folder = Folder::new().with("m.nut", model).with("t.csv", "a,b,x,y\n0,0,,\n");
    // A chain cannot hang lower than half its length.
    folder.nut("table m.nut Chain length=80 --sweep sag=50..50:1").exits(1).says("50,,,not-converged");
    folder.nut("table m.nut Flat b=0 --sweep a=0..1:1").prints("a,x,y,status\n0,,1,solved\n1,0,2,solved");
    folder.nut("table m.nut Bare b=0 --sweep a=0..1:1").exits(1).says("0,,underdetermined\n1,0,solved");
    folder.nut("table m.nut Flat t.csv --find b").prints("a,b,x,y,status\n0,0,,1,solved");
}
