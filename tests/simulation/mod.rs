//! End-to-end tests: simulation.
