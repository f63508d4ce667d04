//! `grab`: locks that are taken all at once, and the deadlocks that nested ones can still make.

use super::actor::Actor;
use super::clock::Clock;
use crate::fault::{Fault, Result};
use crate::value::Value;
use classes::NodeId;
use hashbrown::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The identity of what is locked.
type LockId = (usize, NodeId);

/// A lock exists while it is held or wanted.
struct Lock {
    /// Keeps the identity from being used again.
    value: Value,
    holder: Option<Rc<Actor>>,
    /// How many of the holder's open `grab`s name it.
    depth: u32,
    tickets: BTreeSet<u64>,
}

#[derive(Default)]
pub(super) struct Locks {
    locks: HashMap<LockId, Lock>,
    /// The locks of each open `grab` of an actor, innermost last.
    held: HashMap<u64, Vec<Vec<LockId>>>,
    /// Who waits for what, by ticket, and the ticket of each such actor.
    waiting: BTreeMap<u64, (Rc<Actor>, Vec<LockId>)>,
    tickets: HashMap<u64, u64>,
    serial: u64,
}

impl Locks {
    /// Takes the locks of the values, or says that the actor must wait for them.
    pub fn grab(&mut self, actor: &Rc<Actor>, values: &[Value]) -> Result<bool> {
        let identity = |value: &Value| {
            let own = if let Value::Actor(actor) = value {
                Some((Rc::as_ptr(actor).addr(), NodeId::ROOT))
            } else {
                value.identity()
            };
            own.ok_or_else(|| Fault::failed(format!("`grab` takes actors and objects, not {}", value.kind())))
        };
        let wanted = values.iter().map(identity).collect::<Result<Vec<_>>>()?;
        for (id, value) in wanted.iter().zip(values) {
            self.locks.entry(*id).or_insert_with(|| Lock {
                value: value.clone(),
                holder: None,
                depth: 0,
                tickets: BTreeSet::new(),
            });
        }
        if self.obstacles(actor, &wanted).next().is_none() {
            self.take(actor, wanted);
            return Ok(true);
        }
        self.serial += 1;
        for id in &wanted {
            self.locks.get_mut(id).map(|lock| lock.tickets.insert(self.serial));
        }
        self.tickets.insert(actor.id, self.serial);
        self.waiting.insert(self.serial, (actor.clone(), wanted));
        match self.held.contains_key(&actor.id).then(|| self.cycle(actor)).flatten() {
            Some(lines) => Err(deadlock(lines).with_help("take the locks in one `grab`".to_owned())),
            None => Ok(false),
        }
    }

    /// Ends the actor's innermost `grab`. Those who can now have all that they want get it, first come first.
    pub fn release(&mut self, actor: &Actor, mut wake: impl FnMut(Rc<Actor>)) {
        let Some(freed) = self.held.get_mut(&actor.id).and_then(Vec::pop) else { return };
        if self.held.get(&actor.id).is_some_and(Vec::is_empty) {
            self.held.remove(&actor.id);
        }
        for id in &freed {
            if let Some(lock) = self.locks.get_mut(id) {
                lock.depth -= 1;
                lock.holder.take_if(|_| lock.depth == 0);
            }
        }
        let mut from = 0;
        loop {
            let free = freed.iter().filter_map(|id| self.locks.get(id)).filter(|lock| lock.holder.is_none());
            let Some(ticket) = free.filter_map(|lock| lock.tickets.range(from..).next().copied()).min() else { break };
            from = ticket + 1;
            if self.waiting.get(&ticket).is_some_and(|(waiter, wanted)| self.obstacles(waiter, wanted).next().is_none())
                && let Some((waiter, wanted)) = self.withdraw(ticket)
            {
                self.take(&waiter, wanted);
                wake(waiter);
            }
        }
        for id in &freed {
            if self.locks.get(id).is_some_and(|lock| lock.holder.is_none() && lock.tickets.is_empty()) {
                self.locks.remove(id);
            }
        }
    }

