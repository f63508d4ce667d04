//! `±` in programs and in the REPL.

use crate::support::{Folder, nut_in, run};

const LENS: &str = "class Lens { var f, u, v: num [mm]; m: num; rel 1 / f = 1 / u + 1 / v; m = v / u; }";

#[test]
fn arithmetic_keeps_correlations_and_units() {
    let program = "a := 3 ± 0.3 [m]; b := 4 [m] +/- 10%;
        print(a + b, a - a, sqrt(a * a), hypot(a, b), mean(a, b), -a); print(nominal(a), uncertainty(a + b), a < b);
        print([1, 2] ± 0.1, 20 ± 0.5 [degC], (0 ± 1) ^ 2)";
    run(program).prints(
        "7.0 ± 0.5 m 0 ± 0 m 3.00 ± 0.30 m 5.0 ± 0.4 m 3.50 ± 0.25 m -3.00 ± 0.30 m\n3 m 0.5 m true\n\
         [1.00 ± 0.10, 2.00 ± 0.10] 20.0 ± 0.5 degC 0 ± ?",
    );
    run("print(sort([3 ± 1, 2]))").prints("[2, 3.0 ± 1.0]");
    run("for i := 1 to 3 ± 1 do print(i) od").exits(1).says("uncertainty");
}

#[test]
fn computed_values_rest_on_their_givens_from_one_compute_to_the_next() {
    let program = "l := new Lens f := 50 ± 0.5, u := 100; l.compute(v); l.compute(m);
        print(l.v, l.m, l.v - 4 * l.f); l.f := 50 ± 1; l.compute(); print(l.v)";
    let found = run(&format!("{LENS} {program}"));
    found.prints("100.0 ± 2.0 mm 1.000 ± 0.020 -100 ± 0 mm\n100 ± 4 mm").is_quiet();
}

#[test]
fn saved_work_keeps_uncertainties() {
    let folder = Folder::new();
    let entries = format!("{LENS}\nl := new Lens f := 50 ± 0.5, u := 100\nl.compute(v)\ng := l.f\n:save w.nut\n");
    nut_in(folder.path(), "", &entries).says("correlated");
    nut_in(folder.path(), "w.nut", "l.v\n").prints("100.0 ± 2.0 mm");
}
