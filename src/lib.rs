//! A program synthesizer and constraint solver.
