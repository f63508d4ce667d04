//! End-to-end tests: repl.
