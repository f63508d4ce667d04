//! Output that is kept for the caller.

use classes::Diagnostic;
use runtime::Host;
use std::cell::RefCell;
use std::rc::Rc;

/// A host that keeps what programs print. Warnings are about programs, which an embedding cannot mend.
#[derive(Clone, Default)]
pub(crate) struct Printed(Rc<RefCell<String>>);

impl Printed {
    pub fn take(&self) -> String {
        self.0.take()
    }
}

impl Host for Printed {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        self.0.borrow_mut().extend([line, "\n"]);
        Ok(())
    }

    fn warn(&mut self, _: &Diagnostic) {}
}
