//! What is proved of a root, and what is refused for want of a proof.

use std::sync::Arc;

use expr::{Call, Callee, Supplied};
use solver::system::{Block, Row, Solved, Start, System, ValueId};
use solver::{Equation, Expr, Inverter, Node, Scratch, VarId};

use super::sheet::*;
use crate::text::{equation, expr};

#[test]
fn the_size_of_the_givens_does_not_decide_the_rank() {
    let circle = joined(3, ";", |i| format!("(e{i} - e)^2 + (n{i} - n)^2 = r^2")) + "; r > 0";
    let marks = "e1=612012.5 n1=5300100.25 e2=612007.5 n2=5300105.25 e3=612004.5 n3=5300096.25";
    let fourth = format!("{circle}; (e4 - e)^2 + (n4 - n)^2 = r^2");
    for sheet in [Sheet::new(&circle, marks), Sheet::new(&fourth, &format!("{marks} e4=612003.5 n4=5300103.25"))] {
        sheet.assert_point(&sheet.points(false), 0, "e=612007.5 n=5300100.25 r=5", 1e-9);
    }
    let lines = "(b - a)*x + y = 7; x + (c - a)*y = 5";
    let sheet = Sheet::new(lines, "a=5300100.5 b=5300103.5 c=5300102.5");
    sheet.assert_point(&sheet.points(false), 0, "x=1.8 y=1.6", 1e-12);
}

#[test]
fn close_roots_are_told_apart() {
    let sheet =
        Sheet::new("x^3 + y^3 + x + y = s; x^5 + y^5 + x + y = t", "s=1.5001^3+1.5^3+3.0001 t=1.5001^5+1.5^5+3.0001");
    let points = sheet.points(true);
    sheet.assert_point(&points, 0, "x=1.5 y=1.5001", 1e-10);
    sheet.assert_point(&points, 1, "x=1.5001 y=1.5", 1e-10);
}

#[test]
fn a_multiple_root_has_all_its_digits() {
    assert_best(&[
        ("x^3 + y^3 + x + y = 2*k^3 + 2*k; x^5 + y^5 + x + y = 2*k^5 + 2*k", "k=sqrt(2)", "x=sqrt(2) y=sqrt(2)"),
        ("exp(x) + y^3 + y = 3*x + 5 - 3*ln(3); y^5 + y = 2", "x~1 y~2", "x=ln(3) y=1"),
        ("y^3 + y = sin(x - k) - (x - k) + 2; y^5 + y + (x - k)^4 = 2", "k=sqrt(3) x~1.7 y~1", "x=sqrt(3) y=1"),
    ]);
    let tangents = Sheet::new("m = 3*t^2; t^3 - 8 = m*(t - 2)", "");
    let points = tangents.points(true);
    tangents.assert_point(&points, 0, "t=2 m=12", 1e-13);
    tangents.assert_point(&points, 1, "t=-1 m=3", 1e-13);
}

#[test]
fn an_isolated_root_is_the_answer_though_a_family_lies_elsewhere() {
    let sheet = Sheet::new("(x - y)*(x + y - 7) = 0; (x - y)*(x*y - 10) = 0", "");
    let points = sheet.points(false);
    assert!(points.has_family && !points.complete && !points.fixed.contains(&false), "{points:?}");
    assert!((points.points[0][0] * points.points[0][1] - 10.0).abs() < 1e-13, "{points:?}");
}

#[test]
fn a_strict_inequality_cuts_off_equal_phases() {
    let phases = "ln(a) + w*(1 - a)^2 = ln(b) + w*(1 - b)^2; ln(1 - a) + w*a^2 = ln(1 - b) + w*b^2; a < b";
    // The phases of a symmetric mixture mirror each other.
    for lean in [0.001_f64, 0.2, 0.45] {
        let sheet = Sheet::new(phases, &format!("w={}", ((1.0 - lean) / lean).ln() / (1.0 - 2.0 * lean)));
        sheet.assert_point(&sheet.points(false), 0, &format!("a={lean} b=1-{lean}"), 1e-10);
    }
    assert!(matches!(Sheet::new(phases, "w=1.9").solve(false), Solved::NotConverged { .. }));
}

#[test]
fn saturated_exponentials_give_no_wrong_root_and_no_family() {
    let diodes = "i = 1e-11*(exp(u/0.03) - 1); i = 1e-11*(exp(v/0.03) - 1); u + v = e";
    let sheet = Sheet::new(diodes, "e=-0.5");
    sheet.assert_point(&sheet.points(false), 0, "u=-0.25 v=-0.25", 1e-11);
    let sheet = Sheet::new(diodes, "e=-12");
    match sheet.solve(false) {
        Solved::Points(points) => sheet.assert_point(&points, 0, "u=-6 v=-6", 1e-9),
        other => assert!(matches!(other, Solved::NotConverged { .. }), "{other:?}"),
    }
}

