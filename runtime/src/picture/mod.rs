//! Pictures: one model that drawings, plots and diagrams share, and its SVG form.
//!
//! A [`Picture`] is plain data. A running program keeps its elements on a board, where they can be linked to
//! values, and the board gives a [`Scene`] of the present whenever the host asks for one.

mod board;
mod canvas;
mod chart;
mod colour;
pub(crate) mod functions;
mod geometry;
mod link;
pub(crate) mod plots;
mod read;
mod shape;
mod showing;
mod style;
mod svg;

pub(crate) use board::Board;
pub use chart::{Axis, Chart, Marks, Series};
pub use colour::Colour;
pub(crate) use link::{NameSite, Way};
pub use shape::{Bounds, Element, Picture, Point, Shape};
pub(crate) use showing::INPUT_VARIABLES;
pub use showing::{Content, Cue, Input, Moment, Panel, Scene};
pub use style::Style;
pub use svg::escape;
