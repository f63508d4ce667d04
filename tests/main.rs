//! End-to-end tests of the command and the library.

mod answers;
mod docs;
mod examples;
mod outcomes;
mod support;
