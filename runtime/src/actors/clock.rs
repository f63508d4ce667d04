//! Simulated time.

use crate::fault::{Fault, Result};
use crate::value::{Subscription, Subscriptions, Value};
use classes::{Dimension, Unit};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// Whether times are plain numbers or quantities; the first that is not 0 decides.
#[derive(Default)]
enum TimeScale {
    #[default]
    Open,
    Plain,
    Of(Arc<Unit>),
}

/// It counts in seconds if times have units.
#[derive(Default)]
pub(crate) struct Clock {
    now: f64,
    scale: TimeScale,
    subscriptions: RefCell<Subscriptions>,
}

/// The latest time that counts as `until`, since twenty waits of 0.1 add up to a little more than 2.
pub(super) fn with_slack(until: f64) -> f64 {
    until * (1.0 + 1e-12)
}

impl Clock {
    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.now
    }

    /// The time, unless it has a unit.
    #[inline]
    pub fn plain_time(&self) -> Option<f64> {
        (!matches!(self.scale, TimeScale::Of(_))).then_some(self.now)
    }

    /// The time as a program sees it.
    pub fn time(&self) -> Value {
        Value::Num(self.now).seen_in(if let TimeScale::Of(unit) = &self.scale { Some(unit) } else { None })
    }

    pub fn is_past(&self, time: f64) -> bool {
        with_slack(time) < self.now
    }

    pub fn subscribe(&self, subscription: &Rc<Subscription>) {
        subscription.reads_clock.set(true);
        self.subscriptions.borrow_mut().add(subscription);
    }

    #[inline]
    pub(super) fn has_subscriptions(&self) -> bool {
        !self.subscriptions.borrow().is_empty()
    }

    #[inline]
    pub(super) fn advance(&mut self, time: f64) {
        self.now = time;
        self.subscriptions.get_mut().notify();
    }

    pub(super) fn set(&mut self, time: f64, in_seconds: bool) {
        if in_seconds && matches!(self.scale, TimeScale::Open) {
            self.scale = TimeScale::Of(Arc::new(Unit::coherent(&Dimension::time())));
        }
        self.now = time;
    }

    pub(super) fn reset(&mut self) {
        self.scale = TimeScale::Open;
        self.advance(0.0);
    }

    /// A span of time on the clock's scale.
    #[inline(always)]
    pub(super) fn duration(&mut self, value: &Value) -> Result<f64> {
        match (value, &self.scale) {
            (&Value::Num(length), TimeScale::Plain) if self.can_pass(length) => Ok(length),
            _ => self.any_duration(value),
        }
    }

    #[inline(always)]
    fn can_pass(&self, length: f64) -> bool {
        length >= 0.0 && (self.now + length).is_finite()
    }

    fn any_duration(&mut self, value: &Value) -> Result<f64> {
        let (length, fits) = match (value, &self.scale) {
            (Value::Quantity(time), scale) if *time.unit.dimension() == Dimension::time() => {
                if matches!(scale, TimeScale::Open) {
                    self.scale = TimeScale::Of(time.unit.clone());
                }
                (time.si, !matches!(self.scale, TimeScale::Plain))
            }
            (_, scale) => {
                let length =
                    value.number().ok_or_else(|| Fault::failed(format!("a time cannot be {}", value.kind())))?;
                let fits = length == 0.0 || !matches!(scale, TimeScale::Of(_));
                if fits && length != 0.0 {
                    self.scale = TimeScale::Plain;
                }
                (length, fits)
            }
        };
        match fits {
            true if self.can_pass(length) => Ok(length),
            true => Err(Fault::failed(format!("a time cannot be {}", value.brief()))),
            false => Err(Fault::failed(format!("the time {} is not on the scale of the earlier ones", value.brief()))
                .with_help("give every time a unit, or none".to_owned())),
        }
    }
}
