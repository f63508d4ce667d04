//! Work on a thread of its own, so that the caller's can look out for signals.

use crate::Error;
use crate::batch::WORKER_STACK;
use runtime::Cancellation;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const POLLING: Duration = Duration::from_millis(50);

/// Runs the work on one model, and stops it on request.
pub struct Supervisor {
    cancellation: Arc<Cancellation>,
    stack: usize,
    running: Mutex<usize>,
}

/// A request stays until the last work has ended, so that none takes a search that was cut short for a whole one.
struct Running<'s>(&'s Supervisor);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut running = self.0.running.lock().unwrap_or_else(PoisonError::into_inner);
        *running -= 1;
        if *running == 0 {
            self.0.cancellation.withdraw();
        }
    }
}

impl Supervisor {
    pub(super) fn new(cancellation: Arc<Cancellation>, stack: usize) -> Self {
        Self { cancellation, stack: stack.max(WORKER_STACK), running: Mutex::new(0) }
    }

    /// The outcome of `work`, or the first error of `poll`, which ends all work on the model.
    pub fn run<T: Send, E>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
        mut poll: impl FnMut() -> Result<(), E>,
    ) -> Result<Result<T, Error>, E> {
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        let (_running, (alive, ended)) = (Running(self), mpsc::channel::<()>());
        std::thread::scope(|threads| {
            let started = std::thread::Builder::new().stack_size(self.stack).spawn_scoped(threads, move || {
                let _alive = alive;
                work()
            });
            let worker = match started {
                Ok(worker) => worker,
                Err(error) => return Ok(Err(Error::usage(format!("cannot start a thread: {error}"), None))),
            };
            let mut polled = Ok(());
            while polled.is_ok() && ended.recv_timeout(POLLING) == Err(RecvTimeoutError::Timeout) {
                polled = poll();
            }
            if polled.is_err() {
                self.cancellation.request(None);
            }
            let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            polled.map(|()| outcome)
        })
    }
}
