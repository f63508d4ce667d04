//! Exported programs are compiled and run, and must return what `nut compute` does or fail where it does.

mod mathematics;
mod printing;
mod targets;

use crate::support::{Folder, root};

const MODELS: &str = include_str!("models.nut");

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
    ("Coil", "energy,c", "u,charge", &[&[2.0, 0.01], &[-2.0, 0.01]]),
    ("Frame", "area,perimeter", "width,height", &[&[12.0, 14.0]]),
    ("Gap", "x", "y", &[&[7.0], &[7.315]]),
    ("Term", "sum,rate,pay", "n", &[&[900.0, 0.0, 30.0], &[900.0, 0.01, 30.0]]),
    ("Pumped", "flow", "head,line", &[&[0.0], &[2.0], &[12.0], &[19.0], &[21.0]]),
    ("Duty", "lift", "flow", &[&[18.0], &[50.0]]),
    ("Peak", "y", "x", &[&[8.0]]),
    ("Stock", "bore", "price", &[&[27.3], &[21.7], &[25.0]]),
    ("Phasor", "u.re,u.im,z.re,z.im", "i.re,i.im", &[&[0.23, 0.01, 3.0, 4.0], &[1.0, 0.0, 0.0, 2.0]]),
    ("Errors", "x", "a,b,c,d,e", &[&[0.3], &[-2.5], &[7.5], &[-3.0]]),
    ("Quantiles", "p", "a,b,k", &[&[1e-9], &[0.4], &[0.975], &[1.5]]),
    ("Bessels", "n,x", "j,y,i,k", &[&[0.0, 0.01], &[1.0, 7.0], &[12.5, 3.0], &[-2.3, 40.0], &[1.0, -1.0]]),
];

fn folder() -> Folder {
    let pump = "flow [L/s],head [m]\n0,42\n5,40\n10,35\n15,26\n20,12\n";
    Folder::new().with("m.nut", MODELS).with("pump.csv", pump)
}

/// The least source that has a class: the library that it is from, or else the models that it names, which read quickly.
fn source(class: &str) -> String {
    let mut parts: Vec<String> = Vec::new();
    for line in MODELS.lines() {
        parts.extend((!line.starts_with([' ', '}'])).then(String::new));
        parts.last_mut().unwrap().extend([line, "\n"]);
    }
    let words = |text: &str| text.split(|c: char| !c.is_alphanumeric()).map(str::to_owned).collect::<Vec<_>>();
    let library = |name: &str| std::fs::read_to_string(root().join(format!("libraries/{name}.nut"))).unwrap();
    let (mut wanted, mut text) = (vec![class.to_owned()], String::new());
    for part in parts.iter().rev() {
        let own = words(part);
        let defines = |name: &String| match &*own[0] {
            "use" => {
                !MODELS.contains(&format!("class {name} ")) && library(&own[1]).contains(&format!("\nclass {name} "))
            }
            _ => own[1] == *name,
        };
        if wanted.iter().any(defines) {
            text.insert_str(0, part);
            wanted.extend(own);
        }
    }
    text
}

fn plan(folder: &Folder, (class, givens, goals, _): &Case, flags: &str) -> crate::support::Outcome {
    std::fs::write(folder.path().join("own.nut"), source(class)).unwrap();
    folder.nut(&format!("plan own.nut {class} --given={givens} --find {goals} {flags}"))
}
