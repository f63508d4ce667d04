//! The places at which the parts of a network are joined.

use crate::Span;
use crate::ast::{Name, Path};

/// An entry of a `port` section.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: Name,
    pub kind: PortKind,
    /// From its name to its end.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PortKind {
    /// `(high, through -i)`
    Members(Vec<PortMember>),
    /// `first.plus`: the port of this name of a part, or of the class itself.
    Same(Option<Path>, Name),
}

#[derive(Clone, Debug)]
pub struct PortMember {
    pub component: Path,
    /// Whether it flows into the part, and adds up at a junction. Other members are equal there.
    pub is_through: bool,
    /// Whether the member is the opposite of the component.
    pub is_negated: bool,
}

/// A port as a `connect` names it.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// Which operand of the law has the port. `None` for a port of the law's own class, which is seen from inside.
    pub part: Option<usize>,
    pub port: Name,
}
