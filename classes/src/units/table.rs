//! The built-in units and the SI prefixes.

use super::dimension::Powers;
use super::scale::{decimal, whole};
use super::{Dimension, Exact, Exponent, Named, Nature, Scale};

#[rustfmt::skip]
pub const PREFIXES: [(&str, i32); 26] = [
    ("k", 3), ("m", -3), ("M", 6), ("G", 9), ("µ", -6), ("u", -6), ("μ", -6), ("n", -9), ("c", -2), ("p", -12),
    ("T", 12), ("da", 1), ("d", -1), ("h", 2), ("f", -15), ("P", 15), ("a", -18), ("E", 18), ("z", -21),
    ("Z", 21), ("y", -24), ("Y", 24), ("r", -27), ("R", 27), ("q", -30), ("Q", 30),
];

/// The number of [`PREFIXES`], from the first, that are in daily use.
pub const COMMON_PREFIXES: usize = 11;

const NONE: Powers = &[];
const MASS: Powers = &[1];
const LENGTH: Powers = &[0, 1];
const TIME: Powers = &[0, 0, 1];
const TEMPERATURE: Powers = &[0, 0, 0, 0, 1];
const AREA: Powers = &[0, 2];
const VOLUME: Powers = &[0, 3];
const RATE: Powers = &[0, 0, -1];
const SPEED: Powers = &[0, 1, -1];
const FLOW: Powers = &[0, 3, -1];
const FORCE: Powers = &[1, 1, -2];
const PRESSURE: Powers = &[1, -1, -2];
const ENERGY: Powers = &[1, 2, -2];
const POWER: Powers = &[1, 2, -3];
const CONCENTRATION: Powers = &[0, -3, 0, 0, 0, 1];
const CHARGE: Powers = &[0, 0, 1, 1];

/// The names of a unit, its size in SI as a product over a product, and its dimension.
type Row = (&'static [&'static str], &'static str, Powers);

const WITH_PREFIXES: &[Row] = &[
    (&["m"], "1", LENGTH),
    (&["g"], "0.001", MASS),
    (&["s"], "1", TIME),
    (&["A"], "1", &[0, 0, 0, 1]),
    (&["K"], "1", TEMPERATURE),
    (&["mol"], "1", &[0, 0, 0, 0, 0, 1]),
    (&["cd", "lm"], "1", &[0, 0, 0, 0, 0, 0, 1]),
    (&["rad"], "1", NONE),
    (&["Hz", "Bq"], "1", RATE),
    (&["N"], "1", FORCE),
    (&["Pa"], "1", PRESSURE),
    (&["J"], "1", ENERGY),
    (&["W", "VA"], "1", POWER),
    (&["C"], "1", CHARGE),
    (&["V"], "1", &[1, 2, -3, -1]),
    (&["ohm", "Ω", "\u{2126}", "Ohm"], "1", &[1, 2, -3, -2]),
    (&["S"], "1", &[-1, -2, 3, 2]),
    (&["F"], "1", &[-1, -2, 4, 2]),
    (&["H"], "1", &[1, 2, -2, -2]),
    (&["Wb"], "1", &[1, 2, -2, -1]),
    (&["T"], "1", &[1, 0, -2, -1]),
    (&["lx"], "1", &[0, -2, 0, 0, 0, 0, 1]),
    (&["Gy", "Sv"], "1", &[0, 2, -2]),
    (&["kat"], "1", &[0, 0, -1, 0, 0, 1]),
    (&["L", "l"], "0.001", VOLUME),
    (&["bar"], "1e5", PRESSURE),
    (&["Wh"], "3600", ENERGY),
    (&["Ah"], "3600", CHARGE),
    (&["eV"], "1.602176634e-19", ENERGY),
    (&["cal"], "4.184", ENERGY),
    (&["torr", "Torr"], "101325/760", PRESSURE),
    (&["Da"], "1.6605390666e-27", MASS),
];

