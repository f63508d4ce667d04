//! Linear systems.

use solver::system::Solved;

use super::sheet::*;

const BRIDGE: &str = "u - l = 10*a; u - r = 20*b; l - g = 47*c; r - g = k*d; l - r = 33*m; g = 0;
    s = a + b; a = c + m; b + m = d; c + d = s";

#[test]
fn square_and_redundant_systems_are_solved() {
    assert_best(&[
        ("x + y = s; x - y = d", "s=9 d=2", "x=5.5 y=3.5"),
        ("x + y = 3; x - y = 1; 2*x = 4; 3*x + y = 7", "", "x=2 y=1"),
        ("0*x + y = 3; x + y = 1", "", "x=-2 y=3"),
        ("x + y = 2; x = y; p + q = 4; p = 3*q", "", "x=1 y=1 p=3 q=1"),
    ]);
}

#[test]
fn noise_around_zero_is_zero() {
    assert_best(&[
        (BRIDGE, "u=7.3 k=94", "m=0 g=0 a=7.3/57"),
        ("v = 3*i; v = 7*j; i + j = 0; a + i + j = b + c", "a=0.3 b=0.1 c=0.2", "v=0 i=0 j=0"),
        ("x + y = 0.3; x - z = 0.1; y = 0.2; w = 3*z", "", "z=0 w=0"),
        ("x + y = a; x - z = b; y = c; w = 3*z", "a=0.3 b=0.1 c=0.2", "z=0 w=0"),
    ]);
}

#[test]
fn tiny_values_are_not_noise() {
    assert_best(&[
        ("x + y = 1e15; y = 1e-15 * z; z + w = 2; z = w", "", "x=1e15 y=1e-15 z=1"),
        ("1e15*x + 1e-15*y = 2; 3e15*x - 1e-15*y = 2", "", "x=1e-15 y=1e15"),
        ("1e-15*x + 1e-15*y = 3e-15; 1e15*x - 1e15*y = 1e15", "", "x=2 y=1"),
        ("u - v = i*a; v - w = i*b; w = i*c", "u=1 a=1e-15 b=1e15 c=1e-15", "i=1e-15 v=1 w=1e-30"),
        (
            "u - v = i*a; v - w = i*b; u - w = j*c; w = (i + j)*d",
            "u=5 a=3e-11 b=0.5 c=7e-4 d=2e15",
            "i=2.5e-15*7e-4/0.50070000003",
        ),
        ("u - v = i*a; u - v = j*b; v = (i + j)*c", "u=5 a=1e12 b=1e-9 c=1e9", "i=5e-30"),
        ("1e-20*x + y = 1; x + y = 2", "", "x=1 y=1"),
    ]);
}

fn hilbert(size: usize) -> Sheet {
    let row = |i: usize| format!("{} = {}", joined(size, " + ", |j| format!("x{j}/{}", i + j - 1)), u8::from(i == 1));
    Sheet::new(&joined(size, ";", row), "")
}

#[test]
fn hilbert_systems_are_solved_to_full_precision_or_refused() {
    let choose = |n: usize, k: usize| (0..k).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64);
    for size in 4..=18 {
        let sheet = hilbert(size);
        let Solved::Points(points) = sheet.solve(false) else {
            assert!(size > 10 && matches!(sheet.solve(false), Solved::NotConverged { .. }), "{size}");
            continue;
        };
        for i in (1..=size).filter(|&i| size <= 10 || points.fixed[i - 1]) {
            let exact = (-1.0_f64).powi(i as i32 + 1) * i as f64 * choose(size + i - 1, size - 1) * choose(size, i);
            sheet.assert_point(&points, 0, &format!("x{i}={exact}"), 1e-13);
        }
    }
}

