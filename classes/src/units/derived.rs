//! The derived units of SI, as names for products.

use super::{Unit, table};
use std::sync::Arc;

/// The hertz is not among them, since `1/s` may be any rate.
const DERIVED: [&str; 12] = ["N", "Pa", "J", "W", "C", "V", "ohm", "S", "F", "H", "Wb", "T"];
const PREFIXES: [&str; 9] = ["", "k", "m", "M", "u", "G", "n", "T", "p"];

impl Unit {
    /// The one derived unit that a product of several is, with its prefix: `kohm` for `V/mA`. A force times a length
    /// may be a torque, so it is left as it is.
    pub fn by_one_name(&self) -> Option<Self> {
        let newton = table::find("N")?;
        let has_force = self.factors.iter().any(|(named, _)| named.dimension == newton.dimension);
        let names = DERIVED.iter().filter(|&&name| self.factors.len() > 1 && !(has_force && name == "J"));
        let names = names.flat_map(|name| PREFIXES.map(|prefix| format!("{prefix}{name}")));
        let mut units = names.filter_map(|name| Some(Self::named(Arc::new(table::find(&name)?))));
        units
            .find(|unit| unit.dimension() == self.dimension() && unit.exact().is_some() && unit.exact() == self.exact())
    }
}
