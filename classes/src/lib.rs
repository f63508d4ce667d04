//! The NUT language: from text to checked classes and flat models.
//!
//! Text is parsed into an [`ast`], its classes are checked and entered in a [`Catalog`], and a class
//! is flattened on demand into a [`Model`] of numbered slots and the relations between them. Nothing
//! here knows of values or of search.

pub mod ast;
mod catalog;
mod check;
mod class;
mod definitions;
mod diagnostic;
mod dimensions;
mod flatten;
mod limits;
mod load;
mod model;
mod names;
mod ports;
mod registry;
mod schema;
mod source;
mod statements;
mod syntax;
mod time;
mod units;

pub use catalog::{Catalog, Context, Files, Loaded, Preamble, ScopeId};
pub use check::PROGRAM_FUNCTIONS;
pub use class::{Class, ClassId, Handler, Implied, Law, LawKind, Member, MemberKind, Subtask, Type};
pub use definitions::{DataColumn, DataTable, Fun};
pub use diagnostic::{Diagnostic, Severity, nearest, suggest_function};
pub use limits::Limits;
pub use load::{Decoded, LOOSE_LAWS, Snapshot, Storage, decode, nut_files};
pub use model::{Guess, Init, Model, NodeId, Relation, Shape, SlotId, Unfolding};
pub use names::dotted;
pub use ports::{Port, PortKind, PortMember, Terminal};
pub use schema::{Need, OpenSize, Schema, Sizes, Sizing};
pub use source::{FileId, Sources, Span};
pub use syntax::lexemes::is_percent_sign;
pub use syntax::outline::{
    AmendmentOutline, ClassOutline, EntryForm, EntryOutline, FileOutline, ListItem, SectionOutline, TextRange,
};
pub use time::{Trigger, later};
pub use units::{Dimension, Unit};
