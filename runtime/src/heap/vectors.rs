//! Arithmetic on arrays and structures, element by element.

use super::{Heap, Operated};
use crate::fault::Fault;
use crate::value::{List, Value};

/// Deeper than this, a value is taken to lie inside itself.
const DEEPEST: usize = 200;

impl Value {
    /// Whether arithmetic takes it part by part: an array, a structure, or an object that stands for no number.
    pub(crate) fn is_vector(&self) -> bool {
        match self {
            Self::List(list) => !list.is_map(),
            Self::Object(..) => {
                !self.is_complex() && self.number().is_none() && self.elements().len() > 1 && self.is_defined()
            }
            _ => false,
        }
    }

    /// The parts that arithmetic takes: of an object, the proper components.
    pub(crate) fn elements(&self) -> Vec<Self> {
        match self.view() {
            Some(view) => view.proper_parts().map(|part| part.read()).collect(),
            None => self.parts().unwrap_or_default(),
        }
    }
}

impl Heap {
    /// Applies an operation on single values to the elements of those operands that have any.
    pub fn map_elements(&self, operands: &[Value], apply: &dyn Fn(&[Value]) -> Operated<Value>) -> Operated<Value> {
        operands.iter().filter(|operand| operand.is_vector()).for_each(|operand| self.reads.note_whole(operand, true));
        self.map_within(operands, apply, 0)
    }

    fn map_within(
        &self,
        operands: &[Value],
        apply: &dyn Fn(&[Value]) -> Operated<Value>,
        depth: usize,
    ) -> Operated<Value> {
        let lists: Vec<_> = operands.iter().map(|operand| operand.is_vector().then(|| operand.elements())).collect();
        let mut lengths = lists.iter().flatten().map(Vec::len);
        let Some(length) = lengths.next() else { return apply(operands) };
        if let Some(other) = lengths.find(|&other| other != length) {
            return Err(Fault::failed(format!("one operand has {length} elements, and the other has {other}")).into());
        }
        if depth > DEEPEST {
            return Err(
                Fault::failed(format!("an operand is inside itself, or nested more than {DEEPEST} deep")).into()
            );
        }
        let element = |at: usize| {
            let parts =
                lists.iter().zip(operands).map(|(list, whole)| list.as_ref().map_or(whole, |list| &list[at]).clone());
            let parts: Vec<_> = parts.collect();
            match parts.iter().find(|part| !part.is_vector() && part.number().is_none() && !part.nominal().is_numeric())
            {
                Some(other) => {
                    Err(Fault::failed(format!("element {} is {}, not a number", at + 1, other.kind())).into())
                }
                None => self.map_within(&parts, apply, depth + 1),
            }
        };
        let is_array = operands.iter().any(|operand| matches!(operand, Value::List(list) if list.element.is_some()));
        Ok(Value::List(List::new(
            (0..length).map(element).collect::<Operated<_>>()?,
            is_array.then_some(classes::Type::Any),
        )))
    }
}
