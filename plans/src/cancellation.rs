//! Stopping work from another thread.

use crate::{Fault, Status};
use solver::Interrupt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// While it is requested, every search, iteration and program soon ends with [`Status::Interrupted`].
#[derive(Debug, Default)]
pub struct Cancellation {
    flag: Arc<AtomicBool>,
    /// That of the last request, if it had one.
    reason: Mutex<Option<Fault>>,
}

impl Cancellation {
    /// Says whether there was a request already.
    pub fn request(&self, reason: Option<Fault>) -> bool {
        *self.reason.lock().unwrap_or_else(PoisonError::into_inner) = reason;
        self.flag.swap(true, Ordering::Relaxed)
    }

    pub fn withdraw(&self) {
        self.flag.store(false, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// The request, as one piece of work polls it.
    pub fn interrupt(&self) -> Interrupt {
        Interrupt::new(self.flag.clone())
    }

    /// The reason at the place of `fault`, if that is an interruption which had one.
    pub fn reason_for(&self, fault: &Fault) -> Option<Fault> {
        (fault.status() == Status::Interrupted).then_some(())?;
        let reason = self.reason.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        Some(fault.diagnostic().span.into_iter().fold(reason, Fault::at))
    }
}
