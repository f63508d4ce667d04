//! What is due when, in the order in which it was queued.

use super::{Actor, Message};
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;

/// A message arrives or, without one, the actor starts or goes on.
pub(super) struct Event {
    pub actor: Rc<Actor>,
    pub message: Option<Box<Message>>,
}

struct Later {
    /// The bits of the time, which order like it since it is positive, and then a serial number.
    key: u128,
    event: Event,
}

impl PartialEq for Later {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Later {}

impl PartialOrd for Later {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Later {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.cmp(&self.key)
    }
}

/// Events for the present bypass the heap. Those in the heap that are due now were all queued before them.
#[derive(Default)]
pub(super) struct Queue {
    present: VecDeque<Event>,
    later: BinaryHeap<Later>,
    serial: u64,
}

impl Queue {
    #[inline]
    pub fn push_present(&mut self, event: Event) {
        event.actor.life.borrow_mut().events += 1;
        self.present.push_back(event);
    }

    #[inline]
    pub fn push(&mut self, time: f64, now: f64, event: Event) {
        if time <= now {
            return self.push_present(event);
        }
        event.actor.life.borrow_mut().events += 1;
        self.serial += 1;
        self.later.push(Later { key: u128::from(time.to_bits()) << 64 | u128::from(self.serial), event });
    }

    /// When the next event is due.
    pub fn next_time(&self, now: f64) -> Option<f64> {
        if self.present.is_empty() { self.first_later() } else { Some(now) }
    }

    pub fn first_later(&self) -> Option<f64> {
        self.later.peek().map(|later| f64::from_bits((later.key >> 64) as u64))
    }

    /// The first of the events that were queued for the present, if it is wanted.
    #[inline(always)]
    pub fn pop_present_if(&mut self, is_wanted: impl FnOnce(&mut Event) -> bool) -> Option<Event> {
        self.present.pop_front_if(is_wanted).inspect(|event| event.actor.life.borrow_mut().events -= 1)
    }

    /// The next event, whenever it is due.
    #[inline(always)]
    pub fn pop(&mut self, now: f64) -> Option<Event> {
        let event = match self.first_later() {
            Some(time) if time <= now || self.present.is_empty() => self.later.pop()?.event,
            _ => self.present.pop_front()?,
        };
        event.actor.life.borrow_mut().events -= 1;
        Some(event)
    }
}
