//! Operations of the heap, for callers that hold a whole machine.

use super::Machine;
use crate::fault::Result;
use crate::value::{Value, View};
use classes::ast::{Assignment, BinaryOp, Comparison};
use classes::{ClassId, Type, Unit};
use std::sync::Arc;

#[allow(dead_code)]
impl Machine {
    pub(crate) fn copy(&self, value: &Value) -> Result<Value> {
        self.heap.copy(value)
    }

    pub(crate) fn take(&self, value: Value) -> Result<Value> {
        self.heap.take(value)
    }

    pub(crate) fn assign(&self, target: &View, value: Value, how: Assignment) -> Result<()> {
        self.heap.assign(target, value, how)
    }

    pub(crate) fn coerce(
        &self,
        value: Value,
        class: &Type,
        how: Assignment,
        name: &dyn Fn() -> String,
    ) -> Result<Value> {
        self.heap.coerce(value, class, how, name)
    }

    pub(crate) fn blank(&self, class: ClassId) -> Result<View> {
        self.heap.blank(class)
    }

    pub(crate) fn blank_value(&self, class: &Type) -> Result<Value> {
        self.heap.blank_value(class)
    }

    pub(crate) fn hear_whole(&self, value: &Value, deep: bool) {
        self.heap.reads.note_whole(value, deep);
    }

    pub(crate) fn binary(&self, op: BinaryOp, a: &Value, b: &Value) -> Result<Value> {
        Ok(self.heap.binary(op, a, b)?)
    }

    pub(crate) fn compare(&self, how: Comparison, a: &Value, b: &Value) -> Result<bool> {
        Ok(self.heap.compare(how, a, b)?)
    }

    pub(crate) fn commensurate(&self, values: &[Value]) -> Result<(Vec<f64>, Option<Arc<Unit>>)> {
        Ok(self.heap.commensurate(values)?)
    }
}
