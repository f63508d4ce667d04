//! Actors, definitions, and the functions that such programs need.

mod actors;
mod definitions;
mod functions;
mod runs;
