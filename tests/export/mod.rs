//! Exported programs are compiled and run, and must return what `nut compute` does or fail where it does.

mod mathematics;
mod printing;
mod targets;

use crate::support::Folder;

/// A class, its givens, its goals, and values of the givens to try.
type Case = (&'static str, &'static str, &'static str, &'static [&'static [f64]]);

#[rustfmt::skip]
const CASES: &[Case] = &[
    ("Ohm", "u,i", "r,p", &[&[12.0, 2.0], &[1.0, 0.0], &[0.0, 0.0]]),
    ("Ohm", "u,i,r", "p", &[&[6.0, 2.0, 3.0000001], &[6.0, 2.0, 4.0]]),
    ("Ohm", "p,r", "u,i", &[&[8.0, 2.0], &[-8.0, 2.0]]),
    ("Quadratic", "a,b,c", "x", &[&[1.0, -5.0, 6.0], &[1.0, 1e9, 1.0], &[0.0, 2.0, -6.0], &[1.0, 0.0, 1.0], &[0.0, 0.0, 0.0]]),
    ("Bounded", "y,top", "x", &[&[4.0, 20.0], &[4.0, 11.0], &[4.0, 0.0]]),
    ("Extraneous", "y", "x", &[&[3.0], &[-3.0]]),
    ("Wave", "y,from", "x", &[&[0.5, 0.0], &[0.5, 12.0], &[0.5, -50.5], &[2.0, 0.0]]),
    ("Guessed", "y", "x", &[&[0.5]]),
    ("Annuity", "sum,n,pay", "rate", &[&[9000.0, 24.0, 400.0], &[9000.0, 24.0, 300.0]]),
    ("Savings", "sum,n,pay", "rate", &[&[2500.0, 24.0, 100.0]]),
    ("Friction", "re", "f", &[&[1e5]]),
    ("Half", "x", "y", &[&[4.0], &[3.0]]),
    ("Tenths", "x", "y", &[&[0.31], &[0.75]]),
    ("Placed", "n", "at.y", &[&[2.0]]),
    ("Ramp", "n", "y", &[&[0.0], &[2.0]]),
    ("Cable", "long,sag", "s", &[&[120.0, 20.0], &[10.0, 1.0]]),
    ("Flat", "k", "x", &[&[0.0]]),
    ("Pair", "k,s", "x,y", &[&[3.0, 4.0], &[2.0, 1.0], &[2.0, 5.0], &[1e9, 1e-6]]),
    ("Partly", "s", "z", &[&[10.0]]),
    ("Crossing", "r", "x,y", &[&[5.0], &[1.0]]),
    ("Diode", "e", "v,i", &[&[5.0], &[-1.0]]),
    ("Gas", "v,t", "p[kPa]", &[&[50.0, 25.0]]),
    ("Gas", "p,v", "t", &[&[1.0, 50.0]]),
    ("Words", "lambda,double,Größe,M_PI", "math,α", &[&[1.0, 2.0, 4.0, 5.0]]),
    ("Steps", "x", "y", &[&[2.5], &[-4.0]]),
    ("Whole", "x", "n", &[&[12.0], &[13.0]]),
    ("Weak", "b", "a", &[&[3.0]]),
    ("Loops", "n", "found", &[&[5.0], &[100.0], &[0.0]]),
    ("Twice", "a.n,c", "a.total", &[&[3.0, 4.0], &[3.0, -1.0]]),
    ("Fib", "n", "f", &[&[10.0]]),
    ("Backwards", "y", "x", &[&[10.0]]),
    ("Lift", "height", "work,rest", &[&[200.0]]),
    ("Turn", "", "far", &[&[]]),
    ("Negated", "r.x", "out", &[&[9.0]]),
    ("Row", "first", "last", &[&[5.0]]),
    ("Rod", "left,right", "middle", &[&[1.0, 5.0]]),
    ("Decay", "first", "last", &[&[3.0]]),
    ("Growth", "y", "x", &[&[0.5], &[-2.0]]),
    ("Lambert", "y", "x", &[&[3.0], &[1e200], &[-0.1]]),
    ("Branches", "w", "x,y", &[&[-0.2], &[-0.36], &[-1e-30]]),
    ("Cubic", "p,q", "x", &[&[-7.0, -6.0], &[0.0, 8.0]]),
    ("Triangle", "a,b,c", "alpha,area", &[&[3.0, 4.0, 5.0], &[1.0, 1.0, 3.0]]),
    ("Triangle", "a,b,alpha", "beta", &[&[2.0, 3.0, 0.5], &[3.0, 2.0, 2.5], &[2.0, 3.0, 2.5]]),
    ("Segment", "from.x,from.y,to.x,to.y", "direction", &[&[0.0, 0.0, -1.0, -2.0]]),
    ("Cylinder", "surface,height", "radius", &[&[30.0, 2.0], &[-1.0, 2.0]]),
    ("Orbit", "nearest,farthest", "period", &[&[7000.0, 9000.0], &[9000.0, 7000.0]]),
    ("Notch", "x", "y", &[&[1.0], &[5.0], &[1e7]]),
    ("Curve", "x", "y", &[&[15.0], &[25.0]]),
    ("Curve", "y", "x", &[&[6.0]]),
    ("Tariff", "consumption_in_the_first_period,consumption_in_the_second_period", "total", &[&[50.0, 700.0], &[-1.0, 3.0]]),
];

fn folder() -> Folder {
    Folder::new().with("m.nut", include_str!("models.nut"))
}

fn plan(folder: &Folder, (class, givens, goals, _): &Case, flags: &str) -> crate::support::Outcome {
    folder.nut(&format!("plan m.nut {class} --given={givens} --find {goals} {flags}"))
}