#[test]
fn the_noise_of_a_log_mean_of_equal_differences_is_no_family() {
    let rows = "q = 2000*(80 - h); q = 2000*(c - 10); q = 1500*((80 - c) - (h - 10))/ln((80 - c)/(h - 10))";
    let sheet = Sheet::new(rows, "");
    match sheet.solve(false) {
        Solved::Points(points) => sheet.assert_point(&points, 0, "q=60000", 1e-6),
        other => assert!(matches!(other, Solved::NotConverged { .. }), "{other:?}"),
    }
}

#[test]
fn a_root_beside_a_pole_is_found() {
    assert_best(&[("x/((1 - x)*(y - x)) = 1e10; y^3 + y + x^2 = 10 + x^2", "x~0.9 y~1.5", "x=1-1e-10 y=2")]);
}

#[test]
fn the_radii_hold_the_root_of_a_large_sparse_system() {
    // A chain has an M-matrix, and a ring of rotations does not.
    for row in ["2*x# - x< - x> + (x#^3 - 2)/1e6 = 0", "x# + 2*x> - 2*x< + x#^3 = 2 + 2^(1/3)"] {
        let text = |i: usize| {
            [("#", i), ("<", i - 1), (">", i + 1)]
                .iter()
                .fold(row.to_owned(), |text, (mark, i)| text.replace(mark, &i.to_string()))
        };
        let points = Sheet::new(&joined(500, ";", text), "x0=2^(1/3) x501=2^(1/3)").points(false);
        for (value, radius) in points.points[0].iter().zip(&points.radii[0]) {
            assert!((value - 2_f64.cbrt()).abs() <= radius + 3e-16 && *radius < 1e-9, "{row}: {value} ± {radius}");
        }
    }
}

#[test]
fn the_errors_of_known_values_widen_the_radii_and_corrections_lead_to_the_root() {
    let (sheet, scratch) =
        (Sheet::new("x*y = a; x^3 - y^3 = 19; p + q = 3; 2*p + 2*q = 6; p = 2*q", "a=6"), &mut Scratch::default());
    let errors = [0.0, 0.0, 0.0, 0.0, 1e-8];
    let start =
        Start { values: &sheet.values, errors: &errors, guesses: &[], tolerance: 1e-6, more: false, work_limit: 0 };
    let Solved::Points(points) = sheet.block.solve(&start, &mut |_, _, _| false, scratch) else { panic!() };
    // The inverse of the Jacobian at (3, 2) is [12 3; 27 -2] / 105.
    let expected = [12.0 / 105.0, 27.0 / 105.0];
    assert!((0..2).all(|at| (1.0..1.01).contains(&(points.radii[0][at] / expected[at] / 1e-8))), "{points:?}");
    let mut corrector = sheet.block.corrector(&start, &points.points[0], &mut |_, _, _| false, scratch).unwrap();
    let mut change = [0.0; 4];
    assert!(corrector.solve(&[1.0, 0.0, 3.0, 6.0, 0.0], &mut change));
    assert!(change.iter().zip([expected[0], expected[1], 2.0, 1.0]).all(|(a, b)| (a - b).abs() < 1e-14), "{change:?}");
}

/// A function with derivatives and no enclosures.
#[derive(Debug)]
struct Exponential;

impl Supplied for Exponential {
    fn value(&self, _: &[u32], operands: &[f64]) -> f64 {
        operands[0].exp()
    }
}

#[test]
fn a_supplied_function_without_enclosures_has_a_root_with_radii() {
    let mut call = Expr::from(Node::Var(VarId(0)));
    call.push(Node::Call(Box::new(Call {
        callee: Callee::new(Arc::new(Exponential)),
        operands: vec![solver::NodeId(0)],
    })));
    let shapes = [Arc::new(Equation::new(call, expr("v1"))), equation("v0 * v1 = 2 * ln(2)")];
    let equations = shapes.map(|shape| Row { shape, operands: [ValueId(0), ValueId(1)].into_iter().collect() }).into();
    let block = Block::new(System { unknowns: 2, equations, ..System::default() }, &Inverter::default());
    let start = Start { values: &[0.0; 2], errors: &[], guesses: &[], tolerance: 1e-6, more: false, work_limit: 0 };
    let Solved::Points(points) = block.solve(&start, &mut |_, _, _| false, &mut Scratch::default()) else { panic!() };
    assert!((points.points[0][1] - 2.0).abs() <= points.radii[0][1] && points.radii[0][1] < 1e-12, "{points:?}");
}
