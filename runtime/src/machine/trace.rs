//! The place of a run-time error, and the calls that led there.

use super::Machine;
use crate::fault::{Fault, Status};
use crate::frame::Frame;
use crate::heap::OperationError;
use classes::Span;

/// A longer trace loses its middle.
const MOST_CALLS: usize = 12;

impl Machine {
    /// The place of the innermost running instruction that has one.
    pub(crate) fn span(&self) -> Option<Span> {
        self.frames.iter().rev().find_map(Frame::span)
    }

    /// The error of the running instruction, which quotes a wrong operand as it is written.
    #[cold]
    pub(super) fn quote(&self, error: OperationError) -> Fault {
        let OperationError::Operand(wrong) = error else { return error.into() };
        let span = self.frames.last().and_then(|frame| {
            let operands = &frame.routine.code.operands;
            let at = operands.binary_search_by_key(&frame.pc.checked_sub(1)?, |(pc, _)| *pc).ok()?;
            Some(operands[at].1[wrong.position])
        });
        let catalog = self.engine.catalog();
        let text =
            span.map(|span| catalog.sources().text(span)).filter(|text| text.len() <= 60 && !text.contains('\n'));
        span.into_iter().fold(wrong.fault(text), Fault::at)
    }

    /// Drops the frames above `floor`, and tells `fault` about them.
    #[cold]
    pub(super) fn unwind(&mut self, mut fault: Fault, floor: usize) -> Fault {
        let frames = self.frames.get(floor..).unwrap_or_default();
        if let Some(span) = frames.iter().rev().find_map(Frame::span) {
            fault = fault.at(span);
        }
        if matches!(fault.status(), Status::Failed | Status::Limit | Status::Interrupted) {
            let catalog = self.engine.catalog();
            for (depth, index) in (0..frames.len()).rev().enumerate() {
                if depth >= MOST_CALLS / 2 && index >= MOST_CALLS / 2 {
                    if depth == MOST_CALLS / 2 {
                        fault = fault.with_note(format!("... {} more calls", frames.len() - MOST_CALLS));
                    }
                    continue;
                }
                let title = frames[index].title();
                let caller = self.frames[..floor + index].last().filter(|caller| caller.plan.is_none());
                let from =
                    caller.and_then(Frame::span).map(|span| format!(", called at {}", catalog.sources().place(span)));
                if let Some(title) = title {
                    fault = fault.with_note(format!("in {title}{}", from.unwrap_or_default()));
                }
            }
        }
        self.frames.truncate(floor);
        fault
    }
}
