//! Systems of thousands of unknowns.

use solver::system::Solved;

use super::sheet::*;

/// A square grid of equal resistors with a law for every node, fed across one diagonal.
fn grid(side: usize, law: &str, drawn: &str) -> String {
    let mut rows = Vec::new();
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let mut node = String::from(if x + y == 0 { "1" } else { "0" });
        for (name, to, is_inside, from) in
            [("h", (x + 1, y), x > 0, (x.max(1) - 1, y)), ("w", (x, y + 1), y > 0, (x, y.max(1) - 1))]
        {
            if to.0 < side && to.1 < side {
                rows.push(format!("v{x}n{y} - v{}n{} = {}", to.0, to.1, law.replace('#', &format!("{name}{x}n{y}"))));
                node += &format!(" - {name}{x}n{y}");
            }
            if is_inside {
                node += &format!(" + {name}{}n{}", from.0, from.1);
            }
        }
        rows.push(format!("{node} = {}", if x + y == 2 * side - 2 { drawn } else { "0" }));
    }
    rows.join(";")
}

#[test]
fn a_network_with_one_node_law_too_many_is_solved() {
    // Between opposite corners of a 4 by 4 grid lie 13/7 resistors.
    assert_best(&[(&(grid(4, "r*#", "1") + "; v3n3 = 0"), "r=0.7", "v0n0=1.3 h0n0=0.5")]);
    for law in ["r*#", "r*# + #^3"] {
        let sheet = Sheet::new(&(grid(20, law, "1") + "; v10n9 = 0"), "r=0.7");
        sheet.assert_point(&sheet.points(false), 0, "h0n0=0.5 w19n18=0.5", 1e-12);
    }
}

#[test]
fn a_floating_network_fixes_its_currents_and_no_potential() {
    for law in ["r*#", "r*# + #^3"] {
        let sheet = Sheet::new(&grid(15, law, "1"), "r=0.7");
        let fixed = sheet.fixed(&sheet.points(false));
        assert!(!fixed.contains('v') && fixed.split(' ').count() == 2 * 15 * 14, "{law}");
    }
}

#[test]
fn a_network_that_loses_current_has_its_node_laws_in_conflict() {
    let solved = Sheet::new(&grid(15, "r*#", "1.001"), "r=0.7").solve(false);
    assert!(matches!(solved, Solved::Infeasible { equations, .. } if equations.len() == 15 * 15));
}

#[test]
fn a_long_chain_is_ill_conditioned_and_yet_regular() {
    let rows = joined(9999, ";", |i| format!("k*(x{} - x{i}) + k*(x{} - x{i}) = -2*k", i - 1, i + 1));
    assert_best(&[(&rows, "x0=0 x10000=0 k=0.37", "x1=9999 x5000=25e6")]);
}

#[test]
fn a_guess_that_holds_within_the_tolerance_is_not_the_answer() {
    let rows = joined(2999, ";", |i| format!("x{} + x{} = 2*x{i} + 2e-7*(x{i}/y{i}); y{i} = x{i}", i - 1, i + 1));
    let givens = joined(2999, " ", |i| format!("x{i}~1 y{i}~1")) + " x0=1 x3000=1";
    for spare in ["", "; 2*y7 = 2*x7"] {
        let sheet = Sheet::new(&(rows.clone() + spare), &givens);
        sheet.assert_point(&sheet.points(false), 0, "x1500=1-0.225", 1e-8);
    }
}

#[test]
fn values_may_decay_past_the_range_of_numbers() {
    let ladder =
        |law: &str| joined(600, ";", |i| format!("x{} + x{} = {}", i - 1, i + 1, law.replace('#', &format!("x{i}"))));
    assert_best(&[
        (&ladder("4.25*#"), "x0=1 x601=0", "x1=0.25 x100=0.25^100"),
        (&ladder("4.25*# + #^3"), "x0=1e-9 x601=0", "x1=0.25e-9 x100=1e-9*0.25^100"),
        (&(ladder("4.25*# + #^3") + "; 2*x0 + 2*x2 = 8.5*x1 + 2*x1^3"), "x0=1e-9 x601=0", "x100=1e-9*0.25^100"),
    ]);
}

#[test]
fn ten_thousand_nonlinear_equations_are_solved() {
    let rows = joined(10_000, ";", |i| format!("3*x{i} + x{i}^3 = x{} + x{} + 10", i - 1, i + 1));
    assert_best(&[(&rows, "x0=2 x10001=2", "x1=2 x5000=2 x10000=2")]);
}

#[test]
fn a_sum_over_all_unknowns_stays_cheap() {
    let rows = joined(4999, ";", |i| format!("x{i} = x{}", i + 1));
    let total = joined(5000, " + ", |i| format!("x{i}"));
    assert_best(&[(&format!("{rows}; x5000 = x1; {total} = 1"), "", "x1=2e-4 x5000=2e-4")]);
}
