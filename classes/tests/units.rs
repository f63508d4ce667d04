//! Reading, converting, composing and defining units.

use crate::support::*;
use classes::{Context, Diagnostic, Dimension, Files, Limits, Unit};
use std::f64::consts::PI;
use std::sync::Arc;

fn read_after(definitions: &str, text: &str) -> Result<Arc<Unit>, Diagnostic> {
    let (catalog, loaded) = load(definitions);
    catalog.unit(loaded.scope, text, None)
}

fn unit(text: &str) -> Arc<Unit> {
    read_after("", text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[track_caller]
fn assert_converts(value: f64, from: &Unit, expected: f64, to: &Unit) {
    assert_eq!(from.dimension(), to.dimension(), "{from} and {to}");
    let found = to.from_si(from.to_si(value));
    assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{value} {from} is {found} {to}");
}

#[test]
#[rustfmt::skip]
fn units_keep_their_defining_relations() {
    for (value, from, expected, to) in [
        (1.0, "mi", 5280.0, "ft"), (1.0, "yd", 36.0, "in"), (1.0, "in", 25.4, "mm"), (1.0, "lb", 16.0, "oz"),
        (1.0, "gal", 231.0, "in^3"), (640.0, "acre", 1.0, "mi²"), (1.0, "ha", 1.0, "hm^2"), (1.0, "kn", 1.0, "nmi/h"),
        (1.0, "mph", 1.0, "mi/h"), (1.0, "hp", 33000.0, "ft*lbf/min"), (1.0, "psi", 144.0, "lbf/ft^2"),
        (1.0, "atm", 760.0, "torr"), (1.0, "bar", 1000.0, "hPa"), (1.0, "kWh", 3.6, "MJ"), (1.0, "kcal", 4184.0, "J"),
        (1.0, "Btu/(lb*degF)", 4186.8, "J/(kg*K)"), (1.0, "year", 365.25, "day"), (1.0, "week", 168.0, "h"),
        (1.0, "mL", 1.0, "cm3"), (1.0, "t", 1.0, "Mg"), (1.0, "kΩ", 1.0, "V/mA"), (1.0, "µF", 1.0, "uC/V"),
        (1.0, "H", 1.0, "ohm s"), (1.0, "T", 1.0, "V·s/m²"), (1.0, "Wb", 1.0, "J/A"), (1.0, "S", 1.0, "1/ohm"),
        (1.0, "N", 1.0, "kg m s⁻²"), (1.0, "W", 1.0, "N*m*s^-1"), (1.0, "slug", 1.0, "lbf*s^2/ft"),
        (180.0, "°", PI, "rad"), (1.0, "rev", 360.0, "deg"), (60.0, "rpm", 2.0 * PI, "rad/s"), (5.0, "%", 0.05, "1"),
        (1.0, "barg", 201.325, "kPa"), (0.0, "psig", 1.0, "atm"), (10.0, "psig", 0.689_475_729_316_836, "barg"),
        (1.0, "inH2O", 25.4, "mmH2O"), (1.0, "mmH2O", 1.0, "kgf/m^2"), (1.0, "bbl", 42.0, "gal"), (1.0, "MMBtu", 1e6, "Btu"),
        (1.0, "kDa", 1.660_539_066_6e-21, "g"), (1e3, "ppb", 1.0, "ppm"), (30.0, "mpg", 30.0, "mi/gal"), (2.0, "mM", 2e-3, "mol/L"),
        (-40.0, "degC", -40.0, "°F"), (100.0, "°C", 212.0, "degF"), (0.0, "degC", 491.67, "degR"),
        (1.0, "W/(m*degC)", 1.0, "W/(m K)"), (5.0, "L/(100 km)", 0.05, "mm^2"), (1.0, "km^(1/2)", 1e3_f64.sqrt(), "m^0.5"),
        (1.0, "mmHg", 13595.1 * 9.80665e-3, "Pa"), (1.0, "GeV", 1.602176634e-10, "J"), (1.0, "dam", 10.0, "m"),
    ] {
        assert_converts(value, &unit(from), expected, &unit(to));
    }
}

#[test]
fn a_given_comes_back_as_it_was_typed() {
    for text in ["degF", "degC", "km", "km/h", "deg", "psi", "rpm", "mi", "eV", "percent", "hp", "nF"] {
        let unit = unit(text);
        for (digits, exponent) in
            (-2000..2000).flat_map(|digits| [-7, -3, -1, 0, 4].map(|exponent| (digits * 7, exponent)))
        {
            let typed: f64 = format!("{digits}e{exponent}").parse().unwrap();
            assert_eq!(unit.from_si(unit.to_si(typed)), typed, "{text}");
        }
    }
    assert_eq!((unit("km").to_si(1.1), unit("degF").to_si(77.0), unit("deg").to_si(90.0)), (1100.0, 298.15, PI / 2.0));
}

#[test]
fn factors_cancel_and_merge_and_the_text_reads_back() {
    let composed = [
        (unit("km/h").times(&unit("h")), "km"),
        (unit("m").times(&unit("m")).per(&unit("s*kg")), "m^2/(s*kg)"),
        (Unit::one().per(&unit("s")), "1/s"),
        (unit("m^3").power(0.5).unwrap(), "m^(3/2)"),
        (unit("degC").times(&Unit::one()), "K"),
        (unit("degF").difference(), "degR"),
        (unit("km/h").times(&unit("min")).simplified(), "km"),
    ];
    for (found, expected) in composed {
        assert_eq!((found.to_string().as_str(), &found, found.offset()), (expected, &*unit(expected), 0.0));
    }
    assert!(unit("N").per(&unit("N")).is_one() && unit("m").power(PI).is_none());
    assert_eq!(unit("min").dimension(), &Dimension::time());
    assert_eq!(
        [unit("kn"), unit("in/s^3")].map(|unit| unit.dimension().describe()),
        ["a speed", "a quantity in m/s^3"]
    );
}

#[test]
fn exponents_that_grow_without_bound_do_not_panic() {
    let huge = (0..200).fold(Unit::clone(&unit("km^(1/3)")), |unit, _| unit.times(&unit));
    assert!(huge.exact().is_none());
}

#[test]
fn rational_scales_are_exact() {
    let exact = |text| unit(text).exact().map(|(scale, offset)| format!("{scale} {offset}"));
    assert_eq!(
        [exact("km/h"), exact("degF"), exact("deg")],
        [Some("5/18 0".into()), Some("5/9 45967/180".into()), None]
    );
}

#[test]
fn a_bad_unit_gets_the_help_that_fits() {
    for (text, words) in [
        ("KM", "`km`"),
        ("kilometres", "`km`"),
        ("W/m2K", "`(m2*K)`"),
        ("mpa", "`MPa` or `mPa`"),
        ("Nm", "`N*m`"),
        ("mins", "`min`"),
        ("pecrent", "`percent`"),
        ("W/m K", "brackets"),
        ("deg C", "`degC`"),
        ("lpm", "`L/min`"),
        ("kmpl", "a quotient"),
        ("gps", "`unit gps;`"),
        ("ton", "2000 [lb]"),
        ("widget", "`unit widget;`"),
        ("500 m", "written like"),
        ("m^", "written like"),
        ("(m", "written like"),
        ("", "written like"),
        ("km^999", "1e308"),
    ] {
        let help = read_after("", text).unwrap_err().help.unwrap();
        assert!(help.contains(words), "`{text}` gave: {help}");
    }
}

#[test]
fn unit_lines_come_in_any_order_and_hide_built_in_names() {
    let lines =
        "unit cent = 1 [EUR] / 100; unit EUR; unit gal = 4.54609 [L]; unit gross = 12 ^ 2; unit Cel = 1 [degC];";
    let unit = |text| read_after(lines, text).unwrap();
    assert_converts(1.0, &unit("kEUR/gal"), 1e5 / 4.54609, &unit("cent/L"));
    assert_converts(2.0, &unit("gross"), 288.0, &unit("1"));
    assert_converts(20.0, &unit("Cel"), 293.15, &unit("K"));
    assert_eq!(unit("cent/h").dimension().describe(), "a quantity in EUR/s");
    assert_refused("unit a = 2 [b]; unit b = 3 [a];", "defined by itself");
    assert_refused("unit a; unit a;", "defined twice");
    assert_refused("unit a = 0 [m];", "cannot stand");
    assert_refused("unit a = 2 [degC];", "offset");
}

#[test]
fn units_are_seen_through_use_and_by_later_entries() {
    let libraries = &[("sea", "unit cable = 185.2 [m];"), ("navy", "unit cable = 720 [ft];")];
    let mut catalog = classes::Catalog::new(Files { libraries, ..Files::default() }, Limits::default());
    let scope = catalog.load_text("a", "use sea;", Context::File).unwrap().scope;
    catalog.load_text("b", "unit league = 30 [cable];", Context::Entry(scope)).unwrap();
    assert_eq!(catalog.unit(scope, "league", None).unwrap().to_si(1.0), 5556.0);
    assert!(["cable", "league", "kW"].iter().all(|name| catalog.units(scope).contains(&name.to_string())));
    catalog.load_text("c", "use navy;", Context::Entry(scope)).unwrap();
    assert!(catalog.unit(scope, "cable", None).unwrap_err().message.contains("differently"));
}

#[test]
fn thirteen_digits_survive_at_any_size() {
    for text in ["km/h", "deg", "psi", "eV", "gal"] {
        let unit = unit(text);
        for step in 0..3000_i64 {
            let typed: f64 =
                format!("{}e{}", 9_999_999_999_999 - step * 2_999_999_777, step % 90 - 55).parse().unwrap();
            assert_eq!(unit.from_si(unit.to_si(typed)), typed, "{text}");
        }
    }
}