const WITHOUT_PREFIXES: &[Row] = &[
    (&["min", "minute", "minutes"], "60", TIME),
    (&["h", "hr", "hour", "hours"], "3600", TIME),
    (&["day", "d", "days"], "86400", TIME),
    (&["week", "weeks"], "604800", TIME),
    (&["month", "months"], "2629800", TIME),
    (&["year", "yr", "years"], "31557600", TIME),
    (&["sec", "second", "seconds"], "1", TIME),
    (&["deg", "°", "º", "degree", "degrees"], "pi/180", NONE),
    (&["arcmin"], "pi/10800", NONE),
    (&["arcsec"], "pi/648000", NONE),
    (&["rev"], "2*pi", NONE),
    (&["rpm"], "pi/30", RATE),
    (&["sr"], "1", NONE),
    (&["percent", "%"], "0.01", NONE),
    (&["ppm"], "1e-6", NONE),
    (&["ppb"], "1e-9", NONE),
    (&["M", "molar"], "1000", CONCENTRATION),
    (&["mM"], "1", CONCENTRATION),
    (&["µM", "uM", "μM"], "1e-3", CONCENTRATION),
    (&["nM"], "1e-6", CONCENTRATION),
    (&["pM"], "1e-9", CONCENTRATION),
    (&["degC", "°C", "℃", "ºC"], "1", TEMPERATURE),
    (&["degF", "°F", "℉", "ºF"], "5/9", TEMPERATURE),
    (&["degR", "°R"], "5/9", TEMPERATURE),
    (&["t", "tonne"], "1000", MASS),
    (&["Mt"], "1e9", MASS),
    (&["Gt"], "1e12", MASS),
    (&["lb", "lbm"], "0.45359237", MASS),
    (&["oz"], "0.45359237/16", MASS),
    (&["slug"], "0.45359237*9.80665/0.3048", MASS),
    (&["in", "inch"], "0.0254", LENGTH),
    (&["ft", "foot", "feet"], "0.3048", LENGTH),
    (&["yd"], "0.9144", LENGTH),
    (&["mi", "mile", "miles"], "1609.344", LENGTH),
    (&["nmi"], "1852", LENGTH),
    (&["Å", "angstrom"], "1e-10", LENGTH),
    (&["au"], "149597870700", LENGTH),
    (&["ly"], "299792458*31557600", LENGTH),
    (&["ha"], "1e4", AREA),
    (&["acre"], "4046.8564224", AREA),
    (&["gal"], "0.003785411784", VOLUME),
    (&["bbl"], "42*0.003785411784", VOLUME),
    (&["mpg"], "1609.344/0.003785411784", &[0, -2]),
    (&["gpm"], "0.003785411784/60", FLOW),
    (&["cfm"], "0.028316846592/60", FLOW),
    (&["mph"], "0.44704", SPEED),
    (&["kn", "knot"], "1852/3600", SPEED),
    (&["lbf"], "0.45359237*9.80665", FORCE),
    (&["kip"], "453.59237*9.80665", FORCE),
    (&["kgf"], "9.80665", FORCE),
    (&["atm"], "101325", PRESSURE),
    (&["psi", "psia"], "0.45359237*9.80665/0.00064516", PRESSURE),
    (&["psig"], "0.45359237*9.80665/0.00064516", PRESSURE),
    (&["bara"], "1e5", PRESSURE),
    (&["barg"], "1e5", PRESSURE),
    (&["ksi"], "453.59237*9.80665/0.00064516", PRESSURE),
    (&["mmHg"], "133.322387415", PRESSURE),
    (&["inHg"], "133.322387415*25.4", PRESSURE),
    (&["mmH2O"], "9.80665", PRESSURE),
    (&["cmH2O"], "98.0665", PRESSURE),
    (&["mH2O"], "9806.65", PRESSURE),
    (&["inH2O"], "9.80665*25.4", PRESSURE),
    (&["ftH2O"], "9.80665*304.8", PRESSURE),
    (&["Btu", "BTU"], "1055.05585262", ENERGY),
    (&["MMBtu", "MMBTU"], "1055.05585262e6", ENERGY),
    (&["hp"], "550*0.3048*0.45359237*9.80665", POWER),
    (&["cP"], "0.001", &[1, -1, -1]),
    (&["cSt"], "1e-6", &[0, 2, -1]),
];

fn nature(first_name: &str) -> Nature {
    match first_name {
        "rad" | "deg" | "arcmin" | "arcsec" | "rev" | "rpm" => Nature::Angle,
        "Hz" => Nature::Cycles,
        "degC" => Nature::Shifted([27315, 100], "K"),
        "degF" => Nature::Shifted([45967, 180], "degR"),
        "psig" => Nature::Shifted([101_325, 1], "psi"),
        "barg" => Nature::Shifted([101_325, 1], "bar"),
        _ => Nature::Ordinary,
    }
}

/// Whether a name is that of a built-in scale with an offset.
pub fn is_shifted(name: &str) -> bool {
    WITHOUT_PREFIXES.iter().any(|(names, ..)| names.contains(&name) && matches!(nature(names[0]), Nature::Shifted(..)))
}

/// Whether a user's own unit of this name also hides it after a prefix. An own `g` leaves `kg` as it is.
pub fn yields_with_prefixes(name: &str) -> bool {
    matches!(name, "M" | "Da")
}

fn look_up(rows: &[Row], name: &str) -> Option<Named> {
    let &(names, size, powers) = rows.iter().find(|(names, ..)| names.contains(&name))?;
    let (above, below) = size.split_once('/').unwrap_or((size, "1"));
    let mut exact = Exact::rational(whole(1));
    for (side, power) in [(above, Exponent::ONE), (below, -Exponent::ONE)] {
        for factor in side.split('*').filter(|&factor| factor != "1") {
            let factor =
                if factor == "pi" { Exact { ratio: whole(1), pi: 1 } } else { Exact::rational(decimal(factor)?) };
            exact = exact.times(&factor, power)?;
        }
    }
    Some(Named::new(name, Dimension::of(powers), exact, nature(names[0])))
}

