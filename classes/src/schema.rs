//! Laws over arrays, checked and lowered once for all sizes.
//!
//! In the names of a schema, a [`Segment::Subscript`] stands for one of its [`Term`]s: after an array it is an index,
//! and at the start of a name it is a number.

use crate::ast::{Path, Segment};
use crate::check::Mark;
use crate::{Law, Span};
use expr::Expr;
use std::collections::BTreeMap;
use std::sync::Arc;

/// An entry of a class that speaks of the elements of arrays. It becomes laws when the sizes are known.
#[derive(Debug)]
pub struct Schema {
    pub(crate) terms: Vec<Term>,
    pub(crate) clauses: Vec<Clause>,
    /// The outermost arrays that it names, each with the index that it writes as a numeral, or else 0.
    pub(crate) arrays: Vec<(Path, u32)>,
}

impl Schema {
    /// Where the lengths stand, if this declares the array of that name.
    pub(crate) fn lengths_of(&self, name: &str) -> Option<&[Span]> {
        match &self.clauses[..] {
            [Clause::Declared(array, _, lengths)] if matches!(&array.segments[0], Segment::Name(own) if **own == *name) => {
                Some(lengths)
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Clause {
    Law(Arc<Law>),
    /// An equation of two operands, which holds for each pair of their numbers; their other parts are equivalent.
    Same(Arc<Law>),
    Loop(Range, Vec<Clause>),
    /// These arrays have one length.
    Alike(Alike),
    /// The declaration of an array. For each dimension, an equation whose left side is the length, and where that stands.
    Declared(Path, Vec<Arc<Law>>, Vec<Span>),
}

#[derive(Debug)]
pub(crate) enum Term {
    /// The variable of a [`Range`]. That of a [`Term::Fold`] is written into the formula as a numeral.
    Counter {
        is_folded: bool,
    },
    /// A whole number that must be known first.
    Index(Formula),
    Length(Path),
    Fold(Fold),
    /// The one of these formulas at the position that a subscript gives.
    Pick(Segment, Vec<Formula>, Span),
    Columns(Columns),
}

/// Arrays that are consulted as the columns of a table.
#[derive(Debug)]
pub(crate) struct Columns {
    pub how: Consultation,
    /// Over the rows.
    pub range: Range,
    pub key: Option<Formula>,
    /// That of the keys, and that of the values if there are any.
    pub entries: Vec<Formula>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Consultation {
    Curve(expr::Interpolant),
    Lookup,
    /// From the key to the nearest entry.
    Distance,
    /// Between neighbouring keys, in the direction from the first to the last.
    LeastStep,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub expr: Expr,
    pub operands: Box<[Path]>,
    pub marks: Box<[Mark]>,
    pub span: Span,
}

/// `sum(value for ranges if filter)` and the like.
#[derive(Debug)]
pub(crate) struct Fold {
    pub how: Folding,
    pub ranges: Vec<Range>,
    /// It must be known first.
    pub filter: Option<Formula>,
    pub value: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Folding {
    Sum,
    Product,
    Mean,
    Min,
    Max,
}

#[derive(Clone, Debug)]
pub(crate) struct Range {
    /// The position of its [`Term::Counter`].
    pub counter: u32,
    pub extent: Extent,
}

#[derive(Clone, Debug)]
pub(crate) enum Extent {
    /// The first, the step and the last.
    Numbers(Box<[Formula; 3]>),
    Positions(Alike),
}

/// Arrays that are taken element by element together.
#[derive(Clone, Debug)]
pub(crate) struct Alike {
    pub arrays: Vec<Path>,
    /// The length of the lists and groups beside them.
    pub count: Option<u32>,
    pub span: Span,
}

/// What must be known before arrays can be laid out, by the paths of the components.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sizes {
    /// The bits of each number, in SI.
    numbers: BTreeMap<Vec<Segment>, u64>,
    lengths: BTreeMap<Vec<Segment>, Vec<u32>>,
}

impl Sizes {
    /// Sets a number that a size, a range or an index reads.
    pub fn set_number(&mut self, path: Vec<Segment>, number: f64) {
        self.numbers.insert(path, (number + 0.0).to_bits());
    }

    /// Sets the length of an array in each of its dimensions.
    pub fn set_lengths(&mut self, path: Vec<Segment>, lengths: Vec<u32>) {
        self.lengths.insert(path, lengths);
    }

    pub fn number(&self, path: &[Segment]) -> Option<f64> {
        self.numbers.get(path).copied().map(f64::from_bits)
    }

    pub fn lengths(&self, path: &[Segment]) -> Option<&[u32]> {
        self.lengths.get(path).map(Vec::as_slice)
    }

    /// Each number with its path.
    pub fn numbers(&self) -> impl Iterator<Item = (&[Segment], f64)> {
        self.numbers.iter().map(|(path, bits)| (&path[..], f64::from_bits(*bits)))
    }

    /// The same arrays, as they are named in a specimen.
    pub fn of_specimen(&self) -> Self {
        let first = |segment: &Segment| match segment {
            Segment::Index(_) => Segment::Index(1),
            other => other.clone(),
        };
        let lengths = self.lengths.keys().map(|path| (path.iter().map(first).collect(), Vec::new()));
        Self { numbers: BTreeMap::new(), lengths: lengths.collect() }
    }
}

/// How the arrays of a model are laid out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sizing {
    /// Each is one slot, as in an object, and the laws over elements are left out.
    #[default]
    Whole,
    /// One element stands for all, and each law holds once. It has the names and the units of every size.
    Specimen(Sizes),
    /// An array has a node for each element, as far as these sizes tell; see [`Model::open_sizes`](crate::Model).
    Known(Sizes),
}

/// A number or an array whose value or length would let more of a model be laid out.
#[derive(Clone, Debug)]
pub struct OpenSize {
    pub node: crate::NodeId,
    pub need: Need,
    /// The first place that asks for it.
    pub span: Span,
    /// The highest index at which laws name an element.
    pub highest: u32,
    /// Whether a law depends on how long it is, so that the highest index says too little.
    pub is_measured: bool,
    /// Whether its declaration has a formula for its length.
    pub is_declared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// The array can stay one value, but there are laws for its elements.
    Optional,
    /// Without it, some equation runs only one way.
    Helpful,
    /// Without it, some law is missing.
    Required,
}
