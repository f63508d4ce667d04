//! Multiple roots, families of solutions, and what else to give.

use solver::Scratch;
use solver::system::generic_freedom;

use super::sheet::*;

#[test]
fn a_multiple_root_is_fixed() {
    assert_best(&[
        ("x^2 + y^2 = 0", "", "x=0 y=0"),
        ("x^2 + y^2 = 25; y = 5", "", "x=0 y=5"),
        ("x^2 + y^2 = r^2; y = r", "r=6.4e6", "x=0 y=6.4e6"),
        ("x*y = 4; x + y = 4", "", "x=2 y=2"),
        ("(x - 1)^2 + (y + 2)^2 = 0", "", "x=1 y=-2"),
        ("x^2 + y^2 + z^2 = 3; x + y + z = 3", "", "x=1 y=1 z=1"),
        ("x^2 + y^2 = 1; (x - 3)^2 + y^2 = 4", "", "x=1 y=0"),
    ]);
}

#[test]
fn a_near_miss_of_rounded_givens_is_fixed() {
    assert_fixed(&[
        ("x^2 + y^2 = 1; y = h", "h=1.0000001", "x y"),
        ("x^2 + y^2 + z^2 = 1; x + y + z = h", "h=1.732051", "x y z"),
    ]);
}

#[test]
fn a_family_is_not_fixed() {
    assert_fixed(&[
        ("x^2 + y^2 = 1", "", ""),
        ("x^2 + y^2 = 1", "x~0 y~1", ""),
        ("x*y = 2; 3*x*y = 6", "", ""),
        ("x*y = 0", "x~0 y~0", ""),
        ("m*l^2 = k; l*m = k", "k=0", ""),
        ("(x - y)^2 = 0; (x - y)^2 * (x + 2) = 0", "", ""),
        ("x*(x - y) = 0; y*(x - y) = 0", "", ""),
        ("(x - 1)^2 + (y - 1)^2 = 1e-6; 2*(x - 1)^2 + 2*(y - 1)^2 = 2e-6", "", ""),
        ("x^2 + y^2 = 1; 1e12 + x^2 + y^2 = 1e12 + 1", "x~0 y~1", ""),
        (
            "y + x^2 = a; z + y^2 = b; (z + y^2)^3 + y + x^2 = c",
            "a=-0.3141593 b=21.12345 c=9424.972 x~0 y~-0.3 z~21",
            "",
        ),
        ("sqrt(x)/y + z = a; z^3 = b; 2*sqrt(x)/y + z = c", "a=0.8333333 b=0.125 c=1.166667", "z"),
        (
            "sqrt(z) + y = a; 3*y = b; x*w + z = c; 2*y - x*w - z = d",
            "a=3.778533 b=9.876543 c=-18.36366 d=24.94802",
            "y z",
        ),
        ("z = x*y; w^2 = 4", "x~0 y~0 z~0", "w"),
        ("max(x, 0) = y; y^3 = 0", "x~0 y~0", "y"),
        ("x = 1 + 1e-9*y^2", "", ""),
    ]);
}

#[test]
fn an_unknown_can_be_fixed_while_its_neighbours_are_not() {
    assert_fixed(&[
        ("x*y + z^3 = 10; 2*x*y = 4", "", "z"),
        ("(z - 1)^2 + (x + y - 2)^2 = 0", "", "z"),
        ("x*y = z; x*y = z^3 - 6", "", "z"),
        (TRIANGLE, "p=0.7 q=1.1", "r"),
        (TRIANGLE, "a=2 b=5", ""),
    ]);
}

#[test]
fn rounded_angles_fix_no_side() {
    let unbounded = TRIANGLE.split("; a > 0").next().unwrap();
    for angles in ["p=0.7 q=1.1 r=1.341593", "p=1.047198 q=1.047198 r=1.047198", "p=0.01 q=0.02 r=3.11159265"] {
        assert_fixed(&[(TRIANGLE, angles, ""), (unbounded, angles, "")]);
    }
    let sheet = Sheet::new(TRIANGLE, "p=0.6435011 q=0.9272952 r=1.570796 around=36");
    sheet.assert_point(&sheet.points(false), 0, "a=9 b=12 c=15", 1e-5);
}

#[test]
fn advice_names_what_would_fix_the_goals() {
    let advice = |rows, givens, goals| Sheet::new(rows, givens).advice(goals);
    assert_eq!(advice("x + y = 1; z = 2*y; w = x + y", "", "x"), ["y z", ""]);
    assert_eq!(advice("x = y + z; u = x + v", "", "x"), ["", "y z"]);
    assert_eq!(advice("x = y + z; u = 2*y + 2*z", "", "x"), ["u", ""]);
    assert_eq!(advice("x = 2*y; u = v^3", "", "x u"), ["", "v y"]);
    assert_eq!(advice("x + y = 1", "", "x y"), ["", ""]);
    assert_eq!(advice(TRIANGLE, "p=0.7 q=1.1", "a"), ["area around b c", ""]);
    assert_eq!(advice(TRIANGLE, "a=2 b=5", "area"), ["around c p q r", ""]);
}

#[test]
fn typical_values_tell_what_a_block_can_fix() {
    for (rows, known, expected) in [
        (TRIANGLE, "p=0 q=0 r=0", ""),
        ("a/sin(p) = b/sin(q); b/sin(q) = c/sin(r); cos(p) = (b^2 + c^2 - a^2)/(2*b*c); a > 0", "p=0 q=0 r=0", ""),
        (TRIANGLE, "p=0 q=0", "r"),
        (TRIANGLE, "p=0 q=0 r=0 around=0", "a area b c"),
        ("a*x + b*y = c; d*x + y = 1", "a=0 b=0 c=0 d=0", "x y"),
        ("x + y + z = a; 2*x + 2*y = b; x + y = c", "a=0 b=0 c=0", "z"),
    ] {
        let sheet = Sheet::new(rows, known);
        let points = generic_freedom(&sheet.block, &mut Scratch::default()).expect(known);
        assert_eq!(sheet.fixed(&points), expected, "{known}");
    }
    let switched = Sheet::new("x + y = 1; x + if(k < 100, 1, 2)*y = 1", "k=0");
    assert!(generic_freedom(&switched.block, &mut Scratch::default()).is_none());
}
