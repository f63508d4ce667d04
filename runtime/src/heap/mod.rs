//! What can be done to values without running a program: operators, access to parts, assignment and copying.
//!
//! An operation that needs a new object, whose initializations are programs, says so and leaves that to its caller.

mod access;
mod assign;
mod complex;
mod copy;
mod operators;
mod quantity;
mod reads;
mod uncertain;
mod vectors;

pub(crate) use access::Fetched;
pub(crate) use reads::{Globals, ReadSet, ReadTracker};

use crate::engine::Engine;
use crate::fault::{Fault, Result};
use crate::layout::Layout;
use crate::value::{List, Object, Value, View};
use classes::{ClassId, SlotId, Type};
use std::cell::RefCell;
use std::sync::Arc;

/// Makes, reads and changes the values of one machine, within its limits.
pub(crate) struct Heap {
    engine: Arc<Engine>,
    pub reads: ReadTracker,
    products: RefCell<quantity::Products>,
}

impl Heap {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self { engine, reads: ReadTracker::default(), products: RefCell::default() }
    }

    /// Refuses an array or a text of this length if it is past the limit.
    #[inline(always)]
    pub fn allow_length(&self, length: f64) -> Result<usize> {
        self.engine.settings.allow_length(length)
    }

    /// Refuses an array of this length if there is no memory for it.
    #[inline]
    pub fn reserve(&self, length: usize) -> Result<()> {
        self.engine.settings.reserve(length.saturating_mul(size_of::<Value>()))
    }

    /// The elements of a new array.
    fn nils(&self, length: f64) -> Result<Vec<Value>> {
        let length = self.allow_length(length)?;
        self.reserve(length).map(|()| vec![Value::Nil; length])
    }

    /// Values as `print` writes them.
    pub fn shown(&self, values: &[Value], separator: &str) -> Result<String> {
        let (mut line, longest) = (String::new(), self.engine.settings.length);
        for (position, value) in values.iter().enumerate() {
            line.push_str(if position == 0 { "" } else { separator });
            if !value.show(&mut line, longest) {
                return Err(Fault::limit("the length of this line", longest, "--max-length"));
            }
        }
        Ok(line)
    }

    /// An object before its initializations.
    pub fn blank(&self, class: ClassId) -> Result<View> {
        self.blank_of(self.engine.layout(class)?)
    }

    pub fn blank_of(&self, layout: Arc<Layout>) -> Result<View> {
        let blank =
            |slot| self.blank_value(layout.model.slot_type(slot))?.held_in(layout.model.slot_unit(slot), &String::new);
        let slots = (0..layout.model.slot_count() as u32).map(SlotId).map(blank);
        let slots = slots.collect::<Result<_>>()?;
        Ok(View::root(Object::new(layout, slots)))
    }

    pub fn blank_value(&self, class: &Type) -> Result<Value> {
        let Type::Array { length, element } = class else { return Ok(Value::Nil) };
        let list = List::new(self.nils(f64::from(*length))?, Some((**element).clone()));
        list.blank.set(true);
        Ok(Value::List(list))
    }

    pub fn new_array(&self, length: &Value, element: &Type) -> Result<Value> {
        match length.number() {
            Some(length) if length >= 0.0 => Ok(Value::List(List::new(self.nils(length)?, Some(element.clone())))),
            _ => Err(Fault::failed(format!("the length of an array cannot be {}", length.brief()))),
        }
    }
}

/// Why an operation has no result.
pub(crate) enum OperationError {
    Operand(Box<WrongOperand>),
    Other(Fault),
}

pub(crate) type Operated<T> = std::result::Result<T, OperationError>;

/// An operand of the wrong kind. Only the caller knows how it was written.
pub(crate) struct WrongOperand {
    pub position: usize,
    found: String,
    wanted: &'static str,
    help: Option<String>,
}

impl WrongOperand {
    pub fn fault(self, written: Option<&str>) -> Fault {
        let subject = written.map_or_else(|| "this".to_owned(), |text| format!("`{text}`"));
        Fault::failed(format!("{subject} is {}, not {}", self.found, self.wanted)).with_help(self.help)
    }
}

impl OperationError {
    #[cold]
    pub fn operand(value: &Value, position: usize, wanted: &'static str) -> Self {
        Self::Operand(Box::new(WrongOperand { position, found: value.kind(), wanted, help: value.how_to_drop_unit() }))
    }

    pub fn with_help(self, help: impl Into<Option<String>>) -> Self {
        match self {
            Self::Operand(wrong) => Self::Operand(Box::new(WrongOperand { help: help.into(), ..*wrong })),
            Self::Other(fault) => Self::Other(fault.with_help(help)),
        }
    }
}

impl From<Fault> for OperationError {
    fn from(fault: Fault) -> Self {
        Self::Other(fault)
    }
}

impl From<OperationError> for Fault {
    fn from(error: OperationError) -> Self {
        match error {
            OperationError::Operand(wrong) => wrong.fault(None),
            OperationError::Other(fault) => fault,
        }
    }
}
