//! Cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The caller raised its flag, so the work was dropped and says nothing about the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

impl std::fmt::Display for Interrupted {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

/// A caller's flag, as the loops poll it. The default is never raised.
///
/// Once a poll has seen the flag, all clones stay raised even if the caller lowers it: otherwise a search that was
/// cut short could pass for one that found nothing.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Option<Arc<Latch>>);

#[derive(Debug)]
struct Latch {
    flag: Arc<AtomicBool>,
    was_seen: AtomicBool,
}

impl Interrupt {
    /// Watches `flag`, and never writes to it.
    pub fn new(flag: Arc<AtomicBool>) -> Self {
        Self(Some(Arc::new(Latch { flag, was_seen: AtomicBool::new(false) })))
    }

    /// Whether the work should stop.
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.as_deref().is_some_and(|latch| {
            if latch.flag.load(Ordering::Relaxed) {
                latch.was_seen.store(true, Ordering::Relaxed);
            }
            latch.was_seen.load(Ordering::Relaxed)
        })
    }
}
