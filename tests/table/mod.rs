//! End-to-end tests: table.