/// The ways to read a name as a prefix, given by its power of ten, and a rest.
pub fn splits(name: &str) -> impl Iterator<Item = (i32, &str)> {
    PREFIXES.iter().filter_map(move |&(prefix, power)| Some((power, name.strip_prefix(prefix)?)))
}

/// A power of ten times a unit, under the name that says so.
pub fn prefixed(name: &str, power: i32, unit: &Named) -> Named {
    let (ten, power) = (Exact::rational(whole(10)), Exponent::whole(power.into()));
    let exact = unit.exact.clone().and_then(|exact| exact.times(&ten, power));
    let scale = exact.as_ref().map_or_else(|| unit.scale.times(Scale::factor(10.0), power), Scale::of);
    Named { name: name.into(), dimension: unit.dimension.clone(), exact, scale, nature: unit.nature }
}

/// A whole name wins over a prefix and a rest.
pub fn find(name: &str) -> Option<Named> {
    let with_prefix =
        || splits(name).find_map(|(power, rest)| Some(prefixed(name, power, &look_up(WITH_PREFIXES, rest)?)));
    look_up(WITH_PREFIXES, name).or_else(|| look_up(WITHOUT_PREFIXES, name)).or_else(with_prefix)
}

/// Every name without a prefix, and then those with one of the first so many prefixes.
pub fn names(prefixes: usize) -> impl Iterator<Item = String> {
    let of = |rows: &'static [Row]| rows.iter().flat_map(|(names, ..)| names.iter());
    let bare = of(WITH_PREFIXES).chain(of(WITHOUT_PREFIXES)).map(|&name| name.to_owned());
    let with = move |&(prefix, _): &(&'static str, i32)| of(WITH_PREFIXES).map(move |name| format!("{prefix}{name}"));
    bare.chain(PREFIXES[..prefixes].iter().flat_map(with))
}

/// Help for names that people write and that are left out on purpose.
pub fn advice(name: &str) -> Option<&'static str> {
    Some(match name {
        "ton" | "tons" => "tons differ: write `t` for 1000 kg, or define `unit ton = 2000 [lb];`",
        "kt" => "write `kn` for knots, or `Gg` for 1000 tonnes",
        "kph" | "kmh" | "kmph" => "write `km/h`",
        "Nm" => "write `N*m` for newton metres, `nm` for nanometres, or `nmi` for nautical miles",
        "lbs" | "pound" | "pounds" => "write `lb` for a mass, or `lbf` for a force",
        "mps" => "write `m/s`",
        "fps" => "write `ft/s`",
        "fpm" => "write `ft/min`",
        "lpm" => "write `L/min`",
        "gph" => "write `gal/h`",
        "cfs" => "write `ft^3/s`",
        "rps" => "write `rev/s`",
        "bpm" => "write `1/min`",
        "kgs" => "write `kg`, or `kg/s` for a flow",
        "mil" | "mils" => "write `mL` or `mm`, or define `unit mil = 0.001 [in];`",
        "ppt" => "define `unit ppt = 1e-12;`, or `1e-3` for parts in a thousand",
        "hrs" => "write `h`",
        "dB" | "dBm" | "Np" => "a logarithmic level is a plain `num`, as in `gain = 20 * log10(out / source)`",
        "celsius" | "Celsius" | "centigrade" => "write `degC`",
        "fahrenheit" | "Fahrenheit" => "write `degF`",
        "kelvin" | "Kelvin" | "degK" | "°K" => "write `K`",

        "cc" => "write `mL` or `cm^3`",
        _ => return None,
    })
}

/// The symbol for a name that is spelled out, such as `kilometres`.
pub fn symbol(name: &str) -> Option<String> {
    #[rustfmt::skip]
    const WORDS: [(&str, &str); 16] = [
        ("metre", "m"), ("meter", "m"), ("litre", "L"), ("liter", "L"), ("gram", "g"), ("second", "s"), ("volt", "V"),
        ("amp", "A"), ("ampere", "A"), ("watt", "W"), ("joule", "J"), ("newton", "N"), ("pascal", "Pa"),
        ("hertz", "Hz"), ("mole", "mol"), ("radian", "rad"),
    ];
    let lower = name.to_lowercase();
    let prefixes = [("", ""), ("kilo", "k"), ("mega", "M"), ("centi", "c"), ("milli", "m"), ("micro", "µ")];
    prefixes.iter().find_map(|(long, short)| {
        let rest = lower.strip_suffix('s').unwrap_or(&lower).strip_prefix(long)?;
        WORDS.iter().find(|(word, _)| *word == rest).map(|(_, symbol)| format!("{short}{symbol}"))
    })
}
