//! Operations of the heap, for callers that hold a whole machine.

use super::Machine;
use crate::fault::Result;
use crate::value::Value;
use classes::Unit;
use classes::ast::{BinaryOp, Comparison};
use std::sync::Arc;

impl Machine {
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
