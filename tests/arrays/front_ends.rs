use super::{ROD, rod};
use crate::support::{Folder, nut};
use nut::{Model, Options, Value};

const RAMP: &str = "class Ramp { var n: integer; x: array n of num [cm]; total: num [cm];
  rel for i := 2 to n do x[i] = 2 * x[i - 1] od; total = sum(x); }";

#[test]
fn each_row_of_a_table_has_its_own_size() {
    let folder = Folder::new().with("m.nut", RAMP).with("in.csv", "n,x[1] [mm],x[2],total\n2,10,,\n3,,,14\n");
    folder
        .nut("table m.nut Ramp in.csv --find total")
        .prints("n,x[1] [mm],x[2],total,status\n2,10,2,3,solved\n3,20,4,14,solved");
    nut(RAMP, "table m.nut Ramp x[1]=1 --sweep n=1..2").says("\"[1 [cm], 2 [cm]]\",3");
}

#[test]
fn a_prepared_query_runs_for_any_size() {
    let model = Model::from_text("rod", ROD, &Options::default()).unwrap();
    let prepared = model.query("Rod").given(["m", "t"]).find(["t[2]"]).prepare().unwrap();
    for n in [3, 6, 3] {
        let mut t = vec![Value::Nil; n as usize];
        (t[0], t[n as usize - 1]) = (8.0.into(), 1.0.into());
        let found = prepared.run(&[1.5.into(), Value::List(t)]).unwrap().number("t[2]").unwrap();
        assert!((found - rod(n, 1.5, [8.0, 1.0])[1]).abs() < 1e-12);
    }
}

#[test]
fn a_plan_is_made_for_sizes_that_have_values() {
    nut(RAMP, "plan m.nut Ramp --given n,x[1] --find total").exits(1).says("`n`").says("--given n=");
    nut(RAMP, "plan m.nut Ramp --given n=3,x[3] --find x[1]").exits(0).says("x[");
}

#[test]
fn the_plan_of_a_loop_prints_as_a_loop_in_its_own_direction() {
    let forwards = nut(RAMP, "plan m.nut Ramp --given n=900,x[1] --find x");
    forwards.says("x[2] ... x[900] from x[1]").says("for i := 2 to 900 do\n  x[i] := 2 * x[i - 1];");
    nut(RAMP, "plan m.nut Ramp --given n=9,x[9] --find x[1]")
        .says("for i := 9 step -1 to 2 do\n  x[i - 1] := x[i] / 2;");
    nut(ROD, "plan m.nut Rod --given n=9,m,t[1],t[9] --find t[2]")
        .says("t[2] ... t[8] := solve {")
        .says("i = 8 (7 times)");
}
