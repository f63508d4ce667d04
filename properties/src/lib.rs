//! States of real fluids, from their reference equations in the Helmholtz energy. All is in SI, and per kilogram.
//!
//! ```
//! use properties::{Fluid, Property::*};
//!
//! let water = Fluid::named("Water").unwrap();
//! let boiling = water.states([(Pressure, 101_325.0), (Quality, 0.0)]).unwrap()[0];
//! assert!((boiling.get(Temperature).unwrap() - 373.124).abs() < 1e-3);
//! let [by_pressure, _] = boiling.derivatives(Temperature, [Pressure, Quality]).unwrap();
//! assert!((by_pressure - 2.765e-4).abs() < 1e-7);
//! ```
//!
//! `data/CREDITS.md` names the papers.

mod bracket;
mod data;
mod dome;
mod flash;
mod fluid;
mod helmholtz;
mod jet;
mod property;
mod scan;
mod state;
mod transport;

pub use flash::NoState;
pub use fluid::{Fluid, Validity};
pub use property::Property;
pub use state::State;
