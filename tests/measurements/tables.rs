//! `±` in tables and their plots.

use crate::support::Folder;

const AREA: &str = "class R { var a, b: num [m]; area: num [m^2]; rel area = a * b; }";

fn table(data: &str, more: &str) -> crate::support::Outcome {
    Folder::new().with("m.nut", AREA).with("d.csv", data).nut(&format!("table m.nut R d.csv {more}"))
}

#[test]
fn results_get_a_column_for_their_uncertainties() {
    let expected =
        "a,b,area [m^2],± area [m^2],status\n1±0.375,2±1,2,1.25,solved\n2,(400 +/- 25) cm,8,0.5,solved\n1,3,3,0,solved";
    table("a,b\n1±0.375,2±1\n2,(400 +/- 25) cm\n1,3\n", "").prints(expected);
    table("a\n2\n", "b=4±25%").prints("a,area [m^2],± area [m^2],status\n2,8,2,solved");
    table("a;b\n1,5±0,25;2\n", "").says("3,0.5,solved");
    table("a,b\n1±-1,2\n", "").exits(1).says("negative");
}

#[test]
fn a_column_of_uncertainties_is_read_and_filled() {
    let found = table("a,± a [cm],b,area,±\n1,25,2,,\n,,4,8,1\n", "");
    found.prints("a,± a [cm],b,area,±,status\n1,25,2,2,0.5,solved\n2,25,4,8,1,solved");
}

#[test]
fn a_sweep_with_an_uncertain_given_is_plotted_with_a_band() {
    let folder = Folder::new().with("m.nut", AREA);
    let shapes = |b: &str| {
        folder.nut(&format!("table m.nut R b={b} --sweep a=1..20 --plot p.svg")).exits(0);
        std::fs::read_to_string(folder.path().join("p.svg")).unwrap().matches("opacity=\"0.2\"").count()
    };
    assert_eq!((shapes("2"), shapes("2±0.1")), (0, 1));
}
