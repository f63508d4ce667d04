//! Arguments that are passed by name, so that an element of a picture can follow them.

use super::Reg;
use classes::ast::{Segment, Text};

/// A step from a value to a part of it.
#[derive(Clone)]
pub(crate) enum Selector<I> {
    Field(Segment),
    Index(I),
}

/// A name among the arguments of a call, in terms of the registers of its frame.
pub(crate) struct NameSite {
    pub position: usize,
    /// As it is written.
    pub text: Text,
    pub root: Reg,
    /// The variable of the main program that the root is.
    pub global: Option<Reg>,
    pub selectors: Vec<Selector<Reg>>,
}
