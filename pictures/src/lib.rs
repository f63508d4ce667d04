//! Pictures: one model that drawings, charts and diagrams share, and its SVG form.
//!
//! A [`Picture`] is plain data. A [`Board`] holds elements that can be changed, grouped and linked to values, and
//! gives pictures of the present. Nothing here knows what those values are.
//!
//! ```
//! use pictures::{Colour, Graphic, Picture, Style};
//!
//! let square = Graphic::Rect([[0.0, 0.0], [20.0, 20.0]]).styled(Style::solid(Colour::GREY));
//! let picture = Picture::of(vec![square]);
//! assert_eq!(Picture::read(&picture.file()).unwrap(), picture);
//! ```

mod board;
mod canvas;
mod chart;
mod colour;
mod histogram;
mod read;
mod scene;
mod shape;
mod style;
mod svg;

pub use board::{Board, ElementId, LinkReader, Links, Ungroupable};
pub use chart::{Chart, ChartAxis, ChartFrame, Marks, Series, ShowNumber};
pub use colour::Colour;
pub use histogram::MOST_BINS;
pub use read::Unreadable;
pub use scene::{Content, Panel, Scene};
pub use shape::{BoundingBox, Element, Graphic, Picture, Point};
pub use style::Style;
pub use svg::escape;
