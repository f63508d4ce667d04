//! The class packages that are embedded in the binary.

macro_rules! libraries {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../libraries/", $name, ".nut")))),*] };
}

/// Each package's name and text.
pub(crate) const LIBRARIES: &[(&str, &str)] = libraries![
    "geometry",
    "mechanics",
    "circuits",
    "thermal",
    "fluids",
    "properties",
    "cycles",
    "trusses",
    "finance",
    "statistics",
    "calculus",
    "transients",
    "dynamics",
    "simulation",
    "graphics",
    "constants"
];
