//! Equations that are solved together.