#[test]
fn an_ill_conditioned_system_of_givens_is_still_regular() {
    let rows = joined(8, ";", |i| format!("{} = b{i}", joined(8, " + ", |j| format!("h{}*x{j}", i + j - 1))));
    let sums = joined(8, " ", |i| format!("b{i}={}", joined(8, "+", |j| format!("1/{}", i + j - 1))));
    let sheet = Sheet::new(&rows, &format!("{sums} {}", joined(15, " ", |k| format!("h{k}=1/{k}"))));
    sheet.assert_point(&sheet.points(false), 0, "x1=1 x5=1 x8=1", 1e-5);
}

#[test]
fn only_what_the_rank_fixes_is_fixed() {
    assert_fixed(&[
        ("x + y + z = 9; 3*x + 3*y = 6", "", "z"),
        ("x + y = 1; 4*x + 4*y = 4", "", ""),
        ("0.1*x + 0.2*y = 0.3; 0.3*x + 0.6*y = 0.9", "", ""),
        ("x + k*y = 1; z = 2*x", "k=0", "x z"),
        ("x = 1 + 1e-30*y", "", ""),
        ("x + cos(pi/2)*y = 1; 2*x = 2", "", "x"),
        (&BRIDGE.replace("g = 0", "u - g = 5"), "k=3", "a b c d m s"),
    ]);
}

#[test]
fn rounded_givens_change_neither_rank_nor_consistency() {
    let projections = "a = b*cos(r) + c*cos(q); b = a*cos(r) + c*cos(p); c = a*cos(q) + b*cos(p); a > 0";
    assert_fixed(&[
        ("k*x + y = 1; x + 3*y = 3", "k=0.3333333", ""),
        (projections, "p=0.9 q=1.3 r=0.9415927", ""),
        ("x + y = s; x - y = d; 3*x = t", "s=1 d=-0.3333333 t=1", "x y"),
        ("x + y = s; x - y = d; y = 0", "s=1.0000001 d=1", "x y"),
    ]);
}

#[test]
fn of_two_rows_that_say_the_same_the_more_exact_counts() {
    let rows = ["a + i - j = b + c", "i = j"];
    for [first, second] in [rows, [rows[1], rows[0]]] {
        let rows = format!("{first}; {second}; i = (v - 5)/2e8; j = (5 - v)/700");
        assert_best(&[(&rows, "a=70000000.3 b=70000000.1 c=0.2", "v=5 i=0 j=0")]);
    }
}

#[test]
fn a_contradiction_names_only_its_equations() {
    assert_conflict(&[
        ("x + y = 1; 2*x + 2*y = 3", "", &[0, 1], &[]),
        ("z + x = 4; x + y = 1; w = z + y; 3*x + 3*y = 4", "", &[1, 3], &[]),
        ("p + q = 1; x = 1e-15; y = 2*x; y = 3e-15", "", &[1, 2, 3], &[]),
        ("x + y = 1; k*x = 1", "k=0", &[1], &[]),
        ("x = 1; a = 2", "a=3", &[1], &[]),
        ("x + cos(pi/2)*y = 1; x = 2", "", &[0, 1], &[]),
    ]);
}

#[test]
fn constraints_are_met_or_shown_to_conflict() {
    assert_fixed(&[
        ("x + y + z = 9; x + y = 2; x > 50; y > -60", "", "z"),
        ("x + y + z = 9; x + y = 2; x > y; y > 0.99; x /= 1", "", "z"),
        ("x + y = 1; x*y >= 0.24", "", ""),
    ]);
    assert_conflict(&[
        ("x + y = 3; x - y = 1; z = x + 5; z > 0; y < 1", "", &[0, 1], &[1]),
        ("x + y = 1; z = x; x >= 1; y >= 1", "", &[0], &[0, 1]),
    ]);
}

#[test]
fn an_undefined_coefficient_is_no_proof() {
    let solved = Sheet::new("x + y = 1; x/k = y", "k=0").solve(false);
    assert!(matches!(&solved, Solved::NotConverged { off, .. } if off[0].0 == 1), "{solved:?}");
}
