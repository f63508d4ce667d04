//! End-to-end tests of the command and the library.

mod answers;
mod docs;
mod examples;
mod export;
mod language;
mod libraries;
mod limits;
mod outcomes;
mod pictures;
mod quantities;
mod repl;
mod simulation;
mod support;
mod table;
mod workbench;
