//! End-to-end tests: quantities.