    pub fn stop_waiting(&mut self, actor: &Actor) {
        if let Some(&ticket) = self.tickets.get(&actor.id) {
            self.withdraw(ticket);
        }
    }

    pub fn holds_any(&self, actor: &Actor) -> bool {
        self.held.contains_key(&actor.id)
    }

    /// With nothing left to happen, whoever waits for a lock waits for ever.
    pub fn check_none_waits(&self, clock: &Clock) -> Result<()> {
        let lines = self.waiting.values().flat_map(|(waiter, wanted)| {
            self.obstacles(waiter, wanted).map(move |(value, holder)| describe(waiter, value, holder))
        });
        match lines.collect::<Vec<_>>() {
            lines if lines.is_empty() => Ok(()),
            lines => Err(deadlock(lines).with_note(format!("at time {}", clock.time().brief()))),
        }
    }

    /// The locks among `wanted` that others hold, with their holders.
    fn obstacles<'l>(
        &'l self,
        actor: &'l Actor,
        wanted: &'l [LockId],
    ) -> impl Iterator<Item = (&'l Value, &'l Rc<Actor>)> {
        let held = wanted
            .iter()
            .filter_map(|id| self.locks.get(id))
            .filter_map(|lock| Some((&lock.value, lock.holder.as_ref()?)));
        held.filter(|(_, holder)| holder.id != actor.id)
    }

    fn take(&mut self, actor: &Rc<Actor>, wanted: Vec<LockId>) {
        for id in &wanted {
            if let Some(lock) = self.locks.get_mut(id) {
                (lock.holder, lock.depth) = (Some(actor.clone()), lock.depth + 1);
            }
        }
        self.held.entry(actor.id).or_default().push(wanted);
    }

    fn withdraw(&mut self, ticket: u64) -> Option<(Rc<Actor>, Vec<LockId>)> {
        let (actor, wanted) = self.waiting.remove(&ticket)?;
        self.tickets.remove(&actor.id);
        for id in &wanted {
            self.locks.get_mut(id).map(|lock| lock.tickets.remove(&ticket));
        }
        Some((actor, wanted))
    }

    /// A line for each wait on the way from `actor` back to itself, if there is such a way.
    fn cycle(&self, actor: &Rc<Actor>) -> Option<Vec<String>> {
        let (mut rest, mut seen) = (vec![actor], HashSet::new());
        let mut reached_from = HashMap::new();
        while let Some(waiter) = rest.pop() {
            let Some((_, wanted)) = self.tickets.get(&waiter.id).and_then(|ticket| self.waiting.get(ticket)) else {
                continue;
            };
            for (value, holder) in self.obstacles(waiter, wanted).filter(|(_, holder)| seen.insert(holder.id)) {
                reached_from.insert(holder.id, (waiter, value, holder));
                rest.push(holder);
            }
        }
        let mut lines = Vec::new();
        let mut link = *reached_from.get(&actor.id)?;
        loop {
            lines.push(describe(link.0, link.1, link.2));
            if link.0.id == actor.id {
                lines.reverse();
                return Some(lines);
            }
            link = *reached_from.get(&link.0.id)?;
        }
    }
}

fn describe(waiter: &Actor, value: &Value, holder: &Actor) -> String {
    let name = if let Value::Actor(actor) = value { actor.to_string() } else { value.kind() };
    format!("{waiter} waits for {name}, which {holder} holds")
}

fn deadlock(mut lines: Vec<String>) -> Fault {
    const MOST: usize = 12;
    let more = lines.len().checked_sub(MOST + 1).map(|more| format!("and {} more", more + 1));
    lines.truncate(MOST);
    lines
        .into_iter()
        .chain(more)
        .fold(Fault::failed("deadlock: actors wait for locks that will never be free"), Fault::with_note)
}
