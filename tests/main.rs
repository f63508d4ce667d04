//! End-to-end tests of the command and the library.

mod answers;
mod api;
mod arrays;
mod batches;
mod digits;
mod docs;
mod examples;
mod export;
mod language;
mod laws;
mod libraries;
mod limits;
mod measurements;
mod optimization;
mod outcomes;
mod pictures;
mod quantities;
mod released;
mod repl;
mod reports;
mod simulation;
mod support;
mod systems;
mod table;
mod time;
mod workbench;
