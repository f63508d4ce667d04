//! What a board shows at one moment.

use crate::Picture;

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Picture(Picture),
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub name: String,
    pub content: Content,
}

/// All that a program shows at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    /// The simulated time, as `print` writes it.
    pub time: String,
    pub rows: Vec<Vec<Panel>>,
}
