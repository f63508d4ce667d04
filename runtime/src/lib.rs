//! The machine that runs NUT programs and synthesized plans.
